"""The worker's side of a launcher: starting one, listening to it, and keeping it for later."""

import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from mcde_batch.errors import RunError
from mcde_batch.platforms.starting import new_group_options, start_connected, wait_until_readable
from mcde_batch.solvers.contract import SetupError
from mcde_batch.solvers.external.command.graph_files import GraphFiles
from mcde_batch.solvers.external.command.interpreter import why_not_started
from mcde_batch.solvers.external.command.launcher import KILL, Ending, Launch
from mcde_batch.solvers.external.command.output import Output

# A launcher that no run has needed for so long goes, in case the driver never says that it may.
_IDLE_SECONDS = 120.0
_READ_BYTES = 1 << 16
_LARGEST_PIPE = 1 << 20
_START = """
import sys
sys.path[:] = sys.argv[3:]
from mcde_batch.solvers.external.command.launcher import serve
serve(int(sys.argv[1]), sys.argv[2])
"""
_idle: dict[threading.Thread, "Launcher"] = {}


class Launcher:
    """A running launcher, and the graph files that it will remove."""

    def __init__(self) -> None:
        self.graph_files = GraphFiles()
        self.expiry: threading.Timer | None = None
        facts = [str(os.getpid()), str(self.graph_files.folder)]
        self._process, self._control = start_connected(
            [sys.executable, "-P", "-c", _START, *facts, *sys.path],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            **new_group_options(),
        )
        assert self._process.stdout and self._process.stderr
        self._stdout, self._stderr = self._process.stdout.fileno(), self._process.stderr.fileno()
        self._is_ready = False

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def wait_until_ready(self) -> None:
        if not self._is_ready:
            self._control.recv()
            self._is_ready = True

    def run(self, order: Launch, output: Output, cancelled: threading.Event) -> Ending:
        """Run a program, and feed `output` with all that it prints."""
        self._control.send(order)
        told_to_kill = False
        while self._control not in wait_until_readable(
            [self._control, self._stdout, self._stderr], 0.05
        ):
            self._read_some(output)
            if not told_to_kill and (cancelled.is_set() or output.is_finished):
                self._control.send(KILL)
                told_to_kill = True
        # The reply comes when nothing is left to print, so what the pipes hold now is the rest.
        for _ in range(_LARGEST_PIPE // _READ_BYTES):
            if not self._read_some(output):
                break
        if isinstance(reply := self._control.recv(), OSError):
            program = order.arguments[0]
            cause = why_not_started(program, order.folder, reply)
            raise SetupError(f"cannot start {program}: {cause}")
        return reply

    def _read_some(self, output: Output) -> bool:
        """Read from each pipe that holds something, and return whether any did."""
        readers = {self._stdout: output.read, self._stderr: output.read_errors}
        ready = wait_until_readable(list(readers), 0)
        for pipe, read in readers.items():
            if pipe in ready:
                read(os.read(pipe, _READ_BYTES))
        return bool(ready)

    def close(self) -> None:
        """End the launcher's process, and remove its graph files."""
        if self.expiry:
            self.expiry.cancel()
        self._control.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(5)
        for pipe in (self._process.stdout, self._process.stderr):
            assert pipe is not None
            pipe.close()
        shutil.rmtree(self.graph_files.folder, ignore_errors=True)  # if the launcher was killed


@contextmanager
def launcher_of_this_thread() -> Iterator[Launcher]:
    """Lend the thread's launcher, which is started if there is none."""
    thread = threading.current_thread()
    launcher = _idle.pop(thread, None)
    if launcher and not (launcher.is_alive and launcher.graph_files.folder.is_dir()):
        launcher.close()
        launcher = None
    launcher = launcher or Launcher()
    if launcher.expiry:
        launcher.expiry.cancel()
    try:
        launcher.wait_until_ready()
        yield launcher
    except BaseException as error:
        launcher.close()
        if isinstance(error, EOFError | ConnectionError):
            raise RunError("the process that launched the program was killed") from None
        raise
    launcher.expiry = threading.Timer(_IDLE_SECONDS, _close_if_idle, [thread])
    launcher.expiry.daemon = True
    launcher.expiry.start()
    _idle[thread] = launcher


def release() -> None:
    """End every launcher that is not running a program."""
    for thread in list(_idle):
        _close_if_idle(thread)


def _close_if_idle(thread: threading.Thread) -> None:
    if launcher := _idle.pop(thread, None):
        launcher.close()
