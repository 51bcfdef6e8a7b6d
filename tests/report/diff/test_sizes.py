"""`diff --statistical` on clique sizes."""

import json
import shutil
import statistics
from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import mannwhitneyu
from support import cli, run, write

import mcde_batch
from benchmarks import gate
from mcde_batch import InputError
from mcde_batch.report.diff.chance import find_significant_losses
from mcde_batch.report.diff.render import as_text
from mcde_batch.report.diff.sizes import RowSizes, p_of_smaller_sizes

# No run of so small a budget reaches this ω, so NS is 0 on both sides.
HARD = {"runs": 20, "evaluations": 3000, "graphs": [{"family": "gnp200_0.9", "omega": 60}]}
COLUMNS = [(), ("mean",), ("median",), ("mean", "sd"), ("mean", "sd", "median", "counts")]


def told(sizes, omega, columns=COLUMNS[-1]):
    """Return what a side knows of these runs if it has only these further columns."""
    whole = RowSizes.from_counts(Counter(map(int, sizes)), omega)
    printed = replace(whole, mean=round(whole.mean, 2), sd=whole.sd and round(whole.sd, 2))
    return replace(printed, **{name: None for name in COLUMNS[-1] if name not in columns})


def folder_of(path, rows, omega="30"):
    """Write the committed files of a table, from the sizes of each row's runs."""
    path.mkdir()
    lines, listed, target = ["Benchmark,V,E,omega,Min,Max,NS"], [], int(omega.removeprefix("≥ "))
    for name, sizes in rows.items():
        successes = sum(size >= target for size in sizes)
        lines.append(f"{name},99,999,{omega},{min(sizes)},{max(sizes)},{successes}")
        listed.append(
            {"graph": name, "algorithm": "de", "runs": len(sizes), "sizes": Counter(sizes)}
        )
    write(path / "t.csv", "\n".join(lines))
    write(path / "tables.json", json.dumps({"t": listed}))
    return path


def test_a_collapse_with_no_success_on_either_side_fails_from_any_files(tmp_path):
    good, bad = tmp_path / "good", tmp_path / "bad"
    for name, folder in (("de-plus", good), ("de", bad)):
        run(HARD | {"algorithm": {"name": name, "label": "mine"}}, tmp_path / name)
        shutil.copytree(tmp_path / name, folder, ignore=shutil.ignore_patterns("runs*", "mani*"))
    (row,) = json.loads((good / "tables.json").read_text())["table"]
    assert row["sizes"] == Counter(
        str(r.size) for r in mcde_batch.load_results(tmp_path / "de-plus")
    )
    printed = cli("diff", good, bad, "--statistical", expect=1).stdout
    assert " sizes " in printed and "(mean " in printed and "significantly worse" in printed
    assert not mcde_batch.diff(bad, good, statistical=True)
    assert mcde_batch.diff(good / "table.csv", bad / "table.csv", statistical=True, runs=20)
    del row["sizes"]  # as an earlier release wrote it
    write(good / "tables.json", json.dumps({"table": [row]}))
    assert mcde_batch.diff(good, bad, statistical=True)


def test_the_counts_catch_a_loss_that_min_max_and_ns_hide(tmp_path):
    a = folder_of(tmp_path / "a", {"g": [20] + [25] * 19})
    b = folder_of(tmp_path / "b", {"g": [20] * 19 + [25]})
    assert as_text(mcde_batch.diff(a, b, statistical=True)).startswith(
        "t g sizes 20–25 (mean 24.75) → 20–25 (mean 20.25) is significantly worse"
    )
    done = cli("diff", a / "t.csv", b / "t.csv", "--statistical", "--runs", 20)
    assert "In 1 row a loss of size may be hidden" in done.stderr


def test_counts_that_the_csv_contradicts_are_not_believed(tmp_path):
    a, b = (folder_of(tmp_path / name, {"g": [24, 25] * 10}) for name in "ab")
    write(b / "t.csv", (b / "t.csv").read_text().replace("24,25", "17,18"))
    assert mcde_batch.diff(a, b, statistical=True)


@pytest.mark.parametrize("sizes", ['{"x": 2}', '{"5": -1}', '{"5": 1.5}', "[5]", '{"5": 1e999}'])
def test_damaged_counts_are_bad_input(tmp_path, sizes):
    a = folder_of(tmp_path / "a", {"g": [5, 5]})
    write(a / "tables.json", (a / "tables.json").read_text().replace('{"5": 2}', sizes))
    with pytest.raises(InputError, match=r"tables\.json: not a list of tables"):
        mcde_batch.diff(a, a, statistical=True)


def test_rows_that_could_not_have_failed_are_named_in_each_format(tmp_path):
    a = folder_of(tmp_path / "a", {"few": [24, 25, 26], "many": [24, 25] * 10, "nil": [1] * 20})
    named = "2 rows could not have failed alone"
    text = cli("diff", a, a, "--statistical")
    assert text.stdout == "" and named in text.stderr and ": t few; t nil." in text.stderr
    assert named in cli("diff", a, a, "--statistical", "--format", "markdown").stdout
    report = json.loads(cli("diff", a, a, "--statistical", "--format", "json").stdout)
    assert [row["graph"] for row in report["could_not_fail"]] == ["few", "nil"]


def test_a_lower_bound_that_a_run_raised_is_no_change_of_the_graph(tmp_path):
    a = folder_of(tmp_path / "a", {"g": [25] * 20}, omega="≥ 25")
    lucky = folder_of(tmp_path / "lucky", {"g": [25] * 19 + [26]}, omega="≥ 26")
    edited = folder_of(tmp_path / "edited", {"g": [25] * 20}, omega="≥ 26")
    for sides in ((a, lucky), (lucky, a)):
        assert mcde_batch.diff(*sides) and not mcde_batch.diff(*sides, statistical=True)
    assert mcde_batch.diff(a, edited, statistical=True)
    proved = folder_of(tmp_path / "proved", {"g": [25] * 19 + [26]}, omega="26")
    assert mcde_batch.diff(proved, a, statistical=True)


def bare(folder, *rows, further=""):
    """Write a CSV file for each row, which starts at its Min."""
    start = f"Benchmark,V,E,omega,Min,Max,NS{further}\ng,99,999,29,"
    return [write(folder / f"{k}.csv", start + row) for k, row in enumerate(rows)]


def test_a_bare_table_keeps_nearly_all_of_alpha_for_its_successes(tmp_path):
    assert mcde_batch.diff(*bare(tmp_path, "27,29,15", "27,29,8"), statistical=True, runs=20)


@pytest.mark.parametrize(
    ("means", "fails"),
    [(("23.50", "23.40"), True), (("23.5", "23.4"), False), (("2.35E+01", "2.34E+01"), False)],
)
def test_a_difference_that_rounding_explains_is_no_loss(tmp_path, means, fails):
    sides = bare(tmp_path, *(f"23,24,0,{mean},0.50" for mean in means), further=",Mean,SD")
    assert bool(mcde_batch.diff(*sides, statistical=True, runs=400)) == fails


def test_many_runs_of_unequal_sides_are_not_left_to_the_normal_tail():
    sizes = range(1, 71)  # too many for the exact test
    before = Counter(dict.fromkeys(sizes, 1)) + Counter({70: 2000})
    after = Counter({20: 1, 40: 1, 60: 1, 70: 17})
    pooled = np.array([(before + after)[size] for size in sizes])
    ranks = np.cumsum(pooled) - (pooled - 1) / 2
    dealt = np.random.default_rng(0).multivariate_hypergeometric(pooled, 20, size=50_000)
    true_p = np.mean(dealt @ ranks <= ranks @ [after[size] for size in sizes])
    p_value = p_of_smaller_sizes(*(RowSizes.from_counts(side, 99) for side in (before, after)))
    assert p_value >= 0.9 * true_p


@pytest.mark.parametrize(
    ("row", "further", "message"),
    [
        ("25,23,0", "", "no runs on 99 vertices have Min 25 and Max 23"),
        ("23,25,0,999", ",Mean", "Mean 999 is not between Min and Max"),
        ("23,25,0,1E+300", ",Runs", "the run count must be from 1 to"),
    ],
)
def test_a_row_that_no_runs_give_is_bad_input(tmp_path, row, further, message):
    with pytest.raises(InputError, match=f"0.csv:2: {message}"):
        mcde_batch.diff(*bare(tmp_path, row, row, further=further), statistical=True, runs=20)


def test_millions_of_runs_are_no_burden(tmp_path):
    sides = bare(tmp_path, "23,25,0", "17,19,0")
    assert mcde_batch.diff(*sides, statistical=True, runs=2_000_000)
    assert not mcde_batch.diff(sides[0], sides[0], statistical=True, runs=2_000_000)


def test_where_every_run_of_a_succeeded_the_gate_is_as_keen_as_fishers_test_alone():
    others = [(told([7] * 20, 7), told([7] * 20, 7))] * 26
    for lost, fails in ((7, False), (8, True)):
        after = told([7] * (20 - lost) + [6, 5, 4, 6, 5, 4, 6, 5][:lost], 7)
        assert (
            bool(find_significant_losses([(told([7] * 20, 7), after), *others], 0.05)[0].losses)
            == fails
        )


def test_with_counts_p_is_scipys_one_sided_rank_sum_test():
    before, after = [9, 14, 17, 20, 21, 25, 26], [3, 5, 8, 10, 15, 18]
    expected = mannwhitneyu(after, before, alternative="less", method="exact").pvalue
    assert p_of_smaller_sizes(told(before, 30), told(after, 30)) == pytest.approx(expected)


@pytest.mark.parametrize("columns", COLUMNS[1:], ids=" ".join)
def test_further_columns_catch_a_loss_whose_ranges_overlap(columns):
    before, after = [21] + [24] * 5 + [25] * 24, [20] * 22 + [21] * 7 + [24]
    assert p_of_smaller_sizes(told(before, 30, ()), told(after, 30, ())) > 0.5
    assert p_of_smaller_sizes(told(before, 30, columns), told(after, 30, columns)) < 0.01


def test_mean_and_sd_catch_a_loss_of_about_one_deviation():
    rng = np.random.default_rng(0)
    sides = (told(rng.normal(mean, 2, 30).round(), 99, ("mean", "sd")) for mean in (40, 37.5))
    assert p_of_smaller_sizes(*sides) < 0.01


@pytest.mark.parametrize("columns", COLUMNS, ids=" ".join)
@given(sizes=st.lists(st.integers(1, 9), min_size=1, max_size=12))
def test_the_bounds_on_the_runs_that_reached_a_size_always_hold(sizes, columns):
    side = told(sizes, 9, columns)
    assert side.median in (None, statistics.median(sizes))
    for size in range(11):
        fewest, most = side.runs_reaching(size)
        assert fewest <= sum(one >= size for one in sizes) <= most


@pytest.mark.parametrize("columns", COLUMNS, ids=" ".join)
@pytest.mark.parametrize("first", [6, 3, 10])
def test_over_all_ways_to_deal_the_same_runs_at_most_alpha_fail(columns, first):
    pools = [[*range(1, 13)], [5] * 6 + [7] * 6, [2] + [8] * 8 + [9] * 3, [3, 3, 4, 4, 4, 6] * 2]
    for pool in pools:
        dealt = Counter(tuple(pool[k] for k in some) for some in combinations(range(12), first))
        p_values = Counter()
        for some, ways in dealt.items():
            sides = some, list((Counter(pool) - Counter(some)).elements())
            (judgement,) = find_significant_losses(
                [tuple(told(side, 9, columns) for side in sides)], alpha=1
            )
            p_values[min(judgement.losses.values())] += ways
        for alpha in (p for p in p_values if p <= 0.2):
            alarms = sum(ways for p, ways in p_values.items() if p <= alpha)
            assert alarms <= alpha * dealt.total() + 1e-9, (pool, alpha)


@pytest.mark.slow
def test_false_alarms_on_200_reseedings_stay_within_alpha(tmp_path):
    # An ω that no run can reach keeps NS at 0, and spares 201 searches for the true one.
    job = gate.HARD | {"graphs": [{"family": "gnp100_0.9", "omega": 60}, "queen6_6", "queen8_8"]}
    assert max(gate.false_alarms(job, tmp_path)) <= gate.ALPHA * gate.RESEEDINGS
