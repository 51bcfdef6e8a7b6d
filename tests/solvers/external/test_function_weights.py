"""A user's function on a graph with vertex weights."""

import numpy as np
import pytest
from support import journal, run, write

import mcde_batch
from mcde_batch import McdeWarning, RunError
from mcde_batch.graphs.graph import Graph

# The triangle 0 1 2 is the largest clique, and the edge 3 4 the heaviest.
GRAPH = Graph.from_edges(5, [0, 0, 1, 2, 3], [1, 2, 2, 3, 4], name="g").with_weights(
    [1, 2, 3, 10**12, 10**12 + 1]
)
BEST = 2 * 10**12 + 1


def solve(tmp_path, body, **options):
    path = write(tmp_path / "mine.py", f"def solve(graph, seed, target):\n    {body}")
    return mcde_batch.solve(GRAPH, f"{path}:solve", **options)


def test_it_sees_the_weights_and_its_answer_is_weighed(tmp_path):
    record = solve(tmp_path, "return graph.weights > 3")
    assert (record.clique, record.size, record.weight, record.objective) == ((4, 5), 2, BEST, BEST)
    assert [score for *_, score in record.trace] == [BEST]


def test_its_target_and_its_trace_are_weights(tmp_path):
    body = "return {'answer': [3, 4], 'evaluations': 9, 'trace': [(1, 6), (2, 3), (7, target)]}"
    record = solve(tmp_path, body, target=BEST)
    assert [(count, score) for count, _, score in record.trace] == [(1, 6), (7, BEST)]


def test_a_trace_of_sizes_gets_a_warning(tmp_path):
    with pytest.warns(McdeWarning, match="ends at 2, which is the size of the answer"):
        solve(tmp_path, "return {'answer': [3, 4], 'evaluations': 9, 'trace': [(1, 1), (5, 2)]}")


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ("{'answer': [0, 1, 2], 'trace': [(None, 7)]}", "weight 7, and the answer weighs only 6"),
        ("{'answer': [0], 'trace': [(1, 0.5)]}", r"\(evaluations, weight\).*the clique's weight"),
        ("{'answer': [0], 'trace': 5}", r"a list of \(evaluations, weight\)"),
        ("{'answer': [1], 'trace': [(1, 1)]}", "up to the weight of the answer"),
        ("[4, 5]", "no vertex 5"),
        ("[-9]", "no vertex -9"),
        ("[4, 4]", "twice"),
        ("[0, 4]", "not a clique"),
    ],
)
def test_a_wrong_answer_is_explained_in_weights(tmp_path, answer, message):
    with pytest.raises(RunError, match=message):
        solve(tmp_path, f"return {answer}")


@pytest.mark.parametrize("backend", ["numba", "numpy"])
def test_a_vector_is_decoded_and_valued_by_weight(tmp_path, backend):
    x = np.array([0.25, 0.25, 0.25, 0.125, 0.125])  # by size, this decodes to the triangle
    record = solve(tmp_path, f"return {x.tolist()}", backend=backend)
    h = (np.sqrt(GRAPH.weights) @ x) ** 2 / (1 - x @ GRAPH.dense() @ x)
    assert record.objective == pytest.approx(h) and record.weight >= h
    assert record.trace[-1][2] == record.weight


@pytest.mark.parametrize(
    "scribble",
    [
        "ctypes.memset(graph.weights.ctypes.data, 1, graph.weights.nbytes)",
        "vars(graph)['weights'] = None",
    ],
)
def test_changing_the_weights_helps_neither_this_run_nor_the_next(tmp_path, scribble):
    code = f"""
        import ctypes
        def solve(graph, seed):
            assert graph.weights.tolist() == {GRAPH.weights.tolist()}
            {scribble}
            return [3, 4]
    """
    entry = {"python": f"{write(tmp_path / 'mine.py', code)}:solve"}
    job = {"runs": 3, "algorithm": entry, "graphs": [GRAPH]}
    runs = journal(run(job, tmp_path / "o").folder)
    assert [(r["weight"], r["objective"], r["trace"][-1][2]) for r in runs] == [(BEST,) * 3] * 3
