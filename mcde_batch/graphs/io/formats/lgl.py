"""LGL, as igraph writes it: `# vertex`, then one neighbour a line, perhaps with a weight."""

import re
from collections.abc import Iterator
from itertools import islice

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.assemble import assemble, dropped_weights, from_lists
from mcde_batch.graphs.io.content import Content, excerpt, number
from mcde_batch.graphs.io.doubt import Doubt, Reading
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.io.tabular.dialect import SAMPLE_ROWS, are_numbers


def recognise(content: Content) -> bool:
    if not re.match(rb"\s*# \S+[ \t]*\n", content.text):
        return False
    if content.suffix == ".lgl":
        return True
    lines = [line.text[:1000].split() for line in islice(content.lines(), SAMPLE_ROWS)]
    owners = [words[1:] for words in lines if words[:1] == ["#"]]
    rows = [words for words in lines if words[:1] != ["#"]]
    if len(owners) < 2 or set(map(len, owners)) != {1}:
        return False
    if set(map(len, rows)) == {1}:
        # Comments above a table all come first, or at least name none of its rows.
        apart = any(words[:1] == ["#"] for words in lines[len(owners) :])
        return apart and not any(re.search(r"[,;|:]|^[01]{4,}$|\d-\d", row[0]) for row in rows)
    # With weights it looks like an edge list with comments, but those name no vertex.
    if set(map(len, rows)) != {2} or not are_numbers([row[1] for row in rows]):
        return False
    if not any(row[:1] in owners for row in rows):
        return False
    if all(row[0].isdigit() and row[1].isdigit() for row in rows):
        readings = [
            Reading("LGL", ReadOptions(format="lgl")),
            Reading("an edge list", ReadOptions(format="edgelist")),
        ]
        raise Doubt("this could be LGL or an edge list", readings)
    return True


def read(content: Content) -> Iterator[Graph]:
    rows, weighted = list[list[str]](), False
    for line in content.lines():
        words = line.text.split()
        if len(words) == 2 and words[0] == "#":
            rows.append([content.name(words[1])])
        elif rows and words != ["#"] and len(words) <= 2 and None not in map(number, words[1:]):
            rows[-1].append(content.name(words[0]))
            weighted |= len(words) == 2
        else:
            cause = f'found {excerpt(line.text)}: expected "# VERTEX" or "NEIGHBOUR [WEIGHT]"'
            raise InputError(cause, line=line.number)
    yield assemble(*from_lists(rows)[:3], dropped=dropped_weights(weighted))
