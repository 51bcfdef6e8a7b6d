"""Shards of one job in one folder, without Slurm."""

import json
import signal

import pytest
from support import cli, descendants, journal, run, start, tables, wait_for, write

import mcde_batch
from mcde_batch import InputError

JOB = {"runs": 5, "algorithm": {"ng": 20}, "graphs": ["queen5_5", "gnp20_0.5", "gnp22_0.5"]}
# Each run waits while a file exists, so that a test decides who is running and who ends when.
GATED = """
    import os, pathlib, sys, time
    DRIVER = int(sys.argv[1])  # as its process is told
    def solve(graph, seed):
        pathlib.Path(f"began-{DRIVER}").touch()
        while os.path.exists(f"hold-{DRIVER}") or os.path.exists("hold"):
            time.sleep(0.005)
        return [0, 1]
"""


def identities(folder):
    return sorted((record["key"], record["seed"]) for record in journal(folder))


@pytest.fixture
def gated(tmp_path):
    """Start shards, and return them once each is in its first run."""
    write(tmp_path / "gated.py", GATED)
    write(tmp_path / "job.yaml", "runs: 12\nalgorithm: gated.py:solve\ngraphs: [myciel3]")
    everyone = []

    def has_begun(shard):
        """In a venv on Windows, the process that we start only starts the real one."""
        return any((tmp_path / f"began-{one.pid}").exists() for one in [shard, *descendants(shard)])

    def begin(*shards, more=(), **options):
        (tmp_path / "hold").touch()
        common = "job.yaml", "--out", "o", "--scheduler", "serial", *more
        new = [start(*common, "--shard", shard, cwd=tmp_path, **options) for shard in shards]
        everyone.extend(new)
        wait_for(lambda: all(map(has_begun, new)))
        return new

    yield begin
    for process in everyone:
        process.kill()
        process.communicate()


@pytest.mark.parametrize("count", [1, 4, 17])
@pytest.mark.parametrize("stop_at_omega", [False, True])
def test_shards_one_after_another_give_the_bytes_of_the_whole_job(tmp_path, count, stop_at_omega):
    job = JOB | {"stop_at_omega": stop_at_omega}
    run(job, tmp_path / "whole")
    done = [run(job, tmp_path / "o", shard=(k, count)) for k in range(count, 0, -1)]
    assert sum(one.made for one in done) == 15
    assert done[-1].complete and done[0].complete == (count == 1)
    assert identities(tmp_path / "o") == identities(tmp_path / "whole")
    assert tables(tmp_path / "o") == tables(tmp_path / "whole")


def test_a_share_depends_neither_on_what_is_finished_nor_on_the_backend(tmp_path):
    run(JOB, tmp_path / "alone", shard=(2, 4))
    run(JOB, tmp_path / "late", shard=(1, 4))
    earlier = len(journal(tmp_path / "late"))
    run(JOB, tmp_path / "late", shard=(2, 4), backend="numpy")
    added = sorted((r["key"], r["seed"]) for r in journal(tmp_path / "late")[earlier:])
    assert added == identities(tmp_path / "alone")


def test_any_number_of_shards_or_none_makes_only_what_is_missing(tmp_path):
    shards = [(1, 3), (2, 5), (1, 2), None, (1, 7)]
    made = [run(JOB, tmp_path, shard=shard).made for shard in shards]
    assert sum(made) == len(journal(tmp_path)) == 15
    assert made[-1] == 0


def test_fresh_in_a_shard_redoes_its_own_share_and_no_other(tmp_path):
    run(JOB, tmp_path)
    before = tables(tmp_path)
    first = run(JOB, tmp_path, shard=(1, 2), fresh=True).made
    new = journal(tmp_path)[-first:]
    second = run(JOB, tmp_path, shard=(2, 2), fresh=True).made
    assert first + second == len(journal(tmp_path)) == 15
    assert journal(tmp_path)[:first] == new
    assert len((tmp_path / "runs.jsonl.old").read_text().splitlines()) == 15
    assert tables(tmp_path) == before


def test_an_arrays_fresh_takes_effect_once_and_a_requeued_task_keeps_its_shard(
    tmp_path, monkeypatch
):
    def task(index, job=7, requeues=0):
        monkeypatch.setenv("SLURM_RESTART_COUNT", str(requeues))
        facts = {"JOB_ID": job, "TASK_ID": index, "TASK_MIN": 1, "TASK_MAX": 9, "TASK_COUNT": 3}
        for name, value in facts.items():
            monkeypatch.setenv(f"SLURM_ARRAY_{name}", str(value))
        return run(JOB, tmp_path, shard="array", fresh=True)

    run(JOB, tmp_path)
    first = task(9)
    assert len(journal(tmp_path)) == first.made < 15  # no old run passes for a new one
    done = [first, task(1), task(9, requeues=1), task(4)]
    assert [str(one.shard) for one in done] == ["1/3", "2/3", "1/3", "3/3"]
    assert sum(one.made for one in done) == len(journal(tmp_path)) == 15
    assert task(4, job=8).made == len(journal(tmp_path)) < 15


@pytest.mark.slow
def test_of_shards_that_finish_at_one_moment_none_leaves_partial_tables(tmp_path, gated):
    shards = gated("1/3", "2/3", "3/3")
    assert {shard.state for shard in mcde_batch.status(tmp_path / "o").shards} == {"running"}
    (tmp_path / "hold").unlink()
    shown = [shard.communicate(timeout=90)[0] for shard in shards]
    assert [shard.returncode for shard in shards] == [0, 0, 0]
    assert set(shown) - {""} == {(tmp_path / "o/table.md").read_text()}
    assert len(set(identities(tmp_path / "o"))) == len(journal(tmp_path / "o")) == 12
    assert "incomplete" not in (tmp_path / "o/table.md").read_text()


def test_what_would_collide_with_a_running_shard_is_refused_with_the_reason(
    tmp_path, gated, monkeypatch
):
    gated("1/3")
    job, out = tmp_path / "job.yaml", tmp_path / "o"
    for options, reason in [
        ({}, r"in use by another mcde-batch \(shard 1/3, process \d+ on "),
        ({"shard": (1, 3)}, r"in use by another mcde-batch \(shard 1/3"),
        ({"shard": (2, 4)}, "divides the job by 3 and not by 4"),
        ({"shard": (2, 3), "runs": 13}, "whose job has other runs"),
        ({"shard": "array", "fresh": True}, "--fresh would discard the work of process"),
    ]:
        facts = {"JOB_ID": 7, "TASK_ID": 1, "TASK_MIN": 0, "TASK_MAX": 2, "TASK_COUNT": 3}
        for name, value in facts.items():
            monkeypatch.setenv(f"SLURM_ARRAY_{name}", str(value))
        with pytest.raises(InputError, match=reason):
            run(job, out, **options)


@pytest.mark.slow
def test_a_running_shards_runs_survive_anothers_fresh_and_its_own_kill(tmp_path, gated):
    code = GATED.replace(
        "    def solve(graph, seed):", "    calls = []\n    def solve(graph, seed):"
    )
    third_run_waits = "        calls.append(seed)\n        if len(calls) < 3: return [0, 1]\n"
    write(
        tmp_path / "gated.py",
        code.replace("        pathlib.", third_run_waits + "        pathlib."),
    )
    (first,) = gated("1/2", more=["--fresh"])
    wait_for(lambda: mcde_batch.status(tmp_path / "o").done == 2)
    (tmp_path / f"hold-{first.pid}").touch()
    (tmp_path / "hold").unlink()
    common = "job.yaml", "--out", "o", "--scheduler", "serial"
    cli(*common, "--shard", "2/2", "--fresh", cwd=tmp_path)
    first.send_signal(signal.SIGKILL)
    first.wait()
    state = json.loads(cli("status", "o", "--json", cwd=tmp_path).stdout)
    assert [state[key] for key in ("done", "failed", "remaining", "running")] == [8, 0, 4, False]
    assert "4 runs made and 8 reused" in cli(*common, cwd=tmp_path).stderr
    assert len(set(identities(tmp_path / "o"))) == len(journal(tmp_path / "o")) == 12


@pytest.mark.parametrize(
    ("shard", "message"),
    [
        ("0/4", "from 1 to 4, not 0"),
        ((5, 4), "from 1 to 4, not 5"),
        ("1/0", "number of shards"),
        ("3", "expected K/N"),
        (3, "must be a pair"),
        ((1.0, 2), "whole number"),
        ("array", "SLURM_ARRAY_JOB_ID is not set"),
    ],
)
def test_a_bad_shard_is_refused_before_anything_is_written(tmp_path, shard, message):
    with pytest.raises(InputError, match=message):
        run(JOB, tmp_path / "o", shard=shard)
    assert not (tmp_path / "o").exists()
