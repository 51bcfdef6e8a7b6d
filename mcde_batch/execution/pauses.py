"""Noticing that this process was paused: by `scontrol suspend`, Ctrl-Z or a frozen container.

A process is not told of a pause. A thread looks at the clock several times a second, and takes a
long gap in which the process used no CPU for one. A solver that holds the GIL also keeps that
thread waiting, but uses CPU meanwhile.
"""

import os
import threading
import time
from collections.abc import Callable
from functools import cache
from typing import TypeVar

from mcde_batch.errors import RunError

_TICK = 0.25
_IDLE_CPU = 0.2  # seconds; less in a long gap means that the process did not run
_SHORTEST_PAUSE = 1.0
_MOST_ATTEMPTS = 5

Outcome = TypeVar("Outcome")


class _PauseDetector:
    """Adds up the pauses of one process."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._wall, self._cpu, self._paused = time.monotonic(), time.process_time(), 0.0
        threading.Thread(target=self._keep_updating, name="mcde-pauses", daemon=True).start()

    def update(self) -> float:
        """Count the time since the last call as a pause if it was one, and return the total."""
        with self._lock:
            wall, cpu = time.monotonic(), time.process_time()
            gap, used = wall - self._wall, cpu - self._cpu
            # On a crowded machine a solver that holds the GIL gets a part of the gap, not all.
            if gap > _SHORTEST_PAUSE and used < max(_IDLE_CPU, gap / 10):
                self._paused += gap - used
            self._wall, self._cpu = wall, cpu
            return self._paused

    def _keep_updating(self) -> None:
        while True:
            time.sleep(_TICK)
            self.update()


@cache
def _detector_of(pid: int) -> _PauseDetector:
    """A forked process inherits no thread, so each process has a watch of its own."""
    return _PauseDetector()


def paused_seconds() -> float:
    """Return how long this process has been paused since it first asked."""
    return _detector_of(os.getpid()).update()


def awake_seconds() -> float:
    """Return a clock for timeouts, which stands still during a pause."""
    paused = paused_seconds()
    return time.monotonic() - paused


def retry_if_paused(attempt: Callable[[], Outcome]) -> Outcome:
    """Call a function that has a timeout of its own, and again if it fails across a pause."""
    while True:
        before = paused_seconds()
        try:
            return attempt()
        except Exception:
            if paused_seconds() == before:
                raise


def repeat_if_paused(attempt: Callable[[], Outcome]) -> Outcome:
    """Make a run that has a time limit, and again if a pause took a part of its time."""
    for _ in range(_MOST_ATTEMPTS):
        before = paused_seconds()
        try:
            outcome = attempt()
        except RunError:  # such as running past the limit, which the pause would explain
            if paused_seconds() == before:
                raise
        else:
            if paused_seconds() == before:
                return outcome
    raise RunError(f"the job was paused in each of {_MOST_ATTEMPTS} attempts at this timed run")
