"""Joining the manifests and journals of several folders. Nothing here reads or writes a file."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from mcde_batch import solvers
from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.job.quoted.figures import Quote, Quoted
from mcde_batch.job.spec import Presentation
from mcde_batch.results.journals.reading import Line
from mcde_batch.results.manifest import (
    FORMAT_VERSION,
    GraphFacts,
    Manifest,
    RowFacts,
    Series,
    TableFacts,
)
from mcde_batch.results.record import Record, run_name

Fact = TypeVar("Fact")
_RELABEL = "give one another `label`, and run its job again, which makes no run anew"


@dataclass(frozen=True)
class FolderContent:
    """What one folder holds."""

    folder: Path
    manifest: Manifest
    runs: Sequence[tuple[Line, Record]]


@dataclass(frozen=True)
class MergedContent:
    """What the merged folder is to hold."""

    manifest: Manifest
    runs: list[tuple[Line, Record]]  # each once
    duplicates: int
    differing: int  # duplicates that are not repeatable and differ, of which the first counts


class _WithSource(NamedTuple, Generic[Fact]):
    """A table, graph or row, and the folder's content that it comes from."""

    part: FolderContent
    fact: Fact


def merge_contents(parts: Sequence[FolderContent]) -> MergedContent:
    """Merge the folders' manifests and runs. Raise InputError where they contradict each other."""
    _check_graph_labels(parts)
    manifest = _merge_manifests(parts)
    _check_algorithm_labels(parts)
    _check_groups(manifest)

    repeatable = {row.key for row in manifest.rows if row.time_limit is None}
    firsts: dict[tuple[str, int], tuple[Line, Record]] = {}
    duplicates = differing = 0
    for line, record in (run for part in parts for run in part.runs):
        first_line, first = firsts.setdefault((record.key, record.seed), (line, record))
        if first is record:
            continue
        duplicates += 1
        if not first.same_answer(record):
            if record.key in repeatable:
                raise InputError(
                    _conflicting_answers_message(first, first_line, record), line.path, line.number
                )
            differing += 1
            if first.timed_out:
                firsts[record.key, record.seed] = line, record
    return MergedContent(manifest, list(firsts.values()), duplicates, differing)


def _conflicting_answers_message(first: Record, first_line: Line, second: Record) -> str:
    run = run_name(second.graph, second.algorithm, second.run, second.seed)
    here, there = (f"{list(r.clique)} with objective {r.objective!r}" for r in (second, first))
    return (
        f"two answers for {run}: {here} here, and {there} in "
        f"{first_line.path}:{first_line.number}. The solver is not repeatable, or a journal was "
        "edited; leave out one folder, or remove one of the lines and its copy in runs.jsonl"
    )


def _merge_manifests(parts: Sequence[FolderContent]) -> Manifest:
    """Return one manifest with all tables. Its name and seed are those of the first folder."""
    first = parts[0].manifest
    tables = (_WithSource(part, table) for part in parts for table in part.manifest.tables)
    groups = _grouped(tables, lambda table: table.id, lambda table: table.position)
    algorithms = (_WithSource(part, row) for part in parts for row in part.manifest.rows)
    in_order = _grouped(algorithms, lambda row: row.algorithm, lambda row: row.position)
    order = [group[0].fact.algorithm for group in in_order]
    sources = ", ".join(str(part.folder) for part in parts).encode(errors="replace").decode()
    return replace(
        first,
        format_version=FORMAT_VERSION,
        columns=tuple(dict.fromkeys(name for part in parts for name in part.manifest.columns)),
        provenance=first.provenance | {"merged from": sources},
        searches={key: omega for part in parts for key, omega in part.manifest.searches.items()},
        tables=tuple(_merge_tables(group, order, first.seed) for group in groups),
        shards=None,
    )


def _grouped(
    found: Iterable[_WithSource[Fact]],
    name: Callable[[Fact], str],
    position: Callable[[Fact], int | None],
) -> list[list[_WithSource[Fact]]]:
    """Group by name, in the order of appearance. Parts of one job go back into that job's order."""
    by_name: defaultdict[str, list[_WithSource[Fact]]] = defaultdict(list)
    for one in found:
        by_name[name(one.fact)].append(one)
    groups = list(by_name.values())
    positions = [position(group[0].fact) for group in groups]
    if None in positions or len(set(positions)) < len(positions):
        return groups
    return sorted(groups, key=lambda group: position(group[0].fact) or 0)


def _merge_tables(tables: list[_WithSource[TableFacts]], order: list[str], seed: int) -> TableFacts:
    """Merge the tables that share an id. The first title and presentation that are set win."""
    first = tables[0].fact
    listed = (_WithSource(part, graph) for part, table in tables for graph in table.graphs)
    groups = _grouped(listed, lambda graph: graph.label, lambda graph: graph.number)
    graphs = [_merge_graphs(group, order, seed) for group in groups]
    if len({graph.number for graph in graphs}) < len(graphs):
        graphs = [replace(graph, number=number) for number, graph in enumerate(graphs, 1)]
    chosen = (table.presentation for _, table in tables if table.presentation != Presentation())
    return replace(
        first,
        title=next((table.title for _, table in tables if table.title), None),
        presentation=next(chosen, first.presentation),
        graphs=tuple(graphs),
        quoted=_merge_quoted(one for _, table in tables for one in table.quoted),
    )


def _merge_quoted(listed: Iterable[Quoted]) -> tuple[Quoted, ...]:
    """Join the figures that share a label. For each row, those of the first folder are kept."""
    figures: dict[str, dict[str, Quote]] = {}
    for one in listed:
        figures[one.label] = one.figures | figures.get(one.label, {})
    return tuple(Quoted(label, by_row) for label, by_row in figures.items())


def _merge_graphs(graphs: list[_WithSource[GraphFacts]], order: list[str], seed: int) -> GraphFacts:
    """Merge the graphs that share a label in one table. Raise InputError if their ω differ."""
    known = [(part, graph, graph.omega) for part, graph in graphs if graph.omega]
    for (a, graph, omega), (b, _, other) in combinations(known, 2):
        if omega.value != other.value:
            cause = f'ω of "{graph.label}" is {omega} in {a.folder} and {other} in {b.folder}'
            raise InputError(f"{cause}; give both jobs the same `omega`, and run them again")
    best_known = known[0][1] if known else graphs[0].fact
    rows: defaultdict[str, list[_WithSource[RowFacts]]] = defaultdict(list)
    for part, graph in graphs:
        for row in graph.rows:
            rows[row.algorithm].append(_WithSource(part, row))
    return replace(
        best_known,
        number=graphs[0].fact.number,
        published=next((graph.published for _, graph in graphs if graph.published), None),
        read_as=next((graph.read_as for _, graph in graphs if graph.read_as), ""),
        group=next((graph.group for _, graph in graphs if graph.group), ""),
        rows=tuple(_merge_rows(rows[label], best_known, seed) for label in order if label in rows),
    )


def _merge_rows(rows: list[_WithSource[RowFacts]], graph: GraphFacts, seed: int) -> RowFacts:
    """Merge one algorithm's rows on a graph, with the most runs that any has of each job seed."""
    first_part, first = rows[0]
    most: dict[int, int] = {}  # runs, by job seed
    for part, row in rows:
        if row.key != first.key:
            why = (
                _row_differences(first, row, row.parameters) or "the vertices' names, or the target"
            )
            raise _label_clash_error(f'"{row.algorithm}" on {graph.label}', first_part, part, why)
        for series in part.manifest.series_of(row):
            most[series.seed] = max(series.runs, most.get(series.seed, 0))
    every = tuple(Series(*pair) for pair in sorted(most.items()))
    return replace(
        first,
        runs=sum(most.values()),
        series=() if list(most) == [seed] else every,
        on_limit="count" if any(row.on_limit == "count" for _, row in rows) else "fail",
    )


def _check_graph_labels(parts: Sequence[FolderContent]) -> None:
    """Raise InputError if one label means two different graphs."""
    first_use: dict[str, _WithSource[GraphFacts]] = {}
    for part in parts:
        for graph in part.manifest.graphs:
            other_part, other = first_use.setdefault(graph.label, _WithSource(part, graph))
            if other.fingerprint != graph.fingerprint:
                a, b = map(_graph_in_words, (other, graph))
                b = "with other edges or weights" if a == b and graph.is_weighted else b
                cause = f'"{graph.label}" is one graph in {other_part.folder} ({a})'
                raise InputError(f"{cause} and another in {part.folder} ({b}); {_RELABEL}")


def _graph_in_words(graph: GraphFacts) -> str:
    words = f"{graph.source}, V={graph.vertices}, E={graph.edges}"
    return f"{words}, with weights" if graph.is_weighted else words


def _check_groups(manifest: Manifest) -> None:
    """Raise InputError if a group's row would average sizes with weights."""
    for table in (table for table in manifest.tables if table.presentation.rows == "groups"):
        is_weighted: dict[str, bool] = {}  # by group
        for graph in table.graphs:
            if is_weighted.setdefault(graph.group_label, graph.is_weighted) != graph.is_weighted:
                cause = (
                    f'the group "{graph.group_label}" would have graphs with and without weights'
                )
                raise InputError(f"{cause}; set `group` in one job, and run it again")


def _check_algorithm_labels(parts: Sequence[FolderContent]) -> None:
    """Raise InputError if one label means two different algorithms.

    A label must also mean the same in two folders that have no graph in common.
    """
    first_use: dict[str, tuple[FolderContent, list[tuple[GraphFacts, RowFacts]]]] = {}
    for part in parts:
        for label, rows in _rows_by_label(part.manifest).items():
            other_part, others = first_use.setdefault(label, (part, rows))
            if {row.key for _, row in rows} & {row.key for _, row in others}:
                continue
            if why := _entry_differences(others, rows):
                raise _label_clash_error(f'"{label}"', other_part, part, why)


def _rows_by_label(manifest: Manifest) -> dict[str, list[tuple[GraphFacts, RowFacts]]]:
    rows = defaultdict(list)
    for graph in manifest.graphs:
        for row in graph.rows:
            rows[row.algorithm].append((graph, row))
    return rows


def _entry_differences(
    ours: list[tuple[GraphFacts, RowFacts]], theirs: list[tuple[GraphFacts, RowFacts]]
) -> str:
    """Say how the entries behind two folders' rows differ, if they do."""
    # A graph's own time limit says nothing of the entry.
    (our_graph, a), (their_graph, b) = (
        min(rows, key=lambda pair: pair[0].time_limit is not None) for rows in (ours, theirs)
    )
    if our_graph.time_limit or their_graph.time_limit:
        b = replace(b, time_limit=a.time_limit)
    if why := _row_differences(a, b, ()):
        return why
    if a.settings and b.settings:
        same = a.settings == b.settings
        return "" if same else _row_differences(a, b, a.parameters) or "their parameters"
    # Format 1 has only each graph's own values, in which `params` may have had a hand. So one
    # pair of rows that agree is enough.
    reasons = [
        _row_differences(a, b, set_in_a | set_in_b)
        for a, set_in_a in _with_set_parameters(ours)
        for b, set_in_b in _with_set_parameters(theirs)
    ]
    return reasons[0] if all(reasons) else ""


def _with_set_parameters(
    rows: list[tuple[GraphFacts, RowFacts]],
) -> Iterator[tuple[RowFacts, set[str]]]:
    """Yield a few rows, each with the parameters that are not the default for its graph's size."""
    for graph, row in rows[:8]:
        defaults: dict[str, Any] = {}
        if row.name in solvers.ALGORITHMS:
            algorithm, same_size = (
                solvers.algorithm(row.name),
                Graph.from_edges(graph.vertices, [], []),
            )
            defaults = algorithm.resolve(same_size, algorithm.parameters()).model_dump(mode="json")
        yield row, {k for k, value in row.parameters.items() if (k, value) not in defaults.items()}


def _row_differences(a: RowFacts, b: RowFacts, parameters: Iterable[str]) -> str:
    """Say how two rows differ in algorithm, limits or these parameters, or return ""."""
    if a.name != b.name:
        return f"{a.name} and {b.name}"
    facts = ("revision", "time_limit", "stop_at_omega")
    pairs = {name: (getattr(a, name), getattr(b, name)) for name in facts}
    for name in sorted(a.parameters.keys() & b.parameters.keys() & set(parameters)):
        pairs[name] = a.parameters[name], b.parameters[name]
    return "; ".join(f"{name} {x} and {y}" for name, (x, y) in pairs.items() if x != y)


def _label_clash_error(what: str, a: FolderContent, b: FolderContent, why: str) -> InputError:
    cause = f"{what} is one algorithm in {a.folder} and another in {b.folder} ({why})"
    return InputError(f"{cause}; {_RELABEL}")
