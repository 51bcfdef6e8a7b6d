"""From the weights that a file or a caller states to one checked integer for each vertex."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, NamedTuple

from mcde_batch.errors import InputError, counted, suggestion
from mcde_batch.graphs.graph import Label
from mcde_batch.graphs.io.content import excerpt
from mcde_batch.graphs.limits import MAX_TOTAL_WEIGHT

OWN_WEIGHTS_DROPPED = "dropped vertex weights"
OWN_WEIGHTS_UNUSED = (
    f"{OWN_WEIGHTS_DROPPED}; to use them, give --weights file "
    "(in a job or in read_graph, weights: file)"
)

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_TOO_HEAVY = "the sum must be below 2^53, so divide all weights by one factor and round them"


class Stated(NamedTuple):
    """A vertex and its weight, both as they were written."""

    vertex: Any
    weight: Any
    line: int | None = None


class VertexFinder:
    """Finds a vertex's number by its label, or by the text that spells the label."""

    def __init__(self, labels: Sequence[Label]) -> None:
        self._numbers: dict[Any, int] = {
            label if isinstance(label, int) else unicodedata.normalize("NFC", label): number
            for number, label in enumerate(labels)
        }

    def find(self, name: Any) -> int | None:
        """Return the vertex, from 0, or None if there is none of this name."""
        if name in self._numbers:
            return self._numbers[name]
        text = unicodedata.normalize("NFC", str(name))
        # NumPy and pandas write the vertex 7 as 7.0 where its column holds floats.
        return self._numbers.get(text, self._numbers.get(exact_number(text)))


def exact_number(value: Any) -> int | Decimal | Fraction | None:
    """Return the finite number that a value is or spells, without rounding. Else return None.

    >>> exact_number("9007199254740993.0") == 2**53 + 1, exact_number("NaN"), exact_number(True)
    (True, None, None)
    """
    if isinstance(value, str | Decimal):
        text = str(value).strip()
        if len(text) < 20 and text.isascii() and text.isdigit():
            return int(text)
        with suppress(InvalidOperation):  # an endless exponent
            return Decimal(text) if _NUMBER.fullmatch(text) else None
    elif isinstance(value, Integral):
        return None if isinstance(value, bool) else int(value)
    elif isinstance(value, Real):
        with suppress(ValueError, OverflowError):  # NaN and infinity
            return value if isinstance(value, Fraction) else Fraction(float(value))
    return None


def checked_weights(labels: Sequence[Label], stated: Iterable[Stated]) -> list[int]:
    """Return each vertex's weight. Raise InputError, with the line or vertex, for any fault."""
    finder, weights = VertexFinder(labels), [0] * len(labels)
    for one in stated:
        if (vertex := finder.find(one.vertex)) is None:
            cause = f"there is a weight for {_vertex_text(one.vertex)}, which is not in the graph"
            raise InputError(f"{cause} (its vertices are {first_labels(labels)})", line=one.line)
        if weights[vertex]:
            raise InputError(f"{_vertex_text(labels[vertex])} has a second weight", line=one.line)
        weights[vertex] = _whole_weight(one)
    if missing := weights.count(0):
        others = f", nor {'has' if missing == 2 else 'have'} {counted(missing - 1, 'other')}"
        cause = f"{_vertex_text(labels[weights.index(0)])} has no weight"
        raise InputError(f"{cause}{others if missing > 1 else ''}; each vertex needs one")
    if (total := sum(weights)) > MAX_TOTAL_WEIGHT:
        raise InputError(f"the weights add up to {total:,}; {_TOO_HEAVY}")
    return weights


def _whole_weight(one: Stated) -> int:
    number = exact_number(one.weight)
    if number is None:
        fault = ", which is not a number"
    elif number <= 0:
        fault = "; weights must be above 0"
    elif number > MAX_TOTAL_WEIGHT:
        fault = f"; {_TOO_HEAVY}"
    elif number != int(number):
        fault = "; weights are whole numbers, so multiply all by 1000 or the like, and round them"
    elif isinstance(number, Decimal) and _is_shortened(number):
        fault = ", which lacks its last digits; write them all"
    else:
        return int(number)
    is_blank = one.weight is None or not str(one.weight).strip()
    has = "no weight" if is_blank else f"the weight {excerpt(str(one.weight))}{fault}"
    raise InputError(f"{_vertex_text(one.vertex)} has {has}", line=one.line)


def _is_shortened(number: Decimal) -> bool:
    """Whether a spreadsheet or %g has rounded it, as 1.23457E+11 shows and 2.5e9 does not."""
    _, digits, exponent = number.as_tuple()
    return len("".join(map(str, digits)).rstrip("0")) >= 5 and int(exponent) > 0


def _vertex_text(name: Any) -> str:
    text = excerpt(str(name))
    return f"vertex {text[1:-1] if text[1:-1].isdigit() else text}"


def first_labels(labels: Sequence[Label]) -> str:
    """Show how a graph's vertices are named, in their order."""
    shown = [excerpt(str(label))[1:-1] for label in labels[:3]]
    return ", ".join([*shown, "…"] if len(labels) > 3 else shown)


def has_weight(attributes: Mapping[Any, Any]) -> bool:
    """Whether `weights: file` would find a weight other than 1 among a node's attributes."""
    return any(
        str(name).casefold() == "weight" and exact_number(value) != 1
        for name, value in attributes.items()
    )


@dataclass
class NodeAttributes:
    """The attributes of a document's nodes, of which the `wanted` one is to be their weight."""

    wanted: str
    stated: dict[str, list[Stated]] = field(default_factory=dict)  # by name, with the nodes' ids
    defaults: dict[str, Any] = field(default_factory=dict)  # by name

    def add(self, node: Any, name: str, value: Any) -> None:
        """Note a node's attribute. Of those that cannot be the wanted one, only the name stays."""
        values = self.stated.setdefault(name, [])
        if name.casefold() == self.wanted.casefold():
            values.append(Stated(node, value))

    def weights(self, labels: Sequence[Label], label_of: Mapping[Any, Label]) -> list[int]:
        """Return the checked weights. `label_of` has each node's label by its id."""
        names = [*self.stated, *self.defaults]
        alike = [name for name in names if name.casefold() == self.wanted.casefold()]
        if not alike:
            hint = suggestion(self.wanted, names) if names else ""
            raise InputError(f"the nodes have no attribute {excerpt(self.wanted)}{hint}")
        name = self.wanted if self.wanted in alike else alike[0]
        stated = [Stated(label_of[one.vertex], one.weight) for one in self.stated.get(name, [])]
        if name in self.defaults:
            have_their_own = {one.vertex for one in stated}
            stated += (Stated(v, self.defaults[name]) for v in labels if v not in have_their_own)
        return checked_weights(labels, stated)
