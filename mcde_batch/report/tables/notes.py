"""The notes under a table: what a reader must know before trusting its figures."""

from collections import Counter
from collections.abc import Sequence

from mcde_batch.errors import counted
from mcde_batch.job.columns import COLUMNS
from mcde_batch.report.rows import RowRuns, rows_of
from mcde_batch.report.statistics.inference import ALPHA, format_p
from mcde_batch.report.statistics.verdicts import Comparison
from mcde_batch.report.tables.endings import ending_notes, limit_note
from mcde_batch.report.tables.figures import has_untraced_success
from mcde_batch.report.tables.table import INCOMPLETE
from mcde_batch.report.vocabulary import vocabulary_of
from mcde_batch.report.wording import in_words
from mcde_batch.results.study import Section
from mcde_batch.results.study.outcome import Outcome, algorithm_labels


def contradiction_warnings(section: Section) -> list[str]:
    """Name each ω that a run has beaten, and each claim of a proof that is false."""
    return [*_omega_exceeded_warnings(section), *_false_proof_warnings(section)]


def _false_proof_warnings(section: Section) -> list[str]:
    warnings = []
    for label, outcomes in section.by_algorithm.items():
        refuted = [outcome for outcome in outcomes if outcome.false_proofs]
        if not refuted:
            continue
        first, claimed = refuted[0], min(record.score for record in refuted[0].false_proofs)
        words = vocabulary_of([first])
        truth = f"a verified clique has {words.amount(first.largest_found)}"
        if first.largest_found <= claimed and first.omega:
            truth = f"ω is known to be {words.omega_text(first.omega)}"
        claim = f"{words.amount(claimed)} is optimal on {first.graph.label}"
        warning = f"{label} falsely claims that {claim}: {truth}."
        if refuted[1:]:
            warning += f" It does the same on {in_words([o.graph.label for o in refuted[1:]], 4)}."
        warnings.append(warning)
    return warnings


def _omega_exceeded_warnings(section: Section) -> list[str]:
    """Name each graph on which a run found more than the ω that was given for it."""
    kinds = {"job": "the job's omega", "published": "the published ω"}
    warnings = []
    for first, *_ in section.graphs:
        if (given := first.exceeded_omega) and first.omega:
            words, beaten = vocabulary_of([first]), kinds.get(given.source, "the computed ω")
            warnings.append(
                f"A run on {first.graph.label} found a verified clique of "
                f"{words.amount(first.omega.value)}, which beats {beaten} of "
                f"{words.number(given.value)}."
            )
    return warnings


def doubt_notes(section: Section, columns: Sequence[str]) -> list[str]:
    """Say what is contradicted, missing or unproved in a table with these columns."""
    outcomes, notes = section.outcomes, contradiction_warnings(section)
    if not all(outcome.complete for outcome in outcomes):
        notes.append("This table is incomplete. Run the job again to make the missing runs.")
    may_time_out = (o for o in outcomes if o.row.time_limit and not o.is_built_in)
    if any(o.row.on_limit == "fail" and len(o.records) < o.row.runs for o in may_time_out):
        notes.append("If those timed out, on_limit: count would make that a result.")
    if any(0 < len(outcome.records) < outcome.row.runs for outcome in outcomes):
        notes.append("A run that failed or is missing enters no figure.")
    if any(outcome.omega and not outcome.omega.proved for outcome in outcomes):
        notes.append(f"Where ω is ≥ k it is not proved{_unproved_omega_clause(columns)}.")
    return notes


def run_notes(section: Section, columns: Sequence[str]) -> list[str]:
    """Return those notes, and the ones on how the runs ended and were timed."""
    outcomes = section.outcomes
    notes = [*doubt_notes(section, columns), *timeout_note(section, columns)]
    notes += [*limit_note(outcomes), *ending_notes(outcomes)]
    shows_times = any(COLUMNS[name].is_timing for name in columns)
    if shows_times or any(outcome.row.time_limit for outcome in outcomes):
        notes += clock_notes(outcomes, columns)
    return notes


def has_timeouts(section: Section) -> bool:
    return any(outcome.sample.timeouts for outcome in section.outcomes)


def timeout_note(section: Section, columns: Sequence[str]) -> list[str]:
    """Say what a timeout is, and which of these columns leave those out."""
    if not has_timeouts(section):
        return []
    note = "A timeout is a run with no answer in time, and loses to any answer."
    partial = [name for name in columns if COLUMNS[name].timeouts == "left out"]
    if partial and any(runs.sample.scores for runs in _with_some_timeouts(section)):
        never_bold = ", and is then never bold" * (section.presentation.layout == "wide")
        subject = f"Each of {in_words(partial)}" if partial[1:] else partial[0]
        note += f" {subject} leaves out the timeouts{never_bold}."
    return [note]


def _with_some_timeouts(section: Section) -> list[RowRuns]:
    in_rows = (runs for row in rows_of(section) for runs in row.by_algorithm.values())
    return [runs for runs in in_rows if runs.sample.timeouts]


def group_note(section: Section) -> list[str]:
    if not section.is_grouped:
        return []
    return ["A row covers a group of graphs, with their mean ω."]


def quoted_note(section: Section, columns: Sequence[str]) -> list[str]:
    """Say that quoted figures are not ours."""
    if not (labels := [paper.label for paper in section.quoted if paper.figures]):
        return []
    note = f"The figures of {in_words(labels)} are quoted, and enter no test."
    if any(q.seconds is not None for paper in section.quoted for q in paper.figures.values()):
        never_bold = ", and never bold" * (section.presentation.layout == "wide")
        note += f" Quoted times are from another machine{never_bold}."
    other_goals = [
        row.label
        for row in rows_of(section)
        for paper in section.quoted
        if (quote := paper.figures.get(row.label)) and quote.ns and quote.max
        if row.largest_omega and quote.max != row.largest_omega
    ]
    if other_goals and any(COLUMNS[name].if_omega_unproved for name in columns):
        where = in_words(list(dict.fromkeys(other_goals)), 4)
        note += f" On {where}, quoted successes are those of the paper's own Max, and not of ω."
    return [note]


def own_clock_note(outcomes: Sequence[Outcome], columns: Sequence[str]) -> list[str]:
    """Name the programs whose own seconds stand in one of these columns."""
    names = [name for name in columns if COLUMNS[name].is_time_to_max]
    own = algorithm_labels(
        o for o in outcomes if any(record.own_seconds is not None for record in o.records)
    )
    if not (names and own):
        return []
    in_part = any(o.is_timed_from_launch for o in outcomes if o.row.algorithm in own)
    where = ", where it printed one" if in_part else ""
    return [f"{in_words(names)} of {in_words(own)} is the program's own time{where}."]


def _unproved_omega_clause(columns: Sequence[str]) -> str:
    """Return a clause on what one of the columns means where ω is only a lower bound, k."""
    affected = (name for name in columns if COLUMNS[name].if_omega_unproved)
    # A count of successes says it more plainly than the work to reach them.
    name = min(affected, key=lambda name: COLUMNS[name].is_until_omega, default=None)
    return f", and {name} {COLUMNS[name].if_omega_unproved}" if name else ""


def launched_programs(outcomes: Sequence[Outcome], columns: Sequence[str]) -> list[str]:
    """Return the programs whose times include their start, unless that holds for all algorithms."""
    timings = [COLUMNS[name] for name in columns if COLUMNS[name].is_timing]
    launched = [outcome for outcome in outcomes if outcome.is_program]
    if timings and all(measure.is_time_to_max for measure in timings):
        launched = [outcome for outcome in launched if outcome.is_timed_from_launch]
    programs = algorithm_labels(launched)
    return programs if len(programs) < len(algorithm_labels(outcomes)) else []


def clock_notes(outcomes: Sequence[Outcome], columns: Sequence[str] = ()) -> list[str]:
    """Say why the seconds of these runs, or those in these columns, may not be comparable."""
    notes = []
    if programs := launched_programs(outcomes, columns):
        notes.append(
            f"The times of {in_words(programs)} include starting a program and its reading of "
            "the graph; those of the other algorithms do not."
        )
        if any(o.is_program and o.answers and not o.is_timed_from_launch for o in outcomes):
            notes[-1] += " Nor does a time that a program printed itself."
    hosts = {record.host for outcome in outcomes for record in outcome.records}
    if len(hosts) > 1:
        notes.append(f"The runs were timed on {len(hosts):,} machines, whose speeds may differ.")
    return notes


def column_notes(section: Section, columns: Sequence[str]) -> list[str]:
    """Explain those of the columns that are easily misread."""
    # The columns that are read from a trace come last, next to the warnings about traces.
    in_order = sorted(columns, key=lambda name: COLUMNS[name].is_until_omega)
    words = vocabulary_of(section.outcomes)
    notes = [words.fill(COLUMNS[name].note) for name in in_order if COLUMNS[name].note]
    if words.has_weights:
        notes += filter(None, (COLUMNS[name].note_with_weights for name in columns))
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


def describe_test(comparison: Comparison, of_times: bool = False) -> str:
    """Name the test on each graph, its level and its correction."""
    rules, words = comparison.section.presentation, vocabulary_of(comparison.section.outcomes)
    values = "times" if of_times else f"clique {words.sizes}"
    tests = len(comparison.time_tests if of_times else comparison.graph_tests)
    if rules.test == "sign":
        test = f"a sign test on the {values} of runs with the same seed"
    else:
        test = f"Wilcoxon's rank-sum test on the {values}"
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
    if has_timeouts(comparison.section):
        nothing = vocabulary_of(comparison.section.outcomes).no_vertices
        notes.append(
            "In the tests a timeout is worse than any clique, and an algorithm that never answered "
            "loses to one that always did even if its runs are too few for a test. In the means "
            f"behind the ranks and the signed-rank test, a timeout counts as {nothing}."
        )
    if comparison.unranked:
        notes.append(
            f"Left out of the ranks, as {INCOMPLETE} or not run by every algorithm: "
            f"{in_words(comparison.unranked)}. Only complete rows are tested."
        )
    return notes


def friedman_sentence(comparison: Comparison) -> str:
    """Give the result of Friedman's test, or why there is none."""
    ranking, noun = comparison.ranking, comparison.section.row_noun
    if ranking is None or len(ranking.ranks) < 3 or ranking.graphs < 2:
        return f"Friedman's test needs three algorithms and two {noun}s."
    if ranking.p is None:
        sizes = vocabulary_of(comparison.section.outcomes).sizes
        return f"The mean {sizes} are equal on every {noun}, which leaves Friedman's test nothing."
    sentence = f"Friedman's test over {ranking.graphs:,} {noun}s gives p = {format_p(ranking.p)}."
    if ranking.graphs < 10:
        sentence += f" With so few {noun}s that is only a rough guide."
    return sentence
