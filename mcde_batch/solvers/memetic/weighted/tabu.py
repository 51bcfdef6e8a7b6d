"""Tabu search for a heavy clique, with the three kinds of move of Wu, Hao and Glover (2012)."""

from mcde_batch.solvers.jit.bits import random_below
from mcde_batch.solvers.jit.compiling import routine, step
from mcde_batch.solvers.memetic.clique import FREE, NEAR, SIZE, CliqueState, list_set, no_vertex
from mcde_batch.solvers.memetic.walks import NEVER, Steps, Stream
from mcde_batch.solvers.memetic.weighted.walker import (
    BEST,
    HELD,
    LISTED_IN_A_STEP,
    Walker,
    keep_if_best,
    list_if_best,
    rival_of,
    weighted_move,
)

_STALLS_TO_A_DROP = 100


@routine
def tabu_walk(
    clique: CliqueState,
    walker: Walker,
    tabu_until: Steps,
    stream: Stream,
    record: int,
    now: int,
    end: int,
) -> int:
    """Make the addition, swap or drop that gains most, or else loses least.

    A vertex that leaves may not return for a while. The walk takes its steps from `now` to `end`,
    or to a peak that is heavier than `record`, and returns the step reached.
    """
    none = no_vertex(clique)
    # No one tenure suits every graph, so each walk draws its own.
    tenure, listed, rising = 2 + random_below(stream, 12), 0, False
    while rising or (now + listed // LISTED_IN_A_STEP < end and walker.totals[BEST] <= record):
        now += 1
        is_at_best = walker.totals[HELD] == walker.totals[BEST]
        free = list_set(clique, FREE, tabu_until, NEVER if is_at_best else now)
        enters, gain = _best_of_listed(clique, walker, free, FREE, stream)
        near = list_set(clique, NEAR, tabu_until, now)
        swaps_in, gain_of_swap = _best_of_listed(clique, walker, near, NEAR, stream)
        listed += free + near
        leaves = none
        if gain_of_swap > gain:
            enters, leaves, gain = swaps_in, rival_of(clique, walker, swaps_in), gain_of_swap
        if gain <= 0 and clique.counts[SIZE]:
            lightest = _lightest_member(clique, walker, stream)
            if random_below(stream, _STALLS_TO_A_DROP) == 0:  # which breaks any cycle
                enters, leaves = none, clique.members[random_below(stream, clique.counts[SIZE])]
            elif -walker.weights[lightest] > gain:
                enters, leaves = none, lightest
        if leaves != none:
            tabu_until[leaves] = now + tenure + (enters != none) * random_below(stream, near + 1)
        weighted_move(clique, walker, enters, leaves)
        rising = keep_if_best(clique, walker)
    return now + listed // LISTED_IN_A_STEP


@step
def _best_of_listed(
    clique: CliqueState, walker: Walker, count: int, which: int, stream: Stream
) -> tuple[int, int]:
    """Return a random one of the listed vertices of FREE or NEAR that gain most, and its gain."""
    most, ties = -NEVER, 0
    for k in range(count):
        v = clique.listed[k]
        loss = walker.weights[rival_of(clique, walker, v)] if which == NEAR else 0
        most, ties = list_if_best(clique, v, walker.weights[v] - loss, most, ties)
    return (int(clique.listed[random_below(stream, ties)]) if ties else no_vertex(clique)), most


@step
def _lightest_member(clique: CliqueState, walker: Walker, stream: Stream) -> int:
    """Return a random one of the lightest members."""
    most, ties = -NEVER, 0
    for k in range(clique.counts[SIZE]):
        v = clique.members[k]
        most, ties = list_if_best(clique, v, -walker.weights[v], most, ties)
    return int(clique.listed[random_below(stream, ties)])
