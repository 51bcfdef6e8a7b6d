import json
import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from support import COMMAND, ROOT, cli, journal, rows, run, write

import mcde_batch

QUICK = ROOT / "jobs/quick.yaml"


def test_solve_replays_a_recorded_run(tmp_path):
    run({"runs": 2, "graphs": ["queen7_7"], "algorithm": {"ng": 100, "f": [0.4, 0.9]}}, tmp_path)
    recorded = journal(tmp_path)[1]
    settings = "--set", "NG=1e2", "--set", "f=[0.4, 0.9]"
    done = cli(
        "solve", "queen7_7", "--algorithm", "de", "--seed", recorded["seed"], *settings, "--json"
    )
    replayed = json.loads(done.stdout)
    for key in ("graph", "seed", "clique", "objective", "evaluations", "key"):
        assert replayed[key] == recorded[key]


def test_solve_answers_in_the_users_labels_and_says_what_it_dropped(tmp_path):
    graph = write(
        tmp_path / "g.csv", "from,to,weight\nAnn Lee,Bo,2\nBo,Cy,5\nCy,Ann Lee,1\nCy,Di,1\n"
    )
    done = cli("solve", graph)
    assert done.stdout.splitlines()[:2] == ["g: a clique of 3 (proved optimal)", "Bo, Cy, Ann Lee"]
    assert "weights" in done.stderr


def test_info_gives_size_and_omega():
    info = json.loads(cli("info", "queen6_6", "--json").stdout)
    assert [info[key] for key in ("vertices", "edges", "omega", "omega_proved")] == [
        36,
        290,
        6,
        True,
    ]
    assert info["fingerprint"] == mcde_batch.read_graph(ROOT / "graphs/queen6_6.col").fingerprint
    assert "5 (by search)" in cli("info", "myciel3", "--complement").stdout


@pytest.mark.parametrize(
    ("given", "clique"),
    [
        (nx.Graph(["ab", "bc", "ca", "cd"]), ("a", "b", "c")),
        (np.array([[0, 0, 0], [0, 0, 1], [0, 1, 0]]), (1, 2)),
        (sparse.csr_array([[0, 0, 1], [0, 0, 0], [1, 0, 0]]), (0, 2)),
        (nx.Graph([((0, 0), (0, 1))]), ((0, 0), (0, 1))),
        (nx.Graph([(False, True)]), (True, False)),
        (nx.Graph([("3", np.int64(3))]), (3, "3")),
        ("chain1_2_2", (2, 3, 4, 5)),
    ],
)
def test_solve_takes_whatever_python_users_have(given, clique):
    assert mcde_batch.solve(given).clique == clique


def test_numpy_numbers_arrays_and_ranges_serve_as_arguments(tmp_path):
    two, sweep = np.int64(2), {"cr": np.linspace(0.1, 0.9, 3), "ng": range(10, 12)}
    job = {"algorithm": {"f": np.array([0.4, 0.9]), "sweep": sweep}, "graphs": ["myciel3"]}
    assert run(job, tmp_path, runs=two, seed=two, workers=two, scheduler="local").made == 12
    assert mcde_batch.solve("queen5_5", "de", seed=two, target=np.int64(5)).size == 5
    assert mcde_batch.read_graph(nx.path_graph(4), complement=True).edges == 3
    with pytest.raises(mcde_batch.InputError, match="FILE"):
        mcde_batch.solve("queen5_5", print)


def test_a_folder_in_the_clients_place_is_explained():
    with pytest.raises(mcde_batch.InputError, match="out="):
        mcde_batch.run(QUICK, "results")


def test_only_runs_and_seed_narrow_the_job(tmp_path):
    options = "--only", "queen*", "--runs", 3, "--seed", 7, "--scheduler", "serial"
    cli(QUICK, *options, "--out", tmp_path)
    found = [(row["No."], row["Benchmark"]) for row in rows(tmp_path / "table.csv")]
    assert found == [("2", "queen5_5"), ("3", "queen6_6")]
    assert len(journal(tmp_path)) == 6
    assert json.loads((tmp_path / "manifest.json").read_text())["seed"] == 7


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.yaml"], "absent.yaml: cannot read the job"),
        (["jobs/paper.yaml"], "mcde-batch init"),
        (["slove", "myciel3"], 'did you mean "solve"'),
        ([QUICK, "--only", "zebra"], "matches no table or graph"),
        ([QUICK, "--scheduler", "lokal"], 'did you mean "local"'),
        ([QUICK, "--runs", "0"], "runs must be"),
        (["solve", "myciel3", "--set", "stps=5"], 'did you mean "steps"'),
        (["solve", "myciel3", "--set", "cr=0.5"], "of de, and the algorithm here is memetic"),
        (["solve", "myciel3", "--set", "label=x"], "(choose from steps, np, evolve, prove)"),
        (["solve", "myciel3", "--set", "steps"], "KEY=VALUE"),
        (["solve", "myciel3", "--time-limit", "soon"], "time_limit"),
        (["solve", "queen20_20", "--algorithm", "de", "--set", "np=1e9"], "GiB of memory"),
        (["info", "myciel40"], "the limit is"),
        (["report", "."], "no manifest.json"),
    ],
)
def test_bad_input_exits_2_with_a_message_and_writes_nothing(tmp_path, arguments, message):
    done = cli(*arguments, cwd=tmp_path, expect=2)
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "jobs").mkdir()
    write(tmp_path / "jobs/quick.yaml", "mine")
    cli("init", tmp_path)
    assert (tmp_path / "jobs/quick.yaml").read_text() == "mine"
    for name in ("jobs/paper.yaml", "graphs/queen8_8.col", "slurm/run.sbatch"):
        assert (tmp_path / name).read_bytes() == (ROOT / name).read_bytes()


@pytest.mark.needs("linux", "it reads from a pseudo-terminal that is closed")
def test_a_terminal_gets_a_bar_with_an_eta(tmp_path):
    import pty

    ours, theirs = pty.openpty()
    subprocess.run(["stty", "cols", "90", "rows", "30"], stdin=theirs, check=True)
    command = [*COMMAND, QUICK, "--scheduler", "serial", "--out", tmp_path]
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=theirs, check=True)
    os.close(theirs)
    assert b"/40 runs [00:00, ETA" in os.read(ours, 4096)
    os.close(ours)


@pytest.mark.parametrize("command", ["help", "diff", "rerun"])
def test_quick_commands_import_nothing_heavy(tmp_path, command):
    run(QUICK, tmp_path)
    arguments = {
        "help": ["--help"],
        "diff": ["diff", tmp_path, tmp_path],
        "rerun": [QUICK, "--out", tmp_path],
    }
    traced = [sys.executable, "-X", "importtime", "-m", "mcde_batch", *arguments[command]]
    lines = subprocess.run(traced, capture_output=True, text=True, check=True).stderr.splitlines()
    imported = {line.split("|")[-1].strip() for line in lines}
    assert "click" in imported
    assert not imported & {"numba", "distributed", "scipy", "matplotlib", "networkx", "pandas"}
    assert command != "help" or not imported & {"numpy", "pydantic"}


def test_a_solver_in_the_commands_own_process_has_its_garbage_collected(tmp_path):
    solver = """
        import weakref

        class Cycle:
            pass

        def solve(graph, seed):
            garbage = Cycle()
            garbage.itself, watched = garbage, weakref.ref(garbage)
            del garbage
            kept = [[] for _ in range(60_000)]
            assert watched() is None, f"still there after {len(kept)} new objects"
            return [0]
    """
    write(tmp_path / "mine.py", solver)
    cli("solve", "myciel3", "--algorithm", "mine.py:solve", cwd=tmp_path)
