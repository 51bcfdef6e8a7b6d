"""Which algorithm is better: each against the baseline on each graph, and all across graphs."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import count
from typing import Literal

from mcde_batch.job.spec import Presentation, TestName
from mcde_batch.report.rows import Row, RowRuns, rows_of
from mcde_batch.report.statistics.across_graphs import Ranking, SignedRank, friedman, signed_rank
from mcde_batch.report.statistics.inference import ALPHA, holm_adjusted, sign_test
from mcde_batch.report.statistics.rank_sum import least_p, rank_sum
from mcde_batch.report.statistics.worth import Worth, by_score, by_speed
from mcde_batch.results.study import Section

# All but the first two count as ties. "undecided" is significant, but not after the correction.
Verdict = Literal["win", "loss", "tie", "undecided", "too few runs", "too few graphs"]
Place = tuple[int, str]  # a row's position, and an algorithm's label
Pairs = dict[Place, tuple[RowRuns, RowRuns]]  # an algorithm's runs, and the baseline's


@dataclass(frozen=True)
class GraphTest:
    """The test of one algorithm against the baseline, on one graph or group."""

    seeds: int  # that both were run with
    larger: int  # the seeds on which it did better than the baseline
    smaller: int
    p: float  # after the correction
    exact: bool
    verdict: Verdict
    by_timeout: bool = False  # no test gave the verdict: one side never answered


@dataclass(frozen=True)
class OverallTest:
    """The test of one algorithm against the baseline, across graphs."""

    test: SignedRank  # of the graphs' mean scores, before the correction
    p: float  # after it
    verdict: Verdict


@dataclass(frozen=True)
class Comparison:
    """The results of all tests over one set of graphs."""

    section: Section
    rows: list[Row]
    baseline: str
    pairs: Pairs  # that are tested
    graph_tests: dict[Place, GraphTest]  # of the scores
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

    @cached_property
    def time_tests(self) -> dict[Place, GraphTest]:
        """The tests of the time to target, wherever the scores do not differ significantly."""
        decided = {p for p, test in self.graph_tests.items() if test.verdict in ("win", "loss")}
        tied = {
            place: (ours, theirs)
            for place, (ours, theirs) in self.pairs.items()
            if place not in decided and (ours.sample.scores or theirs.sample.scores)
        }
        readings: list[Worth] = [by_speed]
        if any(outcome.is_timed_from_launch for outcome in self.section.outcomes):
            readings.append(partial(by_speed, less_start=True))
        return _graph_tests(tied, self.section.presentation, readings)

    @property
    def judged_by_timeout(self) -> set[str]:
        """The algorithms that have a win or a loss which no test gave."""
        return {label for (_, label), test in self.graph_tests.items() if test.by_timeout}

    @cached_property
    def tallies(self) -> dict[str, tuple[int, int, int]]:
        """The wins, ties and losses in score of each algorithm that was tested."""
        return tally(self.graph_tests)

    @property
    def runs_needed(self) -> int:
        """The fewest runs with which even the clearest difference is significant."""
        rules = self.section.presentation
        return next(
            runs for runs in count(1) if _has_enough_runs(runs, runs, len(self.graph_tests), rules)
        )


def tally(tests: Mapping[Place, GraphTest]) -> dict[str, tuple[int, int, int]]:
    """Count each algorithm's wins, ties and losses against the baseline."""
    verdicts: dict[str, Counter[str]] = {}
    for (_, label), test in tests.items():
        verdicts.setdefault(label, Counter())[test.verdict] += 1
    return {k: (v["win"], v.total() - v["win"] - v["loss"], v["loss"]) for k, v in verdicts.items()}


def compare(section: Section) -> Comparison:
    """Make the tests that the section's presentation asks for. Only complete rows take part."""
    rules, algorithms = section.presentation, section.algorithms
    baseline = rules.baseline if rules.baseline in algorithms else algorithms[0]
    rows = rows_of(section)
    graphs = [{k: runs for k, runs in row.by_algorithm.items() if runs.complete} for row in rows]
    pairs = {
        (g, label): (runs, graph[baseline])
        for g, graph in enumerate(graphs)
        for label, runs in graph.items()
        if label != baseline and baseline in graph
    }

    scores, unranked = [], []
    for graph, row in zip(graphs, rows, strict=True):
        if len(graph) == len(algorithms):
            scores.append([_mean_score(graph[label]) for label in algorithms])
        else:
            unranked.append(row.label)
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

    return Comparison(
        section,
        rows,
        baseline,
        pairs,
        _graph_tests(pairs, rules, [by_score]),
        _overall_tests(pairs, rules),
        ranking,
        tuple(unranked),
        post_hoc,
    )


def _mean_score(runs: RowRuns) -> Fraction:
    """Each graph counts the same, however many runs it has."""
    return sum((one.mean_score for one in runs.outcomes), Fraction()) / len(runs.outcomes)


def _corrected(p_values: Sequence[float], rules: Presentation) -> list[float]:
    return holm_adjusted(p_values) if rules.correction == "holm" else list(p_values)


def _overall_tests(pairs: Pairs, rules: Presentation) -> dict[str, OverallTest]:
    """Make the signed-rank test of each algorithm, and correct for having made them all."""
    differences: dict[str, list[Fraction]] = {}
    for (_, label), (ours, theirs) in pairs.items():
        differences.setdefault(label, []).append(_mean_score(ours) - _mean_score(theirs))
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


def _graph_tests(
    pairs: Pairs, rules: Presentation, readings: list[Worth]
) -> dict[Place, GraphTest]:
    """Test each algorithm against the baseline on each graph, and correct for so many tests."""
    alone = [
        _weakest([_graph_test(ours, theirs, rules.test, worth) for worth in readings])
        for ours, theirs in pairs.values()
    ]
    adjusted = _corrected([one.p for one in alone], rules)
    graph_tests = {}
    for (place, (ours, theirs)), one, p_value in zip(pairs.items(), alone, adjusted, strict=True):
        runs = (one.seeds, one.seeds) if rules.test == "sign" else (ours.wanted, theirs.wanted)
        verdict: Verdict
        if p_value < ALPHA:
            verdict = one.verdict
        elif not _has_enough_runs(*runs, len(pairs), rules):
            verdict = _verdict_by_timeouts(ours, theirs) or "too few runs"
        else:
            verdict = "undecided" if one.p < ALPHA else "tie"
        by_timeout = p_value >= ALPHA and verdict in ("win", "loss")
        graph_tests[place] = replace(one, p=p_value, verdict=verdict, by_timeout=by_timeout)
    return graph_tests


def _weakest(tests: list[GraphTest]) -> GraphTest:
    """Return what holds under every reading of the runs' worth."""
    if {"win", "loss"} <= {test.verdict for test in tests}:
        return replace(tests[0], p=1.0, verdict="tie")
    return max(tests, key=lambda test: test.p)


def _verdict_by_timeouts(ours: RowRuns, theirs: RowRuns) -> Verdict | None:
    """One that never answered loses to one that always did, even with too few runs for a test.

    An exact solver is run only once, and its timeout must not pass for a tie.
    """
    if not ours.sample.scores and not theirs.sample.timeouts:
        return "loss"
    return "win" if not theirs.sample.scores and not ours.sample.timeouts else None


def _graph_test(ours: RowRuns, theirs: RowRuns, test: TestName, worth: Worth) -> GraphTest:
    """Test one algorithm's runs against the baseline's, with no correction."""
    our_values: list[int] = []
    their_values: list[int] = []
    by_seed: list[tuple[int, int]] = []
    for one, other in zip(ours.outcomes, theirs.outcomes, strict=True):
        own, partners = worth(one, other)
        our_values += own.values()
        their_values += partners.values()
        # After a merge, or under an algorithm's own `runs`, a run may have no partner.
        by_seed += [(value, partners[seed]) for seed, value in own.items() if seed in partners]
    larger, smaller = sum(x > y for x, y in by_seed), sum(x < y for x, y in by_seed)
    if test == "sign":
        ahead, p_value, exact = larger > smaller, sign_test(larger, smaller), True
    else:
        result = rank_sum(our_values, their_values)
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
