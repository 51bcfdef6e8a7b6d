"""The words round a wide table.

Its caption and notes are what a journal would print. The details go to `comparison.md`.
"""

from collections.abc import Sequence

from mcde_batch.job.columns import COLUMNS
from mcde_batch.report.statistics.inference import ALPHA
from mcde_batch.report.statistics.verdicts import Comparison
from mcde_batch.report.tables import notes
from mcde_batch.report.tables.budgets import compare_budgets
from mcde_batch.report.tables.endings import limit_note
from mcde_batch.report.vocabulary import vocabulary_of
from mcde_batch.report.wording import in_words, range_with_unit
from mcde_batch.results.study import Section


def wide_caption(
    comparison: Comparison,
    names: Sequence[str],
    spreads: dict[str, str],
    is_bold_withheld: bool,
    timed: str | None,
) -> str:
    """Say what the cells, the bold type and the marks mean.

    `timed` is the column that has the marks of the test on times, if one has.
    """
    section, shown = comparison.section, []
    words = vocabulary_of(section.outcomes)
    for name in names:
        meaning = words.fill(COLUMNS[name].meaning)
        if name in spreads and (spread := COLUMNS[spreads[name]].plus_minus):
            shown.append(f"{meaning} ± {words.fill(spread.meaning)}")
        else:
            shown.append(f"{meaning} ({name})" if len(names) > 1 else meaning)
    what = in_words(shown, len(shown))
    sentences = [f"{what[0].upper()}{what[1:]} over {_runs_text(section)}.", *words.notes]
    sentences += [*notes.group_note(section), *notes.own_clock_note(section.outcomes, names)]
    has_rivals = len(section.algorithms) > 1 or any(one.figures for one in section.quoted)
    if has_rivals and any(COLUMNS[name].best for name in names):
        where = ", where the figures can be compared" if is_bold_withheld else ""
        sentences.append(f"The best is in bold{where}.")
    if comparison.graph_tests:
        rules = section.presentation
        test = "sign test" if rules.test == "sign" else "Wilcoxon's rank-sum test"
        correction = "Holm's correction" if rules.correction == "holm" else "no correction"
        remarks = f"; on {timed}, where {words.sizes} tie, + is faster" if timed else ""
        if comparison.judged_by_timeout:
            remarks += "; a timeout loses without a test"
        sentences.append(
            f"+, ≈ and − mark cliques significantly {words.larger} than those of "
            f"{comparison.baseline}, not significantly different, and {words.smaller} "
            f"({test} at {ALPHA}, {correction}){remarks}."
        )
    return " ".join(sentences)


def _runs_text(section: Section) -> str:
    """Word the number of runs, and apart from it that of each algorithm whose entry caps it."""
    rows = [outcome.row for outcome in section.outcomes]
    free = [row.runs for row in rows if row.runs != row.most_runs]
    text = range_with_unit(free or [row.runs for row in rows], "runs")
    text += " a graph" if section.is_grouped else ""
    capped = {r.algorithm: r.runs for r in rows if r.runs == r.most_runs and {r.runs} != {*free}}
    if capped and (free or len({row.runs for row in rows}) > 1):
        text += f" ({in_words([f'{runs:,} of {label}' for label, runs in capped.items()])})"
    return text


def wide_notes(comparison: Comparison, names: Sequence[str]) -> tuple[str, ...]:
    """Return the few notes without which the table would mislead."""
    section, outcomes = comparison.section, comparison.section.outcomes
    found = notes.doubt_notes(section, names) + notes.timeout_note(section, names)
    if len(section.algorithms) > 1:
        found.append(compare_budgets(section).in_short)
    elif limit := limit_note(outcomes):
        found += limit
    shows_times = any(COLUMNS[name].is_timing for name in names)
    if shows_times and (programs := notes.launched_programs(outcomes, names)):
        found.append(f"Times include the start of {in_words(programs)}.")
    if any(COLUMNS[name].is_until_omega for name in names):
        found += notes.untraced_note(section)
    if work := [name for name in names if COLUMNS[name].is_work]:
        found += notes.units_note(section, in_words(work))
    found += notes.quoted_note(section, names)
    return tuple(found)


def wide_details(
    comparison: Comparison, names: Sequence[str], withheld: set[str]
) -> tuple[str, ...]:
    """Return all else that there is to say of the table: on tests, budgets, runs and columns.

    `withheld` has the columns in which some best value is not bold.
    """
    section, found = comparison.section, []
    if comparison.graph_tests:
        found.append(f"Each mark is from {notes.describe_test(comparison)}.")
    if withheld:
        which = " or ".join(name for name in names if name in withheld)
        is_traced = any(COLUMNS[name].is_until_omega for name in withheld)
        close = " or differ by under a generation" if is_traced else ""
        found.append(f"No {which} is bold where the figures cannot be compared{close}.")
    if len(section.algorithms) > 1:
        found += [compare_budgets(section).sentence, *notes.verdict_notes(comparison)]
    across, words = [], vocabulary_of(section.outcomes)
    if comparison.overall:
        corrected = section.presentation.correction == "holm" and len(comparison.overall) > 1
        holm = ", and has Holm's correction" if corrected else ""
        means = f"{section.row_noun}s' mean {words.sizes}"
        across.append(f"The signed-rank test is on the {means}{holm}.")
    if comparison.graph_tests and comparison.ranking:
        across.append(f"Ranks are by mean {words.size}, and 1 is best.")
        if comparison.ranking.p is not None:
            across.append(notes.friedman_sentence(comparison))
    if across:
        found.append(" ".join(across))
    found += [*notes.run_notes(section, names), *notes.column_notes(section, names)]
    said = wide_notes(comparison, names)
    return tuple(note for note in found if note not in said)
