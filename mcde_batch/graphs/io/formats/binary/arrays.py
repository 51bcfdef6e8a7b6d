"""What NumPy's and MATLAB's files share: which of their arrays is the graph, and in what form."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from mcde_batch.errors import InputError, suggestion
from mcde_batch.graphs import limits
from mcde_batch.graphs.convert import from_object
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.content import Content
from mcde_batch.graphs.io.doubt import Doubt, Reading
from mcde_batch.graphs.io.options import ReadOptions

Shape = tuple[int, ...]

_AS_MATRIX = Reading("an adjacency matrix", ReadOptions(format="matrix"))
_AS_EDGES = Reading("one edge a row", ReadOptions(format="edgelist"))


def choose(content: Content, shapes: dict[str, Shape]) -> str:
    """Return the array that the user named, or the only one that has the shape of a graph."""
    if (asked := content.options.variable) is not None:
        if asked not in shapes:
            raise InputError(f'the file has no array "{asked}"{suggestion(asked, shapes)}')
        return asked
    if len(shapes) == 1:
        return next(iter(shapes))
    tables = [name for name, shape in shapes.items() if len(shape) == 2 and min(shape) > 1]
    squares = [name for name in tables if shapes[name][0] == shapes[name][1]]
    # A table with one row for each vertex holds coordinates or the like.
    sizes = {shapes[name][0] for name in squares}
    names = squares + [name for name in tables if not sizes & set(shapes[name])]
    if not names:
        raise InputError("the file holds no matrix of numbers")
    if len(names) > 1:
        readings = [Reading(f'the array "{n}"', ReadOptions(variable=n)) for n in names[:8]]
        raise Doubt(
            f"the file holds {len(names)} arrays that could be the graph", readings, always_ask=True
        )
    content.note(f'read the array "{names[0]}" and no other of the file')
    return names[0]


def check_shape(shape: Shape, item_bytes: int) -> None:
    """Refuse a dense array that is too large, before it is loaded."""
    if math.prod(shape) * item_bytes > limits.MAX_FILE_BYTES:
        shown = " × ".join(f"{side:,}" for side in shape)
        raise InputError(
            f"an array of {shown} is over the limit of {limits.MAX_FILE_BYTES:,} bytes"
        )


def as_graph_or_table(content: Content, array: Any, first_vertex: int) -> Graph | Content:
    """Return a square array's graph, or a narrow one's rows as the text of an edge list."""
    format, options = content.options.format, content.options
    if array.ndim != 2:
        raise InputError(f"the array has {array.ndim} dimensions, and a matrix has 2")
    height, width = array.shape
    dense = isinstance(array, np.ndarray)
    as_edges = options.ends or options.drop_zero_weights or (format or "").startswith("edgelist")
    if format not in (None, "matrix") and not as_edges:
        raise InputError(f"an array is a matrix or an edgelist, and cannot be read as {format}")
    if dense and format is None and not as_edges:
        as_edges = height != width and (width in (2, 3) or height == 2)
        if height == width and width in (2, 3) and _could_be_edges(array):
            raise Doubt("the array could be a matrix or a list of edges", [_AS_MATRIX, _AS_EDGES])
    if as_edges:
        if not dense:
            raise InputError("a sparse matrix cannot be read as a list of edges")
        return _as_edge_list_text(content, array.T if height == 2 < width else array)
    if height != width:
        raise InputError(
            f"the array is {height:,} × {width:,}; an adjacency matrix is square, and a list of "
            "edges has 2 or 3 columns, or else needs --ends (in a job, ends)"
        )
    graph = from_object(array, options.threshold)
    return replace(graph, labels=range(first_vertex, first_vertex + height))


def _could_be_edges(array: Any) -> bool:
    if array.dtype.kind not in "iuf":
        return False
    like_matrix = not array.diagonal().any() and np.array_equal(array, array.T)
    return not (like_matrix or np.isin(array, (0, 1)).all() or (array[:, :2] % 1).any())


def _as_edge_list_text(content: Content, array: Any) -> Content:
    limits.check_graph_size(0, len(array) // 2)
    if array.dtype.kind not in "iufUS":
        raise InputError("a list of edges must hold numbers or names")
    if len(array) == 2 and array.shape[1] == 3:
        raise InputError(
            "an array of 2 × 3 could hold 2 weighted edges or 3 edges; save it as text"
        )
    if array.dtype.kind in "US":
        rows = [
            '"' + '"\t"'.join(row) + '"' for row in np.char.replace(array.astype(str), '"', '""')
        ]
    else:
        is_whole = (
            array.dtype.kind == "f" and (np.abs(array) < 2**53).all() and not (array % 1).any()
        )
        values = array.astype(np.int64) if is_whole else array
        if values.dtype.kind == "f" and content.options.threshold is not None:
            values = values.astype(str).astype(float)  # or a float32's 0.7 would be 0.699999988
        rows = ["\t".join(map(str, row)) for row in values.tolist()]
    options = replace(content.options, format="edgelist-noheader", delimiter="\t", comments="")
    text = "\n".join([*rows, ""]).encode(errors="replace")
    return replace(content, data=text, suffix="", options=options)
