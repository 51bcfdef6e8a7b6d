"""`comparison.md`: is one algorithm better than another?"""

from dataclasses import dataclass, replace

from mcde_batch.errors import counted
from mcde_batch.job.spec import Presentation
from mcde_batch.report.statistics.inference import ALPHA, format_p, format_rate
from mcde_batch.report.statistics.verdicts import Comparison, compare
from mcde_batch.report.tables import notes
from mcde_batch.report.tables.budgets import budget_text, compare_budgets
from mcde_batch.report.tables.endings import ending_notes
from mcde_batch.report.tables.figures import format_column_value
from mcde_batch.report.tables.table import NO_VALUE, Column, Table
from mcde_batch.report.wording import in_words
from mcde_batch.results.study import Outcome, Section, Study


@dataclass(frozen=True)
class ComparisonGroup:
    """The tables of a job that share a baseline, a test and a correction, compared as one."""

    sections: tuple[Section, ...]
    comparison: Comparison  # over their graphs together
    scope: str  # for a title: empty, or the tables' ids if the job has other groups

    def tables(self) -> list[Table]:
        """Return the summary, then any tests across graphs, then those on each graph."""
        found = [
            _summary_table(self),
            _across_graphs_table(self.comparison),
            _by_graph_table(self.comparison),
        ]
        return [replace(t, title=f"{t.title}{self.scope}") for t in found if t.rows]


def comparison_groups(study: Study) -> list[ComparisonGroup]:
    """Group the job's tables by their baseline, test and correction, and compare each group.

    Most jobs have one, or none if they have a single algorithm.
    """
    first = study.algorithms[0]
    by_rules: dict[Presentation, list[Section]] = {}
    for section in study.sections:
        given = section.presentation
        rules = Presentation("long", given.baseline or first, given.test, given.correction)
        by_rules.setdefault(rules, []).append(section)
    found = []
    for sections in by_rules.values():
        graphs = tuple(replace(study, sections=tuple(sections)).graphs)
        pooled = Section("all", None, graphs, sections[0].presentation)
        scope = f" ({in_words([s.id for s in sections])})" if len(by_rules) > 1 else ""
        if len(pooled.algorithms) > 1:
            found.append(ComparisonGroup(tuple(sections), compare(pooled), scope))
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
        tally = map(str, comparison.wins_ties_losses(label) or [NO_VALUE] * 3)
        rank = f"{ranks[label]:.2f}" if ranks else NO_VALUE
        rows.append(
            (label, successes if complete else NO_VALUE, *tally, rank, budget_text(outcomes))
        )

    found = [compare_budgets(section).sentence]
    if any(outcome.row.time_limit for outcome in section.outcomes):
        found.append("Some runs had a wall-clock limit, so these figures are not repeatable.")
        found += notes.clock_notes(section.outcomes)
    found += ending_notes(section.outcomes)
    if comparison.graph_tests:
        found.append(
            f"Wins, ties and losses count graphs, against {comparison.baseline}. Each is "
            f"{notes.describe_test(comparison)}. "
            "A tie is a lack of evidence, not proof of equality."
        )
    found += notes.verdict_notes(comparison)
    undecided = any(test.verdict == "undecided" for test in comparison.graph_tests.values())
    if undecided and section.presentation.test == "sign":
        found.append('The sign test is weak: "test: ranksum" needs fewer runs to decide.')
    has_wide = any(one.presentation.layout == "wide" for one in group.sections)
    if has_wide and len(group.sections) > 1 and section.presentation.correction == "holm":
        found.append("A wide table corrects for its own tests alone, so its marks can differ.")
    if ranks:
        friedman = notes.friedman_sentence(comparison)
        found.append(f"Rank is the mean Friedman rank by mean clique size; 1 is best. {friedman}")
    if any(outcome.omega and not outcome.omega.proved for outcome in section.outcomes):
        found.append("Where ω is not proved, a success is a run that reached the best known size.")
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

    holm = comparison.section.presentation.correction == "holm"
    correction = "Holm's correction over the algorithms" if holm else "no correction"
    found = [
        f"Wilcoxon's signed-rank test is on the graphs' mean clique sizes, against "
        f"{comparison.baseline}. R+ and R− sum the ranks of the gains and of the losses, and "
        f"graphs with equal means are left out. It takes at least 6 graphs that differ for p to "
        f"fall below {ALPHA}. Each p has {correction}."
    ]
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
    return Table("across", "Across graphs", tuple(columns), tuple(rows), tuple(found))


def _by_graph_table(comparison: Comparison) -> Table:
    """Return the table of each algorithm's rate, mean, work and test on each graph."""
    section, rows = comparison.section, []
    mixed_units = len({o.unit for o in section.outcomes if o.records and o.unit}) > 1
    for g, graph in enumerate(section.graphs):
        for o in (outcome for outcome in graph if outcome.complete):
            against = [NO_VALUE] * 3
            if test := comparison.graph_tests.get((g, o.row.algorithm)):
                against = [f"{test.larger} : {test.smaller}", format_p(test.p), test.verdict]
            figures = (
                format_rate(o.successes, o.row.runs),
                format_column_value("Mean", o),
                _work_to_omega_text(o, mixed_units),
            )
            rows.append((o.graph.label, o.row.algorithm, *figures, *against, budget_text([o])))
    explained = (
        "Rate has its 95 % Wilson interval. Work to ω is the expected running time (ERT): all the "
        "work done before ω was held, failed runs included, divided by the successes. Seeds counts "
        f"those with a larger : smaller clique than that of {comparison.baseline}; p is "
        f"{'adjusted' if section.presentation.correction == 'holm' else 'not adjusted'}."
    )
    found = [explained, *notes.generation_note(section.outcomes, "Work to ω")]
    found += [*notes.untraced_note(section), *notes.units_note(section, "Work to ω")]
    if approximate := sum(not test.exact for test in comparison.graph_tests.values()):
        found.append(
            f"The normal approximation gave p in {counted(approximate, 'test')}, where the runs "
            "are too many or too varied for the exact count."
        )
    columns = [Column("Graph", False), Column("Algorithm", False)]
    columns += map(Column, ("Rate", "Mean", "Work to ω", "Seeds", "p"))
    columns += [Column("Verdict", False), Column("Budget", False)]
    return Table("graphs", "By graph", tuple(columns), tuple(rows), tuple(found))


def _work_to_omega_text(outcome: Outcome, with_unit: bool) -> str:
    if outcome.unit is None:
        return NO_VALUE
    if not outcome.successes:
        return "never"
    work = format_column_value("ERT", outcome, ",")
    return f"{work} {outcome.row.unit}" if with_unit else work
