"""Intervals and tests of counts, and the correction for making many tests."""

from collections.abc import Sequence
from math import comb, erfc, sqrt

ALPHA = 0.05
_LEAST_P = 1e-300  # that is printed; a smaller one may have underflowed to 0
_Z = 1.959963984540054  # the normal quantile for 95 %


def wilson_interval(successes: int, runs: int) -> tuple[float, float]:
    """The 95 % score interval for a success rate."""
    centre = successes + _Z * _Z / 2
    half = _Z * sqrt(successes * (runs - successes) / runs + _Z * _Z / 4)
    return max(0.0, (centre - half) / (runs + _Z * _Z)), min(
        1.0, (centre + half) / (runs + _Z * _Z)
    )


def fisher_exact_p(
    successes: int, runs: int, other: int, other_runs: int, lower: bool = False
) -> float:
    """Fisher's exact test: two-sided, or for the first rate being `lower` than the other."""
    total = successes + other
    observed = comb(runs, successes) * comb(other_runs, other)
    first = max(0, total - other_runs)
    ways, extreme = comb(runs, first) * comb(other_runs, total - first), 0
    for k in range(first, min(runs, total) + 1):
        if k <= successes if lower else ways <= observed:
            extreme += ways
        ways = ways * ((runs - k) * (total - k)) // ((k + 1) * (other_runs - total + k + 1))
    return extreme / comb(runs + other_runs, total)


def holm_adjusted(p_values: Sequence[float]) -> list[float]:
    """Adjust p-values by Holm's method, so that the chance of any false alarm is within alpha."""
    adjusted, running = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        running = adjusted[index] = min(1.0, max(running, (len(p_values) - rank) * p_values[index]))
    return adjusted


def sign_test(larger: int, smaller: int) -> float:
    """The exact two-sided test of paired runs: p = 2 P(X ≤ the lesser count), X ~ B(pairs, ½)."""
    pairs, ways, tail = larger + smaller, 1, 0
    for k in range(min(larger, smaller) + 1):
        tail += ways
        ways = ways * (pairs - k) // (k + 1)
    return min(1.0, 2 * tail / 2**pairs)


def normal_p(z: float) -> float:
    """The chance that a standard normal number is at least as far from 0 as z."""
    return erfc(abs(z) / sqrt(2))


def format_p(p_value: float) -> str:
    """Print a p-value to two significant digits."""
    p_value = max(p_value, _LEAST_P)
    # Rounded twice, so that a maths library's last bit cannot decide a committed digit.
    return f"{float(f'{p_value:.9g}'):.2g}"


def format_rate(successes: int, runs: int) -> str:
    """Print a success rate with its 95 % interval, as "0.85 (0.64–0.95)"."""
    low, high = wilson_interval(successes, runs)
    return f"{successes / runs:.2f} ({low:.2f}–{high:.2f})"
