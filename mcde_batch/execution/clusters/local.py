"""`--scheduler local`: the workers of this machine."""

from mcde_batch.execution.clusters.placement import LOOPBACK, Placement, memory_note
from mcde_batch.execution.clusters.resources import usable_cpus, usable_memory, workers_that_fit
from mcde_batch.execution.options import Options


def local_placement(options: Options, runs: int, run_bytes: int) -> Placement:
    """Choose how many local workers to start, by the options, CPUs, memory and runs."""
    if options.workers:
        return Placement(LOOPBACK, (min(options.workers, runs),))
    wanted, memory = min(usable_cpus(), runs), usable_memory()
    workers = min(wanted, workers_that_fit(memory, run_bytes))
    return Placement(LOOPBACK, (workers,), note=memory_note(workers, wanted, memory))
