"""A batch as a Dask task, on the worker's side."""

import pickle
import sys
from collections import deque
from threading import Event, Thread
from typing import Any

from distributed import get_worker

from mcde_batch.execution.worker.batch import perform_batch
from mcde_batch.execution.worker.messages import Batch, Caution, Result
from mcde_batch.graphs.graph import Graph

_graphs: dict[str, Graph] = {}  # the last batch's, which the next one is likely to need


def run_batch(
    topic: str,
    seconds: float,
    interval: float,
    pickled: bytes,
    graph_ids: list[str],
    *payloads: bytes,
) -> bytes:
    """Make a batch that should take `seconds`, and send results home at each `interval`.

    Returns the rest. Pickles cross the wire, since Dask would otherwise walk every record.
    """
    global _graphs
    batch: Batch = pickle.loads(pickled)
    pairs = zip(graph_ids, payloads, strict=True)
    graphs = _graphs = {name: _graphs.get(name) or pickle.loads(data) for name, data in pairs}

    worker = get_worker()
    results: deque[Result | Caution] = deque()
    over, cancelled = Event(), Event()
    watch = (worker, worker.get_current_task(), topic, interval, results, over, cancelled)
    watcher = Thread(target=_watch, args=watch, daemon=True)
    watcher.start()
    try:
        for result in perform_batch(batch, graphs, seconds, cancelled, _log):
            results.append(result)
    finally:
        over.set()
        watcher.join()
    return pickle.dumps(list(results))


def _watch(
    worker: Any,
    key: str,
    topic: str,
    interval: float,
    results: deque[Result | Caution],
    over: Event,
    cancelled: Event,
) -> None:
    """While a batch lasts, send home what it has finished, and end it if nobody waits for it."""
    while not over.wait(interval + 0.2):
        if finished := [results.popleft() for _ in range(len(results))]:
            worker.log_event(topic, pickle.dumps(finished))
        if getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled":
            cancelled.set()


def _log(message: str) -> None:
    print(message, file=sys.stderr)
