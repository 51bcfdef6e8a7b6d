import random
from collections import deque
from dataclasses import replace

from mcde_batch.execution.batching import MOST_DEATHS, QueuedCell, RunQueue
from mcde_batch.execution.worker.messages import Assignment, PlannedRun
from mcde_batch.solvers.contract import Parameters


def demand(key, seconds, runs, algorithm="de"):
    assignment = Assignment(key, key, key, algorithm, "de", Parameters(), "numba")
    return QueuedCell(assignment, seconds, deque(PlannedRun(run, run) for run in range(runs)))


def results(batch):
    return [one.failure(*run, "") for one, runs in batch for run in runs]


def test_long_runs_go_first_and_alone_and_short_ones_are_grouped():
    queue = RunQueue([demand("short", 0.001, 5000), demand("long", 9, 2)])
    batches = [[(one.key, len(runs)) for one, runs in queue.take(2)] for _ in range(3)]
    assert batches == [[("long", 1)], [("long", 1)], [("short", 400)]]


def test_only_the_run_that_keeps_killing_its_worker_is_given_up():
    queue, deaths, given_up = RunQueue([demand("a", 1e-4, 30)]), 0, []
    while queue.remaining:
        batch = queue.take(1)
        if any(result.run == 7 for result in results(batch)):
            deaths += 1
            given_up += queue.accept(queue.handle_worker_death(batch))
        else:
            queue.accept(results(batch))
    assert ([failure.run for failure in given_up], deaths) == ([7], MOST_DEATHS + 1)


def test_every_run_is_delivered_once_whatever_happens_to_its_batches():
    chance = random.Random(1)
    for _ in range(50):
        queue = RunQueue([demand(key, 10 ** chance.uniform(-4, 0), 40) for key in "abc"])
        delivered, flying = [], []
        while queue.remaining:
            flying += filter(None, (queue.take(3) for _ in range(3 - len(flying))))
            batch = flying.pop(chance.randrange(len(flying)))
            done = results(batch)[: chance.randrange(1, 60)]
            delivered += queue.accept(done + done)
            if chance.random() < 0.2:
                delivered += queue.accept(queue.handle_worker_death(batch))
            else:
                queue.put_back(batch)
        assert sorted((r.key, r.run) for r in delivered) == [
            (k, r) for k in "abc" for r in range(40)
        ]


def test_a_failure_that_stops_an_algorithm_drops_its_runs_and_no_others():
    queue = RunQueue([demand("a", 9, 5, "mine"), demand("b", 8, 5, "mine"), demand("c", 7, 2)])
    first, in_flight = queue.take(2), queue.take(2)
    queue.accept([replace(results(first)[0], stops_algorithm=True)])
    queue.put_back(in_flight)
    assert queue.remaining == 2
    assert [[one.key for one, _ in queue.take(2)] for _ in range(3)] == [["c"], ["c"], []]


def test_many_workers_get_long_batches_that_shrink_toward_the_end():
    queue = RunQueue([demand("a", 0.01, 600_000)])
    lengths = [queue.seconds_of(batch) for batch in iter(lambda: queue.take(100), ())]
    assert round(lengths[0]) == 10
    assert lengths[-2] < 1.01
    assert len(lengths) < 1200


def test_a_death_in_a_long_batch_casts_suspicion_only_on_the_next_few_runs():
    queue = RunQueue([demand("a", 0.5, 10_000)])
    batch = queue.take(100)
    queue.accept(results(batch)[:3])
    assert (len(results(batch)), queue.handle_worker_death(batch)) == (20, [])
    retried = [[result.run for result in results(queue.take(100))] for _ in range(5)]
    assert retried == [[3], [4], [5], [6], list(range(7, 27))]
