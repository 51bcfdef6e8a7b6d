"""The table that papers print: a row for each graph, and the algorithms side by side."""

import math
from collections.abc import Sequence

from mcde_batch.job.columns import COLUMNS
from mcde_batch.report.statistics.inference import format_p
from mcde_batch.report.statistics.verdicts import Comparison
from mcde_batch.report.tables import notes
from mcde_batch.report.tables.budgets import compare_budgets
from mcde_batch.report.tables.endings import stopped_early
from mcde_batch.report.tables.figures import column_value, format_column_value, is_upper_bound
from mcde_batch.report.tables.table import NO_VALUE, Column, FooterRow, Score, Table
from mcde_batch.report.wording import in_words, range_text, range_with_unit
from mcde_batch.results.study import Outcome

DEFAULT_COLUMNS = ("Mean", "SD")
_MARKS = {"win": "+", "loss": "−"}
_NO_DIFFERENCE = "≈"


def wide_table(comparison: Comparison, columns: Sequence[str]) -> Table:
    """Build the wide table: these columns for each algorithm, with the comparison's verdicts."""
    section, columns = comparison.section, columns or DEFAULT_COLUMNS
    spreads = _spread_columns(columns)
    names = [name for name in columns if name not in spreads.values()]
    marked = next((name for name in names if COLUMNS[name].takes_marks), names[0])
    runs_differ = len({outcome.row.runs for outcome in section.outcomes}) > 1

    headings = [Column("Graph", False), Column("ω")]
    if runs_differ:
        headings.append(Column("Runs"))
    for label in section.algorithms:
        for name in names:
            heading = f"{name} ± {spreads[name]}" if name in spreads else name
            headings.append(Column(heading if len(names) > 1 else "", group=label))

    rows, withheld = [], set()  # the columns in which some best value is not bold
    for g, graph in enumerate(section.graphs):
        row: list[str | Score] = [graph[0].graph.label, str(graph[0].omega or NO_VALUE)]
        if runs_differ:
            row.append(range_text([outcome.row.runs for outcome in graph]))
        best = {name: _best_algorithms(name, graph) for name in names}
        withheld |= {name for name in names if best[name] is None}
        outcomes = {outcome.row.algorithm: outcome for outcome in graph}
        for label in section.algorithms:
            for name in names:
                text = _cell_text(name, outcomes.get(label), spreads.get(name), name == marked)
                mark = _significance_mark(comparison, g, label) if name == marked else ""
                row.append(Score(text, label in (best[name] or ()), mark))
        rows.append(tuple(row))

    return Table(
        section.id,
        section.title,
        tuple(headings),
        tuple(rows),
        notes=_notes(comparison, names),
        caption=_caption(comparison, names, spreads, withheld),
        footer=_footer(comparison),
        may_be_wide=True,
    )


def _spread_columns(columns: Sequence[str]) -> dict[str, str]:
    """Return the column that follows a ± in the cells of another, by that other's name."""
    declared = ((name, COLUMNS[name].plus_minus) for name in columns)
    return {place.after: name for name, place in declared if place and place.after in columns}


def _cell_text(name: str, outcome: Outcome | None, spread: str | None, counts_runs: bool) -> str:
    """Print one algorithm's figure, with any ± after it and any count of missing runs."""
    if outcome is None or not outcome.records:
        return NO_VALUE
    text = (
        "∞" if column_value(name, outcome) == math.inf else format_column_value(name, outcome, ",")
    )
    if spread and column_value(spread, outcome) is not None:
        text += f" ± {format_column_value(spread, outcome)}"
    if counts_runs and len(outcome.records) < outcome.row.runs:
        text += f" ({len(outcome.records)}/{outcome.row.runs} runs)"
    return text


def _best_algorithms(name: str, graph: Sequence[Outcome]) -> set[str] | None:
    """Return the algorithms with the best value as printed, or None if that would be no win."""
    measure = COLUMNS[name]
    found = [
        (o, value) for o in graph if o.complete and (value := column_value(name, o)) is not None
    ]
    if measure.best is None or len(found) < 2:
        return set()
    values = [value for _, value in found]
    best = max(values) if measure.best == "highest" else min(values)
    if best == math.inf or (best == 0 and measure.best == "highest"):  # none has succeeded
        return set()
    if not _can_be_compared(name, [outcome for outcome, _ in found]):
        return None
    if measure.is_until_omega and any(best < value < best + o.work_step for o, value in found):
        return None  # within its last generation, that one may have been sooner
    return {outcome.row.algorithm for outcome, value in found if value == best}


def _can_be_compared(name: str, outcomes: list[Outcome]) -> bool:
    """Whether the column means the same for all these outcomes, so that one can be best."""
    measure = COLUMNS[name]
    if measure.is_work and len({outcome.unit for outcome in outcomes}) > 1:
        return False
    kinds = {(outcome.row.stop_at_omega, outcome.is_program) for outcome in outcomes}
    if measure.is_whole_run and len(kinds) > 1:
        return False
    if measure.is_whole_run or measure.is_until_omega:  # both of which quitting early can lower
        users = (outcome for outcome in outcomes if not outcome.is_built_in)
        if any(stopped_early(outcome, record) for outcome in users for record in outcome.records):
            return False
    if measure.grows_with_runs and len({outcome.row.runs for outcome in outcomes}) > 1:
        return False
    return not any(is_upper_bound(name, outcome) for outcome in outcomes)


def _significance_mark(comparison: Comparison, graph: int, algorithm: str) -> str:
    """Return +, ≈ or − for an algorithm against the baseline, or "" if it was not tested."""
    test = comparison.graph_tests.get((graph, algorithm))
    return _MARKS.get(test.verdict, _NO_DIFFERENCE) if test else ""


def _footer(comparison: Comparison) -> tuple[FooterRow, ...]:
    """Return the lines under the table: wins, ties and losses, signed-rank p and mean rank."""
    algorithms, ranks = comparison.section.algorithms, comparison.ranks
    if not comparison.graph_tests:
        return ()
    tallies = {comparison.baseline: Score("baseline")}
    for label in algorithms:
        if tally := comparison.wins_ties_losses(label):
            tallies[label] = Score(" / ".join(map(str, tally)))
    best = min(ranks.values(), default=None)
    mean_ranks = {label: Score(f"{rank:.2f}", rank == best) for label, rank in ranks.items()}
    p_values = {label: Score(format_p(test.p)) for label, test in comparison.overall.items()}
    lines = {"Wins / ties / losses": tallies, "Signed-rank p": p_values, "Mean rank": mean_ranks}
    return tuple(
        FooterRow(title, {label: scores.get(label, Score(NO_VALUE)) for label in algorithms})
        for title, scores in lines.items()
        if scores
    )


def _caption(
    comparison: Comparison, names: list[str], spreads: dict[str, str], withheld: set[str]
) -> str:
    """Say what the cells, the bold type and the marks mean.

    `withheld` has the columns in which some best value is not bold.
    """
    section, shown = comparison.section, []
    for name in names:
        meaning = COLUMNS[name].meaning
        if name in spreads and (spread := COLUMNS[spreads[name]].plus_minus):
            shown.append(f"{meaning} ± {spread.meaning}")
        else:
            shown.append(f"{meaning} ({name})" if len(names) > 1 else meaning)
    what, runs = (
        in_words(shown, len(shown)),
        range_with_unit([o.row.runs for o in section.outcomes], "runs"),
    )
    caption = f"{what[0].upper()}{what[1:]} over {runs}."
    if len(section.algorithms) > 1 and any(COLUMNS[name].best for name in names):
        caption += " The best is in bold."
    if withheld:
        which = in_words([name for name in names if name in withheld])
        is_traced = any(COLUMNS[name].is_until_omega for name in withheld)
        close = " or differ by under a generation" if is_traced else ""
        caption += f" No {which} is bold where the figures cannot be compared{close}."
    if comparison.graph_tests:
        caption += (
            f" +, ≈ and − mark cliques that are significantly larger than those of "
            f"{comparison.baseline}, not significantly different, and significantly smaller: "
            f"{notes.describe_test(comparison)}."
        )
    return caption


def _notes(comparison: Comparison, names: list[str]) -> tuple[str, ...]:
    """Return the notes under the table: on budgets, tests, runs and columns."""
    section, found = comparison.section, []
    if len(section.algorithms) > 1:
        found += [compare_budgets(section).sentence, *notes.verdict_notes(comparison)]
    across = []
    if comparison.overall:
        corrected = section.presentation.correction == "holm" and len(comparison.overall) > 1
        holm = ", and has Holm's correction" if corrected else ""
        across.append(f"The signed-rank test is on the graphs' mean sizes{holm}.")
    if comparison.graph_tests and comparison.ranking:
        across.append("Ranks are by mean size, and 1 is best.")
        if comparison.ranking.p is not None:
            across.append(notes.friedman_sentence(comparison))
    if across:
        found.append(" ".join(across))
    return (*found, *notes.run_notes(section, names), *notes.column_notes(section, names))
