"""The figures behind a sweep's maps: how each setting did, and which did best."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from mcde_batch.report.statistics.across_graphs import friedman
from mcde_batch.report.vocabulary import Vocabulary, vocabulary_of
from mcde_batch.results.study import Study
from mcde_batch.results.study.outcome import Outcome

Place = tuple[str, str]  # the values of a map's two parameters, down and across


@dataclass(frozen=True)
class SweepMap:
    """A sweep over its first two parameters, at one setting of any others."""

    title: str
    keys: Place  # the parameters' names. A sweep of one has nothing down.
    rates: dict[Place, float]  # of success
    ranks: dict[Place, float]  # among all the sweep's settings; empty if no graph has them all
    worst_rank: float  # in the whole sweep, so that its maps share a scale
    graphs: int  # behind the ranks
    best: list[str]  # the labels of the whole sweep's best settings
    best_places: list[Place]  # of those that are on this map
    words: Vocabulary


def success_rate(outcomes: list[Outcome]) -> float:
    return sum(o.successes for o in outcomes) / sum(len(o.records) for o in outcomes)


def sweep_maps(study: Study) -> Iterator[SweepMap]:
    """Yield the maps of each of the job's sweeps that has several settings."""
    sweeps: defaultdict[str, dict[str, list[Outcome]]] = defaultdict(dict)
    for outcome in study.outcomes:
        if outcome.row.point and outcome.records and outcome.omega:
            sweeps[outcome.row.group].setdefault(outcome.row.algorithm, []).append(outcome)
    for group, settings in sweeps.items():
        if len(settings) > 1:
            yield from _maps_of(group, settings)


def _maps_of(group: str, settings: dict[str, list[Outcome]]) -> Iterator[SweepMap]:
    """Yield a map for each setting of the parameters after the second."""
    ranks, graphs = _mean_ranks(settings)
    lowest = min(ranks.values(), default=None)
    words = vocabulary_of(one for outcomes in settings.values() for one in outcomes)
    best = [label for label, rank in ranks.items() if rank == lowest]
    places: defaultdict[tuple[str, Place], dict[str, Place]] = defaultdict(dict)
    for label, outcomes in settings.items():
        point = outcomes[0].row.point
        (down, y), (across, x), *rest = point if len(point) > 1 else (("", ""), *point)
        title = " ".join([group, *(f"{key}={value}" for key, value in rest)])
        places[title, (down, across)][label] = y, x
    for (title, keys), of_label in places.items():
        yield SweepMap(
            title,
            keys,
            rates={place: success_rate(settings[label]) for label, place in of_label.items()},
            ranks={place: ranks[label] for label, place in of_label.items() if ranks},
            worst_rank=max(ranks.values(), default=1),
            graphs=graphs,
            best=best,
            best_places=[of_label[label] for label in best if label in of_label],
            words=words,
        )


def _mean_ranks(settings: dict[str, list[Outcome]]) -> tuple[dict[str, float], int]:
    """Rank the settings by mean score on each graph that all have finished, and count those."""
    means: defaultdict[str, list[Fraction]] = defaultdict(list)  # by graph
    for outcomes in settings.values():
        for one in (outcome for outcome in outcomes if outcome.complete):
            means[one.graph.label].append(one.mean_score)
    scores = [row for row in means.values() if len(row) == len(settings)]
    ranks = dict(zip(settings, friedman(scores).ranks, strict=True)) if scores else {}
    return ranks, len(scores)
