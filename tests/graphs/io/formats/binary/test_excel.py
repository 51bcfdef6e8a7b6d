import io
import zipfile

import openpyxl
import pytest
import xlsxwriter

from mcde_batch.graphs.io import unpack
from mcde_batch.graphs.io.content import Content
from mcde_batch.graphs.io.formats.binary import excel

EDGES = [["from", "to"], ["a", 'b, "B"'], ['b, "B"', 7.0]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def from_xlsxwriter(rows):
    """A tuple is a formula and its value. A formula alone gets the placeholder 0."""
    with xlsxwriter.Workbook(out := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                if isinstance(cell, tuple):
                    sheet.write_formula(r, c, cell[0], value=cell[1])
                else:
                    sheet.write(r, c, cell)
    return out.getvalue()


def edited(content, old, new):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as a, zipfile.ZipFile(out, "w") as b:
        for name in a.namelist():
            b.writestr(name, a.read(name).replace(old, new))
    return out.getvalue()


def test_the_one_sheet_is_read_wherever_its_table_starts(read):
    graph = read(workbook(S=[[], [None, "Friends"], *([None, *row] for row in EDGES)]), "g.xlsx")
    assert (read.described(graph), graph.name) == ('7-b, "B" a-b, "B"', "g")


def test_a_matrix_with_empty_cells_and_totals_is_read(read):
    rows = [[None, *"abc", "Total"], ["a", None, 1, None, 1], ["b", 1, None, None, 1], ["c"]]
    assert read.edges(workbook(S=[*rows, ["Total", 1, 1, None, 2]])) == "a-b c"


def test_several_sheets_are_offered_and_chosen_by_name_or_number(read):
    content = workbook(one=[[1, 2]], two=[[3, 4]])
    assert read.advised(content) == {"--sheet one": "1-2", "--sheet two": "3-4"}
    assert read.edges(content, sheet=3) == "3-4"
    assert 'did you mean "two"' in read.refusal(content, sheet="twoo").cause


def test_the_options_of_a_table_apply_and_lines_are_rows(read):
    content = workbook(S=[[], [9, 1, 2], [9, 2, 3], [9, None, 4]])
    assert read.refusal(content, ends="2,3").line == 4
    assert read.edges(content, ends="2,3", skip_lines=4) == "1-2 2-3"


def test_wrongly_declared_dimensions_lose_no_row(read):
    content = workbook(S=[[1, 2], [2, 3], [3, 4]])
    assert read.edges(edited(content, b'ref="A1:B3"', b'ref="A1:B1"')) == "1-2 2-3 3-4"


def test_a_formula_counts_by_its_saved_value_and_is_refused_without_one(read):
    content = workbook(S=[[1, 2], [2, "=1+2"]])
    assert "B2" in read.refusal(content).cause
    for empty in (b"<v />", b"<v/>", b"<v></v>"):
        content = edited(content, empty, b"<v>3</v>")
    assert read.edges(content) == "1-2 2-3"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet', "entity"),
        (b"</sheetData>", b"", "damaged"),
    ],
)
def test_a_bad_workbook_is_refused(read, old, new, cause):
    assert cause in read.refusal(edited(workbook(S=EDGES), old, new)).cause


def test_a_few_far_cells_cannot_fill_the_memory(read, monkeypatch):
    monkeypatch.setattr(unpack, "LARGE_BYTES", 1 << 20)
    content = workbook(S=[{"A": 1, "XFD": 2}] * 100)
    assert "packed size" in read.refusal(content).cause


def test_a_placeholder_of_0_is_refused_by_its_cell(read):
    refusal = read.refusal(from_xlsxwriter([["from", "to"], [1, "=A2+1"], [2, "=A3+1"]]))
    assert ("B2 has no computed value" in refusal.cause, refusal.line) == (True, 2)
    matrix = [["", *"abc"], *([name, "=1-1", "=1*1", "=1*1"] for name in "abc")]
    assert "B2 has no computed value" in read.refusal(from_xlsxwriter(matrix)).cause


def test_a_true_0_is_read(read):
    assert read.edges(from_xlsxwriter([[1, 0], [2, 1]])) == "0-1 1-2"
    graph = read(from_xlsxwriter([[1, ("=A1-1", 0)], [2, ("=A2-1", 1)]]))
    assert (read.described(graph), "B1" in graph.notes[-1]) == ("0-1 1-2", True)
    computed = edited(from_xlsxwriter([[1, "=A1-1"], [2, 1]]), b' fullCalcOnLoad="1"', b"")
    assert read.edges(computed) == "0-1 1-2"


def test_a_placeholder_or_an_error_in_an_unused_column_does_no_harm(read):
    header = ["source", "target", "note"]
    content = from_xlsxwriter([header, ["a", "b", "=1+1"], ["b", "c", "=1+2"]])
    assert excel.open_sheet(Content(content)).data.count(b"\t#UNCOMPUTED_C") == 2
    assert read.edges(content) == "a-b b-c"
    assert read.edges(workbook(S=[header, ["a", "b", "#REF!"], ["b", "c", "#N/A"]])) == "a-b b-c"


def test_a_placeholder_among_the_ends_of_a_wide_table_is_refused(read):
    rows = [["source", "target", "year"], [1, "=A2+1", 1999], [2, "=A3+1", 2001]]
    refusal = read.refusal(from_xlsxwriter(rows))
    assert ("B2 has no computed" in refusal.cause, refusal.line) == (True, 2)


@pytest.mark.parametrize("cells", [["XFD20000"], ["XFD2", "A20000", "B20000"]])
def test_a_stray_cell_is_named(read, cells):
    book = openpyxl.load_workbook(io.BytesIO(workbook(S=EDGES)))
    for cell in cells:
        book["S"][cell] = "x"
    book.save(out := io.BytesIO())
    assert cells[0] in read.refusal(out.getvalue()).cause


def test_a_formula_in_a_title_and_a_distant_footer_do_no_harm(read):
    rows = [["Edges:", "=COUNTA(A3:A5)"], ["from", "to"], ["a", "b"], ["b", "c"], ["a", "c"]]
    assert read.edges(from_xlsxwriter([*rows, *[[]] * 2000, ["Source: a survey"]])) == "a-b a-c b-c"
