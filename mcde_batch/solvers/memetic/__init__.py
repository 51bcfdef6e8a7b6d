"""A DE whose trial vectors are decoded, improved by local search, and written back."""

from mcde_batch.graphs.graph import Graph, Size
from mcde_batch.solvers.contract import Algorithm, Answer, Backend, Stop
from mcde_batch.solvers.memetic.parameters import MemeticParameters

_STEPS_PER_VERTEX = 100_000
_MOST_STEPS = 100_000_000


def solve(
    graph: Graph, parameters: MemeticParameters, seed: int, stop: Stop, backend: Backend
) -> Answer:
    """Search until the steps, the time, the target or a proof ends the run."""
    from mcde_batch.solvers.exact.incumbent import Incumbent
    from mcde_batch.solvers.exact.weighted.peeling import peel
    from mcde_batch.solvers.memetic.search import search

    budget = _step_budget(graph, parameters)
    best = Incumbent(peel(graph), budget, stop)
    search(best, parameters, seed, until=budget)
    return best.answer()


def _step_budget(graph: Size, parameters: MemeticParameters) -> int:
    return parameters.steps or min(_STEPS_PER_VERTEX * graph.vertices, _MOST_STEPS)


def _memory(graph: Size, parameters: MemeticParameters) -> int:
    searched = min(graph.vertices, 20_000)
    return 40 * graph.vertices + 8 * graph.edges + searched * (4 * parameters.np + searched // 4)


def _warm(backend: Backend) -> None:
    """Compile or load the kernels, with tiny runs with and without the exact search."""
    five_cycle = Graph.from_edges(5, [0, 1, 2, 3, 4], [1, 2, 3, 4, 0])
    solve(five_cycle, MemeticParameters(), 0, Stop(), backend)
    solve(five_cycle, MemeticParameters(steps=10, prove=False), 0, Stop(), backend)


def weighted_cycle(n: int) -> Graph:
    """Return a graph for warming: a cycle whose vertices all weigh 2."""
    return Graph.from_edges(n, range(n), [*range(1, n), 0]).with_weights([2] * n)


def _warm_weighted(backend: Backend) -> None:
    """The same for weights. A dense graph and a thin one are peeled by different kernels."""
    solve(weighted_cycle(5), MemeticParameters(), 0, Stop(), backend)
    solve(weighted_cycle(20), MemeticParameters(steps=10, prove=False), 0, Stop(), backend)


ALGORITHM = Algorithm(
    name="memetic",
    revision=1,
    unit="steps",
    backends=("numba",),
    parameters=MemeticParameters,
    resolve=lambda graph, given: given.model_copy(update={"steps": _step_budget(graph, given)}),
    seconds=lambda graph, parameters: 1.5e-7 * _step_budget(graph, parameters),
    memory=_memory,
    warm=_warm,
    solve=solve,
    budget=lambda parameters: parameters.steps,
    handles_weights=True,
    warm_weighted=_warm_weighted,
)
