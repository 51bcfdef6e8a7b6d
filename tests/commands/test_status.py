import json
from contextlib import closing
from dataclasses import replace

import pytest
from support import cli, journal, journal_files, run, shrink, write

import mcde_batch
from mcde_batch import InputError, RunError
from mcde_batch.job.shards import Shard
from mcde_batch.results.claims import claim_folder
from mcde_batch.results.journals.writing import Journal

JOB = {
    "runs": 6,
    "algorithm": {"ng": 20},
    "tables": [
        {"id": "a", "graphs": ["queen5_5", "myciel3"]},
        {"id": "b", "graphs": [{"family": "myciel3", "runs": 2}]},
    ],
}


def counts(state):
    return state.done, state.failed, state.remaining


def test_runs_are_counted_once_for_the_job_and_by_table_and_shard(tmp_path):
    run(JOB, tmp_path, shard=(2, 2))
    before = sorted(tmp_path.rglob("*"))
    state = mcde_batch.status(tmp_path)
    assert counts(state) == (6, 0, 6) and not state.running and state.seconds_left is None
    assert [(t.id, *counts(t)) for t in state.tables] == [("a", 6, 0, 6), ("b", 1, 0, 1)]
    shards = [(s.shard, *counts(s), s.state) for s in state.shards]
    assert shards == [("1/2", 0, 0, 6, "not running"), ("2/2", 6, 0, 0, "done")]
    shown = cli("status", tmp_path).stdout
    assert "6 done, 0 failed, 6 remaining\nNothing is running." in shown and "| 1/2 " in shown
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.parametrize("shard", [None, (1, 1)])
def test_a_run_counts_as_failed_until_it_is_made(tmp_path, shard):
    code = f"""
        import os
        def solve(graph, seed):
            if seed % 2 and not os.path.exists({str(tmp_path / "mended")!r}):
                raise ValueError("odd")
            return [0, 1]
    """
    job = {"runs": 8, "algorithm": f"{write(tmp_path / 'mine.py', code)}:solve"}
    job["graphs"] = ["myciel3"]
    for _ in range(2):
        with pytest.raises(RunError):
            run(job, tmp_path / "o", shard=shard)
    made, state = len(journal(tmp_path / "o")), mcde_batch.status(tmp_path / "o")
    assert counts(state) == (made, 8 - made, 0)
    assert ["ValueError: odd" in failure for failure in state.failures] == [True]
    with claim_folder(tmp_path / "o", print, shard and Shard(*shard), "digest"):  # as the next try
        assert counts(mcde_batch.status(tmp_path / "o")) == (made, 0, 8 - made)
    (tmp_path / "mended").touch()
    run(job, tmp_path / "o")
    assert counts(mcde_batch.status(tmp_path / "o")) == (8, 0, 0)


def test_a_run_that_fails_again_counts_as_failed_while_the_job_goes_on(tmp_path):
    solver = write(tmp_path / "bad.py", "def solve(graph, seed): return []")
    job = {"runs": 4, "algorithm": f"{solver}:solve", "graphs": ["myciel3"]}
    with pytest.raises(RunError):
        run(job, tmp_path / "o")
    again = journal_files(tmp_path / "o")[0].read_bytes().splitlines(keepends=True)[:3]
    with claim_folder(tmp_path / "o", print) as claim, closing(Journal(claim)) as second:
        second.append(again)
        assert counts(mcde_batch.status(tmp_path / "o")) == (0, 3, 1)


def test_a_shards_failures_stay_while_another_shard_runs(tmp_path):
    solver = write(tmp_path / "bad.py", "def solve(graph, seed): return []")
    job = {"runs": 4, "algorithm": f"{solver}:solve", "graphs": ["myciel3"]}
    with pytest.raises(RunError):
        run(job, tmp_path / "o", shard=(1, 2))
    with claim_folder(tmp_path / "o", print, Shard(2, 2), "digest"):
        assert counts(mcde_batch.status(tmp_path / "o")) == (0, 2, 2)


def test_the_time_left_follows_the_timed_runs_and_the_workers(tmp_path):
    run(JOB, tmp_path, shard=(2, 2))
    slow = (json.dumps(record | {"seconds": 10.0}) + "\n" for record in journal(tmp_path))
    write(shrink(tmp_path) / "runs.jsonl", "".join(slow))
    with claim_folder(tmp_path, print, Shard(1, 2), "digest") as claim:
        claim.heartbeat.announce(workers=4)
        state = mcde_batch.status(tmp_path)
        assert (
            "Running: 1 of 2 shards, with 4 workers; about 15.0 s left."
            in cli("status", tmp_path).stdout
        )
    assert state.running and state.shards[0].state == "running"
    assert (state.worker_seconds_left, state.seconds_left) == pytest.approx((60, 15), rel=1e-3)


def test_a_line_that_a_resume_would_make_again_is_not_done(tmp_path):
    run(JOB, tmp_path)
    first, second, *others = mcde_batch.load_results(tmp_path)
    lines = [
        replace(first, size=99).to_json(),
        *(r.to_json() for r in others),
        second.to_json()[:-9],
    ]
    write(shrink(tmp_path) / "runs.jsonl", "\n".join(lines))
    with pytest.warns(UserWarning, match="runs.jsonl:1: skipped"):
        remaining = mcde_batch.status(tmp_path).remaining
    assert remaining == run(JOB, tmp_path).made > 0


def test_a_folder_without_a_job_is_explained(tmp_path):
    with pytest.raises(InputError, match="this is a file; give the results folder"):
        mcde_batch.status(write(tmp_path / "study.yaml", "graphs: [myciel3]"))
    with pytest.raises(InputError, match="no such folder"):
        mcde_batch.status(tmp_path / "absent")
    with pytest.raises(InputError, match="no job has started"):
        mcde_batch.status(tmp_path)
    with claim_folder(tmp_path, print), pytest.raises(InputError, match="a job is starting"):
        mcde_batch.status(tmp_path)
