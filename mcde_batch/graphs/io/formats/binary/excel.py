"""Excel's `.xlsx`, through openpyxl. A sheet becomes a table whose lines are the sheet's rows."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import Any

from mcde_batch.errors import InputError, suggestion
from mcde_batch.graphs.io import markup
from mcde_batch.graphs.io.content import Content
from mcde_batch.graphs.io.doubt import Doubt, Reading
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.io.unpack import check_growth, is_workbook, library_errors, members

_MAX_ROWS = 1 << 20  # Excel's own limit
_MAX_CELLS = 1 << 28  # with the empty ones
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")


def recognise(content: Content) -> bool:
    return is_workbook(members(content.data))


def open_sheet(content: Content) -> Content:
    key = ("sheet", content.options.sheet)
    if key not in content.kept:
        with library_errors("the workbook"), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter
            content.kept[key] = _sheet_as_text(content)
    if cell := content.kept.get(("zero", content.options.sheet)):
        content.note(f"formulas such as {cell} were read as the 0 that is saved for them")
    options = replace(content.options, delimiter="\t")
    return replace(content, data=content.kept[key], suffix="", options=options)


def _sheet_as_text(content: Content) -> bytes:
    from openpyxl import load_workbook
    from openpyxl.utils import get_column_letter

    placeholders = _check_parts(content.data)
    with closing(load_workbook(io.BytesIO(content.data), read_only=True, data_only=True)) as book:
        sheet = _choose_sheet(content, book.worksheets)
        rows, size, suspects = list[list[str]](), 0, set[tuple[int, int]]()
        for row in _all_rows_within_limit(sheet):
            rows.append([_text(cell.value) for cell in row])
            size += len(row) + sum(map(len, rows[-1]))
            check_growth(8 * size, len(content.data))  # a cell takes 8 bytes, even if it is empty
            if placeholders:
                found = (c for c in row if c.value in placeholders and c.data_type == "n")
                suspects.update((c.row, c.column) for c in found if hasattr(c, "row"))
    if suspects:
        _mark_uncomputed(content, sheet.title, rows, suspects)
    filled = [[k for k, cell in enumerate(row) if cell] for row in rows]
    # A table may start anywhere on its sheet, and a row leaves out the empty cells at its end.
    left = min((places[0] for places in filled if places), default=0)
    right = max((places[-1] + 1 for places in filled if places), default=0)
    if len(rows) * (right - left) > _MAX_CELLS:
        ends = [(places[-1] + 1, number) for number, places in enumerate(filled, 1) if places]
        far = " and ".join(f"{get_column_letter(k)}{n}" for k, n in sorted({ends[-1], max(ends)}))
        raise InputError(f"the sheet reaches as far as {far}; clear any stray cell")
    out = io.StringIO()
    writer = csv.writer(out, delimiter="\t", lineterminator="\n")
    for cells, places in zip(rows, filled, strict=True):
        writer.writerow(cells[left:right] + [""] * (right - len(cells)) if places else [])
    return out.getvalue().encode(errors="replace")


def _check_parts(data: bytes) -> tuple[int | None, ...]:
    """Refuse XML that declares entities. Return the values that an uncomputed formula may have."""
    has_formulas = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            with archive.open(member) as stream:
                markup.check_no_entities(stream)
            if "sheet" in member.filename.lower():
                has_formulas |= bool(_FORMULA.search(archive.read(member)))
        computes_on_load = re.search(rb'fullCalcOnLoad="(1|true)', archive.read("xl/workbook.xml"))
    if not has_formulas:
        return ()
    return (None, 0) if computes_on_load else (None,)


def _all_rows_within_limit(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs declare wrong ones, and rows would be lost
    rows = sheet.iter_rows()
    yield from islice(rows, _MAX_ROWS)
    if next(rows, None) is not None:
        raise InputError(f"the sheet has more than Excel's limit of {_MAX_ROWS:,} rows")


def _choose_sheet(content: Content, sheets: list[Any]) -> Any:
    by_title = {sheet.title: sheet for sheet in sheets}
    if (asked := content.options.sheet) is not None:
        by_number = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
        if asked not in by_number | by_title:
            raise InputError(f'the workbook has no sheet "{asked}"{suggestion(asked, by_title)}')
        return (by_number | by_title)[asked]
    filled = [title for title, sheet in by_title.items() if _is_filled(sheet, len(content.data))]
    if not filled:
        raise InputError("the workbook is empty")
    if len(filled) > 1:
        readings = [Reading(f'the sheet "{t}"', ReadOptions(sheet=t)) for t in filled[:8]]
        raise Doubt(
            f"the workbook has {len(filled)} sheets that are not empty", readings, always_ask=True
        )
    return by_title[filled[0]]


def _is_filled(sheet: Any, packed: int) -> bool:
    seen = 0
    for row in _all_rows_within_limit(sheet):
        if any(cell.value is not None for cell in row):
            return True
        check_growth(seen := seen + 8 * len(row), packed)
    return False


def _mark_uncomputed(
    content: Content, title: str, rows: list[list[str]], suspects: set[tuple[int, int]]
) -> None:
    """Write an error into each formula's cell that was saved with nothing, or with a mere 0."""
    from openpyxl import load_workbook

    with closing(load_workbook(io.BytesIO(content.data), read_only=True)) as book:
        formulas = [
            cell
            for row in _all_rows_within_limit(book[title])
            for cell in row
            if cell.data_type == "f"
        ]
    uncomputed = [cell for cell in formulas if (cell.row, cell.column) in suspects]
    for cell in uncomputed:
        if rows[cell.row - 1][cell.column - 1] == "0" and len(uncomputed) < len(formulas):
            content.kept["zero", content.options.sheet] = cell.coordinate  # others have values
        else:  # it is refused as #REF! is, wherever the graph needs it
            rows[cell.row - 1][cell.column - 1] = f"#UNCOMPUTED_{cell.coordinate}!"


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return "" if value is None else re.sub(r"[\t\r\n]+", " ", str(value)).strip()
