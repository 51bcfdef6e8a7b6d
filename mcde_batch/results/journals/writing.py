"""Adding to a folder's journals. Each function here makes a new file, and changes no other."""

import os
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from mcde_batch.results.claims import Claim
from mcde_batch.results.folder import (
    JOURNALS,
    atomic_file,
    replace_file,
    retry_if_replaced,
    suppress_missing_file,
    writing,
)
from mcde_batch.results.journals import fresh
from mcde_batch.results.journals.reading import COPIED, Journals, list_journals, sequence_number_of

_SYNC_SECONDS = 2.0  # at most this much is lost to a power cut; a kill loses nothing written


class Journal:
    """This invocation's journal. Its file is made when there is a first line for it."""

    def __init__(self, claim: Claim) -> None:
        self._claim = claim
        self._path = claim.folder / JOURNALS
        self._file: BinaryIO | None = None
        self._synced = time.monotonic()

    def append(self, lines: Iterable[bytes]) -> None:
        """Write the lines to the journal. Raise Stopped if the claim on the folder is lost."""
        if not (data := b"".join(lines)):
            return
        file = self._file_in_folder()
        self._claim.check()  # so whoever takes over later, knows of this journal
        with writing(self._path):
            _write_all(file, data)
            if time.monotonic() - self._synced > _SYNC_SECONDS:
                os.fsync(file.fileno())
                self._synced = time.monotonic()

    def close(self) -> None:
        """Sync the journal to disk and close it, if it was ever opened."""
        if self._file is not None:
            with writing(self._path), self._file_in_folder() as file:
                os.fsync(file.fileno())

    def _file_in_folder(self) -> BinaryIO:
        """Return the open journal. If it was removed or replaced, go on in a copy of it.

        An editor, `sed -i` and rsync all put a new file in the place of the one that we have open.
        """
        former = self._file
        with suppress_missing_file(self._path):
            if former and os.path.samestat(os.fstat(former.fileno()), self._path.stat()):
                return former
        self._path = _next_journal_path(self._claim, f"{self._claim.name}.jsonl")
        with writing(self._path):
            self._file = self._path.open("x+b", buffering=0)
            if former:
                with former:
                    former.seek(0)
                    while data := former.read(1 << 20):
                        _write_all(self._file, data)
        return self._file


def _write_all(file: BinaryIO, data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        rest = rest[file.write(rest) :]


def write_note(claim: Claim, note: fresh.FreshNote) -> None:
    """Store the note of a `--fresh` as a new file among the journals."""
    replace_file(_next_journal_path(claim, claim.name + fresh.SUFFIX), note.render(), claim.scratch)


@retry_if_replaced
def rescue_from_copies(claim: Claim, journals: Journals, only_in_copies: Sequence[int]) -> None:
    """Make a journal of the lines that only the copies hold, so that those may be replaced.

    This is all that a folder of format 1 or 2 needs. The journal is named by its content, so the
    tasks of an array that all do this at once leave one file.
    """
    if not only_in_copies:
        return
    place = journals_folder(claim)
    number = _number_after(journals.listed)
    with atomic_file(place, claim.scratch / "draft") as draft:
        content = draft.write(journals.texts(only_in_copies))
        draft.move_to(place / f"{number:04}-{COPIED}{content}.jsonl")


def _next_journal_path(claim: Claim, name: str) -> Path:
    return journals_folder(claim) / f"{_number_after(list_journals(claim.folder)):04}-{name}"


def _number_after(paths: list[Path]) -> int:
    return max(map(sequence_number_of, paths), default=0) + 1


def journals_folder(claim: Claim) -> Path:
    """Return the journals' folder, made if need be. A results folder that has gone is not made."""
    with writing(claim.folder / JOURNALS), suppress(FileExistsError):
        (claim.folder / JOURNALS).mkdir()
    return claim.folder / JOURNALS
