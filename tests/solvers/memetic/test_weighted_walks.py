"""`memetic` under vertex weights."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import is_clique, public_graph, true_omega, weighted_graphs

import mcde_batch
from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers import memetic
from mcde_batch.solvers.contract import Stop
from mcde_batch.solvers.exact.incumbent import Incumbent
from mcde_batch.solvers.exact.weighted.peeling import WeightedPeeled
from mcde_batch.solvers.memetic import search
from mcde_batch.solvers.memetic.parameters import MemeticParameters
from mcde_batch.solvers.memetic.population import KICKS, PENALTY, TABU
from mcde_batch.solvers.memetic.weighted import population


def mod200(graph):
    return mcde_batch.read_graph(graph, weights="mod200")


@given(weighted_graphs(), st.booleans(), st.integers(0, 2**53))
def test_the_local_search_alone_finds_the_heaviest_clique_of_a_small_graph(graph, evolve, seed):
    heaviest = true_omega(graph)
    parameters = MemeticParameters(steps=500_000, prove=False, evolve=evolve)
    answer = memetic.solve(graph, parameters, seed, Stop(target=heaviest), "numba")
    assert is_clique(graph, answer.clique)
    assert graph.score(answer.clique) == answer.trace[-1].score == heaviest


@pytest.mark.parametrize("walk", [TABU, KICKS, PENALTY])
@pytest.mark.parametrize("name", ["gnp600_0.5", "gnp530_0.99"])
def test_each_walk_reports_a_maximal_clique_that_beats_the_record(monkeypatch, walk, name):
    monkeypatch.setattr(population, "_WALKS", (walk,))
    graph = mcde_batch.read_graph(name, weights="mod200")
    peeled, stream = WeightedPeeled(graph), np.random.PCG64(0).random_raw(1)
    walkers = population.new_population(
        peeled, peeled.vertices_to_beat(0), MemeticParameters(), stream
    )
    records = [0]
    for _ in range(12):
        found, steps = walkers.evolve(records[-1], 5000)
        assert 0 < steps < 6000
        if found is not None:
            clique = peeled.original[found]
            assert is_clique(graph, clique) and not graph.dense()[clique].all(axis=0).any()
            assert graph.score(clique) > records[-1]
            records.append(graph.score(clique))
    assert len(records) > 2


def test_a_seed_gives_the_same_run_on_any_machine():
    record = mcde_batch.solve(mod200(mcde_batch.read_graph("gnp400_0.9")), seed=1, steps=300_000)
    assert (record.weight, record.evaluations, sum(record.clique)) == (6589, 300000, 11347)


def test_kicks_settle_a_packing_problem_with_weights_in_order_of_priority():
    """As in kidney exchange, the most sets win, though each larger one weighs a little more."""
    rng = np.random.default_rng(0)
    pairs = [*np.arange(36).reshape(18, 2), *(rng.choice(36, 2, replace=False) for _ in range(40))]
    sets = [*pairs, *(rng.choice(36, 3, replace=False) for _ in range(800))]
    meets = np.array([np.isin(range(36), one) for one in sets], np.float32)
    weights = [2**36 + 2**24 * len(one) for one in sets]
    graph = Graph.from_dense(meets @ meets.T == 0).with_weights(weights)
    heaviest = graph.score(range(18))
    assert mcde_batch.solve(graph, prove=False, steps=5 * 10**6, target=heaviest).weight == heaviest


def test_the_search_of_a_neighbourhood_counts_its_roots_weight():
    inner = mcde_batch.read_graph("gnp60_0.5", weights="mod200")
    matrix = np.pad(inner.dense(), (1, 0), constant_values=True)
    peeled = WeightedPeeled(Graph.from_dense(matrix).with_weights([10**6, *inner.weights]))
    assert peeled.original[0] == 0  # so all others are its later neighbours
    best = Incumbent(peeled, 10**6, Stop())
    while best.prover.root:
        best.prover.skip_root()
    search._search_neighbourhood(best, 10**5, MemeticParameters(), np.ones(1, np.uint64))
    assert best.score == 10**6 + true_omega(inner)


def test_hard_neighbourhoods_of_a_large_sparse_graph_are_searched_one_by_one(monkeypatch):
    # Dense lumps, too thin together for one population and each too hard to prove quickly.
    lumps = [mcde_batch.read_graph(f"gnp200_0.9_seed{k}", weights="mod200") for k in range(25)]
    edges = np.concatenate([lump.edge_array() + 200 * k for k, lump in enumerate(lumps)])
    graph = mod200(Graph.from_edges(5000, *edges.T))
    pieces, original = [], search._search_neighbourhood

    def search_one(best, *arguments):
        before = best.score
        original(best, *arguments)
        pieces.append(best.score - before)

    monkeypatch.setattr(search, "_search_neighbourhood", search_one)
    record = mcde_batch.solve(graph, steps=10**6)
    assert any(pieces) and not record.optimal


def test_a_skipped_root_is_searched_before_any_proof(monkeypatch):
    monkeypatch.setattr(search, "_ALWAYS_WHOLE", 0)
    monkeypatch.setattr(search, "_MOST_VERTICES", 0)
    monkeypatch.setattr(search, "_FIRST_PROOF_STEPS", 1)
    monkeypatch.setattr(search, "_FIRST_PIECE_STEPS", 1)
    for seed in range(5):
        graph = mcde_batch.read_graph(f"gnp70_0.7_seed{seed}", weights="mod200")
        record = mcde_batch.solve(graph)
        assert record.optimal and record.weight == mcde_batch.solve(graph, "exact").weight


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "weight"),
    [("brock400_4", 3626), ("MANN_a27", 12283), ("p_hat1500-2", 7360), ("gen400_p0.9_75", 8006)],
)
def test_benchmarks_of_each_kind_reach_their_optimum(name, weight):
    assert mcde_batch.solve(mod200(public_graph(name)), target=weight).weight == weight
