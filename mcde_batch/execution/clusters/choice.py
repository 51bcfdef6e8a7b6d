"""Choosing and opening the pool that the options ask for."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from mcde_batch import solvers

if TYPE_CHECKING:
    from mcde_batch.execution.clusters.placement import Placement
    from mcde_batch.execution.options import Options
    from mcde_batch.execution.pools.contract import Pool
    from mcde_batch.execution.progress import Progress

_CLUSTER_PAYS_FROM = 1.5  # seconds of work


@dataclass(frozen=True)
class Work:
    """What a pool is opened for."""

    algorithms: tuple[tuple[str, bool], ...]  # each name, and whether it meets a weighted graph
    runs: int
    run_bytes: int  # the memory that the largest run needs
    seconds: float  # on one worker, as guessed


def check_options(options: "Options") -> None:
    """Refuse what cannot work, before the results folder is touched."""
    from mcde_batch.errors import InputError
    from mcde_batch.execution.options import check_backend

    if options.client is not None and not hasattr(options.client, "submit"):
        found = f"{options.client!r:.60}"
        raise InputError(f"client: found {found}; expected a Dask Client (a folder goes in out=)")
    ours = options.client is None and options.scheduler in ("local", "slurm")
    if options.interface and (not ours or options.scheduler == "local"):
        raise InputError("--interface goes with --scheduler slurm")
    if options.dashboard and not ours:
        raise InputError("--dashboard goes with --scheduler local or slurm")
    check_backend(options.backend)
    if options.client is not None or options.on_this_machine:
        return
    if options.scheduler == "slurm":
        from mcde_batch.execution.clusters.slurm import allocation

        allocation()
    else:
        from mcde_batch.execution.clusters.borrowed import address_of

        address_of(options.scheduler)


def memory_for_a_run(options: "Options") -> int:
    """Return the most bytes that one run can have.

    What Slurm grants is left out, since not every site enforces it. `open_pool` warns of that.
    """
    from mcde_batch.execution.clusters.resources import enforced_memory
    from mcde_batch.job.limits import MAX_REMOTE_BYTES

    return enforced_memory() if options.on_this_machine else MAX_REMOTE_BYTES


def open_pool(
    options: "Options",
    folder: Path,
    scratch: Path,
    work: Work,
    progress: "Progress",
) -> AbstractContextManager["Pool"]:
    """Open what the options ask for, with no more workers than the work is worth."""
    if options.client is not None or options.scheduler not in ("serial", "local", "slurm"):
        from mcde_batch.execution.clusters.borrowed import borrowed_pool

        return borrowed_pool(options, progress)
    from mcde_batch.execution.pools.serial import serial_pool

    if options.scheduler == "serial" or _needs_no_cluster(options, work):
        options.head_start.discard()
        _warn_of_memory(options, (1,), work, progress)
        return serial_pool(progress.note, "full" if options.array else "debuggable")
    if options.scheduler == "slurm":
        from mcde_batch.execution.clusters.slurm import slurm_placement

        placement = slurm_placement(options, work.runs, work.run_bytes)
    else:
        from mcde_batch.execution.clusters.local import local_placement

        placement = local_placement(options, work.runs, work.run_bytes)
    _warn_of_memory(options, placement.workers, work, progress)
    if placement.note:
        progress.warn(placement.note)
    # An array has many small tasks, and a cluster would only cost each of them time and memory.
    if options.shard and placement.workers == (1,) and _has_one_cpu(options):
        return _one_cpu_pool(placement, progress)

    from mcde_batch.execution.clusters.owned import owned_pool

    return owned_pool(placement, options, folder, scratch, work.algorithms, progress)


def _warn_of_memory(
    options: "Options", workers: tuple[int, ...], work: Work, progress: "Progress"
) -> None:
    """Warn if Slurm grants less memory than these workers are likely to need."""
    from mcde_batch.execution.clusters.resources import cpus_of_this_node, memory_warning
    from mcde_batch.execution.clusters.slurm import allocation

    cpus = cpus_of_this_node() if options.on_this_machine else allocation()
    if warning := memory_warning(cpus, workers, work.run_bytes):
        progress.warn(warning)


@contextmanager
def _one_cpu_pool(placement: "Placement", progress: "Progress") -> Iterator["Pool"]:
    """Give a serial pool that stops when Slurm begins to preempt the job."""
    from mcde_batch.execution.clusters.launching import watching_for_preemption
    from mcde_batch.execution.pools.serial import serial_pool

    with (
        watching_for_preemption(placement) as check,
        serial_pool(progress.note, check=check) as pool,
    ):
        yield pool


def _needs_no_cluster(options: "Options", work: Work) -> bool:
    """Whether the job would be over before a local cluster had paid for its start.

    A user's solver always gets one: its time is unknown.
    """
    if options.scheduler != "local" or options.workers or options.dashboard:
        return False
    built_in = not any(name in solvers.EXTERNAL for name, _ in work.algorithms)
    return built_in and work.seconds < _CLUSTER_PAYS_FROM


def _has_one_cpu(options: "Options") -> bool:
    from mcde_batch.execution.clusters.resources import usable_cpus

    return usable_cpus() == 1 and not options.dashboard
