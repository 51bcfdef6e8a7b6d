"""Choosing the candidates that a node must branch on, by reasoning over colour classes.

A node has *room* for r more vertices: with r or fewer, its clique would not beat the best. So any
set of candidates that holds no clique of r + 1 can be left to the branches on the others. Two
arguments make that set large.

1. Colouring. A *class* is an independent set, so a clique has at most one of its vertices. So r
   classes hold no clique of r + 1.
2. Conflicts. A further vertex v is a class by itself. If some classes, v's among them, cannot all
   have a vertex in one clique, they are a *conflict*. Every clique misses one of them, so the new
   class adds nothing to the bound:  classes − conflicts = r.

Conflicts may share classes, as long as no missed class is counted twice. So each conflict has one
*excuse*, which any one of its classes may use in place of a vertex. A later conflict must hold
however the earlier excuses are used. By induction, every clique then misses a class of its own for
each conflict.

This is the MaxSAT reasoning of Li and Quan (2010), used to shrink the set of branches as in Li,
Jiang and Manyà (2017). There a class is a soft clause, and an excuse is a relaxation variable.
"""

from mcde_batch.solvers.exact.workspace import (
    CANDIDATES,
    IN_CLASSES,
    MOST_CONFLICTS,
    OPEN,
    WORK,
    Counts,
    Workspace,
)
from mcde_batch.solvers.jit.bits import count_bits, lowest_bit
from mcde_batch.solvers.jit.compiling import routine, step

_NONE = -1
_SETTLED = 1 << 30  # as a class's options: it has made its choice, and cannot run out
_VERTEX_WORK = 4  # beside one for each word that is touched


@routine
def choose_branches(space: Workspace, words: int, depth: int, room: int) -> None:
    """Leave in `branches` some candidates, without which the rest hold no clique above `room`."""
    branches, candidates = depth * words, (CANDIDATES + depth) * words
    count = 0
    for w in range(words):
        count += count_bits(space.sets[candidates + w])
    for w in range(words):  # too few candidates cannot overfill the room
        space.branches[branches + w] = space.sets[candidates + w] if count > room else 0
    if count <= room or room <= 0 or not _colour(space, words, branches, room):
        return
    for w in range(words):
        in_classes = space.sets[candidates + w] & ~space.branches[branches + w]
        space.sets[IN_CLASSES * words + w] = in_classes
    conflicts = 0
    for w in range(words):
        untried = space.branches[branches + w]
        while untried and conflicts < MOST_CONFLICTS:
            bit = lowest_bit(untried)
            untried &= untried - 1
            classes = room + conflicts
            emptied = _propagate(space, words, classes, 64 * w + bit)
            if emptied != _NONE:
                _add_conflict(space, words, classes, conflicts, 64 * w + bit, emptied)
                space.branches[branches + w] &= ~(1 << bit)
                conflicts += 1


@step
def _colour(space: Workspace, words: int, branches: int, room: int) -> bool:
    """Move vertices from `branches` into `room` classes, and return whether any is left.

    Each class takes, in order, every vertex that has no neighbour in it yet.
    """
    fitting, first, coloured = OPEN * words, 0, 0
    for colour in range(room + 1):
        while first < words and not space.branches[branches + first]:
            first += 1
        if first == words or colour == room:
            break
        for w in range(words):
            space.sets[fitting + w] = space.branches[branches + w]
            space.classes[colour * words + w] = 0
        count = 0
        for w in range(first, words):
            fits, taken = space.sets[fitting + w], 0
            while fits:
                v = 64 * w + lowest_bit(fits)
                taken |= fits & -fits
                fits &= (fits - 1) & ~space.rows[v * words + w]
                for x in range(w + 1, words):
                    space.sets[fitting + x] &= ~space.rows[v * words + x]
                space.class_of[v] = colour
                count += 1
            space.classes[colour * words + w] = taken
            space.branches[branches + w] &= ~taken
        space.options[colour], space.excuses[colour] = count, 0
        coloured += count
    space.state[WORK] += coloured * (words + _VERTEX_WORK)
    return first < words


@step
def _propagate(space: Workspace, words: int, classes: int, v: int) -> int:
    """Suppose that v is in a clique that misses no class. Return a class that is left no option.

    This is unit propagation. A class with one option left must take it. A vertex rules out all that
    are not its neighbours, and an excuse cannot be used again. Return _NONE if nothing more
    follows.
    """
    possible, waiting = OPEN * words, 0
    for w in range(words):
        space.sets[possible + w] = space.sets[IN_CLASSES * words + w]
    for c in range(classes):
        space.options_left[c], space.excuses_left[c] = space.options[c], space.excuses[c]
        space.queue[waiting] = c
        waiting += space.options[c] == 1
    emptied, waiting = _take_vertex(space, words, v, classes, waiting)
    done = 0
    while emptied == _NONE and done < waiting:
        c = space.queue[done]
        done += 1
        space.options_left[c] = _SETTLED
        if space.excuses_left[c]:
            emptied, waiting = _take_excuse(space, lowest_bit(space.excuses_left[c]), c, waiting)
        else:
            w = 0
            while not space.classes[c * words + w] & space.sets[possible + w]:
                w += 1
            u = 64 * w + lowest_bit(space.classes[c * words + w] & space.sets[possible + w])
            emptied, waiting = _take_vertex(space, words, u, c, waiting)
    space.state[WORK] += classes + (done + 2) * (2 * words + 6 * _VERTEX_WORK)
    return emptied


@step
def _take_vertex(space: Workspace, words: int, u: int, c: int, waiting: int) -> tuple[int, int]:
    """Let class c choose u. Return a class that this empties, if any, and the queue's length."""
    possible = OPEN * words
    space.excluded_by[u] = c
    for w in range(words):
        excluded = space.sets[possible + w] & ~space.rows[u * words + w]
        space.sets[possible + w] ^= excluded
        while excluded:
            x = 64 * w + lowest_bit(excluded)
            excluded &= excluded - 1
            space.excluded_by[x], other = c, space.class_of[x]
            left = space.options_left[other] = space.options_left[other] - 1
            if left == 0:
                return other, waiting
            space.queue[waiting] = other
            waiting += left == 1
    return _NONE, waiting


@step
def _take_excuse(space: Workspace, conflict: int, c: int, waiting: int) -> tuple[int, int]:
    """Let class c use this conflict's excuse. Return as `_take_vertex` does."""
    space.excuse_used_by[conflict] = c
    for k in range(1, 1 + space.conflicts[conflict, 0]):
        other = space.conflicts[conflict, k]
        if other != c:
            space.excuses_left[other] &= ~(1 << conflict)
            left = space.options_left[other] = space.options_left[other] - 1
            if left == 0:
                return other, waiting
            space.queue[waiting] = other
            waiting += left == 1
    return _NONE, waiting


@step
def _add_conflict(
    space: Workspace, words: int, own: int, conflict: int, v: int, emptied: int
) -> None:
    """Make v the class `own`, and give a new excuse to the classes that its failure rests on.

    Those are the class that was emptied and, again and again, each whose choice took an option from
    one that is listed already.
    """
    listed = space.conflicts[conflict]
    listed[0], listed[1], listed[2] = 2, own, emptied
    space.is_listed[own] = space.is_listed[emptied] = 1
    explained = 1
    while explained < listed[0]:
        explained += 1
        c = listed[explained]
        for w in range(words):
            gone = space.classes[c * words + w] & ~space.sets[OPEN * words + w]
            while gone:
                _list_class(space, listed, space.excluded_by[64 * w + lowest_bit(gone)])
                gone &= gone - 1
        used = space.excuses[c] & ~space.excuses_left[c]
        while used:
            _list_class(space, listed, space.excuse_used_by[lowest_bit(used)])
            used &= used - 1

    for w in range(words):
        space.classes[own * words + w] = 0
    space.classes[own * words + (v >> 6)] = 1 << (v & 63)
    space.sets[IN_CLASSES * words + (v >> 6)] |= 1 << (v & 63)
    space.class_of[v], space.options[own], space.excuses[own] = own, 1, 0
    for k in range(1, 1 + listed[0]):
        c = listed[k]
        space.options[c] += 1
        space.excuses[c] |= 1 << conflict
        space.is_listed[c] = 0
    space.state[WORK] += listed[0] * (words + 4 * _VERTEX_WORK)


@step
def _list_class(space: Workspace, listed: Counts, c: int) -> None:
    if not space.is_listed[c]:
        space.is_listed[c] = 1
        listed[0] += 1
        listed[listed[0]] = c
