"""The edge table that Cytoscape exports. Its ends are only in the edge's name: `ash (pp) birch`."""

from collections.abc import Iterator
from itertools import islice

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.assemble import assemble, order_mentions
from mcde_batch.graphs.io.content import Content, excerpt
from mcde_batch.graphs.io.doubt import Fit
from mcde_batch.graphs.io.tabular.cells import end_columns, fold
from mcde_batch.graphs.io.tabular.dialect import SplitLine, sniff

_MAX_TITLE_ROWS = 10


def fit(content: Content) -> Fit:
    rows = sniff(content).sample
    for k, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        if (columns := _columns(row)) and not end_columns(row.cells):
            return (
                Fit.CONFIRMED
                if any(_ends_in_edge_name(each, columns) for each in rows[k:])
                else Fit.NONE
            )
    return Fit.NONE


def read(content: Content) -> Iterator[Graph]:
    rows = sniff(content).rows()
    for row in islice(rows, _MAX_TITLE_ROWS):
        if columns := _columns(row):
            break
        content.note(f"skipped the title {excerpt(row.line.text)}")
    else:
        raise InputError('expected a header with the columns "name" and "interaction"')
    names: list[str] = []
    for row in rows:
        if not (ends := _ends_in_edge_name(row, columns)):
            cause = (
                f'found {excerpt(row.line.text)}: expected the name "SOURCE (INTERACTION) TARGET"'
            )
            raise InputError(cause, line=row.line.number)
        names += map(content.name, ends)
    labels, places = order_mentions(names)
    kind = "Cytoscape's edge table, by the edges' names"
    yield assemble(labels, places[::2], places[1::2], read_as=kind)


def _columns(header: SplitLine) -> tuple[int, int] | None:
    """Return the columns of the edge's name and of its interaction."""
    names = [fold(cell).removeprefix("shared") for cell in header.cells[:100]]
    if "name" in names and "interaction" in names:
        return names.index("name"), names.index("interaction")
    return None


def _ends_in_edge_name(row: SplitLine, columns: tuple[int, int]) -> list[str]:
    if len(row.cells) <= max(columns):
        return []
    name, interaction = (row.cells[k] for k in columns)
    ends = name.split(f" ({interaction}) ")
    return ends if len(ends) == 2 and all(ends) else []
