"""Text split into rows of fields with array operations, a block at a time.

A Python loop over lines costs microseconds and a hundred bytes per edge. `numpy.loadtxt` is fast,
but takes no ragged rows, reads `007` as 7 and does not say on which line of the file it failed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from mcde_batch.errors import InputError
from mcde_batch.graphs.io.content import check_line_length, excerpt, number

Integers = NDArray[np.int64]

_BLOCK = 1 << 19  # the working arrays of a block stay in the processor's cache
_MAX_DIGITS = 18
_NEWLINE, _SPACE, _ZERO = b"\n 0"


@dataclass(frozen=True)
class RowBlock:
    """Some lines. Field k of row r has the index `first[r] + k`, for k below `widths[r]`."""

    block: bytes
    starts: Integers  # by field
    ends: Integers
    first: Integers  # by row
    widths: Integers
    lines: Integers

    def __len__(self) -> int:
        return len(self.first)

    def where(self, keep: NDArray[np.bool_]) -> Self:
        first, widths, lines = self.first[keep], self.widths[keep], self.lines[keep]
        return replace(self, first=first, widths=widths, lines=lines)

    def starting_with(self, characters: bytes) -> NDArray[np.bool_]:
        """Mark the rows that start with one of these. A blank row starts with none."""
        table = np.zeros(256, bool)
        table[list(characters)] = True
        filled = self.widths > 0
        marks = np.zeros(len(self), bool)
        marks[filled] = table[np.frombuffer(self.block, np.uint8)[self.starts[self.first[filled]]]]
        return marks

    def filled(self, comments: bytes = b"") -> Self:
        return self.where((self.widths > 0) & ~self.starting_with(comments))

    def fields(self) -> Integers:
        """Return the index of every field of these rows."""
        before = np.cumsum(self.widths) - self.widths
        return np.repeat(self.first - before, self.widths) + np.arange(self.widths.sum())

    def texts(self, fields: Integers) -> list[bytes]:
        block = self.block
        spans = zip(self.starts[fields].tolist(), self.ends[fields].tolist(), strict=True)
        return [block[start:end] for start, end in spans]

    def integers(self, fields: Integers, padded: bool = True) -> Integers:
        """Return the fields' values, and -1 for one that is not a run of digits.

        Unless `padded`, one with a leading zero is -1 too.
        """
        data = np.frombuffer(self.block, np.uint8)
        starts = self.starts[fields]
        lengths = self.ends[fields] - starts
        bad = (lengths == 0) | (lengths > _MAX_DIGITS)
        if not padded:
            bad |= (data[starts] == _ZERO) & (lengths > 1)
        values = np.zeros(len(fields), np.int64)
        for place in range(min(int(lengths.max(initial=0)), _MAX_DIGITS)):
            inside = lengths > place
            digits = data.take(starts + place, mode="clip") - np.uint8(_ZERO)
            bad |= inside & (digits > 9)
            if bad.all():
                break
            values = np.where(inside, values * 10 + digits, values)
        values[bad] = -1
        return values

    def zeros(self, fields: Integers) -> Integers:
        """Return the places, among these fields, of those that are the number 0."""
        data = np.frombuffer(self.block, np.uint8)
        starts, lasts = self.starts[fields], self.ends[fields] - 1
        # Almost every other number has a digit from 1 to 9 at its end or near its start.
        left = np.flatnonzero(~_is_nonzero_digit(data[lasts]))
        for offset in (0, 2, 3):
            left = left[~_is_nonzero_digit(data[np.minimum(starts[left] + offset, lasts[left])])]
        texts = self.texts(fields[left])
        is_zero = {text: number(text.decode("latin-1")) == 0 for text in set(texts)}
        return left[np.array([is_zero[text] for text in texts], bool)]

    def vertices(self, column: int | Integers) -> Integers:
        """Return a column that must hold vertex numbers."""
        values = self.integers(self.first + column)
        self.refuse(values < 0, "a vertex must be a whole number of at most 18 digits")
        return values

    def numbers(self, column: int) -> NDArray[np.float64]:
        """Return a column that must hold numbers."""
        values = self.values(self.first + column)
        self.refuse(np.isnan(values), "the value is not a number; is the file truncated?")
        return values

    def values(self, fields: Integers) -> NDArray[np.float64]:
        """Return the fields as numbers, and NaN for one that is none."""
        values = self.integers(fields).astype(np.float64)
        others = values < 0
        texts = self.texts(fields[others])
        try:
            values[others] = list(map(float, texts))
        except ValueError:
            values[others] = np.array([number(text.decode("latin-1")) for text in texts], float)
        return values

    def refuse(self, bad: NDArray[np.bool_], cause: str) -> None:
        """Raise for the first marked row, if there is one."""
        if bad.any():
            row = int(bad.argmax())
            fields = self.first[row] + np.arange(min(self.widths[row], 20))
            found = excerpt(b" ".join(self.texts(fields)))
            raise InputError(f"found {found}: {cause}", line=int(self.lines[row]))


def split_rows(
    text: bytes, start: int = 0, line: int = 1, separator: str = ""
) -> Iterator[RowBlock]:
    """Split `text[start:]`, whose first line has this number, at a separator or at white space."""
    while start < len(text):
        end = text.find(b"\n", start + _BLOCK) + 1 or len(text)
        check_line_length(end - start - _BLOCK, line + text.count(b"\n", start, start + _BLOCK))
        block = text[start:end] if text[end - 1] == _NEWLINE else text[start:end] + b"\n"
        data = np.frombuffer(block, np.uint8)
        starts, ends, first, widths = (
            _split_at_separator(data, separator) if separator else _split_at_white_space(data)
        )
        yield RowBlock(block, starts, ends, first, widths, np.arange(line, line + len(first)))
        start, line = end, line + len(first)


def joined(parts: list[Integers]) -> Integers:
    """Concatenate the parts and release them."""
    result = np.concatenate(parts) if parts else np.zeros(0, np.int64)
    parts.clear()
    return result


def _is_nonzero_digit(characters: NDArray[np.uint8]) -> NDArray[np.bool_]:
    return (characters > _ZERO) & (characters <= _ZERO + 9)


def _split_at_white_space(data: NDArray[np.uint8]) -> tuple[Integers, Integers, Integers, Integers]:
    changes = np.flatnonzero(np.diff(data > _SPACE, prepend=False))
    starts, ends = changes[::2].copy(), changes[1::2].copy()
    after = np.searchsorted(starts, np.flatnonzero(data == _NEWLINE))
    widths = np.diff(after, prepend=0)
    return starts, ends, after - widths, widths


def _split_at_separator(
    data: NDArray[np.uint8], separator: str
) -> tuple[Integers, Integers, Integers, Integers]:
    breaks = (data == ord(separator)) | (data == _NEWLINE)
    ends = np.flatnonzero(breaks)
    starts = np.concatenate([[0], ends[:-1] + 1])
    first = np.concatenate([[0], np.flatnonzero(data[ends] == _NEWLINE)[:-1] + 1])
    padding = (data <= _SPACE) & ~breaks
    if padding[starts].any() or padding[ends - 1].any():
        solid = np.flatnonzero(~padding)
        left, right = np.searchsorted(solid, starts), np.searchsorted(solid, ends)
        starts = solid[left]
        ends = np.where(right > left, solid[right - 1] + 1, starts)
    # Empty fields at the end of a row do not count: spreadsheets pad rows with them.
    reach = np.where(ends > starts, np.arange(1, len(ends) + 1), 0)
    return starts, ends, first, np.maximum(np.maximum.reduceat(reach, first) - first, 0)
