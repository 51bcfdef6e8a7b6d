"""Averages of weights, as fractions.

A weight may take all 53 bits of a float, which then has none left for a mean's decimals.
"""

import math
import statistics
from collections.abc import Sequence
from fractions import Fraction

_ROOT_PARTS = 10**12


def exact_mean(values: Sequence[float]) -> Fraction | float:
    """Return the mean, which is a float only if it is not finite.

    >>> exact_mean([2**53 - 1, 2**53 - 2]) - (2**53 - 2)
    Fraction(1, 2)
    """
    if not all(map(math.isfinite, values)):
        return sum(values)
    return statistics.mean(map(Fraction, values))


def exact_median(values: Sequence[int]) -> Fraction:
    return Fraction(statistics.median_low(values) + statistics.median_high(values), 2)


def exact_stdev(values: Sequence[int]) -> Fraction:
    """Return the sample standard deviation of two or more values, to twelve decimals."""
    variance = statistics.variance(map(Fraction, values))
    return Fraction(math.isqrt(int(variance * _ROOT_PARTS**2)), _ROOT_PARTS)
