"""Two local searches by add and swap moves. Each leaves its best clique in `found`.

Both take their steps from `now` to `end`, stop early on a clique larger than `record`, and
return the size found and the step reached. Neither stops while it is still climbing: the first
clique to beat the record is often only a part of a hidden one.
"""

import numpy as np
from numpy.typing import NDArray

from mcde_batch.solvers.exact.peeling import Vertices
from mcde_batch.solvers.jit.bits import random_below
from mcde_batch.solvers.jit.compiling import routine, step
from mcde_batch.solvers.memetic.clique import (
    FAVOURED,
    FREE,
    NEAR,
    SIZE,
    CliqueState,
    clear,
    conflicting_member,
    copy_members,
    list_set,
    move,
    no_vertex,
    pick_from_both,
)

Steps = NDArray[np.int64]
Stream = NDArray[np.uint64]
ROUNDS, DELAY = range(2)
NEVER = 1 << 62  # a step by which every bar has lapsed
_SWAPS_TO_A_DROP = 128
_SWAPS_IN_A_CLIMB = 20


@routine
def tabu_walk(
    clique: CliqueState,
    tabu_until: Steps,
    stream: Stream,
    found: Vertices,
    record: int,
    now: int,
    end: int,
) -> tuple[int, int]:
    """Tabu search: add a vertex if possible, else swap one, else drop one.

    A vertex that leaves may not return for a while.
    """
    none, best = no_vertex(clique), copy_members(clique, found)
    # Random graphs like a short tenure and highly symmetric ones a long one, so each walk draws.
    tenure = 5 + random_below(stream, 12)
    rising = False
    while rising or (now < end and best <= record):
        now += 1
        enters = leaves = none
        size = clique.counts[SIZE]
        free = list_set(clique, FREE, tabu_until, NEVER if size == best else now)
        near = 0 if free else list_set(clique, NEAR, tabu_until, now)
        if free:
            enters = clique.listed[random_below(stream, free)]
        elif near and random_below(stream, _SWAPS_TO_A_DROP):
            enters = clique.listed[random_below(stream, near)]
            leaves = conflicting_member(clique, enters)
            tabu_until[leaves] = now + tenure + random_below(stream, near + 4)
        elif size:
            leaves = clique.members[random_below(stream, size)]
            tabu_until[leaves] = now + tenure
        move(clique, enters, leaves)
        rising = clique.counts[SIZE] > best
        if rising:
            best = copy_members(clique, found)
    return best, now


@step
def _least_penalised(
    clique: CliqueState, which: int, penalty: Steps, tabu_until: Steps, now: int, stream: Stream
) -> int:
    """Return a random one of the set's allowed vertices with the least penalty, or `no_vertex`."""
    # Early in a climb there are hundreds of candidates, and nearly always one without a penalty.
    favoured = pick_from_both(clique, which, FAVOURED, stream)
    if favoured != no_vertex(clique) and tabu_until[favoured] <= now:
        return favoured
    least, ties = NEVER, 0
    for k in range(list_set(clique, which, tabu_until, now)):
        v = clique.listed[k]
        ties = 0 if penalty[v] < least else ties
        least = min(least, penalty[v])
        clique.listed[ties] = v
        ties += penalty[v] == least
    return int(clique.listed[random_below(stream, ties)]) if ties else no_vertex(clique)


@step
def _penalise(clique: CliqueState, penalty: Steps, pace: Steps) -> None:
    """Raise the penalty of the clique's members.

    Now and then every penalty is lowered, so that about 3 in 4 vertices have one.
    """
    for k in range(clique.counts[SIZE]):
        v = clique.members[k]
        penalty[v] += 1
        clique.sets[FAVOURED, v >> 5] &= ~(1 << (v & 31))
    pace[ROUNDS] += 1
    if pace[ROUNDS] >= pace[DELAY]:
        n, owing = no_vertex(clique), 0
        for v in range(n):
            owing += penalty[v] > 0
            penalty[v] = max(penalty[v] - 1, 0)
            clique.sets[FAVOURED, v >> 5] |= (penalty[v] == 0) << (v & 31)
        pace[ROUNDS], pace[DELAY] = 0, max(1, pace[DELAY] + (1 if 4 * owing < 3 * n else -1))


@routine
def penalty_walk(
    clique: CliqueState,
    tabu_until: Steps,
    penalty: Steps,
    pace: Steps,
    stream: Stream,
    found: Vertices,
    record: int,
    now: int,
    end: int,
) -> tuple[int, int]:
    """Climb again and again, through the vertices that have been in the fewest cliques of late.

    This is Pullan and Hoos's dynamic local search. It finds cliques that hide among vertices of
    low degree, which every greedy choice passes over.
    """
    none, best = no_vertex(clique), copy_members(clique, found)
    swaps, newest = 0, random_below(stream, none)
    rising = False
    while rising or (now < end and best <= record):
        now += 1
        leaves = none
        enters = _least_penalised(clique, FREE, penalty, tabu_until, NEVER, stream)
        if enters == none and swaps < _SWAPS_IN_A_CLIMB:
            enters = _least_penalised(clique, NEAR, penalty, tabu_until, now, stream)
            if enters != none:
                leaves = conflicting_member(clique, enters)
                tabu_until[leaves] = now + _SWAPS_IN_A_CLIMB - swaps
                swaps += 1
        if enters == none:
            _penalise(clique, penalty, pace)
            clear(clique)
            swaps, enters = 0, newest if random_below(stream, 8) else random_below(stream, none)
        newest = enters
        move(clique, enters, leaves)
        rising = clique.counts[SIZE] > best
        if rising:
            best = copy_members(clique, found)
    return best, now
