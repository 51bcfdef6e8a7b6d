"""What a user can say about a graph file, so that nothing has to be guessed."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from enum import Flag, auto
from numbers import Integral
from typing import Any, Self

from mcde_batch.errors import InputError

WHITE_SPACE = " "  # as a delimiter: any run of spaces and tabs

_DELIMITER_NAMES = {
    "tab": "\t",
    "\\t": "\t",
    "space": WHITE_SPACE,
    "whitespace": WHITE_SPACE,
    "comma": ",",
    "semicolon": ";",
    "bar": "|",
    "pipe": "|",
    "colon": ":",
}


class FileKind(Flag):
    """The kinds of file, by the options that they can obey. Each format is of one kind."""

    FIXED = auto()  # a text whose format leaves nothing open, such as DIMACS
    MATRIX_MARKET = auto()
    NEIGHBOURS = auto()  # a table that has no weights, such as an adjacency list
    MATRIX = auto()
    EDGE_LIST = auto()
    WORKBOOK = auto()
    ARRAY = auto()


TEXT_TABLES = FileKind.NEIGHBOURS | FileKind.MATRIX | FileKind.EDGE_LIST
_ANY = ~FileKind(0)
_WITH_EDGE_ROWS = FileKind.EDGE_LIST | FileKind.WORKBOOK | FileKind.ARRAY


def _text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Integral):
        raise InputError(f"expected a name or a number, not {value!r}")
    return str(value)


def _items(value: Any) -> list[Any]:
    """Return the items of a list, or of a text with commas between them."""
    if isinstance(value, str):
        return value.split(",")
    return list(value) if isinstance(value, Sequence) else [value]


def _parse_ends(value: Any) -> tuple[str | int, str | int]:
    names = [_text(item).strip() for item in _items(value)]
    columns = [int(name) if re.fullmatch(r"[0-9]{1,9}", name) else name for name in names]
    if len(columns) != 2 or not all(columns) or columns[0] == columns[1]:
        raise InputError(
            "ends takes two different columns, by header or by number from 1, such as "
            f"source,target or 2,3; found {value!r}"
        )
    return columns[0], columns[1]


def _parse_delimiter(value: Any) -> str:
    text = _DELIMITER_NAMES.get(_text(value).lower(), _text(value))
    if not re.fullmatch(r"[\t -~]", text) or text.isalnum() or text == '"':
        raise InputError(
            f'delimiter takes one punctuation mark, such as ";", or tab or space; found {value!r}'
        )
    return text


def _parse_comment_marks(value: Any) -> str:
    text = _text(value)
    if text.lower() in ("none", ""):
        return ""
    if not re.fullmatch(r"[!-~]{1,3}", text):
        raise InputError(
            f'comments takes the characters that start a comment, such as "#%", or none; '
            f"found {value!r}"
        )
    return text


def _parse_line_ranges(value: Any) -> tuple[range, ...]:
    if value == "none":
        return ()
    spans = []
    for item in _items(value):
        text = f"{item.start}-{item.stop - 1}" if isinstance(item, range) else _text(item)
        found = re.fullmatch(r" *([1-9][0-9]{0,11}) *(?:- *([0-9]{1,12}) *)?", text)
        if not found or int(found[2] or found[1]) < int(found[1]):
            raise InputError(
                f"skip_lines takes line numbers from 1, such as 1-3,12, or none; found {value!r}"
            )
        spans.append(range(int(found[1]), int(found[2] or found[1]) + 1))
    return tuple(spans)


def _switch(value: Any) -> bool:
    if value not in (True, False):
        raise InputError(f"expected true or false, not {value!r}")
    return bool(value)


def _parse_threshold(value: Any) -> float:
    with suppress(ValueError):
        if math.isfinite(least := float(str(value))):  # as it prints, so True is no number
            return least
    raise InputError(f"threshold takes one finite number, such as 0.5; found {value!r}")


def _option(
    parse: Callable[[Any], Any], written_as: Any, metavar: str, help: str, applies_to: FileKind
) -> Any:
    """Declare a reading option.

    Args:
        parse: Checks what the user wrote, and returns the field's value or raises InputError.
        written_as: Its type in a job. One of `bool` makes a switch.
        metavar: What stands for the value in `--help`.
        help: What it means, for `--help`, the job's schema and the docstring of `read_graph`.
        applies_to: The kinds of file that obey it. For any other, it is refused.
    """
    facts = {"parse": parse, "written_as": written_as, "metavar": metavar, "help": help}
    default = False if written_as is bool else None
    return field(default=default, metadata=facts | {"applies_to": applies_to})


@dataclass(frozen=True)
class ReadOptions:
    """How to read one graph file. Whatever is left at its default is worked out from the file.

    A job key, a keyword of `read_graph` and, with dashes, a flag are made from each field.

    >>> options = ReadOptions.parse(ends="from, 3", delimiter="tab")
    >>> options.ends, options.delimiter
    (('from', 3), '\\t')
    """

    format: str | None = _option(
        _text, str, "NAME", "the file's format, where detection fails", applies_to=_ANY
    )
    ends: tuple[str | int, str | int] | None = _option(
        _parse_ends,
        str | list[str | int],
        "A,B",
        "the columns of an edge's two ends, by header or number from 1",
        applies_to=_WITH_EDGE_ROWS,
    )
    delimiter: str | None = _option(
        _parse_delimiter, str, "CHAR", "one separating mark, tab or space", applies_to=TEXT_TABLES
    )
    comments: str | None = _option(  # empty for none
        _parse_comment_marks,
        str,
        "CHARS",
        'the characters that start a comment line, such as "#%", or none',
        applies_to=TEXT_TABLES | FileKind.WORKBOOK,
    )
    skip_lines: tuple[range, ...] | None = _option(  # from 1; empty says that there is no footer
        _parse_line_ranges,
        int | str | list[int | str],
        "LINES",
        'lines to leave out, such as "1-3,12"',
        applies_to=~FileKind.ARRAY,
    )
    drop_zero_weights: bool = _option(
        _switch, bool, "", "leave out the edges whose weight is 0", applies_to=_WITH_EDGE_ROWS
    )
    sheet: str | None = _option(
        _text,
        str | int,
        "NAME",
        "a workbook's sheet, by name or number",
        applies_to=FileKind.WORKBOOK,
    )
    variable: str | None = _option(
        _text, str, "NAME", "the matrix in a .mat or .npz file, by name", applies_to=FileKind.ARRAY
    )
    threshold: float | None = _option(
        _parse_threshold,
        float,
        "T",
        "keep the edges whose weight is at least this",
        applies_to=_WITH_EDGE_ROWS | FileKind.MATRIX | FileKind.MATRIX_MARKET,
    )

    @classmethod
    def parse(cls, **given: Any) -> Self:
        """Check and tidy the options as a user wrote them. None stands for one not given."""
        parsers = {each.name: each.metadata["parse"] for each in fields(cls)}
        tidy: dict[str, Any] = {}
        for name, value in given.items():
            try:
                tidy |= {} if value is None else {name: parsers[name](value)}
            except InputError as error:  # parsers that several options share cannot name theirs
                cause = error.cause if name in error.cause else f"{name}: {error.cause}"
                raise InputError(cause) from None
        return cls(**tidy)

    @property
    def given(self) -> list[str]:
        """The names of the options that are not at their defaults."""
        return [each.name for each in fields(self) if getattr(self, each.name) != each.default]

    def not_applying_to(self, kinds: FileKind) -> list[str]:
        """Return the names of the given options that none of these kinds of file obeys."""
        obeyed = {each.name for each in fields(self) if each.metadata["applies_to"] & kinds}
        return [name for name in self.given if name not in obeyed]

    def for_text_tables(self) -> Self:
        """Return the options that are left once a table is out of its workbook or array."""
        names = set(self.given) - set(self.not_applying_to(TEXT_TABLES))
        return type(self)(**{name: getattr(self, name) for name in names})
