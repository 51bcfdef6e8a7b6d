"""Cytoscape's Simple Interaction Format: `vertex relation neighbour neighbour …`, or a lone vertex.

As in Cytoscape, a file with any tab is split at tabs only, so that names may hold spaces.
"""

from collections.abc import Iterator
from dataclasses import replace

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.assemble import assemble, from_lists
from mcde_batch.graphs.io.content import Content, excerpt, number
from mcde_batch.graphs.io.doubt import Fit
from mcde_batch.graphs.io.tabular.cells import end_columns, is_word
from mcde_batch.graphs.io.tabular.dialect import TextTable, mostly, sniff
from mcde_batch.graphs.io.tabular.judging.rows import judge_marked_rows


def fit(content: Content) -> Fit:
    """Rate the text as SIF: its second column holds relations, which are never vertices."""
    rows = [row.cells for row in _table(content).sample]
    wide = [cells for cells in rows if cells[1:]]
    if not rows or 2 in map(len, rows) or {*map(end_columns, rows[:3])} - {None, (0, 2)}:
        return Fit.NONE
    owners, relations = {cells[0] for cells in wide}, {cells[1] for cells in wide}
    others = {cell for cells in wide for cell in cells[2:]}
    in_words = all(number(cell) is None for cell in relations)
    if content.suffix == ".sif":
        apart = in_words or len(relations) == 1 or not relations & owners
        return Fit.POSSIBLE if apart else Fit.NONE
    lone = {cells[0] for cells in rows if not cells[1:]}
    if not in_words or relations & (owners | others | lone) or not (owners | lone) & others:
        return Fit.NONE
    if mostly(map(is_word, owners)) != mostly(map(is_word, others)):
        return Fit.NONE
    # Rows of one length are left to the edge list, whose further columns may be attributes.
    named_again = owners | lone | {cells[2] for cells in wide}
    more_neighbours = len(set(map(len, wide))) > 1 and any(
        cell in named_again for cells in wide for cell in cells[3:]
    )
    if not (more_neighbours or lone & others):
        return Fit.NONE
    may_have_title = not rows[0][1:] and rows[0][0] not in others
    return Fit.POSSIBLE if may_have_title else Fit.CONFIRMED


def read(content: Content) -> Iterator[Graph]:
    table, notes, rows = _table(content), list[str](), list[list[str]]()
    for row in table.rows():
        if not rows and not notes and end_columns(row.cells) == (0, 2) and row.cells[0][1:]:
            notes.append(f"skipped the header {excerpt(row.line.text)}")
            continue
        if len(row.cells) == 2 or not row.cells[0]:
            cause = 'expected "VERTEX RELATION NEIGHBOUR …" or a lone vertex; is it truncated?'
            raise InputError(f"found {excerpt(row.line.text)}: {cause}", line=row.line.number)
        rows.append(list(map(content.name, filter(None, [row.cells[0], *row.cells[2:]]))))
    labels, u, v, _ = from_lists(rows)
    judge_marked_rows(table, labels, None, notes)
    yield assemble(labels, u, v, directed=None, notes=notes, read_as="SIF")


def _table(content: Content) -> TextTable:
    """Split at tabs if there are any, and else at spaces, unless the rows were saved as CSV."""
    table = sniff(content)
    if content.options.delimiter:
        return table
    if b"\t" in content.text and any("\t" in row.line.text.strip() for row in table.rows()):
        return replace(table, separator="\t")
    words = [row.line.text.split() for row in table.sample]
    relations = [cells[1] for cells in words if cells[2:]]
    if relations and 2 not in map(len, words) and table.separator not in "".join(relations):
        return replace(table, separator="")
    return table
