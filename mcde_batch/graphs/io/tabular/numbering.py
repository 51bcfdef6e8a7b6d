"""From the ends of an edge list's rows to numbered vertices and their labels."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from mcde_batch.errors import InputError, counted
from mcde_batch.graphs.graph import Label
from mcde_batch.graphs.io.assemble import order_names
from mcde_batch.graphs.io.content import Content, quoted
from mcde_batch.graphs.io.tabular import sizes
from mcde_batch.graphs.io.tabular.rows import Integers, joined
from mcde_batch.graphs.limits import check_graph_size

# How pandas, R and NumPy write whole numbers. Three zeros could be a thousands group, and a
# spreadsheet rounds the ids that it writes as 1.23457E+11.
_WHOLE_FLOAT = re.compile(
    r"-?(0|[1-9][0-9]{0,14})[.,](00?|0{4,})"
    r"|-?[0-9]([.,][0-9]+)?[eE]\+(0?[0-9]|10)|[0-9]\.[0-9]{14,}[eE]\+1[1-4]"
)
_PAIR = re.compile(r"([0-9]+|[a-zA-Z])( *[-,;] *| +)([0-9]+|[a-zA-Z])")
_MISSING = re.compile(r"-|n/?a|nan|null|none|total|sum|#n/a|#\S+[!?]", re.IGNORECASE)
_MISSING_NAMES = frozenset(("NA", "N/A", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "None"))


@dataclass
class EdgeEnds:
    """Both ends of every row. Whole numbers stand for themselves, and name k is -1 - k."""

    tails: list[Integers] = field(default_factory=list)
    heads: list[Integers] = field(default_factory=list)
    names: list[bytes] = field(default_factory=list)
    has_extras: bool = False
    weightless: list[Integers] = field(default_factory=list)  # the rows whose weight is 0


def number_vertices(
    content: Content, ends: EdgeEnds, notes: list[str]
) -> tuple[Sequence[Label], Integers, Integers]:
    """Number the vertices in the order of their labels."""
    rows = sum(map(len, ends.tails))
    ends.tails += ends.heads
    ends.heads.clear()
    values, places = compact(joined(ends.tails))
    labels: Sequence[Label]
    if ends.names:
        # Every name is in use, so the values start with all of them, the last one first.
        names = content.names(ends.names[::-1])
        names += map(str, values[len(names) :].tolist())
        labels, order = order_names(checked_names(content, names, notes))
        places = order[places]
    else:
        labels = _integer_labels(values)
    return labels, places[:rows], places[rows:]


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


def _integer_labels(values: Integers) -> Sequence[Label]:
    low, high = int(values[0]), int(values[-1])
    return range(low, high + 1) if high - low < len(values) else tuple(values.tolist())


def checked_names(content: Content, names: list[str], notes: list[str]) -> list[str]:
    """Turn `7.0` into `7`, and point out names that look like slips."""
    words = [name for name in names if not (name.removeprefix("-").isdigit() and name.isascii())]
    if words and all(map(_WHOLE_FLOAT.fullmatch, words)):
        values = {word: float(word.replace(",", ".")) for word in words}
        if all(value.is_integer() for value in values.values()):
            return [str(int(values[name])) if name in values else name for name in names]
    if 0 < len(words) <= len(names) / 3:
        if missing := next(filter(_MISSING.fullmatch, words), None):
            cause = f"{quoted(missing)} stands among vertex numbers; remove its rows"
            raise InputError(cause, line=_line_of(content, missing))
        shown = f"{counted(len(words), 'name')} such as {quoted(min(words))}"
        notes.append(f"the vertices are numbers, except {shown}")
    elif missing := min(_MISSING_NAMES.intersection(words), default=None):
        notes.append(f"took {quoted(missing)} for a vertex; if it means none, remove its rows")
    if words and all(map(_PAIR.fullmatch, words)):
        notes.append(
            f"took names such as {quoted(min(words))} for single vertices; if they are edges, "
            "write one edge a line, with a space between its ends"
        )
    if alike := _look_alike(words):
        notes.append(f"{quoted(alike[0])} and {quoted(alike[1])} look alike but are two vertices")
    return names


def _line_of(content: Content, name: str) -> int | None:
    """Find the first line on which the name is a field, outside a comment."""
    field = rb"(?m)^(?![#%%] )(?:[^\n]*?[\s,;|\"])??%s(?![^\s,;|\"])" % re.escape(name.encode())
    found = re.search(field, content.text)
    return content.text.count(b"\n", 0, found.end()) + 1 if found else None


def _look_alike(words: list[str]) -> tuple[str, str] | None:
    text = "\n".join([*words, ""])
    folded = unicodedata.normalize("NFKC", text).casefold()
    if folded == text and ".\n" not in text:
        return None
    spellings: dict[str, str] = {}
    for word, plain in zip(words, folded.split("\n"), strict=False):
        if (other := spellings.setdefault(plain.rstrip("."), word)) != word:
            return other, word
    return None


def without_first(
    labels: Sequence[Label], tails: Integers, heads: Integers
) -> tuple[Sequence[Label], Integers, Integers]:
    kept, places = compact(np.concatenate([tails[1:], heads[1:]]))
    remaining = [labels[k] for k in kept.tolist()]
    labels, _ = order_names([str(label) for label in remaining])
    return labels, places[: len(tails) - 1], places[len(tails) - 1 :]


def with_isolated(
    labels: Sequence[Label],
    tails: Integers,
    heads: Integers,
    declared: sizes.DeclaredSize,
    notes: list[str],
) -> tuple[Sequence[Label], Integers, Integers]:
    """Add the vertices that the declared count implies and no edge touches."""
    if declared.vertices is None or declared.vertices == len(labels):
        return labels, tails, heads
    check_graph_size(declared.vertices)
    low, high = labels[0], labels[-1]
    if isinstance(low, int) and isinstance(high, int) and low >= 0:
        start = min(low, 1)
        if high < start + declared.vertices:
            places = np.array(labels, np.int64) - start
            isolated = declared.vertices - len(labels)
            notes.append(
                f"{isolated:,} of the {declared.vertices:,} declared vertices have no edge"
            )
            return range(start, start + declared.vertices), places[tails], places[heads]
    notes.append(f"the file declares {declared.vertices:,} vertices and names {len(labels):,}")
    return labels, tails, heads
