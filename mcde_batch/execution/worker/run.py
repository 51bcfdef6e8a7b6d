"""One run: call a solver, check its answer, and make the record."""

import os
import platform
import traceback
from dataclasses import replace
from numbers import Integral
from threading import Event
from typing import NamedTuple

from mcde_batch import solvers
from mcde_batch.errors import RunError
from mcde_batch.execution.worker.messages import Assignment, PlannedRun
from mcde_batch.graphs.graph import Graph
from mcde_batch.results.record import MAX_TRACE, Failure, Record
from mcde_batch.solvers.contract import Answer, Draft, Improvement, SetupError, Stop, TimedOut
from mcde_batch.solvers.jit.private_names import CannotCompile

_HOST = os.environ.get("SLURMD_NODENAME") or platform.node()
_LAST_KEPT = 8  # of a long trace's improvements
_LONGEST_CAUSE = 3_000  # characters; an exception's message may hold a whole matrix
_LONGEST_TRACEBACK = 20_000


class Solved(NamedTuple):
    """What a solver gave, before it is checked."""

    answer: Answer | Draft
    seconds: float


def failure_from(error: BaseException, assignment: Assignment, run: PlannedRun) -> Failure:
    """Word an exception, with the line of the user's file at which it was raised."""
    if isinstance(error, CannotCompile):
        return replace(assignment.failure(*run, str(error)), stops_algorithm=True)
    if isinstance(error, RunError) and error.__cause__ is None:
        failure = assignment.failure(*run, _without_middle(_exception_text(error), _LONGEST_CAUSE))
    else:
        raised = error.__cause__ if isinstance(error, RunError) and error.__cause__ else error
        cause = _without_middle(_exception_text(error), _LONGEST_CAUSE)
        frames = traceback.extract_tb(raised.__traceback__)
        filename = getattr(assignment.parameters, "filename", None)
        if theirs := [frame for frame in frames if frame.filename == filename] or frames[-1:]:
            cause += f" ({theirs[-1].filename}:{theirs[-1].lineno})"
        details = _without_middle("".join(traceback.format_exception(raised)), _LONGEST_TRACEBACK)
        failure = assignment.failure(*run, cause, details)
    # A library that is not installed is as sure to fail the next run as a misspelt parameter is.
    stops_algorithm = isinstance(error, SetupError | ModuleNotFoundError)
    return replace(failure, stops_algorithm=stops_algorithm, timed_out=isinstance(error, TimedOut))


def apply_on_limit(failure: Failure, assignment: Assignment) -> Record | Failure:
    """Return a timeout as a record if the job counts it, and any other failure as it is."""
    if not failure.timed_out or assignment.on_limit is None:
        return failure
    if assignment.on_limit == "fail":
        rule = "a timeout fails, unless the job has `on_limit: count`"
        return replace(failure, cause=f"{rule}: {failure.cause}")
    assert assignment.time_limit is not None
    return Record(
        graph=failure.graph,
        algorithm=failure.algorithm,
        run=failure.run,
        seed=failure.seed,
        size=0,
        clique=(),
        objective=0.0,
        evaluations=None,
        seconds=assignment.time_limit,
        optimal=False,
        trace=(),
        key=failure.key,
        host=_HOST,
        status="timeout",
        weight=0 if assignment.is_weighted else None,
    )


def _exception_text(error: BaseException) -> str:
    try:
        said = str(error)
    except Exception:
        said = ""
    if isinstance(error, RunError):
        return said
    return f"{type(error).__name__}: {said}" if said else type(error).__name__


def _without_middle(text: str, most: int) -> str:
    """Return the text, or of a longer one its start and its end, `most` characters in all."""
    return text if len(text) <= most else f"{text[: most // 2]} … {text[-most // 2 :]}"


def set_up(assignment: Assignment, graph: Graph) -> None:
    """Do what a run needs that is no part of its time, such as importing a user's solver."""
    algorithm = solvers.algorithm(assignment.algorithm)
    algorithm.set_up(graph, assignment.parameters, assignment.backend)


def call_solver(assignment: Assignment, graph: Graph, run: PlannedRun, cancelled: Event) -> Solved:
    """Make a run for which the algorithm has been set up. Its clock starts here."""
    solve = solvers.algorithm(assignment.algorithm).solve
    stop = Stop(assignment.time_limit, assignment.target, cancelled)
    answer = solve(graph, assignment.parameters, run.seed, stop, assignment.backend)
    return Solved(answer, stop.elapsed())


def record_of(
    assignment: Assignment, graph: Graph, run: PlannedRun, answer: Answer, seconds: float
) -> Record:
    """Check the answer. `graph` must be one that no user's code has been given."""
    clique = verified(graph, answer)
    return Record(
        graph=assignment.graph_label,
        algorithm=assignment.algorithm_label,
        run=run.number,
        seed=run.seed,
        size=len(clique),
        clique=tuple(graph.labels[vertex] for vertex in clique),
        objective=float(answer.objective),
        evaluations=answer.evaluations,
        seconds=round(seconds, 6),
        optimal=answer.optimal,
        trace=tuple((work, round(at, 6), held) for work, at, held in _thinned(answer.trace)),
        key=assignment.key,
        host=_HOST,
        objective_trace=answer.objective_trace,
        own_seconds=answer.own_seconds,
        bound=answer.bound,
        weight=graph.score(clique) if graph.is_weighted else None,
    )


def _thinned(trace: tuple[Improvement, ...]) -> tuple[Improvement, ...]:
    """Keep MAX_TRACE improvements: the first, the last few, and others spread evenly between."""
    if len(trace) <= MAX_TRACE:
        return trace
    early, last = trace[:-_LAST_KEPT], trace[-_LAST_KEPT:]
    kept = MAX_TRACE - _LAST_KEPT
    return tuple(early[k * len(early) // kept] for k in range(kept)) + last


def verified(graph: Graph, answer: Answer) -> list[int]:
    """Return the answer's vertices in order, if they are a clique of the graph."""
    clique = sorted(answer.clique)
    if not clique:
        raise RunError("the answer has no vertices")
    for vertex in (clique[0], clique[-1]):
        if not (isinstance(vertex, int | Integral) and 0 <= vertex < graph.vertices):
            raise RunError(
                f"no vertex {vertex}: solvers number them from 0 to {graph.vertices - 1}"
            )
    if len(set(clique)) < len(clique):
        twice = next(vertex for vertex in clique if clique.count(vertex) > 1)
        hint = "; a mask needs Booleans, not 0 and 1" if clique[-1] <= 1 else ""
        raise RunError(f"vertex {twice} is in the answer twice{hint}")
    if pair := graph.non_adjacent_pair(clique):
        u, v = pair
        labels = f"{graph.labels[u]!r} and {graph.labels[v]!r}"
        raise RunError(f"not a clique: {labels} (vertices {u} and {v}, from 0) are not adjacent")
    return clique
