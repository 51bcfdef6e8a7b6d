import importlib
import json
import shutil
from itertools import pairwise

import pytest
from support import ROOT, cli, journal, rows, run, write

import mcde_batch
from mcde_batch import InputError, RunError
from mcde_batch.commands.run import make_runnable_plan, run_plan
from mcde_batch.execution.options import Options


def job(tmp_path, code, algorithm="{python: mine.py:solve}", more=""):
    write(tmp_path / "mine.py", code)
    return write(
        tmp_path / "job.yaml", f"runs: 2\nalgorithm: {algorithm}\ngraphs: [chain2_2_1]\n{more}"
    )


def run_without(doomed, path):
    """Remove a file or folder between planning and running, as if on another machine."""
    options = Options(scheduler="serial")
    plan = make_runnable_plan(mcde_batch.load_job(path), options, (), None, None)
    shutil.rmtree(doomed) if doomed.is_dir() else doomed.unlink()
    return run_plan(plan, path.parent / "o", options, quiet=True)


@pytest.mark.parametrize(
    "answer",
    [
        "[0, 1, 2, 3]",
        "{3, 2, 1, 0}",
        "np.arange(4)",
        "np.arange(5) < 4",
        "[0.25, 0.25, 0.25, 0.25, 0.0]",
        "np.full(5, 0.2)",
        "{'answer': range(4), 'evaluations': np.int64(9)}",
    ],
)
def test_a_clique_or_a_simplex_vector_is_understood(tmp_path, answer):
    run(
        job(tmp_path, f"import numpy as np\ndef solve(graph, seed):\n    return {answer}"),
        tmp_path / "o",
    )
    assert [record["clique"] for record in journal(tmp_path / "o")] == [[1, 2, 3, 4]] * 2


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return [0, 1, 4]", "not a clique: 1 and 5 (vertices 0 and 4, from 0) are not adjacent"),
        ("return [4, 5]", "no vertex 5"),
        ("return [-1]", "no vertex -1"),
        ("return [1, 1]", "vertex 1 is in the answer twice"),
        ("return []", "no vertices"),
        ("return None", "returned None"),
        ("return [0.5, 0.5]", "5 floats that sum to 1"),
        ("return [0.0, 1.0, 2.0, 3.0, 4.0]", "not on the simplex"),
        ("return [float('nan')] * 5", "not on the simplex"),
        ("return 1 / 0", "mine.py:2)"),
        ("raise SystemExit(3)", "SystemExit"),
        ("graph.indices[0] = 4", "read-only"),
    ],
)
def test_a_wrong_answer_is_a_failed_run_that_says_why(tmp_path, capsys, body, message):
    with pytest.raises(RunError, match="2 runs failed"):
        run(job(tmp_path, f"def solve(graph, seed):\n    {body}"), tmp_path / "o")
    assert message in capsys.readouterr().err
    assert journal(tmp_path / "o") == []


@pytest.mark.parametrize(
    "code",
    [
        "def solve(graph, seed, k, on): return range(k * (on is True))",
        "def solve(graph, seed, params): return range(params['k'])",
        "def solve(graph, seed, **params): return range(params.get('k', 1))",
        "def solve(graph, seed, k=1, **parameters): return range(k)",
        "def solve(graph, parameters, seed): return range(parameters['k'])",
    ],
)
def test_parameters_arrive_and_can_be_swept(tmp_path, code):
    algorithm = "{python: mine.py:solve, params: {on: true}, sweep: {k: [2, 3]}}"
    run(job(tmp_path, code, algorithm), tmp_path / "o")
    found = [(row["Algorithm"], row["Max"]) for row in rows(tmp_path / "o/table.csv")]
    assert found == [("mine k=2", "2"), ("mine k=3", "3")]


def test_numbers_arrive_as_the_function_would_expect(tmp_path):
    code = """
        def solve(graph, seed, **params):
            assert repr(params) == "{'count': 1000, 'rate': 1.0, 'bound': -inf}"
            return [0]
    """
    algorithm = "{python: mine.py:solve, params: {count: 1e3, rate: 1.0, bound: -.inf}}"
    assert run(job(tmp_path, code, algorithm), tmp_path / "o").made == 2
    given = {"count": 1000, "rate": 1.0, "bound": float("-inf")}
    assert mcde_batch.solve("myciel3", f"{tmp_path}/mine.py:solve", **given).size == 1


@pytest.mark.parametrize(
    ("code", "others"),
    [
        ("def solve(graph, seed, k=1): return range(k)", []),
        ("def solve(graph, seed, **p): return range(p.get('k', 1))", [{"params": {"k": 2}}]),
    ],
)
def test_a_graphs_parameters_reach_every_entry_of_a_solver_that_has_them(tmp_path, code, others):
    python = f"{write(tmp_path / 'mine.py', code)}:solve"
    entries = [{"python": python, "label": f"a{k}", **e} for k, e in enumerate([{}, *others])]
    graphs = [{"family": "chain2_2_1", "params": {"k": 4}}]
    run({"runs": 1, "algorithms": entries, "graphs": graphs}, tmp_path / "o")
    assert [row["Max"] for row in rows(tmp_path / "o/table.csv")] == ["4"] * len(entries)


def test_a_job_loaded_before_an_edit_runs_the_edited_solver(tmp_path):
    loaded = mcde_batch.load_job(job(tmp_path, "def solve(graph, seed): return [0]"))
    run(loaded, tmp_path / "o")
    write(tmp_path / "mine.py", "def solve(graph, seed): return [0, 1]")
    assert [r.size for r in mcde_batch.load_results(run(loaded, tmp_path / "o"))] == [2, 2]


def test_a_solver_that_prints_and_changes_folder_spoils_no_output(tmp_path):
    code = """
        import os
        def solve(graph, seed):
            print("chatter")
            os.system("echo from a subprocess")
            os.chdir("/")
            return [0]
    """
    done = cli(job(tmp_path, code), "--scheduler", "serial", cwd=tmp_path)
    assert done.stdout == (tmp_path / "results/job/table.md").read_text("utf-8")
    done = cli("solve", "myciel3", "--algorithm", "mine.py:solve", "--json", cwd=tmp_path)
    assert json.loads(done.stdout)["size"] == 1
    assert "chatter\nfrom a subprocess" in done.stderr


def test_editing_the_file_discards_its_runs_and_moving_it_does_not(tmp_path):
    out, code = tmp_path / "o", "def solve(graph, seed): return [0]"
    assert run(job(tmp_path, code), out).made == 2
    (tmp_path / "elsewhere").mkdir()
    assert run(job(tmp_path / "elsewhere", code), out).made == 0
    assert run(job(tmp_path, code.replace("[0]", "[0, 1]")), out).made == 2
    assert rows(out / "table.csv")[0]["Min"] == "2"


def test_modules_beside_the_solver_travel_with_it_and_are_watched(tmp_path):
    write(tmp_path / "outer.py", "import inner\ndef pick(count): return range(min(count, inner.K))")
    code = "from outer import pick\ndef solve(graph, seed, count): return pick(count)"
    path = job(tmp_path, code, "{python: mine.py:solve, params: {count: 1e3}}")
    for size in (2, 3):
        write(tmp_path / "inner.py", f"import numpy\nK = numpy.int64({size})")
        assert run_without(tmp_path / "inner.py", path).made == 2
        assert rows(tmp_path / "o/table.csv")[0]["Max"] == str(size)


@pytest.mark.parametrize("marker", ["lib/__init__.py", "lib/unrelated.py"])
@pytest.mark.parametrize(
    "importing",
    [
        "from lib.moves import pick",
        "from lib import moves\npick = moves.pick",
        "import lib.moves\npick = lib.moves.pick",
        "import lib.moves as m\npick = m.pick",
    ],
)
def test_a_package_beside_the_solver_travels_with_it_and_is_watched(tmp_path, importing, marker):
    path = job(tmp_path, f"{importing}\ndef solve(graph, seed): return pick()")
    for size in (2, 3):
        (tmp_path / "lib/deep").mkdir(parents=True)
        write(tmp_path / marker, "")
        write(tmp_path / "lib/moves.py", "from .deep import size\npick = lambda: range(size.K)")
        write(tmp_path / "lib/deep/size.py", f"K = {size}")
        assert run_without(tmp_path / "lib", path).made == 2
        assert rows(tmp_path / "o/table.csv")[0]["Max"] == str(size)


def test_a_package_may_use_a_star_import_its_data_and_files_for_another_python(tmp_path):
    (tmp_path / "lib").mkdir()
    opening = """
        from importlib.resources import files
        __all__ = ["size", "EXTRA"]
        EXTRA = int(files(__package__).joinpath("extra.txt").read_text())
        if EXTRA < 0:
            from . import old
    """
    write(tmp_path / "lib/__init__.py", opening)
    write(tmp_path / "lib/extra.txt", "1")
    write(tmp_path / "lib/old.py", 'print "x"')
    path = job(tmp_path, "from lib import *\ndef solve(graph, seed): return range(size.K + EXTRA)")
    for size in ("1", "1 + 1"):
        write(tmp_path / "lib/size.py", f"K = {size}")
        assert run(path, tmp_path / "o").made == 2
    assert rows(tmp_path / "o/table.csv")[0]["Min"] == "3"


@pytest.mark.slow
def test_numbas_cache_of_a_helper_survives_an_edit_to_the_solver(tmp_path):
    helper = "import numba, numpy as np\n@numba.njit(cache=True)\ndef first(k): return np.arange(k)"
    write(tmp_path / "helper.py", helper)
    for size in "23":
        path = job(tmp_path, f"import helper\ndef solve(graph, seed): return helper.first({size})")
        cli(path, "--scheduler", "serial", "--out", tmp_path / "o")
        assert rows(tmp_path / "o/table.csv")[0]["Min"] == size


def test_a_loaded_job_keeps_its_files_when_the_working_folder_changes(tmp_path, monkeypatch):
    for name, clique in (("a", [0, 1]), ("b", [0])):
        (tmp_path / name).mkdir()
        write(tmp_path / name / "mine.py", f"def solve(graph, seed): return {clique}")
        write(tmp_path / name / "g.txt", f"{name}1 {name}2\n")
    monkeypatch.chdir(tmp_path / "a")
    loaded = mcde_batch.load_job({"runs": 1, "algorithm": "mine.py:solve", "graphs": ["g.txt"]})
    monkeypatch.chdir(tmp_path / "b")
    assert mcde_batch.load_results(run(loaded, "o"))[0].clique == ("a1", "a2")


@pytest.mark.needs("posix", "it makes a symbolic link")
def test_beside_a_clone_the_solver_gets_the_running_mcde_batch_and_not_a_copy(tmp_path):
    (tmp_path / "mcde_batch").symlink_to(mcde_batch.__path__[0])
    code = """
        from mcde_batch.graphs.graph import Graph
        def solve(graph, seed): return range(1 + isinstance(graph, Graph))
    """
    assert mcde_batch.solve("chain2_2_1", f"{write(tmp_path / 'mine.py', code)}:solve").size == 2


def test_a_solver_may_be_named_after_the_library_that_it_wraps(tmp_path):
    code = "import networkx\ndef solve(graph, seed): return networkx.path_graph(2)"
    solver = write(tmp_path / "networkx.py", code)
    assert mcde_batch.solve("chain2_2_1", f"{solver}:solve").size == 2


def test_an_edit_inside_an_installed_package_never_meets_old_runs_or_old_code(
    tmp_path, monkeypatch, capsys
):
    (package := tmp_path / "site/edited_package").mkdir(parents=True)
    write(package / "__init__.py", "")
    write(package / "main.py", "from .size import K\ndef solve(graph, seed): return range(K)")
    write(package / "size.py", "K = 2")
    monkeypatch.syspath_prepend(package.parent)
    monkeypatch.setenv("PYTHONPATH", str(package.parent))
    path, out = job(tmp_path, "", "edited_package.main:solve"), tmp_path / "o"
    importlib.import_module("edited_package.main")
    assert run(path, out).made == 2
    write(package / "plots.py", "# not imported by the solver")
    assert run(path, out).made == 0

    write(package / "size.py", "K = 1 + 2")
    with pytest.raises(RunError):  # this process still holds K = 2
        run(path, out)
    assert 'another version of the module "edited_package.size"' in capsys.readouterr().err
    cli(path, "--out", out, "--scheduler", "serial")
    assert rows(out / "table.csv")[0]["Min"] == "3"


def test_a_solver_may_compile_itself_with_numba(tmp_path):
    code = """
        import dataclasses, numba, numpy as np
        @dataclasses.dataclass
        class Note:
            text: "str"
        @numba.njit
        def first(count): return np.arange(min(count, len(range(9))))
        def solve(graph, seed): return first(4)
    """
    run(job(tmp_path, code), tmp_path / "o")
    assert rows(tmp_path / "o/table.csv")[0]["NS"] == "2"


def test_a_solver_that_ignores_its_time_limit_is_stopped_and_the_others_go_on(tmp_path):
    code = """
        import re
        from mcde_batch.job.identity import run_seed
        def solve(graph, seed, time_limit):
            print("chatter")
            if seed == run_seed(0, 0):
                re.match("(a*)*b", "a" * 99)  # holds the GIL
            return [0] if time_limit == 0.2 else []
    """
    done = cli(job(tmp_path, code, more="time_limit: 0.2"), "--out", tmp_path / "o", expect=1)
    assert "ran past its time_limit of 0.2 s" in done.stderr
    assert "chatter" not in done.stdout
    assert [record["run"] for record in journal(tmp_path / "o")] == [1]


@pytest.mark.slow
def test_dry_run_report_and_diff_never_import_the_solver(tmp_path, monkeypatch):
    mark, out = tmp_path / "imported", tmp_path / "o"
    (tmp_path / "package").mkdir()
    write(tmp_path / "package/__init__.py", f"open({str(mark)!r}, 'w')")
    code = f"open({str(mark)!r}, 'w')\ndef solve(graph, seed): return [0]"
    write(tmp_path / "package/inner.py", code)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    path = job(tmp_path, code, "[mine.py:solve, package.inner:solve]")
    cli(path, "--out", out, "--dry-run")
    assert not mark.exists()
    cli(path, "--out", out, "--scheduler", "serial")
    mark.unlink()
    cli("report", out)
    cli("diff", out, out)
    assert not mark.exists()


@pytest.mark.parametrize(
    ("code", "reference", "message"),
    [
        ("def solve(:", "mine.py:solve", "mine.py:1: not valid Python"),
        ("def other(): pass", "mine.py:solve", 'no function "solve"'),
        ("", "absent.py:solve", "cannot read the solver"),
        ("", "absent.module:solve", 'no installed module "absent.module"'),
        ("", "mine.py", "expected FILE.py:NAME"),
    ],
)
def test_a_bad_reference_is_refused_before_any_work(tmp_path, code, reference, message):
    with pytest.raises(InputError, match=f"job.yaml:2: .*{message}"):
        mcde_batch.load_job(job(tmp_path, code, f"{{python: {reference}}}"))


def test_the_shipped_example_finds_maximum_cliques(tmp_path):
    for name in ("replicator.py", "replicator.yaml"):
        shutil.copy(ROOT / "jobs" / name, tmp_path)
    run(tmp_path / "replicator.yaml", tmp_path / "o")
    last = rows(tmp_path / "o/table.csv")[-1]
    assert (last["Algorithm"], last["Max"]) == ("replicator", "20")


def traced(tmp_path, more):
    code = f"def solve(graph, seed): return dict(answer=[0, 1, 2, 3], {more})"
    return mcde_batch.solve("chain2_2_1", f"{write(tmp_path / 'mine.py', code)}:solve")


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ("evaluations=50", [(50, 4)]),
        ("evaluations=50, trace=[(1, 2), (5, 2), (6, 1), (9, 4)]", [(1, 2), (9, 4)]),
        ("evaluations=50, trace=[[1, 2]]", [(1, 2), (50, 4)]),
        ("trace=zip((1, 9), (2, 4))", [(1, 2), (9, 4)]),
        ("trace=[(None, 0, 3)]", [(None, 3), (None, 4)]),
    ],
)
def test_a_solver_may_return_a_trace(tmp_path, more, expected):
    assert [(work, size) for work, _, size in traced(tmp_path, more).trace] == expected


def test_a_trace_keeps_its_own_times(tmp_path):
    assert traced(tmp_path, "trace=[(1, 0, 2), (2, 1e-6, 4)]").trace == ((1, 0, 2), (2, 1e-6, 4))


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("trace=[(1, 5)]", "a clique of 5, and the answer only 4"),
        ("trace=[(9, 2), (1, 4)]", "must not fall"),
        ("evaluations=5, trace=[(9, 4)]", 'nor pass "evaluations"'),
        ("trace=[(1, 2)]", "up to the size of the answer"),
        ("trace=[(1, 0.375)]", "whole numbers"),
        ("trace=[(1, 1.7e9, 4)]", "count from the call"),
        ("trace=[2, 3, 4]", "expected a list of"),
        ("traces=[]", 'may have "evaluations", "trace" and "optimal"'),
    ],
)
def test_a_trace_that_cannot_be_true_fails_the_run(tmp_path, more, message):
    with pytest.raises(RunError, match=message):
        traced(tmp_path, more)


def test_a_long_trace_is_thinned_evenly(tmp_path):
    code = """
        def solve(graph, seed):
            return {"answer": range(100), "trace": [(size, size) for size in range(1, 101)]}
    """
    solver = f"{write(tmp_path / 'mine.py', code)}:solve"
    sizes = [size for _, _, size in mcde_batch.solve("chain50_50", solver).trace]
    assert (len(sizes), sizes[0], sizes[-3:]) == (24, 1, [98, 99, 100])
    assert max(after - before for before, after in pairwise(sizes)) == 6


@pytest.mark.parametrize("name", ["de", "memetic"])
def test_a_solver_may_have_the_name_of_a_built_in_one(tmp_path, name):
    write(tmp_path / f"{name}.py", "def solve(graph, seed): return [0, 1]")
    done = cli("solve", "myciel3", "--algorithm", f"{name}.py:solve", cwd=tmp_path)
    assert done.stdout.splitlines()[-1].startswith(f"{name}, seed 0 in ")


def test_keys_are_those_of_the_first_release(tmp_path):
    """These were recorded with it. If they change, users' stored runs are made again."""
    write(tmp_path / "helper.py", "K = 1\n")
    solver = write(tmp_path / "mine.py", "import helper\ndef solve(graph, seed, **p): return [0]\n")
    given = {"a": [1, 2.5, None], "b": {"c": True, "d": "text"}, "evaluations": 9}
    keys = [mcde_batch.solve("myciel3", f"{solver}:solve", **p).key for p in ({}, given)]
    assert keys == ["c1f43a101f7f9cac82b2c6de", "b8a5b603ace98b1de8652bb6"]
