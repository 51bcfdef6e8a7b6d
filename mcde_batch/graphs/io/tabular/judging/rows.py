"""Scoring rows that may be no edges: totals, footers, a block of vertices and `#name` rows.

None of them is ever dropped, or read, without a word.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

import numpy as np

from mcde_batch.errors import counted
from mcde_batch.graphs.graph import Label
from mcde_batch.graphs.io.content import excerpt, number, wholes
from mcde_batch.graphs.io.doubt import Reading, advice
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.io.tabular.cells import SPREADSHEET_ERROR, count_up, end_columns, is_total
from mcde_batch.graphs.io.tabular.columns import Pair
from mcde_batch.graphs.io.tabular.dialect import (
    SAMPLE_ROWS,
    SplitLine,
    TextTable,
    column,
    mostly,
    split,
)
from mcde_batch.graphs.io.tabular.judging.score import ALL, Finding, Score, judge
from mcde_batch.graphs.io.tabular.numbering import EdgeRows
from mcde_batch.graphs.io.tabular.sizes import DeclaredSize

_EVERY_ROW = Reading("edges on every row", ReadOptions(skip_lines=()))
_MAX_FOOTER_ROWS = 6
_is_figure = re.compile(r"[-+]?(0|[1-9][0-9]*)([.,][0-9]+)?([eE][-+][0-9]+)?").fullmatch
_GAP = re.compile(rb"\n[ \t,;]*\n")
_REMARK = re.compile(  # unlike `New York` and `Room 12`
    r":|^[(\[]|^(\d+|Page|Figure|Table|Version) | [a-z]+$| (by|from|in|on|for|=) "
    r"| \d{4}| \d+/| \d+[-.]\d+[-.]\d\d"
    r"| \d+[- ](?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\b"
)
_SUMMARY = re.compile(r"(?i)average|mean|count")


def footer_lines(table: TextTable, body: list[SplitLine], pair: Pair) -> list[int]:
    """Return the lines of a footer that cannot be edges. Refuse one that could be."""
    if table.content.options.skip_lines == () or len(body) < 3:
        return []
    usual = body[: max(len(body) - _MAX_FOOTER_ROWS, (len(body) + 1) // 2)]
    edges = [row for row in usual if not is_total(row.cells[0])]
    names = {*column(edges, pair[0]), *column(edges, pair[1])}
    strays = {row.line.number: row for row in _subtotals(table, body[0], pair, names)}
    footer: dict[int, SplitLine] = {}
    for row in table.last_rows(usual[-1])[-_MAX_FOOTER_ROWS:]:
        footer[row.line.number] = row
        if row.line.number not in strays and not _is_footer(table, row, pair, names):
            names.update(_ends(row, pair))
            footer.clear()
    strays |= footer
    lines = sorted(strays)
    if any(all(_ends(row, pair)) for row in strays.values()):
        what = f"{excerpt(strays[lines[0]].line.text)} is more like a total or a footer"
        spans = tuple(range(line, line + 1) for line in lines)
        _judge_without(
            spans, Finding(len(lines), ALL, what), table.content.last_line - body[0].line.number + 1
        )
    return lines


def _judge_without(spans: tuple[range, ...], finding: Finding, rows: int) -> None:
    meaning = f"edges without {counted(finding.rows, 'such row')}"
    without = Score(Reading(meaning, ReadOptions(skip_lines=spans)), rows)
    judge(Score(_EVERY_ROW, rows, [finding]), [without], spans[0].start)


def _ends(row: SplitLine, pair: Pair) -> list[str]:
    return column([row], pair[0]) + column([row], pair[1])


def _is_footer(table: TextTable, row: SplitLine, pair: Pair, names: set[str]) -> bool:
    """Whether the row meets no edge, and is unlike those that have these names in several ways."""
    one, two = _ends(row, pair)
    label = one or row.cells[0] or two
    if number(label) is not None or table.holds([row.cells[0], one, two], 0, row.line.start):
        return not (one or two)
    if SPREADSHEET_ERROR.fullmatch(one) or SPREADSHEET_ERROR.fullmatch(two):
        return False  # it is refused as what it is
    figures = list(map(_is_figure, names - {""}))
    above = table.content.text[max(row.line.start - 200, 0) : row.line.start]
    is_set_off = [gap.end() for gap in _GAP.finditer(above)] == [len(above)]
    is_phrase = " " in one + two and " " not in "".join(names)
    if not (one and two):  # a vertex alone, unless it reads like a sum or a sentence
        is_ticker = label.isupper() and mostly(map(str.isupper, names))
        signs = [
            not (one or two),
            len(row.cells) > 1 and (is_total(label) or _SUMMARY.fullmatch(label)),
            is_total(label) and "otal" in label.lower() and not is_ticker,
            _REMARK.search(label) and not any(map(_REMARK.search, names)),
            is_set_off and " " in label and (is_phrase or any(map(str.isdigit, label))),
            all(figures) and (" " in label or row.width > 1),
        ]
        return any(signs)
    oddities = [
        is_total(label),
        is_total(label) and bool(_is_figure(two)) and (two not in names or "otal" in label),
        is_phrase,
        one.isupper() and "".join(names).islower(),
        is_set_off,
    ]
    return bool(all(figures) or (_is_figure(two) and not any(figures)) or sum(oddities) > 1)


def _subtotals(table: TextTable, top: SplitLine, pair: Pair, names: set[str]) -> list[SplitLine]:
    """Find rows such as `Total,9` and `Total,,9` anywhere among vertices that are all words."""
    if any(map(_is_figure, names)):
        return []
    text, found = table.content.text, []
    for match in islice(re.compile(rb"otal").finditer(text, top.line.start), SAMPLE_ROWS):
        row = next(table.rows(text.rfind(b"\n", 0, match.start()) + 1), top)
        if is_total(row.cells[0]) and row.cells[1:] and _is_figure(_ends(row, pair)[1] or "0"):
            found.append(row)
    return found


def judge_first_rows(
    table: TextTable, body: list[SplitLine], edges: EdgeRows, declared: DeclaredSize
) -> None:
    """Refuse edges that open with a row for each declared vertex, such as `vertex degree`."""
    labels, tails, heads = edges.labels, edges.tails, edges.heads
    count, sizes = declared.vertices or 0, wholes(body[0].cells)
    has_other_values = len(labels) > count or declared.edges == len(tails) - count
    if not count and len(sizes) == 2 and sum(sizes) == len(tails) - 1:
        # Such a block hides that the first row is a size line.
        count, body, tails, heads = sizes[0], body[1:], tails[1:], heads[1:]
        has_other_values = not np.isin(heads[:count], tails[:count]).any()
    elif not count:  # then only degrees can show it
        count, has_other_values = (
            int(np.argmax(np.diff(tails[:100_000], append=-1) <= 0)) + 1,
            False,
        )
    opens_so = 2 < count < len(tails) and count_up(column(body[:count], 0))
    if not opens_so or table.content.options.skip_lines == ():
        return
    listed, ends = tails[:count], np.concatenate([tails[count:], heads[count:]])
    values = list(map(labels.__getitem__, heads[:count].tolist()))
    are_degrees = values == np.bincount(ends, minlength=len(labels))[listed].tolist()
    if np.isin(ends, listed).all() and (are_degrees or has_other_values):
        last = next(islice(table.rows(body[0].line.start), count - 1, None), body[-1])
        finding = Finding(count, ALL, "the first rows list the vertices, and not edges")
        _judge_without((range(body[0].line.number, last.line.number + 1),), finding, len(tails))


def judge_marked_rows(
    table: TextTable, labels: Sequence[Label], width: int | None, notes: list[str]
) -> None:
    """Account for rows such as `#one two`, which could be a comment or start with a name.

    `width` is the number of cells in an edge's row, or None if that varies.
    """
    content = table.content
    if content.options.comments is not None:
        return
    # Most large files have marks only at the top, so look no further than the last one.
    end = max(content.text.rfind(b"#"), content.text.rfind(b"%")) + 1
    matches = islice(re.compile(rb"(?m)^[ \t]*[#%]").finditer(content.text, 0, end), SAMPLE_ROWS)
    rows, comments = {}, []
    for line in (next(content.lines(match.start())) for match in matches):
        cells = split(re.sub(table.noise, "", line.text), table.separator)
        is_row = re.match(r"\s*[#%]\w", line.text) and cells[1:] and width in (None, len(cells))
        if is_row and not (end_columns(cells) or SPREADSHEET_ERROR.fullmatch(cells[0])):
            rows[line] = cells
        else:
            comments.append(range(line.number, line.number + 1))
    names = set(map(str, labels)) if rows else set()
    starts, dropped = Counter(cells[0] for cells in rows.values()), []
    for line, (name, other, *_) in rows.items():
        like_edge = other in names or starts[name] > 1 or line.text.endswith("}")
        if name in names:  # it was read, though it may be an edge that is commented out
            mentions = content.text.count(name.encode(errors="surrogateescape"))
            is_doubtful = name[1:] in names and mentions == starts[name]
        else:
            is_doubtful = like_edge and name[1:] not in names and not table.numeric
            dropped += [line] * bool(like_edge or (width and not table.numeric))
        if is_doubtful:
            options = ReadOptions(comments="", skip_lines=tuple(comments) or None)
            as_names = Reading(f"edges whose names may start with {name[0]}", options)
            plain = Reading(f"edges and {name[0]} comments", ReadOptions(comments="#%"))
            finding = Finding(len(rows), ALL, f"{excerpt(line.text)} could be an edge")
            judge(Score(plain, content.last_line, [finding]), [Score(as_names, 1)], line.number)
    if dropped:
        notes.append(
            f"took {counted(len(dropped), 'row')} such as {excerpt(dropped[0].text)} for comments; "
            f"if they are edges, give {advice(ReadOptions(comments=''))}"
        )
