"""Local search for very dense graphs, on the sparse complement, where a clique is independent.

Swaps drown there in plateaus. A kick forces a vertex in, evicts its neighbours, and refills the
room that they leave; a kick that loses ground is mostly undone. Its cost follows the degrees in
the complement, not the number of vertices.
"""

from typing import NamedTuple

import numpy as np
from numpy import int32
from numpy.typing import NDArray

from mcde_batch.solvers.exact.peeling import Vertices
from mcde_batch.solvers.jit.bits import random_below
from mcde_batch.solvers.jit.compiling import routine, step
from mcde_batch.solvers.memetic.clique import Bitset

_ARCS_IN_A_STEP = 24


class Complement(NamedTuple):
    """The non-edges as lists, in which a clique is an independent set, and room for a walk."""

    starts: NDArray[np.int64]
    arcs: Vertices
    blockers: Vertices  # each vertex's neighbours in the set, and for a member, -1
    evicted: Vertices
    added: Vertices
    waiting: Vertices


def new_complement(non_adjacent: Bitset) -> Complement:
    """List the non-edges of a bit matrix. An empty one gives a mere placeholder."""
    rows = [
        np.flatnonzero(np.unpackbits(row.view(np.uint8), bitorder="little")) for row in non_adjacent
    ]
    starts = np.cumsum([0, *map(len, rows)], dtype=np.int64)
    arcs = np.concatenate([np.empty(0, int32), *rows]).astype(int32)
    return Complement(starts, arcs, *np.zeros((4, len(rows) + 1), int32))


@step
def _add_vertex(graph: Complement, v: int) -> int:
    """Put v into the set, where it blocks its neighbours. Return the work that took."""
    graph.blockers[v] = -1
    for a in range(graph.starts[v], graph.starts[v + 1]):
        graph.blockers[graph.arcs[a]] += 1
    return int(graph.starts[v + 1] - graph.starts[v])


@step
def _remove_vertex(graph: Complement, v: int, waiting: int) -> int:
    """Take v out of the set, queue the vertices that it freed, and return how many now wait."""
    graph.blockers[v] = 0
    for a in range(graph.starts[v], graph.starts[v + 1]):
        u = graph.waiting[waiting] = graph.arcs[a]
        graph.blockers[u] -= 1
        waiting += graph.blockers[u] == 0
    return waiting


@routine
def kick_walk(
    graph: Complement,
    stream: NDArray[np.uint64],
    found: Vertices,
    size: int,
    record: int,
    now: int,
    end: int,
) -> tuple[int, int]:
    """Search by kicks from the first `size` vertices of `found`, and leave the best clique there.

    Return its size, and the step reached.
    """
    n, best, work = len(graph.starts) - 1, size, 0
    for v in range(n):
        graph.blockers[v] = 0
    for k in range(size):
        _add_vertex(graph, found[k])
    # No one temperature suits every graph, so each walk draws its own.
    odds = 16 << random_below(stream, 8)

    while now + work // _ARCS_IN_A_STEP < end and best <= record and len(graph.arcs):
        work += 8
        v = graph.arcs[random_below(stream, len(graph.arcs))]
        if graph.blockers[v] < 0:
            continue
        evicted = waiting = 0
        for a in range(graph.starts[v], graph.starts[v + 1]):
            u = graph.evicted[evicted] = graph.arcs[a]
            evicted += graph.blockers[u] < 0
        for k in range(evicted):
            u = graph.evicted[k]
            waiting = _remove_vertex(graph, u, waiting)
            work += graph.starts[u + 1] - graph.starts[u]
        work += 2 * _add_vertex(graph, v)
        graph.added[0], added = v, 1
        while waiting:
            k = random_below(stream, waiting)
            waiting -= 1
            u, graph.waiting[k] = graph.waiting[k], graph.waiting[waiting]
            if graph.blockers[u] == 0:
                work += _add_vertex(graph, u)
                graph.added[added] = u
                added += 1

        loss = evicted - added
        while loss > 0 and random_below(stream, odds) == 0:
            loss -= 1
        if loss > 0:
            for k in range(added):
                _remove_vertex(graph, graph.added[k], 0)
            for k in range(evicted):
                work += 2 * _add_vertex(graph, graph.evicted[k])
            continue
        size += added - evicted
        if size > best:
            best = 0
            for u in range(n):
                if graph.blockers[u] < 0:
                    found[best] = u
                    best += 1
    return best, now + 1 + work // _ARCS_IN_A_STEP
