import networkx as nx
import pytest

from mcde_batch import InputError, read_graph
from mcde_batch.commands.graph_argument import as_graph, open_graph
from mcde_batch.graphs.omega import Omega
from mcde_batch.graphs.sources import Source
from mcde_batch.graphs.suites import catalogue


def test_a_name_means_the_clique_instance_though_its_file_holds_the_complement(toys):
    made = open_graph("co-toy")
    assert made.graph.fingerprint == toys["co-toy"].fingerprint
    assert made.known_omega() == Omega(10, False, "published")


def test_the_complement_of_a_name_has_another_name_and_no_published_omega(toys):
    made = open_graph("co-toy", complement=True)
    assert made.graph.fingerprint == toys["co-toy"].complement().fingerprint
    assert (made.graph.name, made.known_omega()) == ("complement of co-toy", None)


def test_a_file_of_another_size_than_is_listed_does_not_get_the_listed_omega(toys):
    catalogue.FILE.write_text(catalogue.FILE.read_text().replace("toy1,30,", "toy1,31,"))
    made = open_graph("toy1")
    assert made.known_omega() is None
    assert "published size is 31 vertices" in made.graph.notes[-1]


def test_a_file_of_the_same_name_wins_but_a_folder_does_not(toys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "toy1").write_text("p edge 2 1\ne 1 2\n")
    (tmp_path / "toy2").mkdir()
    assert (read_graph("toy1").vertices, read_graph("toy2").vertices) == (2, 30)


def test_what_can_be_generated_is_not_downloaded(mirror):
    assert catalogue.benchmark("hamming6-4").path
    assert read_graph("hamming6-4").edges == 704
    assert mirror.requests == []


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("brock200-2", "brock200_2"),
        ("brok200_2", "brock200_2"),
        ("brock200_2.clq", "brock200_2"),
        ("phat300-1", "p_hat300-1"),
        ("mann-a27", "MANN_a27"),
        ("c125_9", "C125.9"),
        ("frb30_15_1", "frb30-15-1"),
        ("1dc_1024", "1dc.1024"),
        ("2dc-512", "2dc.512"),
        ("3dc.64", "1dc.64"),
        ("brock", "brock200_1"),
        ("queen6-6", "queen6_6"),
        ("quen20_20", "queen20_20"),
        ("Mine.cvs", "mine.csv"),
    ],
)
def test_a_near_miss_suggests_the_right_name(tmp_path, typed, meant):
    (tmp_path / "mine.csv").touch()
    with pytest.raises(InputError) as raised:
        Source.from_text(typed, tmp_path)
    assert f'did you mean "{meant}"?' in str(raised.value)


def test_a_suite_is_not_taken_for_one_graph():
    with pytest.raises(InputError, match=r"that is a suite: .* \{suite: bhoslib\}"):
        read_graph("bhoslib")


@pytest.mark.parametrize("graph", ["queen5_5", "brock200_2", nx.path_graph(3)])
def test_the_options_of_a_file_are_refused_where_there_is_no_file(graph):
    with pytest.raises(InputError, match="only a file can be read with ends and sheet"):
        as_graph(graph, ends="1,2", sheet="edges")


def test_a_format_beside_a_name_is_ignored_as_it_always_was():
    assert read_graph("queen5_5", format="metis").edges == 160
