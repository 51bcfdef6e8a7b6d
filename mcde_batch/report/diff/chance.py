"""`--statistical`: which rows are worse by more than chance explains."""

from collections.abc import Sequence
from dataclasses import dataclass

from mcde_batch.report.diff.sizes import RowSizes, p_of_smaller_sizes
from mcde_batch.report.statistics.inference import fisher_exact_p, holm_adjusted

SUCCESSES, SIZES = "NS", "sizes"


@dataclass(frozen=True)
class RowTestResult:
    """The result of the significance tests on one row."""

    losses: dict[str, float]  # the adjusted p of whatever is significantly worse
    could_fail: bool  # by itself, had every run of B scored 1
    is_coarse: bool  # its sizes were tested from the printed columns alone


def find_significant_losses(
    rows: Sequence[tuple[RowSizes, RowSizes]], alpha: float
) -> list[RowTestResult]:
    """Test whether each row's successes or scores are significantly worse in B.

    Bonferroni's correction covers the two tests of a row, and Holm's then covers the rows.
    """
    tests = [_p_values(before, after) for before, after in rows]
    alone = [min(found.values()) for found in tests]
    results = []
    for (before, after), found, least, adjusted in zip(
        rows, tests, alone, holm_adjusted(alone), strict=True
    ):
        losses = {}
        if adjusted <= alpha:  # the weaker test is named only if it would fail the row too
            scaled = {
                what: min(p * len(rows), adjusted if p == least else 1) for what, p in found.items()
            }
            losses = {what: p for what, p in scaled.items() if p <= alpha}
        could_fail = bool(losses) or _could_fail(before, after, alpha / len(rows))
        is_coarse = SIZES in found and not _have_counts(before, after)
        results.append(RowTestResult(losses, could_fail, is_coarse))
    return results


def _p_values(before: RowSizes, after: RowSizes) -> dict[str, float]:
    """Return the p of each test that is worth making, corrected for how many those are."""
    found = {
        SUCCESSES: fisher_exact_p(after.successes, after.runs, before.successes, before.runs, True)
    }
    if (p_value := p_of_smaller_sizes(before, after)) is None:
        return found
    if before.successes == after.successes == 0:
        return {SIZES: p_value}
    # Without counts only a large loss of size shows, for which a small share of alpha is enough.
    share = 0.5 if _have_counts(before, after) else 0.1
    return {SUCCESSES: min(1.0, found[SUCCESSES] / (1 - share)), SIZES: min(1.0, p_value / share)}


def _have_counts(before: RowSizes, after: RowSizes) -> bool:
    return before.counts is not None and after.counts is not None


def _could_fail(before: RowSizes, after: RowSizes, level: float) -> bool:
    """Whether the worst possible runs of B would make this row significant at this level."""
    if min(before.runs, after.runs) > 100 and before.low > 1:  # which spares huge integers
        return True
    return min(_p_values(before, after.worst_case()).values()) <= level
