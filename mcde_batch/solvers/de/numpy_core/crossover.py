"""Mixing each vector with its mutant."""

import numpy as np
from numpy.typing import NDArray

from mcde_batch.solvers.de import draws
from mcde_batch.solvers.de.draws import Bits, below, draw
from mcde_batch.solvers.de.settings import EXPONENTIAL, Settings
from mcde_batch.solvers.simplex.grid import Weights, normalise


def crossover_mask(
    keys: Bits, n: int, cr: NDArray[np.int64], settings: Settings
) -> NDArray[np.bool_]:
    """Say which components each trial takes from its mutant.

    Binomial: one at random, and each other with probability CR (eq. 3). Exponential: one at
    random, and then each next, wrapping round, until a draw with probability CR fails.
    """
    bits = draws.draw_many(keys, draws.CROSSOVER, (n + 1) // 2)
    sixteen_bits_each = np.ascontiguousarray(bits, "<u4").view("<u2")[:, :n]
    passed = sixteen_bits_each < cr[:, None]
    forced = below(draw(keys, draws.FORCED), n)
    if settings.crossover == EXPONENTIAL:
        further = np.logical_and.accumulate(passed, axis=1).sum(axis=1)
        return (np.arange(n) - forced[:, None]) % n <= further[:, None]
    passed[np.arange(len(keys)), forced] = True
    return passed


def crossover(
    x: Weights, v: Weights, keys: Bits, cr: NDArray[np.int64], settings: Settings
) -> Weights:
    """u_j = v_j where crossed, else x_j. The mutant and the trial are each normalised."""
    return normalise(np.where(crossover_mask(keys, x.shape[1], cr, settings), normalise(v), x))
