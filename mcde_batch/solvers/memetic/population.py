"""The DE of `memetic`: mutate, cross, decode, improve, write back, select."""

import numpy as np
from numpy import int32
from numpy.typing import NDArray

from mcde_batch.solvers.exact.peeling import Peeled, Vertices
from mcde_batch.solvers.jit.bits import random_below
from mcde_batch.solvers.jit.compiling import kernel, routine, step
from mcde_batch.solvers.jit.spans import Bundle
from mcde_batch.solvers.memetic.clique import (
    FAVOURED,
    FREE,
    SIZE,
    CliqueState,
    clear,
    contains,
    copy_members,
    list_set,
    move,
    new_clique_state,
    no_vertex,
)
from mcde_batch.solvers.memetic.kicks import Complement, kick_walk, new_complement
from mcde_batch.solvers.memetic.parameters import MemeticParameters
from mcde_batch.solvers.memetic.walks import NEVER, Steps, Stream, penalty_walk, tabu_walk
from mcde_batch.solvers.simplex.grid import GRID, Weights

TABU, PENALTY, KICKS = range(3)
STEPS_AT_ONCE = 30_000
_SPARSE_DEGREE = 20  # in the complement, on average
FITNESS, STALLED, WALK = range(3)  # the rows of `members`
NOW, TURN = range(2)
_WALK_STEPS = 10_000
_KICK_STEPS = 50  # for each vertex
_STALL_LIMIT = 30  # trials without improvement before a vector starts anew


@step
def trial_vector(x: Weights, i: int, u: Weights, support: Vertices, stream: Stream) -> int:
    """Write a trial for vector i into `u`, and return the size of its support.

    The rule is DE/rand/1/bin, with negative components clipped.
    """
    size = len(x)
    r1 = (i + 1 + random_below(stream, size - 1)) % size
    r2 = r3 = i
    while r2 in (i, r1):
        r2 = random_below(stream, size)
    while r3 in (i, r1, r2):
        r3 = random_below(stream, size)
    # F is 0.5 to 0.7, in 256ths. CR, in per cent, is drawn anew for each trial.
    f, cr, count = 128 + random_below(stream, 52), random_below(stream, 100), 0
    for j in range(len(u)):
        if x[i, j] | x[r1, j] | x[r2, j]:
            mutant = x[r1, j] + (f * (x[r2, j] - x[r3, j]) >> 8)
            u[j] = mutant if random_below(stream, 100) < cr else x[i, j]
            support[count] = j
            count += u[j] > 0
    return count


@routine
def add(clique: CliqueState, v: int) -> None:
    move(clique, v, no_vertex(clique))


@step
def decode(clique: CliqueState, u: Weights, support: Vertices, count: int, stream: Stream) -> None:
    """Build a clique greedily from a trial: heaviest vertex first, and equals in random order."""
    for k in range(count):
        other = random_below(stream, k + 1)
        support[k], support[other] = support[other], support[k]
    while count:
        # A trial mixes four vectors of equal weights, so it has few distinct ones.
        heaviest, rest = 0, 0
        for k in range(count):
            heaviest = max(heaviest, u[support[k]])
        for k in range(count):
            v = support[k]
            if u[v] < heaviest:
                support[rest] = v
                rest += 1
            elif clique.counts[SIZE] == 0 or contains(clique.sets[FREE], v):
                add(clique, v)
        count = rest


@step
def start_trial(
    x: Weights,
    i: int,
    vectors: Vertices,
    clique: CliqueState,
    tabu_until: Steps,
    stream: Stream,
    use_de: bool,
) -> None:
    """Make the clique a maximal one that a trial for vector i decodes to, or else a random one."""
    u, support = vectors[0], vectors[1]
    clear(clique)
    if use_de:
        decode(clique, u, support, trial_vector(x, i, u, support, stream), stream)
    if clique.counts[SIZE] == 0:
        add(clique, random_below(stream, x.shape[1]))
    while True:
        count = list_set(clique, FREE, tabu_until, NEVER)
        if count == 0:
            break
        add(clique, clique.listed[random_below(stream, count)])


@step
def select(
    x: Weights, members: NDArray[np.int64], i: int, found: Vertices, size: int, score: int
) -> None:
    """Write a trial's clique back as vector i, unless it is worse. Give up one that stalls.

    A clique's objective rises with its score, so comparing scores compares objectives.
    """
    fitness, stalled = members[FITNESS], members[STALLED]
    stalled[i] = 0 if score > fitness[i] else stalled[i] + 1
    if score >= fitness[i]:
        fitness[i] = score
        for j in range(x.shape[1]):
            x[i, j] = 0
        for k in range(size):
            x[i, found[k]] = GRID // size
    if stalled[i] >= _STALL_LIMIT:
        fitness[i] = 0


@kernel
def evolve(
    x: Weights,
    members: NDArray[np.int64],
    vectors: Vertices,
    memories: Steps,
    clocks: Steps,
    clique: CliqueState,
    complement: Complement,
    stream: Stream,
    use_de: bool,
    record: int,
    budget: int,
) -> tuple[int, int]:
    """Make trials until one beats `record`. Returns the last one's size, and the steps taken."""
    fitness, walks, found = members[FITNESS], members[WALK], vectors[2]
    tabu_until, penalty, pace, n = memories[0], memories[1], clocks[2:], x.shape[1]
    start = now = clocks[NOW]
    size = 0
    while size <= record and now - start < min(budget, STEPS_AT_ONCE):
        i = clocks[TURN] = (clocks[TURN] + 1) % len(x)
        start_trial(x, i, vectors, clique, tabu_until, stream, use_de and fitness[i] > 0)
        now += clique.counts[SIZE]

        end = min(now + (_KICK_STEPS * n if walks[i] == KICKS else _WALK_STEPS), start + budget)
        if walks[i] == TABU:
            size, now = tabu_walk(clique, tabu_until, stream, found, record, now, end)
        elif walks[i] == PENALTY:
            size, now = penalty_walk(
                clique, tabu_until, penalty, pace, stream, found, record, now, end
            )
        else:
            size = copy_members(clique, found)
            size, now = kick_walk(complement, stream, found, size, record, now, end)
        select(x, members, i, found, size, size)
    clocks[NOW] = now
    return size, now - start


def new_clocks() -> Steps:
    """Return NOW and TURN before the first trial, and then the `pace` of the penalty walk."""
    return np.array([0, -1, 0, 2], np.int64)


class Population:
    """A population on the subgraph that some vertices, in order, induce."""

    def __init__(
        self, peeled: Peeled, vertices: Vertices, parameters: MemeticParameters, stream: Stream
    ) -> None:
        n, clique = len(vertices), new_clique_state(peeled, vertices)
        clique.sets[FAVOURED] = -1
        degree = int(np.bitwise_count(clique.non_adjacent.view(np.uint32)).sum()) / n
        sparse = degree <= min(_SPARSE_DEGREE, n / 20)
        walks: tuple[int, ...]
        if sparse:
            walks = (KICKS, KICKS, KICKS, TABU)
        elif degree < n / 5:
            walks = (TABU, TABU, TABU, PENALTY)  # climbing afresh to a large clique is slow
        else:
            walks = (TABU, PENALTY)
        members = np.zeros((3, parameters.np), np.int64)
        members[WALK] = np.resize(walks, parameters.np)
        self._vertices, self._vectors = vertices, np.zeros((3, n), int32)
        self._state = (
            np.zeros((parameters.np, n), int32),
            members,
            self._vectors,
            np.zeros((2, n), np.int64),
            new_clocks(),
            Bundle(clique),
            Bundle(new_complement(clique.non_adjacent[: n if sparse else 0])),
            stream,
            parameters.evolve,
        )

    def evolve(self, record: int, budget: int) -> tuple[Vertices | None, int]:
        """Work briefly. Return a clique larger than `record`, if any, and the steps taken."""
        size, steps = evolve(*self._state, record, budget)
        return (self._vertices[self._vectors[2, :size]] if size > record else None), steps
