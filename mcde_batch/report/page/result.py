"""What the page opens with when there are several algorithms: who won, and on what terms."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from mcde_batch.errors import counted
from mcde_batch.report.page import gallery
from mcde_batch.report.statistics.verdicts import Comparison
from mcde_batch.report.tables.budgets import BudgetComparison, compare_budgets
from mcde_batch.report.tables.comparison import comparison_groups
from mcde_batch.report.tables.layouts import make_table
from mcde_batch.report.tables.table import Table
from mcde_batch.report.tables.wide import wide_table
from mcde_batch.report.wording import in_words
from mcde_batch.results.study import Study

_MOST_IN_VIEW = 8  # algorithms side by side on a desktop screen


@dataclass(frozen=True)
class ComparisonView:
    """One comparison as the page shows it."""

    headline: str
    budgets: BudgetComparison
    wide: list[Table]
    ranking: Table  # the summary, with the best first
    diagram: gallery.Plot | None
    details: list[Table]  # the rest of `comparison.md`

    @property
    def ranking_first(self) -> bool:
        """A large sweep's wide table has to be scrolled, so its ranking says more at a glance."""
        return len(self.ranking.rows) > _MOST_IN_VIEW


def comparison_views(study: Study) -> Iterator[ComparisonView]:
    """Yield the headline, the tables and the diagram of each comparison.

    The page has a wide table even where the job's files are long.
    """
    for number, group in enumerate(comparison_groups(study), 1):
        comparison = group.comparison
        if all(section.presentation.layout == "wide" for section in group.sections):
            wide = [make_table(section, study.manifest.columns) for section in group.sections]
        else:
            wide = [wide_table(comparison, ("Mean", "SD", "NS"))]
        if len(wide) == 1:
            wide = [replace(wide[0], title=wide[0].title or f"Side by side{group.scope}")]
        summary, *details = group.tables()
        ranks = comparison.ranks
        rows = sorted(summary.rows, key=lambda row: ranks.get(str(row[0]), 0))
        ranking = replace(summary, title=f"Ranking{group.scope}", rows=tuple(rows))
        diagram = gallery.ranking_plot(comparison, number)
        budgets = compare_budgets(comparison.section)
        # Each note stands once, and those of a wide table in one paragraph.
        said = {budgets.sentence, *(note for table in wide for note in table.notes)}
        ranking = replace(ranking, notes=tuple(n for n in ranking.notes if n not in said))
        wide = [
            replace(table, notes=(" ".join(n for n in table.notes if n != budgets.sentence),))
            for table in wide
        ]
        yield ComparisonView(_headline(comparison), budgets, wide, ranking, diagram, details)


def _headline(comparison: Comparison) -> str:
    """Return a sentence that names the best-ranked algorithm, and says if it wins significantly."""
    ranks, baseline = comparison.ranks, comparison.baseline
    if comparison.ranking is None:
        return "No graph has all the runs of every algorithm, so there is no ranking."
    best = min(ranks.values())
    leaders = [label for label, rank in ranks.items() if rank == best]
    graphs = counted(comparison.ranking.graphs, "graph")
    if len(leaders) == len(ranks):
        return f"The algorithms have the same mean rank over {graphs}."
    verb = "has" if len(leaders) == 1 else "share"
    headline = f"{in_words(leaders)} {verb} the best mean rank over {graphs}, {best:.2f}."
    wins, _, losses = comparison.wins_ties_losses(leaders[0]) or (0, 0, 0)
    if len(leaders) == 1 and (wins or losses):
        better = counted(wins, "graph") if wins else "no graph"
        headline += (
            f" It is significantly better than {baseline} on {better}, "
            f"and worse on {losses or 'none'}."
        )
    elif not any(test.verdict in ("win", "loss") for test in comparison.graph_tests.values()):
        headline += f" On no graph does an algorithm differ significantly from {baseline}."
    return headline
