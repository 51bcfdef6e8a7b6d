"""The columns that sum up an algorithm's runs on a graph.

To add one, add an entry to COLUMNS. Jobs can then name it, and both layouts print it in every
format. It is here, and not under `report`, because a job is checked against these names.
"""

import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Sample:
    """The finished runs of one algorithm on one graph. There is at least one."""

    sizes: list[int]
    objectives: list[float]
    seconds: list[float]
    successes: int | None  # the runs that reached ω; None until ω has been searched for
    work: list[int] | None  # of each run; None if the algorithm does not count it
    work_until_omega: list[int] | None  # the same, but a success stops counting once it holds ω


@dataclass(frozen=True)
class Measure:
    """How one column is computed and printed."""

    value: Callable[[Sample], float | None]  # None where the runs do not give it
    decimals: int
    meaning: str  # as a caption says it
    best: Literal["highest", "lowest"] | None = None  # which value a wide table sets in bold
    is_work: bool = False  # it is in the algorithm's own unit, such as evaluations or steps
    is_whole_run: bool = False  # it measures a run to its end, so stopping at ω lowers it
    is_until_omega: bool = False  # it is read from the trace, which may overstate work


def expected_running_time(sample: Sample) -> float | None:
    """ERT = (all work done before ω was held, failed runs included) / successes."""
    if sample.work_until_omega is None:
        return None
    return sum(sample.work_until_omega) / sample.successes if sample.successes else math.inf


COLUMNS = {
    "Min": Measure(lambda s: min(s.sizes), 0, "smallest clique size", "highest"),
    "Max": Measure(lambda s: max(s.sizes), 0, "largest clique size", "highest"),
    "NS": Measure(lambda s: s.successes, 0, "number of runs that reached ω", "highest"),
    "Mean": Measure(lambda s: statistics.fmean(s.sizes), 2, "mean clique size", "highest"),
    "SD": Measure(
        lambda s: statistics.stdev(s.sizes) if len(s.sizes) > 1 else None,
        2,
        "standard deviation of the clique size",
    ),
    "Median": Measure(lambda s: statistics.median(s.sizes), 1, "median clique size", "highest"),
    "Rate": Measure(
        lambda s: None if s.successes is None else s.successes / len(s.sizes),
        3,
        "share of runs that reached ω",
        "highest",
    ),
    "Objective": Measure(
        lambda s: statistics.fmean(s.objectives), 6, "mean best objective value", "highest"
    ),
    "Evaluations": Measure(
        lambda s: statistics.fmean(s.work) if s.work else None,
        0,
        "mean work of a run",
        is_work=True,
        is_whole_run=True,
    ),
    "ERT": Measure(
        expected_running_time,
        0,
        "expected work to reach ω",
        "lowest",
        is_work=True,
        is_until_omega=True,
    ),
    "Time": Measure(
        lambda s: statistics.fmean(s.seconds),
        3,
        "mean seconds of a run",
        "lowest",
        is_whole_run=True,
    ),
}
