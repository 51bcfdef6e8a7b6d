"""A program on a graph with vertex weights."""

import shutil
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import is_clique, rows, run, true_omega, weighted_graphs

import mcde_batch
from mcde_batch import InputError, RunError
from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.contract import Stop
from mcde_batch.solvers.external.command.graph_files import GraphFiles
from mcde_batch.solvers.external.command.graph_formats import GRAPH_FORMS
from mcde_batch.solvers.external.command.output import Output
from mcde_batch.solvers.external.command.patterns import OutputKeys

# As a program counts: the triangle 1 2 4 weighs 5, the edge 3 5 weighs 70, and 6 stands alone.
PLAIN = Graph.from_edges(6, [0, 0, 1, 2], [1, 3, 3, 4], name="g")
GRAPH = PLAIN.with_weights([1, 1, 30, 3, 40, 50])
CLIQUER = {"clique": r"weight=\d+:(.*)", "proved": "^size="}
needs_cliquer = pytest.mark.skipif(not shutil.which("cliquer"), reason="needs cliquer")


def read(text, target=None, graph=GRAPH, **keys):
    output = Output(graph, 1, Stop(target=target), OutputKeys(**keys))
    output.read(text.encode())
    return output


def script(code, *arguments):
    return {"command": [sys.executable, "-I", "-S", "-c", code, *arguments]}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("graph", "p edge 3 1\nn 1 5\nn 2 1000000000000000\nn 3 1\ne 1 2\n"),
        ("complement", "p edge 3 2\nn 1 5\nn 2 1000000000000000\nn 3 1\ne 1 3\ne 2 3\n"),
        ("graph.metis", "3 1 10\n5 2\n1000000000000000 1\n1\n"),
        ("complement.metis", "3 2 10\n5 3\n1000000000000000 3\n1 1 2\n"),
    ],
)
def test_a_file_holds_its_own_graphs_weights(tmp_path, monkeypatch, name, text):
    monkeypatch.setenv("MCDE_NODE_SCRATCH", str(tmp_path))
    plain, files = Graph.from_edges(3, [0], [1]), GraphFiles()
    for weights in (None, [1, 1, 1], [5, 10**15, 1]):
        path = files.path_of(plain.with_weights(weights), GRAPH_FORMS[name])
    assert path.read_text() == text


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (script("", "{graph.mtx}"), "in {graph.mtx}; give it {graph} or {graph.metis}, or leave"),
        (script("") | {"stdin": "{complement.edges}"}, "give it {complement} or {complement.m"),
    ],
)
def test_a_program_that_cannot_see_the_weights_is_refused_before_any_work(tmp_path, entry, message):
    with pytest.raises(InputError, match=message):
        mcde_batch.solve(GRAPH, entry)
    with pytest.raises(InputError, match=message):
        run({"algorithm": entry, "graphs": ["myciel3", GRAPH]}, tmp_path / "o")
    assert not (tmp_path / "o").exists()


def test_one_format_with_weights_is_enough_and_the_default_target_stops_nothing():
    code = "import sys; assert sys.argv[1] == '125'; print('1 2 4\\n3 5')"
    record = mcde_batch.solve(GRAPH, script(code, "{target}", "{graph.edges}", "{graph}"))
    assert (record.size, record.weight, record.objective) == (2, 70, 70)
    assert [score for *_, score in record.trace] == [5, 70]


@settings(max_examples=60)
@given(weighted_graphs(most=7), st.data())
def test_the_trace_has_each_heavier_clique_and_a_heavier_one_voids_the_proof(graph, data):
    some = st.lists(st.integers(0, graph.vertices - 1), min_size=1, max_size=4, unique=True)
    lines = [line for line in data.draw(st.lists(some, max_size=8)) if len(line) > 1] + [[0]]
    text = "".join(" ".join(str(v + 1) for v in line) + "\n" for line in lines)
    output = read(f"{text}done\n", graph=graph, proved="done")
    weights = [sum(graph.weights[line].tolist()) for line in lines if is_clique(graph, line)]
    records = [w for k, w in enumerate(weights) if w > max(weights[:k], default=0)]
    assert [point.score for point in output.trace(max(weights))] == records
    assert output.claims_proof == (weights[-1] == max(weights))


def test_the_target_is_a_weight():
    assert not read("1 2 4\n1 3 5\n", target=6).has_reached_target
    output = read("1 2 4\n6\n3 5\n", target=50)
    assert output.has_reached_target and output.clique() == (5,)


@pytest.mark.parametrize(
    ("later", "facts"), [("1 2 4", (True, 9)), ("3 5", (False, 4)), ("1 3 5", (True, 9))]
)
def test_past_the_target_only_a_clique_that_is_no_lighter_ends_the_last_words(later, facts):
    text = f"6\nsteps 4\n{later}\nsteps 9\ndone\n"
    output = read(text, target=50, steps=r"steps (\d+)", proved="done")
    assert (output.claims_proof, output.steps) == facts


def test_vertices_on_several_lines_are_weighed_together():
    output = read("3\n5\n", lines="all")
    assert output.clique() == (2, 4) and [point.score for point in output.trace(70)] == [70]


def test_a_lighter_last_answer_gets_a_warning_and_a_smaller_one_does_not():
    lighter, smaller = read("3 5\n1 2 4\n"), read("1 2 4\n3 5\n")
    cause = "size 3 and weight 5, though an earlier line is a clique of weight 70"
    assert cause in lighter.misreading_warning(lighter.clique(), cut_short=False)
    assert smaller.misreading_warning(smaller.clique(), cut_short=False) == ""


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 5\n70\n", 'the weight of its clique; .* "weight 70"'),
        ("1 2 4\n5\n", "the weight of its clique"),  # though vertex 5 is heavier
        ("1 2 4\n3\n", "the size of its clique"),  # and so is vertex 3
    ],
)
def test_a_bare_weight_or_size_is_not_taken_for_a_vertex(text, message):
    with pytest.raises(RunError, match=message):
        read(text).clique()


def test_a_pattern_may_give_one_heavy_vertex_whose_number_is_a_size():
    assert read("v 1 2 4\nv 3\n", clique="^v (.*)").clique() == (2,)
    light = PLAIN.with_weights([1, 1, 1, 3, 1, 1])
    with pytest.raises(RunError, match="the size of its clique"):
        read("1 2 4\n3\n", graph=light, clique=r"^([\d ]+)$").clique()


def test_a_bare_weight_between_cliques_stays_out_of_the_trace():
    assert [point.score for point in read("1 2 4\n5\n3 5\n").trace(70)] == [5, 70]


@pytest.mark.parametrize(
    ("weights", "text"), [([1, 1, 1, 4, 1, 50], "1 2 4\n6\n"), ([1, 1, 1, 1, 1, 6], "6\n")]
)
def test_a_lone_vertex_may_have_the_number_of_a_weight(weights, text):
    assert read(text, graph=PLAIN.with_weights(weights)).clique() == (5,)


@pytest.mark.slow
@needs_cliquer
@settings(max_examples=40)
@given(weighted_graphs(most=16))
def test_cliquer_finds_the_heaviest_clique(graph):
    graph = graph.with_weights((graph.weights - 1) % 2**26 + 1)  # it has only 32 bits
    record = mcde_batch.solve(graph, {"command": "cliquer -q -q {graph}", "output": CLIQUER})
    assert (record.weight, record.optimal) == (true_omega(graph), True)


@needs_cliquer
def test_a_proof_that_ignores_the_weights_is_shown_to_be_false(tmp_path, capsys):
    entries = [
        {"command": f"cliquer -q -q {flag} {{graph}}", "output": CLIQUER, "label": label}
        for label, flag in (("weighted", ""), ("blind", "-u"))
    ]
    job = {"runs": 1, "algorithms": entries, "columns": ["Proved"], "graphs": [GRAPH]}
    found = rows(run(job, tmp_path).folder / "table.csv")
    assert [row["Max"] for row in found] == ["70", "5"]
    assert (tmp_path / "table.md").read_text("utf-8").count("1 (1 false)") == 1
    assert "blind" in capsys.readouterr().err
