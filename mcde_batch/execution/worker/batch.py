"""Making the runs of one batch, one after another."""

from collections.abc import Callable, Iterator, Mapping
from itertools import zip_longest
from threading import Event
from time import perf_counter

from mcde_batch import solvers
from mcde_batch.execution.pauses import repeat_if_paused
from mcde_batch.execution.worker.isolation import process
from mcde_batch.execution.worker.messages import (
    Assignment,
    Batch,
    Caution,
    Isolation,
    Order,
    Result,
)
from mcde_batch.execution.worker.run import (
    Solved,
    apply_on_limit,
    call_solver,
    failure_from,
    record_of,
    set_up,
)
from mcde_batch.graphs.graph import Graph
from mcde_batch.results.record import Failure
from mcde_batch.solvers.contract import Answer, TimedOut
from mcde_batch.solvers.external.sources import Code
from mcde_batch.solvers.jit.warming import prepare

_LEAST_SECONDS = 0.4  # a batch is not cut short for less


def perform_batch(
    batch: Batch,
    graphs: Mapping[str, Graph],
    seconds: float,
    cancelled: Event,
    say: Callable[[str], None],
    isolation: Isolation = "full",
) -> Iterator[Result | Caution]:
    """Yield each run's result, and leave the rest undone if they prove slower than planned."""
    for assignment, _ in batch:
        if not isinstance(assignment.parameters, Code):  # which runs in another process
            prepare([assignment.algorithm], assignment.backend, say, assignment.is_weighted)
    deadline = perf_counter() + 2 * max(seconds, _LEAST_SECONDS)
    stopped: set[str] = set()  # the labels of algorithms whose every run would fail
    maker = _RunMaker(cancelled, say, isolation)
    for assignment, runs in batch:
        graph = graphs[assignment.graph_id]
        may_look_ahead = isinstance(assignment.parameters, Code) and not assignment.time_limit
        for run, following in zip_longest(runs, runs[1:]):
            if assignment.algorithm_label in stopped:
                break
            upcoming = following if may_look_ahead and perf_counter() < deadline else None
            result = maker.attempt(Order(assignment, graph, run, upcoming))
            if cancelled.is_set():
                return  # what was cut short is no result
            if isinstance(result, Failure) and result.stops_algorithm:
                stopped.add(assignment.algorithm_label)
            while maker.cautions:
                yield maker.cautions.pop(0)
            yield result
            if upcoming is None and perf_counter() > deadline:
                return


class _RunMaker:
    """Makes single runs, and gathers what the user should be told of them."""

    def __init__(self, cancelled: Event, say: Callable[[str], None], isolation: Isolation) -> None:
        self._cancelled, self._say, self._isolation = cancelled, say, isolation
        self.cautions: list[Caution] = []

    def attempt(self, order: Order) -> Result:
        """Call the solver, and check its answer against this process's own graph."""
        assignment, graph, run, _ = order
        try:
            if assignment.time_limit is None:
                solved = self._solve(order)
            else:
                solved = repeat_if_paused(lambda: self._solve(order))
            if isinstance(solved, Failure):
                return apply_on_limit(solved, assignment)
            answer = solved.answer
            if not isinstance(answer, Answer):
                if answer.needs_kernels:
                    names = [assignment.algorithm]
                    prepare(names, assignment.backend, self._say, graph.is_weighted)
                answer = answer.finished(graph, assignment.backend)
            self._caution(assignment, "answer", answer.caution)
            return record_of(assignment, graph, run, answer, solved.seconds)
        except Exception as error:
            if isinstance(error, TimedOut) and assignment.on_limit == "count":
                self._caution(assignment, "timeout", error.caution)
            return apply_on_limit(failure_from(error, assignment, run), assignment)

    def _caution(self, assignment: Assignment, subject: str, text: str) -> None:
        if text:
            topic = f"{subject} of {getattr(assignment.parameters, 'origin', '')}"
            where = f"{assignment.algorithm_label} on {assignment.graph_label}"
            self.cautions.append(Caution(topic, f"{where}: {text}"))

    def _solve(self, order: Order) -> Solved | Failure:
        """Call the solver: in isolation if it is a user's Python code, and else here."""
        assignment, graph, run, _ = order
        if isinstance(assignment.parameters, Code):
            warn = self.cautions.append
            return process.solve_in_isolation(order, self._cancelled, self._isolation, warn)
        set_up(assignment, graph)
        return call_solver(assignment, graph, run, self._cancelled)


def release() -> None:
    """End the processes, and remove the files, that runs have left here for the next run."""
    process.release()
    for name in solvers.EXTERNAL:
        solvers.algorithm(name).release()
