"""Telling a file that was cut short from one whose header miscounts."""

import re

import numpy as np

from mcde_batch.errors import InputError
from mcde_batch.graphs.io.assemble import count_arcs, count_edges, distinct
from mcde_batch.graphs.io.content import Content
from mcde_batch.graphs.io.tabular.rows import Integers

MAYBE_CUT = "the last line has no line end; if the file was cut there, its last edge is wrong"

_FEWEST_TO_JUDGE = 10


def check_count(
    declared: int, tails: Integers, heads: Integers, vertices: int, line: int, way_out: str = ""
) -> list[str]:
    """Compare the pairs listed, numbered from 0, with the count on this line. Return notes."""
    listed = len(tails)
    if listed == declared:
        return []
    loops = len(distinct(tails[tails == heads]))
    edges = count_edges(tails, heads)
    if declared in (edges, edges + loops):
        return []
    mirrored = count_arcs(tails, heads) - edges
    counts = f"declares {declared:,} edges and the file lists {listed:,}"
    if listed > declared:
        # Where edges are listed both ways, a cut file can still have more lines than the count.
        if not (mirrored > edges / 4 and edges + loops < declared):
            return [f"line {line} {counts}; all were read"]
        counts = f"declares {declared:,} edges and the file lists {edges + loops:,} different ones"
    elif (
        declared in (2 * listed, 2 * listed - loops)
        and not mirrored
        and not _stops_early(tails, heads, vertices)
    ):
        return [f"line {line} {counts}; taken to count each edge twice, not to be cut in half"]
    raise InputError(
        f"the file looks truncated: the header {counts}; "
        f"if it is whole, correct that count{way_out}",
        line=line,
    )


def _stops_early(tails: Integers, heads: Integers, vertices: int) -> bool:
    """Whether the list is sorted and ends with a quarter of all vertex pairs still to come."""
    if len(tails) < _FEWEST_TO_JUDGE:
        return False
    low, high = np.minimum(tails, heads), np.maximum(tails, heads)
    to_come = []
    if (np.diff(low) >= 0).all():
        to_come.append((1 - (low[-1] + 1) / vertices) ** 2)
    if (np.diff(high) >= 0).all():
        to_come.append(1 - ((high[-1] + 1) / vertices) ** 2)
    return bool(min(to_come, default=0) > 0.25)


def mixed_listing_notes(tails: Integers, heads: Integers) -> list[str]:
    """Warn if only some edges are listed both ways, as in a list that was cut in half."""
    edges = count_edges(tails, heads)
    if edges / 4 < count_arcs(tails, heads) - edges < edges:
        return ["only some edges are listed both ways; if all should be, the file is truncated"]
    return []


def last_line_notes(content: Content, highest: int) -> list[str]:
    """Warn where the file ends in a number that could be the start of a higher vertex's."""
    last = re.search(rb"[ \t,;|]([1-9][0-9]*)\Z", content.text[-20:])
    return [MAYBE_CUT] if last and int(last[1]) * 10 <= highest else []
