"""Bringing `runs.jsonl` and `runs.jsonl.old` up to date. They are copies, for people to use."""

from itertools import chain
from pathlib import Path
from typing import Any

from mcde_batch.results.claims import Claim
from mcde_batch.results.folder import (
    RUNS,
    SET_ASIDE,
    atomic_file,
    digest,
    digest_of,
    lines_of,
    retry_if_replaced,
    size_of,
)
from mcde_batch.results.journals.reading import Stored, with_newline
from mcde_batch.results.journals.writing import journals_folder, rescue_from_copies


def copy_is_current(stored: Stored[Any]) -> bool:
    """Whether `runs.jsonl` held just the runs that count, when the journals were read."""
    return stored.journals.copy_digest == stored.digest


@retry_if_replaced
def update_copies(claim: Claim, stored: Stored[Any]) -> bool:
    """Rewrite `runs.jsonl` and `runs.jsonl.old` from the journals.

    Return False, with `runs.jsonl` as it was, if the folder has changed since it was read.
    """
    path = claim.folder / RUNS
    _add_set_aside(claim, stored)
    if copy_is_current(stored) and size_of(path) is not None:
        return True
    rescue_from_copies(claim, stored.journals, stored.only_in_copies)
    with atomic_file(path, _draft_path(claim)) as draft:
        is_whole = draft.write(stored.journals.texts(stored.counted)) == stored.digest
        # Only the file that was read is known to hold nothing that the journals lack.
        if not is_whole or (digest_of(path) or digest(b"")) != stored.journals.copy_digest:
            return False
        draft.move_to(path)
    return True


def _add_set_aside(claim: Claim, stored: Stored[Any]) -> None:
    """Add to `runs.jsonl.old` the runs that `--fresh` set aside and that it lacks.

    The file only grows, since it alone holds what was set aside before a folder was shrunk.
    """
    path = claim.folder / SET_ASIDE
    held = {hash(with_newline(text)) for text in lines_of(path)} if stored.set_aside else set()
    if new := [line for line in stored.set_aside if line not in held]:
        with atomic_file(path, _draft_path(claim)) as draft:
            draft.write(chain(map(with_newline, lines_of(path)), stored.journals.texts(new)))
            draft.move_to(path)


def _draft_path(claim: Claim) -> Path:
    """Return the scratch name under which a copy is written.

    It is among the journals, so that removing those removes a half-written copy too.
    """
    return journals_folder(claim) / claim.scratch.name
