"""Adjacency lists: a vertex, then its neighbours, with or without a colon or arrow between."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.assemble import assemble, count_arcs, count_edges, from_lists
from mcde_batch.graphs.io.content import Content, excerpt, wholes
from mcde_batch.graphs.io.doubt import Fit
from mcde_batch.graphs.io.tabular.cells import end_columns
from mcde_batch.graphs.io.tabular.dialect import SAMPLE_ROWS, TextTable, mostly, sniff, split
from mcde_batch.graphs.io.tabular.judging.further_cells import counts_neighbours, edges_listed_back
from mcde_batch.graphs.io.tabular.judging.rows import judge_marked_rows
from mcde_batch.graphs.io.tabular.numbering import checked_names
from mcde_batch.graphs.io.tabular.rows import Integers
from mcde_batch.graphs.io.truncation import last_line_notes

_NETWORKX = re.compile(rb"#.*\n# GMT ")
_NEIGHBOURS = re.compile(r"neighbou?rs?\W?1?|adjacen(t|cy)|friends", re.IGNORECASE)
_COLONS = re.compile(rb"(?m)^[\w.]+:[\w.]+:[\w.:]*$")
_WEIGHTED = re.compile(r"->|\d\s*:|['\"]: |^\d+\s+\w+:\d|[(\[]\s*\d+[\s,]+[\d.]+\s*\)|\d\(")
_WITH_NUMBER = re.compile(r"(.+?)\s*[:=(]\s*-?[0-9.]+(?:[eE][-+]?[0-9]+| ?[a-z%]{1,3})?\)?")
_MARKED = re.compile(
    r"""\s*\{?\s*("[^"]*"|[^:,;\t"{]+?)\t?(?::(?=[\s\[{]|[0-9]+(?:[\s,]|$)|$)|->|→)(.*)"""
)


def fit(content: Content) -> Fit:
    """Rate the text as an adjacency list: each vertex has one row, as its neighbours have."""
    if _is_marked(content):
        return Fit.DECLARED
    table = _table(content)
    rows = [row.cells for row in table.sample]
    owners = {cells[0] for cells in rows}
    if not rows or (end_columns(rows[0]) and owners.isdisjoint(rows[0][1:])):
        return Fit.NONE
    one_row_each, widths = len(owners) == len(rows), set(map(len, rows))
    if is_declared(content):
        is_matrix = not one_row_each and widths == {len(rows)} and len(rows) > 2
        return Fit.NONE if is_matrix else Fit.DECLARED
    has_gaps = "" in owners or mostly("" in cells for cells in rows)  # as a matrix has
    is_sized = (
        len(rows[0]) < 3 and rows[0][0] == str(len(rows) - 1) and rows[0][0] not in chain(*rows[1:])
    )
    if has_gaps or not one_row_each or is_sized or counts_neighbours(rows[1:]):
        return Fit.NONE  # the edge list's score offers this format where it may be right
    return Fit.CONFIRMED if _is_closed(rows, content.suffix) else Fit.NONE


def is_declared(content: Content) -> bool:
    """Whether NetworkX's header or the suffix says so: a short list can look like anything."""
    return content.suffix == ".adjlist" or bool(_NETWORKX.match(content.text))


def _is_closed(rows: list[list[str]], suffix: str) -> bool:
    """Whether the rows bear each other out: ties are listed back, or every neighbour has a row."""
    owners, widths = {cells[0] for cells in rows}, set(map(len, rows))
    arcs = {(cells[0], cell) for cells in rows for cell in cells[1:]}
    inner = [(u, v) for u, v in arcs if v in owners and u != v]
    if (widest := max(widths)) < 3:
        # A lone number is a size line at the top, and a cut edge at the bottom.
        return len(inner) == len(arcs) > 0 and 1 in map(len, rows[2:-1])
    mutual = len(inner) > 2 and sum((v, u) in arcs for u, v in inner) >= 0.9 * len(inner)
    # The first row of a symmetric matrix repeats its first column, and no more.
    mutual &= 2 * len(inner) > len(arcs) or len(rows) == SAMPLE_ROWS
    mutual &= not mostly(len(set(cells)) < len(cells) - 1 for cells in rows)
    if len(widths) == 1:
        # A weighted edge list has this shape too, but its weights are not listed back.
        repeats = any(len(set(cells)) < widest for cells in rows)
        enough = len(inner) > 4 and not repeats
        return mutual and enough and any(cell in owners for c in rows for cell in c[2:])
    closed = len(inner) == len(arcs) or len(rows) == SAMPLE_ROWS
    # Above rows of one length, a lone cell is a count or a title.
    is_above = len(widths) == 2 and (rows[0][0].isdigit() or rows[0][0] not in chain(*rows[1:]))
    has_lone_row = 1 in map(len, rows[is_above:-1]) or len(rows[-1]) == 1 < len(widths) - 1
    if mutual or (closed and has_lone_row):
        return True
    is_ragged = suffix == ".adj" or (len(widths) > 2 and widest > 3)
    return all(map(wholes, rows)) and is_ragged and not edges_listed_back(rows)


def read(content: Content) -> Iterator[Graph]:
    notes: list[str] = []
    if _NETWORKX.match(content.text) and _is_multiline(content):
        raise InputError("this is a multiline adjacency list; write it with write_adjlist")
    if _is_marked(content):
        entries, declared = _vertex_lists_after_marks(content, notes)
    else:
        entries, declared = _vertex_lists_of_plain_rows(content, notes), 0
    written = list(dict.fromkeys(chain.from_iterable(entries)))
    checked = checked_names(content, list(map(content.name, written)), notes)
    decoded = dict(zip(written, checked, strict=True))
    labels, tails, heads, listed = from_lists([list(map(decoded.__getitem__, e)) for e in entries])
    if len(labels) < declared:
        cause = f"the file declares {declared:,} vertices and has {len(labels):,}; is it truncated?"
        raise InputError(cause)
    if without := sorted(set(range(len(labels))) - set(listed.tolist())):
        missing = f"vertex {excerpt(str(labels[without[0]]))} is a neighbour but has no line"
        if _should_list_all(content, listed, tails, heads):
            cause = f"{missing}; the file looks truncated, and if it is not, add such lines"
            raise InputError(cause, line=content.last_line)
        if len(tails) > len(listed):
            notes.append(f"{missing}; if every vertex should have one, the file is truncated")
    if content.ends_mid_line and len(listed) > 2:
        unanswered = np.setdiff1d(tails[heads == listed[-1]], heads[tails == listed[-1]]).size
        others = (tails != listed[-1]) & (heads != listed[-1])
        if unanswered and _are_mutual(tails[others], heads[others], 1.9):
            cause = "the last line lacks neighbours that list its vertex; is the file truncated?"
            raise InputError(cause, line=content.last_line)
        if isinstance(labels[-1], int) and not _are_mutual(tails, heads, 2):
            notes += last_line_notes(content, labels[-1])
    if not _NETWORKX.match(content.text):
        judge_marked_rows(_table(content), labels, None, notes)
    if not len(tails):
        notes.append("no vertex has a neighbour: each line was read as one vertex's name")
    yield assemble(labels, tails, heads, directed=None, notes=notes, read_as="an adjacency list")


def _table(content: Content) -> TextTable:
    """Return the text as a table, with a separator that few of its lines may show.

    The right one leaves each neighbour a line of its own.
    """
    table = sniff(content)
    if table.separator or content.options.delimiter:
        return table
    for separator in "\t,;|:":
        if any(separator in row.line.text for row in table.sample):
            other = replace(table, separator=separator)
            # Only a file that says it is a list is worth a pass over all its rows.
            rows = list(other.rows()) if _is_asked(content) else other.sample
            neighbours = {name for row in rows for name in row.cells[1:] if name}
            if neighbours and neighbours <= {row.cells[0] for row in rows}:
                return other
    return table


def _is_asked(content: Content) -> bool:
    return is_declared(content) or len(content.text) < 1 << 14 or bool(content.options.format)


def _vertex_lists_of_plain_rows(content: Content, notes: list[str]) -> list[list[str]]:
    entries = [[cell for cell in row.cells if cell] for row in _table(content).rows()]
    top = entries[0] if entries else []
    named = end_columns(top) or (top[1:2] and _NEIGHBOURS.fullmatch(top[1]))
    if named and len(top[0]) > 1 and not any({*top} & {*names} for names in entries[1:]):
        notes.append(f"skipped the header {excerpt(' '.join(entries.pop(0)))}")
    elif len(top) == 1 and not wholes(top) and wholes(list(chain(*entries[1:]))):
        notes.append(f"skipped the title {excerpt(entries.pop(0)[0])}")
    return entries


def _is_multiline(content: Content) -> bool:
    # Without edges, such a file gives each vertex the degree 0 and nothing else.
    edgeless = all(line.text.endswith(" 0") for line in content.lines(comments="#"))
    return edgeless or bool(re.search(rb"(?m)^\S+ \{.*\}$", content.text))


def _is_marked(content: Content) -> bool:
    """Whether a colon or an arrow follows each vertex. In `0:1:2` the colon is a delimiter."""
    if content.options.delimiter == ":" or _COLONS.search(content.text, 0, 1 << 16):
        return False
    if _NETWORKX.match(content.text) and b": " not in content.text[:4096]:
        return False
    lines = islice(content.lines(comments="#%{}"), SAMPLE_ROWS)
    found = [_MARKED.fullmatch(line.text[:1000]) for line in lines]
    marked = [match for match in found if match]
    if mostly(re.match(r"\s*\d+:\d\d(:\d\d)?[\s,;]+[^\d\s,;]", m[0]) for m in marked):
        return False  # a time, and then names
    # Neither "1 2: 5" nor "a b 10:30" is a vertex with its neighbours.
    if not mostly(found) or mostly(re.search(r"\d\s+\d|\s\S+\s+\d+$", m[1]) for m in marked):
        return False
    single = all(len(_split_neighbours(match[2])) <= 1 for match in marked)
    return single or len({match[1] for match in marked}) > len(marked) / 2


def _split_neighbours(text: str) -> list[str]:
    text = text.strip().rstrip(",;").strip("[]{} \t")
    separator = next((char for char in ",;\t" if char in text), "")
    cells = [cell.strip("'") for cell in split(text, separator) if cell]
    words = " ".join(cells).split()
    return words if wholes(words) else cells


def _vertex_lists_after_marks(content: Content, notes: list[str]) -> tuple[list[list[str]], int]:
    entries, declared = list[list[str]](), 0
    for line in content.lines(comments="#%"):
        text = re.sub(r"\s#(\s.*)?$", "", line.text)
        found = _MARKED.fullmatch(text)
        if text.strip() in ("{", "}"):
            continue
        if not entries and (not found or re.search(r"(?i)adjacency|neighbou?rs", text)):
            if sizes := wholes(text.split()):
                declared = declared or sizes[0]
            else:
                notes.append(f"skipped the title {excerpt(text)}")
        elif not found or _WEIGHTED.search(found[2]):
            cause = f'found {excerpt(text)}: expected "VERTEX: NEIGHBOUR NEIGHBOUR …", unweighted'
            raise InputError(cause, line=line.number)
        else:
            owner = re.sub(r"(?i)^(vertex|node)\s+(?=\d+$)", "", found[1].strip().strip("\"'"))
            entries.append([owner, *_split_neighbours(found[2])])
    _refuse_weights(entries)
    # Without commas, "Ann: Mary Lou" has one neighbour if Mary Lou has a line of her own.
    spaced = {names[0] for names in entries if " " in names[0]}
    for names in entries:
        if (together := " ".join(names[1:])) in spaced:
            names[1:] = [together]
    return entries, declared


def _refuse_weights(entries: list[list[str]]) -> None:
    """Raise InputError if the neighbours carry weights, as in `Bob:0.5`.

    They do if most are a listed vertex with a number. They also do if one is, all have a number,
    and some vertex has two different numbers.
    """
    owners = {names[0] for names in entries}
    neighbours = [(names[0], name) for names in entries for name in names[1:]]
    numbered = [
        found
        for owner, name in neighbours
        if name not in owners and (found := _WITH_NUMBER.fullmatch(name)) and found[1] != owner
    ]
    listed = [found[0] for found in numbered if found[1] in owners]
    # Where each edge stands once, the last vertices have no line. Then all must have a number, and
    # some vertex must have two, which a host with its port would not.
    varies = len({found[0] for found in numbered}) > len({found[1] for found in numbered})
    are_all_weighted = bool(listed) and len(numbered) == len(neighbours) and varies
    if 2 * len(listed) > len(neighbours) or are_all_weighted:
        raise InputError(f"{excerpt(listed[0])} is a vertex with a weight; write it unweighted")


def _should_list_all(content: Content, listed: Integers, tails: Integers, heads: Integers) -> bool:
    """Whether the writer gives each vertex a line: NetworkX does, as do lists of mutual ties."""
    if _NETWORKX.match(content.text):
        return True
    inner = np.isin(heads, listed)
    return _are_mutual(tails[inner], heads[inner], 1.8)


def _are_mutual(tails: Integers, heads: Integers, arcs_per_edge: float) -> bool:
    return count_arcs(tails, heads) >= arcs_per_edge * count_edges(tails, heads) > 0
