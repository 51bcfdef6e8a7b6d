"""Tables for a screen."""

from tabulate import tabulate

from mcde_batch.report.tables.table import Table

_BOLD = "\x1b[1m{}\x1b[0m"


def render(table: Table) -> str:
    """Return the table as aligned text, with ANSI codes for bold."""
    headings = [column.full_heading for column in table.columns]
    cells = table.cells(str, _BOLD.format) + table.footer_cells(str, _BOLD.format)
    grid = tabulate(cells, headings, colalign=table.alignments, disable_numparse=True)
    title = _BOLD.format(table.id) + (f": {table.title}" if table.title else "")
    return "\n".join([title, grid, *table.remarks]) + "\n"
