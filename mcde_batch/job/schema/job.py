"""The keys of a job, and of its tables."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from mcde_batch.job.columns import COLUMNS, GRAPH_COLUMNS
from mcde_batch.job.schema.algorithms import AlgorithmKeys
from mcde_batch.job.schema.fields import (
    BUDGET_HELP,
    GRAPHS_HELP,
    ON_LIMIT_HELP,
    RUNS_HELP,
    STOP_HELP,
    TIME_HELP,
    WEIGHTS_HELP,
    FormulaText,
    Keys,
    OneLine,
    Runs,
    Seconds,
    Stem,
    WeightsValue,
    check_id_not_reserved,
    split_if_text,
)
from mcde_batch.job.schema.graphs import GraphKeys
from mcde_batch.job.spec import BudgetKind, Correction, LayoutName, OnLimit, RowKind, TestName

_COLUMN_NAMES = ", ".join([*COLUMNS, *GRAPH_COLUMNS])


def _parse_column_names(value: Any) -> Any:
    """Take a list or one line of names, in any case, and drop repeats."""
    names = {name.casefold(): name for name in (*COLUMNS, *GRAPH_COLUMNS)}
    value = split_if_text(value)
    if not isinstance(value, list):
        return value
    if any(str(name).casefold() not in names for name in value):
        raise ValueError(f"expected a list of {_COLUMN_NAMES}")
    return list(dict.fromkeys(names[str(name).casefold()] for name in value))


def _fold_case_and_hyphens(value: Any) -> Any:
    """Let Holm and rank-sum stand for holm and ranksum."""
    return value.casefold().replace("-", "") if isinstance(value, str) else value


class QuotedKeys(Keys):
    """A file of figures from a paper."""

    file: OneLine = Field(description="a CSV file, relative to the job file")
    label: OneLine | None = Field(None, description="the algorithm's name in tables")


class PresentationKeys(Keys):
    """The keys that a job sets for all its tables, and that a table may set for itself."""

    columns: Annotated[
        list[str], BeforeValidator(_parse_column_names, json_schema_input_type=list[str] | str)
    ] = Field([], description=f"a list of {_COLUMN_NAMES}")
    layout: Annotated[LayoutName, BeforeValidator(_fold_case_and_hyphens)] = Field(
        "long", description="long, or wide for the algorithms side by side"
    )
    baseline: str | None = Field(
        None, description="the label of the algorithm that the others are tested against"
    )
    test: Annotated[TestName, BeforeValidator(_fold_case_and_hyphens)] = Field(
        "sign", description="sign, or ranksum for Wilcoxon's rank-sum test"
    )
    correction: Annotated[Correction, BeforeValidator(_fold_case_and_hyphens)] = Field(
        "holm", description="holm or none: the correction for making many tests"
    )
    rows: Annotated[RowKind, BeforeValidator(_fold_case_and_hyphens)] = Field(
        "graphs", description="graphs, or groups for one row over all the graphs of each group"
    )
    quoted: list[str | QuotedKeys] = Field(
        [], description="figures from papers, such as [{file: amts.csv, label: AMTS}]"
    )


class TableKeys(PresentationKeys):
    """One table of a job."""

    id: Annotated[Stem, AfterValidator(check_id_not_reserved)] | None = Field(
        None, description="the stem of the table's files, such as table4"
    )
    title: OneLine | None = Field(None, description="the table's caption")
    graphs: list[str | GraphKeys] = Field([], description=GRAPHS_HELP)


class JobKeys(PresentationKeys):
    """An mcde-batch job."""

    name: Stem | None = Field(None, description="the name of the folder under results/")
    seed: int = Field(0, ge=0, lt=2**32, description="a whole number from 0 to 2^32 - 1")
    runs: Runs = Field(20, description=RUNS_HELP)
    time_limit: Seconds = Field(None, description=TIME_HELP)
    stop_at_omega: bool = Field(False, description=STOP_HELP)
    budget: BudgetKind = Field("work", description=BUDGET_HELP)
    on_limit: OnLimit = Field("fail", description=ON_LIMIT_HELP)
    evaluations: Annotated[int, Field(ge=1, le=10**15)] | FormulaText | None = Field(
        None,
        description="the budget of each run, for every algorithm that counts them, such as 1e5 "
        "or 1e4*V",
    )
    weights: WeightsValue = Field(None, description=WEIGHTS_HELP)
    algorithm: str | AlgorithmKeys = Field("de", description="a name, or a mapping with parameters")
    algorithms: list[str | AlgorithmKeys] = Field([], description="a list of algorithms to compare")
    graphs: list[str | GraphKeys] = Field([], description=GRAPHS_HELP)
    tables: list[TableKeys] = Field([], description="a list of tables, each with id and graphs")
