"""`comparison.md`: is one algorithm better than another?"""

from dataclasses import dataclass, replace
from math import inf
from statistics import median

from mcde_batch.errors import counted
from mcde_batch.job.columns import COLUMNS
from mcde_batch.report.rows import RowRuns
from mcde_batch.report.statistics.inference import ALPHA, format_p, format_rate
from mcde_batch.report.statistics.verdicts import Comparison, GraphTest, compare
from mcde_batch.report.statistics.worth import times_to_target
from mcde_batch.report.tables import notes
from mcde_batch.report.tables.budgets import budget_text, compare_budgets
from mcde_batch.report.tables.endings import ending_notes
from mcde_batch.report.tables.figures import coverage_text, format_column_value
from mcde_batch.report.tables.table import NO_VALUE, Column, Table
from mcde_batch.report.vocabulary import WEIGHTED, Vocabulary, vocabulary_of, weighted_cell
from mcde_batch.report.wording import in_words
from mcde_batch.results.study import Section, Study


@dataclass(frozen=True)
class ComparisonGroup:
    """The tables of a job that share a baseline, a test and a correction, compared as one."""

    sections: tuple[Section, ...]
    comparison: Comparison  # over their graphs together
    scope: str  # for a title: empty, or the tables' ids if the job has other groups
    tests_times: bool = False  # as it does if one of its tables shows the time to the best clique

    def tables(self) -> list[Table]:
        """Return the summary, then any tests across graphs, then those on each graph."""
        found = [
            _summary_table(self),
            _across_graphs_table(self.comparison),
            _by_graph_table(self.comparison),
        ]
        if self.tests_times:
            found.append(_time_table(self.comparison))
        return [replace(t, title=f"{t.title}{self.scope}") for t in found if t.rows]


def comparison_groups(study: Study) -> list[ComparisonGroup]:
    """Group the job's tables by their baseline, test and correction, and compare each group.

    Most jobs have one, or none if they have a single algorithm. A table of groups stands alone.
    """
    first = study.algorithms[0]
    by_rules: dict[tuple[str, ...], list[Section]] = {}
    for section in study.sections:
        given, apart = section.presentation, section.id if section.is_grouped else ""
        rules = given.baseline or first, given.test, given.correction, apart
        by_rules.setdefault(rules, []).append(section)
    found = []
    for sections in by_rules.values():
        graphs = tuple(replace(study, sections=tuple(sections)).graphs)
        pooled = Section("all", None, graphs, sections[0].presentation)
        scope = f" ({in_words([s.id for s in sections])})" if len(by_rules) > 1 else ""
        shown = {name for one in sections for name in one.columns(study.manifest.columns)}
        tests_times = any(COLUMNS[name].is_time_to_max for name in shown & COLUMNS.keys())
        if len(pooled.algorithms) > 1:
            found.append(ComparisonGroup(tuple(sections), compare(pooled), scope, tests_times))
    return found


def comparison_tables(study: Study) -> list[Table]:
    return [table for group in comparison_groups(study) for table in group.tables()]


def _summary_table(group: ComparisonGroup) -> Table:
    """Return the table of each algorithm's successes, wins, ties, losses, rank and budget."""
    comparison = group.comparison
    section, ranks, rows = comparison.section, comparison.ranks, []
    for label, outcomes in section.by_algorithm.items():
        complete = [outcome for outcome in outcomes if outcome.complete]
        successes = f"{sum(o.successes for o in complete)}/{sum(o.row.runs for o in complete)}"
        tally = map(str, comparison.tallies.get(label) or [NO_VALUE] * 3)
        rank = f"{ranks[label]:.2f}" if ranks else NO_VALUE
        rows.append(
            (label, successes if complete else NO_VALUE, *tally, rank, budget_text(outcomes))
        )

    words = vocabulary_of(section.outcomes)
    found = [
        *words.notes,
        *notes.contradiction_warnings(section),
        compare_budgets(section).sentence,
    ]
    if any(outcome.row.time_limit for outcome in section.outcomes):
        found.append("Some runs had a wall-clock limit, so these figures are not repeatable.")
        found += notes.clock_notes(section.outcomes)
    found += ending_notes(section.outcomes)
    if comparison.graph_tests:
        found.append(
            f"Wins, ties and losses count {section.row_noun}s, against {comparison.baseline}. "
            f"Each is {notes.describe_test(comparison)}. "
            "A tie is a lack of evidence, not proof of equality."
        )
    found += notes.verdict_notes(comparison)
    undecided = any(test.verdict == "undecided" for test in comparison.graph_tests.values())
    if undecided and section.presentation.test == "sign":
        found.append('The sign test is weak: "test: ranksum" needs fewer runs to decide.')
    if not group.tests_times and any(ties for _, ties, _ in comparison.tallies.values()):
        found.append(
            f"To test the time to target where {words.sizes} tie, add TimeToBest to the columns."
        )
    has_wide = any(one.presentation.layout == "wide" for one in group.sections)
    if has_wide and len(group.sections) > 1 and section.presentation.correction == "holm":
        found.append("A wide table corrects for its own tests alone, so its marks can differ.")
    if ranks:
        friedman = notes.friedman_sentence(comparison)
        rank = f"the mean Friedman rank by mean clique {words.size}"
        found.append(f"Rank is {rank}; 1 is best. {friedman}")
    if any(outcome.omega and not outcome.omega.proved for outcome in section.outcomes):
        found.append(
            f"Where ω is not proved, a success is a run that reached the best known {words.size}."
        )
    if not all(outcome.complete for outcome in section.outcomes):
        found.append("These results are incomplete: a row that lacks runs enters no figure here.")
    figures = map(Column, ("Successes", "Wins", "Ties", "Losses", "Rank"))
    columns = (Column("Algorithm", False), *figures, Column("Budget", False))
    return Table("summary", "Summary", columns, tuple(rows), tuple(found))


def _across_graphs_table(comparison: Comparison) -> Table:
    """Return the table of each algorithm's signed-rank and post-hoc test against the baseline."""
    rows = []
    for label, overall in comparison.overall.items():
        sums = f"{overall.test.plus:.1f}", f"{overall.test.minus:.1f}"
        row = [label, *sums, format_p(overall.p), overall.verdict]
        if comparison.post_hoc:
            gain = comparison.ranks[comparison.baseline] - comparison.ranks[label]
            row += [f"{gain:.2f}", format_p(comparison.post_hoc[label])]
        rows.append(tuple(row))
    columns = [Column("Algorithm", False), *map(Column, ("R+", "R−", "Signed-rank p"))]
    columns.append(Column("Verdict", False))

    holm, noun = comparison.section.presentation.correction == "holm", comparison.section.row_noun
    correction = "Holm's correction over the algorithms" if holm else "no correction"
    words = vocabulary_of(comparison.section.outcomes)
    found = [
        f"Wilcoxon's signed-rank test is on the {noun}s' mean clique {words.sizes}, against "
        f"{comparison.baseline}. R+ and R− sum the ranks of the gains and of the losses, and "
        f"{noun}s with equal means are left out. It takes at least 6 {noun}s that differ for p to "
        f"fall below {ALPHA}. Each p has {correction}."
    ]
    if words.has_weights:
        found.append(
            f"It ranks the differences as they are, so {noun}s with large weights count most."
        )
    ranking = comparison.ranking
    if ranking and ranking.significant:
        columns += [Column("Rank gain"), Column("Post-hoc p")]
        found.append(
            f"Friedman's test finds a difference, so the post-hoc p tests each mean rank against "
            f"that of {comparison.baseline}. Among all pairs, mean ranks differ if they are at "
            f"least {ranking.critical_difference:.2f} apart: Nemenyi's critical difference."
        )
    elif ranking and ranking.p is not None:
        found.append("Friedman's test finds no difference, so no post-hoc test follows it.")
    return Table("across", f"Across {noun}s", tuple(columns), tuple(rows), tuple(found))


def _by_graph_table(comparison: Comparison) -> Table:
    """Return the table of each algorithm's rate, mean, work and test on each graph."""
    section, rows = comparison.section, []
    words = vocabulary_of(section.outcomes)
    mixed_units = len({o.unit for o in section.outcomes if o.records and o.unit}) > 1
    for position, row in enumerate(comparison.rows):
        for label, runs in row.by_algorithm.items():
            if runs.complete:
                rate = format_rate(runs.sample.successes or 0, runs.wanted)
                figures = rate, _mean_text(runs, words), _work_to_omega_text(runs, mixed_units)
                against = _test_cells(comparison.graph_tests.get((position, label)))
                names = row.label, *[weighted_cell(row.firsts)] * words.is_mixed, label
                rows.append((*names, *figures, *against, budget_text(runs.outcomes)))
    explained = (
        "Rate has its 95 % Wilson interval. Work to ω is the expected running time (ERT): all the "
        "work done before ω was held, failed runs included, divided by the successes. Seeds counts "
        f"those with a {words.larger} : {words.smaller} clique than that of {comparison.baseline}; "
        f"p is {'adjusted' if section.presentation.correction == 'holm' else 'not adjusted'}."
    )
    found = [explained, *notes.generation_note(section.outcomes, "Work to ω")]
    found += [*notes.untraced_note(section), *notes.units_note(section, "Work to ω")]
    if approximate := sum(not test.exact for test in comparison.graph_tests.values()):
        found.append(
            f"The normal approximation gave p in {counted(approximate, 'test')}, where the runs "
            "are too many or too varied for the exact count."
        )
    headings = section.row_noun.title(), *[WEIGHTED] * words.is_mixed, "Algorithm"
    columns = [Column(heading, False) for heading in headings]
    columns += map(Column, ("Rate", "Mean", "Work to ω", "Seeds", "p"))
    columns += [Column("Verdict", False), Column("Budget", False)]
    return Table("graphs", f"By {section.row_noun}", tuple(columns), tuple(rows), tuple(found))


def _time_table(comparison: Comparison) -> Table:
    """Return the table of the tests on the time to target."""
    section, rows = comparison.section, []
    for (position, label), test in comparison.time_tests.items():
        medians = _median_times_to_target(*comparison.pairs[position, label])
        rows.append((comparison.rows[position].label, label, *medians, *_test_cells(test)))
    words = vocabulary_of(section.outcomes)
    explained = (
        f"Each row tests an algorithm against {comparison.baseline}, where their {words.sizes} do "
        f"not differ significantly. The target is the {words.largest} clique that either found on "
        "the graph. A run that missed it counts as slower than any that reached it. Median and "
        "Baseline are the two median times in seconds, and Seeds counts those on which it was "
        f"faster : slower. Each is {notes.describe_test(comparison, of_times=True)}. Times that a "
        "program's start or its coarse clock could explain count as equal. Times are not "
        "repeatable."
    )
    timed = [name for name, measure in COLUMNS.items() if measure.is_time_to_max]
    found = [explained, *notes.own_clock_note(section.outcomes, timed)]
    found += notes.clock_notes(section.outcomes, timed)
    columns = [Column(section.row_noun.title(), False), Column("Algorithm", False)]
    columns += [*map(Column, ("Median", "Baseline", "Seeds", "p")), Column("Verdict", False)]
    return Table("times", "Time to target", tuple(columns), tuple(rows), tuple(found))


def _median_times_to_target(ours: RowRuns, theirs: RowRuns) -> list[str]:
    """Print each side's median time to the best clique that either found."""
    graphs = list(map(times_to_target, ours.outcomes, theirs.outcomes))
    medians = (median(t for sides in graphs for t in sides[k].values()) for k in (0, 1))
    return ["never" if middle == inf else f"{middle:.3g}" for middle in medians]


def _test_cells(test: GraphTest | None) -> list[str]:
    if test is None:
        return [NO_VALUE] * 3
    seeds = f"{test.larger} : {test.smaller}"
    if test.by_timeout:
        return [seeds, NO_VALUE, f"{test.verdict} by timeout"]
    return [seeds, format_p(test.p), test.verdict]


def _mean_text(runs: RowRuns, words: Vocabulary) -> str:
    text = format_column_value("Mean", runs, words.thousands)
    return f"{text} ({coverage})" if (coverage := coverage_text(runs)) else text


def _work_to_omega_text(runs: RowRuns, with_unit: bool) -> str:
    if runs.unit is None:
        return NO_VALUE
    if not runs.sample.successes:
        return "never"
    work = format_column_value("ERT", runs, ",")
    return f"{work} {runs.outcomes[0].row.unit}" if with_unit else work
