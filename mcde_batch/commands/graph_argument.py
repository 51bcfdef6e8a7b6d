"""The graph that `solve`, `info` and `read_graph` are given: a name, a file or an object."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.sources import Source, graph_of_object
from mcde_batch.graphs.suites import cache
from mcde_batch.graphs.suites.families import LoadedGraph
from mcde_batch.graphs.weights.choice import Weighting

Say = Callable[[str], None]


def silent(message: str) -> None:
    """Discard a message. From Python, notes stay in `Graph.notes`."""


def open_graph(
    name: str,
    format: str | None = None,
    complement: bool = False,
    say: Say = silent,
    weights: Any = None,
    **options: Any,
) -> LoadedGraph:
    """Build, fetch or read a graph. `options` are the further fields of `ReadOptions`.

    Of a file with several graphs, return the first, with a note that says so.
    """
    if format is not None:
        from mcde_batch.graphs.io.registry import format_name

        format = format_name(format)
    reading = ReadOptions.parse(format=format, **options)
    source = Source.from_text(name).read_as(reading, complement, Weighting.parse(weights))
    if source.benchmark:
        cache.fetch([source.benchmark], None if say is silent else say)
    first, *others = source.load()
    if others:
        note = f"this is the first of {len(others) + 1} graphs; choose another as {name}#2"
        first = replace(first, graph=replace(first.graph, notes=(*first.graph.notes, note)))
    for note in first.graph.notes:
        say(f"{name}: {note}")
    return first


def as_graph(
    given: Any,
    format: str | None = None,
    complement: bool = False,
    weights: Any = None,
    **options: Any,
) -> Graph:
    """Return the Graph for a name, a path, a Graph, a NetworkX graph or a matrix."""
    if isinstance(given, str | os.PathLike):
        return open_graph(os.fspath(given), format, complement, weights=weights, **options).graph
    graph = graph_of_object(given, ReadOptions.parse(**options), Weighting.parse(weights))
    return graph.complement() if complement else graph
