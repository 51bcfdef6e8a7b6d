"""Drawing new vectors."""

from numpy import float32, int32

from mcde_batch.solvers.de.numba_core.blocks import normalise, sum_of
from mcde_batch.solvers.de.numba_core.draws import draw
from mcde_batch.solvers.de.numba_core.state import Now
from mcde_batch.solvers.de.settings import Settings
from mcde_batch.solvers.jit.compiling import routine
from mcde_batch.solvers.jit.lanes import Lanes, cast, larger, load, store
from mcde_batch.solvers.simplex.grid import Weights


@routine
def initialise(x: Weights, keys: Lanes, now: Now, settings: Settings) -> None:
    """Fill a block with new random vectors.

    x_j = u_j, or u_j³² if sparse, for uniform u_j; then scaled onto the simplex (step 1).
    """
    n, shift, largest = now.n, now.shift, cast(0, int32)
    for j in range(n):
        component = (draw(keys, j) >> shift) + 1
        store(x, j, component)
        largest = larger(largest, component)
    if settings.sparse:
        for j in range(n):
            u = larger(cast(load(x, j), float32) / cast(largest, float32), 0.25)
            for _ in range(5):
                u = u * u
            store(x, j, cast(u * (1 << 32 - shift), int32))
    normalise(x, sum_of(x, n), n)
