"""Mixing each vector of a block with its mutant."""

from numpy import int32

from mcde_batch.solvers.de import draws
from mcde_batch.solvers.de.numba_core.blocks import normalise, normalised, scale_for, sum_of
from mcde_batch.solvers.de.numba_core.draws import below, draw
from mcde_batch.solvers.de.settings import EXPONENTIAL, Settings
from mcde_batch.solvers.jit.compiling import routine, step
from mcde_batch.solvers.jit.lanes import Lanes, cast, lane_bits, load, store, where
from mcde_batch.solvers.simplex.grid import Weights


@step
def further_components(keys: Lanes, n: int, cr: Lanes) -> Lanes:
    """Count the components that exponential crossover takes after its first.

    Those are the draws that pass with probability CR, up to the first that fails.
    """
    further, passing, pair = cast(0, int32), cr > 0, 0
    while lane_bits(passing) and 2 * pair < n:
        bits = draw(keys, draws.CROSSOVER + pair)
        for half in range(2):
            passing = passing & ((bits >> 16 * half & 0xFFFF) < cr)
            further += cast(passing, int32)
        pair += 1
    return further


@routine
def crossover(u: Weights, x: Weights, keys: Lanes, n: int, cr: Lanes, settings: Settings) -> Lanes:
    """u_j = v_j where crossed, else x_j (eq. 3). u holds the mutants, and then the trials.

    Returns where both had any weight.
    """
    mutant_total, trial_total = sum_of(u, n), cast(0, int32)
    scale, forced = scale_for(mutant_total), below(draw(keys, draws.FORCED), n)
    if settings.crossover == EXPONENTIAL:
        last = forced + further_components(keys, n, cr)
        for j in range(n):
            crossed = ((j >= forced) & (last >= j)) | (last >= j + n)
            component = where(crossed, normalised(load(u, j), scale), load(x, j))
            store(u, j, component)
            trial_total += component
    else:
        for pair in range((n + 1) >> 1):
            bits = draw(keys, draws.CROSSOVER + pair)
            for half in range(2):
                j = 2 * pair + half
                kept = ((bits >> 16 * half & 0xFFFF) >= cr) & (forced != j)
                component = where(kept, load(x, j), normalised(load(u, j), scale))
                store(u, j, component)
                trial_total += component
    normalise(u, trial_total, n)
    return (mutant_total > 0) & (trial_total > 0)
