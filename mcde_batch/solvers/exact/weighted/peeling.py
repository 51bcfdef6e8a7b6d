"""A weighted graph in the order of the search, and the vertices that may be in a heavier clique."""

import numpy as np
from numpy.typing import NDArray

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.exact.peeling import Peeled, Vertices, list_later
from mcde_batch.solvers.jit.compiling import kernel

VertexWeights = NDArray[np.int64]

# From this density on, V² is at most 8 E, so a peeling that takes V² steps is still quick.
_LEAST_DENSITY = 0.25


class WeightedPeeled:
    """What `Peeled` is to a graph without weights. Its methods mean the same, by weight.

    A dense graph is peeled by the weight of each vertex's neighbours, which prunes more.
    Any other is peeled by degree, so that no root has more later neighbours than the degeneracy.
    """

    def __init__(self, graph: Graph) -> None:
        assert graph.weights is not None
        self._graph = graph
        # For each vertex of the graph, the weight of those of its neighbours that are still in.
        self._around = _neighbour_weights(graph.indptr, graph.indices, graph.weights)
        if 2 * graph.edges >= _LEAST_DENSITY * graph.vertices**2:
            fields = _peel(graph.indptr, graph.indices, graph.weights, self._around.copy())
            self.edges = Peeled(*fields)
        else:
            self.edges = Peeled.of(graph)
        self.original = self.edges.original
        self.weights: VertexWeights = graph.weights[self.original]
        self._is_in = np.ones(graph.vertices, np.bool_)
        self._reduced_for, self._count, self._arcs = -1, graph.vertices, 2 * graph.edges

    def score(self, clique: Vertices) -> int:
        return int(self.weights[clique].sum())

    def later_neighbours(self, vertex: int) -> Vertices:
        return self.edges.later_neighbours(vertex)

    def last_clique(self) -> Vertices:
        """Return the clique at the end of the order, or the heaviest vertex if that weighs more."""
        heaviest = np.array([self.weights.argmax()], np.int32)
        return max(self.edges.last_clique(), heaviest, key=self.score)

    def can_beat(self, score: int) -> bool:
        return self.core_to_beat(score)[0] > 0

    def vertices_to_beat(self, score: int) -> Vertices:
        self._reduce(score)
        return np.flatnonzero(self._is_in[self.original]).astype(np.int32)

    def core_to_beat(self, score: int) -> tuple[int, float]:
        self._reduce(score)
        return self._count, self._arcs / max(self._count * (self._count - 1), 1)

    def _reduce(self, score: int) -> None:
        """Take out the vertices that are in no heavier clique. They never come back."""
        assert score >= self._reduced_for, "the score to beat only rises"
        if score > self._reduced_for:
            graph = self._graph
            arrays = graph.indptr, graph.indices, graph.weights, self._around, self._is_in
            vertices, edges = _take_out_light(*arrays, score)
            self._reduced_for = score
            self._count, self._arcs = self._count - vertices, self._arcs - 2 * edges


def peel(graph: Graph) -> Peeled | WeightedPeeled:
    """Return any graph in the order of the search."""
    return WeightedPeeled(graph) if graph.is_weighted else Peeled.of(graph)


@kernel
def _neighbour_weights(
    indptr: NDArray[np.int64], indices: Vertices, weights: VertexWeights
) -> VertexWeights:
    around = np.zeros(len(weights), np.int64)
    for v in range(len(weights)):
        for arc in range(indptr[v], indptr[v + 1]):
            around[v] += weights[indices[arc]]
    return around


@kernel
def _peel(
    indptr: NDArray[np.int64], indices: Vertices, weights: VertexWeights, around: VertexWeights
) -> tuple[Vertices, Vertices, NDArray[np.int64], Vertices]:
    """Compute a `Peeled`, by removing the vertex whose neighbours weigh least, again and again."""
    n, most_later = len(weights), 0
    order, place, core = np.zeros(n, np.int32), np.full(n, n, np.int32), np.zeros(n, np.int32)
    starts = np.zeros(n + 1, np.int64)
    for i in range(n):
        v = count = 0
        for u in range(n):
            v = u if around[u] < around[v] else v
        order[i], place[v], around[v] = v, i, 1 << 62  # which stays above every true sum
        for arc in range(indptr[v], indptr[v + 1]):
            around[indices[arc]] -= weights[v]
            count += place[indices[arc]] > i
        most_later = core[i] = max(most_later, count)
        starts[i + 1] = starts[i] + count
    later = np.empty(starts[n], np.int32)
    list_later(indptr, indices, order, place, starts.copy(), later)
    return order, core, starts, later


@kernel
def _take_out_light(
    indptr: NDArray[np.int64],
    indices: Vertices,
    weights: VertexWeights,
    around: VertexWeights,
    is_in: NDArray[np.bool_],
    score: int,
) -> tuple[int, int]:
    """Remove each vertex v with w(v) + w(its neighbours) ≤ score, until none is left.

    Return the numbers of the vertices and of the edges that went.
    """
    waiting, count = np.zeros(len(weights), np.int32), 0
    for v in range(len(weights)):
        if is_in[v] and weights[v] + around[v] <= score:
            waiting[count] = v
            count += 1
    done = edges = 0
    while done < count:
        v = waiting[done]
        is_in[v] = False
        done += 1
        for arc in range(indptr[v], indptr[v + 1]):
            u = indices[arc]
            if is_in[u]:
                was_heavy = weights[u] + around[u] > score
                around[u] -= weights[v]
                edges += 1
                if was_heavy and weights[u] + around[u] <= score:
                    waiting[count] = u
                    count += 1
    return count, edges
