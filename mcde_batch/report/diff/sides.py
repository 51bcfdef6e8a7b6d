"""Reading one side of a diff: a folder of tables or one CSV, maybe back from a spreadsheet."""

import csv
import io
import re
import unicodedata
from dataclasses import dataclass, field, replace
from decimal import Context, Decimal
from itertools import zip_longest
from math import comb
from pathlib import Path

from mcde_batch.errors import InputError
from mcde_batch.graphs.io.decode import decode_spreadsheet
from mcde_batch.job.columns import ALWAYS_SHOWN, COLUMNS, GRAPH_COLUMNS
from mcde_batch.job.quoted.reading import is_shortened_weight
from mcde_batch.report.formats.delimited import unescape
from mcde_batch.report.tables import index
from mcde_batch.report.tables.table import INCOMPLETE, TIMEOUT
from mcde_batch.report.vocabulary import NO, WEIGHTED, YES

_REQUIRED = ("V", "E", "omega", *ALWAYS_SHOWN)
# The headings that the long layout puts beside those of COLUMNS.
_LAYOUT_COUNTS = ("V", "E", "omega", "Cliques", "Runs")
_LAYOUT_LABELS = ("No.", "Group", WEIGHTED, "Algorithm", "Unit", "Note")
_GRAPH_HEADING = re.compile(r"benchmark|parts|n1(, ?[nm]\d?)+", re.IGNORECASE)
# 1,470 or 25.000 or 1'470.00: one mark between groups of three, and perhaps another before zeros.
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([,.'’\s])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]0+)?")
# 7, 7,50, .75, 5.75E+00 or 95 %: the digits with any exponent, and any percent sign.
_NUMBER = re.compile(r"\+?((?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,3})?)\s?(%?)")
_BOUNDS = {">=": "≥ ", "≥": "≥ ", "<=": "≤ ", "≤": "≤ "}


@dataclass(frozen=True)
class ResultLine:
    """One row of a result table, with its cells by heading."""

    graph: str
    algorithm: str  # empty if neither the table nor its folder names it
    cells: dict[str, str]
    runs: int | None
    number: int  # in the file
    sizes: tuple[tuple[int, int], ...] | None = None  # as `tables.json` counts them
    errors: dict[str, float] = field(default_factory=dict)  # of rounding, in Mean and SD

    @property
    def complete(self) -> bool:
        return INCOMPLETE not in self.cells["NS"]

    @property
    def is_weighted(self) -> bool:
        return self.cells[WEIGHTED] == YES


@dataclass(frozen=True)
class Sheet:
    """One result table, as read from its CSV file."""

    path: Path
    lines: list[ResultLine]
    several: bool  # it has an Algorithm column
    absent: list[index.IndexRow] = field(default_factory=list)  # rows that the folder should hold


@dataclass(frozen=True)
class Side:
    """All the tables of A or of B, by name."""

    sheets: dict[str, Sheet]
    absent: list[str]  # tables that the folder should hold


def read_folder(folder: Path) -> Side:
    """Read every CSV table of a folder, and note which ones its `tables.json` misses."""
    listed = index.read_index(folder) or {}
    sheets = {}
    for path in sorted(folder.glob("*.csv")):
        stem = unicodedata.normalize("NFC", path.stem)
        try:
            sheets[stem] = _with_index(read_sheet(path), listed.get(stem, []))
        except _NotATable:
            if stem in listed or not listed:  # otherwise it is some other file of the user's
                raise
    if not sheets:
        raise InputError("no CSV table in this folder", folder)
    return Side(sheets, [stem for stem in listed if stem not in sheets])


def _with_index(sheet: Sheet, listed: list[index.IndexRow]) -> Sheet:
    """Add each row's runs and sizes from `tables.json`, and note the rows that are absent."""
    unseen = {(row.graph, row.algorithm if sheet.several else ""): row for row in listed}
    lines = []
    for line in sheet.lines:
        row = unseen.pop((line.graph, line.algorithm), None)
        runs = line.runs or (row and row.runs)
        lines.append(
            replace(line, algorithm=row.algorithm, runs=runs, sizes=row.sizes) if row else line
        )
    return replace(sheet, lines=lines, absent=list(unseen.values()))


class _NotATable(InputError):
    """A CSV file has no line with the headings of a result table."""

    pass


def read_sheet(path: Path) -> Sheet:
    """Read one CSV table, with its numbers in canonical form. Raise InputError if damaged."""
    rows = _read_csv_rows(path)
    headings = rows[0][1]
    for name in set(headings) - {""}:
        if headings.count(name) > 1:
            raise InputError(f'the column "{name}" appears twice', path, rows[0][0])
    graph = next((name for name in headings if _GRAPH_HEADING.fullmatch(name)), None)
    if graph is None:
        raise InputError('no column names the graphs, such as "Benchmark"', path, rows[0][0])

    decimal_mark = _decimal_mark(headings, [row for _, row in rows[1:]])
    rounding = {name: _column_rounding_error(headings, rows[1:], name) for name in ("Mean", "SD")}
    lines: dict[tuple[str, str], ResultLine] = {}
    for number, row in rows[1:]:
        if any(row[len(headings) :]):
            raise InputError(f"{len(row)} cells under {len(headings)} headings", path, number)
        cells = dict(zip_longest(headings, row[: len(headings)], fillvalue=""))
        name, algorithm = unescape(cells.pop(graph)), unescape(cells.pop("Algorithm", ""))
        cells[WEIGHTED] = cells.get(WEIGHTED, NO).casefold()
        if fault := _fault_in_weights(cells):
            raise InputError(fault, path, number)
        errors = {k: _cell_rounding_error(cells[k], rounding[k]) for k in rounding if k in cells}
        cells = {
            k: _canonical_number(v, k, decimal_mark) for k, v in cells.items() if _is_compared(k)
        }
        runs = cells.pop("Runs", None)
        line = ResultLine(
            name,
            algorithm,
            cells,
            int(runs) if runs and runs.isdecimal() else None,
            number,
            errors=errors,
        )
        for column in filter(_is_count, _REQUIRED) if line.complete else ():
            pattern = r"(≥ )?\d+" if column == "omega" else r"\d+"
            is_timeout = cells[column] == TIMEOUT and column in ("Min", "Max")
            if not (is_timeout or re.fullmatch(pattern, cells[column])):
                cause = f'{column} is "{cells[column]}", not a whole number; is the file cut short?'
                raise InputError(cause, path, number)
        if first := lines.get((name, algorithm)):
            raise InputError(
                f'a second row for "{name}" (first on line {first.number})', path, number
            )
        lines[name, algorithm] = line
    if not lines:
        raise InputError("the table has no rows", path)
    return Sheet(path, list(lines.values()), "Algorithm" in headings)


def _fault_in_weights(cells: dict[str, str]) -> str | None:
    """Say why a row cannot tell whether it has weights, or which they are."""
    if cells[WEIGHTED] not in (YES, NO):
        return f'{WEIGHTED} is "{cells[WEIGHTED]}", not {YES} or {NO}; is the file cut short?'
    for column in ("omega", "Min", "Max") if cells[WEIGHTED] == YES else ():
        number = _NUMBER.fullmatch(cells[column])
        if number and is_shortened_weight(Decimal(number[1].replace(",", "."))):
            return f"{column} is {cells[column]}, which lacks its last digits; save them all"
    return None


def _read_csv_rows(path: Path) -> list[tuple[int, list[str]]]:
    """Return the numbered rows that are not blank, from the headings on."""
    try:
        text = decode_spreadsheet(path.read_bytes(), path)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", path) from None
    known = (*COLUMNS, *GRAPH_COLUMNS, *_LAYOUT_COUNTS, *_LAYOUT_LABELS)
    spellings = {name.casefold(): name for name in known} | {"ω": "omega"}
    for delimiter in ",;\t":
        reader = csv.reader(
            io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True
        )
        try:
            rows = [(reader.line_num, [_normalise_cell(cell) for cell in row]) for row in reader]
        except csv.Error:
            continue
        rows = [(number, row) for number, row in rows if any(row)]
        for k, (number, row) in enumerate(rows):
            headings = [spellings.get(cell.casefold(), cell) for cell in row]
            if set(_REQUIRED) <= set(headings):
                return [(number, headings), *rows[k + 1 :]]
    raise _NotATable(f"not a result table: no line has the headings {', '.join(_REQUIRED)}", path)


def _is_compared(heading: str) -> bool:
    """Whether a column holds results. A position, a timing and a remark are none."""
    if heading in COLUMNS:
        return not COLUMNS[heading].is_timing
    return heading not in ("No.", "Note", "")


def _is_count(heading: str) -> bool:
    """Whether a column holds whole numbers, in which a comma or a point groups thousands."""
    return COLUMNS[heading].is_count if heading in COLUMNS else heading in _LAYOUT_COUNTS


def _normalise_cell(cell: str) -> str:
    return unicodedata.normalize("NFC", cell).strip()


def _last_digit_value(cell: str) -> float | None:
    """Return what one unit in a number's last place is worth."""
    number = _NUMBER.fullmatch(cell)
    if number is None:
        return None
    exponent = int(Decimal(number[1].replace(",", ".")).as_tuple().exponent)
    return float(f"1e{exponent - 2 * len(number[2])}")


def _column_rounding_error(
    headings: list[str], rows: list[tuple[int, list[str]]], name: str
) -> float:
    """Return by how much rounding may have changed a value in this column.

    A spreadsheet may save 24.00 as 24, so the column's finest cell tells how it was rounded.
    """
    cells = (cell for _, row in rows for h, cell in zip(headings, row, strict=False) if h == name)
    return min(filter(None, map(_last_digit_value, cells)), default=1.0) / 2


def _cell_rounding_error(cell: str, of_column: float) -> float:
    """Return by how much rounding may have changed a cell's value.

    With an exponent, as in 2.35E+01, that depends on the number's size and not on its column.
    """
    own = _last_digit_value(cell) if "e" in cell.lower() else None
    return own / 2 if own else of_column


def _decimal_mark(headings: list[str], rows: list[list[str]]) -> str | None:
    """Return the decimal mark, if numbers such as 7,5 or 7.00 show one, and only one."""
    marks = {
        found[1]
        for row in rows
        for heading, cell in zip(headings, row, strict=False)
        if (heading in COLUMNS or heading in GRAPH_COLUMNS or heading in _LAYOUT_COUNTS)
        and (found := re.fullmatch(r"[0-9]+([.,])[0-9]+([eE][-+]?[0-9]+)?", cell))
        and not _GROUPED.fullmatch(cell)
    }
    # A sheet may show three decimals everywhere. Its Min of 4.000 is then 4, since a clique of
    # 4,000 would need more edges than the graph has. That does not hold of a weight.
    for row in rows:
        cells = dict(zip(headings, row, strict=False))
        if cells.get(WEIGHTED, NO).casefold() != NO:
            continue
        sizes = [re.fullmatch(r"([0-9]+)([.,])000", cells.get(name, "")) for name in ("Min", "E")]
        if sizes[0] and sizes[1] and comb(1000 * int(sizes[0][1]), 2) > 1000 * int(sizes[1][1]):
            marks.add(sizes[0][2])
    return marks.pop() if len(marks) == 1 else None


def _canonical_number(cell: str, column: str, decimal_mark: str | None) -> str:
    """Undo what a spreadsheet does to a number: 7,0 and 7.00E+00 are 7, and 1,470 edges are 1470.

    >>> _canonical_number("25.000", "E", None), _canonical_number("25.000", "Mean", None)
    ('25000', '25')
    """
    bound, text = "", cell
    if found := re.fullmatch(r"(>=|≥|<=|≤) *(.*)", cell):
        bound, text = _BOUNDS[found[1]], found[2]
    if grouped := _GROUPED.fullmatch(text):
        mark = grouped[2]
        # Only 1,470 and 1.470, with one mark and no more, could be fractions.
        could_be_fraction = mark in ",." and len(re.findall("[^0-9]", text)) == 1
        if _is_count(column):
            is_fraction = could_be_fraction and mark == decimal_mark and text.endswith("000")
        else:
            is_fraction = could_be_fraction and decimal_mark in (mark, None)
        if not is_fraction:
            return bound + grouped[1].replace(mark, "")
    if number := _NUMBER.fullmatch(text):
        exact = Context(prec=len(text))  # the usual precision would round a long number
        value = Decimal(number[1].replace(",", ".")).scaleb(-2 if number[2] else 0, exact)
        text = format(value.normalize(exact), "f")
    return bound + text
