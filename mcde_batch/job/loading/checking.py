"""Checking one mapping of a job against its keys, and wording what is wrong with it."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from mcde_batch.errors import suggestion
from mcde_batch.job.loading.document import Entries, Items, Node, Problems, Text, plain_value
from mcde_batch.job.schema.fields import PAPER_SPELLINGS, TEXT_KEYS
from mcde_batch.solvers.contract import Conflict, Parameters

Model = TypeVar("Model", bound=BaseModel)


def describe_node(node: Node) -> str:
    """Return a value of the job, shortened and quoted, for an error message."""
    if isinstance(node, Entries):
        return "a mapping"
    if isinstance(node, Items):
        more = ", …" if len(node) > 6 else ""
        return f"[{', '.join(map(describe_node, node[:6]))}{more}]".replace('"', "")
    return f'"{repr(str(node[:60]))[1:-1]}"' if node else "nothing"


def as_mapping(node: Node | None, what: str, problems: Problems) -> Entries:
    """Return the node if it is a mapping. Else return an empty one, and report any other value."""
    if isinstance(node, Entries):
        return node
    if node is not None and plain_value(node) is not None:
        problems.add(
            node.line, f"{what}: found {describe_node(node)}; expected lines of `key: value`"
        )
    return Entries()


def as_list(node: Node, what: str, problems: Problems) -> list[Node]:
    """Return a list's items. One item may stand without the brackets."""
    items: list[Node] = list(node) if isinstance(node, Items) else [node]
    if not items or (isinstance(node, Text) and not node):
        problems.add(node.line, f'"{what}" is empty; list at least one')
        return []
    return items


def with_lowercase_parameters(entries: Entries, problems: Problems) -> Entries:
    """Return the entries with the paper's NP, NG, CR and F in lower case."""
    result = Entries()
    result.line = entries.line
    for key, value in entries.items():
        name = Text.at(PAPER_SPELLINGS.get(key, key), key.line)
        if name in result:
            problems.add(key.line, f'duplicate key "{key}" (also on line {result.line_of(name)})')
        result[name] = value
    return result


def report_unknown_key(key: Text, choices: Iterable[str], problems: Problems) -> None:
    """Add the problem that this key is unknown, with the nearest of the choices as a hint."""
    hint = "; put a plain space after the colon" if ":" in key else suggestion(key, choices)
    if key == "weights":
        hint = "; give it to the job or to a graph, or solve read_graph(graph, weights=…)"
    problems.add(key.line, f"unknown key {describe_node(key)}{hint}")


def validate_entries(
    model: type[Model],
    entries: Entries,
    problems: Problems,
    skip: Collection[str] = (),
    inherited: Mapping[str, Any] | None = None,
) -> Model | None:
    """Validate the entries, but for those in `skip`, and report every fault.

    The entries are laid over the `inherited` values, which are valid already. A faulty key is left
    out, so that checking can go on. None means that a required key is missing or faulty.
    """
    values = _typed_values(model, entries, problems, skip)
    inherited = dict(inherited or {})
    while True:
        try:
            return model.model_validate(inherited | values)
        except ValidationError as error:
            faulty = _report_validation_errors(error, model, entries, problems)
        # A rule across keys is only tried once each key is valid, so it may take another round.
        if not any(key in values or key in inherited for key in faulty):
            return None
        for key in faulty:
            values.pop(key, None)
            inherited.pop(key, None)
        if any(model.model_fields[key].is_required() for key in faulty):
            return None


def _typed_values(
    model: type[BaseModel], entries: Entries, problems: Problems, skip: Collection[str]
) -> dict[str, Any]:
    """Turn each known key's text into the value that it means."""
    fields = model.model_fields
    values: dict[str, Any] = {}
    for key, node in entries.items():
        if key in skip:
            continue
        if key not in fields:
            report_unknown_key(key, [*fields, *skip], problems)
        elif isinstance(node, Text) and key in TEXT_KEYS:
            if node or key not in ("title", "label"):  # those two may be left blank
                values[str(key)] = str(node)
        elif isinstance(node, Text) and _may_be_thousands(node, fields[key].annotation):
            plain = node.replace(".", "")
            problems.add(node.line, f"{key}: {node} is ambiguous; write {node[:-4]} or {plain}")
        else:
            values[str(key)] = plain_value(node)
    return values


def _report_validation_errors(
    error: ValidationError, model: type[BaseModel], entries: Entries, problems: Problems
) -> list[str]:
    """Word each fault at its line, and return the keys that are at fault."""
    faulty: list[str] = []
    for fault in error.errors():
        raised = fault.get("ctx", {}).get("error")
        if not fault["loc"]:  # a rule across keys
            keys = raised.keys if isinstance(raised, Conflict) else list(model.model_fields)
            lines = [entries.line_of(key) or 0 for key in keys if key in entries]
            problems.add(max(lines, default=entries.line), str(raised))
            faulty += keys
            continue
        name = str(fault["loc"][0])
        if name in faulty:
            continue
        faulty.append(name)
        expected = model.model_fields[name].description
        if (found := entries.find(name)) is None:
            problems.add(entries.line, f'missing key "{name}": {expected}')
        elif fault["type"] == "value_error":
            problems.add(found.line, f"{name}: found {describe_node(found)}; {raised}")
        else:
            cause = f"{name}: found {describe_node(found)}; expected {expected}"
            if issubclass(model, Parameters) and isinstance(found, Items):
                cause += ". To try several values, put the key under `sweep`"
            problems.add(found.line, cause)
    return faulty


def _may_be_thousands(text: str, annotation: Any) -> bool:
    """Whether a whole number is written like 1.000, which is ambiguous.

    In much of the world, 1.000 generations are a thousand.
    """
    return "float" not in str(annotation) and bool(re.fullmatch(r"[1-9]\d{0,2}\.000", text))
