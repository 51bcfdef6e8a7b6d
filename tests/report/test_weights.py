"""Tables, statistics, plots and `diff` on weighted graphs, up to the largest weight."""

import json
import re
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from report.studies import grouped, outcome, printed, section, study, timed, weighted
from support import write

import mcde_batch
from mcde_batch import InputError
from mcde_batch.job.adapters import json_adapter
from mcde_batch.job.columns import COLUMNS
from mcde_batch.job.quoted.figures import Quote, Quoted
from mcde_batch.job.quoted.reading import read_quoted
from mcde_batch.job.spec import Published
from mcde_batch.report.diff.render import as_json, as_text, summary_line
from mcde_batch.report.diff.sizes import RowSizes, _values_between
from mcde_batch.report.files import render_files, tables_of
from mcde_batch.report.page import gallery
from mcde_batch.report.page.write import render_page
from mcde_batch.report.tables.layouts import make_table

TOP = 2**53 - 1
KIDNEY = 1_306_441_900_046


def files_of(*sections):
    results = study(*sections)
    return {name: text.decode() for name, text in render_files(results, tables_of(results)).items()}


def folder_of(path, *outcomes, columns=()):
    path.mkdir()
    for name, text in files_of(section(*outcomes, columns=columns)).items():
        write(path / name, text)
    return path


def test_every_format_has_every_digit_and_only_csv_has_them_plain():
    runs = weighted("g", "a", [TOP, TOP, TOP - 1, TOP - 2])
    files = files_of(section(runs, layout="long", columns=("Mean", "Median", "SD", "Objective")))
    mean, median = f"{TOP - 1}.25", f"{TOP - 1}.5"
    assert files["table.csv"].splitlines() == [
        "No.,Benchmark,Weighted,V,E,omega,Min,Max,NS,Mean,Median,SD,Objective",
        f"1,g,yes,50,400,{TOP},{TOP - 2},{TOP},2,{mean},{median},0.96,{mean}",
    ]
    for name in ("table.md", "table.tex"):
        for figure in (f"{TOP:,}", f"{TOP - 2:,}", f"{TOP - 1:,}.25", f"{TOP - 1:,}.5"):
            assert figure in files[name]
    (row,) = json.loads(files["tables.json"])["table"]
    assert row["weights"] == {str(TOP - 2): 1, str(TOP - 1): 1, str(TOP): 2}


def test_latex_splits_a_long_table_of_huge_weights_and_keeps_one_of_small_weights_whole():
    columns = ("Mean", "SD", "Median", "Objective")
    huge, small = (
        files_of(section(weighted("g", "a", [top, top // 2]), layout="long", columns=columns))
        for top in (TOP, 214)
    )
    assert small["table.tex"].count(r"\toprule") == 1
    headings = re.findall(r"omega\$ & (.*) \\\\", huge["table.tex"])
    assert len(headings) > 1 and " & ".join(headings).split(" & ") == [
        "Min",
        "Max",
        "NS",
        *columns,
    ]


def test_a_spread_as_large_as_the_weights_has_true_decimals():
    table = make_table(section(weighted("g", "a", [2, TOP])), ("SD",))
    assert printed(table)[1][-1] == f"{Decimal(TOP - 2) / Decimal(2).sqrt():,.2f}"


@pytest.mark.parametrize("test", ["sign", "ranksum"])
def test_bold_marks_and_ranks_tell_the_two_largest_weights_apart(test):
    a, b = weighted("g", "a", [TOP] * 8), weighted("g", "b", [TOP] + [TOP - 1] * 7, omega=TOP)
    _, row, wins, ranks = printed(make_table(section(a, b, test=test), ("Mean",)))
    assert row[2:] == [f"**{TOP:,}.00**", f"{TOP - 1:,}.12 −"]
    assert (wins[-1], ranks[2:]) == ("0 / 0 / 1", ["**1.00**", "2.00"])


def test_a_group_has_the_exact_mean_of_its_omegas():
    heavy = [grouped(weighted(name, "a", [TOP - k]), "G") for k, name in enumerate("gh")]
    table = make_table(section(*heavy, outcome("j", "a", [7]), rows="groups"), ("Max",))
    headings, first, second = printed(table)
    assert headings[:4] == ["Group", "Graphs", "Weighted", "ω"]
    assert first[2:4] == ["yes", f"{TOP - 1:,}.50"] and second[2:4] == ["no", "7"]


def eventful(graph):
    """Two algorithms' runs that call for most notes: a timeout, a bound on ω, published figures."""
    a = weighted(graph, "a", [2529, 2500] * 4, proved=False)
    b = timed(weighted(graph, "b", [2529, 2500] * 4, proved=False), [None] + [0.5] * 7)
    facts = replace(a.graph, published=Published(2400, 2500, 3, 10))
    return [replace(one, graph=facts) for one in (a, b)]


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_no_file_of_weighted_graphs_speaks_of_sizes(layout):
    files = files_of(section(*eventful("g"), *eventful("h"), layout=layout, columns=(*COLUMNS,)))
    for name, text in files.items():
        assert "weight" in text.lower(), name
        assert not re.findall(r"\bsizes?\b|larger|smaller|largest clique(?! weight)|vertices", text)
    assert "decoding is not counted" in files["table.md"] + files["comparison.md"]
    assert "2,400 / 2,500 / 3" in files["replication.md"]


def test_a_mixed_job_says_which_rows_have_weights_and_leaves_its_other_tables_alone():
    plain = [outcome("p", label, [7, 6] * 4) for label in "ab"]
    alone = section(*plain, id="alone")
    files = files_of(section(*eventful("g"), *plain), alone)
    for name in ("table.md", "table.tex", "table.csv", "comparison.md"):
        assert re.search(r"\bg\W+yes\b", files[name]) and re.search(r"\bp\W+no\b", files[name])
    assert "Mean clique size or weight" in files["table.md"]
    for name in ("alone.md", "alone.tex", "alone.csv"):
        assert files[name] == files_of(alone)[name] and "eight" not in files[name]


def test_a_false_proof_and_a_beaten_omega_are_told_by_weight():
    one = timed(weighted("g", "a", [KIDNEY - 1], omega=KIDNEY), [1.0], optimal=True)
    one = replace(one, largest_found=KIDNEY, exceeded_omega=replace(one.omega, value=1000))
    notes = " ".join(make_table(section(one), ()).notes)
    assert f"clique of weight {KIDNEY:,}, which beats the job's omega of 1,000." in notes
    assert (
        f"weight {KIDNEY - 1:,} is optimal on g: a verified clique has weight {KIDNEY:,}" in notes
    )


def test_quoted_weights_are_read_stored_and_compared_exactly(tmp_path):
    path = write(tmp_path / "x.csv", f'graph,max,mean\ng,"{TOP:,}",{TOP - 2}.5\nh,2529,2528.1')
    quotes = {line.graph: line.quote for line in read_quoted(path, "X").lines}
    stored = json_adapter(Quoted).dump_json(Quoted("X", quotes))
    paper = json_adapter(Quoted).validate_python(json.loads(stored))
    ours = weighted("g", "a", [TOP - 1, TOP - 2]), weighted("h", "a", [2529] + [2528] * 9)
    _, g, h = printed(make_table(section(*ours, quoted=(paper,)), ("Max", "Mean")))
    assert g[3:] == [f"{TOP - 1:,}", f"**{TOP - 2:,}.50**", f"**{TOP:,}**", f"**{TOP - 2:,}.50**"]
    assert h[4] == h[6] == "**2,528.10**" and paper.figures["h"] == Quote(2529, 2528.1)
    with pytest.raises(InputError, match=r"x.csv:2: max is 1.30644E\+12, which lacks its last"):
        read_quoted(write(path, "graph,max\ng,1.30644E+12"), "X")


@pytest.mark.parametrize("omega", [214, KIDNEY])
def test_the_plots_of_a_graph_are_on_the_scale_of_its_weights(omega):
    (card,) = gallery.graph_cards(study(section(weighted("g", "a", [omega, omega - 1]))))
    assert card.plots[0].caption == "Clique weight against evaluations"
    for plot, name in zip(card.plots, ("clique weight", "best objective h"), strict=True):
        (axes,) = plot.draw().axes
        low, high = axes.get_ylim()
        assert 0.4 * omega < low < omega < high < 1.2 * omega
        assert axes.get_ylabel().startswith(name) and f"ω = {omega:,}" in axes.texts[0].get_text()
        assert "guaranteed" not in axes.get_ylabel()  # the trace has decoded cliques
        assert axes.yaxis.get_major_formatter()(float(omega), 0) == f"{omega:,}"


def test_the_page_gives_the_best_cliques_weight_and_speaks_of_no_other_size(monkeypatch):
    monkeypatch.setattr("mcde_batch.report.page.write._draw", lambda p, _: {f"{p.name}.svg": b""})
    page = render_page(study(section(*eventful("g")))).partition("<body>")[2]
    assert "guarantees" not in page and "That work is not counted" in page
    assert "weighted, ω ≥ 2,529" in page and "of size 2 and weight 2,529" in page
    assert len(re.findall(r"\bsizes?\b|larger|largest", page)) == 1


# ---- diff ----


def test_diff_sees_a_loss_of_one_at_the_largest_weight(tmp_path):
    a, b = (
        folder_of(tmp_path / name, weighted("g", "a", weights, omega=TOP), columns=("Mean", "SD"))
        for name, weights in (
            ("a", [TOP - 1] * 19 + [TOP - 2]),
            ("b", [TOP - 1] + [TOP - 2] * 19),
        )
    )
    assert f"Mean {TOP - 2}.95 → {TOP - 2}.05" in as_text(mcde_batch.diff(a, b))
    worse = mcde_batch.diff(a, b, statistical=True)
    assert f"g weights {TOP - 2:,}–{TOP - 1:,} (mean {TOP - 2:,}.95) →" in as_text(worse)
    assert mcde_batch.diff(a / "table.csv", b / "table.csv", statistical=True, runs=20)
    better = mcde_batch.diff(b, a, statistical=True)
    assert not better and not better.without_counts and "clique weight is" in summary_line(better)


def test_a_bare_table_of_widely_spread_weights_is_tested_at_once_and_keeps_its_power(tmp_path):
    good, bad = [10**9] + [KIDNEY - 1] * 29, [10**9] * 29 + [KIDNEY - 1]
    a, b = (
        folder_of(tmp_path / name, weighted("g", "a", runs, omega=KIDNEY), columns=("Mean",))
        for name, runs in (("a", good), ("b", bad))
    )
    sides = a / "table.csv", b / "table.csv"
    (change,) = mcde_batch.diff(*sides, statistical=True, runs=30, alpha=1e-6).changes
    assert change.column == "weights"
    assert not mcde_batch.diff(*sides[::-1], statistical=True, runs=30)


@settings(max_examples=30)
@given(st.lists(st.integers(1, 60), min_size=2, max_size=9), st.integers(1, 60))
def test_bisection_finds_each_count_that_trying_every_size_does(sizes, omega):
    side = replace(RowSizes.from_counts(Counter(sizes), omega), counts=None)
    every = {side.runs_reaching(size) for size in range(1, 62)}
    assert _values_between(1, 61, side.runs_reaching) == every


def test_a_row_that_gains_weights_fails_and_its_unweighted_neighbour_does_not(tmp_path):
    plain = outcome("p", "a", [7, 7])
    a = folder_of(tmp_path / "a", plain, outcome("g", "a", [7, 7]))
    b = folder_of(tmp_path / "b", plain, weighted("g", "a", [7, 7]))
    for statistical in (False, True):
        found = mcde_batch.diff(a, b, statistical=statistical)
        assert found and as_text(found) == "table g Weighted no → yes\n"
    assert "weight" not in as_json(mcde_batch.diff(a, a))


def test_diff_reads_a_spreadsheets_grouping_and_refuses_its_rounding(tmp_path):
    def sheet(name, row):
        return write(tmp_path / name, f"Benchmark;Weighted;V;E;omega;Min;Max;NS\ng;{row};0")

    ours = sheet("a.csv", f"yes;99;2000;{KIDNEY};4000;5000")
    assert not mcde_batch.diff(ours, sheet("b.csv", f"Yes;99;2,000;{KIDNEY:,};4,000;5,000"))
    for row, cause in (
        ("yes;99;2000;1,30644E+12;4000;5000", "omega is 1,30644E.12, which lacks its last digits"),
        ("ja;99;2000;5000;4000;5000", 'Weighted is "ja", not yes or no'),
    ):
        with pytest.raises(InputError, match=f"b.csv:2: {cause}"):
            mcde_batch.diff(ours, sheet("b.csv", row))
