"""The CPUs and memory that this process may use, which can be far less than the machine has."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import ceil
from pathlib import Path, PurePosixPath

from mcde_batch.execution.clusters.slurm_job import job_fields
from mcde_batch.platforms.machine import allowed_cpus
from mcde_batch.platforms.starting import WORKERS_ARE_FORKED

_PROC = Path("/proc/self")
_NODE_BYTES = 450 << 20  # the driver, and the supervisor with the libraries that its workers share
# What a worker adds before its first run. One that is not forked loads the libraries again.
_WORKER_BYTES = (50 if WORKERS_ARE_FORKED else 250) << 20


def usable_cpus() -> int:
    """Return the CPUs that affinity, the control groups and Slurm all allow."""
    limits = [allowed_cpus()]
    with suppress(KeyError, ValueError):
        limits.append(int(os.environ["SLURM_CPUS_ON_NODE"]))
    for group in _control_groups("cpu"):
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # v2, v1
            with suppress(OSError, ValueError):
                quota, period = (int(n) for f in files for n in (group / f).read_bytes().split())
                if quota > 0:
                    limits.append(ceil(quota / period))
    return max(1, min(limits))


def cpus_of_this_node() -> list[int]:
    """Return the CPUs that Slurm grants here, as an allocation of one node."""
    cpus = os.environ.get("SLURM_CPUS_ON_NODE", "")
    return [int(cpus) if cpus.isdecimal() else 1]


def usable_memory() -> int:
    """Return the bytes that the machine, the control groups and Slurm all allow."""
    return min([enforced_memory(), *(slurm_memory(cpus_of_this_node()) or [])])


def enforced_memory() -> int:
    """Return the bytes that the machine and the control groups allow."""
    import psutil  # late, since a head start waits for `usable_cpus`

    limits = [psutil.virtual_memory().total]
    for group in _control_groups("memory"):
        for file in ("memory.max", "memory.high", "memory.limit_in_bytes"):  # v2, v2, v1
            with suppress(OSError, ValueError):
                limits.append(int((group / file).read_bytes()))
    return min(limits)


def slurm_memory(cpus: list[int]) -> list[int] | None:
    """Return the bytes that Slurm grants on nodes with so many CPUs, if it sets a limit."""
    per_node, per_cpu = (_megabytes(f"SLURM_MEM_PER_{what}") for what in ("NODE", "CPU"))
    if (per_node or per_cpu) and (fields := job_fields()):  # either may be another job's
        per_node = per_node if fields.get("MinMemoryNode", "0") != "0" else 0
        per_cpu = per_cpu if fields.get("MinMemoryCPU", "0") != "0" else 0
    if not (per_node or per_cpu):
        return None
    return [(per_node or per_cpu * count) << 20 for count in cpus]


def workers_that_fit(memory: int, run_bytes: int) -> int:
    return max(1, (memory - _NODE_BYTES) // (run_bytes + _WORKER_BYTES))


def memory_options(cpus: list[int], workers: Sequence[int], run_bytes: int) -> str:
    """Word the options of sbatch that make room for so many workers on each node."""
    needs = [_bytes_for(count, run_bytes) / 2**20 for count in workers]
    per_cpu = max(need / count for need, count in zip(needs, cpus, strict=True))
    return f"--mem={ceil(max(needs))}M or --mem-per-cpu={ceil(per_cpu)}M"


def memory_warning(cpus: list[int], workers: Sequence[int], run_bytes: int) -> str:
    """Say so if Slurm grants a node less than its workers are likely to need."""
    for granted, count in zip(slurm_memory(cpus) or [], workers, strict=False):
        if granted < (need := _bytes_for(count, run_bytes)):
            return (
                f"Slurm grants {granted >> 20:,} MB of memory on a node where this job needs about "
                f"{ceil(need / 2**20):,} MB, so it may be killed; "
                f"ask for at least {memory_options(cpus, workers, run_bytes)}"
            )
    return ""


def _bytes_for(workers: int, run_bytes: int) -> int:
    return _NODE_BYTES + workers * (run_bytes + _WORKER_BYTES)


def _megabytes(variable: str) -> int:
    value = os.environ.get(variable, "")
    return int(value) if value.isdecimal() else 0


def _control_groups(controller: str) -> Iterator[Path]:
    """Yield the folder of this process's control group and of each above it: any may set a limit.

    In version 1 each controller has a tree of its own. In version 2 one tree, which is listed
    with no controller, has them all.
    """
    try:
        memberships = os.fsdecode((_PROC / "cgroup").read_bytes()).splitlines()
        mounts = os.fsdecode((_PROC / "mountinfo").read_bytes()).splitlines()
    except OSError:
        return
    ours = {}
    for _, controllers, path in (line.split(":", 2) for line in memberships):
        if not controllers or controller in controllers.split(","):
            ours["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for fields in map(str.split, mounts):
        # ID PARENT DEVICE ROOT MOUNTPOINT … - TYPE SOURCE OPTIONS
        root, top, kind, options = fields[3], fields[4], fields[-3], fields[-1].split(",")
        if kind in ours and (kind == "cgroup2" or controller in options):
            # A container mounts its own group as the top.
            inside = ours[kind].is_relative_to(root)
            below = ours[kind].relative_to(root) if inside else PurePosixPath()
            yield from (Path(top, part) for part in (below, *below.parents))
