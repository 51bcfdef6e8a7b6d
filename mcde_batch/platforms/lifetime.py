"""When this process ends: on a signal, with its parent, or by an exit in foreign code."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from mcde_batch.platforms import system
from mcde_batch.platforms.processes import POLL_SECONDS, find_process, is_running

# Slurm warns of a job's end by SIGUSR1. SIGBREAK is Ctrl-Break on Windows.
STOP_SIGNALS = (
    signal.SIGINT,
    signal.SIGTERM,
    getattr(signal, "SIGBREAK" if system.WINDOWS else "SIGUSR1"),
)
# Linux's prctl options.
_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36


class Parent:
    """The process that started this one."""

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self._process: Any = None
        self._next_look = 0.0

    def has_ended(self) -> bool:
        if not system.WINDOWS:
            return os.getppid() != self._pid
        # There getppid never changes, and in a venv it names python.exe, which is a go-between.
        if time.monotonic() < self._next_look:
            return False
        self._process = self._process or find_process(self._pid)
        if not (self._process and is_running(self._process)):
            return True
        self._next_look = time.monotonic() + POLL_SECONDS
        return False


def die_with_parent(pid: int) -> None:
    """End this process when its parent ends, however that happens."""
    parent = Parent(pid)
    if system.LINUX:
        # The kernel does it, so it works even while a solver holds the GIL.
        system.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if parent.has_ended():
        os._exit(1)

    def watch() -> None:
        while not parent.has_ended():
            time.sleep(0.25)
        os._exit(1)

    if not system.LINUX:
        threading.Thread(target=watch, name="mcde-parent", daemon=True).start()


def adopt_orphans() -> None:
    """Become the parent of every descendant whose own parent ends. Only Linux can."""
    if system.LINUX:
        system.prctl(_PR_SET_CHILD_SUBREAPER, 1)


@contextmanager
def reporting_c_exit(message: str) -> Iterator[None]:
    """If C's `exit` is called in the block, say so and exit with 1. It needs the GNU C library."""
    import atexit
    import ctypes

    library = ctypes.CDLL(None) if system.LINUX else None
    # Once Python has begun to end, nothing would withdraw the handler before it is too late.
    if not (
        library and hasattr(library, "gnu_get_libc_version") and threading.main_thread().is_alive()
    ):
        yield
        return
    guarded = {os.getpid()}

    @ctypes.CFUNCTYPE(None, ctypes.c_void_p)
    def on_exit(_: object) -> None:
        if os.getpid() in guarded:
            with suppress(OSError):
                os.write(2, f"{message}\n".encode(errors="replace"))
            os._exit(1)

    def withdraw() -> None:
        guarded.clear()
        library["__cxa_finalize"](on_exit)  # which calls it once, and forgets it

    library["__cxa_atexit"](on_exit, None, on_exit)  # the last is the handle to withdraw it by
    atexit.register(withdraw)  # should Python end in order, with this thread still at work
    try:
        yield
    finally:
        atexit.unregister(withdraw)
        withdraw()


def cancel_alarm() -> None:
    if not system.WINDOWS:
        signal.setitimer(signal.ITIMER_REAL, 0)
