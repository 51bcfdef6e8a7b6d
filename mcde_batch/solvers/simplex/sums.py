"""A recipe for x'Ax that needs few additions.

The compiled core sums, for each vertex j, the weights of its neighbours before j. Where most of
those vertices are neighbours, it is cheaper to subtract the others from the running total.
On a large dense graph the terms are also cut into pieces, taken tile by tile, so that the
weights that they read stay in the first-level cache. The sums are exact, so neither choice
changes a result.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.simplex.grid import WIDTH

GROUP = 4  # terms are added so many at a time; a piece's last group is filled up with zeros
_TILE = 320  # vertices: 20 kB of weights
_LEAST_PIECE = 16  # terms, on average, for tiles to be worth their extra products


class Sums(NamedTuple):
    """For each vertex, which weights to add up. The objective's kernels follow it."""

    starts: NDArray[np.int64]  # of each piece's terms. Piece j is vertex j's first, or only, one.
    terms: NDArray[np.uint32]  # offsets into a block, in which row V is zero
    subtract: NDArray[np.bool_]  # j's terms are the earlier vertices that it is not adjacent to
    owners: NDArray[np.uint32]  # the vertex of each further piece


@lru_cache(maxsize=4)
def sums_of(graph: Graph) -> Sums:
    """Work out which weights the kernels add up for each vertex, to compute x'Ax."""
    n = graph.vertices
    owners, columns, subtract = _terms(graph)
    tiled = n > 2 * _TILE and len(columns) * _TILE >= _LEAST_PIECE * n * n / 2
    pieces = owners + (columns // _TILE * np.int64(n) if tiled else 0)
    order = np.argsort(pieces, kind="stable")
    counts = np.bincount(pieces, minlength=n)
    further = n + np.flatnonzero(counts[n:])
    counts = np.concatenate([counts[:n], counts[further]])
    starts = np.concatenate([[0], np.cumsum(-(-counts // GROUP) * GROUP)])
    padding_before = starts[:-1] - np.cumsum(counts) + counts
    terms = np.full(starts[-1], n, np.uint32)
    terms[np.arange(len(order)) + np.repeat(padding_before, counts)] = columns[order]
    offsets = terms * np.uint32(WIDTH)
    return Sums(starts.astype(np.int64), offsets, subtract, (further % n).astype(np.uint32))


def _terms(graph: Graph) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.bool_]]:
    """Return each term's owner and the earlier vertex that it names, and who subtracts."""
    rows = np.repeat(np.arange(graph.vertices, dtype=np.int32), graph.degrees)
    earlier = graph.indices < rows
    counts = np.bincount(rows[earlier], minlength=graph.vertices)
    subtract = 2 * counts > np.arange(graph.vertices)
    added = earlier & ~subtract[rows]
    owners, columns = [rows[added]], [graph.indices[added]]
    for j in np.flatnonzero(subtract).tolist():
        missing = np.ones(j, bool)
        missing[graph.neighbours(j)[: counts[j]]] = False
        columns.append(np.flatnonzero(missing).astype(np.int32))
        owners.append(np.full(j - counts[j], j, np.int32))
    return np.concatenate(owners), np.concatenate(columns), subtract
