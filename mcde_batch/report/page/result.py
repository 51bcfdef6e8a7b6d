"""What the page opens with when there are several algorithms: who won, and on what terms."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from mcde_batch.errors import counted
from mcde_batch.report.page import gallery
from mcde_batch.report.statistics.verdicts import Comparison, compare
from mcde_batch.report.tables.budgets import BudgetComparison, compare_budgets
from mcde_batch.report.tables.comparison import comparison_groups
from mcde_batch.report.tables.table import Table
from mcde_batch.report.tables.wide import wide_table
from mcde_batch.report.wording import in_words
from mcde_batch.results.study import Section, Study

_MOST_IN_VIEW = 8  # algorithms side by side on a desktop screen


@dataclass(frozen=True)
class RankedTable:
    """One of the job's tables with its algorithms side by side, and the diagram of its ranks."""

    table: Table
    diagram: gallery.Plot | None


@dataclass(frozen=True)
class ComparisonView:
    """One comparison as the page shows it."""

    headline: str
    budgets: BudgetComparison
    wide: list[RankedTable]
    ranking: Table  # the summary, with the best first
    details: list[Table]  # the rest of `comparison.md`

    @property
    def ranking_first(self) -> bool:
        """A large sweep's wide table has to be scrolled, so its ranking says more at a glance."""
        return len(self.ranking.rows) > _MOST_IN_VIEW


def comparison_views(study: Study) -> Iterator[ComparisonView]:
    """Yield the headline, the tables and the diagrams of each comparison.

    The page has a wide table even where the job's files are long.
    """
    for group in comparison_groups(study):
        comparison = group.comparison
        wide = [_ranked_table(section, study) for section in group.sections]
        summary, *details = group.tables()
        ranks = comparison.ranks
        rows = sorted(summary.rows, key=lambda row: ranks.get(str(row[0]), 0))
        ranking = replace(summary, title=f"Ranking{group.scope}", rows=tuple(rows))
        budgets = compare_budgets(comparison.section)
        # Each note stands once.
        said = {budgets.sentence, *(note for one in wide for note in one.table.notes)}
        ranking = replace(ranking, notes=tuple(n for n in ranking.notes if n not in said))
        said |= set(ranking.notes)
        wide = [
            replace(one, table=replace(one.table, details=_unsaid(one.table.details, said)))
            for one in wide
        ]
        yield ComparisonView(_headline(comparison), budgets, wide, ranking, details)


def _unsaid(notes: tuple[str, ...], said: set[str]) -> tuple[str, ...]:
    return tuple(note for note in notes if note not in said)


def _ranked_table(section: Section, study: Study) -> RankedTable:
    comparison, is_wide = compare(section), section.presentation.layout == "wide"
    columns = section.columns(study.manifest.columns) if is_wide else ("Mean", "SD", "NS")
    table = wide_table(comparison, columns)
    if len(study.sections) == 1:
        table = replace(table, title=table.title or "Side by side")
    return RankedTable(table, gallery.ranking_plot(comparison, study))


def _headline(comparison: Comparison) -> str:
    """Return a sentence that names the best-ranked algorithm, and says if it wins significantly."""
    ranks, baseline = comparison.ranks, comparison.baseline
    noun = comparison.section.row_noun
    if comparison.ranking is None:
        return f"No {noun} has all the runs of every algorithm, so there is no ranking."
    best = min(ranks.values())
    leaders = [label for label, rank in ranks.items() if rank == best]
    graphs = counted(comparison.ranking.graphs, noun)
    if len(leaders) == len(ranks):
        return f"The algorithms have the same mean rank over {graphs}."
    verb = "has" if len(leaders) == 1 else "share"
    headline = f"{in_words(leaders)} {verb} the best mean rank over {graphs}, {best:.2f}."
    wins, _, losses = comparison.tallies.get(leaders[0], (0, 0, 0))
    if len(leaders) == 1 and (wins or losses):
        better = counted(wins, noun) if wins else f"no {noun}"
        how = "" if leaders[0] in comparison.judged_by_timeout else "significantly "
        headline += (
            f" It is {how}better than {baseline} on {better}, and worse on {losses or 'none'}."
        )
    elif not any(test.verdict in ("win", "loss") for test in comparison.graph_tests.values()):
        headline += f" On no {noun} do the cliques differ significantly from those of {baseline}."
    return headline
