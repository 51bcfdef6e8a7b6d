"""From the population to a mutant for each vector of a block, and the mutant's repair."""

from numpy import float32, float64, int32
from numpy.typing import NDArray

from mcde_batch.solvers.de import draws
from mcde_batch.solvers.de.numba_core.draws import below, between, draw
from mcde_batch.solvers.de.numba_core.state import SPARE, Now, State
from mcde_batch.solvers.de.settings import REFLECT, Settings
from mcde_batch.solvers.de.strategies import BEST, PBEST, X
from mcde_batch.solvers.jit.compiling import routine, step
from mcde_batch.solvers.jit.lanes import (
    Lanes,
    cast,
    lane_bits,
    larger,
    load,
    smaller,
    store,
    where,
)
from mcde_batch.solvers.jit.transposing import transpose_tile
from mcde_batch.solvers.simplex.grid import GRID, WIDTH, Weights


@step
def donors(
    lanes: Weights, keys: Lanes, i: Lanes, count: int, size: int, archived: int, places: int
) -> None:
    """Store `count` rows of `parents` for each i, different from each other and from i.

    The last may also fall in the archive, which starts at row `places`.
    """
    for k in range(count):
        others = size - 1 + (archived if k == count - 1 else 0)
        r = below(draw(keys, draws.DONORS[k]), others - k)
        # Step over the indices that are taken, which the spare rows hold in rising order.
        for m in range(k):
            r += cast(r >= load(lanes, SPARE + m), int32)
        row = r + cast(r >= i, int32)
        store(lanes, k, where(row < size, row, row + (places - size)))
        for m in range(k):
            taken = load(lanes, SPARE + m)
            store(lanes, SPARE + m, smaller(taken, r))
            r = larger(taken, r)
        store(lanes, SPARE + k, r)


@step
def choose_roles(
    lanes: Weights, keys: Lanes, i: Lanes, order: NDArray[int32], now: Now, settings: Settings
) -> None:
    """For each role in the strategy, store which row of `parents` plays it in each mutant."""
    size = now.size
    donors(lanes, keys, i, settings.donors, size, now.archived, len(order))
    store(lanes, X, i)
    store(lanes, BEST, cast(order[0], int32))
    if settings.uses_pbest:
        p = between(draw(keys, draws.ELITE_SHARE), settings.p_low, settings.p_step)
        elite = smaller(larger(cast(p * size + 0.5, int32), 2), size)
        store(lanes, PBEST, below(draw(keys, draws.ELITE), elite))
        for lane in range(WIDTH):
            lanes[PBEST, lane] = order[lanes[PBEST, lane]]


@routine
def mutate(state: State, block: int, settings: Settings) -> None:
    """u ← v = base + F·(plus − minus) + F·(plus_2 − minus_2), then clipped or reflected.

    It makes a tile at a time: 16 components of the 16 mutants. Until the tile is turned round, a
    lane is a component, not a vector.
    """
    x, lanes, factors, tile = state.parents, state.lanes[block], state.factors[block], state.tile
    two, reflect = settings.plus_2 != settings.minus_2, settings.repair == REFLECT
    base, plus, minus = lanes[settings.base], lanes[settings.plus], lanes[settings.minus]
    plus_2, minus_2 = lanes[settings.plus_2], lanes[settings.minus_2]
    for run in range(x.shape[1] // WIDTH):
        for lane in range(WIDTH):
            difference = load(x[plus[lane]], run) - load(x[minus[lane]], run)
            if two:
                difference += load(x[plus_2[lane]], run) - load(x[minus_2[lane]], run)
            v = load(x[base[lane]], run) + cast(factors[lane] * cast(difference, float32), int32)
            store(tile, lane, larger(v, 0 - v) if reflect else larger(v, 0))
        transpose_tile(tile, (0, 0), state.u, (run * WIDTH, 0))


@routine
def project(v: Weights, n: int) -> None:
    """v ← max(v − τ, 0) for a block of clipped mutants.

    Newton's method finds τ from below: raise it by the excess over GRID, shared among the
    components that are still above it.
    """
    tau = cast(0, int32)
    while True:
        excess, above = cast(-GRID, int32), cast(0, int32)
        for j in range(n):
            rest = larger(load(v, j) - tau, 0)
            excess += rest
            above += smaller(rest, 1)
        rise = cast(cast(larger(excess, 0), float64) / cast(larger(above, 1), float64), int32)
        if not lane_bits(rise > 0):
            break
        tau += rise
    for j in range(n):
        store(v, j, larger(load(v, j) - tau, 0))
