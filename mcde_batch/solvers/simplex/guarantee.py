"""The score that a run is sure to end with, and when each score was reached.

A run stops on that score, and never ends with less, so a target never changes whether it succeeds.
"""

from collections.abc import Callable

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.contract import Improvement, Stop, clique_objective

Clique = tuple[int, ...]
DecodeBest = Callable[[], Clique]  # decodes the run's best vector

_NEAR = 0.999  # of a clique's weight: a vector on a heavier one may have so low an h, unconverged


class Guarantee:
    """Follows a run's best value f. One above that of a k-clique guarantees k + 1 vertices.

    >>> guarantee, decode_best = Guarantee(Stop()), lambda: (0, 1, 2, 3)
    >>> guarantee.update(0.3, 7, decode_best)  # between an edge's 1/4 and a triangle's 1/3
    >>> guarantee.score
    3
    >>> clique, trace = guarantee.finish(9, decode_best)
    >>> [(step.evaluations, step.score) for step in trace]
    [(7, 3), (9, 4)]
    """

    def __init__(self, stop: Stop) -> None:
        self.score = 0
        self.next_above = -1.0  # the value that must be passed before the score can rise
        self._stop = stop
        self._improvements: list[Improvement] = []

    def update(self, best_value: float, evaluations: int, decode_best: DecodeBest) -> None:
        """Raise the score to what this value shows, and record when that happened."""
        size = self.score
        while best_value > self.next_above:
            size += 1
            self.next_above = clique_objective(size)
        self._raise_to(size, evaluations)

    def finish(
        self, evaluations: int, decode_best: DecodeBest
    ) -> tuple[Clique, tuple[Improvement, ...]]:
        """Return the run's clique and its improvements, of which this decoding may be the last."""
        clique = decode_best()
        self._raise_to(len(clique), evaluations)
        return clique, tuple(self._improvements)

    def _raise_to(self, score: int, evaluations: int) -> None:
        if score > self.score:
            self.score = score
            self._improvements.append(Improvement(evaluations, self._stop.elapsed(), score))


class WeightedGuarantee(Guarantee):
    """Follows a run's best value h, and keeps the heaviest clique that it has decoded.

    h guarantees its own value, but stays a little below a clique's weight, which for large weights
    is many units. So each new best vector is decoded if its h is near the score, or above it.
    """

    def __init__(self, stop: Stop, graph: Graph) -> None:
        super().__init__(stop)
        self._graph = graph
        self._clique: Clique = ()

    def update(self, best_value: float, evaluations: int, decode_best: DecodeBest) -> None:
        if best_value > self.next_above:
            self._keep_if_heavier(decode_best(), evaluations)
            self.next_above = max(best_value, _NEAR * self.score)

    def finish(
        self, evaluations: int, decode_best: DecodeBest
    ) -> tuple[Clique, tuple[Improvement, ...]]:
        self._keep_if_heavier(decode_best(), evaluations)
        return self._clique, tuple(self._improvements)

    def _keep_if_heavier(self, clique: Clique, evaluations: int) -> None:
        if (weight := self._graph.score(clique)) > self.score:
            self._clique = clique
            self._raise_to(weight, evaluations)


def guarantee_for(graph: Graph, stop: Stop) -> Guarantee:
    """Return what follows a new run on this graph."""
    return WeightedGuarantee(stop, graph) if graph.is_weighted else Guarantee(stop)
