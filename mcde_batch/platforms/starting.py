"""Starting processes, and listening to them."""

import os
import select
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from mcde_batch.platforms import system

if TYPE_CHECKING:
    from subprocess import Popen

# Windows cannot fork, and the system libraries of macOS do not survive it.
WORKERS_ARE_FORKED = system.LINUX
# Windows' numbers.
_CREATE_NEW_PROCESS_GROUP = 0x200
_MOST_HANDLES = 60  # that one call can wait for
_CONNECTION = "MCDE_CONNECTION"  # the variable that tells a child how to reach its parent


def worker_context() -> Any:
    """Return the `multiprocessing` context that starts a node's workers."""
    import multiprocessing

    return multiprocessing.get_context("fork" if WORKERS_ARE_FORKED else "spawn")


def new_group_options() -> dict[str, Any]:
    """Return Popen's options for a process that leads a new group, out of the reach of Ctrl-C."""
    return (
        {"creationflags": _CREATE_NEW_PROCESS_GROUP}
        if system.WINDOWS
        else {"start_new_session": True}
    )


def start_connected(command: Sequence[str], **options: Any) -> tuple["Popen[bytes]", Any]:
    """Start a Python that calls `connection_to_parent`. Return it, and our end of the connection.

    If the child dies, even before it connects, using the connection raises EOFError or OSError.
    """
    from multiprocessing import Pipe
    from subprocess import Popen

    if system.WINDOWS:
        return _start_and_accept(command, options)
    ours, theirs = Pipe()
    with theirs:
        environment = os.environ | {_CONNECTION: str(theirs.fileno())}
        return Popen(command, env=environment, pass_fds=[theirs.fileno()], **options), ours


class Forked:
    """A copy of this process that calls `serve` with a connection. It has the face of a Popen.

    Only for where WORKERS_ARE_FORKED, and while no other thread can hold a lock.
    """

    def __init__(self, serve: Callable[[Any], None]) -> None:
        from multiprocessing import Pipe

        self.connection, theirs = Pipe()
        output, printed_into = os.pipe()
        self.stdout = os.fdopen(output, "rb", buffering=0)  # which has its standard error too

        def begin() -> None:
            self.connection.close()
            self.stdout.close()
            for stream in (1, 2):
                os.dup2(printed_into, stream)
            serve(theirs)

        self._process = worker_context().Process(target=begin)
        self._process.start()
        self.pid: int = self._process.pid
        theirs.close()
        os.close(printed_into)

    def poll(self) -> int | None:
        return self._process.exitcode

    def wait(self) -> int:
        self._process.join()
        return self._process.exitcode

    def kill(self) -> None:
        self._process.kill()


def _start_and_accept(command: Sequence[str], options: dict[str, Any]) -> tuple[Any, Any]:
    """Have the child call back on a named pipe, and prove who it is by a key."""
    from multiprocessing.connection import Client, Listener, Pipe
    from queue import Empty, SimpleQueue
    from subprocess import Popen

    key = os.urandom(32)
    accepted: SimpleQueue[Any] = SimpleQueue()

    def accept() -> None:
        with suppress(EOFError, OSError):
            accepted.put(listener.accept())

    with Listener(authkey=key) as listener:
        environment = os.environ | {_CONNECTION: f"{key.hex()} {listener.address}"}
        process = Popen(command, env=environment, **options)
        threading.Thread(target=accept, daemon=True).start()
        while process.poll() is None:
            with suppress(Empty):
                return process, accepted.get(timeout=0.05)
        with suppress(OSError):
            Client(listener.address).close()  # which ends the thread's wait
    broken, other_end = Pipe()
    other_end.close()
    return process, broken


def connection_to_parent() -> Any:
    """Return the child's end of what `start_connected` made."""
    from multiprocessing.connection import Client, Connection

    directions = os.environ.pop(_CONNECTION)
    if system.WINDOWS:
        key, address = directions.split(" ", 1)
        return Client(address, authkey=bytes.fromhex(key))
    return Connection(int(directions))


def wait_until_readable(sources: Sequence[Any], seconds: float) -> list[Any]:
    """Wait for connections, and for pipes by number. Return those that hold data or are closed."""
    if not system.WINDOWS:
        watcher = select.poll()  # a selector takes several times as long, for every run
        numbers = [one if isinstance(one, int) else one.fileno() for one in sources]
        for number in numbers:
            watcher.register(number, select.POLLIN)
        events = dict(watcher.poll(1000 * seconds))
        return [one for one, number in zip(sources, numbers, strict=True) if number in events]
    # Windows cannot wait for an ordinary pipe, but can look into one.
    deadline = time.monotonic() + seconds
    while not (ready := list(filter(_can_be_read, sources))) and time.monotonic() < deadline:
        time.sleep(0.001)
    return ready


def _can_be_read(source: Any) -> bool:
    try:
        if not isinstance(source, int):
            return source.poll()
        handle = system.windows_module("msvcrt").get_osfhandle(source)
        return system.windows_module("_winapi").PeekNamedPipe(handle)[0] > 0
    except BrokenPipeError:
        return True


def wait_for_ended_workers(workers: Sequence[Any], seconds: float) -> list[Any]:
    """Wait at most so long for a `multiprocessing` process to end, and return those that have."""
    from multiprocessing.connection import wait

    watched = workers[:_MOST_HANDLES] if system.WINDOWS else workers
    ended = wait([worker.sentinel for worker in watched], seconds)
    return [worker for worker in workers if worker.sentinel in ended or not worker.is_alive()]
