"""The content of one graph file, as bytes and as lines."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

from mcde_batch.errors import InputError
from mcde_batch.graphs.io.decode import decode, encoding_of
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.weights.choice import Weighting

MAX_LINE_BYTES = 64 << 20
EDGE_LIST_SUFFIXES = "edgelist edges edge el ncol"

_FILLED = re.compile(rb"[^\s][^\n]*")
# Bytes that Windows-1252 leaves undefined keep their Latin-1 meaning, so names stay distinct.
_WINDOWS = {byte: bytes([byte]).decode("cp1252", "ignore") or byte for byte in range(128, 160)}
_LEGACY_NOTE = "names that are not UTF-8 were read as Windows-1252; save as UTF-8 if they look off"


class TextLine(NamedTuple):
    """One line of the file, with its number from 1."""

    number: int
    text: str
    start: int  # offsets in `Content.text`
    end: int


@dataclass
class Content:
    """What a reader is given. Notes added here go on every graph of the file."""

    data: bytes
    suffix: str = ""
    notes: list[str] = field(default_factory=list)
    options: ReadOptions = field(default_factory=ReadOptions)
    format_given: bool = False  # by the user, and not only for the trial of one reading
    weighting: Weighting | None = None  # a reader attends to it if the weights are the file's own
    pick: int | None = None  # from 1: the only graph whose weights are needed
    kept: dict[Any, Any] = field(default_factory=dict)  # costly results, shared by all readings
    table: Any = field(default=None, init=False)  # what `sniff` found
    _tops: dict[str, int] = field(default_factory=dict, init=False)

    @cached_property
    def text(self) -> bytes:
        """The content with LF line ends, and UTF-8 if it was any Unicode encoding.

        It stays bytes so that numbers parse fast, and a comment in any code page does no harm.
        """
        text = self.data
        if encoding_of(text).startswith(("utf-16", "utf-32")):
            text = decode(text, "").encode()
        if b"\0" in text:
            raise InputError("the file is neither text nor DIMACS binary, or it is damaged")
        if not text.isascii():
            # Joined files have byte-order marks inside; pasted ones have no-break spaces.
            text = text.replace(b"\xef\xbb\xbf", b"").replace(b"\xc2\xa0", b" ")
        if b"\r" in text:
            text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if self.options.skip_lines:
            text = _blanked(text, self.options.skip_lines)
        return text.removesuffix(b"\x1a")

    def rewritten(self, text: bytes) -> Self:
        """Return the same file with another text, from which no further lines are skipped."""
        other = replace(self, data=text)
        other.text = text
        return other

    def without_lines(self, numbers: list[int]) -> Self:
        return self.rewritten(_blanked(self.text, [range(n, n + 1) for n in numbers]))

    @property
    def wants_own_weights(self) -> bool:
        """Whether the user gave `weights: file`."""
        return self.weighting is not None and self.weighting.kind == "file"

    def weight_attribute(self, position: int = 1) -> str | None:
        """Return the node attribute that is to weigh the file's graph at this place, if any."""
        is_needed = self.pick in (None, position)
        return self.weighting.attribute if self.weighting and is_needed else None

    @property
    def has_edge_list_suffix(self) -> bool:
        return self.suffix[1:] in EDGE_LIST_SUFFIXES.split()

    @property
    def ends_mid_line(self) -> bool:
        return not self.text.endswith(b"\n")

    @property
    def last_line(self) -> int:
        return self.text.count(b"\n") + self.ends_mid_line

    def lines(
        self, start: int = 0, comments: str = "", above: TextLine | None = None
    ) -> Iterator[TextLine]:
        """Yield the lines that are not blank and start with none of the `comments` characters.

        Bytes that are not UTF-8 are escaped, and `name` restores them. Lines are counted
        from one `above` the start, if one is known.
        """
        number, counted = (above.number, above.start) if above else (1, 0)
        for match in _FILLED.finditer(self.text, max(start, self._top(comments))):
            if chr(self.text[match.start()]) in comments:
                continue
            begin = self.text.rfind(b"\n", 0, match.start()) + 1
            number += self.text.count(b"\n", counted, begin)
            counted = begin
            check_line_length(match.end() - begin, number)
            text = self.text[begin : match.end()].decode(errors="surrogateescape")
            if not text.isspace():
                yield TextLine(number, text, begin, match.end() + 1)

    def _top(self, comments: str) -> int:
        """Find where the content starts. Each format asks, and the way there can be long."""
        if comments not in self._tops:
            comment = rf"(?:[{re.escape(comments)}][^\n]*+\s*+)*+" if comments else ""
            start = self._top("") if comments else 0
            found = re.compile(rf"\s*+{comment}".encode()).match(self.text, start)
            self._tops[comments] = found.end() if found else 0
        return self._tops[comments]

    def name(self, raw: bytes | str) -> str:
        """Decode a name. A wrong code page can misspell a vertex, but never change an edge."""
        if isinstance(raw, str):
            raw = raw.encode(errors="surrogateescape")
        try:
            # An accent is one character or two, depending on the system that saved the name.
            return unicodedata.normalize("NFC", raw.decode())
        except UnicodeDecodeError:
            self.note(_LEGACY_NOTE)
            return raw.decode("latin-1").translate(_WINDOWS)

    def names(self, raws: list[bytes]) -> list[str]:
        """Decode many names, none of which holds a line end: all at once, if they are UTF-8."""
        try:
            return unicodedata.normalize("NFC", b"\n".join(raws).decode()).split("\n")
        except UnicodeDecodeError:
            return list(map(self.name, raws))

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


def _blanked(text: bytes, spans: Sequence[range]) -> bytes:
    """Empty these lines, so that the others keep their numbers."""
    lines = text.split(b"\n", max(span.stop for span in spans))
    for span in spans:
        if span.start > len(lines):
            raise InputError(f"line {span.start} is to be skipped, but the file ends before it")
        for index in range(span.start - 1, min(span.stop - 1, len(lines))):
            lines[index] = b""
    return b"\n".join(lines)


def check_line_length(length: int, number: int, limit: int = MAX_LINE_BYTES) -> None:
    if length > limit:
        raise InputError(f"the line is over the limit of {limit:,} bytes", line=number)


def excerpt(text: bytes | str) -> str:
    """Show a piece of the file in a message: short, printable and on one line."""
    if isinstance(text, bytes):
        text = text[:200].decode(errors="replace")
    text = " ".join(text[:200].split())
    shown = "".join(char if char.isprintable() else "?" for char in text[:40])
    return f'"{shown}{"…" if len(text) > 40 else ""}"'


def bare_excerpt(name: int | str) -> str:
    """Show a name as `excerpt` does, where the sentence sets it off by itself."""
    return excerpt(str(name))[1:-1]


def printable(text: str) -> str:
    """Show a whole row in a message, with its tabs as spaces."""
    shown = "".join(char if char.isprintable() else "?" for char in text[:200].expandtabs()[:90])
    return f"{shown}…" if len(text) > 90 else shown


def whole(text: str) -> int | None:
    """Return the value of a run of digits. One too long for int64 still exceeds every limit."""
    if not (text.isascii() and text.isdigit()):
        return None
    return min(int(text.lstrip("0")[:20] or "0"), 10**18)


def wholes(words: list[str]) -> list[int]:
    """Return the values if every word is a run of digits, else nothing."""
    values = [value for word in words if (value := whole(word)) is not None]
    return values if len(values) == len(words) else []


def number(text: str) -> float | None:
    """Return the value of a number, also with a decimal comma or Fortran's exponent."""
    if "_" in text:
        return None
    try:
        return float(text.replace(",", ".").replace("D", "e").replace("\u2212", "-"))
    except ValueError:
        return None
