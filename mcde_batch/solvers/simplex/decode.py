"""From a point of the simplex to a clique, by the step in Motzkin and Straus's proof."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.contract import Backend
from mcde_batch.solvers.simplex.grid import Weights

Integers = NDArray[np.int64]


def decode(graph: Graph, x: Weights, backend: Backend = "numba") -> tuple[int, ...]:
    """Return a maximal clique of at least 1 / (1 - 2 f(x)) vertices."""
    function = _compiled() if backend == "numba" else _decode
    weights, work = x.astype(np.int64), np.zeros((4, len(x)), np.int64)
    function(graph.indptr, graph.indices, weights, *work)
    return tuple(weights.nonzero()[0].tolist())


def _add_around(values: Any, indptr: Any, indices: Any, v: int, amount: int) -> None:
    values[indices[indptr[v] : indptr[v + 1]]] += amount


@cache
def _compiled() -> Callable[..., None]:
    from numba.extending import overload

    from mcde_batch.solvers.jit.compiling import kernel

    def as_a_loop(values: Any, indptr: Any, indices: Any, v: int, amount: int) -> None:
        for k in range(indptr[v], indptr[v + 1]):
            values[indices[k]] += amount

    overload(_add_around, strict=False)(lambda values, indptr, indices, v, amount: as_a_loop)
    return kernel(_decode)


def _decode(
    indptr: Integers,
    indices: NDArray[np.int32],
    x: Integers,
    ax: Integers,
    clique: Integers,
    beside: Integers,
    neighbours_inside: Integers,
) -> None:
    """Leave weight in x on the clique alone. The arrays after x are zeros, to work in.

    One source serves both backends.
    """
    n = len(x)
    for v in range(n):
        if x[v]:
            _add_around(ax, indptr, indices, v, x[v])

    # The vertices before v that still have weight are a clique. Each that is not adjacent to v
    # meets it, and the one with the smaller (Ax) entry hands over its weight: f never falls.
    size = 0
    for v in range(n):
        if not x[v]:
            continue
        _add_around(beside, indptr, indices, v, 1)
        kept = 0
        for k in range(size):
            u = clique[k]
            if x[v] and not beside[u]:
                winner, loser = (u, v) if ax[u] >= ax[v] else (v, u)
                _add_around(ax, indptr, indices, winner, x[loser])
                _add_around(ax, indptr, indices, loser, -x[loser])
                x[winner] += x[loser]
                x[loser] = 0
            if x[u]:
                clique[kept] = u
                kept += 1
        size = kept
        _add_around(beside, indptr, indices, v, -1)
        if x[v]:
            clique[size] = v
            size += 1

    # Make it maximal, lowest vertex first.
    for k in range(size):
        _add_around(neighbours_inside, indptr, indices, clique[k], 1)
    for v in range(n):
        if neighbours_inside[v] == size:
            x[v] = 1
            size += 1
            _add_around(neighbours_inside, indptr, indices, v, 1)
