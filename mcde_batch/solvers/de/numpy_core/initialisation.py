"""Drawing new vectors."""

import numpy as np

from mcde_batch.solvers.de import draws
from mcde_batch.solvers.de.draws import Bits
from mcde_batch.solvers.de.settings import Settings
from mcde_batch.solvers.simplex.grid import Weights, normalise


def initialise(keys: Bits, n: int, settings: Settings) -> Weights:
    """Draw a new random vector for each key.

    x_j = u_j, or u_j³² if sparse, for uniform u_j; then scaled onto the simplex (step 1).
    """
    shift = draws.initial_shift(n)
    x = (draws.draw_many(keys, 0, n) >> shift).astype(np.int32) + 1
    if settings.sparse:
        # Relative to the largest, so that some weight is left. Below ¼ the power rounds to 0.
        u = x.astype(np.float32) / x.max(axis=1, keepdims=True).astype(np.float32)
        u = np.maximum(u, np.float32(0.25))
        for _ in range(5):
            u = u * u
        x = (u * np.float32(1 << 32 - shift)).astype(np.int32)
    return normalise(x)
