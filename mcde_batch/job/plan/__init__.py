"""Expanding a job into its cells: a graph, an algorithm and a number of runs each."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from mcde_batch.errors import InputError
from mcde_batch.job.library import Library
from mcde_batch.job.limits import MAX_RUNS
from mcde_batch.job.loading.document import Problems
from mcde_batch.job.plan.cells import Cell, Plan, PlannedTable
from mcde_batch.job.plan.instances import Instance, read_tables
from mcde_batch.job.plan.quoting import Quoter
from mcde_batch.job.plan.runnable import bytes_of_a_run, check_runnable, reason_cannot_run
from mcde_batch.job.resolving import parameters_on
from mcde_batch.job.spec import Job, TableEntry, Variant
from mcde_batch.job.unread import fetch_and_list_unread
from mcde_batch.solvers.contract import Conflict, Parameters

__all__ = [
    "Cell",
    "Instance",
    "Plan",
    "PlannedTable",
    "bytes_of_a_run",
    "check_runnable",
    "make_plan",
    "read_tables",
    "reason_cannot_run",
]


def make_plan(
    job: Job,
    only: Sequence[str] = (),
    runs: int | None = None,
    download: bool = True,
    say: Callable[[str], None] | None = None,
    only_algorithm: Sequence[str] = (),
    summaries_in: Path | None = None,
) -> Plan:
    """Fetch and read the job's graphs, and expand it into cells.

    `only` keeps the graphs whose label or table id matches a glob.

    Without `download`, the benchmarks that are not in the cache go to `Plan.unfetched`. A graph
    that has a summary in the folder `summaries_in` is not read.
    """
    excluded = _excluded_algorithms(job, only_algorithm)
    is_chosen = (lambda *names: _matches(only, *names)) if only else None
    unread = fetch_and_list_unread(job, is_chosen, download, say)
    problems, library = Problems(job.file), Library(summaries_in)
    instances = read_tables(job, problems, library, unread={one.entry.source for one in unread})
    problems.raise_any()

    tables, total, quoter = [], 0, Quoter(unread)
    conflicts: dict[tuple[int | None, str], str] = {}
    for table, listed in zip(job.tables, instances, strict=True):
        chosen = [one for one in listed if not only or _matches(only, *_names_of(one, table))]
        counts = [runs or one.entry.runs or job.runs for one in chosen]
        total += sum(
            variant.runs_of(count) * graphs
            for count, graphs in Counter(counts).items()
            for variant in job.variants
        )
        if total > MAX_RUNS:
            raise InputError(f"the job has over {MAX_RUNS:,} runs, which is the limit", job.file)
        cells = [
            Cell(
                instance,
                _with_time_limit(variant, instance.entry.time_limit),
                _resolve_parameters(instance, variant, position, conflicts),
                variant.runs_of(count),
            )
            for instance, count in zip(chosen, counts, strict=True)
            for position, variant in enumerate(job.variants)
        ]
        quoted = quoter.figures(table, listed, chosen)
        if cells:
            planned = PlannedTable(table.id, table.title, tuple(cells), table.presentation, quoted)
            tables.append(planned)
    for (line, cause), first_case in conflicts.items():
        problems.add(line, f"{first_case}: {cause}")
    problems.raise_any()
    names = [table.id for table in job.tables] + [one.label for one in unread]
    names += list(
        dict.fromkeys(filter(None, (t.group_of(e) for t in job.tables for e in t.graphs)))
    )
    names += [one.label for listed in instances for one in listed]
    in_tables = zip(job.tables, instances, strict=True)
    aliases = [n for table, listed in in_tables for one in listed for n in _names_of(one, table)]
    for pattern in only:
        if not _matches([pattern], *names, *aliases):
            cause = f'--only "{pattern}" matches no table or graph ({_first_names_text(names)})'
            raise InputError(cause, job.file)
    unfetched = tuple((one, runs or one.entry.runs or job.runs) for one in unread if one.chosen)
    patterns = tuple(only), tuple(only_algorithm)
    warnings = quoter.warnings()
    return Plan(job, library, tuple(tables), patterns, unfetched, excluded, warnings)


def _with_time_limit(variant: Variant, limit: float | None) -> Variant:
    return variant if limit is None else replace(variant, time_limit=limit)


def _names_of(instance: Instance, table: TableEntry) -> list[str]:
    """Return all that `--only` can choose a graph by."""
    return [table.id, *instance.names, *filter(None, [table.group_of(instance.entry)])]


def _excluded_algorithms(job: Job, patterns: Sequence[str]) -> frozenset[str]:
    """Return the labels of the algorithms that match no pattern of `--only-algorithm`.

    A pattern may match an algorithm's label, or the label that the points of a sweep share.
    """
    labels = [variant.label for variant in job.variants]
    chosen = set() if patterns else set(labels)
    for pattern in patterns:
        matching = {v.label for v in job.variants if _matches([pattern], v.label, v.group)}
        if not matching:
            cause = (
                f'--only-algorithm "{pattern}" matches no algorithm ({_first_names_text(labels)})'
            )
            raise InputError(cause, job.file)
        chosen |= matching
    return frozenset(labels) - chosen


def _first_names_text(names: list[str]) -> str:
    return "; ".join([*names[:12], "…"] if names[12:] else names)


def _matches(patterns: Sequence[str], *names: str) -> bool:
    return any(name == glob or fnmatchcase(name, glob) for name in names for glob in patterns)


def _resolve_parameters(
    instance: Instance,
    variant: Variant,
    position: int,
    conflicts: dict[tuple[int | None, str], str],
) -> Parameters:
    """Return the variant's parameters on this graph.

    A conflict is noted by its line and cause, so that it is said once and not for every graph.
    """
    overridden = instance.entry.overrides[position] if instance.entry.overrides else {}
    try:
        return parameters_on(instance.summary, variant, overridden)
    except Conflict as conflict:
        by_graph = any(key in overridden for key in conflict.keys)
        line = instance.entry.line if by_graph else variant.line
        conflicts.setdefault((line, str(conflict)), f"{variant.label} on {instance.label}")
        return variant.parameters
