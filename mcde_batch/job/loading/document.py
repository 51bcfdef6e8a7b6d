"""A YAML file as a tree that keeps every scalar as typed, with its line.

YAML's own typing would turn the label `no` into False, `1.10` into 1.1 and `1e3` into a string.
Here the key decides what a scalar means.
"""

import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import numpy
import yaml

from mcde_batch.errors import InputError
from mcde_batch.graphs.io.decode import decode
from mcde_batch.job.limits import MAX_JOB_BYTES, MAX_YAML_NODES

_MAX_DEPTH = 40
_STANDARD_TAGS = "tag:yaml.org,2002:(str|int|float|bool|null|seq|map|merge|value|timestamp)"
_HINTS = {
    "character '\\t'": "indent with spaces, not tabs",
    "character '`'": "remove the Markdown fence around the job",
    "alias": 'quote a value that starts with *, as in "*.col"',
    "mapping values are not allowed": 'check the indentation, and quote a value that holds ": "',
    "but got '{'": 'quote a value that holds {, as in "./solver {graph}"',
    "escape": "write a Windows path with / or in single quotes",
}


class Text(str):
    """A YAML scalar as it was typed, with its line and whether it was quoted."""

    line: int | None
    quoted: bool

    @classmethod
    def at(cls, text: str, line: int | None = None, quoted: bool = False) -> Self:
        """Make a scalar that stands at this line."""
        made = cls(text)
        made.line, made.quoted = line, quoted
        return made


class PythonValue(Text):
    """What a Python caller gave, where its text may not say all of it."""

    value: Any

    @classmethod
    def of(cls, value: Any, text: str) -> Self:
        """Wrap a Python value, with the text that stands for it."""
        made = cls.at(text)
        made.value = value
        return made


class Items(list["Node"]):
    """A YAML list, with its line."""

    line: int | None = None


class Entries(dict[Text, "Node"]):
    """A mapping, whose keys know their lines."""

    line: int | None = None

    def line_of(self, key: str) -> int | None:
        return next((k.line for k in self if k == key), self.line)

    def find(self, key: str) -> "Node | None":
        return self.get(Text(key))


Node = Text | Items | Entries


class Problems:
    """Collects a job's errors, so that one message can list them all."""

    def __init__(self, file: Path | None) -> None:
        self.file = file
        self._found: dict[tuple[int, str], None] = {}

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, line: int | None, cause: str) -> None:
        self._found[line or 0, cause] = None

    def raise_any(self) -> None:
        """Raise one InputError that lists the problems in the order of their lines, if any."""
        errors = [InputError(cause, self.file, line or None) for line, cause in sorted(self._found)]
        if len(errors) > 1:
            raise InputError("\n".join(map(str, errors)))
        if errors:
            raise errors[0]


def read_document(path: Path, problems: Problems) -> Node:
    """Read a job file into a tree of nodes. Raise InputError if it is unreadable or no YAML."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_JOB_BYTES + 1)
    except OSError as error:
        uninitialised = path.parent.name == "jobs" and not path.parent.exists()
        hint = "; `mcde-batch init` writes the bundled jobs" if uninitialised else ""
        if os.path.isdir(path):  # noqa: PTH112 (Path's raises on an overlong name)
            hint = "; name the YAML file here, and a results folder with --out"
        raise InputError(f"cannot read the job: {error.strerror}{hint}", path) from None
    if len(data) > MAX_JOB_BYTES:
        raise InputError(f"a job file is at most {MAX_JOB_BYTES >> 20} MiB", path)
    return parse_yaml(decode(data, path), problems)


def parse_yaml(text: str, problems: Problems) -> Node:
    """Parse YAML text into a tree of nodes. A syntax error raises InputError, with a hint."""
    try:
        documents = list(yaml.compose_all(text.rstrip("\x1a\0"), yaml.SafeLoader))
    except yaml.MarkedYAMLError as error:
        said = ", ".join(filter(None, (error.context, error.problem)))
        hint = next((f"; {hint}" for sign, hint in _HINTS.items() if sign in said), "")
        if re.search(r"(^ *|[:-])\xa0", text, re.MULTILINE):
            hint = "; replace the no-break spaces, as pasted from a web page, with plain ones"
        # An unclosed bracket or quote is noticed late, so name the line where it opened.
        opened = "flow" in said or "quoted" in said or "simple key" in said
        mark = (error.context_mark if opened else None) or error.problem_mark
        line = mark.line + 1 if mark else None
        if glued := re.search(r"^\w+:[^\s]", "\n".join(text.split("\n")[:line]), re.MULTILINE):
            line = text.count("\n", 0, glued.start()) + 1
            hint = hint if "no-break" in hint else "; put a space after the colon"
        raise InputError(f"not valid YAML: {said}{hint}", problems.file, line) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError("not valid YAML: a control character", problems.file, line) from None
    except RecursionError:
        raise InputError("the YAML is nested too deeply", problems.file) from None
    filled = [d for d in documents if d.value != ""]
    if len(filled) > 1:
        line = filled[1].start_mark.line + 1
        raise InputError("a second YAML document; keep one job in a file", problems.file, line)
    return _TreeBuilder(problems).build(filled[0], 0) if filled else Text.at("", 1)


class _TreeBuilder:
    """Converts PyYAML's nodes into ours, within the limits on their number and depth."""

    def __init__(self, problems: Problems) -> None:
        self.problems, self.nodes = problems, 0

    def build(self, node: yaml.Node, depth: int) -> Node:
        """Convert one node and all below it."""
        line = node.start_mark.line + 1
        self.nodes += 1
        if self.nodes > MAX_YAML_NODES or depth > _MAX_DEPTH:
            limit = f"{MAX_YAML_NODES:,} values or {_MAX_DEPTH} levels"
            cause = f"with its aliases expanded, the job passes the limit of {limit}"
            raise InputError(cause, self.problems.file, line)
        if not re.fullmatch(_STANDARD_TAGS, node.tag):
            self.problems.add(
                line, f"unsupported YAML tag {node.tag}; quote a value that starts with !"
            )
        if isinstance(node, yaml.ScalarNode):
            return Text.at(node.value, line, quoted=node.style is not None)
        built = (
            Items(self.build(item, depth + 1) for item in node.value)
            if isinstance(node, yaml.SequenceNode)
            else self._build_mapping(node, depth + 1)
        )
        built.line = line
        return built

    def _build_mapping(self, node: yaml.Node, depth: int) -> Entries:
        """Convert a mapping, with its `<<` merges applied and its duplicate keys reported."""
        entries = Entries()
        inherited: list[Node] = []
        for key_node, value_node in node.value:
            key, value = self.build(key_node, depth), self.build(value_node, depth)
            if not isinstance(key, Text):
                self.problems.add(key.line, "a key must be plain text")
            elif key == "<<":
                inherited += value if isinstance(value, Items) else [value]
            elif key in entries:
                first = entries.line_of(key)
                self.problems.add(key.line, f'duplicate key "{key}" (first on line {first})')
            else:
                entries[key] = value
        for parent in inherited:
            if isinstance(parent, Entries):
                entries.update({key: value for key, value in parent.items() if key not in entries})
            else:
                self.problems.add(parent.line, "<< needs a mapping to merge")
        return entries


def plain_value(node: Node) -> Any:
    """Return plain data, reading unquoted null and numbers as YAML 1.2 does."""
    if isinstance(node, Items):
        return [plain_value(item) for item in node]
    if isinstance(node, Entries):
        return {str(key): plain_value(value) for key, value in node.items()}
    text = str(node)
    if node.quoted:
        return text
    if text.lower() in ("", "~", "null"):
        return None
    if re.fullmatch(r"[-+]?\.inf", text, re.IGNORECASE):
        return float(text.replace(".", ""))
    if re.fullmatch(r"[-+]?[0-9]{1,100}(_[0-9]{3}){0,30}", text):
        return int(text)
    if re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?", text):
        # 1e3 is how people write a thousand, and a user's solver may pass it to `range`.
        whole = "e" in text.lower() and float(text).is_integer() and abs(float(text)) < 2**53
        return int(float(text)) if whole else float(text)
    return text


def from_data(data: Any) -> Node:
    """Turn what a Python caller passed into the tree that a file would give."""
    if isinstance(data, Node):
        return data
    if hasattr(data, "tolist") and not isinstance(data, type):  # a NumPy array or number
        data = data.tolist()
    if isinstance(data, Mapping):
        entries = Entries({_scalar(key): from_data(value) for key, value in data.items()})
        # The keys 1 and "1" have one text, and neither may be lost.
        return entries if len(entries) == len(data) else _scalar(data)
    if isinstance(data, list | tuple | range):
        return Items(map(from_data, data))
    return _scalar(data)


def _scalar(data: Any) -> Text:
    """Wrap a Python value as a scalar node. A string counts as quoted, so it stays text."""
    if isinstance(data, Text):
        return data
    if isinstance(data, str | os.PathLike):
        return Text.at(str(data), quoted=True)
    if isinstance(data, numpy.generic):
        data = data.item()
    if isinstance(data, float) and math.isinf(data):
        return PythonValue.of(data, str(data).replace("inf", ".inf"))
    return PythonValue.of(data, "null" if data is None else str(data))
