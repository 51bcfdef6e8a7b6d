"""The weighted objective h: its value, its decoding, and what an optimiser is given."""

from contextlib import suppress
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import is_clique, weighted_graphs

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.contract import Stop
from mcde_batch.solvers.simplex.decode import decode
from mcde_batch.solvers.simplex.evaluator import Problem, RunOver, on_grid

BACKENDS = ("numba", "numpy")


def on_clique(graph, clique):
    """The point x ∝ √w of a clique, where h is its weight."""
    return np.sqrt(graph.weights) * np.isin(np.arange(graph.vertices), clique)


@settings(max_examples=100)
@given(weighted_graphs(), st.integers(0, 2**32))
def test_a_vector_decodes_to_a_maximal_clique_that_weighs_its_value_or_more(graph, seed):
    random = np.random.default_rng(seed)
    heaviest, weight = nx.max_weight_clique(graph.to_networkx())
    noise = random.random((3, graph.vertices)) ** [[1], [8], [32]]
    peak = on_clique(graph, heaviest)
    points = np.array([peak, peak * noise[0], peak + noise[1], *noise, *np.eye(len(peak))[:2]])
    values, others = (-Problem(graph, 99, Stop(), backend)(points) for backend in BACKENDS)
    assert values.tobytes() == others.tobytes()
    assert values[0] == pytest.approx(weight, rel=1e-9)
    for x, value in zip(on_grid(points).astype(np.int64), values.tolist(), strict=True):
        divisor = x.sum() ** 2 - x @ graph.dense() @ x
        assert value == pytest.approx((np.sqrt(graph.weights) @ x) ** 2 / divisor, rel=1e-9)
        clique = decode(graph, x)
        assert clique == decode(graph, x, "numpy")
        assert is_clique(graph, clique)
        assert not graph.dense()[list(clique)].all(axis=0).any()
        assert graph.score(clique) >= Fraction(value)


@pytest.mark.parametrize("backend", BACKENDS)
def test_decoding_moves_mass_to_the_higher_value_and_then_adds_the_heaviest_vertex(backend):
    star = Graph.from_edges(4, [0, 0, 0], [1, 2, 3]).with_weights([1, 2, 9, 9])
    assert decode(star, np.array([1, 0, 0, 0]), backend) == (0, 2)
    assert decode(star, np.array([0, 9, 0, 1]), backend) == (0, 3)


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_vector_with_no_meaning_has_the_worst_value_under_weights(backend):
    problem = Problem(Graph.from_edges(2, [0], [1]).with_weights([3, 5]), 9, Stop(), backend)
    assert problem([[0, 0], [-1, -1], [1, np.nan], [np.inf, 1]]).tolist() == [0] * 4


def test_a_target_is_met_though_rounding_leaves_the_value_below_the_score_so_far():
    big = 10**15
    graph = Graph.from_edges(4, [0, 2], [1, 3]).with_weights([big, 3 * big, big + 1, 3 * big])
    problem = Problem(graph, 99, Stop(target=4 * big + 1), "numba")
    with pytest.raises(RunOver):
        problem([[1, 1, 0, 0], on_clique(graph, [2, 3]), [1, 1, 1, 1]])
    answer = problem.answer()
    assert answer.objective < 4 * big
    assert (answer.clique, answer.evaluations) == ((2, 3), 2)
    assert [(one.evaluations, one.score) for one in answer.trace] == [
        (1, 4 * big),
        (2, 4 * big + 1),
    ]


@pytest.mark.parametrize("target", [None, 20])
def test_a_traced_clique_is_kept_though_a_better_vector_decodes_to_a_lighter_one(target):
    graph = Graph.from_edges(3, [0], [1]).with_weights([10, 10, 15])
    problem = Problem(graph, 99, Stop(target=target), "numba")
    with suppress(RunOver):
        problem([[1, 0, 0], [0, 0, 1]])
    answer = problem.answer()
    assert (answer.clique, [one.score for one in answer.trace]) == ((0, 1), [20])
    assert answer.objective == pytest.approx(10 if target else 15)
