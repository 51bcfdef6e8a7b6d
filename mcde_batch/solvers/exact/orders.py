"""A second order of the vertices, for graphs that split into few independent sets.

The search colours vertices in their order. If that order lists the sets one after another, every
node finds those same few classes again. This is what settles the BHOSLIB and gen graphs. On any
other graph the peeling order is far better, so this one is used only if the sets show the
structure.
"""

from collections.abc import Generator

import numpy as np

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.exact.peeling import Peeled, Vertices
from mcde_batch.solvers.exact.tree import Tree

LEAST_DENSITY = 0.65  # of the core. Below it, large independent sets are slow to find.
_MOST_SETS_A_VERTEX = 1.5  # of the best clique
_MOST_SINGLES = 0.1  # as a share of the sets. A random graph's last sets are single vertices.
_WORK_ON_A_SET = 20_000_000
_WORK_ON_AN_EDGE, _WORK_ON_A_ROUND = 40, 100_000  # of building what is left of the complement


def order_by_sets(peeled: Peeled, size: int) -> Generator[int, None, Peeled | None]:
    """Take away a largest independent set, again and again, and yield the work of each.

    Return the graph in that order, or None if the sets are too many. It has only the vertices that
    may be in a clique of at least `size`.
    """
    first = peeled.first_that_can_beat(size - 1)
    adjacent = _matrix_from(first, peeled)
    non_edges = np.argwhere(np.triu(~adjacent, 1))
    left = np.arange(len(adjacent), dtype=np.int32)
    sets: list[Vertices] = []
    while len(left):
        found, work = _large_clique(Graph.from_edges(len(left), *non_edges.T))
        yield work + _WORK_ON_AN_EDGE * len(non_edges) + _WORK_ON_A_ROUND
        # No later set will be larger, so at least so many are still to come.
        if len(sets) + len(left) / len(found) > _MOST_SETS_A_VERTEX * size:
            return None
        sets.append(left[np.sort(found)[::-1]])
        stays = np.ones(len(left), bool)
        stays[found] = False
        left, non_edges = left[stays], (np.cumsum(stays) - 1)[non_edges[stays[non_edges].all(1)]]
    if sum(len(one) == 1 for one in sets) > _MOST_SINGLES * len(sets):
        return None
    order = np.concatenate(sets)[::-1]  # the search starts from the last vertex
    return _in_order(adjacent[np.ix_(order, order)], peeled.original[first + order])


def _matrix_from(first: int, peeled: Peeled) -> np.ndarray:
    """Return the adjacency matrix of the vertices from `first` on."""
    counts = np.diff(peeled.starts[first:])
    matrix = np.zeros((len(counts), len(counts)), bool)
    tails = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    matrix[tails, peeled.later[peeled.starts[first] :] - first] = True
    return matrix | matrix.T


def _large_clique(graph: Graph) -> tuple[Vertices, int]:
    """Return the largest clique that a limited search finds, and its work."""
    peeled = Peeled.of(graph)
    tree, best, spent = Tree(peeled), peeled.original[peeled.last_clique()], 0
    while tree.root >= 0 and spent < _WORK_ON_A_SET:
        found, work = tree.improve(len(best), _WORK_ON_A_SET - spent)
        best, spent = best if found is None else found, spent + work
    return best, spent


def _in_order(adjacent: np.ndarray, original: Vertices) -> Peeled:
    """Return the graph of this matrix as the search takes it, without reordering it."""
    later = np.triu(adjacent, 1)
    counts = later.sum(axis=1)
    starts = np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)
    # In place of the core number, the most later neighbours of any vertex up to this one.
    most = np.maximum.accumulate(counts).astype(np.int32)
    return Peeled(original, most, starts, np.nonzero(later)[1].astype(np.int32))
