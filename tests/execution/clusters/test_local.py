"""The command on a real cluster of local processes, with things going wrong."""

import os
import random
import signal
import socket
import ssl
import time
from urllib.request import ProxyHandler, build_opener

import psutil
import pytest
from distributed import Client, Security
from renaming import with_names_changed
from support import (
    alive,
    cli,
    descendants,
    journal,
    made,
    rows,
    run,
    start,
    tables,
    wait_for,
    write,
)

from mcde_batch.execution.clusters.tls import security, write_credentials
from mcde_batch.platforms.scratch import new_scratch_folder

SOLVER = """
    import os, pathlib, signal, subprocess, time
    from mcde_batch.job.identity import run_seed

    def solve(graph, seed, fault, mark):
        mark = pathlib.Path(mark)
        if seed == run_seed(0, 5):
            if fault == "raise" and not mark.exists():
                raise ValueError("bad luck")
            if fault == "die" or (fault == "die once" and not mark.exists()):
                mark.touch()
                os.kill(os.getppid(), signal.SIGKILL)  # its worker
                time.sleep(600)
            if fault == "hang":
                child = subprocess.Popen(["sleep", "600"])
                mark.touch()
                child.wait()
        return [0, 1]
"""


def faulty(tmp_path, fault, runs=12):
    write(tmp_path / "faulty.py", SOLVER)
    algorithm = f"{{python: faulty.py:solve, params: {{fault: {fault}, mark: {tmp_path}/mark}}}}"
    job = write(tmp_path / "job.yaml", f"runs: {runs}\nalgorithm: {algorithm}\ngraphs: [myciel3]")
    return job, "--out", tmp_path / "o"


@pytest.fixture
def started():
    """Start commands, and end whatever a failed test leaves of them."""
    processes = []
    yield lambda *arguments: processes.append(start(*arguments)) or processes[-1]
    for process in processes:
        process.kill()
        process.communicate()


@pytest.mark.needs("posix", "the solver sends SIGKILL")
def test_a_dead_workers_runs_are_retried(tmp_path):
    done = cli(*faulty(tmp_path, "die once"), "--workers", 1, "--quiet")
    assert sorted(record["run"] for record in journal(tmp_path / "o")) == list(range(12))
    assert done.stderr == ""
    assert "SIGKILL" in (tmp_path / "o/workers.log").read_text()


@pytest.mark.needs("posix", "the solver sends SIGKILL")
def test_a_run_that_keeps_killing_its_worker_fails_alone(tmp_path):
    done = cli(*faulty(tmp_path, "die"), expect=1)
    assert "failed: myciel3, faulty, run 5, seed " in done.stderr
    assert rows(tmp_path / "o/table.csv")[0]["NS"] == "11 (incomplete: 11 of 12 runs)"


def test_a_run_that_raises_is_reported_and_never_cached(tmp_path):
    arguments = faulty(tmp_path, "raise")
    done = cli(*arguments, expect=1)
    assert "ValueError: bad luck" in done.stderr
    assert "Traceback" not in done.stderr
    assert "incomplete" in done.stdout
    (tmp_path / "mark").touch()
    assert run(arguments[0], tmp_path / "o").made == 1


@pytest.mark.slow
def test_fail_fast_leaves_the_other_runs_undone(tmp_path):
    cli(*faulty(tmp_path, "raise", runs=100_000), "--fail-fast", expect=1)
    assert len(journal(tmp_path / "o")) < 5000


@pytest.mark.parametrize(
    ("scheduler", "name", "code"),
    [
        ("local", "SIGINT", 130),
        pytest.param("local", "SIGTERM", 75, marks=pytest.mark.slow),
        pytest.param("local", "SIGUSR1", 75, marks=pytest.mark.slow),
        pytest.param("serial", "SIGTERM", 75, marks=pytest.mark.slow),
    ],
)
@pytest.mark.needs("posix", "it sends signals")
def test_a_signal_stops_a_long_run_with_all_finished_saved(
    tmp_path, started, scheduler, name, code
):
    driver = started(*faulty(tmp_path, "hang"), "--scheduler", scheduler, "--workers", 1)
    wait_for((tmp_path / "mark").exists)
    family = descendants(driver)
    driver.send_signal(getattr(signal, name))
    _, errors = driver.communicate(timeout=30)
    assert driver.returncode == code
    assert "the same command resumes" in errors
    assert "Traceback" not in errors
    assert sorted(record["run"] for record in journal(tmp_path / "o")) == list(range(5))
    assert "incomplete: 5 of 12" in (tmp_path / "o/table.md").read_text()
    assert not list((tmp_path / "o").glob(".mcde-tmp*"))
    assert wait_for(lambda: not alive(family), seconds=10)


@pytest.mark.needs("linux", "it counts forked workers")
def test_a_killed_driver_leaves_no_worker_lock_or_credentials(tmp_path, started):
    arguments = faulty(tmp_path, "hang")
    driver = started(*arguments, "--workers", 2)
    wait_for((tmp_path / "mark").exists)
    family = descendants(driver)
    assert len(family) == 6  # the supervisor, two workers, their solvers, and `sleep`
    driver.kill()
    wait_for(lambda: not alive(family), seconds=30)
    assert not list((tmp_path / "o").rglob("*.pem"))
    run(arguments[0], tmp_path / "o", runs=2)


@pytest.mark.parametrize("scheduler", ["local", "serial"])
@pytest.mark.needs("posix", "it runs sh")
def test_the_next_invocation_removes_all_that_a_kill_of_every_process_left(
    tmp_path, monkeypatch, started, scheduler
):
    (temporary := tmp_path / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    write(tmp_path / "slow.sh", f"touch {tmp_path}/mark; [ -e {tmp_path}/go ] || sleep 600; echo 1")
    text = "runs: 2\ntime_limit: 600\nalgorithm: {command: 'sh slow.sh {graph}'}\ngraphs: [myciel3]"
    arguments = write(tmp_path / "job.yaml", text), "--out", tmp_path / "o"
    driver = started(*arguments, "--scheduler", scheduler, "--workers", 1)
    wait_for((tmp_path / "mark").exists)
    family = [psutil.Process(driver.pid), *descendants(driver)]
    for step in (psutil.Process.suspend, psutil.Process.kill):  # so that none tidies up for another
        list(map(step, alive(family)))
    wait_for(lambda: not alive(family))
    assert list(temporary.iterdir()) and list(tmp_path.glob("o/.mcde-tmp-*"))

    ours = new_scratch_folder(temporary, "mcde-workers-")  # as of a job that is still running
    (tmp_path / "go").touch()
    cli(*arguments)
    assert list(temporary.iterdir()) == [ours]
    assert not [*tmp_path.glob("o/.mcde-tmp-*"), *tmp_path.glob("o/.mcde-state/claims/*")]


@pytest.mark.needs("posix", "it reads the key's mode")
def test_the_cluster_is_on_loopback_under_tls_with_no_http(tmp_path, started):
    driver = started(*faulty(tmp_path, "hang"), "--workers", 1)
    wait_for((tmp_path / "mark").exists)
    listening = [
        connection.laddr
        for process in [psutil.Process(driver.pid), *descendants(driver)]
        for connection in process.net_connections()
        if connection.status == psutil.CONN_LISTEN
    ]
    assert [address.ip for address in listening] == ["127.0.0.1"] * 2
    secrets = list((tmp_path / "o").rglob("*.pem"))
    assert [path.stat().st_mode & 0o777 for path in secrets] == [0o600] * 2

    for address in listening:
        with socket.create_connection(address, timeout=5) as plain:
            plain.sendall(b"GET /health HTTP/1.0\r\n\r\n")
            try:
                reply = plain.recv(100)
            except ConnectionResetError:
                reply = b""
            assert b"HTTP" not in reply

    (tmp_path / "stranger").mkdir()
    write_credentials(tmp_path / "stranger")
    stranger = Security(
        tls_ca_file=str(secrets[0].with_name("certificate.pem")),
        tls_client_cert=str(tmp_path / "stranger/certificate.pem"),
        tls_client_key=str(tmp_path / "stranger/key.pem"),
    )
    place = f"127.0.0.1:{listening[0].port}"
    for address, credentials in ((f"tcp://{place}", None), (f"tls://{place}", stranger)):
        with pytest.raises((OSError, ssl.SSLError)):
            Client(address, security=credentials, timeout=1, set_as_default=False)
    with Client(
        f"tls://{place}", security=security(secrets[0].parent), set_as_default=False
    ) as owner:
        assert len(owner.nthreads()) == 1


@pytest.mark.slow
def test_the_dashboard_is_served_on_loopback_when_asked_for(tmp_path, started):
    driver = started(*faulty(tmp_path, "hang"), "--workers", 1, "--dashboard")
    address = next(line for line in driver.stderr if line.startswith("dashboard: ")).split()[1]
    with build_opener(ProxyHandler({})).open(address, timeout=30) as page:
        assert b"Dask" in page.read()
    connections = psutil.Process(driver.pid).net_connections()
    assert [c.laddr.ip for c in connections if c.status == psutil.CONN_LISTEN] == ["127.0.0.1"] * 2


@pytest.mark.slow
def test_a_kill_leaves_no_earlier_table_that_looks_complete(tmp_path, started):
    run({"runs": 1, "graphs": ["myciel3"]}, tmp_path / "o")
    driver = started(*faulty(tmp_path, "hang"), "--workers", 1)
    wait_for((tmp_path / "mark").exists)
    driver.kill()
    assert "incomplete" in rows(tmp_path / "o/table.csv")[0]["NS"]


def test_workers_that_cannot_start_are_explained(tmp_path):
    write(
        tmp_path / "sitecustomize.py",
        "import os, sys\n"
        "if 'supervisor' in sys.orig_argv[-1]:\n"
        "    print('no luck today', file=sys.stderr, flush=True); os._exit(9)",
    )
    done = cli(
        *faulty(tmp_path, "none"), expect=75, env={**os.environ, "PYTHONPATH": str(tmp_path)}
    )
    assert "no workers" in done.stderr
    assert "no luck today" in done.stderr


@pytest.mark.slow
def test_twenty_kills_at_random_moments_lose_and_repeat_nothing(tmp_path, started):
    job = write(tmp_path / "job.yaml", "runs: 2500\ngraphs: [queen6_6, queen7_7, chain5_7_8_5_5]")
    out, chance, everyone = tmp_path / "o", random.Random(0), []
    driver = started(job, "--out", out, "--workers", 2)
    for _ in range(20):
        if chance.random() < 0.8:
            saved = len(made(out))
            wait_for(lambda saved=saved: len(made(out)) > saved)
        time.sleep(chance.uniform(0, 0.3))
        assert driver.poll() is None
        everyone += (family := alive(descendants(driver)))
        if family and chance.random() < 0.5:
            chance.choice(family).kill()
        else:
            driver.kill()
            driver.wait()
            driver = started(job, "--out", out, "--workers", 2)
    driver.communicate(timeout=300)
    assert driver.returncode == 0
    wait_for(lambda: not alive(everyone), seconds=30)
    records = made(out)
    assert records == journal(out)
    assert len({(record["key"], record["seed"]) for record in records}) == len(records) == 7500
    cli(job, "--out", tmp_path / "undisturbed")
    assert tables(out) == tables(tmp_path / "undisturbed")


def test_graphs_sent_with_a_batch_and_graphs_uploaded_give_the_serial_tables(tmp_path):
    graphs = "[myciel3, queen12_12, queen5_5, hamming8-4]"
    text = f"runs: 6\nalgorithm: {{np: 20, ng: 5}}\ngraphs: {graphs}"
    job = write(tmp_path / "job.yaml", text)
    run(job, tmp_path / "serial")
    cli(job, "--out", tmp_path / "dask", "--workers", 2)
    assert tables(tmp_path / "dask") == tables(tmp_path / "serial")


@pytest.mark.slow
def test_a_dask_that_opens_http_ports_after_all_is_named(tmp_path):
    job = write(tmp_path / "job.yaml", "runs: 1\nalgorithm: {ng: 5}\ngraphs: [myciel3]")
    arguments = job, "--workers", 1, "--quiet", "--fresh", "--out", tmp_path / "o"
    environment = with_names_changed("distributed", ["start_http_server"], tmp_path)
    for more in ([], ["--dashboard"]):  # with which only the worker's port is unasked for
        said = cli(*arguments, *more, env=environment).stderr
        assert said.count("HTTP ports cannot be kept closed") == 1
    assert "HTTP" not in cli(*arguments).stderr
