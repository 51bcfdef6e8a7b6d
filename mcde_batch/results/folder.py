"""A results folder: the names in it, and writing there without leaving half a file."""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mcde_batch.errors import OutputError
from mcde_batch.job.shards import Shard
from mcde_batch.platforms import is_in_use, patiently

# Scratch files and credentials start so. Whoever is alone in the folder may remove them.
SCRATCH = ".mcde-tmp-"
STATE = ".mcde-state"  # who is at work, and what failed. No table depends on it.
SHARDS = "shards"  # each shard's journal and log
LOG = "workers.log"


def log_path(folder: Path, shard: Shard | None) -> Path:
    """Return where the workers' output goes. No two processes append to one file."""
    return folder / SHARDS / f"{shard.stem}.log" if shard else folder / LOG


def not_a_folder(path: Path) -> str:
    """Word why a path that should be a results folder is none."""
    if path.is_file():
        return "this is a file; give the results folder, which is results/<job name> by default"
    return "no such folder"


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write into a message."""
    try:
        yield
    except OSError as error:
        advice = "choose a writable folder with --out"
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            advice = "the disk or quota is full. Make room and run the same command to resume"
        elif is_in_use(error) and os.path.isfile(path):  # noqa: PTH113 (Path's can raise)
            advice = (
                "if Excel or another program has it open, close it and run the same command "
                "again. Finished runs are saved"
            )
        raise OutputError(f"{path}: cannot write ({error.strerror}); {advice}") from None


def replace_file(path: Path, content: str | bytes) -> bool:
    """Make the file hold this, all at once. Return whether it held something else."""
    data = content.encode() if isinstance(content, str) else content
    with suppress(OSError):
        if path.read_bytes() == data:
            return False
    scratch = path.with_name(SCRATCH + secrets.token_hex(6))  # two nodes can have the same pid
    with writing(path):
        try:
            with scratch.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            patiently(scratch.replace, path)
        finally:
            patiently(scratch.unlink, missing_ok=True)
    return True
