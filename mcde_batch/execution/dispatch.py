"""The driver's loop: hand out batches, take in results."""

import time
from collections.abc import Callable
from contextlib import suppress

from mcde_batch.errors import Stopped
from mcde_batch.execution.batching import RunQueue
from mcde_batch.execution.graph_supply import GraphSupply
from mcde_batch.execution.pools.contract import Pool, Report
from mcde_batch.execution.worker.messages import Caution, Result, report_seconds

_TICK = 0.1


def dispatch(
    queue: RunQueue,
    pool: Pool,
    supply: GraphSupply,
    deliver: Callable[[list[Result]], None],
    should_stop: Callable[[], bool],
    warn: Callable[[str], None],
) -> None:
    """Deliver each run's result once, until none is left or it is time to stop."""
    topics: set[str] = set()  # of the cautions that have been shown

    def absorb(reports: list[Report]) -> None:
        results: list[Result] = []
        for report in reports:
            for item in report.results:
                if isinstance(item, Caution) and item.topic not in topics:
                    topics.add(item.topic)
                    warn(item.text)
            results += queue.accept([r for r in report.results if not isinstance(r, Caution)])
            if report.state == "ended":
                queue.put_back(report.batch)
            elif report.state == "worker died" and not should_stop():
                results += queue.accept(queue.handle_worker_death(report.batch))
            for assignment, _ in report.batch if report.state != "running" else ():
                if not queue.needs(assignment.graph_id):
                    pool.forget(assignment.graph_id)
        deliver(results)

    while queue.remaining and not should_stop():
        slots = pool.slots
        while pool.has_room(queue.next_runs_alone(slots)) and (batch := queue.take(slots)):
            if (graphs := supply.graphs_of(batch)) is None:
                queue.put_back(batch)
                break
            pool.submit(batch, graphs, queue.seconds_of(batch))
        absorb(pool.collect(_TICK))

    # Within this time every batch has either ended or sent home the runs that it had finished.
    deadline = time.monotonic() + report_seconds(pool.slots) + 0.6
    with suppress(Stopped):
        while queue.remaining and time.monotonic() < deadline:
            absorb(pool.collect(_TICK))
