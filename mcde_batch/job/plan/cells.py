"""A plan, with its tables and their cells."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from mcde_batch import solvers
from mcde_batch.job.identity import run_key, search_key
from mcde_batch.job.library import Library
from mcde_batch.job.plan.instances import Instance
from mcde_batch.job.quoted.figures import Quoted
from mcde_batch.job.shards import cost_of
from mcde_batch.job.spec import Job, Presentation, Variant
from mcde_batch.job.unread import UnreadGraph
from mcde_batch.solvers.contract import Parameters


@dataclass(frozen=True)
class Cell:
    """The runs behind one row of a table."""

    instance: Instance
    variant: Variant  # with the graph's own time limit, if it has one
    parameters: Parameters  # with the graph's overrides and the defaults that depend on its size
    runs: int

    @cached_property
    def key(self) -> str:
        """With a seed, the identity of a run."""
        variant, omega = self.variant, self.instance.omega
        target: int | str | None = None
        if variant.stop_at_omega:
            # What the search finds depends on the graph alone, so it need not be known yet.
            target = omega.value if omega else search_key(self.instance.summary)
        graph = self.instance.summary
        return run_key(graph, variant.algorithm, self.parameters, variant.time_limit, target)

    @cached_property
    def cost(self) -> int:
        """The microseconds of one run, as guessed from the job alone."""
        algorithm, limit = solvers.algorithm(self.variant.algorithm), self.variant.time_limit
        seconds = algorithm.seconds(self.instance.summary, self.parameters)
        return cost_of(min(seconds, limit or seconds))


@dataclass(frozen=True)
class PlannedTable:
    """The cells of one table, graph by graph."""

    id: str
    title: str | None
    cells: tuple[Cell, ...]
    presentation: Presentation
    quoted: tuple[Quoted, ...] = ()


@dataclass(frozen=True)
class Plan:
    """A job with its graphs summarised: the tables, and which of their cells are to be run."""

    job: Job
    library: Library
    tables: tuple[PlannedTable, ...]
    patterns: tuple[tuple[str, ...], tuple[str, ...]]  # of `--only` and of `--only-algorithm`
    unfetched: tuple[tuple[UnreadGraph, int], ...] = ()  # what a dry run lacks, with its runs
    excluded_algorithms: frozenset[str] = frozenset()  # by `--only-algorithm`
    warnings: tuple[str, ...] = ()  # about the quoted files

    @property
    def partial(self) -> bool:
        """Whether only some of the job's graphs or algorithms were asked for."""
        return any(self.patterns)

    def will_run(self, cell: Cell) -> bool:
        """Whether the cell is to be run, which it is unless `--only-algorithm` leaves it out."""
        return cell.variant.label not in self.excluded_algorithms

    @property
    def cells(self) -> Iterator[Cell]:
        """The cells that are to be run."""
        return (cell for table in self.tables for cell in table.cells if self.will_run(cell))

    @property
    def variants(self) -> list[Variant]:
        """The algorithms that are to be run."""
        return [one for one in self.job.variants if one.label not in self.excluded_algorithms]

    @cached_property
    def positions(self) -> dict[str, int]:
        """Each algorithm's place in the job, by its label."""
        return {variant.label: position for position, variant in enumerate(self.job.variants)}

    def with_rows_of(self, stored_keys: Iterable[str]) -> "Plan":
        """Return the plan without the rows of excluded algorithms that have no stored runs."""
        stored = set(stored_keys)
        every_cell = (cell for table in self.tables for cell in table.cells)
        shown = {c.variant.label for c in every_cell if self.will_run(c) or c.key in stored}
        tables = (
            replace(table, cells=tuple(c for c in table.cells if c.variant.label in shown))
            for table in self.tables
        )
        return replace(self, tables=tuple(tables))
