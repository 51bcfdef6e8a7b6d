"""Differential evolution on the Motzkin–Straus program: one algorithm, made of parts.

A part is an option in `parameters.py`, a number in `settings.py`, and a step of the same name in
each core: `numpy_core/`, to read beside the equations, and `numba_core/`, to run. With no option
set, it is the paper's algorithm (its section 2). On a graph with vertex weights, the objective is
h, of `simplex/weighted.py`, in place of f.
"""

from importlib import import_module

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.contract import SLOWDOWN, Algorithm, Answer, Backend, Stop
from mcde_batch.solvers.de import cost
from mcde_batch.solvers.de.parameters import DeParameters
from mcde_batch.solvers.de.settings import Settings
from mcde_batch.solvers.simplex.curve import last_in_each_bin
from mcde_batch.solvers.simplex.decode import decode
from mcde_batch.solvers.simplex.guarantee import guarantee_for

_SLICE_SECONDS = 0.005  # how long a core runs before the clock is looked at


def solve(
    graph: Graph, parameters: DeParameters, seed: int, stop: Stop, backend: Backend
) -> Answer:
    """Evolve a population until its budget, time or target ends it, and decode its best vector."""
    resolved = parameters.resolved(graph)
    core = import_module(f"{__name__}.{backend}_core.population")
    population = core.Population(graph, Settings.of(resolved, graph.is_weighted), seed)
    guess = cost.generation_seconds(graph, resolved) * SLOWDOWN[backend]
    at_once = max(1, int(_SLICE_SECONDS / guess))

    def decode_best() -> tuple[int, ...]:
        return decode(graph, population.best, backend)

    guarantee = guarantee_for(graph, stop)
    while True:
        guarantee.update(population.best_objective, population.evaluations, decode_best)
        if population.spent or stop.reached(guarantee.score) or stop.due():
            break
        population.evolve(population.generation + at_once, until_above=guarantee.next_above)

    clique, trace = guarantee.finish(population.evaluations, decode_best)
    return Answer(
        clique,
        population.best_objective,
        population.evaluations,
        trace,
        objective_trace=last_in_each_bin(population.improvements),
    )


def _warm(backend: Backend, weights: list[int] | None = None) -> None:
    """Compile or load the kernels with a tiny run. One holds every part, so any setting will do."""
    edge = Graph.from_edges(2, [0], [1]).with_weights(weights)
    solve(edge, DeParameters(np=4, ng=1), 0, Stop(), backend)


def _warm_weighted(backend: Backend) -> None:
    _warm(backend, weights=[1, 2])


def make_de_algorithm(name: str, parameters: type[DeParameters]) -> Algorithm:
    """The DE under this name, with the defaults that the class gives."""
    return Algorithm(
        name=name,
        revision=1,
        unit="evaluations",
        backends=("numba", "numpy"),
        parameters=parameters,
        resolve=lambda graph, given: given.resolved(graph),
        seconds=cost.seconds,
        memory=cost.memory,
        warm=_warm,
        solve=solve,
        budget=cost.budget,
        work_step=cost.generation_work,
        handles_weights=True,
        warm_weighted=_warm_weighted,
    )


ALGORITHM = make_de_algorithm("de", DeParameters)
