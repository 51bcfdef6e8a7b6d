"""Holding claims, with no help from the file system's locks or from the clocks."""

import errno
import os
import signal
import subprocess
import sys
import time

import pytest
from support import cli, journal, journal_files, made, run, start, wait_for, write

import mcde_batch
from mcde_batch import InputError
from mcde_batch.results import heartbeat
from mcde_batch.results.claims import claim_folder

COUNTER = """
import os, pathlib, sys
from mcde_batch import InputError
from mcde_batch.results.claims import claim_folder
folder, steps = pathlib.Path(sys.argv[1]), 0
while True:
    try:
        with claim_folder(folder, print):
            count = int((folder / "count").read_text())
            os.sched_yield()
            (folder / "count").write_text(str(count + 1))
            if (steps := steps + 1) == int(sys.argv[2]):
                os._exit(0)
    except InputError:
        pass
"""
# A node of its own, whose file system refuses every kind of lock.
NODE = """
    import os, platform, socket
    def refuse(*arguments):
        raise OSError(int(os.environ["LOCK_ERROR"]), "no locks here")
    if os.name == "posix":
        import fcntl
        fcntl.flock = fcntl.lockf = refuse
    platform.node = socket.gethostname = lambda: os.environ["NODE"]
"""
HANGING = """
    import os, time
    calls = []
    def solve(graph, seed):
        calls.append(seed)
        while len(calls) == 3 and os.path.exists("hold"):
            time.sleep(0.01)
        return [0, 1]
"""
ARGUMENTS = "job.yaml", "--out", "o", "--scheduler", "serial"


@pytest.fixture
def on_node(tmp_path):
    write(tmp_path / "sitecustomize.py", NODE)
    write(tmp_path / "hanging.py", HANGING)
    write(tmp_path / "job.yaml", "runs: 6\nalgorithm: hanging.py:solve\ngraphs: [myciel3]")

    def options(name, error=errno.ENOSYS):
        path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
        changes = {"PYTHONPATH": path, "NODE": name, "LOCK_ERROR": str(error)}
        return {"cwd": tmp_path, "env": {**os.environ, **changes}}

    return options


@pytest.fixture
def held(tmp_path, on_node):
    """A driver on node a, which has made two runs and is in its third."""
    (tmp_path / "hold").touch()
    driver = start(*ARGUMENTS, **on_node("a"))
    try:
        wait_for(lambda: len(made(tmp_path / "o")) == 2)
        yield driver
    finally:
        driver.kill()
        driver.communicate()


def a_minute_passes(folder):
    for path in folder.rglob("*"):
        os.utime(path, (time.time() - 60,) * 2)


@pytest.mark.needs("posix", "it calls sched_yield")
def test_claims_never_overlap_though_their_owners_die_in_them(tmp_path):
    write(tmp_path / "count", "0")
    steps = [4, 12, 40, 40]
    command = [sys.executable, "-c", COUNTER, tmp_path]
    processes = [subprocess.Popen([*command, str(count)]) for count in steps]
    assert [process.wait(120) for process in processes] == [0] * 4
    assert int((tmp_path / "count").read_text()) == sum(steps)


@pytest.mark.parametrize(
    "error", [errno.ENOLCK, *(pytest.param(e, marks=pytest.mark.slow) for e in (errno.ENOSYS, 524))]
)
@pytest.mark.needs("posix", "it breaks flock")
def test_a_job_runs_on_a_file_system_without_locks(tmp_path, on_node, error):
    cli(*ARGUMENTS, **on_node("a", error))
    assert len(journal(tmp_path / "o")) == 6


@pytest.mark.slow
def test_another_node_is_refused_while_the_driver_lives_and_resumes_after_its_kill(
    tmp_path, on_node, held
):
    assert "in use by another" in cli(*ARGUMENTS, expect=2, **on_node("b")).stderr
    held.kill()
    held.wait()
    (tmp_path / "hold").unlink()
    assert "4 runs made and 2 reused" in cli(*ARGUMENTS, **on_node("b")).stderr


@pytest.mark.slow
def test_a_paused_driver_whose_folder_was_taken_over_adds_nothing(tmp_path, on_node, held):
    held.send_signal(signal.SIGSTOP)
    a_minute_passes(tmp_path / "o")
    state = mcde_batch.status(tmp_path / "o")
    assert not state.running and [(one.host, one.silent) for one in state.processes] == [
        ("a", True)
    ]
    assert "its last heartbeat is 6" in cli("status", tmp_path / "o").stdout
    (tmp_path / "hold").unlink()
    cli(*ARGUMENTS, **on_node("b"))
    held.send_signal(signal.SIGCONT)
    assert "took over" in held.communicate(timeout=60)[1]
    assert held.returncode == 75
    assert len(journal(tmp_path / "o")) == len(made(tmp_path / "o")) == 6
    assert "incomplete" not in (tmp_path / "o/table.csv").read_text()


def test_a_paused_process_on_this_machine_keeps_its_claim(tmp_path):
    with claim_folder(tmp_path, print):
        a_minute_passes(tmp_path)
        with pytest.raises(InputError, match="in use"), claim_folder(tmp_path, print):
            pass


def claim_from_elsewhere(folder, name="all.elsewhere"):
    (folder / ".mcde-state/claims").mkdir(parents=True, exist_ok=True)
    return write(folder / ".mcde-state/claims" / name, '{"host": "far", "pid": 1}\n')


@pytest.mark.parametrize("skew", [-3600, 3600])
def test_a_silent_claim_is_watched_for_its_time_whatever_its_date(tmp_path, monkeypatch, skew):
    monkeypatch.setattr(heartbeat, "SILENT_SECONDS", 0.5)
    os.utime(other := claim_from_elsewhere(tmp_path), (time.time() + skew,) * 2)
    said = []
    with claim_folder(tmp_path, said.append):
        assert not other.exists()
    assert said == ["waiting up to 0.5 s to see whether process 1 on far is still at work"]


def test_a_living_driver_whose_clock_is_behind_keeps_the_folder(tmp_path, on_node, held):
    (claim,) = (tmp_path / "o/.mcde-state/claims").iterdir()
    rival = start(*ARGUMENTS, **on_node("b"))
    while rival.poll() is None:
        os.utime(claim, (1e9, 1e9))  # whatever stamps the file, does so by a clock that stands
        time.sleep(0.001)
    assert rival.returncode == 2 and "in use by another" in rival.communicate()[1]
    (tmp_path / "hold").unlink()
    assert held.wait(60) == 0 and len(made(tmp_path / "o")) == 6


@pytest.mark.needs("posix", "it sends SIGTERM")
def test_a_wait_says_what_it_is_for_and_heeds_sigterm(tmp_path, on_node):
    other = claim_from_elsewhere(tmp_path / "o")
    waiting = start(*ARGUMENTS, **on_node("b"))
    assert "to see whether process 1 on far" in waiting.stderr.readline()
    waiting.terminate()
    assert "stopped by SIGTERM" in waiting.communicate(timeout=60)[1]
    assert waiting.returncode == 75 and other.exists()


def test_files_of_other_programs_and_of_format_2_make_nobody_wait(tmp_path):
    for name in ("claims/.nfs0001", "claims/.DS_Store", "turn/.nfs0002", "waiting-ab/ab"):
        (tmp_path / ".mcde-state" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / ".mcde-state" / name).touch()
    with claim_folder(tmp_path, pytest.fail):
        assert [path.name for path in (tmp_path / ".mcde-state").iterdir()] == ["claims"]


def test_a_silent_claim_that_cannot_be_removed_is_waited_for_once(tmp_path, monkeypatch):
    """As another user's is, in a shared folder with the sticky bit."""
    monkeypatch.setattr(heartbeat, "SILENT_SECONDS", 0.25)
    other, unlink, said = claim_from_elsewhere(tmp_path), os.unlink, []

    def refusing(path, **options):
        if path == other:
            raise PermissionError(errno.EPERM, "Operation not permitted")
        unlink(path, **options)

    monkeypatch.setattr(os, "unlink", refusing)
    with claim_folder(tmp_path, said.append):
        assert len(said) == 1 and other.exists()


def test_a_shard_writes_the_tables_if_the_only_other_has_died_elsewhere(tmp_path, monkeypatch):
    monkeypatch.setattr("mcde_batch.commands.run.BEAT_SECONDS", 0.2)
    job = {"runs": 6, "algorithm": {"ng": 5}, "graphs": ["myciel3"]}
    run(job, tmp_path, shard=(1, 3))
    division = journal_files(tmp_path)[0].name.split(".")[1]
    claim_from_elsewhere(tmp_path, f"3-of-3.{division}.0")
    run(job, tmp_path, shard=(2, 3))
    assert "incomplete: 4 of 6" in (tmp_path / "table.csv").read_text()
