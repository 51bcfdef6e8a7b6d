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
    file.write(f"p edge {graph.vertices} {graph.edges}\n")
    _write_pairs(graph.edge_array(), "e %d %d\n", file)


def write_metis(graph: Graph, file: TextIO) -> None:
    """Write V and E, and then a line with each vertex's neighbours."""
    file.write(f"{graph.vertices} {graph.edges}\n")
    for vertex in range(graph.vertices):
        file.write(" ".join(map(str, (graph.neighbours(vertex) + 1).tolist())) + "\n")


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


# By what follows `graph` or `complement` in a placeholder.
_FORMATS = {
    "": (".clq", write_dimacs),
    ".metis": (".metis", write_metis),
    ".mtx": (".mtx", write_matrix_market),
    ".edges": (".edges", write_edges),
}
GRAPH_FORMS = {
    subject + ending: GraphForm(subject == "complement", suffix, write)
    for subject in ("graph", "complement")
    for ending, (suffix, write) in _FORMATS.items()
}
