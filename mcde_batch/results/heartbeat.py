"""A file that says "this process is at work here", and telling whether that is still true.

Many cluster file systems have no locks, so none is used. A process of this machine is looked up.
One elsewhere adds a byte to its file every few seconds, and is alive if the file is seen to change.
So no decision compares one machine's clock with another's.
"""

import json
import os
import platform
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from threading import Event, Lock, Thread
from typing import Any

from mcde_batch.job.adapters import json_adapter
from mcde_batch.platforms.machine import machine_identity
from mcde_batch.platforms.processes import birth_time, is_alive
from mcde_batch.results.folder import retry_if_replaced, suppress_missing_file

BEAT_SECONDS = 3.0
SILENT_SECONDS = 30.0  # without a beat, before a process counts as killed or paused
_POLL_SECONDS = 0.25


@dataclass(frozen=True)
class ProcessInfo:
    """What a process says of itself."""

    host: str = "an unknown host"
    machine: str = ""  # processes with the same one can look each other up
    pid: int = 0
    born: float = 0.0
    workers: int = 0
    finishing: bool = False  # it has stored its last run

    def __str__(self) -> str:
        return f"process {self.pid} on {self.host}"


@dataclass(frozen=True)
class Heartbeat:
    """Another process's file, as it was found."""

    path: Path
    holder: ProcessInfo
    size: int
    modified: float
    is_alive: bool | None  # None if the process cannot be looked up

    @property
    def age(self) -> float:
        """Seconds since the last beat, if the clocks agree. Only `status` relies on that."""
        return max(0.0, time.time() - self.modified)


class OwnHeartbeat:
    """This process's file, to which a thread keeps adding until it is stopped."""

    def __init__(self, path: Path) -> None:
        self._path, self._stopped, self._lock = path, Event(), Lock()
        host = os.environ.get("SLURMD_NODENAME") or platform.node()
        self._holder = ProcessInfo(host, machine_identity(), os.getpid(), birth_time())

    def start(self) -> None:
        """Write the file, and start the thread that adds to it."""
        self._path.write_bytes(_json_line(self._holder))
        self._stopped = Event()
        Thread(target=self._beat, args=[self._stopped], name="mcde-heartbeat", daemon=True).start()

    def announce(self, **facts: Any) -> None:
        """Change some fields of the ProcessInfo that others see."""
        holder = replace(self._holder, **facts)
        if holder != self._holder and self._append(_json_line(holder)):
            self._holder = holder

    def stop(self) -> None:
        self._stopped.set()

    def _beat(self, stopped: Event) -> None:
        while not stopped.wait(BEAT_SECONDS):
            self._append(b"\n")

    def _append(self, text: bytes) -> bool:
        """Append to the file, and return whether that worked. A removed file is not made again."""
        with self._lock, suppress(OSError):
            with self._path.open("r+b") as file:
                file.seek(0, os.SEEK_END)
                file.write(text)
            return True
        return False


def _json_line(holder: ProcessInfo) -> bytes:
    return json.dumps(asdict(holder)).encode() + b"\n"


@retry_if_replaced
def read_heartbeat(path: Path) -> Heartbeat | None:
    """Read a process's heartbeat file, or return None if the file is gone."""
    # Opening makes NFS ask the server, where `stat` may not.
    with suppress_missing_file(path), path.open("rb") as file:
        modified, content, holder = os.fstat(file.fileno()).st_mtime, file.read(), ProcessInfo()
        for line in filter(None, content.splitlines()):
            with suppress(ValueError):  # a line that is being written
                holder = json_adapter(ProcessInfo).validate_json(line)
        is_here = holder.machine == machine_identity()
        alive = is_alive(holder.pid, holder.born) if is_here else None
        return Heartbeat(path, holder, len(content), modified, alive)
    return None


def wait_for_live_process(
    others: Sequence[Heartbeat], seconds: float, say: Callable[[str], None]
) -> Heartbeat | None:
    """Return one of these processes that is alive, or None after watching for `seconds`."""
    if running := [one for one in others if one.is_alive]:
        return running[0]
    watched = [one for one in others if one.is_alive is None]
    if watched:
        more = f" (or one of {len(watched) - 1:,} more)" if watched[1:] else ""
        say(
            f"waiting up to {seconds:g} s to see whether {watched[0].holder}{more} is still at work"
        )
    # Looks are counted, and not seconds, so that a pause of this process is no silence of theirs.
    for _ in range(round(seconds / _POLL_SECONDS)):
        if not watched:
            break
        time.sleep(_POLL_SECONDS)
        for before in list(watched):
            if (now := read_heartbeat(before.path)) is None:
                watched.remove(before)
            elif (now.size, now.modified) != (before.size, before.modified):
                return now
    return None
