"""A Dask cluster that someone else started, and that we leave running."""

import json
import logging
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from mcde_batch.errors import InputError, suggestion
from mcde_batch.execution.clusters.logs import dask_logging_to
from mcde_batch.execution.clusters.owned import close_client
from mcde_batch.execution.options import Options
from mcde_batch.execution.pauses import retry_if_paused
from mcde_batch.execution.pools.contract import Pool
from mcde_batch.execution.progress import Progress

_WORKER_TIMEOUT = 60.0
_CONNECT_SECONDS = 4


def address_of(scheduler: str) -> str:
    """Return the address that `--scheduler` gives, itself or in a scheduler file."""
    if re.fullmatch(r"((tcp|tls)://)?[^\s/]+:\d{1,5}/?", scheduler):
        return scheduler.rstrip("/")
    path = Path(scheduler)
    if "://" in scheduler or not path.is_file():
        choices = ("local", "serial", "slurm", "tcp://HOST:PORT", "tls://HOST:PORT", "a file")
        hint = suggestion(scheduler, choices)
        raise InputError(f'--scheduler: no scheduler or scheduler file "{scheduler}"{hint}')
    try:
        return str(json.loads(path.read_bytes())["address"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            'not a Dask scheduler file: expected JSON with an "address"', path
        ) from None


@contextmanager
def borrowed_pool(options: Options, progress: Progress) -> Iterator[Pool]:
    """Give a pool on the user's client, or on the scheduler that the options name."""
    from distributed import Client

    from mcde_batch.execution.pools.dask import DaskPool

    worker_timeout = options.worker_timeout or _WORKER_TIMEOUT

    def diagnose(overdue: bool) -> str:
        reason = f"no workers: the cluster has had none for {worker_timeout:g} s (--worker-timeout)"
        return reason if overdue else ""

    with ExitStack() as stack:
        client = options.client
        if client is None:
            stack.enter_context(dask_logging_to(logging.NullHandler()))
            address = address_of(options.scheduler)
            try:
                client = retry_if_paused(
                    lambda: Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
                )
            except Exception as error:  # OSError, or one of several about TLS
                cause = f"cannot connect to {address}: {error}"
                if address.startswith("tls"):
                    cause += "; Dask's distributed.comm.tls settings give the credentials"
                raise InputError(cause) from None
            stack.callback(close_client, client)
        elif client.status != "running" or client.asynchronous:
            raise InputError("the Dask client must be running, and not asynchronous")
        if options.workers:
            progress.note("--workers has no effect on a cluster that is already running")
        pool = DaskPool(client, worker_timeout, diagnose)
        stack.callback(pool.release_workers)
        stack.callback(pool.close)
        yield pool
