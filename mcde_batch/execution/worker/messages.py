"""What the driver and its workers send each other."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

from mcde_batch import solvers
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.omega import Omega
from mcde_batch.graphs.summary import GraphSummary
from mcde_batch.job.identity import search_key
from mcde_batch.job.spec import OnLimit
from mcde_batch.results.record import Failure, Record
from mcde_batch.solvers.contract import Backend, Parameters

if TYPE_CHECKING:  # a worker need not import the reading of jobs
    from mcde_batch.job.plan import Cell

MOST_DEATHS = 4  # of the process that makes a run, before the run fails

# Where a user's Python code runs. With a time limit it always has a process of its own.
#   full         In a process of its own, with no standard input.
#   debuggable   The same, but it can stop at a breakpoint, and a debugger keeps it in this process.
#   in process   In this process, so that it keeps its imports from one call to the next.
Isolation = Literal["full", "debuggable", "in process"]


@dataclass(frozen=True)
class Assignment:
    """All that a worker must know of a cell, apart from the graph."""

    key: str
    graph_id: str
    graph_label: str
    algorithm_label: str
    algorithm: str
    parameters: Parameters
    backend: Backend
    time_limit: float | None = None
    target: int | None = None
    on_limit: OnLimit | None = None  # None outside a job
    is_weighted: bool = False  # of the graph

    def failure(self, run: int, seed: int, cause: str, details: str = "") -> Failure:
        return Failure(self.graph_label, self.algorithm_label, run, seed, self.key, cause, details)


def report_seconds(slots: int) -> float:
    """How long a finished run may wait on its worker, and so what a kill can cost."""
    return min(1.5, max(0.4, 0.02 * slots))


def graph_id(graph: Graph | GraphSummary) -> str:
    return graph.fingerprint + graph.labels_digest


def cell_assignment(cell: "Cell", omega: Omega | None, backend: Backend) -> Assignment:
    """Return a cell's assignment. `omega` is the graph's, whether known or searched for."""
    variant, instance = cell.variant, cell.instance
    # A bound that our own search left unproved is no reason to stop looking.
    is_target = variant.stop_at_omega and omega and (omega.proved or omega.source == "published")
    return Assignment(
        cell.key,
        graph_id(instance.summary),
        instance.label,
        variant.label,
        variant.algorithm,
        cell.parameters,
        backend,
        variant.time_limit,
        omega.value if omega and is_target else None,
        variant.on_limit,
        instance.summary.is_weighted,
    )


def search_assignment(graph: Graph | GraphSummary, label: str) -> Assignment:
    name = solvers.OMEGA_SEARCH
    names = search_key(graph), graph_id(graph), label, name, name
    return Assignment(*names, Parameters(), "numba", is_weighted=graph.is_weighted)


class PlannedRun(NamedTuple):
    """A run that is yet to be made."""

    number: int  # from 0
    seed: int


class Portion(NamedTuple):
    """The runs of one cell that a batch holds."""

    assignment: Assignment
    runs: tuple[PlannedRun, ...]


class Order(NamedTuple):
    """One run with all that it needs."""

    assignment: Assignment
    graph: Graph
    run: PlannedRun
    # The run of this assignment that comes next, if that is sure. A solver's process can then
    # begin it without waiting for the worker.
    upcoming: PlannedRun | None = None


class Caution(NamedTuple):
    """A warning that a run gave rise to. The user sees the first of each topic."""

    topic: str
    text: str


Batch = tuple[Portion, ...]
Result = Record | Failure
