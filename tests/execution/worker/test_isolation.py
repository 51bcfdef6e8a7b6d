"""A fault in a user's Python code costs that run alone, wherever the run is made."""

import importlib
import json
import os
import platform
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import psutil
import pytest
from support import COMMAND, cli, is_clique, journal, rows, run, shrink, start, wait_for, write

import mcde_batch
from mcde_batch import RunError
from mcde_batch.execution.worker.isolation import printing
from mcde_batch.execution.worker.isolation.graph_copy import GraphCopy
from mcde_batch.graphs.graph import Graph
from mcde_batch.platforms import memory as watching

ARRAY = {"JOB_ID": 7, "TASK_ID": 1, "TASK_MIN": 1, "TASK_MAX": 1, "TASK_COUNT": 1}
# Run 2 of 8 does as the fault says. Every run first makes sure that nothing has been spoilt.
SOLVER = """
    import asyncio, ctypes, io, os, signal, sys, time
    import numpy as np
    from mcde_batch.job.identity import run_seed

    FOLDER = os.getcwd()

    class Panic(BaseException):
        pass

    class Unprintable(Exception):
        def __str__(self):
            raise TypeError

    def make_complete(graph):
        "Write over the arrays so that the first four vertices seem to be a clique."
        starts = np.minimum(np.arange(len(graph.indptr)), 4) * 3
        ends = np.array([1, 2, 3, 0, 2, 3, 0, 1, 3, 0, 1, 2], np.int32)
        ctypes.memmove(graph.indptr.ctypes.data, starts.ctypes.data, starts.nbytes)
        ctypes.memmove(graph.indices.ctypes.data, ends.ctypes.data, ends.nbytes)

    def solve(graph, seed, fault, out=sys.stdout):
        assert os.getcwd() == FOLDER and graph.neighbours(0).tolist() == [1, 3, 6, 8]
        print("out of", seed, flush=True)
        if sys.argv[0] != "program.py":  # in the caller's process, a closed stream stays closed
            print(end="", file=out, flush=True)
        print("err of", seed, file=sys.stderr, flush=True)
        result = {"answer": [0, 1]}
        if seed == run_seed(0, 2):
            exec(fault)
        return result
"""
# What each fault's run fails with, or None if it counts.
FAULTS = {
    "make_complete(graph); result['answer'] = [0, 1, 2, 3]": "not a clique",
    "make_complete(graph)": None,
    "object.__setattr__(graph, 'indices', graph.indices[::-1])": None,
    "graph.indices.flags.writeable = True; graph.indices[:] = 0": None,
    "raise Panic('index out of bounds')": "Panic: index out of bounds (",
    "raise BaseException('x')": "BaseException: x (",
    "raise asyncio.CancelledError": "CancelledError (",
    "raise KeyboardInterrupt": "KeyboardInterrupt (",
    "raise Unprintable": "TypeError (",
    "raise ValueError('x' * 10**7)": "xxx … xxx",
    "result['evaluations'] = 10**400": "not a count from 0 to 1e+300",
    "result['evaluations'] = 10**5000": "too large to print",
    "sys.stdout.close()": None,
    "sys.stderr.close()": None,
    "sys.stdout = io.TextIOWrapper(sys.stdout.buffer)": None,
    "sys.stdout = sys.stderr = None": None,
    "sys.stdout = open(1, 'w')": None,
    "del sys.stdout": None,
    "os.close(1); os.close(2)": None,
    "os.chdir(os.pardir)": None,
}
DEATHS = {
    "os._exit(0)": "its process died 4 times (exit code 0)",
    "os._exit(73)": "its process died 4 times (exit code 73)",
}
if os.name == "posix":
    FAULTS["os.fork()"] = None
    DEATHS["ctypes.CDLL(None).exit(0)"] = "its process died 4 times (exit code 0)"
    DEATHS["ctypes.string_at(0)"] = "its process died 4 times (SIGSEGV)"
    # What it leaves behind keeps the connection to the worker open.
    DEATHS["os.system('sleep 20 &'); os._exit(1)"] = "its process died 4 times (exit code 1)"


def write_job(folder, faults, **more):
    write(folder / "mine.py", SOLVER)
    entries = [
        {"python": "mine.py:solve", "label": f"fault{k}", "params": {"fault": fault}}
        for k, fault in enumerate(faults)
    ]
    job = {"runs": 8, "algorithms": [*entries, {"name": "de", "ng": 20}], "graphs": ["myciel3"]}
    return write(folder / "job.yaml", json.dumps(job | more))


def run_at(place, job, expect):
    """Return what the user is told, and that together with the log."""
    options, arguments = {"cwd": job.parent}, ["--scheduler", place]
    if place == "array task":
        if not hasattr(os, "sched_setaffinity"):
            pytest.skip("needs linux: it takes all but one CPU away")
        options["env"] = os.environ | {f"SLURM_ARRAY_{k}": str(v) for k, v in ARRAY.items()}
        options["preexec_fn"] = lambda: os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        arguments = ["--shard", "array"]
    done = cli(job, "--out", "o", "--quiet", *arguments, expect=expect, **options)
    logs = "".join(path.read_text("utf-8") for path in job.parent.glob("o/**/*.log"))
    return done.stderr, done.stderr + logs


def assert_each_cost_its_run_alone(place, folder, faults):
    said, printed = run_at(place, write_job(folder, faults), expect=1)
    stored, graph = journal(folder / "o"), mcde_batch.read_graph("myciel3")
    assert all(is_clique(graph, [v - 1 for v in record["clique"]]) for record in stored)
    assert sum(record["algorithm"] == "de" for record in stored) == 8
    for k, (fault, cause) in enumerate(faults.items()):
        made = [record for record in stored if record["algorithm"] == f"fault{k}"]
        assert set(range(8)) - {record["run"] for record in made} == ({2} if cause else set()), (
            fault
        )
        failures = [line for line in said.splitlines() if f"myciel3, fault{k}, run 2" in line]
        assert [cause in line for line in failures] == ([True] if cause else []), (fault, said)
    last_seed = max(stored, key=lambda record: record["run"])["seed"]
    assert printed.count(f"out of {last_seed}") >= len(faults)
    assert printed.count(f"err of {last_seed}") >= len(faults)
    assert "Traceback" not in said and len(printed) < 200_000


@pytest.mark.parametrize("place", ["local", "serial", "array task"])
def test_a_fault_costs_its_own_run_alone(tmp_path, place):
    assert_each_cost_its_run_alone(place, tmp_path, FAULTS | dict([*DEATHS.items()][:1]))


@pytest.mark.slow
@pytest.mark.parametrize("place", ["local", "serial", "array task"])
def test_every_kind_of_death_costs_its_own_run_alone(tmp_path, place):
    assert_each_cost_its_run_alone(place, tmp_path, DEATHS)


@pytest.mark.slow
def test_a_timed_solver_cannot_pass_off_a_clique_of_its_changed_graph(tmp_path):
    said, _ = run_at("serial", write_job(tmp_path, [next(iter(FAULTS))], time_limit=30), expect=1)
    assert said.count("not a clique") == 1 and len(journal(tmp_path / "o")) == 15


def test_a_run_that_died_once_is_made_again_and_the_log_says_so(tmp_path):
    fault = "os.path.exists('mark') or (open('mark', 'w'), os._exit(3))"
    said, printed = run_at("local", write_job(tmp_path, [fault]), expect=0)
    assert said == "" and len(journal(tmp_path / "o")) == 16
    # Only that once: a worker's first child, which is forked on Linux, must be sound too.
    (remark,) = [line for line in printed.splitlines() if "[mcde-batch" in line]
    assert remark.startswith("[mcde-batch: the process of fault0 on myciel3, run ")
    assert remark.endswith(" ended (exit code 3)]")


def test_an_optimiser_cannot_spoil_the_graph_either(tmp_path):
    code = """
        import ctypes
        def solve(problem, seed):
            assert problem.graph.indices.any()
            problem([1.0] * problem.dimension)
            ctypes.memset(problem.graph.indices.ctypes.data, 0, problem.graph.indices.nbytes)
            raise GeneratorExit
    """
    entry = {"optimiser": f"{write(tmp_path / 'mine.py', code)}:solve", "evaluations": 9}
    with pytest.raises(RunError, match="3 runs failed"):
        run({"runs": 3, "algorithm": entry, "graphs": ["myciel3"]}, tmp_path / "o")
    assert (tmp_path / "o/workers.log").read_text().count(": GeneratorExit (") == 3


@pytest.mark.parametrize("place", ["local", pytest.param("array task", marks=pytest.mark.slow)])
def test_endless_output_is_cut_and_the_user_is_told_once(tmp_path, place):
    fault = "for _ in range(100): print('x' * 10**6)"
    said, printed = run_at(place, write_job(tmp_path, [fault, fault + " "]), expect=0)
    assert said.count("prints too much") == 1
    # On a busy machine, each of the two may also use up the room of the run before it.
    assert 1e6 < len(printed) < 8.1e6
    assert "bytes from fault0 on myciel3, run 2 are left out" in printed
    assert len(journal(tmp_path / "o")) == 24


def test_many_runs_together_cannot_print_without_end_either(tmp_path, capsys):
    solver = write(tmp_path / "mine.py", "def solve(g, seed):\n print('x' * 500_000)\n return [0]")
    run({"runs": 60, "algorithm": f"{solver}:solve", "graphs": ["myciel3"]}, tmp_path / "o")
    printed = capsys.readouterr().err
    assert len(printed) < 10.1e6 and printed.count("all that this worker's later runs print") == 1


def test_a_solver_keeps_the_folder_that_it_chose_at_import_and_no_other_solver_gets_it(tmp_path):
    (tmp_path / "data").mkdir()
    check = "def solve(graph, seed): return range(1 + (os.path.basename(os.getcwd()) == 'data'))"
    write(tmp_path / "moves.py", f"import os\nos.chdir('data')\n{check}")
    write(tmp_path / "stays.py", f"import os\n{check}")
    job = "runs: 3\nalgorithms: [moves.py:solve, stays.py:solve]\ngraphs: [myciel3, myciel4]"
    run_at("serial", write(tmp_path / "job.yaml", job), expect=0)
    found = {(row["Algorithm"], row["Min"], row["Max"]) for row in rows(tmp_path / "o/table.csv")}
    assert found == {("moves", "2", "2"), ("stays", "1", "1")}


@pytest.mark.parametrize(
    "arguments",
    [["job.yaml", "--scheduler", "serial"], ["solve", "myciel3", "--algorithm", "mine.py:solve"]],
)
def test_a_breakpoint_stops_and_takes_commands(tmp_path, arguments):
    write(tmp_path / "mine.py", "def solve(graph, seed):\n breakpoint()\n return [0]")
    write(tmp_path / "job.yaml", "runs: 1\nalgorithm: mine.py:solve\ngraphs: [myciel3]")
    done = cli(*arguments, cwd=tmp_path, input="p graph.edges * 1000\nc\n")
    assert "(Pdb) 20000" in done.stderr


def test_solve_never_ends_well_without_an_answer(tmp_path):
    write(tmp_path / "mine.py", "import os\ndef solve(graph, seed): os._exit(0)")
    done = cli("solve", "myciel3", "--algorithm", "mine.py:solve", cwd=tmp_path, expect=1)
    assert "died 4 times" in done.stderr


def test_a_debugger_that_watches_the_driver_sees_the_solver(tmp_path):
    solver, seen = write(tmp_path / "mine.py", "def solve(graph, seed): return [0]"), set()
    before = threading.gettrace()
    threading.settrace(lambda frame, *_: seen.add(frame.f_code.co_filename))
    try:
        run({"runs": 1, "algorithm": f"{solver}:solve", "graphs": ["myciel3"]}, tmp_path / "o")
    finally:
        threading.settrace(before)
    assert str(solver) in seen


def test_a_module_that_the_caller_has_set_up_keeps_its_settings(tmp_path, monkeypatch):
    write(tmp_path / "set_up_solver.py", "SIZE = 1\ndef solve(graph, seed): return range(SIZE)")
    monkeypatch.syspath_prepend(tmp_path)
    importlib.import_module("set_up_solver").SIZE = 2
    job = {"runs": 1, "algorithm": "set_up_solver:solve", "graphs": ["myciel3"]}
    assert mcde_batch.load_results(run(job, tmp_path / "o"))[0].size == 2
    assert not mcde_batch.verify(job, tmp_path / "o", rerun=1)


def test_a_job_in_the_callers_process_leaves_its_folder_and_output_as_they_were(tmp_path):
    # Another thread of this process may open a file under a descriptor that the solver has closed.
    job = write_job(tmp_path, [f for f in FAULTS if "os.close" not in f and "open(1" not in f])
    write(job, job.read_text().replace("mine.py:solve", "mine:solve"))
    program = """
        import os, mine, mcde_batch
        try:
            mcde_batch.run("job.yaml", out="o", scheduler="serial", quiet=True)
        except mcde_batch.RunError as error:
            print(os.getcwd() == mine.FOLDER, error)
    """
    command = [COMMAND[0], write(tmp_path / "program.py", program).name]
    printed = subprocess.check_output(command, cwd=tmp_path, text=True, timeout=100)
    failing = sum(map(bool, FAULTS.values()))
    assert printed.splitlines()[-1].startswith(f"True {failing} runs failed")


def test_from_python_solve_spares_the_callers_graph_and_undoes_nothing_else(tmp_path, monkeypatch):
    solver = write(tmp_path / "mine.py", SOLVER.replace("seed == run_seed(0, 2)", "True"))
    graph = mcde_batch.read_graph("myciel3")
    indices = graph.indices.tolist()
    monkeypatch.chdir(tmp_path)
    with pytest.raises(RunError, match="not a clique"):
        mcde_batch.solve(graph, f"{solver}:solve", fault=next(iter(FAULTS)))
    assert graph.indices.tolist() == indices
    # Any thread of the caller's might have done this meanwhile.
    mcde_batch.solve(graph, f"{solver}:solve", fault="os.chdir(os.pardir)")
    assert Path.cwd() == tmp_path.parent


def test_closing_the_stream_that_was_chosen_at_import_spoils_no_later_run(tmp_path):
    code = """
        import os, sys
        sys.stdout = open(os.devnull, "w")
        def solve(graph, seed):
            print(seed)
            sys.stdout.close()
            return [0]
    """
    job = {"runs": 3, "algorithm": f"{write(tmp_path / 'mine.py', code)}:solve"}
    assert run(job | {"graphs": ["myciel3"]}, tmp_path / "o").made == 3


@pytest.mark.parametrize("system_tells", [True, False])
def test_a_write_anywhere_in_the_copy_is_undone(monkeypatch, system_tells):
    if not system_tells:
        monkeypatch.setattr(watching, "_pagemap", lambda pid: os.open(os.devnull, os.O_RDONLY))
    rng = np.random.default_rng(0)
    for vertices in (1, 2, 60, 700):
        graph = Graph.from_dense(rng.random((vertices, vertices)) < 0.3)
        copy = GraphCopy(graph)
        for name in ("indptr", "indices") if graph.edges else ("indptr",):
            length = len(getattr(graph, name))
            for position in (0, -1, *rng.integers(length, size=5)):
                array = getattr(copy.intact(), name)
                array.flags.writeable = True
                array[position] += 1
                assert np.array_equal(getattr(copy.intact(), name), getattr(graph, name))


@pytest.mark.parametrize("name", ["myciel3", "gnp700_0.5"])
def test_a_copy_that_was_only_read_stays_the_same_object_so_that_solvers_can_cache_by_it(name):
    copy = GraphCopy(mcde_batch.read_graph(name))
    first = copy.intact()
    first.dense()
    assert copy.intact() is first


@pytest.mark.needs("linux", "it reads the page map, and Wine has a /proc too")
@pytest.mark.skipif(not Path("/proc/self/pagemap").exists(), reason="needs Linux's pagemap")
def test_a_large_copy_that_was_only_read_is_not_even_compared():
    memory = watching.watchable_copy(memoryview(bytes(10**6)))
    assert not any(memory[:]) and not watching.may_have_been_written(memory)
    memory[999_999] = 0
    assert watching.may_have_been_written(memory)


@pytest.mark.needs("posix", "it counts file descriptors")
def test_small_graphs_that_a_solver_keeps_hold_no_file_open():
    graph, before = mcde_batch.read_graph("queen5_5"), psutil.Process().num_fds()
    kept = [GraphCopy(graph).intact() for _ in range(300)]
    assert psutil.Process().num_fds() < before + len(kept) / 2


def test_what_a_solver_sets_up_at_import_lasts_and_is_closed_in_order(tmp_path, monkeypatch):
    code = """
        import atexit, sys
        sys.stdout = open("printed", "w")
        atexit.register(open, "exited", "w")
        def solve(graph, seed):
            print(seed)
            return [0]
    """
    monkeypatch.chdir(tmp_path)
    run(
        {
            "runs": 5,
            "algorithm": f"{write(tmp_path / 'mine.py', code)}:solve",
            "graphs": ["myciel3"],
        },
        "o",
    )
    assert len(Path("printed").read_text().split()) == 5 and Path("exited").exists()


@pytest.mark.needs("posix", "it sets an alarm")
def test_an_alarm_that_a_run_left_set_does_not_ring_in_the_next(tmp_path):
    code = """
        import signal
        def solve(graph, seed):
            return [0] if signal.alarm(600) == 0 else []
    """
    job = {"runs": 3, "algorithm": f"{write(tmp_path / 'mine.py', code)}:solve"}
    assert run(job | {"graphs": ["myciel3"]}, tmp_path / "o").made == 3


def test_runs_that_each_print_less_than_the_limit_lose_nothing(capsys):
    relay = printing.Relay()
    for size in (printing.MOST_IN_A_RUN + 60_000, printing.MOST_IN_A_RUN - 70_000):
        relay.begin_run()  # the first is read when the second has begun to print
        relay.take(b"x" * size)
        assert not relay.left_out


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs the GNU C library")
@pytest.mark.parametrize(("body", "code"), [("ctypes.CDLL(None).exit(0)", 1), ("pass", 0)])
def test_in_the_callers_process_an_exit_from_c_is_no_success(tmp_path, body, code):
    write(tmp_path / "mine.py", f"import ctypes\ndef solve(graph, seed):\n {body}\n return [0]")
    job = {"runs": 2, "algorithm": "mine:solve", "graphs": ["myciel3"]}
    program = f"import mine, mcde_batch; mcde_batch.run({job}, scheduler='serial')"
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert (done.returncode, b"mine ended the process" in done.stderr) == (code, bool(code))


@pytest.mark.needs("posix", "it needs a terminal")
def test_ctrl_c_at_a_prompt_leaves_the_terminal_as_it_was(tmp_path):
    import termios

    code = "import tty\ndef solve(graph, seed):\n tty.setcbreak(0)\n input()"
    write(tmp_path / "mine.py", code)
    write(tmp_path / "job.yaml", "runs: 1\nalgorithm: mine.py:solve\ngraphs: [myciel3]")
    ours, terminal = os.openpty()
    # Opening a terminal in a new session makes it that session's own.
    options = {"start_new_session": True, "preexec_fn": lambda: os.open(os.ttyname(0), os.O_RDWR)}
    driver = start("job.yaml", "--scheduler", "serial", cwd=tmp_path, stdin=terminal, **options)
    try:
        wait_for(lambda: not termios.tcgetattr(terminal)[3] & termios.ECHO)
        os.write(ours, b"\x03")
        assert driver.wait(60) == 130
        assert termios.tcgetattr(ours)[3] & termios.ECHO
    finally:
        driver.kill()
        driver.communicate()
        os.close(ours)
        os.close(terminal)


@pytest.mark.parametrize("count", [10**300, 10**400], ids=["1e300", "1e400"])
def test_a_folder_with_an_absurd_count_of_work_can_be_reported(tmp_path, count):
    code = "def solve(g, seed): return dict(answer=[0, 1], evaluations=777, trace=[(1, 1)])"
    entry = f"{write(tmp_path / 'mine.py', code)}:solve"
    job = {"runs": 2, "algorithm": entry, "graphs": ["myciel3"], "columns": ["Evaluations", "ERT"]}
    path = shrink(run(job, tmp_path / "o").folder) / "runs.jsonl"
    stored = path.read_text().replace(":777,", f":{count},").replace("[777,", f"[{count},")
    path.write_text(stored)
    cli("report", tmp_path / "o")
    assert (rows(tmp_path / "o/table.csv")[0]["Evaluations"] == "–") == (count > sys.float_info.max)
