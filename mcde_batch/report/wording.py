"""Putting numbers and names into sentences."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction


def in_words(items: Sequence[str], most: int = 8) -> str:
    """List the items as a sentence does, and only count those after the first `most`.

    >>> in_words(["a", "b", "c"]), in_words(["a", "b", "c", "d"], most=2)
    ('a, b and c', 'a, b and 2 more')
    """
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most:,} more"]
    # A label may hold a comma itself, as the chain "3, 3, 4" does.
    separator = "; " if any(", " in item for item in items) else ", "
    return " and ".join(filter(None, [separator.join(items[:-1]), items[-1]]))


def fixed_point(value: float | Fraction, decimals: int, thousands: str = "") -> str:
    """Print a number with so many decimals, and a fraction with every digit right.

    >>> fixed_point(Fraction(2**54 - 3, 2), 2, ","), fixed_point(2.5, 1)
    ('9,007,199,254,740,990.50', '2.5')
    """
    if isinstance(value, Fraction):
        return f"{Decimal(f'{round(value * 10**decimals)}e-{decimals}'):{thousands}f}"
    return f"{value:{thousands}.{decimals}f}"


def range_text(numbers: Sequence[int]) -> str:
    """Print the range of some numbers, or the one number if all are equal.

    >>> range_text([30, 30]), range_text([2000, 10])
    ('30', '10–2,000')
    """
    least, most = min(numbers), max(numbers)
    return f"{least:,}" if least == most else f"{least:,}–{most:,}"


def range_with_unit(numbers: Sequence[int], unit: str) -> str:
    """Print a range of work with its unit, whose first word is a plural.

    >>> range_with_unit([1], "evaluations"), range_with_unit([1, 5], "units of greedy")
    ('1 evaluation', '1–5 units of greedy')
    """
    noun, space, rest = unit.partition(" ")
    if set(numbers) == {1}:
        noun = noun.removesuffix("s")
    return f"{range_text(numbers)} {noun}{space}{rest}"
