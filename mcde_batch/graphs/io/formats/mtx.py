"""Matrix Market. `scipy.io.mmread` rejects the banners and size lines that many graphs have."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from mcde_batch.errors import InputError, counted
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.assemble import assemble, check_declared_size, numbering
from mcde_batch.graphs.io.content import Content, TextLine, quoted, wholes
from mcde_batch.graphs.io.tabular.rows import Integers, RowBlock, joined, split_rows
from mcde_batch.graphs.io.truncation import check_count, last_line_notes

_BANNER = re.compile(r"\s*+%*+\s*+Matrix ?Market\s+(matrix|vector|graph|tensor)\b", re.IGNORECASE)
_BIPARTITE = re.compile(r"\s*%+\s*(kind:.*\bbipartite|bip\s)", re.IGNORECASE)


def recognise(content: Content) -> bool:
    if _banner(content):
        return True
    first = next(content.lines(comments="%#"), None)
    sizes = wholes(first.text.split()) if first else []
    return content.suffix == ".mtx" and len(sizes) == 3 and sizes[0] == sizes[1] > 1


def read(content: Content) -> Iterator[Graph]:
    banner = _banner(content)
    words = banner.text.lower().split() if banner else []
    if "vector" in words or "tensor" in words:
        raise InputError("this Matrix Market file does not hold a matrix", line=1)
    dense = "array" in words
    sizes, line = _sizes(content, banner, dense)
    if sizes[0] != sizes[1]:
        cause = f"the matrix is {sizes[0]:,} × {sizes[1]:,}; a graph's adjacency matrix is square"
        raise InputError(cause, line=line.number)
    vertices, notes = sizes[0], list[str]()
    check_declared_size(vertices, 0 if dense else sizes[2], line.number)
    blocks = (rows.filled(b"%#") for rows in split_rows(content.text, line.end, line.number + 1))
    if dense:
        labels = range(1, vertices + 1)
        values = _array_values(blocks, "complex" in words)
        tails, heads = _array_positions(vertices, values, words, line.number)
        values = values[values != 0]
    else:
        tails, heads, values = _coordinates(blocks, words)
        labels = numbering(vertices, (tails, heads), line.number, notes)
        tails -= labels.start
        heads -= labels.start
        notes += check_count(sizes[2], tails, heads, vertices, line.number)
        if content.text[-80:].rpartition(b"\n")[2].split()[2:] == []:
            notes += last_line_notes(content, vertices)
        if zeros := int(np.count_nonzero((values == 0) & (tails != heads))):
            notes.append(f"left out {counted(zeros, 'explicit zero')}: a zero is no edge")
        if not values.all():
            tails, heads, values = (part[values != 0] for part in (tails, heads, values))
    directed = "general" in words
    dropped = ["weights"] if (values > 1).any() else []
    yield assemble(labels, tails, heads, directed=directed, dropped=dropped, notes=notes)


def _banner(content: Content) -> TextLine | None:
    return next((line for line in islice(content.lines(), 20) if _BANNER.match(line.text)), None)


def _sizes(content: Content, banner: TextLine | None, dense: bool) -> tuple[list[int], TextLine]:
    commented = None
    for line in content.lines(banner.end if banner else 0):
        text = line.text.strip()
        if _BIPARTITE.match(text):
            cause = "the matrix is bipartite: its rows and columns are different vertices"
            raise InputError(cause, line=line.number)
        sizes = wholes(text.lstrip("%#").split())
        if text[0] in "%#":
            commented = (sizes, line) if len(sizes) == 3 and sizes[0] == sizes[1] else commented
            continue
        fits = len(sizes) == (2 if dense else 3)
        # Some copies comment the size line out, so that edge-list readers can take the file.
        if commented and not dense and not (fits and sizes[0] == sizes[1] >= commented[0][0]):
            return commented
        if fits:
            return sizes, line
        expected = "ROWS COLUMNS" if dense else "ROWS COLUMNS ENTRIES"
        raise InputError(
            f'found {quoted(text)}: expected the size line "{expected}"; '
            "if the file has none, give --format edgelist (in a job, format: edgelist)",
            line=line.number,
        )
    raise InputError("there is no size line; is the file truncated?")


def _kinds(rows: RowBlock, columns: range) -> Integers:
    """Reduce each value to what matters here: 0, 1, or 2 for any other weight."""
    real, *others = (rows.numbers(column) for column in columns)
    kinds = np.where(real == 1, 1, 2 * (real != 0))
    return np.where(others[0] != 0, 2, kinds) if others else kinds


def _coordinates(
    blocks: Iterator[RowBlock], words: list[str]
) -> tuple[Integers, Integers, Integers]:
    tails, heads, values = list[Integers](), list[Integers](), list[Integers]()
    width = 0
    for rows in blocks:
        if not len(rows):
            continue
        # The first entry says whether there are values: banners are often wrong about it.
        width = width or min(max(int(rows.widths[0]), 2), 4 if "complex" in words else 3)
        rows.refuse(rows.widths < width, f"expected {width} numbers; is the file truncated?")
        rows.refuse(rows.widths > max(width, rows.widths[0]), "each entry needs its own line")
        tails.append(rows.vertices(0))
        heads.append(rows.vertices(1))
        kinds = _kinds(rows, range(2, width)) if width > 2 else np.ones(len(rows), np.int64)
        values.append(np.where(kinds == 1, 1, 2) if "pattern" in words else kinds)
    return joined(tails), joined(heads), joined(values)


def _array_values(blocks: Iterator[RowBlock], is_complex: bool) -> Integers:
    values, width = list[Integers](), 1 + is_complex
    for rows in blocks:
        rows.refuse(rows.widths != width, "expected one value on each line")
        values.append(_kinds(rows, range(width)))
    return joined(values)


def _array_positions(
    vertices: int, values: Integers, words: list[str], line: int
) -> tuple[Integers, Integers]:
    """Return the row and column of each value that is not zero. Values come column by column."""
    tops = np.zeros(vertices, np.int64)
    if {"symmetric", "hermitian", "skew-symmetric"} & set(words):
        tops = np.arange(vertices) + ("skew-symmetric" in words)
    heights = vertices - tops
    if len(values) != (expected := int(heights.sum())):
        cause = f"the matrix needs {expected:,} values and has {len(values):,}; is it truncated?"
        raise InputError(cause, line=line)
    ends, places = np.cumsum(heights), np.flatnonzero(values)
    columns = np.searchsorted(ends, places, side="right")
    return places - ends[columns] + vertices, columns
