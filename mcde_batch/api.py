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
    from mcde_batch.commands.export import Exported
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
    """Read a job and check it, without running anything.

    Args:
        job: The path of a YAML job, or a dict with the same keys. A dict may hold graphs as
            objects, and its paths are taken from the working folder.

    Returns:
        The checked job, for `run` and `verify`. Each of them reads its graphs and solvers anew.

    Raises:
        InputError: The file cannot be read, or its keys are wrong. Every fault is listed.

    Example:
        >>> import mcde_batch
        >>> mcde_batch.load_job({"name": "mine", "graphs": ["queen5_5"]}).name
        'mine'
    """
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
    """Run a job and write its tables. Runs that its results folder has already are reused.

    Args:
        job: What `load_job` takes or returns.
        client: A running Dask client to use in place of `scheduler`. It is left running.
        out: The results folder. By default `results/<job name>`.
        scheduler: Where the runs are made: "local" for worker processes on this machine,
            "serial" for one run after another, "slurm" for the nodes of the Slurm job
            that this process is in, or a Dask scheduler's address or file.
        workers: How many workers to start. By default one for each usable CPU, or fewer if
            memory is short.
        backend: "numba" for compiled code. The DE also has "numpy", with the same results.
        runs: Replaces every run count in the job.
        seed: Replaces the job's seed.
        only: Globs. Keep the graphs whose label, or whose table's `id`, matches one.
        only_algorithm: Globs. Run only the algorithms whose label matches one.
        shard: `(k, n)` or "k/n" makes only the k-th of n shares of the runs, counted from 1.
            "array" takes both numbers from a Slurm job array.
        fresh: Set the stored runs aside, and make them anew. With `only`, `only_algorithm` or
            `shard`, just those that are selected.
        fail_fast: Stop at the first failed run.
        quiet: Print no progress. Warnings still go to standard error.
        interface: The network between Slurm nodes, such as "ib0".
        dashboard: Serve Dask's dashboard, to this machine only. It needs Bokeh.
        worker_timeout: The seconds to wait while there is no worker. By default 300, or 60 on
            a cluster that someone else started.

    Returns:
        A summary with the `folder`, its `tables`, and how many runs were `made` and `reused`.

    Raises:
        InputError: The job, a graph or an argument is wrong.
        OutputError: The folder cannot be written.
        RunError: Some runs failed. The others are saved, and the tables are written.
        Stopped: A signal arrived, or the workers were lost. The same call resumes.

    Example:
        >>> import tempfile, mcde_batch
        >>> job, folder = {"runs": 3, "graphs": ["myciel3"]}, tempfile.mkdtemp()
        >>> mcde_batch.run(job, out=folder, quiet=True).made
        3
        >>> summary = mcde_batch.run(job, out=folder, runs=5, quiet=True)
        >>> summary.made, summary.reused
        (2, 3)
    """
    from mcde_batch.commands.run import make_runnable_plan, run_plan
    from mcde_batch.execution.options import Options, sharded
    from mcde_batch.job.loading.code import with_solvers_reloaded
    from mcde_batch.job.spec import Job

    workers = None if workers is None else whole_number("workers", workers, 1, 100_000)
    scheduler = os.fspath(scheduler)
    options = Options(
        scheduler, client, workers, backend, fresh, fail_fast, interface, dashboard, worker_timeout
    )
    options = sharded(options, shard)
    loaded = with_solvers_reloaded(job) if isinstance(job, Job) else load_job(job)
    only = [only] if isinstance(only, str) else only
    algorithms = [only_algorithm] if isinstance(only_algorithm, str) else only_algorithm
    folder = Path(out) if out else None
    plan = make_runnable_plan(loaded, options, only, runs, seed, True, quiet, algorithms, folder)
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
    """Make one run on one graph, and check its clique. Nothing is stored.

    Args:
        graph: A path, a name such as "queen6_6" or "brock200_2", a NetworkX graph, an adjacency
            matrix or a DataFrame. To say how a file is read, or to give the vertices weights,
            pass what `read_graph` returns.
        algorithm: A name, or an entry as in a job, such as `{"command": "./solver {graph}"}`.
        seed: The run's seed. That of a stored record gives that very run again.
        time_limit: End the run after so many seconds.
        target: End the run at a clique of this size, or on a weighted graph of this weight.
        backend: "numba" for compiled code. The DE also has "numpy", with the same results.
        params: The algorithm's parameters, also those that are named like an argument here.
        **parameters: Further parameters of the algorithm.

    Returns:
        The run's record, with the `clique` in the graph's own labels, its `size`, and on a weighted
        graph its `weight`.

    Raises:
        InputError: The graph cannot be read, or the algorithm or a parameter is wrong.
        RunError: The solver failed, or its answer is no clique.

    Warns:
        McdeWarning: Something was dropped from the graph, such as its weights.

    Example:
        >>> import mcde_batch
        >>> mcde_batch.solve("chain3_3_4", "de", seed=1, ng=200).size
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


def maximum_cliques(
    graph: Any, *, most: int | None = None, time_limit: float | None = None, weights: Any = None
) -> Iterator[tuple[Any, ...]]:
    """Prove ω with `exact`, and yield every clique of that size or weight as it is found.

    Each comes once, and in an order that depends on the graph alone. The proof is made before this
    returns, and the cliques are found as they are asked for.

    Args:
        graph: What `solve` takes.
        most: Yield no more than so many. By default there is no limit.
        time_limit: End after so many seconds in all. If ω is not proved by then, none is yielded.
        weights: What `read_graph` takes. With weights, the heaviest cliques are listed.

    Returns:
        An iterator of tuples, in the graph's own labels. Each was checked against the graph.

    Raises:
        InputError: The graph cannot be read, or an argument is wrong.

    Warns:
        McdeWarning: A limit cut the list short, or something was dropped from the graph.

    Example:
        >>> import mcde_batch
        >>> sorted(mcde_batch.maximum_cliques([[0, 1, 0], [1, 0, 1], [0, 1, 0]]))
        [(0, 1), (1, 2)]
    """
    from mcde_batch.commands.graph_argument import as_graph
    from mcde_batch.commands.solve import callers_nodes, solve_once, time_limit_of
    from mcde_batch.commands.solve.all_cliques import PROVER, Listing

    most = None if most is None else whole_number("most", most, 1, 10**18)
    read, nodes = as_graph(graph, weights=weights), callers_nodes(graph)
    for note in read.notes:
        warnings.warn(f"{read.name or 'the graph'}: {note}", McdeWarning, stacklevel=2)
    proof = solve_once(read, PROVER, {}, 0, time_limit, None, "numba")
    listing = Listing(read, proof, most, time_limit_of(time_limit))

    def cliques() -> Iterator[tuple[Any, ...]]:
        yield from (tuple(nodes.get(v, v) for v in one) for one in listing) if nodes else listing
        if listing.cut_short:
            warnings.warn(listing.cut_short, McdeWarning, stacklevel=2)

    return cliques()


def _with_reading_keywords(function: _Function) -> _Function:
    """Show the fields of `ReadOptions` in the signature, and at the docstring's end."""
    signature = inspect.signature(function)
    named = [one for one in signature.parameters.values() if one.kind != one.VAR_KEYWORD]
    keywords = [
        inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=option.default)
        for option in fields(ReadOptions)
        if option.name not in signature.parameters
    ]
    vars(function)["__signature__"] = signature.replace(parameters=named + keywords)
    lines = (f"    {option.name}: {option.metadata['help']}\n" for option in fields(ReadOptions))
    function.__doc__ = f"{inspect.getdoc(function)}\n{''.join(lines)}"
    return function


@_with_reading_keywords
def read_graph(
    source: Any,
    format: str | None = None,
    complement: bool = False,
    *,
    weights: Any = None,
    **options: Any,
) -> "Graph":
    """Read a file, build or download a graph by its name, or convert an object.

    Args:
        source: A path, a name such as "queen6_6", a NetworkX graph, a matrix or a DataFrame.
        format: The file's format, such as "dimacs" or "adjlist". By default it is detected.
        complement: Return the complement, as for an independent-set file.
        weights: The vertices' weights, which are positive whole numbers: "file" for the graph's
            own, "mod200", "attribute:NAME", "table:PATH", a mapping or Series by vertex, or a
            sequence in the order of `Graph.labels`. "none" takes them from a Graph that has some.
        **options: The keywords under "Options" below, which say how to read a file. Without
            them its layout is detected, and no edge is dropped for its weight. `threshold` also
            applies to a matrix, a DataFrame or a NetworkX graph.

    Returns:
        A simple undirected graph. Its `notes` say what was dropped or assumed, and `read_as`
        says how a table was read.

    Raises:
        InputError: The graph cannot be read or fetched, or the file has two readings.
        TypeError: A keyword is unknown.

    Example:
        >>> import mcde_batch
        >>> correlations = [[1, 0.7, 0.2], [0.7, 1, 0.5], [0.2, 0.5, 1]]
        >>> mcde_batch.read_graph(correlations, threshold=0.5).edges
        2
        >>> mcde_batch.read_graph(correlations, threshold=0.5, weights=[4, 1, 9]).score([1, 2])
        10

    Options:
    """
    from mcde_batch.commands.graph_argument import as_graph

    if unknown := options.keys() - {option.name for option in fields(ReadOptions)}:
        raise TypeError(f"read_graph() got an unexpected keyword argument {min(unknown)!r}")
    return as_graph(source, format, complement, weights, **options)


def load_results(folder: PathLike) -> "list[ScoredRecord]":
    """Return the runs behind a folder's tables, as for `pandas.DataFrame(load_results(DIR))`.

    Args:
        folder: A results folder, or the summary that `run` returned.

    Returns:
        A record for each run, under its present labels. Each also has its graph's `omega`,
        and `success`, which says whether it reached that.

    Raises:
        InputError: This is no results folder, or it cannot be read.

    Warns:
        McdeWarning: The folder also stores runs that are in no table, or a damaged line.

    Example:
        >>> import tempfile, mcde_batch
        >>> job, folder = {"runs": 3, "graphs": ["myciel3"]}, tempfile.mkdtemp()
        >>> _ = mcde_batch.run(job, out=folder, quiet=True)
        >>> [record.size for record in mcde_batch.load_results(folder)]
        [2, 2, 2]
    """
    from mcde_batch.commands.report import scored_records

    with _warnings() as warn:
        return scored_records(Path(folder), warn)


def export(folder: PathLike, out: PathLike) -> "Exported":
    """Write a folder's runs as `runs.csv`, and each row's best clique into `cliques/`.

    Args:
        folder: A results folder, or the summary that `run` returned. It is only read.
        out: The folder to write. No file of your own is replaced there.

    Returns:
        The `folder` that was written, and how many `runs` and `cliques` it holds.

    Raises:
        InputError: This is no results folder, or a file of your own is in the way.
        OutputError: `out` cannot be written.

    Warns:
        McdeWarning: The job is incomplete, or the folder stores runs that are in no table.

    Example:
        >>> import tempfile, mcde_batch
        >>> job, place = {"runs": 3, "graphs": ["myciel3"]}, tempfile.mkdtemp()
        >>> summary = mcde_batch.run(job, out=f"{place}/results", quiet=True)
        >>> exported = mcde_batch.export(summary, f"{place}/referees")
        >>> exported.runs, exported.cliques
        (3, 1)
    """
    from mcde_batch.commands.export import export_folder

    with _warnings() as warn:
        return export_folder(Path(folder), Path(out), warn)


def merge(*folders: PathLike | Iterable[PathLike], out: PathLike) -> "Merged":
    """Join results folders into one, and write its tables.

    Args:
        *folders: The folders, one by one or as a list. They are left as they are.
        out: The folder to write.

    Returns:
        What was joined, with the new `folder` and its `tables`.

    Raises:
        InputError: A folder cannot be read, or the folders contradict each other.
        OutputError: `out` cannot be written.

    Example:
        >>> import tempfile, mcde_batch
        >>> job, place = {"runs": 4, "graphs": ["myciel3"]}, tempfile.mkdtemp()
        >>> for k in (1, 2):
        ...     _ = mcde_batch.run(job, out=f"{place}/{k}", shard=(k, 2), quiet=True)
        >>> merged = mcde_batch.merge(f"{place}/1", f"{place}/2", out=f"{place}/all")
        >>> mcde_batch.status(merged.folder).done
        4
    """
    from mcde_batch.commands.merge import merge_folders

    listed = ([one] if isinstance(one, str | os.PathLike) else one for one in folders)
    with _warnings() as warn:
        return merge_folders([Path(f) for some in listed for f in some], Path(out), warn)


def status(folder: PathLike) -> "Status":
    """Say how far a folder's job has come. It only reads, so the job may be running.

    Args:
        folder: A results folder.

    Returns:
        The counts of the runs that are `done`, `failed` and `remaining`, also for each of the
        `tables` and `shards`.

    Raises:
        InputError: This is no results folder, or it cannot be read.

    Example:
        >>> import tempfile, mcde_batch
        >>> job, folder = {"runs": 3, "graphs": ["myciel3"]}, tempfile.mkdtemp()
        >>> _ = mcde_batch.run(job, out=folder, quiet=True)
        >>> progress = mcde_batch.status(folder)
        >>> progress.done, progress.remaining
        (3, 0)
    """
    from mcde_batch.commands.status import folder_status

    with _warnings() as warn:
        return folder_status(Path(folder), warn)


def verify(
    job: "Job | PathLike | Mapping[str, Any]", out: PathLike | None = None, *, rerun: int = 0
) -> "Verification":
    """Check each stored clique against its graph, and the tables against the runs.

    Nothing is written, and without `rerun` no user's code runs.

    Args:
        job: What `run` takes. Its graphs are read anew.
        out: The results folder. By default `results/<job name>`.
        rerun: Also make so many repeatable runs again, spread over the rows, and compare them.

    Returns:
        An object with the `faults` and `notes`. Like that of `diff`, it is true if the check fails.

    Raises:
        InputError: The job or the folder cannot be read.

    Example:
        >>> import tempfile, mcde_batch
        >>> job, folder = {"runs": 3, "graphs": ["myciel3"]}, tempfile.mkdtemp()
        >>> _ = mcde_batch.run(job, out=folder, quiet=True)
        >>> mcde_batch.verify(job, folder, rerun=1).faults
        ()
    """
    from mcde_batch.commands.verify import verify_folder
    from mcde_batch.job.loading.code import with_solvers_reloaded
    from mcde_batch.job.spec import Job

    loaded = with_solvers_reloaded(job) if isinstance(job, Job) else load_job(job)
    return verify_folder(loaded, Path(out) if out else None, rerun, lambda progress: None)


def diff(
    a: PathLike,
    b: PathLike,
    *,
    statistical: bool = False,
    alpha: float = 0.05,
    runs: int | tuple[int, int] | None = None,
) -> "Difference":
    """Compare two sets of tables, as a check in CI does.

    Args:
        a: The earlier results folder or CSV table.
        b: The later one.
        statistical: Fail only where `b` is worse than chance explains, and not on any change.
        alpha: The significance level of that test, over all rows together.
        runs: The runs behind each row, where a side does not say: one count, or one for each.

    Returns:
        An object that lists the `changes`, and is true if the check fails.

    Raises:
        InputError: A side cannot be read, or an argument is wrong.

    Example:
        >>> import tempfile, mcde_batch
        >>> job, folder = {"runs": 3, "graphs": ["myciel3"]}, tempfile.mkdtemp()
        >>> _ = mcde_batch.run(job, out=folder, quiet=True)
        >>> bool(mcde_batch.diff(folder, folder))
        False
    """
    from mcde_batch.commands.diff import diff_tables

    return diff_tables(Path(a), Path(b), statistical, alpha, runs)
