"""The runs and the searches for ω that one invocation answers for."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from mcde_batch import solvers
from mcde_batch.execution.worker.messages import PlannedRun
from mcde_batch.job.identity import run_seeds, search_key
from mcde_batch.job.plan import Cell, Instance, Plan
from mcde_batch.job.shards import Division, Load, Shard, cost_of


@dataclass(frozen=True)
class Share:
    """The part of a plan that one invocation answers for: all of it, or one shard's."""

    plan: Plan
    shard: Shard | None

    @cached_property
    def division(self) -> Division:
        loads = (Load(cell.key, cell.runs, cell.cost) for cell in self.plan.cells)
        return Division(loads, self.shard.count if self.shard else 1)

    @cached_property
    def cells(self) -> dict[str, Cell]:
        """The cells by key. Of those with one key, it is the one that asks for most runs."""
        longest: dict[str, Cell] = {}
        for cell in self.plan.cells:
            if cell.key not in longest or cell.runs > longest[cell.key].runs:
                longest[cell.key] = cell
        return longest

    def runs_of(self, cell: Cell) -> Iterator[PlannedRun]:
        return (PlannedRun(number, self._seeds[number]) for number in self._numbers_of(cell))

    def count_of(self, cell: Cell) -> int:
        return len(self._numbers_of(cell))

    def _numbers_of(self, cell: Cell) -> Sequence[int]:
        if self.shard is None:
            return range(cell.runs)
        ours, shard_of = self.shard.number, self.division.shard_of
        return [number for number in range(cell.runs) if shard_of(cell.key, number) == ours]

    @cached_property
    def unknown_omegas(self) -> dict[str, Instance]:
        """The graphs of the whole plan whose ω needs a search, by the key of that search."""
        instances = {cell.instance.label: cell.instance for cell in self.plan.cells}.values()
        return {search_key(one.summary): one for one in instances if one.omega is None}

    @cached_property
    def search_keys(self) -> set[str]:
        """The keys of this share's searches for ω, which are divided as the runs are."""
        if self.shard is None:
            return set(self.unknown_omegas)
        loads = [
            Load(key, 1, cost_of(search_seconds(one))) for key, one in self.unknown_omegas.items()
        ]
        division = Division(loads, self.shard.count)
        return {one.key for one in loads if division.shard_of(one.key, 0) == self.shard.number}

    @cached_property
    def _seeds(self) -> Sequence[int]:
        most = max(cell.runs for cell in self.cells.values())
        return array("q", run_seeds(self.plan.job.seed, most))  # a fifth of the room of a list


def search_seconds(instance: Instance) -> float:
    return solvers.algorithm(solvers.OMEGA_SEARCH).seconds(instance.summary, None)
