"""Adjacency matrices as text, bare or with the labels that a spreadsheet puts around them."""

from collections.abc import Iterator
from functools import partial
from itertools import chain, compress

import numpy as np

from mcde_batch.errors import InputError, counted
from mcde_batch.graphs.convert import from_stored
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.assemble import as_labels, order_names
from mcde_batch.graphs.io.content import Content, excerpt, number
from mcde_batch.graphs.io.doubt import Doubt, Fit, Reading, advice
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.io.tabular import matrix_layout
from mcde_batch.graphs.io.tabular.cells import (
    SPREADSHEET_ERROR,
    count_up,
    end_columns,
    not_a_number,
)
from mcde_batch.graphs.io.tabular.dialect import SplitLine, TextTable, are_numbers, mostly, sniff
from mcde_batch.graphs.io.tabular.margins import MatrixCells, find_margins
from mcde_batch.graphs.io.tabular.matrix_layout import MatrixLayout, same_label, value_of
from mcde_batch.graphs.io.tabular.rows import Integers, joined

_IF_EDGES = f"if this is an edge list, give {advice(ReadOptions(format='edgelist'))}"
_MAX_FAULTS_A_VERTEX = 30  # more than any margins of remarks could hold
_AS_PIVOT = Reading("a pivot table, in which every label is a vertex", ReadOptions(format="pivot"))


def fit(content: Content) -> Fit:
    """Rate the text as a matrix, by its labels, by holding only 0 and 1, or by its symmetry."""
    table = sniff(content)
    if not table.sample or any(map(_is_edge_header, table.sample[:5])):
        return Fit.NONE
    if matrix_layout.tiny_layout(table):
        return Fit.CONFIRMED
    if (layout := matrix_layout.find_layout(table)).step:
        return Fit.DECLARED
    sides = [layout.label(row) for row in layout.body] if layout.labelled else []
    shared = set(sides) & set(layout.columns)
    if not (grid := _sample_values(layout, shared)):
        return Fit.NONE
    size, height, values = layout.size, len(grid), set(chain.from_iterable(grid))
    side = range(min(len(grid[0]), height))
    square, binary = height == size, values <= {0, 1}
    hollow = all(grid[k][k] == 0 for k in side)
    symmetric = all(grid[j][k] == grid[k][j] for j in side for k in range(j))
    # An edge list has no fraction in its first two columns, and 0 is not in both again and again.
    whole_ends = not any(value % 1 for row in grid for value in row[:2])
    zero_ends = any(row[:2] == [0, 0] for row in grid)
    full = mostly(row.width >= size for row in layout.body)
    if sides and layout.columns:
        are_odd = (
            row.width < size or None in map(value_of, layout.values(row)) for row in layout.body
        )
        if not any(values) and any(are_odd):
            return Fit.NONE
        matching = mostly(label in shared for label in sides)
        if size > 3 or not are_numbers(sides) or not whole_ends:
            renamed = all(map(same_label, sides, layout.columns)) and (size > 4 or hollow)
            confirmed = matching or binary or renamed
            named = not are_numbers(sides) and len(set(sides)) == len(sides)
            return _fit(confirmed and (size > 2 or square or binary), named and size > 2)
        # A few edges under the `,0,1` of pandas are labelled both ways too.
        mirrored = height > 1 and (binary or (hollow and symmetric and height <= size))
        square &= matching
        loops = any(row[0] == row[1] for row in grid)
        return _fit(
            mirrored or (square and size == 3 and (hollow or loops)),
            square and (hollow or (size == 3 and symmetric)),
        )
    if size == 2:
        small = square and binary and full and not layout.labelled
        return _fit(small and bool(layout.columns) and hollow, small and not layout.columns)
    if binary:
        return _fit(height > 1 or size > 3, False)
    if not full:
        return Fit.NONE
    if hollow and symmetric and (height > 2 or size > 4) and (size > 3 or height == 3):
        return Fit.CONFIRMED
    if len({row.width for row in layout.body[:-1]}) > 1:
        return Fit.NONE
    zeros = sum(row.count(0) for row in grid) / (size * height)
    sparse = zeros > 0.25 and mostly(0 in row[:2] for row in grid) and any(not r[1] for r in grid)
    no_edges = size > 3 and height <= size and (sparse or not whole_ends)
    no_edges |= square and symmetric and not whole_ends
    return _fit(
        no_edges or (size > 4 and height > 3 and (hollow or symmetric)),
        square
        and not layout.columns
        and (hollow or size > 4 or zero_ends or (symmetric and zeros > 0)),
    )


def _fit(confirmed: bool, possible: bool) -> Fit:
    if confirmed:
        return Fit.CONFIRMED
    return Fit.POSSIBLE if possible else Fit.NONE


def _is_edge_header(row: SplitLine) -> bool:
    """Whether it names a source and a target. The letters u and v may be a matrix's labels."""
    ends = end_columns(row.cells)
    return ends is not None and row.width < 9 and len(row.cells[ends[0]]) > 1


def _sample_values(layout: MatrixLayout, shared: set[str]) -> list[list[float]]:
    """Return the first rows as numbers, all of one length, or nothing if they are not numbers."""
    rows = [layout.values(row) for row in layout.body]
    if len(shared) > 1 and layout.size > 2:
        # Rows and columns with other labels may hold anything: `find_margins` judges them.
        kept = [label in shared for label in layout.columns]
        rows = list(compress(rows, (layout.label(row) in shared for row in layout.body)))
        rows = [list(compress(row, kept)) for row in rows]
    elif len(rows) > layout.size > 2 and not any(map(number, layout.body[-1].cells)):
        rows = [row for k, row in enumerate(rows) if k < layout.size or are_numbers(row[:2])]
    meaning = {cell: value_of(cell) for cell in set(chain.from_iterable(rows))}
    # The last row may be cut, and one bad cell should not turn a matrix into something else.
    words = {c for c in meaning if meaning[c] is None and not SPREADSHEET_ERROR.fullmatch(c)}
    bad = sum(cell in words for cell in chain.from_iterable(rows))
    if layout.size < 2 or bad > (1 if sum(map(len, rows)) >= 9 else 0):
        return []
    width = max([layout.size if len(shared) < 2 else 2, *map(len, rows)])
    return [[meaning[cell] or 0.0 for cell in row] + [0.0] * (width - len(row)) for row in rows]


def read(content: Content, pivot: bool = False) -> Iterator[Graph]:
    """Read a matrix. With `pivot`, rows and columns may have different labels, all vertices."""
    table = sniff(content)
    if not table.sample or not (layout := matrix_layout.find_layout(table)).body:
        raise InputError("the matrix has no rows; is the file truncated?")
    notes: list[str] = []
    cells, faults = _read_cells(table, layout, notes)
    margin_rows, margin_columns = find_margins(cells, pivot)
    for row, column, error in faults:
        if not (margin_rows[row] or (column is not None and margin_columns[column])):
            raise error
    for what, labels, marks in (
        ("row", cells.row_labels, margin_rows),
        ("column", cells.column_labels, margin_columns),
    ):
        for k in np.flatnonzero(marks)[:5]:
            shown = excerpt(labels[k]) if labels[k] else k + 1
            notes.append(f"left out {what} {shown}, which holds totals or remarks and is no vertex")
    inside = ~(margin_rows[cells.rows] | margin_columns[cells.columns])
    tails = (np.cumsum(~margin_rows) - 1)[cells.rows[inside]]
    heads = (np.cumsum(~margin_columns) - 1)[cells.columns[inside]]
    names = list(compress(cells.row_labels, ~margin_rows))
    columns = list(compress(cells.column_labels, ~margin_columns))
    weights, threshold = cells.weights[inside], content.options.threshold
    build = partial(from_stored, weights=weights, threshold=threshold, notes=notes)
    if faulty := list(filter(SPREADSHEET_ERROR.fullmatch, names + columns)):
        raise InputError(not_a_number(faulty[0]))
    both_ways = layout.labelled and bool(layout.columns)
    if pivot and both_ways:
        vertices, places = order_names([*names, *columns])
        tails, heads = places[tails], places[len(names) + heads]
        yield build(vertices, tails, heads, directed=False, read_as="a pivot table")
        return
    _check_square(names, columns, both_ways)
    chosen = names if layout.labelled else columns
    if both_ways and sorted(names) == sorted(columns):
        place = {name: k for k, name in enumerate(columns)}
        tails, chosen = np.array([place[name] for name in names], np.int64)[tails], columns
    if not (layout.labelled or layout.columns):
        chosen = [str(k + 1) for k in range(len(names))]
    if not (layout.columns or layout.step) and layout.size > 3 and count_up(layout.body[0].cells):
        notes.append("the first row was read as weights; if it holds labels, empty its first cell")
    if layout.size > len(layout.body) and layout.step:
        notes.append(
            f"took the triangle to lack its diagonal; if not, write {len(names) - 1} above it"
        )
    if len(set(chosen)) < len(chosen) or "" in chosen:
        raise InputError("the matrix's labels are not all different; give each vertex its own")
    kind = "a labelled matrix" if layout.labelled or layout.columns else "a matrix without labels"
    kind = kind.replace("matrix", "triangular matrix") if layout.step else kind
    yield build(as_labels(chosen), tails, heads, directed=not layout.step, read_as=kind)


def _read_cells(
    table: TextTable, layout: MatrixLayout, notes: list[str]
) -> tuple[MatrixCells, list[tuple[int, int | None, InputError]]]:
    """Return the entries, and the faults by row and column, which a margin may have."""
    content, size, threshold = table.content, layout.size, table.content.options.threshold
    zero = 0.0 if threshold is not None and threshold <= 0 else np.nan
    labels, parts, weights = list[str](), list[Integers](), list[np.ndarray]()
    faults: list[tuple[int, int | None, InputError]] = []
    text_rows, has_words = list[bool](), np.zeros(size, bool)
    for index, row in enumerate(layout.rows(table)):
        values, line = layout.values(row), row.line.number
        width = len(values) if layout.packed else row.width - layout.first_value
        if not layout.step and (len(values) > size or width < size):
            cause = f"the row has {counted(width, 'value')}, not {size:,}; is the file truncated?"
            faults.append((index, None, InputError(f"{cause} Or {_IF_EDGES}", line=line)))
        meaning = {cell: value_of(cell) for cell in set(values)}
        if None in meaning.values():
            for k, cell in enumerate(values[:size]):
                if meaning[cell] is None:
                    has_words[k] = True
                    faults.append((index, k, InputError(not_a_number(cell), line=line)))
        if len(faults) > _MAX_FAULTS_A_VERTEX * (size + 10):
            raise faults[0][2]
        if not notes and any(cell.lower() in matrix_layout.UNKNOWNS for cell in meaning):
            notes.append("NA and infinite entries were read as no edge")
        # NaN stands for no entry. A written 0 is one only where it reaches the threshold.
        numbers = {c: v or (zero if number(c) == 0 else np.nan) for c, v in meaning.items()}
        found = np.fromiter(map(numbers.__getitem__, values[:size]), float)
        parts.append(np.flatnonzero(~np.isnan(found)))
        weights.append(found[parts[-1]])
        labels.append(content.name(layout.label(row)) if layout.labelled else "")
        no_number = all(value is None or not cell for cell, value in meaning.items())
        text_rows.append(no_number and number(row.cells[0]) is None)
    rows = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    cells = MatrixCells(
        labels,
        [content.name(name) for name in layout.columns] or [""] * size,
        rows,
        joined(parts),
        np.concatenate(weights),
        np.array(text_rows),
        has_words,
    )
    return cells, faults


def _check_square(rows: list[str], columns: list[str], both_ways: bool) -> None:
    if len(rows) != len(columns):
        cause = (
            f"the matrix is {len(rows):,} × {len(columns):,}, so it is truncated or bipartite; a "
            "graph's adjacency matrix is square"
        )
        if both_ways and (unmatched := set(rows) ^ set(columns)):
            cause += f". If {excerpt(min(unmatched))} is no vertex, delete it"
        elif len(rows) == len(columns) + 1:
            cause += ". If its last row holds totals, delete that row"
    elif not both_ways or sorted(rows) == sorted(columns) or all(map(same_label, rows, columns)):
        return
    else:
        odd = excerpt(min(set(rows) ^ set(columns), default=rows[0]))
        cause = (
            f"rows and columns have different labels, such as {odd}, so the matrix is bipartite "
            "and not a graph's adjacency matrix"
        )
    if both_ways:
        raise Doubt(cause, [_AS_PIVOT])
    raise InputError(f"{cause}. Or {_IF_EDGES}")
