"""Checking each stored clique against its graph: its edges, its weight and its bound."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from mcde_batch.graphs.graph import Graph, Label
from mcde_batch.job.plan import Instance
from mcde_batch.report.verify.against_job import JobGraphs
from mcde_batch.report.vocabulary import Vocabulary, vocabulary_for
from mcde_batch.results.journals.reading import Line
from mcde_batch.results.manifest import Manifest
from mcde_batch.results.record import Clique, StoredRun, StoredSearch, run_name


@dataclass(frozen=True, slots=True)
class _StoredClique:
    """A line that says that some vertices are a clique."""

    where: str  # the line, and its run
    clique: Clique
    weight: int | None
    bound: int | None  # it may also say that none scores more than this
    is_run: bool
    only_label_matches: bool  # so it may be of an earlier graph with this label
    traced_weight: int | None = None  # the highest in its trace


class CliqueCheck:
    """Collects the cliques of the journals' lines, and then checks them graph by graph."""

    def __init__(self, graphs: JobGraphs, manifest: Manifest) -> None:
        self._graphs = graphs
        self._repeatable = {row.key for row in manifest.rows if row.time_limit is None}
        self._only_claimed = graphs.keys_of_users_solvers  # the tables show a false claim as such
        self._claims: dict[tuple[str, str], tuple[Instance, list[_StoredClique]]] = {}  # by graph
        self._first_answers: dict[tuple[str, int], tuple[Clique, float, str]] = {}
        self.faults: list[str] = []
        self.searches: set[str] = set()  # the keys of those whose cliques are stored
        self.checked = self.unchecked = 0  # runs

    def collect_from(self, lines: Iterable[Line]) -> Iterator[Line]:
        """Yield the lines unchanged, keep their cliques, and record damaged ones as faults."""
        for line in lines:
            entry = None if line.is_set_aside else line.entry
            if line.entry is None:
                advice = "restore the line, or delete it and run the job again"
                self.faults.append(f"{line.place}: {_describe_damage(line.text)}; {advice}")
            elif isinstance(entry, StoredRun):
                self._collect_run(entry, line.place)
            elif isinstance(entry, StoredSearch) and entry.search_key in self._graphs.by_key:
                instance = self._graphs.by_key[entry.search_key]
                where = f"{line.place}: {instance.label}, the search for ω"
                bound = entry.score if entry.proved else None
                claim = _StoredClique(where, entry.clique, entry.weight, bound, False, False)
                self._add(instance, claim)
                self.searches.add(entry.search_key)
            yield line

    def _collect_run(self, run: StoredRun, place: str) -> None:
        """Keep a run's clique, and record a fault if the same run has another answer elsewhere."""
        where = f"{place}: {run_name(run.graph, run.algorithm, run.run, run.seed)}"
        if run.timed_out:
            if run.key in self._repeatable:
                self.faults.append(f"{where}: it is stored as a timeout, and had no time limit")
            return
        answer = run.clique, run.objective, place
        first = self._first_answers.setdefault((run.key, run.seed), answer)
        if first[:2] != answer[:2] and run.key in self._repeatable:
            self.faults.append(f"{where}: another answer than in {first[2]}")
        is_unknown, is_first = run.key not in self._graphs.by_key, first is answer
        if instance := self._graphs.by_key.get(run.key) or self._graphs.with_label(run.graph):
            is_proof = run.optimal and run.key not in self._only_claimed
            bound = run.score if is_proof else run.bound
            traced = None if run.weight is None else max((p[2] for p in run.trace), default=None)
            self._add(
                instance,
                _StoredClique(where, run.clique, run.weight, bound, is_first, is_unknown, traced),
            )
        else:
            self.unchecked += is_first

    def _add(self, instance: Instance, claim: _StoredClique) -> None:
        graph = instance.summary.fingerprint, instance.summary.labels_digest
        self._claims.setdefault(graph, (instance, []))[1].append(claim)

    def check(self) -> None:
        """Check every collected clique against its graph, and add to `faults`."""
        for instance, claims in self._claims.values():
            self._check_graph(instance, claims)

    def _check_graph(self, instance: Instance, claims: list[_StoredClique]) -> None:
        """Check one graph's cliques, and that no proof of ω is beaten by another clique."""
        graph = instance.graph
        numbers = {label: number for number, label in enumerate(graph.labels)}
        fault_in = cache(lambda clique: _fault_in_clique(clique, graph, numbers))
        cliques = {claim.clique for claim in claims if not fault_in(claim.clique)}
        scores = {clique: graph.score([numbers[label] for label in clique]) for clique in cliques}
        best, words = max(scores.values(), default=0), vocabulary_for([graph.is_weighted])
        for claim in claims:
            fault = fault_in(claim.clique) or _fault_in_weight(claim, scores[claim.clique], words)
            if not fault and claim.bound is not None and claim.bound < best:
                at_most = "at most " if claim.bound > scores[claim.clique] else ""
                omega = at_most + words.number(claim.bound)
                fault = f"it claims that ω is {omega}, and a clique has {words.amount(best)}"
            if fault and claim.only_label_matches:
                self.unchecked += claim.is_run
                continue
            self.checked += claim.is_run
            if fault:
                self.faults.append(f"{claim.where}: {fault}")


def _fault_in_weight(claim: _StoredClique, score: int, words: Vocabulary) -> str | None:
    """Say how a line's weight or its trace contradicts its clique's true score, if one does."""
    if not words.has_weights:
        return None if claim.weight is None else "it has a weight, and the graph has no weights"
    truth = f"its clique has {words.amount(score)}"
    if claim.weight is None:
        return f"it has no weight, and {truth}"
    if claim.weight != score:
        return f"its weight is {words.number(claim.weight)}, and {truth}"
    if claim.traced_weight not in (None, score):
        return f"its trace reaches {claim.traced_weight:,}, and {truth}"
    return None


def _describe_damage(text: bytes) -> str:
    """Name the run of a line that does not parse, if all that is wrong is its size."""
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        run = json.loads(text)
        if run["size"] != len(run["clique"]):
            name = run_name(run["graph"], run["algorithm"], run["run"], run["seed"])
            return f"{name}: its size is {run['size']}, and its clique has {len(run['clique'])}"
    return "not a run record"


def _fault_in_clique(clique: Clique, graph: Graph, numbers: dict[Label, int]) -> str | None:
    """Say why these labels are no clique of the graph, or return None if they are one."""
    if not clique:
        return "the clique has no vertices"
    if strangers := [label for label in clique if label not in numbers]:
        return f"the graph has no vertex {strangers[0]!r}"
    if len(set(clique)) < len(clique):
        return f"vertex {next(v for v in clique if clique.count(v) > 1)!r} is in the clique twice"
    if pair := graph.non_adjacent_pair([numbers[label] for label in clique]):
        u, v = (graph.labels[number] for number in pair)
        return f"not a clique: {u!r} and {v!r} are not adjacent"
    return None
