import shutil

import pytest
from hypothesis import HealthCheck, given, settings
from support import graphs

from mcde_batch import read_graph
from mcde_batch.solvers.external.command import graph_files
from mcde_batch.solvers.external.command.graph_files import GraphFiles
from mcde_batch.solvers.external.command.graph_formats import GRAPH_FORMS

QUEEN = read_graph("queen5_5")
DIMACS, COMPLEMENT = GRAPH_FORMS["graph"], GRAPH_FORMS["complement"]


@pytest.fixture(autouse=True)
def node(tmp_path, monkeypatch):
    monkeypatch.setenv("MCDE_NODE_SCRATCH", str(tmp_path))


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(graphs())
def test_a_file_reads_back_as_the_graph_or_its_complement(graph):
    files = GraphFiles()
    for name, form in GRAPH_FORMS.items():
        path = files.path_of(graph, form)
        if path.suffix == ".edges":  # which cannot tell of a vertex that has no edge
            shown = graph.complement() if "complement" in name else graph
            assert path.read_text() == "".join(f"{u} {v}\n" for u, v in shown.edge_array() + 1)
        else:
            kind = {".clq": "dimacs", ".metis": "metis", ".mtx": "mtx"}[path.suffix]
            again = read_graph(path, kind, complement="complement" in name)
            assert again.fingerprint == graph.fingerprint


def test_matrix_market_has_the_lower_triangle_which_strict_readers_ask_for():
    path = GraphFiles().path_of(read_graph([[0, 1], [1, 0]]), GRAPH_FORMS["graph.mtx"])
    assert path.read_text().splitlines()[1:] == ["2 2 1", "2 1"]


def test_workers_share_one_file_which_outlasts_the_worker_that_wrote_it():
    first, second = GraphFiles(), GraphFiles()
    assert first.path_of(QUEEN, DIMACS).samefile(path := second.path_of(QUEEN, DIMACS))
    shutil.rmtree(first.folder)
    assert read_graph(path).edges == QUEEN.edges


def test_a_file_that_a_program_has_spoilt_is_written_again():
    first, second = GraphFiles(), GraphFiles()
    first.path_of(QUEEN, DIMACS).write_bytes(b"p edge 1 0\n")
    assert [read_graph(one.path_of(QUEEN, DIMACS)).edges for one in (second, first)] == [160, 160]


def test_old_files_make_room_for_new_ones(monkeypatch):
    monkeypatch.setattr(graph_files, "_MOST_BYTES", 100)
    files = GraphFiles()
    old = files.path_of(read_graph("queen6_6"), DIMACS)
    both = [files.path_of(QUEEN, form) for form in (DIMACS, COMPLEMENT)]
    assert [path.exists() for path in (old, *both)] == [False, True, True]
