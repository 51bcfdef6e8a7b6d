"""Writing a graph for a program to read.

Each format is in its plainest form: no comments, and the vertices 1 … V.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from mcde_batch.graphs.graph import Graph

_EDGES_AT_ONCE = 1 << 16


def _write_pairs(pairs: NDArray[np.int32], line: str, file: TextIO) -> None:
    for start in range(0, len(pairs), _EDGES_AT_ONCE):
        some = pairs[start : start + _EDGES_AT_ONCE] + 1
        file.write((line * len(some)) % tuple(some.ravel().tolist()))


def write_dimacs(graph: Graph, file: TextIO) -> None:
    """Write V and E, an `n` line with each vertex's weight if there are weights, and the edges."""
    file.write(f"p edge {graph.vertices} {graph.edges}\n")
    if graph.weights is not None:
        file.writelines(f"n {v} {weight}\n" for v, weight in enumerate(graph.weights.tolist(), 1))
    _write_pairs(graph.edge_array(), "e %d %d\n", file)


def write_metis(graph: Graph, file: TextIO) -> None:
    """Write V and E, and then a line with each vertex's neighbours, after its weight if any."""
    code = " 10" if graph.is_weighted else ""  # METIS's `fmt` for weights on the vertices alone
    file.write(f"{graph.vertices} {graph.edges}{code}\n")
    for vertex in range(graph.vertices):
        numbers = (graph.neighbours(vertex) + 1).tolist()
        if graph.weights is not None:
            numbers.insert(0, graph.weights[vertex])
        file.write(" ".join(map(str, numbers)) + "\n")


def write_matrix_market(graph: Graph, file: TextIO) -> None:
    """Write the lower triangle, which is the one that a symmetric matrix must give."""
    file.write("%%MatrixMarket matrix coordinate pattern symmetric\n")
    file.write(f"{graph.vertices} {graph.vertices} {graph.edges}\n")
    _write_pairs(graph.edge_array()[:, ::-1], "%d %d\n", file)


def write_edges(graph: Graph, file: TextIO) -> None:
    _write_pairs(graph.edge_array(), "%d %d\n", file)


@dataclass(frozen=True)
class GraphForm:
    """What a placeholder such as {complement.metis} asks for."""

    is_complement: bool
    suffix: str  # of the file, by which some programs choose their reader
    write: Callable[[Graph, TextIO], None]
    holds_weights: bool


# By what follows `graph` or `complement` in a placeholder.
_FORMATS = {
    "": (".clq", write_dimacs, True),
    ".metis": (".metis", write_metis, True),
    ".mtx": (".mtx", write_matrix_market, False),
    ".edges": (".edges", write_edges, False),
}
GRAPH_FORMS = {
    subject + ending: GraphForm(subject == "complement", *details)
    for subject in ("graph", "complement")
    for ending, details in _FORMATS.items()
}
