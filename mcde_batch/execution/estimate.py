"""How much work is left, from the runs that have been timed."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf

RUN_OVERHEAD = 1e-4  # seconds around the solver


@dataclass(frozen=True)
class Workload:
    """The runs of one algorithm on one graph."""

    algorithm: str
    guess: float  # seconds for one run, before any was timed
    time_limit: float | None
    timed: int
    timed_seconds: float
    left: int


@dataclass(frozen=True)
class Estimate:
    """Seconds of one worker's time."""

    done: float
    left: float  # for the algorithms of which a run has been timed
    guessed: float  # for the others, where it can be wrong a thousandfold

    @property
    def share_done(self) -> float:
        return self.done / (self.done + self.left + self.guessed) if self.done else 0.0


def estimate(workloads: Iterable[Workload]) -> Estimate:
    """Add up the seconds of work that are done and left.

    A row with no timed run takes its guess, corrected by its algorithm's other rows.
    """
    workloads = list(workloads)
    took: defaultdict[str, float] = defaultdict(float)
    expected: defaultdict[str, float] = defaultdict(float)
    for one in workloads:
        took[one.algorithm] += one.timed_seconds + one.timed * RUN_OVERHEAD
        expected[one.algorithm] += one.timed * one.guess
    left = guessed = 0.0
    for one in workloads:
        if one.timed:
            left += one.left * (one.timed_seconds / one.timed + RUN_OVERHEAD)
        elif expected[one.algorithm]:
            corrected = one.guess * took[one.algorithm] / expected[one.algorithm]
            left += one.left * min(corrected, one.time_limit or inf)
        else:
            guessed += one.left * one.guess
    return Estimate(sum(took.values()), left, guessed)
