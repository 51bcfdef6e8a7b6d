"""A shard is paused, killed or given EIO at each of its file operations in turn."""

import json
import os
import platform
import re
import shutil
import signal
import time
import traceback
from contextlib import contextmanager
from functools import cache
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import pytest
from support import journal, run, tables

import mcde_batch
from mcde_batch import McdeError
from mcde_batch.execution import runner
from mcde_batch.platforms.machine import machine_identity
from mcde_batch.results import heartbeat
from mcde_batch.results.journals import copies

pytestmark = [
    pytest.mark.needs("linux", "it forks, and reads /proc"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]

HERE = Path(__file__).parent
JOB = {"runs": 4, "algorithm": {"np": 4, "ng": 1}, "graphs": ["gnp12_0.5"]}  # ω needs a search
ARRAY = {"JOB_ID": 7, "TASK_MIN": 1, "TASK_MAX": 9, "TASK_COUNT": 2}
TIDY = re.compile(
    r"[\w-]+\.(md|csv|tex|json|yaml)|runs\.jsonl(\.old)?|runs\.jsonl\.d/\d+-[^/]+"
    r"|shards/2-of-2\.0\.0\.jsonl|\.mcde-written-\w+\.json|\.mcde-state/(tables-|array-).*"
)


@contextmanager
def as_task(index):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in (ARRAY | {"TASK_ID": index}).items():
            patch.setenv(f"SLURM_ARRAY_{name}", str(value))
        yield


class Start:
    """A folder before shard 1 of 2 works there, and the ways in which the job is run."""

    def __init__(self, name, folder):
        self.folder, self.is_fresh = folder, name == "fresh array"
        self.job, self.options = mcde_batch.load_job(JOB), {}
        if name.startswith("format"):
            shutil.copytree(HERE / name, folder)
            self.job, self.options = mcde_batch.load_job(HERE / name / "job.yaml"), {"runs": 4}
        elif name == "first shard":
            folder.mkdir()
        else:
            run(self.job, folder, shard=None if self.is_fresh else (2, 2))

    def whole(self, out):
        return run(self.job, out, **self.options)

    def shard(self, number, out):
        if not self.is_fresh:
            return run(self.job, out, shard=(number, 2), **self.options)
        with as_task([1, 9][number - 1]):
            return run(self.job, out, shard="array", fresh=True)


def stored_lines(folder):
    """Return each whole line of a run, wherever it is. No code of the product reads here."""
    files = (p for p in folder.rglob("*.jsonl*") if p.is_file() and ".mcde-" not in str(p))
    lines = (line for file in files for line in file.read_bytes().splitlines(keepends=True))
    return {line for line in lines if line.endswith(b"\n") and b'"size"' in line}


def identities(lines):
    return {(run["key"], run["seed"]) for run in map(json.loads, lines)}


def disturbed_shard(start, out, number, how, report):
    """Fork shard 1 as a process of another machine, and return its pid."""
    if pid := os.fork():
        return pid
    code = 99
    try:
        from file_operations import disturb

        platform.node = lambda: "elsewhere"
        machine_identity.cache_clear()
        disturb(out, number, how, report.write_text)
        start.shard(1, out)
        code = 0
    except McdeError as error:
        code = error.exit_code
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(code)


def go_through_every_operation(name, how, tmp_path, step=1):
    """Return how many operations the shard has."""
    start, report = Start(name, tmp_path / "start"), tmp_path / "reached"
    total = start.whole(tmp_path / "undisturbed").made
    undisturbed = tables(tmp_path / "undisturbed")
    for number in count(1, step):
        out = shutil.copytree(start.folder, tmp_path / "out")
        report.unlink(missing_ok=True)
        stored = stored_lines(out)
        pid = disturbed_shard(start, out, number, how.split()[0], report)
        _, status = os.waitpid(pid, os.WUNTRACED)
        try:
            stored |= stored_lines(out)
            if os.WIFSTOPPED(status):
                (start.whole if how == "pause for the job" else lambda o: start.shard(2, o))(out)
                stored |= stored_lines(out)
                os.kill(pid, signal.SIGCONT)
                _, status = os.waitpid(pid, 0)
            if not report.exists():
                assert status == 0
                return number - 1
            check_afterwards(start, out, how, status, stored, total, undisturbed)
        except BaseException as error:
            if os.WIFSTOPPED(status):
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)
            error.add_note(f"at operation {number}: {report.exists() and report.read_text()}")
            raise
        shutil.rmtree(out)


def check_afterwards(start, out, how, status, stored, total, undisturbed):
    code = os.waitstatus_to_exitcode(status)
    assert code in {"kill": (0, -9), "eio": (0, 2)}.get(how, (0, 2, 75))
    assert stored <= stored_lines(out), "a stored run is missing"
    stored = stored_lines(out)
    if (out / "manifest.json").exists():
        state = mcde_batch.status(out)
        is_whole = state.done == total and not state.searches_left
        if state.tables_current:
            assert len(journal(out)) == state.done
            assert (tables(out) == undisturbed) == is_whole, "status takes old tables for current"
        if code == 0 and is_whole:
            assert tables(out) == undisturbed, "exit code 0 with old tables"
    if how == "pause for a shard":
        assert code == 0 and mcde_batch.status(out).tables_current and tables(out) == undisturbed

    old = set()
    if start.is_fresh:
        assert code != 0 or list(out.glob("runs.jsonl.d/*.fresh.json"))
    if start.is_fresh and list(out.glob("runs.jsonl.d/*.fresh.json")):
        old = stored_lines(start.folder)
    made = start.whole(out).made
    assert made == total - len(identities(stored - old)), "a stored run was made again"
    assert not old & set((out / "runs.jsonl").read_bytes().splitlines(True)), "an old run counts"
    assert stored <= stored_lines(out), "a stored run is missing"
    assert tables(out) == undisturbed
    assert len({(run["key"], run["seed"]) for run in journal(out)}) == len(journal(out)) == total
    files = (path.relative_to(out).as_posix() for path in out.rglob("*") if path.is_file())
    assert [name for name in files if not TIDY.fullmatch(name)] == []
    assert not list(out.glob(".mcde-tmp*")) and len(list(out.glob(".mcde-written*"))) == 1


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    """Let the half minute pass at once in which a silent process is watched."""
    monkeypatch.setattr(heartbeat, "time", SimpleNamespace(time=time.time, sleep=lambda _: None))
    monkeypatch.setattr(runner, "gather_provenance", cache(runner.gather_provenance))


WAYS = ["pause for a shard", "pause for the job", "kill", "eio"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "how"),
    [
        *((name, how) for name in ("last shard", "fresh array") for how in WAYS),
        ("first shard", "pause for a shard"),
        ("first shard", "eio"),
        ("format-1", "kill"),
        ("format-2", "kill"),
        ("format-2", "pause for the job"),
    ],
)
def test_no_run_is_lost_at_any_operation(tmp_path, name, how):
    assert go_through_every_operation(name, how, tmp_path) > 100


@pytest.mark.parametrize("how", WAYS)
def test_no_run_is_lost_at_every_tenth_operation(tmp_path, how):
    assert go_through_every_operation("last shard", how, tmp_path, step=10) > 100


@pytest.mark.slow
def test_a_destructive_step_is_caught(tmp_path, monkeypatch):
    """The step removes the journals once they are copied, which is right until someone pauses."""
    update_copies = copies.update_copies

    def gather(claim, stored):
        done = update_copies(claim, stored)
        if done:
            for path in (claim.folder / "runs.jsonl.d").glob("*.jsonl"):
                path.unlink()
        return done

    monkeypatch.setattr("mcde_batch.report.publish.update_copies", gather)
    with pytest.raises(AssertionError, match="a stored run is missing"):
        go_through_every_operation("first shard", "pause for a shard", tmp_path)
