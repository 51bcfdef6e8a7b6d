"""Branch and bound on bitsets, bounded by greedy colouring.

Every clique lies among the later neighbours of its first vertex in the peeling order, its root.
The search takes one root at a time, so its memory follows the degeneracy and not V². It counts
work instead of time, and can be paused anywhere.
"""

import numpy as np
from numpy.typing import NDArray

from mcde_batch.solvers.exact.peeling import Peeled, Vertices
from mcde_batch.solvers.jit.bits import lowest_bit
from mcde_batch.solvers.jit.compiling import kernel, step

Words = NDArray[np.int64]
_ROOT, _DEPTH, _SIZE, _COUNT, _ROOT_WORK = range(5)
_IDLE = -1
_NODE_WORK = 8  # for a coloured vertex, beside one for each word that it touches


class Prover:
    """Tries to beat a clique, or to show that none does. A unit of work is about a nanosecond."""

    def __init__(self, peeled: Peeled) -> None:
        n, most = len(peeled.core), int(peeled.core[-1]) + 1
        words = -(-most // 64)
        self._peeled = peeled
        self._settled = np.zeros(n, np.bool_)
        self._state = np.array([n - 1, _IDLE, 0, 0, 0], np.int64)
        # Zeroed pages cost nothing until they are touched, and most of these never are.
        self._arrays = (
            np.full(n, -1, np.int32),
            np.zeros((4, most + 2), np.int32),
            np.zeros((most * (most + 1) // 2 + 1, 2), np.int16),
            np.zeros(most * words, np.int64),
            np.zeros((most + 3) * words, np.int64),
        )
        self.skipped = False

    @property
    def root(self) -> int:
        """The root in hand; negative once all have been settled or skipped."""
        return int(self._state[_ROOT])

    @property
    def proved(self) -> bool:
        return self.root < 0 and not self.skipped

    @property
    def work_on_root(self) -> int:
        return int(self._state[_ROOT_WORK])

    def advance(self, size: int, work: int) -> tuple[Vertices | None, int]:
        """Look for a clique of more than `size`. Return it, if any, and the work done."""
        self._state[_SIZE] = size
        done = _search(*self._peeled[1:], self._settled, self._state, *self._arrays, work)
        found = self._state[_SIZE]
        return (self._arrays[1][3, :found].copy() if found > size else None), done

    def skip_root(self) -> None:
        """Give up on the present root. There is no proof until it has been returned to."""
        self._state[:] = self.root - 1, _IDLE, 0, 0, 0
        self.skipped = True

    def return_to_skipped(self) -> None:
        """Start again from the last root, to search those that are not settled."""
        self._state[:] = len(self._settled) - 1, _IDLE, 0, 0, 0
        self.skipped = False


@step
def _colour(
    rows: Words, sets: Words, words: int, depth: int, need: int, stack: NDArray[np.int16], top: int
) -> tuple[int, int]:
    """Colour the candidates, and push those that get colour `need` or more: only they can help."""
    own, coloured, colour, first = (depth + 2) * words, 0, 0, 0
    for w in range(words):
        sets[w] = sets[own + w]
    while True:
        while first < words and not sets[first]:
            first += 1
        if first == words:
            return top, coloured * (words + _NODE_WORK)
        colour += 1
        for w in range(first, words):
            sets[words + w] = sets[w]
        for w in range(first, words):
            open_bits = sets[words + w]
            while open_bits:
                bit = lowest_bit(open_bits)
                v = 64 * w + bit
                sets[w] &= ~(1 << bit)
                open_bits &= (open_bits - 1) & ~rows[v * words + w]
                x = w + 1
                while x < words:
                    sets[words + x] &= ~rows[v * words + x]
                    x += 1
                stack[top, 0], stack[top, 1] = v, colour
                top += colour >= need
                coloured += 1


@step
def _open_root(
    root: int,
    starts: Words,
    later: Vertices,
    local: Vertices,
    members: Vertices,
    rows: Words,
    sets: Words,
) -> int:
    """Build the bit matrix of the root's later neighbours, all of them candidates."""
    count, work = starts[root + 1] - starts[root], 0
    words = (count + 63) // 64
    # The deepest vertices come first, which gives the colouring its fewest colours.
    for k in range(count):
        members[k] = later[starts[root + 1] - 1 - k]
        local[members[k]] = k
    for k in range(count * words):
        rows[k] = 0
    for w in range(words):
        sets[2 * words + w] = 0
    for k in range(count):
        sets[2 * words + (k >> 6)] |= 1 << (k & 63)
        for e in range(starts[members[k]], starts[members[k] + 1]):
            j = local[later[e]]
            if j >= 0:
                rows[k * words + (j >> 6)] |= 1 << (j & 63)
                rows[j * words + (k >> 6)] |= 1 << (k & 63)
        work += 2 * (starts[members[k] + 1] - starts[members[k]]) + words + _NODE_WORK
    for k in range(count):
        local[members[k]] = -1
    return work


@kernel
def _search(
    core: Vertices,
    starts: NDArray[np.int64],
    later: Vertices,
    settled: NDArray[np.bool_],
    state: NDArray[np.int64],
    local: Vertices,
    lists: Vertices,
    stack: NDArray[np.int16],
    rows: Words,
    sets: Words,
    budget: int,
) -> int:
    """Run until the budget is spent, a larger clique is found, or no root is left."""
    members, chosen, tops, answer = lists[0], lists[1], lists[2], lists[3]
    root, depth, size, count = state[_ROOT], state[_DEPTH], state[_SIZE], state[_COUNT]
    words, work, root_start = (count + 63) // 64, 0, -state[_ROOT_WORK]
    while work < budget and root >= 0 and size == state[_SIZE]:
        if depth == _IDLE:
            count, work = starts[root + 1] - starts[root], work + 2
            root_start = work
            if core[root] < size:
                root = -1  # nor can any earlier root do better
                continue
            if settled[root] or count < size:
                root -= 1
                continue
            words = (count + 63) // 64
            work += _open_root(root, starts, later, local, members, rows, sets)
            depth = 0
        elif tops[depth + 1] == tops[depth] or depth + 1 + stack[tops[depth + 1] - 1, 1] <= size:
            depth -= 1
            if depth == _IDLE:
                settled[root] = True
                root -= 1
            continue
        else:
            tops[depth + 1] -= 1
            v = chosen[depth] = stack[tops[depth + 1], 0]
            own = (depth + 2) * words
            sets[own + v // 64] &= ~(1 << v % 64)
            for w in range(words):
                sets[own + words + w] = sets[own + w] & rows[v * words + w]
            depth += 1

        tops[depth + 1], spent = _colour(rows, sets, words, depth, size - depth, stack, tops[depth])
        work += spent + _NODE_WORK
        if spent == 0 and depth + 1 > size:
            size, answer[depth] = depth + 1, root
            for k in range(depth):
                answer[k] = members[chosen[k]]
    state[_ROOT], state[_DEPTH], state[_SIZE], state[_COUNT] = root, depth, size, count
    state[_ROOT_WORK] = 0 if depth == _IDLE else work - root_start
    return work
