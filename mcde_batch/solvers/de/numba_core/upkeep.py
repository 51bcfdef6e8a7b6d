"""What is done once a generation, to the population as a whole."""

from numpy import float64
from numpy.typing import NDArray

from mcde_batch.solvers.de import draws
from mcde_batch.solvers.de import settings as rules
from mcde_batch.solvers.de.numba_core.draws import below, draw, vector_keys
from mcde_batch.solvers.de.numba_core.ranking import rank
from mcde_batch.solvers.de.numba_core.state import (
    CHANGED,
    FITNESS,
    SPARE,
    STALLED,
    VALUE,
    Now,
    State,
)
from mcde_batch.solvers.de.settings import Settings
from mcde_batch.solvers.jit.compiling import routine, step
from mcde_batch.solvers.jit.lanes import lane_bits, lane_numbers, load, smaller, store
from mcde_batch.solvers.simplex.curve import BIN_STARTS
from mcde_batch.solvers.simplex.grid import WIDTH, Weights

planned_size, archive_capacity = step(rules.planned_size), step(rules.archive_capacity)


@step
def highest_above(scores: NDArray[float64], size: int, floor: float) -> int:
    """Return the first vector with the highest score, or −1 if none is above the floor."""
    winner = -1
    for block in range(-(-size // WIDTH)):
        if lane_bits(load(scores, block) > floor):
            for i in range(block * WIDTH, smaller(block * WIDTH + WIDTH, size)):
                if scores[i] > floor:
                    winner, floor = i, scores[i]
    return winner


@step
def remember_best(state: State, now: Now) -> None:
    """Keep the vector of the highest plain value, since a restart can destroy it."""
    i = highest_above(state.scores[VALUE], now.size, now.best_objective)
    if i >= 0:
        now.best_objective = state.scores[VALUE, i]
        for j in range(now.n):
            state.best[j] = state.blocks[i // WIDTH, j, i % WIDTH]
        while now.evaluations >= BIN_STARTS[now.bin + 1]:
            now.bin += 1
        state.curve[now.bin, 0], state.curve[now.bin, 1] = now.evaluations, now.best_objective


@step
def restart_is_due(state: State, now: Now, settings: Settings) -> bool:
    """Whether the best has not improved for `restart` generations. If so, stall every vector."""
    if settings.restart == rules.UNLIMITED:
        return False
    i = highest_above(state.scores[FITNESS], now.size, now.peak)
    now.stagnant += 1
    if i >= 0:
        now.peak, now.stagnant = state.scores[FITNESS, i], 0
    if now.stagnant < settings.restart:
        return False
    for i in range(now.size):
        state.traits[STALLED, i] = settings.limit
    now.peak = -1.0
    return True


@routine
def shrink(state: State, now: Now, settings: Settings) -> None:
    """Drop the least fit. Survivors from beyond the new end move into the gaps."""
    if now.size == settings.final_np:
        return
    size = planned_size(settings, now.generation, now.evaluations)
    if size >= now.size:
        return
    blocks, scores, traits, dropped = state.blocks, state.scores, state.traits, -2.0
    rank(state.order, now.size - size, scores[FITNESS], now.size, True)
    for k in range(now.size - size):
        scores[FITNESS, state.order[k]] = dropped
    survivor = size
    for gap in range(size):
        if scores[FITNESS, gap] == dropped:
            while scores[FITNESS, survivor] == dropped:
                survivor += 1
            for j in range(now.n):
                blocks[gap // WIDTH, j, gap % WIDTH] = blocks[
                    survivor // WIDTH, j, survivor % WIDTH
                ]
            for row in range(len(scores)):
                scores[row, gap] = scores[row, survivor]
            for row in range(len(traits)):
                traits[row, gap] = traits[row, survivor]
            traits[CHANGED, gap] = 1
            survivor += 1
    now.size = size


@step
def copy_row(rows: Weights, source: int, target: int) -> None:
    for run in range(rows.shape[1] // WIDTH):
        store(rows[target], run, load(rows[source], run))


@routine
def cut_archive(state: State, now: Now, settings: Settings) -> None:
    """Drop archived vectors at random until the rest fit. The last moves into each gap."""
    start, excess = len(state.order), now.archived - archive_capacity(settings, now.size)
    for turn in range(excess):
        if turn % WIDTH == 0:
            bits = draw(vector_keys(now, draws.ARCHIVE, lane_numbers() + turn), 0)
            store(state.lanes, SPARE, below(bits, now.archived - lane_numbers()))
        now.archived -= 1
        copy_row(state.parents, start + now.archived, start + state.lanes[0, SPARE, turn % WIDTH])
