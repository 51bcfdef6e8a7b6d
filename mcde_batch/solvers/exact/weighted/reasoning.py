"""Choosing the candidates that a node must branch on, by splitting weights over colour classes.

A node has *room* for a further weight r: with r or less, its clique would not beat the best. So any
set of candidates that holds no clique heavier than r can be left to the branches on the others.

1. Splitting. A *class* is an independent set with a *capacity*. A vertex may be in several, and is
   *covered* once their capacities add up to its weight. A clique meets each class at most once, so

       the weight of a clique of covered vertices ≤ Σ capacities ≤ r.

2. Joining. A further vertex v joins, for nothing, each class in which it has no neighbour.
3. Conflicts. If no clique with v meets all of some classes, then v may take a part δ of each one's
   capacity: a clique either lacks v, or misses one of those parts. So δ more of v is covered, and
   the bound stays. The parts are then spent, and no later vertex may use them.

The splitting is Tavares's (2016). Conflicts between weighted classes are as in Fang, Li and Xu
(2016), and in TSM-MWC by Jiang, Li, Liu and Manyà (2018).
"""

from typing import NamedTuple, Self

import numpy as np

from mcde_batch.solvers.exact.weighted.peeling import VertexWeights, WeightedPeeled
from mcde_batch.solvers.exact.workspace import (
    CANDIDATES,
    OPEN,
    WORK,
    Counts,
    Words,
    Workspace,
)
from mcde_batch.solvers.jit.bits import count_bits, lowest_bit
from mcde_batch.solvers.jit.compiling import routine, step

_NONE = -1
_MOST_FAILURES = 3  # at one node. After so many vertices that stay uncovered, few others would not.
_MOST_WORK = 5_000_000  # on the conflicts of one node, since the search pauses only between nodes
_VERTEX_WORK = 4  # beside one for each word that is touched


class Weighing(NamedTuple):
    """The arrays that a weighted search needs beside its `Workspace`."""

    weights: VertexWeights  # of the graph's vertices
    settled: Counts  # for each root, 1 once it has been searched
    # The path through the tree.
    member_weights: VertexWeights  # of the open root's later neighbours
    path_weights: VertexWeights  # of the clique at each depth
    found_sizes: Counts  # of each row of `found`
    # One node's classes.
    uncovered: VertexWeights  # of each candidate
    capacities: VertexWeights  # what is not yet spent
    # The attempt to cover one more vertex.
    capacities_before: VertexWeights
    joined: Counts  # the classes in which it has no neighbour
    others: Counts  # the rest
    # One propagation. A class is *forced* if one of its vertices is left.
    undecided: Counts
    forced: Counts
    excluded: Words  # for each forced class, the set that its vertex ruled out
    taken: Words  # the set of the forced classes' vertices
    to_explain: Words
    conflict: Counts

    @classmethod
    def of(cls, graph: WeightedPeeled, space: Workspace) -> Self:
        most, words = len(space.members), len(space.rows) // len(space.members)

        def weights() -> VertexWeights:
            return np.zeros(most, np.int64)

        def counts() -> Counts:
            return np.zeros(most, np.int32)

        return cls(
            weights=graph.weights,
            settled=np.zeros(len(graph.weights), np.int32),
            member_weights=weights(),
            path_weights=weights(),
            found_sizes=np.zeros(len(space.found), np.int32),
            uncovered=weights(),
            capacities=weights(),
            capacities_before=weights(),
            joined=counts(),
            others=counts(),
            undecided=counts(),
            forced=counts(),
            excluded=np.zeros(most * words, np.int64),
            taken=np.zeros(words, np.int64),
            to_explain=np.zeros(words, np.int64),
            conflict=counts(),
        )


@routine
def choose_branches(
    space: Workspace, weighing: Weighing, words: int, depth: int, room: int
) -> None:
    """Leave in `branches` some candidates, without which the rest hold no clique above `room`."""
    branches, candidates, total = depth * words, (CANDIDATES + depth) * words, 0
    for w in range(words):
        bits = space.sets[candidates + w]
        while bits:
            v = 64 * w + lowest_bit(bits)
            bits &= bits - 1
            weighing.uncovered[v] = weighing.member_weights[v]
            total += weighing.member_weights[v]
    for w in range(words):  # too light candidates cannot overfill the room
        space.branches[branches + w] = space.sets[candidates + w] if total > room else 0
    if total <= room or room <= 0:
        return
    classes = _split(space, weighing, words, branches, room)
    if classes == _NONE:
        return
    for c in range(classes):  # a vertex that is covered only in part needs no place in them
        for w in range(words):
            space.classes[c * words + w] &= ~space.branches[branches + w]
    failures, end = 0, space.state[WORK] + _MOST_WORK
    for w in range(words):
        untried = space.branches[branches + w]
        while untried and failures < _MOST_FAILURES:
            bit = lowest_bit(untried)
            untried &= untried - 1
            if _cover(space, weighing, words, classes, 64 * w + bit, end):
                space.branches[branches + w] &= ~(1 << bit)
            else:
                failures += 1


@step
def _split(space: Workspace, weighing: Weighing, words: int, branches: int, room: int) -> int:
    """Make classes until the room is used, and take the vertices that they cover from `branches`.

    A class takes, in order, every vertex that has no neighbour in it yet. Its capacity is the least
    that any of them still needs. Return the number of classes, or _NONE if they cover all.
    """
    fitting, first, classes = OPEN * words, 0, 0
    while True:
        while first < words and not space.branches[branches + first]:
            first += 1
        if first == words:
            return _NONE
        if room == 0:
            return classes
        for w in range(words):
            space.sets[fitting + w] = space.branches[branches + w]
            space.classes[classes * words + w] = 0
        count, capacity = 0, room
        for w in range(first, words):
            fits, taken = space.sets[fitting + w], 0
            while fits:
                v = space.queue[count] = 64 * w + lowest_bit(fits)
                taken |= fits & -fits
                fits &= (fits - 1) & ~space.rows[v * words + w]
                for x in range(w + 1, words):
                    space.sets[fitting + x] &= ~space.rows[v * words + x]
                capacity = min(capacity, weighing.uncovered[v])
                count += 1
            space.classes[classes * words + w] = taken
        for k in range(count):
            v = space.queue[k]
            weighing.uncovered[v] -= capacity
            space.branches[branches + (v >> 6)] &= ~((weighing.uncovered[v] == 0) << (v & 63))
        weighing.capacities[classes] = capacity
        classes, room = classes + 1, room - capacity
        space.state[WORK] += (count + 2) * (words + _VERTEX_WORK)


@step
def _cover(
    space: Workspace, weighing: Weighing, words: int, classes: int, v: int, end: int
) -> bool:
    """Cover v by joining classes and by conflicts, or change nothing and return False."""
    need, joined, others = weighing.member_weights[v], 0, 0
    for c in range(classes):
        capacity = weighing.capacities_before[c] = weighing.capacities[c]
        if capacity and need > 0:
            neighbours = 0
            for w in range(words):
                neighbours |= space.classes[c * words + w] & space.rows[v * words + w]
            weighing.joined[joined] = weighing.others[others] = c
            joined, others = joined + (neighbours == 0), others + (neighbours != 0)
            need -= 0 if neighbours else capacity
    space.state[WORK] += classes * (words + 2)

    while need > 0:
        count = _find_conflict(space, weighing, words, others, v) if space.state[WORK] < end else 0
        if count == 0:
            for c in range(classes):
                weighing.capacities[c] = weighing.capacities_before[c]
            return False
        part = need
        for k in range(count):
            part = min(part, weighing.capacities[weighing.conflict[k]])
        for k in range(count):
            weighing.capacities[weighing.conflict[k]] -= part
        need -= part
    for k in range(joined):
        space.classes[weighing.joined[k] * words + (v >> 6)] |= 1 << (v & 63)
    return True


@step
def _find_conflict(space: Workspace, weighing: Weighing, words: int, others: int, v: int) -> int:
    """List in `conflict` some classes that no clique with v meets all of. Return how many, or 0.

    This is unit propagation: a class with one possible vertex must give it, which rules out others.
    """
    possible, undecided, forced = OPEN * words, 0, 0
    for w in range(words):
        space.sets[possible + w], weighing.taken[w] = space.rows[v * words + w], 0
    for k in range(others):
        weighing.undecided[undecided] = weighing.others[k]
        undecided += weighing.capacities[weighing.others[k]] > 0
    forced_before = -1
    while forced > forced_before:
        space.state[WORK] += undecided * (words + 2)
        forced_before, listed, undecided = forced, undecided, 0
        for k in range(listed):
            c, options = weighing.undecided[k], 0
            for w in range(words):
                options += count_bits(space.classes[c * words + w] & space.sets[possible + w])
            if options == 0:
                return _explain(space, weighing, words, c, forced)
            if options == 1:
                forced += _force(space, weighing, words, c, forced)
            else:
                weighing.undecided[undecided] = c
                undecided += 1
    return 0


@step
def _force(space: Workspace, weighing: Weighing, words: int, c: int, forced: int) -> bool:
    """Take the last possible vertex of class c. Return False if another class took it before."""
    possible, own = OPEN * words, 0
    while not space.classes[c * words + own] & space.sets[possible + own]:
        own += 1
    bit = space.classes[c * words + own] & space.sets[possible + own]
    if weighing.taken[own] & bit:
        return False
    weighing.taken[own] |= bit
    weighing.forced[forced], u = c, 64 * own + lowest_bit(bit)
    for w in range(words):
        gone = space.sets[possible + w] & ~space.rows[u * words + w] & ~weighing.taken[w]
        weighing.excluded[forced * words + w] = gone
        space.sets[possible + w] ^= gone
    space.state[WORK] += 2 * words + 4 * _VERTEX_WORK
    return True


@step
def _explain(space: Workspace, weighing: Weighing, words: int, emptied: int, forced: int) -> int:
    """List the emptied class and each forced one that ruled out a vertex of a listed class."""
    weighing.conflict[0], count = emptied, 1
    for w in range(words):
        weighing.to_explain[w] = space.classes[emptied * words + w]
    for k in range(forced - 1, -1, -1):
        is_cause = 0
        for w in range(words):
            is_cause |= weighing.to_explain[w] & weighing.excluded[k * words + w]
        if is_cause:
            c = weighing.conflict[count] = weighing.forced[k]
            count += 1
            for w in range(words):
                weighing.to_explain[w] |= space.classes[c * words + w]
    return count
