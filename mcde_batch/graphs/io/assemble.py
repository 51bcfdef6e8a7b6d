"""From the pairs that a file lists to a Graph, saying what was dropped on the way."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcde_batch.errors import InputError, counted
from mcde_batch.graphs.graph import Graph, Label
from mcde_batch.graphs.io.content import bare_excerpt
from mcde_batch.graphs.io.tabular.rows import Integers
from mcde_batch.graphs.limits import check_graph_size
from mcde_batch.graphs.weights.values import OWN_WEIGHTS_UNUSED, NodeAttributes

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")


def assemble(
    labels: Sequence[Label],
    tails: ArrayLike,
    heads: ArrayLike,
    *,
    directed: bool | None = False,
    dropped: Iterable[str] = (),
    notes: Iterable[str] = (),
    read_as: str = "",
    has_vertex_weights: bool = False,
) -> Graph:
    """Build the graph from ends numbered from 0. `dropped` names what the reader left out.

    `read_as` is the kind of reading, such as "an edge list", of a file that has no signature.
    `directed` is None if the file does not say. Then some edges listed both ways, and others not,
    show that direction means something.
    """
    if not len(labels):
        raise InputError("the graph has no vertices")
    u, v = np.asarray(tails, np.int64), np.asarray(heads, np.int64)
    graph = Graph.from_edges(len(labels), u, v, labels)
    lost = list(dropped)
    fewest_arcs = 0 if directed else graph.edges + 1
    if directed is not False and fewest_arcs <= count_arcs(u, v) < 2 * graph.edges:
        lost.insert(0, "edge directions")
    if loops := len(distinct(u[u == v])):
        lost.append(counted(loops, "loop"))
    if lost:
        listed = " and ".join(filter(None, [", ".join(lost[:-1]), lost[-1]]))
        notes = [f"dropped {listed}", *notes]
    if has_vertex_weights:
        notes = [*notes, OWN_WEIGHTS_UNUSED]
    if read_as:
        vertices = f"{graph.vertices:,} {'vertex' if graph.vertices == 1 else 'vertices'}"
        read_as += f": {vertices}, {counted(graph.edges, 'edge')}"
    if read_as and graph.edges:
        first = int((u != v).argmax())
        read_as += (
            f", the first {bare_excerpt(labels[u[first]])} – {bare_excerpt(labels[v[first]])}"
        )
    return replace(graph, notes=tuple(notes), read_as=read_as)


def from_lists(
    rows: Sequence[Sequence[str]],
) -> tuple[Sequence[Label], Integers, Integers, Integers]:
    """Number rows of a vertex and its neighbours: the labels, tails, heads and first vertices."""
    labels, places = order_mentions(list(chain.from_iterable(rows)))
    widths = np.array(list(map(len, rows)), np.int64)
    starts = np.cumsum(widths) - widths
    return labels, np.repeat(places[starts], widths - 1), np.delete(places, starts), places[starts]


def from_nodes(
    names: dict[str, str],
    ends: Sequence[str],
    *,
    directed: bool,
    weights: Sequence[Any],
    has_vertex_weights: bool,
    attributes: NodeAttributes | None,
    notes: Iterable[str] = (),
) -> Graph:
    """Build from a document's nodes, as names by id, and the ids at both ends of each edge.

    `weights` are those of the edges. With `attributes`, the vertices get theirs.
    """
    notes = list(notes)
    ids, places = order_mentions([*names, *ends])
    labels = ids
    if len(labels) == len(names):
        labels = prefer_names(labels, [names[str(node)] for node in labels], notes)
    elif names:
        notes.append(f"added {counted(len(labels) - len(names), 'node')} that only edges mention")
    if zeros := sum(weight == 0 for weight in weights):
        notes.append(f"kept {counted(zeros, 'edge')} of weight 0")
    dropped = dropped_weights(any(weight != 1 for weight in weights))
    tails, heads = places[len(names) :: 2], places[len(names) + 1 :: 2]
    graph = assemble(
        labels,
        tails,
        heads,
        directed=directed,
        dropped=dropped,
        notes=notes,
        has_vertex_weights=has_vertex_weights,
    )
    if attributes is None:
        return graph
    label_of = dict(zip(map(str, ids), labels, strict=True))
    return graph.with_weights(attributes.weights(labels, label_of))


def dropped_weights(of_edges: bool) -> list[str]:
    """Name them for `assemble`."""
    return ["weights"] * of_edges


def distinct(values: Integers) -> Integers:
    """Like `numpy.unique`, whose hash table is far slower on millions of values."""
    values = np.sort(values)
    return values[np.concatenate([[True], values[1:] != values[:-1]])] if len(values) else values


def count_arcs(tails: Integers, heads: Integers) -> int:
    """Count the different ordered pairs that are not loops."""
    return len(distinct((tails << 32 | heads)[tails != heads]))


def count_edges(tails: Integers, heads: Integers) -> int:
    """Count the different unordered pairs that are not loops."""
    return count_arcs(np.minimum(tails, heads), np.maximum(tails, heads))


def check_declared_size(vertices: int, edges: int, line: int) -> None:
    try:
        check_graph_size(vertices, edges)
    except InputError as error:
        raise InputError(error.cause, line=line) from None


def numbering(vertices: int, ends: Sequence[Integers], line: int, notes: list[str]) -> range:
    """Return the labels of a file that declares its vertex count on this line: from 1, or 0."""
    low = min(int(part.min(initial=1)) for part in ends)
    high = max(int(part.max(initial=0)) for part in ends)
    if high >= low + vertices:
        found = f"both vertex 0 and vertex {high}" if high == vertices else f"vertex {high}"
        cause = f"the file declares {vertices:,} vertices but uses {found}; correct one of the two"
        raise InputError(cause, line=line)
    if low == 0:
        notes.append("the vertices are numbered from 0")
    return range(low, low + vertices)


def as_labels(names: Sequence[str]) -> Sequence[Label]:
    """Return integers if every name is one as Python writes it, so `007` stays a name."""
    if not all(map(_INTEGER.fullmatch, names)):
        return tuple(names)
    values = tuple(map(int, names))
    run = range(values[0], values[0] + len(values)) if values else range(0)
    return run if all(map(int.__eq__, values, run)) else values


def order_names(names: Sequence[str]) -> tuple[Sequence[Label], Integers]:
    """Number vertices by name, whatever order they came in. Equal names are one vertex.

    Return the labels and the number of each name. Shorter names go first, so v2 precedes v10.
    """
    numeric = all(map(_INTEGER.fullmatch, names))
    keys: Sequence[Any] = list(map(int, names)) if numeric else names
    order = np.array(sorted(range(len(names)), key=keys.__getitem__), np.int64)
    if not numeric:
        lengths = np.fromiter(map(len, names), np.int64, len(names))
        order = order[np.argsort(lengths[order], kind="stable")]
    ordered = np.array(names, object)[order]
    new = np.ones(len(names), bool)
    new[1:] = ordered[1:] != ordered[:-1]
    places = np.empty(len(names), np.int64)
    places[order] = np.cumsum(new) - 1
    return as_labels(ordered[new].tolist()), places


def order_mentions(names: Sequence[str]) -> tuple[Sequence[Label], Integers]:
    """Like `order_names`, for names that recur at every edge: each is sorted only once."""
    different = list(dict.fromkeys(names))
    labels, places = order_names(different)
    place = dict(zip(different, places.tolist(), strict=True))
    return labels, np.fromiter(map(place.__getitem__, names), np.int64, len(names))


def prefer_names(ids: Sequence[Label], names: Sequence[str], notes: list[str]) -> Sequence[Label]:
    """Label vertices by name if each has its own, else by id. A missing name is empty."""
    if all(names) and len(set(names)) == len(names):
        return as_labels(names)
    if any(names):
        notes.append("some vertex names are missing or repeated, so vertices go by their ids")
    return ids
