"""The two ends on every row of an edge list, once its heading is known."""

import re

import numpy as np
from numpy.typing import NDArray

from mcde_batch.graphs.io.content import number
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.io.tabular.cells import ATTRIBUTE, WEIGHT, columns_headed
from mcde_batch.graphs.io.tabular.dialect import (
    TextTable,
    are_numbers,
    has_any,
    mostly,
    usual_width,
)
from mcde_batch.graphs.io.tabular.heading import Heading
from mcde_batch.graphs.io.tabular.names import NameCodes
from mcde_batch.graphs.io.tabular.numbering import EdgeRows, RowKind, number_vertices
from mcde_batch.graphs.io.tabular.rows import Integers, RowBlock, split_rows
from mcde_batch.graphs.limits import check_graph_size

SPACES = "if names hold spaces, quote them or separate the columns with tabs or commas"

_TOO_SHORT = (
    "an edge needs two vertices, so the file may be truncated. To leave the line out, give "
    "--skip-lines (in a job, skip_lines); if such rows are isolated vertices, give "
    "--format adjlist (in a job, format: adjlist)"
)
_WEIGHT_ATTRIBUTE = re.compile(rb"""['"]weight['"]: (?:np\.\w+\()?(-?(inf|\d+\.?\d*(e[-+]\d+)?))""")
_WEIGHT = re.compile("(edge)?weights?")
_SIMILARITY = re.compile("corr?(el|coeff?|value)?|.*correlation.*|.*similar.*|combinedscore|r|rho")
_FAULTY = re.compile(rb"#")  # a spreadsheet's error
_WORD = re.compile(rb"(?i)(?!(n/?a|nan)?$)")  # anything but a blank or NA


def read_ends(table: TextTable, heading: Heading, pair: tuple[int, int], sized: bool) -> EdgeRows:
    """Read every row's ends. `sized` says that the first may be a size line of another width."""
    body, content = heading.body, table.content
    first_line, width = body[0].line, usual_width(body[1:] or body)
    text, separator = table.plain(first_line)
    header = [cell.encode(errors="surrogateescape") for cell in heading.header]
    widest = max(len(header), width) if content.options.ends else len(header)
    named = not mostly(are_numbers(row.cells[min(pair) : max(pair) + 1]) for row in body)
    weighted = mostly(are_numbers(row.cells[2:3]) for row in body)
    weights, attributes = weight_column(heading, pair, content.options), _attribute_weights(table)
    tails, heads, kinds = list[Integers](), list[Integers](), []
    names, has_extras = NameCodes(len(text)), False
    for block in split_rows(text, 0, first_line.number, separator):
        rows = _without_header(block.filled(), header, pair) if header else block.filled()
        is_lone = _lack_second_end(block, rows, pair, bool(header))
        edges = rows.where(rows.lines > first_line.number) if sized else rows
        if table.separator and header:
            edges.refuse(edges.widths > widest, "more fields than the header has; quote names")
        elif named and pair == (0, 1):
            _check_widths(edges, width, weighted, bool(table.separator))
        elif named and not header:
            edges.refuse(edges.widths > width, f"other rows have {width} fields; {SPACES}")
        has_extras |= bool((edges.widths > 2).any())
        for codes, k in (tails, pair[0]), (heads, pair[1]):
            codes.append(
                _codes(rows, np.where(is_lone, min(pair), k) if is_lone.any() else k, names)
            )
        kinds.append(_kinds_by_weight(rows, weights, attributes, content.options))
        kinds[-1][is_lone] = RowKind.LONE
        check_graph_size(len(names.listed), sum(map(len, tails)) // 2)
    numbered = number_vertices(content, tails, heads, names.listed, heading.notes)
    return EdgeRows(*numbered, np.concatenate(kinds), has_extras)


def _lack_second_end(
    block: RowBlock, rows: RowBlock, pair: tuple[int, int], has_header: bool
) -> NDArray[np.bool_]:
    """Mark the rows such as `Oz,`, which are a vertex without an edge. Refuse other short ones."""
    is_lone = rows.widths <= max(pair)
    if is_lone.any():
        written = np.diff(block.first, append=len(block.starts))[rows.lines - block.lines[0]]
        rows.refuse((written <= max(pair)) | (rows.widths <= min(pair)), _TOO_SHORT)
    if has_header:  # without one, a gap before further cells may only line the columns up
        is_lone |= rows.starts[rows.first + max(pair)] == rows.ends[rows.first + max(pair)]
    return is_lone


def _codes(rows: RowBlock, column: int | Integers, names: NameCodes) -> Integers:
    """Return a column's cells. Whole numbers stand for themselves, and name k is -1 - k."""
    fields = rows.first + column
    values = rows.integers(fields, padded=False)
    if (words := values < 0).any():
        rows.refuse(rows.starts[fields] == rows.ends[fields], "a vertex is missing")
        values[words] = -1 - names.encode(rows, fields[words])
    return values


def _kinds_by_weight(
    rows: RowBlock, column: int | None, by_line: dict[int, float], options: ReadOptions
) -> NDArray[np.int8]:
    """Return each row's `RowKind`, and refuse a weight that an option needs and is no number.

    The weights are in this column, or else NetworkX's, by line.
    """
    kinds, values = np.zeros(len(rows), np.int8), np.full(len(rows), np.nan)
    if by_line:
        values = np.array([by_line.get(line, np.nan) for line in rows.lines.tolist()])
    elif column is not None:
        having = np.flatnonzero(rows.widths > column)
        if options.threshold is None and not options.drop_zero_weights:
            values[having[rows.zeros(rows.first[having] + column)]] = 0  # far quicker than parsing
        else:
            values[having] = rows.values(rows.first[having] + column)
            odd = rows.where((rows.widths > column) & np.isnan(values))
            bad = _FAULTY if options.threshold is None else _WORD
            faults = list(map(bad.match, odd.texts(odd.first + column)))
            odd.refuse(np.array(faults, bool), "the weight is not a number, or is not computed")
    kinds[values == 0] = RowKind.ZERO
    if options.threshold is not None:
        kinds[values < options.threshold] = RowKind.LIGHT
        kinds[np.isnan(values)] = RowKind.UNWEIGHED
    return kinds


def weight_column(heading: Heading, pair: tuple[int, int], options: ReadOptions) -> int | None:
    """Return the column that is headed as a weight, or else the numbers just after the ends."""
    header, after = heading.header, max(pair) + 1
    for pattern in (_WEIGHT, WEIGHT if options.threshold is None else _SIMILARITY, WEIGHT):
        if headed := set(columns_headed(header, pattern)) - set(pair):
            return min(headed)
    is_attribute = after in columns_headed(header, ATTRIBUTE)  # a year, an id or the like
    cells = [row.cells[after : after + 1] for row in heading.body if row.cells[after:]]
    return after if mostly(map(are_numbers, cells)) and not is_attribute else None


def _attribute_weights(table: TextTable) -> dict[int, float]:
    """Return by line the weights that NetworkX writes as `{'weight': 0.5}`, if any matters."""
    text, found, line, counted = table.content.text, {}, 1, 0
    marks = (b" 0}", b" 0,", b"0.0", b"(0)") if table.content.options.threshold is None else (b":",)
    if b"{" in text and has_any(text, *marks):
        for match in _WEIGHT_ATTRIBUTE.finditer(text):
            line, counted = line + text.count(b"\n", counted, match.start()), match.start()
            found[line] = float(match[1])
    return found


def _without_header(rows: RowBlock, header: list[bytes], columns: tuple[int, int]) -> RowBlock:
    """Drop the copies of the header that joining files leaves."""
    repeated = rows.widths > max(columns)
    for column in columns:
        name, fields = b"".join(header[column : column + 1]), rows.first + column * repeated
        repeated &= rows.ends[fields] - rows.starts[fields] == len(name)
        repeated &= np.frombuffer(rows.block, np.uint8)[rows.starts[fields]] == (name or b"\0")[0]
        repeated[repeated] = [text == name for text in rows.texts(fields[repeated])]
    # Under pandas' `,0,1` the row `7,0,1` is an edge, and only its other fields show that.
    numbered = all(b"".join(header[column : column + 1]).isdigit() for column in columns)
    for column, name in enumerate(header):
        if column not in columns:
            asked = repeated & (rows.widths > column)
            repeated[asked] = [
                text == name
                or (bool(name) and not numbered and number(text.decode("latin-1")) is None)
                for text in rows.texts(rows.first[asked] + column)
            ]
    return rows.where(~repeated)


def _check_widths(rows: RowBlock, width: int, weighted: bool, delimited: bool) -> None:
    """Refuse a row whose names seem to have been split, which would give a wrong edge."""
    cause = "a name that holds the separator needs quotes" if delimited else SPACES
    odd = rows.where(rows.widths > width if delimited else rows.widths != width)
    is_split = np.full(len(odd), not weighted and width > 2)
    is_split[odd.widths > 2] |= np.isnan(odd.values(odd.first[odd.widths > 2] + 2))
    odd.refuse(is_split, f"other rows have {width} fields; {cause}")
