"""The best objective against evaluations, kept small enough for every run's record.

Evaluations fall into bins, each √2 times as wide as the one before, and only the last improvement
in each bin is kept. The curve is exact at the end of every bin, and has at most 7 points a decade.
"""

from collections.abc import Iterable
from math import isqrt

import numpy as np

Point = tuple[int, float]  # evaluations, and the best objective after them

BINS = 120
# For compiled code, in which the square in `bin_of` could overflow: each bin's first count.
BIN_STARTS = np.array([0, *(isqrt(2**k - 1) + 1 for k in range(BINS))], np.int64)


def bin_of(evaluations: int) -> int:
    """⌊2 log₂ evaluations⌋ + 1, in integers, so that it is the same on every machine."""
    return (evaluations * evaluations).bit_length()


def last_in_each_bin(improvements: Iterable[Point]) -> tuple[Point, ...]:
    """Keep the last of these improvements in each bin, to 9 decimals.

    >>> last_in_each_bin([(8, 0.1), (11, 0.2), (12, 0.25), (100, 1 / 3)])
    ((11, 0.2), (12, 0.25), (100, 0.333333333))
    """
    last_in_bin = {bin_of(work): (work, round(value, 9)) for work, value in improvements}
    return tuple(last_in_bin.values())
