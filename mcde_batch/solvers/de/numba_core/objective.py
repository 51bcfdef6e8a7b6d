"""The value of each vector of a block.

Components that are zero in the whole block are not skipped: too few are to pay for the test.
"""

from numpy import float64, int32, int64
from numpy.typing import NDArray

from mcde_batch.solvers.de.numba_core.blocks import sum_of
from mcde_batch.solvers.jit.compiling import routine, step
from mcde_batch.solvers.jit.lanes import Lanes, cast, in_order, larger, load, load_at, products
from mcde_batch.solvers.simplex.grid import Weights
from mcde_batch.solvers.simplex.sums import GROUP, Sums
from mcde_batch.solvers.simplex.weighted import LEAST_DIVISOR


@step
def add_terms(x: Weights, sums: Sums, piece: int) -> Lanes:
    """Return the sum of the weights that one piece of `sums` lists."""
    total, t = cast(0, int32), sums.starts[piece]
    while t != sums.starts[piece + 1]:
        for k in range(GROUP):
            total += load_at(x, sums.terms[t + k])
        t += GROUP
    return total


@step
def over_total_squared(products: Lanes, total: Lanes) -> Lanes:
    divisor = cast(larger(total, 1), float64)
    return cast(in_order(products), float64) / (divisor * divisor)


@routine
def objective(x: Weights, sums: Sums) -> Lanes:
    """f = Σ x_i·x_j over the edges (eq. 1), over (Σx)², by the recipe in `simplex/sums.py`."""
    running, value, n = cast(0, int32), cast(0, int64), len(sums.subtract)
    for j in range(n):
        terms = add_terms(x, sums, j)
        value += products(load(x, j), running - terms if sums.subtract[j] else terms)
        running += load(x, j)
    for piece in range(len(sums.owners)):
        j = sums.owners[piece]
        product = products(load(x, j), add_terms(x, sums, n + piece))
        value = value - product if sums.subtract[j] else value + product
    return over_total_squared(value, running)


@step
def regularised(x: Weights, n: int, value: Lanes, alpha: float) -> Lanes:
    """x'(A + αI)x / 2 = f + α·x'x / 2: the fitness that selection compares."""
    if alpha == 0:
        return value
    squares = cast(0, int64)
    for j in range(n):
        squares += products(load(x, j), load(x, j))
    return value + alpha / 2 * over_total_squared(squares, sum_of(x, n))


@routine
def weighted(x: Weights, n: int, f: Lanes, roots: NDArray[float64]) -> Lanes:
    """h = (s·x)² / (1 − 2f), from the plain or the regularised value f."""
    s_x = cast(0, float64)
    for j in range(n):
        s_x += cast(load(x, j), float64) * roots[j]
    mean_root = s_x / cast(larger(sum_of(x, n), 1), float64)
    return mean_root * mean_root / larger(1 - 2 * f, LEAST_DIVISOR)
