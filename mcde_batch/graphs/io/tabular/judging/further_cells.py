"""Finding the cells beside an edge's two ends that are more than its attributes."""

import re
from itertools import chain

from mcde_batch.graphs.io.content import number, wholes
from mcde_batch.graphs.io.tabular.cells import ATTRIBUTE, VERTEX, columns_headed, fold, is_word
from mcde_batch.graphs.io.tabular.columns import Pair
from mcde_batch.graphs.io.tabular.dialect import SAMPLE_ROWS, TextTable, column, widths
from mcde_batch.graphs.io.tabular.edgelist_rows import SPACES
from mcde_batch.graphs.io.tabular.heading import Heading
from mcde_batch.graphs.io.tabular.judging.score import ALL, Finding

Rows = list[list[str]]

_NEIGHBOURS = (
    "further cells are vertices too; a list of neighbours needs its vertex first on each row, and "
    "no count or tag"
)
_MATRIX = "the rows are more like those of a matrix; it may be truncated, or have titles to skip"
_FEW_ROWS = "there is only one row, or a few long ones; write one edge a line, or the transpose"
_CHOICE = re.compile("friend|alter|choice|neighbou?r|nn|contact")
_FIGURE = re.compile(r"[-+.]?[0-9]")


def find_lost_cells(table: TextTable, heading: Heading, pair: Pair) -> Finding | None:
    """Say why the rows are not one edge each, if they are not."""
    header, rows = list(map(fold, heading.header)), [row.cells for row in heading.body]
    is_believed = table.content.has_edge_list_suffix and len(set(map(len, rows))) < 3
    if table.content.format_given or is_believed:
        return None
    ends = {*column(heading.body, pair[0]), *column(heading.body, pair[1])} - {""}
    explained = {*pair, *columns_headed(header, ATTRIBUTE)}
    further = [[c for k, c in enumerate(cells) if c and k not in explained] for cells in rows]
    further = list(filter(None, further))
    if 0 not in pair and _are_nominations(header, rows, ends):
        return Finding(len(rows), ALL, _NEIGHBOURS)
    if _is_like_matrix(heading, pair, list(chain(*further))):
        return Finding(len(further), ALL, _MATRIX)
    may_lose = _has_one_row_each(rows) if header else pair == (0, 1)
    what = _what_is_lost(table, rows, further, ends, bool(header)) if further and may_lose else ""
    return Finding(len(further), ALL, what) if what else None


def _has_one_row_each(rows: Rows) -> bool:
    return len({cells[0] for cells in rows}) == len(rows)


def _are_nominations(header: list[str], rows: Rows, ends: set[str]) -> bool:
    """Whether the rows are `ego,alter1,alter2`: each vertex has one, and names others in it."""
    if not (header and _has_one_row_each(rows) and ends <= {cells[0] for cells in rows}):
        return False
    is_choice = bool(_CHOICE.match("".join(header[1:2])))
    if ATTRIBUTE.fullmatch(header[0]):  # row numbers are among their row's ends now and then
        return is_choice and not any(cells[0] in cells[1:3] for cells in rows)
    return is_choice or bool(VERTEX.fullmatch(header[0]))


def _is_like_matrix(heading: Heading, pair: Pair, dropped: list[str]) -> bool:
    """Whether the table is square but for a title or a margin, and many of its entries are 0."""
    header, height, width = heading.header, len(heading.body), max(widths(heading.body))
    is_square = abs(height - width) <= 3 < min(height, width)
    is_sparse = 3 * list(map(number, dropped)).count(0) > len(dropped) > height
    is_headed = len(header) == width and is_word(header[0])
    has_zero_end = 0 in map(number, column(heading.body, pair[1]))
    return is_square and is_sparse and has_zero_end and not is_headed


def _what_is_lost(
    table: TextTable, rows: Rows, further: Rows, ends: set[str], has_header: bool
) -> str:
    """Say what the further cells are if they are no attributes, and else nothing."""
    dropped = list(chain(*further))
    met = list(filter(ends.__contains__, dropped))
    if any(map(is_word, met)) and (not has_header or 2 * len(met) > len(dropped)):
        return _NEIGHBOURS if table.separator else f"{_NEIGHBOURS}; {SPACES}"
    are_numbered = wholes(dropped) and _are_neighbours(table, rows, len(met) == len(dropped))
    if are_numbered or edges_listed_back(rows) - {frozenset(cells[:2]) for cells in rows}:
        return _NEIGHBOURS
    if has_header:
        return ""
    if len(rows) < 4 and len(rows[0]) >= max(2 * len(rows), 5 - bool(met or rows[1:])):
        return _FEW_ROWS
    words = [cells[0] for cells in further]
    are_attributes = table.separator or table.numeric or any(map(_FIGURE.match, words))
    if len(set(words)) > 0.8 * len(words) and not are_attributes:
        return f"further cells vary as the parts of names do; {SPACES}"
    is_triangle = len(set(map(len, rows))) == len(rows) > 3
    return _MATRIX if is_triangle or len(ends) < 4 < min(len(rows), len(rows[0])) else ""


def _are_neighbours(table: TextTable, rows: Rows, are_ends: bool) -> bool:
    """Whether further numbers are vertices. Small weights meet vertex numbers by chance.

    `are_ends` says that each of them is also the end of some edge.
    """
    widths, values = set(map(len, rows)), list(map(wholes, rows))
    total = len(rows) if len(table.sample) < SAMPLE_ROWS else table.content.last_line
    firsts, highest = {cells[0] for cells in rows}, max(chain([0], *values))
    one_row_each, is_counted = _has_one_row_each(rows), counts_neighbours(rows)
    if len(widths) > 2:
        return len(widths) > 3 or highest <= max(chain([total], *(row[:2] for row in values)))
    if len(widths) == 2:  # an optional weight gives two widths too
        is_tagged = not any(values)
        return (are_ends and (one_row_each or is_tagged)) or is_counted or _are_mutual(values)
    # Rows of one width list neighbours only if each vertex has a row, and none repeats a number.
    has_row_each = (one_row_each and firsts >= set(chain(*rows))) or total - 3 <= highest <= total
    later = [row[2:] for row in values]
    are_spread = 3 * len(set(chain(*later))) > len(rows)
    are_sets = all(len(set(row)) == len(row) for row in (later if is_counted else values))
    return (
        has_row_each
        and are_spread
        and are_sets
        and (max(widths) > 3 or _are_mutual([row[is_counted:] for row in values]))
    )


def counts_neighbours(rows: Rows) -> bool:
    """Whether the first or the second cell of each row counts the cells after it."""
    first_counts = all(cells[0] == str(len(cells) - 1) for cells in rows)
    second_counts = all(cells[1:2] == [str(len(cells) - 2)] for cells in rows)
    return (first_counts or second_counts) and sum(map(len, rows)) > 2 * len(rows) > 6


def _are_mutual(rows: list[list[int]]) -> bool:
    """Whether row i lists j just when row j lists i."""
    arcs = {(u, v) for u, row in enumerate(rows, min(chain([1], *rows))) for v in row}
    return len(arcs) > 5 and all((v, u) in arcs for u, v in arcs)


def edges_listed_back(rows: Rows) -> set[frozenset[str]]:
    """Return the edges, if each vertex has one row and those that it lists name it in theirs.

    The neighbours may follow a count, have a weight each, or be padded with a mark for nobody.
    """
    owners = {cells[0] for cells in rows}
    for places in (slice(1, None), slice(2, None), slice(1, None, 2)):
        arcs = {(cells[0], v) for cells in rows for v in cells[places] if v in owners}
        arcs -= {(u, u) for u in owners}
        if len(arcs) > len(rows) == len(owners) > 3 and all((v, u) in arcs for u, v in arcs):
            return set(map(frozenset, arcs))
    return set()
