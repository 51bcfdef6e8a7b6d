"""Having a batch's graphs in memory when it is handed out, and no others for longer than needed."""

from collections.abc import Iterable
from concurrent.futures import Future, wait
from threading import Thread

from mcde_batch.execution.worker.messages import Batch, graph_id
from mcde_batch.graphs.graph import Graph
from mcde_batch.job.plan import Instance

_QUICK_SECONDS = 0.3


class GraphSupply:
    """Reads graphs on another thread, so that the driver still stores runs and heeds signals."""

    def __init__(self, instances: Iterable[Instance]) -> None:
        self._instances = {graph_id(instance.summary): instance for instance in instances}
        self._reading: Future[Graph] | None = None
        self._reading_id = ""

    def graphs_of(self, batch: Batch) -> dict[str, Graph] | None:
        """Return the batch's graphs by id, or None while one of them is still being read."""
        graphs = {}
        for assignment, _ in batch:
            if (graph := self._graph(assignment.graph_id)) is None:
                return None
            graphs[assignment.graph_id] = graph
        return graphs

    def _graph(self, name: str) -> Graph | None:
        """Return the graph if it is ready, and else start to read it and return None."""
        instance = self._instances[name]
        if instance.is_in_memory:
            return instance.graph
        if self._reading is None or (self._reading.done() and self._reading_id != name):
            self._reading, self._reading_id = Future(), name
            Thread(target=_read, args=(instance, self._reading), daemon=True).start()
        is_done = bool(wait([self._reading], _QUICK_SECONDS).done)
        return self._reading.result() if is_done and self._reading_id == name else None


def _read(instance: Instance, result: "Future[Graph]") -> None:
    try:
        result.set_result(instance.graph)
    except BaseException as error:
        result.set_exception(error)
