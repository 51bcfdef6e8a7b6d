"""Bringing a folder's tables up to date with its journals, and telling whether they are.

Any process may do this at any time, since the files follow from the manifest and the journals. One
that was paused can put old tables back. So a stamp says what belongs together, and whoever writes
looks once more afterwards.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from mcde_batch.errors import Stopped
from mcde_batch.report.files import (
    compact_ownership_lists,
    files_to_compare,
    has_old_style_tables,
    render_files,
    tables_of,
    write_files,
)
from mcde_batch.report.tables.table import Table
from mcde_batch.results.claims import Claim
from mcde_batch.results.folder import RUNS, content_of, digest, is_file, replace_file
from mcde_batch.results.journals.copies import copy_is_current, update_copies
from mcde_batch.results.journals.reading import Journals, Stored, read_journals
from mcde_batch.results.manifest import (
    NAME,
    Manifest,
    parse_manifest,
    render_manifest,
    runs_in_no_table,
)
from mcde_batch.results.record import Record
from mcde_batch.results.stamp import Stamp, read_stamp
from mcde_batch.results.study import Study, build_study

_MOST_ATTEMPTS = 5


@dataclass(frozen=True)
class Snapshot:
    """A folder's manifest and journals at one moment."""

    manifest_content: bytes
    lacks_searches: bool  # the manifest's file has yet to take them from the journals
    stored: Stored[Record]
    study: Study


class Publisher:
    """Writes a claimed folder's tables from its manifest and journals.

    Holds one snapshot of a claimed folder at a time, since each may be large.
    """

    def __init__(self, claim: Claim) -> None:
        self._claim = claim

    @cached_property
    def snapshot(self) -> Snapshot:
        """The folder's manifest and runs, as first read. Deleting this makes it read them again."""
        path = self._claim.folder / NAME
        if (content := content_of(path)) is None:
            self._claim.check()
            raise Stopped(f"{path} was removed while this job used it; run the job again")
        written = parse_manifest(content, path)
        # Each command warns of damaged lines at its own reading of the journals.
        stored = read_journals(self._claim.folder, lambda warning: None, Record.for_tables)
        manifest = written.with_searches(stored.searches)
        lacks_searches = manifest.searches != written.searches
        return Snapshot(content, lacks_searches, stored, build_study(manifest, stored.runs))

    def publish(self, another_will: Callable[[], bool] = lambda: False) -> list[Table]:
        """Write until the folder is seen to be up to date, and return the tables.

        Return none if the job is incomplete, and `another_will` write them later.
        """
        for _ in range(_MOST_ATTEMPTS):
            if not self.snapshot.study.is_complete and another_will():
                return []
            if (tables := self.write_once()) is not None:
                compact_ownership_lists(self._claim)
                return tables
            del self.snapshot
        cause = "its runs keep changing while the tables are written"
        raise Stopped(f"{self._claim.folder}: {cause}; the same command tries again")

    def write_once(self) -> list[Table] | None:
        """Write the tables and the copies of the runs, and return the tables.

        Return None if the folder has changed meanwhile, so that they are outdated already.
        """
        claim, snapshot = self._claim, self.snapshot
        folder, stored, manifest = claim.folder, snapshot.stored, snapshot.manifest_content
        tables = tables_of(snapshot.study)
        files = render_files(snapshot.study, tables)
        # A folder of an older format stays as it is for as long as its runs do.
        if snapshot.lacks_searches or not copy_is_current(stored):
            if content_of(folder / NAME) != manifest:
                return None
            manifest = render_manifest(snapshot.study.manifest)
            replace_file(folder / NAME, manifest, claim.scratch)
        write_files(claim, files)
        if not update_copies(claim, stored):
            return None
        digests = {name: digest(content) for name, content in files.items()}
        stamp = Stamp(digests | {NAME: digest(manifest), RUNS: stored.digest})
        if snapshot.study.is_complete and not stored.has_bad_lines:
            unshown = len(runs_in_no_table(snapshot.study.manifest, stored.runs))
            names = tuple(path.name for path in stored.journals.listed)
            stamp = Stamp(stamp.files, stored.journals.digest(), unshown, names)
        if stored.journals.have_changed():
            return None
        stamp.write(folder, claim.scratch)
        return (
            tables
            if stamp.matches_files_in(folder) and not stored.journals.have_changed()
            else None
        )


def stamp_of_finished_job(folder: Path) -> Stamp | None:
    """Return the stamp if it says that the job is complete, and no file has changed since."""
    stamp = read_stamp(folder)
    if stamp and stamp.complete_journals and stamp.matches_files_in(folder):
        return stamp if stamp.complete_journals == Journals(folder).digest() else None
    return None


def tables_are_current(folder: Path, manifest: Manifest, stored: Stored[Any]) -> bool:
    """Whether the tables, and the copy of the runs, show all that is stored and nothing else."""
    if not copy_is_current(stored) or not stored.searches.keys() <= manifest.searches.keys():
        return False
    if stamp := read_stamp(folder):
        return stamp.files.get(RUNS) == stored.digest and stamp.matches_files_in(folder)
    # An older or a copied folder has no stamp, so its tables must be made to be compared.
    runs = read_journals(folder, lambda warning: None, Record.for_tables).runs
    files = files_to_compare(build_study(manifest, runs), folder)
    if has_old_style_tables(folder):  # whose captions may differ
        if not all(is_file(folder / name) for name in files):
            return False
        files = {name: data for name, data in files.items() if name.endswith((".csv", ".json"))}
    return Stamp({name: digest(content) for name, content in files.items()}).matches_files_in(
        folder
    )
