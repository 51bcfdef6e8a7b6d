"""Finding the graphs that a job from Python holds as objects.

`from_data` turns an array into lists and any other object into its text. That is right for
`chain` and `params`, so only the objects that stand where a graph or its weights do are
kept from it.
"""

import os
from collections.abc import Iterator, Mapping, ValuesView
from typing import Any

from mcde_batch.graphs.convert import is_graph_object
from mcde_batch.job.loading.document import PythonValue


class GraphObject(PythonValue):
    """A NetworkX graph, a matrix, a DataFrame or a Graph, in the tree of a job."""


def with_objects_marked(job_or_table: Mapping[str, Any]) -> dict[str, Any]:
    """Return a copy in which each graph that is an object has become a `GraphObject`."""
    marked = _with_weights_kept(job_or_table)
    if "graphs" in marked:
        marked["graphs"] = _marked_graphs(marked["graphs"])
    tables = marked.get("tables")
    if isinstance(tables, Mapping):
        marked["tables"] = with_objects_marked(tables)
    elif isinstance(tables, list | tuple):
        marked["tables"] = [with_objects_marked(t) if isinstance(t, Mapping) else t for t in tables]
    return marked


def _marked_graphs(graphs: Any) -> Any:
    """Wrap each graph object under `graphs` in a `GraphObject`.

    One entry may stand without the list, and the list may be an array or a Series.
    """
    if hasattr(graphs, "tolist") and getattr(graphs, "ndim", 0) == 1:
        graphs = graphs.tolist()
    if isinstance(graphs, list | tuple | ValuesView | Iterator):
        return [_marked_entry(entry) for entry in graphs]
    return _marked_entry(graphs)


def _marked_entry(entry: Any) -> Any:
    """Wrap the graph object that one entry is, or that it holds under `file` or `graph`."""
    if not isinstance(entry, Mapping):
        return _as_graph_object(entry) if is_graph_object(entry) else entry
    marked = _with_weights_kept(entry)
    if getattr(marked.get("threshold"), "ndim", 0) == 1:
        marked["threshold"] = list(marked["threshold"].astype(str))  # a float32 as it prints
    if is_graph_object(marked.get("file")):
        marked["file"] = _as_graph_object(marked["file"])
    # This key takes all that `solve` does, and so a matrix as nested lists too.
    if "graph" in marked and not isinstance(marked["graph"], str | os.PathLike):
        marked["graph"] = _as_graph_object(marked["graph"])
    return marked


def _with_weights_kept(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Return a copy in which `weights` stays the object that it is, so a Series keeps its index."""
    if "weights" not in keys or isinstance(keys["weights"], str):
        return dict(keys)
    return {**keys, "weights": PythonValue.of(keys["weights"], type(keys["weights"]).__name__)}


def _as_graph_object(given: Any) -> GraphObject:
    return GraphObject.of(given, type(given).__name__)
