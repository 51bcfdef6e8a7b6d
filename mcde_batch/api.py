"""The public functions. Each imports what it needs when called, which keeps the others quick."""

import inspect
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from mcde_batch.errors import McdeWarning, whole_number
from mcde_batch.graphs.io.options import ReadOptions

if TYPE_CHECKING:
    from mcde_batch.commands.merge import Merged
    from mcde_batch.commands.run import Summary
    from mcde_batch.commands.status import Status
    from mcde_batch.commands.verify import Verification
    from mcde_batch.graphs.graph import Graph
    from mcde_batch.job.spec import Job
    from mcde_batch.report.diff.compare import Difference
    from mcde_batch.results.record import Record, ScoredRecord
    from mcde_batch.solvers.contract import Backend

PathLike = str | os.PathLike[str]
_Function = TypeVar("_Function", bound=Callable[..., Any])


@contextmanager
def _warnings() -> Iterator[Callable[[str], None]]:
    """Gather notes, and give them as warnings that point at the line which called mcde-batch."""
    notes: list[str] = []
    try:
        yield notes.append
    finally:
        for note in notes:
            warnings.warn(note, McdeWarning, stacklevel=4)


def load_job(job: PathLike | Mapping[str, Any]) -> "Job":
    """Read and check a YAML job, or the same keys in a dict. Raises InputError with every fault."""
    from mcde_batch.job.loading import job as load

    return load.load_job(job, Path.cwd())  # which may change before the job is run


def run(
    job: "Job | PathLike | Mapping[str, Any]",
    client: Any = None,
    out: PathLike | None = None,
    *,
    scheduler: PathLike = "local",
    workers: int | None = None,
    backend: "Backend" = "numba",
    runs: int | None = None,
    seed: int | None = None,
    only: str | Sequence[str] = (),
    only_algorithm: str | Sequence[str] = (),
    shard: tuple[int, int] | str | None = None,
    fresh: bool = False,
    fail_fast: bool = False,
    quiet: bool = False,
    interface: str | None = None,
    dashboard: bool = False,
    worker_timeout: float | None = None,
) -> "Summary":
    """Make the job's missing runs and write its tables. The keywords are the command's flags.

    A Dask `client` is used and left running. If runs fail or a signal arrives, what finished is
    saved and the tables are written before RunError or Stopped is raised.
    """
    from mcde_batch.commands.run import planned, run_plan
    from mcde_batch.execution.options import Options, sharded
    from mcde_batch.job.loading.code import reread
    from mcde_batch.job.spec import Job

    workers = None if workers is None else whole_number("workers", workers, 1, 100_000)
    scheduler = os.fspath(scheduler)
    options = Options(
        scheduler, client, workers, backend, fresh, fail_fast, interface, dashboard, worker_timeout
    )
    options = sharded(options, shard)
    loaded = reread(job) if isinstance(job, Job) else load_job(job)
    only = [only] if isinstance(only, str) else only
    algorithms = [only_algorithm] if isinstance(only_algorithm, str) else only_algorithm
    folder = Path(out) if out else None
    plan = planned(loaded, options, only, runs, seed, True, quiet, algorithms, folder)
    summary = run_plan(plan, folder, options, quiet)
    summary.raise_if_unfinished()
    return summary


def solve(
    graph: Any,
    algorithm: str | Mapping[str, Any] = "memetic",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    target: int | None = None,
    backend: "Backend" = "numba",
    params: Mapping[str, Any] | None = None,
    **parameters: Any,
) -> "Record":
    """Make one run, and return its record with the verified `clique` and its `size`.

    `graph` is a Graph, a NetworkX graph, an adjacency matrix, a path, or a name such as
    queen6_6 or brock200_2. To say how a file is read, pass what `read_graph` returns.
    `algorithm` is a name, or an entry as in a job, such as `{"command": "./solver {graph}"}`.
    Further keywords, or `params`, are the algorithm's parameters. What was dropped from the
    graph, such as weights, is told in a McdeWarning.

    >>> solve("chain3_3_4", "de", seed=1, ng=200).size
    7
    """
    from mcde_batch.commands.graph_argument import as_graph
    from mcde_batch.commands.solve import in_callers_nodes, solve_once

    given = {**(params or {}), **parameters}
    read = as_graph(graph)
    for note in read.notes:  # before the run, which may be long
        warnings.warn(f"{read.name or 'the graph'}: {note}", McdeWarning, stacklevel=2)
    with _warnings() as warn:
        record = solve_once(read, algorithm, given, seed, time_limit, target, backend, warn=warn)
    return in_callers_nodes(record, graph)


def _with_reading_keywords(function: _Function) -> _Function:
    """Show the fields of `ReadOptions` in place of `**options`, to `help` and `inspect`."""
    signature = inspect.signature(function)
    named = [one for one in signature.parameters.values() if one.kind != one.VAR_KEYWORD]
    keywords = [
        inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=option.default)
        for option in fields(ReadOptions)
        if option.name not in signature.parameters
    ]
    vars(function)["__signature__"] = signature.replace(parameters=named + keywords)
    return function


@_with_reading_keywords
def read_graph(
    source: Any, format: str | None = None, complement: bool = False, **options: Any
) -> "Graph":
    """Take whatever `solve` takes. `graph.notes` says what was dropped or assumed.

    The keywords say how to read a file, as the flags of `mcde-batch info` do, and `graph.read_as`
    says how a table was read. `threshold` also applies to a matrix, a DataFrame or a NetworkX
    graph: it keeps the edges of at least that weight, and all vertices.

    >>> read_graph([[1, 0.7, 0.2], [0.7, 1, 0.5], [0.2, 0.5, 1]], threshold=0.5).edges
    2
    """
    from mcde_batch.commands.graph_argument import as_graph

    if unknown := options.keys() - {option.name for option in fields(ReadOptions)}:
        raise TypeError(f"read_graph() got an unexpected keyword argument {min(unknown)!r}")
    return as_graph(source, format, complement, **options)


def load_results(folder: PathLike) -> "list[ScoredRecord]":
    """Return the runs behind the folder's tables: `pandas.DataFrame(load_results(DIR))`."""
    from mcde_batch.commands.report import scored_records

    with _warnings() as warn:
        return scored_records(Path(folder), warn)


def merge(*folders: PathLike | Iterable[PathLike], out: PathLike) -> "Merged":
    """Join results folders into `out`, and write its tables: `merge("a", "b", out="c")`.

    The folders may also come as one list. They are left as they are.
    """
    from mcde_batch.commands.merge import merge_folders

    listed = ([one] if isinstance(one, str | os.PathLike) else one for one in folders)
    with _warnings() as warn:
        return merge_folders([Path(f) for some in listed for f in some], Path(out), warn)


def status(folder: PathLike) -> "Status":
    """Count the runs that are `done`, `failed` and `remaining`. The job may be running."""
    from mcde_batch.commands.status import folder_status

    with _warnings() as warn:
        return folder_status(Path(folder), warn)


def verify(
    job: "Job | PathLike | Mapping[str, Any]", out: PathLike | None = None, *, rerun: int = 0
) -> "Verification":
    """Check a results folder: each clique against its graph, and the tables against the runs.

    `job` is what `run` takes, and its graphs are read anew. `out` is the folder, by default
    `results/<job name>`. `rerun` makes so many repeatable runs again, spread over the rows.

    The result lists the `faults`, and like that of `diff` it is true if there are any. Nothing is
    written. Raises InputError if the job or the folder cannot be read.
    """
    from mcde_batch.commands.verify import verify_folder
    from mcde_batch.job.loading.code import reread
    from mcde_batch.job.spec import Job

    loaded = reread(job) if isinstance(job, Job) else load_job(job)
    return verify_folder(loaded, Path(out) if out else None, rerun, lambda progress: None)


def diff(
    a: PathLike,
    b: PathLike,
    *,
    statistical: bool = False,
    alpha: float = 0.05,
    runs: int | tuple[int, int] | None = None,
) -> "Difference":
    """Compare two folders or two CSV tables. The result is true if the gate fails."""
    from mcde_batch.commands.diff import diff_tables

    return diff_tables(Path(a), Path(b), statistical, alpha, runs)
