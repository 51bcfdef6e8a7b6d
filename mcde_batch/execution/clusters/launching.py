"""Starting and ending the supervisors, from the driver."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Thread
from typing import IO, Any

from mcde_batch.errors import Stopped
from mcde_batch.execution.clusters.placement import LOOPBACK, Placement
from mcde_batch.execution.clusters.resources import usable_cpus
from mcde_batch.platforms.ending import end_group
from mcde_batch.platforms.processes import describe_exit_code
from mcde_batch.platforms.starting import WORKERS_ARE_FORKED, new_group_options
from mcde_batch.results.folder import writing

_RELAUNCHES = 25
_TERMINATED = (128 + signal.SIGTERM, -signal.SIGTERM)  # as srun reports it, and of srun itself
_THREAD_POOLS = ("OPENBLAS", "OMP", "MKL", "BLIS", "NUMBA")
_SUPERVISOR = (sys.executable, "-P", "-u", "-m", "mcde_batch.execution.clusters.supervisor")


def _start(
    placement: Placement, log: IO[bytes] | int, command: Sequence[str] = _SUPERVISOR
) -> subprocess.Popen[bytes]:
    """Start the command once on each node, in a group of its own, with one thread for BLAS."""
    changes = {
        **{f"{library}_NUM_THREADS": "1" for library in _THREAD_POOLS},
        "VECLIB_MAXIMUM_THREADS": "1",
        "PYTHONPATH": os.pathsep.join(os.path.abspath(p) for p in sys.path),  # noqa: PTH100
        "MCDE_OWN_GROUP": None if placement.launcher else "1",
        "DASK_LOGGING__DISTRIBUTED": "warning",
        **placement.environment,
    }
    # In a group of its own, so that Ctrl-C reaches only the driver.
    return subprocess.Popen(
        [*placement.launcher, *command],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=log,
        bufsize=0,
        env={name: value for name, value in (os.environ | changes).items() if value is not None},
        **new_group_options(),
    )


def _end(process: subprocess.Popen[bytes]) -> None:
    """Close the process's input, which tells it to go, and end it if it does not."""
    assert process.stdin is not None
    if process.stdin.closed:
        return
    process.stdin.close()
    for wait, by_force in ((1.5, False), (0.5, True)):
        with suppress(subprocess.TimeoutExpired):
            process.wait(wait)
        end_group(process, by_force)
    process.wait()


def _raise_if_terminated(step: subprocess.Popen[bytes], what: str) -> None:
    """Raise Stopped if the step has ended by SIGTERM.

    Slurm tells only the steps of a preemption. run.sbatch asks to hear of it by a code.
    """
    if step.poll() in _TERMINATED:
        asked = os.environ.get("MCDE_PREEMPTED_EXIT_CODE", "")
        reason = f"{what} stopped by SIGTERM, as when the job is preempted"
        raise Stopped(reason, int(asked) if asked.isdecimal() else 75)


@contextmanager
def watching_for_preemption(placement: Placement) -> Iterator[Callable[[], None]]:
    """Give a function that raises Stopped once Slurm has begun to preempt a job with no workers.

    Such a job needs a step to receive the signal. `cat` waits idly, and ends when the driver does.
    """
    if not placement.launcher:
        yield lambda: None
        return
    with _start(placement, subprocess.DEVNULL, ["cat"]) as step:
        try:
            yield lambda: _raise_if_terminated(step, "the job's step was")
        finally:
            _end(step)


class HeadStart:
    """A local supervisor that imports Dask on a spare CPU while the driver still reads the job."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def begin(self) -> None:
        # Workers that are not forked would import it all again.
        if WORKERS_ARE_FORKED and usable_cpus() > 1:
            with suppress(OSError):  # the usual start will say what is wrong
                self._process = _start(Placement(LOOPBACK, ()), subprocess.DEVNULL)

    def take(self) -> subprocess.Popen[bytes] | None:
        """Hand over the process, if there is one and it lives."""
        if self._process and self._process.poll() is not None:
            self.discard()
        process, self._process = self._process, None
        return process

    def discard(self) -> None:
        """End the process, unless it has been taken. It has made no file and no child yet."""
        if self._process:
            with self._process as process:
                process.kill()
            self._process = None


@contextmanager
def head_start(wanted: bool) -> Iterator[HeadStart]:
    """Give a HeadStart, begun if `wanted`, and end its process unless it was taken."""
    early = HeadStart()
    try:
        if wanted:
            early.begin()
        yield early
    finally:
        early.discard()


class Supervisors:
    """The launcher's process, which is srun or the one local supervisor."""

    def __init__(
        self,
        placement: Placement,
        brief: Mapping[str, Any],
        log: Path,
        say: Callable[[str], None],
        early: HeadStart,
    ) -> None:
        """The `brief` says what to load: the first of the two lines that a supervisor reads."""
        self._placement, self._brief, self._log, self._say = placement, brief, log, say
        self._early = early
        self._orders: Mapping[str, Any] = {}
        self._launches = 0
        self._said: set[str] = set()
        self._launch()

    def _launch(self) -> None:
        """Start the supervisors, or take over the early one, and tell them what to load."""
        self._launches += 1
        with writing(self._log), self._log.open("ab") as log:
            self._log_start = log.tell()
            started = self._early.take()
            self._process = started or _start(self._placement, log)
        self._send({**self._brief, "log": str(self._log.absolute()) if started else None})
        Thread(target=self._relay, args=[self._process.stdout], daemon=True).start()

    def _relay(self, stream: Any) -> None:
        """Show the user each different line that the supervisors print."""
        with stream:
            for line in stream:
                if (message := line.decode(errors="replace").strip()) not in self._said:
                    self._said.add(message)
                    self._say(message)

    def send_orders(self, orders: Mapping[str, Any]) -> None:
        """Say where the scheduler is, and how many workers each node is to have."""
        self._orders = orders
        self._send(orders)

    def _send(self, message: Mapping[str, Any]) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):  # the pipe is broken, and `diagnose` will say why
            self._process.stdin.write(json.dumps(message).encode() + b"\n")

    def diagnose(self, overdue: bool) -> str:
        """Say why no worker has come, or return "" to wait on. A killed supervisor is restarted."""
        code = self._process.poll()
        if code is None and not overdue:
            return ""
        if self._placement.launcher and code is not None:
            _raise_if_terminated(self._process, "the workers were")
        if code and code < 0 and not self._placement.launcher and self._launches <= _RELAUNCHES:
            self.end()
            self._launch()
            self.send_orders(self._orders)
            return ""
        who = self._placement.launcher[0] if self._placement.launcher else "their parent"
        what = (
            "none arrived in time" if code is None else f"{who} ended ({describe_exit_code(code)})"
        )
        with suppress(OSError), self._log.open("rb") as log:
            log.seek(max(self._log_start, self._log.stat().st_size - 2000))
            last = log.read().decode(errors="replace").strip().splitlines()[-3:]
            what += f". {self._log} ends:" + "".join(f"\n  {line}" for line in last) if last else ""
        return f"no workers: {what}"

    def end(self) -> None:
        _end(self._process)
