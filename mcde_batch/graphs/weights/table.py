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
_NAME_HEADINGS = ("id", "name", "label")
_NUMBER_HEADINGS = ("id", "v", "0")  # pandas heads a frame's first column with 0, if it has no name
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
    has_numbers = all(exact_number(label) is not None for label in labels)
    vertex, weight = _columns(names, rows, finder, has_numbers)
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


def _columns(
    names: list[str], rows: list[_Row], finder: VertexFinder, has_numbers: bool
) -> tuple[int, int]:
    """Return the column of the vertices and that of the weights, given their headings."""
    headed = [k for k, name in enumerate(names) if name in _WEIGHT_HEADINGS]
    is_headed, has_index = len(headed) == 1, len(names) == 3 and any(names) and not names[0]
    if is_headed or len(names) == 2 or has_index:
        weight = headed[0] if is_headed else len(names) - (2 if _has_vertices_last(names) else 1)
        others = {k: name for k, name in enumerate(names) if k != weight}
        vertex = _vertex_column(others, rows, finder, has_numbers)
        # If the index holds the vertices, either of the other two could hold the weights.
        if is_headed or not has_index or vertex > 0:
            return vertex, weight
    cause = f'the table has {len(names)} columns; keep two, or head one of them "weight"'
    raise InputError(cause, line=rows[0].line)


def _has_vertices_last(names: list[str]) -> bool:
    """Whether the last two headings put the vertices after their weights."""
    first_may_be = names[-2] in (*_VERTEX_HEADINGS, *_NAME_HEADINGS, *_NUMBER_HEADINGS)
    return names[-1] in _VERTEX_HEADINGS or (names[-1] in _NAME_HEADINGS and not first_may_be)


def _vertex_column(
    names: dict[int, str], rows: list[_Row], finder: VertexFinder, has_numbers: bool
) -> int:
    """Return the one of these columns that holds the vertices, or refuse to guess.

    Names show by themselves where they stand. Numbers do not, since ranks and row numbers look the
    same, so they need a heading that no other column contradicts, unless all columns agree.
    """
    headed = [k for k, name in names.items() if name in _VERTEX_HEADINGS]
    if headed or len(names) == 1:
        return (headed or [*names])[0]
    found = {k: [finder.find(row.cells[k]) for row in rows] for k in names}
    counts = {k: len(set(found[k]) - {None}) for k in names}
    if has_numbers:
        likely = [k for k, name in names.items() if name in _NUMBER_HEADINGS]
        rivals = [k for k in names if names[k] and counts[k] == len(rows)]
        meant = [*likely, *rivals] if likely else [*names]
    else:
        meant = [k for k in names if 2 * counts[k] >= max(counts.values())]
    if any(found[k] != found[meant[0]] for k in meant):
        cause = 'several columns could hold the vertices; head the right one "vertex"'
        raise InputError(cause, line=rows[0].line)
    return max(meant, key=lambda k: (names[k] in _NAME_HEADINGS, bool(names[k])))


def _plain(weight: str, is_point_doubtful: bool, line: int) -> str:
    """Return a weight with a decimal point. Refuse a mark that may as well part thousands."""
    if _THOUSAND_OR_DECIMALS.fullmatch(weight) and ("," in weight or is_point_doubtful):
        cause = f"the weight {weight} is ambiguous; write whole numbers, with no mark in them"
        raise InputError(cause, line=line)
    return weight.replace(",", ".") if _DECIMAL_COMMA.fullmatch(weight) else weight
