"""The notes under a table: what a reader must know before trusting its figures."""

from collections import Counter
from collections.abc import Sequence

from mcde_batch.errors import counted
from mcde_batch.job.columns import COLUMNS
from mcde_batch.report.statistics.inference import ALPHA, format_p
from mcde_batch.report.statistics.verdicts import Comparison
from mcde_batch.report.tables.endings import ending_notes, limit_note
from mcde_batch.report.tables.figures import has_untraced_success
from mcde_batch.report.tables.table import INCOMPLETE
from mcde_batch.report.wording import in_words
from mcde_batch.results.study import Outcome, Section, algorithm_labels


def omega_exceeded_warnings(section: Section) -> list[str]:
    """Name each graph on which a run found more than the ω that was given for it."""
    kinds = {"job": "the job's omega", "published": "the published ω"}
    return [
        f"A run on {o.graph.label} found a verified clique of {o.omega.value}, "
        f"which beats {kinds.get(given.source, 'the computed ω')} of {given.value}."
        for o, *_ in section.graphs
        if (given := o.exceeded_omega) and o.omega
    ]


def run_notes(section: Section, columns: Sequence[str]) -> list[str]:
    """Say what is missing, unproved or not repeatable in a table with these columns."""
    outcomes, notes = section.outcomes, omega_exceeded_warnings(section)
    if not all(outcome.complete for outcome in outcomes):
        notes.append("This table is incomplete. Run the job again to make the missing runs.")
    if any(0 < len(outcome.records) < outcome.row.runs for outcome in outcomes):
        notes.append("A run that failed or is missing enters no figure.")
    if any(outcome.omega and not outcome.omega.proved for outcome in outcomes):
        notes.append(f"Where ω is ≥ k it is not proved{_unproved_omega_clause(columns)}.")
    notes += [*limit_note(outcomes), *ending_notes(outcomes)]
    shows_times = any(COLUMNS[name].is_timing for name in columns)
    if shows_times or any(outcome.row.time_limit for outcome in outcomes):
        notes += clock_notes(outcomes)
    return notes


def _unproved_omega_clause(columns: Sequence[str]) -> str:
    """Return a clause on what one of the columns means where ω is only a lower bound, k."""
    affected = (name for name in columns if COLUMNS[name].if_omega_unproved)
    # A count of successes says it more plainly than the work to reach them.
    name = min(affected, key=lambda name: COLUMNS[name].is_until_omega, default=None)
    return f", and {name} {COLUMNS[name].if_omega_unproved}" if name else ""


def clock_notes(outcomes: Sequence[Outcome]) -> list[str]:
    """Say why the seconds of these runs may not be comparable."""
    notes = []
    programs = algorithm_labels(o for o in outcomes if o.is_program)
    if programs and not all(outcome.is_program for outcome in outcomes):
        notes.append(
            f"The times of {in_words(programs)} include starting a program and its reading of "
            "the graph; those of the other algorithms do not."
        )
    hosts = {record.host for outcome in outcomes for record in outcome.records}
    if len(hosts) > 1:
        notes.append(f"The runs were timed on {len(hosts):,} machines, whose speeds may differ.")
    return notes


def column_notes(section: Section, columns: Sequence[str]) -> list[str]:
    """Explain those of the columns that are easily misread."""
    # The columns that are read from a trace come last, next to the warnings about traces.
    in_order = sorted(columns, key=lambda name: COLUMNS[name].is_until_omega)
    notes = [COLUMNS[name].note for name in in_order if COLUMNS[name].note]
    if traced := [name for name in columns if COLUMNS[name].is_until_omega]:
        notes += [*generation_note(section.outcomes, in_words(traced)), *untraced_note(section)]
    if spent := [name for name in columns if COLUMNS[name].is_whole_run]:
        notes += _stopping_note(section, in_words(spent))
    if work := [name for name in columns if COLUMNS[name].is_work]:
        notes += units_note(section, in_words(work))
    return notes


def generation_note(outcomes: Sequence[Outcome], figure: str) -> list[str]:
    """Warn that work is charged by whole generations, where those differ between algorithms."""
    steps: dict[tuple[str, str | None], set[int]] = {}
    for outcome in outcomes:
        steps.setdefault((outcome.graph.label, outcome.unit), set()).add(outcome.work_step)
    if all(len(found) == 1 for found in steps.values()):
        return []
    return [
        f"{figure} counts a DE's work to the end of the generation that found the clique, "
        "which favours a small population."
    ]


def _stopping_note(section: Section, figures: str) -> list[str]:
    """Warn against comparing these figures if only some algorithms stopped at ω."""
    stopping = algorithm_labels(o for o in section.outcomes if o.row.stop_at_omega)
    if not stopping or len(stopping) == len(section.algorithms):
        return []
    return [f"Only {in_words(stopping)} stopped at ω: do not compare {figures} with the others."]


def untraced_note(section: Section) -> list[str]:
    """Explain the ≤ before an ERT, if there is one."""
    if not (names := algorithm_labels(filter(has_untraced_success, section.outcomes))):
        return []
    return [
        f"≤ marks an upper bound: with no trace from {in_words(names)}, "
        "a successful run is charged all its work."
    ]


def units_note(section: Section, figures: str) -> list[str]:
    """Name the unit of these figures, and warn if the algorithms do not share one."""
    units = list(dict.fromkeys(o.unit for o in section.outcomes if o.records and o.unit))
    if len(units) > 1:
        return [
            f"These algorithms count their work differently, in {in_words(units)}: "
            f"do not compare {figures} across them."
        ]
    return [f"Work is counted in {unit}." for unit in units]


def describe_test(comparison: Comparison) -> str:
    """Name the test on each graph, its level and its correction."""
    rules, tests = comparison.section.presentation, len(comparison.graph_tests)
    if rules.test == "sign":
        test = "a sign test on the clique sizes of runs with the same seed"
    else:
        test = "Wilcoxon's rank-sum test on the clique sizes"
    if rules.correction == "none":
        return f"{test}, at {ALPHA} with no correction for multiple tests"
    if tests == 1:
        return f"{test}, at {ALPHA} (Holm's correction leaves a single test as it is)"
    family = "both tests" if tests == 2 else f"all {tests:,} tests"
    return f"{test}, at {ALPHA} after Holm's correction over {family}"


def verdict_notes(comparison: Comparison) -> list[str]:
    """Say which ties are no sign of equality, and what was left out."""
    rules, notes = comparison.section.presentation, []
    if rules.baseline not in (None, comparison.baseline):
        notes.append(
            f"The baseline {rules.baseline} is not among these results, "
            f"so {comparison.baseline} stands in for it."
        )
    verdicts = Counter(test.verdict for test in comparison.graph_tests.values())
    if short := verdicts["too few runs"]:
        runs = "runs that share a seed" if rules.test == "sign" else "runs"
        notes.append(
            f"In {counted(short, 'test')} there are too few runs to tell: "
            f"even for the clearest difference it takes {comparison.runs_needed} {runs}."
        )
    if undecided := verdicts["undecided"]:
        notes.append(
            f"The ties include {counted(undecided, 'undecided test')}, which would be significant "
            "without the correction."
        )
    if comparison.unranked:
        notes.append(
            f"Left out of the ranks, as {INCOMPLETE} or not run by every algorithm: "
            f"{in_words(comparison.unranked)}. Only complete rows are tested."
        )
    return notes


def friedman_sentence(comparison: Comparison) -> str:
    """Give the result of Friedman's test, or why there is none."""
    ranking = comparison.ranking
    if ranking is None or len(ranking.ranks) < 3 or ranking.graphs < 2:
        return "Friedman's test needs three algorithms and two graphs."
    if ranking.p is None:
        return "The mean sizes are equal on every graph, which leaves Friedman's test nothing."
    sentence = f"Friedman's test over {ranking.graphs:,} graphs gives p = {format_p(ranking.p)}."
    if ranking.graphs < 10:
        sentence += " With so few graphs that is only a rough guide."
    return sentence
