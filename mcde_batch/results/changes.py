"""Saying why the runs that a folder holds are not reused, such as "algos.py changed"."""

import json
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from mcde_batch import solvers
from mcde_batch.job.identity import run_seed
from mcde_batch.results.manifest import GraphFacts, Manifest, RowFacts
from mcde_batch.solvers.contract import NO_LIMIT

_MOST_LINES = 8
_MOST_NAMES = 3
_ABSENT = object()
_OF_FILES = ("files", "digest", "depends_on")


def explain_changes(
    previous: Manifest | None, current: Manifest, finished: Mapping[str, Collection[int]]
) -> list[str]:
    """Return a line for each reason why a row that had stored runs must now start again.

    `finished` has the stored seeds of each key. Rows are matched by the labels of their graph and
    their algorithm.
    """
    if previous is None:
        return []
    before = {(graph.label, row.algorithm): (graph, row) for graph, row in _rows(previous)}
    affected: dict[str, list[tuple[str, str]]] = {}  # the graphs and algorithms, by reason
    for graph, row in _rows(current):
        old_graph, old = before.get((graph.label, row.algorithm), (graph, None))
        if old is None or not finished.get(old.key):
            continue
        stored = finished.get(row.key, ())
        if old.key == row.key:
            if previous.seed == current.seed or run_seed(current.seed, 0) in stored:
                continue
            reason = f"the seed changed from {previous.seed} to {current.seed}"
        elif stored:
            continue  # the job is back to what it once was, and those runs are reused
        else:
            reason = _why_key_changed(old_graph, old, graph, row)
        affected.setdefault(reason, []).append((graph.label, row.algorithm))

    every_graph = {graph.label for graph, _ in _rows(current)}
    lines = []
    for reason, cells in affected.items():
        graphs, algorithms = (list(dict.fromkeys(labels)) for labels in zip(*cells, strict=True))
        where = "" if set(graphs) == every_graph else f" on {_first_names_text(graphs)}"
        lines.append(
            f"the stored runs of {_first_names_text(algorithms)}{where} are not reused: {reason}"
        )
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [f"other runs have {len(lines) - _MOST_LINES + 1} more reasons"]
    return lines


def _rows(manifest: Manifest) -> Iterator[tuple[GraphFacts, RowFacts]]:
    return ((graph, row) for graph in manifest.graphs for row in graph.rows)


def _why_key_changed(old_graph: GraphFacts, old: RowFacts, graph: GraphFacts, row: RowFacts) -> str:
    """Say what changed between two versions of a row, so that its runs have another key."""
    if old_graph.is_weighted != graph.is_weighted:
        return f"the graph {'now has' if graph.is_weighted else 'no longer has'} weights"
    if old_graph.fingerprint != graph.fingerprint:
        return "the graph or its weights changed" if graph.is_weighted else "the graph changed"
    if old.name != row.name:
        return f"the algorithm changed from {old.name} to {row.name}"
    if old.revision != row.revision:
        return f"this version of mcde-batch has another revision of {row.name}"
    reasons = [*_changed_files(old, row), *_changed_values(_settings(old), _settings(row))]
    if reasons:
        return "; ".join(reasons)
    if row.stop_at_omega and old_graph.omega != graph.omega:
        return "the ω at which they stop changed"
    return "the names of the graph's vertices changed"  # all else that is in a run's key


def _changed_files(old: RowFacts, row: RowFacts) -> list[str]:
    """Say which of a user's solver's files were edited, added or dropped."""
    before, now = (
        one.parameters.get("files", {}) | one.parameters.get("depends_on", {}) for one in (old, row)
    )
    if (
        "files" not in old.parameters
    ):  # an earlier release kept only one digest for all of a solver's files
        if old.parameters.get("digest") == row.parameters.get("digest"):
            return []
        imports = ", or a file that it imports," if len(now) > 1 else ""
        return [f"{next(iter(now))}{imports} changed"]
    edited = [name for name in now if name in before and before[name] != now[name]]
    if edited:
        return [f"{_first_names_text(edited)} changed"]
    added, dropped = (
        [name for name in a if name not in b] for a, b in ((now, before), (before, now))
    )
    if added:
        return [f"it now uses {_first_names_text(added)}"]
    return [f"it no longer uses {_first_names_text(dropped)}"] if dropped else []


def _settings(row: RowFacts) -> dict[str, Any]:
    """Return all that a job sets for a row, with the default of what its release did not have."""
    fields = solvers.algorithm(row.name).parameters.model_fields
    defaults = {key: one.default for key, one in fields.items() if not one.is_required()}
    values = {key: row.parameters.get(key, defaults.get(key)) for key in fields}
    theirs = values.pop("params", None) or {}
    ours = {key: value for key, value in values.items() if key not in _OF_FILES}
    for key, value in ours.items():
        if isinstance(value, BaseModel):  # a default, which a manifest holds as a mapping
            ours[key] = value.model_dump()
        elif value == NO_LIMIT:
            ours[key] = "no limit"
    limits = {"time_limit": row.time_limit or _ABSENT, "stop_at_omega": row.stop_at_omega}
    return ours | limits | {f"params.{key}": value for key, value in theirs.items()}


def _changed_values(before: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    """Yield "KEY changed from A to B" for each setting that differs."""
    for key in {**before, **now}:
        old, new = (_value_text(values.get(key, _ABSENT)) for values in (before, now))
        if old != new:
            yield f"{key.removeprefix('params.')} changed from {old} to {new}"


def _value_text(value: Any) -> str:
    return "unset" if value is _ABSENT else json.dumps(value, ensure_ascii=False, sort_keys=True)


def _first_names_text(names: list[str]) -> str:
    if len(names) > _MOST_NAMES + 1:
        names = [*names[:_MOST_NAMES], f"{len(names) - _MOST_NAMES} more"]
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
