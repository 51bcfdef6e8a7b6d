"""What a running job shows on standard error."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from mcde_batch.execution.estimate import Estimate
from mcde_batch.execution.pauses import awake_seconds

_BAR_SECONDS = 0.2


class Progress:
    """A bar on a terminal, and a plain line now and then elsewhere."""

    def __init__(self, quiet: bool = False) -> None:
        self._quiet = quiet
        self._bar: Any = None

    def note(self, message: str) -> None:
        if not self._quiet:
            self.warn(message)

    def warn(self, message: str) -> None:
        """Print a message to standard error, also when quiet, and above the bar if there is one."""
        # A closed terminal or a full disk under the log must not end the job.
        with suppress(OSError):
            if self._bar is None:
                print(message, file=sys.stderr, flush=True)
            else:
                self._bar.write(message, file=sys.stderr)

    def start(self, runs: int, estimate: Callable[[], Estimate]) -> None:
        """Begin to show the progress of so many runs.

        The time left follows the work, since long runs go first and a count would mislead.
        """
        self._runs, self._done, self._estimate = runs, 0, estimate
        self._started = self._shown = awake_seconds()
        self._waited = 0.0  # for workers or for the compiler, before the first run began
        if not self._quiet and sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(
                desc=f"{self._counted()} [00:00, ETA ?]",
                total=1.0,
                bar_format="{percentage:3.0f}%|{bar}| {desc}",
                dynamic_ncols=True,
                leave=False,
            )

    def advance(self, runs: int) -> None:
        """Count so many more runs as done, and show the progress if that is due."""
        now = awake_seconds()
        elapsed = now - self._started
        if runs and not self._done:
            self._waited = max(0.0, elapsed - self._estimate().done)
        self._done += runs
        working = elapsed - self._waited
        if self._bar is not None and now - self._shown > _BAR_SECONDS:
            self._shown, work = now, self._estimate()
            self._bar.n = work.share_done
            clock, left = self._bar.format_interval(elapsed), _left(work, working) or "?"
            self._bar.set_description_str(f"{self._counted()} [{clock}, ETA {left}]")
        elif self._bar is None and now - self._shown > min(600, max(10, elapsed / 5)):
            self._shown, left = now, _left(self._estimate(), working)
            line = f"{self._counted()} in {duration(elapsed)}"
            self.note(f"{line}, {left} left" if left else line)

    def finish(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None

    def _counted(self) -> str:
        return f"{self._done:,}/{self._runs:,} runs" if self._runs else "searching for ω"


def _left(work: Estimate, working: float) -> str:
    return time_left(working * work.left / work.done, bool(work.guessed)) if work.done else ""


def time_left(seconds: float, untimed: bool) -> str:
    """`untimed` says that an algorithm is still to come of which no run has been timed."""
    if untimed:
        return f"at least {duration(seconds)}" if seconds >= 1 else ""
    return f"about {duration(seconds)}" if seconds >= 1 else "under 1 s"


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
