"""DIMACS, text and binary, and the PACE variant whose edge lines have no letter."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, starmap

import numpy as np

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.assemble import assemble, check_declared_size, dropped_weights, numbering
from mcde_batch.graphs.io.content import Content, excerpt, whole, wholes
from mcde_batch.graphs.io.tabular.rows import Integers, joined, split_rows
from mcde_batch.graphs.io.truncation import check_count, last_line_notes, mixed_listing_notes
from mcde_batch.graphs.limits import check_graph_size
from mcde_batch.graphs.weights.values import Stated, checked_weights

_PREAMBLE = re.compile(rb" *([0-9]{1,9})[ \r]*\n(?=c\s|c[^\n]*\n[cp]\s|p[ \t]+[a-z])")
_PROBLEM = re.compile(rb"^[ \t]*p[ \t]+[a-z][^\n]*", re.MULTILINE | re.IGNORECASE)
_SURE_PROBLEM = re.compile(
    rb"^[ \t]*p[ \t]+(?:(?:edges?|col|clq|band)[ \t]+[-0-9]|[a-z]+[ \t]+[0-9]+[ \t]+[0-9])",
    re.MULTILINE | re.IGNORECASE,
)
_EDGE = re.compile(r"\s*e\s+[0-9]+\s+[0-9]+")
_SETS = re.compile(rb"(?i)\s*p\s+(hs|htd|hg|hgr|hyper\w*|sc|setcover)\s")
_VERTEX_LINE = re.compile(rb"\n[ \t]*([nv])[ \t]([^\n]*)", re.IGNORECASE)
_NUMBERED_VERTEX_LINE = re.compile(rb"\n[ \t]*[nv][ \t]+[0-9]+[ \t]+[0-9]", re.IGNORECASE)
_GEOMETRY = re.compile(rb"\n[ \t]*d[ \t]+[0-9]", re.IGNORECASE)
_DIGITS = b"0123456789"
_WAY_OUT = " or set format to dimacs-unchecked"


@dataclass(frozen=True)
class _Problem:
    vertices: int
    edges: int | None
    line: int


def recognise(content: Content) -> bool:
    if _is_binary(content):
        return True
    lines = [line.text for line in islice(content.lines(comments="cC#%"), 20)]
    if _SURE_PROBLEM.search("\n".join(lines).encode(errors="replace")):
        return True
    if lines and all(map(_EDGE.match, lines)):
        return True
    # A file that was cut before the end of its p line. In an edge list, c can be a vertex.
    start = [line.text.split() for line in islice(content.lines(), 200)]
    prose = content.suffix in (".clq", ".col", ".mis") or any(len(words) != 2 for words in start)
    numbers = any(wholes(words[2:3]) for words in start[:1])
    return prose and not numbers and {"c"} <= {words[0] for words in start} <= {"c", "p"}


def read(content: Content, checked: bool = True) -> Iterator[Graph]:
    """Read either encoding. Unless `checked`, the declared edge count is ignored."""
    yield (_read_binary if _is_binary(content) else _read_text)(content, checked)


def write_dimacs(graph: Graph, comments: Sequence[str] = ()) -> str:
    """Return the graph as DIMACS text: vertices from 1, each edge once, in order."""
    lines = [f"c {line}".rstrip() for text in comments for line in text.splitlines() or [""]]
    lines.append(f"p edge {graph.vertices} {graph.edges}")
    lines += [f"e {u} {v}" for u, v in (graph.edge_array() + 1).tolist()]
    return "\n".join(lines) + "\n"


def _is_binary(content: Content) -> bool:
    start = _PREAMBLE.match(content.data)
    if not start or not _PROBLEM.search(content.data, start.end(), start.end() + int(start[1])):
        return False
    # Text that was converted from binary can keep the first line.
    after = content.data[start.end() + int(start[1]) :][:200]
    return not re.search(rb"\ne [0-9]+ [0-9]+\s", b"\n" + after)


def _parse_problem_line(text: bytes, found: re.Match[bytes]) -> _Problem:
    line = text.count(b"\n", 0, found.start()) + 1
    _, kind, *words = found[0].decode("latin-1").lower().split()
    if kind in ("cnf", "wcnf", "sat"):
        raise InputError("this is a DIMACS satisfiability formula, not a graph", line=line)
    if not (sizes := wholes(words[:2])):
        raise InputError(f'found {excerpt(found[0])}: expected "p edge VERTICES EDGES"', line=line)
    check_declared_size(sizes[0], sizes[1] if sizes[1:] else 0, line)
    return _Problem(sizes[0], sizes[1] if sizes[1:] else None, line)


def _read_text(content: Content, checked: bool) -> Graph:
    text, notes = content.text, list[str]()
    found = _PROBLEM.search(text)
    problem = _parse_problem_line(text, found) if found else None
    tail_parts, head_parts = list[Integers](), list[Integers]()
    directed = weighted = vertex_lines = False
    for block in split_rows(text):
        rows = block.filled(b"cC#%`")
        short = rows.ends[rows.first] - rows.starts[rows.first] == 1
        lettered, bare = rows.starting_with(b"eEaA") & short, rows.starting_with(_DIGITS)
        # Above the p line there may be a title, or the length of a binary preamble.
        below = rows.lines > (problem.line if problem else 0)
        known = lettered | bare | rows.starting_with(b"nNfFvVdDxX") & short
        rows.refuse(below & rows.starting_with(b"pP"), "a DIMACS file has one p line")
        rows.refuse(below & ~known, 'expected "e U V", or a comment that starts with "c"')
        directed |= bool((lettered & rows.starting_with(b"aA")).any())
        vertex_lines |= bool((below & rows.starting_with(b"nNvV")).any())
        keep = lettered | bare & below
        skip, rows = lettered[keep].astype(np.int64), rows.where(keep)
        rows.refuse(rows.widths < skip + 2, "an edge needs two vertices; is the file truncated?")
        tail_parts.append(rows.vertices(skip))
        head_parts.append(rows.vertices(skip + 1))
        wide = rows.widths > skip + 2
        extra = replace(rows, first=rows.first + skip + 2).where(wide)
        values = extra.where(~extra.starting_with(b"cC#%"))
        rows.where(np.isin(rows.lines, values.lines)).refuse(
            values.starting_with(b"eE"), "each edge needs a line of its own"
        )
        weighted |= bool((values.integers(values.first) != 1).any())
        if len(values) and found and _SETS.match(found[0]):
            rows.refuse(wide, "this is a set of vertices, as in a hypergraph; an edge has two ends")
    tails, heads = joined(tail_parts), joined(head_parts)
    if problem is None:
        if not len(tails):
            raise InputError('there is no "p edge VERTICES EDGES" line; is the file truncated?')
        count = int(max(tails.max(), heads.max()) + (min(tails.min(), heads.min()) == 0))
        check_graph_size(count)
        problem = _Problem(count, None, 1)
        notes.append("there is no p line, so the highest vertex number gives the size")
    labels = numbering(problem.vertices, (tails, heads), problem.line, notes)
    tails -= labels.start
    heads -= labels.start
    if checked and problem.edges is not None:
        notes += check_count(problem.edges, tails, heads, len(labels), problem.line, _WAY_OUT)
    if not weighted:
        notes += last_line_notes(content, labels.stop - 1)
    if checked and not directed and len(tails) == problem.edges:
        notes += mixed_listing_notes(tails, heads)
    vertex_lines |= bool(found and _NUMBERED_VERTEX_LINE.search(b"\n" + text[: found.start()]))
    has_weights = vertex_lines and any(_weight_lines(text))
    graph = assemble(
        labels,
        tails,
        heads,
        directed=directed,
        dropped=dropped_weights(weighted),
        notes=notes,
        has_vertex_weights=has_weights,
    )
    return _weighted(graph, text) if has_weights and content.wants_own_weights else graph


def _read_binary(content: Content, checked: bool) -> Graph:
    data = content.data
    length, _, _ = data[:20].partition(b"\n")
    start = len(length) + 1 + (whole(length.strip().decode()) or 0)
    found = _PROBLEM.search(data, len(length) + 1, start)
    if found is None or len(data) < start:
        raise InputError("the file is truncated inside its binary preamble")
    problem = _parse_problem_line(data, found)
    full, rest = divmod(problem.vertices, 8)
    size = 4 * full * (full + 1) + rest * (full + 1)
    if len(data) - start < size or data[start + size :] not in (b"", b"\n", b"\r\n"):
        raise InputError(
            f"the file is truncated or damaged: {problem.vertices:,} vertices take {size:,} "
            f"bytes of binary data, and it has {len(data) - start:,}"
        )
    bits = np.frombuffer(data, np.uint8, size, start)
    check_graph_size(problem.vertices, int(np.bitwise_count(bits).sum()) - problem.vertices)
    parts, offset = list[Integers](), 0
    for row in range(problem.vertices):
        width = row // 8 + 1
        parts.append(np.flatnonzero(np.unpackbits(bits[offset : offset + width], count=row + 1)))
        offset += width
    tails = np.repeat(np.arange(problem.vertices), np.array([len(p) for p in parts], np.int64))
    heads, notes = joined(parts), list[str]()
    # The length shows that the file is whole, so a count that differs is only remarked on.
    loops = int(np.count_nonzero(tails == heads))
    fitting = (None, len(tails), len(tails) - loops, 2 * len(tails), 2 * len(tails) - loops)
    if checked and problem.edges not in fitting:
        notes.append(f"the header declares {problem.edges:,} edges and the file has {len(tails):,}")
    preamble, labels = data[:start], range(1, problem.vertices + 1)
    has_weights = any(_weight_lines(preamble))
    graph = assemble(labels, tails, heads, notes=notes, has_vertex_weights=has_weights)
    return _weighted(graph, preamble) if has_weights and content.wants_own_weights else graph


def _weight_lines(text: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield the number of each n or v line, and what follows its letter.

    Where a d line gives a dimension, the v lines are coordinates.
    """
    text = b"\n" + text
    letters, line, counted = b"nN" if _GEOMETRY.search(text) else b"nNvV", 0, 0
    for found in _VERTEX_LINE.finditer(text):
        line += text.count(b"\n", counted, found.end())
        counted = found.end()
        if found[1] in letters:
            yield line, found[2]


def _weighted(graph: Graph, text: bytes) -> Graph:
    """Return the graph with the weights of the n or v lines."""
    stated = starmap(_stated_weight, _weight_lines(text))
    return graph.with_weights(checked_weights(graph.labels, stated))


def _stated_weight(line: int, rest: bytes) -> Stated:
    words = rest.decode("latin-1").split()
    if len(words) < 2 or (words[2:] and words[2][0] not in "cC#%"):
        cause = f"found {excerpt(rest)} after the letter: expected a vertex and its weight"
        raise InputError(cause, line=line)
    return Stated(words[0], words[1], line)
