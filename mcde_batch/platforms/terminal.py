"""The standard streams, and the terminal behind them."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from mcde_batch.platforms import system


def set_output_to_utf8() -> None:
    """Make output that goes to a file or a pipe the same bytes everywhere.

    Windows would use a code page such as cp1252, which has no ω, and end each line with CR LF.
    """
    streams: list[Any] = [sys.stdout, sys.stderr]
    for stream in filter(None, streams):
        if stream.isatty():
            stream.reconfigure(errors="backslashreplace")
        else:
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def detach_stdin() -> int:
    """Return standard input under another number, and leave an empty one in its place.

    While a thread waits for standard input on Windows, loading a library that touches it hangs.
    """
    taken, empty = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(empty, 0)
    os.close(empty)
    return taken


def terminal_restorer() -> Callable[[], None]:
    """Return a function that sets the terminal as it is now. A killed debugger leaves it raw."""
    if system.WINDOWS or not os.isatty(0):
        return lambda: None
    import termios

    settings = termios.tcgetattr(0)

    def restore() -> None:
        with suppress(termios.error, OSError):
            # A job in the background would be stopped for touching the terminal.
            if termios.tcgetattr(0) != settings and os.tcgetpgrp(0) == os.getpgrp():
                termios.tcsetattr(0, termios.TCSANOW, settings)

    return restore
