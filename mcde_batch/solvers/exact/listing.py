"""Listing every maximum clique, once ω is proved."""

from collections.abc import Generator, Iterator

import numpy as np

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.exact import orders
from mcde_batch.solvers.exact.peeling import Peeled, Vertices
from mcde_batch.solvers.exact.tree import Tree
from mcde_batch.solvers.exact.weighted.peeling import WeightedPeeled
from mcde_batch.solvers.exact.weighted.tree import WeightedTree

_WORK_AT_ONCE = 5_000_000
_NONE_YET = np.zeros((0, 0), np.int32)


def maximum_cliques_in_blocks(graph: Graph, omega: int) -> Iterator[Vertices]:
    """Yield the cliques of the score ω as sorted rows, in an order that depends on the graph alone.

    A block comes every few milliseconds, even if it is empty, so the caller can stop at any time.
    The heaviest cliques may differ in size, and then so do the blocks in width.
    """
    if graph.is_weighted:
        return _heaviest_cliques(WeightedTree(WeightedPeeled(graph)), omega)
    return _largest_cliques(graph, omega)


def _heaviest_cliques(tree: WeightedTree, weight: int) -> Iterator[Vertices]:
    while tree.root >= 0:
        blocks = list(tree.next_cliques_by_size(weight, _WORK_AT_ONCE)) or [_NONE_YET]
        yield from (np.sort(block, axis=1) for block in blocks)


def _largest_cliques(graph: Graph, omega: int) -> Iterator[Vertices]:
    ordered = Peeled.of(graph)
    if ordered.core_to_beat(omega - 1)[1] >= orders.LEAST_DENSITY:
        ordering = orders.order_by_sets(ordered, omega)
        try:
            while next(ordering):
                yield _NONE_YET
        except StopIteration as result:
            if result.value is not None:
                ordered = yield from _first_to_prove(omega, ordered, result.value)
    tree = Tree(ordered)
    while tree.root >= 0:
        yield np.sort(tree.next_cliques(omega, _WORK_AT_ONCE), axis=1)


def _first_to_prove(omega: int, *rivals: Peeled) -> Generator[Vertices, None, Peeled]:
    """Return the order that needs less work to prove ω, and so should list sooner too."""
    trees = [Tree(order) for order in rivals]
    while True:
        for tree in trees:
            tree.improve(omega, _WORK_AT_ONCE // 10)
            if tree.root < 0:
                return tree.graph
        yield _NONE_YET
