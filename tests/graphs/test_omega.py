import json
from dataclasses import replace

import pytest
from support import PUBLIC, needs_public_graphs, rows

from mcde_batch.commands.graph_argument import open_graph
from mcde_batch.commands.info import describe_graph
from mcde_batch.graphs.io.formats.dimacs import write_dimacs
from mcde_batch.graphs.omega import Omega, known_omega
from mcde_batch.graphs.suites.families import by_name


def test_the_formula_outranks_the_published_table():
    graph = by_name("hamming6-4").graph
    assert known_omega(graph, formula=7) == Omega(7, True, "formula")
    assert known_omega(graph) == Omega(4, True, "published")


def test_a_published_value_needs_the_name_and_both_counts():
    assert known_omega(replace(by_name("hamming6-4").graph, name="mine")) is None
    assert known_omega(replace(by_name("hamming6-3").graph, name="hamming6-4")) is None


def test_a_users_file_gets_only_the_published_values_that_files_always_got(tmp_path):
    """Otherwise a job that searched for this ω would now give another table."""
    named = by_name("1dc.64")
    (tmp_path / "1dc.64.clq").write_text(write_dimacs(named.graph, []), "utf-8")
    from_file = open_graph(str(tmp_path / "1dc.64.clq"))
    assert (from_file.graph.name, from_file.graph.edges) == ("1dc.64", named.graph.edges)
    assert named.known_omega() == Omega(10, True, "published")
    assert from_file.known_omega() is None


@needs_public_graphs
@pytest.mark.slow
def test_info_gives_the_size_and_omega_of_every_public_graph():
    for row in rows(PUBLIC / "expected.csv"):
        made = open_graph(
            str(PUBLIC / row["file"]), complement="those of the complement" in row["note"]
        )
        info = json.loads(describe_graph(made, as_json=True, say=print))
        found = info["vertices"], info["edges"], info["omega"]
        assert found == (int(row["vertices"]), int(row["edges"]), int(row["omega"])), row["file"]
        assert info["omega_proved"] or row["proved"] != "yes", row["file"]
