"""From a point of the simplex to a clique, by the step in Motzkin and Straus's proof."""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.contract import Backend
from mcde_batch.solvers.simplex.grid import Weights
from mcde_batch.solvers.simplex.weighted import Floats, roots_of

Integers = NDArray[np.int64]


class _Decoding(NamedTuple):
    """A graph, a vector, and zeros to work in."""

    indptr: Integers
    indices: NDArray[np.int32]
    roots: Floats  # s = √w, or empty without weights
    order: Integers  # in which vertices are added at the end
    x: Integers
    ax: Integers
    clique: Integers
    inside: Integers  # for each vertex, its neighbours in some set


def decode(graph: Graph, x: Weights, backend: Backend = "numba") -> tuple[int, ...]:
    """Return a maximal clique of at least 1 / (1 - 2 f(x)) vertices, or of weight h(x) or more."""
    order = _heaviest_first(graph) if graph.is_weighted else np.arange(len(x), dtype=np.int64)
    zeros = np.zeros((3, len(x)), np.int64)
    work = _Decoding(
        graph.indptr, graph.indices, roots_of(graph), order, x.astype(np.int64), *zeros
    )
    (_compiled_decode() if backend == "numba" else _decode)(work)
    return tuple(work.x.nonzero()[0].tolist())


@lru_cache(maxsize=2)
def _heaviest_first(graph: Graph) -> Integers:
    assert graph.weights is not None
    return np.argsort(-graph.weights, kind="stable")


def _add_to_neighbours(values: Integers, work: _Decoding, v: int, amount: int) -> None:
    values[work.indices[work.indptr[v] : work.indptr[v + 1]]] += amount


def _add_to_neighbours_in_a_loop(values: Integers, work: _Decoding, v: int, amount: int) -> None:
    for k in range(work.indptr[v], work.indptr[v + 1]):
        values[work.indices[k]] += amount


@cache
def _compiled_decode() -> Callable[[_Decoding], None]:
    """Return `_decode` as compiled by Numba, or as it is if Numba's JIT is disabled."""
    import numba

    from mcde_batch.solvers.jit.compiling import kernel, stand_in
    from mcde_batch.solvers.jit.spans import Bundle

    if numba.config.DISABLE_JIT:  # as when a user debugs a solver; only kernels can read a Bundle
        return _decode
    stand_in(_add_to_neighbours_in_a_loop, for_function=_add_to_neighbours)
    compiled = kernel(_decode)
    return lambda work: compiled(Bundle(work))


def _decode(work: _Decoding) -> None:
    """Leave mass in x on the clique alone. One source serves both backends."""
    x, ax, clique, inside, n = work.x, work.ax, work.clique, work.inside, len(work.x)
    s, is_weighted = work.roots, len(work.roots) > 0
    for v in range(n):
        if x[v]:
            _add_to_neighbours(ax, work, v, x[v])

    # With weights, h = (s·x)² / divisor, where the divisor is (Σx)² − x'Ax.
    s_x, total, divisor = 0.0, 0, 0
    for v in range(len(s)):
        s_x += s[v] * x[v]
        total += x[v]
        divisor -= x[v] * ax[v]
    divisor += total * total

    # The vertices before v that still have mass are a clique. Each that is not adjacent to v meets
    # it, and one takes the mass of both: the one that leaves f, or h, higher. Along that move f is
    # linear and h is convex, so neither falls.
    size = 0
    for v in range(n):
        if not x[v]:
            continue
        _add_to_neighbours(inside, work, v, 1)
        kept = 0
        for k in range(size):
            u = clique[k]
            if x[v] and not inside[u]:
                u_wins = ax[u] >= ax[v]
                if is_weighted:
                    s_gap, ax_gap = s[u] - s[v], 2 * (ax[u] - ax[v])
                    s_u, divisor_u = s_x + x[v] * s_gap, divisor - x[v] * ax_gap
                    s_v, divisor_v = s_x - x[u] * s_gap, divisor + x[u] * ax_gap
                    u_wins = s_u * s_u / divisor_u >= s_v * s_v / divisor_v
                    s_x, divisor = (s_u, divisor_u) if u_wins else (s_v, divisor_v)
                winner, loser = (u, v) if u_wins else (v, u)
                _add_to_neighbours(ax, work, winner, x[loser])
                _add_to_neighbours(ax, work, loser, -x[loser])
                x[winner] += x[loser]
                x[loser] = 0
            if x[u]:
                clique[kept] = u
                kept += 1
        size = kept
        _add_to_neighbours(inside, work, v, -1)
        if x[v]:
            clique[size] = v
            size += 1

    # Make it maximal: the heaviest vertex first, and of equals the lowest.
    for k in range(size):
        _add_to_neighbours(inside, work, clique[k], 1)
    for k in range(n):
        v = work.order[k]
        if inside[v] == size:
            x[v] = 1
            size += 1
            _add_to_neighbours(inside, work, v, 1)
