import random
import re
import shutil
import subprocess
import sys

import pytest
from markdown_it import MarkdownIt
from report.studies import outcome, printed, section
from support import ROOT, rows, run, typeset, write

import mcde_batch
from mcde_batch import InputError
from mcde_batch.graphs.omega import Omega
from mcde_batch.job.columns import COLUMNS
from mcde_batch.report.formats import FORMATS, terminal
from mcde_batch.report.tables.layouts import make_table

GOOD, FAIR, POOR = [7] * 10, [7] * 2 + [6] * 8, [5] * 10


def three_by_two(**presentation):
    sizes = {"g": (FAIR, GOOD, POOR), "h": (GOOD, GOOD, FAIR)}
    outcomes = [outcome(g, a, s) for g in sizes for a, s in zip("abc", sizes[g], strict=True)]
    return section(*outcomes, **{"test": "ranksum"} | presentation)


def test_algorithms_stand_side_by_side_with_the_best_in_bold_marks_and_a_footer():
    table = make_table(three_by_two(), ())
    assert printed(table) == [
        ["Graph", "ω", "a", "b", "c"],
        ["g", "7", "6.20 ± 0.42", "**7.00 ± 0.00** +", "5.00 ± 0.00 −"],
        ["h", "7", "**7.00 ± 0.00**", "**7.00 ± 0.00** ≈", "6.20 ± 0.42 −"],
        ["Wins / ties / losses", "", "baseline", "1 / 1 / 0", "0 / 0 / 2"],
        ["Signed-rank p", "", "–", "1", "1"],
        ["Mean rank", "", "1.75", "**1.25**", "3.00"],
    ]
    assert "rank-sum test" in table.caption
    assert "Holm's correction over all 4 tests" in table.details[0]
    assert "\x1b[1m7.00 ± 0.00\x1b[0m +" in terminal.render(table)


def test_the_baseline_and_the_correction_are_the_chosen_ones():
    table = make_table(three_by_two(baseline="c", correction="none"), ("Median",))
    assert printed(table)[1] == ["g", "7", "6.0 +", "**7.0** +", "5.0"]
    assert "those of c" in table.caption
    assert "no correction" in table.caption


def test_the_csv_is_that_of_the_long_layout():
    wide, long = (
        make_table(three_by_two(layout=name), ("Mean", "SD")) for name in ("wide", "long")
    )
    assert FORMATS["csv"](wide) == FORMATS["csv"](long)


def test_the_new_columns_in_both_layouts():
    outcomes = [outcome("g", "a", [7, 7, 6, 5]), outcome("g", "b", [6] * 4)]
    table = make_table(section(*outcomes), ("Median", "Objective", "Evaluations", "ERT"))
    # a: the objectives are 3/7, 3/7, 5/12 and 2/5, and ERT = (100 + 100 + 1000 + 1000) / 2.
    assert printed(table)[0][2:4] == ["a Median", "a Objective"]
    assert printed(table)[1][2:6] == ["**6.5**", "**0.418452**", "1,000", "**1,100**"]
    assert printed(table)[1][6:] == ["6.0 ≈", "0.416667", "1,000", "∞"]
    assert FORMATS["csv"](table).splitlines()[1:] == [
        "1,g,50,400,7,a,5,7,2,6.5,0.418452,1000,1100",
        "1,g,50,400,7,b,6,6,0,6.0,0.416667,1000,inf",
    ]


def test_work_in_different_units_is_named_and_has_no_best():
    outcomes = [outcome("g", "a", GOOD), outcome("g", "b", FAIR, unit="steps")]
    table = make_table(section(*outcomes), ("ERT",))
    assert printed(table)[1][2:] == ["100", "4,100 −"]
    assert "in evaluations and steps: do not compare ERT" in table.notes[-1]
    assert FORMATS["csv"](table).splitlines()[2].endswith(",4100,steps")


def test_missing_and_unfinished_rows_are_shown_and_never_judged():
    outcomes = [outcome("g", "a", FAIR), outcome("g", "b", [7] * 9, runs=10)]
    outcomes += [outcome("h", "b", GOOD), outcome("i", "a", POOR), outcome("i", "b", GOOD * 2)]
    outcomes += [outcome("j", "a", [], runs=10, omega=None)]
    table = make_table(section(*outcomes, test="ranksum"), ("Mean",))
    assert printed(table)[1:6] == [
        ["g", "7", "10", "6.20", "7.00 (9/10 runs)"],
        ["h", "7", "10", "–", "7.00"],
        ["i", "7", "10–20", "5.00", "**7.00** +"],
        ["j", "–", "10", "–", "–"],
        ["Wins / ties / losses", "", "", "baseline", "1 / 0 / 0"],
    ]
    assert "not run by every algorithm: g, h and j" in " ".join(table.details)


def test_one_algorithm_has_nothing_to_be_compared_with():
    unproved = Omega(7, False, "search")
    table = make_table(section(outcome("g", "a", [7], omega=unproved)), ())
    assert printed(table) == [["Graph", "ω", "a"], ["g", "≥ 7", "7.00"]]
    assert table.remarks == [
        "Mean clique size ± standard deviation over 1 run.",
        "Where ω is ≥ k it is not proved.",
    ]


def test_labels_stay_text_in_markdown():
    labels = ["a|b", "*c*", "<i>"]
    table = make_table(section(*(outcome("g", label, GOOD) for label in labels)), ())
    html = MarkdownIt("gfm-like", {"linkify": False}).render(FORMATS["md"](table))
    assert re.findall("<th .*>(.*)</th>", html)[2:] == ["a|b", "*c*", "&lt;i&gt;"]
    assert not re.search("<i>|<em>", html)


def large(graphs, labels, **presentation):
    draw = random.Random(0)
    outcomes = [
        outcome(
            name, label, draw.choices(range(110 + k, 114 + k), k=10), omega=Omega(999, False, "")
        )
        for name in ["[x] & 50%", *(f"gen400_p0.9_{g}" for g in range(1, graphs))]
        for k, label in enumerate(labels)
    ]
    return section(*outcomes, test="ranksum", **presentation)


needs_latex = pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")),
    reason="needs pdflatex and pdftotext",
)


@needs_latex
@pytest.mark.parametrize(
    ("packages", "options"),
    [("booktabs,graphicx", ""), ("booktabs,graphicx", "twocolumn"), ("booktabs", "")],
)
def test_30_graphs_and_6_algorithms_fit_one_page(tmp_path, packages, options):
    labels = ["de", "best/1", "shade", "de-plus", "SciPy_1 & #2", "de cr=0.9 f=(0.5,0.7) [x]"]
    table = make_table(large(30, labels), ())
    complaints, (page,) = typeset(tmp_path, FORMATS["tex"](table), packages, options)
    assert complaints == []
    assert len(re.findall(r"11\d\.\d\d ?± ?\d\.\d\d", page)) == 30 * 6
    assert all(text in page for text in ("Holm", "[x] & 50%", "Mean rank"))


@needs_latex
@pytest.mark.parametrize("layout", ["wide", "long"])
def test_a_table_too_large_for_a_page_is_split_and_loses_nothing(tmp_path, layout):
    columns = ("Mean", "SD", "Median", "Objective", "Evaluations", "ERT")
    table = make_table(large(40, "abcde", layout=layout), columns)
    complaints, pages = typeset(tmp_path, FORMATS["tex"](table))
    assert complaints == []
    assert len(pages) > 2
    assert len(re.findall(r"0\.49\d{4}", "".join(pages))) == 40 * 5


def test_an_untitled_table_has_a_caption_that_says_what_it_holds():
    def caption(**given):
        table = make_table(section(outcome("g", "a", GOOD), layout="long", **given), ())
        return re.search(r"\\caption\{(.*)\}", FORMATS["tex"](table))[1]

    assert caption(id="table") == caption(id="table4")
    assert caption(id="table").startswith("Clique sizes found")
    assert (caption(id="chains"), caption(title="Mine")) == ("chains", "Mine")


JOB = """
    runs: 3
    layout: wide
    test: Rank-Sum
    baseline: 1.10
    columns: [Mean]
    algorithms: [{label: a, ng: 5}, {label: 1.10, ng: 6}]
    tables:
      - {id: one, graphs: [myciel3]}
      - {id: two, graphs: [myciel4], baseline: a, correction: none, columns: [ert]}
      - {id: three, graphs: [queen5_5], layout: long}
"""


def test_a_table_takes_the_jobs_keys_but_for_those_that_it_sets(tmp_path):
    out = run(write(tmp_path / "job.yaml", JOB), tmp_path / "o").folder
    one, two, three = ((out / f"{stem}.md").read_text("utf-8") for stem in ("one", "two", "three"))
    assert re.search("Mean clique size.*those of 1.10.*rank-sum.*Holm", one)
    assert re.search("Expected work.*those of a.*rank-sum.*no correction", two)
    assert "Benchmark" in three
    assert [list(rows(out / f"{stem}.csv")[0])[-1] for stem in ("one", "two")] == ["Mean", "ERT"]
    headings = re.findall("## Summary.*", (out / "comparison.md").read_text("utf-8"))
    assert headings == ["## Summary (one and three)", "## Summary (two)"]
    assert run(write(tmp_path / "job.yaml", JOB.replace("wide", "long")), out).made == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("baseline: memtic", 'no algorithm has the label "memtic" (did you mean "memetic"?)'),
        ("baseline: [de]", "expected the label of one algorithm"),
        ("layout: tall", "expected long, or wide"),
        ("test: wilcoxon", "expected sign, or ranksum"),
        ("correction: bonferroni", "expected holm or none"),
        ("columns: [Mode]", ", ".join(COLUMNS)),
    ],
)
def test_a_wrong_key_is_refused_at_its_line(tmp_path, line, message):
    for text in (f"graphs: [myciel3]\n{line}", f"tables:\n- {line}\n  graphs: [myciel3]"):
        job = write(tmp_path / "job.yaml", f"algorithms: [de, memetic]\n{text}\n")
        with pytest.raises(InputError, match=rf"job\.yaml:3: .*{re.escape(message)}"):
            mcde_batch.load_job(job)


def test_writing_the_tables_imports_neither_scipy_nor_matplotlib(tmp_path):
    out = run(write(tmp_path / "job.yaml", JOB), tmp_path / "o").folder
    code = (
        "import sys, pathlib; from mcde_batch.report.files import render_files, tables_of;"
        "from mcde_batch.results.study import open_study; out = pathlib.Path(sys.argv[1]);"
        "study = open_study(out, print); render_files(study, tables_of(study));"
        "print(sorted({'scipy', 'matplotlib', 'numba'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, out], text=True) == "[]\n"


@needs_latex
@pytest.mark.parametrize("layout", ["long", "wide"])
@pytest.mark.parametrize("label", ["Граф ферзей", "皇后图" * 12, "W" * 45, "a long name " * 15])
def test_no_label_pushes_a_column_off_the_page(tmp_path, label, layout):
    names = [label, *(f"g{k}" for k in range(44))]
    sizes = {"de": [7] * 13, label: [7] * 11 + [6] * 2}
    outcomes = [outcome(name, algorithm, sizes[algorithm]) for name in names for algorithm in sizes]
    title = None if label.isascii() else label
    table = make_table(section(*outcomes, layout=layout, title=title), ("NS",) * (layout == "wide"))
    complaints, pages = typeset(tmp_path, FORMATS["tex"](table))
    assert complaints == []
    assert len(re.findall(r"\s11\s", "".join(pages))) >= 45


@needs_latex
@pytest.mark.parametrize("path", sorted(ROOT.glob("results/*/*.tex")), ids=lambda path: path.stem)
def test_the_committed_tables_fit_the_text(tmp_path, path):
    assert typeset(tmp_path, path.read_text("ascii"))[0] == []
