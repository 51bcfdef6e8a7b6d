"""Whether a plan's runs can be made: by this backend, and in this much memory."""

from mcde_batch import solvers
from mcde_batch.graphs.graph import Size
from mcde_batch.job.loading.document import Problems
from mcde_batch.job.plan.cells import Plan
from mcde_batch.solvers.contract import Backend, Parameters
from mcde_batch.solvers.jit.warming import jit_obstacle


def check_runnable(plan: Plan, backend: Backend, memory: int) -> None:
    """Refuse cells that this backend cannot run, or that cannot fit in so many bytes."""
    problems = Problems(plan.job.file)
    for cell in plan.cells:
        name, graph = cell.variant.algorithm, cell.instance.summary
        if cause := reason_cannot_run(graph, name, cell.parameters, backend, memory):
            problems.add(cell.instance.entry.line if "memory" in cause else None, cause)
        if cell.instance.omega is None and (cause := jit_obstacle(solvers.OMEGA_SEARCH)):
            problems.add(None, cause)
    problems.raise_any()


def bytes_of_a_run(graph: Size, name: str, parameters: Parameters, backend: Backend) -> int:
    """Estimate the memory that one run needs."""
    # NumPy holds about a dozen arrays of the population's size where a compiled core has two.
    return solvers.algorithm(name).memory(graph, parameters) * (6 if backend == "numpy" else 1)


def reason_cannot_run(
    graph: Size, name: str, parameters: Parameters, backend: Backend, memory: int
) -> str:
    """Say why this backend cannot make such a run in `memory` bytes, or return "" if it can."""
    algorithm = solvers.algorithm(name)
    if backend not in algorithm.backends:
        return f"{name} has only a compiled core; leave out --backend {backend}"
    if backend == "numba" and (cause := jit_obstacle(name)):
        return cause
    need = bytes_of_a_run(graph, name, parameters, backend)
    if need > memory:
        sizes = f"{need / 2**30:,.1f} GiB of memory, and there are {memory / 2**30:,.1f}"
        return f"one run of {name} on {graph.vertices:,} vertices needs {sizes}; lower `np`"
    return ""
