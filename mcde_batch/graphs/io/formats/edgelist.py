"""Edge lists: two vertices on each row, separated by white space, commas, semicolons or bars."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mcde_batch.errors import InputError, counted
from mcde_batch.graphs.graph import Graph, Label
from mcde_batch.graphs.io.assemble import assemble, count_arcs, count_edges
from mcde_batch.graphs.io.content import Content, quoted, wholes
from mcde_batch.graphs.io.doubt import Doubt, Fit, Reading, advice
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.io.tabular import columns, sizes, strays
from mcde_batch.graphs.io.tabular.cells import fold, is_default_header
from mcde_batch.graphs.io.tabular.dialect import (
    SplitLine,
    TextTable,
    are_numbers,
    mostly,
    sniff,
    split,
    usual_width,
)
from mcde_batch.graphs.io.tabular.edgelist_rows import read_ends, weight_column
from mcde_batch.graphs.io.tabular.heading import AS_EDGE, AS_HEADER, FirstRow, Heading, find_heading
from mcde_batch.graphs.io.tabular.numbering import number_vertices, with_isolated, without_first
from mcde_batch.graphs.io.tabular.rows import Integers, joined
from mcde_batch.graphs.io.truncation import MAYBE_CUT, check_count, last_line_notes

SUFFIXES = ("edgelist", "edges", "edge", "el", "ncol")


def fit(content: Content) -> Fit:
    """Further columns can be anything, so most tables could be edge lists, and none is sure."""
    rows = [row.cells for row in sniff(content).sample]
    if content.suffix.removeprefix(".") in SUFFIXES and rows[2:]:
        # The suffix is believed, but not against rows of any length, or a square of 0 and 1.
        widths, values = set(map(len, rows[1:])), {cell for row in rows[1:] for cell in row[1:]}
        square = len(rows) - 1 <= max(widths) <= len(rows) + 1 and max(widths) > 3
        if len(widths) > 2 or 1 in widths or square or (max(widths) > 2 and values <= {"0", "1"}):
            return Fit.NONE
    return Fit.POSSIBLE if rows else Fit.NONE


def read(content: Content, first_row: FirstRow = FirstRow.UNKNOWN) -> Iterator[Graph]:
    table = sniff(content)
    heading = find_heading(table, first_row) if table.sample else Heading([])
    lone, skip = sizes.from_lone_numbers(heading.body)
    body = heading.body = heading.body[skip:]
    if not body:
        raise InputError("the file lists no edges; is it truncated?")
    _check_split(table, body)
    if first_row is FirstRow.FIRST_NUMBERED and not content.options.ends:
        chosen = columns.EndColumns((1, 2), certain=True)
    else:
        chosen = columns.choose(table, heading)
    if footer := strays.footer_lines(table, body, chosen.pair):
        lines = ", ".join(map(str, footer[:9]))
        content.note(f"skipped {counted(len(footer), 'row')} of totals or remarks, on line {lines}")
        yield from read(content.without_lines(footer), first_row)
        return
    _check_last_row(table, body)
    declared = sizes.DeclaredSize()
    if first_row is not FirstRow.EDGE:
        declared = sizes.from_comments(content, body[0].line.start)
    if first_row is FirstRow.SIZE_LINE and body[1:]:
        lone, heading.body = sizes.as_told(body[0]), body[1:]
    open_question = first_row is FirstRow.UNKNOWN and not (lone or heading.header) and body[1:]
    yield _graph(table, heading, chosen, declared, lone, bool(open_question))


def _graph(
    table: TextTable,
    heading: Heading,
    chosen: columns.EndColumns,
    declared: sizes.DeclaredSize,
    size_line: sizes.DeclaredSize | None,
    top_is_open: bool,
) -> Graph:
    """Read the rows. `top_is_open` says that the first may yet turn out not to be an edge."""
    content, body, notes, pair = table.content, heading.body, heading.notes, chosen.pair
    top, width = body[0], usual_width(body[1:] or body)
    # A size line has no brackets, and none of NetworkX's attributes.
    sized = top_is_open and 2 <= len(wholes(top.cells)) <= 3 and pair == (0, 1)
    sized = sized and not re.search(r"^\s*[(\[]|\{", top.line.text)
    try:
        ends = read_ends(table, heading, pair, sized)
        labels, tails, heads = number_vertices(content, ends, notes)
    except InputError:
        if not chosen.certain:
            columns.check(table, heading, pair, None)  # other columns may be readable
        raise
    weightless = joined(ends.weightless)
    if top_is_open and _could_be_default_header(table, top, tails, heads):
        notes.append(
            f"took {quoted(top.line.text)} for an edge; if it is the header that pandas writes, "
            f"give {advice(AS_HEADER.options)}"
        )
    if sized and (found := _size_line(content, top, labels, tails, heads, width, declared, notes)):
        declared = replace(found, directed=declared.directed)
        labels, tails, heads = without_first(labels, tails, heads)
        weightless = weightless[weightless > 0] - 1
    elif size_line:
        only_edges = size_line.edges is None and size_line.vertices == len(tails) != len(labels)
        declared = sizes.DeclaredSize(None, len(tails)) if only_edges else size_line
    elif sized and len(top.cells) > max(width, 2):
        ends.has_extras = True
    # A declared size that the edges meet shows that the right columns were read.
    if not chosen.certain and (declared.edges != len(tails) or declared.vertices is None):
        columns.check(table, heading, pair, columns.PairLook.of(tails, heads))
    strays.check_marked_rows(table, labels, width, notes)
    labels, tails, heads = with_isolated(labels, tails, heads, declared, notes)
    if declared.edges is not None:
        notes += check_count(declared.edges, tails, heads, len(labels), declared.line)
    if max(pair) == width - 1:
        notes += _last_line_notes(table, labels)
    if _drops_weightless(table, heading, pair, len(weightless)):
        tails, heads = np.delete(tails, weightless), np.delete(heads, weightless)
    dropped = _dropped_columns(heading, pair) if ends.has_extras else []
    if re.search(r"[ \t,;|]\{['\"]", body[-1].line.text):
        dropped = ["weights" if "weight" in body[-1].line.text else "extra columns"]
    directed = declared.directed or any(cell.lower() == "directed" for cell in body[-1].cells[2:])
    # Some edges listed both ways, and others not, show that direction means something.
    directed = directed or count_arcs(tails, heads) > count_edges(tails, heads)
    return assemble(labels, tails, heads, directed=directed, dropped=dropped, notes=notes)


def _drops_weightless(table: TextTable, heading: Heading, pair: columns.Pair, count: int) -> bool:
    """Say whether the rows of weight 0 are to go, and note what became of them."""
    rows = f"{counted(count, 'row')} of weight 0"
    if not table.content.options.drop_zero_weights:
        if count:
            option = advice(ReadOptions(drop_zero_weights=True))
            heading.notes.append(f"kept {rows} as edges; to leave them out, give {option}")
        return False
    if weight_column(heading, pair) is None and b"weight" not in table.content.text:
        raise InputError(
            "rows of weight 0 are to be dropped, but no column holds weights; head one "
            '"weight", or put it just after the ends'
        )
    heading.notes.append(f"left out {rows}")
    return True


def _check_split(table: TextTable, body: list[SplitLine]) -> None:
    """Refuse rows that have not come apart into vertices."""
    top = body[0]
    if all(len(row.cells) == 1 for row in body):
        cause = f"found {quoted(top.line.text)}: no row has two vertices"
        marks = set.intersection(*(set(re.findall(r"[!#-~\t ]", r.line.text)) for r in body))
        readings = [
            Reading(f"columns separated by {mark!r}", ReadOptions(delimiter=mark))
            for mark in sorted(marks)
            if not mark.isalnum() and mark != table.content.options.delimiter
        ]
        if readings:
            raise Doubt(cause, readings[:3], top.line.number, always_ask=True)
        raise InputError(
            f"{cause}; separate them with a space, tab or comma, or if the file is LGL, give "
            "--format lgl (in a job, format: lgl). Or is it truncated?",
            line=top.line.number,
        )
    # Splitting `(a, b)` at its comma would give the vertices `(a` and `b)`.
    bracketed = re.match(r"\s*[\[({][^\])}]*,", top.line.text) and top.cells[0][:1] in "([{"
    call = re.fullmatch(r"\s*\w+\([^()]*,[^()]*\)[.;,]?\s*", top.line.text)  # as in edge(1,2).
    if (bracketed or call) and table.separator in (",", ""):
        cause = "write each edge without brackets, and quote names that hold a separator"
        raise InputError(f"found {quoted(top.line.text)}: {cause}", line=top.line.number)


def _could_be_default_header(
    table: TextTable, top: SplitLine, tails: Integers, heads: Integers
) -> bool:
    """Whether the file opens with `0,1`, and would be another graph without that row."""
    if not table.separator or top.line.number > 1 or not is_default_header(top.cells):
        return False
    u, v = tails[0], heads[0]
    return np.count_nonzero((tails == u) & (heads == v) | (tails == v) & (heads == u)) == 1


def _check_last_row(table: TextTable, body: list[SplitLine]) -> None:
    content = table.content
    if content.ends_mid_line and len(body) > 2:
        last = next(table.rows(content.text.rfind(b"\n") + 1), None)
        if last and last.width < min(len(row.cells) for row in body[1:] if row != last):
            cause = f"found {quoted(last.line.text)}: the last row is short; is it truncated?"
            raise InputError(cause, line=last.line.number)


def _size_line(
    content: Content,
    first: SplitLine,
    labels: Sequence[Label],
    tails: Integers,
    heads: Integers,
    width: int,
    declared: sizes.DeclaredSize,
    notes: list[str],
) -> sizes.DeclaredSize | None:
    """Return the size that the first row declares, or None if it is an edge."""
    if len(tails) in (1, declared.edges):
        return None
    used = np.zeros(len(labels), bool)
    used[tails[1:]] = used[heads[1:]] = True
    vertices, top = int(used.sum()), labels[int(np.flatnonzero(used)[-1])]
    named = isinstance(top, str)
    if isinstance(top, str):
        # Among names, a row of numbers is a size line only if neither is used again.
        if used[tails[0]] or used[heads[0]]:
            return None
        top = vertices
    below = sizes.RowsBelow(len(tails) - 1, width, vertices, max(top, vertices))
    found, row = sizes.from_first_row(first, below), quoted(first.line.text)
    if found and not named and sizes.could_be_edge(first, below):
        believed = content.suffix.removeprefix(".") in SUFFIXES
        # As an edge, the row may supply the one vertex that the others lack.
        fills_gap = found.vertices != vertices and isinstance(labels, range)
        if believed and fills_gap:
            option = advice(sizes.AS_SIZE_LINE.options)
            notes.append(f"took {row} for an edge; if it is a size line, give {option}")
            return None
        too_few = believed and below.rows < 3
        unsure = fills_gap or too_few or _opens_its_vertex(tails, heads)
        if unsure and (believed or not content.format_given):
            cause = f"{row} could be a size line or an edge"
            raise Doubt(cause, [AS_EDGE, sizes.AS_SIZE_LINE], first.line.number)
    if found:
        notes.append(
            f"took {row} for a size line; if it is an edge, give {advice(AS_EDGE.options)}"
        )
    return found


def _opens_its_vertex(tails: Integers, heads: Integers) -> bool:
    """Whether the first row's first end has more edges, all at the top, as NetworkX lists them."""
    rows = np.flatnonzero(tails == tails[0])
    return bool(0 < rows[-1] == len(rows) - 1 and tails[0] not in heads)


def _last_line_notes(table: TextTable, labels: Sequence[Label]) -> list[str]:
    content = table.content
    if not content.ends_mid_line:
        return []
    if isinstance(labels[-1], int):
        return last_line_notes(content, labels[-1])
    cells = split(content.text.rpartition(b"\n")[2].decode(errors="replace"), table.separator)
    last = cells[-1] if cells else ""
    longer = last and any(str(label).startswith(last) and label != last for label in labels)
    return [MAYBE_CUT] if longer else []


def _dropped_columns(heading: Heading, pair: columns.Pair) -> list[str]:
    others = [k for k in range(len(heading.header)) if k not in pair]
    if heading.header and others:
        names = {fold(heading.header[k]) for k in others} - {"", "id", "type"}
        return ["weights" if names & {"weight", "weights"} else "extra columns"] if names else []
    extras = [row.cells[max(pair) + 1 :] for row in heading.body]
    if not any(extras) and pair != (0, 1):
        return []
    if not mostly(are_numbers(cells[:1]) for cells in extras if cells):
        return ["extra columns"]
    return ["weights", "extra columns"] if any(cells[1:] for cells in extras) else ["weights"]
