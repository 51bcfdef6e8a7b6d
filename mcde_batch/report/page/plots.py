"""Each kind of plot, as a Matplotlib figure."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from mcde_batch.graphs.omega import Omega
from mcde_batch.report.page import curves
from mcde_batch.report.page.style import (
    COLOURS,
    LineStyle,
    add_legend,
    log_x,
    new_figure,
    shorten_label,
    wrap_label,
)
from mcde_batch.report.page.sweeps import Place, SweepMap
from mcde_batch.report.statistics.across_graphs import Ranking
from mcde_batch.report.statistics.inference import wilson_interval
from mcde_batch.report.vocabulary import Vocabulary, vocabulary_of
from mcde_batch.results.manifest import Drawing
from mcde_batch.results.record import Record
from mcde_batch.results.study.outcome import Outcome

SECONDS = "seconds"  # as the unit of an axis; any other is a unit of work
LineStyles = Mapping[str, LineStyle]  # by the algorithm's label


def goal_name(outcomes: Sequence[Outcome]) -> str:
    """Return the words for what a successful run reaches: ω, or the best known score.

    A score that is not proved to be the best is not ω.
    """
    words = vocabulary_of(outcomes)
    proved = {outcome.omega.proved for outcome in outcomes if outcome.omega}
    if False not in proved:
        return words.omega
    return f"{words.omega} or the best known" if True in proved else f"the best known {words.size}"


def success_rates(outcomes: Sequence[Outcome], labels: Sequence[str]) -> Figure:
    """Plot each success rate with its interval, beside the published one where there is one."""
    figure, axes = new_figure(max(2.7, 1.1 + 0.24 * len(outcomes)))
    marks = {}
    for y, outcome in enumerate(outcomes):
        series = [("ours", outcome.successes, len(outcome.records), "o", COLOURS[0])]
        if theirs := outcome.graph.published:
            series.append(("published", theirs.ns, theirs.runs, "D", COLOURS[1]))
        for k, (name, successes, runs, marker, colour) in enumerate(series):
            level = y + 0.36 * (k - (len(series) - 1) / 2)
            axes.plot(wilson_interval(successes, runs), [level, level], color=colour, linewidth=1.2)
            (marks[name],) = axes.plot(successes / runs, level, marker, color=colour, markersize=4)
    axes.set_yticks(range(len(labels)), map(shorten_label, labels))
    axes.set(xlim=(-0.03, 1.03), ylim=(len(labels) - 0.4, -0.6))
    axes.set_xlabel(wrap_label(f"runs that reached {goal_name(outcomes)}"))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="x", color="0.9")
    if len(marks) > 1:
        add_legend(figure, marks)
    return figure


def clique_scores(outcomes: Sequence[Outcome], unit: str, line_styles: LineStyles) -> Figure:
    """Plot the convergence of the score on one graph."""
    words = vocabulary_of(outcomes)
    bands = {o.row.algorithm: curves.convergence(o, unit == SECONDS) for o in outcomes}
    figure, axes = _draw_bands(bands, unit, line_styles)
    if omega := outcomes[0].omega:
        low, high = axes.get_ylim()
        low = min(low, omega.value - 1.1)
        _draw_goal_line(axes, omega.value, _omega_label(omega, words))
        axes.set_ylim(low, max(high, omega.value + 0.1 * (omega.value - low)))
    # A curve that jumps at its end would mislead in a paper, which has the figure and no note.
    by_objective = any(outcome.row.unit == "evaluations" for outcome in outcomes)
    axes.set_ylabel(wrap_label(words.held if by_objective else f"clique {words.size}", 27))
    _score_ticks(axes, words)
    return figure


def objectives(outcomes: Sequence[Outcome], unit: str, line_styles: LineStyles) -> Figure:
    """Plot the convergence of the objective on one graph."""
    is_weighted, words = outcomes[0].graph.is_weighted, vocabulary_of(outcomes)
    bands = {outcome.row.algorithm: curves.objective_band(outcome) for outcome in outcomes}
    figure, axes = _draw_bands(bands, unit, line_styles)
    if omega := outcomes[0].omega:
        optimum = outcomes[0].objective_of(omega.value)
        # One algorithm's poor start must not squeeze the ends of all the curves together.
        lowest_end = min(band.low[-1] for band in bands.values())
        usual_start = np.median([band.low[0] for band in bands.values()])
        low = min(lowest_end, usual_start, optimum - (1.1 if is_weighted else 1e-3))
        _draw_goal_line(axes, optimum, f"{words.objective} at {_omega_label(omega, words)}")
        high = max(optimum, *(band.high[-1] for band in bands.values()))
        axes.set_ylim(low - 0.05 * (high - low), high + 0.1 * (high - low))
    axes.set_ylabel(f"best objective {words.objective}")
    if is_weighted:  # h is on the scale of the scores
        _score_ticks(axes, words)
    else:
        axes.yaxis.set_major_locator(MaxNLocator(6))
        axes.ticklabel_format(axis="y", useOffset=False)
    return figure


def _score_ticks(axes: Any, words: Vocabulary) -> None:
    """Mark the y axis with whole numbers. Weights have all their digits, and no offset."""
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    if words.has_weights:
        axes.yaxis.set_major_formatter(lambda score, _: words.number(round(score)))


def _omega_label(omega: Omega, words: Vocabulary) -> str:
    return f"{'ω' if omega.proved else 'best known'} = {words.number(omega.value)}"


def _draw_goal_line(axes: Any, level: float, name: str) -> None:
    axes.axhline(level, color="0.7", linewidth=0.6, zorder=0)
    place = {"xycoords": ("axes fraction", "data"), "textcoords": "offset points"}
    axes.annotate(name, (0, level), (3, 3), color="0.3", fontsize=8, **place)


def _draw_bands(
    bands: Mapping[str, curves.Band], unit: str, line_styles: LineStyles
) -> tuple[Figure, Any]:
    """Draw each median as a line in the band of its quartiles, or as a point with whiskers."""
    figure, axes = new_figure(2.5, legend=list(line_styles))
    marks = {}
    for label, band in bands.items():
        colour, dashes = line_styles[label].colour, line_styles[label].dashes
        if band.x[0] == band.x[-1]:
            axes.vlines(band.x[-1], band.low[-1], band.high[-1], color=colour, linewidth=1.2)
            (marks[label],) = axes.plot(band.x[-1], band.median[-1], "D", color=colour, ms=4)
            continue
        axes.fill_between(band.x, band.low, band.high, step="post", color=colour, alpha=0.14, lw=0)
        (marks[label],) = axes.step(band.x, band.median, where="post", color=colour, ls=dashes)
        axes.plot(band.x[-1], band.median[-1], "o", color=colour, markersize=3)
    log_x(axes, unit)
    if len(line_styles) > 1:
        add_legend(figure, marks)
    return figure, axes


def shares_holding_omega(
    by_algorithm: Mapping[str, Sequence[Outcome]], unit: str, line_styles: LineStyles
) -> Figure:
    """Plot, for each algorithm, the share of its runs on all graphs that hold ω by then."""
    labels = {
        label: label
        if any(curves.has_curve(o, unit == SECONDS) for o in outcomes)
        else f"{label} (no trace)"
        for label, outcomes in by_algorithm.items()
    }
    figure, axes = new_figure(2.7, legend=list(labels.values()))
    shares = {
        label: curves.share_holding_omega(outcomes, unit == SECONDS)
        for label, outcomes in by_algorithm.items()
    }
    start, lines = min(x[0] for x, _ in shares.values()), {}
    for label, (x, share) in shares.items():
        x, share = np.append(start, x), np.append(0, share)
        style = line_styles[label]
        (lines[labels[label]],) = axes.step(
            x, share, where="post", color=style.colour, ls=style.dashes
        )
        axes.plot(x[-1], share[-1], "o", color=style.colour, markersize=3)
    log_x(axes, unit)
    goal = goal_name([outcome for outcomes in by_algorithm.values() for outcome in outcomes])
    axes.set(ylim=(-0.02, 1.02), ylabel=wrap_label(f"runs that hold {goal}"))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y", color="0.9")
    add_legend(figure, lines)
    return figure


def graphs_solved(by_algorithm: Mapping[str, Sequence[Outcome]], line_styles: LineStyles) -> Figure:
    """Plot, for each algorithm, how many graphs it has solved by then."""
    figure, axes = new_figure(2.7, legend=list(by_algorithm))
    times = {label: curves.solving_times(outcomes) for label, outcomes in by_algorithm.items()}
    every_time = [time for own in times.values() for time in own]
    outcomes = [outcome for own in by_algorithm.values() for outcome in own]
    end = max(1e-4, *every_time, *(max(outcome.sample.seconds) for outcome in outcomes))
    start, lines = min([end / 10, *every_time]) / 1.5, {}
    for label, own in times.items():
        style, counts = line_styles[label], [*range(len(own) + 1), len(own)]
        (lines[label],) = axes.step(
            [start, *own, end], counts, where="post", color=style.colour, ls=style.dashes
        )
    log_x(axes, SECONDS)
    graphs = max(map(len, by_algorithm.values()))
    axes.set(ylim=(-0.02 * graphs, 1.02 * graphs), ylabel=f"graphs solved, of {graphs:,}")
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.grid(axis="y", color="0.9")
    add_legend(figure, lines)
    return figure


def critical_difference(labels: Sequence[str], ranking: Ranking) -> Figure:
    """Plot the mean ranks on one axis, with bars joining those that do not differ significantly.

    Under the axis come the bars and then the names, one to a line, with the best first.
    """
    count, spans = len(labels), ranking.indistinguishable_spans()
    bars_end = 0.5 + 0.4 * len(spans)
    figure, axes = new_figure(0.4 + 0.2 * (bars_end + count + 3))
    order = sorted(range(count), key=lambda k: ranking.ranks[k])
    levels = bars_end + 0.3 + np.arange(count)
    for k, level in zip(order, levels, strict=True):
        rank = ranking.ranks[k]
        axes.plot([rank, rank, 1], [0, level, level], color="0.45", linewidth=0.7, clip_on=False)
        axes.plot(rank, 0, "o", color=COLOURS[0], markersize=4, clip_on=False, zorder=3)
    for k, (low, high) in enumerate(spans):
        bar = {"color": "black", "linewidth": 2.8, "solid_capstyle": "round", "clip_on": False}
        axes.plot([low, high], [0.55 + 0.4 * k] * 2, **bar)

    # With few graphs the critical difference is longer than the range of the ranks.
    width = ranking.critical_difference
    axes.plot([1, 1 + width], [-1.9, -1.9], "|-", color="black", linewidth=1, clip_on=False)
    axes.text(1 + width / 2, -2.2, f"CD = {width:.2f}", ha="center")
    axes.set(xlim=(1, max(count, 1 + width)), ylim=(levels[-1] + 0.5, -3))
    axes.set_xticks(range(1, count + 1, 1 + count // 13))
    axes.set_yticks(
        levels, [f"{shorten_label(labels[k], 34)}  {ranking.ranks[k]:.2f}" for k in order]
    )
    axes.tick_params(top=True, labeltop=True, bottom=False, labelbottom=False, left=False)
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set(visible=True, bounds=(1, count), position=("data", 0))
    axes.set_xlabel("mean rank (1 is best)")
    return figure


def success_map(sweep: SweepMap, goal: str) -> Figure:
    """Plot the success rate at each point of a sweep."""
    scale = {"cmap": "viridis", "vmin": 0, "vmax": 1}
    return _heat_map(sweep, sweep.rates, scale, "{x:.0%}", f"runs that reached {goal}")


def rank_map(sweep: SweepMap) -> Figure:
    """Plot the mean rank at each point of a sweep. As with the successes, bright is good."""
    scale = {"cmap": "viridis_r", "vmin": 1, "vmax": max(2, sweep.worst_rank)}
    return _heat_map(sweep, sweep.ranks, scale, "{x:.1f}", "mean rank (1 is best)")


def _heat_map(
    sweep: SweepMap, values: Mapping[Place, float], scale: dict[str, Any], style: str, name: str
) -> Figure:
    """Colour each point of a sweep by its value, print that in this style, and frame the best."""
    rows, columns = (list(dict.fromkeys(place[axis] for place in values)) for axis in (0, 1))
    grid = np.array([[values.get((row, column), np.nan) for column in columns] for row in rows])
    is_turned = sum(map(len, columns)) > 40
    below = 0.07 * min(38, max(map(len, columns))) if is_turned else 0
    figure, axes = new_figure(min(7, max(1.8, 1.0 + 0.45 * len(rows))) + below)
    mesh = axes.pcolormesh(grid, edgecolors="white", linewidth=1, **scale)
    for (r, c), value in np.ndenumerate(grid):
        if len(columns) <= 10 and len(rows) <= 30 and not np.isnan(value):
            is_bright = mesh.cmap(mesh.norm(value))[1] > 0.65  # its green
            text = {"ha": "center", "va": "center", "color": "black" if is_bright else "white"}
            axes.text(c + 0.5, r + 0.5, style.format(x=value), **text)
    for row, column in sweep.best_places if len(sweep.best_places) < len(values) else ():
        corner = columns.index(column), rows.index(row)
        axes.add_patch(Rectangle(corner, 1, 1, fill=False, color=COLOURS[1], lw=2, clip_on=False))
    ticks = np.arange(len(columns)) + 0.5
    axes.set_xticks(ticks, map(shorten_label, columns), rotation=90 if is_turned else 0)
    if sweep.keys[0]:
        axes.set_yticks(np.arange(len(rows)) + 0.5, map(shorten_label, rows))
    else:
        axes.set_yticks([])
    axes.set(ylabel=shorten_label(sweep.keys[0], 20), xlabel=sweep.keys[1], ylim=(len(rows), 0))
    bar = figure.colorbar(mesh, label=wrap_label(name, 22), format=StrMethodFormatter(style))
    assert bar.solids is not None
    bar.solids.set_rasterized(False)  # an SVG shown as an image holds no bitmap of its own
    return figure


def clique_drawing(drawing: Drawing, best: Record) -> Figure:
    """Draw the graph on a circle, with the clique picked out."""
    figure, axes = new_figure(3.4)
    count = len(drawing.labels)
    angles = 2 * np.pi * np.arange(count) / count
    places = np.column_stack([np.sin(angles), np.cos(angles)])
    inside = np.array([label in best.clique for label in drawing.labels])
    edges = np.array(drawing.edges.replace("-", " ").split(), int).reshape(-1, 2)
    chosen = inside[edges].all(axis=1)
    for subset, colour, width in ((edges[~chosen], "0.8", 0.4), (edges[chosen], COLOURS[1], 0.9)):
        # One line with gaps is a tenth the size of a line for each edge.
        gaps = np.full((len(subset), 1, 2), np.nan)
        axes.plot(*np.hstack([places[subset], gaps]).reshape(-1, 2).T, color=colour, lw=width)
    axes.plot(*places[~inside].T, "o", color="0.55", markersize=3)
    axes.plot(*places[inside].T, "o", color=COLOURS[1], markersize=5)
    for vertex in np.flatnonzero(inside):
        text = shorten_label(drawing.labels[vertex], 12)
        axes.text(*places[vertex] * 1.12, text, ha="center", va="center", fontsize=7)
    axes.set(aspect="equal", xlim=(-1.2, 1.2), ylim=(-1.2, 1.2))
    axes.axis("off")
    return figure
