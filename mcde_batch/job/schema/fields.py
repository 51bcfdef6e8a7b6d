"""The kinds of value that several keys share."""

import re
import unicodedata
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from mcde_batch.graphs.weights.choice import CHOICES
from mcde_batch.job.limits import MAX_RUNS
from mcde_batch.job.schema.formulas import Formula
from mcde_batch.platforms.files import fault_in_file_name

# The paper writes its parameters in capitals.
PAPER_SPELLINGS = {"NP": "np", "NG": "ng", "CR": "cr", "F": "f"}
# Other spellings of the keys that name a kind of solver.
KIND_SPELLINGS = {"optimizer": "optimiser"}
# These keys hold text as typed, however much it looks like a number or null.
TEXT_KEYS = {"name", "id", "title", "label", "file", "family", "graph", "group"}
# Files of a results folder that a table would overwrite.
_RESERVED_IDS = {"replication", "comparison"}


def _parse_duration(value: Any) -> Any:
    """Convert text such as 10:30 or 5min to seconds. Leave any other value to pydantic."""
    if not isinstance(value, str):
        return value
    if clock := re.fullmatch(r"(?:(\d+):(?=[0-5]?\d:))?(\d+):([0-5]\d(?:\.\d+)?)", value):
        return int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + float(clock[3])
    if amount := re.fullmatch(r"(\d+\.?\d*) ?(ms|s|m|min|h)", value):
        return float(amount[1]) * {"ms": 1e-3, "s": 1, "m": 60, "min": 60, "h": 3600}[amount[2]]
    return value


def _check_one_line(text: str) -> str:
    """Return the text stripped and in NFC. Raise ValueError unless it is one line."""
    text = unicodedata.normalize("NFC", text.strip())
    if not text or any(unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") for c in text):
        raise ValueError("it must be one line of text")
    return text


def _check_file_stem(text: str) -> str:
    """Return the text, or raise ValueError if it cannot be a file's name."""
    if re.search(r'[/\\:*?"<>|]|^\.', text) or len(text.encode()) > 200:
        raise ValueError(
            'it names a file: no / \\ : * ? " < > |, no leading dot, at most 200 bytes'
        )
    if fault := fault_in_file_name(text):
        raise ValueError(fault)
    return text


def check_id_not_reserved(text: str) -> str:
    """Return a table's id, or raise ValueError if its files would replace a report."""
    if text.casefold() in _RESERVED_IDS:
        raise ValueError(f"{text}.md is a report of its own")
    return text


def split_if_text(value: Any) -> Any:
    """Split text at commas or spaces into a list, and leave any other value as it is."""
    if isinstance(value, str):
        return re.split(r"\s*,\s*|\s+", value.strip())
    return value


def _check_formula(text: str) -> str:
    if Formula.parse(text) is None:
        raise ValueError("no formula")
    return text


FormulaText = Annotated[str, AfterValidator(_check_formula)]
OneLine = Annotated[str, AfterValidator(_check_one_line)]
Stem = Annotated[OneLine, AfterValidator(_check_file_stem)]
Runs = Annotated[int, Field(ge=1, le=MAX_RUNS)]
Size = Annotated[int, Field(ge=1)]
Seconds = Annotated[
    Annotated[float, Field(gt=0, le=1e7)] | None,
    BeforeValidator(_parse_duration, json_schema_input_type=float | str | None),
]
WeightsValue = str | Literal[False] | list[Size] | dict[str, Size] | None
RUNS_HELP = f"runs for each graph and algorithm, a whole number from 1 to {MAX_RUNS:,}"
TIME_HELP = "the time for one run: seconds above 0, such as 2.5, or 10:30 for minutes and seconds"
STOP_HELP = "true or false: end a run once it is sure to reach ω"
BUDGET_HELP = "work, or time to lift the default limits on steps, generations and evaluations"
ON_LIMIT_HELP = "fail, or count to store a run with no answer at its time limit as a result"
WEIGHTS_HELP = f"where the vertex weights come from: {CHOICES}"
GRAPHS_HELP = (
    "a list of files, globs, names, or mappings with file, name, suite, family, chain or gnp"
)


class Keys(BaseModel):
    """One mapping of a job file. A field's description is its error message's "expected"."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)
