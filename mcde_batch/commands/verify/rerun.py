"""`verify --rerun`: making stored runs and searches for ω again, and comparing the answers."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from itertools import islice, zip_longest

from mcde_batch.errors import counted
from mcde_batch.execution.batching import QueuedCell, RunQueue
from mcde_batch.execution.dispatch import dispatch
from mcde_batch.execution.graph_supply import GraphSupply
from mcde_batch.execution.pools.serial import serial_pool
from mcde_batch.execution.runner import queued_search
from mcde_batch.execution.worker.messages import PlannedRun, Result, cell_assignment
from mcde_batch.graphs.omega import Omega
from mcde_batch.job.plan import Instance, Plan
from mcde_batch.results.record import Failure, Record, run_name
from mcde_batch.results.study import Study


def choose_runs(plan: Plan, study: Study, count: int) -> list[Record]:
    """Choose runs that the job would repeat: the first of every row, then the second, and so on."""
    keys = {cell.key for cell in plan.cells if cell.variant.time_limit is None}
    outcomes = (outcome for outcome in study.outcomes if outcome.row.key in keys)
    rows = list({one.row.key: one.records for one in outcomes if one.records}.values())
    if count < len(rows):
        rows = [rows[k * len(rows) // count] for k in range(count)]
    interleaved = (run for same_number in zip_longest(*rows) for run in same_number if run)
    return list(islice(interleaved, count))


def rerun_and_compare(
    plan: Plan,
    study: Study,
    runs: list[Record],
    searches: dict[str, Instance],
    say: Callable[[str], None],
) -> list[str]:
    """Make these runs and searches one after another, and say which gave another answer."""
    queued = [*map(queued_search, searches.values()), *_queued_cells(plan, study, runs)]
    results: list[Result] = []
    if queued:
        say(f"making {counted(len(runs), 'run')} again")
        supply = GraphSupply(cell.instance for cell in plan.cells)
        with serial_pool(say, "debuggable") as pool:
            dispatch(RunQueue(queued), pool, supply, results.extend, lambda: False, say)
    again = {(result.key, result.seed): result for result in results}
    faults = []
    for run in runs:
        if difference := _difference_in_run(run, again.get((run.key, run.seed))):
            name = run_name(run.graph, run.algorithm, run.run, run.seed)
            faults.append(f"{name}: made again, it {difference}")
    for key, instance in searches.items():
        if difference := _difference_in_search(study.manifest.searches[key], again.get((key, 0))):
            faults.append(f"{instance.label}: the search for ω {difference}")
    return faults


def _queued_cells(plan: Plan, study: Study, runs: list[Record]) -> Iterator[QueuedCell]:
    """Group the runs by their cell, as the run queue takes them."""
    cells = {cell.key: cell for cell in plan.cells}
    omegas = {one.row.key: study.manifest.omega_of(one.graph) for one in study.outcomes}
    waiting: defaultdict[str, deque[PlannedRun]] = defaultdict(deque)
    for run in runs:
        waiting[run.key].append(PlannedRun(run.run, run.seed))
    for key, planned in waiting.items():
        cell = cells[key]
        assignment = cell_assignment(cell, omegas[key], "numba")
        yield QueuedCell(assignment, cell.cost / 1e6, planned, cell.instance.is_read_on_demand)


def _difference_in_run(stored: Record, again: Result | None) -> str | None:
    """Say how a run that was made again differs from the stored one, if it does."""
    if not isinstance(again, Record):
        return _why_no_answer(again)
    for name in ("clique", "weight", "objective", "evaluations", "optimal", "bound"):
        before, now = getattr(stored, name), getattr(again, name)
        if repr(before) != repr(now):  # by which NaN equals NaN
            return f"gives the {name} {now}, and {before} is stored"
    before, now = ([(work, score) for work, _, score in run.trace] for run in (stored, again))
    return f"gives the trace {now}, and {before} is stored" if before != now else None


def _difference_in_search(stored: Omega, again: Result | None) -> str | None:
    """Say how a repeated search for ω differs from the stored result, if it does."""
    if not isinstance(again, Record):
        return _why_no_answer(again)
    found = Omega(again.score, again.optimal, "search")
    return f"gives {found}, and {stored} is stored" if found != stored else None


def _why_no_answer(failure: Failure | None) -> str:
    return f"failed: {failure.cause}" if failure else "was not started, as its algorithm had failed"
