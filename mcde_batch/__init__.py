"""Batch experiments on the maximum clique problem.

>>> import mcde_batch
>>> mcde_batch.solve("queen6_6").size
6
"""

from mcde_batch.api import (
    diff,
    export,
    load_job,
    load_results,
    maximum_cliques,
    merge,
    read_graph,
    run,
    solve,
    status,
    verify,
)
from mcde_batch.errors import InputError, McdeError, McdeWarning, OutputError, RunError, Stopped
from mcde_batch.version import __version__

__all__ = [
    "InputError",
    "McdeError",
    "McdeWarning",
    "OutputError",
    "RunError",
    "Stopped",
    "__version__",
    "diff",
    "export",
    "load_job",
    "load_results",
    "maximum_cliques",
    "merge",
    "read_graph",
    "run",
    "solve",
    "status",
    "verify",
]
