"""Batches on a Dask client, whoever owns its cluster.

Each task is pinned to a worker that has shown the right version. That tells exactly which runs
a dead worker held, whatever the cluster's own settings for retries are.
"""

import asyncio
import pickle
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Coroutine, Mapping
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from distributed import KilledWorker

from mcde_batch import solvers
from mcde_batch.errors import InputError, Stopped
from mcde_batch.execution.pauses import awake_seconds
from mcde_batch.execution.pools.contract import Report
from mcde_batch.execution.worker.batch import release
from mcde_batch.execution.worker.dask_task import run_batch
from mcde_batch.execution.worker.messages import Batch, report_seconds
from mcde_batch.graphs.graph import Graph

_SILENCE_SECONDS = 60.0  # from the scheduler, before it counts as lost; pauses do not count
_SMALL_GRAPH = 3000  # vertices and edges; sending so few again costs less than a task does


@dataclass(frozen=True)
class _Flight:
    future: Any
    waiting: Any  # the coroutine that fetches its result
    worker: str
    batch: Batch  # empty for the version check


class DaskPool:
    """Sends batches to a client's workers, and reports how each ended."""

    def __init__(
        self,
        client: Any,
        patience: float,
        diagnose: Callable[[bool], str],
        hint: str = "",
        expected_slots: int = 1,
    ) -> None:
        """`diagnose(overdue)` is asked while there is no worker. A reason ends the job.

        The `hint` goes with it if no worker ever came. Batches are sized for `expected_slots`
        even while fewer have arrived.
        """
        self._hint, self._expected_slots = hint, expected_slots
        self._client, self._patience, self._diagnose = client, patience, diagnose
        self._topic = f"mcde-{uuid.uuid4().hex}"
        self._serial = 0
        self._algorithms: set[str] = set()
        self._present: dict[str, int] = {}  # threads, by address
        self._approved: dict[str, int] = {}
        self._load: Counter[str] = Counter()
        self._flights: dict[str, _Flight] = {}
        self._graphs: dict[str, Any] = {}
        # The client's event loop never touches the above: it posts calls for this thread to make.
        self._inbox: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._reports: list[Report] = []
        self._heard = self._staffed = self._changed = awake_seconds()
        client.subscribe_topic(self._topic, self._on_early_results)
        self._roll_call = self._on_loop(self._call_the_roll())

    @property
    def slots(self) -> int:
        return max(self._expected_slots, sum(self._approved.values()))

    def has_room(self, idle_only: bool) -> bool:
        depth = 1 if idle_only else 2
        return any(self._load[worker] < depth * n for worker, n in self._approved.items())

    def submit(self, batch: Batch, graphs: Mapping[str, Graph], seconds: float) -> None:
        worker = min(self._approved, key=lambda one: self._load[one] / self._approved[one])
        ids = sorted({assignment.graph_id for assignment, _ in batch})
        self._algorithms.update(assignment.algorithm for assignment, _ in batch)
        payloads = [self._graph(name, graphs[name]) for name in ids]
        arguments = (
            self._topic,
            seconds,
            report_seconds(self.slots),
            pickle.dumps(batch),
            ids,
            *payloads,
        )
        self._launch(worker, batch, run_batch, *arguments)

    def collect(self, timeout: float) -> list[Report]:
        with suppress(Empty):
            self._inbox.get(timeout=timeout)()
            while True:
                self._inbox.get_nowait()()
        reports, self._reports = self._reports, []
        if not reports:
            self._check_there_is_hope()
        return reports

    def forget(self, graph_id: str) -> None:
        self._graphs.pop(graph_id, None)

    def close(self) -> None:
        """Leave nothing of ours on the cluster."""
        self._roll_call.cancel()
        for flight in self._flights.values():
            flight.waiting.cancel()
            flight.future.release()
        for future in self._graphs.values():
            future.release()
        if self._client.status == "running":
            with suppress(Exception):  # a cluster that is going down has forgotten us anyway
                self._client.unsubscribe_topic(self._topic)

    def release_workers(self) -> None:
        """End the processes and remove the files that users' solvers keep between runs."""
        if self._client.status == "running" and self._algorithms & solvers.EXTERNAL.keys():
            with suppress(Exception):  # a worker that does not answer in time is left as it is
                workers = list(self._approved)
                self._client.run(release, workers=workers, on_error="ignore", callback_timeout=3)

    def _graph(self, name: str, graph: Graph) -> Any:
        """Return a small graph's pickle, to go with each batch. Upload a large one once.

        As a task and not as scattered data, an uploaded graph outlives any worker.
        """
        if graph.vertices + graph.edges < _SMALL_GRAPH:
            return pickle.dumps(graph)
        if name not in self._graphs or self._graphs[name].status in ("error", "cancelled"):
            with warnings.catch_warnings(action="ignore", category=UserWarning):  # about its size
                payload = pickle.dumps(graph)
                self._graphs[name] = self._client.submit(bytes, payload, key=self._key("graph"))
        return self._graphs[name]

    def _key(self, kind: str) -> str:
        self._serial += 1
        return f"mcde{kind}-{self._topic[5:]}{self._serial:08x}"

    def _launch(self, worker: str, batch: Batch, function: Any, *arguments: Any) -> None:
        key = self._key("runs" if batch else "check")
        future = self._client.submit(function, *arguments, key=key, workers=[worker])
        self._flights[key] = _Flight(future, self._on_loop(self._await(future)), worker, batch)
        self._load[worker] += 1

    def _on_loop(self, coroutine: Coroutine[Any, Any, None]) -> Any:
        return asyncio.run_coroutine_threadsafe(coroutine, self._client.loop.asyncio_loop)

    async def _await(self, future: Any) -> None:
        try:
            value = await future
        except (Exception, asyncio.CancelledError) as error:
            value = error
        self._inbox.put(partial(self._land, future.key, value))

    async def _call_the_roll(self) -> None:
        while True:
            with suppress(Exception):  # silence is noticed by `_check_there_is_hope`
                workers = await self._client.nthreads()
                self._inbox.put(partial(self._take_roll, workers))
            # Workers come and go in bursts. In between, asking often would only take their CPU.
            settled = self._approved and awake_seconds() - self._changed > 1
            await asyncio.sleep(1.0 if settled else 0.04 + 0.002 * len(self._present))

    def _on_early_results(self, event: tuple[float, bytes]) -> None:
        report = Report((), pickle.loads(event[1]), "running")
        self._inbox.put(lambda: self._reports.append(report))

    def _take_roll(self, workers: dict[str, int]) -> None:
        self._heard = awake_seconds()
        if workers != self._present:
            self._changed = self._heard
        arrived, self._present = workers.keys() - self._present.keys(), workers
        self._approved = {worker: n for worker, n in self._approved.items() if worker in workers}
        for key, flight in list(self._flights.items()):
            if flight.worker not in workers:
                self._land(key, ConnectionError())
        for worker in arrived:
            self._launch(worker, (), _version_check())

    def _land(self, key: str, value: Any) -> None:
        if (flight := self._flights.pop(key, None)) is None:
            return
        self._load[flight.worker] -= 1
        flight.waiting.cancel()
        flight.future.release()
        died = isinstance(value, KilledWorker | ConnectionError)
        if died or isinstance(value, asyncio.CancelledError | CancelledError):
            # Check the worker anew, should it still be there at the next roll call.
            self._present.pop(flight.worker, None)
            self._approved.pop(flight.worker, None)
            self._reports.append(Report(flight.batch, (), "worker died" if died else "ended"))
        elif not flight.batch:
            self._approve(flight.worker, value)
        elif isinstance(value, BaseException):
            cause = f"{type(value).__name__}: {value}"
            failures = [one.failure(*run, cause) for one, runs in flight.batch for run in runs]
            self._reports.append(Report(flight.batch, failures, "ended"))
        else:
            self._reports.append(Report(flight.batch, pickle.loads(value), "ended"))

    def _approve(self, worker: str, theirs: Any) -> None:
        ours = _version_check()()
        if theirs != ours:
            found = theirs if isinstance(theirs, str) else f"no usable mcde-batch ({theirs})"
            cause = f"worker {worker} has {found}, and the driver has {ours}"
            raise InputError(f"{cause}; install the same on both, and restart the worker")
        if worker in self._present:
            self._approved[worker] = self._present[worker]

    def _check_there_is_hope(self) -> None:
        now = awake_seconds()
        if self._client.status != "running" or now - self._heard > _SILENCE_SECONDS:
            raise Stopped("lost the connection to the Dask scheduler")
        if self._present:
            self._staffed, self._hint = now, ""
        elif reason := self._diagnose(now - self._staffed > self._patience):
            raise Stopped(reason + self._hint)


def _version_check() -> Callable[[], str]:
    """Return a local function, which travels whole and so runs where our package is missing."""

    def version() -> str:
        from mcde_batch.solvers import source_digest
        from mcde_batch.version import __version__

        return f"mcde-batch {__version__} (solvers {source_digest()})"

    return version
