"""A score that no clique exceeds, for a search that was stopped."""

import numpy as np
from numpy.typing import NDArray

from mcde_batch.solvers.exact.peeling import Vertices
from mcde_batch.solvers.exact.tree import Tree
from mcde_batch.solvers.exact.weighted.peeling import VertexWeights
from mcde_batch.solvers.exact.weighted.tree import WeightedTree
from mcde_batch.solvers.jit.compiling import kernel

_MOST_WORK = 50_000_000  # after the limit, so it must stay short
_WORK_OF_A_CALL = 3_000


def upper_bound(tree: Tree | WeightedTree, score: int) -> int:
    """Bound the cliques of the roots that are not settled. No other root has one above `score`.

    Each root first gets a quick bound from one colouring of the graph. Then the highest of those
    are lowered by the search's own reasoning, for as long as the work allows.
    """
    graph = tree.graph
    weights = tree.weights if isinstance(tree, WeightedTree) else np.ones(len(graph.core), np.int64)
    quick = _bounds_by_colours(graph.starts, graph.later, weights)[: tree.root + 1]
    open_roots = np.flatnonzero(quick > score)
    bound, spent = score, 0
    for root in open_roots[np.argsort(-quick[open_roots], kind="stable")]:
        if quick[root] <= bound or spent > _MOST_WORK:
            return max(bound, int(quick[root]))
        bound, work = tree.bound_on_root(int(root), bound, int(quick[root]), _MOST_WORK - spent)
        spent += work + _WORK_OF_A_CALL
    return bound


@kernel
def _bounds_by_colours(
    starts: NDArray[np.int64], later: Vertices, weights: VertexWeights
) -> VertexWeights:
    """Return for each root its weight, plus that of its heaviest later neighbour of each colour.

    The vertices are coloured from the last to the first, each with the lowest colour that is free.
    """
    n = len(starts) - 1
    colour, bounds = np.zeros(n, np.int32), weights.copy()
    last_seen_by = np.full(n + 1, -1, np.int32)  # for each colour
    heaviest = np.zeros(n + 1, np.int64)  # likewise, of that vertex's later neighbours
    for v in range(n - 1, -1, -1):
        for edge in range(starts[v], starts[v + 1]):
            c = colour[later[edge]]
            before = heaviest[c] if last_seen_by[c] == v else 0
            last_seen_by[c], heaviest[c] = v, max(before, weights[later[edge]])
            bounds[v] += heaviest[c] - before
        while last_seen_by[colour[v]] == v:
            colour[v] += 1
    return bounds
