"""Which algorithm is better: each against the baseline on each graph, and all across graphs."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import Literal

from mcde_batch.job.spec import Presentation, TestName
from mcde_batch.report.statistics.across_graphs import Ranking, SignedRank, friedman, signed_rank
from mcde_batch.report.statistics.inference import ALPHA, holm_adjusted, sign_test
from mcde_batch.report.statistics.rank_sum import least_p, rank_sum
from mcde_batch.results.study import Outcome, Section

# All but the first two count as ties. "undecided" is significant, but not after the correction.
Verdict = Literal["win", "loss", "tie", "undecided", "too few runs", "too few graphs"]
# An algorithm's runs and the baseline's, by the graph's position and the algorithm's label.
Pairs = dict[tuple[int, str], tuple[Outcome, Outcome]]


@dataclass(frozen=True)
class GraphTest:
    """The test of one algorithm against the baseline, on one graph."""

    seeds: int  # that both were run with
    larger: int  # the seeds on which its clique is larger than the baseline's
    smaller: int
    p: float  # after the correction
    exact: bool
    verdict: Verdict


@dataclass(frozen=True)
class OverallTest:
    """The test of one algorithm against the baseline, across graphs."""

    test: SignedRank  # of the graphs' mean sizes, before the correction
    p: float  # after it
    verdict: Verdict


@dataclass(frozen=True)
class Comparison:
    """The results of all tests over one set of graphs."""

    section: Section
    baseline: str
    graph_tests: dict[tuple[int, str], GraphTest]  # by graph's position and algorithm's label
    overall: dict[str, OverallTest]  # for each algorithm that met the baseline on several graphs
    ranking: Ranking | None  # over the graphs on which every algorithm made all its runs
    unranked: tuple[str, ...]  # the labels of the other graphs
    post_hoc: dict[str, float]  # the corrected p of each mean rank against the baseline's

    @cached_property
    def ranks(self) -> dict[str, float]:
        """Each algorithm's mean rank, by its label. Empty if there is no ranking."""
        if self.ranking is None:
            return {}
        return dict(zip(self.section.algorithms, self.ranking.ranks, strict=True))

    def wins_ties_losses(self, algorithm: str) -> tuple[int, int, int] | None:
        """Count an algorithm's results against the baseline. None if it was tested on no graph."""
        places = ((g, algorithm) for g in range(len(self.section.graphs)))
        verdicts = Counter(
            self.graph_tests[place].verdict for place in places if place in self.graph_tests
        )
        wins, losses = verdicts["win"], verdicts["loss"]
        return (wins, verdicts.total() - wins - losses, losses) if verdicts else None

    @property
    def runs_needed(self) -> int:
        """The fewest runs with which even the clearest difference is significant."""
        rules = self.section.presentation
        return next(
            runs for runs in count(1) if _has_enough_runs(runs, runs, len(self.graph_tests), rules)
        )


def compare(section: Section) -> Comparison:
    """Make the tests that the section's presentation asks for. Only complete rows take part."""
    rules, algorithms = section.presentation, section.algorithms
    baseline = rules.baseline if rules.baseline in algorithms else algorithms[0]
    graphs = [{o.row.algorithm: o for o in graph if o.complete} for graph in section.graphs]
    pairs = {
        (g, label): (outcome, graph[baseline])
        for g, graph in enumerate(graphs)
        for label, outcome in graph.items()
        if label != baseline and baseline in graph
    }

    scores, unranked = [], []
    for graph, listed in zip(graphs, section.graphs, strict=True):
        if len(graph) == len(algorithms):
            scores.append([_mean_size(graph[label]) for label in algorithms])
        else:
            unranked.append(listed[0].graph.label)
    ranking = friedman(scores) if scores else None
    post_hoc = {}
    if ranking and ranking.significant:
        control = algorithms.index(baseline)
        alone = {
            label: ranking.post_hoc_p(position, control)
            for position, label in enumerate(algorithms)
            if label != baseline
        }
        post_hoc = dict(zip(alone, _corrected(list(alone.values()), rules), strict=True))

    graph_tests = dict(zip(pairs, _graph_tests(list(pairs.values()), rules), strict=True))
    return Comparison(
        section,
        baseline,
        graph_tests,
        _overall_tests(pairs, rules),
        ranking,
        tuple(unranked),
        post_hoc,
    )


def _mean_size(outcome: Outcome) -> Fraction:
    return Fraction(sum(outcome.sizes), len(outcome.records))


def _corrected(p_values: Sequence[float], rules: Presentation) -> list[float]:
    return holm_adjusted(p_values) if rules.correction == "holm" else list(p_values)


def _overall_tests(pairs: Pairs, rules: Presentation) -> dict[str, OverallTest]:
    """Make the signed-rank test of each algorithm, and correct for having made them all."""
    differences: dict[str, list[Fraction]] = {}
    for (_, label), (ours, theirs) in pairs.items():
        differences.setdefault(label, []).append(_mean_size(ours) - _mean_size(theirs))
    tests = {label: signed_rank(found) for label, found in differences.items() if len(found) > 1}
    adjusted = _corrected([test.p for test in tests.values()], rules)
    overall = {}
    for (label, test), p_value in zip(tests.items(), adjusted, strict=True):
        verdict: Verdict
        if p_value < ALPHA:
            verdict = "win" if test.plus > test.minus else "loss"
        elif test.p < ALPHA:
            verdict = "undecided"
        elif sign_test(len(differences[label]), 0) >= ALPHA:  # the p of a gain on every graph
            verdict = "too few graphs"
        else:
            verdict = "tie"
        overall[label] = OverallTest(test, p_value, verdict)
    return overall


def _graph_tests(pairs: list[tuple[Outcome, Outcome]], rules: Presentation) -> list[GraphTest]:
    """Test each algorithm against the baseline on each graph, and correct for so many tests."""
    alone = [_graph_test(ours, theirs, rules.test) for ours, theirs in pairs]
    adjusted = _corrected([one.p for one in alone], rules)
    graph_tests = []
    for (ours, theirs), one, p_value in zip(pairs, alone, adjusted, strict=True):
        runs = (one.seeds, one.seeds) if rules.test == "sign" else (ours.row.runs, theirs.row.runs)
        verdict: Verdict
        if p_value < ALPHA:
            verdict = one.verdict
        elif not _has_enough_runs(*runs, len(pairs), rules):
            verdict = "too few runs"
        else:
            verdict = "undecided" if one.p < ALPHA else "tie"
        graph_tests.append(replace(one, p=p_value, verdict=verdict))
    return graph_tests


def _graph_test(ours: Outcome, theirs: Outcome, test: TestName) -> GraphTest:
    """Test one algorithm's runs against the baseline's, with no correction."""
    # In a merged folder, a run may have no partner with its seed.
    partners = {record.seed: record.size for record in theirs.records}
    by_seed = [(r.size, partners[r.seed]) for r in ours.records if r.seed in partners]
    larger, smaller = sum(x > y for x, y in by_seed), sum(x < y for x, y in by_seed)
    if test == "sign":
        ahead, p_value, exact = larger > smaller, sign_test(larger, smaller), True
    else:
        result = rank_sum(ours.sizes, theirs.sizes)
        ahead, p_value, exact = result.shift > 0, result.p, result.exact
    verdict: Verdict = "win" if ahead else "loss"
    return GraphTest(
        len(by_seed), larger, smaller, p_value, exact, verdict if p_value < ALPHA else "tie"
    )


def _has_enough_runs(runs: int, other_runs: int, tests: int, rules: Presentation) -> bool:
    """Whether the clearest difference that so many runs can show is significant by itself."""
    if min(runs, other_runs) > 50:  # enough for any number of tests, and spares a huge integer
        return True
    least = (
        sign_test(min(runs, other_runs), 0) if rules.test == "sign" else least_p(runs, other_runs)
    )
    return (least * tests if rules.correction == "holm" else least) < ALPHA
