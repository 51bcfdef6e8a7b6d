r"""Tables for pdflatex. They need \usepackage{booktabs}, and a wide one does best with graphicx."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

from mcde_batch.job.columns import ALWAYS_SHOWN, COLUMNS
from mcde_batch.report.formats.grid import lay_out
from mcde_batch.report.formats.latex_text import (
    as_printed,
    escape,
    escape_paragraph,
    width_in_points,
    wrap_text,
)
from mcde_batch.report.tables.table import Table

Item = TypeVar("Item")

# A float cannot break across pages, so a long table becomes several.
_ROWS_ON_A_PAGE = 40
_WIDE_ROWS_ON_A_PAGE = 32  # which leaves room for the caption, the footer and the notes
# So many characters across are still legible, at 5 pt or more, on the narrow page of `article`.
_CHARACTERS_ACROSS = 135
_ROOMY = 75  # up to so many, the columns can stand further apart
_TEXT_POINTS = 345  # across the text of `article`
_PLAIN_GAP = 4  # points on each side of a column
_LONGEST_LINE = 48  # characters, of a label in a table that has to be fitted
_BOLD = r"\textbf{{{}}}".format
_MARKS = {"+": "+", "≈": r"\approx", "−": "-"}
# Box 0 holds the tabular. Without graphicx, one that is too wide reaches into both margins.
_FITTED = (
    r"\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi",
    r"\makebox[\linewidth]{\usebox0}",
)


def render(table: Table) -> str:
    """Return the table as LaTeX: at its natural size if that fits a page, and else scaled."""
    fits = not table.may_be_wide and _natural_width(table) <= _TEXT_POINTS
    return "\n".join(_natural_size_table(table) if fits else _scaled_table(table)) + "\n"


def _natural_width(table: Table) -> float:
    """Estimate the points across a plain table, in which labels may be of any length."""
    rows = [[column.heading for column in table.columns], *table.cells(str, str)]
    columns = zip(*rows, strict=True)
    return sum(max(map(width_in_points, set(column))) + 2 * _PLAIN_GAP for column in columns)


def _title(table: Table) -> str:
    """Return the caption: the table's title, or its id, or a default.

    An id such as table4 only numbers a table, as LaTeX does too, so it is no caption.
    """
    if table.title or not re.fullmatch(r"table\d*", table.id, re.IGNORECASE):
        return table.title or table.id
    return f"Clique {table.words.sizes} found, and the number of runs that reached ω (NS)"


def _label(table: Table) -> str:
    return f"\\label{{tab:{re.sub('[^A-Za-z0-9.-]', '-', table.id)}}}"


def _heading(text: str) -> str:
    """Escape a column's heading. That of a chain's parts, n1, m, n2, is set as mathematics."""
    if re.fullmatch(r"n1(, [nm]\d?)+", text):
        return "$" + re.sub(r"(\d)", r"_\1", text) + "$"
    return escape(text)


def _natural_size_table(table: Table) -> list[str]:
    """Return the lines of a table that is narrow enough for any page, at its natural size."""
    headings = [_heading(column.heading) for column in table.columns]
    grid = lay_out(headings, table.cells(escape, _BOLD), "latex_raw", table.alignments).splitlines()
    opening, _, header, _, *body, _, closing = grid
    lines = [r"% Needs \usepackage{booktabs}."]
    for start in range(0, len(body), _ROWS_ON_A_PAGE):
        caption = escape_paragraph(_title(table)) + (" (continued)" if start else "")
        lines += [r"\begin{table}[htbp]", r"\centering", f"\\caption{{{caption}}}"]
        if start == 0:
            lines.append(_label(table))
        lines += [rf"\smallskip\footnotesize\setlength{{\tabcolsep}}{{{_PLAIN_GAP}pt}}", opening]
        lines += [r"\toprule", header, r"\midrule", *body[start : start + _ROWS_ON_A_PAGE]]
        lines += [r"\bottomrule", closing]
        lines += [rf"\par\smallskip {escape_paragraph(note)}" for note in table.notes]
        lines.append(r"\end{table}")
    return lines


def _scaled_table(table: Table) -> list[str]:
    """Return the lines of a table scaled to the text's width, and split if that is not enough."""
    parts = []
    for block in _split_by_algorithms(table):
        height = max(len(_wrap_cell(cell)) for row in block.cells(str, str) for cell in row)
        pages = _even_parts(block.rows, max(1, _WIDE_ROWS_ON_A_PAGE // height))
        parts += [replace(block, rows=tuple(rows), footer=()) for rows in pages[:-1]]
        parts.append(replace(block, rows=tuple(pages[-1])))

    caption = table.caption or _title(table)
    if table.caption and table.title:
        caption = f"{table.title.removesuffix('.')}. {table.caption}"
    lines = [r"% Needs \usepackage{booktabs,graphicx}."]
    for number, part in enumerate(parts, 1):
        lines.append(r"\begin{table*}[tbp]")
        if number == 1:
            lines += [f"\\caption{{{escape_paragraph(caption)}}}", _label(table)]
        else:
            lines.append(
                f"\\caption{{{escape_paragraph(table.title or 'The table before')} (continued)}}"
            )
        gap = 5 if sum(_widths(part)) <= _ROOMY else 3
        lines.append(rf"\medskip\footnotesize\setlength{{\tabcolsep}}{{{gap}pt}}")
        lines += [*_tabular(part), *_FITTED]
        if number == len(parts) and table.notes:
            notes = _with_powers_of_ten(escape_paragraph(" ".join(table.notes)), before="p = ")
            lines.append(rf"\par\smallskip\scriptsize {notes}\par")
        lines.append(r"\end{table*}")
    return lines


def _even_parts(items: Sequence[Item], most: int) -> list[Sequence[Item]]:
    """Cut into the fewest parts of at most so many, with lengths as equal as they can be."""
    parts = math.ceil(len(items) / most)
    ends = [math.ceil(len(items) * k / parts) for k in range(parts + 1)]
    return [items[start:end] for start, end in pairwise(ends)]


def _widths(table: Table) -> list[int]:
    """Estimate each column's width in characters, with the space beside it."""
    rows = [[column.heading for column in table.columns], *table.cells(str, str)]
    return [
        max(
            len(as_printed(line).replace(" ", ""))
            for cell in set(column)
            for line in _wrap_cell(cell)
        )
        + 2
        for column in zip(*rows, strict=True)
    ]


def _group_widths(table: Table) -> Counter[str]:
    """Add up the widths in each group. The columns that are in none come under ""."""
    widths: Counter[str] = Counter()
    for column, width in zip(table.columns, _widths(table), strict=True):
        widths[column.group] += width
    for group in table.groups:  # its name and its footer need room too
        footer = [line.scores[group].text.replace(" ", "") for line in table.footer]
        words = [as_printed(line) for word in group.split() for line in _wrap_cell(word)]
        widths[group] = max(widths[group], *(len(word) + 2 for word in words + footer))
    return widths


def _split_by_algorithms(table: Table) -> list[Table]:
    """Split the algorithms over several tables if they are too many to stand side by side."""
    if not table.groups:
        return _split_by_figures(table) if table.words.has_weights else [table]
    widths = _group_widths(table)
    most = max(1, (_CHARACTERS_ACROSS - widths.pop("")) * len(widths) // widths.total())
    blocks = []
    for groups in _even_parts(list(table.groups), most):
        kept = [k for k, column in enumerate(table.columns) if column.group in ("", *groups)]
        blocks.append(_with_columns(table, kept))
    return blocks


def _split_by_figures(table: Table) -> list[Table]:
    """Split a long table's figures over several tables if their digits are too many for one."""
    widths = _widths(table)
    first = next(k for k, column in enumerate(table.columns) if column.heading in COLUMNS)
    figures, room = range(first, len(widths)), _CHARACTERS_ACROSS - sum(widths[:first])
    most = max(len(ALWAYS_SHOWN), room * len(figures) // sum(widths[first:]))
    return [_with_columns(table, [*range(first), *part]) for part in _even_parts(figures, most)]


def _with_columns(table: Table, kept: Sequence[int]) -> Table:
    rows = tuple(tuple(row[k] for k in kept) for row in table.rows)
    return replace(table, columns=tuple(table.columns[k] for k in kept), rows=rows)


def _tabular(table: Table) -> list[str]:
    """Set the table into box 0, so that it can be measured."""
    letters = "".join(alignment[0] for alignment in table.alignments)
    lines = [rf"\sbox0{{\begin{{tabular}}{{@{{}}{letters}@{{}}}}", r"\toprule", *_header(table)]
    lines += [r"\midrule", *map(_row, table.cells(_cell, _BOLD, _mark))]
    if table.footer:
        lines.append(r"\midrule")
    leading = sum(not column.group for column in table.columns)
    for line in table.footer:
        cells = [rf"\multicolumn{{{leading}}}{{@{{}}l}}{{{escape(line.label)}}}"]
        for group, count in table.groups.items():
            text = line.scores[group].printed(escape, _BOLD, str)
            cells.append(_multicolumn(count, _with_powers_of_ten(text.replace(" / ", "/"))))
        lines.append(_row(cells))
    return [*lines, r"\bottomrule", r"\end{tabular}}%"]


def _header(table: Table) -> list[str]:
    """Return the lines with the algorithms' names and, if each has several, their columns'."""
    leading = [_heading(column.heading) for column in table.columns if not column.group]
    widths = _group_widths(table)
    names = [_multicolumn(n, _wrapped(group, widths[group])) for group, n in table.groups.items()]
    if not table.has_subheadings:
        return [_row(leading + names)]
    rules, first = "", len(leading) + 1
    for count in table.groups.values():
        rules += rf"\cmidrule(lr){{{first}-{first + count - 1}}}"
        first += count
    below = [_escape_compactly(column.heading) for column in table.columns if column.group]
    return [_row([""] * len(leading) + names), rules, _row(leading + below)]


def _row(cells: list[str]) -> str:
    """Join cells into one line of a tabular."""
    line = " & ".join(cells) + r" \\"
    # The command before a row would take a leading [, * or ( for an argument of its own.
    return "{}" + line if line.startswith(("[", "*", "(")) else line


def _multicolumn(columns: int, text: str) -> str:
    return rf"\multicolumn{{{columns}}}{{c}}{{{text}}}"


def _wrapped(name: str, width: int) -> str:
    """Break a long name at its spaces, so that it does not widen its columns."""
    lines = wrap_text(name, width)
    return _multiline_cell(lines, "b", "c") if len(lines) > 1 else escape(name)


def _wrap_cell(cell: str) -> list[str]:
    """Break a cell's text into lines that are short enough for a scaled table."""
    is_short = cell.isascii() and len(cell) <= _LONGEST_LINE
    return [cell] if is_short else wrap_text(cell, _LONGEST_LINE)


def _cell(text: str) -> str:
    """Escape a cell of a scaled table, on several lines if it is long."""
    lines = _wrap_cell(text)
    return _multiline_cell(lines, "t", "l") if len(lines) > 1 else _escape_compactly(text)


def _multiline_cell(lines: list[str], baseline: str, alignment: str) -> str:
    """Set several lines in one cell, as a nested tabular."""
    stacked = r"\\".join(f"{{{escape(line)}}}" for line in lines)
    return rf"\begin{{tabular}}[{baseline}]{{@{{}}{alignment}@{{}}}}{stacked}\end{{tabular}}"


def _escape_compactly(text: str) -> str:
    """Escape a cell, without the spaces about its ±, ≥ or ≤."""
    return re.sub(r" ?(\$\\(?:pm|geq|leq)\$) ", r"\1", escape(text))


def _with_powers_of_ten(text: str, before: str = "") -> str:
    """Set a p-value such as 1.2e-05 as a power of ten, where it follows `before`."""
    return re.sub(rf"(?<={before})([\d.]+)e-0?(\d+)", r"$\1{\\times}10^{-\2}$", text)


def _mark(mark: str) -> str:
    """Set a +, ≈ or − in a box.

    Each mark has the same width, which keeps the digits of a column aligned.
    """
    return rf"\makebox[1.1em][r]{{${_MARKS[mark]}$}}"
