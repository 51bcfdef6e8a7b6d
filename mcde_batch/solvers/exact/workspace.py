"""The arrays of `exact`'s search. Their size follows the most later neighbours that a root has."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from mcde_batch.solvers.exact.peeling import Peeled, Vertices

Words = NDArray[np.int64]
Counts = NDArray[np.int32]

MOST_CONFLICTS = 63  # at one node, so that a word has a bit for each
# The places in `state`.
ROOT, DEPTH, SCORE, WORDS, FOUND, IS_LISTING, WORK = range(7)
IDLE = -1  # as the depth: no root is open
# The first sets in `sets`. The candidates of depth d follow them, as set CANDIDATES + d.
IN_CLASSES, OPEN, CANDIDATES = range(3)
_FOUND_VERTICES = 1 << 15  # that are handed to Python at once


class Workspace(NamedTuple):
    """All that the kernels read and write. A set of the root's neighbours is state[WORDS] words."""

    # The graph, as in `Peeled`.
    core: Vertices
    starts: NDArray[np.int64]
    later: Vertices
    # The open root's later neighbours, which are numbered from 0.
    local: Vertices  # each vertex's number, while the root is being opened
    members: Vertices  # each number's vertex
    rows: Words  # each one's neighbours, as a set
    # The path through the tree.
    state: NDArray[np.int64]
    sets: Words
    branches: Words  # for each depth, the candidates that are still to be tried
    chosen: Vertices  # for each depth
    found: Vertices  # a row for each clique
    # One node's classes: see `reasoning.py`.
    classes: Words  # each as a set
    class_of: Counts
    options: Counts  # of each class: its vertices and its excuses
    excuses: Words  # of each class, as a bit for each conflict
    conflicts: Counts  # a row for each: how many classes it has, and then those
    # One propagation.
    options_left: Counts
    excuses_left: Words
    queue: Counts  # of the classes with one option left. Opening a root borrows it.
    excluded_by: Counts  # for each vertex, the class whose choice ruled it out
    excuse_used_by: Counts  # for each conflict, likewise
    is_listed: Counts  # for each class, 1 if the new conflict has it

    @classmethod
    def of(cls, graph: Peeled) -> Self:
        most = int(graph.core[-1]) + 2
        words = -(-most // 64)

        # Zeroed pages cost nothing until they are touched, and most of these never are.
        def sets(count: int) -> Words:
            return np.zeros(count * words, np.int64)

        def counts() -> Counts:
            return np.zeros(most, np.int32)

        return cls(
            *graph[1:],
            local=np.full(len(graph.core), -1, np.int32),
            members=counts(),
            rows=sets(most),
            state=np.array([len(graph.core) - 1, IDLE, 0, 0, 0, 0, 0], np.int64),
            sets=sets(CANDIDATES + most),
            branches=sets(most),
            chosen=counts(),
            found=np.zeros((1 + _FOUND_VERTICES // most, most), np.int32),
            classes=sets(most),
            class_of=counts(),
            options=counts(),
            excuses=np.zeros(most, np.int64),
            conflicts=np.zeros((MOST_CONFLICTS, most + 1), np.int32),
            options_left=counts(),
            excuses_left=np.zeros(most, np.int64),
            queue=counts(),
            excluded_by=counts(),
            excuse_used_by=np.zeros(MOST_CONFLICTS, np.int32),
            is_listed=counts(),
        )
