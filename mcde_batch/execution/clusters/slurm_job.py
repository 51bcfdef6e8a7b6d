"""The Slurm job that this process runs in, and its shard if it is a task of an array.

sbatch passes on the variables of the job in which it is called, and Slurm replaces only those that
the new job has too. So a variable may be another job's, and Slurm is asked whether it is.
"""

import json
import os
import re
import subprocess
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

from mcde_batch.errors import InputError
from mcde_batch.execution.pauses import retry_if_paused
from mcde_batch.job.shards import Shard
from mcde_batch.results.folder import STATE, content_of, listing, writing

_VARIABLES = ("JOB_ID", "TASK_ID", "TASK_MIN", "TASK_MAX", "TASK_COUNT")


def scontrol_show(*what: str) -> str:
    """Return what `scontrol show` prints. Raises OSError or SubprocessError."""

    def ask() -> bytes:
        command = ["scontrol", "show", *what]
        return subprocess.run(command, capture_output=True, timeout=30, check=True).stdout

    return retry_if_paused(ask).decode(errors="replace")


def job_fields() -> dict[str, str]:
    """Return the job's fields by name: none outside a job, or if Slurm does not answer."""
    job = os.environ.get("SLURM_JOB_ID")
    return _fields_of(job) if job else {}


@cache
def _fields_of(job: str) -> dict[str, str]:
    """Ask scontrol for a job's fields, once. If it fails, there are none."""
    with suppress(OSError, subprocess.SubprocessError):
        # The last task of an array has the id of the whole array, for which all tasks are listed.
        for line in scontrol_show("--oneliner", "job", job).splitlines():
            if line.startswith(f"JobId={job} "):
                return dict(re.findall(r"(\S+?)=(\S*)", line))
    return {}


def _is_plain_job() -> bool:
    """Whether Slurm says that this job is no task of an array."""
    fields = job_fields()
    return bool(fields) and "ArrayJobId" not in fields


def restart_count() -> str:
    """Return how often this job has been requeued."""
    stated = os.environ.get("SLURM_RESTART_COUNT")
    return job_fields().get("Restarts", stated) if stated else "0"


@dataclass(frozen=True)
class ArrayTask:
    """What Slurm tells a task of its array."""

    job: int
    index: int
    lowest: int
    highest: int
    count: int

    @classmethod
    def from_environment(cls) -> Self:
        """Read Slurm's variables. Raise InputError unless this job is a task of an array."""
        values = []
        for name in (f"SLURM_ARRAY_{variable}" for variable in _VARIABLES):
            if not os.environ.get(name, "").isdecimal():
                cause = f"--shard array runs in a task of `sbatch --array`, and {name} is not set"
                raise InputError(f"{cause} to a number; elsewhere use --shard K/N")
            values.append(int(os.environ[name]))
        if _is_plain_job():
            cause = "--shard array runs in a task of `sbatch --array`, and this job is none"
            source = "it inherited SLURM_ARRAY_* from the task that submitted it"
            raise InputError(f"{cause}: {source}; leave out --shard, or use --shard K/N")
        return cls(*values)

    @property
    def shard_by_index(self) -> Shard | None:
        """Return the task's shard if the indices have no gaps."""
        if self.highest - self.lowest + 1 != self.count:
            return None
        return Shard.of((self.index - self.lowest + 1, self.count))

    def take_shard(self, folder: Path) -> Shard:
        """Return this task's shard.

        Where the indices have gaps, the tasks are numbered in the order in which they arrive.

        Slurm does not tell a task the other indices of `--array=1,4,9`, and forgets those of tasks
        that have ended. The folder keeps the order, so a requeued task has the same shard again.
        """
        if shard := self.shard_by_index:
            return shard
        place = folder / STATE / f"array-{self.job}-{self.lowest}-{self.highest}-{self.count}"
        arrived: list[int] = []  # under format 2, which kept them in a list
        with suppress(ValueError):
            arrived = json.loads(content_of(place.with_suffix(".json")) or b"[]")
        if self.index in arrived:
            return Shard.of((arrived.index(self.index) + 1, self.count))
        for number in range(len(arrived) + 1, self.count + 1):
            if self._take(place / f"shard-{number}"):
                return Shard.of((number, self.count))
        raise InputError("other tasks have taken all the shards; remove this folder", place)

    def _take(self, shard: Path) -> bool:
        """Return whether the shard is this task's: a folder that holds a file named for the task.

        Renaming a folder onto one that is not empty fails, so only one task can take it.
        """
        name = f"task-{self.index}"
        if not listing(shard):
            ours = shard.with_name(name)
            with writing(ours):
                ours.mkdir(parents=True, exist_ok=True)
                (ours / name).touch()
                try:
                    ours.rename(shard)
                except OSError:
                    if not listing(shard):  # NFS can also report a failure for a rename it made
                        raise
        return listing(shard) == [shard / name]
