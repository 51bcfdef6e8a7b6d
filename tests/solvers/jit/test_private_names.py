"""The next Numba: this one, with each private name that we use spelt differently in turn."""

import ast
import json
import os
import subprocess
import sys
import tomllib

import pytest
from renaming import with_names_changed
from support import ROOT, cli, journal, run, write

from mcde_batch.solvers.jit.private_names import NEWEST_NUMBA, OLDEST_NUMBA

pytestmark = pytest.mark.needs("linux", "it edits Numba's shared libraries")

OF_THE_CACHE = """CompileResultCacheImpl FunctionCache rtsys _impl_class _load_overload
    load_overload save_overload rebuild _cache""".split()  # noqa: SIM905
OF_LINKING = """JITCodeLibrary Compiler _optimize_functions _optimize_final_module _data_layout
    _codegen _linking_libraries _finalized _final_module _tm set_env enable_object_caching
    compile_extra define_pipelines targetctx get_call_template no_cpython_wrapper
    no_cfunc_wrapper _nrt""".split()  # noqa: SIM905
HARMLESS = ["_numba_type_"]
ESSENTIAL = ["AttributeTemplate", "generic_resolve"]

# A kernel with each thing that the cores use: a bundle, lanes, a routine and a step.
SAMPLE = """
    import json, typing, numpy
    from mcde_batch.solvers.jit.cache_folder import troubles
    from mcde_batch.solvers.jit.compiling import kernel, routine, step
    from mcde_batch.solvers.jit.lanes import load, total
    from mcde_batch.solvers.jit.spans import Bundle

    class Arrays(typing.NamedTuple):
        values: numpy.ndarray

    @step
    def doubled(lanes):
        return lanes + lanes

    @routine
    def sum_of(arrays, k):
        print("run", k)
        return total(doubled(load(arrays.values, k)))

    @kernel
    def top(arrays):
        return sum_of(arrays, 0) + sum_of(arrays, 1)

    answer = top(Bundle(Arrays(numpy.arange(32, dtype=numpy.int32))))
    print(json.dumps([answer, troubles, bool(top.stats.cache_hits)]))
"""
JOB = """
    runs: 2
    evaluations: 3000
    algorithms: [de, de-plus, memetic]
    graphs: [queen5_5, gnp40_0.6]
"""


def next_numba(names, folder):
    return with_names_changed("numba", names, folder) | {"NUMBA_CACHE_DIR": str(folder / "cache")}


def sample(folder, environment):
    """Return the sample's answer, its notes, and whether it came from the cache."""
    script = folder / "sample.py"
    command = [sys.executable, script if script.exists() else write(script, SAMPLE)]
    printed = subprocess.check_output(command, env=environment, text=True, timeout=120)
    *lines, last = printed.splitlines()
    assert lines == ["run 0", "run 1"]
    return json.loads(last)


@pytest.mark.slow
@pytest.mark.parametrize("name", OF_THE_CACHE + OF_LINKING + HARMLESS)
def test_without_a_name_that_only_saves_time_there_is_one_note(tmp_path, name):
    answer, notes, _ = sample(tmp_path, next_numba([name], tmp_path))
    assert answer == 2 * sum(range(32))
    assert ["starting takes longer" in note for note in notes] == [True] * (name not in HARMLESS)


def test_without_our_cache_numbas_own_keeps_the_kernels(tmp_path):
    environment = next_numba(["_cache"], tmp_path)
    assert [sample(tmp_path, environment)[2] for _ in range(2)] == [False, True]


@pytest.mark.slow
def test_without_any_shortcut_a_job_has_the_same_bits_and_one_note(tmp_path):
    def exact(folder):
        fields = ("key", "seed", "clique", "objective", "evaluations")
        return sorted([record[field] for field in fields] for record in journal(folder))

    job = write(tmp_path / "job.yaml", JOB)
    environment = next_numba(OF_THE_CACHE + OF_LINKING + HARMLESS, tmp_path)
    said = cli(job, "--out", tmp_path / "a", "--workers", 2, env=environment, timeout=600).stderr
    assert said.count("starting takes longer") == 1
    run(job, tmp_path / "b")
    assert exact(tmp_path / "a") == exact(tmp_path / "b") != []


@pytest.mark.slow
@pytest.mark.parametrize("name", ESSENTIAL)
def test_without_an_essential_name_the_error_gives_the_versions_that_work(tmp_path, name):
    options = {"env": next_numba([name], tmp_path), "cwd": tmp_path}
    write(tmp_path / "job.yaml", "runs: 1\nalgorithm: {ng: 5}\ngraphs: [myciel3]")
    for arguments in (["solve", "queen5_5"], ["job.yaml", "--workers", 1]):
        said = cli(*arguments, expect=2, **options).stderr
        assert f"Numba {OLDEST_NUMBA} to {NEWEST_NUMBA} are known to work" in said
        assert "Traceback" not in said
    assert "--backend numpy" in said
    cli("job.yaml", "--backend", "numpy", **options)


@pytest.mark.slow
def test_a_users_solver_that_needs_a_kernel_meets_that_error_once(tmp_path):
    write(tmp_path / "mine.py", "def solve(graph, seed): return [1 / 11] * 11")
    write(tmp_path / "job.yaml", "runs: 3\nalgorithm: mine.py:solve\ngraphs: [myciel3]")
    options = {"env": next_numba(ESSENTIAL, tmp_path), "cwd": tmp_path}
    said = cli("job.yaml", "--scheduler", "serial", expect=1, **options).stderr
    assert said.count("are known to work") == 1
    assert "the part of mcde-batch that your solver calls" in said


@pytest.mark.slow
def test_a_cache_method_with_other_parameters_is_not_taken_for_damage(tmp_path):
    change = """
        from numba.core.caching import Cache
        load = Cache._load_overload
        Cache._load_overload = lambda self, signature, context, new: load(self, signature, context)
        Cache.load_overload = load
    """
    write(tmp_path / "sitecustomize.py", change)
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path)}
    (note,) = sample(tmp_path, environment)[1]
    assert "starting takes longer" in note


def test_the_lists_above_have_every_private_name_that_is_imported_or_underscored():
    used = set()
    for path in (ROOT / "mcde_batch").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith(("numba.c", "numba._")):
                used.update(alias.name for alias in node.names)
            elif isinstance(node, ast.Attribute) and path.parent.name == "jit":
                used.update([node.attr] if node.attr[0] == "_" != node.attr[1] else [])
    ours = {"_fields", "_table"}
    assert used - {*OF_THE_CACHE, *OF_LINKING, *HARMLESS, *ESSENTIAL} == ours


@pytest.mark.slow
def test_the_cores_pass_their_tests_at_the_lowest_declared_versions(tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert f"numba>={OLDEST_NUMBA}" in project["dependencies"]
    lowest = [line.replace(">=", "==") for line in project["dependencies"]]
    python = tmp_path / "venv/bin/python"
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    install = [python, "-m", "pip", "install", "--quiet", "--no-compile", "--only-binary", ":all:"]
    subprocess.run([*install, *lowest, "pytest", "pytest-xdist", "hypothesis"], check=True)
    cores = [f"tests/solvers/{part}" for part in ("de", "exact", "memetic", "simplex")]
    others = ["tests/solvers/jit/test_linking.py", "tests/test_paper.py"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(ROOT)}
    command = [python, "-m", "pytest", "-q", "-p", "no:cacheprovider", "-m", "not slow"]
    subprocess.run([*command, *cores, *others], cwd=ROOT, env=environment, check=True)
