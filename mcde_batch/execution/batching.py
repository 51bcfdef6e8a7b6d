"""The runs still to be made, and how they are grouped into tasks."""

from collections import Counter, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from mcde_batch.execution.estimate import RUN_OVERHEAD, Estimate, Workload, estimate
from mcde_batch.execution.worker.messages import (
    MOST_DEATHS,
    Assignment,
    Batch,
    PlannedRun,
    Portion,
    Result,
    report_seconds,
)
from mcde_batch.results.record import Failure, Record

_MOST_RUNS = 5000  # in a batch
_MOST_SUSPECTS = 500  # after a worker's death, each of these is retried alone
_UNREPORTED_SECONDS = 2.0
_MOST_GRAPHS = 16
_SHARES_LEFT = 2  # a batch takes at most one of so many parts of a slot's remaining work
_RUNS_AVERAGED = 20


def batch_seconds(slots: int) -> float:
    """The work in a task. One costs the driver about 10 ms, so this keeps it a tenth busy."""
    return min(60.0, max(0.4, 0.1 * slots))


@dataclass
class QueuedCell:
    """One cell's missing runs."""

    assignment: Assignment
    seconds: float  # for one run: a guess at first, and then the mean of the latest runs
    waiting: deque[PlannedRun]
    is_read_on_demand: bool = False  # its graph does not stay in memory
    unfinished_seeds: set[int] = field(init=False)
    guess: float = field(init=False)
    timed: int = 0
    timed_seconds: float = 0.0

    def __post_init__(self) -> None:
        self.unfinished_seeds = {run.seed for run in self.waiting}
        self.guess = self.seconds

    def workload(self) -> Workload:
        label, limit = self.assignment.algorithm_label, self.assignment.time_limit
        left = len(self.unfinished_seeds)
        return Workload(label, self.guess, limit, self.timed, self.timed_seconds, left)


def _longest_first(queued_cells: Iterable[QueuedCell]) -> list[QueuedCell]:
    """Put long runs first, so that the job does not end with one worker busy and the rest idle.

    The cells of a graph that is read on demand follow its longest, so that it is read only once.
    """
    groups: dict[str, list[QueuedCell]] = {}
    for queued in sorted(queued_cells, key=lambda queued: -queued.seconds):
        name = queued.assignment.graph_id if queued.is_read_on_demand else queued.assignment.key
        groups.setdefault(name, []).append(queued)
    return [queued for group in groups.values() for queued in group]


class RunQueue:
    """The unfinished runs. The dispatcher takes batches from it, and tells it how they ended."""

    def __init__(self, queued_cells: Iterable[QueuedCell], fail_fast: bool = False) -> None:
        # What has been handed out goes on for a moment after a failure, so hand out less.
        self._most_runs = _MOST_RUNS // 10 if fail_fast else _MOST_RUNS
        self._queue = deque(_longest_first(queued_cells))
        self._by_key = {queued.assignment.key: queued for queued in self._queue}
        self._suspects: deque[tuple[QueuedCell, PlannedRun]] = deque()
        self._deaths: Counter[tuple[str, int]] = Counter()
        self._cells_of_graph = Counter(queued.assignment.graph_id for queued in self._queue)
        self._waiting_seconds = sum(d.seconds * len(d.waiting) for d in self._queue)
        self.remaining = sum(len(queued.waiting) for queued in self._queue)

    def next_runs_alone(self, slots: int) -> bool:
        """Whether the next batch may be long or deadly, so that it should wait for an idle slot."""
        if self._suspects or not self._queue:
            return bool(self._suspects)
        # Toward the end, a run that waits behind another would keep the other slots waiting.
        last_round = self._waiting_seconds < slots * self._queue[0].seconds
        return last_round or self._queue[0].seconds > report_seconds(slots)

    def take(self, slots: int) -> Batch:
        """Return the next batch, which is empty if every run has been handed out."""
        while self._suspects:
            queued, run = self._suspects.popleft()
            if run.seed in queued.unfinished_seeds:
                return (Portion(queued.assignment, (run,)),)
        # Batches shrink toward the end, so that all workers finish together.
        longest = batch_seconds(slots)
        share = self._waiting_seconds / (_SHARES_LEFT * slots)
        room = min(longest, max(longest / 10, share))
        batch: list[Portion] = []
        graphs: set[str] = set()
        on_demand: set[str] = set()  # only one such graph is in memory at a time
        taken = 0
        while self._queue and taken < self._most_runs and len(graphs) < _MOST_GRAPHS:
            queued = self._queue[0]
            count = min(int(room / queued.seconds), len(queued.waiting), self._most_runs - taken)
            if queued.is_read_on_demand:
                on_demand.add(queued.assignment.graph_id)
            if batch and (count == 0 or len(on_demand) > 1):
                break
            runs = tuple(queued.waiting.popleft() for _ in range(max(count, 1)))
            batch.append(Portion(queued.assignment, runs))
            graphs.add(queued.assignment.graph_id)
            taken += len(runs)
            room = max(0, room - len(runs) * queued.seconds)
            self._waiting_seconds -= len(runs) * queued.seconds
            if not queued.waiting:
                self._queue.popleft()
        return tuple(batch)

    def seconds_of(self, batch: Batch) -> float:
        """Return how long a batch is expected to take."""
        return sum(self._by_key[assignment.key].seconds * len(runs) for assignment, runs in batch)

    def accept(self, results: Sequence[Result]) -> list[Result]:
        """Mark these runs as finished, and return the results that are new."""
        new = []
        for result in results:
            queued = self._by_key.get(result.key)
            if queued is None or result.seed not in queued.unfinished_seeds:
                continue
            self._mark_finished(queued, {result.seed})
            new.append(result)
            if isinstance(result, Record):
                self._update_time_estimate(queued, result.seconds)
            elif result.stops_algorithm:
                self._drop_algorithm(queued.assignment.algorithm_label)
        return new

    def put_back(self, batch: Batch) -> None:
        """Queue again whatever the batch left undone."""
        self._requeue(self._undone(batch))

    def _requeue(self, undone: list[tuple[QueuedCell, PlannedRun]]) -> None:
        """Put these runs back at the front of the queue, in their order."""
        for queued, run in reversed(undone):
            if not queued.waiting:
                self._queue.appendleft(queued)
            queued.waiting.appendleft(run)
            self._waiting_seconds += queued.seconds

    def handle_worker_death(self, batch: Batch) -> list[Failure]:
        """Retry a dead worker's runs one by one, and return failures for those that keep killing.

        A worker makes its runs in order and reports them as it goes, so only the first that are
        undone can be to blame. Should it be a later one, that is among the first next time.
        """
        undone, failures = self._undone(batch), []
        ends = accumulate(queued.seconds for queued, _ in undone[:_MOST_SUSPECTS])
        suspects = 1 + sum(end < _UNREPORTED_SECONDS for end in ends)
        self._requeue(undone[suspects:])
        for queued, run in undone[:suspects]:
            identity = queued.assignment.key, run.seed
            if len(undone) == 1:
                self._deaths[identity] += 1
            if self._deaths[identity] < MOST_DEATHS:
                self._suspects.append((queued, run))
            else:
                cause = f"its worker died {MOST_DEATHS} times (a crash, or out of memory)"
                failures.append(queued.assignment.failure(run.number, run.seed, cause))
        return failures

    def needs(self, graph_id: str) -> bool:
        return self._cells_of_graph[graph_id] > 0

    def estimate(self) -> Estimate:
        return estimate(queued.workload() for queued in self._by_key.values())

    def _mark_finished(self, queued: QueuedCell, seeds: set[int]) -> None:
        self.remaining -= len(seeds)
        queued.unfinished_seeds -= seeds
        if not queued.unfinished_seeds:
            self._cells_of_graph[queued.assignment.graph_id] -= 1

    def _update_time_estimate(self, queued: QueuedCell, seconds: float) -> None:
        """Move the cell's seconds for a run toward those of a run that has just ended."""
        queued.timed += 1
        queued.timed_seconds += seconds
        change = (seconds + RUN_OVERHEAD - queued.seconds) / min(queued.timed, _RUNS_AVERAGED)
        queued.seconds += change
        self._waiting_seconds += change * len(queued.waiting)

    def _drop_algorithm(self, algorithm_label: str) -> None:
        """Drop the algorithm's other runs, which would all fail in the same way."""
        for queued in self._by_key.values():
            if queued.assignment.algorithm_label == algorithm_label and queued.unfinished_seeds:
                self._mark_finished(queued, set(queued.unfinished_seeds))
                self._waiting_seconds -= queued.seconds * len(queued.waiting)
                queued.waiting.clear()
        self._queue = deque(queued for queued in self._queue if queued.waiting)

    def _undone(self, batch: Batch) -> list[tuple[QueuedCell, PlannedRun]]:
        """Return the batch's runs that have no result yet, each with its cell."""
        undone = []
        for assignment, runs in batch:
            queued = self._by_key[assignment.key]
            undone += [(queued, run) for run in runs if run.seed in queued.unfinished_seeds]
        return undone
