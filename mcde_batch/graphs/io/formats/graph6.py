"""nauty's graph6, sparse6 and digraph6: a graph on each line, six bits to a character.

NetworkX's readers allocate the declared vertices before any limit can be checked.
"""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.assemble import assemble
from mcde_batch.graphs.io.content import Content, excerpt
from mcde_batch.graphs.io.tabular.rows import Integers
from mcde_batch.graphs.limits import check_graph_size

_LINE = re.compile(r"\s*(>>(?:graph|sparse|digraph)6<<)?([:&]?)([?-~]*)\s*")
_Bits = NDArray[np.uint8]


def recognise(content: Content) -> bool:
    found = [_LINE.fullmatch(line.text) for line in islice(content.lines(comments="#"), 5)]
    if not found or not found[0]:
        return False
    if found[0][1] or content.suffix in (".g6", ".s6", ".d6"):
        return True
    # Names joined by | use only graph6's characters too, so the length must fit the vertex count.
    try:
        _decode_vertices_and_edges(found[0][2], found[0][3])
    except InputError:
        return all(found) and "|" not in found[0][3][:30] and not found[0][3].isalpha()
    return all(found)


def read(content: Content) -> Iterator[Graph]:
    for line in content.lines(comments="#"):
        try:
            if not (found := _LINE.fullmatch(line.text)):
                raise InputError(f"found {excerpt(line.text)}: expected graph6 or sparse6")
            if not (found[2] or found[3]):
                continue
            vertices, tails, heads = _decode_vertices_and_edges(found[2], found[3])
            notes = []
            if found[2] == ":" and line.end > len(content.text):
                notes.append("the line has no line end; sparse6 cannot show whether it was cut")
            yield assemble(range(vertices), tails, heads, directed=found[2] == "&", notes=notes)
        except InputError as error:
            raise InputError(error.cause, line=line.number) from None


def _decode_vertices_and_edges(kind: str, text: str) -> tuple[int, Integers, Integers]:
    skip, length = (2, 6) if text.startswith("~~") else (1, 3) if text.startswith("~") else (0, 1)
    if len(text) < skip + length:
        raise InputError("the line is truncated inside its vertex count")
    vertices = 0
    for char in text[skip : skip + length]:
        vertices = vertices << 6 | ord(char) - 63
    check_graph_size(vertices)
    codes = np.frombuffer(text[skip + length :].encode(), np.uint8) - np.uint8(63)
    bits = np.unpackbits(codes[:, None], axis=1)[:, 2:].ravel()
    if kind == ":":
        return vertices, *_sparse(vertices, bits)
    pairs = vertices**2 if kind == "&" else vertices * (vertices - 1) // 2
    if len(codes) != (needed := -(-pairs // 6)):
        raise InputError(
            f"the line is truncated or not graph6: {vertices:,} vertices take {needed:,} "
            f"characters, and it has {len(codes):,}"
        )
    check_graph_size(vertices, int(np.count_nonzero(bits)) // (2 if kind == "&" else 1))
    places = np.flatnonzero(bits[:pairs])
    if kind == "&":
        return vertices, places // vertices, places % vertices
    before = np.cumsum(np.arange(vertices)) - np.arange(vertices)  # bits ahead of each column
    columns = np.searchsorted(before, places, side="right") - 1
    return vertices, places - before[columns], columns


def _sparse(vertices: int, bits: _Bits) -> tuple[Integers, Integers]:
    """Decode sparse6: an item (b, x) adds b to v, then moves v up to x or gives {x, v}."""
    width = max((vertices - 1).bit_length(), 1) + 1
    count, spare = divmod(len(bits), width)
    if spare >= 6 or not bits[len(bits) - spare + 1 :].all():
        raise InputError("the line is truncated: it ends inside an edge")
    items = bits[: count * width].reshape(count, width)
    x = np.zeros(count, np.int64)
    for column in range(1, width):
        x = x << 1 | items[:, column]
    steps = np.cumsum(items[:, 0], dtype=np.int64)
    jumps = np.maximum.accumulate(np.concatenate([[0], x - steps]))
    v = steps + jumps[:-1]
    is_edge = (x <= v) & (v < vertices)
    return x[is_edge], v[is_edge]
