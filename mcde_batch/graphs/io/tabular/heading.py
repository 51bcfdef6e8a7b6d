"""What stands above an edge list's first edge: titles, and a header that names the columns."""

import re
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from itertools import takewhile

from mcde_batch.errors import InputError, suggestion
from mcde_batch.graphs.io.content import bare_excerpt, excerpt, number, wholes
from mcde_batch.graphs.io.doubt import Doubt, Reading
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.io.tabular import cells as words
from mcde_batch.graphs.io.tabular import dialect
from mcde_batch.graphs.io.tabular.cells import CellKind, fold, is_default_header, is_word
from mcde_batch.graphs.io.tabular.dialect import (
    SplitLine,
    TextTable,
    are_numbers,
    column,
    usual_width,
)

AS_HEADER = Reading("edges under a header", ReadOptions(format="edgelist-header"))
AS_EDGE = Reading("edges from the first row on", ReadOptions(format="edgelist-noheader"))

_MAX_TITLE_ROWS = 50
_SIZE_WORDS = ("c", "n", "m", "graph", "nodes", "vertices", "edges")


class FirstRow(Enum):
    """What the user says of an edge list's first row, by the choice of format."""

    UNKNOWN = auto()
    HEADER = auto()
    EDGE = auto()
    SIZE_LINE = auto()
    FIRST_NUMBERED = auto()  # the edges start at the first row that has a row number


class _Role(Enum):
    TITLE = auto()
    HEADER = auto()
    EDGE = auto()
    UNSURE = auto()


@dataclass
class Heading:
    """The top of an edge list, taken apart."""

    body: list[SplitLine]  # the sample, from the first row that is not a title or the header
    header: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def find_heading(table: TextTable, first_row: FirstRow = FirstRow.UNKNOWN) -> Heading:
    rows = table.sample
    if first_row is FirstRow.FIRST_NUMBERED:
        return _after_row_numbers(rows)
    if first_row in (FirstRow.EDGE, FirstRow.SIZE_LINE):
        return Heading(rows)
    skip, has_header = _rows_above(table, first_row is FirstRow.HEADER)
    heading = Heading(rows[skip:], rows[skip - 1].cells if has_header else [])
    if titles := rows[: skip - has_header]:
        more = f" and {len(titles) - 1} more" if titles[1:] else ""
        heading.notes.append(f"skipped the title {excerpt(titles[0].line.text)}{more}")
    if heading.body and not has_header:
        heading.header = _commented_header(table, heading.body)
    elif has_header and _leaves_out_row_numbers(rows[skip - 1], heading.body):
        heading.header = ["", *heading.header]
        heading.notes.append("took the first column, which has no heading, for row numbers")
    return heading


def _after_row_numbers(rows: list[SplitLine]) -> Heading:
    width = usual_width(rows)
    skip = next((k for k, r in enumerate(rows) if r.cells[width - 1 :] and wholes(r.cells[:1])), 0)
    return Heading(rows[skip:], notes=[f"skipped {excerpt(rows[skip - 1].line.text)}"] * (skip > 0))


def _rows_above(table: TextTable, has_header: bool) -> tuple[int, bool]:
    """Count the rows above the edges, and say whether the last of them is a header."""
    rows = table.sample
    if names := _asked_names(table):
        return _rows_to_names(table, names)
    if (named := _named_header(table, has_header)) is not None:
        return named + 1, True
    for k, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        below = rows[k + 1 :]
        if has_header and (row.cells[1:] or row.cells[0].isdigit()):
            return k + 1, not are_numbers(row.cells) or _leaves_out_row_numbers(row, below)
        if (role := _role(table, row, below)) is _Role.UNSURE:
            raise _doubt_if_header_or_edge(row, below_title=k > 0)
        if role is not _Role.TITLE:
            return k + (role is _Role.HEADER), role is _Role.HEADER
    return 0, False


def _doubt_if_header_or_edge(row: SplitLine, below_title: bool) -> Doubt:
    titles = (range(1, row.line.number),) if below_title else None
    readings = [
        Reading(each.meaning, replace(each.options, skip_lines=titles))
        for each in (AS_HEADER, AS_EDGE)
    ]
    return Doubt(
        f"{excerpt(row.line.text)} could be a header or an edge", readings, row.line.number
    )


def _asked_names(table: TextTable) -> list[str]:
    return [end for end in table.content.options.ends or () if isinstance(end, str)]


def find_column(header: list[str], name: str) -> int | None:
    """Return the column with this header: as spelt, or else but for case and punctuation."""
    for cells, wanted in ((header, name), (list(map(fold, header)), fold(name))):
        if cells.count(wanted) > 1:
            raise InputError(f'two columns are headed "{name}"; give the ends by number')
        if wanted and wanted in cells:
            return cells.index(wanted)
    return None


def _missing(header: list[str], names: list[str]) -> list[str]:
    return [name for name in names if find_column(header, name) is None]


def _rows_to_names(table: TextTable, names: list[str]) -> tuple[int, bool]:
    """Find the header that holds the names which the user gave as the ends."""
    rows = table.sample[:_MAX_TITLE_ROWS]
    if _commented_header(table, rows):
        return 0, False
    for k, row in enumerate(rows):
        if not _missing(row.cells, names):
            return k + 1, True
    header = next(row for row in rows if len(row.cells) >= usual_width(rows))
    missing = _missing(header.cells, names)[0]
    hint = suggestion(missing, list(map(bare_excerpt, header.cells[:20])))
    raise InputError(f'no column is headed "{missing}"{hint}', line=header.line.number)


def _named_header(table: TextTable, has_header: bool) -> int | None:
    """Find a header such as `source,target`, with nothing above it that could be an edge."""
    rows = table.sample
    width = usual_width(rows)
    for k, row in enumerate(takewhile(lambda row: not row.is_numeric, rows[:_MAX_TITLE_ROWS])):
        ends, after = words.end_columns(row.cells), rows[min(k + 1, len(rows) - 1)]
        # In white space, a sentence such as "edges from A to B" has more words than a row.
        fits = table.separator or len(after.cells) >= len(row.cells)
        if not (ends and fits) or (after.cells != row.cells and words.end_columns(after.cells)):
            continue
        names = {row.cells[ends[0]], row.cells[ends[1]]}
        recur = any(names.intersection(each.cells) for each in rows if each.cells != row.cells)
        are_letters = max(map(len, names)) == 1  # if they recur, u and v are vertices
        if any(len(r.cells) == width and table.holds(r.cells[:2], r.line.end) for r in rows[:k]):
            if recur or are_letters or not words.VERTEX.fullmatch(fold(rows[0].cells[0])):
                break
            raise _doubt_if_header_or_edge(
                row, below_title=True
            )  # as under a table of the vertices
        has_third = row.cells[2:] and not (are_numbers(row.cells[2:3]) or are_letters)
        if has_header or not recur or after.is_numeric or has_third:
            return k
        if not are_letters:
            raise _doubt_if_header_or_edge(row, below_title=k > 0)
        break
    return None


def _role(table: TextTable, row: SplitLine, below: list[SplitLine]) -> _Role:
    """Judge a row by the rows below: an edge is like them, and its names tend to come again."""
    cells, width = row.cells, usual_width(below)
    if below and (_is_written_by_a_library(row, below) or _leaves_out_row_numbers(row, below)):
        return _Role.HEADER
    if is_default_header(cells) and len(cells) == width > 1 and "{" not in row.line.text:
        return _role_of_default_header(table, below)
    if row.is_numeric or not below or words.SPREADSHEET_ERROR.fullmatch(cells[0]):
        return _Role.EDGE  # or a size line, which only the count of all the rows can show
    names, folded = {*column(below, 0), *column(below, 1)}, list(map(fold, cells))
    could_head = len(cells) > 1 and (bool(table.separator) or len(cells) == width)
    are_vertex_words = all(map(words.VERTEX.fullmatch, folded[:2])) and names.isdisjoint(cells)
    if could_head and are_vertex_words and len(cells) >= width:
        return _Role.HEADER
    if cells[1:] and table.numeric and below[len(below) // 2].is_numeric:
        return _role_above_numbers(table, row, below)
    if could_head and _names_numbers(cells, below) and {cells[1]} != set(column(below, 1)):
        return _Role.HEADER
    recurs = table.holds(cells[: 3 if table.separator else None], row.line.end)
    is_alike = could_head and set(map(_shape, cells[:2])) <= set(map(_shape, names))
    if recurs or is_alike or are_numbers(cells[2:3]):
        return _Role.EDGE
    if not could_head:
        return _Role.TITLE
    has_attribute = folded[2:] and any(map(words.ATTRIBUTE.fullmatch, filter(None, folded)))
    is_header = has_attribute or folded[:2] == ["id", "label"] or words.numbered_pair(cells)
    return _Role.HEADER if is_header else _Role.UNSURE


def _is_written_by_a_library(row: SplitLine, below: list[SplitLine]) -> bool:
    """Whether it is pandas' `,a,b` or `id,0,1`, or its `level_0,level_1,0` of a stacked matrix."""
    first, *others = row.cells
    is_index = is_default_header(others) and others[1:] and words.ATTRIBUTE.fullmatch(fold(first))
    is_diagonal = len(set(below[0].cells[:2])) == 1
    is_stacked = is_word(first) and (
        others == ["level_1", "0"] or (others == [first, "0"] and is_diagonal)
    )
    is_vertex = first in column(below, 0) or first in column(below, 1)
    return not first or bool((is_index or is_stacked) and not is_vertex)


def _role_above_numbers(table: TextTable, row: SplitLine, below: list[SplitLine]) -> _Role:
    cells, width = row.cells, usual_width(below)
    is_size, is_full = cells[0].lower() in _SIZE_WORDS, len(cells) == width
    half_number = are_numbers(cells[:1]) or cells[1].isdigit()
    start = row.line.end if half_number else next(r for r in below if r.is_numeric).line.start
    again = any(each.cells == cells for each in below)
    if is_full and not (is_size or again) and table.holds(cells[:2], start):
        return _Role.EDGE
    if is_full and half_number and not is_size:
        return _Role.UNSURE
    fits = len(cells) in (width, width - 1) or (bool(table.separator) and len(cells) > width)
    return _Role.HEADER if fits and below[0].is_numeric and not is_size else _Role.TITLE


def _role_of_default_header(table: TextTable, below: list[SplitLine]) -> _Role:
    """Decide whether `0,1` is pandas' header above columns without names, or an edge."""
    tails, heads, weights = column(below, 0), column(below, 1), set(column(below, 2))
    if dialect.mostly(map(is_word, tails)) or dialect.mostly(map(is_word, heads)):
        if {"0", "1"}.isdisjoint(tails + heads):
            return _Role.HEADER
        is_odd = bool(table.separator) and (all(map(is_word, tails)) or all(map(is_word, heads)))
    else:  # vertices 0 and 1 have other small numbers near them, and a weight of 2 other weights
        is_odd = min(map(len, tails + heads)) > 1 and len(below) > 1
        is_odd = is_odd and not table.holds(["0", "2"], below[-1].line.end, numbers=True)
        unlike = all("." in cell for cell in weights) or weights == {"1"}
        is_odd |= bool(table.separator) and len(below) > 2 and unlike
    return _Role.UNSURE if is_odd else _Role.EDGE


def _names_numbers(cells: list[str], below: list[SplitLine]) -> bool:
    """Whether a word stands above a column of numbers or dates, other than one of two ends."""
    first = 0 if is_word("".join(cells[2:3])) else 2
    figures = {CellKind.WHOLE, CellKind.MEASURE}
    return any(
        cell != "NA" and is_word(cell) and set(map(words.kind_of, column(below, k))) <= figures
        for k, cell in enumerate(cells[first:20], first)
    )


def _shape(name: str) -> str:
    return "a" if len(name) == 1 else re.sub("[0-9]+", "0", name)


def _commented_header(table: TextTable, body: list[SplitLine]) -> list[str]:
    """Return the comment just above the edges, if it names two ends among their columns."""
    above = table.content.text[: body[0].line.start].rstrip().rpartition(b"\n")[2]
    text = above.decode(errors="replace").strip()
    cells = dialect.split(text.lstrip("#% "), table.separator) if text[:1] in ("#", "%") else []
    if names := _asked_names(table):
        is_header = not _missing(cells, names)
    elif table.separator:
        is_header = bool(words.end_columns(cells) or words.numbered_pair(cells))
    else:  # where a comment is often a sentence, such as "edges from A to B"
        before = map(fold, cells[: min(ends := words.end_columns(cells) or (0,))])
        is_header = len(ends) == 2 and all(map(words.ATTRIBUTE.fullmatch, before))
    return cells if is_header and (names or len(cells) == usual_width(body)) else []


def _leaves_out_row_numbers(top: SplitLine, body: list[SplitLine]) -> bool:
    """Whether `top` is surely a header that names every column but the row numbers."""
    if len(top.cells) < 2 or set(dialect.lengths(body)) != {len(top.cells) + 1}:
        return False
    first, second, third = column(body, 0), column(body, 1), column(body, 2)
    are_named, unnamed = not are_numbers(second), is_default_header(top.cells)
    are_alike = words.column_kind(third) is (CellKind.WORD if are_named else CellKind.WHOLE)
    is_size_line = not unnamed and any(map(number, top.cells))
    if is_size_line or not (are_alike and wholes(first) and len(set(first)) == len(first)):
        return False
    names_all = unnamed or (len(top.cells) > 2 and words.end_columns(top.cells))
    # R quotes them, and both ends or neither. pandas leaves a gap above them.
    are_quoted = all(re.match(r'"[0-9]+".(?!"[^"]*".[^"])', row.line.text) for row in body)
    gap = top.line.text[0].isspace() and not body[0].line.text[0].isspace()
    # The numbers of a weighted path count up too, but its weights do not continue the path.
    is_path = second[:-1] == first[1:] and third[:-1] != second[1:]
    return bool(
        are_named or (names_all and words.count_up(first)) or are_quoted or (gap and not is_path)
    )
