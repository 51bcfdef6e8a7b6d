"""A cluster that we start and end: the scheduler in the driver, and a supervisor on each node."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from threading import Lock
from typing import Any

from mcde_batch.errors import InputError, Stopped
from mcde_batch.execution.clusters.launching import Supervisors
from mcde_batch.execution.clusters.logs import LogFile, dask_logging_to
from mcde_batch.execution.clusters.placement import HTTP_WARNING, LOOPBACK, Placement
from mcde_batch.execution.clusters.tls import credentials_folder, security, write_credentials
from mcde_batch.execution.options import Options
from mcde_batch.execution.pauses import retry_if_paused
from mcde_batch.execution.pools.contract import Pool
from mcde_batch.execution.progress import Progress
from mcde_batch.results.folder import log_path, writing

_WORKER_TIMEOUT = 300.0  # imports from a busy shared disk are slow
_SEVERAL_NODES_HINT = "\nIf the nodes cannot reach each other, try --interface."
_connecting = Lock()  # jobs on several threads share Dask's settings


@contextmanager
def owned_pool(
    placement: Placement,
    options: Options,
    folder: Path,
    scratch: Path,
    algorithms: Sequence[tuple[str, bool]],
    progress: Progress,
) -> Iterator[Pool]:
    """Start a scheduler and the placement's workers, give a pool on them, and then end them."""
    if options.dashboard and not find_spec("bokeh"):
        raise InputError("--dashboard needs Bokeh: pip install bokeh")

    @cache  # the scheduler and the workers may say the same
    def say(message: str) -> None:
        (progress.warn if message == HTTP_WARNING else progress.note)(message)

    with ExitStack() as stack:
        log_file = log_path(folder, options.shard)
        with writing(folder):
            log_file.parent.mkdir(exist_ok=True)
            credentials = stack.enter_context(credentials_folder(scratch))
        # The supervisors start first, so that their imports and ours overlap.
        brief = {
            "backend": options.backend,
            "algorithms": list(algorithms),
            "spare_cache": str((folder / ".mcde-cache").absolute()),
        }
        supervisors = Supervisors(placement, brief, log_file, say, options.head_start)
        stack.callback(supervisors.end)
        with writing(folder):
            write_credentials(credentials)

        from mcde_batch.execution.clusters.servers import running_scheduler
        from mcde_batch.execution.pools.dask import DaskPool

        log = LogFile(log_file, delay=True, encoding="utf-8")
        stack.enter_context(dask_logging_to(log))
        try:
            scheduler = stack.enter_context(
                running_scheduler(placement.host, credentials, options.dashboard, say)
            )
            client = retry_if_paused(lambda: _connect(scheduler.address, credentials))
        except (OSError, RuntimeError) as error:
            raise Stopped(f"cannot start the Dask scheduler on {placement.host}: {error}") from None
        stack.callback(close_client, client)
        supervisors.send_orders(_orders(scheduler.address, credentials, placement, options))
        if options.dashboard:
            progress.warn(f"dashboard: http://{LOOPBACK}:{scheduler.http_server.port}/status")

        hint = _SEVERAL_NODES_HINT if len(placement.workers) > 1 else ""
        pool = DaskPool(
            client,
            options.worker_timeout or _WORKER_TIMEOUT,
            supervisors.diagnose,
            hint,
            sum(placement.workers),
        )
        stack.callback(supervisors.end)
        stack.callback(pool.close)
        stack.callback(log.setLevel, logging.CRITICAL)  # Dask takes a shutdown for an accident
        yield pool


def _connect(address: str, credentials: Path) -> Any:
    """Connect a client to our own scheduler, so that a pause does not part them.

    Linux drops a connection whose data stays unread for Dask's TCP timeout, as in a paused upload.
    Workers must join afterwards, since the usual timeout is what notices their node's death.
    """
    import dask
    from distributed import Client

    # Dask sets the keep-alive to a quarter of this, and Linux allows that nine hours at most.
    with _connecting, dask.config.set({"distributed.comm.timeouts.tcp": "36h"}):
        return Client(address, security=security(credentials), set_as_default=False)


def _orders(
    address: str, credentials: Path, placement: Placement, options: Options
) -> dict[str, Any]:
    """Return the message that tells supervisors where to connect, and how many workers to start."""
    on_loopback = placement.host == LOOPBACK
    return {
        "address": address,
        "credentials": str(credentials),
        "workers": placement.workers,
        "listening": {"host": LOOPBACK} if on_loopback else {"interface": options.interface},
        "heartbeats": options.dashboard,
    }


def close_client(client: Any) -> None:
    with suppress(Exception):  # a scheduler that is gone needs no farewell
        client.close(timeout=1)
