"""The size of clique that a run's best value guarantees, and when each size was reached.

A value above that of a k-clique guarantees k + 1 vertices. A run stops on the guarantee, and not
on a lucky decoding, so a target never changes whether it succeeds.
"""

from mcde_batch.solvers.contract import Improvement, Stop, clique_objective


class Guarantee:
    """Follows one run's best objective value, and the clique size that it guarantees.

    >>> guarantee = Guarantee(Stop())
    >>> guarantee.update(0.3, evaluations=7)  # between an edge's 1/4 and a triangle's 1/3
    >>> guarantee.size, [(step.evaluations, step.score) for step in guarantee.trace(4, 9)]
    (3, [(7, 3), (9, 4)])
    """

    def __init__(self, stop: Stop) -> None:
        self.size = 1
        self._stop = stop
        self._improvements: list[Improvement] = []

    @property
    def next_above(self) -> float:
        """The value that must be passed for a larger size."""
        return clique_objective(self.size)

    def update(self, best_value: float, evaluations: int) -> None:
        """Raise the guaranteed size to what this value shows, and record when that happened."""
        while best_value > self.next_above:
            self.size += 1
        if not self._improvements or self.size > self._improvements[-1].score:
            self._improvements.append(Improvement(evaluations, self._stop.elapsed(), self.size))

    def trace(self, decoded_size: int, evaluations: int) -> tuple[Improvement, ...]:
        """Return the run's improvements, of which the final decoding may be the last."""
        if decoded_size <= self.size:
            return tuple(self._improvements)
        return *self._improvements, Improvement(evaluations, self._stop.elapsed(), decoded_size)
