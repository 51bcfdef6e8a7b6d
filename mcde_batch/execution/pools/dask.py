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
class _SubmittedTask:
    future: Any
    waiting: Any  # the coroutine that fetches its result
    worker: str
    batch: Batch  # empty for the version check


class DaskPool:
    """Sends batches to a client's workers, and reports how each ended."""

    def __init__(
        self,
        client: Any,
        worker_timeout: float,
        diagnose: Callable[[bool], str],
        hint: str = "",
        expected_slots: int = 1,
    ) -> None:
        """`diagnose(overdue)` is asked while there is no worker. A reason ends the job.

        The `hint` goes with it if no worker ever came. Batches are sized for `expected_slots`
        even while fewer have arrived.
        """
        self._hint, self._expected_slots = hint, expected_slots
        self._client, self._worker_timeout, self._diagnose = client, worker_timeout, diagnose
        self._topic = f"mcde-{uuid.uuid4().hex}"
        self._keys_made = 0
        self._algorithms: set[str] = set()
        self._present: dict[str, int] = {}  # threads, by address
        self._approved: dict[str, int] = {}
        self._load: Counter[str] = Counter()
        self._tasks: dict[str, _SubmittedTask] = {}
        self._graphs: dict[str, Any] = {}
        # The client's event loop never touches the above: it posts calls for this thread to make.
        self._inbox: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._reports: list[Report] = []
        self._last_reply = self._last_had_workers = self._workers_changed = awake_seconds()
        client.subscribe_topic(self._topic, self._on_early_results)
        self._polling = self._run_on_client_loop(self._poll_workers())
        self._our_version = _version_check()()  # now, while the workers start

    @property
    def slots(self) -> int:
        return max(self._expected_slots, sum(self._approved.values()))

    def has_room(self, idle_only: bool) -> bool:
        depth = 1 if idle_only else 2
        return any(self._load[worker] < depth * n for worker, n in self._approved.items())

    def submit(self, batch: Batch, graphs: Mapping[str, Graph], seconds: float) -> None:
        """Send the batch and its graphs to the least loaded worker."""
        worker = min(self._approved, key=lambda one: self._load[one] / self._approved[one])
        ids = sorted({assignment.graph_id for assignment, _ in batch})
        self._algorithms.update(assignment.algorithm for assignment, _ in batch)
        payloads = [self._graph_payload(name, graphs[name]) for name in ids]
        arguments = (
            self._topic,
            seconds,
            report_seconds(self.slots),
            pickle.dumps(batch),
            ids,
            *payloads,
        )
        self._submit_task(worker, batch, run_batch, *arguments)

    def collect(self, timeout: float) -> list[Report]:
        """Wait for news of batches. Raise Stopped if the scheduler or all workers are gone."""
        with suppress(Empty):
            self._inbox.get(timeout=timeout)()
            while True:
                self._inbox.get_nowait()()
        reports, self._reports = self._reports, []
        if not reports:
            self._raise_if_no_workers()
        return reports

    def forget(self, graph_id: str) -> None:
        self._graphs.pop(graph_id, None)

    def close(self) -> None:
        """Leave nothing of ours on the cluster."""
        self._polling.cancel()
        for task in self._tasks.values():
            task.waiting.cancel()
            task.future.release()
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

    def _graph_payload(self, name: str, graph: Graph) -> Any:
        """Return a small graph's pickle, to go with each batch. Upload a large one once.

        As a task and not as scattered data, an uploaded graph outlives any worker.
        """
        if graph.vertices + graph.edges < _SMALL_GRAPH:
            return pickle.dumps(graph)
        if name not in self._graphs or self._graphs[name].status in ("error", "cancelled"):
            with warnings.catch_warnings(action="ignore", category=UserWarning):  # about its size
                payload = pickle.dumps(graph)
                self._graphs[name] = self._client.submit(bytes, payload, key=self._new_key("graph"))
        return self._graphs[name]

    def _new_key(self, kind: str) -> str:
        self._keys_made += 1
        return f"mcde{kind}-{self._topic[5:]}{self._keys_made:08x}"

    def _submit_task(self, worker: str, batch: Batch, function: Any, *arguments: Any) -> None:
        """Pin a call to one worker, and have its result posted to the inbox."""
        key = self._new_key("runs" if batch else "check")
        future = self._client.submit(function, *arguments, key=key, workers=[worker])
        self._tasks[key] = _SubmittedTask(
            future, self._run_on_client_loop(self._post_result(future)), worker, batch
        )
        self._load[worker] += 1

    def _run_on_client_loop(self, coroutine: Coroutine[Any, Any, None]) -> Any:
        return asyncio.run_coroutine_threadsafe(coroutine, self._client.loop.asyncio_loop)

    async def _post_result(self, future: Any) -> None:
        """Await and fetch a task's result, and queue its handling, with the value or the error."""
        try:
            value = await _fetch_result(future)
        except (Exception, asyncio.CancelledError) as error:
            value = error
        self._inbox.put(partial(self._handle_finished_task, future.key, value))

    async def _poll_workers(self) -> None:
        while True:
            with suppress(Exception):  # silence is noticed by `_raise_if_no_workers`
                workers = await self._client.nthreads()
                self._inbox.put(partial(self._update_workers, workers))
            # Workers come and go in bursts. In between, asking often would only take their CPU.
            settled = self._approved and awake_seconds() - self._workers_changed > 1
            await asyncio.sleep(1.0 if settled else 0.015 + 0.002 * len(self._present))

    def _on_early_results(self, event: tuple[float, bytes]) -> None:
        report = Report((), pickle.loads(event[1]), "running")
        self._inbox.put(lambda: self._reports.append(report))

    def _update_workers(self, workers: dict[str, int]) -> None:
        """Take in the scheduler's list: fail the tasks of lost workers, and check new ones."""
        self._last_reply = awake_seconds()
        if workers != self._present:
            self._workers_changed = self._last_reply
        arrived, self._present = workers.keys() - self._present.keys(), workers
        self._approved = {worker: n for worker, n in self._approved.items() if worker in workers}
        for key, task in list(self._tasks.items()):
            if task.worker not in workers:
                self._handle_finished_task(key, ConnectionError())
        for worker in arrived:
            self._submit_task(worker, (), _version_check())

    def _handle_finished_task(self, key: str, value: Any) -> None:
        """Turn a task's result or error into a report, or into a worker's approval."""
        if (task := self._tasks.pop(key, None)) is None:
            return
        self._load[task.worker] -= 1
        task.waiting.cancel()
        task.future.release()
        died = isinstance(value, KilledWorker | ConnectionError)
        if died or isinstance(value, asyncio.CancelledError | CancelledError):
            # Check the worker anew, should it still be there at the next poll.
            self._present.pop(task.worker, None)
            self._approved.pop(task.worker, None)
            self._reports.append(Report(task.batch, (), "worker died" if died else "ended"))
        elif not task.batch:
            self._check_version(task.worker, value)
        elif isinstance(value, InputError):  # it cannot compile, so no run would succeed
            raise value
        elif isinstance(value, BaseException):
            cause = f"{type(value).__name__}: {value}"
            failures = [one.failure(*run, cause) for one, runs in task.batch for run in runs]
            self._reports.append(Report(task.batch, failures, "ended"))
        else:
            self._reports.append(Report(task.batch, pickle.loads(value), "ended"))

    def _check_version(self, worker: str, theirs: Any) -> None:
        """Approve a worker that has the driver's code, and else raise InputError."""
        if theirs != self._our_version:
            found = theirs if isinstance(theirs, str) else f"no usable mcde-batch ({theirs})"
            cause = f"worker {worker} has {found}, and the driver has {self._our_version}"
            advice = "install the same on both, and restart whichever began before it was changed"
            raise InputError(f"{cause}; {advice}")
        if worker in self._present:
            self._approved[worker] = self._present[worker]

    def _raise_if_no_workers(self) -> None:
        """Raise Stopped if the scheduler is silent, or no worker can be expected any more."""
        now = awake_seconds()
        if self._client.status != "running" or now - self._last_reply > _SILENCE_SECONDS:
            raise Stopped("lost the connection to the Dask scheduler")
        if self._present:
            self._last_had_workers, self._hint = now, ""
        elif reason := self._diagnose(now - self._last_had_workers > self._worker_timeout):
            raise Stopped(reason + self._hint)


async def _fetch_result(future: Any) -> Any:
    """Try again if the transfer fails and not the task, as when a pause uses up Dask's timeout."""
    while True:
        try:
            return await future
        except OSError:
            if future.status == "error":
                raise
        await asyncio.sleep(0.1)  # a scheduler that is gone is noticed by its silence


def _version_check() -> Callable[[], str]:
    """Return a local function, which travels whole and so runs where our package is missing."""

    def version() -> str:
        from mcde_batch import version

        digest = getattr(version, "source_digest", lambda: "unknown")  # 0.1.0 has none
        return f"mcde-batch {version.__version__} (source {digest()})"

    return version
