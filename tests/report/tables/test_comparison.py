import re
from dataclasses import replace

import pytest
from report.studies import outcome, section, study
from support import ROOT, run, write

from mcde_batch.report.formats import markdown
from mcde_batch.report.tables.budgets import compare_budgets
from mcde_batch.report.tables.comparison import comparison_tables
from mcde_batch.results.study import open_study

GOOD, FAIR = [7] * 10, [7] * 2 + [6] * 8


def named(table):
    headings = [column.heading for column in table.columns]
    return [dict(zip(headings, row, strict=True)) for row in table.rows]


def text_of(tables):
    return "\n".join(map(markdown.render, tables))


def compared(*outcomes, **presentation):
    return comparison_tables(study(section(*outcomes, **presentation)))


@pytest.mark.parametrize(
    ("rules", "verdict"),
    [({}, "undecided"), ({"test": "ranksum"}, "win"), ({"correction": "none"}, "win")],
)
def test_ten_successes_against_two_are_never_called_a_tie(rules, verdict):
    outcomes = [outcome(g, a, FAIR) for g in "ghijkl" for a in "abcd"]
    outcomes[1] = outcome("g", "b", GOOD)
    summary, _, by_graph = compared(*outcomes, **rules)
    assert [row["Verdict"] for row in named(by_graph)[:3]] == ["–", verdict, "tie"]
    assert ("1 undecided test," in text_of([summary])) == (verdict == "undecided")


@pytest.mark.parametrize(("test", "needed"), [("sign", 6), ("ranksum", 4)])
def test_too_few_runs_depend_on_the_test(test, needed):
    def verdict(runs):
        tables = compared(outcome("g", "a", [6] * runs), outcome("g", "b", [7] * runs), test=test)
        return named(tables[-1])[1]["Verdict"], text_of(tables)

    assert verdict(needed)[0] == "win"
    short, text = verdict(needed - 1)
    assert short == "too few runs"
    assert f"it takes {needed} runs" in text
    assert not re.search(r"\b1 (tests|graphs|runs)\b", text)


def test_the_sign_test_pairs_runs_by_their_seed():
    first = outcome("g", "a", [5, 5, 7, 7])
    shifted = outcome("g", "b", [6, 6, 6, 6], first_seed=2)
    apart = outcome("g", "c", [7] * 20, first_seed=100)
    _, b, c = named(compared(first, shifted, apart)[-1])
    assert b["Seeds"] == "0 : 2"
    assert (c["Seeds"], c["Verdict"]) == ("0 : 0", "too few runs")


def test_an_absent_baseline_gives_way_to_the_first_algorithm_and_says_so():
    summary, _ = compared(outcome("g", "a", FAIR), outcome("g", "b", GOOD), baseline="de")
    assert named(summary)[1]["Wins"] == "1"
    assert "de is not among these results, so a stands in" in text_of([summary])


def test_across_graphs_come_the_signed_rank_and_post_hoc_tests():
    sizes = {"a": [6], "b": [7], "c": [5]}
    _, across, _ = compared(*(outcome(f"g{g}", a, sizes[a]) for g in range(8) for a in sizes))
    # 8 gains give p = 2/256, a gain of one rank gives z = 1/√(12/48) = 2, and Holm doubles both.
    assert across.rows == (
        ("b", "36.0", "0.0", "0.016", "win", "1.00", "0.091"),
        ("c", "0.0", "36.0", "0.016", "loss", "-1.00", "0.091"),
    )
    assert "1.17 apart" in across.notes[-1]


@pytest.mark.parametrize(
    ("graphs", "verdict"), [(5, "too few graphs"), (6, "undecided"), (7, "win")]
)
def test_a_gain_on_every_graph_is_never_called_a_tie(graphs, verdict):
    sizes = {"a": [6], "b": [7], "c": [6]}
    outcomes = (outcome(f"g{g}", a, sizes[a]) for g in range(graphs) for a in sizes)
    assert named(compared(*outcomes)[1])[0]["Verdict"] == verdict


OWN = {"unit": "own units", "budget": None}


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ({}, {}, "the same budget: 1,000 evaluations a run"),
        ({"budget": 400_000}, {"budget": 2000}, "differ.*a: 400,000 evaluations; b: 2,000 eval"),
        ({}, {"unit": "steps"}, "differ.*b: 1,000 steps"),
        ({}, {"time_limit": 5}, "differ.*b: 1,000 evaluations or 5 s"),
        ({"budget": 400_000}, OWN, "differ.*b: up to 1,000 own units"),
        ({}, OWN, "not known to be equal"),
        (OWN | {"time_limit": 5}, OWN | {"time_limit": 5}, "the same budget: 5 s a run"),
        ({}, OWN | {"time_limit": 5}, "differ.*b: 5 s"),
    ],
)
def test_budgets_are_shown_and_said_to_differ_when_they_do(first, second, expected):
    outcomes = outcome("g", "a", GOOD, **first), outcome("g", "b", GOOD, **second)
    assert re.search(expected, compared(*outcomes)[0].notes[0])
    assert compare_budgets(section(*outcomes)).equal == ("same" in expected)


def test_equal_budgets_are_not_equal_if_a_time_limit_stops_the_slower_algorithm():
    fast, slow = (outcome("g", label, GOOD, time_limit=1.0) for label in ("fast", "slow"))
    assert compare_budgets(section(fast, slow)).equal
    slow = replace(slow, records=tuple(replace(r, evaluations=400) for r in slow.records))
    found = compare_budgets(section(fast, slow))
    assert not found.equal
    assert found.sentence.endswith("the time ran out first for slow.")


def test_a_budget_that_depends_on_the_graph_is_still_the_same_for_all():
    budgets = {"g": 1000, "h": 2000}
    outcomes = [outcome(g, a, GOOD, budget=budgets[g]) for g in budgets for a in "ab"]
    assert "same budget: 1,000–2,000 evaluations" in compared(*outcomes)[0].notes[0]
    outcomes[1] = replace(outcomes[1], row=replace(outcomes[1].row, budget=2000))
    assert "budgets differ" in compared(*outcomes)[0].notes[0]


def test_a_solver_is_charged_up_to_its_first_hit_or_else_marked_as_a_bound(tmp_path):
    code = """
        def solve(graph, seed, traced):
            trace = {"trace": [(5, 1), (30, 2)]} if traced else {}
            return {"answer": [0, 1], "evaluations": 2000, **trace}
    """
    solver = {"python": f"{write(tmp_path / 'mine.py', code)}:solve", "sweep": {"traced": [1, 0]}}
    run({"runs": 2, "algorithm": solver, "graphs": ["myciel3"]}, tmp_path)
    by_graph = comparison_tables(open_study(tmp_path, print))[-1]
    assert [row["Work to ω"] for row in named(by_graph)] == ["30", "≤ 2,000"]
    assert "no trace from mine traced=0" in text_of([by_graph])


def test_a_folder_of_the_first_release_keeps_its_figures_and_gains_its_budgets():
    folder = ROOT / "tests/results/format-1"
    summary, _, by_graph = comparison_tables(open_study(folder, print))
    lines = (folder / "comparison.md").read_text("utf-8").splitlines()
    released = [tuple(map(str.strip, line.split("|")[1:-1])) for line in lines if "| de " in line]
    assert [row[:-1] for row in summary.rows + by_graph.rows] == released
    assert {row[-1] for row in summary.rows} == {"5,100 evaluations"}
