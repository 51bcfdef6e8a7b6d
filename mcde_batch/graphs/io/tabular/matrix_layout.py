"""Where a text matrix's values are, among its titles and labels."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from mcde_batch.errors import InputError
from mcde_batch.graphs.io.content import number, wholes
from mcde_batch.graphs.io.tabular import dialect
from mcde_batch.graphs.io.tabular.cells import count_up, fold, is_word
from mcde_batch.graphs.io.tabular.dialect import SplitLine, TextTable, column, widths

_MAX_TITLE_ROWS = 10
_BLANKS = dict.fromkeys(("", "-", ".", "false"), 0.0)
UNKNOWNS = dict.fromkeys(("na", "nan", "inf", "infinity", "∞"), 0.0)
_WORDS = _BLANKS | UNKNOWNS | dict.fromkeys(("x", "true"), 1.0)


@dataclass(frozen=True)
class MatrixLayout:
    """Where the values start, how many columns they fill, and what labels they have."""

    body: list[SplitLine]  # the sample, from the first row of values
    size: int
    columns: tuple[str, ...] = ()  # their labels, if they have any
    labelled: bool = False  # whether each row starts with a label
    packed: bool = False  # digits with nothing between them
    indent: int = 0  # cells before the label, such as a row number
    step: int = 0  # by which each row is longer than the last: 1 or -1 in a triangle

    @property
    def first_value(self) -> int:
        return self.indent + self.labelled

    def rows(self, table: TextTable) -> Iterable[SplitLine]:
        """Return every row of values. A triangle without its diagonal gets its empty row."""
        if not self.step:
            return table.rows(self.body[0].line.start)
        empty = [SplitLine(self.body[0].line, ["0"], 1)] * (self.size - len(self.body))
        return empty + self.body if self.step > 0 else self.body + empty

    def label(self, row: SplitLine) -> str:
        return "".join(row.cells[self.indent : self.indent + 1])

    def values(self, row: SplitLine) -> list[str]:
        missing = [""] * (self.size + self.labelled - row.width) if self.step < 0 else []
        return list(row.cells[0]) if self.packed else missing + row.cells[self.first_value :]


def value_of(cell: str) -> float | None:
    if (word := _WORDS.get(cell.lower())) is not None:
        return word
    value = number(cell)
    return value if value is None or math.isfinite(value) else None


def _are_values(cells: list[str]) -> bool:
    return None not in map(value_of, cells)


def triangle_layout(table: TextTable) -> MatrixLayout | None:
    """Know half a matrix: each row has one value more than the last, or each has one fewer."""
    steps = np.diff(widths(table.sample[-3:])).tolist()
    if steps not in ([1, 1], [-1, -1]):
        return None
    rows, step = list(table.rows()), steps[0]
    top = int(np.flatnonzero(np.diff(widths(rows)) != step).max(initial=-1)) + 1
    # A size line or a header may continue the steps by chance.
    first, rest = rows[top].cells, rows[top + 1 :]
    has_last_alike = set(map(value_of, column(rest, -1))) in ({0}, {1})
    top += (first == [str(len(rest))] and has_last_alike) or not first[0]
    body, above = rows[top:], rows[top - 1].cells if top else []
    sides, labelled = column(body, 0), _is_triangle_labelled(body)
    grid = [row.cells[labelled:] or ["0"] for row in body]
    values = list(set(chain(*grid)))
    diagonal = {round(value_of(row[-(step > 0)]) or 0, 9) for row in grid}
    has_diagonal = diagonal in ({0}, {1})
    # An adjacency list may have this shape, but repeats no neighbour and holds no fraction.
    is_list = all(len(set(wholes(row))) == len(row) for row in grid)
    is_list &= diagonal != {0} or set(values) <= set(sides)
    fewest = 3 + (not has_diagonal and dialect.are_numbers(sides) and _are_distinct(sides))
    is_whole = top < 4 and len(body) >= fewest and min(widths(body)) <= 1 + labelled
    if is_list or not (is_whole and _are_values(values)):
        return None
    labels = above[-len(body) :] if labelled else above
    labels = list(filter(None, labels)) if above[2:] and len(above) >= len(body) else []
    if labelled and count_up(labels) and not wholes(sides):  # as in a paper's table
        labels = []
    size = len(labels) or len(body) + (not (labelled or has_diagonal))
    # Ones may be the edges of a path, and a first label with no entry may be a title.
    has_ones = not labelled and diagonal == {1} and set(map(value_of, values)) <= {0, 1}
    has_title = labelled and len(first) == 1 and not top and is_word(first[0]) and has_last_alike
    if len(declared := wholes(above)) in (1, 2):
        size = declared[0]
    elif has_ones or has_title or (labels and size > len(body) and diagonal == {0}):
        size = 0
    if size not in (len(body), len(body) + (not labelled)):
        cause = "write its number of vertices in place of any title, as its diagonal is in doubt"
        raise InputError(f"this triangular matrix is truncated, or else {cause}")
    return MatrixLayout(body, size, tuple(labels), labelled, step=step)


def _is_triangle_labelled(body: list[SplitLine]) -> bool:
    """Whether each row starts with a label. Numbers must count up, or be unlike the values."""
    sides, later = column(body, 0), list({cell for row in body for cell in row.cells[1:]})
    are_unlike = wholes(sides) and (set(later) <= {"0", "1"} or not wholes(later))
    are_labels = count_up(sides) or (are_unlike and (body[4:] or "0" not in sides))
    has_room = min(widths(body)) == 2  # for a label and the diagonal
    return _are_distinct(sides) and bool(are_labels or has_room or not _are_values(sides))


def tiny_layout(table: TextTable) -> MatrixLayout | None:
    """Know what pandas writes for one or two vertices, which is too little to infer from."""
    top, *rest = [row.cells for row in table.sample[:4]]
    last = table.sample[-1].cells
    if len(rest) == 1 and top == ["", last[0]] and len(last) == 2 and number(last[1]) is not None:
        return MatrixLayout(table.sample[1:], 1, (last[0],), labelled=True)
    if len(top) == 2 and count_up(top) and rest == [["0.0", last[0]], [last[0], "0.0"]]:
        return MatrixLayout(table.sample[1:], 2, tuple(top))
    return None


def find_layout(table: TextTable) -> MatrixLayout:
    if found := tiny_layout(table) or triangle_layout(table) or _labelled_both_ways(table.sample):
        return found
    rows = table.sample
    packed = [row for row in rows if re.fullmatch(r"\s*[01]{3,}\s*", row.line.text)]
    if len(packed) > max(len(rows) - 3, 1):
        return MatrixLayout(rows[rows.index(packed[0]) :], len(packed[0].cells[0]), packed=True)
    while len(rows) > 1 and _is_above(rows[0], rows[1], _width(table, rows[-50:])):
        rows = rows[1:]
    top, rest, width = rows[0].cells, rows[1:], _width(table, rows[1:] or rows)
    sides = column(rest, 0)
    words_down = not _are_values(sides[:3])
    # R and pandas print column labels with no corner cell before them.
    regular = set(widths(rest[:-1])) <= {width}
    matching = regular and len(sides) > 1 and all(map(same_label, sides[:2], top))
    cornerless = len(top) == width - 1 and (words_down or matching)
    if cornerless and _are_distinct(top):
        return MatrixLayout(rest, len(top), tuple(top), labelled=True)
    if rest and _are_distinct(top[1:]) and _has_corner(top, rest):
        return MatrixLayout(rest, len(top) - 1, tuple(top[1:]), labelled=True)
    words_across = not any(map(number, top)) and not _are_values(top)
    numbers_across = len(rest) == len(top) > 2 and (count_up(top) or _is_adjacency(rest, 0))
    if _are_distinct(top) and (words_across or numbers_across):
        return MatrixLayout(rest, len(top), tuple(top))
    if table.separator:
        width = _width(table, rows)
    numbered = len(rows) == width - 1 > 3 and count_up([top[0], *sides])
    are_labels = _are_distinct([top[0], *sides]) and _is_adjacency(rows, 1)
    if numbered or are_labels or (words_down and not _are_values(top[:1])):
        return MatrixLayout(rows, width - 1, labelled=True)
    return MatrixLayout(rows, len(rows) if rows[-1].width == len(rows) > width else width)


def _labelled_both_ways(rows: list[SplitLine]) -> MatrixLayout | None:
    """Find a header whose labels come again down a column, whatever else stands around them."""
    for k, top in enumerate(rows[:_MAX_TITLE_ROWS]):
        is_under_header = k > 0 and len(rows[k - 1].cells) >= top.width - 1 > 1
        filled = list(filter(None, top.cells[1:]))
        has_gap = is_under_header and {"", "-"} & set(top.cells[:3])
        has_entries = (has_gap or len(set(filled)) < len(filled)) and _are_values(filled)
        if number(top.cells[0]) is not None or has_entries:
            break  # the first row of a symmetric matrix repeats its first column too
        body, found = rows[k + 1 :], {}
        for side in (0, 1):
            down, across = column(body, side), top.cells[side + 1 :]
            shared = set(down) & set(across) - {""}
            corner = "".join(top.cells[side : side + 1])
            has_corner = corner not in down[: len(shared)] and number(corner) is None
            has_corner &= not (side and top.cells[0] and not corner)
            lined_up = 2 * widths(body).count(top.width) >= len(body)
            if len(shared) > max(1, len(body) / 2 - 1) and has_corner and lined_up:
                in_order = sorted(shared, key=down.index) == sorted(shared, key=across.index)
                layout = MatrixLayout(body, len(across), tuple(across), True, indent=side)
                found[len(shared), in_order, -side] = layout
        if found:
            return found[max(found)]
    return None


def _width(table: TextTable, rows: list[SplitLine]) -> int:
    # A spreadsheet may leave zeros out, so only its longest row shows the width.
    return max(dialect.lengths(rows)) if table.separator else dialect.usual_width(rows)


def _are_distinct(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) > 1


def same_label(row: str, column: str) -> bool:
    """R rewrites column names: `1` becomes `X1` or `V1`, and `a b` becomes `a.b`."""
    return fold(column) in (fold(row), f"x{fold(row)}", f"v{row}")


def _is_adjacency(rows: list[SplitLine], first: int) -> bool:
    """Whether a symmetric square of 3 or more, with an empty diagonal, starts in this column."""
    if len(rows) < 3 or min(dialect.lengths(rows)) < first + len(rows):
        return False
    grid = np.array([row.cells[first : first + len(rows)] for row in rows], object)
    return set(map(value_of, grid.diagonal())) == {0} and bool((grid == grid.T).all())


def _has_corner(top: list[str], rest: list[SplitLine]) -> bool:
    """Whether the first row is a corner cell and then column labels."""
    corner, labels, sides = top[0], top[1:], column(rest, 0)
    if corner and _are_values([corner]):
        # The first row of any symmetric matrix repeats its first column, so ask for more.
        binary = all(set(map(value_of, set(row.cells[1:]))) <= {0, 1} for row in rest)
        return binary and len(labels) > 2 and count_up(labels) and labels[:3] == sides[:3]
    if dialect.mostly(map(labels.count, sides)) and len(set(sides)) == len(sides):
        return True
    if not corner:
        return "0" not in labels[1:]
    return not _are_values(sides[:3]) and not _are_values(labels)


def _is_above(row: SplitLine, following: SplitLine, width: int) -> bool:
    """Whether the row is a title or a size line."""
    if sizes := wholes(row.cells):
        return row.width <= 2 < width == sizes[0]
    if _are_values(row.cells):
        return False
    if len(row.cells) == 1:
        return not _are_values(following.cells[1:]) or len(following.cells) >= width > 1
    return row.width < width - 1 or row.width > max(following.width, width) + 1
