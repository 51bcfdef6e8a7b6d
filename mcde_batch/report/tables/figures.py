"""The value of a column for one algorithm on one graph, and how it is printed."""

from mcde_batch.job.columns import COLUMNS
from mcde_batch.report.tables.table import NO_VALUE
from mcde_batch.results.study import Outcome


def column_value(name: str, outcome: Outcome) -> float | None:
    """Return the column's value, rounded as it is printed, or None if the runs give none."""
    measure = COLUMNS[name]
    value = measure.value(outcome.sample) if outcome.records else None
    return None if value is None else round(value, measure.decimals)


def has_untraced_success(outcome: Outcome) -> bool:
    """Whether a run reached ω with no trace to tell when, which may be long before its end."""
    return outcome.unit is not None and not outcome.traced and outcome.successes > 0


def is_upper_bound(name: str, outcome: Outcome) -> bool:
    """Whether the column's true value may be lower than the one that is printed."""
    return COLUMNS[name].is_until_omega and has_untraced_success(outcome)


def format_column_value(name: str, outcome: Outcome, thousands: str = "") -> str:
    """Print the column's value. `thousands` may be a comma."""
    value = column_value(name, outcome)
    if value is None:
        return NO_VALUE
    text = f"{value:{thousands}.{COLUMNS[name].decimals}f}"
    return f"≤ {text}" if is_upper_bound(name, outcome) else text
