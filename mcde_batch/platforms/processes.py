"""Looking up the processes of this machine, and wording how one ended."""

import os
import signal
from contextlib import suppress
from typing import Any

from mcde_batch.platforms import system

POLL_SECONDS = 0.1  # between looks at other processes, where the system does not tell of them
_FIRST_CRASH_CODE = 0xC0000000


def birth_time() -> float:
    """Return when this process began, which tells it from a later one with the same pid."""
    return find_process(os.getpid()).create_time()


def is_alive(pid: int, born: float) -> bool | None:
    """Look up a process of this machine. None says that it cannot be told."""
    import psutil

    if not psutil.pid_exists(pid):
        return False
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        if process.status() == psutil.STATUS_ZOMBIE:
            return False
        if abs(process.create_time() - born) < 2:
            return True
    return None  # the pid was used again, or the clock was set


def is_crash_code(code: int) -> bool:
    """Whether an exit code tells of a fault, and not of an exit or of being ended from outside."""
    if system.WINDOWS:
        return code >= _FIRST_CRASH_CODE
    return code < 0 and -code not in (signal.SIGTERM, signal.SIGKILL)


def describe_exit_code(code: int) -> str:
    """Word an exit code, which is negative for a signal, and on Windows very large for a crash.

    >>> [describe_exit_code(code) for code in (3, -11, 3221225477)]
    ['exit code 3', 'SIGSEGV', 'exit code 0xC0000005']
    """
    if code >= _FIRST_CRASH_CODE:
        return f"exit code 0x{code:X}"
    if code >= 0:
        return f"exit code {code}"
    return next((one.name for one in signal.Signals if one == -code), f"signal {-code}")


def find_process(pid: int) -> Any:
    """Return psutil's process with this pid, or None if there is none."""
    import psutil

    with suppress(psutil.Error):
        return psutil.Process(pid)
    return None


def descendants(pid: int) -> list[Any]:
    """Return a process's children and theirs, or none if it has ended."""
    import psutil

    with suppress(psutil.Error):
        return psutil.Process(pid).children(recursive=True)
    return []


def is_running(process: Any) -> bool:
    import psutil

    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False
