"""The key `weights` of a job or a graph, and the labels of a graph that is listed with several."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

from mcde_batch.errors import InputError
from mcde_batch.graphs.sources import CopiedGraph
from mcde_batch.graphs.weights.choice import CHOICES, Weighting
from mcde_batch.job.loading.document import Entries, Node, Problems, PythonValue, Text, plain_value
from mcde_batch.job.loading.random_graphs import group_of_random_graph
from mcde_batch.job.spec import GraphEntry, TableEntry


def read_weighting(
    entries: Entries, folder: Path, problems: Problems, inherited: Weighting | None
) -> Weighting | None:
    """Return what `weights` says here, or else the inherited weighting. Note any fault."""
    if (node := entries.find("weights")) is None:
        return inherited
    try:
        return Weighting.parse(_as_given(node), folder) or inherited
    except InputError as error:
        problems.add(entries.line_of("weights"), error.cause)
        return None


def _as_given(node: Node) -> Any:
    """Return the value for `Weighting.parse`. Numbers stay as typed, so that none is rounded."""
    if isinstance(node, PythonValue):
        return node.value
    if isinstance(node, Text):
        if not node:
            raise InputError(f"weights: found nothing; expected {CHOICES}")
        return None if plain_value(node) is None else str(node)
    if isinstance(node, Entries) and [*node] in (["table"], ["attribute"]):
        ((kind, detail),) = node.items()  # `table: w.csv`, with a space, is a mapping to YAML
        return f"{kind}:{detail}"
    return node


def with_weightings_told_apart(tables: list[TableEntry]) -> list[TableEntry]:
    """Where a job lists one graph under several weightings, name the weights in its labels."""
    weightings: defaultdict[object, set[Weighting | None]] = defaultdict(set)
    for entry in (entry for table in tables for entry in table.graphs):
        weightings[_without_weights(entry)].add(_weighting_of(entry))

    def told_apart(entry: GraphEntry) -> GraphEntry:
        weighting = _weighting_of(entry)
        if entry.label or weighting is None or len(weightings[_without_weights(entry)]) == 1:
            return entry
        suffix, group = f" ({weighting})", entry.group
        if group and group == group_of_random_graph(entry.source):
            group += suffix
        return replace(entry, label_suffix=entry.label_suffix + suffix, group=group)

    return [replace(table, graphs=tuple(map(told_apart, table.graphs))) for table in tables]


def _weighting_of(entry: GraphEntry) -> Weighting | None:
    weighting = entry.source.weighting
    return None if weighting is None or weighting.kind == "none" else weighting


def _without_weights(entry: GraphEntry) -> object:
    """Return what two entries share if nothing but their weights tells their labels apart."""
    source = entry.source
    origin = source.origin.name if isinstance(source.origin, CopiedGraph) else source.origin
    return origin, source.pick, source.complement, entry.label, entry.label_suffix
