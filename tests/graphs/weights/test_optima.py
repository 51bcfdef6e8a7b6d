"""What is known of the heaviest clique without a search."""

import csv
import json

import networkx as nx
import pytest
from support import public_graph, write

from mcde_batch import read_graph
from mcde_batch.commands.graph_argument import open_graph, silent
from mcde_batch.commands.info import describe_graph
from mcde_batch.graphs.io.formats.dimacs import write_dimacs
from mcde_batch.graphs.omega import Omega, known_omega
from mcde_batch.graphs.suites import catalogue, families, mod200

with mod200.FILE.open(encoding="utf-8") as file:
    OPTIMA = {row["name"]: row for row in csv.DictReader(file)}


@pytest.mark.parametrize("name", ["hamming6-2", "hamming6-4", "johnson8-2-4", "johnson8-4-4"])
def test_a_generated_graph_has_the_listed_optimum_in_our_numbering(name):
    made = open_graph(name, weights="mod200")
    _, heaviest = nx.max_weight_clique(made.graph.to_networkx())
    assert made.known_omega() == Omega(heaviest, True, "published")


def test_each_optimum_is_of_a_benchmark_and_each_generated_one_has_its_fingerprint():
    for name, row in OPTIMA.items():
        assert catalogue.benchmark(name).name == name
        if families.parse_family_name(name):
            assert read_graph(name, weights="mod200").fingerprint == row["fingerprint"]


def test_a_fetched_graph_has_its_optimum_by_name_where_no_fingerprint_is_listed(monkeypatch):
    graph = read_graph(public_graph("C125.9"), weights="mod200")
    assert graph.fingerprint == OPTIMA["C125.9"]["fingerprint"]
    monkeypatch.setattr(mod200, "_rows", lambda: [OPTIMA["C125.9"] | {"fingerprint": ""}])
    assert open_graph("C125.9", weights="mod200").known_omega().value == 2529
    assert open_graph("C125.9", weights=[1] * 125).known_omega() is None
    assert known_omega(graph) is None


def test_a_file_gets_an_optimum_only_in_the_same_numbering(tmp_path):
    graph, file = read_graph("hamming6-4"), tmp_path / "hamming6-4.clq"
    write(file, write_dimacs(graph))
    assert open_graph(str(file), weights=range(2, 66)).known_omega().value == 134
    write(file, write_dimacs(graph.from_edges(64, *((graph.edge_array().T + 1) % 64))))
    assert open_graph(str(file)).known_omega().value == 4
    assert open_graph(str(file), weights="mod200").known_omega() is None


@pytest.mark.parametrize("name", ["queen5_5", "chain3_3_4", "gnp30_0.1_planted20"])
def test_no_formula_or_planted_size_holds_under_weights(name):
    made = open_graph(name, weights="mod200")
    assert (made.known_omega(), made.planted) == (None, 0)


def test_info_says_that_omega_is_a_weight():
    made = open_graph("hamming6-4", weights="mod200")
    shown = describe_graph(made, False, silent)
    assert "2 to 65, 2144 in all" in shown
    assert "134 (the weight of the heaviest clique, known for this graph under mod200)" in shown
    assert json.loads(describe_graph(made, True, silent))["total_weight"] == 2144
