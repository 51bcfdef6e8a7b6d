"""Wilcoxon's rank-sum test, which is also the Mann–Whitney U test, for clique sizes.

Clique sizes take few values, and where most runs tie the usual normal approximation is poor. But
those same ties make the exact test cheap: what matters of a permutation is only how many runs of
each size it deals to the first sample. So the permutations are counted, in integers, and the
approximation is left for samples so large or varied that counting is slow.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate
from math import comb, gcd, perm, prod, sqrt

from mcde_batch.report.statistics.inference import normal_p
from mcde_batch.report.statistics.ranks import doubled_ranks, tie_term

_MOST_STEPS = 150_000  # for each half of the count; enough for any two samples of 30
_MOST_SIZES = 60  # distinct values
_MOST_CHOICES = 1_000  # for one size; beyond it the integers grow long, and the approximation good

# For each number of runs dealt to the sample: the ways to reach each sum of doubled ranks.
Ways = dict[int, dict[int, int]]


@dataclass(frozen=True)
class RankSum:
    """The result of the test."""

    shift: float  # the first sample's rank sum less its expectation: above 0 if it is the larger
    p: float  # two-sided: twice the smaller tail
    exact: bool
    p_lower: float = field(repr=False)  # one-sided, for the first sample being the smaller


@dataclass(frozen=True)
class _Tie:
    """The runs of both samples that have one size."""

    rank: int  # doubled
    runs: int
    choices: range  # how many of them a permutation can deal to the sample

    def ways(self) -> list[int]:
        """Return numbers in proportion to C(runs, k), for each k of the choices."""
        # C(runs, k + 1) = C(runs, k) (runs − k) / (k + 1). This start makes each division whole.
        ways = [perm(self.choices[-1], len(self.choices) - 1)]
        for k in self.choices[:-1]:
            ways.append(ways[-1] * (self.runs - k) // (k + 1))
        common = gcd(*ways)
        return [count // common for count in ways]


def rank_sum(first: Sequence[int], second: Sequence[int]) -> RankSum:
    """Test whether the values of one sample tend to be larger than those of the other.

    >>> rank_sum([7, 7, 7, 7], [6, 6, 6, 7])  # 2 · C(5, 4) / C(8, 4)
    RankSum(shift=6.0, p=0.14285714285714285, exact=True)
    """
    pooled = [*first, *second]
    n, m, total = len(first), len(second), len(pooled)
    ranks = doubled_ranks(pooled)
    observed = sum(ranks[value] for value in first)
    shift = (observed - n * (total + 1)) / 2
    ties = [
        _Tie(ranks[value], runs, range(max(0, runs - m), min(runs, n) + 1))
        for value, runs in sorted(Counter(pooled).items())
    ]
    if tails := _exact_tails(tuple(ties), n, m, observed):
        return RankSum(shift, min(1.0, 2 * min(tails)), exact=True, p_lower=tails[0])
    variance = n * m / 12 * (total + 1 - tie_term(pooled) / (total * (total - 1)))
    p_value = normal_p(max(0, abs(shift) - 0.5) / sqrt(variance))
    return RankSum(
        shift, p_value, exact=False, p_lower=p_value / 2 if shift < 0 else 1 - p_value / 2
    )


def least_p(n: int, m: int) -> float:
    """The p-value of two samples of these sizes that do not overlap, which is the least of all."""
    return min(1.0, 2 / comb(n + m, n))


@lru_cache(maxsize=4096)  # a wide table and the comparison ask for the same tests
def _exact_tails(
    ties: tuple[_Tie, ...], n: int, m: int, observed: int
) -> tuple[float, float] | None:
    """Return the chances of a rank sum of at most, and of at least, the observed one.

    The lower sizes and the higher sizes are counted apart, and the two counts then paired.
    """
    choices = [len(tie.choices) for tie in ties]
    if len(ties) > _MOST_SIZES or max(choices) > _MOST_CHOICES:
        return None
    cut = min(range(len(ties)), key=lambda k: max(prod(choices[:k]), prod(choices[k:])))
    if (lower := _count_rank_sums(ties[:cut], n, m)) is None or (
        upper := _count_rank_sums(ties[cut:], n, m)
    ) is None:
        return None
    at_most = at_least = everything = 0
    for dealt, lower_ways in lower.items():
        upper_ways = upper.get(n - dealt, {})
        sums = sorted(upper_ways)
        before = [0, *accumulate(upper_ways[rank_total] for rank_total in sums)]
        for rank_total, ways in lower_ways.items():
            at_most += ways * before[bisect_right(sums, observed - rank_total)]
            at_least += ways * (before[-1] - before[bisect_left(sums, observed - rank_total)])
            everything += ways * before[-1]
    return at_most / everything, at_least / everything


def _count_rank_sums(ties: Sequence[_Tie], n: int, m: int) -> Ways | None:
    """Count the ways to deal these runs to samples of n and m, or give up if that is slow."""
    found: Ways = {0: {0: 1}}
    steps = seen = 0
    for tie in ties:
        steps += len(tie.choices) * sum(map(len, found.values()))
        if steps > _MOST_STEPS:
            return None
        seen += tie.runs
        grown: Ways = defaultdict(lambda: defaultdict(int))
        for taken, tie_ways in zip(tie.choices, tie.ways(), strict=True):
            for dealt, by_sum in found.items():
                if seen - m <= dealt + taken <= n:  # neither sample is overfull
                    target = grown[dealt + taken]
                    for rank_total, ways in by_sum.items():
                        target[rank_total + taken * tie.rank] += ways * tie_ways
        found = grown
    return found
