"""A job from Python whose graphs are objects."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from support import journal, run

from mcde_batch import InputError, load_job, read_graph, verify
from mcde_batch.graphs.graph import Graph
from mcde_batch.job import library
from mcde_batch.job.plan import make_plan

PATH = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
FRAME = pd.DataFrame([[1, 0.7, 0.2], [0.7, 1, 0.5], [0.2, 0.5, 1]], list("abc"), list("abc"))
QUICK = {"runs": 1, "algorithm": {"ng": 2}}


def edges(job):
    plan = make_plan(load_job(job) if isinstance(job, dict) else job)
    return [(cell.instance.label, cell.instance.graph.edges) for cell in plan.cells]


@pytest.mark.parametrize(
    "obj",
    [PATH, scipy.sparse.csr_array(PATH), pd.DataFrame(PATH), nx.path_graph(3), read_graph(PATH)],
)
def test_an_object_stands_alone_or_in_a_mapping(obj):
    assert edges({"graphs": obj}) == [("graph1", 2)]
    graphs = [obj, {"graph": obj, "complement": True}, {"file": obj, "label": "x", "omega": 2}]
    assert edges({"graphs": graphs}) == [("graph1", 2), ("complement of graph1", 1), ("x", 2)]


def test_an_object_goes_by_its_name_or_by_one_number_in_all_tables():
    named, lists = nx.Graph([(1, 2)], name="pair"), {"graph": [[0]]}
    tables = [{"graphs": [PATH, named]}, {"graphs": [lists, PATH]}]
    assert edges({"tables": tables}) == [("graph1", 2), ("pair", 1), ("graph3", 0), ("graph1", 2)]


def test_arrays_that_are_no_graphs_stay_lists():
    assert edges({"graphs": np.array(["myciel3"])}) == [("myciel3", 20)]
    assert edges({"graphs": [{"chain": np.array([2, 2]), "label": "x"}]})[0][0] == "x"


def test_a_later_change_of_an_object_does_no_harm():
    matrix, network, labels = PATH.copy(), nx.path_graph(3), ["a", "b"]
    job = load_job({"graphs": [matrix, network, Graph.from_edges(2, [0], [1], labels)]})
    matrix[:], labels[0] = 0, "z"
    network.clear()
    assert edges(job) == [("graph1", 2), ("graph2", 2), ("graph3", 1)]
    assert job.tables[0].graphs[2].source.origin.graph.labels == ("a", "b")


def test_each_faulty_object_is_named():
    graphs = [np.ones((2, 3)), {"graph": PATH, "sheet": 1, "label": "x"}, {"graph": None}]
    with pytest.raises(InputError, match=r"graph1: an adj.*\n.*not NoneType\nx: only a file"):
        load_job({"graphs": graphs})


def test_objects_run_on_workers_resume_and_are_verified(tmp_path):
    job = {**QUICK, "graphs": [{"graph": FRAME, "label": "corr", "threshold": [0.2, 0.7]}]}
    assert run(job, tmp_path, scheduler="local", workers=1).made == 2
    cliques = {record["graph"]: record["clique"] for record in journal(tmp_path)}
    assert cliques == {"corr ≥ 0.2": ["a", "b", "c"], "corr ≥ 0.7": ["a", "b"]}
    assert run(job, tmp_path).reused == 2
    assert not verify(job, tmp_path)
    changed = job["graphs"][0] | {"graph": FRAME.replace(0.7, 0.6)}
    assert "another graph" in verify({**QUICK, "graphs": [changed]}, tmp_path).faults[0]
    first = json.loads((tmp_path / "manifest.json").read_bytes())["tables"][0]["graphs"][0]
    assert first["source"] == "DataFrame given from Python, threshold 0.2"


def test_a_saved_summary_never_stands_for_another_object_of_its_size(tmp_path, monkeypatch):
    monkeypatch.setattr(library, "_SAVED_FROM_BYTES", 0)
    for graph in (nx.path_graph(4), nx.star_graph(3)):
        assert run({**QUICK, "graphs": [graph]}, tmp_path).made == 1


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_thresholds_from_numpy_count_as_they_were_meant(dtype):
    thresholds = np.arange(0.3, 0.65, 0.1).astype(dtype)
    job = load_job({"graphs": [{"graph": np.eye(2), "threshold": thresholds}]})
    assert [e.source.options.threshold for e in job.tables[0].graphs] == [0.3, 0.4, 0.5, 0.6]


def test_objects_may_come_from_a_dict_or_a_generator_and_have_any_labels():
    graphs = {"one": nx.Graph([("a\udce9", "b")])}
    for given in graphs.values(), iter(graphs.values()):
        (entry,) = load_job({"graphs": given}).tables[0].graphs
        assert entry.source.load()[0].graph.labels == ("b", "a\\udce9")
