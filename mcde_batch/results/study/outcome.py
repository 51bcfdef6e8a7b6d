"""One row of a table with its stored runs, and what follows from them."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TypeGuard

from mcde_batch import solvers
from mcde_batch.graphs.omega import Omega
from mcde_batch.job.columns import Sample
from mcde_batch.results.manifest import (
    GraphFacts,
    RowFacts,
)
from mcde_batch.results.record import Record
from mcde_batch.solvers.contract import MOST_WORK, Parameters, objective_of_score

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

    @property
    def mean_score(self) -> Fraction:
        """The mean that ranks go by. A timeout adds nothing, and so counts against its solver."""
        return Fraction(sum(self.scores), len(self.records))

    @cached_property
    def answers(self) -> list[Record]:
        """The runs that are no timeouts."""
        return [record for record in self.records if not record.timed_out]

    @property
    def false_proofs(self) -> list[Record]:
        """The runs that claim a proof, though a better clique was found or is known."""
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
            weighted_graphs=int(self.graph.is_weighted),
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
        parameters = parameters_of(self.row)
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

    def objective_of(self, score: int) -> float:
        """Return the objective's maximum on a clique of this score in this graph."""
        return objective_of_score(score, self.graph.is_weighted)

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


def parameters_of(row: RowFacts) -> Parameters | None:
    """Return a built-in algorithm's parameters, if this release knows them."""
    if row.name in solvers.ALGORITHMS and row.parameters:
        with suppress(ValueError):
            return solvers.algorithm(row.name).parameters.model_validate(row.parameters)
    return None
