"""Holding a folder's manifest against the job: its graphs, its ω and its rows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from mcde_batch.errors import counted
from mcde_batch.job.identity import search_key
from mcde_batch.job.plan import Cell, Instance, Plan
from mcde_batch.results.manifest import GraphFacts, Manifest, RowFacts, Series


class JobGraphs:
    """The graphs and cells of a plan, as the manifest of a folder refers to them."""

    def __init__(self, plan: Plan, manifest: Manifest) -> None:
        self._plan, self._manifest = plan, manifest
        self._by_label: defaultdict[str, list[Instance]] = defaultdict(list)
        self._by_fingerprint: defaultdict[str, list[Instance]] = defaultdict(list)
        self._cells: defaultdict[str, list[Cell]] = defaultdict(list)  # by key
        self._rows = {(cell.instance.label, cell.variant.label) for cell in plan.cells}
        self.by_key: dict[str, Instance] = {}  # of a run, or of a search
        for instance in {id(cell.instance): cell.instance for cell in plan.cells}.values():
            self._by_label[instance.label].append(instance)
            self._by_fingerprint[instance.summary.fingerprint].append(instance)
            self.by_key[search_key(instance.summary)] = instance
        for cell in plan.cells:
            self._cells[cell.key].append(cell)
            self.by_key[cell.key] = cell.instance
        # The folder may have been made with other settings, or merged with another job's.
        for facts in manifest.graphs:
            for instance in self._instances_of(facts)[:1]:
                for row in facts.rows:
                    self.by_key.setdefault(row.key, instance)

    @property
    def keys_of_users_solvers(self) -> set[str]:
        """The keys of the runs whose proofs are only claims."""
        planned = (key for key, cells in self._cells.items() if cells[0].variant.is_users)
        return {*planned, *(row.key for row in self._manifest.rows if not row.is_built_in)}

    def with_label(self, label: str) -> Instance | None:
        return next(iter(self._by_label.get(label, ())), None)

    def faults(self) -> Iterator[str]:
        """Say where the manifest contradicts the job."""
        for facts in self._manifest.graphs:
            if fault := self._fault_in_graph(facts):
                yield f"{facts.label}: {fault}"
                continue
            for row in facts.rows:
                if fault := self._fault_in_row(facts, row):
                    yield f"{facts.label}, {row.algorithm}: {fault}"

    def notes(self) -> Iterator[str]:
        """Say where the tables are not the job's, as after `--only`, an edit or a merge."""
        manifest, rows = self._manifest, [(g, r) for g in self._manifest.graphs for r in g.rows]
        if others := _first_names_text(r.algorithm for _, r in rows if r.key not in self._cells):
            yield f"runs of {others} were made with another graph, settings or code than the job's"
        renamed = ((g.label, r.algorithm) for g, r in rows if r.key in self._cells)
        if names := _first_names_text(
            f"{row[1]} on {row[0]}" for row in renamed if row not in self._rows
        ):
            yield f"the job has other labels for these rows: {names}"
        if lacking := len(self._rows - {(facts.label, row.algorithm) for facts, row in rows}):
            yield f"the tables lack {counted(lacking, 'row')} of the job"
        other_runs = (
            f"{row.algorithm} on {facts.label}"
            for facts, row in rows
            if row.key in self._cells
            and manifest.series_of(row) not in map(self._series_of, self._cells[row.key])
        )
        if names := _first_names_text(other_runs):
            yield f"the job has another seed or number of runs for these rows: {names}"
        published = (
            facts.label
            for facts in manifest.graphs
            if facts.published
            and all(one.entry.published != facts.published for one in self._instances_of(facts))
        )
        if names := _first_names_text(published):
            yield f"the job has other `published` figures for {names}"
        quoted = {table.id: table.quoted for table in self._plan.tables}
        others_quoted = (t.id for t in manifest.tables if quoted.get(t.id, t.quoted) != t.quoted)
        if names := _first_names_text(others_quoted):
            yield f"the job has other `quoted` figures for {names}"

    def _series_of(self, cell: Cell) -> tuple[Series, ...]:
        runs = cell.variant.runs_of(cell.instance.entry.runs or self._plan.job.runs)
        return (Series(self._plan.job.seed, runs),)

    def _instances_of(self, facts: GraphFacts) -> list[Instance]:
        """Return the job's graphs with this label, or else the same graph under other labels."""
        return self._by_label.get(facts.label) or self._by_fingerprint.get(facts.fingerprint, [])

    def _fault_in_graph(self, facts: GraphFacts) -> str | None:
        """Say how the manifest's facts of a graph contradict the job's graph, if they do."""
        if not (listings := self._instances_of(facts)):
            return "its runs cannot be checked, since the job does not list this graph"
        now = listings[0].summary
        sizes = f"V = {now.vertices} and E = {now.edges}"
        if now.is_weighted != facts.is_weighted:
            theirs, ours = ("with", "none") if facts.is_weighted else ("without", "some")
            return f"the manifest has the graph {theirs} weights, and the job gives it {ours}"
        if now.fingerprint != facts.fingerprint:
            if now.is_weighted and (facts.vertices, facts.edges) == (now.vertices, now.edges):
                return "the runs were made with other weights or edges than the job's graph has"
            return f"the runs were made on another graph than the job's, which has {sizes}"
        if (facts.vertices, facts.edges) != (now.vertices, now.edges):
            return f"the manifest says V = {facts.vertices} and E = {facts.edges}, not {sizes}"
        if facts.omega is None and facts.search_key not in {
            search_key(i.summary) for i in listings
        }:
            return "its ω was searched for on another graph, or under other names for the vertices"
        if not any(self._omega_agrees(facts, one) for one in listings):
            stated, known = self._manifest.omega_of(facts), listings[0].omega or "none"
            return f"the manifest has ω {stated}, and the job gives {known}"
        return None

    def _omega_agrees(self, facts: GraphFacts, instance: Instance) -> bool:
        """Whether the manifest's ω fits the job's, or both leave it to the same search."""
        stated, known = self._manifest.omega_of(facts), instance.omega
        if known is None:
            return facts.omega is None and facts.planted == instance.summary.planted
        return stated is None or stated.value == known.value

    def _fault_in_row(self, facts: GraphFacts, row: RowFacts) -> str | None:
        """Say how a row's graph, algorithm or settings contradict its runs' key, if they do."""
        if self.by_key[row.key].summary.fingerprint != facts.fingerprint:
            return f"the row shows the runs of another graph, {self.by_key[row.key].label}"
        if not (cells := self._cells.get(row.key)):
            return None
        labels = {cell.variant.label for cell in cells}
        if row.algorithm not in labels and (facts.label, row.algorithm) in self._rows:
            return f"the row shows the runs of another algorithm, {min(labels)}"
        cell, algorithm = cells[0], cells[0].variant.algorithm
        stated: dict[str, object] = {"name": row.name, "time_limit": row.time_limit}
        true: dict[str, object] = {"name": algorithm, "time_limit": cell.variant.time_limit}
        # Only what is in a run's key counts: a solver's path, for one, differs between machines.
        dumped = cell.parameters.model_dump(mode="json")
        for name in cell.parameters.identity().keys() & row.parameters.keys() & dumped.keys():
            stated[name], true[name] = row.parameters[name], dumped[name]
        if wrong := sorted(name for name in stated if stated[name] != true[name]):
            made_with = f"its runs were made with {true[wrong[0]]}"
            return f"the manifest says that {wrong[0]} is {stated[wrong[0]]}, and {made_with}"
        return None


def _first_names_text(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    return "; ".join([*distinct[:3], f"{len(distinct) - 3:,} more"] if distinct[4:] else distinct)
