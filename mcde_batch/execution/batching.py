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
class Demand:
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


def _in_order(demands: Iterable[Demand]) -> list[Demand]:
    """Put long runs first, so that the job does not end with one worker busy and the rest idle.

    The cells of a graph that is read on demand follow its longest, so that it is read only once.
    """
    groups: dict[str, list[Demand]] = {}
    for demand in sorted(demands, key=lambda demand: -demand.seconds):
        name = demand.assignment.graph_id if demand.is_read_on_demand else demand.assignment.key
        groups.setdefault(name, []).append(demand)
    return [demand for group in groups.values() for demand in group]


class RunQueue:
    """The unfinished runs. The dispatcher takes batches from it, and tells it how they ended."""

    def __init__(self, demands: Iterable[Demand], fail_fast: bool = False) -> None:
        # What has been handed out goes on for a moment after a failure, so hand out less.
        self._most_runs = _MOST_RUNS // 10 if fail_fast else _MOST_RUNS
        self._queue = deque(_in_order(demands))
        self._by_key = {demand.assignment.key: demand for demand in self._queue}
        self._suspects: deque[tuple[Demand, PlannedRun]] = deque()
        self._deaths: Counter[tuple[str, int]] = Counter()
        self._cells_of_graph = Counter(demand.assignment.graph_id for demand in self._queue)
        self._waiting_seconds = sum(d.seconds * len(d.waiting) for d in self._queue)
        self.remaining = sum(len(demand.waiting) for demand in self._queue)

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
            demand, run = self._suspects.popleft()
            if run.seed in demand.unfinished_seeds:
                return (Portion(demand.assignment, (run,)),)
        # Batches shrink toward the end, so that all workers finish together.
        longest = batch_seconds(slots)
        share = self._waiting_seconds / (_SHARES_LEFT * slots)
        room = min(longest, max(longest / 10, share))
        batch: list[Portion] = []
        graphs: set[str] = set()
        on_demand: set[str] = set()  # only one such graph is in memory at a time
        taken = 0
        while self._queue and taken < self._most_runs and len(graphs) < _MOST_GRAPHS:
            demand = self._queue[0]
            count = min(int(room / demand.seconds), len(demand.waiting), self._most_runs - taken)
            if demand.is_read_on_demand:
                on_demand.add(demand.assignment.graph_id)
            if batch and (count == 0 or len(on_demand) > 1):
                break
            runs = tuple(demand.waiting.popleft() for _ in range(max(count, 1)))
            batch.append(Portion(demand.assignment, runs))
            graphs.add(demand.assignment.graph_id)
            taken += len(runs)
            room = max(0, room - len(runs) * demand.seconds)
            self._waiting_seconds -= len(runs) * demand.seconds
            if not demand.waiting:
                self._queue.popleft()
        return tuple(batch)

    def seconds_of(self, batch: Batch) -> float:
        """Return how long a batch is expected to take."""
        return sum(self._by_key[assignment.key].seconds * len(runs) for assignment, runs in batch)

    def accept(self, results: Sequence[Result]) -> list[Result]:
        """Tick off the results, and return those that were not known already."""
        new = []
        for result in results:
            demand = self._by_key.get(result.key)
            if demand is None or result.seed not in demand.unfinished_seeds:
                continue
            self._tick_off(demand, {result.seed})
            new.append(result)
            if isinstance(result, Record):
                self._learn(demand, result.seconds)
            elif result.stops_algorithm:
                self._give_up(demand.assignment.algorithm_label)
        return new

    def put_back(self, batch: Batch) -> None:
        """Queue again whatever the batch left undone."""
        self._requeue(self._undone(batch))

    def _requeue(self, undone: list[tuple[Demand, PlannedRun]]) -> None:
        for demand, run in reversed(undone):
            if not demand.waiting:
                self._queue.appendleft(demand)
            demand.waiting.appendleft(run)
            self._waiting_seconds += demand.seconds

    def blame(self, batch: Batch) -> list[Failure]:
        """The batch's worker died. Retry runs alone, and give up on one that keeps killing.

        A worker makes its runs in order and reports them as it goes, so only the first that are
        undone can be to blame. Should it be a later one, that is among the first next time.
        """
        undone, failures = self._undone(batch), []
        ends = accumulate(demand.seconds for demand, _ in undone[:_MOST_SUSPECTS])
        suspects = 1 + sum(end < _UNREPORTED_SECONDS for end in ends)
        self._requeue(undone[suspects:])
        for demand, run in undone[:suspects]:
            identity = demand.assignment.key, run.seed
            if len(undone) == 1:
                self._deaths[identity] += 1
            if self._deaths[identity] < MOST_DEATHS:
                self._suspects.append((demand, run))
            else:
                cause = f"its worker died {MOST_DEATHS} times (a crash, or out of memory)"
                failures.append(demand.assignment.failure(run.number, run.seed, cause))
        return failures

    def needs(self, graph_id: str) -> bool:
        return self._cells_of_graph[graph_id] > 0

    def estimate(self) -> Estimate:
        return estimate(demand.workload() for demand in self._by_key.values())

    def _tick_off(self, demand: Demand, seeds: set[int]) -> None:
        self.remaining -= len(seeds)
        demand.unfinished_seeds -= seeds
        if not demand.unfinished_seeds:
            self._cells_of_graph[demand.assignment.graph_id] -= 1

    def _learn(self, demand: Demand, seconds: float) -> None:
        demand.timed += 1
        demand.timed_seconds += seconds
        change = (seconds + RUN_OVERHEAD - demand.seconds) / min(demand.timed, _RUNS_AVERAGED)
        demand.seconds += change
        self._waiting_seconds += change * len(demand.waiting)

    def _give_up(self, algorithm_label: str) -> None:
        """Drop the algorithm's other runs, which would all fail in the same way."""
        for demand in self._by_key.values():
            if demand.assignment.algorithm_label == algorithm_label and demand.unfinished_seeds:
                self._tick_off(demand, set(demand.unfinished_seeds))
                self._waiting_seconds -= demand.seconds * len(demand.waiting)
                demand.waiting.clear()
        self._queue = deque(demand for demand in self._queue if demand.waiting)

    def _undone(self, batch: Batch) -> list[tuple[Demand, PlannedRun]]:
        undone = []
        for assignment, runs in batch:
            demand = self._by_key[assignment.key]
            undone += [(demand, run) for run in runs if run.seed in demand.unfinished_seeds]
        return undone
