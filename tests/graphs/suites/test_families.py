import networkx as nx
import pytest
from support import ROOT, at_hand, public_file, true_omega

from mcde_batch import InputError, read_graph
from mcde_batch.graphs.suites import catalogue
from mcde_batch.graphs.suites.families import by_name, gnp, parse_family_name
from mcde_batch.graphs.suites.paper import write_benchmarks

WITH_FILES = [
    one for one in catalogue.benchmarks().values() if one.path and parse_family_name(one.name)
]


@pytest.mark.parametrize("listed", at_hand(WITH_FILES))
def test_a_generated_graph_equals_the_public_file_edge_for_edge(listed):
    published = read_graph(public_file(listed.name))
    assert by_name(listed.name).graph.fingerprint == published.fingerprint


def test_chvatal_is_the_chvatal_graph():
    assert nx.utils.graphs_equal(
        by_name("chvátal").graph.to_networkx(), nx.Graph(nx.chvatal_graph().edges)
    )


def test_every_formula_for_omega_is_right():
    names = [f"queen{r}_{c}" for r in range(1, 7) for c in range(1, 7)]
    names += [
        f"{k}-{kind}_{i}"
        for k in (1, 2, 3)
        for kind in ("FullIns", "Insertions")
        for i in (1, 2, 3)
    ]
    names += [f"hamming{n}-{d}" for n in range(1, 7) for d in range(1, n + 1)]
    names += [f"johnson7-{w}-{d}" for w in range(1, 7) for d in range(1, 2 * min(w, 7 - w) + 1)]
    names += ["myciel1", "myciel2", "myciel4", "chvatal", "chain1_1", "chain2_5_1_4"]
    stated = {name: made for name in names if (made := by_name(name)).omega}
    assert len(stated) > 85
    assert {n: made.omega for n, made in stated.items()} == {
        n: true_omega(made.graph) for n, made in stated.items()
    }


def test_the_committed_graphs_are_what_the_generators_write(tmp_path):
    write_benchmarks(tmp_path)
    fresh, committed = (
        {f.name: f.read_bytes() for f in d.iterdir()} for d in (tmp_path, ROOT / "graphs")
    )
    assert len(fresh) == 12
    assert fresh == committed


@pytest.mark.parametrize("p", [0, 1e-18, 0.001, 0.1, 0.5, 0.97, 1])
def test_gnp_has_about_the_expected_edges(p):
    pairs = 600 * 599 // 2
    assert abs(gnp(600, p).graph.edges - pairs * p) <= 4 * (pairs * p * (1 - p)) ** 0.5


def test_gnp_depends_on_its_seed_alone_and_holds_its_planted_clique():
    graph = gnp(60, 0.2, planted=12, seed=3).graph
    assert graph.fingerprint == by_name("gnp60_0.2_planted12_seed3").graph.fingerprint
    assert graph.fingerprint != gnp(60, 0.2, planted=12, seed=4).graph.fingerprint
    assert true_omega(graph) == 12


@pytest.mark.parametrize(
    "name",
    [
        "myciel40",
        "myciel99999999999",
        "queen9999_9999",
        "hamming60-2",
        "johnson900-400-4",
        "gnp100000_0.5",
        "chain99999_99999",
        "99999999-FullIns_3",
        "1dc.32768",
        f"2dc.{2**90}",
    ],
)
def test_a_huge_family_is_refused_before_it_is_built(name):
    with pytest.raises(InputError, match="the limit is"):
        by_name(name)
