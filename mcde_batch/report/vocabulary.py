"""How a report speaks of scores: as sizes, as weights, or as either where it shows both.

A sentence is written as for sizes, with each word that depends on the score taken from here.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from mcde_batch.graphs.omega import Omega
from mcde_batch.results.study.outcome import Outcome

WEIGHTED = "Weighted"  # the heading of the column that tells which rows have weights
YES, NO = "yes", "no"


@dataclass(frozen=True)
class Vocabulary:
    """The words for the scores of some graphs. Each is named after its form for sizes."""

    size: str
    sizes: str
    larger: str
    smaller: str
    largest: str
    smallest: str
    no_vertices: str  # what a timeout scores
    omega: str  # as a goal, in a plot that may be shown by itself
    objective: str
    held: str  # what a run of the DE or of an optimiser holds while it lasts, for an axis
    decoding: str  # and the same in sentences
    unit: str = ""  # what stands before a score in a sentence
    thousands: str = ""  # the mark between a score's groups of digits
    legend: str = ""  # what a table must say of its scores

    @property
    def has_weights(self) -> bool:
        return self is not SIZES

    @property
    def is_mixed(self) -> bool:
        return self is MIXED

    @property
    def notes(self) -> list[str]:
        return [self.legend] if self.legend else []

    def fill(self, text: str) -> str:
        """Put these words into a column's text.

        >>> SIZES.fill("mean clique {size}"), WEIGHTS.fill("mean clique {size}")
        ('mean clique size', 'mean clique weight')
        """
        return text.format_map(vars(self))

    def number(self, score: int) -> str:
        return f"{score:{self.thousands}}"

    def amount(self, score: int) -> str:
        """Word a score so that it can follow "a clique of".

        >>> SIZES.amount(1100), WEIGHTS.amount(1100)
        ('1100', 'weight 1,100')
        """
        return self.unit + self.number(score)

    def omega_text(self, omega: Omega) -> str:
        return self.number(omega.value) if omega.proved else f"≥ {self.number(omega.value)}"


SIZES = Vocabulary(
    size="size",
    sizes="sizes",
    larger="larger",
    smaller="smaller",
    largest="largest",
    smallest="smallest",
    no_vertices="no vertices",
    omega="ω",
    objective="f",
    held="clique size guaranteed by f (last point: decoded)",
    decoding="While a run of de or of an optimiser lasts, it holds the clique size that its "
    "objective value guarantees. Its best vector is decoded at the end, which may give a larger "
    "clique: that is the jump at the end of a curve, here and below.",
)
WEIGHTS = Vocabulary(
    size="weight",
    sizes="weights",
    larger="heavier",
    smaller="lighter",
    largest="heaviest",
    smallest="lightest",
    no_vertices="the weight 0",
    omega="the best weight ω",
    objective="h",
    held="clique weight, of the best that has been decoded",
    decoding="On a weighted graph, a run of de or of an optimiser decodes its better vectors as it "
    "goes, and holds the heaviest of those cliques. That work is not counted.",
    unit="weight ",
    thousands=",",
    legend="A clique counts by its weight, and ω is the weight of a heaviest one.",
)
MIXED = Vocabulary(
    size="size or weight",
    sizes="sizes or weights",
    larger="better",
    smaller="worse",
    largest="best",
    smallest="worst",
    no_vertices="0",
    omega="the best size or weight ω",
    objective="f or h",
    held="clique size or weight",
    decoding=f"{SIZES.decoding} {WEIGHTS.decoding}",
    thousands=",",
    legend="On a weighted graph a clique counts by its weight, and ω is the weight of a heaviest "
    "one. On any other it counts by its size.",
)


def vocabulary_for(are_weighted: Iterable[bool]) -> Vocabulary:
    """Return the words for some graphs, given whether each has weights."""
    kinds = set(are_weighted)
    if True not in kinds:
        return SIZES
    return MIXED if False in kinds else WEIGHTS


def vocabulary_of(outcomes: Iterable[Outcome]) -> Vocabulary:
    return vocabulary_for(outcome.graph.is_weighted for outcome in outcomes)


def weighted_cell(outcomes: Iterable[Outcome]) -> str:
    """Say whether a row's graphs have weights. A group never has both kinds."""
    return YES if vocabulary_of(outcomes).has_weights else NO
