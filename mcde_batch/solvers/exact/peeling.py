"""Core decomposition: a clique of k + 1 vertices lies in the k-core."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.jit.compiling import kernel, step

Vertices = NDArray[np.int32]


class Peeled(NamedTuple):
    """A graph renumbered in the order in which its vertices peel off, least degree first.

    In any other order, `core` only bounds the later neighbours.
    """

    original: Vertices  # each vertex's number in the graph
    core: Vertices  # never falls along the order
    starts: NDArray[np.int64]
    later: Vertices  # v's neighbours after it, in order, are later[starts[v] : starts[v + 1]]

    @classmethod
    def of(cls, graph: Graph) -> "Peeled":
        return cls(*_peel(graph.indptr, graph.indices))

    def score(self, clique: Vertices) -> int:
        return len(clique)

    def later_neighbours(self, vertex: int) -> Vertices:
        return self.later[self.starts[vertex] : self.starts[vertex + 1]]

    def first_that_can_beat(self, size: int) -> int:
        """Return the first vertex that may be in a clique of more than `size`."""
        return int(np.searchsorted(self.core, size))

    def can_beat(self, size: int) -> bool:
        """Whether any vertex may be in a clique of more than `size`."""
        return size <= int(self.core[-1])

    def vertices_to_beat(self, size: int) -> Vertices:
        """Return, in order, the vertices that may be in a clique of more than `size`."""
        return np.arange(self.first_that_can_beat(size), len(self.core), dtype=np.int32)

    def core_to_beat(self, size: int) -> tuple[int, float]:
        """Return the number and the density of the vertices that may be in a larger clique."""
        first, n = self.first_that_can_beat(size), len(self.core)
        count = n - first
        return count, 2 * (self.starts[n] - self.starts[first]) / max(count * (count - 1), 1)

    def last_clique(self) -> Vertices:
        """The longest tail of the order that is a clique: a first lower bound, for free."""
        n = len(self.core)
        short = np.flatnonzero(np.diff(self.starts) != np.arange(n - 1, -1, -1))
        return np.arange(short[-1] + 1 if len(short) else 0, n, dtype=np.int32)


@kernel
def _peel(
    indptr: NDArray[np.int64], indices: Vertices
) -> tuple[Vertices, Vertices, NDArray[np.int64], Vertices]:
    """Compute the fields of `Peeled`, by removing a vertex of least degree again and again.

    The vertices not yet removed stay sorted by their remaining degree, in buckets.
    """
    n = len(indptr) - 1
    degree, order, place = np.empty(n, np.int32), np.empty(n, np.int32), np.empty(n, np.int32)
    bucket = np.zeros(n + 2, np.int32)
    for v in range(n):
        degree[v] = indptr[v + 1] - indptr[v]
        bucket[degree[v] + 2] += 1
    for d in range(n):
        bucket[d + 2] += bucket[d + 1]
    for v in range(n):
        place[v] = bucket[degree[v] + 1]
        order[place[v]] = v
        bucket[degree[v] + 1] += 1

    core, starts, deepest = np.empty(n, np.int32), np.zeros(n + 1, np.int64), 0
    for i in range(n):
        v = order[i]
        deepest = core[i] = max(deepest, degree[v])
        starts[i + 1] = starts[i] + degree[v]
        for u in indices[indptr[v] : indptr[v + 1]]:
            if place[u] > i:
                front = max(bucket[degree[u]], i + 1)
                other = order[front]
                order[front], order[place[u]] = u, other
                place[other], place[u] = place[u], front
                bucket[degree[u]] = front + 1
                degree[u] -= 1

    later = np.empty(starts[n], np.int32)
    list_later(indptr, indices, order, place, starts.copy(), later)
    return order, core, starts, later


@step
def list_later(
    indptr: NDArray[np.int64],
    indices: Vertices,
    order: Vertices,
    place: Vertices,
    filled: NDArray[np.int64],
    later: Vertices,
) -> None:
    """Fill `later` for this order, of which `place` is the inverse. `filled` begins as `starts`."""
    for i in range(len(order)):
        for arc in range(indptr[order[i]], indptr[order[i] + 1]):
            earlier = place[indices[arc]]
            if earlier < i:
                later[filled[earlier]] = i
                filled[earlier] += 1
