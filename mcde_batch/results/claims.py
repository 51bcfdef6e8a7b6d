"""Who is at work in a results folder: one process alone, or the shards of one job together.

A *claim* saves duplicate work and gives clear refusals. No stored run depends on it: a process that
has lost its claim without knowing can only add lines, and write tables that are seen to be old.
"""

import random
import re
import secrets
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mcde_batch.errors import InputError, OutputError, Stopped
from mcde_batch.job.shards import Shard
from mcde_batch.platforms.files import retry_while_file_in_use
from mcde_batch.results import heartbeat
from mcde_batch.results.folder import JOURNALS, SCRATCH, STATE, digest, listing, size_of, writing
from mcde_batch.results.heartbeat import (
    Heartbeat,
    OwnHeartbeat,
    read_heartbeat,
    wait_for_live_process,
)

_CLAIMS = Path(STATE, "claims")
_MOST_ATTEMPTS = 8
_SHARD_NAME = re.compile(r"(\d+)-of-(\d+)\.(\w+)\.\w+")
_FORMER_LOCKS = re.compile(r"turn|waiting-\w+")  # format 2 kept them in STATE


class Claim:
    """This process's notice that it works in the folder, and its scratch folder there.

    The name holds the shard, and digests of the division and of the array in whose `--fresh` it
    takes part. So a thousand shards can see from one listing that they belong together.
    """

    def __init__(self, folder: Path, name: str) -> None:
        self.folder, self.name = folder.absolute(), name
        self.scratch = self.folder / f"{SCRATCH}{name}"
        self._path = self.folder / _CLAIMS / name
        self.heartbeat = OwnHeartbeat(self._path)

    def check(self) -> None:
        """Raise Stopped if the folder is no longer this process's to work in."""
        if size_of(self._path) is not None:
            return
        if not listing(self.folder / STATE):
            raise Stopped(f"{self.folder} was moved or removed while this job used it")
        raise Stopped(f"another mcde-batch took over {self.folder} while this one was paused")

    def others(self, among: Callable[[str], bool] = lambda name: True) -> list[Heartbeat]:
        """Return the other claims, but for those whose processes are known to have ended."""
        return read_claims(self.folder, lambda name: name != self.name and among(name))

    def outside_its_fresh(self) -> list[Heartbeat]:
        """Return the other claims that take no part in the same `--fresh` as this one."""
        group = self.name.partition("_")[2]
        return self.others(lambda name: name.partition("_")[2] != group)

    def evict_if_dead(
        self, rivals: list[Heartbeat], say: Callable[[str], None]
    ) -> Heartbeat | None:
        """Return a rival that is alive. If all stay silent, remove their claims and return None."""
        if living := wait_for_live_process(rivals, heartbeat.SILENT_SECONDS, say):
            return living
        for rival in rivals:
            _remove_if_possible(rival.path)
            _remove_if_possible(self.folder / f"{SCRATCH}{rival.path.name}")
        return None

    def remove_stale_files(self) -> None:
        """Remove the claims and scratch files that ended processes have left.

        A claim is made before its scratch files.
        """
        found = [*listing(self.folder), *listing(self.folder / JOURNALS)]
        claimed = set()
        for path in _claim_files(self.folder):
            if (other := read_heartbeat(path)) and other.is_alive is False:
                _remove_if_possible(path)
            else:  # one that has gone may be made again, by an owner that only stepped back
                claimed.add(f"{SCRATCH}{path.name}")
        for path in found:
            if path.name.startswith(SCRATCH) and path.name not in claimed:
                _remove_if_possible(path)
        for path in listing(self.folder / STATE):
            if _FORMER_LOCKS.fullmatch(path.name):
                _remove_if_possible(path)

    def create(self) -> None:
        """Write the claim's file, start its heartbeat, and make its scratch folder."""
        with writing(self.folder):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self.heartbeat.start()
            self.scratch.mkdir(exist_ok=True)

    def withdraw(self) -> None:
        """Stop the heartbeat, and remove the claim's file and its scratch folder."""
        self.heartbeat.stop()
        _remove_if_possible(self.scratch)
        _remove_if_possible(self._path)


@contextmanager
def claim_folder(
    folder: Path,
    say: Callable[[str], None],
    shard: Shard | None = None,
    division: str = "",
    fresh_group: str = "",
) -> Iterator[Claim]:
    """Hold a claim on the folder during the block. Raise InputError if it is in use.

    The claim is for the whole folder, or for one shard of the division that has this digest.
    """
    token = secrets.token_hex(4) + (f"_{digest(fresh_group.encode())[:8]}" if fresh_group else "")
    name = f"{shard.stem}.{division}.{token}" if shard else f"all.{token}"
    claim = Claim(folder, name)

    def rivals() -> list[Heartbeat]:
        return claim.others(lambda other: not _are_shards_of_same_job(name, other))

    try:
        # Of two that come at once, at least one sees the other. It steps back, and tries again.
        for attempt in range(_MOST_ATTEMPTS):
            known = rivals()
            if rival := claim.evict_if_dead(known, say):
                raise InputError(_in_use_message(rival, shard), folder)
            claim.create()
            if {one.path for one in rivals()} <= {one.path for one in known}:
                break
            claim.withdraw()
            time.sleep(random.uniform(0, 0.02 * 2**attempt))
        else:
            raise InputError("other mcde-batch commands keep starting here; try again", folder)
        claim.remove_stale_files()
        try:
            yield claim
        except (InputError, OutputError):
            claim.check()  # which may be the true cause
            raise
    finally:
        claim.withdraw()


def read_claims(folder: Path, among: Callable[[str], bool] = lambda name: True) -> list[Heartbeat]:
    """Return the claims with such names, but for those whose processes are known to have ended."""
    found = (read_heartbeat(path) for path in _claim_files(folder) if among(path.name))
    return [one for one in found if one and one.is_alive is not False]


def shard_of(claim_name: str) -> Shard | None:
    """Return the shard that a claim's name holds, or None for a claim on the whole folder."""
    parts = _SHARD_NAME.fullmatch(claim_name)
    return Shard(int(parts[1]), int(parts[2])) if parts else None


def _claim_files(folder: Path) -> list[Path]:
    return [path for path in listing(folder / _CLAIMS) if not path.name.startswith(".")]


def _remove_if_possible(path: Path) -> None:
    """Remove a file or a folder, and ignore any failure.

    What cannot be removed, such as another user's file, only takes room.
    """
    with suppress(OSError):
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            retry_while_file_in_use(path.unlink)


def _are_shards_of_same_job(name: str, other_name: str) -> bool:
    """Whether two claims are of different shards of one division, and so may work together."""
    ours, theirs = _SHARD_NAME.fullmatch(name), _SHARD_NAME.fullmatch(other_name)
    return bool(ours and theirs and ours[3] == theirs[3] and ours[1] != theirs[1])


def _in_use_message(rival: Heartbeat, shard: Shard | None) -> str:
    theirs = shard_of(rival.path.name)
    who = f"shard {theirs}, {rival.holder}" if theirs else str(rival.holder)
    cause = f"in use by another mcde-batch ({who})"
    if shard and theirs and theirs.count != shard.count:
        cause += f", which divides the job by {theirs.count} and not by {shard.count}"
    elif shard and theirs and theirs != shard:
        cause += ", whose job has other runs than this one"
    return f"{cause}; wait for it, or give a new job another --out"
