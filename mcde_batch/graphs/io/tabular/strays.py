"""Rows that are not plainly edges or plainly comments: totals, footers and `#name` rows.

None of them is ever dropped, or read, without a word.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from mcde_batch.errors import counted
from mcde_batch.graphs.graph import Label
from mcde_batch.graphs.io.content import TextLine, quoted
from mcde_batch.graphs.io.doubt import Doubt, Reading, advice
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.io.tabular.cells import CellKind, end_columns, is_total, kind_of
from mcde_batch.graphs.io.tabular.dialect import SplitLine, TextTable, split

_MAX_FOOTER_ROWS = 6
_MAX_LOOKED_AT = 200  # rows of totals, or comment lines
_TAIL_BYTES = 1500
_GAP = re.compile(rb"\n[ \t,;]*\n\Z")

_Look = tuple[CellKind, CellKind, bool]


def footer_lines(table: TextTable, body: list[SplitLine], pair: tuple[int, int]) -> list[int]:
    """Return the lines of a footer that cannot be edges. Raise a `Doubt` for those that could."""
    if table.content.options.skip_lines == () or len(body) < 3:
        return []
    usual = body[: max(len(body) - _MAX_FOOTER_ROWS, (len(body) + 1) // 2)]
    looks = {_look(row, pair) for row in usual if not is_total(row.cells[0])}
    strays = {row.line.number: row for row in _totals(table, body, pair, looks)}
    for row in reversed(_last_rows(table, usual[-1].line.end)):
        if row.line.number not in strays and not _is_footer(table, row, pair, looks):
            break
        strays[row.line.number] = row
    rows = [strays[line] for line in sorted(strays)]
    if not any(all(_ends(row, pair)) for row in rows):
        return [row.line.number for row in rows]
    lines = tuple(range(line, line + 1) for line in sorted(strays))
    readings = [
        Reading(f"edges without {counted(len(rows), 'such row')}", ReadOptions(skip_lines=lines)),
        Reading("edges on every row", ReadOptions(skip_lines=())),
    ]
    cause = f"{quoted(rows[0].line.text)} looks like a total or a footer, not an edge"
    raise Doubt(cause, readings, rows[0].line.number)


def _ends(row: SplitLine, pair: tuple[int, int]) -> list[str]:
    return ["".join(row.cells[k : k + 1]) for k in pair]


def _look(row: SplitLine, pair: tuple[int, int]) -> _Look:
    """Return the kinds of the two ends, and whether they read like a phrase."""
    one, two = _ends(row, pair)
    return kind_of(one), kind_of(two), bool(re.search(r"[ :(\[]", row.cells[0] + one + two))


def _last_rows(table: TextTable, after: int) -> list[SplitLine]:
    text = table.content.text
    start = text.find(b"\n", max(len(text) - _TAIL_BYTES, 0)) + 1
    rows = list(table.rows(max(start, after))) if start else []
    # A row of a quoted cell's later lines is no row.
    return [] if any(r.line.text.count('"') % 2 for r in rows) else rows[-_MAX_FOOTER_ROWS:]


def _is_footer(table: TextTable, row: SplitLine, pair: tuple[int, int], looks: set[_Look]) -> bool:
    """Whether the row is unlike the edges, and its words occur in none of them."""
    ends, look = _ends(row, pair), _look(row, pair)
    words = [row.cells[0], *ends]
    named = is_total(next(filter(None, words), ""))
    if table.numeric and look[0] is CellKind.WHOLE and kind_of(row.cells[0]) is not CellKind.WORD:
        return False
    if all(ends):
        odd = named or look not in looks or _follows_only_gap(table, row)
        odd &= CellKind.WORD in map(kind_of, words) or not table.numeric
    else:
        # One plain name is an edge that was cut short, or a vertex without edges.
        is_phrase = look[2] and not any(each[2] for each in looks)
        odd = named or is_phrase or not any(words)
    return odd and not table.holds(words, 0, row.line.start)


def _follows_only_gap(table: TextTable, row: SplitLine) -> bool:
    """Whether an empty row stands above this one, in a file that is not double-spaced."""
    before = table.content.text[max(row.line.start - 200, 0) : row.line.start]
    return len(re.findall(rb"\n[ \t,;]*(?=\n)", before)) == 1 and bool(_GAP.search(before))


def _totals(
    table: TextTable, body: list[SplitLine], pair: tuple[int, int], looks: set[_Look]
) -> list[SplitLine]:
    """Find rows of totals and subtotals anywhere among names, as in `Total,9`."""
    text = table.content.text
    if table.numeric and len(text) > 1 << 20:
        return []  # `checked_names` refuses a total among numbers, at no cost
    found = []
    for match in islice(re.compile(rb"otal").finditer(text, body[0].line.start), _MAX_LOOKED_AT):
        start = text.rfind(b"\n", 0, match.start()) + 1
        row = next(table.rows(start), None)
        if row and is_total(row.cells[0]):
            look = _look(row, pair)
            if look[1] is not CellKind.WORD and look[:2] not in {each[:2] for each in looks}:
                found.append(row)
    return found


def check_marked_rows(
    table: TextTable, labels: Sequence[Label], width: int | None, notes: list[str]
) -> None:
    """Account for rows such as `#one two`, which could be a comment or start with a name.

    `width` is the number of cells in an edge's row, or None if that varies.
    """
    if table.content.options.comments is not None:
        return
    marked = _marked_lines(table)
    rows = [
        (line, cells)
        for line in marked
        if re.match(r"\s*[#%]\w", line.text)
        and len(cells := split(re.sub(table.noise, "", line.text), table.separator)) > 1
        and width in (None, len(cells))
        and not end_columns(cells)
    ]
    if not rows:
        return
    names = set(map(str, labels))
    starts = Counter(cells[0] for _, cells in rows)
    dropped = []
    for line, (name, other, *_) in rows:
        was_read, bare_is_vertex = name in names, name[1:] in names
        like_edge = other in names or starts[name] > 1 or line.text.endswith("}")
        if was_read and not (bare_is_vertex and starts[name] == _count(table, name)):
            continue
        if was_read or (like_edge and not bare_is_vertex and not table.numeric):
            raise _marked_doubt(line, [each for each in marked if each not in dict(rows)])
        if like_edge or (width and not table.numeric):
            dropped.append(line)
    if dropped:
        notes.append(
            f"took {counted(len(dropped), 'row')} such as {quoted(dropped[0].text)} for comments; "
            f"if they are edges, give {advice(ReadOptions(comments=''))}"
        )


def _count(table: TextTable, name: str) -> int:
    return table.content.text.count(name.encode(errors="surrogateescape"))


def _marked_lines(table: TextTable) -> list[TextLine]:
    content = table.content
    # Most large files have marks only at the top, so look no further than the last one.
    end = max(content.text.rfind(b"#"), content.text.rfind(b"%")) + 1
    matches = re.compile(rb"(?m)^[ \t]*[#%]").finditer(content.text, 0, end)
    return [next(content.lines(match.start())) for match in islice(matches, _MAX_LOOKED_AT)]


def _marked_doubt(line: TextLine, comments: list[TextLine]) -> Doubt:
    as_names = ReadOptions(comments="")
    if comments:
        spans = tuple(range(each.number, each.number + 1) for each in comments)
        as_names = replace(as_names, skip_lines=spans)
    mark = line.text.strip()[0]
    readings = [
        Reading(f"edges whose names may start with {mark}", as_names),
        Reading(f"edges without the rows that start with {mark}", ReadOptions(comments="#%")),
    ]
    return Doubt(f"{quoted(line.text)} could be a comment or an edge", readings, line.number)
