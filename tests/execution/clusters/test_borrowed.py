"""Jobs on a real Dask cluster that the test owns."""

import shutil
import socket
import subprocess
import sys
from itertools import count

import pytest
from distributed import Client, LocalCluster
from support import cli, journal, run, start, tables, wait_for, write

import mcde_batch
from mcde_batch.commands.run import make_runnable_plan, run_plan
from mcde_batch.execution import batching
from mcde_batch.execution.options import Options
from mcde_batch.graphs.graph import Graph

JOB = {"runs": 6, "graphs": ["queen5_5", "gnp25_0.5", {"chain": [7, 7, 6]}]}
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    file = {"scheduler_file": str(tmp_path_factory.mktemp("dask") / "scheduler.json")}
    workers = {"n_workers": 1, "threads_per_worker": 2, "worker_dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(**workers, **LOOPBACK, scheduler_kwargs=file) as cluster,
        Client(cluster) as connected,
    ):
        yield connected


def test_a_client_is_used_and_left_running_and_clean(client, tmp_path):
    mcde_batch.run(JOB, client=client, out=tmp_path / "a", quiet=True)
    run(JOB, tmp_path / "b")
    assert tables(tmp_path / "a") == tables(tmp_path / "b")
    assert wait_for(lambda: not client.cluster.scheduler.tasks)
    assert client.submit(sum, [1, 2]).result() == 3


@pytest.mark.parametrize(("graph", "uploads"), [("hamming8-4", 1), ("queen6_6", 0)])
def test_a_large_graph_is_uploaded_once_and_a_small_one_goes_with_its_batches(
    client, tmp_path, graph, uploads
):
    log = client.cluster.scheduler.transition_log
    log.clear()
    job = {"runs": 60, "algorithm": {"ng": 100 if uploads else 2000}, "graphs": [graph]}
    mcde_batch.run(job, client=client, out=tmp_path, quiet=True)
    started = [entry[0].split("-")[0] for entry in log if entry[2] == "processing"]
    assert started.count("mcdegraph") == uploads
    assert 1 < started.count("mcderuns") < 60


@pytest.mark.parametrize("failing", [0, 1], ids=["the version check", "a batch"])
def test_a_result_whose_transfer_times_out_is_fetched_again(client, tmp_path, monkeypatch, failing):
    gather, calls = client.scheduler.gather, count()

    async def gather_across_a_pause(**arguments):
        if next(calls) == failing:
            raise OSError("Timed out trying to connect")
        return await gather(**arguments)

    monkeypatch.setattr(client.scheduler, "gather", gather_across_a_pause)
    assert mcde_batch.run(JOB, client=client, out=tmp_path, quiet=True).made == 18


def test_an_address_and_a_scheduler_file_reach_the_cluster(client, tmp_path):
    job = write(tmp_path / "job.yaml", "runs: 2\ngraphs: [myciel3]")
    for name, where in (
        ("a", client.scheduler.address),
        ("b", client.cluster.scheduler.scheduler_file),
    ):
        assert cli(job, "--scheduler", where, "--out", tmp_path / name, "--quiet").stderr == ""
        assert len(journal(tmp_path / name)) == 2
    assert client.nthreads()


def test_workers_need_neither_the_graph_file_nor_the_solver_file(client, tmp_path):
    graph = write(tmp_path / "g.txt", "a b\nb c\na c\n")
    code = f"import os\ndef solve(graph, seed): return range(3 - os.path.exists({str(graph)!r}))"
    solver = write(tmp_path / "mine.py", code)
    job = mcde_batch.load_job({"runs": 2, "algorithm": f"{solver}:solve", "graphs": [str(graph)]})
    plan = make_runnable_plan(job, Options(client=client), (), None, None)
    graph.unlink()
    solver.unlink()
    run_plan(plan, tmp_path / "o", Options(client=client), quiet=True)
    assert [record["clique"] for record in journal(tmp_path / "o")] == [["a", "b", "c"]] * 2


def test_a_worker_with_another_version_is_refused(client, tmp_path):
    def claim(version):
        import mcde_batch.version

        mcde_batch.version.__version__ = version

    client.run(claim, "0.0.1")
    try:
        with pytest.raises(mcde_batch.InputError, match=r"has mcde-batch 0\.0\.1"):
            mcde_batch.run(JOB, client=client, out=tmp_path, quiet=True)
    finally:
        client.run(claim, mcde_batch.__version__)
    assert journal(tmp_path) == []


@pytest.mark.parametrize("is_edited", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_a_worker_needs_the_same_code_but_not_the_same_line_ends(tmp_path, is_edited):
    ignored = shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(mcde_batch.__path__[0], tmp_path / "mcde_batch", ignore=ignored)
    file = copy / "execution/worker/run.py"
    file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n") + b"_EDITED = True" * is_edited)
    job = {"runs": 1, "algorithm": {"ng": 5}, "graphs": ["myciel3"]}
    with LocalCluster(n_workers=0, **LOOPBACK) as cluster, Client(cluster) as own:
        places = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-nanny"]
        command = [sys.executable, "-m", "dask", "worker", cluster.scheduler_address, *places]
        worker = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
        options = {"client": own, "out": tmp_path / "o", "backend": "numpy", "quiet": True}
        try:
            if is_edited:
                with pytest.raises(mcde_batch.InputError, match="install the same on both"):
                    mcde_batch.run(job, **options)
            else:
                mcde_batch.run(job, **options)
        finally:
            worker.kill()
            worker.wait()
    assert len(journal(tmp_path / "o")) == (not is_edited)


@pytest.mark.slow
def test_a_scheduler_that_dies_ends_the_job_with_one_message(tmp_path):
    job, file = write(tmp_path / "job.yaml", "graphs: [myciel3]"), tmp_path / "scheduler.json"
    places = ["--host", "127.0.0.1", "--port", "0", "--dashboard-address", "127.0.0.1:0"]
    command = [sys.executable, "-m", "dask", "scheduler", *places, "--scheduler-file", file]
    scheduler = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    try:
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        driver = start(job, "--scheduler", file, "--out", tmp_path / "o", "--quiet")
        wait_for((tmp_path / "o/table.csv").exists)
    finally:
        scheduler.kill()
        scheduler.wait()
    _, errors = driver.communicate(timeout=120)
    assert driver.returncode == 75
    assert errors.startswith("lost the connection to the Dask scheduler")
    assert "Traceback" not in errors


def test_a_solver_finds_the_files_beside_it_from_a_worker_elsewhere(client, tmp_path):
    code = """
        from pathlib import Path
        def solve(graph, seed): return range(int(Path(__file__).with_name("size").read_text()))
    """
    write(tmp_path / "mine.py", code)
    write(tmp_path / "size", "2")
    write(tmp_path / "job.yaml", "runs: 1\nalgorithm: mine.py:solve\ngraphs: [myciel3]")
    cli("job.yaml", "--scheduler", client.scheduler.address, cwd=tmp_path)
    assert journal(tmp_path / "results/job")[0]["size"] == 2


def test_a_cluster_without_workers_ends_the_job_with_a_reason(tmp_path):
    job = write(tmp_path / "job.yaml", "graphs: [myciel3]")
    with LocalCluster(n_workers=0, **LOOPBACK) as cluster:
        where = "--scheduler", cluster.scheduler_address
        done = cli(job, *where, "--out", tmp_path / "o", "--worker-timeout", 0.5, expect=75)
    assert "no workers" in done.stderr


@pytest.mark.slow
def test_an_address_where_nothing_answers_is_bad_input_and_loses_nothing(tmp_path):
    job = write(tmp_path / "job.yaml", "graphs: [myciel3]")
    run(job, tmp_path / "o")
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        where = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        done = cli(job, "--scheduler", where, "--out", tmp_path / "o", "--fresh", expect=2)
    assert done.stderr.startswith(f"cannot connect to {where}")
    assert len(journal(tmp_path / "o")) == 20


def test_a_long_batch_sends_each_run_home_once_and_before_it_ends(client, tmp_path, monkeypatch):
    write(
        tmp_path / "waits.py",
        """
        import pathlib, time

        def solve(graph, seed, journal):
            # After the first few, go on only once the driver has stored some runs.
            solve.calls = getattr(solve, "calls", 0) + 1
            deadline, stored = time.monotonic() + 20, pathlib.Path(journal)
            while solve.calls > 4 and not any(file.stat().st_size for file in stored.glob("*")):
                assert time.monotonic() < deadline, "nothing came home"
                time.sleep(0.02)
            return [0]
        """,
    )
    monkeypatch.setattr(batching, "batch_seconds", lambda slots: 60)
    params = {"journal": str(tmp_path / "o/runs.jsonl.d")}
    algorithm = {"python": f"{tmp_path / 'waits.py'}:solve", "params": params}
    job = {"runs": 120, "algorithm": algorithm, "graphs": ["myciel3"]}
    mcde_batch.run(job, client=client, out=tmp_path / "o", quiet=True)
    assert sorted(record["run"] for record in journal(tmp_path / "o")) == list(range(120))


@pytest.mark.slow
@pytest.mark.parametrize("n", [5, 2000], ids=["small", "uploaded"])
def test_workers_keep_apart_graphs_that_differ_only_in_their_weights(client, tmp_path, n):
    code = "def solve(graph, seed): return [graph.weights.argmax() if graph.is_weighted else 0]"
    plain = Graph.from_edges(n, range(n - 1), range(1, n))
    rising = [10**12 + v for v in range(n)]
    weightings = {"plain": None, "rising": rising, "falling": [2 * w for w in rising[::-1]]}
    graphs = [
        {"graph": plain.with_weights(weights), "label": label}
        for label, weights in weightings.items()
    ]
    entry = {"python": f"{write(tmp_path / 'mine.py', code)}:solve"}
    job = {"runs": 2, "algorithm": entry, "graphs": graphs}
    mcde_batch.run(job, client=client, out=tmp_path / "o", quiet=True)
    assert {(r["graph"], *r["clique"], r.get("weight")) for r in journal(tmp_path / "o")} == {
        ("plain", 1, None),
        ("rising", n, rising[-1]),
        ("falling", 1, 2 * rising[-1]),
    }
