"""The exact search under vertex weights never proves what is not so."""

import csv
import shutil
import subprocess
from itertools import chain

import numpy as np
import pytest
from hypothesis import given
from solvers.exact import plain_search
from support import (
    PUBLIC,
    WEIGHT_KINDS,
    is_clique,
    needs_public_graphs,
    true_omega,
    weighted_graphs,
    weights_of_kind,
)

import mcde_batch
from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.contract import Parameters, Stop
from mcde_batch.solvers.exact import bound, listing, omega_search, schedule
from mcde_batch.solvers.exact.algorithm import ExactParameters, solve
from mcde_batch.solvers.exact.orders import _in_order
from mcde_batch.solvers.exact.weighted.peeling import WeightedPeeled
from mcde_batch.solvers.exact.weighted.tree import WeightedTree
from mcde_batch.solvers.external.command.graph_formats import write_dimacs


def few_or_many(few, many):
    cases = [range(few), pytest.param(range(few, many), marks=pytest.mark.slow)]
    return pytest.mark.parametrize("seeds", cases, ids=["few", "many"])


def exact(graph, seed=0, **parameters):
    return solve(graph, ExactParameters(**parameters), seed, Stop(), "numba")


def listed(graph, weight):
    blocks = listing.maximum_cliques_in_blocks(graph, weight)
    return sorted(map(tuple, chain.from_iterable(block.tolist() for block in blocks)))


@few_or_many(48, 1200)
def test_the_heaviest_clique_and_the_whole_list_agree_with_a_plain_search(monkeypatch, seeds):
    monkeypatch.setattr(schedule, "_FIRST_ROUND", 2)  # which brings the local search into play
    for seed in seeds:
        graph = plain_search.seeded_weighted_graph(seed)
        cliques = plain_search.heaviest_cliques(graph)
        weight = graph.score(cliques[0])
        answers = [exact(graph, seed, local_search=choice) for choice in (True, False)]
        assert [answer.bound for answer in answers] == [weight, weight], seed
        for answer in (*answers, omega_search.solve(graph, Parameters(), 0, Stop(), "numba")):
            assert answer.clique in cliques and answer.optimal, seed
            assert answer.trace[-1].score == answer.objective == weight, seed
        assert listed(graph, weight) == cliques, seed


def test_with_all_weights_1_the_optimum_is_omega():
    plain = mcde_batch.read_graph("gnp120_0.8")
    omega = exact(plain).bound
    ones = plain.with_weights([1] * plain.vertices)
    assert exact(ones).bound == omega
    assert listed(ones, omega) == listed(plain, omega)


def test_heaviest_cliques_of_different_sizes_are_all_listed():
    graph = Graph.from_edges(6, [0, 0, 1, 3], [1, 2, 2, 4]).with_weights([2, 2, 2, 1, 5, 6])
    assert sorted(mcde_batch.maximum_cliques(graph)) == [(1, 2, 3), (4, 5), (6,)]


@pytest.mark.skipif(not shutil.which("cliquer"), reason="needs cliquer")
@few_or_many(6, 120)
def test_larger_graphs_agree_with_cliquer(tmp_path, seeds):
    kinds = [(66, 0.93), (75, 0.88), (95, 0.8), (135, 0.65), (200, 0.5), (400, 0.2)]
    for seed in seeds:
        graph = mcde_batch.read_graph("gnp{}_{}_seed{}".format(*kinds[seed % 6], seed))
        most = (200, 4, 10**6)[seed // 6 % 3]
        graph = graph.with_weights(np.random.default_rng(seed).integers(1, most, graph.vertices))
        with (tmp_path / "g.clq").open("w") as file:
            write_dimacs(graph, file)
        lines = subprocess.check_output(["cliquer", "-q", "-q", "-a", file.name], text=True)
        cliques = sorted(
            tuple(int(v) - 1 for v in line.partition(":")[2].split()) for line in lines.splitlines()
        )
        assert exact(graph, local_search=False).clique in cliques, seed
        assert listed(graph, graph.score(cliques[0])) == cliques, seed


def left_without_a_branch(graph, room):
    """Make the graph the candidates of one node, and return those that it passes over."""
    rooted = Graph.from_dense(np.pad(graph.dense(), (1, 0), constant_values=True))
    peeled = WeightedPeeled(rooted.with_weights([1, *graph.weights]))
    in_order = np.arange(rooted.vertices, dtype=np.int32)
    peeled.edges = _in_order(rooted.dense(), in_order)
    peeled.weights = np.append(1, graph.weights)
    tree = WeightedTree(peeled)
    tree.bound_on_root(0, room + 1, room + 2, work=0)
    space, n = tree._space, graph.vertices
    is_branch = np.unpackbits(space.branches.view(np.uint8), count=n, bitorder="little")
    return space.members[:n][is_branch == 0] - 1


@few_or_many(150, 2000)
def test_the_candidates_that_get_no_branch_hold_no_clique_above_the_room(seeds):
    """One node at a time, where a fault is far likelier to show than in a whole search."""
    tight = 0
    for seed in seeds:
        rng = np.random.default_rng(seed)
        matrix = plain_search.random_matrix(rng, n := rng.integers(8, 22), rng.uniform(0.5, 0.9))
        weights = weights_of_kind(WEIGHT_KINDS[seed % 6], n + 1, rng)[:n]
        graph = Graph.from_dense(matrix).with_weights(weights)
        heaviest = graph.score(plain_search.heaviest_cliques(graph)[0])
        for room in (heaviest - 1, heaviest * 4 // 5, heaviest // 2):
            if len(rest := left_without_a_branch(graph, room)):
                part = Graph.from_dense(graph.dense()[np.ix_(rest, rest)])
                part = part.with_weights(weights[rest])
                held = part.score(plain_search.heaviest_cliques(part)[0])
                assert held <= room, (seed, room)
                tight += held == room
    assert tight > len(seeds) / 2


def test_conflicts_see_what_classes_alone_do_not():
    """A 5-cycle needs three classes, and its cliques have two vertices."""
    cycle = Graph.from_edges(5, range(5), [1, 2, 3, 4, 0]).with_weights([7] * 5)
    assert len(left_without_a_branch(cycle, 14)) == 5


@pytest.mark.parametrize("local_search", [True, False])
@few_or_many(12, 96)
def test_at_any_step_count_the_clique_and_the_bound_hold(monkeypatch, seeds, local_search):
    monkeypatch.setattr(schedule, "_FIRST_ROUND", 4)
    stopped = 0
    for seed in seeds:
        graph = plain_search.seeded_weighted_graph(5 * seed)
        heaviest = graph.score(plain_search.heaviest_cliques(graph)[0])
        for steps in range(1, 200, 7):
            answer = exact(graph, steps=steps, local_search=local_search)
            assert is_clique(graph, answer.clique)
            assert graph.score(answer.clique) <= heaviest <= answer.bound, (seed, steps)
            assert answer.optimal == (graph.score(answer.clique) == answer.bound)
            stopped += not answer.optimal
    assert stopped > len(seeds)


def test_the_bound_holds_when_no_work_is_left_to_lower_it(monkeypatch):
    monkeypatch.setattr(bound, "_MOST_WORK", -1)
    for seed in range(48):
        graph = plain_search.seeded_weighted_graph(seed)
        assert bound.upper_bound(WeightedTree(WeightedPeeled(graph)), 0) >= exact(graph).bound, seed


def test_the_bound_on_a_root_is_never_below_its_own_weight():
    tree = WeightedTree(WeightedPeeled(Graph.from_edges(1, [], []).with_weights([9])))
    assert tree.bound_on_root(0, least=3, known=20, work=10**6)[0] == 9


@given(weighted_graphs(most=16))
def test_the_reduction_keeps_just_the_vertices_that_are_heavy_enough(graph):
    peeled, heaviest = WeightedPeeled(graph), true_omega(graph)
    for score in (heaviest // 2, heaviest - 1, heaviest, 2 * heaviest):
        kept, matrix = np.ones(graph.vertices, bool), graph.dense()
        for _ in range(graph.vertices):
            kept &= graph.weights + matrix @ (graph.weights * kept) > score
        found = peeled.original[peeled.vertices_to_beat(score)]
        assert sorted(found) == np.flatnonzero(kept).tolist()
        count, arcs = kept.sum(), matrix[np.ix_(kept, kept)].sum()
        assert peeled.core_to_beat(score) == (count, arcs / max(count * (count - 1), 1))


def test_a_light_hub_in_a_large_sparse_graph_needs_no_matrix():
    """Peeled by weight, the first hub would have all 200,000 leaves as later neighbours."""
    leaves = np.arange(2, 200_002)
    graph = Graph.from_edges(200_002, np.repeat([0, 1], len(leaves)), np.tile(leaves, 2))
    graph = graph.with_weights([1, 10**9, 2, *[1] * (len(leaves) - 1)])
    assert WeightedPeeled(graph).edges.core[-1] == 2
    assert list(mcde_batch.maximum_cliques(graph)) == [(2, 3)]


@pytest.mark.parametrize("reverse", [1, -1])
def test_weights_that_rise_along_the_search_cost_no_reduction_each(reverse):
    """Each improvement that is handed over costs a pass over all vertices."""
    n = 20_000
    path = Graph.from_edges(n, range(n - 1), range(1, n))
    graph = path.with_weights(np.arange(1, n + 1)[::reverse])
    answer = omega_search.solve(graph, Parameters(), 0, Stop(), "numba")
    assert (answer.objective, answer.optimal) == (2 * n - 1, True)
    assert len(answer.trace) < 200


@needs_public_graphs
@pytest.mark.slow
def test_each_public_weighted_graph_reaches_its_weight():
    with (PUBLIC / "weighted/expected.csv").open() as file:
        for row in csv.DictReader(file):
            graph = mcde_batch.read_graph(PUBLIC / "weighted" / row["file"], weights="file")
            weight = int(row["weight"])
            assert mcde_batch.solve(graph, target=weight).weight == weight, row["file"]
            if row["proved"] == "yes":
                assert exact(graph).bound == weight, row["file"]
