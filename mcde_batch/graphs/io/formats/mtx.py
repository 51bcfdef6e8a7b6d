"""Matrix Market. `scipy.io.mmread` rejects the banners and size lines that many graphs have."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from mcde_batch.errors import InputError, counted
from mcde_batch.graphs.convert import MISSING_IS_NO_EDGE, from_stored
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.assemble import check_declared_size, numbering
from mcde_batch.graphs.io.content import Content, TextLine, excerpt, wholes
from mcde_batch.graphs.io.tabular.rows import Integers, RowBlock, joined, split_rows
from mcde_batch.graphs.io.truncation import check_count, last_line_notes

_BANNER = re.compile(r"\s*+%*+\s*+Matrix ?Market\s+(matrix|vector|graph|tensor)\b", re.IGNORECASE)
_BIPARTITE = re.compile(r"\s*%+\s*(kind:.*\bbipartite|bip\s)", re.IGNORECASE)
_NAN = re.compile(rb"(?<!\S)-?nan(?=[ \t]*$)", re.IGNORECASE | re.MULTILINE)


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
    dense, directed = "array" in words, "general" in words
    sizes, line = _find_size_line(content, banner, dense)
    if sizes[0] != sizes[1]:
        cause = f"the matrix is {sizes[0]:,} × {sizes[1]:,}; a graph's adjacency matrix is square"
        raise InputError(cause, line=line.number)
    vertices, notes = sizes[0], list[str]()
    check_declared_size(vertices, 0 if dense else sizes[2], line.number)
    text, threshold = content.text, content.options.threshold
    if threshold is not None and {"pattern", "complex"} & set(words):
        raise InputError("a pattern or complex matrix has no real weights for a threshold", line=1)
    if threshold is not None and _NAN.search(text, line.end):
        text = text[: line.end] + _NAN.sub(b"-inf", text[line.end :])
        notes.append(MISSING_IS_NO_EDGE)
    blocks = (rows.filled(b"%#") for rows in split_rows(text, line.end, line.number + 1))
    if dense:
        labels = range(1, vertices + 1)
        values = _array_values(blocks, "complex" in words)
        kept = (values != 0) | (threshold is not None)
        tails, heads = _array_positions(vertices, kept, words, line.number)
        values = values[kept]
    else:
        tails, heads, values = _read_coordinates(blocks, words, needs_weights=threshold is not None)
        labels = numbering(vertices, (tails, heads), line.number, notes)
        tails -= labels.start
        heads -= labels.start
        notes += check_count(sizes[2], tails, heads, vertices, line.number)
        if content.text[-80:].rpartition(b"\n")[2].split()[2:] == []:
            notes += last_line_notes(content, vertices)
        if threshold is None and (zeros := int(np.sum((values == 0) & (tails != heads)))):
            notes.append(f"left out {counted(zeros, 'explicit zero')}: a zero is no edge")
    if "skew-symmetric" in words and threshold is not None:  # each entry has a negative twin
        values = np.where(values > -np.inf, np.abs(values), values)
    yield from_stored(labels, tails, heads, np.nan_to_num(values), threshold, directed, notes)


def _banner(content: Content) -> TextLine | None:
    return next((line for line in islice(content.lines(), 20) if _BANNER.match(line.text)), None)


def _find_size_line(
    content: Content, banner: TextLine | None, dense: bool
) -> tuple[list[int], TextLine]:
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
            f'found {excerpt(text)}: expected the size line "{expected}"; '
            "if the file has none, give --format edgelist (in a job, format: edgelist)",
            line=line.number,
        )
    raise InputError("there is no size line; is the file truncated?")


def _weights(rows: RowBlock, columns: range) -> np.ndarray:
    """Return each row's value. Of a complex one it only matters that it is neither 0 nor 1."""
    real, *imaginary = (rows.numbers(column) for column in columns)
    return np.where(imaginary[0] != 0, 2, real) if imaginary else real


def _read_coordinates(
    blocks: Iterator[RowBlock], words: list[str], needs_weights: bool
) -> tuple[Integers, Integers, np.ndarray]:
    tails, heads, values = list[Integers](), list[Integers](), [np.empty(0)]
    width = 0
    for rows in blocks:
        if not len(rows):
            continue
        # The first entry says whether there are values: banners are often wrong about it.
        width = width or min(max(int(rows.widths[0]), 2), 4 if "complex" in words else 3)
        rows.refuse(rows.widths < width, f"expected {width} numbers; is the file truncated?")
        rows.refuse(rows.widths > max(width, rows.widths[0]), "each entry needs its own line")
        rows.refuse((rows.widths != 3) & needs_weights, "a threshold needs one weight per entry")
        tails.append(rows.vertices(0))
        heads.append(rows.vertices(1))
        weights = _weights(rows, range(2, width)) if width > 2 else np.ones(len(rows))
        values.append(np.where(weights == 1, 1, 2) if "pattern" in words else weights)
    return joined(tails), joined(heads), np.concatenate(values)


def _array_values(blocks: Iterator[RowBlock], is_complex: bool) -> np.ndarray:
    values, width = [np.empty(0)], 1 + is_complex
    for rows in blocks:
        rows.refuse(rows.widths != width, "expected one value on each line")
        values.append(_weights(rows, range(width)))
    return np.concatenate(values)


def _array_positions(
    vertices: int, kept: np.ndarray, words: list[str], line: int
) -> tuple[Integers, Integers]:
    """Return the row and column of each value that is kept. Values come column by column."""
    tops = np.zeros(vertices, np.int64)
    if {"symmetric", "hermitian", "skew-symmetric"} & set(words):
        tops = np.arange(vertices) + ("skew-symmetric" in words)
    heights = vertices - tops
    if len(kept) != (expected := int(heights.sum())):
        cause = f"the matrix needs {expected:,} values and has {len(kept):,}; is it truncated?"
        raise InputError(cause, line=line)
    ends, places = np.cumsum(heights), np.flatnonzero(kept)
    columns = np.searchsorted(ends, places, side="right")
    return places - ends[columns] + vertices, columns
