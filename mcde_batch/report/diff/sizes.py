"""Testing whether a row's cliques have become smaller, from as much as its files tell of them.

| Known on both sides | Test |
|---|---|
| How many runs had each size | Wilcoxon's rank-sum test |
| Mean and SD, of equally many runs | The permutation test of the means, approximated |
| Only Min, Max and NS, perhaps with more | Fisher's test at each size, on the kindest reading |

Each is one-sided, and gives a p that is valid on its own. In a weighted row a "size" is a weight,
so figures are fractions, and nothing may go through every size between two others.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, comb, floor, sqrt
from typing import Self

from mcde_batch.job.columns.averages import exact_median, exact_stdev
from mcde_batch.report.statistics.inference import fisher_exact_p, normal_p
from mcde_batch.report.statistics.rank_sum import rank_sum

ROUNDING = Fraction(1, 200)  # of Mean and SD, as mcde-batch prints them
# With few runs or few sizes the true tail can be 3.5 times the normal one, as counting shows.
_TAIL_FACTOR = 4
_ENOUGH_RUNS = 500  # for two ranges that do not overlap to have a p of practically 0


@dataclass(frozen=True)
class RowSizes:
    """What is known of the clique sizes of one row's runs."""

    runs: int
    omega: int
    successes: int
    low: int
    high: int
    mean: Fraction | None = None
    sd: Fraction | None = None
    median: Fraction | None = None
    counts: Mapping[int, int] | None = None  # the runs of each size
    mean_error: Fraction = ROUNDING  # by how much rounding may have changed it
    sd_error: Fraction = ROUNDING
    is_weighted: bool = False

    @classmethod
    def from_counts(cls, counts: Mapping[int, int], omega: int) -> Self:
        """Compute every figure from the number of runs that had each size."""
        sizes = _expand_counts(counts)
        successes = sum(size >= omega for size in sizes)
        spread = exact_stdev(sizes) if len(sizes) > 1 else None
        middle = Fraction(sum(sizes), len(sizes)), spread, exact_median(sizes)
        return cls(len(sizes), omega, successes, sizes[0], sizes[-1], *middle, counts)

    def agrees_with(self, printed: "RowSizes") -> bool:
        """Whether the printed figures could be those of these runs."""
        ours = self.runs, self.successes, self.low, self.high
        figures = (
            (self.mean, printed.mean, printed.mean_error),
            (self.sd, printed.sd, printed.sd_error),
            (self.median, printed.median, 0.5),
        )
        return ours == (printed.runs, printed.successes, printed.low, printed.high) and all(
            abs(a - b) <= error + 1e-9 for a, b, error in figures if a is not None and b is not None
        )

    def worst_case(self) -> "RowSizes":
        """Return the worst that these runs could have given, told in as much detail."""
        mean = None if self.mean is None else Fraction(1)
        sd = None if self.sd is None else Fraction(0)
        counts = None if self.counts is None else {1: self.runs}
        successes = self.runs if self.omega <= 1 else 0
        return RowSizes(self.runs, self.omega, successes, 1, 1, mean, sd, None, counts)

    def runs_reaching(self, size: int) -> tuple[int, int]:
        """Return the fewest and the most runs that can have had this size or more."""
        if size <= self.low or size > self.high:
            return (self.runs, self.runs) if size <= self.low else (0, 0)
        if self.counts is not None:
            reached = sum(count for one, count in self.counts.items() if one >= size)
            return reached, reached
        fewest, most = [1], [self.runs - 1]
        if size <= self.omega:
            fewest.append(self.successes)
        if size >= self.omega:
            most.append(self.successes)
        if self.median is not None and size <= self.median:
            fewest.append(ceil(self.runs / 2))
        elif self.median is not None:
            most.append(self.runs // 2)
        if self.mean is not None:
            # If k of n runs reach it, k·size + (n − k)·low ≤ n·mean ≤ k·high + (n − k)(size − 1).
            least_sum, most_sum = (self.runs * (self.mean + k * self.mean_error) for k in (-1, 1))
            below = size - 1
            fewest.append(ceil((least_sum - self.runs * below) / (self.high - below) - 1e-9))
            most.append(floor((most_sum - self.runs * self.low) / (size - self.low) + 1e-9))
        return min(max(fewest), self.runs), max(min(most), 0)


def _expand_counts(counts: Mapping[int, int]) -> list[int]:
    """Return a size for each run, in rising order."""
    return [size for size, count in sorted(counts.items()) for _ in range(count)]


def with_common_omega(before: RowSizes, after: RowSizes) -> tuple[RowSizes, RowSizes]:
    """Return both sides with their successes counted by the higher ω of the two.

    No run of the other side has reached it.
    """
    omega = max(before.omega, after.omega)
    first, second = (
        side if side.omega == omega else replace(side, omega=omega, successes=0)
        for side in (before, after)
    )
    return first, second


def p_of_smaller_sizes(before: RowSizes, after: RowSizes) -> float | None:
    """Return the one-sided p of the cliques being smaller after than before.

    Return None where the sizes can say nothing that the successes do not.
    """
    low, high = min(before.low, after.low), max(before.high, after.high)
    if low == high or low >= before.omega - 1 or before.successes == before.runs:
        return None
    if before.counts is not None and after.counts is not None:
        test = rank_sum(_expand_counts(after.counts), _expand_counts(before.counts))
        if test.exact or before.runs == after.runs:  # or else the normal tail may be too small
            return test.p_lower
    if after.high < before.low:  # only one way of dealing the runs to the two sides does that
        n, m = min(before.runs, _ENOUGH_RUNS), min(after.runs, _ENOUGH_RUNS)
        return 1 / comb(n + m, n)
    if (p_value := _p_of_lower_mean(before, after)) is not None:
        return p_value
    counts = _values_between(
        low + 1, high, lambda size: (after.runs_reaching(size)[1], before.runs_reaching(size)[0])
    )
    losses = ((now, then) for now, then in counts if now * before.runs < then * after.runs)
    least = min(
        (fisher_exact_p(now, after.runs, then, before.runs, True) for now, then in losses),
        default=1,
    )
    # Bonferroni's correction, for trying each size. However far apart weights lie, they divide the
    # runs of both sides into lighter and heavier ones in fewer ways than there are runs.
    tried = min(high - low, before.runs + after.runs - 1) if before.is_weighted else high - low
    return min(1.0, tried * least)


def _values_between(
    low: int, high: int, falling: Callable[[int], tuple[int, int]]
) -> set[tuple[int, int]]:
    """Return the values at `low` … `high` of a function that never rises, by bisection."""
    ends = {falling(low), falling(high)}
    if len(ends) == 1 or high - low < 2:
        return ends
    middle = (low + high) // 2
    return _values_between(low, middle, falling) | _values_between(middle, high, falling)


def _p_of_lower_mean(before: RowSizes, after: RowSizes) -> float | None:
    """Return the one-sided p of the drop in mean size, or None if it cannot be tested.

    With n runs a side, dealing them at random gives the means' difference d the variance

        2 S / (n (2n − 1)),  where S = (n − 1)(sd₁² + sd₂²) + n d² / 2,

    and a symmetric distribution. With unequal sides it is skewed, and the normal tail too small.
    """
    n = before.runs
    if n != after.runs or before.mean is None or after.mean is None:
        return None
    if before.sd is None or after.sd is None:
        return None
    drop = before.mean - after.mean - before.mean_error - after.mean_error
    if drop <= 0:
        return 1.0
    variances = (before.sd + before.sd_error) ** 2 + (after.sd + after.sd_error) ** 2
    squares = (n - 1) * variances + n * drop**2 / 2
    return min(1.0, _TAIL_FACTOR * normal_p(drop / sqrt(2 * squares / (n * (2 * n - 1)))) / 2)
