"""`merge`: one results folder with the runs of several."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from mcde_batch.errors import InputError, counted
from mcde_batch.report.files import reserve_file_names, table_file_names
from mcde_batch.report.publish import Publisher
from mcde_batch.report.tables.table import Table
from mcde_batch.results.claims import claim_folder
from mcde_batch.results.folder import replace_file, retry_if_replaced, suggest_out_if_unwritable
from mcde_batch.results.journals.reading import Journals, Line, RunSummary, Stored, collect_lines
from mcde_batch.results.journals.writing import Journal, rescue_from_copies
from mcde_batch.results.manifest import (
    NAME,
    Manifest,
    read_manifest,
    render_manifest,
    runs_in_no_table_note,
)
from mcde_batch.results.merging import FolderContent, merge_contents
from mcde_batch.results.record import Record, StoredRun, format_line, parse_line
from mcde_batch.results.study import require_manifest


@dataclass(frozen=True)
class Merged:
    """What `merge` gave. It can stand wherever its folder's path is wanted.

    Attributes:
        folder: The merged results folder.
        tables: Its tables.
        runs: The number of distinct runs that it holds.
        duplicates: The number of further copies of those runs, which do not count.
        missing: The number of runs that the tables ask for, and that no folder had.
    """

    folder: Path
    tables: tuple[Table, ...]
    runs: int
    duplicates: int
    missing: int

    def __fspath__(self) -> str:
        return str(self.folder)

    def __repr__(self) -> str:
        said = f"{self.folder} holds {counted(self.runs, 'run')}"
        if self.duplicates:
            said += f"; duplicates, counted once: {self.duplicates:,}"
        if self.missing:
            said += f"; still missing from its tables: {self.missing:,}"
        return said


@suggest_out_if_unwritable()
def merge_folders(folders: Sequence[Path], out: Path, warn: Callable[[str], None]) -> Merged:
    """Merge the folders' runs into `out`, and write its tables.

    The folders are only read. What `out` holds already is merged with them.
    """
    if not folders:
        raise InputError("merge needs at least one results folder")
    if any(folder.resolve() == out.resolve() for folder in folders):
        cause = "--out is also among the folders, which merge leaves as they are"
        raise InputError(f"{cause}; to add to it, name it only as --out", out)
    parts = [_read_folder(folder, require_manifest(folder), warn)[0] for folder in folders]
    merged = merge_contents(parts)  # before anything is created

    with claim_folder(out, warn) as claim:
        reserve_file_names(claim, _file_names(merged.manifest))
        # Runs without a manifest have no tables of their own, but they stay.
        manifest = read_manifest(out)
        own, stored = _read_folder(out, manifest or merged.manifest, warn)
        if own.runs or manifest:
            merged = merge_contents([own, *parts])
            reserve_file_names(claim, _file_names(merged.manifest))
        replace_file(out / NAME, render_manifest(merged.manifest), claim.scratch)
        rescue_from_copies(claim, stored.journals, stored.only_in_copies)
        new = (line for line, run in merged.runs if _is_new(run, stored))
        with closing(Journal(claim)) as journal:
            journal.append(_in_generation(line, stored.generation) for line in new)
        publisher = Publisher(claim)
        tables = publisher.publish()

    study = publisher.snapshot.study
    if merged.differing:
        what = "duplicates that differ, as runs with a time limit may"
        rule = "The first folder's answer counts, but never a timeout in place of an answer"
        warn(f"{what}: {merged.differing:,}. {rule}.")
    if note := runs_in_no_table_note(study.manifest, publisher.snapshot.stored.runs, out):
        warn(note)
    missing = sum(outcome.row.runs - len(outcome.records) for outcome in study.outcomes)
    return Merged(out, tuple(tables), len(merged.runs), merged.duplicates, missing)


@retry_if_replaced
def _read_folder(
    folder: Path, manifest: Manifest, warn: Callable[[str], None]
) -> tuple[FolderContent, Stored[RunSummary]]:
    """Return a folder's content for merging, and a summary of what its journals hold."""
    journals = Journals(folder)
    lines = list(journals.lines())
    stored = collect_lines(journals, lines, warn, RunSummary.of)
    live = (line for line in lines if not line.is_set_aside)
    runs = [(line, line.entry) for line in live if isinstance(line.entry, StoredRun)]
    return FolderContent(folder, manifest.with_searches(stored.searches), runs), stored


def _is_new(run: Record, stored: Stored[RunSummary]) -> bool:
    """Whether the folder lacks this run, or has only a timeout where this has an answer."""
    held = stored.runs.get(run.key, {}).get(run.seed)
    return held is None or (held.timed_out and not run.timed_out)


def _in_generation(line: Line, generation: int) -> bytes:
    """Return a run's line with this generation in place of its own.

    Generations are each folder's own, and no `--fresh` in `out` was meant for this run.
    """
    if line.entry and line.entry.generation == generation:
        return line.text
    return format_line(parse_line(line.text, with_curve=True), generation)


def _file_names(manifest: Manifest) -> list[str]:
    """Return the names of the table files that this manifest calls for."""
    published = any(graph.published for graph in manifest.graphs)
    compared = len({row.algorithm for row in manifest.rows}) > 1
    return table_file_names((table.id for table in manifest.tables), published, compared)
