"""The branch and bound on a weighted graph. It takes roots and branches as `exact/tree.py` does."""

from collections.abc import Iterator

import numpy as np

from mcde_batch.solvers.exact.peeling import Vertices
from mcde_batch.solvers.exact.tree import NODE_WORK, has_branches, open_root, take_branch
from mcde_batch.solvers.exact.weighted.peeling import WeightedPeeled
from mcde_batch.solvers.exact.weighted.reasoning import Weighing, choose_branches
from mcde_batch.solvers.exact.workspace import (
    DEPTH,
    FOUND,
    IDLE,
    IS_LISTING,
    ROOT,
    SCORE,
    WORDS,
    WORK,
    Workspace,
)
from mcde_batch.solvers.jit.compiling import kernel, step
from mcde_batch.solvers.jit.spans import Bundle


class WeightedTree:
    """One search for the heaviest clique. A unit of work is about a nanosecond.

    It stands in for `exact`'s `Tree` and for `memetic`'s `Prover`, and its methods mean the same.
    """

    def __init__(self, peeled: WeightedPeeled) -> None:
        self.graph, self.weights = peeled.edges, peeled.weights
        self._space = Workspace.of(peeled.edges)
        self._weighing = Weighing.of(peeled, self._space)
        self._bundles = Bundle(self._space), Bundle(self._weighing)
        self.skipped, self.work_on_root = False, 0

    @property
    def root(self) -> int:
        return int(self._space.state[ROOT])

    @property
    def proved(self) -> bool:
        return self.root < 0 and not self.skipped

    def advance(self, score: int, work: int) -> tuple[Vertices | None, int]:
        state = self._space.state
        state[SCORE], state[IS_LISTING] = score, False
        done, self.work_on_root = _search(*self._bundles, work, self.work_on_root)
        found = self._space.found[0, : self._weighing.found_sizes[0]]
        return (found.copy() if state[FOUND] else None), done

    def improve(self, score: int, work: int) -> tuple[Vertices | None, int]:
        found, done = self.advance(score, work)
        return (None if found is None else self.graph.original[found]), done

    def skip_root(self) -> None:
        self._move_to(self.root - 1)
        self.skipped = True

    def return_to_skipped(self) -> None:
        self._move_to(len(self.weights) - 1)
        self.skipped = False

    def _move_to(self, root: int) -> None:
        self._space.state[ROOT], self._space.state[DEPTH], self.work_on_root = root, IDLE, 0

    def next_cliques_by_size(self, heaviest: int, work: int) -> Iterator[Vertices]:
        """Yield the next cliques that weigh as much as the heaviest: rows of one size at a time."""
        state = self._space.state
        state[SCORE], state[IS_LISTING] = heaviest - 1, True
        _search(*self._bundles, work, 0)
        found, sizes = self._space.found[: state[FOUND]], self._weighing.found_sizes[: state[FOUND]]
        for size in np.unique(sizes):
            yield self.graph.original[found[sizes == size, :size]]

    def bound_on_root(self, root: int, least: int, known: int, work: int) -> tuple[int, int]:
        bound = _bound_on_root(*self._bundles, root, least, known, work)
        return bound, int(self._space.state[WORK])


@kernel
def _search(
    space: Workspace, weighing: Weighing, budget: int, work_on_root: int
) -> tuple[int, int]:
    """Run until the budget is spent, there are cliques to hand over, or no root is left.

    Weights can improve at nearly every root, and the caller then spends V on its reduction. So a
    heavier clique is handed over only after V more work, in which a still heavier may replace it.
    Return the work done, and all the work so far on the root that is open.
    """
    state = space.state
    root, depth, words = state[ROOT], state[DEPTH], state[WORDS]
    state[WORK] = state[FOUND] = 0
    rows, root_start = len(space.found), -work_on_root
    while state[WORK] < budget and root >= 0 and not (state[IS_LISTING] and state[FOUND] == rows):
        if depth == IDLE:
            root_start = state[WORK]
            if weighing.settled[root] or _weight_with_later(space, weighing, root) <= state[SCORE]:
                root -= 1
                continue
            words, depth = _open(space, weighing, root), 0
        elif take_branch(space, words, depth):
            added = weighing.member_weights[space.chosen[depth]]
            weighing.path_weights[depth + 1] = weighing.path_weights[depth] + added
            depth += 1
        else:
            depth -= 1
            if depth == IDLE:
                weighing.settled[root] = 1
                root -= 1
            continue

        # The clique is the root and `depth` chosen vertices.
        room = state[SCORE] - weighing.path_weights[depth]
        choose_branches(space, weighing, words, depth, room)
        state[WORK] += NODE_WORK + 2 * words
        if room < 0 and not has_branches(space, words, depth):
            if not state[IS_LISTING]:
                state[SCORE], state[FOUND] = weighing.path_weights[depth], 0
                budget = min(budget, state[WORK] + len(weighing.weights))
            clique = space.found[state[FOUND]]
            for k in range(depth):
                clique[k] = space.members[space.chosen[k]]
            clique[depth], weighing.found_sizes[state[FOUND]] = root, depth + 1
            state[FOUND] += 1
    state[ROOT], state[DEPTH], state[WORDS] = root, depth, words
    return state[WORK], 0 if depth == IDLE else state[WORK] - root_start


@kernel
def _bound_on_root(
    space: Workspace, weighing: Weighing, root: int, least: int, known: int, budget: int
) -> int:
    """Bisect. Any weight that leaves the root's node nothing to branch on is a bound."""
    space.state[WORK] = 0
    words, weight = _open(space, weighing, root), least  # for most roots, the least holds
    while least < known:
        room = weight - weighing.weights[root]
        choose_branches(space, weighing, words, 0, room)
        if room < 0 or has_branches(space, words, 0):
            least = weight + 1
        else:
            known = weight
        if space.state[WORK] > budget:
            break
        weight = (least + known) // 2
    return known


@step
def _weight_with_later(space: Workspace, weighing: Weighing, root: int) -> int:
    """Return the weight of the root and all its later neighbours, which bounds its cliques."""
    total = weighing.weights[root]
    for edge in range(space.starts[root], space.starts[root + 1]):
        total += weighing.weights[space.later[edge]]
    space.state[WORK] += 2 + space.starts[root + 1] - space.starts[root]
    return int(total)


@step
def _open(space: Workspace, weighing: Weighing, root: int) -> int:
    """Open the root as any tree does, and look up the weights."""
    words = open_root(space, root)
    for k in range(space.starts[root + 1] - space.starts[root]):
        weighing.member_weights[k] = weighing.weights[space.members[k]]
    weighing.path_weights[0] = weighing.weights[root]
    return words
