"""A run with no answer in time, from the worker to the tables and back."""

import json
import sys

import pytest
from support import journal, made, rows, run, shrink, tables, write

import mcde_batch
from mcde_batch import RunError

# It answers on myciel3. On myciel4 it does so only in every second run, or once `fast` exists.
SOLVER = """
    import os, time
    def solve(graph, seed, time_limit):
        if graph.vertices == 11 or os.path.exists("fast") or (graph.vertices == 23 and seed % 2):
            return [0, 1]
        time.sleep(time_limit + 0.01)
    def hang(graph, seed):
        time.sleep(60)
    def crash(graph, seed, time_limit):
        time.sleep(time_limit + 0.01)
        raise ValueError
"""
JOB = {
    "runs": 4,
    "time_limit": 0.05,
    "on_limit": "count",
    "columns": ["Mean"],
    "algorithm": "slow.py:solve",
    "graphs": ["myciel3", "myciel4", "myciel5"],
}
STRICT = JOB | {"on_limit": "fail"}


@pytest.fixture
def out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "slow.py", SOLVER)
    return run(JOB, tmp_path / "o").folder


def timeouts(folder):
    return sum(record.status == "timeout" for record in mcde_batch.load_results(folder))


def test_a_timeout_is_stored_shown_as_such_and_not_made_again(out):
    some = timeouts(out) - 4
    assert 0 < some < 4
    assert [
        [row[k] for k in ("Min", "Mean", "NS", "Timeouts")] for row in rows(out / "table.csv")
    ] == [
        ["2", "2.00", "4", "0"],
        ["2", "2.00", str(4 - some), str(some)],
        ["timeout", "timeout", "0", "4"],
    ]
    assert f"of the {4 - some} of 4 runs that answered" in rows(out / "table.csv")[1]["Note"]
    assert json.loads((out / "tables.json").read_text())["table"][2]["sizes"] == {}
    stored = [record for record in journal(out) if record["graph"] == "myciel5"]
    assert {(record["size"], record["status"]) for record in stored} == {(0, "timeout")}
    assert run(JOB, out).made == mcde_batch.status(out).remaining == 0
    assert mcde_batch.verify(JOB, out).faults == ()


def test_under_fail_it_is_missing_and_the_message_names_the_key(out, capsys):
    count = timeouts(out)
    with pytest.raises(RunError, match=f"{count} runs failed"):
        run(STRICT, out)
    assert "`on_limit: count`" in capsys.readouterr().err
    assert (mcde_batch.status(out).failed, timeouts(out)) == (count, 0)
    assert "on_limit: count" in (out / "table.md").read_text("utf-8")
    assert "incomplete" in rows(out / "table.csv")[2]["NS"]
    assert (run(JOB, out).made, timeouts(out)) == (0, count)


@pytest.mark.parametrize("prepare", [lambda folder: folder, shrink], ids=["whole", "shrunk"])
def test_a_later_answer_takes_its_place_and_no_line_is_lost(out, tmp_path, capsys, prepare):
    count = timeouts(prepare(out))
    (tmp_path / "fast").touch()
    assert run(STRICT, out).made == count
    assert [record["size"] for record in journal(out)] == [2] * 12
    assert len(made(out)) == 12 + count
    assert mcde_batch.status(out).tables_current
    assert (run(JOB, out).made, timeouts(out)) == (0, 0)
    assert "different answer" not in capsys.readouterr().err


def test_in_a_merge_an_answer_beats_a_timeout_in_any_order(out, tmp_path):
    assert tables(mcde_batch.merge(out, out=tmp_path / "copy").folder) == tables(out)
    (tmp_path / "fast").touch()
    other = run(JOB, tmp_path / "other").folder
    for name, folders in {"a": (out, other), "b": (other, out), "copy": (other,)}.items():
        with pytest.warns(mcde_batch.McdeWarning, match="never a timeout in place of an answer"):
            assert timeouts(mcde_batch.merge(*folders, out=tmp_path / name)) == 0


def test_diff_reads_timeouts_and_takes_them_for_a_loss(out, tmp_path):
    job = JOB | {"runs": 8}
    run(job, out)
    assert not mcde_batch.diff(out, out) and not mcde_batch.diff(out, out, statistical=True)
    (tmp_path / "fast").touch()
    better = run(job, tmp_path / "better").folder
    assert not mcde_batch.diff(out, better, statistical=True)
    worse = mcde_batch.diff(better, out, statistical=True).changes
    assert ("myciel5", "8/8", "0/8") in {(c.graph, c.before, c.after) for c in worse}


def test_only_a_lack_of_time_is_a_timeout(out, tmp_path):
    def program(code):
        return {"command": [sys.executable, "-I", "-c", f"import time; {code}"], "label": "p"}

    job = JOB | {"runs": 1, "graphs": ["myciel3"]}
    for k, entry in enumerate(["slow.py:hang", program("time.sleep(60)")]):
        assert timeouts(run(job | {"algorithm": entry}, tmp_path / str(k))) == 1
    for entry, limit in (("slow.py:crash", 0.05), (program("pass"), 60)):
        with pytest.raises(RunError, match="1 run failed"):
            run(job | {"algorithm": entry, "time_limit": limit}, tmp_path / "failed")


def test_verify_finds_a_timeout_where_there_was_no_limit(tmp_path):
    job = {"runs": 1, "graphs": ["myciel3"]}
    (record,) = journal(shrink(run(job, tmp_path).folder))
    forged = record | {"size": 0, "clique": [], "status": "timeout"}
    write(tmp_path / "runs.jsonl", json.dumps(forged) + "\n")
    assert any("had no time limit" in fault for fault in mcde_batch.verify(job, tmp_path).faults)
