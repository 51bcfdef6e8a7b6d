"""A real compiled program, from a job file to its table."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from support import ROOT, cli, journal, rows, run, start, tables, wait_for, write

import mcde_batch
from mcde_batch import InputError, RunError

pytestmark = pytest.mark.needs("linux", "its program leaves daemons, which only Linux can find")
NOTED = "./greedy {graph} {seed} '' notes"
JOB = {"runs": 8, "algorithm": {"command": NOTED}, "graphs": ["queen6_6", "gnp60_0.5"]}


def solve(mode, **options):
    command = f"./greedy {{graph}} {{seed}} {mode} notes"
    return mcde_batch.solve("queen6_6", {"command": command}, **options)


def notes(folder):
    """Return the process, the graph's file and its inode, for each process that has run."""
    lines = (
        (folder / "notes").read_text("utf-8").splitlines() if (folder / "notes").exists() else []
    )
    return [
        (int(one.split()[0]), one.split(" ", 1)[1].rsplit(" ", 1)[0], one.split()[-1])
        for one in lines
    ]


def leftovers(folder):
    """Return the program's processes that are still there, and all graph files."""
    assert notes(folder)
    running = []
    for pid, _, _ in notes(folder):
        try:
            running += [pid] if psutil.Process(pid).status() != psutil.STATUS_ZOMBIE else []
        except psutil.NoSuchProcess:
            continue
    # Unlike `rglob`, this passes over a folder that is removed meanwhile.
    names = [name for _, folders, files in os.walk(folder / "tmp") for name in folders + files]
    return running + [name for name in names if name.startswith("mcde-dimacs-")]


def test_a_program_runs_beside_the_job_file_and_its_runs_are_reused(folder, monkeypatch):
    job = write(
        folder / "job.yaml",
        """
        runs: 3
        algorithms:
          - command: ./greedy {graph} {seed}
          - {command: [./greedy, {complement}, {seed}, independent], label: independent}
          - {command: "greedy {graph} {seed} from-zero", first_vertex: 0, label: zero}
        graphs: [queen6_6]
        """,
    )
    monkeypatch.chdir("/")
    assert run(job, folder / "o").made == 9
    found = [(row["Algorithm"], row["NS"]) for row in rows(folder / "o/table.csv")]
    assert found == [("greedy", "3"), ("independent", "3"), ("zero", "3")]
    cliques = [(record["run"], *record["clique"]) for record in journal(folder / "o")]
    assert len(set(cliques)) == 3  # each seed has its own, whichever way it was asked for
    assert run(job, folder / "o").made == 0
    assert not list((folder / "tmp").iterdir())


def test_the_trace_has_the_time_of_each_larger_clique(folder):
    record = mcde_batch.solve("gnp500_0.9", {"command": "./greedy {graph} {seed}"})
    sizes = [size for _, _, size in record.trace]
    assert len(sizes) > 1
    assert sizes == sorted(set(sizes))
    assert (sizes[-1], record.evaluations) == (record.size, None)


@pytest.mark.parametrize(
    "mode",
    [
        "on-term",
        "fork-and-stay",
        *(pytest.param(mode, marks=pytest.mark.slow) for mode in ("deaf", "chatter", "one-line")),
    ],
)
def test_at_the_time_limit_the_last_answer_counts_and_nothing_is_left(folder, mode):
    record = solve(mode, time_limit=0.5)
    assert record.size == 6
    assert record.seconds >= 0.5
    assert leftovers(folder) == []


def test_a_daemon_does_not_outlive_a_program_that_ends_by_itself(folder):
    assert solve("fork").size == 6
    assert len(notes(folder)) == 2
    assert leftovers(folder) == []


def test_a_solver_may_answer_after_the_script_that_started_it_has_gone(folder):
    write(folder / "wrapper.sh", './greedy "$1" 1 on-term\necho never')
    record = mcde_batch.solve("queen6_6", {"command": "sh wrapper.sh {graph}"}, time_limit=0.5)
    assert (record.algorithm, record.size) == ("wrapper", 6)


def test_a_program_that_keeps_the_limit_itself_has_time_to_print(folder):
    command = ["sh", "-c", 'sleep "$0"; sleep 0.05; echo 1 2', "{seconds}"]
    assert mcde_batch.solve("queen6_6", {"command": command}, time_limit=0.1).size == 2


def test_a_program_is_ended_once_it_prints_a_clique_of_the_target_size(folder):
    assert solve("deaf", target=6).size == 6  # it would never end


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("./greedy {graph} 1 crash", r"SIGSEGV(?s:.*)warning 4999\n    last \?\[2Jwords$"),
        ("./greedy absent 1", "exit code 2"),
        ("sh -c 'echo 1 2 9; echo oh >&2'", "not a clique: 1 and 9 are not adjacent.*\n    oh"),
        ("sh -c 'echo oh >&2'", "printed no answer.*\n    oh"),
        ("sh -c 'echo 1 2; exit 3'", "exit code 3"),
        ("echo 0 1", "no vertex 0.*`first_vertex: 0`"),
    ],
)
def test_a_crash_or_a_bad_answer_fails_with_the_end_of_standard_error(folder, command, message):
    with pytest.raises(RunError, match=message) as caught:
        mcde_batch.solve("queen6_6", {"command": command})
    assert len(str(caught.value)) < 500


def test_a_line_cut_short_by_the_time_limit_is_no_answer_but_one_left_open_is(folder):
    open_line = ["sh", "-c", 'printf "1 2\n1 2 3"; sleep "$0"', "{nap}"]
    assert mcde_batch.solve("queen6_6", {"command": open_line}, nap=0).size == 3
    assert mcde_batch.solve("queen6_6", {"command": open_line}, nap=99, time_limit=0.5).size == 2
    with pytest.raises(RunError, match=r"no answer by its time limit.*fflush"):
        solve("silent", time_limit=0.1)


def test_no_value_becomes_shell_syntax_or_a_further_argument(folder):
    show = "import json, sys; json.dump(sys.argv[1:], open('given', 'w')); print(1)"
    text = "a b; touch x $(touch y) `touch z` '\"\n{seed} \\1 *"
    words = ["{text}", "-k={k},{on}", "{{seed}}", "{seed}", "{seconds}", "{target}", "{graph}"]
    entry = {"command": [sys.executable, "-c", show, *words], "label": "$(touch w)"}
    mcde_batch.solve("queen6_6", entry, seed=2**53 - 1, time_limit=60, text=text, k=2.5, on=True)
    *given, graph = json.loads((folder / "given").read_text("utf-8"))
    assert given == [text, "-k=2.5,true", "{seed}", "4194303", "60", "36"]
    assert Path(graph).is_relative_to(folder / "tmp")
    assert "queen" not in Path(graph).name
    assert sorted(path.name for path in folder.iterdir()) == ["given", "greedy", "tmp"]


def test_the_bytes_of_the_program_and_of_named_files_are_a_runs_identity(folder, monkeypatch):
    entry = {"command": "./greedy {graph} 1 --config={file}", "sweep": {"file": ["a", "b"]}}
    job = {"runs": 1, "algorithm": entry, "graphs": ["myciel3"]}
    for name in "ab":
        write(folder / name, "1")
    assert run(job, folder / "o").made == 2
    write(folder / "b", "22")
    assert run(job, folder / "o").made == 1
    monkeypatch.chdir(shutil.copytree(folder, folder.parent / "moved"))
    assert run(job, "o").made == 0
    with Path("greedy").open("ab") as program:
        program.write(b"\0")
    assert run(job, "o").made == 2


def test_a_script_that_is_edited_during_a_job_is_not_stored_as_the_old_one(folder, capsys):
    write(folder / "mine.sh", "echo 1 2; echo '# edited' >> mine.sh\n")
    with pytest.raises(RunError):
        run({"runs": 2, "algorithm": {"command": "sh mine.sh"}, "graphs": ["myciel3"]}, "o")
    assert len(journal(folder / "o")) == 1
    assert "mine.sh is not as it was when the job was loaded" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("command: ./absent {graph}", 'no program "./absent" at'),
        ("command: absent-solver", "on the PATH"),
        ("command: ./job.yaml", "not executable"),
        ("command: sh -e absent.sh {graph}", 'no script "absent.sh"'),
        ("command: ./tmp", "no program"),
        ("command:", "found nothing"),
        ("command: ' '", "names no program"),
        ("command: [./greedy, [1]]", "expected a program and its arguments"),
        ("command: ./greedy 'open", "no closing quotation"),
        ("command: ./greedy < {graph}", 'no shell runs it, so "<"'),
        ("command: ./greedy {graph} 2>/dev/null", 'so "2>"'),
        ("command: ./{which}", "cannot be a placeholder"),
        ("command: ./greedy {seconds}", "set `time_limit`"),
        ("command: ./greedy {grahp}", r'nothing fills in \{grahp\} \(did you mean "graph"'),
        ("{command: './greedy {alpha}', params: {alpah: 1}}", 'did you mean "alpha"'),
        ("{command: './greedy {seed}', params: {seed: 1}}", "filled in for each run"),
        ("{command: './greedy {k}', params: {k: [1, 2]}}", "under `sweep`"),
        ('{command: "./greedy {k}", params: {k: "a\\0"}}', "a number or text"),
        ("{command: ./greedy, first_vertex: 2}", "0 or 1"),
        ("{command: ./greedy, first_vertx: 0}", 'did you mean "first_vertex"'),
        ("{command: ./greedy, python: a.py:f}", "not both"),
        ("{command: ./greedy {graph}}", "quote a value"),
    ],
)
def test_a_bad_command_is_refused_before_any_work(folder, entry, message):
    job = write(folder / "job.yaml", f"graphs: [myciel3]\nalgorithms:\n  - {entry}")
    with pytest.raises(InputError, match=f"job.yaml:3: .*{message}"):
        run(job, folder / "o")
    assert not (folder / "o").exists()


def test_solve_takes_a_command(folder):
    done = cli(
        "solve", "queen6_6", "--command", "./greedy {graph} {seed} {mode}", "--set", "mode=x"
    )
    assert "a clique of 6" in done.stdout
    assert done.stderr == ""


def files_written(folder):
    return len({(Path(path).name, inode) for _, path, inode in notes(folder)})


@pytest.mark.slow
def test_local_workers_share_each_graphs_file_and_give_the_serial_table(folder):
    run(JOB, "local", scheduler="local", workers=2)
    assert files_written(folder) == 2
    wait_for(lambda: not leftovers(folder))
    (folder / "notes").unlink()
    run(JOB, "serial")
    assert tables(folder / "local") == tables(folder / "serial")


@pytest.mark.slow
def test_a_borrowed_cluster_is_left_clean(folder):
    from distributed import Client, LocalCluster

    loopback = dict.fromkeys(("dashboard_address", "worker_dashboard_address"), "127.0.0.1:0")
    with (
        LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", **loopback) as cluster,
        Client(cluster) as client,
    ):
        assert mcde_batch.run(JOB, client, "o", quiet=True).made == 16
        assert files_written(folder) == 2
        assert leftovers(folder) == []


@pytest.mark.slow
@pytest.mark.parametrize("scheduler", ["serial", "local"])
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_an_interrupted_job_stores_no_early_answer_and_leaves_nothing(folder, scheduler, name):
    entry = "command: ./greedy {graph} {seed} fork-and-stay notes"
    job = write(folder / "job.yaml", f"runs: 1\ngraphs: [queen6_6]\nalgorithms:\n- {entry}")
    with start(job, "--scheduler", scheduler, "--out", "o", start_new_session=True) as driver:
        wait_for(lambda: len(notes(folder)) == 2)
        os.killpg(driver.pid, getattr(signal, name))  # as a terminal does
        driver.communicate(timeout=60)
    wait_for(lambda: not leftovers(folder), seconds=30)
    assert journal(folder / "o") == []


@pytest.mark.slow
def test_a_program_and_an_optimiser_run_on_slurm(slurm, folder):
    entry = "{command: './greedy {graph} {seed} fork-and-stay notes', time_limit: 0.5}"
    rival = f"{{optimiser: '{ROOT}/jobs/rivals.py:scipy_de', evaluations: 500}}"
    write(folder / "job.yaml", f"runs: 6\ngraphs: [queen6_6]\nalgorithms: [{entry}, {rival}]")
    environment = slurm | {
        "MCDE_BATCH": str(Path(sys.executable).with_name("mcde-batch")),
        "TMPDIR": str(folder / "tmp"),
    }
    submit = [
        "sbatch",
        "--wait",
        "--nodes=2",
        "--output=log",
        ROOT / "slurm/run.sbatch",
        "job.yaml",
    ]
    done = subprocess.run(submit, env=environment, timeout=300)
    assert done.returncode == 0, (folder / "log").read_text("utf-8")
    records = journal(folder / "results/job")
    assert [one["evaluations"] for one in records if one["algorithm"] == "scipy_de"] == [500] * 6
    records = [one for one in records if one["algorithm"] == "greedy"]
    assert {record["host"] for record in records} == {"n1", "n2"}
    assert [record["size"] for record in records] == [6] * 6
    assert files_written(folder) == 2  # one for each node
    assert leftovers(folder) == []
