import json
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from support import run, write

from mcde_batch import load_job
from mcde_batch.job.plan import make_plan
from mcde_batch.results.changes import explain_changes
from mcde_batch.results.describe import describe
from mcde_batch.results.journals.reading import RunSummary, read_journals
from mcde_batch.results.manifest import read_manifest

FILES = {
    "job.yaml": """
        runs: 1
        seed: 0
        algorithms:
          - {name: de, ng: 2, cr: 0.9, label: paper}
          - {python: algos.py:solve, params: {k: 1}}
          - {command: [PYTHON, one.py]}
        graphs: [myciel3, g.txt]
    """.replace("PYTHON", json.dumps(sys.executable)),
    "algos.py": "import moves\ndef solve(graph, seed, k=1, j=1): return [0]",
    "moves.py": "K = 1",
    "one.py": "print(1)",
    "g.txt": "a b\nb c\n",
}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    for name, text in FILES.items():
        write(folder / name, text)
    run(folder / "job.yaml", folder / "o")
    return read_manifest(folder / "o"), read_journals(folder / "o", pytest.fail, RunSummary.of).runs


@pytest.fixture
def edited(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def manifest_after(file, old, new):
        assert old in FILES[file]
        for name, text in FILES.items():
            write(Path(name), text.replace(old, new) if name == file else text)
        return describe(make_plan(load_job("job.yaml")), {}, {})

    return manifest_after


ALL = "paper, algos and one"


@pytest.mark.parametrize(
    ("edit", "whose", "reason"),
    [
        (("algos.py", "[0]", "[1]"), "algos", "algos.py changed"),
        (("moves.py", "1", "22"), "algos", "moves.py changed"),
        (("one.py", "1", "22"), "one", "one.py changed"),
        (("job.yaml", "cr: 0.9", "cr: 0.5"), "paper", "cr changed from 0.9 to 0.5"),
        (("job.yaml", "k: 1", "k: 1, j: a"), "algos", 'j changed from unset to "a"'),
        (
            ("job.yaml", "ng: 2", "ng: 2, time_limit: 9"),
            "paper",
            "time_limit changed from unset to 9.0",
        ),
        (
            ("job.yaml", "de, ng: 2, cr: 0.9", "memetic"),
            "paper",
            "the algorithm changed from de to memetic",
        ),
        (("job.yaml", "seed: 0", "seed: 4"), ALL, "the seed changed from 0 to 4"),
        (("g.txt", "b c", "b c\na c"), f"{ALL} on g", "the graph changed"),
        (("g.txt", "c", "d"), f"{ALL} on g", "the names of the graph's vertices changed"),
    ],
)
def test_the_reason_is_said_in_one_line(stored, edited, edit, whose, reason):
    previous, finished = stored
    lines = explain_changes(previous, edited(*edit), finished)
    assert lines == [f"the stored runs of {whose} are not reused: {reason}"]


@pytest.mark.parametrize(
    "edit", [("runs: 1", "runs: 5"), ("label: paper", "label: other"), ("myciel3", "myciel4")]
)
def test_nothing_is_said_of_runs_that_are_reused_or_new(stored, edited, edit):
    previous, finished = stored
    assert explain_changes(previous, edited("job.yaml", *edit), finished) == []


def test_nothing_is_said_of_an_edit_that_was_undone(stored, edited):
    original, finished = stored
    between = edited("moves.py", "1", "22")
    key = between.tables[0].graphs[0].rows[1].key
    assert explain_changes(between, original, finished | {key: {1: None}}) == []


def test_a_folder_of_the_first_release_has_one_digest_for_a_solvers_files(stored, edited):
    previous, finished = stored
    graph = previous.tables[0].graphs[0]
    parameters = {k: v for k, v in graph.rows[1].parameters.items() if k != "files"}
    graph = replace(graph, rows=(replace(graph.rows[1], parameters=parameters),))
    previous = replace(previous, tables=(replace(previous.tables[0], graphs=(graph,)),))
    (line,) = explain_changes(previous, edited("moves.py", "1", "22"), finished)
    assert line.endswith("algos.py, or a file that it imports, changed")


def test_running_the_job_says_it(edited, capsys):
    edited("moves.py", "1", "1")
    run("job.yaml", "o")
    edited("algos.py", "[0]", "[1]")
    run("job.yaml", "o", quiet=False)
    assert capsys.readouterr().err.count("not reused: algos.py changed") == 1
