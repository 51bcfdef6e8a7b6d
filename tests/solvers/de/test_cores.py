"""The two cores agree to the bit, whatever the parts."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba.types import none
from support import graphs, weighted_graphs

from mcde_batch import solvers
from mcde_batch.graphs.suites.families import by_name
from mcde_batch.solvers.de.numba_core import generation
from mcde_batch.solvers.de.numba_core import population as numba_core
from mcde_batch.solvers.de.numba_core.state import FITNESS
from mcde_batch.solvers.de.numpy_core import population as numpy_core
from mcde_batch.solvers.de.parameters import DeParameters
from mcde_batch.solvers.de.settings import CONTROLS, REPAIRS, Settings
from mcde_batch.solvers.de.strategies import STRATEGIES
from mcde_batch.solvers.simplex.curve import last_in_each_bin
from mcde_batch.solvers.simplex.grid import GRID


def ranges(most):
    return st.floats(0, most) | st.lists(st.floats(0, most), min_size=2, max_size=2).map(sorted)


# Values for every parameter, but for those in `any_parameters`, which depend on others.
PARTS = {
    "evaluations": st.integers(12, 3000),
    "p": ranges(1),
    "archive": st.booleans(),
    "archive_size": st.floats(0.01, 3),
    "repair": st.sampled_from(list(REPAIRS)),
    "crossover": st.sampled_from(["bin", "exp"]),
    "memory": st.integers(1, 7),
    "init": st.sampled_from(["uniform", "sparse"]),
    "limit": st.none() | st.integers(1, 10),
    "restart": st.integers(1, 4),
    "regularise": st.floats(0, 0.99),
    "ascent": st.integers(0, 10),
    "step": st.floats(0.01, 10),
    "line_search": st.booleans(),
    "fatigue": st.floats(0, 4),
    "crowding": st.floats(0, 10),
}
DEPENDENT = {"strategy", "np", "final_np", "ng", "adapt", "f", "cr"}


@st.composite
def any_parameters(draw):
    chosen = {key: draw(values) for key, values in PARTS.items() if draw(st.integers(0, 2))}
    chosen["strategy"] = draw(st.sampled_from(list(STRATEGIES)))
    least = max(4, STRATEGIES[chosen["strategy"]].donors + 1)
    chosen["np"], chosen["ng"] = draw(st.integers(least, 50)), draw(st.integers(0, 25))
    chosen["final_np"] = draw(st.none() | st.integers(least, chosen["np"]))
    chosen["adapt"] = draw(st.sampled_from(list(CONTROLS)))
    if chosen["adapt"] == "none":
        chosen["f"], chosen["cr"] = draw(ranges(2)), draw(st.floats(0, 1))
    return DeParameters(**chosen)


def assert_cores_agree(graph, parameters, seed):
    chosen = Settings.of(parameters.resolved(graph), graph.is_weighted)
    plain, compiled = (core.Population(graph, chosen, seed) for core in (numpy_core, numba_core))
    plain.evolve(chosen.ng, np.inf)
    for last in (3, chosen.ng):  # pausing must change nothing
        compiled.evolve(last, np.inf)
    blocks, size = compiled.state.blocks, len(plain.x)
    vectors = blocks.transpose(0, 2, 1).reshape(-1, blocks.shape[1])
    assert compiled.now["size"] == size
    assert (vectors[:size, : graph.vertices] == plain.x).all()
    assert compiled.state.scores[FITNESS, :size].tobytes() == plain.fitness.tobytes()
    assert (compiled.best == plain.best).all()
    assert (compiled.generation, compiled.evaluations) == (plain.generation, plain.evaluations)
    assert compiled.best_objective == plain.best_objective
    assert last_in_each_bin(compiled.improvements) == last_in_each_bin(plain.improvements)
    assert plain.spent
    assert compiled.spent
    drawn = plain.x[plain.fitness >= 0]
    assert (drawn >= 0).all()
    assert (abs(drawn.sum(axis=1) - GRID) <= graph.vertices + 2).all()


def test_the_property_below_reaches_every_parameter():
    assert PARTS.keys() | DEPENDENT == DeParameters.model_fields.keys()


@settings(max_examples=300)
@given(graphs(most=90), any_parameters(), st.integers(0, 2**64 - 1))
def test_the_two_cores_give_the_same_bits(graph, parameters, seed):
    assert_cores_agree(graph, parameters, seed)


@settings(max_examples=100)
@given(weighted_graphs(most=90), any_parameters(), st.integers(0, 2**64 - 1))
def test_the_two_cores_give_the_same_bits_under_weights(graph, parameters, seed):
    assert_cores_agree(graph, parameters, seed)


@pytest.mark.parametrize("weights", [np.arange(70) + 1, 3 ** (np.arange(70) % 32)])
@pytest.mark.parametrize(
    "extreme", [{}, {"step": 10, "fatigue": 4, "line_search": False}, {"regularise": 1 - 2**-53}]
)
def test_the_two_cores_agree_on_long_ascents_under_weights(weights, extreme):
    parameters = solvers.algorithm("de-plus").parameters(ng=4, ascent=20, **extreme)
    assert_cores_agree(by_name("gnp70_0.7").graph.with_weights(weights), parameters, 7)


@pytest.mark.parametrize("name", ["gnp700_0.002", "gnp700_0.5", "gnp700_0.99", "queen20_20"])
@pytest.mark.parametrize("algorithm", ["de", "de-plus"])
def test_the_two_cores_agree_on_large_graphs(name, algorithm):
    parameters = solvers.algorithm(algorithm).parameters(np=20, ng=6, limit=3)
    assert_cores_agree(by_name(name).graph, parameters, 5)


@pytest.mark.parametrize("algorithm", ["jde", "jade", "shade", "lshade", "de-plus"])
def test_the_two_cores_agree_to_the_end_of_a_named_settings_budget(algorithm):
    parameters = solvers.algorithm(algorithm).parameters(evaluations=30_011)
    assert_cores_agree(by_name("queen5_5").graph, parameters, 6)
    unweighted = [kinds for kinds in generation.evolve.signatures if none in kinds]
    assert len(unweighted) == 1  # no part is compiled apart


def test_the_objective_is_the_sum_over_the_edges_also_under_regularisation():
    graph = by_name("queen5_5").graph
    chosen = Settings.of(DeParameters(np=8, ng=3, regularise=0.5))
    population = numba_core.Population(graph, chosen, 1)
    x = population.best / population.best.sum()
    by_edges = sum(x[u] * x[v] for u, v in graph.edge_array())
    assert population.best_objective == pytest.approx(by_edges, abs=1e-15)
    fitness = population.state.scores[FITNESS]
    assert np.isclose(fitness, by_edges + 0.5 * x @ x / 2, rtol=0, atol=1e-15).any()
