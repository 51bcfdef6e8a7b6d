"""What each run is worth in a test of two algorithms on one graph: by its score, or by its time.

The values are whole numbers, and more is better. They are relative to the graph, so that those of a
group's graphs can be ranked together.
"""

import math
from collections.abc import Callable
from statistics import median

from mcde_batch.results.study.outcome import Outcome

BySeed = dict[int, int]
Worth = Callable[[Outcome, Outcome], tuple[BySeed, BySeed]]

_NEVER = -(10**40)
_PARTS = 10**9  # of the median time


def by_score(one: Outcome, other: Outcome) -> tuple[BySeed, BySeed]:
    """Count each clique from the best that either found. A timeout is worse than any."""
    largest = max(*one.scores, *other.scores)
    ours, theirs = (
        {run.seed: _NEVER if run.timed_out else run.score - largest for run in outcome.records}
        for outcome in (one, other)
    )
    return ours, theirs


def by_speed(one: Outcome, other: Outcome, less_start: bool = False) -> tuple[BySeed, BySeed]:
    """Give each time to target in units of the two sides' median. A miss is slower than any.

    With `less_start`, a program's start is taken off if the other side has none. Times that a
    coarse clock cannot tell apart are equal.
    """
    floor = max(one.unresolved_seconds, other.unresolved_seconds)
    is_fair = not less_start or one.is_timed_from_launch == other.is_timed_from_launch
    starts = (0, 0) if is_fair else (one.launch_seconds, other.launch_seconds)
    sides = [
        {seed: max(time - start, floor) for seed, time in times.items()}
        for times, start in zip(times_to_target(one, other), starts, strict=True)
    ]
    reached = [time for times in sides for time in times.values() if time < math.inf]
    unit = max(median(reached or [1]), 1e-9)
    ours, theirs = (
        {seed: -round(_PARTS * t / unit) if t < math.inf else _NEVER for seed, t in times.items()}
        for times in sides
    )
    return ours, theirs


def times_to_target(one: Outcome, other: Outcome) -> list[dict[int, float]]:
    """Return each side's seconds to the best clique that either found, by seed. A miss has ∞."""
    target = max(1, *one.scores, *other.scores)
    return [
        {r.seed: r.seconds_to_best if r.score == target else math.inf for r in outcome.records}
        for outcome in (one, other)
    ]
