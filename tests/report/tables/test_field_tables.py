"""The table that clique papers print: successes, times, timeouts, groups and quoted figures."""

import shutil
from dataclasses import replace

import pytest
from report.studies import grouped, outcome, printed, section, study, timed
from scipy import stats
from support import cli, rows, run, tables, write

import mcde_batch
from mcde_batch.graphs.omega import Omega
from mcde_batch.job.quoted.figures import Quote, Quoted
from mcde_batch.report.formats import FORMATS
from mcde_batch.report.statistics.verdicts import compare
from mcde_batch.report.tables.comparison import comparison_tables
from mcde_batch.report.tables.layouts import make_table

GOOD = [7] * 10
EARLY, LATE = [k / 100 for k in range(1, 11)], [k / 10 for k in range(2, 12)]


def test_graph_columns_stand_once_and_time_is_over_the_runs_that_reached_the_max():
    a = timed(outcome("g", "a", [7, 7, 6]), [0.2, 0.4, 0.01])
    b = timed(outcome("g", "b", [6, 6, 5]), [0.1, 0.2, 0.9])
    table = make_table(section(a, b), ("Success", "V", "E", "Density", "TimeToBest"))
    assert printed(table)[0][:6] == ["Graph", "V", "E", "Density", "ω", "a Success"]
    # b is quicker, but to a smaller clique.
    assert printed(table)[1] == [
        *("g", "50", "400", "0.327", "7", "**2/3**", "**0.3000**", "0/3 ≈", "0.1500")
    ]
    assert FORMATS["csv"](table).splitlines()[:2] == [
        "No.,Benchmark,V,E,Density,omega,Algorithm,Min,Max,NS,Success,TimeToBest",
        "1,g,50,400,0.327,7,a,6,7,2,2/3,0.3000",
    ]


def test_a_mean_says_what_it_covers_and_a_timeout_ranks_last_even_in_one_run():
    some = timed(outcome("g", "some", GOOD), [0.1] * 8 + [None] * 2)
    none = timed(outcome("g", "none", [7], most_runs=1), [None])
    table = make_table(section(outcome("g", "a", [6] * 10), some, none), ("Max", "Mean", "SD"))
    assert printed(table)[1] == [
        *("g", "7", "6", "**6.00 ± 0.00**", "**7**", "7.00 ± 0.00 (8/10 answered) ≈"),
        *("timeout", "timeout −"),
    ]
    assert [line[2::2] for line in printed(table)[2:]] == [
        ["baseline", "0 / 1 / 0", "0 / 0 / 1"],
        ["**1.00**", "2.00", "3.00"],
    ]
    assert "over 10 runs (1 of none)" in table.caption
    assert "; a timeout loses without a test" in table.caption
    by_graph = comparison_tables(study(section(outcome("g", "a", [6] * 10), none)))[-1]
    assert by_graph.rows[1][-3:-1] == ("–", "loss by timeout")
    assert "Mean leaves out the timeouts" in table.remarks[1]


def test_where_sizes_tie_times_are_tested_and_a_failure_is_slower_than_any_success():
    sizes = [7] * 9 + [6]
    outcomes = [
        *(timed(outcome("tie", "a", GOOD), LATE), timed(outcome("tie", "b", sizes), EARLY)),
        *(timed(outcome("won", "a", [6] * 10), EARLY), timed(outcome("won", "b", GOOD), LATE)),
    ]
    results = section(*outcomes, test="ranksum", columns=("Mean", "TimeToBest"))
    ((place, test),) = compare(results).time_tests.items()
    assert (place, test.larger, test.smaller) == ((0, "b"), 9, 1)
    expected = stats.mannwhitneyu(LATE, [*EARLY[:9], 99], method="exact").pvalue
    assert test.p == pytest.approx(expected)
    lines = printed(make_table(results, ()))
    assert [lines[1][-1], lines[2][-1]] == ["**0.0500** +", "**0.6500**"]
    assert lines[4][::2] == ["Faster / same / slower", "baseline", "1 / 0 / 0"]
    assert comparison_tables(study(results))[-1].rows[0][:4] == ("tie", "b", "0.055", "0.65")


def test_without_a_column_of_times_the_comparison_stays_repeatable_and_offers_the_test():
    found = comparison_tables(study(section(outcome("g", "a", GOOD), outcome("g", "b", GOOD))))
    assert "times" not in [table.id for table in found]
    assert any("add TimeToBest" in note for note in found[0].notes)


@pytest.mark.parametrize(
    ("ours", "theirs", "own", "cells"),
    [
        (0.5, 0.48, None, ["0.5000", "**0.4800** +"]),
        (0.001, 0.008, None, ["0.0010", "0.0080 ≈"]),  # which its start could explain
        (0.03, 0.07, None, ["0.0300", "0.0700 ≈"]),
        (0.001, 0.9, None, ["**0.0010**", "0.9000 −"]),
        (0.5, 0.1, 0.9, ["**0.5000**", "0.9000 −"]),
        (0.001, 0.1, 0.0, ["0.0010", "0.0000 ≈"]),  # its clock is too coarse to tell
        (0.5, 0.1, 0.0, ["0.5000", "**0.0000** +"]),
    ],
)
def test_a_programs_start_or_coarse_clock_decides_no_contest_in_time(ours, theirs, own, cells):
    program = outcome("g", "p", GOOD)
    program = replace(program, row=replace(program.row, name="command"))
    both = (
        timed(outcome("g", "a", GOOD), [ours] * 10),
        timed(program, [theirs] * 10, own_seconds=own),
    )
    assert printed(make_table(section(*both), ("Max", "TimeToBest")))[1][3::2] == cells


def test_the_time_of_runs_that_timed_out_is_never_best():
    both = (timed(outcome("g", name, [7]), [None]) for name in "ab")
    assert printed(make_table(section(*both), ("Time",)))[1][2] == "1.000 (1 timeout)"


def test_a_groups_times_are_tested_on_each_graphs_own_scale():
    outcomes = [
        grouped(timed(outcome(f"g{k}", name, [7] * 3), [factor * 10**k] * 3), "G")
        for k in range(5)
        for name, factor in (("a", 0.002), ("b", 0.001))
    ]
    results = section(*outcomes, rows="groups", test="ranksum")
    assert compare(results).time_tests[0, "b"].verdict == "win"


def test_more_runs_on_a_groups_small_graph_do_not_lose_the_row():
    nine = Omega(9, True, "job")
    outcomes = [outcome("g", "a", GOOD), outcome("g", "b", [7])]
    outcomes += [outcome("h", name, [9], omega=nine) for name in "ab"]
    results = section(*(grouped(one, "G") for one in outcomes), rows="groups")
    assert printed(make_table(results, ("Mean",)))[1][-2:] == ["7.18", "8.00 ≈"]
    assert compare(results).ranks == {"a": 1.5, "b": 1.5}


def test_successes_at_another_size_than_ours_are_no_contest():
    outcomes = [outcome(g, a, GOOD, omega=Omega(7, False, "search")) for g in "gh" for a in "ab"]
    paper = Quoted("X", {"g": Quote(8, ns=3, runs=100), "h": Quote(6, ns=100, runs=100)})
    table = make_table(section(*outcomes, quoted=(paper,)), ("Success", "TimeToBest"))
    assert [[*line[2:4], line[-1]] for line in printed(table)[1:3]] == [
        ["10/10", "0.1000", "3/100"],
        ["**10/10**", "**0.1000**", "100/100"],
    ]
    assert "On g and h, quoted successes are those of the paper's own Max" in table.remarks[1]


def test_the_same_holds_for_a_group():
    results = replace(two_groups(), quoted=(Quoted("X", {"G": Quote(8, ns=4, runs=4)}),))
    table = make_table(results, ("Success",))
    assert printed(table)[1][-3:] == ["**3/4**", "1/4 ≈", "4/4"]
    assert "On G, quoted successes" in table.remarks[1]


GROUPS = {"runs": 1, "rows": "groups", "algorithm": "memetic"}
FAMILY = {"gnp": {"n": 9, "p": 0.5, "seeds": 2}}


def test_a_graph_cannot_have_the_name_of_a_group_that_it_is_not_in(tmp_path):
    with pytest.raises(mcde_batch.InputError, match="both a graph and a group"):
        run(GROUPS | {"graphs": [FAMILY, {"name": "myciel3", "label": "gnp9_0.5"}]}, tmp_path)


def test_only_takes_a_groups_name_and_a_part_of_a_group_has_no_quoted_figures(tmp_path):
    paper = write(tmp_path / "p.csv", "graph,max\ngnp9_0.5,3")
    job = GROUPS | {"graphs": [FAMILY, "myciel3"], "quoted": [str(paper)]}
    for only, graphs, is_quoted in (("gnp9_0.5", 2, True), ("*seed1", 1, False)):
        out = run(job, tmp_path / "o", only=only).folder
        assert len(rows(out / "table.csv")) == graphs
        assert ("quoted" in (out / "table.md").read_text("utf-8")) == is_quoted


def two_groups(**presentation):
    nine = Omega(9, False, "search")
    outcomes = [
        grouped(timed(outcome("g1", "a", [7, 6]), [0.1, 0.9]), "G"),
        grouped(outcome("g1", "b", [6, 6]), "G"),
        *(outcome("alone", name, [7, 7]) for name in "ab"),
        grouped(timed(outcome("g2", "a", [9, 9], omega=nine), [0.2, 0.6]), "G", edges=403),
        grouped(outcome("g2", "b", [8, 9], omega=nine), "G", edges=403),
    ]
    return section(*outcomes, rows="groups", **presentation)


def test_a_group_is_one_row_over_all_its_runs_and_the_csv_stays_by_graph():
    table = make_table(two_groups(), ("E", "Mean", "Success", "TimeToBest"))
    assert [line[:8] for line in printed(table)[1:3]] == [
        ["G", "2", "401.5", "≥ 8.00", "**7.75**", "**3/4**", "**0.3000**", "7.25 ≈"],
        ["alone", "1", "400", "7", "**7.00**", "**2/2**", "**0.1000**", "**7.00** ≈"],
    ]
    assert compare(two_groups()).graph_tests[0, "b"].smaller == 2
    listed = [line.split(",")[1:3] for line in FORMATS["csv"](table).splitlines()[::2]]
    assert listed == [["Benchmark", "Group"], ["g1", "G"], ["alone", "alone"], ["g2", "G"]]
    long = printed(make_table(two_groups(layout="long"), ()))
    assert long[1] == ["1", "G", "2", "50", "401.5", "≥ 8.00", "a", "4", "6", "9", "3"]


def test_an_algorithm_that_lacks_a_graph_of_its_group_is_not_compared():
    outcomes = [grouped(outcome(g, a, GOOD), "G") for g, a in ("ga", "gb", "ha")]
    table = make_table(section(*outcomes, rows="groups"), ("Mean",))
    assert printed(table)[1][3:] == ["7.00", "7.00 (1/2 graphs)"]


def test_quoted_figures_are_marked_and_compete_in_size_but_in_no_time_or_test():
    paper = Quoted(
        "X", {"g": Quote(7, 6.9, 9, 10, 0.001), "h": Quote(seconds=0.01, seconds_bound="<")}
    )
    outcomes = [outcome(g, a, [6] * 10) for g in "ghi" for a in "ab"]
    columns = "Max", "Success", "TimeToBest", "Median"
    table = make_table(section(*outcomes, quoted=(paper,)), columns)
    lines = printed(table)
    assert [line[-3:] for line in lines[:4]] == [
        ["X (quoted) Max", "X (quoted) Success", "X (quoted) TimeToBest"],
        ["**7**", "**9/10**", "0.001"],
        ["–", "–", "&lt; 0.01"],
        ["–", "–", "–"],
    ]
    assert lines[1][2:5] == ["6", "0/10", "0.1000"]
    plain = make_table(section(*outcomes), columns)
    assert [line[:-3] for line in lines[4:]] == printed(plain)[4:]
    assert FORMATS["csv"](table) == FORMATS["csv"](plain)


def test_a_paper_shows_what_it_has_if_the_table_asks_for_none_of_that():
    results = section(outcome("g", "a", GOOD), quoted=(Quoted("X", {"g": Quote(7)}),))
    assert printed(make_table(results, ()))[0][2:] == ["a Mean ± SD", "X (quoted) Max"]
    long = make_table(
        replace(results, presentation=replace(results.presentation, layout="long")), ()
    )
    assert printed(long)[2][5:] == ["X (quoted)", "–", "–", "7", "–"]
    assert "quoted" not in FORMATS["csv"](long)


CLAIMS = """
    def boaster(graph, seed): return {"answer": [0], "optimal": True}
    def honest(graph, seed): return {"answer": list(graph.edge_array()[0]), "optimal": True}
"""


def test_a_users_claim_proves_no_omega_and_a_larger_clique_exposes_it(tmp_path, capsys):
    solvers = [f"{write(tmp_path / 'mine.py', CLAIMS)}:{name}" for name in ("boaster", "honest")]
    graphs = [{"name": "myciel3", "omega": 1}]
    job = {"runs": 2, "algorithms": solvers, "columns": ["Proved"], "graphs": graphs}
    out = run(job, tmp_path / "o").folder
    found = [(row["omega"], row["Proved"]) for row in rows(out / "table.csv")]
    assert found == [("≥ 2", "2 (2 false)"), ("≥ 2", "2")]
    warning = "boaster falsely claims that 1 is optimal on myciel3: a verified clique has 2."
    assert warning in capsys.readouterr().err
    assert all(warning in (out / name).read_text("utf-8") for name in ("table.md", "comparison.md"))
    assert mcde_batch.verify(job, out).faults == ()
    assert "by the solver's own claim" in cli("solve", "myciel3", "--algorithm", solvers[1]).stdout


STUDY = """
    runs: 3
    evaluations: 20*V
    algorithms: [de, {name: memetic, runs: 2}]
    columns: [V, E, Density, Success, TimeToBest, Proved, Timeouts]
    quoted: [{file: paper.csv, label: "A & <b>"}]
    tables:
      - {id: long, graphs: [myciel3, queen5_5]}
      - {id: wide, layout: wide, rows: groups, graphs: [{gnp: {n: [8, 9], p: 0.5, seeds: 2}}]}
"""


def test_the_tables_are_equal_after_run_report_and_merge_and_diff_ignores_times(tmp_path, capsys):
    write(tmp_path / "paper.csv", "graph;best;ns\nQUEEN5_5.col;5;87/100\ngnp9_0.5;4;1/2\nmycel3;2;")
    job = write(tmp_path / "job.yaml", STUDY)
    out = run(job, tmp_path / "o").folder
    assert """'mycel3' matches no row (did you mean "myciel3"?)""" in capsys.readouterr().err
    written = tables(out)
    assert b"87/100" in written["long.tex"] and b"1/2" in written["wide.md"]
    assert (mcde_batch.verify(job, out).faults, mcde_batch.verify(job, out).notes) == ((), ())
    parts = [run(job, tmp_path / f"part{k}", shard=(k, 2)) for k in (1, 2)]
    (tmp_path / "paper.csv").unlink()
    again = mcde_batch.merge(parts, out=tmp_path / "again").folder
    assert not mcde_batch.diff(out, again) and b"87/100" in tables(again)["long.md"]
    assert tables(mcde_batch.merge(out, out=tmp_path / "merged").folder) == written
    copy = shutil.copytree(out, tmp_path / "copy")
    for name in written:
        (copy / name).unlink()
    cli("report", copy)
    assert tables(copy) == written
    assert "A &amp; &lt;b&gt; (quoted)" in (copy / "report.html").read_text("utf-8")
