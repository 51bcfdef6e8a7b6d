"""A plan, less what its results folder already holds, and less the shares of other shards."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from mcde_batch.execution.options import Options
from mcde_batch.execution.resume.request import fresh_note
from mcde_batch.execution.resume.share import Share
from mcde_batch.execution.worker.messages import PlannedRun
from mcde_batch.graphs.omega import Omega
from mcde_batch.job.identity import search_key
from mcde_batch.job.plan import Cell, Instance
from mcde_batch.results.journals.fresh import FreshNote, SetAside
from mcde_batch.results.journals.reading import Journals, RunSummary, read_journals
from mcde_batch.results.manifest import Manifest, read_manifest


class Missing(NamedTuple):
    """A cell, and those of its runs that are to be made."""

    cell: Cell
    runs: list[PlannedRun]


@dataclass(frozen=True)
class Pending:
    """What a share still lacks, given what the folder holds."""

    share: Share
    previous: Manifest | None
    note: FreshNote | None  # which is yet to be written
    finished: Mapping[str, Collection[int]]  # the seeds to keep, by key, also of other jobs
    searches: dict[str, Omega]  # likewise
    generation: int  # of the lines to come
    journals: Journals
    only_in_copies: Sequence[int]

    @property
    def sets_aside(self) -> bool:
        return self.note is not None and self.note.selects

    @property
    def has_work(self) -> bool:
        return bool(self.todo or self.unsearched)

    def missing(self, cell: Cell) -> list[PlannedRun]:
        done = self.finished.get(cell.key, ())
        return [run for run in self.share.runs_of(cell) if run.seed not in done]

    @cached_property
    def todo(self) -> list[Missing]:
        cells = self.share.cells.values()
        return [Missing(cell, runs) for cell in cells if (runs := self.missing(cell))]

    @property
    def remaining(self) -> int:
        return sum(len(missing.runs) for missing in self.todo)

    @property
    def done(self) -> int:
        wanted = sum(map(self.share.count_of, self.share.cells.values()))
        return wanted - self.remaining

    @cached_property
    def unsearched(self) -> list[Instance]:
        """The graphs whose ω is still to be searched for, each once.

        A shard whose runs stop at ω searches for it itself, since the shard that has that search
        may start hours later. The search is repeatable, so both find the same.
        """
        stopping = (cell.instance for cell, _ in self.todo if cell.variant.stop_at_omega)
        wanted = self.share.search_keys | {search_key(i.summary) for i in stopping if not i.omega}
        wanted -= self.searches.keys()
        return [one for key, one in self.share.unknown_omegas.items() if key in wanted]


def find_pending(
    share: Share, folder: Path, options: Options, warn: Callable[[str], None]
) -> Pending:
    """Find out what the folder lacks, as it will be after `--fresh`. Nothing is written."""
    previous = read_manifest(folder)
    stored = read_journals(folder, warn, RunSummary.of)
    finished = {key: set(runs) for key, runs in stored.runs.items()}
    for key in {cell.key for cell in share.plan.cells if cell.variant.on_limit == "fail"}:
        timeouts = {seed for seed, run in stored.runs.get(key, {}).items() if run.timed_out}
        finished[key] = finished.get(key, set()) - timeouts
    searches = stored.searches
    # The manifest's copy has no generations, so after a `--fresh` of everything it may be old.
    if previous and not any(earlier.everything for earlier in stored.journals.notes):
        searches = previous.searches | searches
    generation = stored.generation
    if (note := fresh_note(share, options, stored, previous)) and note.selects:
        set_aside = SetAside([note])
        for key, seeds in finished.items():
            seeds -= {seed for seed in seeds if set_aside.has_run(key, seed, generation)}
        searches, generation = {} if note.everything else searches, note.generation
    finished = {key: seeds for key, seeds in finished.items() if seeds}
    return Pending(
        share,
        previous,
        note,
        finished,
        searches,
        generation,
        stored.journals,
        stored.only_in_copies,
    )
