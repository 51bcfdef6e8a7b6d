"""From the ends of an edge list's rows to numbered vertices and their labels."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Self

import numpy as np
from numpy.typing import NDArray

from mcde_batch.errors import InputError, counted
from mcde_batch.graphs.graph import Label
from mcde_batch.graphs.io.assemble import order_names
from mcde_batch.graphs.io.content import Content, excerpt
from mcde_batch.graphs.io.tabular.cells import SPREADSHEET_ERROR, not_a_number
from mcde_batch.graphs.io.tabular.rows import Integers, joined
from mcde_batch.graphs.limits import check_graph_size

# How pandas, R and NumPy write whole numbers. Three zeros could be a thousands group, and a
# spreadsheet rounds the ids that it writes as 1.23457E+11.
_WHOLE_FLOAT = re.compile(
    r"-?(0|[1-9][0-9]{0,14})[.,](00?|0{4,})"
    r"|-?[0-9]([.,][0-9]+)?[eE]\+(0?[0-9]|10)|[0-9]\.[0-9]{14,}[eE]\+1[1-4]"
)
_PAIR = re.compile(r"([0-9]+|[a-zA-Z])( *[-,;] *| +)([0-9]+|[a-zA-Z])")
_MISSING = re.compile(r"-|n/?a|nan|null|none|total|sum", re.IGNORECASE)
_MISSING_NAMES = frozenset(("NA", "N/A", "<NA>", "NaN", "nan", "NULL", "null", "None"))


class RowKind(IntEnum):
    """What a row of an edge list gives. Its vertices are kept in any case."""

    EDGE = 0
    ZERO = 1  # an edge of weight 0
    LIGHT = 2  # no edge: its weight is below the threshold
    UNWEIGHED = 3  # no edge: it has no weight to compare with the threshold
    LONE = 4  # no edge: its second end is blank, and is given as its first


@dataclass(frozen=True)
class EdgeRows:
    """The rows of an edge list, with each end as a place among the labels."""

    labels: Sequence[Label]
    tails: Integers
    heads: Integers
    kinds: NDArray[np.int8]  # each a `RowKind`
    has_extras: bool  # cells beside the ends

    def without_first(self) -> Self:
        kept, places = compact(np.concatenate([self.tails[1:], self.heads[1:]]))
        labels, _ = order_names([str(self.labels[k]) for k in kept.tolist()])
        tails, heads = np.split(places, 2)
        return replace(self, labels=labels, tails=tails, heads=heads, kinds=self.kinds[1:])

    def with_isolated(self, vertices: int | None, notes: list[str]) -> Self:
        """Add the vertices that a declared count implies and no edge touches."""
        low, high, named = self.labels[0], self.labels[-1], len(self.labels)
        if vertices is None or vertices == named:
            return self
        check_graph_size(vertices)
        labels = range(int(low != 0), int(low != 0) + vertices)
        if isinstance(low, int) and low in labels and high in labels:
            places = np.array(self.labels, np.int64) - labels.start
            notes.append(f"{vertices - named:,} of the {vertices:,} declared vertices have no edge")
            return replace(self, labels=labels, tails=places[self.tails], heads=places[self.heads])
        notes.append(f"the file declares {vertices:,} vertices and names {named:,}")
        return self


def number_vertices(
    content: Content,
    tails: list[Integers],
    heads: list[Integers],
    raw_names: list[bytes],
    notes: list[str],
) -> tuple[Sequence[Label], Integers, Integers]:
    """Number the vertices in the order of their labels. The two lists of ends are released."""
    tails += heads
    heads.clear()
    values, places = compact(joined(tails))
    if raw_names:
        # Every name is in use, so the values start with all of them, the last one first.
        names = content.names(raw_names[::-1])
        names += map(str, values[len(names) :].tolist())
        labels, order = order_names(checked_names(content, names, notes))
        places = order[places]
    else:
        low, high = int(values[0]), int(values[-1])
        labels = range(low, high + 1) if high - low < len(values) else tuple(values.tolist())
    return labels, places[: len(places) // 2], places[len(places) // 2 :]


def compact(values: Integers) -> tuple[Integers, Integers]:
    """Return the different values in order, and the place of each value among them."""
    if not len(values):
        raise InputError("the file lists no edges; is it truncated?")
    low, high = int(values.min()), int(values.max())
    if high - low < 4 * len(values):
        values -= low
        used = np.zeros(high - low + 1, bool)
        used[values] = True
        found, places = np.flatnonzero(used) + low, (np.cumsum(used) - 1)[values]
    else:
        found, places = np.unique(values, return_inverse=True)
    check_graph_size(len(found))
    return found, places


def checked_names(content: Content, names: list[str], notes: list[str]) -> list[str]:
    """Turn `7.0` into `7`, and point out names that look like slips."""
    words = [name for name in names if not (name.removeprefix("-").isdigit() and name.isascii())]
    if words and all(map(_WHOLE_FLOAT.fullmatch, words)):
        values = {word: float(word.replace(",", ".")) for word in words}
        if all(value.is_integer() for value in values.values()):
            return [str(int(values[name])) if name in values else name for name in names]
    if error := min(sorted(filter(SPREADSHEET_ERROR.fullmatch, words)), key=len, default=""):
        raise InputError(not_a_number(error), line=line_of(content, error))
    if 0 < len(words) <= len(names) / 3:
        if missing := next(filter(_MISSING.fullmatch, words), None):
            cause = f"{excerpt(missing)} stands among vertex numbers; remove its rows"
            raise InputError(cause, line=line_of(content, missing))
        shown = f"{counted(len(words), 'name')} such as {excerpt(min(words))}"
        notes.append(f"the vertices are numbers, except {shown}")
    elif missing := min(_MISSING_NAMES.intersection(words), default=None):
        notes.append(f"took {excerpt(missing)} for a vertex; if it means none, remove its rows")
    if words and all(map(_PAIR.fullmatch, words)):
        notes.append(
            f"took names such as {excerpt(min(words))} for single vertices; if they are edges, "
            "write one edge a line, with a space between its ends"
        )
    if alike := _two_names_that_look_alike(words):
        notes.append(f"{excerpt(alike[0])} and {excerpt(alike[1])} look alike but are two vertices")
    return names


def line_of(content: Content, name: str) -> int | None:
    """Find the first line on which the name is a field, outside a comment."""
    field = rb"(?m)^(?![#%%] )(?:[^\n]*?[\s,;|\"])??%s(?![^\s,;|\"])" % re.escape(name.encode())
    found = re.search(field, content.text)
    return content.text.count(b"\n", 0, found.end()) + 1 if found else None


def _two_names_that_look_alike(words: list[str]) -> tuple[str, str] | None:
    text = "\n".join([*words, ""])
    folded = unicodedata.normalize("NFKC", text).casefold()
    if folded == text and ".\n" not in text:
        return None
    spellings: dict[str, str] = {}
    for word, plain in zip(words, folded.split("\n"), strict=False):
        if (other := spellings.setdefault(plain.rstrip("."), word)) != word:
            return other, word
    return None
