"""The best clique of a run so far, and the steps spent on it."""

from mcde_batch.solvers.contract import Answer, Improvement, Stop, clique_objective
from mcde_batch.solvers.exact.branch_and_bound import Prover
from mcde_batch.solvers.exact.peeling import Peeled, Vertices

_WORK_IN_A_STEP = 100  # of the prover, so that its step takes about as long as a local move
_STEPS_AT_ONCE = 50_000


class Incumbent:
    """A run's best clique, its steps and its exact search. Vertices are numbered as in `peeled`."""

    def __init__(self, peeled: Peeled, budget: int, stop: Stop) -> None:
        self.peeled, self.prover = peeled, Prover(peeled)
        self.steps, self.size = 0, 0
        self._budget, self._stop = budget, stop
        self._trace: list[Improvement] = []
        self.keep_if_larger(peeled.last_clique())

    def keep_if_larger(self, clique: Vertices | None) -> None:
        if clique is not None and len(clique) > self.size:
            self._clique, self.size = clique, len(clique)
            self._trace.append(Improvement(self.steps, self._stop.elapsed(), self.size))

    @property
    def optimal(self) -> bool:
        """Whether the exact search or the core numbers show that no clique is larger."""
        return self.prover.proved or self.size > int(self.peeled.core[-1])

    @property
    def steps_left(self) -> int:
        """The steps that remain: 0 after a proof, the target or the time limit."""
        over = self.optimal or self._stop.reached(self.size) or self._stop.due()
        return 0 if over else max(0, self._budget - self.steps)

    def prove(self, steps: int) -> None:
        """Give the exact search about so many steps."""
        end = self.steps + steps
        while (left := min(self.steps_left, end - self.steps)) > 0 and self.prover.root >= 0:
            found, work = self.prover.advance(
                self.size, min(left, _STEPS_AT_ONCE) * _WORK_IN_A_STEP
            )
            self.steps += -(-work // _WORK_IN_A_STEP)
            self.keep_if_larger(found)

    def stuck_for(self, steps: int) -> bool:
        """Whether the exact search has spent so many steps on its present root."""
        return self.prover.work_on_root >= steps * _WORK_IN_A_STEP

    def answer(self) -> Answer:
        """Return the best clique, in the graph's own numbering, with its trace."""
        clique = tuple(sorted(self.peeled.original[self._clique].tolist()))
        trace = tuple(self._trace)
        return Answer(clique, clique_objective(self.size), self.steps, trace, self.optimal)
