"""Expanding a job into its cells: a graph, an algorithm and a number of runs each."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path

from mcde_batch import solvers
from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph, Size
from mcde_batch.graphs.omega import Omega
from mcde_batch.graphs.sources import Source
from mcde_batch.graphs.summary import GraphSummary
from mcde_batch.job.identity import run_key, search_key
from mcde_batch.job.library import Library
from mcde_batch.job.limits import MAX_RUNS
from mcde_batch.job.loading.document import Problems
from mcde_batch.job.quoted.figures import Quoted
from mcde_batch.job.quoted.matching import QuoteMatcher, Subject
from mcde_batch.job.resolving import parameters_on
from mcde_batch.job.shards import cost_of
from mcde_batch.job.spec import GraphEntry, Job, Presentation, TableEntry, Variant
from mcde_batch.job.unread import UnreadGraph, fetch_and_list_unread
from mcde_batch.solvers.contract import Backend, Conflict, Parameters
from mcde_batch.solvers.jit.warming import jit_obstacle


@dataclass(frozen=True)
class Instance:
    """A graph as one table lists it."""

    number: int
    label: str
    summary: GraphSummary
    entry: GraphEntry
    omega: Omega | None  # None until it has been searched for
    parts: tuple[int, ...]  # of a chain that goes by its parts
    library: Library = field(compare=False, repr=False)
    position: int  # among the graphs of its source, from 0

    @property
    def graph(self) -> Graph:
        """The graph itself, which may have to be read again."""
        return self.library.graph(self.entry.source, self.position)

    @property
    def is_in_memory(self) -> bool:
        return self.library.is_in_memory(self.entry.source)

    @property
    def is_read_on_demand(self) -> bool:
        return not self.library.stays_in_memory(self.entry.source)

    @property
    def names(self) -> list[str]:
        """The names that `--only` matches: its label, with or without a threshold, or a chain's."""
        names = [self.label, self.label.removesuffix(self.entry.label_suffix)]
        family = "chain" + "_".join(map(str, self.parts))
        return [*names, family] if self.parts else names


@dataclass(frozen=True)
class Cell:
    """The runs behind one row of a table."""

    instance: Instance
    variant: Variant  # with the graph's own time limit, if it has one
    parameters: Parameters  # with the graph's overrides and the defaults that depend on its size
    runs: int

    @cached_property
    def key(self) -> str:
        """With a seed, the identity of a run."""
        variant, omega = self.variant, self.instance.omega
        target: int | str | None = None
        if variant.stop_at_omega:
            # What the search finds depends on the graph alone, so it need not be known yet.
            target = omega.value if omega else search_key(self.instance.summary)
        graph = self.instance.summary
        return run_key(graph, variant.algorithm, self.parameters, variant.time_limit, target)

    @cached_property
    def cost(self) -> int:
        """The microseconds of one run, as guessed from the job alone."""
        algorithm, limit = solvers.algorithm(self.variant.algorithm), self.variant.time_limit
        seconds = algorithm.seconds(self.instance.summary, self.parameters)
        return cost_of(min(seconds, limit or seconds))


@dataclass(frozen=True)
class PlannedTable:
    """The cells of one table, graph by graph."""

    id: str
    title: str | None
    cells: tuple[Cell, ...]
    presentation: Presentation
    quoted: tuple[Quoted, ...] = ()


@dataclass(frozen=True)
class Plan:
    """A job with its graphs summarised: the tables, and which of their cells are to be run."""

    job: Job
    library: Library
    tables: tuple[PlannedTable, ...]
    patterns: tuple[tuple[str, ...], tuple[str, ...]]  # of `--only` and of `--only-algorithm`
    unfetched: tuple[tuple[UnreadGraph, int], ...] = ()  # what a dry run lacks, with its runs
    excluded_algorithms: frozenset[str] = frozenset()  # by `--only-algorithm`
    warnings: tuple[str, ...] = ()  # about the quoted files

    @property
    def partial(self) -> bool:
        """Whether only some of the job's graphs or algorithms were asked for."""
        return any(self.patterns)

    def will_run(self, cell: Cell) -> bool:
        """Whether the cell is to be run, which it is unless `--only-algorithm` leaves it out."""
        return cell.variant.label not in self.excluded_algorithms

    @property
    def cells(self) -> Iterator[Cell]:
        """The cells that are to be run."""
        return (cell for table in self.tables for cell in table.cells if self.will_run(cell))

    @property
    def variants(self) -> list[Variant]:
        """The algorithms that are to be run."""
        return [one for one in self.job.variants if one.label not in self.excluded_algorithms]

    @cached_property
    def positions(self) -> dict[str, int]:
        """Each algorithm's place in the job, by its label."""
        return {variant.label: position for position, variant in enumerate(self.job.variants)}

    def with_rows_of(self, stored_keys: Iterable[str]) -> "Plan":
        """Return the plan without the rows of excluded algorithms that have no stored runs."""
        stored = set(stored_keys)
        every_cell = (cell for table in self.tables for cell in table.cells)
        shown = {c.variant.label for c in every_cell if self.will_run(c) or c.key in stored}
        tables = (
            replace(table, cells=tuple(c for c in table.cells if c.variant.label in shown))
            for table in self.tables
        )
        return replace(self, tables=tuple(tables))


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

    tables, total, matcher = [], 0, QuoteMatcher()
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
        graphs = list(_subjects(table, listed, unread)) if table.quoted else []
        shown = {one.label for one in chosen}
        quoted = tuple(matcher.match_table(file, graphs, shown) for file in table.quoted)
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
    warnings = tuple(matcher.warnings())
    return Plan(job, library, tuple(tables), patterns, unfetched, excluded, warnings)


def _with_time_limit(variant: Variant, limit: float | None) -> Variant:
    return variant if limit is None else replace(variant, time_limit=limit)


def _names_of(instance: Instance, table: TableEntry) -> list[str]:
    """Return all that `--only` can choose a graph by."""
    return [table.id, *instance.names, *filter(None, [table.group_of(instance.entry)])]


def _subjects(
    table: TableEntry, listed: list[Instance], unread: list[UnreadGraph]
) -> Iterator[Subject]:
    """Yield each graph of the whole table, also those that `--only` leaves out, for quoting."""
    for graph in (one for one in unread if one.table == table.id):
        name = graph.entry.source.name_without_loading() or ""
        yield Subject(graph.label, name, group=table.group_of(graph.entry))
    for one in listed:
        most = one.omega.value if one.omega and one.omega.proved else one.summary.largest_degree + 1
        yield Subject(one.label, one.summary.name, most, table.group_of(one.entry))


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


def read_tables(
    job: Job,
    problems: Problems,
    library: Library,
    small_only: bool = False,
    unread: Collection[Source] = (),
) -> list[list[Instance]]:
    """Summarise every graph, and note each that fails or repeats a label.

    The `unread` ones are left out, but keep their numbers.
    """
    first_use: dict[str, Instance] = {}
    tables = []
    for table in job.tables:
        instances: dict[str, Instance] = {}
        left_out = 0
        for entry in table.graphs:
            if entry.source in unread or (small_only and entry.source.large):
                left_out += 1
                continue
            try:
                found = library.summaries(entry.source)
            except InputError as error:
                problems.add(entry.line, str(error))
                continue
            for position, summary in enumerate(found):
                label = entry.label_of(summary.name)
                label += f"#{position + 1}" if entry.label and len(found) > 1 else ""
                omega, summary = _with_stated_omega(summary, entry, problems)
                parts = () if entry.label else summary.parts
                number = len(instances) + left_out + 1
                instance = Instance(number, label, summary, entry, omega, parts, library, position)
                # Two tables may list one graph, but one label never means two graphs.
                first = instances.get(instance.label) or first_use.setdefault(
                    instance.label, instance
                )
                if instance.label in instances or first.summary.fingerprint != summary.fingerprint:
                    where = f" (first on line {first.entry.line})" if first.entry.line else ""
                    problems.add(entry.line, f'duplicate label "{first.label}"{where}; set `label`')
                instances[instance.label] = instance
        groups = {table.group_of(entry) for entry in table.graphs}
        for one in instances.values():
            if one.label in groups and not table.group_of(one.entry):
                cause = f'"{one.label}" is both a graph and a group; set its `label` or its `group`'
                problems.add(one.entry.line, cause)
        tables.append(list(instances.values()))
    return tables


def _with_stated_omega(
    summary: GraphSummary, entry: GraphEntry, problems: Problems
) -> tuple[Omega | None, GraphSummary]:
    """Return the ω that holds, and the summary with a note if the job contradicts what is known."""
    known, most = summary.omega, summary.largest_degree + 1
    if entry.omega is None:
        return known, summary
    if entry.omega > most:
        problems.add(entry.line, f"omega: {entry.omega} is impossible; the degrees allow {most}")
    if known and known.value != entry.omega:
        doubt = (
            f"using the job's omega of {entry.omega}, though the {known.source} value is {known}"
        )
        summary = replace(summary, notes=(*summary.notes, doubt))
    return Omega(entry.omega, True, "job"), summary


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
