"""How a job is run. Nothing here can change a result."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

from mcde_batch.errors import InputError
from mcde_batch.execution.clusters.launching import HeadStart
from mcde_batch.execution.clusters.slurm_job import ArrayTask
from mcde_batch.job.shards import Shard
from mcde_batch.solvers.contract import Backend


@dataclass(frozen=True)
class Options:
    """The flags of `run` that say where and how the runs are made."""

    scheduler: str = "local"  # or serial, slurm, an address or a scheduler file
    client: Any = None  # takes the place of `scheduler`
    workers: int | None = None
    backend: Backend = "numba"
    fresh: bool = False
    fail_fast: bool = False
    interface: str | None = None
    dashboard: bool = False
    worker_timeout: float | None = None
    shard: Shard | None = None
    array: ArrayTask | None = None  # which gives the shard, once the folder is known
    head_start: HeadStart = field(default_factory=HeadStart, compare=False, repr=False)

    @property
    def on_this_machine(self) -> bool:
        return self.client is None and self.scheduler in ("local", "serial")


def sharded(options: Options, shard: object) -> Options:
    """Apply `--shard K/N` or `--shard array`, or a pair (k, n) from Python."""
    if shard is None:
        return options
    if not isinstance(shard, str):
        return replace(options, shard=Shard.of(shard))
    if shard == "array":
        return replace(options, array=ArrayTask.from_environment())
    if not (numbers := re.fullmatch(r"(\d{1,9})/(\d{1,9})", shard)):
        raise InputError(f'--shard: found "{shard}"; expected K/N, such as 1/4, or array')
    return replace(options, shard=Shard.of((int(numbers[1]), int(numbers[2]))))


def check_backend(backend: str) -> None:
    if backend not in ("numba", "numpy"):
        raise InputError(f'unknown backend "{backend}" (choose from numba, numpy)')
