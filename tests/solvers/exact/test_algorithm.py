"""`exact` never proves what is not so."""

import json
import shutil
import subprocess
import time
import warnings
from itertools import chain, islice

import networkx as nx
import numpy as np
import pytest
from solvers.exact import plain_search
from support import cli, is_clique, journal, public_graph, rows, run, shrink, write

import mcde_batch
from mcde_batch import McdeWarning, RunError
from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.contract import Stop
from mcde_batch.solvers.exact import listing, orders, schedule
from mcde_batch.solvers.exact.algorithm import ExactParameters, solve
from mcde_batch.solvers.exact.bound import upper_bound
from mcde_batch.solvers.exact.peeling import Peeled
from mcde_batch.solvers.exact.tree import Tree
from mcde_batch.solvers.external.command.graph_formats import write_dimacs

needs_cliquer = pytest.mark.skipif(not shutil.which("cliquer"), reason="needs cliquer")
FEW_OR_THOUSANDS = [range(120), pytest.param(range(120, 6400), marks=pytest.mark.slow)]


def exact(graph, seed=0, **parameters):
    return solve(graph, ExactParameters(**parameters), seed, Stop(), "numba")


def listed(graph, omega):
    blocks = listing.maximum_cliques_in_blocks(graph, omega)
    return sorted(map(tuple, chain.from_iterable(block.tolist() for block in blocks)))


def hidden_sets(sets, size, p, seed):
    """Independent sets in a shuffled graph, with a clique that meets each of them."""
    rng = np.random.default_rng(seed)
    of = rng.permutation(np.arange(sets * size) % sets)
    matrix = plain_search.random_matrix(rng, len(of), p)
    planted = np.unique(of, return_index=True)[1]
    matrix[np.ix_(planted, planted)] = True
    return Graph.from_dense(matrix & (of[:, None] != of))


@pytest.mark.parametrize("seeds", FEW_OR_THOUSANDS, ids=["few", "thousands"])
@pytest.mark.parametrize("order", ["as chosen", "by sets"])
def test_omega_and_the_whole_list_agree_with_a_plain_search(monkeypatch, seeds, order):
    # Short rounds bring the local search and the second order into play on small graphs.
    monkeypatch.setattr(schedule, "_FIRST_ROUND", 2)
    if order == "by sets":
        for name, value in {
            "LEAST_DENSITY": 0,
            "_MOST_SETS_A_VERTEX": 1e9,
            "_MOST_SINGLES": 1,
        }.items():
            monkeypatch.setattr(orders, name, value)
        monkeypatch.setattr(orders, "_WORK_ON_A_ROUND", 1)
        monkeypatch.setattr(orders, "_WORK_ON_AN_EDGE", 0)
        seeds = seeds[::3]
    for seed in seeds:
        graph = plain_search.seeded_graph(seed)
        cliques = plain_search.maximum_cliques(graph)
        for local_search in (True, False):
            answer = exact(graph, seed, local_search=local_search)
            assert answer.clique in cliques, seed
            assert (answer.optimal, answer.bound) == (True, len(cliques[0])), seed
        assert listed(graph, len(cliques[0])) == cliques, seed


@needs_cliquer
@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 200), marks=pytest.mark.slow)])
def test_larger_graphs_agree_with_cliquer(tmp_path, seeds):
    kinds = [(66, 0.93), (75, 0.88), (95, 0.8), (135, 0.65), (200, 0.5), (300, 0.35)]
    for seed in seeds:
        if seed % 8 < len(kinds):
            graph = mcde_batch.read_graph("gnp{}_{}_seed{}".format(*kinds[seed % 8], seed))
        else:
            graph = hidden_sets(15, 10, 0.72, seed)
        with (tmp_path / "g.clq").open("w") as file:
            write_dimacs(graph, file)
        lines = subprocess.check_output(["cliquer", "-q", "-q", "-u", "-a", file.name], text=True)
        cliques = sorted(
            tuple(int(v) - 1 for v in line.partition(":")[2].split()) for line in lines.splitlines()
        )
        assert exact(graph, local_search=False).clique in cliques, seed
        assert listed(graph, len(cliques[0])) == cliques, seed


def test_a_node_with_more_conflicts_than_a_word_has_bits():
    """A 5-cycle needs three colours and has no triangle, so each of these 70 gives one conflict."""
    graph = mcde_batch.read_graph(nx.disjoint_union_all([nx.cycle_graph(5)] * 70), complement=True)
    answer = exact(graph, steps=1, local_search=False)
    assert 140 <= answer.bound < 155


@pytest.mark.parametrize("local_search", [True, False])
@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 150), marks=pytest.mark.slow)])
def test_at_every_step_count_the_clique_and_the_bound_hold(monkeypatch, seeds, local_search):
    monkeypatch.setattr(schedule, "_FIRST_ROUND", 4)
    stopped = 0
    for seed in seeds:
        graph = plain_search.seeded_graph(seed)
        omega = len(plain_search.maximum_cliques(graph)[0])
        for steps in range(1, min(300, exact(graph, local_search=local_search).evaluations) + 1):
            answer = exact(graph, steps=steps, local_search=local_search)
            assert is_clique(graph, answer.clique), (seed, steps)
            assert len(answer.clique) <= omega <= answer.bound, (seed, steps)
            assert answer.optimal == (len(answer.clique) == answer.bound)
            stopped += not answer.optimal
    assert stopped > 100


def test_the_bound_holds_when_no_work_is_left_to_lower_it(monkeypatch):
    monkeypatch.setattr("mcde_batch.solvers.exact.bound._MOST_WORK", -1)
    for graph in map(plain_search.seeded_graph, range(60)):
        omega = len(plain_search.maximum_cliques(graph)[0])
        assert upper_bound(Tree(Peeled.of(graph)), 1) >= omega


def test_the_bound_is_far_below_the_core_number_and_repeats():
    graph = mcde_batch.read_graph("gnp250_0.9")
    first, second = (exact(graph, steps=300_000) for _ in range(2))
    assert len(first.clique) < first.bound < Peeled.of(graph).core[-1] / 2.5
    assert (first.clique, first.evaluations, first.bound) == (
        second.clique,
        second.evaluations,
        second.bound,
    )


def test_hidden_independent_sets_are_found_and_settle_the_graph():
    answer = exact(hidden_sets(30, 12, 0.88, seed=0), steps=10**7)
    assert (len(answer.clique), answer.optimal) == (30, True)


@pytest.mark.parametrize(
    ("name", "omega"), [("gen400_p0.9_55", 55), ("MANN_a27", 126), ("brock200_4", 17)]
)
def test_benchmarks_are_proved_within_a_count_of_steps(name, omega):
    answer = exact(public_graph(name), steps=10**7)
    assert (len(answer.clique), answer.optimal) == (omega, True)


def test_an_order_by_sets_that_misleads_stalls_neither_the_proof_nor_the_list():
    parts = [nx.gnp_random_graph(80, 0.3, seed=1), *[nx.path_graph(2)] * 20]
    graph = mcde_batch.read_graph(nx.disjoint_union_all(parts), complement=True)
    answer = exact(graph, steps=10**6)
    blocks = listing.maximum_cliques_in_blocks(graph, len(answer.clique))
    assert answer.optimal and any(len(block) for block in islice(blocks, 200))


def test_the_work_on_one_roots_bound_has_an_end():
    tree = Tree(Peeled.of(mcde_batch.read_graph("gnp1000_0.99")))
    assert tree.bound_on_root(0, 1, 1000, work=10**6)[1] < 10**7


def test_a_whole_list_is_not_called_short_because_the_time_is_up():
    expected = list(mcde_batch.maximum_cliques(nx.cycle_graph(5)))  # which compiles, too
    cliques = mcde_batch.maximum_cliques(nx.cycle_graph(5), time_limit=1)
    assert list(islice(cliques, 5)) == expected
    time.sleep(1)
    with warnings.catch_warnings(action="error"):
        assert next(cliques, None) is None


def test_a_slow_caller_is_stopped_within_a_block():
    with pytest.warns(McdeWarning, match="the time ran out"):
        for count, _ in enumerate(mcde_batch.maximum_cliques(nx.cycle_graph(5000), time_limit=1)):
            assert count < 100
            time.sleep(0.02)


def test_a_large_sparse_graph_needs_no_matrix():
    graph = mcde_batch.read_graph("gnp200000_0.00002_planted9")
    assert [len(clique) for clique in mcde_batch.maximum_cliques(graph)] == [9]


# ---- As users meet it ----


def test_its_proof_makes_omega_proved_and_tables_show_its_bound(tmp_path):
    graphs = [{"name": "queen6_6", "omega": 5}, {"name": "johnson32-2-4"}]
    algorithms = [{"name": "exact", "steps": 20_000, "runs": 1}, {"ng": 1}]
    job = {"runs": 2, "algorithms": algorithms, "layout": "wide", "graphs": graphs}
    out = run(job, tmp_path).folder
    proved, _, stopped, other = rows(out / "table.csv")
    assert (proved["omega"], proved["Bound"], other["Bound"]) == ("6", "6", "–")
    assert 16 < int(stopped["Bound"]) < 40
    assert f"16.00 (ω ≤ {stopped['Bound']})" in (out / "table.md").read_text("utf-8").replace(
        "*", ""
    )
    assert not mcde_batch.verify(job, out, rerun=4)


def test_verify_finds_a_bound_that_a_clique_exceeds(tmp_path):
    stopped = {"name": "exact", "steps": 1, "local_search": False}
    job = {"runs": 1, "algorithms": [stopped, "memetic"], "graphs": ["queen8_8"]}
    records = journal(shrink(run(job, tmp_path).folder))
    forged = [record | {"bound": 7} if "bound" in record else record for record in records]
    write(tmp_path / "runs.jsonl", "".join(json.dumps(record) + "\n" for record in forged))
    faults = mcde_batch.verify(job, tmp_path).faults
    assert any("ω is at most 7, and a clique has 8" in fault for fault in faults)


def test_all_lists_each_clique_in_the_graphs_labels(tmp_path):
    file = write(tmp_path / "g.csv", "source,target\nAnn Lee,Bo\nBo,Cy\nCy,Ann Lee\nCy,Di\nDi,Bo\n")
    first, *cliques, last, reading = cli("solve", file, "--all").stdout.splitlines()
    assert first == "g: the cliques of 3 (proved optimal)" and reading.startswith("read as")
    assert sorted(cliques) == ["Bo, Cy, Ann Lee", "Bo, Cy, Di"]
    assert last == "2 maximum cliques, and there is no other"


def test_a_list_that_is_cut_short_says_so_and_one_that_just_fits_does_not():
    whole = list(mcde_batch.maximum_cliques("queen5_5"))
    assert len(whole) == 32
    for most, complete in ((32, True), (31, False)):
        found = json.loads(
            cli("solve", "queen5_5", "--all", "--most", most, "--seed", most, "--json").stdout
        )
        assert (found["complete"], found["size"]) == (complete, 5)
        assert list(map(tuple, found["cliques"])) == whole[:most]
    with pytest.warns(McdeWarning, match="more than 3"):
        assert list(mcde_batch.maximum_cliques("queen5_5", most=3)) == whole[:3]


def test_without_a_proof_nothing_is_listed():
    with pytest.warns(McdeWarning, match="ω was not proved"):
        assert list(mcde_batch.maximum_cliques("gnp500_0.9", time_limit=0.05)) == []


def test_cliques_stream_until_the_time_is_up():
    graph = nx.complete_multipartite_graph(*[3] * 30)  # which has 3³⁰ of them
    assert len(next(mcde_batch.maximum_cliques(graph))) == 30
    with pytest.warns(McdeWarning, match="the time ran out"):
        assert sum(1 for _ in mcde_batch.maximum_cliques(graph, time_limit=0.5)) > 0


def test_a_networkx_graph_gives_its_own_nodes():
    assert sorted(mcde_batch.maximum_cliques(nx.grid_2d_graph(1, 3))) == [
        ((0, 0), (0, 1)),
        ((0, 1), (0, 2)),
    ]


@pytest.mark.parametrize("name", ["myciel3", "gnp5000_0.001"])
def test_a_listed_clique_is_checked_against_the_graph(monkeypatch, name):
    def wrong(graph, omega):
        yield np.zeros((1, omega), np.int32)

    monkeypatch.setattr(listing, "maximum_cliques_in_blocks", wrong)
    with pytest.raises(RunError, match="no clique"):
        list(mcde_batch.maximum_cliques(name))


@pytest.mark.parametrize("flags", ["--most 5", "--all --algorithm de", "--all --target 3"])
def test_flags_that_do_not_go_with_a_list_are_refused(flags):
    assert "--all" in cli("solve", "myciel3", *flags.split(), expect=2).stderr
