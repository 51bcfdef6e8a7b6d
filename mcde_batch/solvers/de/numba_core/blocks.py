"""Normalising, copying and turning round a block of 16 vectors."""

from numpy import float32, int32

from mcde_batch.solvers.jit.compiling import routine, step
from mcde_batch.solvers.jit.lanes import Lanes, cast, larger, load, store
from mcde_batch.solvers.jit.transposing import transpose_tile
from mcde_batch.solvers.simplex.grid import GRID, WIDTH, Weights


@step
def scale_for(total: Lanes) -> Lanes:
    """Return the factor that makes a vector with this total sum to GRID."""
    return GRID / cast(larger(total, 1), float32)


@step
def normalised(component: Lanes, scale: Lanes) -> Lanes:
    """Multiply a component by the factor from `scale_for`, and round it to a whole number."""
    return cast(cast(component, float32) * scale + 0.5, int32)


@step
def sum_of(x: Weights, n: int) -> Lanes:
    """Return the sum of each vector's components."""
    total = cast(0, int32)
    for j in range(n):
        total += load(x, j)
    return total


@routine
def normalise(x: Weights, total: Lanes, n: int) -> None:
    """Scale each vector of the block, whose sums are `total`, to sum to GRID."""
    scale = scale_for(total)
    for j in range(n):
        store(x, j, normalised(load(x, j), scale))


@routine
def to_rows(x: Weights, rows: Weights, first: int) -> None:
    """Copy the block's vectors into 16 rows, from the `first` on."""
    for j in range(0, rows.shape[1], WIDTH):
        transpose_tile(x, (j, 0), rows, (first, j))
