"""The supervisor that a local job starts before it has read its file."""

import os

import pytest
from support import alive, descendants, journal, start, wait_for, write

from mcde_batch.execution.clusters.resources import usable_cpus

pytestmark = [
    pytest.mark.needs("linux", "only there are workers forked"),
    pytest.mark.skipif(usable_cpus() < 2, reason="a head start needs a spare CPU"),
]

SOLVER = """
    import psutil, sys

    def solve(graph, seed):
        print("my supervisor is", psutil.Process().parent().ppid(), file=sys.stderr, flush=True)
        return [0, 1]
"""
JOB = "runs: 2\nalgorithm: mine.py:solve\ngraphs: [myciel3]"


@pytest.fixture
def waiting(tmp_path):
    """Start a job whose file is a pipe. Return the driver, which waits for it, and its child."""
    write(tmp_path / "mine.py", SOLVER)
    os.mkfifo(tmp_path / "job.yaml")
    driver = start("job.yaml", "--out", "o", "--quiet", cwd=tmp_path)
    children = []
    try:
        children = wait_for(lambda: descendants(driver), 20)
        # Until the child has become the supervisor, suspending it would stop the driver too.
        wait_for(lambda: "clusters.supervisor" in " ".join(children[0].cmdline()), 20)
        yield driver, children[0]
    finally:
        for process in (driver, *alive(children)):
            process.kill()
        driver.communicate()


def finish(driver, tmp_path, job):
    write(tmp_path / "job.yaml", job)
    driver.communicate(timeout=120)
    return driver.returncode


def test_it_becomes_the_workers_parent_and_their_output_reaches_the_log(tmp_path, waiting):
    driver, supervisor = waiting
    assert finish(driver, tmp_path, JOB) == 0
    assert (tmp_path / "o/workers.log").read_text().count(f"supervisor is {supervisor.pid}") == 2


def test_another_takes_its_place_if_it_has_died(tmp_path, waiting):
    driver, supervisor = waiting
    # By now it answers the signal with an exit code, for which the driver would give up.
    wait_for(lambda: any("numpy" in one.path for one in supervisor.memory_maps()))
    supervisor.terminate()
    wait_for(lambda: not alive([supervisor]))
    assert finish(driver, tmp_path, JOB) == 0
    assert len(journal(tmp_path / "o")) == 2


@pytest.mark.parametrize(
    ("job", "code"), [("rums: 1", 2), ("runs: 1\nalgorithm: {ng: 5}\ngraphs: [myciel3]", 0)]
)
def test_it_is_gone_when_a_job_ends_that_needed_no_cluster(tmp_path, waiting, job, code):
    driver, supervisor = waiting
    supervisor.suspend()  # so that it cannot notice the end by itself
    assert finish(driver, tmp_path, job) == code
    assert not alive([supervisor])


def test_it_ends_with_a_driver_that_is_killed(waiting):
    driver, supervisor = waiting
    driver.kill()
    wait_for(lambda: not alive([supervisor]), 20)
