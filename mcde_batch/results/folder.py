"""A results folder: the names in it, and reading and writing its files.

Only "no such file" means that a file is gone. Any other failure to read is an error, since taking
it for an absence would let a file server's hiccup pass for an empty folder.
"""

import errno
import hashlib
import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from itertools import chain
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from mcde_batch.errors import InputError, OutputError, Unwritable
from mcde_batch.job.shards import Shard
from mcde_batch.platforms.files import is_in_use, retry_while_file_in_use

JOURNALS = "runs.jsonl.d"  # the stored work: a journal for each invocation
RUNS = "runs.jsonl"  # a copy of the runs that count
SET_ASIDE = "runs.jsonl.old"  # a copy of those that `--fresh` set aside
SHARDS = "shards"  # each shard's log
LOG = "workers.log"
STATE = ".mcde-state"  # who is at work, and what only saves time. No table depends on it.
SUMMARIES = f"{STATE}/graphs"  # of the graphs that are slow to read
SCRATCH = ".mcde-tmp-"  # followed by the name of the claim whose files these are

_MOST_REREADS = 4
_BLOCK_BYTES = 1 << 16

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


class ReplacedMeanwhile(InputError):
    """On NFS, a file that another machine replaces cannot be read to its end."""


def log_path(folder: Path, shard: Shard | None) -> Path:
    """Return where the workers' output goes. No two processes append to one file."""
    return folder / SHARDS / f"{shard.stem}.log" if shard else folder / LOG


def not_a_folder_message(path: Path) -> str:
    """Word why a path that should be a results folder is none."""
    if path.is_file():
        return "this is a file; give the results folder, which is results/<job name> by default"
    return "no such folder"


@contextmanager
def suppress_missing_file(path: Path) -> Iterator[None]:
    """Leave the block if there is no such file, and turn any other failure into a message."""
    try:
        yield
    except (FileNotFoundError, NotADirectoryError):
        pass
    except OSError as error:
        kind = ReplacedMeanwhile if error.errno == errno.ESTALE else InputError
        raise kind(f"cannot read it: {error.strerror}", path) from None


def retry_if_replaced(read: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Make a function start again if another machine replaces or removes a file that it reads."""

    @wraps(read)
    def read_again(*arguments: Arguments.args, **options: Arguments.kwargs) -> Value:
        for _ in range(_MOST_REREADS):
            with suppress(ReplacedMeanwhile):
                return read(*arguments, **options)
        return read(*arguments, **options)

    return read_again


def listing(folder: Path) -> list[Path]:
    """Return the sorted paths in a folder, or none if there is no such folder."""
    with suppress_missing_file(folder):
        return sorted(folder.iterdir())
    return []


def is_file(path: Path) -> bool:
    """Whether a regular file is there. A failure to find out raises InputError."""
    with suppress_missing_file(path):
        return stat.S_ISREG(path.stat().st_mode)
    return False


@retry_if_replaced
def size_of(path: Path) -> int | None:
    """Return a file's size. Opening it makes NFS ask the server, where `stat` may not."""
    with suppress_missing_file(path), path.open("rb") as file:
        return os.fstat(file.fileno()).st_size
    return None


@retry_if_replaced
def content_of(path: Path) -> bytes | None:
    """Return a file's bytes, or None if there is no such file."""
    with suppress_missing_file(path):
        return path.read_bytes()
    return None


def blocks_of(path: Path) -> Iterator[list[bytes]]:
    """Yield a file's lines, some hundreds at a time. Only the last of all may lack its end."""
    with suppress_missing_file(path), path.open("rb", buffering=_BLOCK_BYTES) as file:
        while block := file.readlines(_BLOCK_BYTES):
            yield block
            if not block[-1].endswith(b"\n"):
                return  # the rest of that line is being written, and is no line of its own


def lines_of(path: Path) -> Iterator[bytes]:
    return chain.from_iterable(blocks_of(path))


def short_hex(sha256: Any) -> str:
    return sha256.hexdigest()[:16]


def digest(content: bytes) -> str:
    """Return the first 16 hex digits of the content's SHA-256."""
    return short_hex(hashlib.sha256(content))


@retry_if_replaced
def digest_of(path: Path) -> str | None:
    """Return the `digest` of a file's content, or None if there is no such file."""
    with suppress_missing_file(path), path.open("rb") as file:
        return short_hex(hashlib.file_digest(file, "sha256"))
    return None


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn an OSError in the block into an OutputError about this path, with advice."""
    try:
        yield
    except OSError as error:
        cause = f"{path}: cannot write ({error.strerror})"
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            advice = "the disk or quota is full. Make room and run the same command to resume"
        elif error.errno in (errno.EIO, errno.ESTALE, errno.ENOENT):
            advice = "stored runs are not harmed, and the same command resumes"
        elif is_in_use(error) and os.path.isfile(path):  # noqa: PTH113 (Path's can raise)
            advice = (
                "if Excel or another program has it open, close it and run the same command "
                "again. Finished runs are saved"
            )
        else:
            raise Unwritable(cause) from None
        raise OutputError(f"{cause}; {advice}") from None


@contextmanager
def suggest_out_if_unwritable() -> Iterator[None]:
    """For a command that has `--out`, advise that where a folder cannot be written."""
    try:
        yield
    except Unwritable as error:
        raise Unwritable(error.cause, "choose a writable folder with --out") from None


class AtomicFile:
    """A file that is written under a scratch name, and then takes its place all at once."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def write(self, pieces: Iterable[bytes]) -> str:
        """Write the pieces under the scratch name, sync them, and return their digest."""
        written = hashlib.sha256()
        with self._path.open("wb") as file:
            for piece in pieces:
                file.write(piece)
                written.update(piece)
            file.flush()
            os.fsync(file.fileno())
        return short_hex(written)

    def move_to(self, path: Path) -> None:
        retry_while_file_in_use(self._path.replace, path)


@contextmanager
def atomic_file(path: Path, scratch_file: Path) -> Iterator[AtomicFile]:
    """Give an AtomicFile for `path`, and remove its scratch file unless it has been moved."""
    with writing(path):
        try:
            yield AtomicFile(scratch_file)
        finally:
            with suppress(OSError):
                retry_while_file_in_use(scratch_file.unlink)


def replace_file(path: Path, content: bytes, scratch: Path) -> None:
    """Replace a file's content atomically, by way of the caller's own `scratch` folder."""
    if content_of(path) != content:
        with atomic_file(path, scratch / "draft") as draft:
            draft.write([content])
            draft.move_to(path)
