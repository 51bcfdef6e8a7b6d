"""A column is declared in `COLUMNS` alone, and every part of a report follows that."""

import shutil
from dataclasses import replace

import pytest
from support import rows, run

import mcde_batch
from mcde_batch.commands.report import rebuild_report
from mcde_batch.job.columns import COLUMNS, Measure, PlusMinus

NOTE = "Total grows with the number of runs."
TOTAL = Measure(lambda s: 1000.5 * sum(s.sizes), 1, "weighted sum of the sizes", "highest")


@pytest.fixture
def run_with(tmp_path, monkeypatch):
    """Declare columns, and return the folder of a job that shows them in both layouts."""

    def declare_and_run(columns, runs=2, **declared):
        for name, measure in declared.items():
            monkeypatch.setitem(COLUMNS, name, measure)
        graphs = [{"name": "myciel3", "runs": runs}]  # every maximal clique has 2 vertices
        job = {
            "columns": columns,
            "algorithms": [{"name": "de", "ng": ng, "label": f"de{ng}"} for ng in (1, 2)],
            "tables": [{"id": one, "layout": one, "graphs": graphs} for one in ("long", "wide")],
        }
        return job, run(job, tmp_path / "out", backend="numpy").folder

    return declare_and_run


def text_of(path):
    return path.read_text("utf-8")


def edit(path, old, new):
    assert old in text_of(path)
    path.write_text(text_of(path).replace(old, new), "utf-8")


def test_a_new_column_is_in_both_layouts_and_every_format(run_with):
    _, out = run_with(["total"], Total=replace(TOTAL, note=NOTE))
    for layout in ("long", "wide"):
        assert [row["Total"] for row in rows(out / f"{layout}.csv")] == ["4002.0"] * 2
    for name, cell in {"long.md": "4002.0", "wide.md": "**4,002.0**"}.items():
        assert cell in text_of(out / name)
    for name, cell in {"long.tex": "4002.0", "wide.tex": r"\textbf{4,002.0}"}.items():
        assert cell in text_of(out / name)
    for name in ("long.md", "long.tex", "comparison.md"):
        assert NOTE in text_of(out / name)
    for name in ("wide.md", "wide.tex"):
        assert "Weighted sum of the sizes over 2 runs. The best is in bold." in text_of(out / name)
    _, page = rebuild_report(out, None, print)
    assert "<td>4002.0</td>" in text_of(page) and NOTE in text_of(page)


def test_diff_reads_a_new_column_as_a_spreadsheet_saves_it(run_with, tmp_path):
    _, out = run_with(["Total"], Total=TOTAL)
    saved = shutil.copytree(out, tmp_path / "saved") / "long.csv"
    edit(saved, "Total", "TOTAL")
    edit(saved, "4002.0", '"4002,0"')
    assert not mcde_batch.diff(out, saved.parent)
    edit(saved, "4002,0", "4002,5")
    changes = mcde_batch.diff(out, saved.parent).changes
    assert {(one.column, one.before, one.after) for one in changes} == {("Total", "4002", "4002.5")}


def test_verify_checks_a_new_column(run_with):
    job, out = run_with(["Total"], Total=TOTAL)
    assert not mcde_batch.verify(job, out)
    edit(out / "long.md", "4002.0", "4003.0")
    assert 'Total is "4003.0", and the runs give "4002.0"' in mcde_batch.verify(job, out).faults[0]


def test_diff_ignores_a_new_timing(run_with, tmp_path):
    _, out = run_with(["Slowest"], Slowest=replace(TOTAL, is_timing=True))
    edit(shutil.copytree(out, tmp_path / "other") / "long.csv", "4002.0", "9.0")
    assert not mcde_batch.diff(out, tmp_path / "other")


def test_a_new_spread_shares_the_cell_of_its_column(run_with):
    spread = Measure(lambda s: 0.5, 1, "range of the sizes", plus_minus=PlusMinus("Max", "range"))
    _, out = run_with(["Max", "Range"], Range=spread)
    assert "**2 ± 0.5**" in text_of(out / "wide.md")
    assert "Largest clique size ± range over 2 runs." in text_of(out / "wide.md")
