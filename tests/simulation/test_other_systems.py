"""The command on a simulated Windows and macOS. sitecustomize.py says what is simulated."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from support import (
    COMMAND,
    ROOT,
    alive,
    cli,
    descendants,
    journal,
    made,
    start,
    tables,
    wait_for,
    write,
)

pytestmark = pytest.mark.needs("linux", "the simulation is built on it")
slow = pytest.mark.slow
QUICK = "{runs: 2, algorithm: {python: 'one.py:solve'}, graphs: [queen5_5]}"


def simulate(system, folder, monkeypatch):
    """Make every Python that the test starts one of this system, and work in the folder."""
    venv = write(folder / "python.exe", f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    venv.chmod(0o755)
    (folder / "sh.exe").symlink_to("/bin/sh")
    for name in ("tmp", "profile"):
        (folder / name).mkdir()
    variables = {
        "MCDE_SIMULATE": system,
        "MCDE_SIMULATED_VENV": venv,
        "MCDE_SIMULATING_TEST": os.getpid(),
        "PYTHONPATH": Path(__file__).parent,
        "LOCALAPPDATA": folder / "profile",
        "MCDE_NODE_SCRATCH": folder / "tmp",
    }
    for name, value in variables.items():
        monkeypatch.setenv(name, str(value))
    monkeypatch.chdir(folder)
    write(folder / "one.py", "def solve(graph, seed):\n    print('ω')\n    return [0]\n")
    return system


@pytest.fixture(params=["win32", "darwin"])
def system(request, tmp_path, monkeypatch):
    return simulate(request.param, tmp_path, monkeypatch)


@pytest.fixture
def windows(tmp_path, monkeypatch):
    simulate("win32", tmp_path, monkeypatch)


def python(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, encoding="utf-8")
    return done.stdout.strip() or done.stderr.splitlines()[-1]


def noted_processes():
    """Return those that are still running of the processes that left a file named PID.pid."""
    pids = [int(path.stem) for path in Path().glob("*.pid")]
    assert pids
    return alive(process for process in psutil.process_iter() if process.pid in pids)


@slow
@pytest.mark.parametrize(
    ("code", "complaint"),
    [
        ("import signal; signal.SIGKILL", "no attribute 'SIGKILL'"),
        ("import os; os.killpg", "no attribute 'killpg'"),
        ("import fcntl; fcntl.flock", "no attribute 'flock'"),
        ("import subprocess; subprocess.run('true', pass_fds=[1])", "not supported"),
        ("print('ω')", "UnicodeEncodeError"),
        ("import os; file = open('one.py'); os.unlink('one.py')", "Access is denied"),
    ],
)
def test_the_simulation_holds_in_a_child(windows, code, complaint):
    child = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {code!a}])"
    assert complaint in python(child)


def test_the_command_starts(system):
    assert cli("--version").stdout.startswith("mcde-batch")


@slow
def test_the_paper_job_gives_the_committed_bytes(system, tmp_path):
    command = [*COMMAND, ROOT / "jobs/paper.yaml", "--scheduler", "local", "--workers", "2"]
    done = subprocess.run(command, capture_output=True, timeout=300)
    assert done.returncode == 0, done.stderr.decode()
    committed = ROOT / "results/paper"
    assert tables(tmp_path / "results/paper") == tables(committed)
    assert done.stdout == b"\n".join((committed / f"table{k}.md").read_bytes() for k in (4, 5, 6))
    assert "ω".encode() in done.stdout
    cli("diff", committed, "results/paper")


@slow
def test_a_time_limit_ends_a_python_solver_and_a_program_with_their_children(system, tmp_path):
    write(
        tmp_path / "endless.py",
        """
        import os, pathlib, subprocess, time

        def solve(graph=None, seed=None):
            child = subprocess.Popen(["sleep", "600"])
            for pid in (os.getpid(), child.pid):
                pathlib.Path(f"{pid}.pid").touch()
            print("1 2", flush=True)
            time.sleep(600)
        """,
    )
    program = "sleep 600 & touch $!.pid $$.pid; echo 1 2; wait"
    job = f"""
        runs: 1
        time_limit: 1.5
        algorithms:
          - {{python: "endless.py:solve", label: function}}
          - {{command: [./sh.exe, -c, "{program}"], label: program}}
          - {{python: "one.py:solve", label: prompt}}
        graphs: [queen5_5]
        """
    done = cli(write(tmp_path / "job.yaml", job), "--scheduler", "serial", "--out", "o", expect=1)
    assert "ran past its time_limit of 1.5 s" in done.stderr
    assert "ω\n" in done.stderr
    records = {record["algorithm"]: record for record in journal(tmp_path / "o")}
    assert {name: one["size"] for name, one in records.items()} == {"program": 2, "prompt": 1}
    assert records["program"]["seconds"] >= 1.5
    assert len(list(tmp_path.glob("*.pid"))) == 4
    wait_for(lambda: not noted_processes(), 20)
    assert not list((tmp_path / "tmp").iterdir())


@slow
def test_a_python_solver_exits_in_order_and_what_it_leaves_behind_is_killed(system, tmp_path):
    write(
        tmp_path / "one.py",
        """
        import atexit, pathlib, subprocess
        atexit.register(open, "exited", "w")

        def solve(graph, seed):
            pathlib.Path(f"{subprocess.Popen(['sleep', '600']).pid}.pid").touch()
            return [0]
        """,
    )
    cli(write(tmp_path / "job.yaml", QUICK), "--scheduler", "serial")
    assert (tmp_path / "exited").exists()
    assert not noted_processes()


@slow
def test_what_a_program_leaves_behind_is_killed(system):
    program = "./sh.exe -c 'sleep 600 & touch $!.pid; sleep 1; echo 1 2'"
    cli("solve", "queen5_5", "--command", program)
    assert not noted_processes()


@slow
@pytest.mark.parametrize("how", ["kill", "Ctrl-C"])
def test_a_stopped_job_leaves_no_process_and_resumes(system, tmp_path, how):
    write(
        tmp_path / "gated.py",
        """
        import pathlib, time

        def solve(graph, seed):
            pathlib.Path(f"{seed}.begun").touch()
            while len(list(pathlib.Path().glob("*.begun"))) > 1 and pathlib.Path("gate").exists():
                time.sleep(0.05)
            return [seed % graph.vertices]
        """,
    )
    (tmp_path / "gate").touch()
    entry = "{python: 'gated.py:solve', time_limit: 300}"
    job = write(tmp_path / "job.yaml", f"{{runs: 4, algorithm: {entry}, graphs: [queen5_5]}}")
    out = tmp_path / "o"
    arguments = [job, "--out", out, "--scheduler", "local", "--workers", 1]
    with start(*arguments, start_new_session=True) as driver:
        try:
            wait_for(lambda: made(out) and len(list(tmp_path.glob("*.begun"))) > 1)
            family, keys = descendants(driver), list(tmp_path.rglob("key.pem"))
            os.killpg(driver.pid, signal.SIGKILL if how == "kill" else signal.SIGINT)
            assert driver.wait(60) == (-signal.SIGKILL if how == "kill" else 130)
        finally:
            driver.kill()
    assert len(family) >= 3  # the supervisor, its worker, and the worker's child for timed runs
    wait_for(lambda: not alive(family), 30)
    private_place = tmp_path / "profile" if system == "win32" else out
    assert [key.is_relative_to(private_place) for key in keys] == [True]
    assert not keys[0].exists()

    (tmp_path / "gate").unlink()
    saved = made(out)
    assert "3 runs made and 1 reused" in cli(job, "--out", out, "--scheduler", "serial").stderr
    assert journal(out)[:1] == saved


@slow
@pytest.mark.parametrize(
    "entry",
    [
        "command: [./sh.exe, -c, 'sleep 600 & touch $!.pid $$.pid; wait']",
        "python: 'stuck.py:solve'",
    ],
    ids=["program", "function"],
)
def test_a_timed_run_does_not_outlive_a_killed_driver_that_has_no_workers(system, tmp_path, entry):
    stuck = "import os, time\ndef solve(graph, seed):\n    open(f'{os.getpid()}.pid', 'w')\n"
    write(tmp_path / "stuck.py", stuck + "    time.sleep(600)\n")
    job = f"{{runs: 1, time_limit: 300, algorithm: {{{entry}}}, graphs: [queen5_5]}}"
    with start(write(tmp_path / "job.yaml", job), "--scheduler", "serial") as driver:
        try:
            wait_for(lambda: list(tmp_path.glob("*.pid")))
            family = descendants(driver)
        finally:
            driver.kill()
    assert family
    wait_for(lambda: not alive(family) and not list((tmp_path / "tmp").iterdir()), 30)


@slow
def test_a_table_that_excel_has_open_costs_no_run(windows, tmp_path):
    arguments = [write(tmp_path / "job.yaml", QUICK), "--scheduler", "serial", "--out", "o"]
    cli(*arguments)
    before = tables(tmp_path / "o")
    with (tmp_path / "o/table.csv").open("rb"):
        cli(*arguments)  # which changes nothing
        said = cli(*arguments, "--runs", 5, expect=2).stderr
    assert "table.csv: cannot write (Access is denied); if Excel" in said
    assert "Traceback" not in said
    assert (tmp_path / "o/table.csv").read_bytes() == before["table.csv"]
    assert len(journal(tmp_path / "o")) >= 2

    cli(*arguments, "--runs", 5)
    cli(*arguments[:-1], "undisturbed", "--runs", 5)
    assert len(journal(tmp_path / "o")) == 5
    assert tables(tmp_path / "o") == tables(tmp_path / "undisturbed")
    assert not [*tmp_path.glob("o/*.kept*"), *tmp_path.glob("o/.mcde-tmp-*")]


@slow
def test_a_file_that_is_open_for_a_moment_is_waited_for(windows):
    code = """
import pathlib, threading
from mcde_batch.results.claims import claim_folder
from mcde_batch.results.folder import replace_file
with claim_folder(pathlib.Path("o"), print) as claim:
    (file,) = pathlib.Path("o/.mcde-state/claims").iterdir()
    threading.Timer(0.3, open("one.py").close).start()
    replace_file(pathlib.Path("one.py"), b"new", claim.scratch)
    threading.Timer(0.3, open(file).close).start()
print(pathlib.Path("one.py").read_text(), file.exists())
"""
    assert python(code) == "new False"


@slow
def test_a_child_that_dies_before_it_connects_is_noticed(system):
    code = "from mcde_batch.platforms import starting; starting.start_connected(['true'])[1].recv()"
    assert python(code) == "EOFError"


@slow
def test_a_device_is_a_tables_name_only_outside_windows(tmp_path, monkeypatch):
    job = write(tmp_path / "job.yaml", "runs: 1\ntables:\n  - {id: Con, graphs: [queen5_5]}\n")
    cli(job, "--scheduler", "serial", "--backend", "numpy", "--out", tmp_path / "o")
    assert (tmp_path / "o/Con.csv").exists()
    simulate("win32", tmp_path, monkeypatch)
    said = cli(job, expect=2).stderr
    assert "job.yaml:3" in said
    assert "on Windows Con is a device" in said
    assert "on Windows Con is a device" in cli("report", "o", expect=2).stderr
