"""Tests over many graphs, with one score for each algorithm on each.

They are those of Demšar, "Statistical Comparisons of Classifiers over Multiple Data Sets" (JMLR 7,
2006). Scores are fractions, so that rounding can neither make nor break a tie.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import erfc, exp, fsum, lgamma, log, sqrt
from statistics import NormalDist

from mcde_batch.report.statistics.inference import ALPHA, normal_p
from mcde_batch.report.statistics.ranks import doubled_ranks, tie_term

_MOST_EXACT = 60  # differences in a signed-rank test; the normal approximation takes more


@dataclass(frozen=True)
class SignedRank:
    """The result of Wilcoxon's signed-rank test."""

    plus: float  # R+, the sum of the ranks of the positive differences
    minus: float  # R−
    p: float  # two-sided


def signed_rank(differences: Sequence[Fraction]) -> SignedRank:
    """Test whether the differences lean to one side of 0. Those that are 0 are left out."""
    magnitudes = [abs(difference) for difference in differences if difference]
    rank_of = doubled_ranks(magnitudes)
    ranks = [rank_of[magnitude] for magnitude in magnitudes]
    plus = sum(rank_of[difference] for difference in differences if difference > 0)
    minus = sum(ranks) - plus
    if len(ranks) > _MOST_EXACT:
        p_value = normal_p((plus - minus) / sqrt(sum(rank * rank for rank in ranks)))
    else:
        # ways[s] counts the choices of signs whose positive ranks sum to s.
        ways = [1] + [0] * min(plus, minus)
        for rank in ranks:
            for total in range(len(ways) - 1, rank - 1, -1):
                ways[total] += ways[total - rank]
        p_value = min(1.0, 2 * sum(ways) / 2 ** len(ranks))
    return SignedRank(plus / 2, minus / 2, p_value)


@dataclass(frozen=True)
class Ranking:
    """The mean ranks of k algorithms over N graphs, with Friedman's test and what follows it."""

    ranks: tuple[float, ...]  # 1 is the highest score
    graphs: int
    p: float | None  # None for under three algorithms, under two graphs, or nothing but ties

    @property
    def significant(self) -> bool:
        """Whether Friedman's test finds a difference, without which no post-hoc test applies."""
        return self.p is not None and self.p < ALPHA

    @property
    def standard_error(self) -> float:
        """The standard error of the difference of two mean ranks: √(k (k + 1) / 6N)."""
        k = len(self.ranks)
        return sqrt(k * (k + 1) / (6 * self.graphs))

    @property
    def critical_difference(self) -> float:
        """Nemenyi's test: among all pairs, mean ranks at least this far apart differ."""
        return _range_quantile(len(self.ranks)) / sqrt(2) * self.standard_error

    def post_hoc_p(self, one: int, other: int) -> float:
        """Test two of the mean ranks against each other, with no correction."""
        return normal_p((self.ranks[one] - self.ranks[other]) / self.standard_error)

    def indistinguishable_spans(self) -> list[tuple[float, float]]:
        """Return the widest spans of mean ranks within which no two algorithms differ."""
        ranks = sorted(self.ranks)
        if not self.significant:
            return [(ranks[0], ranks[-1])]
        spans: list[tuple[float, float]] = []
        for start, low in enumerate(ranks):
            near = [rank for rank in ranks[start:] if rank - low < self.critical_difference]
            if len(near) > 1 and (not spans or near[-1] > spans[-1][1]):
                spans.append((low, near[-1]))
        return spans


def friedman(scores: Sequence[Sequence[Fraction]]) -> Ranking:
    """Rank the algorithms, which are the columns, on each graph, and test their mean ranks.

    With rank sums R, χ² = 12 (k − 1) Σ (R − N (k + 1) / 2)² / (N (k³ − k) − Σ (t³ − t)).
    """
    n, k = len(scores), len(scores[0])
    doubled_sums = [0] * k
    for row in scores:
        rank_of = doubled_ranks(-score for score in row)
        for column, score in enumerate(row):
            doubled_sums[column] += rank_of[-score]
    spread = n * (k**3 - k) - sum(tie_term(row) for row in scores)
    p_value = None
    if k >= 3 and n >= 2 and spread > 0:
        squares = sum((total - n * (k + 1)) ** 2 for total in doubled_sums)
        p_value = _chi_squared_tail(3 * (k - 1) * squares / spread, k - 1)
    return Ranking(tuple(total / (2 * n) for total in doubled_sums), n, p_value)


def _chi_squared_tail(x: float, degrees: int) -> float:
    """Return the chance that χ² with so many degrees of freedom is at least x.

    With h = x/2: Σ e^−h h^a / Γ(a + 1) for a = degrees/2 − 1, degrees/2 − 2, … ≥ 0.

    An odd number of degrees adds erfc √h.
    """
    if x == 0:
        return 1.0
    h = x / 2
    powers = (twice / 2 for twice in range(degrees - 2, -1, -2))
    tail = fsum(exp(a * log(h) - h - lgamma(a + 1)) for a in powers)
    return min(1.0, tail + erfc(sqrt(h)) if degrees % 2 else tail)


@cache
def _range_quantile(k: int) -> float:
    """Find, by bisection, the q that the range of k normal numbers exceeds with chance ALPHA.

    P(range ≤ q) = k ∫ φ(z) (Φ(z + q) − Φ(z))^(k − 1) dz, where z is the least of the numbers.
    """
    normal, step = NormalDist(), 0.1
    grid = [(i * step, normal.pdf(i * step), normal.cdf(i * step)) for i in range(-80, 81)]
    low, high = 0.0, 16.0
    while high - low > 1e-9:
        q = (low + high) / 2
        heights = (density * (normal.cdf(z + q) - below) ** (k - 1) for z, density, below in grid)
        if k * step * fsum(heights) < 1 - ALPHA:
            low = q
        else:
            high = q
    return low
