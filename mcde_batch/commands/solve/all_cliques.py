"""`solve --all` and `maximum_cliques`: proving ω, and then listing every clique of that score."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from mcde_batch.commands.solve import describe_run, separator_of
from mcde_batch.errors import RunError, counted
from mcde_batch.graphs.graph import Graph, Label
from mcde_batch.graphs.suites.families import LoadedGraph
from mcde_batch.results.record import Record
from mcde_batch.solvers.contract import Stop

PROVER = "exact"
_MOST_DENSE = 4096  # vertices of a graph whose cliques are checked in its matrix
_PAIRS_AT_ONCE = 1 << 20

Vertices = NDArray[np.int32]


@dataclass
class Listing:
    """A graph's maximum cliques, in its own labels. Once iterated, it says if they were all."""

    graph: Graph
    proof: Record  # the run of `exact`
    most: int | None
    time_limit: float | None  # for the proof and the list together
    count: int = 0
    sizes: set[int] = field(default_factory=set)  # of the cliques, which with weights may differ
    cut_short: str = ""  # why the list is not complete, if it is not

    def __iter__(self) -> Iterator[tuple[Label, ...]]:
        if not self.proof.optimal:
            between = f"it is from {self.proof.score} to {self.proof.bound}"
            self.cut_short = (
                f"no clique is listed, since ω was not proved within the limit: {between}"
            )
            return
        from mcde_batch.solvers.exact.listing import maximum_cliques_in_blocks

        stop = Stop(self.time_limit, start=perf_counter() - self.proof.seconds)
        check = _clique_check(self.graph, self.proof.score)
        is_late = False  # which matters only if more comes
        for block in maximum_cliques_in_blocks(self.graph, self.proof.score):
            shown = block if self.most is None else block[: self.most - self.count]
            check(shown)
            # An empty block stands for work without a clique, during which time may run out too.
            for clique in _in_labels(shown, self.graph.labels) if len(shown) else [None]:
                if is_late:
                    self.cut_short = (
                        f"the list may be cut short: the time ran out after {self.count:,}"
                    )
                    return
                if clique is not None:
                    self.count += 1
                    self.sizes.add(len(clique))
                    yield clique
                is_late = self.time_limit is not None and stop.due()
            if len(shown) < len(block):
                self.cut_short = f"the list is cut short: there are more than {self.count:,}"
                return


def _in_labels(block: Vertices, labels: Sequence[Label]) -> Iterator[tuple[Label, ...]]:
    """Look each distinct vertex up once, since a block may hold thousands of cliques."""
    vertices, places = np.unique(block, return_inverse=True)
    named = np.array([labels[vertex] for vertex in vertices.tolist()], object)
    return map(tuple, named[places.reshape(block.shape)].tolist())


def _clique_check(graph: Graph, omega: int) -> Callable[[Vertices], None]:
    """Return a function that raises RunError unless each row is a clique whose score is ω."""
    n = graph.vertices
    if n <= _MOST_DENSE:
        matrix = graph.dense().ravel()
    else:  # each arc as tail · V + head, in order, and one more past the end
        arcs = np.append(np.repeat(np.arange(n) * n, graph.degrees) + graph.indices, n * n)

    def check(block: Vertices) -> None:
        scores = block.shape[1] if graph.weights is None else graph.weights[block].sum(axis=1)
        if len(block) and np.any(scores != omega):
            raise RunError(f"{PROVER} listed vertices that do not score ω; please report this")
        tails, heads = np.triu_indices(block.shape[1], 1)
        at_once = max(1, _PAIRS_AT_ONCE // max(1, len(tails)))
        for start in range(0, len(block), at_once):
            rows = block[start : start + at_once].astype(np.int64)
            pairs = rows[:, tails] * n + rows[:, heads]
            found = matrix[pairs] if n <= _MOST_DENSE else arcs[arcs.searchsorted(pairs)] == pairs
            if not found.all():
                raise RunError(f"{PROVER} listed vertices that are no clique; please report this")

    return check


def listing_as_json(listing: Listing) -> str:
    """Return the proof's record with `cliques` and `complete`, as one line."""
    cliques = list(listing)
    values = json.loads(listing.proof.to_json())
    return json.dumps(
        values | {"cliques": cliques, "complete": not listing.cut_short}, separators=(",", ":")
    )


def listing_as_lines(listing: Listing, made: LoadedGraph) -> Iterator[str]:
    """Yield a heading, each clique as it is found, and whether those were all."""
    proof, graph = listing.proof, made.graph
    if proof.optimal:
        worth = f"weight {proof.score}" if graph.is_weighted else proof.score
        yield f"{proof.graph}: the cliques of {worth} (proved optimal)"
    else:
        yield describe_run(proof, made, PROVER)
    separator = separator_of(graph.labels)
    yield from (separator.join(map(str, clique)) for clique in listing)
    yield listing.cut_short or f"{_counted_cliques(listing)}, and there is no other"
    if proof.optimal and graph.read_as:
        yield f"read as {graph.read_as}"


def _counted_cliques(listing: Listing) -> str:
    """Say how many cliques were listed and, where ω is a weight, their sizes."""
    if not listing.graph.is_weighted:
        return counted(listing.count, "maximum clique")
    least, most = min(listing.sizes), max(listing.sizes)
    sizes = f"size {least}" if least == most else f"sizes {least} to {most}"
    return f"{counted(listing.count, 'heaviest clique')} of {sizes}"
