"""A job whose processes are all stopped for a while, as `scontrol suspend` stops them."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from importlib.util import module_from_spec
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from support import descendants, journal, start, wait_for, write

from mcde_batch import RunError
from mcde_batch.execution import pauses

TIMED = """
    import time
    def solve(graph, seed):
        began = time.monotonic()
        with open("attempts", "a") as attempts:
            attempts.write("x")
        while time.monotonic() < began + 2:
            time.sleep(0.01)
        return [0, 1]
"""


@pytest.mark.slow
@pytest.mark.parametrize("scheduler", ["local", "serial"])
@pytest.mark.parametrize("limit", [2, 30], ids=["past its limit", "within its limit"])
def test_a_timed_run_that_spans_a_pause_is_made_again(tmp_path, scheduler, limit):
    write(tmp_path / "timed.py", TIMED)
    job = f"runs: 1\ntime_limit: {limit}\nalgorithm: timed.py:solve\ngraphs: [myciel3]"
    write(tmp_path / "job.yaml", job)
    driver = start("job.yaml", "--out", "o", "--scheduler", scheduler, cwd=tmp_path)
    family = [psutil.Process(driver.pid)]
    try:
        wait_for((tmp_path / "attempts").exists)
        family += descendants(driver)
        for process in family:
            process.suspend()
        time.sleep(4)
        for process in family:
            process.resume()
        errors = driver.communicate(timeout=120)[1]
    finally:
        for process in family:
            with suppress(psutil.Error):
                process.kill()
    assert driver.returncode == 0, errors
    assert len((tmp_path / "attempts").read_text()) >= 2
    assert [record["seconds"] < 4 for record in journal(tmp_path / "o")] == [True]


# The command, which stops itself when a TLS socket's method first has to wait for the other side.
# A quick reader would spare an upload that wait, so nothing is read from its start until the pause.
STOPS_ITSELF = """
import itertools, os, signal, ssl, sys, threading
from mcde_batch.cli import main

name = sys.argv.pop(1)
method, read, waits = getattr(ssl.SSLSocket, name), ssl.SSLSocket.read, itertools.count()
uploading, resumed = threading.Event(), threading.Event()

def stop_at_the_first_wait(socket, *arguments):
    if name == "send" and len(arguments[0]) > 1 << 20:
        uploading.set()
    try:
        return method(socket, *arguments)
    except (ssl.SSLWantReadError, ssl.SSLWantWriteError):
        if next(waits) == 0:
            os.kill(os.getpid(), signal.SIGSTOP)
            resumed.set()
        raise

def read_after_the_pause(*arguments):
    if uploading.is_set():
        resumed.wait()
    return read(*arguments)

ssl.SSLSocket.read = read_after_the_pause
setattr(ssl.SSLSocket, name, stop_at_the_first_wait)
main()
"""


@pytest.mark.slow
@pytest.mark.needs("linux", "its kernel drops a connection whose reader has stopped")
@pytest.mark.parametrize(
    ("method", "timeout", "seconds", "vertices"),
    [("do_handshake", "CONNECT", 4, 5), ("send", "TCP", 11, 2000)],  # 11 is Dask's least
    ids=["while connecting", "while a graph is uploaded"],
)
def test_a_pause_may_outlast_dasks_timeouts(tmp_path, method, timeout, seconds, vertices):
    np.save(tmp_path / "g.npy", ~np.eye(vertices, dtype=bool))
    write(tmp_path / "one.py", "def solve(graph, seed): return [0]")
    graph = f"{{file: g.npy, omega: {vertices}}}"
    write(tmp_path / "job.yaml", f"runs: 1\nalgorithm: one.py:solve\ngraphs: [{graph}]")
    environment = os.environ | {f"DASK_DISTRIBUTED__COMM__TIMEOUTS__{timeout}": f"{seconds}s"}
    command = [sys.executable, "-c", STOPS_ITSELF, method, "job.yaml", "--out", "o"]
    driver = psutil.Popen(command, cwd=tmp_path, env=environment, stderr=subprocess.PIPE)
    try:
        wait_for(lambda: driver.status() == psutil.STATUS_STOPPED)
        time.sleep(seconds + 2)
        driver.resume()
        errors = driver.communicate(timeout=60)[1]
    finally:
        with suppress(psutil.Error):
            driver.kill()
    assert driver.returncode == 0, errors
    assert len(journal(tmp_path / "o")) == 1


def test_only_a_failure_across_a_pause_is_retried(monkeypatch):
    monkeypatch.setattr(pauses, "paused_seconds", iter([0, 70, 70, 70]).__next__)
    errors = [OSError("second"), OSError("first")]

    def fail():
        raise errors.pop()

    with pytest.raises(OSError, match="second"):
        pauses.retry_if_paused(fail)


@pytest.mark.parametrize(
    ("gap", "cpu", "paused"),
    [(70, 0.1, 69.9), (70, 70, 0), (70, 20, 0), (0.5, 0, 0)],
    ids=["a pause", "a solver holds the GIL", "on a crowded machine", "a hiccup"],
)
def test_a_pause_is_a_long_gap_in_which_no_cpu_was_used(gap, cpu, paused):
    clocks = SimpleNamespace(
        monotonic=iter([0, gap]).__next__, process_time=iter([0, cpu]).__next__
    )
    # A copy of the module, so that the watch of this process keeps its true clocks.
    copy = module_from_spec(pauses.__spec__)
    copy.__spec__.loader.exec_module(copy)
    copy.time, copy._PauseDetector._keep_updating = clocks, lambda self: None
    assert copy.paused_seconds() == pytest.approx(paused)


def test_a_run_that_is_paused_every_time_fails_in_the_end(monkeypatch):
    monkeypatch.setattr(pauses, "paused_seconds", iter(range(99)).__next__)
    with pytest.raises(RunError, match="paused in each of 5 attempts"):
        pauses.repeat_if_paused(lambda: "an answer")
