"""The columns that sum up an algorithm's runs on a graph.

To add a column, add one entry to `COLUMNS`, under the heading that it is to have:

    "Range": Measure(lambda s: max(s.sizes) - min(s.sizes), 0, "range of the clique sizes"),

The function is given a `Sample`. Read the other fields of `Measure`, and set those that apply. A
job can then name the column, both layouts and the page print it, and `diff` and `verify` check it.
No other code has to change; `make schema` tells editors of the new name.

This module is not under `report`, because a job is checked against these names.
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
class PlusMinus:
    """Makes a wide table print a column in the cell of another, as in "5.20 ± 0.41"."""

    after: str  # the other column
    meaning: str  # as a caption says it, after the ±


@dataclass(frozen=True)
class Measure:
    """The declaration of one column: how it is computed, printed, explained and compared."""

    value: Callable[[Sample], float | None]  # None where the runs do not give it
    decimals: int
    meaning: str  # as a wide table's caption says it
    best: Literal["highest", "lowest"] | None = None  # which value a wide table sets in bold

    # What it measures. That decides which warnings a table has, and where nothing is bold.
    is_count: bool = False  # of vertices or runs, so `diff` reads 1.000 as a thousand
    is_timing: bool = False  # it depends on the machine, so `diff` ignores it
    is_work: bool = False  # it is in the algorithm's own unit, such as evaluations or steps
    is_whole_run: bool = False  # it measures a run to its end, so stopping at ω lowers it
    is_until_omega: bool = False  # it is read from the trace, so without one it is an upper bound
    grows_with_runs: bool = False  # so rows with different numbers of runs cannot be compared

    # What the notes under a table say of it.
    note: str = ""  # a sentence, for a column that is easily misread
    if_omega_unproved: str = ""  # what follows its name in "Where ω is ≥ k …, and NS counts …"

    # Its place in a table.
    is_always_shown: bool = False  # in a long table. `diff` refuses a table that lacks it.
    is_narrow: bool = False  # a long table with all narrow columns fits a LaTeX page unscaled
    takes_marks: bool = False  # a wide table puts +, ≈ and − here, and not in its first column
    plus_minus: PlusMinus | None = None


def expected_running_time(sample: Sample) -> float | None:
    """ERT = (all work done before ω was held, failed runs included) / successes."""
    if sample.work_until_omega is None:
        return None
    return sum(sample.work_until_omega) / sample.successes if sample.successes else math.inf


COLUMNS = {
    "Min": Measure(
        lambda s: min(s.sizes),
        0,
        "smallest clique size",
        "highest",
        is_count=True,
        is_always_shown=True,
        is_narrow=True,
    ),
    "Max": Measure(
        lambda s: max(s.sizes),
        0,
        "largest clique size",
        "highest",
        is_count=True,
        is_always_shown=True,
        is_narrow=True,
    ),
    "NS": Measure(
        lambda s: s.successes,
        0,
        "number of runs that reached ω",
        "highest",
        is_count=True,
        grows_with_runs=True,
        if_omega_unproved="counts the runs that reached k",
        is_always_shown=True,
        is_narrow=True,
    ),
    "Mean": Measure(
        lambda s: statistics.fmean(s.sizes),
        2,
        "mean clique size",
        "highest",
        is_narrow=True,
        takes_marks=True,
    ),
    "SD": Measure(
        lambda s: statistics.stdev(s.sizes) if len(s.sizes) > 1 else None,
        2,
        "standard deviation of the clique size",
        is_narrow=True,
        plus_minus=PlusMinus(after="Mean", meaning="standard deviation"),
    ),
    "Median": Measure(lambda s: statistics.median(s.sizes), 1, "median clique size", "highest"),
    "Rate": Measure(
        lambda s: None if s.successes is None else s.successes / len(s.sizes),
        3,
        "share of runs that reached ω",
        "highest",
        if_omega_unproved="counts the runs that reached k",
        is_narrow=True,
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
        note="ERT is all the work done before ω was held, failed runs included, divided by the "
        "successes.",
        if_omega_unproved="is the work to reach k",
    ),
    "Time": Measure(
        lambda s: statistics.fmean(s.seconds),
        3,
        "mean seconds of a run",
        "lowest",
        is_timing=True,
        is_whole_run=True,
        note="Time is the mean seconds of a run, and depends on the machine.",
        is_narrow=True,
    ),
}

ALWAYS_SHOWN = tuple(name for name, measure in COLUMNS.items() if measure.is_always_shown)
