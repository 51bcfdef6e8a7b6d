"""Turning Ctrl-C, and the signals that ask a job to end, into an orderly stop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mcde_batch.errors import Stopped
from mcde_batch.platforms.lifetime import STOP_SIGNALS


@contextmanager
def on_stop_signal(handle: Callable[[Stopped], None]) -> Iterator[None]:
    """Call `handle` for each signal that asks for a stop, during the block.

    Only the main thread can handle signals; on another, this does nothing.
    """

    def handler(number: int, _frame: object) -> None:
        if number == signal.SIGINT:
            handle(Stopped("stopped by Ctrl-C", 130))
        else:
            handle(Stopped(f"stopped by {signal.Signals(number).name}"))

    main = threading.current_thread() is threading.main_thread()
    numbers = STOP_SIGNALS if main else ()
    previous = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, former in previous.items():
            signal.signal(number, signal.SIG_DFL if former is None else former)
