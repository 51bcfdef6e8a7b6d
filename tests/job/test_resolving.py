"""Budgets, limits and dependencies, from a job's keys to the parameters of each run."""

import re

import jsonschema
import pytest
import yaml
from support import ROOT, journal, rows, run, write

import mcde_batch
from mcde_batch import InputError
from mcde_batch.job.plan import make_plan
from mcde_batch.solvers.contract import NO_LIMIT

ECHO = """
    def solve(graph, seed, **params):
        return {"answer": [0], "evaluations": len(params)}
    def climb(problem, seed):
        while True:
            problem([1.0] * problem.dimension)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "echo.py", ECHO)


def cells(text):
    return list(make_plan(mcde_batch.load_job(yaml.safe_load(text))).cells)


def budgets(text):
    return [tuple(getattr(c.parameters, key) for key in c.parameters.budgets) for c in cells(text)]


@pytest.mark.parametrize(
    ("formula", "value"),
    [("1e4*V", 250_000), ("V * 3", 75), ("0.1*V^2", 63), ("2*V**2*E", 200_000), ("E", 160)],
)
def test_a_formula_gives_the_runs_of_its_value(formula, value):
    job = "{{evaluations: '{}', graphs: [queen5_5]}}"
    assert cells(job.format(formula))[0].key == cells(job.format(value))[0].key


def test_the_nearest_budget_wins_whether_number_or_formula():
    assert budgets("""
        evaluations: 100*V
        algorithms: [de, {name: jde, evaluations: 7000}, {name: memetic, steps: 2*E}]
        graphs:
          - queen5_5
          - {name: myciel3, params: {evaluations: 500, steps: 9}}
          - {name: myciel4, params: {evaluations: 10*V}}
    """) == [
        (2500, None),
        (7000, None),
        (320,),
        *[(500, None)] * 2,
        (9,),
        *[(230, None)] * 2,
        (142,),
    ]


def test_solve_takes_a_formula_too():
    assert mcde_batch.solve("queen5_5", "de", evaluations="40*V").evaluations == 1000


def test_budget_time_lifts_only_the_limits_that_the_job_does_not_state():
    assert budgets("""
        time_limit: 1
        budget: time
        algorithms:
          - de
          - {name: jde, ng: 5}
          - memetic
          - {name: memetic, steps: 50}
          - {optimiser: "echo.py:climb"}
          - {name: shade, budget: work}
        graphs: [queen5_5]
    """) == [(NO_LIMIT, None), (None, 5), (NO_LIMIT,), (50,), (NO_LIMIT,), (None, 1000)]


def test_under_budget_time_every_run_lasts_its_graphs_limit_and_the_budgets_are_equal(tmp_path):
    algorithms = ["de", {"name": "memetic", "prove": False}, {"optimiser": "echo.py:climb"}]
    graphs = ["myciel3", {"name": "myciel4", "time_limit": 0.5}]
    job = {"runs": 1, "time_limit": 0.3, "budget": "time", "algorithms": algorithms}
    out = run(job | {"graphs": graphs}, tmp_path / "o").folder
    limits = {"myciel3": 0.3, "myciel4": 0.5}
    assert all(record["seconds"] >= limits[record["graph"]] for record in journal(out))
    assert "the same budget: 0.3, 0.5 s a run" in (out / "comparison.md").read_text("utf-8")


def test_a_population_that_cannot_shrink_is_remarked():
    (cell,) = cells("{time_limit: 1, budget: time, algorithm: lshade, graphs: [myciel3]}")
    assert "keeps its first size" in cell.parameters.cautions()[0]


def test_an_entrys_runs_cap_the_jobs_the_graphs_and_the_flags(tmp_path):
    algorithms = ["echo.py:solve", {"python": "echo.py:solve", "label": "few", "runs": 2}]
    job = {
        "runs": 3,
        "algorithms": algorithms,
        "graphs": ["myciel3", {"name": "myciel4", "runs": 1}],
    }
    for flag, expected in ((None, "3211"), (5, "5252")):
        out = run(job, tmp_path / str(flag), runs=flag).folder
        assert "".join(row["Runs"] for row in rows(out / "table.csv")) == expected
    assert mcde_batch.verify(job, tmp_path / "None").notes == ()


def test_no_new_key_captures_a_solvers_parameter():
    names = ["runs", "budget", "on_limit", "output", "stdin", "depends_on", "evaluations"]
    given = dict.fromkeys(names, "2*V")
    assert mcde_batch.solve("myciel3", "echo.py:solve", **given).evaluations == len(names)
    (cell,) = cells(
        str({"algorithm": {"python": "echo.py:solve", "params": given}, "graphs": ["myciel3"]})
    )
    assert cell.parameters.params == given


@pytest.mark.parametrize("kind", [{"python": "echo.py:solve"}, {"optimiser": "echo.py:climb"}])
def test_an_edit_to_a_dependency_makes_the_runs_again_and_says_why(tmp_path, capsys, kind):
    write(tmp_path / "a.cfg", "1")
    entry = kind | {"depends_on": "a.cfg"}
    job = mcde_batch.load_job(
        {"runs": 2, "evaluations": 9, "algorithm": entry, "graphs": ["myciel3"]}
    )
    assert [run(job, "o").made, run(job, "o").made] == [2, 0]
    write(tmp_path / "a.cfg", "22")
    assert run(job, "o", quiet=False).made == 2
    assert "not reused: a.cfg changed" in capsys.readouterr().err


def test_folders_of_graphs_with_their_own_limits_merge(tmp_path):
    graphs = ["myciel3", {"name": "myciel4", "time_limit": 7}]
    job = {"runs": 1, "time_limit": 5, "algorithm": "echo.py:solve", "graphs": graphs}
    parts = [run(job, tmp_path / name, only=name) for name in ("myciel3", "myciel4")]
    assert mcde_batch.merge(parts, out=tmp_path / "all").runs == 2


def test_a_family_has_every_combination_in_groups_of_seeds():
    found = cells("""
        graphs:
          - gnp: {n: [9, 12], p: [0.5, 0.9], seed: 4, seeds: 2}
          - gnp: {n: 9, p: 0.5, planted: 4, seeds: [7, 1]}
            group: mine
    """)
    labels = [cell.instance.label for cell in found]
    assert labels[:3] == ["gnp9_0.5_seed4", "gnp9_0.5_seed5", "gnp9_0.9_seed4"]
    assert labels[8:] == ["gnp9_0.5_planted4_seed7", "gnp9_0.5_planted4_seed1"]
    groups = ["gnp9_0.5", "gnp9_0.9", "gnp12_0.5", "gnp12_0.9", "mine"]
    assert [cell.instance.entry.group for cell in found[::2]] == groups


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("evaluations: 1e4*n", "such as 1e5 or 1e4*V"),
        ("evaluations: 1.000*V", "such as 1e5 or 1e4*V"),
        ("algorithm: {name: memetic, steps: V+1}", "such as 1e8 or 1e4*V"),
        ("algorithm: {name: memetic, steps: 1e15*V}", "gives more than a run may have"),
        ("algorithm: {name: de-plus, evaluations: V}", "and the budget is 11"),
        ("algorithm: {name: de, budget: time}", "set `time_limit`"),
        ("on_limit: skip", "expected fail, or count"),
        ("algorithm: {name: de, runs: 0}", "the most runs"),
        ("algorithm: {name: de, depends_on: echo.py}", "de is built in"),
        ("algorithm: {python: 'echo.py:solve', depends_on: [no.cfg]}", 'no file "no.cfg"'),
        ("algorithm: {python: 'echo.py:solve', stdin: '{graph}'}", "is for a `command`"),
        ("quoted: [none.csv]", "cannot read the quoted figures"),
        ("  - {name: myciel4, time_limit: null}", "found nothing"),
        ("  - gnp: {n: [], p: 0.5}", "or a list of them"),
        ("  - gnp: {n: 5, p: 0.5, seed: 1, seeds: [2]}", "not both"),
        ("  - gnp: {n: [5, 6], p: 0.5, seeds: 1e5}", "200,000 graphs"),
    ],
)
def test_a_fault_is_refused_at_its_line_before_any_run(tmp_path, line, message):
    job = write(tmp_path / "job.yaml", f"graphs:\n  - myciel3\n{line}\n")
    with pytest.raises(InputError, match=rf"job\.yaml:3: .*{re.escape(message)}"):
        run(job, tmp_path / "o")
    assert not (tmp_path / "o").exists()


def test_the_editors_schema_takes_the_jobs_of_the_manual():
    schema = yaml.safe_load((ROOT / "jobs/job.schema.json").read_text("utf-8"))
    pages = ((ROOT / "docs" / name).read_text("utf-8") for name in ("paper-study.md", "tables.md"))
    jobs = [job for page in pages for job in re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)]
    for job in [*jobs, "algorithm: {name: memetic, steps: 1e4*V}"]:
        jsonschema.validate(yaml.safe_load(job), schema)
