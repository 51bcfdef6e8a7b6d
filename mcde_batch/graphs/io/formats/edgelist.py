"""Edge lists: two vertices on each row, separated by white space, commas, semicolons or bars."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from mcde_batch.errors import InputError, counted
from mcde_batch.graphs.graph import Graph, Label
from mcde_batch.graphs.io.assemble import assemble
from mcde_batch.graphs.io.content import Content, excerpt, number, wholes
from mcde_batch.graphs.io.doubt import Doubt, Fit, Reading, advice
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.io.tabular import columns, dialect, sizes
from mcde_batch.graphs.io.tabular.cells import fold, is_default_header
from mcde_batch.graphs.io.tabular.dialect import SplitLine, TextTable, sniff, usual_width
from mcde_batch.graphs.io.tabular.edgelist_rows import read_ends, weight_column
from mcde_batch.graphs.io.tabular.heading import AS_EDGE, AS_HEADER, FirstRow, Heading, find_heading
from mcde_batch.graphs.io.tabular.judging import ends, names
from mcde_batch.graphs.io.tabular.judging import rows as odd_rows
from mcde_batch.graphs.io.tabular.judging.further_cells import counts_neighbours
from mcde_batch.graphs.io.tabular.numbering import EdgeRows, RowKind
from mcde_batch.graphs.io.truncation import MAYBE_CUT, check_count, last_line_notes


def fit(content: Content) -> Fit:
    """Rate the text as an edge list. Further columns can be anything, so it is never sure."""
    rows = [row.cells for row in sniff(content).sample]
    if content.has_edge_list_suffix and rows[2:]:
        # The suffix is believed, but not against rows of any length, or a square of 0 and 1.
        counts, values = set(map(len, rows[1:])), {cell for row in rows[1:] for cell in row[1:]}
        square = len(rows) - 1 <= max(counts) <= len(rows) + 1 and max(counts) > 3
        if len(counts) > 2 or 1 in counts or square or (max(counts) > 2 and values <= {"0", "1"}):
            return Fit.NONE
    return Fit.POSSIBLE if rows else Fit.NONE


def read(content: Content, first_row: FirstRow = FirstRow.UNKNOWN) -> Iterator[Graph]:
    table = sniff(content)
    heading = find_heading(table, first_row) if table.sample else Heading([])
    size_line, skip = sizes.from_lone_numbers(heading.body, bool(heading.header))
    body = heading.body = heading.body[skip:]
    if not body:
        raise InputError("the file lists no edges; is it truncated?")
    _check_split(table, body)
    chosen = columns.choose(table, heading, first_row)
    if footer := odd_rows.footer_lines(table, body, chosen.pair):
        lines = ", ".join(map(str, footer[:9]))
        content.note(f"skipped {counted(len(footer), 'row')} of totals or remarks, on line {lines}")
        yield from read(content.without_lines(footer), first_row)
        return
    _refuse_cut_last_row(table, body)
    declared = sizes.DeclaredSize()
    if first_row is not FirstRow.EDGE:
        declared = sizes.from_comments(content, body[0].line.start)
    # A row of two or three numbers that stops before the second end can only be a size line.
    is_short = 1 < len(wholes(body[0].cells)) <= min(max(chosen.pair), 3) and not heading.header
    if (first_row is FirstRow.SIZE_LINE or is_short) and body[1:]:
        size_line, heading.body = sizes.as_told(body[0]), body[1:]
    top_is_open = first_row is FirstRow.UNKNOWN and not (size_line or heading.header) and body[1:]
    try:
        edges, declared = _edges(
            table, heading, chosen.pair, size_line or declared, bool(top_is_open)
        )
    except InputError as error:
        if not (chosen.is_certain or isinstance(error, Doubt)):
            ends.judge_ends(table, heading, chosen)  # another reading may have no such fault
        raise
    # A declared size that the edges meet shows that the right columns were read.
    is_met = declared.edges == len(edges.tails) and declared.vertices
    is_met = is_met or (
        declared.is_bare and declared.vertices == len(edges.labels) > len(edges.tails)
    )
    is_met = is_met and not counts_neighbours([row.cells for row in heading.body])
    if not (chosen.is_certain or (is_met and isinstance(edges.labels[0], int))):
        ends.judge_ends(table, heading, chosen)
    _check_lone_rows(table, heading, edges)
    odd_rows.judge_first_rows(table, heading.body, edges, declared)
    odd_rows.judge_marked_rows(table, edges.labels, usual_width(body[1:] or body), heading.notes)
    if not content.options.ends:
        names.judge_names(content, chosen.pair, edges, bool(heading.header))
    yield _build_graph(table, heading, chosen.pair, edges, declared)


def _edges(
    table: TextTable,
    heading: Heading,
    pair: columns.Pair,
    declared: sizes.DeclaredSize,
    top_is_open: bool,
) -> tuple[EdgeRows, sizes.DeclaredSize]:
    """Read the rows. `top_is_open` says that the first may yet turn out not to be an edge."""
    top, width = heading.body[0], usual_width(heading.body[1:])
    # A size line has no brackets, and none of NetworkX's attributes.
    sized = top_is_open and 2 <= len(wholes(top.cells)) <= 3 and pair == (0, 1)
    sized = sized and not re.search(r"^\s*[(\[]|\{", top.line.text)
    edges = read_ends(table, heading, pair, sized)
    if top_is_open and _could_be_default_header(table, top, edges):
        heading.notes.append(
            f"took {excerpt(top.line.text)} for an edge; if it is the header that pandas writes, "
            f"give {advice(AS_HEADER.options)}"
        )
    if (
        sized
        and len(edges.tails) != declared.edges
        and (found := _size_line(table.content, heading, edges, width))
    ):
        heading.body = heading.body[1:]
        return edges.without_first(), replace(found, directed=declared.directed)
    if declared.is_bare and declared.vertices == len(edges.tails) != len(edges.labels):
        declared = sizes.DeclaredSize(None, len(edges.tails))
    return replace(edges, has_extras=edges.has_extras or len(top.cells) > 2), declared


def _build_graph(
    table: TextTable,
    heading: Heading,
    pair: columns.Pair,
    edges: EdgeRows,
    declared: sizes.DeclaredSize,
) -> Graph:
    body, notes, width = heading.body, heading.notes, usual_width(heading.body)
    edges = edges.with_isolated(declared.vertices, notes)
    labels, tails, heads = edges.labels, edges.tails, edges.heads
    if declared.edges is not None:
        notes += check_count(declared.edges, tails, heads, len(labels), declared.line)
    if max(pair) == width - 1 or edges.kinds[-1] == RowKind.LONE:
        notes += _notes_on_unended_last_line(table, labels)
    weights = weight_column(heading, pair, table.content.options)
    kept = _kept_rows(table.content, edges, weights, notes)
    if not kept.all():
        tails, heads = tails[kept], heads[kept]
    dropped = _words_for_dropped_columns(heading, pair) if edges.has_extras else []
    if re.search(r"[ \t,;|]\{['\"]", body[-1].line.text):
        dropped = ["weights" if "weight" in body[-1].line.text else "extra columns"]
    kind = f"an edge list, {columns.in_words(heading.header, pair)}"
    if table.content.options.threshold is not None:
        dropped = []  # the reading names all that is used
        numbers = sum(number(cell) is not None for cell in body[-1].cells[max(pair) + 1 :])
        if numbers > 1 and "weight" not in map(fold, heading.header):
            notes.append('several columns hold numbers; to choose the weights, head one "weight"')
        kind += (
            "" if weights is None else f", weights in {columns.in_words(heading.header, [weights])}"
        )
    directed = declared.directed or "directed" in map(str.lower, body[-1].cells[2:])
    return assemble(
        labels, tails, heads, directed=directed or None, dropped=dropped, notes=notes, read_as=kind
    )


def _kept_rows(
    content: Content, edges: EdgeRows, weights: int | None, notes: list[str]
) -> np.ndarray:
    """Mark the rows that are edges, and note what became of the others."""
    drops_zeros = content.options.drop_zero_weights
    edge, zero, light, unweighed, lone = np.bincount(edges.kinds, minlength=len(RowKind)).tolist()
    lacks_weights = drops_zeros and weights is None and b"weight" not in content.text
    if lacks_weights or (unweighed and not edge + zero + light):
        cause = 'no column holds weights; head one "weight", or put it just after the ends'
        raise InputError(f"rows are to be dropped by weight, but {cause}")
    if drops_zeros:
        notes.append(f"left out {counted(zero, 'row')} of weight 0")
    elif zero and content.options.threshold is None:
        way_out = f"to leave them out, give {advice(ReadOptions(drop_zero_weights=True))}"
        notes.append(f"kept {counted(zero, 'row')} of weight 0 as edges; {way_out}")
    if unweighed:
        notes.append(f"left out {counted(unweighed, 'row')} without a weight")
    if lone:
        notes.append(f"read {counted(lone, 'row')} with a blank second end as a vertex alone")
    return edges.kinds <= (RowKind.EDGE if drops_zeros else RowKind.ZERO)


def _check_split(table: TextTable, body: list[SplitLine]) -> None:
    """Refuse rows that have not come apart into vertices."""
    top = body[0]
    if max(dialect.lengths(body)) == 1 == min(dialect.widths(body)):
        cause = f"found {excerpt(top.line.text)}: no row has two vertices"
        marks = set.intersection(*(set(re.findall(r"[!#-~\t ]", r.line.text)) for r in body))
        readings = [
            Reading(f"columns separated by {mark!r}", ReadOptions(delimiter=mark))
            for mark in sorted(marks)
            if not (mark.isalnum() or table.content.options.delimiter)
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
        raise InputError(f"found {excerpt(top.line.text)}: {cause}", line=top.line.number)


def _could_be_default_header(table: TextTable, top: SplitLine, edges: EdgeRows) -> bool:
    """Whether the file opens with `0,1`, and would be another graph without that row."""
    if not table.separator or top.line.number > 1 or not is_default_header(top.cells):
        return False
    tails, heads, u, v = edges.tails, edges.heads, edges.tails[0], edges.heads[0]
    return np.count_nonzero((tails == u) & (heads == v) | (tails == v) & (heads == u)) == 1


def _check_lone_rows(table: TextTable, heading: Heading, edges: EdgeRows) -> None:
    """Refuse `7,` beside `7,8`, unless it stands whole under a header: its second end is lost."""
    is_lone = edges.kinds == RowKind.LONE
    suspects = np.flatnonzero(is_lone)
    if heading.header:
        suspects = suspects[(suspects == len(is_lone) - 1) & table.content.ends_mid_line]
    if len(suspects) and (lost := np.isin(edges.tails[suspects], edges.tails[~is_lone])).any():
        rows = islice(table.rows(heading.body[0].line.start), suspects[lost.argmax()], None)
        line = next(rows, heading.body[-1]).line
        cause = "its vertex has other rows, so the second end is missing; is the file truncated?"
        raise InputError(f"found {excerpt(line.text)}: {cause}", line=line.number)


def _refuse_cut_last_row(table: TextTable, body: list[SplitLine]) -> None:
    content = table.content
    if content.ends_mid_line and len(body) > 2:
        last = next(table.rows(content.text.rfind(b"\n") + 1), None)
        if last and last.width < min(len(row.cells) for row in body[1:] if row != last):
            cause = f"found {excerpt(last.line.text)}: the last row is short; is it truncated?"
            raise InputError(cause, line=last.line.number)


def _size_line(
    content: Content, heading: Heading, edges: EdgeRows, width: int
) -> sizes.DeclaredSize | None:
    """Return the size that the first row declares, or None if it is an edge."""
    first, tails, heads = heading.body[0], edges.tails, edges.heads
    used = np.zeros(len(edges.labels), bool)
    used[tails[1:]] = used[heads[1:]] = True
    vertices, top = int(used.sum()), edges.labels[int(np.flatnonzero(used).max(initial=0))]
    # Among names, a row of numbers is a size line only if neither is used again.
    if not vertices or (isinstance(top, str) and (used[tails[0]] or used[heads[0]])):
        return None
    highest = vertices if isinstance(top, str) else max(top, vertices)
    below = sizes.RowsBelow(len(tails) - 1, width, vertices, highest)
    if not (found := sizes.from_first_row(first, below)):
        return None
    row, believed = excerpt(first.line.text), content.has_edge_list_suffix
    if isinstance(top, int) and sizes.could_be_edge(first, below):
        # As an edge, the row may supply the one vertex that the others lack.
        fills_gap = found.vertices != vertices and isinstance(edges.labels, range)
        if believed and fills_gap:
            option = advice(sizes.AS_SIZE_LINE.options)
            heading.notes.append(f"took {row} for an edge; if it is a size line, give {option}")
            return None
        # NetworkX lists all the edges of the first vertex first.
        own = np.flatnonzero(tails == tails[0])
        opens_run = 0 < own[-1] == len(own) - 1 and tails[0] not in heads
        unsure = fills_gap or opens_run or (believed and below.rows < 3)
        if unsure and (believed or not content.format_given):
            cause = f"{row} could be a size line or an edge"
            raise Doubt(cause, [AS_EDGE, sizes.AS_SIZE_LINE], first.line.number)
    option = advice(AS_EDGE.options)
    heading.notes.append(f"took {row} for a size line; if it is an edge, give {option}")
    return found


def _notes_on_unended_last_line(table: TextTable, labels: Sequence[Label]) -> list[str]:
    content = table.content
    if not content.ends_mid_line:
        return []
    if table.separator and content.text.endswith(table.separator.encode()):
        return [MAYBE_CUT]
    if isinstance(labels[-1], int):
        return last_line_notes(content, labels[-1])
    cells = dialect.split(
        content.text.rpartition(b"\n")[2].decode(errors="replace"), table.separator
    )
    last = cells[-1] if cells else ""
    longer = last and any(str(label).startswith(last) and label != last for label in labels)
    return [MAYBE_CUT] if longer else []


def _words_for_dropped_columns(heading: Heading, pair: columns.Pair) -> list[str]:
    others = [k for k in range(len(heading.header)) if k not in pair]
    if heading.header and others:
        titles = {fold(heading.header[k]) for k in others} - {"", "id", "type"}
        return ["weights" if titles & {"weight", "weights"} else "extra columns"] if titles else []
    extras = [row.cells[max(pair) + 1 :] for row in heading.body]
    if not any(extras) and pair != (0, 1):
        return []
    if not dialect.mostly(dialect.are_numbers(cells[:1]) for cells in extras if cells):
        return ["extra columns"]
    return ["weights", "extra columns"] if any(cells[1:] for cells in extras) else ["weights"]
