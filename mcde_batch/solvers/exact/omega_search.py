"""Finding ω where nothing states it: an exact search, on a budget that keeps it repeatable."""

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers import memetic
from mcde_batch.solvers.contract import Algorithm, Answer, Backend, Parameters, Stop

_QUICK_STEPS = 3_000_000  # of the exact search alone, which settles most graphs
_LOCAL_STEPS = 5_000_000  # of `memetic`, whose clique prunes the rest and is the bound if it fails
_STEPS = 50_000_000


def solve(graph: Graph, parameters: Parameters, seed: int, stop: Stop, backend: Backend) -> Answer:
    """Search for ω: exactly for a while, then with `memetic`, and then exactly again."""
    from mcde_batch.solvers.exact.incumbent import Incumbent
    from mcde_batch.solvers.exact.weighted.peeling import peel

    best = Incumbent(peel(graph), _STEPS, stop)
    best.prove(_QUICK_STEPS)
    if best.steps_left:
        from mcde_batch.solvers.memetic.parameters import MemeticParameters
        from mcde_batch.solvers.memetic.search import search

        search(best, MemeticParameters(), seed, until=best.steps + _LOCAL_STEPS)
        if best.prover.skipped:
            best.prover.return_to_skipped()
        best.prove(_STEPS)
    return best.answer()


def _warm(backend: Backend) -> None:
    """Compile or load the kernels of both searches.

    A graph this small never reaches the local search, so that is warmed by itself.
    """
    memetic.ALGORITHM.warm(backend)
    solve(Graph.from_edges(4, [0, 1, 2, 3], [1, 2, 3, 0]), Parameters(), 0, Stop(), backend)


ALGORITHM = Algorithm(
    name="omega-search",
    revision=1,
    unit="steps",
    backends=("numba",),
    parameters=Parameters,
    resolve=lambda graph, parameters: parameters,
    seconds=lambda graph, parameters: min(5.0, 1e-3 + 1e-5 * graph.edges),
    memory=lambda graph, parameters: 40 * graph.vertices + 8 * graph.edges,
    warm=_warm,
    solve=solve,
    handles_weights=True,
    warm_weighted=memetic.ALGORITHM.warm_weighted,
)
