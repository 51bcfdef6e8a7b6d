"""The sizes that an edge list declares, in a comment or on a line above its edges."""

import re
from dataclasses import dataclass
from itertools import takewhile

from mcde_batch.errors import InputError
from mcde_batch.graphs.io.assemble import check_declared_size
from mcde_batch.graphs.io.content import Content, excerpt, wholes
from mcde_batch.graphs.io.doubt import Doubt, Reading
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.io.tabular.dialect import SplitLine
from mcde_batch.graphs.io.tabular.heading import AS_EDGE, AS_HEADER

AS_SIZE_LINE = Reading("edges under a size line", ReadOptions(format="edgelist-sized"))

_COUNT = r"([0-9]{1,3}(?:,[0-9]{3})+|[0-9]+)"
_NAMED_COUNTS = (
    re.compile(rf"\b(?:nodes|vertices)\s*[:=]\s*{_COUNT}", re.IGNORECASE),
    re.compile(rf"\bedges\s*[:=]\s*{_COUNT}", re.IGNORECASE),
)
_COUNTS_FIRST = re.compile(rf"\W*{_COUNT} (?:nodes|vertices)(?:,| and)? {_COUNT} edges\W*", re.I)


@dataclass
class DeclaredSize:
    """What a file says of its graph above the edges, and on which line."""

    vertices: int | None = None
    edges: int | None = None
    line: int = 1
    directed: bool = False
    is_bare: bool = False  # one number on a line of its own, which may count the edges instead


def from_comments(content: Content, end: int) -> DeclaredSize:
    """Read the headers of SNAP, KONECT and Network Repository, which stand before this offset."""
    declared = DeclaredSize()
    for line in takewhile(lambda line: line.start < end, content.lines()):
        text = line.text.strip()[:500]
        sizes = wholes(text[1:].split()) if text.startswith("%") else []
        if re.match(r"%\s*bip\b", text):
            cause = "the network is bipartite: its two columns number different sets of vertices"
            raise InputError(cause, line=line.number)
        declared.directed |= bool(re.match(r"%\s*asym\b|#\s*Directed graph", text))
        counts = [found and found[1] for found in (each.search(text) for each in _NAMED_COUNTS)]
        if both := _COUNTS_FIRST.fullmatch(text):
            counts = list(both.groups())
        if len(sizes) == 3 and sizes[1] in sizes[::2]:  # `E V V` or `V V E`
            edges = sizes[0] + sizes[2] - sizes[1]
            declared.vertices, declared.edges, declared.line = sizes[1], edges, line.number
        if counts[0]:
            declared.vertices = wholes([counts[0].replace(",", "")])[0]
        if counts[1]:
            declared.edges, declared.line = wholes([counts[1].replace(",", "")])[0], line.number
    check_declared_size(declared.vertices or 0, declared.edges or 0, declared.line)
    return declared


def from_lone_numbers(rows: list[SplitLine], has_header: bool) -> tuple[DeclaredSize | None, int]:
    """Read a vertex count on a line of its own, and an edge count under it. Count those lines."""
    counts: list[int] = []
    for row in rows[:2]:
        if (row.width if has_header else len(row.cells)) > 1 or not wholes(row.cells):
            break
        counts += wholes(row.cells)
    if not counts:
        return None, 0
    edges = counts[1] if counts[1:] else None
    check_declared_size(counts[0], edges or 0, rows[0].line.number)
    line = rows[len(counts) - 1].line.number
    return DeclaredSize(counts[0], edges, line, is_bare=edges is None), len(counts)


@dataclass(frozen=True)
class RowsBelow:
    """The rows under a possible size line."""

    rows: int
    width: int
    vertices: int  # different ones
    highest: int  # or, where vertices have names, how many there are


def from_first_row(row: SplitLine, below: RowsBelow) -> DeclaredSize | None:
    """Decide whether a first row of whole numbers is a size line or an edge."""
    sizes, line = wholes(row.cells), row.line.number
    odd_width = len(sizes) != below.width
    vertices, edges = sizes[:2]
    if len(sizes) == 3 and vertices == edges:
        edges = sizes[2]
    elif len(sizes) == 3 and sizes[2] == below.rows and max(sizes[:2]) >= below.highest:
        if odd_width or below.rows > 3:
            cause = "looks like the size line of a rectangular matrix, which is not a graph"
            raise Doubt(f"{excerpt(row.line.text)} {cause}", [AS_EDGE], line)
        return None
    elif len(sizes) == 3 and not odd_width:
        return None
    elif vertices == below.rows and below.highest <= edges < vertices - 1 and vertices > 4:
        vertices, edges = edges, vertices
    declared = DeclaredSize(vertices, edges, line)
    if vertices < below.highest:
        return declared if vertices == below.vertices and edges == below.rows > 4 else None
    if edges == below.rows:
        return declared
    # An edge whose second end is higher than every other vertex is more likely a count.
    unlike_edge = edges > vertices + 1 or sizes[0] == sizes[1] or odd_width
    if not unlike_edge or edges > max(vertices, 100) ** 2:
        return None
    if below.rows == 2 * edges or (odd_width and edges > below.rows):
        return declared
    if odd_width and edges <= vertices:
        return None
    cause = f"looks like a size line, but {below.rows:,} edges follow, so the file may be truncated"
    raise Doubt(f"{excerpt(row.line.text)} {cause}", [AS_EDGE, AS_HEADER], line)


def as_told(row: SplitLine) -> DeclaredSize:
    """Read a row that the user says is the size line."""
    sizes = wholes(row.cells)
    if len(sizes) not in (2, 3):
        cause = f'found {excerpt(row.line.text)}: expected the size line "VERTICES EDGES"'
        raise InputError(cause, line=row.line.number)
    check_declared_size(sizes[0], sizes[-1], row.line.number)
    return DeclaredSize(sizes[0], sizes[-1], row.line.number)


def could_be_edge(row: SplitLine, below: RowsBelow) -> bool:
    """Whether a size line that matches the rows below could as well be one more edge.

    In a small sparse graph its two numbers are those of vertices, and match by chance.
    """
    sizes = wholes(row.cells)
    is_like_rows = len(sizes) == below.width and below.rows < 50 and sizes[0] != sizes[1]
    return is_like_rows and below.highest <= max(sizes) <= below.highest + 1
