"""The graph type that every stage shares."""

import hashlib
import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mcde_batch.graphs.limits import MAX_TOTAL_WEIGHT, check_graph_size

Label = int | str
_MOST_AS_BITS = 1000  # vertices


class Size(Protocol):
    """A graph, or a summary of one."""

    @property
    def vertices(self) -> int: ...
    @property
    def edges(self) -> int: ...
    @property
    def is_weighted(self) -> bool: ...


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """An immutable simple undirected graph on the vertices 0 … V-1, in CSR form.

    Attributes:
        vertices, edges: V and E, the counts.
        degrees: The number of neighbours of each vertex, as an array.
        labels: What the user calls each vertex.
        name: The graph's name, or "".
        indptr, indices: The read-only CSR arrays. They hold both directions of every edge, and each
            row is sorted.
        notes: What reading dropped or assumed, a line each.
        read_as: For a file with no signature, the kind of reading, ": ", and what it gave.
        weights: Each vertex's weight, as a read-only array of positive integers, or None.
        fingerprint: A hash of V, the numbered edges and any weights.
        labels_digest: A hash of the labels.

    `neighbours`, `edge_array`, `dense`, `adjacency` and `to_networkx` give the edges.

    >>> graph = Graph.from_edges(3, [0, 1], [1, 2], labels=("a", "b", "c"))
    >>> graph.vertices, graph.edges, graph.neighbours(1).tolist()
    (3, 2, [0, 2])
    >>> graph.score([1, 2]), graph.with_weights([5, 10, 20]).score([1, 2])
    (2, 30)
    """

    indptr: NDArray[np.int64]
    indices: NDArray[np.int32]
    labels: Sequence[Label]
    name: str = ""
    notes: tuple[str, ...] = ()
    read_as: str = ""
    weights: NDArray[np.int64] | None = None

    def __post_init__(self) -> None:
        self.indptr.flags.writeable = self.indices.flags.writeable = False
        if self.weights is not None:
            self.weights.flags.writeable = False

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        # Through the constructor, so that the arrays are read-only on a worker too.
        words = self.labels, self.name, self.notes, self.read_as
        return type(self), (self.indptr, self.indices, *words, self.weights)

    def __repr__(self) -> str:
        kind = "weighted vertices" if self.is_weighted else "vertices"
        return f"<Graph {self.name!r}: {self.vertices} {kind}, {self.edges} edges>"

    @classmethod
    def from_edges(
        cls,
        vertices: int,
        tails: ArrayLike,
        heads: ArrayLike,
        labels: Sequence[Label] | None = None,
        name: str = "",
    ) -> Self:
        """Build a graph from its edges' ends, numbered from 0. Drop loops, repeats and direction.

        Labels default to 1 … V.
        """
        check_graph_size(vertices)
        u, v = np.asarray(tails, np.int64), np.asarray(heads, np.int64)
        if u.size and not (min(u.min(), v.min()) >= 0 and max(u.max(), v.max()) < vertices):
            raise ValueError(f"an edge ends outside 0 … {vertices - 1}")
        if (loops := u == v).any():
            u, v = u[~loops], v[~loops]
        # Each arc is one number, tail above head, so that one sort orders the rows and within them.
        arcs = np.concatenate([u << 32 | v, v << 32 | u])
        arcs.sort()
        if (repeats := arcs[1:] == arcs[:-1]).any():
            arcs = arcs[np.concatenate([[True], ~repeats])]
        check_graph_size(vertices, len(arcs) // 2)
        indptr = np.searchsorted(arcs, np.arange(vertices + 1, dtype=np.int64) << 32)
        labels = range(1, vertices + 1) if labels is None else labels
        return cls(indptr.astype(np.int64), arcs.astype(np.int32), labels, name)

    @classmethod
    def from_dense(
        cls, adjacent: NDArray[np.bool_], labels: Sequence[Label] | None = None, name: str = ""
    ) -> Self:
        """Build from a square Boolean matrix, dropping its diagonal and direction."""
        vertices = len(adjacent)
        adjacent = adjacent | adjacent.T
        np.fill_diagonal(adjacent, False)
        indptr = np.concatenate([[0], np.cumsum(adjacent.sum(axis=1))]).astype(np.int64)
        check_graph_size(vertices, int(indptr[-1]) // 2)
        indices = np.broadcast_to(np.arange(vertices, dtype=np.int32), adjacent.shape)[adjacent]
        return cls(indptr, indices, range(1, vertices + 1) if labels is None else labels, name)

    def with_weights(self, weights: ArrayLike | None) -> Self:
        """Return the graph with a copy of these weights, one for each vertex, or with none.

        Raise ValueError unless they are positive integers whose sum is below 2⁵³.
        """
        if weights is None:
            return replace(self, weights=None)
        given = np.asarray(weights)
        if given.shape != (self.vertices,) or given.dtype.kind not in "iu":
            raise ValueError(f"expected {self.vertices} integers as weights")
        if given.min() < 1 or sum(given.tolist()) > MAX_TOTAL_WEIGHT:
            raise ValueError("weights must be positive, and their sum below 2^53")
        return replace(self, weights=given.astype(np.int64))

    @property
    def is_weighted(self) -> bool:
        return self.weights is not None

    @property
    def vertices(self) -> int:
        return len(self.indptr) - 1

    @property
    def edges(self) -> int:
        return len(self.indices) // 2

    @property
    def degrees(self) -> NDArray[np.int64]:
        return np.diff(self.indptr)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the vertex count, the numbered edges and any weights. Names play no part."""
        digest = hashlib.sha256(self.indptr.astype("<i8", copy=False).data)
        digest.update(self.indices.astype("<i4", copy=False).data)
        if self.weights is not None:
            digest.update(self.weights.astype("<i8", copy=False).data)
        return digest.hexdigest()[:32]

    @cached_property
    def labels_digest(self) -> str:
        """A hash of the vertex labels, in which recorded cliques are written."""
        return hashlib.sha256(json.dumps(list(self.labels)).encode()).hexdigest()[:16]

    def score(self, clique: Collection[int]) -> int:
        """Return the weight of these vertices, or without weights their number.

        Runs are compared by this alone.
        """
        return len(clique) if self.weights is None else int(self.weights[list(clique)].sum())

    def neighbours(self, vertex: int) -> NDArray[np.int32]:
        """Return the vertices next to this one, in rising order."""
        return self.indices[self.indptr[vertex] : self.indptr[vertex + 1]]

    def edge_array(self) -> NDArray[np.int32]:
        """Return the edges as sorted rows (u, v) with u < v."""
        tails = np.repeat(np.arange(self.vertices, dtype=np.int32), self.degrees)
        forward = tails < self.indices
        return np.column_stack([tails[forward], self.indices[forward]])

    def dense(self) -> NDArray[np.bool_]:
        """Return the V × V adjacency matrix."""
        matrix = np.zeros((self.vertices, self.vertices), bool)
        matrix[np.repeat(np.arange(self.vertices), self.degrees), self.indices] = True
        return matrix

    def adjacency(self) -> Any:
        """Return the adjacency matrix as a float64 `scipy.sparse.csr_array`."""
        from scipy.sparse import csr_array

        parts = (np.ones(len(self.indices)), self.indices.copy(), self.indptr.copy())
        return csr_array(parts, shape=(self.vertices, self.vertices))

    def to_networkx(self) -> Any:
        """Return a NetworkX graph on the vertices 0 … V-1, with any weights as `weight`."""
        import networkx as nx

        graph = nx.empty_graph(self.vertices)
        graph.add_edges_from(self.edge_array().tolist())
        if self.weights is not None:
            nx.set_node_attributes(graph, dict(enumerate(self.weights.tolist())), "weight")
        return graph

    def complement(self) -> Self:
        """Swap edges and non-edges, so that independent sets become cliques."""
        check_graph_size(self.vertices, self.vertices * (self.vertices - 1) // 2 - self.edges)
        swapped = self.from_dense(~self.dense(), self.labels, self.name)
        read_as = self.read_as and f"{self.read_as} (in the file, before the complement)"
        return replace(swapped, notes=self.notes, read_as=read_as, weights=self.weights)

    @cached_property
    def _rows_as_bits(self) -> list[int]:
        """Bit v of entry u says that u and v are adjacent. It makes a check take microseconds."""
        rows = np.packbits(self.dense(), axis=1, bitorder="little")
        return [int.from_bytes(row.tobytes(), "little") for row in rows]

    def non_adjacent_pair(self, vertices: Sequence[int]) -> tuple[int, int] | None:
        """Return two of these distinct vertices that share no edge, or None for a clique."""
        if self.vertices <= _MOST_AS_BITS:
            wanted = sum(1 << int(v) for v in vertices)
            if all(wanted & ~self._rows_as_bits[u] == 1 << int(u) for u in vertices):
                return None
        inside = np.zeros(self.vertices, bool)
        inside[list(vertices)] = True
        for u in vertices:
            neighbours = self.neighbours(u)
            if np.count_nonzero(inside[neighbours]) < len(vertices) - 1:
                return u, min(set(vertices) - {u} - set(neighbours.tolist()))
        return None
