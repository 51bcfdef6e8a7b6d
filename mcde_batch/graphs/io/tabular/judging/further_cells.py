"""Finding the cells beside an edge's two ends that are more than its attributes."""

import re
from itertools import chain

from mcde_batch.graphs.io.content import number, wholes
from mcde_batch.graphs.io.tabular.cells import ATTRIBUTE, VERTEX, columns_headed, fold, is_word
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
_CHOICE = re.compile("friend|alter|choice|neighbou?r|nn|contact")
_FIGURE = re.compile(r"[-+.]?[0-9]")


def find_lost_cells(table: TextTable, heading: Heading, pair: tuple[int, int]) -> Finding | None:
    """Say why the rows are not one edge each, if they are not."""
    header, rows = list(map(fold, heading.header)), [row.cells for row in heading.body]
    explained = {*pair, *columns_headed(header, ATTRIBUTE)}
    further = [[c for k, c in enumerate(cells) if c and k not in explained] for cells in rows]
    further, firsts = list(filter(None, further)), set(column(heading.body, 0))
    may_lose = len(firsts) == len(rows) if header else pair == (0, 1)
    is_believed = table.content.has_edge_list_suffix and len(set(map(len, rows))) < 3
    if not further or table.content.format_given or is_believed:
        return None
    dropped, width = list(chain(*further)), max(widths(heading.body))
    # Around a matrix there may be a title or a margin. Many of its entries are 0.
    is_square = abs(len(rows) - width) <= 3 < min(len(rows), width)
    is_sparse = 3 * list(map(number, dropped)).count(0) > len(dropped) > len(rows)
    is_square &= not (len(header) == width and is_word(header[0]))
    if is_square and is_sparse and 0 in map(number, column(heading.body, pair[1])):
        return Finding(len(further), ALL, _MATRIX)
    if not may_lose:
        return None
    ends = {*column(heading.body, pair[0]), *column(heading.body, pair[1])}
    met = list(filter(ends.__contains__, dropped))
    are_named = any(map(is_word, met)) and (not header or 2 * len(met) > len(dropped))
    # Under `ego,alter1,alter2` the dropped cell is the first one: the vertex that the row is about.
    is_headed = header and (VERTEX.fullmatch(header[0]) or _CHOICE.match("".join(header[1:2])))
    is_owner = is_headed and 0 not in explained and firsts >= ends
    are_ends = len(met) == len(dropped)
    words = [cells[0] for cells in further]
    if are_named or is_owner or (wholes(dropped) and _are_neighbours(table, rows, are_ends)):
        what = _NEIGHBOURS
        what += f"; {SPACES}" if are_named and not table.separator else ""
    elif header:
        return None
    elif len(rows) < 4 and len(rows[0]) >= max(2 * len(rows), 5 - bool(met or rows[1:])):
        what = "there is only one row, or a few long ones; write one edge a line, or the transpose"
    elif len(set(words)) > 0.8 * len(words) and not (
        table.separator or table.numeric or any(map(_FIGURE.match, words))
    ):
        what = f"further cells vary as the parts of names do; {SPACES}"
    elif len(ends) < 4 < min(len(rows), len(rows[0])) or len(set(map(len, rows))) == len(rows) > 3:
        what = _MATRIX
    else:
        return None
    return Finding(len(further), ALL, what)


def _are_neighbours(table: TextTable, rows: Rows, are_ends: bool) -> bool:
    """Whether further numbers are vertices. Small weights meet vertex numbers by chance.

    `are_ends` says that each of them is also the end of some edge.
    """
    widths, values = set(map(len, rows)), list(map(wholes, rows))
    total = len(rows) if len(table.sample) < SAMPLE_ROWS else table.content.last_line
    firsts, highest = {cells[0] for cells in rows}, max(chain([0], *values))
    one_row_each, is_counted = len(firsts) == len(rows), counts_neighbours(rows)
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
