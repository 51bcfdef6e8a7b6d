"""A table of vertices and their weights, as pandas, R, NumPy, a spreadsheet or a person writes."""

import csv
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Label
from mcde_batch.graphs.io.content import Content, excerpt
from mcde_batch.graphs.io.unpack import unpack
from mcde_batch.graphs.weights.values import Stated, VertexFinder, checked_weights, exact_number

_DELIMITERS = "\t;, "  # an earlier one goes first, since a later one may stand inside a cell
_VERTEX_HEADINGS = ("vertex", "node")
_LIKELY_VERTEX_HEADINGS = ("v", "id", "name", "label")
_WEIGHT_HEADINGS = ("weight", "weights")
_ROWS_SAMPLED = 50
_MOST_TITLES = 10
_HINT_TO_EXCEL = re.compile(r'"?sep=."?')
_THOUSAND_OR_DECIMALS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_DECIMAL_COMMA = re.compile(r"-?[0-9]+,[0-9]+([eE][-+]?[0-9]+)?")


class _Row(NamedTuple):
    line: int
    cells: list[str]


def read_weight_table(path: Path, labels: Sequence[Label], notes: list[str]) -> list[int]:
    """Return the weight of each of these vertices, and add to `notes` what was assumed."""
    try:
        content = Content(unpack(path, frozenset({".csv", ".tsv", ".txt"}))[0])
        if content.data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
            raise InputError("a table of weights is text; save this workbook as CSV")
        weights = checked_weights(labels, _stated_weights(content, labels))
    except InputError as error:
        raise InputError(error.cause, path, error.line) from None
    notes += (f"{path.name}: {note}" for note in content.notes)
    return weights


def _stated_weights(content: Content, labels: Sequence[Label]) -> Iterator[Stated]:
    finder = VertexFinder(labels)
    delimiter, rows = _split(content, finder)
    if titles := next((k for k, row in enumerate(rows[:_MOST_TITLES]) if _says_weight(row)), 0):
        content.note(f"skipped what stands above the heading on line {rows[titles].line}")
    rows = _without_empty_columns(rows[titles:])
    heading = rows.pop(0).cells if rows and _is_heading(rows[0], finder) else []
    if len(rows) == len(labels) + 1 and rows[0].cells in (["0", "1"], ["", "0", "1"]):
        content.note("the first line was taken for the numbers that pandas gives to columns")
        heading = rows.pop(0).cells
    if all(len(row.cells) < 2 for row in rows):
        raise InputError("expected a vertex and its weight on each line, and found no such rows")
    width = max(len(heading), len(rows[0].cells), 2)
    heading = [""] * (width - len(heading)) + heading  # R leaves out the one over its row names
    for row in rows:
        if len(row.cells) > width:
            found = excerpt(delimiter.join(row.cells))
            raise InputError(f"found {found}: expected {width} cells", line=row.line)
        row.cells.extend([""] * (width - len(row.cells)))
    names = [name.casefold() for name in heading]
    weight = _weight_column(names, rows)
    vertex = _vertex_column(names, weight, rows, finder)
    # Where other weights have no decimals, a point may as well part thousands.
    is_point_doubtful = delimiter == ";" or any(row.cells[weight].isdigit() for row in rows)
    for line, cells in rows:
        yield Stated(cells[vertex], _plain(cells[weight], is_point_doubtful, line), line)


def _split(content: Content, finder: VertexFinder) -> tuple[str, list[_Row]]:
    """Return the delimiter that splits most lines, and the rows that are filled and no comments."""
    lines = [(line.number, content.name(line.text)) for line in content.lines()]
    lines = [one for one in lines if not _HINT_TO_EXCEL.fullmatch(one[1])]
    sample = [one for one in lines if not one[1].startswith("#")][:_ROWS_SAMPLED] or lines
    delimiter = max(_DELIMITERS, key=lambda d: sum(len(_cells(*one, d)) > 1 for one in sample))
    # Names may hold spaces, so a slip in one line must not make a table of commas one of spaces.
    if delimiter == " " and sample:
        splitting = (d for d in _DELIMITERS if len(_cells(*sample[0], d)) > 1)
        delimiter = next(splitting, delimiter)
    rows = (_Row(number, _cells(number, text, delimiter)) for number, text in lines)
    return delimiter, [
        row
        for row in rows
        if row.cells and not (row.cells[0].startswith("#") and finder.find(row.cells[0]) is None)
    ]


def _cells(line: int, text: str, delimiter: str) -> list[str]:
    """Split a line, and drop the empty cells with which spreadsheets pad it."""
    if delimiter == " ":
        text = text.replace("\t", " ").strip()
    try:
        (cells,) = csv.reader([text], delimiter=delimiter, skipinitialspace=True)
    except csv.Error as error:
        raise InputError(f"this is no row of a table: {error}", line=line) from None
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _without_empty_columns(rows: list[_Row]) -> list[_Row]:
    filled = {column for row in rows for column, cell in enumerate(row.cells) if cell}
    if len(filled) == max(filled, default=-1) + 1:
        return rows
    return [_Row(line, [c for k, c in enumerate(cells) if k in filled]) for line, cells in rows]


def _says_weight(row: _Row) -> bool:
    """Whether a cell is the word "weight". The first may as well be a vertex of that name."""
    return any(cell.casefold() in _WEIGHT_HEADINGS for cell in row.cells[1:])


def _is_heading(row: _Row, finder: VertexFinder) -> bool:
    """Whether the first row names the columns. If it was a vertex's, that one lacks a weight."""
    # pandas heads the values of a Series that has no name with 0.
    has_no_weight = exact_number(row.cells[-1]) in (None, 0)
    if not row.cells[0] and len(row.cells) > 1:  # the corner above pandas' index
        return True
    return _says_weight(row) or (has_no_weight and finder.find(row.cells[0]) is None)


def _weight_column(names: list[str], rows: list[_Row]) -> int:
    """Return the column that is headed as the weights, or else the other one of two."""
    if len(headed := [k for k, name in enumerate(names) if name in _WEIGHT_HEADINGS]) == 1:
        return headed[0]
    if len(names) - _has_row_numbers(names, rows) > 2:
        cause = f'the table has {len(names)} columns; keep two, or head one of them "weight"'
        raise InputError(cause, line=rows[0].line)
    words = (*_VERTEX_HEADINGS, *_LIKELY_VERTEX_HEADINGS)
    return len(names) - (2 if names[-1] in words and names[-2] not in words else 1)


def _has_row_numbers(names: list[str], rows: list[_Row]) -> bool:
    """Whether a further column looks like the row numbers of pandas or R, perhaps shuffled."""
    firsts = {row.cells[0] for row in rows}
    is_counter = any(firsts == {str(k + start) for k in range(len(rows))} for start in (0, 1))
    return len(names) > 2 and any(names) and not names[0] and is_counter


def _vertex_column(names: list[str], weight: int, rows: list[_Row], finder: VertexFinder) -> int:
    """Choose the vertices' column by its heading, or else by its place.

    Unless the heading is sure, refuse the table if another column lists the vertices otherwise.
    """
    columns = [k for k in range(len(names)) if k != weight]
    headed = [k for k in columns if names[k] in _VERTEX_HEADINGS]
    if headed or len(columns) == 1:
        return (headed or columns)[0]
    found = {k: [finder.find(row.cells[k]) for row in rows] for k in columns}
    fitting = [k for k in columns if len(set(found[k]) - {None}) == len(rows)]
    has_row_numbers = _has_row_numbers(names, rows)
    # pandas heads a frame's own first column with 0, if it has no name.
    if likely := [k for k in columns if names[k] in (*_LIKELY_VERTEX_HEADINGS, "0")]:
        chosen = next((k for k in likely if k in fitting), likely[0])
        fitting = [k for k in fitting if k or not has_row_numbers]
    else:
        chosen = 1 if has_row_numbers and weight > 1 else columns[0]
    if rivals := [k for k in fitting if found[k] != found[chosen]]:
        first, second = sorted((chosen + 1, rivals[0] + 1))
        cause = f'the vertices may be in column {first} or {second}; head theirs "vertex"'
        raise InputError(cause, line=rows[0].line)
    return chosen


def _plain(weight: str, is_point_doubtful: bool, line: int) -> str:
    """Return a weight with a decimal point. Refuse a mark that may as well part thousands."""
    if _THOUSAND_OR_DECIMALS.fullmatch(weight) and ("," in weight or is_point_doubtful):
        cause = f"the weight {weight} is ambiguous; write whole numbers, with no mark in them"
        raise InputError(cause, line=line)
    return weight.replace(",", ".") if _DECIMAL_COMMA.fullmatch(weight) else weight
