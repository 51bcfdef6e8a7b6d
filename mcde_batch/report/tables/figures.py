"""The value of a column in one row, and how it is printed."""

import math
from decimal import Decimal
from fractions import Fraction
from statistics import fmean

from mcde_batch.job.columns import COLUMNS, GRAPH_COLUMNS
from mcde_batch.job.columns.averages import exact_mean
from mcde_batch.job.quoted.figures import Quote, Quoted
from mcde_batch.report.rows import Row, RowRuns
from mcde_batch.report.tables.table import NO_VALUE, TIMEOUT
from mcde_batch.report.vocabulary import vocabulary_of
from mcde_batch.report.wording import fixed_point
from mcde_batch.results.study.outcome import Outcome


def _rounded(value: float | Fraction | Decimal, decimals: int) -> float | Fraction:
    """Round without error, so that two figures are equal just if they are printed alike."""
    return round(Fraction(value), decimals) if math.isfinite(value) else float(value)


def column_value(name: str, runs: RowRuns) -> float | Fraction | None:
    """Return the column's value, rounded as it is printed, or None if the runs give none."""
    measure, sample = COLUMNS[name], runs.sample
    has_value = sample.runs if measure.timeouts == "included" else sample.scores
    value = measure.value(sample) if has_value else None
    return None if value is None else _rounded(value, measure.decimals_for(sample))


def has_untraced_success(outcome: Outcome) -> bool:
    """Whether a run reached ω with no trace to tell when, which may be long before its end."""
    return outcome.unit is not None and not outcome.traced and outcome.successes > 0


def is_upper_bound(name: str, runs: RowRuns) -> bool:
    """Whether the column's true value may be lower than the one that is printed."""
    return COLUMNS[name].is_until_omega and any(map(has_untraced_success, runs.outcomes))


def format_column_value(name: str, runs: RowRuns, thousands: str = "") -> str:
    """Print the column's value. `thousands` may be a comma."""
    measure, sample, value = COLUMNS[name], runs.sample, column_value(name, runs)
    if value is None:
        only_timeouts = sample.timeouts and not sample.scores and measure.timeouts != "included"
        return TIMEOUT if only_timeouts else NO_VALUE
    decimals = measure.decimals_for(sample)
    text = measure.text(sample) if measure.text else fixed_point(value, decimals, thousands)
    return f"≤ {text}" if is_upper_bound(name, runs) else text


def coverage_text(runs: RowRuns) -> str:
    """Say what a mean covers, if it leaves out some timeouts."""
    sample = runs.sample
    if not (sample.timeouts and sample.scores):
        return ""
    return f"{len(sample.scores)}/{sample.runs} answered"


def format_graph_value(name: str, row: Row) -> str:
    """Print a fact of the row's graph, or its mean over a group."""
    measure = GRAPH_COLUMNS[name]
    values = [measure.value(one.graph) for one in row.firsts]
    decimals = measure.decimals if len(set(values)) == 1 else max(measure.decimals, 1)
    return f"{fmean(values):.{decimals}f}"


def format_omega(row: Row, thousands: str = "") -> str:
    """Print the row's ω, or its mean over a group."""
    known = [one.omega for one in row.firsts if one.omega]
    if len(known) < len(row.graphs):
        return NO_VALUE
    values = [omega.value for omega in known]
    mean = exact_mean(values) if vocabulary_of(row.firsts).has_weights else fmean(values)
    text = fixed_point(mean, 0 if len(values) == 1 else 2, thousands)
    return text if all(omega.proved for omega in known) else f"≥ {text}"


# ---- Quoted figures ----


def quoted_heading(quoted: Quoted) -> str:
    return f"{quoted.label} (quoted)"


def quoted_value(name: str, quote: Quote | None) -> float | Fraction | None:
    """Return what a paper gives for this column, rounded as it is printed."""
    measure = COLUMNS[name]
    value = measure.quoted(quote) if quote and measure.quoted else None
    return None if value is None else _rounded(value, measure.decimals)


def format_quoted_value(name: str, quote: Quote | None, thousands: str = "") -> str:
    measure, value = COLUMNS[name], quoted_value(name, quote)
    if quote and measure.quoted_text:
        return measure.quoted_text(quote) or NO_VALUE
    if quote is None or value is None:
        return NO_VALUE
    if measure.is_timing:  # with no more digits than the paper has
        return f"{quote.seconds_bound} {Decimal(f'{quote.seconds:.12g}'):f}".strip()
    return fixed_point(value, measure.decimals, thousands)


def quoted_columns(quoted: Quoted, shown: list[str]) -> list[str]:
    """Return those of the table's columns that the paper has, or else all that it has."""

    def those_it_has(names: list[str]) -> list[str]:
        quotes = quoted.figures.values()
        found = [n for n in names if any(format_quoted_value(n, q) != NO_VALUE for q in quotes)]
        timings = [name for name in found if COLUMNS[name].is_timing]
        # A paper gives one time, and in this field that is the time to the best clique.
        meant = max(timings, key=lambda name: COLUMNS[name].is_time_to_max, default=None)
        return [name for name in found if name not in timings or name == meant]

    return those_it_has(shown) or those_it_has(["Max", "Mean", "Success", "TimeToBest"])
