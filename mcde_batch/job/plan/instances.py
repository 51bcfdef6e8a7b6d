"""The graphs that a job's tables list, each with its label and what is known of its ω."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.omega import Omega
from mcde_batch.graphs.sources import Source
from mcde_batch.graphs.summary import GraphSummary
from mcde_batch.job.library import Library
from mcde_batch.job.loading.document import Problems
from mcde_batch.job.spec import GraphEntry, Job, TableEntry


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
                summary = replace(summary, notes=(*summary.notes, *entry.notes))
                parts = () if entry.label or entry.label_suffix else summary.parts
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
        _check_groups(table, instances.values(), problems)
        tables.append(list(instances.values()))
    return tables


def _check_groups(table: TableEntry, instances: Iterable[Instance], problems: Problems) -> None:
    """Note a group that has a graph's label, or whose row would mix sizes with weights."""
    groups = {table.group_of(entry) for entry in table.graphs}
    is_weighted: dict[str, bool] = {}  # by group
    for one in instances:
        group = table.group_of(one.entry)
        if not group and one.label in groups:
            cause = f'"{one.label}" is both a graph and a group; set its `label` or its `group`'
            problems.add(one.entry.line, cause)
        first = is_weighted.setdefault(group, one.summary.is_weighted)
        if group and first != one.summary.is_weighted:
            cause = f'the group "{group}" has graphs with and without weights; set `group`'
            problems.add(one.entry.line, cause)


def _with_stated_omega(
    summary: GraphSummary, entry: GraphEntry, problems: Problems
) -> tuple[Omega | None, GraphSummary]:
    """Return the ω that holds, and the summary with a note if the job contradicts what is known."""
    known, most = summary.omega, summary.most_score
    if entry.omega is None:
        return known, summary
    if entry.omega > most:
        limit = f"the {'weights' if summary.is_weighted else 'degrees'} allow {most}"
        problems.add(entry.line, f"omega: {entry.omega} is impossible; {limit}")
    elif entry.omega < summary.least_score:
        cause = f"with weights it is a weight, and one clique weighs {summary.least_score}"
        problems.add(entry.line, f"omega: {entry.omega} is impossible; {cause}")
    if known and known.value != entry.omega:
        doubt = (
            f"using the job's omega of {entry.omega}, though the {known.source} value is {known}"
        )
        summary = replace(summary, notes=(*summary.notes, doubt))
    return Omega(entry.omega, True, "job"), summary
