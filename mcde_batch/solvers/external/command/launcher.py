"""The small process that starts a worker's programs, and leaves nothing of them behind.

It stands between the two for three reasons. It adopts whatever a program forks, so that it can end
all of it. It has a group of its own, so that Ctrl-C does not make a program print an early answer
that would pass for a whole run's. And it outlives a worker that is killed, to clean up after it.

Programs write straight to the launcher's standard output and error, which the worker reads.
"""

import os
import shutil
import signal
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

from mcde_batch.platforms.ending import start_program
from mcde_batch.platforms.lifetime import Parent, adopt_orphans
from mcde_batch.platforms.starting import connection_to_parent

KILL = "kill"  # the one message that a worker sends while a program runs


@dataclass(frozen=True)
class Launch:
    """A worker's order to run a program."""

    arguments: list[str]
    folder: str
    ask_after: float  # seconds until it is asked to end
    kill_after: float
    stdin: str | None = None  # the file that it reads as its standard input


@dataclass(frozen=True)
class Ending:
    """The launcher's reply, once the program and all that it started have gone."""

    code: int  # negative for a signal
    cut_short: bool  # it was asked to end, or killed


def serve(worker_pid: int, graph_folder: str) -> None:
    """Run one program after another, until the worker goes or this process is told to."""
    worker = Parent(worker_pid)
    adopt_orphans()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    try:
        with suppress(EOFError, ConnectionError):
            control = connection_to_parent()
            control.send(None)  # ready
            while True:
                if isinstance(order := _receive(control, worker, 1.0), Launch):
                    control.send(_run_program(order, control, worker))
    finally:
        shutil.rmtree(graph_folder, ignore_errors=True)


def _receive(control: Connection, worker: Parent, seconds: float) -> Launch | str | None:
    """Wait so long for the worker's next message. Raise EOFError if the worker has gone."""
    if worker.has_ended():  # a process that the worker forked may keep the pipe open
        raise EOFError
    return control.recv() if control.poll(seconds) else None


def _run_program(order: Launch, control: Connection, worker: Parent) -> Ending | OSError:
    """Run a program until it ends or must be killed. Return how, or why it did not start."""
    start, cut_short = time.monotonic(), False
    try:
        with Path(order.stdin or os.devnull).open("rb") as stdin:
            program = start_program(order.arguments, order.folder, stdin)
    except OSError as error:
        return error
    try:
        while True:
            any_left = program.any_left()
            # A script that is asked to end may go at once, while its solver has yet to answer.
            if program.process.returncode is not None and not (cut_short and any_left):
                break
            elapsed = time.monotonic() - start
            if elapsed >= order.ask_after and not cut_short:
                cut_short = True
                program.ask_to_end()
            # Look often at first, so that waiting adds at most about 1% to a run's time.
            pause = min(0.01, 2e-4 + elapsed / 100)
            if elapsed >= order.kill_after or _receive(control, worker, pause) == KILL:
                cut_short = True
                break
    finally:
        program.kill()
    return Ending(program.process.wait(), cut_short)
