"""Files that another program has open, locks, and the names that a file may have."""

import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from mcde_batch.platforms import system

_IN_USE_ERRORS = (5, 32, 33)  # access denied, sharing violation, lock violation
_IN_USE_SECONDS = 2.0
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[1-9¹²³]) *(\..*)?", re.I)


def is_in_use(error: OSError) -> bool:
    """Whether this may be Windows refusing to replace or remove a file that a program has open."""
    return getattr(error, "winerror", None) in _IN_USE_ERRORS


def retry_while_file_in_use(change: Callable[..., object], *arguments: Any, **options: Any) -> None:
    """Replace, rename or remove a file, waiting a moment for a reader or a virus scanner."""
    deadline = time.monotonic() + _IN_USE_SECONDS
    while True:
        try:
            change(*arguments, **options)
            return
        except OSError as error:
            if not is_in_use(error) or time.monotonic() > deadline:
                raise
        time.sleep(0.02)


@contextmanager
def best_effort_lock(path: Path, longest_wait: float) -> Iterator[None]:
    """Hold a lock that ends with the process, or go on without it: it only saves double work."""
    with ExitStack() as stack:
        deadline = time.monotonic() + longest_wait
        with suppress(OSError):  # as on a file system that has no locks
            file = stack.enter_context(path.open("ab"))
            while not _try_lock(file) and time.monotonic() < deadline:
                time.sleep(0.05)
        yield


def _try_lock(file: BinaryIO) -> bool:
    """Try to take the lock, which closing the file gives up."""
    held_by_another = PermissionError if system.WINDOWS else BlockingIOError
    try:
        if system.WINDOWS:
            msvcrt = system.windows_module("msvcrt")
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except held_by_another:
        return False
    return True


def place_for_secrets(folder: Path) -> Path:
    """Return where a folder of mode 0700 keeps others out: in this one, which all nodes see.

    On Windows a file has the permissions of the folder above it, whatever its mode. A user's
    profile is private, and there is only one node.
    """
    if system.WINDOWS:
        return Path(os.environ.get("LOCALAPPDATA") or Path.home())
    return folder


def fault_in_file_name(name: str) -> str | None:
    """Say why this system cannot have a file of this name, with or without a suffix after it."""
    if system.WINDOWS and (device := _DEVICE.fullmatch(name)):
        return f"on Windows {device[1]} is a device, and cannot name a file"
    if system.WINDOWS and (sign := re.search(r'[:*?"<>|]', name)):
        return f"on Windows a file's name cannot hold {sign[0]}"
    return None
