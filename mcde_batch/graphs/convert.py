"""Graphs from Python objects and from the entries of a matrix, with or without a threshold."""

import math
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph, Label
from mcde_batch.graphs.io.assemble import assemble, dropped_weights
from mcde_batch.graphs.limits import check_graph_size
from mcde_batch.graphs.weights.choice import Weighting
from mcde_batch.graphs.weights.values import NodeAttributes, has_weight

EVERY_WEIGHT_IS_AN_EDGE = (
    "every weight but 0 is an edge, however small or negative; to keep only the strong ones, give "
    "--threshold 0.5 or the like (in a job or in read_graph, threshold)"
)
MISSING_IS_NO_EDGE = "some weights are missing (NaN or masked), and those pairs have no edge"


def is_graph_object(obj: Any) -> bool:
    """Whether this is a graph or a matrix by its type, and so no name, path or list of those."""
    is_table = getattr(obj, "ndim", 0) >= 2  # of NumPy, SciPy or pandas
    return is_table or isinstance(obj, Graph) or _is_networkx(obj)


def name_of(obj: Any) -> str:
    """Return the name that a Graph or a NetworkX graph has been given, if any."""
    return str(obj.name or "") if isinstance(obj, Graph) or _is_networkx(obj) else ""


def _is_networkx(obj: Any) -> bool:
    # An object from a library means that the library is already imported.
    return "networkx" in sys.modules and isinstance(obj, sys.modules["networkx"].Graph)


def from_object(
    obj: Any, threshold: float | None = None, weighting: Weighting | None = None
) -> Graph:
    """Convert a NetworkX graph, or a NumPy, SciPy, pandas or nested-list adjacency matrix.

    With a `threshold`, the edges are the pairs whose weight is at least that. Of a
    `weighting`, only a NetworkX graph's node attribute is read here.

    >>> from_object([[0, 1], [1, 0]]).edges
    1
    """
    if _is_networkx(obj):
        return _from_networkx(obj, threshold, weighting)
    sparse, pandas = sys.modules.get("scipy.sparse"), sys.modules.get("pandas")
    if sparse and sparse.issparse(obj):
        return _from_sparse(obj, threshold)
    if pandas and isinstance(obj, pandas.DataFrame):
        return _from_frame(obj, threshold)
    return _from_dense(obj, threshold)


def _from_sparse(matrix: Any, threshold: float | None) -> Graph:
    """Convert a SciPy sparse matrix. Repeated entries are summed."""
    _check_square(matrix.shape)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    return from_stored(range(matrix.shape[0]), entries.row, entries.col, entries.data, threshold)


def from_stored(
    labels: Sequence[Label],
    tails: Any,
    heads: Any,
    weights: Any,
    threshold: float | None,
    directed: bool = True,
    notes: Sequence[str] = (),
    read_as: str = "",
) -> Graph:
    """Build a graph from the entries that a matrix stores, as tails, heads and weights.

    No other pair is an edge, at any threshold.
    """
    if threshold is not None:
        pairs = tails != heads  # nobody means a correlation matrix's diagonal of ones as loops
        kept = pairs & (weights >= _least_weight(threshold, weights.dtype))
        notes = [*notes, MISSING_IS_NO_EDGE] if np.isnan(weights[pairs]).any() else notes
    elif np.isfinite(weights).all():
        kept = weights != 0
    else:
        raise InputError(
            "the adjacency matrix holds NaN or infinity; write 0 for no edge, or give a threshold"
        )
    is_weighted = threshold is None and bool((kept & (weights != 1)).any())
    if not kept.all():
        tails, heads = tails[kept], heads[kept]
    dropped = dropped_weights(is_weighted)
    graph = assemble(
        labels, tails, heads, directed=directed, dropped=dropped, notes=notes, read_as=read_as
    )
    if not is_weighted:
        return graph
    return _with_threshold_advice(graph, bool((weights.real != np.trunc(weights.real)).any()))


def _from_frame(frame: Any, threshold: float | None) -> Graph:
    """Convert a pandas adjacency matrix, whose columns are matched to its rows by label."""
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
    matrix = _values_of(frame)[:, [place[name] for name in rows]]
    return _from_dense(matrix, threshold, None if labels == tuple(range(len(labels))) else labels)


def _values_of(frame: Any) -> Any:
    """Return a frame's values, with NaN for those that are missing and each number as it prints."""
    matrix = frame.to_numpy()
    if matrix.dtype.kind == "O":
        matrix = np.where(frame.isna(), np.nan, matrix)
    narrow = [str(dtype).lower() == "float32" for dtype in frame.dtypes]
    if any(narrow) and matrix.dtype != np.float32:  # widened, 0.7 has become 0.699999988
        matrix[:, narrow] = matrix[:, narrow].astype(np.float32).astype(str).astype(float)
    return matrix


def _from_dense(obj: Any, threshold: float | None, labels: Sequence[Label] | None = None) -> Graph:
    """Convert a NumPy array or nested lists. Raise InputError unless it is a square of numbers."""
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
    labels = labels or range(len(matrix))
    if threshold is None:
        tails, heads = _nonzero_positions(matrix)
        return from_stored(labels, tails, heads, matrix[tails, heads], None)
    missing = np.isnan(matrix) | np.ma.getmask(obj)
    kept = (matrix >= _least_weight(threshold, matrix.dtype)) & ~missing
    np.fill_diagonal(kept, False)
    np.fill_diagonal(missing, False)
    notes = [MISSING_IS_NO_EDGE] if missing.any() else []
    return assemble(labels, *_nonzero_positions(kept), directed=True, notes=notes)


def _nonzero_positions(matrix: Any) -> tuple[Any, Any]:
    """Return the rows and columns of the entries that are not 0, unless there are too many."""
    check_graph_size(len(matrix), (int(np.count_nonzero(matrix)) - len(matrix)) // 2)
    tails, heads = np.nonzero(matrix)
    return tails, heads


def _least_weight(threshold: float, dtype: np.dtype[Any]) -> Any:
    """Return the least number of this type that prints as the threshold or more.

    As a float32, 0.7 is 0.699999988, and a threshold of 0.7 has to keep it.
    """
    if dtype.kind == "c":
        raise InputError("complex weights cannot be compared with a threshold; take abs() or .real")
    if dtype.kind != "f":
        return threshold
    with np.errstate(over="ignore"):
        nearest = dtype.type(threshold)
    is_enough = float(str(nearest)) >= threshold
    return nearest if is_enough else np.nextafter(nearest, dtype.type(np.inf))


def _check_square(shape: tuple[int, ...]) -> None:
    """Raise InputError unless this is the shape of a square matrix within the size limit."""
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"an adjacency matrix is square, and this has the shape {' × '.join(map(str, shape))}; "
            "make a column of labels the index, or for a list of edges, pass networkx.Graph(edges)"
        )
    check_graph_size(shape[0])


def _with_threshold_advice(graph: Graph, has_fractions: bool = False) -> Graph:
    """Add a note that suggests a threshold, if the weights look like similarities.

    Fractions, or weights on nearly every pair, may be similarities and not all edges.
    """
    pairs = graph.vertices * (graph.vertices - 1) // 2
    if not has_fractions and (graph.vertices <= 3 or graph.edges < 0.8 * pairs):
        return graph
    return replace(graph, notes=(*graph.notes, EVERY_WEIGHT_IS_AN_EDGE))


def _from_networkx(graph: Any, threshold: float | None, weighting: Weighting | None) -> Graph:
    """Convert a NetworkX graph, with its nodes sorted and with notes on dropped weights."""
    check_graph_size(len(graph))
    label: dict[Any, Label] = {n: int(n) if is_integer(n) else str(n) for n in graph}
    if repeated := [name for name, count in Counter(label.values()).items() if count > 1]:
        raise InputError(f'two nodes are both written "{repeated[0]}"; relabel one of them')
    # Sorted as an edge list's vertices are, so that the order of insertion changes no result.
    labels = sorted(label.values(), key=lambda x: (0, x) if isinstance(x, int) else (1, len(x), x))
    place = {name: index for index, name in enumerate(labels)}
    if threshold is None:
        edges, notes = graph.edges(), list[str]()
        weighted = any(np.any(w != 1) for *_, w in graph.edges(data="weight", default=1))
    else:
        weights = [
            (u, v, _edge_weight(u, v, w)) for u, v, w in graph.edges(data="weight") if u != v
        ]
        edges, weighted = [(u, v) for u, v, weight in weights if weight >= threshold], False
        notes = [MISSING_IS_NO_EDGE] if any(math.isnan(weight) for *_, weight in weights) else []
    ends = np.array([(place[label[u]], place[label[v]]) for u, v in edges], np.int64)
    has_node_weights = any(has_weight(values) for _, values in graph.nodes(data=True))
    first = labels[0] if labels and isinstance(labels[0], int) else 0
    run = range(first, first + len(labels))
    tails, heads = ends.reshape(-1, 2).T
    converted = assemble(
        run if labels == list(run) else tuple(labels),
        tails,
        heads,
        directed=graph.is_directed(),
        dropped=dropped_weights(weighted),
        notes=notes,
        has_vertex_weights=has_node_weights,
    )
    if weighting and weighting.kind == "sequence" and list(label.values()) != labels:
        raise InputError(
            "the nodes are not in sorted order, so a sequence of weights could be meant in two "
            "ways; give a mapping, such as dict(zip(graph, weights))"
        )
    if weighting and weighting.attribute:
        attributes = NodeAttributes(weighting.attribute)
        for node, values in graph.nodes(data=True):
            for name, value in values.items():
                attributes.add(node, str(name), value)
        converted = converted.with_weights(attributes.weights(labels, label))
    return _with_threshold_advice(converted) if weighted else converted


def _edge_weight(tail: Any, head: Any, given: Any) -> float:
    """Return the attribute `weight` of a NetworkX edge, as it prints."""
    if isinstance(given, bool) or not isinstance(given, Real | Decimal):
        found = 'no attribute "weight"' if given is None else f"the weight {given!r}"
        raise InputError(f"the edge {tail} – {head} has {found}, and a threshold needs a number")
    return float(given if isinstance(given, Fraction) else str(given))


def is_integer(node: Any) -> bool:
    return isinstance(node, Integral) and not isinstance(node, bool)
