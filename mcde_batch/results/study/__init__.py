"""A manifest joined with the journals: each row of each table, with its runs."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from mcde_batch import solvers
from mcde_batch.errors import InputError
from mcde_batch.graphs.omega import Omega
from mcde_batch.job.quoted.figures import Quoted
from mcde_batch.job.spec import Presentation
from mcde_batch.results.folder import JOURNALS, RUNS, listing, not_a_folder_message, size_of
from mcde_batch.results.journals.reading import Finished, read_journals
from mcde_batch.results.manifest import (
    NAME,
    GraphFacts,
    Manifest,
    RowFacts,
    read_manifest,
    runs_in_no_table_note,
)
from mcde_batch.results.record import Record
from mcde_batch.results.study.outcome import Outcome, algorithm_labels, parameters_of


@dataclass(frozen=True)
class Section:
    """The outcomes of one table."""

    id: str
    title: str | None
    graphs: tuple[tuple[Outcome, ...], ...]  # for each graph, one for each algorithm run on it
    presentation: Presentation
    quoted: tuple[Quoted, ...] = ()

    @property
    def is_grouped(self) -> bool:
        return self.presentation.rows == "groups"

    @property
    def row_noun(self) -> str:
        """What a row is called in a sentence."""
        return "group" if self.is_grouped else "graph"

    def columns(self, of_job: tuple[str, ...]) -> tuple[str, ...]:
        """Return its own columns if it names any, and else the job's."""
        return of_job if self.presentation.columns is None else self.presentation.columns

    @property
    def outcomes(self) -> list[Outcome]:
        return [outcome for graph in self.graphs for outcome in graph]

    @cached_property
    def algorithms(self) -> list[str]:
        """The labels of all its algorithms. In a merged folder, a graph may lack some."""
        return algorithm_labels(self.outcomes)

    @property
    def by_algorithm(self) -> dict[str, list[Outcome]]:
        found: dict[str, list[Outcome]] = {label: [] for label in self.algorithms}
        for outcome in self.outcomes:
            found[outcome.row.algorithm].append(outcome)
        return found


@dataclass(frozen=True)
class Study:
    """All that a results folder holds, which is all that a report is made from."""

    manifest: Manifest
    sections: tuple[Section, ...]

    @cached_property
    def graphs(self) -> list[tuple[Outcome, ...]]:
        """Each graph's outcomes, from the listing with most runs where tables share its runs."""
        return self.distinct_graphs(
            lambda facts: True, by=lambda facts: facts.omega and facts.omega.value
        )

    def distinct_graphs(
        self, keep: Callable[[GraphFacts], object], by: Callable[[GraphFacts], Hashable]
    ) -> list[tuple[Outcome, ...]]:
        """Return the outcomes of the graphs to `keep`, once even where several tables list one.

        Listings are the same if they agree in label, settings and `by`.

        Where several of one label remain, each gains its table's id.
        """
        longest: dict[tuple[Hashable, ...], tuple[str, tuple[Outcome, ...]]] = {}
        for section in self.sections:
            for graph in (graph for graph in section.graphs if keep(graph[0].graph)):
                facts = graph[0].graph
                same = facts.label, by(facts), *(outcome.row.key for outcome in graph)
                if same not in longest or _runs_in(graph) > _runs_in(longest[same][1]):
                    longest[same] = section.id, graph
        uses = Counter(label for label, *_ in longest)
        return [
            tuple(o.with_graph_label(f"{label} ({table})") for o in graph)
            if uses[label] > 1
            else graph
            for (label, *_), (table, graph) in longest.items()
        ]

    @property
    def outcomes(self) -> list[Outcome]:
        return [outcome for graph in self.graphs for outcome in graph]

    @property
    def is_complete(self) -> bool:
        return all(outcome.complete for section in self.sections for outcome in section.outcomes)

    @cached_property
    def algorithms(self) -> list[str]:
        return algorithm_labels(one for section in self.sections for one in section.outcomes)


def _runs_in(graph: Iterable[Outcome]) -> int:
    return sum(outcome.row.runs for outcome in graph)


def build_study(manifest: Manifest, finished: Finished) -> Study:
    """Give each row of the manifest its finished runs, and raise any ω that a run has beaten."""

    def records(graph: GraphFacts, row: RowFacts) -> Iterator[Record]:
        by_seed = finished.get(row.key, {})
        for record in filter(None, map(by_seed.get, manifest.seeds_of(row))):
            if record.timed_out and row.on_limit == "fail":
                continue  # it was stored under `count`, and this job wants it made again
            renamed = (record.graph, record.algorithm) != (graph.label, row.algorithm)
            yield replace(record, graph=graph.label, algorithm=row.algorithm) if renamed else record

    def outcomes(graph: GraphFacts) -> tuple[Outcome, ...]:
        runs = [(row, tuple(records(graph, row))) for row in graph.rows]
        omega, exceeded = manifest.omega_of(graph), None
        # A proof that a user's solver claims is never taken for one.
        found = ((r.score, r.optimal and row.is_built_in) for row, done in runs for r in done)
        best = max(found, default=(0, False))
        # One run's clique may meet another's bound.
        if any(r.bound == best[0] for row, done in runs if row.is_built_in for r in done):
            best = best[0], True
        if omega and best > (omega.value, omega.proved):
            claimed = omega.proved or omega.source == "published"
            exceeded = omega if claimed and best[0] > omega.value else None
            omega = Omega(*best, "runs")
        return tuple(
            Outcome(graph, _with_budget(row), done, omega, exceeded, best[0]) for row, done in runs
        )

    sections = (
        Section(t.id, t.title, tuple(map(outcomes, t.graphs)), t.presentation, t.quoted)
        for t in manifest.tables
    )
    return Study(manifest, tuple(sections))


def _with_budget(row: RowFacts) -> RowFacts:
    """Work out the budget that the manifest of an earlier release does not state."""
    if row.budget is None and (parameters := parameters_of(row)):
        return replace(row, budget=solvers.algorithm(row.name).limit_of_work(parameters))
    return row


def require_manifest(folder: Path) -> Manifest:
    """Return the folder's manifest. Raise InputError if it is no results folder with runs."""
    manifest = read_manifest(folder)
    if manifest is None:
        cause = f"no {NAME} here; run the job into this folder first"
        raise InputError(cause if folder.is_dir() else not_a_folder_message(folder), folder)
    if size_of(folder / RUNS) is None and not listing(folder / JOURNALS):
        raise InputError(f"no {RUNS} here; running the job again makes the runs anew", folder)
    return manifest


def open_study(folder: Path, warn: Callable[[str], None]) -> Study:
    """Read the whole folder, with all that the plots need."""
    manifest = require_manifest(folder)
    stored = read_journals(folder, warn, keep=lambda run: run, with_curves=True)
    manifest = manifest.with_searches(stored.searches)
    if note := runs_in_no_table_note(manifest, stored.runs, folder):
        warn(note)
    return build_study(manifest, stored.runs)
