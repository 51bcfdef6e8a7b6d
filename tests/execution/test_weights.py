"""Making a job's runs on a graph with vertex weights."""

import json

from support import journal, journal_files, run, write

from mcde_batch.execution import runner
from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers import OMEGA_SEARCH

# The triangle 1 2 3 is the largest clique, and the edge 4 5 the heaviest.
GRAPH = Graph.from_edges(5, [0, 0, 1, 2, 3], [1, 2, 2, 3, 4], name="g").with_weights(
    [1, 2, 3, 10**12, 10**12]
)


def entry(tmp_path, body):
    path = write(tmp_path / "mine.py", f"def solve(graph, seed, target):\n    {body}")
    return {"python": f"{path}:solve"}


def test_runs_stop_at_the_weight_that_the_search_found_also_after_resuming(tmp_path):
    algorithm = entry(tmp_path, "return {'answer': [0], 'evaluations': target}")
    job = {"algorithm": algorithm, "stop_at_omega": True, "graphs": [GRAPH]}
    for runs in (1, 2):
        run(job | {"runs": runs}, tmp_path / "o")
    assert [one["evaluations"] for one in journal(tmp_path / "o")] == [2 * 10**12] * 2
    texts = (path.read_text("utf-8") for path in journal_files(tmp_path / "o"))
    lines = [json.loads(line) for text in texts for line in text.splitlines()]
    searches = [(one["clique"], one["weight"]) for one in lines if "search_key" in one]
    assert searches == [([4, 5], 2 * 10**12)]


def test_a_timeout_has_the_weight_0(tmp_path):
    algorithm = entry(tmp_path, "__import__('time').sleep(0.02)")
    job = {"runs": 1, "algorithm": algorithm, "time_limit": 0.01, "on_limit": "count"}
    (stored,) = journal(run(job | {"graphs": [GRAPH]}, tmp_path / "o").folder)
    assert (stored["status"], stored["size"], stored["weight"]) == ("timeout", 0, 0)


def test_a_pool_loads_kernels_only_for_the_kinds_of_graph_that_each_meets(tmp_path, monkeypatch):
    opened, open_pool = [], runner.open_pool

    def spy(options, folder, scratch, work, progress):
        opened.extend(work.algorithms)
        return open_pool(options, folder, scratch, work, progress)

    monkeypatch.setattr(runner, "open_pool", spy)
    job = {"runs": 1, "algorithm": entry(tmp_path, "return [0]"), "graphs": ["chain2_2_1", GRAPH]}
    run(job, tmp_path / "o")  # the chain's ω is known
    assert set(opened) == {("python", False), ("python", True), (OMEGA_SEARCH, True)}
