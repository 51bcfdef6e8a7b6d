"""A clique under local search, with each vertex's count of the members that it is not adjacent to.

The counts are kept in bit planes: plane p holds bit p of 512 counts in one SIMD value. A move
adds one row of the complement's bit matrix and subtracts another, with a ripple of carries.
"""

from typing import NamedTuple

import numpy as np
from numpy import int32
from numpy.typing import NDArray

from mcde_batch.solvers.exact.peeling import Peeled, Vertices
from mcde_batch.solvers.jit.bits import count_bits, lowest_bit, nth_bit, random_below
from mcde_batch.solvers.jit.compiling import kernel, step
from mcde_batch.solvers.jit.lanes import aligned, cast, lane_bits, lane_numbers, load, store, where
from mcde_batch.solvers.simplex.grid import WIDTH

Bitset = NDArray[int32]
BLOCK = 32 * WIDTH
MOST_PLANES = 16
# The rows of `sets`: outside the clique; adjacent to all of it; to all but one; the caller's own.
OUTSIDE, FREE, NEAR, FAVOURED = range(4)
SIZE, PLANES = range(2)


class CliqueState(NamedTuple):
    """The clique that a walk holds, and for each other vertex, how many members it misses."""

    # Row v has the vertices that are not adjacent to v. A last row of zeros is `no_vertex`.
    non_adjacent: Bitset
    planes: Bitset
    sets: Bitset
    words: NDArray[np.int64]  # `sets` again, 64 bits at a time
    filled: NDArray[np.int64]  # for FREE and NEAR, a bit for each of its words that is not zero
    members: Vertices
    place: Vertices  # in `members`, or -1
    listed: Vertices  # what `list_set` wrote
    counts: NDArray[np.int64]


def new_clique_state(peeled: Peeled, vertices: Vertices) -> CliqueState:
    """Return an empty clique on the subgraph that these vertices, in order, induce."""
    n, blocks = len(vertices), -(-len(vertices) // BLOCK)
    words = blocks * WIDTH
    non_adjacent, planes, sets = aligned((n + 1, words), (blocks * MOST_PLANES, WIDTH), (4, words))
    sets[OUTSIDE] = np.packbits(np.arange(32 * words) < n, bitorder="little").view("<i4")
    non_adjacent[:n] = sets[OUTSIDE]
    _clear_edges(non_adjacent, peeled.starts, peeled.later, vertices)
    filled = np.zeros((3, -(-blocks // 4)), np.int64)
    members, place, listed = np.full((3, n + words), -1, int32)
    return CliqueState(
        non_adjacent,
        planes,
        sets,
        sets.view(np.int64),
        filled,
        members,
        place,
        listed,
        np.array([0, 1], np.int64),
    )


@kernel
def _clear_edges(
    non_adjacent: Bitset, starts: NDArray[np.int64], later: Vertices, vertices: Vertices
) -> None:
    """Clear the bits of the subgraph's edges and of the diagonal, which leaves its complement."""
    n = len(vertices)
    for i in range(n):
        non_adjacent[i, i >> 5] &= ~(1 << (i & 31))
        j = i
        for u in later[starts[vertices[i]] : starts[vertices[i] + 1]]:
            while j < n and vertices[j] < u:  # both lists are sorted
                j += 1
            if j < n and vertices[j] == u:
                non_adjacent[i, j >> 5] &= ~(1 << (j & 31))
                non_adjacent[j, i >> 5] &= ~(1 << (i & 31))


@step
def no_vertex(clique: CliqueState) -> int:
    """Return the index that stands for no vertex, which is the number of vertices."""
    return len(clique.non_adjacent) - 1


@step
def contains(bitset: Bitset, v: int) -> bool:
    return bool(bitset[v >> 5] >> (v & 31) & 1)


@step
def move(clique: CliqueState, enters: int, leaves: int) -> None:
    """Add one vertex and remove another; either may be `no_vertex`."""
    none, blocks = no_vertex(clique), clique.sets.shape[1] // WIDTH
    size = clique.counts[SIZE]
    if leaves != none:
        size -= 1
        last = clique.members[clique.place[leaves]] = clique.members[size]
        clique.place[last], clique.place[leaves] = clique.place[leaves], -1
    if enters != none:
        clique.members[size], clique.place[enters] = enters, size
        size += 1
    clique.counts[SIZE] = size
    planes = clique.counts[PLANES] = clique.counts[PLANES] + (size >> clique.counts[PLANES])

    enters_bit, leaves_bit = (enters != none) << (enters & 31), (leaves != none) << (leaves & 31)
    free_words = near_words = 0
    for b in range(blocks):
        down = load(clique.non_adjacent, leaves * blocks + b)
        carry = load(clique.non_adjacent, enters * blocks + b) ^ down
        lowest = load(clique.planes, b * MOST_PLANES) ^ carry
        store(clique.planes, b * MOST_PLANES, lowest)
        carry = carry & (lowest ^ down ^ -1)
        higher = cast(0, int32)
        p = 1
        while p < planes:
            plane = load(clique.planes, b * MOST_PLANES + p)
            store(clique.planes, b * MOST_PLANES + p, plane ^ carry)
            higher = higher | (plane ^ carry)
            carry = carry & (plane ^ down)
            p += 1

        word = lane_numbers() + b * WIDTH
        outside = load(clique.sets, OUTSIDE * blocks + b)
        outside = outside ^ where(word == enters >> 5, cast(enters_bit, int32), 0)
        outside = outside ^ where(word == leaves >> 5, cast(leaves_bit, int32), 0)
        store(clique.sets, OUTSIDE * blocks + b, outside)
        near = outside & (higher ^ -1) & lowest
        free = outside & (higher ^ -1) ^ near
        store(clique.sets, FREE * blocks + b, free)
        store(clique.sets, NEAR * blocks + b, near)
        shift = WIDTH * (b & 3)
        free_words = (free_words if shift else 0) | lane_bits(free != 0) << shift
        near_words = (near_words if shift else 0) | lane_bits(near != 0) << shift
        clique.filled[FREE, b >> 2], clique.filled[NEAR, b >> 2] = free_words, near_words


@step
def clear(clique: CliqueState) -> None:
    """Empty the clique. FREE and NEAR are right again after the next move."""
    for k in range(clique.counts[SIZE]):
        v = clique.members[k]
        clique.place[v] = -1
        clique.sets[OUTSIDE, v >> 5] |= 1 << (v & 31)
    clique.counts[SIZE] = 0
    for b in range(clique.sets.shape[1] // WIDTH):
        for p in range(clique.counts[PLANES]):
            store(clique.planes, b * MOST_PLANES + p, cast(0, int32))


@step
def pick_from_both(clique: CliqueState, first: int, second: int, stream: NDArray[np.uint64]) -> int:
    """Return a random vertex that is in both sets, or `no_vertex`. Large sets are quick too."""
    a, b, total = clique.words[first], clique.words[second], 0
    for w in range(len(a)):
        clique.listed[w] = total
        total += count_bits(a[w] & b[w])
    if total == 0:
        return no_vertex(clique)
    n, chosen = random_below(stream, total), -1
    for w in range(len(a)):
        chosen += clique.listed[w] <= n
    return 64 * chosen + nth_bit(a[chosen] & b[chosen], n - clique.listed[chosen])


@step
def list_set(clique: CliqueState, which: int, tabu_until: NDArray[np.int64], now: int) -> int:
    """Write the set's vertices that are not tabu at step `now` to `listed`. Return how many."""
    count = 0
    for group in range(clique.filled.shape[1]):
        words = clique.filled[which, group]
        while words:
            w = 64 * group + lowest_bit(words)
            words &= words - 1
            bits = clique.sets[which, w] & 0xFFFFFFFF
            while bits:
                v = clique.listed[count] = 32 * w + lowest_bit(bits)
                bits &= bits - 1
                count += tabu_until[v] <= now
    return count


@step
def conflicting_member(clique: CliqueState, v: int) -> int:
    """Return a member that is not adjacent to v, or `no_vertex`."""
    blocks, w = clique.sets.shape[1] // WIDTH, -1
    for b in range(blocks):
        inside = load(clique.sets, OUTSIDE * blocks + b) ^ -1
        words = lane_bits(load(clique.non_adjacent, v * blocks + b) & inside != 0)
        w = b * WIDTH + lowest_bit(words) if words else w
    if w < 0:
        return no_vertex(clique)
    return 32 * w + lowest_bit(clique.non_adjacent[v, w] & ~clique.sets[OUTSIDE, w])


@step
def copy_members(clique: CliqueState, target: Vertices) -> int:
    """Copy the clique's vertices into `target`, and return their number."""
    for k in range(clique.counts[SIZE]):
        target[k] = clique.members[k]
    return int(clique.counts[SIZE])
