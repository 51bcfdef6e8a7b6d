"""The worker's side: choosing where a user's code runs, and managing the child that runs it."""

import math
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from mcde_batch.execution.pauses import awake_seconds
from mcde_batch.execution.worker.isolation import child, printing
from mcde_batch.execution.worker.isolation.graph_copy import GraphCopy
from mcde_batch.execution.worker.isolation.surroundings import Surroundings
from mcde_batch.execution.worker.messages import (
    MOST_DEATHS,
    Assignment,
    Caution,
    Isolation,
    Order,
    PlannedRun,
)
from mcde_batch.execution.worker.run import Solved
from mcde_batch.graphs.graph import Graph
from mcde_batch.platforms.ending import kill_descendants
from mcde_batch.platforms.lifetime import reporting_c_exit
from mcde_batch.platforms.processes import describe_exit_code
from mcde_batch.platforms.starting import Forked, start_connected, wait_until_readable
from mcde_batch.platforms.terminal import terminal_restorer
from mcde_batch.results.record import Failure
from mcde_batch.solvers.external.grace import grace_seconds
from mcde_batch.solvers.external.sources import Code

_LOAD_SECONDS = 300.0  # that a timed solver's imports may take
_EXIT_SECONDS = 0.8
_TICK = 0.05
_READ_BYTES = 1 << 16
_LARGEST_PIPE = 1 << 20
_START = """
import sys
sys.path[:] = sys.argv[2:]
del sys.argv[2:]
from mcde_batch.execution.worker.isolation.child import serve
from mcde_batch.platforms.starting import connection_to_parent
serve(connection_to_parent(), int(sys.argv[1]))
"""
# The managers that wait for a run, each under the thread that its child dies with.
_idle: dict[threading.Thread, "_ChildManager"] = {}
_forked: list[Forked] = []  # a child that has yet to be used
_copy_of = lru_cache(maxsize=1)(GraphCopy)


def solve_in_isolation(
    order: Order,
    cancelled: threading.Event,
    isolation: Isolation,
    warn: Callable[[Caution], None],
) -> Solved | Failure:
    """Call the user's code for one run. Its answer has yet to be checked."""
    assignment, graph, run, _ = order
    code = assignment.parameters
    assert isinstance(code, Code)
    if assignment.time_limit is None and isolation == "in process":
        # No run follows, and the caller's other threads may be changing the surroundings too.
        return child.call_users_code(assignment, _copy_of(graph), None, run, cancelled)
    if (
        assignment.time_limit is None
        and isolation == "debuggable"
        and _must_run_in_this_process(code)
    ):
        cause = f"mcde-batch: {assignment.algorithm_label} ended the process in the middle of a run"
        with reporting_c_exit(cause), closing(Surroundings()) as surroundings:
            return child.call_users_code(assignment, _copy_of(graph), surroundings, run, cancelled)
    thread = threading.current_thread()
    manager = _idle.pop(thread, None) or _ChildManager(interactive=isolation != "full")
    try:
        outcome = manager.solve(order, cancelled)
        if manager.relay.left_out:
            warn(Caution(f"output of {code.origin}", _too_much_output_warning(assignment)))
        return outcome
    finally:
        _idle[thread] = manager


def fork_first_child() -> None:
    """Call this in a worker that has no threads yet. The child then shares its libraries."""
    _forked.append(Forked(partial(child.serve, worker_pid=os.getpid())))


def release() -> None:
    """End every child that is not making a run."""
    for thread in list(_idle):
        if manager := _idle.pop(thread, None):
            manager.end_child_gently()


def _must_run_in_this_process(code: Code) -> bool:
    """A debugger watches only this process, and a module that is imported here may be set up."""
    monitoring = getattr(sys, "monitoring", None)  # which debuggers use from Python 3.12 on
    is_watched = sys.gettrace() or (monitoring and monitoring.get_tool(monitoring.DEBUGGER_ID))
    return bool(is_watched) or code.module in sys.modules


def _too_much_output_warning(assignment: Assignment) -> str:
    in_run, in_job = printing.MOST_IN_A_RUN / 1e6, printing.MOST_IN_A_JOB / 1e6
    return (
        f"{assignment.algorithm_label} prints too much, so some of its output is left out: a run "
        f"may print {in_run:g} MB, and a worker {in_job:g} MB in a job. The runs still count."
    )


class _Child:
    """A process that makes runs, the connection to it, and the pipe that it prints into."""

    def __init__(self, interactive: bool, relay: printing.Relay) -> None:
        self._restore_terminal = terminal_restorer() if interactive else lambda: None
        self.process: subprocess.Popen[bytes] | Forked
        if _forked:
            self.process = forked = _forked.pop()
            self._connection = forked.connection
        else:
            on_terminal = interactive and os.isatty(2)  # a terminal cannot fill up
            self.process, self._connection = start_connected(
                [sys.executable, "-P", "-u", "-c", _START, str(os.getpid()), *map(str, sys.path)],
                stdin=None if interactive else subprocess.DEVNULL,
                stdout=2 if on_terminal else subprocess.PIPE,
                stderr=subprocess.STDOUT,
            )
        self._output = [self.process.stdout.fileno()] if self.process.stdout else []
        self._relay = relay
        self._assignment: Assignment | None = None
        self._ahead: PlannedRun | None = None  # which it has been sent before its turn

    def can_take(self, order: Order) -> bool:
        """Whether its next answer would be to this order."""
        is_expected = order.assignment is self._assignment and order.run == self._ahead
        return self._ahead is None or is_expected

    def send(self, order: Order) -> None:
        """Send the order unless it went ahead, and the run after it if that is known."""
        if self._ahead is None:
            self._send(order.assignment, order.graph, order.run)
        self._ahead = order.upcoming
        if order.upcoming:
            self._send(order.assignment, order.graph, order.upcoming)

    def _send(self, assignment: Assignment, graph: Graph, run: PlannedRun) -> None:
        before, self._assignment = self._assignment, assignment
        has_graph = before is not None and before.graph_id == assignment.graph_id
        news = None if assignment is before else assignment, None if has_graph else graph
        self._connection.send_bytes(pickle.dumps((*news, run)))

    def receive(self, seconds: float, cancelled: threading.Event) -> Any:
        """Return the next message. Raise TimeoutError, or EOFError if the child has died."""
        deadline = awake_seconds() + seconds if seconds < math.inf else None
        while self._connection not in (
            ready := wait_until_readable([self._connection, *self._output], _TICK)
        ):
            if ready:
                self._read_output()
            if cancelled.is_set() or (deadline and awake_seconds() > deadline):
                raise TimeoutError
            if self.process.poll() is not None:  # what it started may keep the connection open
                raise EOFError
        if len(ready) > 1:
            self._read_rest_of_output()
        return self._connection.recv()

    def _read_output(self) -> None:
        if data := os.read(self._output[0], _READ_BYTES):
            self._relay.take(data)
        else:
            self._output = []

    def _read_rest_of_output(self) -> None:
        """Read what the pipe holds now. A thread that the solver left may never stop printing."""
        for _ in range(_LARGEST_PIPE // _READ_BYTES):
            if not (self._output and wait_until_readable(self._output, 0)):
                return
            self._read_output()

    def wait_for_exit(self) -> None:
        """Wait a moment for an exit code, which comes after the connection has closed."""
        deadline = time.monotonic() + _EXIT_SECONDS
        while self.process.poll() is None and time.monotonic() < deadline:
            self._read_rest_of_output()
            time.sleep(0.002)

    def ask_to_exit(self) -> None:
        """Let an idle child end by itself. One that was not forked then flushes its files."""
        if self._ahead is None and self.process.poll() is None:
            self._connection.close()
            self.wait_for_exit()

    def end(self) -> int:
        """Kill the child and its descendants, close its pipes, and return its exit code."""
        if self.process.poll() is None:
            kill_descendants(self.process.pid)
            self.process.kill()
        code = self.process.wait()
        self._restore_terminal()
        self._read_rest_of_output()
        self._connection.close()
        if self.process.stdout:
            self.process.stdout.close()
        return code


class _ChildManager:
    """Has one thread's runs made by a child, and replaces the child if it dies or hangs."""

    def __init__(self, interactive: bool) -> None:
        self.relay = printing.Relay()
        self._interactive = interactive  # the solver may stop at a breakpoint, and read commands
        self._child: _Child | None = None

    def solve(self, order: Order, cancelled: threading.Event) -> Solved | Failure:
        """Have a child make the run. If it dies, perhaps by no fault of this run, try another."""
        assignment, run = order.assignment, order.run
        if self._child and not self._child.can_take(order):
            self.end_child()
        name = f"{assignment.algorithm_label} on {assignment.graph_label}, run {run.number}"
        self.relay.begin_run()
        try:
            for _ in range(MOST_DEATHS):
                if self._child is None:
                    self.relay.ending = b""
                    self._child = _Child(self._interactive, self.relay)
                try:
                    return self._try_once(self._child, order, cancelled)
                except (EOFError, OSError):
                    self._child.wait_for_exit()
                    ending = describe_exit_code(self.end_child())
                    self.relay.remark(f"the process of {name} ended ({ending})")
                    order = order._replace(upcoming=None)  # so that the next death is its own
            cause = f"its process died {MOST_DEATHS} times ({ending})"
            last = self.relay.ending.decode(errors="replace")
            return assignment.failure(*run, cause, last and f"Its output ends:\n{last}\n")
        except BaseException:
            self.end_child()  # or its late answer would pass for the next run's
            raise
        finally:
            self.relay.end_run(name)

    def _try_once(
        self, maker: _Child, order: Order, cancelled: threading.Event
    ) -> Solved | Failure:
        """Send the run and wait for its answer. Past its time limit, kill the child and fail it."""
        assignment, run = order.assignment, order.run
        limit = assignment.time_limit or math.inf
        cause, has_begun = f"loading the solver took over {_LOAD_SECONDS:g} s", False
        try:
            maker.send(order)
            failure = maker.receive(_LOAD_SECONDS, cancelled) if assignment.time_limit else None
            cause, has_begun = f"stopped: it ran past its time_limit of {limit:g} s", True
            return failure or maker.receive(limit + grace_seconds(limit), cancelled)
        except TimeoutError:
            self.end_child()
            timed_out = has_begun and not cancelled.is_set()
            return replace(assignment.failure(*run, cause), timed_out=timed_out)

    def end_child_gently(self) -> None:
        if self._child:
            self._child.ask_to_exit()
        self.end_child()

    def end_child(self) -> int:
        """Return its exit code."""
        doomed, self._child = self._child, None
        return doomed.end() if doomed else 0
