"""METIS and Chaco: a header, then line i lists the neighbours of vertex i."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.assemble import (
    assemble,
    check_declared_size,
    count_arcs,
    dropped_weights,
    numbering,
)
from mcde_batch.graphs.io.content import Content, TextLine, wholes
from mcde_batch.graphs.io.doubt import Fit
from mcde_batch.graphs.io.tabular.rows import Integers, joined, split_rows
from mcde_batch.graphs.weights.values import Stated, checked_weights

_COMMENTS = "%#"


@dataclass(frozen=True)
class _Header:
    line: TextLine
    vertices: int
    edges: int
    leading: int  # a vertex's size and weights come before its neighbours
    stride: int  # 2 where a weight follows each neighbour
    vertex_weights: int  # how many each vertex has

    @property
    def has_weights(self) -> bool:
        return self.leading > 0 or self.stride > 1


def fit(content: Content) -> Fit:
    """Rate the text as METIS. It has no signature, but other files hardly pass its checks."""
    header = _parse_header(content)
    if content.suffix in (".metis", ".chaco") and header:
        return Fit.DECLARED
    if header is None or not header.vertices:
        return Fit.NONE
    rows = [line.text.split() for line in islice(content.lines(header.line.end, _COMMENTS), 200)]
    widths, hinted = set(map(len, rows)), content.suffix == ".graph"
    if not rows:
        blank_lines = content.last_line - header.line.number
        edgeless = not header.edges and blank_lines == header.vertices > 1
        return Fit.DECLARED if hinted or edgeless else Fit.NONE
    if _passes_every_check(content, header):
        # Where every vertex has two neighbours, the rows are also a list of different edges.
        like_edges = widths == {2} and len(set(map(frozenset, rows))) == len(rows)
        # An empty line for each vertex without neighbours is METIS's own.
        like_edges &= not len(rows) < header.vertices == content.last_line - header.line.number
        return Fit.POSSIBLE if like_edges and not (hinted or header.has_weights) else Fit.DECLARED
    # A damaged METIS file is still claimed, so that it is refused and not read as something else.
    neighbours = wholes([word for row in rows for word in row[header.leading :: header.stride]])
    if not neighbours or max(neighbours) > header.vertices or widths in ({2}, {3}):
        return Fit.NONE
    short = len(rows) <= header.vertices and len(neighbours) <= 2 * header.edges
    if hinted and len(widths) > 1:
        return Fit.DECLARED
    return Fit.CONFIRMED if short and not widths <= {2, 3} else Fit.NONE


def read(content: Content) -> Iterator[Graph]:
    header = _parse_header(content)
    if header is None:
        first = next(content.lines(comments=_COMMENTS), None)
        cause = 'expected the METIS header "VERTICES EDGES [FORMAT [WEIGHTS]]"'
        raise InputError(cause, line=first.number if first else None)
    graph = _build_graph(content, header, strict=False)
    if header.vertex_weights and content.wants_own_weights:
        graph = graph.with_weights(checked_weights(graph.labels, _weights(content, header, graph)))
    yield graph


def _weights(content: Content, header: _Header, graph: Graph) -> Iterator[Stated]:
    """Yield the weight on each vertex's line. It is the last number before the neighbours."""
    if header.vertex_weights > 1:
        cause = f"each vertex has {header.vertex_weights} weights; give one of them as table:PATH"
        raise InputError(cause, line=header.line.number)
    seen = 0
    for block in split_rows(content.text, header.line.end, header.line.number + 1):
        rows = block.where(~block.starting_with(_COMMENTS.encode()))
        owners = seen + np.flatnonzero(rows.widths)
        seen, rows = seen + len(rows), rows.filled()
        texts = rows.texts(rows.first + header.leading - 1)
        for owner, text, line in zip(owners.tolist(), texts, rows.lines.tolist(), strict=True):
            yield Stated(graph.labels[owner], text.decode("latin-1"), line)


def _parse_header(content: Content) -> _Header | None:
    line = next(content.lines(comments=_COMMENTS), None)
    words = re.split("[%#]", line.text)[0].split() if line else []
    if line is None or not 2 <= len(values := wholes(words)) <= 4:
        return None
    code = f"{values[2] if values[2:] else 0:03}"
    if not re.fullmatch("[01]{3}", code) or (code[1] == "0" and max(values[3:], default=0) > 1):
        return None
    weights = max(values[3] if values[3:] else 1, 1) * int(code[1])
    return _Header(line, values[0], values[1], int(code[0]) + weights, 1 + int(code[2]), weights)


def _passes_every_check(content: Content, header: _Header) -> bool:
    # Spares a large edge list the trial: its line count is seldom near its first number.
    lines = content.last_line - header.line.number
    if not header.vertices - 1 <= lines <= 2 * header.vertices + 100:
        return False
    try:
        _build_graph(content, header, strict=True)
    except InputError:
        return False
    return True


def _build_graph(content: Content, header: _Header, strict: bool) -> Graph:
    line, vertices, notes = header.line.number, header.vertices, list[str]()
    check_declared_size(vertices, header.edges, line)
    tail_parts, head_parts, seen = list[Integers](), list[Integers](), 0
    for block in split_rows(content.text, header.line.end, line + 1):
        rows = block.where(~block.starting_with(_COMMENTS.encode()))
        owners = np.arange(seen, seen + len(rows))
        seen += len(rows)
        owners, rows = owners[rows.widths > 0], rows.filled()
        rows.refuse(owners >= vertices, f"the header declares only {vertices:,} vertices")
        degrees, odd = np.divmod(rows.widths - header.leading, header.stride)
        rows.refuse((degrees < 0) | (odd > 0), "a weight is missing; is the file truncated?")
        row = np.repeat(np.arange(len(rows)), degrees)
        place = np.arange(len(row)) - (np.cumsum(degrees) - degrees)[row]
        heads = rows.integers(rows.first[row] + min(header.leading, 2**31) + place * header.stride)
        bad = np.bincount(row[(heads < 0) | (heads > vertices)], minlength=len(rows)) > 0
        rows.refuse(bad, f"neighbours are numbered from 1 to {vertices:,}")
        tail_parts.append(owners[row])
        head_parts.append(heads)
    tails, heads = joined(tail_parts), joined(head_parts)
    labels = numbering(vertices, (heads,), line, notes)
    heads -= labels.start
    # A vertex's size, which comes before its weights, has no use here.
    dropped = dropped_weights(header.stride > 1 or header.leading > header.vertex_weights)
    graph = assemble(
        labels,
        tails,
        heads,
        dropped=dropped,
        notes=notes,
        read_as="METIS",
        has_vertex_weights=header.vertex_weights > 0,
    )
    mutual = count_arcs(tails, heads) == 2 * graph.edges
    loops = int(np.count_nonzero(tails == heads))
    counted = header.edges in (graph.edges, graph.edges + loops, len(tails) // 2, len(tails))
    # Editors strip the blank lines of isolated vertices from the end; the edge count shows that.
    if not (mutual and (counted or (seen >= vertices and not strict))):
        raise InputError(
            f"the header declares {vertices:,} vertices and {header.edges:,} edges, and the file "
            f"has {min(seen, vertices):,} vertex lines and {graph.edges:,} edges"
            f"{'' if mutual else ', some listed at one end only'}; it is truncated, "
            "or it is not METIS: then give --format edgelist or adjlist (in a job, format)",
            line=line,
        )
    if not counted:
        content.note(
            f"line {line} declares {header.edges:,} edges and the file has {graph.edges:,}"
        )
    return graph
