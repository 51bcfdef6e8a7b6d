"""Captions say how the runs really ended, and which figures can be compared."""

import sys
from dataclasses import replace

import pytest
from report.studies import outcome, section, study
from support import ROOT, cli, rows, run, write

from mcde_batch.graphs.omega import Omega
from mcde_batch.report.formats import FORMATS
from mcde_batch.report.statistics.inference import format_p, sign_test
from mcde_batch.report.tables.budgets import budget_text
from mcde_batch.report.tables.comparison import comparison_tables
from mcde_batch.report.tables.layouts import make_table

SIZES = [7, 6, 6, 6]
QUITTER = """
    def quits(problem, seed):
        for _ in range(144):
            problem([1.0] * problem.dimension)
"""


def changed(one, row=(), **record):
    records = tuple(replace(each, **record) for each in one.records)
    return replace(one, row=replace(one.row, **dict(row)), records=records)


def users(label="mine", kind="optimiser", row=(), **record):
    return changed(outcome("g", label, SIZES), {"name": kind, **dict(row)}, **record)


def printed(*outcomes, columns=(), layout="wide"):
    """The table with all that is said of it, under it or in comparison.md."""
    table = make_table(section(*outcomes, layout=layout), columns)
    return FORMATS["md"](table) + " ".join(table.details)


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_every_file_says_how_much_an_optimiser_that_quit_had_spent(tmp_path, layout):
    entry = {"optimiser": f"{write(tmp_path / 'mine.py', QUITTER)}:quits"}
    graphs = [{"family": "queen5_5", "published": {"ns": 3}}]
    job = {"runs": 3, "evaluations": 20_000, "algorithms": ["de", entry], "graphs": graphs}
    out = run(job | {"layout": layout}, tmp_path / "o").folder
    names = ["table.md", "table.tex", "comparison.md", "replication.md"]
    if layout == "wide":
        cli("report", out)
        for name in names[:2]:
            assert "but quits stopped early" in (out / name).read_text("utf-8")
        names = [*names[2:], "report.html"]
    for name in names:
        text = (out / name).read_text("utf-8")
        assert "quits in 3 of 3 runs, after 144 of 20,000 evaluations" in text, name
        assert "same budget" not in text


@pytest.mark.parametrize(
    "one",
    [
        users(evaluations=995),
        users(evaluations=144, optimal=True),
        changed(users(evaluations=144, size=7), {"stop_at_omega": True}),
        users(row={"time_limit": 1.0}, evaluations=144),
        users(kind="python", row={"budget": None, "time_limit": 1.05}),
        users(kind="python", row={"budget": None}),
        changed(outcome("g", "de", SIZES), evaluations=900),  # whose budget is an estimate
    ],
)
def test_a_run_that_ended_for_a_good_reason_gets_no_remark(one):
    assert "by themselves" not in printed(one, layout="long")


def test_under_stop_at_omega_only_the_runs_that_missed_it_ended_early():
    one = users(row={"stop_at_omega": True}, evaluations=144)
    assert "mine in 3 of 4 runs, after 144 of 1,000 evaluations" in printed(one)


def test_a_solver_that_leaves_its_time_unused_did_not_have_the_same_budget():
    timed = {"budget": None, "time_limit": 3.0}
    text = printed(
        users("a", "python", timed, seconds=3.0), users("b", "python", timed, seconds=0.012)
    )
    assert "each run had 3 s, but b stopped early" in text and "3 s a run" not in text
    assert "b in 4 of 4 runs, after 0.012 s of 3 s." in text


def test_a_time_limit_that_the_budget_of_work_forestalled_is_not_shown_as_the_runs_time(tmp_path):
    job = {"runs": 2, "time_limit": 300, "evaluations": 3300, "graphs": ["queen5_5"]}
    out = run(job | {"algorithms": ["de", "shade"], "layout": "wide"}, tmp_path).folder
    for name in ("table.md", "comparison.md"):
        text = (out / name).read_text("utf-8")
        assert "300 s a run" not in text and "whichever ended a run first" in text
    assert "shade in 2 of 2 runs, after 3,300 evaluations, which took 0." in text


def test_a_limit_that_only_some_algorithms_have_names_them():
    text = printed(outcome("g", "a", SIZES), outcome("g", "b", SIZES, time_limit=1.0))
    assert "a wall-clock limit of 1 s for b, so" in text
    assert "(1 s a run)" in printed(outcome("g", "b", SIZES, time_limit=1.0))


def test_a_limit_that_only_some_graphs_have_is_not_said_of_all():
    outcomes = outcome("g", "a", SIZES, time_limit=5.0), outcome("h", "a", SIZES)
    assert "a wall-clock limit of 5 s on g, so" in printed(*outcomes, layout="long")
    assert budget_text(outcomes) == "1,000 evaluations or 5 s on 1 of 2 graphs"


@pytest.mark.parametrize(("at", "late"), [(1.7, "0.7 s after the limit of 1 s"), (1.004, None)])
def test_an_answer_after_the_limit_is_remarked_unless_it_is_only_the_runs_end(at, late):
    one = users(row={"time_limit": 1.0}, seconds=1.9, trace=((1, 0.1, 2), (9, at, 6)))
    text = printed(one, layout="long")
    assert f"still counted: mine in 4 of 4 runs, {late}." in text if late else "late" not in text


@pytest.mark.needs("posix", "the program outlives SIGTERM")
def test_a_program_that_answers_late_counts_and_is_remarked_with_its_start(tmp_path):
    code = """
        import signal, time
        signal.signal(signal.SIGTERM, lambda *_: (time.sleep(0.2), print(1, 2, flush=True), exit()))
        time.sleep(60)
    """
    entry = {"command": [sys.executable, "-I", str(write(tmp_path / "slow.py", code))]}
    job = {"runs": 1, "time_limit": 1, "algorithms": [entry, "memetic"], "graphs": ["myciel3"]}
    out = run(job, tmp_path / "o").folder
    assert rows(out / "table.csv")[0]["NS"] == "1"
    cli("report", out)
    for name in ("table.md", "comparison.md", "report.html"):
        text = (out / name).read_text("utf-8")
        assert "slow in 1 of 1 run, 0." in text and " s after the limit of 1 s" in text
        assert "The times of slow include starting a program and its reading of the graph" in text
    assert text.count("include starting a program") >= 4  # under both plots of seconds too
    command = " ".join(f'"{word}"' for word in entry["command"])
    done = cli("solve", "myciel3", "--command", command, "--time-limit", 1)
    assert "s after the time limit of 1 s" in done.stderr


def test_the_start_of_a_program_is_remarked_only_where_times_meet():
    program, built_in = users("p", "command", {"budget": None}), outcome("g", "de", SIZES)
    assert "starting a program" in printed(program, built_in, columns=("Time",))
    assert "starting a program" not in printed(program, built_in, columns=("Mean",))
    assert "starting a program" not in printed(program, columns=("Time",))


def test_times_from_several_machines_or_with_other_stopping_rules_are_no_contest():
    a, b = outcome("g", "a", SIZES), changed(outcome("g", "b", SIZES), seconds=0.5)
    assert "**0.500**" in printed(a, b, columns=("Time",))
    assert "timed on 2 machines" in printed(a, changed(b, host="other"), columns=("Time",))
    text = printed(a, changed(b, {"stop_at_omega": True}), columns=("Time",))
    assert "**0.500**" not in text and "Only b stopped at ω" in text and "No Time is bold" in text


def test_a_smaller_population_is_no_win_in_ert_but_an_earlier_find_is(tmp_path):
    entries = [{"np": 20, "label": "small"}, {"np": 200, "label": "large"}, "de-plus"]
    job = {"runs": 3, "evaluations": 20_000, "layout": "wide", "columns": ["ERT"]}
    out = run(job | {"algorithms": entries, "graphs": ["myciel3", "queen7_7"]}, tmp_path).folder
    text = (out / "table.md").read_text("utf-8")
    at_once, harder = text.splitlines()[2:4]
    assert " 20 " in at_once and "**" not in at_once and harder.split("|")[-2].count("**") == 2
    assert "where the figures can be compared" in text
    assert "favours a small population" in (out / "comparison.md").read_text("utf-8")


def test_no_first_generation_is_bold_in_the_committed_variants():
    assert "**100**" not in (ROOT / "results/variants/variants.md").read_text("utf-8")


def test_ert_is_not_said_to_count_runs():
    text = printed(outcome("g", "a", SIZES, omega=Omega(7, False, "search")), columns=("ERT",))
    assert "it is not proved, and ERT is the work to reach k." in text


def test_figures_that_leave_failed_runs_out_say_so():
    short, whole = outcome("g", "a", SIZES, runs=9), outcome("g", "b", SIZES)
    assert "A run that failed or is missing enters no figure" in printed(short, layout="long")
    summary, *_ = comparison_tables(study(section(short, whole)))
    assert any("incomplete: a row that lacks runs" in note for note in summary.notes)


def test_no_p_is_printed_as_zero():
    assert format_p(sign_test(5000, 0)) == "1e-300"


def test_restarts_that_pass_a_budget_of_generations_are_not_the_same_budget(tmp_path):
    entries = [{"name": "de-plus", "ng": 199}, {"name": "de", "evaluations": 105_600}]
    job = {"runs": 1, "algorithms": entries, "graphs": ["queen5_5"], "columns": ["Evaluations"]}
    out = run(job, tmp_path).folder
    spent, text = (
        int(rows(out / "table.csv")[0]["Evaluations"]),
        (out / "comparison.md").read_text("utf-8"),
    )
    assert f"had 105,600 evaluations (in fact up to {spent:,}), but de-plus spent more" in text


def test_a_clock_that_ends_every_algorithms_runs_is_the_same_budget_and_a_late_answer_is_not():
    a, b = (users(label, row={"time_limit": 1.0}, evaluations=9) for label in "ab")
    assert "every algorithm had the same budget" in printed(a, b)
    assert "but b answered late" in printed(a, changed(b, trace=((9, 1.7, 6),)))


@pytest.mark.parametrize(
    "other", [users("b", evaluations=9), users("b", "command", {"budget": None})]
)
def test_quitting_early_or_being_no_program_is_no_win_in_time(other):
    assert "No Time is bold" in printed(outcome("g", "a", SIZES), other, columns=("Time",))


def test_quitting_early_is_no_win_in_ert_either():
    assert "No ERT is bold" in printed(
        outcome("g", "a", SIZES), users(evaluations=9), columns=("ERT",)
    )


def test_published_successes_are_compared_at_the_size_that_they_counted(tmp_path):
    graph = {"family": "queen7_7", "omega": 4, "published": {"min": 4, "max": 4, "ns": 20}}
    text = (
        run({"algorithm": {"ng": 100}, "graphs": [graph]}, tmp_path).folder / "replication.md"
    ).read_text("utf-8")
    assert "1 of 1 rows are consistent" in text and "counts a smaller clique than our ω" in text
    assert int(rows(tmp_path / "table.csv")[0]["NS"]) < 15
