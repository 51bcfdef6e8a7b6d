"""What the weighted walks share: the weight of the clique in hand, and the best clique of a walk.

All arithmetic is in whole numbers, so the largest weights stay exact.
"""

from typing import NamedTuple, Self

import numpy as np

from mcde_batch.solvers.exact.peeling import Vertices
from mcde_batch.solvers.exact.weighted.peeling import VertexWeights
from mcde_batch.solvers.jit.compiling import routine, step
from mcde_batch.solvers.memetic.clique import CliqueState, conflicting_member, copy_members, move

# The places in `totals`: the weight of the clique in hand, and the weight and the size of `found`.
HELD, BEST, BEST_SIZE = range(3)
LISTED_IN_A_STEP = 32  # vertices whose gain is worked out in about the time of a move


class Walker(NamedTuple):
    """What a weighted walk needs beside its `CliqueState`."""

    weights: VertexWeights  # with a last 0, for `no_vertex`
    totals: VertexWeights
    found: Vertices
    rival: Vertices  # for each vertex, the non-neighbour that was last seen to keep it out
    by_merit: Vertices  # first those that weigh most for each vertex that they keep out
    # The moves of one kick, so that it can be undone.
    entered: Vertices
    left: Vertices

    @classmethod
    def of(cls, weights: VertexWeights, clique: CliqueState) -> Self:
        n = len(weights)
        found, entered, left = np.zeros((3, n + 1), np.int32)
        rival = np.full(n, n, np.int32)
        kept_out = np.bitwise_count(clique.non_adjacent[:n].view(np.uint32)).sum(axis=1)
        by_merit = np.argsort(-weights / (kept_out + 1), kind="stable").astype(np.int32)
        totals = np.zeros(3, np.int64)
        return cls(np.append(weights, 0), totals, found, rival, by_merit, entered, left)


@routine
def weighted_move(clique: CliqueState, walker: Walker, enters: int, leaves: int) -> None:
    """Add one vertex and remove another, either of which may be `no_vertex`."""
    walker.totals[HELD] += walker.weights[enters] - walker.weights[leaves]
    move(clique, enters, leaves)


@step
def keep_if_best(clique: CliqueState, walker: Walker) -> bool:
    """Copy the clique into `found` if it is the heaviest of this walk, and say whether it is."""
    is_best = walker.totals[HELD] > walker.totals[BEST]
    if is_best:
        walker.totals[BEST] = walker.totals[HELD]
        walker.totals[BEST_SIZE] = copy_members(clique, walker.found)
    return bool(is_best)


@step
def rival_of(clique: CliqueState, walker: Walker, v: int) -> int:
    """Return the one member that is not adjacent to v, which must be in NEAR."""
    if clique.place[walker.rival[v]] < 0:
        walker.rival[v] = conflicting_member(clique, v)
    return int(walker.rival[v])


@step
def list_if_best(clique: CliqueState, v: int, gain: int, most: int, ties: int) -> tuple[int, int]:
    """Keep the vertices of the highest gain at the start of `listed`.

    `most` is that gain so far, and `ties` their number. Return both, with v taken into account.
    """
    ties = 0 if gain > most else ties
    clique.listed[ties] = v
    return max(most, gain), ties + (gain >= most)
