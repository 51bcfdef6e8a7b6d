"""The DE of `memetic` with the weighted walks. Trials and selection are those of any graph."""

import numpy as np
from numpy.typing import NDArray

from mcde_batch.solvers.exact.peeling import Peeled, Vertices
from mcde_batch.solvers.exact.weighted.peeling import WeightedPeeled
from mcde_batch.solvers.jit.compiling import kernel, step
from mcde_batch.solvers.jit.spans import Bundle
from mcde_batch.solvers.memetic.clique import (
    FAVOURED,
    SIZE,
    CliqueState,
    copy_members,
    new_clique_state,
)
from mcde_batch.solvers.memetic.parameters import MemeticParameters
from mcde_batch.solvers.memetic.population import (
    FITNESS,
    KICKS,
    NOW,
    PENALTY,
    STEPS_AT_ONCE,
    TABU,
    TURN,
    WALK,
    Population,
    new_clocks,
    select,
    start_trial,
)
from mcde_batch.solvers.memetic.walks import NEVER, Steps, Stream, penalty_walk
from mcde_batch.solvers.memetic.weighted.kicks import kick_walk
from mcde_batch.solvers.memetic.weighted.tabu import tabu_walk
from mcde_batch.solvers.memetic.weighted.walker import BEST, BEST_SIZE, HELD, Walker

_WALKS = (TABU, KICKS, TABU, KICKS, TABU, KICKS, TABU, PENALTY)
_WALK_STEPS = 10_000


@step
def _weigh_found(walker: Walker, size: int) -> None:
    """Make the first `size` vertices of `found` the best clique of the walk."""
    walker.totals[BEST], walker.totals[BEST_SIZE] = 0, size
    for k in range(size):
        walker.totals[BEST] += walker.weights[walker.found[k]]


@kernel
def _evolve(
    x: NDArray[np.int32],
    members: NDArray[np.int64],
    vectors: Vertices,
    memories: Steps,
    clocks: Steps,
    clique: CliqueState,
    walker: Walker,
    stream: Stream,
    use_de: bool,
    record: int,
    budget: int,
) -> int:
    """Make trials until one beats `record`. Leave the last in `found`, and return the steps."""
    fitness, walks, totals = members[FITNESS], members[WALK], walker.totals
    tabu_until, penalty, pace = memories[0], memories[1], clocks[2:]
    start = now = clocks[NOW]
    totals[BEST] = 0
    while totals[BEST] <= record and now - start < min(budget, STEPS_AT_ONCE):
        i = clocks[TURN] = (clocks[TURN] + 1) % len(x)
        start_trial(x, i, vectors, clique, tabu_until, stream, use_de and fitness[i] > 0)
        now += clique.counts[SIZE]
        _weigh_found(walker, copy_members(clique, walker.found))
        totals[HELD] = totals[BEST]

        end = min(now + _WALK_STEPS, start + budget)
        if walks[i] == TABU:
            now = tabu_walk(clique, walker, tabu_until, stream, record, now, end)
        elif walks[i] == KICKS:
            now = kick_walk(clique, walker, stream, record, now, end)
        elif totals[BEST] <= record:
            # This walk ignores the weights. A hidden clique stands out by its size.
            size, now = penalty_walk(
                clique, tabu_until, penalty, pace, stream, walker.found, NEVER, now, end
            )
            _weigh_found(walker, size)
        select(x, members, i, walker.found, totals[BEST_SIZE], totals[BEST])
    clocks[NOW] = now
    return now - start


class WeightedPopulation:
    """A population on the subgraph that some vertices, in order, induce."""

    def __init__(
        self,
        peeled: WeightedPeeled,
        vertices: Vertices,
        parameters: MemeticParameters,
        stream: Stream,
    ) -> None:
        n, clique = len(vertices), new_clique_state(peeled.edges, vertices)
        clique.sets[FAVOURED] = -1
        members = np.zeros((3, parameters.np), np.int64)
        members[WALK] = np.resize(_WALKS, parameters.np)
        self._vertices, self._walker = vertices, Walker.of(peeled.weights[vertices], clique)
        self._state = (
            np.zeros((parameters.np, n), np.int32),
            members,
            np.zeros((2, n), np.int32),
            np.zeros((2, n), np.int64),
            new_clocks(),
            Bundle(clique),
            Bundle(self._walker),
            stream,
            parameters.evolve,
        )

    def evolve(self, record: int, budget: int) -> tuple[Vertices | None, int]:
        """Work briefly. Return a clique heavier than `record`, if any, and the steps taken."""
        steps, totals = _evolve(*self._state, record, budget), self._walker.totals
        found = self._vertices[self._walker.found[: totals[BEST_SIZE]]]
        return (found if totals[BEST] > record else None), steps


def new_population(
    peeled: Peeled | WeightedPeeled,
    vertices: Vertices,
    parameters: MemeticParameters,
    stream: Stream,
) -> Population | WeightedPopulation:
    """Return the population that suits the graph."""
    if isinstance(peeled, Peeled):
        return Population(peeled, vertices, parameters, stream)
    return WeightedPopulation(peeled, vertices, parameters, stream)
