"""From a plan to a journal: making the runs that are missing."""

from collections import deque
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from mcde_batch import solvers
from mcde_batch.errors import Stopped
from mcde_batch.execution.batching import QueuedCell, RunQueue
from mcde_batch.execution.clusters.choice import Work, open_pool
from mcde_batch.execution.dispatch import dispatch
from mcde_batch.execution.estimate import RUN_OVERHEAD
from mcde_batch.execution.graph_supply import GraphSupply
from mcde_batch.execution.options import Options
from mcde_batch.execution.pools.contract import Pool
from mcde_batch.execution.progress import Progress
from mcde_batch.execution.resume.pending import Missing, Pending, find_pending
from mcde_batch.execution.resume.share import Share, search_seconds
from mcde_batch.execution.resume.store import (
    Store,
    refuse_to_discard_running_work,
    start_invocation,
)
from mcde_batch.execution.signals import on_stop_signal
from mcde_batch.execution.worker.messages import (
    PlannedRun,
    Result,
    cell_assignment,
    search_assignment,
)
from mcde_batch.graphs.omega import Omega
from mcde_batch.job.identity import search_key
from mcde_batch.job.plan import Cell, Instance, bytes_of_a_run
from mcde_batch.results.changes import explain_changes
from mcde_batch.results.claims import Claim
from mcde_batch.results.describe import describe, gather_provenance
from mcde_batch.results.folder import JOURNALS, RUNS, is_file, log_path
from mcde_batch.results.manifest import Manifest
from mcde_batch.results.record import Failure, Record, Search
from mcde_batch.results.stamp import read_stamp
from mcde_batch.solvers.contract import SLOWDOWN, Backend

_MOST_FAILURES_SHOWN = 50


@dataclass
class Runner:
    """One invocation. The caller holds the claim on the folder for as long as it lasts."""

    share: Share
    folder: Path
    claim: Claim
    options: Options
    progress: Progress
    searches: dict[str, Omega] = field(default_factory=dict)
    failures: list[Failure] = field(default_factory=list)
    stopped: Stopped | None = None
    made: int = 0
    reused: int = 0
    explained: bool = False  # whether the user has been told why stored runs are not reused

    def execute(self, write_first_tables: Callable[[], object]) -> None:
        """Call `write_first_tables` where old tables might pass for this job's after a kill."""
        pending = find_pending(self.share, self.folder, self.options, self.progress.warn)
        todo, searches = pending.todo, list(map(queued_search, pending.unsearched))
        self.reused, self.searches = pending.done, dict(pending.searches)
        manifest = self._manifest(pending)
        if self.reused and read_stamp(self.folder) and not is_file(self.folder / RUNS):
            kept = f"{self.folder / RUNS} was removed, but {JOURNALS} still holds its runs"
            self.progress.warn(f"{kept}, so they are reused. To make them anew, use --fresh.")
        if not pending.sets_aside:
            for reason in explain_changes(pending.previous, manifest, pending.finished):
                self.progress.note(reason)
                self.explained = True
        elif pending.note and not pending.note.seeds:
            refuse_to_discard_running_work(self.claim, self.progress.warn)

        with on_stop_signal(self._stop), ExitStack() as stack:
            # The folder is changed only once there is a cluster, so a wrong address loses nothing.
            pool = stack.enter_context(self._pool(todo, searches)) if pending.has_work else None
            start_invocation(self.claim, pending, manifest)
            if pool is None:
                return
            same_job = pending.previous and pending.previous.tables == manifest.tables
            if pending.sets_aside or not (self.options.shard and same_job):
                write_first_tables()
            store = Store(self.claim, self.options.shard, pending.generation)
            stack.enter_context(closing(store))
            try:
                self._work(pool, store, todo, searches)
            except Stopped as stopped:
                self._stop(stopped)

    def _manifest(self, pending: Pending) -> Manifest:
        """Describe the job, and the invocation that does its work, for the folder."""
        options, plan, previous = self.options, self.share.plan, pending.previous
        if previous and not pending.has_work:  # keep what tells of the invocation that did the work
            provenance, shards = previous.provenance, previous.shards
        else:
            where = options.scheduler if options.client is None else "a client given from Python"
            provenance = gather_provenance(plan.job.file, where, options.backend)
            shards = None
        return replace(
            describe(plan.with_rows_of(pending.finished), pending.searches, provenance),
            shards=options.shard.count if options.shard else shards,
            fresh_marks=previous.fresh_marks if previous else (),
        )

    def _pool(
        self, todo: list[Missing], searches: list[QueuedCell]
    ) -> AbstractContextManager[Pool]:
        """Open a pool that suits the amount of work and its memory."""
        uses = {(cell.variant.algorithm, cell.instance.summary.is_weighted) for cell, _ in todo}
        uses |= {(one.assignment.algorithm, one.assignment.is_weighted) for one in searches}
        count = len(searches) + sum(len(runs) for _, runs in todo)
        memory = max((_memory(cell, self.options.backend) for cell, _ in todo), default=0)
        work = Work(tuple(sorted(uses)), count, memory, self._seconds(todo, searches))
        return open_pool(self.options, self.folder, self.claim.scratch, work, self.progress)

    def _seconds(self, todo: list[Missing], searches: list[QueuedCell]) -> float:
        runs = sum((self._guess(cell) + RUN_OVERHEAD) * len(runs) for cell, runs in todo)
        return runs + sum(search.seconds for search in searches)

    def _guess(self, cell: Cell) -> float:
        """The seconds that a run may take, before any has been timed."""
        seconds = cell.cost / 1e6 * SLOWDOWN[self.options.backend]
        return min(seconds, cell.variant.time_limit or seconds)

    def _work(
        self, pool: Pool, store: Store, todo: list[Missing], searches: list[QueuedCell]
    ) -> None:
        """Make the searches for ω and the runs. Runs that stop at ω wait for the searches."""
        # Runs wait for the searches only if one of them is to stop at what is found.
        if any(cell.variant.stop_at_omega and not cell.instance.omega for cell, _ in todo):
            self._make_runs(pool, store, searches)
            searches = []
        self._make_runs(
            pool, store, [*searches, *filter(None, (self._queued_cell(*one) for one in todo))]
        )

    def _queued_cell(self, cell: Cell, runs: list[PlannedRun]) -> QueuedCell | None:
        """Return a cell's runs as the queue takes them, or None if the ω they need is missing."""
        omega = cell.instance.omega or self.searches.get(search_key(cell.instance.summary))
        if cell.variant.stop_at_omega and omega is None:
            return None  # its search failed, and has been reported
        assignment = cell_assignment(cell, omega, self.options.backend)
        return QueuedCell(
            assignment, self._guess(cell), deque(runs), cell.instance.is_read_on_demand
        )

    def _make_runs(self, pool: Pool, store: Store, queued_cells: list[QueuedCell]) -> None:
        """Dispatch these runs, and store and count their results as they arrive."""
        if not queued_cells or self._should_stop():
            return
        queue = RunQueue(queued_cells, self.options.fail_fast)
        supply = GraphSupply(cell.instance for cell in self.share.plan.cells)
        searched = {
            d.assignment.key for d in queued_cells if d.assignment.algorithm == solvers.OMEGA_SEARCH
        }
        self.progress.start(queue.remaining - len(searched), queue.estimate)

        def deliver(results: list[Result]) -> None:
            records = [result for result in results if isinstance(result, Record)]
            runs = [record for record in records if record.key not in searched]
            found = [
                Search(r.key, r.clique, r.optimal, r.weight) for r in records if r.key in searched
            ]
            failures = [result for result in results if isinstance(result, Failure)]
            store.add([*runs, *found, *failures])
            self.made += len(runs)
            self.searches.update({search.search_key: search.omega for search in found})
            self._report(failures)
            self.claim.heartbeat.announce(workers=pool.slots)
            self.progress.advance(sum(result.key not in searched for result in results))

        try:
            dispatch(queue, pool, supply, deliver, self._should_stop, self.progress.warn)
        finally:
            self.progress.finish()

    def _report(self, failures: list[Failure]) -> None:
        """Keep the failures, and show the first of them to the user."""
        for failure in failures:
            # The points of a sweep stop for the same cause, which is said once.
            said = failure.stops_algorithm and any(f.cause == failure.cause for f in self.failures)
            self.failures.append(replace(failure, traceback=""))
            if len(self.failures) == _MOST_FAILURES_SHOWN + 1:
                log = log_path(self.folder, self.options.shard)
                self.progress.warn(f"further failures go to {log} alone")
            elif len(self.failures) <= _MOST_FAILURES_SHOWN and not said:
                self.progress.warn(str(failure))

    def _stop(self, stopped: Stopped) -> None:
        self.stopped = self.stopped or stopped

    def _should_stop(self) -> bool:
        return self.stopped is not None or (self.options.fail_fast and bool(self.failures))


def queued_search(instance: Instance) -> QueuedCell:
    assignment = search_assignment(instance.summary, instance.label)
    runs = deque([PlannedRun(0, 0)])
    return QueuedCell(assignment, search_seconds(instance), runs, instance.is_read_on_demand)


def _memory(cell: Cell, backend: Backend) -> int:
    return bytes_of_a_run(cell.instance.summary, cell.variant.algorithm, cell.parameters, backend)
