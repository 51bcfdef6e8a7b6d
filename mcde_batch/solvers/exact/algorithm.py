"""The algorithm `exact`, which proves ω or, at a limit, bounds it."""

from pydantic import Field

from mcde_batch.graphs.graph import Graph, Size
from mcde_batch.solvers import memetic
from mcde_batch.solvers.contract import NO_LIMIT, Algorithm, Answer, Backend, Parameters, Stop


class ExactParameters(Parameters):
    """The settings that a job may give `exact`."""

    always_in_key = ("steps", "local_search")
    budgets = ("steps",)

    steps: int | None = Field(
        default=None, ge=1, le=NO_LIMIT, description="the budget in steps, such as 1e8 or 1e4*V"
    )
    local_search: bool = Field(
        default=True, description="true, or false to start from one vertex and only branch"
    )


def solve(
    graph: Graph, parameters: ExactParameters, seed: int, stop: Stop, backend: Backend
) -> Answer:
    """Search until there is a proof, or the steps, the time or the target end the run."""
    from mcde_batch.solvers.exact.schedule import Search

    search = Search(graph, parameters.steps or NO_LIMIT, stop)
    return search.run(seed, parameters.local_search)


def _seconds(graph: Size, parameters: ExactParameters) -> float:
    """Nothing tells how long a proof will take. This only puts the larger graphs first."""
    return min(1e-3 + 1e-4 * graph.edges, 1e-7 * (parameters.steps or NO_LIMIT))


def _memory(graph: Size, parameters: ExactParameters) -> int:
    """That of the local search, and of splitting a dense core into independent sets."""
    local = memetic.ALGORITHM.memory(graph, memetic.MemeticParameters())
    is_dense = 4 * graph.edges > graph.vertices**2
    return local + (40 * graph.edges if is_dense else 0)


def _warm(backend: Backend) -> None:
    """Compile or load the kernels. A run of one step needs those of the bound too."""
    memetic.ALGORITHM.warm(backend)
    five_cycle = Graph.from_edges(5, [0, 1, 2, 3, 4], [1, 2, 3, 4, 0])
    solve(five_cycle, ExactParameters(steps=1, local_search=False), 0, Stop(), backend)


def _warm_weighted(backend: Backend) -> None:
    memetic.ALGORITHM.warming(True)(backend)
    solve(
        memetic.weighted_cycle(5), ExactParameters(steps=1, local_search=False), 0, Stop(), backend
    )


ALGORITHM = Algorithm(
    name="exact",
    revision=1,
    unit="steps",
    backends=("numba",),
    parameters=ExactParameters,
    resolve=lambda graph, given: given.model_copy(update={"steps": given.steps or NO_LIMIT}),
    seconds=_seconds,
    memory=_memory,
    warm=_warm,
    solve=solve,
    budget=lambda parameters: parameters.steps,
    gives_bound=True,
    handles_weights=True,
    warm_weighted=_warm_weighted,
)
