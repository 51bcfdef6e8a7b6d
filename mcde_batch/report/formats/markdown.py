"""Tables as GitHub-flavoured Markdown."""

import html
import re

from mcde_batch.report.formats.grid import lay_out
from mcde_batch.report.tables.table import Table

# An underscore inside a word, as in queen6_6, is never emphasis.
_MARKUP = re.compile(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])|(?<!\S)#|:(?=//|\w+:)|@|(?<=www)\.")


def escape(text: str) -> str:
    return html.escape(_MARKUP.sub(r"\\\g<0>", text), quote=False)


def render(table: Table, level: int = 1) -> str:
    """Return the table as Markdown, with its title as a heading of this level, and its notes."""
    headings = [escape(column.full_heading) for column in table.columns]
    bold = "**{}**".format
    cells = table.cells(escape, bold) + table.footer_cells(escape, bold)
    grid = lay_out(headings, cells, "pipe", table.alignments)
    title = [f"{'#' * level} {escape(table.title)}"] if table.title else []
    return "\n\n".join([*title, grid, *map(escape, table.remarks)]) + "\n"


def render_details(table: Table, said: set[str]) -> str:
    """Return a section with those of a table's details that have not been `said`, if any."""
    paragraphs = [escape(note) for note in table.details if note not in said]
    heading = f"## Notes on {escape(table.id)}.md"
    return "\n\n".join([heading, *paragraphs]) + "\n" if paragraphs else ""
