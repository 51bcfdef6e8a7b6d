"""The regular expressions under a command's `output`: checking them, and searching with them.

They run in the `regex` library, which takes the syntax of Python's `re` and can be given a timeout.
"""

import math
import re
import time
import warnings
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from mcde_batch.solvers.contract import SetupError

if TYPE_CHECKING:
    from regex import Match

_LONGEST_PATTERN = 2000
# Searching may take so long at a stretch. Each line earns some of that back, far more than a sound
# pattern needs, so the total is in proportion to the output.
_MOST_SECONDS = 2.0
_SECONDS_A_LINE = 1e-3
_SECONDS_A_CHARACTER = 1e-6

_NUMBER = r"((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?)"
_SPELLINGS = {
    1e-9: "ns nsec nanosecond",
    1e-6: "us usec μs μsec microsecond",
    1e-3: "ms msec millisec millisecond milli",
    1e-2: "cs centisecond",
    1.0: "s sec second",
    60.0: "m min minute",
    3600.0: "h hr hour",
    86400.0: "day",
}
_UNITS = {
    w + s: unit for unit, words in _SPELLINGS.items() for w in words.split() for s in ("", "s")
}
_UNITS["ms"] = 1e-3  # and not the plural of m
_IN_GROUP = {"clique": "the vertices", "seconds": "the time", "steps": "the count"}


class OutputKeys(BaseModel):
    """How to read what a program prints. Each pattern is searched in each line."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    clique: str | None = Field(
        default=None, description="a regular expression whose group holds the vertices"
    )
    lines: Literal["last", "all"] = Field(
        default="last", description="last, or all if the matching lines are one answer together"
    )
    proved: str | None = Field(
        default=None, description="a regular expression that matches the claim of a proof"
    )
    seconds: str | None = Field(
        default=None, description="a regular expression whose group holds the time to the answer"
    )
    steps: str | None = Field(
        default=None, description="a regular expression whose group holds the count of work"
    )

    @field_validator("clique", "proved", "seconds", "steps")
    @classmethod
    def _check_pattern(cls, pattern: str | None, field: ValidationInfo) -> str | None:
        if pattern is None:
            return None
        groups, content = _count_groups(pattern), _IN_GROUP.get(field.field_name or "")
        if content and groups != 1:
            found = (
                f"it has {groups} groups; write the others as (?:…)" if groups else "it has none"
            )
            raise ValueError(f"it needs one group in ( ) round {content}, and {found}")
        return pattern

    @property
    def patterns(self) -> dict[str, str]:
        """The patterns that are set, by their keys."""
        return {key: text for key, text in self if text is not None and key != "lines"}


def _count_groups(pattern: str) -> int:
    """Return the number of a pattern's groups. Raise ValueError if it is no usable pattern."""
    if not 0 < len(pattern) <= _LONGEST_PATTERN:
        raise ValueError(f"a pattern has from 1 to {_LONGEST_PATTERN:,} characters")
    if "\n" in pattern or r"\n" in re.findall(r"\\.", re.sub(r"\[\^[^]]*\]", "", pattern)):
        raise ValueError("a pattern is searched in one line at a time, so it has no line break")
    if "\b" in pattern:
        raise ValueError(r"put it in single quotes, since YAML reads \b in double quotes itself")
    if any(int(count) > 10_000 for count in re.findall(r"\{(\d+)[,}]", pattern)):
        raise ValueError("a count in { } is at most 10,000")
    if re.search(r"\{[0-9<=]*[deis]", re.sub(r"\\.|\[[^]]*\]", "", pattern)):
        raise ValueError("for a brace itself, write \\{")  # or `regex` would match it loosely
    import regex

    try:
        with warnings.catch_warnings(action="ignore"):  # of sets that may change their meaning
            re.compile(pattern)
        return regex.compile(pattern).groups
    except (re.error, regex.error, RecursionError, OverflowError) as error:
        raise ValueError(f"it is no regular expression: {error}") from None


class Searcher:
    """Searches the lines of one run's output, in bounded time."""

    def __init__(self, keys: OutputKeys) -> None:
        self._compiled = {}
        if keys.patterns:
            import regex

            self._compiled = {key: regex.compile(text) for key, text in keys.patterns.items()}
        self._seconds_left = _MOST_SECONDS

    def search(self, line: str) -> dict[str, "Match[str]"]:
        """Return each pattern's match in the line. Raise SetupError if that takes too long."""
        earned = _SECONDS_A_LINE + _SECONDS_A_CHARACTER * len(line)
        self._seconds_left = min(_MOST_SECONDS, self._seconds_left + earned)
        found = {}
        for key, pattern in self._compiled.items():
            start = time.thread_time()
            try:
                if match := pattern.search(line, timeout=_MOST_SECONDS):
                    found[key] = match
                self._seconds_left -= time.thread_time() - start
            except (TimeoutError, MemoryError):
                self._seconds_left = -math.inf
            if self._seconds_left < 0:
                cause = f"output.{key} takes too long on a line of {len(line):,} characters"
                raise SetupError(f"{cause}; avoid a repeat inside a repeat, as in (\\d+ ?)+")
        return found


def seconds_in(match: "Match[str]") -> float | None:
    """Return the time that starts in a match's group, or None unless it is plain what that is.

    The number's exponent and its unit may lie past the group's end, as in `1.2e-05` and `519ms`.
    """
    number, rest, rest_in_group = _split_at_number(match)
    if number is None or re.match(r"[.:]\d|[mh]\d" if "." in number else r"[.,:]\d|[mh]\d", rest):
        return None  # such as 0,52 or 1:02.5 or 0m1.5s
    if rest_in_group.casefold() not in ("", *_UNITS) or (unit := _unit_at_start(rest)) is None:
        return None
    seconds = float(number) * unit
    return seconds if seconds < 1e12 else None


def _unit_at_start(text: str) -> float | None:
    """Return the seconds in the unit that follows a number: 1 if none does, None if one may."""
    found = re.match(r"(\s*)(?:[(\[](\w+)[)\]]|([^\W\d_]+)\b)(.*)", text.casefold())
    if found is None or (unit := _UNITS.get(found[2] or found[3])) is None:
        return 1
    is_apart, after = bool(found[1] and found[3]), found[4]
    if (second_part := re.match(r"\s*[\d.]+ ?([^\W\d_]+)", after)) and second_part[1] in _UNITS:
        return None  # as in 1 s 500 ms
    if is_apart and re.match(r"\s*=", after):
        return 1  # it names the next figure, as in ns=87
    may_be_a_name = re.match(r":?\s*\d|\(" if unit < 1 else r":|\s*\w|\(", after)
    return None if is_apart and unit != 1 and may_be_a_name else unit


def count_in(match: "Match[str]") -> int | None:
    """Return the count that starts in a match's group, such as 56613 or 5.6e4, or else None."""
    number, rest, rest_in_group = _split_at_number(match)
    if number is None or len(number) > 100:
        return None
    if re.fullmatch(r"[0-9]{1,3}([,_'][0-9]{3}){1,30}", match[1].strip(" \t.,;:")):
        return int(re.sub("[^0-9]", "", match[1]))
    is_cut_off = rest_in_group or re.match(
        r"[,_'][0-9]{3}\b|\.\d|\s?[kKMG]\b(?!\s*[=:\d])|\s(thousand|[mb]illion)", rest
    )
    if is_cut_off or re.fullmatch(r"[0-9]{1,3}\.000", number):
        return None
    count = Fraction(number)
    return int(count) if count.denominator == 1 and count < 10**100 else None


def _split_at_number(match: "Match[str]") -> tuple[str | None, str, str]:
    """Return a group's first number, the line after that, and the group after it.

    There is no number if the group has only the tail of one.
    """
    group, line = match[1] or "", match.string
    start = match.end(1) - len(group.lstrip())
    found = re.match(_NUMBER, line[start:]) if group.strip() else None
    # A comma that the pattern itself matched, right before the group, shows a line of CSV.
    is_field = start > match.start() and line[start - 1] == ","
    before = "" if is_field else line[max(0, start - 40) : start]
    if found is None or re.search(r"(?<![^\W\d])\d+([.,:mh]|[eE][-+]?)?$", before):
        return None, "", ""
    end = start + found.end()
    ends_field = is_field and end == match.end(1) < match.end() and line[end] == ","
    return found[1], "" if ends_field else line[end:], line[end : match.end(1)].strip(" \t.,;:()[]")
