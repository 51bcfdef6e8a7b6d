"""The DE on graphs with vertex weights."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import is_clique, public_graph, true_omega, weighted_graphs

import mcde_batch
from mcde_batch import read_graph, solvers
from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.contract import Stop
from mcde_batch.solvers.de.numba_core import population
from mcde_batch.solvers.simplex import evaluator

NAMES = ["de", "jde", "jade", "shade", "lshade", "de-plus"]


def mod200(graph):
    return read_graph(graph, weights="mod200")


def solved(graph, name, seed=0, target=None, backend="numba", **given):
    algorithm = solvers.algorithm(name)
    return algorithm.solve(graph, algorithm.parameters(**given), seed, Stop(target=target), backend)


@settings(max_examples=100)
@given(weighted_graphs(), st.sampled_from(NAMES), st.integers(0, 2**32))
def test_a_run_claims_no_more_than_its_clique_and_stops_at_any_score_that_it_traces(
    graph, name, seed
):
    answer = solved(graph, name, seed, evaluations=3000)
    scores = [one.score for one in answer.trace]
    assert is_clique(graph, answer.clique)
    assert scores == sorted(set(scores))
    assert max(value for _, value in answer.objective_trace) <= scores[-1]
    assert answer.objective <= scores[-1] == graph.score(answer.clique)
    for point in answer.trace:
        cut = solved(graph, name, seed, point.score, evaluations=3000)
        assert (cut.evaluations, graph.score(cut.clique)) == (point.evaluations, point.score)


@settings(max_examples=60)
@given(weighted_graphs(most=16), st.integers(0, 2**32))
def test_de_plus_finds_the_heaviest_clique_of_a_small_graph_as_far_as_h_can_tell(graph, seed):
    """Weights near 2⁵³ that differ by 1 are equal to h. Below 10⁹ the answer has to be exact."""
    omega, answer = true_omega(graph), solved(graph, "de-plus", seed, evaluations=10_000)
    assert omega - graph.score(answer.clique) <= omega // 10**9
    assert answer.objective == pytest.approx(omega, rel=1e-3)


@pytest.mark.parametrize("weight", [1, 10**12 + 1])
@pytest.mark.parametrize(
    ("name", "graph", "omega"), [("de", "queen5_5", 5), ("de-plus", "queen8_8", 8)]
)
def test_with_equal_weights_a_run_stops_at_a_largest_clique(name, graph, omega, weight):
    graph = read_graph(graph)
    graph = graph.with_weights(np.full(graph.vertices, weight))
    record = mcde_batch.solve(graph, name, target=omega * weight, evaluations=10**5)
    assert (record.size, record.weight, record.trace[-1][2]) == (omega, *[omega * weight] * 2)
    assert record.evaluations < 10**5 / 2


@pytest.mark.parametrize("backend", ["numba", "numpy"])
@pytest.mark.parametrize(
    ("name", "bits"), [("de", "0x1.1e347f65c4b62p+8"), ("de-plus", "0x1.2d9ccfb5c69ccp+10")]
)
def test_a_seed_keeps_its_bits(name, bits, backend):
    """If these change, stored runs are no longer valid: raise the algorithm's revision."""
    answer = solved(mod200(read_graph("gnp100_0.8")), name, backend=backend, evaluations=2000)
    assert answer.objective.hex() == bits


@pytest.mark.parametrize(("name", "optimum"), [("gen200_p0.9_55", 5416), ("p_hat300-3", 3774)])
def test_de_plus_keeps_sight_of_the_weights_while_fatigue_moves_it(name, optimum):
    graph = mod200(public_graph(name))
    runs = [solved(graph, "de-plus", seed, optimum, evaluations=50_000) for seed in range(5)]
    assert [graph.score(one.clique) for one in runs] == [optimum] * 5


def test_an_optimiser_runs_under_weights(tmp_path):
    code = "def peak(problem, seed):\n    problem(problem.graph.weights**0.5 * [0, 1, 1])\n"
    (tmp_path / "peak.py").write_text(code)
    graph = Graph.from_edges(3, [0, 1], [1, 2]).with_weights([1, 20, 300])
    record = mcde_batch.solve(graph, {"optimiser": f"{tmp_path}/peak.py:peak"}, evaluations=9)
    assert (record.weight, record.objective) == (320, pytest.approx(320))


@pytest.mark.parametrize("is_weighted", [False, True])
def test_warming_the_de_loads_the_kernel_for_that_kind_of_graph(monkeypatch, is_weighted):
    weightings = []

    def evolve(state, sums, graph, weighting, *rest, real=population.evolve):
        weightings.append(weighting is not None)
        return real(state, sums, graph, weighting, *rest)

    monkeypatch.setattr(population, "evolve", evolve)
    solvers.algorithm("de-plus").warming(is_weighted)("numba")
    assert set(weightings) == {is_weighted}


def test_warming_an_optimiser_loads_the_weighted_objective(monkeypatch):
    roots = []
    monkeypatch.setattr(
        evaluator,
        "_compiled_objective",
        lambda: lambda *given: roots.append(given[-1]) or np.zeros(1),
    )
    for is_weighted in (False, True):
        solvers.algorithm("optimiser").warming(is_weighted)("numba")
    assert [one is not None for one in roots] == [False, True]
