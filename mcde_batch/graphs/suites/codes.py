"""The conflicts between binary words behind Sloane's code graphs (OEIS A265032).

A channel may damage a word. Two words conflict if they can arrive as the same word, so a code that
corrects the damage is a set of words with no conflict among them.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.int64]


def _one_deletion(words: Words, bits: int) -> list[Words]:
    """Return the words with bit i taken out, for each i. The bits above it move down by one."""
    return [(words >> (i + 1) << i) | (words & ((1 << i) - 1)) for i in range(bits)]


def _two_deletions(words: Words, bits: int) -> list[Words]:
    return [twice for once in _one_deletion(words, bits) for twice in _one_deletion(once, bits - 1)]


def _swapped(words: Words, i: int, j: int) -> Words:
    """Exchange bits i and j, which is to flip both where they differ."""
    differ = ((words >> i) ^ (words >> j)) & 1
    return words ^ (differ << i) ^ (differ << j)


def _one_swap(words: Words, bits: int) -> list[Words]:
    """Return the words as they are, and with each two neighbouring bits exchanged."""
    return [words, *(_swapped(words, i, i + 1) for i in range(bits - 1))]


def _one_swap_in_a_ring(words: Words, bits: int) -> list[Words]:
    """As `_one_swap`, but the first and the last bit are neighbours too."""
    return [*_one_swap(words, bits), _swapped(words, 0, bits - 1)]


def _one_bit_cleared(words: Words, bits: int) -> list[Words]:
    """Return the words as they are, and with each bit in turn set to 0."""
    return [words, *(words & ~(1 << i) for i in range(bits))]


# For each way that a channel can deliver a word, what every word then arrives as.
CHANNELS: dict[str, Callable[[Words, int], list[Words]]] = {
    "1dc": _one_deletion,
    "2dc": _two_deletions,
    "1tc": _one_swap,
    "1et": _one_swap_in_a_ring,
    "1zc": _one_bit_cleared,
}


def conflicts(channel: str, bits: int) -> NDArray[np.bool_]:
    """Return the matrix that is true at (u, v) if the words u and v can arrive as one word.

    >>> conflicts("1tc", 2).astype(int).tolist()  # only 01 and 10 can be confused
    [[1, 0, 0, 0], [0, 1, 1, 0], [0, 1, 1, 0], [0, 0, 0, 1]]
    """
    words = np.arange(2**bits, dtype=np.int64)
    can_come_from = np.zeros((len(words), len(words)), bool)
    for arrived in CHANNELS[channel](words, bits):
        can_come_from[arrived, words] = True
    in_conflict = np.zeros_like(can_come_from)
    for row in can_come_from:
        senders = np.flatnonzero(row)
        in_conflict[np.ix_(senders, senders)] = True
    return in_conflict
