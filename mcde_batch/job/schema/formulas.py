"""Budgets that grow with the graph, such as `1e4*V`."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from mcde_batch.graphs.graph import Size

_NUMBER = re.compile(
    r"(?:[0-9]{1,16}(?:_[0-9]{3}){0,5}\.?[0-9]{0,16}|\.[0-9]{1,16})(?:[eE][-+]?[0-9]{1,2})?"
)
_COUNT = re.compile(r"([VE])(?:\^([1-3]))?")
_MAY_BE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.000")


@dataclass(frozen=True)
class Formula:
    """factor · V^a · E^b, rounded up to a whole number of at least 1.

    >>> from types import SimpleNamespace
    >>> Formula.parse("0.5 * V^2").on(SimpleNamespace(vertices=5, edges=4))
    13
    """

    factor: Fraction
    vertex_power: int
    edge_power: int

    @classmethod
    def parse(cls, text: object) -> Self | None:
        """Read a product of numbers above 0, V and E. Return None for anything else."""
        if not isinstance(text, str) or len(text) > 100:
            return None
        factor, powers = Fraction(1), {"V": 0, "E": 0}
        for term in re.split(r" *[*×·] *", text.strip().replace("**", "^")):
            if count := _COUNT.fullmatch(term):
                powers[count[1]] += int(count[2] or 1)
            elif _NUMBER.fullmatch(term) and not _MAY_BE_THOUSANDS.fullmatch(term):
                factor *= Fraction(term)
            else:
                return None
        return cls(factor, powers["V"], powers["E"]) if factor and any(powers.values()) else None

    def on(self, graph: Size) -> int:
        size = graph.vertices**self.vertex_power * graph.edges**self.edge_power
        return max(1, math.ceil(self.factor * size))
