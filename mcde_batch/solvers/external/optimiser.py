"""Any continuous optimiser as an algorithm, on `de`'s objective and with a counted budget."""

import sys
from functools import partial
from typing import ClassVar

from pydantic import Field

from mcde_batch.graphs.graph import Graph, Size
from mcde_batch.solvers.contract import Algorithm, Answer, Backend, Conflict, SetupError, Stop
from mcde_batch.solvers.external.calling import call_user_function
from mcde_batch.solvers.external.function import memory
from mcde_batch.solvers.external.loading import load_function
from mcde_batch.solvers.external.seeds import short_seed
from mcde_batch.solvers.external.sources import Code
from mcde_batch.solvers.jit.warming import prepare
from mcde_batch.solvers.simplex.evaluator import Problem, objective_of

_SECONDS_A_CALL = 3e-5  # a guess, most of which is the optimiser's own work


class Optimiser(Code):
    """A function that minimises a `Problem`, and its budget."""

    settings: ClassVar[tuple[str, ...]] = ("evaluations",)
    budgets = ("evaluations",)

    evaluations: int | None = Field(
        default=None, ge=1, le=10**15, description="the budget of each run, such as 1e5 or 1e4*V"
    )


def solve(graph: Graph, optimiser: Optimiser, seed: int, stop: Stop, backend: Backend) -> Answer:
    """Let the user's optimiser minimise a `Problem`, and decode the best vector that it tried."""
    assert optimiser.evaluations is not None
    problem = Problem(graph, optimiser.evaluations, stop, backend)
    try:
        call_user_function(optimiser, problem, short_seed(seed), stop)
    except BaseException as error:
        # A library may wrap RunOver, or the refusal of a call, in an exception of its own.
        if problem.refusal and problem.refusal[0] in _exception_chain(error):
            raised, why = problem.refusal  # one wrong call has a line to show, and a habit has not
            raise why from (None if isinstance(why, SetupError) else raised)
        if not problem.ended:
            raise
    if problem.refusal and not problem.evaluations:  # or it may have swallowed the refusal
        raise problem.refusal[1]
    return problem.answer()


def _exception_chain(error: BaseException | None) -> list[BaseException]:
    """Return the exception, and those that led to it."""
    chain: list[BaseException] = []
    while error is not None and error not in chain:
        chain.append(error)
        error = error.__cause__ or error.__context__
    return chain


def _resolve(graph: Size, optimiser: Optimiser) -> Optimiser:
    """Return the parameters unchanged, or raise Conflict if they have no budget."""
    if optimiser.evaluations is None:
        raise Conflict("an optimiser needs a budget; set `evaluations`, such as 1e5", "evaluations")
    return optimiser


def _set_up(graph: Graph, optimiser: Optimiser, backend: Backend) -> None:
    """Load the kernels, the optimiser and the graph's objective, before the clock starts."""
    prepare([ALGORITHM.name], backend, lambda note: print(note, file=sys.stderr), graph.is_weighted)
    load_function(optimiser)
    objective_of(graph, backend)


def _warm(backend: Backend, weights: list[int] | None = None) -> None:
    """Compile or load the objective's and the decoder's kernels, on a tiny problem."""
    problem = Problem(Graph.from_edges(2, [0], [1]).with_weights(weights), 1, Stop(), backend)
    problem([1.0, 1.0])
    problem.answer()


ALGORITHM = Algorithm(
    name="optimiser",
    revision=1,
    unit="evaluations",
    backends=("numba", "numpy"),
    parameters=Optimiser,
    resolve=_resolve,
    seconds=lambda graph, one: one.evaluations * (_SECONDS_A_CALL + 5e-10 * graph.edges),
    memory=memory,
    warm=_warm,
    solve=solve,
    budget=lambda optimiser: optimiser.evaluations,
    locate=Optimiser.locate,
    set_up=_set_up,
    handles_weights=True,
    warm_weighted=partial(_warm, weights=[1, 2]),
)
