"""Tables as CSV that a spreadsheet shows and never evaluates."""

from tabulate import simple_separated_format

from mcde_batch.report.formats.grid import lay_out
from mcde_batch.report.tables.table import Table

_FORMULA_STARTS = ("=", "+", "-", "@")


def escape(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would evaluate as a formula."""
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def unescape(text: str) -> str:
    """Undo `escape`."""
    return text.removeprefix("'") if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def quote_if_needed(text: str) -> str:
    # A semicolon too, since much of Europe splits on it and would see a formula start after it.
    return '"' + text.replace('"', '""') + '"' if any(c in text for c in ',;"\r\n') else text


def render(table: Table) -> str:
    """Return the table as CSV, in the long form whatever its layout, since programs read that."""
    table = table.long_form or table
    rows = [["omega" if column.heading == "ω" else column.heading for column in table.columns]]
    rows += table.cells(escape, str)
    if any(table.row_notes):
        rows = [[*row, note] for row, note in zip(rows, ["Note", *table.row_notes], strict=True)]
    headings, *cells = ([quote_if_needed(cell) for cell in row] for row in rows)
    return lay_out(headings, cells, simple_separated_format(",")) + "\n"
