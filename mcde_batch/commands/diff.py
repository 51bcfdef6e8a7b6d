"""`diff`: two sets of tables, compared."""

from collections.abc import Iterable
from pathlib import Path

from mcde_batch.errors import InputError, number, whole_number
from mcde_batch.report.diff.compare import MOST_RUNS, Difference, compare


def diff_tables(a: Path, b: Path, statistical: bool, alpha: object, runs: object) -> Difference:
    """Check the arguments, which may be anything that a Python caller passed, and compare."""
    level = number("alpha", alpha)
    if not 0 < level < 1:
        raise InputError(f"alpha must lie between 0 and 1, not {alpha}")
    return compare(a, b, level if statistical else None, _run_counts(runs))


def _run_counts(runs: object) -> tuple[int, int] | None:
    """Return the runs behind a row of A and of B. One count stands for both."""
    is_several = isinstance(runs, Iterable) and not isinstance(runs, str | bytes)
    given = list(runs) if is_several else [runs, runs]  # type: ignore[call-overload]
    if len(given) != 2:
        raise InputError(f"runs must be one count, or two as (A, B), not {runs!r}")
    first, second = (None if n is None else whole_number("runs", n, 1, MOST_RUNS) for n in given)
    return (first, second) if first and second else None
