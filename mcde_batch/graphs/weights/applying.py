"""Giving a graph the weights that its user asks for."""

from dataclasses import replace

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.suites.mod200 import mod200_weights
from mcde_batch.graphs.weights.choice import Weighting
from mcde_batch.graphs.weights.table import read_weight_table
from mcde_batch.graphs.weights.values import (
    OWN_WEIGHTS_DROPPED,
    OWN_WEIGHTS_UNUSED,
    Stated,
    checked_weights,
    first_labels,
)


def apply_weighting(graph: Graph, weighting: Weighting | None) -> Graph:
    """Return the graph with these weights. Its reader has seen to those that it holds itself."""
    if weighting is None:
        return graph
    notes = [note for note in graph.notes if note != OWN_WEIGHTS_UNUSED]
    if len(notes) < len(graph.notes) and weighting.attribute is None:
        notes.append(f"{OWN_WEIGHTS_DROPPED} that came with the graph")
    if weighting.attribute is None:
        graph = graph.with_weights(_weights_from_outside(graph, weighting, notes))
    elif not graph.is_weighted:
        raise InputError(_no_own_weights_message(graph, weighting))
    return replace(graph, notes=tuple(notes))


def _weights_from_outside(graph: Graph, weighting: Weighting, notes: list[str]) -> list[int] | None:
    if weighting.kind == "mod200":
        return mod200_weights(_numbers_from_one(graph, notes))
    if weighting.table:
        return read_weight_table(weighting.table, graph.labels, notes)
    if weighting.kind == "mapping":
        return checked_weights(graph.labels, (Stated(*item) for item in weighting.given))
    if weighting.kind == "sequence":
        if (count := len(weighting.given)) != graph.vertices:
            raise InputError(f"expected {graph.vertices:,} weights, one a vertex; found {count:,}")
        return checked_weights(graph.labels, map(Stated, graph.labels, weighting.given))
    return None


def _numbers_from_one(graph: Graph, notes: list[str]) -> list[int]:
    """Return each vertex's own number, or its place if they have names. Both count from 1."""
    numbers = [label for label in graph.labels if isinstance(label, int) and label >= 0]
    if len(numbers) < graph.vertices:
        notes.append(f"mod200 counts the vertices in the order {first_labels(graph.labels)}")
        return list(range(1, graph.vertices + 1))
    if min(numbers) == 0:
        numbers = [number + 1 for number in numbers]
    if max(numbers) > graph.vertices:
        notes.append("mod200 goes by the vertices' own numbers, which have gaps")
    return numbers


def _no_own_weights_message(graph: Graph, weighting: Weighting) -> str:
    if weighting.kind == "file":
        return "the graph has no vertex weights of its own; for weights, give mod200 or table:PATH"
    others = "file" if OWN_WEIGHTS_UNUSED in graph.notes else "mod200 or table:PATH"
    return (
        "node attributes are read from GraphML, GML, GEXF, JSON and NetworkX graphs, and this is "
        f"none of them; for weights, give {others}"
    )
