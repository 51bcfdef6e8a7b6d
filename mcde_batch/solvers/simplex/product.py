"""Ax for one vector with few non-zero components, compiled: add up those vertices' rows of A."""

from typing import NamedTuple

import numpy as np
from numpy import int32, int64
from numpy.typing import NDArray

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.jit.bits import lowest_bit
from mcde_batch.solvers.jit.compiling import routine, step
from mcde_batch.solvers.jit.lanes import (
    cast,
    lane_bits,
    lanes_of_bits,
    load,
    smaller,
    store,
    where,
)
from mcde_batch.solvers.simplex.grid import WIDTH, Weights

_FEW = 1 / 32  # below this share of a row, a list of its entries is quicker and smaller than bits


class Neighbours(NamedTuple):
    """The adjacency matrix in its quickest form: lists of edges or of non-edges, or else bits."""

    indptr: NDArray[int64]
    indices: NDArray[int32]
    listed: int  # 1 if the lists hold the edges, and −1 if they hold the non-edges
    bits: NDArray[int64]  # bit b of [w, v] says that v is adjacent to 64·w + b


def lists_of(graph: Graph, listed: int = 1) -> Neighbours:
    """Return the graph as adjacency lists. `listed` is −1 if it is the complement."""
    return Neighbours(graph.indptr, graph.indices, listed, np.zeros((0, 0), int64))


def neighbours_of(graph: Graph) -> Neighbours:
    """Return the graph in the form that multiplies fastest at its density."""
    n = graph.vertices
    density = 2 * graph.edges / max(n * (n - 1), 1)
    if density < _FEW:
        return lists_of(graph)
    if 1 - density < _FEW:
        return lists_of(graph.complement(), listed=-1)
    packed = np.zeros((n, -(-n // 64) * 8), np.uint8)
    packed[:, : -(-n // 8)] = np.packbits(graph.dense(), axis=1, bitorder="little")
    return lists_of(graph)._replace(bits=packed.view("<i8").T.astype(int64, order="C"))


@step
def list_above(listed: NDArray[int32], x: Weights, floor: int, runs: int) -> int:
    """List the j with x_j > floor, among the first `runs` runs of 16, and return how many."""
    count = 0
    for first in range(0, runs, 4):
        word = 0
        for k in range(first, smaller(first + 4, runs)):
            word |= lane_bits(load(x, k) > floor) << WIDTH * (k - first)
        while word:
            listed[count] = WIDTH * first + lowest_bit(word)
            count += 1
            word &= word - 1
    return count


@routine
def multiply(ax: Weights, support: NDArray[int32], x: Weights, graph: Neighbours, runs: int) -> int:
    """ax ← Ax. Lists the vertices that have weight in `support`, and returns how many."""
    count = list_above(support, x, 0, runs)
    if len(graph.bits) == 0:
        # From the non-edges, (Ax)_j is Σx − x_j less the weight on j's non-neighbours.
        weight = 0
        for s in range(count):
            weight += x[support[s]]
        for k in range(runs):
            store(ax, k, weight - load(x, k) if graph.listed < 0 else cast(0, int32))
        for s in range(count):
            v = support[s]
            for entry in range(graph.indptr[v], graph.indptr[v + 1]):
                ax[graph.indices[entry]] += graph.listed * x[v]
    for w in range(len(graph.bits)):
        words = graph.bits[w]
        a = b = c = d = cast(0, int32)  # 64 components of Ax, kept in registers
        for s in range(count):
            word, x_v = words[support[s]], x[support[s]]
            a = where(lanes_of_bits(word), a + x_v, a)
            b = where(lanes_of_bits(word >> 16), b + x_v, b)
            c = where(lanes_of_bits(word >> 32), c + x_v, c)
            d = where(lanes_of_bits(word >> 48), d + x_v, d)
        store(ax, 4 * w, a)
        store(ax, 4 * w + 1, b)
        store(ax, 4 * w + 2, c)
        store(ax, 4 * w + 3, d)
    return count
