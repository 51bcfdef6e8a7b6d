"""The process that keeps one node's workers alive, for exactly as long as the driver lives.

It loads the libraries and kernels once, so a node compiles at most once. On Linux it then forks,
so a dead worker is replaced in milliseconds. The driver holds its standard input: the first line
says what to load, the second where the scheduler is, and the end of the input that the job, or the
driver, is over. What it prints is shown to the user; standard error goes to the log.
"""

import gc
import json
import os
import shutil
import signal
import sys
import tempfile
import traceback
from contextlib import nullcontext, suppress
from functools import cache, partial
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import Any, NoReturn

from mcde_batch import solvers
from mcde_batch.errors import InputError
from mcde_batch.execution.pauses import paused_seconds
from mcde_batch.platforms.ending import killing_own_group
from mcde_batch.platforms.lifetime import die_with_parent
from mcde_batch.platforms.processes import describe_exit_code
from mcde_batch.platforms.scratch import new_scratch_folder, remove_abandoned_scratch
from mcde_batch.platforms.starting import WORKERS_ARE_FORKED, wait_for_ended_workers, worker_context
from mcde_batch.platforms.terminal import detach_stdin, set_output_to_utf8

_CANNOT_START = 73  # a worker's exit code when another try would end the same way


def _work(orders: dict[str, Any], scratch: str, parent: int, isolates: bool) -> None:
    """Be one worker process: serve until the scheduler goes, and then exit."""
    die_with_parent(parent)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    to_user = os.dup(1)
    os.dup2(2, 1)
    set_output_to_utf8()
    from mcde_batch.execution.clusters.servers import run_worker
    from mcde_batch.execution.worker.isolation.process import fork_first_child

    if isolates and WORKERS_ARE_FORKED:
        fork_first_child()
    paused_before = paused_seconds()
    try:
        run_worker(
            orders["address"],
            Path(orders["credentials"]),
            scratch,
            orders["heartbeats"],
            lambda text: os.write(to_user, f"{text}\n".encode()),
            **orders["listening"],
        )
    except Exception as error:
        traceback.print_exc()
        print(f"a worker could not join {orders['address']}: {error}", file=sys.stderr, flush=True)
        # A pause uses up the time that Dask allows for joining, so another try may succeed.
        os._exit(_CANNOT_START if paused_seconds() == paused_before else 1)
    os._exit(0)


def _remove(folder: str | None) -> None:
    if folder:
        shutil.rmtree(folder, ignore_errors=True)


@cache
def _import_libraries() -> None:
    from mcde_batch.execution.clusters import servers
    from mcde_batch.execution.worker import dask_task  # noqa: F401

    servers.preload()


class _Supervisor:
    """Starts this node's workers, and replaces those that die."""

    def __init__(self) -> None:
        self.messages: SimpleQueue[dict[str, Any]] = SimpleQueue()
        self.scratch: str | None = None
        self.credentials: str | None = None
        self.workers: list[Any] = []
        self.leaving = False
        self.isolates = False  # whether the job has a user's Python code

    def listen(self, driver: int) -> None:
        """Queue the driver's messages. When its pipe closes, end this node's processes."""
        unfinished = b""
        while data := os.read(driver, 1 << 16):
            *lines, unfinished = (unfinished + data).split(b"\n")
            for message in map(json.loads, lines):
                self.credentials = message.get("credentials")
                self.messages.put(message)
        # A driver that was killed could not remove them itself.
        _remove(self.credentials)
        self.leave(0)

    def leave(self, code: int) -> NoReturn:
        """Kill the workers, remove their scratch folder, and exit with this code."""
        self.leaving = True
        # Ending the group also ends whatever a user's solver started.
        whole_group = code == 0 and os.environ.get("MCDE_OWN_GROUP")
        with killing_own_group() if whole_group else nullcontext():
            for worker in list(self.workers):
                worker.kill()
            _remove(self.scratch)
        os._exit(code)

    def load(self) -> None:
        """Load what the workers need. Dask comes first, since the brief may not be there yet."""
        gc.disable()  # imports allocate much and free little
        with suppress(Exception):  # it fails again below, when there is a log to tell
            _import_libraries()
        brief = self.messages.get()
        if brief["log"]:
            with Path(brief["log"]).open("ab") as log:
                os.dup2(log.fileno(), 2)
        os.environ["MCDE_SPARE_CACHE"] = brief["spare_cache"]
        _import_libraries()
        from mcde_batch.solvers.external.sources import Code
        from mcde_batch.solvers.jit.warming import prepare

        kinds = (solvers.algorithm(name).parameters for name, _ in brief["algorithms"])
        self.isolates = any(issubclass(kind, Code) for kind in kinds)
        with suppress(InputError):  # each worker meets it again, and tells the driver
            for name, is_weighted in brief["algorithms"]:
                prepare([name], brief["backend"], partial(print, flush=True), is_weighted)
        gc.freeze()  # so that collections in the workers do not copy the shared pages
        gc.enable()

    def serve(self) -> NoReturn:
        """Wait for the driver's orders, and then keep so many workers running."""
        from mcde_batch.execution.clusters import servers

        orders = self.messages.get()
        remove_abandoned_scratch(Path(tempfile.gettempdir()), "mcde-")  # of killed jobs
        self.scratch = str(new_scratch_folder(Path(tempfile.gettempdir()), "mcde-workers-"))
        os.environ["MCDE_NODE_SCRATCH"] = self.scratch  # for files that the workers share
        node = int(os.environ["SLURM_NODEID"]) if len(orders["workers"]) > 1 else 0
        count = orders["workers"][node]
        with suppress(OSError):  # each worker then says why it cannot read them
            servers.preload_credentials(Path(orders["credentials"]))
        context = worker_context()
        while count:
            while len(self.workers) < count and not self.leaving:
                arguments = orders, self.scratch, os.getpid(), self.isolates
                worker = context.Process(target=_work, args=arguments)
                worker.start()
                self.workers.append(worker)
            for worker in wait_for_ended_workers(self.workers, seconds=1):
                if not self.leaving:
                    worker.join()
                    self.workers.remove(worker)
                    if worker.exitcode == _CANNOT_START:
                        count -= 1
                    else:
                        ending = describe_exit_code(worker.exitcode)
                        print(
                            f"worker {worker.pid} ended ({ending}); replacing it", file=sys.stderr
                        )
        self.leave(1 if orders["workers"][node] else 0)


if __name__ == "__main__":
    set_output_to_utf8()
    supervisor = _Supervisor()
    signal.signal(signal.SIGTERM, lambda *_: supervisor.leave(128 + signal.SIGTERM))
    Thread(target=supervisor.listen, args=[detach_stdin()], daemon=True).start()
    supervisor.load()
    supervisor.serve()
