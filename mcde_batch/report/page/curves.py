"""The numbers behind the plots. Their size does not grow with the number of runs.

A curve runs along one of two kinds of axis: seconds, or work in one unit. The caller must not put
outcomes with different units on one axis.
"""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mcde_batch.results.record import Record
from mcde_batch.results.study.outcome import Outcome

_POINTS = 80
_SHORTEST = 1e-5  # seconds; a logarithmic axis has no zero

Floats = NDArray[np.float64]
Steps = list[tuple[float, float]]  # of one run: when it improved, and to what


@dataclass(frozen=True)
class Band:
    """The quartiles over the runs at each x."""

    x: Floats
    low: Floats
    median: Floats
    high: Floats


def _x_position(work: int | None, seconds: float, in_seconds: bool) -> float:
    """Return the seconds or the work as a place on a logarithmic axis, which has no zero."""
    return max(seconds, _SHORTEST) if in_seconds else float(max(work or 0, 1))


def _end_of_run(record: Record, in_seconds: bool) -> float:
    return _x_position(record.evaluations, record.seconds, in_seconds)


def _work_by(work: int | None, record: Record) -> int:
    """Return a point's count of work. If that is missing or past the run's end, return the end.

    By then the point's value is sure to be held.
    """
    end = record.evaluations or 0
    return end if work is None else min(work, end)


def _score_steps(record: Record, in_seconds: bool) -> Steps:
    """Return where on the axis the run first held each score."""
    if record.timed_out:
        return []
    points = record.trace or ((record.evaluations, record.seconds, record.score),)
    return [
        (_x_position(_work_by(work, record), seconds, in_seconds), score)
        for work, seconds, score in points
    ]


def has_curve(outcome: Outcome, in_seconds: bool) -> bool:
    """Whether the runs have traces from which a curve can be drawn on this axis.

    A user's solver may give no trace, or one whose points all bear the time of its end.
    """
    if in_seconds and outcome.in_own_units:
        return any(r.trace[0][1] < r.trace[-1][1] for r in outcome.records if r.trace)
    return outcome.traced


def convergence(outcome: Outcome, in_seconds: bool) -> Band:
    """Quartiles of the score held. Runs without a trace give one point: their answer.

    Some run must have answered. The timeouts are left out.
    """
    runs = [_score_steps(record, in_seconds) for record in outcome.answers]
    if has_curve(outcome, in_seconds):
        return _quartile_band(
            runs, max(_end_of_run(record, in_seconds) for record in outcome.records)
        )
    at, scores = np.array([steps[-1] for steps in runs]).T
    return Band(np.array([np.median(at)]), *_quartiles(scores[:, None]))


def objective_band(outcome: Outcome) -> Band:
    """Quartiles of the best objective value, against work. Every run must have that trace."""
    runs: list[Steps] = [
        [(max(_work_by(work, record), 1), value) for work, value in record.objective_trace]
        for record in outcome.records
    ]
    return _quartile_band(
        runs, max(_end_of_run(record, in_seconds=False) for record in outcome.records)
    )


def _quartiles(held: Floats) -> Floats:
    return np.percentile(held, [25, 50, 75], axis=0, method="nearest")


def _quartile_band(runs: Sequence[Steps], end: float) -> Band:
    """Return the quartiles of the runs' best values so far, on a logarithmic grid up to `end`.

    It starts where three quarters of the runs have a value. A run that ended keeps its last.
    """
    points = [(run, at, value) for run, steps in enumerate(runs) for at, value in steps]
    run, at, values = np.array(points, float).T
    x = np.geomspace(at.min(), max(end, at.max()), _POINTS)
    held = np.full((len(runs), _POINTS), -np.inf)
    np.maximum.at(held, (run.astype(int), np.searchsorted(x, at).clip(max=_POINTS - 1)), values)
    low, median, high = _quartiles(np.maximum.accumulate(held, axis=1))
    shown = np.isfinite(low)
    return Band(x[shown], low[shown], median[shown], high[shown])


def share_holding_omega(outcomes: Sequence[Outcome], in_seconds: bool) -> tuple[Floats, Floats]:
    """The share of one algorithm's runs that hold ω, with the same weight for each graph."""
    hits = []  # for each graph, when each of its successful runs got there
    for outcome in outcomes:
        goal = outcome.omega.value if outcome.omega else np.inf
        firsts = (
            next((at for at, held in _score_steps(record, in_seconds) if held >= goal), np.inf)
            for record in outcome.records
        )
        hits.append(np.sort(list(firsts)))
    end = max(_end_of_run(record, in_seconds) for outcome in outcomes for record in outcome.records)
    start = min(end / 10, *(times[0] / 1.5 for times in hits))
    x = np.geomspace(start, end, 2 * _POINTS)
    shares = [np.searchsorted(times, x, side="right") / len(times) for times in hits]
    return x, np.mean(shares, axis=0)


def solving_times(outcomes: Sequence[Outcome]) -> list[float]:
    """Return, in rising order, when one algorithm solved each graph that it did solve.

    A graph is solved once half of the runs hold ω.
    """
    times = []
    for outcome in outcomes:
        goal = outcome.omega.value if outcome.omega else np.inf
        of_runs = (r.seconds_to_best if r.score >= goal else np.inf for r in outcome.records)
        times.append(max(statistics.median_low(of_runs), _SHORTEST))
    return sorted(time for time in times if time < np.inf)
