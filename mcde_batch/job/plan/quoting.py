"""Giving each table of a plan the figures that it quotes from papers."""

from collections.abc import Iterator

from mcde_batch.job.plan.instances import Instance
from mcde_batch.job.quoted.figures import Quoted
from mcde_batch.job.quoted.matching import QuoteMatcher, Subject
from mcde_batch.job.spec import TableEntry
from mcde_batch.job.unread import UnreadGraph


class Quoter:
    """Matches the quoted files with one table after another, and gathers the warnings."""

    def __init__(self, unread: list[UnreadGraph]) -> None:
        self._unread, self._matcher = unread, QuoteMatcher()
        self._look_like_sizes: dict[str, None] = {}

    def figures(
        self, table: TableEntry, listed: list[Instance], chosen: list[Instance]
    ) -> tuple[Quoted, ...]:
        """Return each quoted file's figures for a table, of whose graphs some are `chosen`."""
        graphs = list(self._subjects(table, listed)) if table.quoted else []
        shown = {one.label for one in chosen}
        found = tuple(self._matcher.match_table(file, graphs, shown) for file in table.quoted)
        for file, quoted in zip(table.quoted, found, strict=True):
            for one in (one for one in listed if one.summary.is_weighted):
                quote, heaviest = quoted.figures.get(one.label), one.summary.least_score
                if quote and 0 < (best := quote.max or quote.mean or 0) < heaviest:
                    warning = (
                        f"{file.path}: {best:.16g} is quoted for {one.label}, where one clique "
                        f"weighs {heaviest}; are these figures sizes, and not weights?"
                    )
                    self._look_like_sizes[warning] = None
                    break
        return found

    def warnings(self) -> tuple[str, ...]:
        return *self._matcher.warnings(), *self._look_like_sizes

    def _subjects(self, table: TableEntry, listed: list[Instance]) -> Iterator[Subject]:
        """Yield each graph of the whole table, also those that `--only` leaves out."""
        for graph in (one for one in self._unread if one.table == table.id):
            name = graph.entry.source.name_without_loading() or ""
            yield Subject(graph.label, name, group=table.group_of(graph.entry))
        for one in listed:
            most = one.omega.value if one.omega and one.omega.proved else one.summary.most_score
            yield Subject(one.label, one.summary.name, most, table.group_of(one.entry))
