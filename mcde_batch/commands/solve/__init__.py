"""`solve`: one run, with no results folder."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from mcde_batch import solvers
from mcde_batch.commands.graph_argument import Say, silent
from mcde_batch.errors import InputError, RunError, whole_number
from mcde_batch.execution.clusters.resources import enforced_memory
from mcde_batch.execution.options import check_backend
from mcde_batch.execution.pools.serial import serial_pool
from mcde_batch.execution.worker.messages import (
    Assignment,
    Isolation,
    PlannedRun,
    Portion,
    graph_id,
)
from mcde_batch.graphs.graph import Graph, Label
from mcde_batch.graphs.limits import MAX_TOTAL_WEIGHT, MAX_VERTICES
from mcde_batch.graphs.suites.families import LoadedGraph
from mcde_batch.job.identity import run_key
from mcde_batch.job.loading.checking import as_mapping
from mcde_batch.job.loading.document import Entries, Node, Problems, Text, from_data, parse_yaml
from mcde_batch.job.loading.user_solvers import kind_keys, user_solver_kind
from mcde_batch.job.loading.variants import as_entry, read_variants, report_missing_time_limits
from mcde_batch.job.plan import reason_cannot_run
from mcde_batch.job.resolving import parameters_on
from mcde_batch.job.schema.job import JobKeys
from mcde_batch.job.spec import Variant
from mcde_batch.report.tables.endings import seconds_late
from mcde_batch.report.wording import range_with_unit
from mcde_batch.results.record import Failure, Record
from mcde_batch.solvers.contract import Algorithm, Backend, Conflict, Parameters

_DEFAULT = "memetic"
# A name, FILE.py:NAME, or an entry as in a job, such as {"command": "./solver {graph}"}.
Entry = str | Mapping[str, Any]


def callers_nodes(given: Any) -> dict[Any, Any]:
    """Return the nodes of a NetworkX graph by their labels, and nothing for any other graph.

    A NetworkX node may be any object, such as a tuple, where a label is only its text.
    """
    networkx = sys.modules.get("networkx")
    if not (networkx and isinstance(given, networkx.Graph)):
        return {}
    from mcde_batch.graphs.convert import is_integer

    return {str(node): node for node in given if not is_integer(node)}


def in_callers_nodes(record: Record, given: Any) -> Record:
    """Return the record with its clique in the nodes of the graph that was given."""
    nodes = callers_nodes(given)
    return replace(record, clique=tuple(nodes.get(label, label) for label in record.clique))


def parse_settings(settings: Iterable[str]) -> dict[str, Node]:
    """Read each `--set KEY=VALUE`, with the value as a job file would have it."""
    given = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals or key.strip() in given:
            raise InputError(f'--set: found "{setting}"; expected KEY=VALUE, each key once')
        given[key.strip()] = parse_yaml(value, Problems(None))
    return given


def choose_algorithm(algorithm: str | None, **kinds: str | None) -> Entry:
    """Return the entry that `--algorithm`, or a kind's flag such as `--command`, stands for."""
    flags = {"algorithm": algorithm, **kinds}
    chosen = {flag: value for flag, value in flags.items() if value is not None}
    if len(chosen) > 1:
        raise InputError(f"give only one of --{' and --'.join(chosen)}")
    return chosen.get("algorithm", chosen or _DEFAULT)


def _read_variant(algorithm: Entry, given: Mapping[str, Any], time_limit: Any) -> Variant:
    """Read the arguments as a job's one entry would be read."""
    if not isinstance(algorithm, str | Mapping):
        raise InputError('the algorithm is a name; give your own function as "FILE.py:NAME"')
    if algorithm == _DEFAULT and (kinds := kind_keys().keys() & given.keys()):
        algorithm = {kind: given[kind] for kind in kinds}  # solve(graph, optimiser=…)
        given = {key: value for key, value in given.items() if key not in kinds}
    problems = Problems(None)
    entry = as_mapping(as_entry(from_data(algorithm)), "algorithm", problems)
    if "complement" in given and user_solver_kind(entry, problems) is None:
        raise InputError("for the complement, solve read_graph(graph, complement=True)")
    if "threshold" in given and user_solver_kind(entry, problems) is None:
        raise InputError("to keep only the strong edges, solve read_graph(graph, threshold=…)")
    if "sweep" in entry:
        raise InputError("solve makes one run; a sweep needs a job")
    params = as_mapping(entry.find("params"), "params", problems)
    entry[Text.at("params")] = Entries(params | as_mapping(from_data(given), "params", problems))
    if time_limit is not None:
        entry[Text.at("time_limit")] = from_data(time_limit)
    variants = read_variants([entry], JobKeys.model_validate({}), Path(), problems)
    report_missing_time_limits(variants, problems)
    problems.raise_any()
    if variants[0].stop_at_omega:
        raise InputError("solve does not look ω up; give it as the target")
    return variants[0]


def time_limit_of(given: float | str | None) -> float | None:
    """Return the seconds of a time limit as a user may write it, such as 10:30."""
    return _read_variant(_DEFAULT, {}, given).time_limit


def solve_once(
    graph: Graph,
    algorithm: Entry,
    given: Mapping[str, Any],
    seed: int,
    time_limit: float | str | None,
    target: int | None,
    backend: Backend,
    say: Say = silent,
    warn: Say = silent,
    isolation: Isolation = "in process",
) -> Record:
    """Make one run, with the `given` parameters. Raises RunError if it fails.

    `say` is told of progress, and `warn` of what may not be as the user meant it.
    """
    seed = whole_number("the seed", seed, 0, 2**64 - 1)
    most = MAX_TOTAL_WEIGHT if graph.is_weighted else MAX_VERTICES
    target = None if target is None else whole_number("the target", target, 1, most)
    check_backend(backend)
    variant = _read_variant(algorithm, given, time_limit)
    name, limit = variant.algorithm, variant.time_limit
    try:
        parameters = parameters_on(graph, variant, {})
    except Conflict as conflict:
        raise InputError(str(conflict)) from None
    if cause := reason_cannot_run(graph, name, parameters, backend, enforced_memory()):
        raise InputError(cause)
    for caution in parameters.cautions():
        warn(caution)
    key = run_key(graph, name, parameters, limit, target)
    labels = graph.name, variant.label
    assignment = Assignment(
        key,
        graph_id(graph),
        *labels,
        name,
        parameters,
        backend,
        limit,
        target,
        is_weighted=graph.is_weighted,
    )
    record = run_in_this_process(assignment, graph, seed, say, warn, isolation)
    if late := seconds_late(record, limit):
        warn(f"the run gave its best clique {late:.2g} s after the time limit of {limit:g} s")
    finished = record.optimal or (target is not None and record.score >= target)
    if (
        limit
        and record.seconds < limit
        and not finished
        and _ended_by_budget(record, name, parameters)
    ):
        keys = [key for key in ("steps", "evaluations", "ng") if getattr(parameters, key, None)]
        advice = f"--set {' or '.join(keys)} raises it"
        warn(f"the run used its whole budget before the time limit; {advice}")
    return record


def _ended_by_budget(record: Record, name: str, parameters: Parameters) -> bool:
    """Whether its budget ended an unfinished run. Only a user's code may stop for no reason."""
    algorithm = solvers.algorithm(name)
    if algorithm.locate is None:
        return True
    return record.evaluations is not None and record.evaluations == algorithm.budget(parameters)


def describe_run(record: Record, made: LoadedGraph, algorithm: Entry) -> str:
    """Word a run for the terminal. A label may be any text, so only `algorithm` says what ran."""
    omega = made.known_omega()
    if omega and record.score > omega.value:
        standing = f"WARNING: this beats the {omega.source} ω of {omega.value}"
    elif record.optimal and _algorithm_of(algorithm).locate is None:
        standing = "proved optimal"
    elif record.optimal and omega and record.score < omega.value:
        standing = f"WARNING: the solver claims a proof, but the {omega.source} ω is {omega}"
    elif record.optimal:
        standing = "optimal, by the solver's own claim"
    else:
        standing = f"{omega.source} ω: {omega}" if omega else "not proved optimal"
    if record.bound is not None and not record.optimal:
        above = "is above" if record.weight is None else "weighs more than"
        standing += f"; no clique {above} {record.bound}"
    work = ""
    if record.evaluations is not None:
        work = f", {range_with_unit([record.evaluations], _algorithm_of(algorithm).unit)}"
    found = f", found after {record.seconds_to_best:.3f} s" if record.trace else ""
    reading = f"\nread as {made.graph.read_as}" if made.graph.read_as else ""
    worth = (
        record.size if record.weight is None else f"weight {record.weight} and size {record.size}"
    )
    return (
        f"{record.graph}: a clique of {worth} ({standing})\n"
        f"{separator_of(record.clique).join(map(str, record.clique))}\n"
        f"{record.algorithm}, seed {record.seed}{work} in {record.seconds:.3f} s{found}{reading}"
    )


def separator_of(labels: Sequence[Label]) -> str:
    """Return what to print between these labels, so that one with a space stays one."""
    has_spaces = not isinstance(labels, range) and any(" " in str(label) for label in labels)
    return ", " if has_spaces else " "


def _algorithm_of(algorithm: Entry) -> Algorithm:
    """Return what the registry has for an entry."""
    problems = Problems(None)
    entry = as_mapping(as_entry(from_data(algorithm)), "algorithm", problems)
    return solvers.algorithm(user_solver_kind(entry, problems) or str(entry.find("name") or "de"))


def run_in_this_process(
    assignment: Assignment,
    graph: Graph,
    seed: int,
    say: Say,
    warn: Say = silent,
    isolation: Isolation = "full",
) -> Record:
    """Make one run, with this process as the worker."""
    with serial_pool(say, isolation) as pool:
        pool.submit((Portion(assignment, (PlannedRun(0, seed),)),), {assignment.graph_id: graph}, 0)
        while True:
            for item in (item for report in pool.collect(1) for item in report.results):
                if isinstance(item, Record):
                    return item
                if isinstance(item, Failure):
                    raise RunError(str(item))
                warn(item.text)
