"""The branch and bound of `exact`.

Every clique lies among the later neighbours of its first vertex in the order, its root. The search
takes one root at a time, from the last to the first. It counts work instead of time, and can be
paused at any node.
"""

from mcde_batch.solvers.exact.peeling import Peeled, Vertices
from mcde_batch.solvers.exact.reasoning import choose_branches
from mcde_batch.solvers.exact.workspace import (
    CANDIDATES,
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
from mcde_batch.solvers.jit.bits import highest_bit
from mcde_batch.solvers.jit.compiling import kernel, routine, step
from mcde_batch.solvers.jit.spans import Bundle

NODE_WORK = 16


class Tree:
    """One search through a graph in one order. A unit of work is about a nanosecond."""

    def __init__(self, graph: Peeled) -> None:
        self.graph = graph
        self._space = Workspace.of(graph)
        self._bundle = Bundle(self._space)

    @property
    def root(self) -> int:
        """The root in hand. Every later one is settled, and it is negative once all are."""
        return int(self._space.state[ROOT])

    def improve(self, size: int, work: int) -> tuple[Vertices | None, int]:
        """Look for a clique of more than `size`. Return it, if any, and the work done."""
        state = self._space.state
        state[SCORE], state[IS_LISTING] = size, False
        done = _search(self._bundle, work)
        found = self._space.found[0, : state[SCORE]]
        return (self.graph.original[found] if state[FOUND] else None), done

    def next_cliques(self, omega: int, work: int) -> Vertices:
        """Return, as rows, the next cliques that have the size of the largest."""
        state = self._space.state
        state[SCORE], state[IS_LISTING] = omega - 1, True
        _search(self._bundle, work)
        return self.graph.original[self._space.found[: state[FOUND], :omega]]

    def bound_on_root(self, root: int, least: int, known: int, work: int) -> tuple[int, int]:
        """Lower a `known` bound on this root's cliques toward `least`. Return it and the work done.

        The search cannot go on afterwards.
        """
        bound = _bound_on_root(self._bundle, root, least, known, work)
        return bound, int(self._space.state[WORK])


@kernel
def _search(space: Workspace, budget: int) -> int:
    """Run until the budget is spent, there are cliques to hand over, or no root is left."""
    state = space.state
    root, depth, size, words = state[ROOT], state[DEPTH], state[SCORE], state[WORDS]
    most_found = len(space.found) if state[IS_LISTING] else 1
    state[WORK] = state[FOUND] = 0
    while state[WORK] < budget and root >= 0 and state[FOUND] < most_found:
        if depth == IDLE:
            state[WORK] += 2
            # A clique of more than `size` needs a root with at least `size` later neighbours.
            if space.core[root] < size:
                root = -1  # nor has any earlier root so many
                continue
            if space.starts[root + 1] - space.starts[root] < size:
                root -= 1
                continue
            words, depth = open_root(space, root), 0
        elif take_branch(space, words, depth):
            depth += 1
        else:
            depth -= 1
            root -= depth == IDLE
            continue

        # The clique is the root and `depth` chosen vertices.
        choose_branches(space, words, depth, size - (depth + 1))
        state[WORK] += NODE_WORK + 2 * words
        if depth + 1 > size and not has_branches(space, words, depth):
            clique = space.found[state[FOUND]]
            for k in range(depth):
                clique[k] = space.members[space.chosen[k]]
            clique[depth] = root
            state[FOUND] += 1
            size = size if state[IS_LISTING] else depth + 1
    state[ROOT], state[DEPTH], state[SCORE], state[WORDS] = root, depth, size, words
    return state[WORK]


@kernel
def _bound_on_root(space: Workspace, root: int, least: int, known: int, budget: int) -> int:
    """Bisect. Any size that leaves the root's node nothing to branch on is a bound."""
    space.state[WORK] = 0
    words, size = open_root(space, root), least  # for most roots, the least holds
    while least < known:
        choose_branches(space, words, 0, size - 1)
        if has_branches(space, words, 0):
            least = size + 1
        else:
            known = size
        if space.state[WORK] > budget:
            break
        size = (least + known) // 2
    return known


@routine
def open_root(space: Workspace, root: int) -> int:
    """Make the root's later neighbours the candidates, and return the words in a set of them."""
    last = space.starts[root + 1] - 1
    count = last + 1 - space.starts[root]
    words = (count + 63) // 64
    for w in range(words):
        space.sets[CANDIDATES * words + w] = 0
    # The last vertices of the order come first, which gives the colouring its fewest classes.
    for k in range(count):
        member = space.members[k] = space.later[last - k]
        space.local[member] = k
        space.sets[CANDIDATES * words + (k >> 6)] |= 1 << (k & 63)
        for w in range(words):
            space.rows[k * words + w] = 0
        # Gathering its neighbours first spares a branch that no processor could predict.
        neighbours = 0
        for edge in range(space.starts[member], space.starts[member + 1]):
            j = space.queue[neighbours] = space.local[space.later[edge]]
            neighbours += j >= 0
        for i in range(neighbours):
            j = space.queue[i]
            space.rows[k * words + (j >> 6)] |= 1 << (j & 63)
            space.rows[j * words + (k >> 6)] |= 1 << (k & 63)
        space.state[WORK] += (
            space.starts[member + 1] - space.starts[member] + neighbours + NODE_WORK
        )
    for k in range(count):
        space.local[space.members[k]] = -1
    return words


@step
def take_branch(space: Workspace, words: int, depth: int) -> bool:
    """Add the node's last branch to the clique, or return False if it has none left.

    The vertex is no candidate in the node's other branches, so no clique is met twice.
    """
    w = words - 1
    while w >= 0 and not space.branches[depth * words + w]:
        w -= 1
    if w < 0:
        return False
    bit, own = highest_bit(space.branches[depth * words + w]), (CANDIDATES + depth) * words
    space.branches[depth * words + w] ^= 1 << bit
    space.sets[own + w] ^= 1 << bit
    v = space.chosen[depth] = 64 * w + bit
    for x in range(words):
        space.sets[own + words + x] = space.sets[own + x] & space.rows[v * words + x]
    return True


@step
def has_branches(space: Workspace, words: int, depth: int) -> bool:
    either = 0
    for w in range(words):
        either |= space.branches[depth * words + w]
    return either != 0
