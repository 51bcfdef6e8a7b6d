"""The value of a vector."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.simplex.grid import Weights

Values = NDArray[np.float64]


@lru_cache(maxsize=1)
def adjacency_of(graph: Graph) -> Any:
    """Return the adjacency matrix, dense where that is faster and else sparse.

    Sums stay below 2^24 where it is dense, so float32 holds them exactly.
    """
    dense = graph.vertices <= 200 or graph.vertices**2 <= 60 * graph.edges
    return graph.dense().astype(np.float32) if dense else graph.adjacency()


def multiply(x: Weights, adjacency: Any) -> NDArray[np.floating]:
    """Ax for each row x: at each vertex, the weight on its neighbours."""
    return x.astype(adjacency.dtype) @ adjacency


def objective(x: Weights, adjacency: Any) -> Values:
    """f = x'Ax / 2 (eq. 1), over (Σx)², so that rounding in `normalise` earns nothing."""
    products = np.einsum("ij,ij->i", multiply(x, adjacency), x, dtype=np.float64)
    return products / (2 * _total_squared(x))


def regularised(x: Weights, value: Values, alpha: float) -> Values:
    """x'(A + αI)x / 2 = f + α·x'x / 2: the fitness that selection compares."""
    if alpha == 0:
        return value.copy()
    squares = np.einsum("ij,ij->i", x, x, dtype=np.float64)
    return value + alpha / 2 * (squares / _total_squared(x))


def _total_squared(x: Weights) -> Values:
    total = np.maximum(x.sum(axis=1), 1).astype(np.float64)
    return total * total
