"""`--scheduler slurm`: the nodes of the allocation that the driver runs in."""

import ipaddress
import os
import re
import shutil
import socket
import subprocess

from mcde_batch.errors import InputError, suggestion
from mcde_batch.execution.clusters.placement import LOOPBACK, Placement, memory_note
from mcde_batch.execution.clusters.resources import memory_options, slurm_memory, workers_that_fit
from mcde_batch.execution.clusters.slurm_job import scontrol_show
from mcde_batch.execution.options import Options

# srun reads its options from variables too. sbatch sets some for the job as a whole, and passes
# on those of the job in which it was called. Any that start like these would misplace our step,
# or contradict each other and abort it.
_STEP_OPTIONS = re.compile(
    r"SRUN_|SLURM_(NTASKS|NPROCS|CPUS_PER_|CPU_BIND|MEM_PER_|MEM_BIND|GPUS_PER_(TASK|SOCKET)|GPU_BIND"
    r"|TRES_|THREADS|HINT|DISTRIBUTION|DIST_|EXACT|EXCLUSIVE|OVERCOMMIT|LABELIO|STD(IN|OUT|ERR)MODE"
    r"|REMOTE_CWD|WORKING_DIR|IMMEDIATE|TIMELIMIT)"
)


def allocation() -> list[int]:
    """Return the CPUs granted on each node."""
    granted = os.environ.get("SLURM_JOB_CPUS_PER_NODE")
    if not granted or "SLURM_JOB_ID" not in os.environ:
        raise InputError(
            "--scheduler slurm runs inside an allocation: use `sbatch slurm/run.sbatch`"
        )
    if not shutil.which("srun"):
        raise InputError("--scheduler slurm needs srun on the PATH")
    groups = re.findall(r"(\d+)(?:\(x(\d+)\))?", granted)  # such as 4(x2),8
    return [int(cpus) for cpus, nodes in groups for _ in range(int(nodes or 1))]


def spread(workers: int, cpus: list[int]) -> tuple[int, ...]:
    """Deal the workers to the nodes in proportion to their CPUs."""
    counts = [0] * len(cpus)
    for _ in range(workers):
        counts[min(range(len(cpus)), key=lambda node: counts[node] / cpus[node])] += 1
    return tuple(counts)


def slurm_placement(options: Options, runs: int, run_bytes: int) -> Placement:
    """Choose each node's number of workers, and the srun command that reaches the nodes."""
    cpus = allocation()
    host = interface_address(options.interface) if options.interface else _reachable_address()
    # One task on each node, with no --cpus-per-task: such a step gets all of the job's CPUs
    # there, whether or not this version of srun inherits that option from sbatch.
    launcher = (
        "srun",
        "--job-name=mcde-workers",
        f"--nodes={len(cpus)}",
        f"--ntasks={len(cpus)}",
        "--ntasks-per-node=1",
        "--cpu-bind=none",
        "--overlap",
        "--export=ALL",
        "--input=all",
        "--kill-on-bad-exit=0",
        "--wait=0",
        "--no-kill",
    )
    removed = dict.fromkeys(filter(_STEP_OPTIONS.match, os.environ))
    wanted = min(options.workers or sum(cpus), runs)
    if options.workers or not (memory := slurm_memory(cpus)):
        return Placement(host, spread(wanted, cpus), launcher, removed)
    room = [min(n, workers_that_fit(m, run_bytes)) for n, m in zip(cpus, memory, strict=True)]
    workers = spread(min(wanted, sum(room)), room)
    enough = memory_options(cpus, spread(wanted, cpus), run_bytes)
    note = memory_note(sum(workers), wanted, min(memory), enough)
    return Placement(host, workers, launcher, removed, note)


def interface_address(name: str) -> str:
    """Return the IPv4 address of a network interface, or raise InputError."""
    import psutil

    addresses = {
        interface: entry.address
        for interface, entries in psutil.net_if_addrs().items()
        for entry in reversed(entries)
        if entry.family == socket.AF_INET
    }
    if name not in addresses:
        raise InputError(f'no interface "{name}" with an IPv4 address{suggestion(name, addresses)}')
    return addresses[name]


def _reachable_address() -> str:
    """Return our end of the route to another node of the job.

    The address of our own host name will not do, since Debian maps that to 127.0.1.1.
    """
    here = (os.environ.get("SLURMD_NODENAME"), socket.gethostname().split(".")[0])
    nodes = _scontrol("hostnames", os.environ.get("SLURM_JOB_NODELIST", "")).split()
    if (other := next((node for node in nodes if node not in here), None)) is None:
        return LOOPBACK
    listed = re.search(r"NodeAddr=(\S+)", _scontrol("node", other))
    try:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.connect((listed[1] if listed else other, 9))  # picks a route, and sends nothing
            address: str = probe.getsockname()[0]
    except OSError as error:
        raise InputError(f"no route to node {other} ({error}); name one with --interface") from None
    return LOOPBACK if ipaddress.ip_address(address).is_loopback else address


def _scontrol(*what: str) -> str:
    try:
        return scontrol_show(*what)
    except (OSError, subprocess.SubprocessError) as error:
        raise InputError(f"cannot ask Slurm about the nodes ({error}); use --interface") from None
