"""Dask's scheduler and worker as we run them: under TLS, and with no HTTP port."""

import asyncio
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Thread
from typing import Any

import dask
from distributed import Scheduler, Worker

from mcde_batch.execution.clusters.placement import HTTP_WARNING, LOOPBACK
from mcde_batch.execution.clusters.tls import security
from mcde_batch.platforms.scratch import scratch_folder
from mcde_batch.version import source_digest

SETTINGS: dict[str, Any] = {
    # The driver places and retries tasks itself.
    "distributed.scheduler.allowed-failures": 0,
    "distributed.scheduler.work-stealing": False,
    # It would drop a worker's copy of a graph between two batches.
    "distributed.scheduler.active-memory-manager.start": False,
    # A user's solver may hold the GIL for long. A dead node is noticed by TCP keep-alive.
    "distributed.scheduler.worker-ttl": None,
    "distributed.scheduler.idle-timeout": None,
    # Dask's watch on itself costs a few per cent of each core.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.tick.cycle": "10s",
    "distributed.admin.tick.limit": "1h",
    "distributed.admin.low-level-log-length": 100,
    "distributed.worker.http.routes": [],
}


class _NoHttp:
    """Keeps a server's HTTP port closed. If Dask renames the method, `has_no_http` stays false."""

    has_no_http = False

    def start_http_server(self, *args: Any, **kwargs: Any) -> None:
        """Start none. Dask's HTTP routes ignore TLS, and no setting keeps their port closed."""
        self.has_no_http = True


class _ClosedScheduler(_NoHttp, Scheduler):
    pass


class _ClosedWorker(_NoHttp, Worker):
    pass


class _QuietWorker(_ClosedWorker):
    async def heartbeat(self) -> None:
        """Without a TTL, only a dashboard reads heartbeats, and each costs milliseconds."""


@contextmanager
def running_scheduler(
    host: str, credentials: Path, dashboard: bool, warn: Callable[[str], object]
) -> Iterator[Any]:
    """Host a scheduler on a thread of this process."""
    started: Future[Any] = Future()

    async def serve() -> None:
        try:
            scheduler = await (Scheduler if dashboard else _ClosedScheduler)(
                host=host,
                port=0,
                protocol="tls",
                security=security(credentials),
                local_directory=str(scratch),
                dashboard=dashboard,
                dashboard_address=f"{LOOPBACK}:0",
            )
        except Exception as error:
            started.set_exception(error)
            return
        started.set_result(scheduler)
        await scheduler.finished()

    routes: dict[str, Any] = {} if dashboard else {"distributed.scheduler.http.routes": []}
    with (
        scratch_folder(Path(tempfile.gettempdir()), "mcde-scheduler-") as scratch,
        dask.config.set(SETTINGS | routes),
    ):
        thread = Thread(target=asyncio.run, args=[serve()], name="mcde-scheduler", daemon=True)
        thread.start()
        scheduler = started.result()
        try:
            if not (dashboard or scheduler.has_no_http):
                warn(HTTP_WARNING)
            yield scheduler
        finally:
            with suppress(RuntimeError):  # its loop has ended already
                asyncio.run_coroutine_threadsafe(scheduler.close(), scheduler.loop.asyncio_loop)
            thread.join(1)


def preload() -> None:
    """Do once, before workers are forked, what each would do first."""
    source_digest()


def preload_credentials(credentials: Path) -> None:
    """Likewise, once the credentials are known."""
    security(credentials).get_connection_args("worker")
    security(credentials).get_listen_args("worker")


def run_worker(
    address: str,
    credentials: Path,
    scratch: str,
    heartbeats: bool,
    warn: Callable[[str], object],
    **listening: str | None,
) -> None:
    """Serve until the scheduler goes."""

    async def serve() -> None:
        worker = (_ClosedWorker if heartbeats else _QuietWorker)(
            address,
            nthreads=1,
            memory_limit=0,
            protocol="tls",
            security=security(credentials),
            local_directory=scratch,
            death_timeout=40,
            dashboard_address=f"{LOOPBACK}:0",
            **listening,
        )
        await worker
        if not worker.has_no_http:
            warn(HTTP_WARNING)
        await worker.finished()

    with dask.config.set(SETTINGS):
        asyncio.run(serve())
