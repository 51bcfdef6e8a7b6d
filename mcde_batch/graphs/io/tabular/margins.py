"""Telling a matrix's vertices from what a spreadsheet puts around them: totals and remarks."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from mcde_batch.graphs.io.assemble import count_arcs, count_edges
from mcde_batch.graphs.io.tabular.cells import is_total
from mcde_batch.graphs.io.tabular.rows import Integers

Marks = NDArray[np.bool_]


@dataclass(frozen=True)
class MatrixCells:
    """A matrix as it stands in the file. Labels are empty where the file has none."""

    row_labels: list[str]
    column_labels: list[str]
    rows: Integers  # of each entry that is not zero
    columns: Integers
    weights: NDArray[np.float64]
    text_rows: Marks  # which hold no number
    text_columns: Marks  # which hold words

    def transposed(self) -> "MatrixCells":
        labels, texts = (self.column_labels, self.row_labels), (self.text_columns, self.text_rows)
        return MatrixCells(*labels, self.columns, self.rows, self.weights, *texts)

    def column(self, index: int) -> NDArray[np.float64]:
        return self.row_sums(np.arange(len(self.column_labels)) == index)

    def row_sums(self, over: Marks) -> NDArray[np.float64]:
        inside = over[self.columns]
        sums = np.bincount(self.rows[inside], self.weights[inside], len(self.row_labels))
        return sums.astype(np.float64)


def find_margins(cells: MatrixCells, pivot: bool) -> tuple[Marks, Marks]:
    """Mark the rows and the columns that are no vertices.

    In a `pivot` table a vertex may have only a row or only a column.
    """
    shared = set(cells.row_labels) & set(cells.column_labels) - {""}
    if len(shared) > 1 or pivot:
        rows = _extra_columns(cells.transposed(), shared, pivot)
        columns = _extra_columns(cells, shared, pivot)
        # Excel's pivot tables gather the records that lack a value under this label.
        rows |= np.array(cells.row_labels) == "(blank)"
        columns |= np.array(cells.column_labels) == "(blank)"
    else:
        rows, columns = np.zeros_like(cells.text_rows), np.zeros_like(cells.text_columns)
        # Without labels to go by, only text past the end of a square is known to be a footer.
        rows[len(columns) :] = cells.text_rows[len(columns) :]
    for end in (-1, 0):
        if min(np.count_nonzero(~rows), np.count_nonzero(~columns)) > 1:
            row, column = np.flatnonzero(~rows)[end], np.flatnonzero(~columns)[end]
            if _are_totals(cells, row, column, ~rows, ~columns):
                rows[row] = columns[column] = True
    return rows, columns


def _extra_columns(cells: MatrixCells, shared: set[str], pivot: bool) -> Marks:
    """Mark the columns whose label heads no row, and which are plainly something else.

    A column that could be a vertex's is left, so that a truncated matrix is still refused.
    """
    unmatched = np.array([label not in shared for label in cells.column_labels], bool)
    named = np.array(list(map(is_total, cells.column_labels)), bool)
    extra = unmatched & (cells.text_columns | named)
    core = ~unmatched & ~named
    # With a row left over too, the likeliest cause is a vertex whose label is spelt in two ways.
    spare_rows = (
        label not in shared and not is_text and not is_total(label)
        for label, is_text in zip(cells.row_labels, cells.text_rows, strict=True)
    )
    if pivot or not (unmatched & ~extra).any() or core.sum() < 3 or any(spare_rows):
        return extra
    place = {cells.column_labels[k]: k for k in np.flatnonzero(core)}
    row_places = np.array([place.get(label, -1) for label in cells.row_labels])
    core_rows = row_places >= 0
    inside = core[cells.columns] & core_rows[cells.rows]
    tails, heads = row_places[cells.rows[inside]], cells.columns[inside]
    if not count_arcs(tails, heads) == 2 * count_edges(tails, heads) > 0:
        return extra  # only a symmetric square is known to be whole
    heaviest, sums = cells.weights[inside].max(), cells.row_sums(core)[core_rows]
    numbered = all(map(str.isdigit, place))
    for index in np.flatnonzero(unmatched & ~extra)[:20]:
        values = cells.column(index)[core_rows]
        extra[index] = (
            index < core.argmax()  # a cut takes the last rows, not the first
            or (numbered and not cells.column_labels[index].isdigit())
            or (values.max() > 1 and np.allclose(values, sums, rtol=1e-3))
            or (values > heaviest).mean() > 0.5
        )
    return extra


def _are_totals(cells: MatrixCells, row: int, column: int, rows: Marks, columns: Marks) -> bool:
    """Whether this row and this column sum up the others.

    Without a telling label the evidence must be more than chance: a grand total in the corner,
    or at least four sums that are not all alike. With one, it must be more than the label.
    """
    label = cells.column_labels[column] or cells.row_labels[row]
    corner = cells.weights[(cells.rows == row) & (cells.columns == column)].sum()
    if not corner and not is_total(label) and np.count_nonzero(cells.rows == row) < 4:
        return False
    rows, columns = rows.copy(), columns.copy()
    rows[row] = columns[column] = False
    turned = cells.transposed()
    found = np.concatenate([cells.column(column)[rows], turned.column(row)[columns]])
    sums = np.concatenate([cells.row_sums(columns)[rows], turned.row_sums(rows)[columns]])
    adds_up = sums.any() and np.allclose(found, sums, rtol=1e-3)
    inside = rows[cells.rows] & columns[cells.columns]
    if is_total(label) and corner:
        # pandas puts means in the margins. A vertex's own entry is like the rest of the diagonal.
        diagonal = cells.weights[inside & (cells.rows - row == cells.columns - column)]
        filled = replace(cells, weights=np.ones(len(cells.weights))).row_sums(columns)[rows]
        are_means = np.allclose(found[: len(filled)] * filled, sums[: len(filled)], rtol=1e-3)
        stands_out = (adds_up or are_means) and (diagonal != corner).any()
        is_margin = (stands_out or len(diagonal) < len(filled)) and (
            (found != 0) == (sums != 0)
        ).all()
        return bool(is_margin or (adds_up and corner != 1))
    if corner:
        return bool(adds_up and corner > 1 and np.isclose(corner, sums.sum() / 2, rtol=1e-3))
    if is_total(label):
        return bool(adds_up and found.max() > cells.weights[inside].max())
    return bool(adds_up and len(set(sums) - {0}) > 1)
