"""The Euclidean projection onto the simplex, on the integer grid.

The nearest point to v is max(v − τ, 0), for the threshold τ at which that sums to 1. Here τ is
the largest whole number that leaves at least GRID, so every way of finding it agrees.
"""

import numpy as np
from numpy.typing import NDArray

from mcde_batch.solvers.simplex.grid import GRID, Weights


def threshold(v: Weights) -> NDArray[np.int32]:
    """Return the τ by which each row is projected onto the simplex.

    τ = max over m of ⌊(the sum of the m largest − GRID) / m⌋, for each row.
    """
    largest_first = -np.sort(-v, axis=1)
    excess = np.cumsum(largest_first, axis=1, dtype=np.int64) - GRID
    return (excess // np.arange(1, v.shape[1] + 1)).max(axis=1, keepdims=True).astype(np.int32)
