"""How the runs really ended, where that is not what their limits would have a reader think."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from mcde_batch.errors import counted
from mcde_batch.report.wording import in_words, range_text, range_with_unit
from mcde_batch.results.manifest import RowFacts
from mcde_batch.results.record import Record
from mcde_batch.results.study.outcome import Outcome, algorithm_labels

# A solver that stops at a whole generation, or just short of its time, has used its budget.
_WHOLE_WORK = 0.99
_WHOLE_TIME = 0.9
_MOST_LISTED = 6  # algorithms in one note


class _Run(NamedTuple):
    row: RowFacts
    record: Record


def stopped_early(outcome: Outcome, record: Record) -> bool:
    """Whether a user's solver ended a run with no limit reached, no target and no proof."""
    row = outcome.row
    has_limit = row.budget is not None or row.time_limit is not None
    return has_limit and _had_time_left(outcome, record) and not _used_work_budget(outcome, record)


def ran_out_of_work(outcome: Outcome, record: Record) -> bool:
    """Whether the budget of work ended a run that had a time limit too, and time left."""
    has_both = outcome.row.time_limit is not None and outcome.row.budget is not None
    return has_both and _had_time_left(outcome, record) and _used_work_budget(outcome, record)


def _had_time_left(outcome: Outcome, record: Record) -> bool:
    """Whether a run ended with no proof and no target reached, and not by the clock."""
    target, limit = outcome.stated_omega, outcome.row.time_limit
    is_at_target = outcome.row.stop_at_omega and target and record.score >= target.value
    if record.optimal or is_at_target:
        return False
    return limit is None or record.seconds < _WHOLE_TIME * limit


def _used_work_budget(outcome: Outcome, record: Record) -> bool:
    if outcome.is_built_in:  # which stops for nothing else, and whose budget may be an estimate
        return True
    budget = outcome.row.budget
    return budget is not None and (record.evaluations or 0) >= _WHOLE_WORK * budget


def seconds_late(record: Record, limit: float | None) -> float:
    """Return how long after the time limit the run first gave its clique.

    Ending takes a moment, which counts as 0.
    """
    if limit is None or record.timed_out:
        return 0.0
    late = (record.trace[-1][1] if record.trace else record.seconds) - limit
    return late if late > min(0.05, limit / 20) else 0.0


def answered_late(outcome: Outcome, record: Record) -> bool:
    return seconds_late(record, outcome.row.time_limit) > 0


def ending_notes(outcomes: Sequence[Outcome]) -> list[str]:
    """Say which runs ended early, which ran out of work before time, and which answered late."""
    notes = []
    if early := _clauses_by_algorithm(outcomes, stopped_early, _spending_text):
        notes.append(f"Some solvers stopped by themselves with budget left: {early}.")
    if spent := _clauses_by_algorithm(outcomes, ran_out_of_work, _work_and_time_text):
        notes.append(f"The budget of work ended runs before their time limit: {spent}.")
    if late := _clauses_by_algorithm(outcomes, answered_late, _lateness_text):
        notes.append(f"Runs that gave their best clique late are still counted: {late}.")
    return notes


def limits_text(limits: Sequence[float]) -> str:
    """List some time limits, which are in rising order, or give the range of many.

    >>> limits_text([1, 2.5]), limits_text([1, 2, 3, 4, 5])
    ('1, 2.5 s', '1–5 s')
    """
    if len(limits) > 4:
        return f"{limits[0]:g}–{limits[-1]:g} s"
    return ", ".join(f"{limit:g}" for limit in limits) + " s"


def limit_note(outcomes: Sequence[Outcome]) -> list[str]:
    """Say that there was a time limit. Only runs that lasted so long had that much "a run"."""
    timed = [outcome for outcome in outcomes if outcome.row.time_limit is not None]
    if not timed:
        return []
    limits = limits_text(sorted({o.row.time_limit or 0 for o in timed}))
    if len(timed) < len(outcomes):
        # Either some algorithms have a limit everywhere, or some graphs have one for all, or both.
        untimed = [outcome for outcome in outcomes if outcome.row.time_limit is None]
        free, plain = {o.row.algorithm for o in untimed}, {o.graph.label for o in untimed}
        algorithms = [label for label in algorithm_labels(timed) if label not in free]
        graphs = list(dict.fromkeys(o.graph.label for o in timed if o.graph.label not in plain))
        scopes = [f"for {in_words(algorithms)}"] if algorithms else []
        scopes += [f"on {in_words(graphs)}"] if graphs else []
        terms = f"of {limits} {' and '.join(scopes) or 'in some rows'}"
    elif any(_had_time_left(o, record) for o in timed for record in o.records):
        terms = f"of {limits}"
    else:
        terms = f"({limits} a run)"
    return [f"Made under a wall-clock limit {terms}, so it is not repeatable."]


def _clauses_by_algorithm(
    outcomes: Sequence[Outcome],
    applies: Callable[[Outcome, Record], bool],
    describe: Callable[[list[_Run]], str],
) -> str:
    """Give a clause for each algorithm to some of whose runs this applies."""
    found: dict[str, list[_Run]] = {}
    made: dict[str, int] = {}
    for outcome in outcomes:
        row = outcome.row
        made[row.algorithm] = made.get(row.algorithm, 0) + len(outcome.records)
        if row.time_limit is not None or not outcome.is_built_in:  # else none of this can apply
            runs = [_Run(row, record) for record in outcome.records if applies(outcome, record)]
            found.setdefault(row.algorithm, []).extend(runs)
    clauses = [
        f"{label} in {len(runs):,} of {counted(made[label], 'run')}, {describe(runs)}"
        for label, runs in found.items()
        if runs
    ]
    if len(clauses) > _MOST_LISTED:
        clauses[_MOST_LISTED:] = [f"and {len(clauses) - _MOST_LISTED:,} more"]
    return "; ".join(clauses)


def _spending_text(runs: list[_Run]) -> str:
    """Word how much of their work, or else of their time, these runs used."""
    if budgets := [row.budget for row, _ in runs if row.budget is not None]:
        work = range_text([record.evaluations or 0 for _, record in runs])
        return f"after {work} of {range_with_unit(budgets, runs[0].row.unit)}"
    return f"after {_durations_text(runs)} of {_time_limits_text(runs)}"


def _work_and_time_text(runs: list[_Run]) -> str:
    """Word how much work these runs did, and how much of their time limit that took."""
    work = range_with_unit([record.evaluations or 0 for _, record in runs], runs[0].row.unit)
    return f"after {work}, which took {_durations_text(runs)} of {_time_limits_text(runs)}"


def _lateness_text(runs: list[_Run]) -> str:
    late = [seconds_late(record, row.time_limit) for row, record in runs]
    return f"{_seconds_range_text(late)} after the limit of {_time_limits_text(runs)}"


def _durations_text(runs: list[_Run]) -> str:
    return _seconds_range_text([record.seconds for _, record in runs])


def _time_limits_text(runs: list[_Run]) -> str:
    limits = sorted({row.time_limit or 0 for row, _ in runs})
    return "–".join(dict.fromkeys(f"{limit:g}" for limit in (limits[0], limits[-1]))) + " s"


def _seconds_range_text(values: list[float]) -> str:
    """Give the range of some times, to two digits.

    >>> _seconds_range_text([0.712, 0.708]), _seconds_range_text([0.00004, 1234.5])
    ('0.71 s', '0.00004–1234 s')
    """
    ends = (
        f"{value:.0f}" if value >= 10 else f"{float(f'{value:.2g}'):f}".rstrip("0").rstrip(".")
        for value in (min(values), max(values))
    )
    return "–".join(dict.fromkeys(ends)) + " s"
