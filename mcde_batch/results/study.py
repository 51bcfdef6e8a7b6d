"""A manifest joined with the journals: each row of each table, with its runs."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import TypeGuard

from mcde_batch import solvers
from mcde_batch.errors import InputError
from mcde_batch.graphs.omega import Omega
from mcde_batch.job.columns import Sample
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
from mcde_batch.solvers.contract import MOST_WORK, Parameters

_OWN_UNITS = "own units"  # the unit of a solver that alone knows what it counts
_START_SECONDS, _SECONDS_AN_EDGE = 0.05, 1e-6


@dataclass(frozen=True)
class Outcome:
    """The runs of one algorithm on one graph."""

    graph: GraphFacts
    row: RowFacts
    records: tuple[Record, ...]  # the finished runs, in order, under today's labels
    omega: Omega | None  # raised to the best run on this graph, where one beat it
    exceeded_omega: Omega | None  # the stated, formula or published ω that a run beat
    largest_found: int = 0  # by any algorithm's run on this graph

    @property
    def stated_omega(self) -> Omega | None:
        """The ω that was given for the graph if a run beat it, and else `omega`."""
        return self.exceeded_omega or self.omega

    @property
    def scores(self) -> list[int]:
        """The score of each run's clique, with 0 for a timeout, which is worse than any."""
        return [record.score for record in self.records]

    sizes = scores  # its released name

    @cached_property
    def answers(self) -> list[Record]:
        """The runs that are no timeouts."""
        return [record for record in self.records if not record.timed_out]

    @property
    def false_proofs(self) -> list[Record]:
        """The runs that claim a proof, though a larger clique was found or is known."""
        known = self.omega.value if self.omega and self.omega.source != "job" else 0
        return [r for r in self.records if r.optimal and r.score < max(self.largest_found, known)]

    @property
    def successes(self) -> int:
        """The number of runs that reached ω."""
        return sum(score >= self.omega.value for score in self.scores) if self.omega else 0

    @property
    def complete(self) -> bool:
        """Whether all the runs are made, and ω is known."""
        return len(self.records) == self.row.runs and self.omega is not None

    @cached_property
    def sample(self) -> Sample:
        """The numbers that a table's columns are computed from."""
        work, until_omega = None, None
        if self.unit is not None:
            work = [record.evaluations or 0 for record in self.records]
        if self.unit is not None and self.omega:
            until_omega = [_work_until(self.omega.value, record) for record in self.records]
        scores = [record.score for record in self.answers]
        largest = max(scores, default=0)
        bounds = [record.bound for record in self.records if record.bound is not None]
        return Sample(
            scores,
            objectives=[record.objective for record in self.answers],
            seconds=[record.seconds for record in self.records],
            successes=self.successes if self.omega else None,
            work=work,
            work_until_omega=until_omega,
            seconds_to_max=[r.seconds_to_best for r in self.answers if r.score == largest],
            proofs=sum(record.optimal for record in self.records),
            false_proofs=len(self.false_proofs),
            bounds=[min(bounds)] if bounds else None,
        )

    @property
    def is_built_in(self) -> bool:
        return self.row.is_built_in

    @property
    def is_program(self) -> bool:
        """Whether the algorithm is a user's program, which is started for each run."""
        name = self.row.name
        return name in solvers.EXTERNAL and solvers.algorithm(name).starts_a_program

    @property
    def gives_bound(self) -> bool:
        return self.is_built_in and solvers.algorithm(self.row.name).gives_bound

    @property
    def is_timed_from_launch(self) -> bool:
        """Whether some time to a clique includes a program's start and its reading of the graph."""
        return self.is_program and any(record.own_seconds is None for record in self.answers)

    @property
    def launch_seconds(self) -> float:
        """What we allow for that start and that reading, where a time includes them."""
        return (
            _START_SECONDS + _SECONDS_AN_EDGE * self.graph.edges if self.is_timed_from_launch else 0
        )

    @cached_property
    def unresolved_seconds(self) -> float:
        """How long a run may have taken whose program printed the time 0, or 0 if none did.

        That is under one unit of the last digit that it prints, and under the time by our clock.
        """
        ours = [r.trace[-1][1] for r in self.answers if r.own_seconds == 0 and r.trace]
        printed = (Decimal(f"{r.own_seconds:.9g}") for r in self.answers if r.own_seconds)
        last_digit = min([0, *(int(time.as_tuple().exponent) for time in printed)]) if ours else 0
        return min(10.0**last_digit, max(ours, default=0))

    @cached_property
    def work_step(self) -> int:
        """By how much a trace may overstate the work before a clique: a generation, for a DE."""
        parameters = _parameters_of(self.row)
        return solvers.algorithm(self.row.name).work_step(parameters) if parameters else 1

    @property
    def in_own_units(self) -> bool:
        """Whether the solver counts and traces its own work, and not mcde-batch for it."""
        return self.row.unit == _OWN_UNITS

    @cached_property
    def unit(self) -> str | None:
        """What these runs count as work, or None if they do not count.

        Work can be compared only where this is equal, so a solver's own units bear its name.
        """
        if not all(_is_usable_count(record.evaluations) for record in self.records):
            return None
        return f"units of {self.row.group}" if self.in_own_units else self.row.unit

    @cached_property
    def traced(self) -> bool:
        """Whether the runs tell when they found their cliques, and not only what they ended on."""
        if not self.in_own_units:
            return True
        return (
            not self.is_program
            and any(  # a program counts its work only at the end
                len(record.trace) > 1 or work != record.evaluations
                for record in self.records
                for work, _, _ in record.trace[:1]
            )
        )

    def with_graph_label(self, label: str) -> "Outcome":
        """Return the same runs under another label for their graph."""
        records = tuple(replace(record, graph=label) for record in self.records)
        return replace(self, graph=replace(self.graph, label=label), records=records)


def _is_usable_count(work: int | None) -> TypeGuard[int]:
    """Whether figures can be made of it. A journal may hold a count that no float can."""
    return work is not None and abs(work) <= MOST_WORK


def _work_until(score: int, record: Record) -> int:
    """Return the work that a run did before it held this score, or all its work if it never did."""
    reached = (work for work, _, held in record.trace if held >= score and _is_usable_count(work))
    return next(reached, record.evaluations or 0)


def algorithm_labels(outcomes: Iterable[Outcome]) -> list[str]:
    """Return the labels of these outcomes' algorithms, each once, in order of appearance."""
    return list(dict.fromkeys(outcome.row.algorithm for outcome in outcomes))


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
    if row.budget is None and (parameters := _parameters_of(row)):
        return replace(row, budget=solvers.algorithm(row.name).limit_of_work(parameters))
    return row


def _parameters_of(row: RowFacts) -> Parameters | None:
    """Return a built-in algorithm's parameters, if this release knows them."""
    if row.name in solvers.ALGORITHMS and row.parameters:
        with suppress(ValueError):
            return solvers.algorithm(row.name).parameters.model_validate(row.parameters)
    return None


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
