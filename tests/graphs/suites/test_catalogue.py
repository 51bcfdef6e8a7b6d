import re

import pytest
from support import ROOT, at_hand, public_file, public_graph, rows

import mcde_batch
from benchmarks.proofs import clique_number
from mcde_batch import InputError
from mcde_batch.commands.graph_argument import open_graph
from mcde_batch.graphs.sources import Source
from mcde_batch.graphs.suites import catalogue
from mcde_batch.graphs.suites.families import by_name, parse_family_name

ALL = list(catalogue.benchmarks().values())
GENERATED = [one for one in ALL if parse_family_name(one.name)]
DOWNLOADED = [one for one in ALL if not parse_family_name(one.name)]


def test_a_name_means_one_graph_in_whichever_suite_and_spelling():
    listed = {one for members in catalogue.suites().values() for one in members}
    assert len({catalogue.normalise_name(one.name) for one in listed}) == len(listed)


def test_what_cannot_be_generated_has_a_file_and_a_checksum():
    for one in DOWNLOADED:
        assert re.fullmatch(rf"instances(/[\w-]+)+/{re.escape(one.name)}(\.\w+)+", one.path)
        assert re.fullmatch(r"[0-9a-f]{40}", one.git_blob)


def test_a_generated_member_has_the_listed_size_and_omega():
    for one in GENERATED:
        made = by_name(one.name)
        assert (made.graph.name, made.graph.vertices) == (one.name, one.vertices)
        assert made.graph.edges == one.edges, one.name
        if one.omega:
            omega = made.known_omega()
            assert (omega.value, omega.proved) == (one.omega, one.proved), one.name


@pytest.mark.parametrize("listed", at_hand(DOWNLOADED))
def test_a_name_gives_the_graph_and_labels_of_its_file_at_the_listed_size(listed):
    named = public_graph(listed.name)
    from_file = open_graph(str(public_file(listed.name)), complement=listed.complement)
    assert (named.vertices, named.edges) == (listed.vertices, listed.edges)
    for fact in ("name", "fingerprint", "labels_digest", "notes"):
        assert getattr(named, fact) == getattr(from_file.graph, fact)
    if listed.matches_files:
        assert open_graph(listed.name).known_omega() == from_file.known_omega()


@pytest.mark.parametrize("name", ["C125.9", "DSJC500.5", "p_hat700-2", "p_hat1500-1"])
def test_a_value_that_we_prove_in_a_second_is_listed_as_proved(name):
    listed = catalogue.benchmark(name)
    assert (listed.omega, listed.proved) == (clique_number(public_graph(name)), True)


def test_the_dimacs_job_lists_the_rows_of_its_committed_table():
    (table,) = mcde_batch.load_job(ROOT / "jobs/dimacs.yaml").tables
    committed = rows(ROOT / "results/dimacs/dimacs.csv")
    sources = [Source.of_name(row["Benchmark"]) for row in committed]
    assert [entry.source for entry in table.graphs] == sources
    for row in committed:
        listed = catalogue.benchmark(row["Benchmark"])
        omega = str(listed.omega) if listed.proved else f"≥ {listed.omega}"
        assert (row["V"], row["E"], row["omega"]) == (
            str(listed.vertices),
            str(listed.edges),
            omega,
        )


@pytest.mark.parametrize(
    ("suite", "only", "advice"),
    [
        ("dimac", [], 'unknown suite "dimac" (did you mean "dimacs"?)'),
        ("dimacs", ["keller4", "brok200_2"], 'did you mean "brock200_2"?'),
        ("dimacs", ["brock"], 'did you mean "brock*"?'),
        ("dimacs", ["frb30-*"], "it is in the suite bhoslib"),
        ("Coloring", ["[?"], "mcde-batch fetch --list colouring"),
    ],
)
def test_a_choice_that_matches_nothing_is_refused_with_advice(suite, only, advice):
    with pytest.raises(InputError, match=re.escape(advice)):
        catalogue.select(suite, only)
