"""Which plots a study gets."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from matplotlib.figure import Figure

from mcde_batch.errors import counted
from mcde_batch.report.page import plots
from mcde_batch.report.page.style import LINE_STYLES
from mcde_batch.report.page.sweeps import SweepMap, success_rate, sweep_maps
from mcde_batch.report.statistics.verdicts import Comparison
from mcde_batch.report.tables.notes import clock_notes, generation_note, own_clock_note
from mcde_batch.report.vocabulary import Vocabulary, vocabulary_of
from mcde_batch.report.wording import in_words
from mcde_batch.results.record import Record
from mcde_batch.results.study import Study
from mcde_batch.results.study.outcome import Outcome

# These keep the page small and quick however large the job is. The tables always hold all.
MOST_GRAPHS = 60
_MOST_ROWS = 40
_MOST_MAPS = 12


@dataclass(frozen=True)
class Plot:
    """A figure that is drawn only when it is wanted."""

    name: str  # the stem of its files
    caption: str
    draw: Callable[[], Figure]


@dataclass(frozen=True)
class GraphCard:
    """The page's section on one graph: its best run and its plots."""

    outcome: Outcome  # the one that holds the best run
    best: Record
    plots: list[Plot]
    drawing: Plot | None  # of the best clique

    @property
    def words(self) -> Vocabulary:
        return vocabulary_of([self.outcome])


def _slug(*parts: object) -> str:
    """Join the parts into the stem of a file's name, with only safe characters."""
    return "-".join(re.sub(r"[^A-Za-z0-9_]+", "-", str(part)).strip("-")[:40] for part in parts)


def _with_runs(outcomes: Sequence[Outcome]) -> list[Outcome]:
    return [outcome for outcome in outcomes if outcome.records and outcome.omega]


def _by_algorithm(outcomes: Sequence[Outcome]) -> dict[str, list[Outcome]]:
    found = defaultdict(list)
    for outcome in _with_runs(outcomes):
        found[outcome.row.algorithm].append(outcome)
    return found


def _by_unit(outcomes: Sequence[Outcome]) -> dict[str, list[Outcome]]:
    """Group the outcomes that may share an axis of work. A unit with no trace gets no axis."""
    found = defaultdict(list)
    for outcome in outcomes:
        if outcome.unit is not None:
            found[outcome.unit].append(outcome)
    return {unit: group for unit, group in found.items() if any(o.traced for o in group)}


def _unit_suffixes(units: Sequence[str]) -> dict[str, str]:
    """End each file name in its unit. A number keeps two users' own units apart."""
    return {unit: unit if unit.isalpha() else _slug(unit, k) for k, unit in enumerate(units, 1)}


def choose_line_styles(study: Study) -> plots.LineStyles:
    """Give a line style to each algorithm that gets curves: baselines, and the most successful."""
    found = _by_algorithm(study.outcomes)
    baselines = {section.presentation.baseline or study.algorithms[0] for section in study.sections}
    ranked = sorted(found, key=lambda label: (label not in baselines, -success_rate(found[label])))
    chosen = [label for label in study.algorithms if label in ranked[: len(LINE_STYLES)]]
    return dict(zip(chosen, LINE_STYLES, strict=False))


def ranking_plot(comparison: Comparison, study: Study) -> Plot | None:
    """The critical-difference diagram of one of the study's tables, if it has a ranking."""
    section = comparison.section
    ranking, labels = comparison.ranking, section.algorithms
    if ranking is None or ranking.p is None or len(labels) > _MOST_ROWS:
        return None
    test = "Nemenyi's test" if ranking.significant else "Friedman's test"
    caption = (
        f"Mean ranks over {counted(ranking.graphs, section.row_noun)}. A bar joins algorithms that "
        f"{test} cannot tell apart. CD is the critical difference."
    )
    name, ids = "critical-difference", [one.id for one in study.sections]
    if len(ids) > 1:
        # Its id names a table, unless another's gives the same safe characters.
        is_unique = [_slug(one).casefold() for one in ids].count(_slug(section.id).casefold()) == 1
        number = () if is_unique and _slug(section.id) else (ids.index(section.id) + 1,)
        name = _slug(name, *number, section.id).rstrip("-")
        caption = f"{(section.title or section.id).removesuffix('.')}. {caption}"
    return Plot(name, caption, partial(plots.critical_difference, labels, ranking))


def time_to_target_plots(study: Study) -> Iterator[Plot]:
    """Yield plots of the share of runs that hold ω: against each unit of work, then seconds.

    The last is that of the graphs solved.
    """
    line_styles = choose_line_styles(study)
    # Only graphs that all have run on, or an algorithm would gain by skipping the hard ones.
    graphs = [[o for o in _with_runs(g) if o.row.algorithm in line_styles] for g in study.graphs]
    graphs = [graph for graph in graphs if graph and len(graph) == len(line_styles)]
    if not graphs:
        return
    outcomes = [outcome for graph in graphs for outcome in graph]
    subject = f"Runs that hold {plots.goal_name(outcomes)}, over {counted(len(graphs), 'graph')}"
    uncounted = {outcome.row.algorithm for outcome in outcomes if outcome.unit is None}
    by_unit = _by_unit([o for o in outcomes if o.row.algorithm not in uncounted])
    for unit, suffix in _unit_suffixes(list(by_unit)).items():
        shown = _by_algorithm(by_unit[unit])
        caption = f"{subject}, against {unit}."
        if absent := [label for label in line_styles if label not in shown]:
            caption += f" Not counted in {unit}: {in_words(absent)}."
        caption = " ".join([caption, *generation_note(by_unit[unit], "The curve")])
        draw = partial(plots.shares_holding_omega, shown, unit, line_styles)
        yield Plot(f"{suffix}-to-target", caption, draw)
    draw = partial(plots.shares_holding_omega, _by_algorithm(outcomes), plots.SECONDS, line_styles)
    caption = (
        f"{subject}, against seconds. These measure the machine and the implementation too: "
        "compiled code is far faster than Python."
    )
    yield Plot("time-to-target", " ".join([caption, *clock_notes(outcomes)]), draw)
    caption = (
        "Graphs solved against seconds. A graph is solved once half of an algorithm's runs hold "
        f"{plots.goal_name(outcomes)}."
    )
    remarks = *own_clock_note(outcomes, ["TimeToBest"]), *clock_notes(outcomes, ["TimeToBest"])
    draw = partial(plots.graphs_solved, _by_algorithm(outcomes), line_styles)
    yield Plot("graphs-solved", " ".join([caption, *remarks]), draw)


def rate_plots(study: Study) -> Iterator[Plot]:
    """Yield plots of success rates: for each table of a single algorithm, and of sweeps."""
    if len(study.algorithms) == 1:
        for k, section in enumerate(study.sections[:MOST_GRAPHS], 1):
            if outcomes := _with_runs(section.outcomes)[:MOST_GRAPHS]:
                draw = partial(plots.success_rates, outcomes, [o.graph.label for o in outcomes])
                caption = f"{section.title or section.id}: success rates with 95 % intervals"
                if len(_with_runs(section.outcomes)) > MOST_GRAPHS:
                    caption += f", on the first {MOST_GRAPHS} graphs"
                yield Plot(_slug("rates", k, section.id), caption, draw)

    maps, goal = list(sweep_maps(study)), plots.goal_name(study.outcomes)
    for k, sweep in enumerate(maps[:_MOST_MAPS], 1):
        runs = "all graphs" if study.is_complete else "the runs that have finished"
        count = f" (map {k} of {len(maps):,}, of which {_MOST_MAPS} are drawn)"
        ending = f"{count if len(maps) > _MOST_MAPS else ''}.{_best_settings_text(sweep)}"
        caption = f"Sweep of {sweep.title}: success rate over {runs}{ending}"
        yield Plot(_slug("sweep", k, sweep.title), caption, partial(plots.success_map, sweep, goal))
        if sweep.ranks:
            graphs = counted(sweep.graphs, "graph")
            rank = f"mean rank by mean {sweep.words.size}"
            caption = f"Sweep of {sweep.title}: {rank} over {graphs}{ending}"
            yield Plot(_slug("sweep-rank", k, sweep.title), caption, partial(plots.rank_map, sweep))


def _best_settings_text(sweep: SweepMap) -> str:
    if not sweep.best:
        return ""
    if len(sweep.best_places) == len(sweep.rates) == len(sweep.best):
        return " All settings have the same mean rank."
    framed = ", in a frame" if 0 < len(sweep.best_places) < len(sweep.rates) else ""
    return f" The best mean rank is that of {in_words(sweep.best, 3)}{framed}."


def graph_cards(study: Study) -> Iterator[GraphCard]:
    """Yield the page's section for each graph that has an answer. A group has its first's."""
    line_styles = choose_line_styles(study)
    firsts: dict[tuple[str, str], tuple[Outcome, ...]] = {}
    for graph in study.graphs:
        facts = graph[0].graph
        firsts.setdefault((facts.group, "" if facts.group else facts.label), graph)
    for k, graph in enumerate(firsts.values(), 1):
        runs = ((record, outcome) for outcome in graph for record in outcome.answers)
        if (top := max(runs, key=lambda run: run[0].score, default=None)) is None:
            continue
        best, holder = top
        if k > MOST_GRAPHS:
            yield GraphCard(holder, best, [], None)
            continue
        stem, drawing = _slug(k, holder.graph.label), None
        if holder.graph.drawing:
            draw = partial(plots.clique_drawing, holder.graph.drawing, best)
            drawing = Plot(f"clique-{stem}", "The best clique", draw)
        yield GraphCard(
            holder, best, list(_graph_plots(_with_runs(graph), stem, line_styles)), drawing
        )


def _graph_plots(
    outcomes: list[Outcome], stem: str, line_styles: plots.LineStyles
) -> Iterator[Plot]:
    """Yield one graph's plots: score, objective, and each algorithm's success rate."""
    featured = [o for o in outcomes if o.row.algorithm in line_styles and o.answers]
    by_unit, subject = _by_unit(featured), f"Clique {vocabulary_of(outcomes).size}"
    for unit, suffix in _unit_suffixes(list(by_unit)).items():
        name = stem if len(by_unit) == 1 else f"{stem}-{suffix}"
        draw = partial(plots.clique_scores, by_unit[unit], unit, line_styles)
        yield Plot(f"convergence-{name}", f"{subject} against {unit}", draw)
        # A folder of an earlier release, or a run reused from one, has no trace of the objective.
        traced = [o for o in by_unit[unit] if all(r.objective_trace for r in o.records)]
        if traced:
            caption = f"Objective against {unit}"
            if absent := [o.row.algorithm for o in by_unit[unit] if o not in traced]:
                caption += f" (not recorded for {in_words(absent)})"
            yield Plot(
                f"objective-{name}", caption, partial(plots.objectives, traced, unit, line_styles)
            )
    # Seconds are the only axis that all algorithms can share, unless they share a unit.
    if featured and featured not in by_unit.values():
        draw = partial(plots.clique_scores, featured, plots.SECONDS, line_styles)
        caption = f"{subject} against seconds"
        remarks = clock_notes(featured)
        if late := [o.row.algorithm for o in outcomes if o.sample.timeouts]:
            remarks.append(f"The timeouts of {in_words(late)} are not drawn.")
        if remarks:
            caption += f". {' '.join(remarks)}"
        yield Plot(f"seconds-{stem}", caption, draw)
    if len(outcomes) > 1:
        shown = outcomes[:_MOST_ROWS]
        cut = f", of the first {_MOST_ROWS} algorithms" if len(outcomes) > _MOST_ROWS else ""
        draw = partial(plots.success_rates, shown, [o.row.algorithm for o in shown])
        yield Plot(f"rates-{stem}", f"Success rates with 95 % intervals{cut}", draw)
