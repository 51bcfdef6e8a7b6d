"""Real optimisers on the counted problem."""

import json
import shutil
import textwrap

import pytest
from support import ROOT, cli, journal, rows, run, tables, write

import mcde_batch
from mcde_batch import InputError, RunError
from mcde_batch.results.manifest import read_manifest

RIVALS = ROOT / "jobs/rivals.py"
RANDOM_SEARCH = """
    import numpy as np
    def search(problem, seed, rows=1):
        np.random.seed(seed)
        while True:
            try:
                problem(np.random.randn(rows, problem.dimension))
            except Exception:
                pass
"""
PYMOO = """
    from pymoo.algorithms.soo.nonconvex.pso import PSO
    from pymoo.optimize import minimize
    from pymoo.problems.functional import FunctionalProblem
    def search(problem, seed):
        wrapped = FunctionalProblem(problem.dimension, problem, xl=0.0, xu=1.0)
        minimize(wrapped, PSO(), ("n_gen", 10**6), seed=seed, save_history=True)
"""


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "mine.py", RANDOM_SEARCH)


def solve(reference="mine.py:search", graph="queen5_5", **options):
    return mcde_batch.solve(graph, {"optimiser": reference}, **options)


def untimed(record):
    trace = [(work, size) for work, _, size in record.trace]
    return record.clique, record.objective, record.evaluations, trace, record.objective_trace


@pytest.mark.parametrize(
    ("reference", "params"),
    [
        (f"{RIVALS}:scipy_de", {"popsize": 2}),
        (f"{RIVALS}:scipy_de", {"popsize": 2, "vectorized": True, "updating": "deferred"}),
        pytest.param(f"{RIVALS}:cma_es", {}, marks=pytest.mark.slow),
        pytest.param("swarm.py:search", {}, marks=pytest.mark.slow),
    ],
    ids=["scipy", "scipy-vectorized", "cma", "pymoo"],
)
def test_a_library_spends_exactly_the_budget_and_repeats_on_both_backends(
    tmp_path, reference, params
):
    write(tmp_path / "swarm.py", PYMOO)
    first, again, other = (
        solve(reference, evaluations=1003, params=params, seed=seed, backend=backend)
        for seed, backend in ((2**40, "numba"), (2**40, "numpy"), (2**41, "numba"))
    )
    assert untimed(first) == untimed(again) != untimed(other)
    assert first.evaluations == 1003
    values = [value for _, value in first.objective_trace]
    assert values == sorted(values)
    assert values[0] + 0.02 < values[-1] == pytest.approx(first.objective)


@pytest.mark.parametrize("name", ["scipy_de", pytest.param("cma_es", marks=pytest.mark.slow)])
def test_a_shipped_rival_that_converges_starts_again(name):
    record = solve(f"{RIVALS}:{name}", mcde_batch.read_graph([[0, 1], [1, 0]]), evaluations=3000)
    assert (record.evaluations, record.size) == (3000, 2)


def test_the_budget_comes_from_the_job_the_entry_a_sweep_or_the_graph(tmp_path):
    job = """
        runs: 1
        evaluations: 1e2
        algorithms:
          - {optimiser: mine.py:search, label: job}
          - {optimizer: mine.py:search, label: entry, evaluations: 7, params: {rows: 5}}
        graphs: [myciel3, {family: myciel4, params: {evaluations: 9, rows: 2}}]
    """
    made = run(write(tmp_path / "job.yaml", job), "o")
    assert [record.evaluations for record in mcde_batch.load_results(made)] == [100, 7, 9, 9]
    graphs = read_manifest(tmp_path / "o").tables[0].graphs
    facts = [(row.budget, row.unit) for graph in graphs for row in graph.rows]
    assert facts == [(budget, "evaluations") for budget in (100, 7, 9, 9)]

    entry = {"optimiser": "mine.py:search", "sweep": {"evaluations": [3, 100]}}
    loaded = mcde_batch.load_job({"runs": 1, "algorithm": entry, "graphs": ["myciel3"]})
    assert run(loaded, "o").made == 1
    labels = [row["Algorithm"] for row in rows(tmp_path / "o/table.csv")]
    assert labels == ["search evaluations=3", "search evaluations=100"]


def test_in_a_python_entry_evaluations_stays_the_functions_own(tmp_path):
    write(tmp_path / "own.py", "def solve(graph, seed, evaluations=1): return range(evaluations)")
    entries = ["own.py:solve", {"python": "own.py:solve", "params": {"evaluations": 2}}]
    made = run({"runs": 1, "evaluations": 3, "algorithms": entries, "graphs": ["queen5_5"]}, "o")
    assert [record.size for record in mcde_batch.load_results(made)] == [1, 2]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("", "needs a budget; set `evaluations`"),
        (", evaluations: 0", "the budget of each run"),
        (", evaluation: 9", 'did you mean "evaluations"'),
        (", evaluations: 9, rows: 2", "go under `params`"),
        (", evaluations: 9, params: {evaluations: 8}", "duplicate key"),
        (", evaluations: 9, optimizer: mine.py:search", "not both"),
    ],
)
def test_a_bad_entry_is_refused_once_and_before_any_work(tmp_path, more, message):
    text = f"graphs: [myciel3, myciel4]\nalgorithm: {{optimiser: mine.py:search{more}}}"
    with pytest.raises(InputError, match=f"job.yaml:2: .*{message}") as caught:
        run(write(tmp_path / "job.yaml", text), "o")
    assert "\n" not in str(caught.value)
    assert not (tmp_path / "o").exists()


def test_a_target_ends_the_run_when_the_objective_guarantees_it():
    whole, stopped = (solve(evaluations=500, target=target) for target in (None, 3))
    assert stopped.evaluations == next(work for work, _, size in whole.trace if size >= 3) < 500


@pytest.mark.slow
def test_a_time_limit_ends_the_run_with_its_best_so_far():
    record = solve(evaluations=10**12, time_limit=0.2)
    assert record.seconds >= 0.2
    assert 0 < record.evaluations < 10**12


def test_what_it_returns_is_ignored_and_it_may_stop_early(tmp_path):
    code = """
        def search(problem, seed):
            assert problem.bounds == [(0.0, 1.0)] * problem.graph.vertices
            problem([0] * 23 + [1, 1])
            assert (problem.evaluations, problem.budget) == (1, 9)
            return [0, 1, 2, 3, 4]
    """
    write(tmp_path / "mine.py", code)
    record = solve(evaluations=9)
    assert (record.evaluations, record.objective) == (1, 0.25)
    assert {24, 25} < set(record.clique)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("pass", r"returned without calling problem\(x\)"),
        ("problem([1] * 25); 1 / 0", r"ZeroDivisionError.*mine.py:2"),
        ("problem([1, 2])", r"expected 25 numbers.*mine.py:2"),
        ("problem.adjacency()", "write problem.graph.adjacency"),
        ("import pickle; pickle.dumps(problem)", "use one worker in the optimiser"),
    ],
)
def test_a_fault_in_the_optimiser_fails_the_run(tmp_path, body, message):
    write(tmp_path / "mine.py", f"def search(problem, seed):\n    {body}")
    with pytest.raises(RunError, match=message):
        solve(evaluations=9)


def test_a_library_may_wrap_the_end_of_the_run_in_its_own_exception(tmp_path):
    code = """
        def search(problem, seed):
            try:
                problem([[1] * 25] * 10)
            except BaseException as error:
                raise RuntimeError("the objective failed") from error
    """
    write(tmp_path / "mine.py", code)
    assert solve(evaluations=9).evaluations == 9


@pytest.mark.slow
def test_solve_replays_a_run_of_a_job(tmp_path):
    entry = {"optimiser": "mine.py:search", "evaluations": 50}
    run({"runs": 1, "algorithm": entry, "graphs": ["queen6_6"]}, "o")
    (stored,) = journal(tmp_path / "o")
    flags = ["--optimizer", "mine.py:search", "--set", "evaluations=50", "--seed", stored["seed"]]
    again = json.loads(cli("solve", "queen6_6", *flags, "--json").stdout)
    for key in ("key", "clique", "objective", "objective_trace"):
        assert again[key] == stored[key]
    assert "50 evaluations" in cli("solve", "queen6_6", *flags).stdout
    by_keyword = mcde_batch.solve("queen6_6", optimiser="mine.py:search", evaluations=50)
    assert by_keyword.key == stored["key"]


@pytest.mark.slow
def test_every_scheduler_gives_the_same_runs_even_with_numpys_global_seed(tmp_path):
    from distributed import Client, LocalCluster

    shutil.copy(RIVALS, tmp_path)
    entries = [{"optimiser": "mine.py:search"}, {"optimiser": "rivals.py:scipy_de"}]
    job = {"runs": 6, "evaluations": 4000, "algorithms": entries, "graphs": ["queen6_6"]}
    run(job, "serial")
    run(job, "local", scheduler="local", workers=2)
    loopback = dict.fromkeys(("dashboard_address", "worker_dashboard_address"), "127.0.0.1:0")
    with (
        LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", **loopback) as cluster,
        Client(cluster) as client,
    ):
        mcde_batch.run(job, client, "threads", quiet=True)
    expected = list(map(untimed, mcde_batch.load_results("serial")))
    for name in ("local", "threads"):
        assert list(map(untimed, mcde_batch.load_results(name))) == expected
        assert tables(tmp_path / name) == tables(tmp_path / "serial")


VECTORISED = """
    from scipy.optimize import differential_evolution
    def search(problem, seed, popsize, function):
        options = {"vectorized": True, "updating": "deferred", "tol": 0, "popsize": popsize}
        objective = eval(function, {"problem": problem})
        differential_evolution(objective, problem.bounds, seed=seed, **options)
"""


@pytest.mark.parametrize("popsize", [1, 2])
def test_scipys_columns_are_refused_with_the_advice_to_transpose(tmp_path, popsize):
    entry = {"optimiser": f"{write(tmp_path / 'mine.py', VECTORISED)}:search"}

    def solve(function):
        given = {"evaluations": 500, "popsize": popsize, "function": function}
        return mcde_batch.solve("queen5_5", entry, **given)

    for wrong in ("problem", "lambda x: problem(x.clip(0))", "lambda x: problem(x.copy() * 2)"):
        with pytest.raises(RunError, match=r"stopped search: problem.*pass its transpose, x\.T"):
            solve(wrong)
    for right in ("x.T", "x.copy().T", "x[::-1].copy().T"):
        assert solve(f"lambda x: problem({right})").evaluations == 500


def test_scipys_columns_are_noticed_after_a_first_population_that_is_symmetric(tmp_path):
    code = "import numpy" + textwrap.dedent(VECTORISED).replace(
        '"tol": 0', '"tol": 0, "init": numpy.eye(25) + 0.2'
    )
    entry = {"optimiser": f"{write(tmp_path / 'mine.py', code)}:search"}
    with pytest.raises(RunError, match="pass its transpose"):
        mcde_batch.solve("queen5_5", entry, evaluations=5000, popsize=1, function="problem")


def test_a_square_matrix_of_ones_own_is_read_by_rows_however_it_is_stored(tmp_path):
    code = """
        import numpy as np
        from scipy.optimize import minimize_scalar
        def search(problem, seed):
            columns = np.zeros((25, 25))
            columns[:5, 0] = 1
            def cost(x):
                assert problem(columns.T)[0] == -0.4
                return 0.0
            minimize_scalar(cost, bounds=(0, 1), options={"maxiter": 2})
    """
    entry = {"optimiser": f"{write(tmp_path / 'mine.py', code)}:search"}
    assert mcde_batch.solve("queen5_5", entry, evaluations=99).size == 5
