"""What a table has a row for: one graph or, under `rows: groups`, all the graphs of a group."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from mcde_batch.job.columns import Sample
from mcde_batch.results.study import Section
from mcde_batch.results.study.outcome import Outcome, algorithm_labels


@dataclass(frozen=True)
class RowRuns:
    """The runs of one algorithm in one row."""

    outcomes: tuple[Outcome, ...]  # one for each graph that it was run on
    graphs: int = 1  # that the row has. In a merged folder, an algorithm may lack some.

    @classmethod
    def of(cls, outcome: Outcome) -> Self:
        return cls((outcome,))

    @property
    def algorithm(self) -> str:
        return self.outcomes[0].row.algorithm

    @property
    def wanted(self) -> int:
        return sum(outcome.row.runs for outcome in self.outcomes)

    @cached_property
    def complete(self) -> bool:
        return len(self.outcomes) == self.graphs and all(one.complete for one in self.outcomes)

    @cached_property
    def sample(self) -> Sample:
        return Sample.pooled([outcome.sample for outcome in self.outcomes])

    @property
    def unit(self) -> str | None:
        """What the runs count as work, or None unless all of them count it."""
        units = {outcome.unit for outcome in self.outcomes}
        return units.pop() if len(units) == 1 else None

    @property
    def best_scores(self) -> int:
        """The sum, over the graphs, of its best score."""
        return sum(max(outcome.scores, default=0) for outcome in self.outcomes)


@dataclass(frozen=True)
class Row:
    """A graph or a group, with every algorithm's runs."""

    label: str
    graphs: tuple[Sequence[Outcome], ...]

    @property
    def firsts(self) -> list[Outcome]:
        """One outcome of each graph, for the facts of that graph."""
        return [graph[0] for graph in self.graphs]

    @property
    def largest_omega(self) -> int:
        return max((one.omega.value for one in self.firsts if one.omega), default=0)

    @cached_property
    def by_algorithm(self) -> dict[str, RowRuns]:
        outcomes = [outcome for graph in self.graphs for outcome in graph]
        found: dict[str, list[Outcome]] = {label: [] for label in algorithm_labels(outcomes)}
        for outcome in outcomes:
            found[outcome.row.algorithm].append(outcome)
        return {label: RowRuns(tuple(own), len(self.graphs)) for label, own in found.items()}


def graph_rows(section: Section) -> list[Row]:
    """Return a row for each graph, whatever the table asks for."""
    return [Row(graph[0].graph.label, (graph,)) for graph in section.graphs]


def rows_of(section: Section) -> list[Row]:
    """Return the table's rows. A graph that is in no group is a group by itself."""
    if not section.is_grouped:
        return graph_rows(section)
    groups: dict[str, list[Sequence[Outcome]]] = {}
    for graph in section.graphs:
        groups.setdefault(graph[0].graph.group_label, []).append(graph)
    return [Row(label, tuple(graphs)) for label, graphs in groups.items()]
