"""Scratch folders that name their owner, so that they can be removed after a kill."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from zlib import crc32

from mcde_batch.platforms.machine import machine_identity
from mcde_batch.platforms.processes import birth_time, is_alive

# How a scratch folder's name ends: its owner's machine, pid and birth, and a random part.
_SCRATCH_OWNER = re.compile(r"([0-9a-f]{8})-(\d{1,9})-(\d+)-[0-9a-f]{8}$")


def new_scratch_folder(place: Path, prefix: str, mode: int = 0o700) -> Path:
    """Make a folder whose name says who owns it, so that it can be removed after a kill.

    Not by tempfile, which on Windows tries name after name in a folder that it may not write.
    """
    owner = f"{_machine_code()}-{os.getpid()}-{birth_time():.0f}"
    folder = place.absolute() / f"{prefix}{owner}-{os.urandom(4).hex()}"
    folder.mkdir(mode)
    return folder


@contextmanager
def scratch_folder(place: Path, prefix: str, mode: int = 0o700) -> Iterator[Path]:
    """Have a scratch folder for the length of a block, and remove what kills left of such."""
    from shutil import rmtree

    remove_abandoned_scratch(place, prefix)
    folder = new_scratch_folder(place, prefix, mode)
    try:
        yield folder
    finally:
        rmtree(folder, ignore_errors=True)


def remove_abandoned_scratch(place: Path, prefix: str) -> None:
    """Remove the scratch folders with this prefix whose owners are known to have ended."""
    from shutil import rmtree

    with suppress(OSError):
        for folder in place.glob(f"{prefix}*"):
            owner = _SCRATCH_OWNER.search(folder.name)
            ours_to_judge = owner and owner[1] == _machine_code()
            if owner and ours_to_judge and is_alive(int(owner[2]), int(owner[3])) is False:
                rmtree(folder, ignore_errors=True)


def _machine_code() -> str:
    return f"{crc32(machine_identity().encode(errors='replace')):08x}"
