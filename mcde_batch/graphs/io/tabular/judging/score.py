"""The score of a reading, and the one rule by which a table is refused."""

from collections.abc import Sequence
from dataclasses import dataclass

from mcde_batch.graphs.io.doubt import Doubt, Reading

# How much of a row a finding leaves unexplained. Sound files have the lighter ones too.
LITTLE, HALF, ALL = 0.25, 0.5, 1.0

_NEARLY_NOTHING, _CLEARLY_LESS, _MOST = 0.03, 0.3, 0.5  # shares of the rows


@dataclass(frozen=True)
class Finding:
    """Something that a reading does not explain, and the number of rows that have it."""

    rows: int
    weight: float
    what: str


@dataclass(frozen=True)
class Score:
    """What a reading leaves unexplained in a sample of so many rows."""

    reading: Reading
    rows: int
    findings: Sequence[Finding] = ()

    @property
    def unexplained(self) -> float:
        """min(1, Σ weight × rows with the finding / rows)"""
        return min(1, sum(each.weight * each.rows for each in self.findings) / max(self.rows, 1))


def judge(plain: Score, rivals: Sequence[Score], line: int | None) -> None:
    """Raise a `Doubt` that offers every reading, unless the plain one stands.

    It falls if it leaves most of the file or all of some row unexplained, or if a rival leaves
    nearly nothing unexplained, and clearly less.
    """
    rivals = sorted(rivals, key=lambda rival: rival.unexplained)
    best = rivals[0].unexplained if rivals else 1
    is_beaten = best <= _NEARLY_NOTHING and plain.unexplained - best > _CLEARLY_LESS
    found = [each for each in plain.findings if each.rows]
    if is_beaten or plain.unexplained > _MOST or any(each.weight == ALL for each in found):
        share = f"{max(100 * plain.unexplained, 1):.0f} %"
        listed = "".join(f"\n  in {one.rows:,} of {plain.rows:,} rows, {one.what}" for one in found)
        cause = f"{share} is unexplained if this is read as {plain.reading.meaning}:{listed}"
        raise Doubt(cause, [score.reading for score in (*rivals[:4], plain)], line)
