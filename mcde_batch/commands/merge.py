"""`merge`: one results folder with the runs of several."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from mcde_batch.errors import InputError, counted
from mcde_batch.report.files import reserve, table_files, write_tables
from mcde_batch.report.tables.table import Table
from mcde_batch.results import journal
from mcde_batch.results.claims import claiming
from mcde_batch.results.manifest import Manifest, left_out_note, read_manifest, write_manifest
from mcde_batch.results.merging import Part, join_parts
from mcde_batch.results.record import Record
from mcde_batch.results.study import join, require_manifest


@dataclass(frozen=True)
class Merged:
    """What a merge gave. It can stand wherever its folder's path is wanted."""

    folder: Path
    tables: tuple[Table, ...]
    runs: int
    duplicates: int  # runs that were present more than once, and count once
    missing: int  # runs that the tables ask for, and no folder had

    def __fspath__(self) -> str:
        return str(self.folder)

    def __repr__(self) -> str:
        said = f"{self.folder} holds {counted(self.runs, 'run')}"
        if self.duplicates:
            said += f"; duplicates, counted once: {self.duplicates:,}"
        if self.missing:
            said += f"; still missing from its tables: {self.missing:,}"
        return said


def merge_folders(folders: Sequence[Path], out: Path, warn: Callable[[str], None]) -> Merged:
    """The folders are only read. What `out` holds already is merged with them."""
    if not folders:
        raise InputError("merge needs at least one results folder")
    if any(folder.resolve() == out.resolve() for folder in folders):
        cause = "--out is also among the folders, which merge leaves as they are"
        raise InputError(f"{cause}; to add to it, name it only as --out", out)
    parts = [_read(folder, require_manifest(folder), warn) for folder in folders]
    joined = join_parts(parts)  # before anything is created

    with claiming(out, warn):
        reserve(out, _file_names(joined.manifest))
        # A journal without a manifest has no tables of its own, but its runs stay.
        own = _read(out, read_manifest(out) or joined.manifest, warn)
        if own.runs or own.manifest is not joined.manifest:
            joined = join_parts([own, *parts])
            reserve(out, _file_names(joined.manifest))
        journal.gather(out, ())
        present = {line.path for line, _ in own.runs}
        with closing(journal.Journal(out / journal.NAME)) as runs:
            runs.append_lines(line.text for line in joined.lines if line.path not in present)
        write_manifest(out, joined.manifest)
        study = join(joined.manifest, joined.finished)
        tables = write_tables(study, out)

    if joined.differing:
        what = "duplicates that differ, as runs with a time limit may"
        warn(f"{what}: {joined.differing:,}. The first folder's answer counts.")
    if note := left_out_note(joined.manifest, joined.finished, out):
        warn(note)
    missing = sum(outcome.row.runs - len(outcome.records) for outcome in study.outcomes)
    return Merged(out, tuple(tables), len(joined.lines), joined.duplicates, missing)


def _read(folder: Path, manifest: Manifest, warn: Callable[[str], None]) -> Part:
    return Part(folder, manifest, list(journal.read_lines(folder, Record.from_json, warn)))


def _file_names(manifest: Manifest) -> list[str]:
    published = any(graph.published for table in manifest.tables for graph in table.graphs)
    compared = len({row.algorithm for row in manifest.rows}) > 1
    return table_files((table.id for table in manifest.tables), published, compared)
