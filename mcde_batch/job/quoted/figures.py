"""What a paper gives for one algorithm."""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path


@dataclass(frozen=True)
class Quote:
    """A paper's figures for one graph. Any of them may be missing."""

    max: int | None = None
    mean: Decimal | float | None = None  # a Decimal where a float would lose its decimals
    ns: int | None = None
    runs: int | None = None
    seconds: float | None = None
    seconds_bound: str = ""  # the sign in "< 0.01" or "> 3600"


@dataclass(frozen=True)
class QuotedLine:
    """One line of a file of quoted figures."""

    graph: str
    number: int
    quote: Quote


@dataclass(frozen=True)
class QuotedFile:
    """An entry under `quoted`, with what its file holds."""

    label: str
    path: Path
    lines: tuple[QuotedLine, ...]
    notes: tuple[str, ...] = ()  # on what reading left out


@dataclass(frozen=True)
class Quoted:
    """One algorithm's quoted figures in one table, by the label of a graph or of a group."""

    label: str
    figures: dict[str, Quote]
