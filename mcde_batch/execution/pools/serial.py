"""`--scheduler serial`: one run after another, with the driver as the only worker."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from threading import Event, Thread

from mcde_batch.execution.pools.contract import Report
from mcde_batch.execution.worker.batch import perform_batch, release
from mcde_batch.execution.worker.messages import Batch, Isolation
from mcde_batch.graphs.graph import Graph


class SerialPool:
    """Runs on a second thread, so that the first can answer a signal in the middle of a run."""

    slots = 1

    def __init__(
        self, say: Callable[[str], None], isolation: Isolation, check: Callable[[], None]
    ) -> None:
        """`check` is called before each wait for news, and may raise Stopped."""
        self._isolation, self._check = isolation, check
        self._say, self._busy, self._cancelled = say, False, Event()
        self._batches: SimpleQueue[tuple[Batch, Mapping[str, Graph], float] | None] = SimpleQueue()
        self._reports: SimpleQueue[Report | BaseException] = SimpleQueue()
        self._thread = Thread(target=self._work, name="mcde-serial", daemon=True)
        self._thread.start()

    def has_room(self, idle_only: bool) -> bool:
        return not self._busy

    def submit(self, batch: Batch, graphs: Mapping[str, Graph], seconds: float) -> None:
        self._busy = True
        self._batches.put((batch, graphs, seconds))

    def collect(self, timeout: float) -> list[Report]:
        """Wait for the first report, and return it with any others. Re-raise the thread's error."""
        self._check()
        reports: list[Report] = []
        with suppress(Empty):
            while True:
                report = self._reports.get(timeout=0 if reports else timeout)
                if isinstance(report, BaseException):
                    raise report
                self._busy = report.state == "running"
                reports.append(report)
        return reports

    def forget(self, graph_id: str) -> None:
        """The driver's own graphs are used, so there is no copy to drop."""

    def close(self) -> None:
        self._cancelled.set()
        self._batches.put(None)
        self._thread.join(1)

    def _work(self) -> None:
        """Make each batch that arrives, and report its runs one by one."""
        try:
            while work := self._batches.get():
                for result in perform_batch(*work, self._cancelled, self._say, self._isolation):
                    self._reports.put(Report(work[0], [result], "running"))
                self._reports.put(Report(work[0], [], "ended"))
        except BaseException as error:
            self._reports.put(error)
        finally:
            release()


@contextmanager
def serial_pool(
    say: Callable[[str], None],
    isolation: Isolation = "full",
    check: Callable[[], None] = lambda: None,
) -> Iterator[SerialPool]:
    """Give a SerialPool, and cancel its run at the end of the block."""
    pool = SerialPool(say, isolation, check)
    try:
        yield pool
    finally:
        pool.close()
