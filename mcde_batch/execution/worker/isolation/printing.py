"""Passing on what a user's code prints, up to a limit, so that it cannot fill the disk."""

import codecs
import sys
from contextlib import suppress

MOST_IN_A_RUN = 1_000_000  # bytes
MOST_IN_A_JOB = 10_000_000  # for each worker
_ENDING = 2_000


class Relay:
    """Copies the output of one worker's runs to the worker's standard error."""

    def __init__(self) -> None:
        self._left_in_job = MOST_IN_A_JOB
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._has_said_full = self._is_within_line = False
        self.ending = b""  # the last that was printed, where a crash leaves its reason
        self._left_in_run = MOST_IN_A_RUN
        self.left_out = 0  # bytes, of this run

    def begin_run(self) -> None:
        """The next run may begin before this one is read, so one run's room is kept in hand."""
        room = min(self._left_in_run, MOST_IN_A_RUN) + MOST_IN_A_RUN
        self._left_in_run, self.left_out = min(room, self._left_in_job), 0

    def take(self, data: bytes) -> None:
        """Print as much of this output as the limits leave room for, and remember its end."""
        kept = data[: self._left_in_run]
        self._left_in_run -= len(kept)
        self._left_in_job -= len(kept)
        self.left_out += len(data) - len(kept)
        self.ending = (self.ending + data[-_ENDING:])[-_ENDING:]
        if kept:
            self._write(self._decoder.decode(kept))

    def end_run(self, name: str) -> None:
        """Mark the place where output was cut. Once the job's room is used up, do so no more."""
        if self.left_out and not self._has_said_full:
            rest = (
                "" if self._left_in_job else ", and so is all that this worker's later runs print"
            )
            self.remark(f"{self.left_out:,} bytes from {name} are left out{rest}")
            self._has_said_full = not self._left_in_job

    def remark(self, text: str) -> None:
        """Put a line of our own among the output."""
        opening = "\n" if self._is_within_line else ""
        self._write(f"{opening}[mcde-batch: {text}]\n")

    def _write(self, text: str) -> None:
        self._is_within_line = not text.endswith("\n")
        with suppress(OSError, ValueError):  # a full disk or a closed stream must not fail the run
            print(text, end="", file=sys.stderr, flush=True)
