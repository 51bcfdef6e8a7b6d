"""The key `weights`, from a job to its plan."""

import networkx as nx
import pandas as pd
import pytest
from support import write

import mcde_batch
from mcde_batch import InputError
from mcde_batch.job import library
from mcde_batch.job.loading.job import load_job
from mcde_batch.job.plan import make_plan

PATH = "p edge 4 2\ne 1 2\ne 2 3\nn 1 10\nn 2 20\nn 3 30\nn 4 55\n"


@pytest.fixture
def plan(tmp_path):
    """Plan a job from its text. Its solver is never run."""
    write(tmp_path / "g.clq", PATH)

    def planned(text, **options):
        job = write(tmp_path / "job.yaml", f"algorithm: {{command: 'true {{graph}}'}}\n{text}")
        return make_plan(load_job(job), **options)

    return planned


def weights_by_label(plan):
    graphs = {cell.instance.label: cell.instance.graph for cell in plan.cells}
    return {label: g.weights[:2].tolist() if g.is_weighted else None for label, g in graphs.items()}


def test_a_graph_has_the_jobs_weights_or_its_own_and_its_label_tells_them_apart(plan, tmp_path):
    write(tmp_path / "w.csv", "1,5\n2,6\n3,7\n4,8\n")
    made = plan("""weights: mod200
graphs:
  - "*.clq"
  - {file: g.clq, weights: none}
  - {file: g.clq, weights: file}
  - {file: g.clq, weights: table:w.csv}
  - {file: g.clq, weights: {table: w.csv}, complement: true, label: co}
  - {file: g.clq, weights: [9, 8, 7, 6], label: listed}
  - {suite: dimacs, only: hamming6-4}
  - {family: myciel3, weights: false}
  - {family: myciel4, weights: null}
  - {gnp: {n: 5, p: 0.5}}
""")
    assert weights_by_label(made) == {
        "g (mod200)": [2, 3],
        "g": None,
        "g (weighted)": [10, 20],
        "g (w.csv)": [5, 6],
        "co": [5, 6],
        "listed": [9, 8],
        "hamming6-4": [2, 3],
        "myciel3": None,
        "myciel4": [2, 3],
        "gnp5_0.5_seed0": [2, 3],
    }


def test_an_object_takes_weights_at_each_threshold_and_a_series_goes_by_its_index():
    matrix = pd.DataFrame([[1, 0.5], [0.5, 1]], ["a", "b"], ["a", "b"])
    graphs = [
        {"graph": matrix, "threshold": [0.4, 0.6]},
        {"graph": nx.path_graph(2), "weights": "mod200", "complement": True, "label": "co"},
    ]
    job = {"algorithm": {"command": "true {graph}"}, "graphs": graphs}
    made = make_plan(load_job(job | {"weights": pd.Series({"b": 6, "a": 5})}))
    assert weights_by_label(made) == {"graph1 ≥ 0.4": [5, 6], "graph1 ≥ 0.6": [5, 6], "co": [2, 3]}


def test_random_graphs_with_and_without_weights_are_two_groups(plan):
    text = "rows: groups\ngraphs:\n- gnp5_0.5_seed1\n- {name: gnp5_0.5_seed%d, weights: mod200}"
    groups = [cell.instance.entry.group for cell in plan(text % 1).cells]
    assert groups == ["gnp5_0.5", "gnp5_0.5 (mod200)"]
    with pytest.raises(InputError, match=r":5: the group .* with and without weights"):
        plan(text % 2)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("weights: mod100\ngraphs: [g.clq]", r":2: weights takes file, mod200"),
        ("weights:\ngraphs: [g.clq]", r":2: weights: found nothing"),
        ("weights: file\ngraphs: [queen5_5]", r":3: queen5_5: the graph has no vertex weights"),
        ("graphs: [{file: g.clq, weights: table:gone.csv}]", r":2: .*gone.csv: "),
        ("graphs: [{file: g.clq, weights: file, omega: 61}]", r"the weights allow 60"),
        ("graphs: [{file: g.clq, weights: file, omega: 2}]", r"one clique weighs 55"),
        ("graphs: [{file: g.clq, weights: [1, 3, 3, 1], omega: 3}]", r"one clique weighs 6"),
    ],
)
def test_a_fault_is_reported_at_its_line(plan, text, error):
    with pytest.raises(InputError, match=error):
        plan(text)


def test_a_quoted_figure_is_held_against_the_weights(plan, tmp_path):
    def warnings(figure):
        write(tmp_path / "theirs.csv", f"Graph,Max\ng,{figure}\n")
        return "".join(plan("weights: file\nquoted: [theirs.csv]\ngraphs: [g.clq]").warnings)

    assert warnings(55) == ""
    assert " 60" in warnings(61)
    assert "are these figures sizes" in warnings(2)


@pytest.mark.parametrize("suffix", ["wclq", "grf"])
def test_a_quoted_name_matches_a_weighted_file_without_its_suffix(plan, tmp_path, suffix):
    write(tmp_path / f"in101.{suffix}", PATH)
    write(tmp_path / "theirs.csv", "Graph,Max\nin101,55\n")
    made = plan(f"weights: file\nquoted: [theirs.csv]\ngraphs: [in101.{suffix}]")
    assert [quote.max for quote in made.tables[0].quoted[0].figures.values()] == [55]


def test_published_sizes_are_not_compared_with_weights(plan):
    text = "weights: file\ngraphs: [{file: g.clq, published: {ns: 20}%s}]"
    (inheriting,), (own,) = plan(text % "").cells, plan(text % ", weights: file").cells
    assert inheriting.instance.entry.published is None
    assert "`published`" in inheriting.instance.summary.notes[-1]
    assert own.instance.entry.published.ns == 20


def test_a_changed_table_is_noticed_by_a_saved_summary_and_a_running_job(
    plan, tmp_path, monkeypatch
):
    for name in ("_HELD_BYTES", "_SAVED_FROM_BYTES", "MOST_DRAWN"):
        monkeypatch.setattr(library, name, 0)
    text = "weights: table:w.csv\ngraphs: [g.clq, {file: g.clq, label: other, weights: file}]"
    write(tmp_path / "w.csv", "1,5\n2,6\n3,7\n4,8\n")
    first = plan(text, summaries_in=tmp_path)
    for name, content in first.library.summaries_to_save.items():
        (tmp_path / name).write_bytes(content)
    assert len(first.library.summaries_to_save) == 2
    assert not plan(text, summaries_in=tmp_path).library.summaries_to_save

    write(tmp_path / "w.csv", "1,5\n2,6\n3,7\n4,9\n")
    assert next(plan(text, summaries_in=tmp_path).cells).key != next(first.cells).key
    with pytest.raises(InputError, match=r"its weights in .*w.csv, has changed"):
        _ = next(first.cells).instance.graph


def test_the_keyword_of_solve_still_goes_to_a_users_solver(tmp_path):
    solver = write(tmp_path / "s.py", "def pick(graph, seed, weights):\n    return [weights]\n")
    assert mcde_batch.solve(nx.path_graph(3), f"{solver}:pick", weights=2).clique == (2,)
    with pytest.raises(InputError, match=r"read_graph\(graph, weights=…\)"):
        mcde_batch.solve("queen5_5", weights="mod200")
