"""`replication.md`: published figures beside ours."""

from mcde_batch.report.statistics.inference import (
    ALPHA,
    fisher_exact_p,
    format_p,
    format_rate,
    holm_adjusted,
)
from mcde_batch.report.tables.endings import ending_notes
from mcde_batch.report.tables.table import INCOMPLETE, NO_VALUE, TIMEOUT, Column, Table
from mcde_batch.report.vocabulary import WEIGHTED, Vocabulary, vocabulary_of, weighted_cell
from mcde_batch.report.wording import in_words
from mcde_batch.results.study import Study
from mcde_batch.results.study.outcome import Outcome

_METHOD = (
    "Each pair of columns gives Min / Max / NS and the runs behind them. The rate is ours, with "
    "its 95 % Wilson interval. p is Fisher's exact test, two-sided, on the two success counts.",
    f"A row is consistent if p ≥ {ALPHA}: that is a lack of evidence, not proof of equal rates. "
    "A difference is marked weak if it does not survive Holm's correction over the rows of its "
    "algorithm.",
)


def replication_table(study: Study) -> Table | None:
    """Build the table of published figures beside ours, or return None if no graph has any."""
    graphs = study.distinct_graphs(
        lambda one: one.published, by=lambda one: (one.published, one.omega)
    )
    outcomes = [outcome for graph in graphs for outcome in graph]
    if not outcomes:
        return None
    verdicts = {id(outcome): (NO_VALUE, INCOMPLETE) for outcome in outcomes}
    summary = []
    for algorithm in study.algorithms:
        tested = [o for o in outcomes if o.row.algorithm == algorithm and o.complete]
        p_values = list(map(_p_value, tested))
        for outcome, p_value, adjusted in zip(
            tested, p_values, holm_adjusted(p_values), strict=True
        ):
            verdicts[id(outcome)] = format_p(p_value), _verdict(outcome, p_value, adjusted)
        agreeing = sum(p_value >= ALPHA for p_value in p_values)
        summary.append(f"{algorithm}: {agreeing} of {len(tested)} rows are consistent")

    several = len(study.algorithms) > 1
    words = vocabulary_of(outcomes)
    names = "Graph", *[WEIGHTED] * words.is_mixed, *["Algorithm"] * several
    columns = [Column(name, False) for name in names]
    columns += map(Column, ("Published", "Runs", "Ours", "Runs", "Rate", "p"))
    rows = []
    for outcome in outcomes:
        labels = [outcome.graph.label, *[weighted_cell([outcome])] * words.is_mixed]
        labels += [outcome.row.algorithm] * several
        rows.append((*labels, *_figure_cells(outcome, words), *verdicts[id(outcome)]))
    notes = [f"With {'; with '.join(summary)}.", *_METHOD, *words.notes]
    if any(outcome.row.time_limit for outcome in outcomes):
        notes.append("Some runs had a wall-clock limit, so these figures are not repeatable.")
    if older := [
        o.graph.label for o in outcomes if o.omega and _published_target(o) < o.omega.value
    ]:
        graphs_named = in_words(list(dict.fromkeys(older)))
        notes.append(
            f"On {graphs_named} the published NS counts a {words.smaller} clique than our ω, "
            "and here so does ours."
        )
    if any(outcome.sample.timeouts for outcome in outcomes):
        notes.append("Our Min and Max leave out the timeouts, which count as failed runs.")
    notes += ending_notes(outcomes)
    title = "Published results beside ours"
    return Table("replication", title, (*columns, Column("Verdict", False)), tuple(rows), (*notes,))


def _published_target(outcome: Outcome) -> int:
    """The score that was a success for those who published."""
    theirs, omega = outcome.graph.published, outcome.stated_omega
    assert theirs is not None and omega is not None
    return min(theirs.max, omega.value) if theirs.max and theirs.ns else omega.value


def _successes_at_published_target(outcome: Outcome) -> int:
    target = _published_target(outcome)
    return sum(score >= target for score in outcome.scores)


def _p_value(outcome: Outcome) -> float:
    """Return the p of Fisher's exact test on the published successes and ours."""
    theirs = outcome.graph.published
    assert theirs is not None
    return fisher_exact_p(
        theirs.ns, theirs.runs, _successes_at_published_target(outcome), outcome.row.runs
    )


def _verdict(outcome: Outcome, p_value: float, adjusted: float) -> str:
    """Say whether our success rate is consistent with the published one, higher or lower."""
    theirs = outcome.graph.published
    assert theirs is not None
    if p_value >= ALPHA:
        return "consistent"
    higher = _successes_at_published_target(outcome) * theirs.runs > theirs.ns * outcome.row.runs
    verdict = "ours is higher" if higher else "ours is lower"
    return verdict if adjusted < ALPHA else f"{verdict} (weak)"


def _figure_cells(outcome: Outcome, words: Vocabulary) -> tuple[str, ...]:
    """Return a row's cells: the published figures and runs, ours, and our success rate."""
    theirs, scores = outcome.graph.published, outcome.scores
    assert theirs is not None
    low, high = (words.number(end) if end else NO_VALUE for end in (theirs.min, theirs.max))
    published = f"{low} / {high} / {theirs.ns}"
    if not scores or outcome.omega is None:
        return published, str(theirs.runs), NO_VALUE, str(len(scores)), NO_VALUE
    answered = outcome.sample.scores
    low, high = (words.number(end(answered)) if answered else TIMEOUT for end in (min, max))
    ours = f"{low} / {high} / {_successes_at_published_target(outcome)}"
    rate = format_rate(_successes_at_published_target(outcome), len(scores))
    return published, str(theirs.runs), ours, str(len(scores)), rate
