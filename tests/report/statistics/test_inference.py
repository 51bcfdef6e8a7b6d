import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest, fisher_exact
from support import run, write

from mcde_batch.report.statistics.across_graphs import friedman
from mcde_batch.report.statistics.inference import (
    fisher_exact_p,
    holm_adjusted,
    sign_test,
    wilson_interval,
)
from mcde_batch.report.tables.comparison import comparison_tables
from mcde_batch.report.tables.figures import column_value
from mcde_batch.report.tables.replication import replication_table
from mcde_batch.results.study import open_study

counts = st.integers(1, 300).flatmap(lambda runs: st.tuples(st.integers(0, runs), st.just(runs)))


@given(counts, counts)
def test_wilson_and_fisher_agree_with_scipy(ours, theirs):
    assert wilson_interval(*ours) == pytest.approx(
        tuple(binomtest(*ours).proportion_ci(method="wilson"))
    )
    table = [[k, n - k] for k, n in (ours, theirs)]
    assert fisher_exact_p(*ours, *theirs) == pytest.approx(fisher_exact(table).pvalue)
    assert fisher_exact_p(*ours, *theirs, lower=True) == pytest.approx(
        fisher_exact(table, "less").pvalue
    )


@given(counts)
def test_the_sign_test_agrees_with_scipy(count):
    larger, pairs = count
    assert sign_test(larger, pairs - larger) == pytest.approx(binomtest(larger, pairs).pvalue)


def test_worked_examples():
    assert fisher_exact_p(1, 4, 3, 4, lower=True) == pytest.approx(17 / 70)  # the lady tasting tea
    assert holm_adjusted([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert sign_test(8, 2) == pytest.approx(2 * (1 + 10 + 45) / 1024)
    # Rank sums 4, 9 and 11 over 4 rows give chi-squared 6.5 on 2 degrees: p = exp(-3.25).
    ranking = friedman([[9, 5, 1], [9, 5, 1], [9, 5, 1], [9, 1, 5]])
    assert (ranking.ranks, ranking.p) == ((1, 2.25, 2.75), pytest.approx(0.038774, abs=1e-6))


def test_samples_that_are_all_equal_show_no_difference():
    assert sign_test(0, 0) == 1
    assert friedman([[2, 2, 2], [5, 5, 5]]).p is None


def compared(tmp_path, algorithms, runs):
    run({"runs": runs, "algorithms": algorithms, "graphs": ["queen7_7", "myciel3"]}, tmp_path)
    return comparison_tables(open_study(tmp_path, print))


def test_an_algorithm_compared_with_itself_shows_no_difference(tmp_path):
    summary, _, _ = compared(tmp_path, [{"label": label, "ng": 50} for label in "abc"], runs=20)
    assert [row[2:6] for row in summary.rows[1:]] == [("0", "2", "0", "2.00")] * 2
    assert "equal on every graph" in (tmp_path / "comparison.md").read_text()


def test_a_better_algorithm_wins_and_work_in_other_units_is_not_compared(tmp_path):
    summary, _, by_graph = compared(tmp_path, ["de", "memetic"], runs=30)
    assert summary.rows[1][:6] == ("memetic", "60/60", "1", "1", "0", "1.25")
    assert "do not compare" in by_graph.notes[-1]


def test_too_few_runs_are_said_to_be_too_few(tmp_path):
    *_, by_graph = compared(tmp_path, ["de", "memetic"], runs=6)
    assert by_graph.rows[1][-2] == "too few runs"


def test_expected_evaluations_charge_the_failures_to_the_successes(tmp_path):
    code = """
        from mcde_batch.job.identity import run_seed
        def solve(graph, seed):
            lucky = seed in (run_seed(0, 0), run_seed(0, 1))
            return {"answer": [0, 1][: 1 + lucky], "evaluations": 10 if lucky else 100}
    """
    solver = write(tmp_path / "mine.py", code)
    run({"runs": 5, "algorithm": f"{solver}:solve", "graphs": ["myciel3"]}, tmp_path)
    assert column_value("ERT", open_study(tmp_path, print).outcomes[0]) == (2 * 10 + 3 * 100) / 2


def test_replication_gives_a_plain_verdict_for_each_row(tmp_path):
    claims = {"myciel3": 20, "myciel4": 5, "queen6_6": 20}
    graphs = [{"family": g, "published": {"min": 2, "ns": ns}} for g, ns in claims.items()]
    run({"runs": 60, "graphs": graphs}, tmp_path)
    table = replication_table(open_study(tmp_path, print))
    assert table.rows[0][:7] == (
        "myciel3",
        "2 / – / 20",
        "20",
        "2 / 2 / 60",
        "60",
        "1.00 (0.94–1.00)",
        "1",
    )
    assert [row[-1] for row in table.rows] == ["consistent", "ours is higher", "ours is lower"]
