"""Edges and matrices as people type them, rewritten as one plain row a line.

`1-2, 2-3`, `[(1, 2), (2, 3)]` and MATLAB's `0 1; 1 0` would each pass for a table with odd names.
"""

import re
from itertools import chain, islice, pairwise

from mcde_batch.graphs.io.content import Content
from mcde_batch.graphs.io.tabular.cells import end_columns
from mcde_batch.graphs.io.tabular.dialect import SAMPLE_ROWS, mostly

_Rows = list[list[str]]

_MAX_BYTES = 4 << 20  # this is Python, line by line; a larger file is left to the table readers
_WORD = r"[\w.]++"
_VALUE = r"-?[\w.+]++(?:(?<=[0-9][eE])-[0-9]++)?"
_NUMBER = r"-?[0-9.][-+0-9.eE]*+"
_ARROW = r" *+(?:<->|-->|--|->|=>|→|↔) *+"
_DASH = r" *+[-–—] *+"
_TUPLE = rf"[\[({{] *+{_NUMBER}(?:[ ,]++{_NUMBER})++ *+[\])}}]"
_TUPLE_NAME = r"\((?:[^()\n,]|\([^()\n]*+\))++,(?:[^()\n]|\([^()\n]*+\))*+\)"
_SHORT = re.compile(rf"{_NUMBER}|[^\W\d][0-9]*")
_ASSIGNED = r"(?:\w+ *= *)?"


def plain_rows(content: Content, format: str | None) -> tuple[Content, bool]:
    """Rewrite the text if it needs it, and say whether every row is then sure to be an edge."""
    sample = _lines(content, SAMPLE_ROWS)
    is_list = format == "adjlist" or content.suffix == ".adjlist"
    if _names_are_tuples(sample, is_list):
        return content.rewritten(re.sub(_TUPLE_NAME.encode(), rb'"\g<0>"', content.text)), False
    is_told = content.options.delimiter or content.options.comments is not None
    if is_told or format in ("adjlist", "sif") or (is_list and format is None):
        return content, False
    is_small = sample and len(content.text) <= _MAX_BYTES
    for notation in (_rows_from_tuples, _rows_from_links, _rows_from_groups):
        # The sample spares an ordinary file a pass over all its lines.
        if is_small and notation(sample) and (rows := notation(_lines(content))):
            top = content.text[: next(content.lines(comments="#%")).start]
            text = "\n".join([*map(" ".join, rows), ""]).encode(errors="surrogateescape")
            return content.rewritten(top + text), _are_edges(rows)
    for mark in ";,":
        if _ends_rows(sample, mark):
            data = re.sub(rf"{mark}[ \t]*(?:\n|\Z)".encode(), b"\n", content.text)
            return content.rewritten(data), False
    return content, False


def _names_are_tuples(lines: list[str], is_list: bool) -> bool:
    """Whether `(0, 1)` names a vertex, as in NetworkX's grids, and is not an edge.

    A name comes again, while an edge is typed once.
    """
    if not lines or not all(re.match(_TUPLE_NAME, line) and '"' not in line for line in lines):
        return False
    rows = [re.findall(_TUPLE_NAME, line.partition("{")[0]) for line in lines]
    widths, names = set(map(len, rows)), list(chain(*rows))
    if widths == {2}:
        return is_list or len(set(names)) < len(names) or lines[0].endswith("}")
    owners = {row[0] for row in rows}
    listed = [name in owners for row in rows for name in row[1:]]
    return bool(listed) and (is_list or mostly(listed) or len(set(names)) < 0.7 * len(names))


def _are_edges(rows: _Rows) -> bool:
    """Pairs have no size line, but they may be a 2 × 2 matrix or follow `source-target`."""
    is_matrix = len(rows) == 2 and {*chain(*rows)} <= {"0", "1"}
    has_header = end_columns(rows[0]) and len(rows[0][0]) > 1
    return set(map(len, rows)) == {2} and not (is_matrix or has_header)


def _lines(content: Content, limit: int | None = None) -> list[str]:
    lines = islice(content.lines(comments="#%"), limit)
    return [line.text[:_MAX_BYTES].partition(" # ")[0].strip().replace("\t", " ") for line in lines]


def _ends_rows(lines: list[str], mark: str) -> bool:
    """Whether this character closes rows and separates nothing."""
    text = "\n".join([*lines, ""])
    closed = text.count(f"{mark}\n")
    closes_numbers = re.search(rf"(?m)^[-0-9., ]+{mark}$", text)
    return text.count(mark) == closed > 0 and (2 * closed >= len(lines) or bool(closes_numbers))


def _unwrapped(lines: list[str]) -> list[str]:
    """Take off `A = [` and `];`, if they are the only brackets."""
    found = re.fullmatch(rf"{_ASSIGNED}[\[{{]([^\[\]{{}}]*+)[\]}}];?", "\n".join(lines))
    return list(filter(None, map(str.strip, found[1].split("\n")))) if found else lines


def _items(lines: list[str], item: str, between: str) -> _Rows:
    """Return the items of each line, or nothing if a line holds anything else."""
    whole = re.compile(rf"{item}(?:{between}{item})*+ *+[,;]?")
    if not all(map(whole.fullmatch, lines)):
        return []
    return [re.findall(item, line) for line in lines]


def _parts(items: _Rows, part: str) -> _Rows:
    """Return a row for each item of each line."""
    return [re.findall(part, item) for item in chain(*items)]


def _rows_from_tuples(lines: list[str]) -> _Rows:
    """`[(1, 2), (2, 3)]` and `[[0, 1], [1, 0]]`."""
    outer = re.fullmatch(
        rf"{_ASSIGNED}[\[({{]\s*+((?:{_TUPLE}[\s,;]*+)++)[\])}}];?", "\n".join(lines)
    )
    if outer:
        return _parts([re.findall(_TUPLE, outer[1].replace("\n", " "))], _NUMBER)
    widths = set(map(len, items := _items(lines, _TUPLE, "[ ,;]*+")))
    # Two on every line may be the ends of an edge in a grid.
    is_table = widths == {2} or (widths == {1} and lines[0][0] != "{")
    return [] if is_table else _parts(items, _NUMBER)


def _rows_from_links(lines: list[str]) -> _Rows:
    """`1-2, 2-3` and `a -- b -- c`."""
    lines = _unwrapped(lines)
    if items := _items(lines, rf"{_WORD}(?:{_ARROW}{_WORD})++", "[ ,;]++"):
        rows = [list(pair) for walk in _parts(items, _WORD) for pair in pairwise(walk)]
        # The table readers know one spaced arrow a line.
        plain = all(re.fullmatch(r"[\w.]+ +(--|->) +[\w.]+", line) for line in lines)
        return [] if plain else rows
    # In `1 -2` the dash is a sign.
    items = _items(lines, rf"{_WORD}(?! +-[0-9]){_DASH}{_WORD}", "[ ,;]++")
    rows = _parts(items, _WORD)
    return rows if 1 in map(len, items[:-1] or items) or _are_rows(items, rows) else []


def _rows_from_groups(lines: list[str]) -> _Rows:
    """`1 2; 2 3`, `1 2, 2 3` and `1,2 2,3`, with rows of any one length."""
    bare = _unwrapped(lines)
    for inside, between in ((" *+, *+", " *+; *+"), (" ++", " *+[,;] *+"), (", *+", " ++")):
        items = _items(bare, rf"{_VALUE}(?:{inside}{_VALUE})++", between)
        rows = _parts(items, _VALUE)
        if len(set(map(len, rows))) != 1:
            continue
        if bare is not lines:
            return rows
        is_square = len(items) ** 2 == len(rows) > 4 and len(rows[0]) == 2
        if "," in inside and len(items) > 1 and (is_square or _could_be_decimals(rows)):
            return []
        if len(rows) > len(items) and _are_rows(items, rows):
            return rows
    return []


def _could_be_decimals(rows: _Rows) -> bool:
    whole = mostly(not row[1].strip("0") for row in rows)
    return len(rows[0]) == 2 and (whole or any(not "".join(row).strip("0") for row in rows))


def _are_rows(items: _Rows, rows: _Rows) -> bool:
    """Whether the items are rows, rather than names such as `Ann Lee` or `Jean-Luc`."""
    short = all(map(_SHORT.fullmatch, chain(*rows)))
    if len(items) == 1:
        return short or len(rows) > 2
    return short and set(map(len, items)) != {2}
