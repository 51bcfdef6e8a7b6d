"""The best clique of a run so far, and the steps spent on it."""

from mcde_batch.solvers.contract import Answer, Improvement, Stop, objective_of_score
from mcde_batch.solvers.exact.branch_and_bound import Prover
from mcde_batch.solvers.exact.peeling import Peeled, Vertices
from mcde_batch.solvers.exact.weighted.peeling import WeightedPeeled
from mcde_batch.solvers.exact.weighted.tree import WeightedTree

_WORK_IN_A_STEP = 100  # of the prover, so that its step takes about as long as a local move
_STEPS_AT_ONCE = 50_000


class Incumbent:
    """A run's best clique, its steps and its exact search. Vertices are numbered as in `peeled`."""

    def __init__(self, peeled: Peeled | WeightedPeeled, budget: int, stop: Stop) -> None:
        self.peeled = peeled
        self.prover = Prover(peeled) if isinstance(peeled, Peeled) else WeightedTree(peeled)
        self.steps, self.score = 0, 0
        self._budget, self._stop = budget, stop
        self._trace: list[Improvement] = []
        self.keep_if_better(peeled.last_clique())

    def keep_if_better(self, clique: Vertices | None) -> None:
        if clique is not None and (score := self.peeled.score(clique)) > self.score:
            self._clique, self.score = clique, score
            self._trace.append(Improvement(self.steps, self._stop.elapsed(), self.score))

    @property
    def size(self) -> int:
        return len(self._clique)

    @property
    def optimal(self) -> bool:
        """Whether the exact search or the peeling shows that no clique is better."""
        return self.prover.proved or not self.peeled.can_beat(self.score)

    @property
    def steps_left(self) -> int:
        """The steps that remain: 0 after a proof, the target or the time limit."""
        over = self.optimal or self._stop.reached(self.score) or self._stop.due()
        return 0 if over else max(0, self._budget - self.steps)

    def prove(self, steps: int) -> None:
        """Give the exact search about so many steps."""
        end = self.steps + steps
        while (left := min(self.steps_left, end - self.steps)) > 0 and self.prover.root >= 0:
            found, work = self.prover.advance(
                self.score, min(left, _STEPS_AT_ONCE) * _WORK_IN_A_STEP
            )
            self.steps += -(-work // _WORK_IN_A_STEP)
            self.keep_if_better(found)

    def stuck_for(self, steps: int) -> bool:
        """Whether the exact search has spent so many steps on its present root."""
        return self.prover.work_on_root >= steps * _WORK_IN_A_STEP

    def answer(self) -> Answer:
        """Return the best clique, in the graph's own numbering, with its trace."""
        clique = tuple(sorted(self.peeled.original[self._clique].tolist()))
        objective = objective_of_score(self.score, isinstance(self.peeled, WeightedPeeled))
        return Answer(clique, objective, self.steps, tuple(self._trace), self.optimal)
