"""One node at a time, where a fault is far likelier to show than in a whole search."""

import numpy as np
import pytest
from solvers.exact.plain_search import random_matrix

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.exact.branch_and_bound import Prover
from mcde_batch.solvers.exact.orders import _in_order
from mcde_batch.solvers.exact.peeling import Peeled
from mcde_batch.solvers.exact.tree import Tree
from mcde_batch.solvers.exact.workspace import ROOT


def left_without_a_branch(matrix, room):
    """Make the graph the candidates of one node, and return those that it passes over."""
    rooted = np.pad(matrix, (1, 0), constant_values=True)
    tree = Tree(_in_order(rooted, np.arange(-1, len(matrix), dtype=np.int32)))
    space = tree._space
    space.state[ROOT] = 0
    tree.improve(room + 1, work=3)
    is_branch = np.unpackbits(space.branches.view(np.uint8), count=len(matrix), bitorder="little")
    return space.members[: len(matrix)][is_branch == 0] - 1


def coloured(matrix, room):
    """Count the vertices that so many greedy classes take, from the last vertex to the first."""
    left = np.ones(len(matrix), bool)
    for _ in range(room):
        fits = left.copy()
        while fits.any():
            v = np.flatnonzero(fits)[-1]
            left[v] = fits[v] = False
            fits &= ~matrix[v]
    return len(matrix) - left.sum()


def has_clique_above(matrix, size):
    """Ask the plain prover, which knows nothing of conflicts."""
    return Prover(Peeled.of(Graph.from_dense(matrix))).advance(size, 2**60)[0] is not None


@pytest.mark.parametrize(
    "seeds", [range(600), pytest.param(range(600, 9000), marks=pytest.mark.slow)]
)
def test_the_candidates_that_get_no_branch_hold_no_clique_above_the_room(seeds):
    spared = 0
    for seed in seeds:
        rng = np.random.default_rng(seed)
        upper = random_matrix(rng, rng.integers(20, 80), rng.uniform(0.6, 0.97))
        matrix = upper | upper.T
        for room in range(2, len(matrix) // 2, 3):
            rest = left_without_a_branch(matrix, room)
            assert not has_clique_above(matrix[np.ix_(rest, rest)], room), (seed, room)
            spared += len(rest) - coloured(matrix, room) if seed % 20 == 0 else 0
    assert spared > len(seeds) / 20  # by conflicts
