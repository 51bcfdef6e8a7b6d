"""The graph that a user's code is given. Compiled code can write even to a read-only array."""

from typing import Any

import numpy as np

from mcde_batch.graphs.graph import Graph
from mcde_batch.platforms.memory import may_have_been_written, watchable_copy

_WATCHED_FROM = 1 << 18  # bytes; fewer are compared in microseconds


class GraphCopy:
    """Has a graph's arrays twice: one copy to lend, and one to mend that with."""

    def __init__(self, graph: Graph) -> None:
        labels = graph.labels if isinstance(graph.labels, range) else tuple(graph.labels)
        self._names = labels, graph.name, graph.notes, graph.read_as
        weights = np.zeros(0, np.int64) if graph.weights is None else graph.weights
        wide = np.concatenate([graph.indptr, weights], dtype=np.int64).view(np.int32)
        self._rows, self._wide_end = len(graph.indptr), len(wide)
        self._original = np.concatenate([wide, graph.indices.astype(np.int32, copy=False)])
        is_large = self._original.nbytes >= _WATCHED_FROM
        self._watched = watchable_copy(self._original.data) if is_large else None
        self._lent = np.frombuffer(self._watched or bytearray(self._original.data), np.int32)
        self._renew()

    def intact(self) -> Graph:
        """Return the graph as it was given. It is the same object until something changes it."""
        is_suspect = self._watched is None or may_have_been_written(self._watched)
        if is_suspect and not np.array_equal(self._lent, self._original):
            self._lent[:] = self._original
            self._renew()
        elif _outline(self._graph) != self._outline:
            self._renew()
        return self._graph

    def _renew(self) -> None:
        """Make another object, so that nothing that was cached of the changed graph is used."""
        wide, indices = self._lent[: self._wide_end].view(np.int64), self._lent[self._wide_end :]
        indptr, weights = wide[: self._rows], wide[self._rows :]
        self._arrays = indptr, indices, weights  # held, so that no other object can take their ids
        self._graph = Graph(indptr, indices, *self._names, weights if len(weights) else None)
        self._outline = _outline(self._graph)


def _outline(graph: Graph) -> tuple[Any, ...]:
    """What Python code could change of a graph without writing to its arrays."""
    arrays = [getattr(graph, name, None) for name in ("indptr", "indices", "weights")]
    facts = (getattr(array, fact, None) for array in arrays for fact in ("shape", "dtype"))
    return *map(id, arrays), id(getattr(graph, "labels", None)), *facts
