"""Ending a process together with all that it has started."""

import os
import signal
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, BinaryIO

from mcde_batch.platforms import system
from mcde_batch.platforms.lifetime import die_with_parent
from mcde_batch.platforms.processes import POLL_SECONDS, descendants, find_process, is_running
from mcde_batch.platforms.starting import new_group_options

if TYPE_CHECKING:
    from subprocess import Popen

_KILL_SECONDS = 10.0  # a process that waits for a dead disk cannot be killed


class _PosixProgram:
    """A program that leads a session, and all that it starts. This process has no other child."""

    def __init__(self, arguments: Sequence[str], folder: str, stdin: BinaryIO) -> None:
        from subprocess import Popen

        launcher = os.getpid()
        first_step = (lambda: die_with_parent(launcher)) if system.LINUX else None
        if system.LINUX:
            import ctypes  # noqa: F401 (once here, and not in every child)
        self.process = Popen(
            arguments, cwd=folder, stdin=stdin, preexec_fn=first_step, **new_group_options()
        )

    def any_left(self) -> bool:
        """Collect those that have ended, and return whether any is left."""
        try:
            while (ended := os.waitpid(-1, os.WNOHANG))[0]:
                if ended[0] == self.process.pid:
                    self.process.returncode = os.waitstatus_to_exitcode(ended[1])
        except ChildProcessError:
            # Only on Linux do the program's orphans become children of this process.
            return not system.LINUX and _signal_group(self.process.pid, 0)
        return True

    def ask_to_end(self) -> None:
        self._send(signal.SIGTERM)

    def kill(self) -> None:
        """Kill them all, again and again, since one may fork before its turn comes."""
        deadline = time.monotonic() + _KILL_SECONDS
        self._send(signal.SIGKILL)
        while self.any_left() and time.monotonic() < deadline:
            time.sleep(0.001)
            self._send(signal.SIGKILL)

    def _send(self, number: int) -> None:
        """Signal each once: the program's group at a stroke, and then those that have left it."""
        _signal_group(self.process.pid, number)
        for descendant in descendants(os.getpid()) if self.any_left() else ():
            with suppress(OSError):
                if os.getpgid(descendant.pid) != self.process.pid:
                    os.kill(descendant.pid, number)


class _WindowsProgram:
    """The same on Windows, where what it starts is noted as it runs, to be found once it ends."""

    def __init__(self, arguments: Sequence[str], folder: str, stdin: BinaryIO) -> None:
        from subprocess import Popen

        self.process = Popen(arguments, cwd=folder, stdin=stdin, **new_group_options())
        self._members = list(filter(None, [find_process(self.process.pid)]))
        self._next_look = 0.0

    def any_left(self) -> bool:
        if time.monotonic() >= self._next_look:
            self._refresh_members()
        return self.process.poll() is None or bool(self._members)

    def ask_to_end(self) -> None:
        """Windows has no SIGTERM. To wait instead would give the program more than its time."""
        self.kill()

    def kill(self) -> None:
        deadline = time.monotonic() + _KILL_SECONDS
        while self._refresh_members() and time.monotonic() < deadline:
            _kill_each(self._members)
            time.sleep(0.001)
        self.process.kill()

    def _refresh_members(self) -> bool:
        """Bring the list of members up to date, and return whether it has any."""
        living: set[Any] = set()
        for member in self._members:
            if member not in living and is_running(member):
                living |= {member, *descendants(member.pid)}
        self._members = list(living)
        self._next_look = time.monotonic() + POLL_SECONDS
        return bool(living)


def start_program(
    arguments: Sequence[str], folder: str, stdin: BinaryIO
) -> _PosixProgram | _WindowsProgram:
    """Start a user's program so that it can be ended together with all that it starts."""
    return (_WindowsProgram if system.WINDOWS else _PosixProgram)(arguments, folder, stdin)


def end_group(leader: "Popen[bytes]", by_force: bool) -> None:
    """End a process that was started with `new_group_options`, and what it has started."""
    if not system.WINDOWS:
        _signal_group(leader.pid, signal.SIGKILL if by_force else signal.SIGTERM)
    elif leader.poll() is None:
        kill_descendants(leader.pid)
        leader.kill()


@contextmanager
def killing_own_group() -> Iterator[None]:
    """Run the block and kill all descendants; on POSIX this also kills the caller."""
    if system.WINDOWS:  # first, since their files cannot be removed while they have them open
        doomed, deadline = descendants(os.getpid()), time.monotonic() + 1
        _kill_each(doomed)
        while any(map(is_running, doomed)) and time.monotonic() < deadline:
            time.sleep(0.01)
    yield
    if not system.WINDOWS:
        os.killpg(0, signal.SIGKILL)


def kill_descendants(pid: int) -> None:
    """Kill a process's children, and theirs."""
    _kill_each(descendants(pid))


def _signal_group(leader: int, number: int) -> bool:
    """Return whether the group has a member."""
    try:
        os.killpg(leader, number)
    except OSError:
        return False
    return True


def _kill_each(processes: Sequence[Any]) -> None:
    import psutil

    for process in processes:
        with suppress(psutil.Error):
            process.kill()
