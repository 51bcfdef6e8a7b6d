"""What the command says in a note, Python says in a warning; and advice fits its command."""

import errno
import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import run, write

import mcde_batch
from mcde_batch import McdeWarning, OutputError
from mcde_batch.commands.report import rebuild_report
from mcde_batch.graphs.weights.values import OWN_WEIGHTS_UNUSED


def heavy_path():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: 1, 1: 9, 2: 4}, "weight")
    return graph


def test_solve_warns_that_it_ignores_node_weights_at_the_callers_line():
    with pytest.warns(McdeWarning, match="dropped vertex weights") as caught:
        assert mcde_batch.solve(heavy_path()).size == 2
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("suffix", "save"),
    [
        ("graphml", nx.write_graphml),
        ("gml", nx.write_gml),
        ("gexf", nx.write_gexf),
        (
            "json",
            lambda graph, path: write(path, json.dumps(nx.node_link_data(graph, edges="links"))),
        ),
    ],
)
def test_a_file_with_node_weights_has_the_same_note(tmp_path, suffix, save):
    for graph, notes in ((heavy_path(), (OWN_WEIGHTS_UNUSED,)), (nx.path_graph(3), ())):
        save(graph, tmp_path / f"g.{suffix}")
        assert mcde_batch.read_graph(tmp_path / f"g.{suffix}").notes == notes


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame: frame,
        np.asarray,
        mcde_batch.read_graph,
        nx.from_pandas_adjacency,
        lambda frame: (frame.abs() * 99 + 1).astype(int),
    ],
)
def test_solve_warns_that_every_correlation_is_an_edge(convert):
    correlations = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 12))).corr()
    with pytest.warns(McdeWarning) as caught:
        assert mcde_batch.solve(convert(correlations)).size == 12
    (advice,) = [text for warning in caught if "but 0 is an edge" in (text := str(warning.message))]
    assert "threshold" in advice


@pytest.mark.filterwarnings("error")
def test_a_plain_graph_gets_no_warning():
    assert mcde_batch.solve(nx.path_graph(3)).size == mcde_batch.solve([[0, 1], [1, 0]]).size == 2


def test_the_other_notes_of_python_are_of_our_class_too(tmp_path):
    with pytest.warns(McdeWarning, match="whole budget before the time limit") as caught:
        mcde_batch.solve("queen5_5", "de", ng=2, time_limit=99)
    assert caught[0].filename == __file__
    for graph in ("myciel3", "myciel4"):
        run({"runs": 1, "algorithm": {"ng": 2}, "graphs": [graph]}, tmp_path)
    with pytest.warns(McdeWarning, match="in no table"):
        mcde_batch.load_results(tmp_path)


def test_only_a_command_that_has_out_advises_it_for_a_read_only_folder(tmp_path, monkeypatch):
    job = {"runs": 1, "algorithm": {"ng": 2}, "graphs": ["myciel3"]}
    run(job, tmp_path / "o")

    def refuse(*_, **__):  # permissions would not stop root, as which CI runs
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(Path, "mkdir", refuse)
    with pytest.raises(
        OutputError, match=r"file system\); make it writable, or use another folder or a copy$"
    ):
        rebuild_report(tmp_path / "o", None, print)
    with pytest.raises(OutputError, match="choose a writable folder with --out"):
        run(job, tmp_path / "o")
    with pytest.raises(OutputError, match="choose a writable folder with --out"):
        mcde_batch.merge(tmp_path / "o", out=tmp_path / "joined")


def test_an_algorithm_that_is_left_out_gets_no_caution(tmp_path, capsys):
    idle_step = {"name": "de", "label": "odd", "ng": 2, "step": 0.5}
    job = {"runs": 1, "algorithms": [{"name": "de", "ng": 2}, idle_step], "graphs": ["myciel3"]}
    for label in ("de", "odd"):
        run(job, tmp_path, only_algorithm=label)
        assert ("step has no effect" in capsys.readouterr().err) == (label == "odd")
