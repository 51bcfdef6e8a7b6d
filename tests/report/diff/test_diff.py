import csv
import io
import json
import shutil
from itertools import permutations

import pytest
from support import ROOT, cli, run, write

import mcde_batch
from mcde_batch import InputError
from mcde_batch.report.diff.render import as_text

PAPER = ROOT / "results/paper"


@pytest.fixture
def copy(tmp_path):
    """The committed tables, with no journal."""
    return shutil.copytree(
        PAPER, tmp_path / "b", ignore=shutil.ignore_patterns("runs*", "manifest*")
    )


def edit(path, change):
    table = list(csv.reader(io.StringIO(path.read_text())))
    change(table)
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(table)


def test_equal_sides_print_nothing(copy):
    assert cli("diff", PAPER, copy).stdout == ""


def test_one_changed_cell_is_named_in_each_format(copy):
    edit(copy / "table6.csv", lambda table: table[1].__setitem__(-1, "5"))
    assert cli("diff", PAPER, copy, expect=1).stdout == "table6 myciel3 NS 20 → 5\n"
    assert "| NS 20 → 5 |" in cli("diff", PAPER, copy, "--format", "markdown", expect=1).stdout
    report = json.loads(cli("diff", PAPER, copy, "--format", "json", expect=1).stdout)
    assert not report["passed"]
    assert [(c["graph"], c["before"], c["after"]) for c in report["changes"]] == [
        ("myciel3", "20", "5")
    ]


@pytest.mark.parametrize("statistical", [False, True])
def test_dropped_rows_and_tables_never_pass_in_either_direction(copy, statistical):
    edit(copy / "table4.csv", lambda table: table.pop(1))
    (copy / "table5.csv").unlink()
    dropped = mcde_batch.diff(PAPER, copy, statistical=statistical)
    assert as_text(dropped) == "table4 3, 3, 4 row removed\ntable5 table removed\n"
    for sides in ((PAPER, copy), (copy, PAPER), (copy, copy)):
        changes = mcde_batch.diff(*sides, statistical=statistical).changes
        assert [change.fails for change in changes] == [True, True]


def test_reordering_passes_and_another_cr_fails(tmp_path):
    graphs = ["queen6_6", "queen7_7", "myciel3"]
    run({"graphs": graphs}, tmp_path / "a")
    run({"graphs": graphs[::-1]}, tmp_path / "b")
    assert not mcde_batch.diff(tmp_path / "a", tmp_path / "b")
    run({"graphs": graphs, "algorithm": {"cr": 0.5}}, tmp_path / "b")
    assert " NS " in as_text(mcde_batch.diff(tmp_path / "a", tmp_path / "b"))


def test_rows_are_matched_by_algorithm(tmp_path):
    job = {"runs": 2, "graphs": [{"family": "myciel3", "label": "=x"}]}
    run(job, tmp_path / "a")
    run(job | {"algorithms": [{"label": "new", "ng": 3}, "de"]}, tmp_path / "b")
    assert as_text(mcde_batch.diff(tmp_path / "a", tmp_path / "b")) == "table =x [new] row added\n"


def test_timings_are_ignored(tmp_path):
    for name in "ab":
        run({"runs": 2, "graphs": ["myciel3"], "columns": ["Time"]}, tmp_path / name)
    edit(tmp_path / "b/table.csv", lambda table: table[1].__setitem__(-1, "99"))
    assert not mcde_batch.diff(tmp_path / "a", tmp_path / "b")


@pytest.mark.parametrize("statistical", [False, True])
def test_an_incomplete_table_fails_even_against_itself(copy, statistical):
    edit(copy / "table6.csv", lambda t: t[1].__setitem__(-1, "3 (incomplete: 3 of 20 runs)"))
    difference = mcde_batch.diff(copy, copy, statistical=statistical)
    assert difference
    assert "incomplete: 3 of 20" in as_text(difference)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a result table"),
        ("No.,Benchmark,V,E,omega,Min,Max,NS\n", "no rows"),
        ("No.,Benchmark,V,E,omega,Min,Max,NS\n1,a,3,3", r"t.csv:2: omega is .* cut short"),
        ("No.,Benchmark,V,E,omega,Min,Max,NS\n" + "1,a,3,3,3,3,3,3\n" * 2, "t.csv:3: a second row"),
    ],
)
def test_an_empty_or_cut_table_is_bad_input(tmp_path, text, message):
    path = write(tmp_path / "t.csv", text)
    with pytest.raises(InputError, match=message):
        mcde_batch.diff(path, path)


def test_empty_and_missing_sides_are_bad_input(tmp_path):
    assert "no CSV table" in cli("diff", tmp_path, tmp_path, expect=2).stderr
    assert "no such file" in cli("diff", PAPER, tmp_path / "absent", expect=2).stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("delimiter", ";\t")
def test_a_trip_through_a_spreadsheet_changes_nothing(copy, encoding, delimiter):
    for path in copy.glob("*.csv"):
        table = list(csv.reader(io.StringIO(path.read_text())))
        table[1][-1] += ",0"
        with path.open("w", newline="", encoding=encoding) as file:
            csv.writer(file, delimiter=delimiter).writerows(
                [[*row, ""] for row in table] + [[""] * 3]
            )
    assert not mcde_batch.diff(PAPER, copy)


def test_statistical_asks_for_the_run_count_of_a_bare_table():
    table = PAPER / "table6.csv"
    assert "--runs" in cli("diff", table, table, "--statistical", expect=2).stderr
    cli("diff", table, table, "--statistical", "--runs", 20)
    assert (
        "of only 5 runs"
        in cli("diff", table, table, "--statistical", "--runs", "20,5", expect=2).stderr
    )


def test_statistical_catches_a_crippled_solver_and_a_changed_graph_but_no_improvement(
    copy, tmp_path
):
    job = (ROOT / "jobs/paper.yaml").read_text().replace("name: de,", "name: de, ng: 5,")
    run(
        write(tmp_path / "job.yaml", job.replace("../graphs", str(ROOT / "graphs"))),
        tmp_path / "weak",
    )
    assert "significantly worse" in as_text(
        mcde_batch.diff(copy, tmp_path / "weak", statistical=True)
    )
    edit(copy / "table6.csv", lambda table: [row.__setitem__(-1, "20") for row in table[1:]])
    assert not mcde_batch.diff(PAPER, copy, statistical=True)
    edit(copy / "table6.csv", lambda table: table[1].__setitem__(3, "21"))
    assert as_text(mcde_batch.diff(PAPER, copy, statistical=True)) == "table6 myciel3 E 20 → 21\n"


@pytest.mark.slow
def test_false_alarms_over_many_seed_pairs_stay_within_alpha(tmp_path):
    folders = [run(ROOT / "jobs/paper.yaml", tmp_path / str(seed), seed=seed) for seed in range(20)]
    pairs = list(permutations(folders, 2))
    assert all(mcde_batch.diff(a, b) for a, b in pairs)
    alarms = sum(bool(mcde_batch.diff(a, b, statistical=True)) for a, b in pairs)
    assert alarms <= 0.05 * len(pairs)


@pytest.mark.parametrize(
    "row",
    [
        'g,"1,470","25,000",4,4,4,20,3.5',
        "g;1.470;25.000;4;4;4;20;3,5",
        "g;1 470;25\u202f000;4;4;4;20;3,500",
        "g;1'470;25'000;4;4;4;20;3.500",
        "g;1.470,00;25.000,00;4,00;4,00;4,00;20,00;3,50",
        "g,1470.000,25000.000,4.000,4.000,4.000,20.000,3.500",
    ],
)
def test_a_count_with_its_thousands_grouped_is_a_whole_number(tmp_path, row):
    headings = "Benchmark,V,E,omega,Min,Max,NS,Mean\n"
    files = {
        "saved": (headings.replace(",", ";") if ";" in row else headings) + row,
        "same": f"{headings}g,1470,25000,4,4,4,20,3.5",
        "other": f"{headings}g,1470,25,4,4,4,20,3.5",
    }
    saved, same, other = (write(tmp_path / f"{name}.csv", text) for name, text in files.items())
    assert not mcde_batch.diff(saved, same)
    assert as_text(mcde_batch.diff(saved, other)) == "saved g E 25000 → 25\n"


def test_a_sheet_with_three_decimals_everywhere_keeps_its_small_counts(tmp_path):
    headings = "Benchmark,V,E,omega,Min,Max,NS\n"
    saved = write(tmp_path / "a.csv", f"{headings}g,11.000,20.000,2.000,2.000,2.000,20.000\n")
    assert not mcde_batch.diff(saved, write(tmp_path / "b.csv", f"{headings}g,11,20,2,2,2,20\n"))


@pytest.mark.parametrize(
    "row",
    [
        "g,1.47E+03,2.50E+04,6.00E+00,4.00E+00,6.00E+00,1.90E+01,5.75E+00,9.50E-01,≤ 2.00E+03",
        "g;1,47E+03;25.000;6;4;6;19;5,75e0;95 %;<= 2.000",
        "g,1470,25000,6.,4,6,+19,575E-2,.95,≤ 2000",
    ],
)
def test_a_number_is_the_same_in_any_format_of_a_spreadsheet(tmp_path, row):
    headings = "Benchmark,V,E,omega,Min,Max,NS,Mean,Rate,ERT\n"
    saved = write(
        tmp_path / "a.csv", (headings.replace(",", ";") if ";" in row else headings) + row
    )
    plain = f"{headings}g,1470,25000,6,4,6,19,5.75,0.950,≤ 2000"
    assert not mcde_batch.diff(saved, write(tmp_path / "b.csv", plain))
    other = write(tmp_path / "b.csv", plain.replace("5.75", "57.5"))
    assert as_text(mcde_batch.diff(saved, other)) == "a g Mean 5.75 → 57.5\n"


def test_long_numbers_that_differ_in_their_last_digit_differ(tmp_path):
    start = "Benchmark,V,E,omega,Min,Max,NS,Evaluations\ng,9,9,3,3,3,1," + "1" * 40
    assert mcde_batch.diff(*(write(tmp_path / f"{end}.csv", start + end) for end in "12"))
