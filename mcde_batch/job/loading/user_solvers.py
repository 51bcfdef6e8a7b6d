"""The parts of an algorithm's entry that only a user's solver has: its code and its values."""

import math
import os
from pathlib import Path
from typing import Any

from mcde_batch import solvers
from mcde_batch.errors import InputError
from mcde_batch.job.loading.checking import as_list, as_mapping, describe_node, validate_entries
from mcde_batch.job.loading.document import (
    Entries,
    Items,
    Node,
    Problems,
    PythonValue,
    Text,
    plain_value,
)
from mcde_batch.job.schema.fields import KIND_SPELLINGS
from mcde_batch.solvers.contract import UserSolver
from mcde_batch.solvers.external.command.graph_formats import GRAPH_FORMS
from mcde_batch.solvers.external.command.patterns import OutputKeys

USER_SOLVER_KEYS = ("depends_on", "output", "stdin")  # of an entry
_PLAIN = "numbers, text, Booleans, None, and lists and dicts of those"


def kind_keys() -> dict[str, str]:
    """Return the kind of solver that each key stands for, such as `python` or `optimizer`."""
    return {kind: kind for kind in solvers.EXTERNAL} | KIND_SPELLINGS


def user_solver_kind(entries: Entries, problems: Problems) -> str | None:
    """Return the kind of solver that an entry brings, or None for a built-in algorithm."""
    keys = [key for key in entries if key in kind_keys()]
    if not keys:
        return None
    if "name" in entries:
        cause = f"give `name` or `{keys[0]}`; to name it, use `label`"
        problems.add(entries.line_of("name"), cause)
    for other in keys[1:]:
        problems.add(other.line, f"give `{keys[0]}` or `{other}`, not both")
    return kind_keys()[keys[0]]


def locate_user_solver(
    kind: str, entries: Entries, folder: Path, problems: Problems
) -> UserSolver | None:
    """Find the code that the entry names. None means that a fault has been reported."""
    key, node = next((k, v) for k, v in entries.items() if kind_keys().get(k) == kind)
    algorithm = solvers.algorithm(kind)
    assert algorithm.locate is not None and issubclass(algorithm.parameters, UserSolver)
    words = [_argument_text(item) for item in (node if isinstance(node, Items) else [node])]
    texts = [word for word in words if word is not None]
    try:
        if not node or len(texts) < len(words):
            raise InputError(
                f"found {describe_node(node)}; expected {algorithm.parameters.expected}"
            )
        solver = algorithm.locate(texts if isinstance(node, Items) else texts[0], folder)
    except InputError as error:
        problems.add(key.line, str(error) if error.file else f"{key}: {error}")
        return None
    return solver.model_copy(update=_program_keys(entries, solver, problems))


def _program_keys(entries: Entries, solver: UserSolver, problems: Problems) -> dict[str, Any]:
    """Return the entry's `output` and `stdin`, which only a program has."""
    found = {}
    for key, read in (("output", _output_keys), ("stdin", _stdin_placeholder)):
        if (node := entries.find(key)) is None:
            continue
        if key in type(solver).model_fields:
            found[key] = read(node, problems)
        else:
            problems.add(entries.line_of(key), f"`{key}` is for a `command`")
    return found


def _output_keys(node: Node, problems: Problems) -> OutputKeys:
    """Check the patterns under `output`. Each is text as typed, however it looks."""
    given = as_mapping(node, "output", problems)
    as_typed = Entries(
        {k: Text.at(v, v.line, True) if type(v) is Text else v for k, v in given.items()}
    )
    return validate_entries(OutputKeys, as_typed, problems) or OutputKeys()


def _stdin_placeholder(node: Node, problems: Problems) -> str | None:
    """Return the name in the one placeholder that `stdin` is."""
    names = {f"{{{name}}}": name for name in GRAPH_FORMS}
    if (name := names.get(_argument_text(node) or "")) is None:
        cause = f"stdin: found {describe_node(node)}; expected one of {', '.join(names)}"
        problems.add(node.line, cause)
    return name


def dependencies(
    entries: Entries, folder: Path, problems: Problems
) -> tuple[tuple[str, Path], ...]:
    """Return each file under `depends_on`, by the name that the job gives it."""
    listed = entries.find("depends_on")
    if listed is None or listed == []:
        return ()
    found = {}
    for node in as_list(listed, "depends_on", problems):
        # Unlike Path's test, this takes a name that is too long.
        if isinstance(node, Text) and os.path.isfile(folder / node):  # noqa: PTH113
            found[str(node)] = (folder / node).absolute()
        else:
            cause = f"depends_on: no file {describe_node(node)} in {folder.absolute()}"
            problems.add(node.line, f"{cause}; list each file by its name")
    return tuple(sorted(found.items()))


def _argument_text(node: Node) -> str | None:
    """Return a scalar's text. In a list, YAML reads a bare {graph} as a mapping with no value."""
    if isinstance(node, Entries) and list(node.values()) == [""]:
        return f"{{{next(iter(node))}}}"
    return str(node) if isinstance(node, Text) else None


def user_params(given: Entries, problems: Problems) -> dict[str, Any]:
    """Return the values for a user's solver. Each arrives as it was meant, or is refused."""
    params = {}
    for key, node in given.items():
        if isinstance(key, PythonValue):
            problems.add(key.line, f"a parameter's name must be text, not {key.value!r}")
            continue
        try:
            params[str(key)] = _parameter_value(node)
        except InputError as error:
            problems.add(key.line, f"{key}: {error}")
    return params


def _parameter_value(node: Node) -> Any:
    """Convert a node to the plain data that a user's solver is given, or raise InputError."""
    if isinstance(node, Items):
        return [_parameter_value(item) for item in node]
    if isinstance(node, Entries):
        values = {_parameter_value(key): _parameter_value(item) for key, item in node.items()}
        if len(values) < len(node):
            raise InputError(f"two of the keys {', '.join(node)} are equal")
        return values
    if isinstance(node, PythonValue):
        if node.value is None or type(node.value) in (bool, int, float):
            return node.value
        # Parameters travel to the workers and are part of a run's key, so they must be plain data.
        kind = type(node.value).__name__
        raise InputError(f"a solver cannot be given this {kind}; it takes {_PLAIN}")
    words = {"true": True, "false": False, ".nan": math.nan}
    return plain_value(node) if node.quoted else words.get(node.lower(), plain_value(node))
