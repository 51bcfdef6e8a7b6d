"""What stands above an edge list's first edge: titles, and a header that names the columns."""

import re
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from itertools import pairwise

from mcde_batch.errors import InputError, suggestion
from mcde_batch.graphs.io.content import number, quoted, whole, wholes
from mcde_batch.graphs.io.doubt import Doubt, Reading
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.io.tabular.cells import (
    ATTRIBUTE,
    VERTEX,
    CellKind,
    column_kind,
    count_up,
    end_columns,
    fold,
    is_default_header,
    is_word,
    kind_of,
    numbered_pair,
)
from mcde_batch.graphs.io.tabular.dialect import (
    SAMPLE_ROWS,
    SplitLine,
    TextTable,
    are_numbers,
    column,
    mostly,
    split,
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
        heading.notes.append(f"skipped the title {quoted(titles[0].line.text)}{more}")
    if heading.body and not has_header:
        heading.header = _commented_header(table, heading.body)
    elif heading.body and _leaves_out_row_numbers(rows[skip - 1], heading.body):
        heading.header = ["", *heading.header]
        heading.notes.append("took the first column, which has no heading, for row numbers")
    return heading


def _after_row_numbers(rows: list[SplitLine]) -> Heading:
    width = usual_width(rows)
    numbered = (len(row.cells) >= width and whole(row.cells[0]) is not None for row in rows)
    skip = next((k for k, found in enumerate(numbered) if found), 0)
    notes = [f"skipped {quoted(row.line.text)}" for row in rows[:skip][-1:]]
    return Heading(rows[skip:], notes=notes)


def _rows_above(table: TextTable, has_header: bool) -> tuple[int, bool]:
    """Count the rows above the edges, and say whether the last of them is a header."""
    rows = table.sample
    if names := _asked_names(table):
        return _rows_to_names(table, names)
    named = _named_header(table, has_header)
    if named is not None:
        return named + 1, True
    for k, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        if has_header and (row.cells[1:] or row.cells[0].isdigit()):
            below = rows[k + 1 :]
            return k + 1, not are_numbers(row.cells) or _leaves_out_row_numbers(row, below)
        role = _role(table, row, rows[k + 1 :])
        if role is _Role.UNSURE:
            raise _header_or_edge(row, below_title=k > 0)
        if role is not _Role.TITLE:
            return (k + 1, True) if role is _Role.HEADER else (k, False)
    return 0, False


def _header_or_edge(row: SplitLine, below_title: bool) -> Doubt:
    titles = (range(1, row.line.number),) if below_title else None
    readings = [
        Reading(each.meaning, replace(each.options, skip_lines=titles))
        for each in (AS_HEADER, AS_EDGE)
    ]
    return Doubt(f"{quoted(row.line.text)} could be a header or an edge", readings, row.line.number)


def _asked_names(table: TextTable) -> list[str]:
    return [end for end in table.content.options.ends or () if isinstance(end, str)]


def find_column(header: list[str], name: str) -> int | None:
    """Return the column with this header: as spelt, or else but for case and punctuation."""
    folded = [fold(cell) for cell in header]
    for cells, wanted in ((header, name), (folded, fold(name))):
        if cells.count(wanted) > 1:
            raise InputError(f'two columns are headed "{name}"; give the ends by number')
        if wanted and wanted in cells:
            return cells.index(wanted)
    return None


def _rows_to_names(table: TextTable, names: list[str]) -> tuple[int, bool]:
    """Find the header that holds the names which the user gave as the ends."""
    rows = table.sample[:_MAX_TITLE_ROWS]
    if _commented_header(table, rows):
        return 0, False
    for k, row in enumerate(rows):
        if all(find_column(row.cells, name) is not None for name in names):
            return k + 1, True
    header = next((row for row in rows if len(row.cells) >= usual_width(rows)), rows[0])
    missing = next(name for name in names if find_column(header.cells, name) is None)
    hint = suggestion(missing, [quoted(cell).strip('"') for cell in header.cells[:20]])
    raise InputError(f'no column is headed "{missing}"{hint}', line=header.line.number)


def _named_header(table: TextTable, has_header: bool) -> int | None:
    """Find a header such as `source,target`, with nothing above it that could be an edge."""
    rows = table.sample
    width = usual_width(rows)
    for k, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        if are_numbers(row.cells[:2]):
            break
        ends, after = end_columns(row.cells), rows[k + 1 : k + 2]
        # In white space, a sentence such as "edges from A to B" has more words than a row.
        fits = table.separator or all(len(each.cells) >= len(row.cells) for each in after)
        if not ends or not fits or any(end_columns(r.cells) for r in after if r.cells != row.cells):
            continue
        above = (each for each in rows[:k] if len(each.cells) == width)
        if any(table.holds(each.cells[:2], each.line.end) for each in above):
            break
        names = {row.cells[end] for end in ends}
        others = {cell for each in rows if each.cells != row.cells for cell in each.cells}
        if has_header or not names & others or any(are_numbers(r.cells[:2]) for r in after):
            return k
        if len(max(names, key=len)) == 1:
            break  # u and v are vertices here
        if len(row.cells) > 2 and not are_numbers(row.cells[2:3]):
            return k
        raise _header_or_edge(row, below_title=k > 0)
    return None


def _role(table: TextTable, row: SplitLine, below: list[SplitLine]) -> _Role:
    """Judge a row by the rows below: an edge is like them, and its names tend to come again."""
    cells, width = row.cells, usual_width(below)
    is_frame = is_default_header(cells[1:]) and cells[2:] and cells[0] not in column(below, 0)
    is_index = not cells[0] or (is_frame and ATTRIBUTE.fullmatch(fold(cells[0])))
    if below and (is_index or _leaves_out_row_numbers(row, below)):
        return _Role.HEADER
    if is_default_header(cells) and len(cells) == width > 1 and "{" not in row.line.text:
        return _role_of_default_header(table, cells, below)
    if are_numbers(cells[:2]) or not below:
        return _Role.EDGE  # or a size line, which only the count of all the rows can show
    if len(cells) == 1:
        return _Role.EDGE if table.holds(cells, row.line.end) else _Role.TITLE
    names, folded = {*column(below, 0), *column(below, 1)}, list(map(fold, cells))
    could_head = bool(table.separator) or len(cells) == width
    if (
        could_head
        and len(cells) >= width
        and all(map(VERTEX.fullmatch, folded[:2]))
        and names.isdisjoint(cells)
    ):
        return _Role.HEADER
    if table.numeric and are_numbers(below[len(below) // 2].cells[:2]):
        return _role_above_numbers(table, row, below)
    if could_head and _names_numbers(cells, below):
        return _Role.HEADER
    if table.holds(cells[: 3 if table.separator else None], row.line.end):
        return _Role.EDGE
    if are_numbers(
        cells[2:3]
    ):  # pandas heads a stacked matrix `level_0,level_1,0` or `name,name,0`
        is_stacked = cells[2:] == ["0"] and cells[1] in (cells[0], "level_1")
        return _Role.HEADER if is_stacked else _Role.EDGE
    if not could_head:
        return _Role.TITLE
    if set(map(_shape, cells[:2])) <= set(map(_shape, names)):
        return _Role.EDGE
    has_attribute = folded[2:] and any(map(ATTRIBUTE.fullmatch, filter(None, folded)))
    is_header = has_attribute or folded[:2] == ["id", "label"] or numbered_pair(cells)
    return _Role.HEADER if is_header else _Role.UNSURE


def _role_above_numbers(table: TextTable, row: SplitLine, below: list[SplitLine]) -> _Role:
    cells, width = row.cells, usual_width(below)
    if cells[0].lower() in _SIZE_WORDS:
        return _Role.TITLE
    if len(cells) == width:
        half_number = are_numbers(cells[:1]) or cells[1].isdigit()
        numbers = next(each for each in below if are_numbers(each.cells[:2]))
        again = any(each.cells == cells for each in below)
        if not again and table.holds(
            cells[:2], row.line.end if half_number else numbers.line.start
        ):
            return _Role.EDGE
        if half_number:
            return _Role.UNSURE
    fits = len(cells) in (width, width - 1) or (bool(table.separator) and len(cells) > width)
    return _Role.HEADER if fits and are_numbers(below[0].cells[:2]) else _Role.TITLE


def _role_of_default_header(table: TextTable, cells: list[str], below: list[SplitLine]) -> _Role:
    """Judge `0,1`, which pandas writes above columns without names, and which is also an edge."""
    ends = [column(below, 0), column(below, 1)]
    values = {*ends[0], *ends[1]}
    if mostly(map(is_word, ends[0])) or mostly(map(is_word, ends[1])):
        if not values & {"0", "1"}:
            return _Role.HEADER
        only_words = all(map(is_word, ends[0])) or all(map(is_word, ends[1]))
        return _Role.UNSURE if table.separator and only_words else _Role.EDGE
    # Vertices 0 and 1 would have other small numbers near them, and a weight of 2 other weights.
    apart = all(len(value) > 1 for value in values) and len(below) > 1
    if apart and len(table.sample) == SAMPLE_ROWS:
        apart = not table.holds(["0", "2"], below[0].line.start, numbers=True)
    weights = set(column(below, 2))
    unlike = all("." in cell for cell in weights) or weights == {"1"}
    odd_weight = bool(table.separator) and len(below) > 2 and unlike
    return _Role.UNSURE if apart or odd_weight else _Role.EDGE


def _names_numbers(cells: list[str], below: list[SplitLine]) -> bool:
    """Whether a word stands above a column of numbers or dates, other than one of two ends."""
    first = 0 if len(cells) > 2 and kind_of(cells[2]) is CellKind.WORD else 2
    return any(
        cell != "NA"
        and kind_of(cell) is CellKind.WORD
        and set(map(kind_of, column(below, k))) <= {CellKind.WHOLE, CellKind.MEASURE}
        for k, cell in enumerate(cells[first:20], first)
    )


def _shape(name: str) -> str:
    return "a" if len(name) == 1 else re.sub("[0-9]+", "0", name)


def _commented_header(table: TextTable, body: list[SplitLine]) -> list[str]:
    """Return the comment just above the edges, if it names two ends among their columns."""
    above = table.content.text[: body[0].line.start].rstrip().rpartition(b"\n")[2]
    text = above.decode(errors="replace").strip()
    cells = split(text.lstrip("#% "), table.separator) if text[:1] in ("#", "%") else []
    if names := _asked_names(table):
        return cells if all(find_column(cells, name) is not None for name in names) else []
    ends = end_columns(cells) or (numbered_pair(cells) if table.separator else None)
    if not ends or len(cells) != usual_width(body):
        return []
    # In white space a comment is often a sentence, such as "edges from A to B".
    sentence = not all(ATTRIBUTE.fullmatch(fold(cell)) for cell in cells[: min(ends)])
    return [] if sentence and not table.separator else cells


def _leaves_out_row_numbers(top: SplitLine, body: list[SplitLine]) -> bool:
    """Whether `top` is surely a header that names every column but the row numbers."""
    if len(top.cells) < 2 or not body or any(len(row.cells) != len(top.cells) + 1 for row in body):
        return False
    first, second, third = (column(body, k) for k in range(3))
    if not wholes(first) or len(set(first)) < len(first):
        return False
    if column_kind(third) is not (CellKind.WHOLE if are_numbers(second) else CellKind.WORD):
        return False
    unnamed = is_default_header(top.cells)
    if not unnamed and any(map(number, top.cells)):
        return False  # a size line
    names_all = unnamed or (len(top.cells) > 2 and end_columns(top.cells))
    if not are_numbers(second) or (names_all and count_up(first)):
        return True
    # R quotes them, and both ends or neither. pandas leaves a gap above them.
    if all(re.match(r'"[0-9]+".(?!"[^"]*".[^"])', row.line.text) for row in body):
        return True
    gap = top.line.text[0].isspace() and not body[0].line.text[0].isspace()
    is_path = len(body) > 1 and all(a.cells[1] == b.cells[0] for a, b in pairwise(body))
    return gap and not is_path
