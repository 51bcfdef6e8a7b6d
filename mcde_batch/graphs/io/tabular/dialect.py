"""The dialect of a text table: its separator, comments and quoting.

Edge lists, adjacency matrices and adjacency lists share it. `csv.Sniffer` knows nothing of titles
or comments and takes decimal commas for separators.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from mcde_batch.errors import InputError
from mcde_batch.graphs.io.content import Content, TextLine, check_line_length, number
from mcde_batch.graphs.io.options import WHITE_SPACE
from mcde_batch.graphs.io.tabular.cells import SPREADSHEET_ERROR, end_columns, names_vertices

SAMPLE_ROWS = 200

_SAMPLE_BYTES = 1 << 20
_TAIL_BYTES = 1500
_MAX_ROW_BYTES = 4 << 20
_UNQUOTED = "\x1f"  # separates fields once their quotes are gone
_MARKER = rf"(?!{SPREADSHEET_ERROR.pattern})#|%|//|```"
_SEPARATOR_LINE = re.compile(r'\s*"?sep=(.)"?[\s,;]*', re.IGNORECASE)
_WORD = re.compile(r"""(?:"((?:\\.|[^"\\])*+)"|'([^']*+)')(?!\S)|(\S+)""")
_ATTRIBUTES = r"""[ \t,;|]\{(?:\}[ \t]*$|['"][^'"\n]*+['"]:[^\n]*)"""  # as NetworkX writes them
_REMARK = r'[ \t](?:#|%|//)(?:[ \t][^\n"]{0,999}+)?$'  # a quote shows that it is inside a name
_ODD_QUOTES = re.compile(rb'(?m)^(?![ \t]*[#%])[^"\n]*+(?:"[^"\n]*+"[^"\n]*+)*+"[^"\n]*+$')
_TWO_NUMBERS = re.compile(r"\s*[0-9]+[ \t]+[0-9]+([ \t]|$)")
_TAG_AS_SECOND_END = re.compile(rb"(?m)^[ \t]*(?:[^\s#]|#\w)\S*[ \t]+#\w")
_ALIGNED = re.compile(r"\t|[0-9]+\t\t")
_DECIMAL_WEIGHT = re.compile(r"[^\s,]+ +[^\s,]+ +-?\d+(,\d+)?\s*")
_BRACKETED = re.compile(r"\s*[\[(]+[-+0-9.eE\s,]*[\])]+[,;]?\s*")


class SplitLine(NamedTuple):
    """One line of a table, split into cells."""

    line: TextLine
    cells: list[str]  # trimmed, and without the empty ones at the end
    width: int  # with them

    @property
    def is_numeric(self) -> bool:
        """Whether it starts with two numbers, or is one."""
        return are_numbers(self.cells[:2])


@dataclass
class TextTable:
    """A text whose separator and comments are known, so that it can be split into rows."""

    content: Content
    separator: str  # empty for white space
    start: int
    comment: str  # a pattern for the start of a comment line
    noise: str  # a pattern for what is dropped from any line
    numeric: bool  # whether most rows start with two numbers

    @cached_property
    def sample(self) -> list[SplitLine]:
        """The first rows, from which the layout is inferred."""
        rows: list[SplitLine] = []
        for row in islice(self.rows(), SAMPLE_ROWS):
            rows.append(row)
            if len(rows) > 5 and row.line.end - rows[0].line.start > _SAMPLE_BYTES:
                break
        return rows

    def rows(self, start: int = 0, above: TextLine | None = None) -> Iterator[SplitLine]:
        comment, noise = re.compile(rf"[ \t]*(?:{self.comment})"), re.compile(self.noise)
        for line in self.content.lines(max(start, self.start), above=above):
            if not comment.match(line.text):
                check_line_length(len(line.text), line.number, _MAX_ROW_BYTES)
                cells = split(noise.sub("", line.text), self.separator)
                width = len(cells)
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    yield SplitLine(line, cells, width)

    def spread(self, first_rows: list[SplitLine]) -> list[SplitLine]:
        """Add rows from all over the file, since the first may all belong to one vertex."""
        rows, text = list(first_rows), self.content.text
        for place in range(0, len(text), len(text) // 8 + 1):
            start = max(text.rfind(b"\n", 0, place) + 1, rows[-1].line.end)
            rows += islice(self.rows(start, rows[-1].line), SAMPLE_ROWS // 8)
        return rows

    def last_rows(self, after: SplitLine) -> list[SplitLine]:
        """Return the rows at the file's end, unless some are the later lines of a quoted cell."""
        text = self.content.text
        start = text.find(b"\n", max(len(text) - _TAIL_BYTES, 0)) + 1 or len(text)
        start = max(start, after.line.end)
        return [] if _ODD_QUOTES.search(text, start) else list(self.rows(start, after.line))

    def holds(
        self, cells: list[str], start: int, end: int | None = None, numbers: bool = False
    ) -> bool:
        """Whether one of these words is a field between two offsets, as a vertex would be."""
        text = self.content.text
        inside = rb"""[^\s"'""" + re.escape(self.separator).encode() + b"]"
        for cell in cells[:20]:
            if cell and (numbers or number(cell) is None):
                word = re.escape(cell[:200].encode(errors="surrogateescape"))
                field = b"%s(?<!%s%s)(?!%s)" % (word, inside, word, inside)
                if self.separator:  # then `York` is not found in `New York` or `"York, UK"`
                    field += rb'(?<!\w %s)(?! \w)(?:(?<!"%s)|(?="))' % (word, word)
                if re.compile(field).search(text, start, len(text) if end is None else end):
                    return True
        return False

    def plain(self, first: TextLine) -> tuple[bytes, str]:
        """Return the text from this line on without comments or quotes, and its separator.

        Lines keep their places.
        """
        text, separator = self.content.text[first.start :], self.separator
        if self.content.options.comments or has_any(text, b"#", b"%", b"/", b"`"):
            text = re.sub(rf"(?m)^[ \t]*(?:{self.comment}).*".encode(), b"", text)
        if has_any(text, b"#", b"%", b"/", b"{", b"(", b"["):
            text = re.sub(f"(?m){self.noise}".encode(), b"", text)
        if separator == "\t" and self.numeric and b" " in text:
            text = re.sub(rb"(?m)^([0-9]+) +(?=[0-9])", rb"\1\t", text)  # a row added by hand
        if not separator and (b'"' in text or b"'" in text):
            lines = io.StringIO(text.decode(errors="surrogateescape"))
            return _join_unquoted_rows(split(line, "") for line in lines), _UNQUOTED
        if b'"' not in text:
            return text, separator
        if _only_wrapped(text, separator):
            return text.translate(None, b'"'), separator
        return _join_unquoted_rows(_parse_quoted_rows(text, separator, first.number)), _UNQUOTED


def sniff(content: Content) -> TextTable:
    """Work out whatever the user has not said of the separator and the comments."""
    if content.table is None:
        content.table = _detect_dialect(content)
    return content.table


def _detect_dialect(content: Content) -> TextTable:
    delimiter, marks = content.options.delimiter, content.options.comments
    first = next(content.lines(), TextLine(0, "", 0, 0))
    declared = _SEPARATOR_LINE.fullmatch(first.text)
    start = first.end if declared else 0
    skipped = "#%/`" if marks is None else marks
    texts = [line.text for line in islice(content.lines(start, skipped), SAMPLE_ROWS)]
    only_tags = not texts
    if only_tags:
        lines = islice(content.lines(start), SAMPLE_ROWS)
        texts = [line.text for line in lines if re.match(r"\s*(#\w|/[^/])", line.text)]
    noise = _ATTRIBUTES
    if texts and all(map(_BRACKETED.fullmatch, texts)):
        noise = r"[\[(]|[\])][,;]?"
    texts = [re.sub(noise, "", text[:2000]) for text in texts]
    if delimiter:
        separator = delimiter.strip(WHITE_SPACE)
    elif declared and declared[1] in ",;|:\t ":
        separator = declared[1].strip(" ")
    else:
        separator = _detect_separator(list(map(_bare, texts)))
    numeric = mostly(are_numbers(split(text, separator)[:2]) for text in texts)
    comment = _MARKER
    if marks is not None:
        comment = f"[{re.escape(marks)}]" if marks else "(?!)"
        noise += rf"|[ \t]{comment}[ \t][^\n\"]*$" if not separator else ""
    elif numeric:
        noise += rf"|[ \t](?:{_MARKER})[^\n]*$" + ("" if separator else r"|;[ \t]*$")
    elif separator:
        # A name may start with #. A comment has a space after it, or no separator.
        comment = rf"(?![#%]\w[^\n{re.escape(separator)}]*{re.escape(separator)})(?:{_MARKER})"
    else:
        noise += f"|{_REMARK}"
        if only_tags or (b"#" in content.text and _TAG_AS_SECOND_END.search(content.text)):
            comment = rf"(?!#[^\s#]\S*[ \t]+\S)(?:{_MARKER})"
    return TextTable(content, separator, start, comment, noise, numeric)


def split(text: str, separator: str) -> list[str]:
    """Split one line into trimmed cells."""
    if not separator:
        if '"' in text or "'" in text:
            return ["".join(groups).strip() for groups in _WORD.findall(text)]
        return text.split()
    cells = text.split(separator)
    if '"' in text:
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"a quoted field cannot be read: {error}") from None
    return list(map(str.strip, cells))


def has_any(text: bytes, *marks: bytes) -> bool:
    """Looking for plain bytes is far quicker than running a pattern over a large file."""
    return any(mark in text for mark in marks)


def mostly(flags: Iterable[object]) -> bool:
    counts = Counter(map(bool, flags))
    return counts[True] > 0 and counts[True] >= counts[False]


def are_numbers(cells: list[str]) -> bool:
    return bool(cells) and None not in map(number, cells)


def column(rows: list[SplitLine], index: int) -> list[str]:
    """Return one cell of each row, which is empty where the row is too short."""
    return [row.cells[index] if index < len(row.cells) else "" for row in rows]


def lengths(rows: list[SplitLine]) -> list[int]:
    """Count each row's cells, up to the last that is filled."""
    return [len(row.cells) for row in rows]


def widths(rows: list[SplitLine]) -> list[int]:
    """Count each row's cells, with the empty ones at its end."""
    return [row.width for row in rows]


def usual_width(rows: list[SplitLine]) -> int:
    """Return the commonest number of cells; a tie goes to the later rows, below any title."""
    return Counter(lengths(rows)[::-1]).most_common(1)[0][0] if rows else 0


def _bare(text: str) -> str:
    """Hide quoted text and a remark after an edge, whose commas separate nothing."""
    return re.sub(r"^(\s*\S+\s+\S+)\s+#\s.*", r"\1", re.sub(r'"[^"]*"', "_", text))


def _detect_separator(texts: list[str]) -> str:
    text = "\n".join(texts)
    # Only in a regular table of tabs can a cell be empty. A title above it has no tabs.
    tabs = {row.count("\t") for row in texts}
    is_titled = max(tabs, default=0) > 2 and not end_columns(texts[0].split())
    tops = [row.split("\t") for row in texts[1:4]]
    is_titled = is_titled or any(end_columns(top) or names_vertices(top[:2]) for top in tops)
    is_regular = len(tabs - {0}) == 1 and (0 not in tabs or is_titled)
    if mostly(map(_TWO_NUMBERS.match, texts)):  # which any mix of spaces and tabs may line up
        is_loose = re.search(r"(?m)^ *[0-9]+ +[0-9]|^ +[0-9]", text)
        is_aligned = all(map(_ALIGNED.match, filter(_TWO_NUMBERS.match, texts)))
        return "\t" if is_regular and not (is_loose or is_aligned) else ""
    bare = [row.strip().rstrip(";") for row in texts]
    shares = {char: sum(char in row for row in bare) / max(len(bare), 1) for char in "\t;|,"}
    if max(shares.values()) < 0.5:
        return next((char for char in ";," if mostly(row.count(char) > 1 for row in texts)), "")
    if max(shares["\t"], shares[";"]) >= 0.5 and not re.search(r",[^ ]", text):
        shares[","] *= 0.6  # as in `Lee, Ann`
    # In a tie the rarer character wins: names and numbers often hold commas.
    best = max(shares, key=shares.__getitem__)
    if best == "\t":
        return best if is_regular or " " in "".join(bare) else ""
    # The mark may be a part of names such as `TP53|7157`, which come again, or a decimal comma.
    firsts = set(re.findall(r"(?m)^(\S+) +\S", text))
    lasts = set(re.findall(r"(?m)\S +(\S+)$", text))
    is_in_names = firsts & lasts and all(best in word[1:-1] for word in firsts | lasts)
    is_decimal = best == "," and all(map(_DECIMAL_WEIGHT.fullmatch, texts))
    return "" if is_in_names or is_decimal else best


def _only_wrapped(text: bytes, separator: str) -> bool:
    """Whether quotes only wrap whole fields that would be the same without them."""
    start = 0
    while start < len(text):
        end = text.find(b"\n", start + _SAMPLE_BYTES) + 1 or len(text)
        data = np.frombuffer(b"\n" + text[start:end] + b"\n", np.uint8)
        quotes, breaks = data == ord('"'), (data == ord(separator)) | (data == ord("\n"))
        marks = np.flatnonzero(quotes | breaks)
        found = np.flatnonzero(quotes[marks])
        opening, closing = found[::2], found[1::2]
        are_pairs = np.array_equal(opening + 1, closing)
        if not (are_pairs and (breaks[marks[opening] - 1] & breaks[marks[closing] + 1]).all()):
            return False
        start = end
    return True


def _parse_quoted_rows(text: bytes, separator: str, first_line: int) -> Iterator[list[str]]:
    trimmed = re.sub(rf'" +(?=[\n{re.escape(separator)}]|\Z)'.encode(), b'"', text)
    lines = io.TextIOWrapper(io.BytesIO(trimmed), "utf-8", "surrogateescape")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    done = 0
    try:
        for record in reader:
            if reader.line_num == done + 1:
                yield record
            else:
                yield [cell.replace("\n", " ") for cell in record]
                yield from [[]] * (reader.line_num - done - 1)
            done = reader.line_num
    except csv.Error:
        cause = "a quote is never closed, or text follows its end; is the file truncated?"
        raise InputError(cause, line=first_line + done) from None


def _join_unquoted_rows(records: Iterable[list[str]]) -> bytes:
    out = io.BytesIO()
    lines = map(_UNQUOTED.join, records)
    while batch := list(islice(lines, 10_000)):
        out.write("\n".join([*batch, ""]).encode(errors="surrogateescape"))
    return out.getvalue()
