"""The columns that sum up an algorithm's runs on a graph.

To add a column, add one entry to `COLUMNS`, under the heading that it is to have:

    "Range": Measure(lambda s: max(s.scores) - min(s.scores), 0, "range of the clique {sizes}"),

The function is given a `Sample`. Read the other fields of `Measure`, and set those that apply. A
job can then name the column, both layouts and the page print it, and `diff` and `verify` check it.
No other code has to change; `make schema` tells editors of the new name. A fact of the graph
alone goes into `GRAPH_COLUMNS` in the same way.

In a column's texts, a word in braces is one of `report/vocabulary.py`: `{sizes}` is printed as
"weights" where the graphs have them.

This module is not under `report`, because a job is checked against these names.
"""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from typing import Any, Literal, Self

from mcde_batch.graphs.graph import Size
from mcde_batch.job.columns.averages import exact_mean, exact_median, exact_stdev
from mcde_batch.job.quoted.figures import Quote


@dataclass(frozen=True)
class Sample:
    """The finished runs of one algorithm on one graph, or on a group of graphs."""

    scores: list[int]  # of the runs that answered, as are the objectives
    objectives: list[float]
    seconds: list[float]  # of every run. A timeout took its limit.
    successes: int | None  # the runs that reached ω; None until ω has been searched for
    work: list[int] | None  # of each run; None unless all of them count it
    work_until_omega: list[int] | None  # the same, but a success stops counting once it holds ω
    seconds_to_max: list[float]  # of each run that reached the algorithm's Max on its graph
    proofs: int  # the runs that claim one
    false_proofs: int  # those of them that a better clique refutes
    bounds: list[int] | None  # for each graph, the lowest that a run proved
    weighted_graphs: int = 0

    @property
    def sizes(self) -> list[int]:
        """The released name of `scores`."""
        return self.scores

    @property
    def runs(self) -> int:
        return len(self.seconds)

    @property
    def timeouts(self) -> int:
        return self.runs - len(self.scores)

    def mean(self, values: Sequence[float]) -> float | Fraction:
        """Average scores or objectives. Sizes keep a float, whose rounding stored tables have."""
        return exact_mean(values) if self.weighted_graphs else statistics.fmean(values)

    @classmethod
    def pooled(cls, parts: Sequence[Self]) -> Self:
        """Join the samples of several graphs. What one of them lacks, the whole does."""
        if len(parts) == 1:
            return parts[0]
        joined: dict[str, Any] = {}
        for name in (one.name for one in fields(cls)):
            values = [getattr(part, name) for part in parts]
            if None in values:
                joined[name] = None
            else:
                joined[name] = sum(values) if isinstance(values[0], int) else list(chain(*values))
        return cls(**joined)


@dataclass(frozen=True)
class PlusMinus:
    """Makes a wide table print a column in the cell of another, as in "5.20 ± 0.41"."""

    after: str  # the other column
    meaning: str  # as a caption says it, after the ±


@dataclass(frozen=True)
class Measure:
    """The declaration of one column: how it is computed, printed, explained and compared."""

    value: Callable[[Sample], float | Fraction | None]  # None where the runs do not give it
    decimals: int
    meaning: str  # as a wide table's caption says it
    best: Literal["highest", "lowest"] | None = None  # which value a wide table sets in bold
    text: Callable[[Sample], str] | None = None  # the cell, where that is not just the value
    # "left out": it is a figure of the runs that answered. "no matter": so it is, but a timeout
    # could not have changed it. With either, `value` is only called if some run answered.
    timeouts: Literal["left out", "no matter", "included"] = "left out"

    # What a paper's figures give for it, if anything.
    quoted: Callable[[Quote], float | Decimal | None] | None = None
    quoted_text: Callable[[Quote], str | None] | None = None  # where that is not just the value

    # What it measures. That decides which warnings a table has, and where nothing is bold.
    is_count: bool = False  # a whole number, so `diff` reads 1.000 as a thousand
    is_timing: bool = False  # it depends on the machine, so `diff` ignores it
    is_work: bool = False  # it is in the algorithm's own unit, such as evaluations or steps
    is_whole_run: bool = False  # it measures a run to its end, so stopping at ω lowers it
    is_until_omega: bool = False  # it is read from the trace, so without one it is an upper bound
    is_time_to_max: bool = False  # so it is best only beside the largest clique, and is tested
    grows_with_runs: bool = False  # so rows with different numbers of runs cannot be compared

    # What the notes under a table say of it.
    note: str = ""  # a sentence, for a column that is easily misread
    note_with_weights: str = ""  # a further one, if some graph has weights
    if_omega_unproved: str = ""  # what follows its name in "Where ω is ≥ k …, and NS counts …"

    # Its place in a table.
    is_always_shown: bool = False  # in a long table. `diff` refuses a table that lacks it.
    is_narrow: bool = False  # a long table with all narrow columns fits a LaTeX page unscaled
    takes_marks: bool = False  # a wide table puts +, ≈ and − here, and not in its first column
    plus_minus: PlusMinus | None = None
    decimals_with_weights: int | None = None  # where weights put it on another scale

    def decimals_for(self, sample: Sample) -> int:
        if sample.weighted_graphs and self.decimals_with_weights is not None:
            return self.decimals_with_weights
        return self.decimals


@dataclass(frozen=True)
class GraphMeasure:
    """A column that tells of the graph, and so stands once in a wide table's row."""

    value: Callable[[Size], float]
    decimals: int
    is_always_shown: bool = False  # in a long table


def density(graph: Size) -> float:
    """E / (V (V − 1) / 2), the share of the pairs that are edges."""
    return graph.edges / max(1, math.comb(graph.vertices, 2))


def success_rate(sample: Sample) -> float | None:
    return None if sample.successes is None else sample.successes / sample.runs


def quoted_success_rate(quote: Quote) -> float | None:
    return None if quote.ns is None or not quote.runs else quote.ns / quote.runs


def quoted_successes_text(quote: Quote) -> str | None:
    return None if quote.ns is None else f"{quote.ns}/{quote.runs or '?'}"


def proofs_text(sample: Sample) -> str:
    return (
        f"{sample.proofs} ({sample.false_proofs} false)"
        if sample.false_proofs
        else str(sample.proofs)
    )


def standard_deviation(sample: Sample) -> float | Fraction | None:
    if len(sample.scores) < 2:
        return None
    return exact_stdev(sample.scores) if sample.weighted_graphs else statistics.stdev(sample.scores)


def expected_running_time(sample: Sample) -> float | None:
    """ERT = (all work done before ω was held, failed runs included) / successes."""
    if sample.work_until_omega is None:
        return None
    return sum(sample.work_until_omega) / sample.successes if sample.successes else math.inf


COLUMNS = {
    "Min": Measure(
        lambda s: min(s.scores),
        0,
        "smallest clique {size}",
        "highest",
        is_count=True,
        is_always_shown=True,
        is_narrow=True,
    ),
    "Max": Measure(
        lambda s: max(s.scores),
        0,
        "largest clique {size}",
        "highest",
        timeouts="no matter",
        quoted=lambda q: q.max,
        is_count=True,
        is_always_shown=True,
        is_narrow=True,
    ),
    "NS": Measure(
        lambda s: s.successes,
        0,
        "number of runs that reached ω",
        "highest",
        timeouts="included",
        quoted=lambda q: q.ns,
        is_count=True,
        grows_with_runs=True,
        if_omega_unproved="counts the runs that reached k",
        is_always_shown=True,
        is_narrow=True,
    ),
    "Mean": Measure(
        lambda s: s.mean(s.scores),
        2,
        "mean clique {size}",
        "highest",
        quoted=lambda q: q.mean,
        is_narrow=True,
        takes_marks=True,
    ),
    "SD": Measure(
        standard_deviation,
        2,
        "standard deviation of the clique {size}",
        is_narrow=True,
        plus_minus=PlusMinus(after="Mean", meaning="standard deviation"),
    ),
    "Median": Measure(lambda s: exact_median(s.scores), 1, "median clique {size}", "highest"),
    "Rate": Measure(
        success_rate,
        3,
        "share of runs that reached ω",
        "highest",
        timeouts="included",
        quoted=quoted_success_rate,
        if_omega_unproved="counts the runs that reached k",
        is_narrow=True,
    ),
    "Objective": Measure(
        lambda s: s.mean(s.objectives),
        6,
        "mean best objective value",
        "highest",
        note_with_weights="With weights, Objective is h, which is on their scale.",
        decimals_with_weights=2,
    ),
    "Evaluations": Measure(
        lambda s: statistics.fmean(s.work) if s.work else None,
        0,
        "mean work of a run",
        timeouts="included",
        is_work=True,
        is_whole_run=True,
    ),
    "ERT": Measure(
        expected_running_time,
        0,
        "expected work to reach ω",
        "lowest",
        timeouts="included",
        is_work=True,
        is_until_omega=True,
        note="ERT is all the work done before ω was held, failed runs included, divided by the "
        "successes.",
        note_with_weights="With weights, the DE and optimisers hold ω once a vector decodes to it, "
        "and decoding is not counted.",
        if_omega_unproved="is the work to reach k",
    ),
    "Time": Measure(
        lambda s: statistics.fmean(s.seconds),
        3,
        "mean seconds of a run",
        "lowest",
        timeouts="included",
        quoted=lambda q: q.seconds,
        is_timing=True,
        is_whole_run=True,
        note="Time is the mean seconds of a run, and depends on the machine.",
        is_narrow=True,
    ),
    "Success": Measure(
        success_rate,
        9,
        "runs that reached ω",
        "highest",
        text=lambda s: f"{s.successes}/{s.runs}",
        timeouts="included",
        quoted=quoted_success_rate,
        quoted_text=quoted_successes_text,
        if_omega_unproved="counts the runs that reached k",
        is_narrow=True,
    ),
    "TimeToBest": Measure(
        lambda s: statistics.fmean(s.seconds_to_max),
        4,
        "mean seconds to its own {largest} clique",
        "lowest",
        timeouts="no matter",
        quoted=lambda q: q.seconds,
        is_timing=True,
        is_time_to_max=True,
        note="TimeToBest is the mean seconds until a run first held its final clique, over the "
        "runs that reached the algorithm's Max on their graph. A solver that answers only at its "
        "end is charged the whole run.",
    ),
    "Proved": Measure(
        lambda s: s.proofs,
        0,
        "runs that claimed a proof",
        text=proofs_text,
        timeouts="included",
        is_count=True,
        note="Proved counts the runs that claimed a proof. Only that of a built-in algorithm makes "
        "ω proved.",
    ),
    "Bound": Measure(
        lambda s: max(s.bounds) if s.bounds else None,
        0,
        "proved upper bound on ω",
        timeouts="included",
        is_count=True,
        note="Bound is a {size} that no clique exceeds, as a run proved.",
        is_narrow=True,
    ),
    "Timeouts": Measure(
        lambda s: s.timeouts,
        0,
        "runs with no answer in time",
        timeouts="included",
        is_count=True,
    ),
}

GRAPH_COLUMNS = {
    "V": GraphMeasure(lambda graph: graph.vertices, 0, is_always_shown=True),
    "E": GraphMeasure(lambda graph: graph.edges, 0, is_always_shown=True),
    "Density": GraphMeasure(density, 3),
}

ALWAYS_SHOWN = tuple(name for name, measure in COLUMNS.items() if measure.is_always_shown)
