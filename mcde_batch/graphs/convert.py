"""Graphs from Python objects: NetworkX graphs and adjacency matrices."""

import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph, Label
from mcde_batch.graphs.io.assemble import assemble, dropped_weights
from mcde_batch.graphs.limits import check_graph_size

_ANY_VALUE_IS_AN_EDGE = (
    "every weight but 0 is an edge, however small or negative; "
    "to keep only the strong ones, start from a comparison such as matrix >= 0.5"
)


def from_object(obj: Any) -> Graph:
    """Convert a NetworkX graph, or a NumPy, SciPy, pandas or nested-list adjacency matrix.

    >>> from_object([[0, 1], [1, 0]]).edges
    1
    """
    # An object from one of these libraries means that it is already imported.
    networkx, sparse = sys.modules.get("networkx"), sys.modules.get("scipy.sparse")
    if networkx and isinstance(obj, networkx.Graph):
        return _from_networkx(obj)
    if sparse and sparse.issparse(obj):
        _check_square(obj.shape)
        entries = obj.tocoo(copy=True)
        entries.sum_duplicates()
        return _from_entries(range(obj.shape[0]), entries.row, entries.col, entries.data)
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(obj, pandas.DataFrame):
        return _from_frame(obj)
    return _from_dense(obj)


def _from_frame(frame: Any) -> Graph:
    _check_square(frame.shape)
    labels = tuple(int(name) if is_integer(name) else str(name) for name in frame.index)
    # Compared as text, since `read_csv` gives integers down the side and strings across the top.
    rows, columns = list(map(str, labels)), list(map(str, frame.columns))
    if repeated := [name for name, count in Counter(rows).items() if count > 1]:
        raise InputError(f'two rows of the frame are both labelled "{repeated[0]}"; relabel one')
    if odd := set(rows) ^ set(columns):
        raise InputError(
            f'the frame\'s index and columns have different labels, such as "{min(odd)}"; give '
            "both the same labels, or pass frame.to_numpy() to go by position"
        )
    place = {name: index for index, name in enumerate(columns)}
    matrix = frame.to_numpy()[:, [place[name] for name in rows]]
    return _from_dense(matrix, None if labels == tuple(range(len(labels))) else labels)


def _from_dense(obj: Any, labels: Sequence[Label] | None = None) -> Graph:
    try:
        matrix = np.asarray(np.ma.filled(obj, 0))
    except (TypeError, ValueError):
        raise InputError("the rows of the adjacency matrix differ in length") from None
    if matrix.ndim == 0:
        kind = f"{type(obj).__module__}.{type(obj).__qualname__}".removeprefix("builtins.")
        raise InputError(f"expected a NetworkX graph or an adjacency matrix, not {kind}")
    _check_square(matrix.shape)
    if matrix.dtype.kind == "O":
        try:
            matrix = matrix.astype(float)
        except (TypeError, ValueError, OverflowError):
            raise InputError("the adjacency matrix must hold numbers") from None
    if matrix.dtype.kind not in "biufc":
        raise InputError("the adjacency matrix must hold numbers")
    check_graph_size(len(matrix), (int(np.count_nonzero(matrix)) - len(matrix)) // 2)
    tails, heads = np.nonzero(matrix)
    return _from_entries(labels or range(len(matrix)), tails, heads, matrix[tails, heads])


def _check_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"an adjacency matrix is square, and this has the shape {' × '.join(map(str, shape))}; "
            "for a list of edges, pass networkx.Graph(edges)"
        )
    check_graph_size(shape[0])


def _from_entries(labels: Sequence[Label], tails: Any, heads: Any, values: Any) -> Graph:
    if not np.isfinite(values).all():
        raise InputError("the adjacency matrix holds NaN or infinity; write 0 for no edge")
    present = values != 0
    weighted = bool((values[present] != 1).any())
    dropped = dropped_weights(weighted, False)
    graph = assemble(labels, tails[present], heads[present], directed=True, dropped=dropped)
    return _with_advice(graph) if weighted else graph


def _with_advice(graph: Graph) -> Graph:
    """Weights on nearly every pair are similarities, such as correlations, and not all edges."""
    pairs = graph.vertices * (graph.vertices - 1) // 2
    if graph.vertices <= 3 or graph.edges < 0.8 * pairs:
        return graph
    return replace(graph, notes=(*graph.notes, _ANY_VALUE_IS_AN_EDGE))


def _from_networkx(graph: Any) -> Graph:
    check_graph_size(len(graph))
    label: dict[Any, Label] = {n: int(n) if is_integer(n) else str(n) for n in graph}
    if repeated := [name for name, count in Counter(label.values()).items() if count > 1]:
        raise InputError(f'two nodes are both written "{repeated[0]}"; relabel one of them')
    # Sorted as an edge list's vertices are, so that the order of insertion changes no result.
    labels = sorted(label.values(), key=lambda x: (0, x) if isinstance(x, int) else (1, len(x), x))
    place = {name: index for index, name in enumerate(labels)}
    ends = np.array([(place[label[u]], place[label[v]]) for u, v in graph.edges()], np.int64)
    weighted = any(np.any(w != 1) for *_, w in graph.edges(data="weight", default=1))
    has_node_weights = any(np.any(w != 1) for _, w in graph.nodes(data="weight", default=1))
    first = labels[0] if labels and isinstance(labels[0], int) else 0
    run = range(first, first + len(labels))
    tails, heads = ends.reshape(-1, 2).T
    converted = assemble(
        run if labels == list(run) else tuple(labels),
        tails,
        heads,
        directed=graph.is_directed(),
        dropped=dropped_weights(weighted, has_node_weights),
    )
    return _with_advice(converted) if weighted else converted


def is_integer(node: Any) -> bool:
    return isinstance(node, Integral) and not isinstance(node, bool)
