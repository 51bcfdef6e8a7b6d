"""What planning needs to know of a graph, so that the graph itself need not stay in memory."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.omega import Omega
from mcde_batch.graphs.suites.families import LoadedGraph


@dataclass(frozen=True)
class GraphSummary:
    """The facts of one graph. The fields that a Graph has too mean the same here."""

    name: str
    vertices: int
    edges: int
    least_score: int  # of the best clique: 1, or with weights that of the heaviest edge or vertex
    most_score: int  # of any clique: the best vertex together with all its neighbours
    fingerprint: str
    labels_digest: str
    notes: tuple[str, ...]
    read_as: str
    omega: Omega | None  # as far as it is known without a search, and without the job
    parts: tuple[int, ...]  # of a chain
    planted: int
    is_weighted: bool = False

    @classmethod
    def of(cls, made: LoadedGraph) -> Self:
        """Summarise a graph that has been read or built."""
        graph = made.graph
        return cls(
            name=graph.name,
            vertices=graph.vertices,
            edges=graph.edges,
            fingerprint=graph.fingerprint,
            labels_digest=graph.labels_digest,
            notes=graph.notes,
            read_as=graph.read_as,
            omega=made.known_omega(),
            parts=made.parts,
            planted=made.planted,
            is_weighted=graph.is_weighted,
            least_score=_best_with_neighbours(graph, np.maximum) if graph.is_weighted else 1,
            most_score=_best_with_neighbours(graph, np.add),
        )

    @property
    def memory(self) -> int:
        """Roughly the graph's bytes: both arcs of each edge, and a name for each vertex."""
        return 8 * self.edges + 64 * self.vertices


def _best_with_neighbours(graph: Graph, combine: np.ufunc) -> int:
    """Return the best of a vertex's weight plus the sum, or the maximum, of its neighbours'."""
    if graph.weights is None:
        return int(graph.degrees.max()) + 1
    scores, has_edges = graph.weights.copy(), graph.degrees > 0
    scores[has_edges] += combine.reduceat(
        graph.weights[graph.indices], graph.indptr[:-1][has_edges]
    )
    return int(scores.max())
