"""The side of the user's code: calling it, and the child process that does so for run after run."""

import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from threading import Event

from mcde_batch.execution.worker.isolation.graph_copy import GraphCopy
from mcde_batch.execution.worker.isolation.surroundings import (
    Settings,
    Surroundings,
    apply,
    changes_since,
    lasting_stream,
    present_settings,
    still_usable,
)
from mcde_batch.execution.worker.messages import Assignment, PlannedRun
from mcde_batch.execution.worker.run import Solved, call_solver, failure_from, set_up
from mcde_batch.graphs.graph import Graph
from mcde_batch.platforms.ending import kill_descendants
from mcde_batch.platforms.lifetime import cancel_alarm, die_with_parent
from mcde_batch.results.record import Failure
from mcde_batch.solvers.external.sources import Code

# The folder and the streams that each solver chose when it was imported. Its runs start with them.
_chosen: dict[tuple[str, str], Settings] = {}


def call_users_code(
    assignment: Assignment,
    copy: GraphCopy,
    surroundings: Surroundings | None,
    run: PlannedRun,
    cancelled: Event,
    on_start: Callable[[], None] = lambda: None,
) -> Solved | Failure:
    """Make the run in this process, and then restore the `surroundings`, if any are given.

    `on_start` is called when the solver has been imported.
    """
    process = os.getpid()
    try:
        graph = copy.intact()
        (_set_up_as_chosen if surroundings else set_up)(assignment, graph)
        on_start()
        return call_solver(assignment, graph, run, cancelled)
    except BaseException as error:  # such as a panic in Rust
        return failure_from(error, assignment, run)
    finally:
        if os.getpid() != process:  # the solver forked, and both halves came back
            os._exit(0)
        if surroundings:
            surroundings.restore()


def _set_up_as_chosen(assignment: Assignment, graph: Graph) -> None:
    """Set the solver up, in the folder and with the streams that it chose when imported."""
    code = assignment.parameters
    assert isinstance(code, Code)
    name = code.module or code.filename, code.digest
    if name in _chosen:
        apply(still_usable(_chosen[name]))
        set_up(assignment, graph)
    else:
        before = present_settings()
        set_up(assignment, graph)
        _chosen[name] = changes_since(before)


def _make_runs(worker: Connection) -> None:
    """Make each run that the worker sends. It sends an assignment or a graph only if it is new."""
    assignment, copy, surroundings, never = None, None, Surroundings(), Event()
    while True:
        new_assignment, graph, run = worker.recv()
        assignment = new_assignment or assignment
        copy = GraphCopy(graph) if graph else copy
        del graph
        assert assignment is not None and copy is not None
        # None tells the worker that a timed run's clock has started.
        on_start = (lambda: worker.send(None)) if assignment.time_limit else (lambda: None)
        outcome = call_users_code(assignment, copy, surroundings, run, never, on_start)
        cancel_alarm()
        worker.send_bytes(pickle.dumps(outcome))  # quicker than `send`


def serve(worker: Connection, worker_pid: int) -> None:
    """Be the child of this worker, until it goes."""
    die_with_parent(worker_pid)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the driver's to handle
    sys.stdout, sys.stderr = lasting_stream(1), lasting_stream(2)
    try:
        _make_runs(worker)
    except (EOFError, ConnectionError):
        # Not left to the worker: in a venv on Windows, it knows only the pid of a go-between.
        kill_descendants(os.getpid())
    except BaseException:
        try:
            traceback.print_exc()
        finally:
            os._exit(1)  # an orderly exit would wait for the solver's threads
