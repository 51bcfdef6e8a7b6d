"""`solve` and `solve --all` on a graph with vertex weights."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support import cli, run, write

import mcde_batch
from mcde_batch import InputError, RunError, solvers
from mcde_batch.commands.solve import describe_run
from mcde_batch.commands.solve.all_cliques import Listing, listing_as_json, listing_as_lines
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.suites.families import LoadedGraph

# The triangle 1 2 3 and the edge 4 5 both weigh 60.
PLAIN = Graph.from_edges(5, [0, 0, 1, 2, 3], [1, 2, 2, 3, 4], name="g")
GRAPH = PLAIN.with_weights([10, 20, 30, 25, 35])
MADE = LoadedGraph(GRAPH, None)


@pytest.fixture
def mine(tmp_path):
    return f"{write(tmp_path / 'mine.py', 'def solve(graph, seed): return [3, 4]')}:solve"


@pytest.fixture
def proof(mine):
    return replace(mcde_batch.solve(GRAPH, mine), optimal=True)


def test_the_terminal_says_weight_and_size_and_only_a_weighted_run_has_the_key(mine):
    weighted, plain = mcde_batch.solve(GRAPH, mine), mcde_batch.solve(PLAIN, mine)
    assert describe_run(replace(weighted, bound=65), MADE, mine).startswith(
        "g: a clique of weight 60 and size 2 (not proved optimal; no clique weighs more than 65)\n"
    )
    assert describe_run(plain, LoadedGraph(PLAIN, None), mine).startswith("g: a clique of 2 (")
    assert json.loads(weighted.to_json()).keys() - json.loads(plain.to_json()).keys() == {"weight"}


def test_an_algorithm_that_does_not_handle_weights_is_refused_before_any_work(
    tmp_path, monkeypatch
):
    registered = solvers.algorithm

    def blind(name):
        return replace(registered(name), handles_weights=False, warm=None, solve=None)

    monkeypatch.setattr(solvers, "algorithm", blind)
    with pytest.raises(InputError, match="memetic does not handle vertex weights"):
        mcde_batch.solve(GRAPH, "memetic")
    with pytest.raises(InputError, match="memetic does not handle vertex weights"):
        run({"algorithm": "memetic", "graphs": ["myciel3", GRAPH]}, tmp_path / "o")
    assert not (tmp_path / "o").exists()


def listing_of(proof, monkeypatch, *blocks):
    arrays = [np.array(block or np.zeros((0, 0)), np.int32) for block in blocks]
    name = "mcde_batch.solvers.exact.listing.maximum_cliques_in_blocks"
    monkeypatch.setattr(name, lambda graph, score: arrays)
    return Listing(GRAPH, proof, None, None)


def test_the_heaviest_cliques_may_differ_in_size(proof, monkeypatch):
    blocks = [[0, 1, 2]], [], [[3, 4]]
    assert list(listing_as_lines(listing_of(proof, monkeypatch, *blocks), MADE)) == [
        "g: the cliques of weight 60 (proved optimal)",
        "1 2 3",
        "4 5",
        "2 heaviest cliques of sizes 2 to 3, and there is no other",
    ]
    said = json.loads(listing_as_json(listing_of(proof, monkeypatch, *blocks)))
    assert (said["weight"], said["cliques"], said["complete"]) == (60, [[1, 2, 3], [4, 5]], True)


@pytest.mark.parametrize(
    ("block", "message"), [([[3, 4], [2, 3]], "do not score ω"), ([[0, 1, 2], [0, 1, 3]], "score")]
)
def test_a_listed_clique_of_another_weight_is_an_error(proof, monkeypatch, block, message):
    with pytest.raises(RunError, match=message):
        list(listing_of(proof, monkeypatch, block))


@pytest.mark.slow
def test_the_command_lists_the_heaviest_cliques_and_takes_a_weight_as_its_target(tmp_path):
    weights = "".join(f"n {v} {w}\n" for v, w in enumerate(GRAPH.weights * 10**12, 1))
    edges = "".join(f"e {u} {v}\n" for u, v in GRAPH.edge_array() + 1)
    graph = write(tmp_path / "g.clq", f"p edge 5 5\n{weights}{edges}"), "--weights", "file"
    heading, *cliques, _ = cli("solve", *graph, "--all").stdout.splitlines()
    assert f"weight {60 * 10**12} " in heading and sorted(cliques) == ["1 2 3", "4 5"]
    code = "def solve(graph, seed, target): return {'answer': [4], 'evaluations': target}"
    solver = f"{write(tmp_path / 'mine.py', code)}:solve"
    said = cli("solve", *graph, "--algorithm", solver, "--target", 10**13, "--json").stdout
    assert [json.loads(said)[key] for key in ("weight", "evaluations")] == [35 * 10**12, 10**13]
