"""Which figures of a wide table's row are best, and so in bold."""

import math
from collections.abc import Mapping
from fractions import Fraction

from mcde_batch.job.columns import COLUMNS
from mcde_batch.job.quoted.figures import Quote
from mcde_batch.report.rows import Row, RowRuns
from mcde_batch.report.tables.endings import stopped_early
from mcde_batch.report.tables.figures import column_value, is_upper_bound, quoted_value


def best_in_row(name: str, row: Row, quotes: Mapping[str, Quote]) -> set[str] | None:
    """Return who has the best value as printed, or None if the values cannot be compared.

    `quotes` has the row's quoted figures, by their headings.
    """
    measure = COLUMNS[name]
    finished = [runs for runs in row.by_algorithm.values() if runs.complete]
    entrants = [runs for runs in finished if _may_win(name, runs, finished)]
    ours = {runs.algorithm: column_value(name, runs) for runs in entrants}
    theirs = {heading: _quoted_entry(name, quote, row) for heading, quote in quotes.items()}
    values = {label: value for label, value in (ours | theirs).items() if value is not None}
    beaten = len(finished) - len(entrants)
    if measure.best is None or not values or len(values) + beaten < 2:
        return set()
    best = max(values.values()) if measure.best == "highest" else min(values.values())
    if best == math.inf or (best == 0 and measure.best == "highest"):  # none has succeeded
        return set()
    rivals = [runs for runs in entrants if runs.algorithm in values]
    counts = {runs.wanted for runs in rivals} | {quotes[h].runs for h in quotes if h in values}
    if (measure.grows_with_runs and len(counts) > 1) or not _can_be_compared(name, rivals):
        return None
    largest = max((score for runs in finished for score in runs.sample.scores), default=0)
    is_of_a_goal = measure.is_time_to_max or measure.if_omega_unproved
    goal = largest if measure.is_time_to_max else row.largest_omega
    if is_of_a_goal and any((quote.max or 0) > goal for quote in quotes.values()):
        return None  # a paper went further, so reaching our goal is no win
    if measure.is_until_omega and any(
        best < values[runs.algorithm] < best + max(one.work_step for one in runs.outcomes)
        for runs in rivals
    ):
        return None  # within its last generation, that one may have been sooner
    winners = {label for label, value in values.items() if value == best}
    if measure.is_time_to_max and _clocks_could_explain(winners, rivals, values):
        return None
    return winners


def _clocks_could_explain(
    winners: set[str], rivals: list[RowRuns], times: Mapping[str, float | Fraction]
) -> bool:
    """Whether a loser may have been sooner, but for its start or for a winner's coarse clock."""
    best = min(times.values())
    of_winners = [one for runs in rivals if runs.algorithm in winners for one in runs.outcomes]
    unresolved = max(outcome.unresolved_seconds for outcome in of_winners)
    is_launched = any(outcome.is_timed_from_launch for outcome in of_winners)
    for runs in (runs for runs in rivals if runs.algorithm not in winners):
        start = 0 if is_launched else max(outcome.launch_seconds for outcome in runs.outcomes)
        if float(times[runs.algorithm]) < float(best) + start + unresolved:
            return True
    return False


def _may_win(name: str, runs: RowRuns, finished: list[RowRuns]) -> bool:
    """A figure that leaves out timeouts flatters, and so does the time to a worse clique."""
    measure, sample = COLUMNS[name], runs.sample
    if sample.timeouts and (measure.timeouts == "left out" or measure.is_whole_run):
        return False
    if not sample.scores and measure.timeouts == "no matter":
        return False
    return not measure.is_time_to_max or runs.best_scores == max(r.best_scores for r in finished)


def _quoted_entry(name: str, quote: Quote, row: Row) -> float | Fraction | None:
    """Return the quoted value that competes. A time from another machine does not.

    Nor does a count of successes, where the paper's best clique is not our ω.
    """
    measure, is_other_goal = COLUMNS[name], quote.max and quote.max < row.largest_omega
    if measure.is_timing or (measure.if_omega_unproved and is_other_goal):
        return None
    return quoted_value(name, quote)


def _can_be_compared(name: str, rivals: list[RowRuns]) -> bool:
    """Whether the column means the same for all these algorithms, so that one can be best."""
    measure, outcomes = COLUMNS[name], [one for runs in rivals for one in runs.outcomes]
    shares = {tuple(Fraction(o.row.runs, runs.wanted) for o in runs.outcomes) for runs in rivals}
    if len(shares) > 1:
        return False  # their runs weigh a group's graphs differently
    if measure.is_work and len({outcome.unit for outcome in outcomes}) > 1:
        return False
    kinds = {(outcome.row.stop_at_omega, outcome.is_program) for outcome in outcomes}
    if measure.is_whole_run and len(kinds) > 1:
        return False
    if measure.is_whole_run or measure.is_until_omega:  # both of which quitting early can lower
        users = (outcome for outcome in outcomes if not outcome.is_built_in)
        if any(stopped_early(outcome, record) for outcome in users for record in outcome.records):
            return False
    return not any(is_upper_bound(name, runs) for runs in rivals)
