from dataclasses import replace

import matplotlib.style
import pytest
from report.studies import grouped, outcome, section, study, timed

from mcde_batch.graphs.omega import Omega
from mcde_batch.report.page import curves, gallery
from mcde_batch.report.page.result import comparison_views
from mcde_batch.report.page.style import STYLE
from mcde_batch.report.page.sweeps import sweep_maps

GOOD, FAIR = [7] * 4, [7, 6, 6, 6]
OWN = {"unit": "own units", "budget": None}


def with_records(one, **fields):
    return replace(one, records=tuple(replace(record, **fields) for record in one.records))


def untraced(graph, algorithm):
    one = outcome(graph, algorithm, GOOD, **OWN)
    return with_records(one, trace=((1000, 1.0, 7),), objective_trace=())


def axes_and_legends(plots):
    """For each plot with a legend: the label of its x axis, and who is drawn."""
    figures = {plot.name: plot.draw() for plot in plots}
    return {
        name: (figure.axes[0].get_xlabel(), [t.get_text().strip() for t in legend.get_texts()])
        for name, figure in figures.items()
        for legend in figure.legends
    }


def test_no_axis_mixes_units_and_seconds_have_plots_of_their_own():
    outcomes = [outcome("g", "a", GOOD), outcome("g", "b", FAIR), untraced("g", "mine")]
    outcomes += [outcome("g", "m", GOOD, unit="steps")]
    outcomes += [with_records(outcome("g", x, GOOD, **OWN), objective_trace=()) for x in "xy"]
    mixed = study(section(*outcomes))
    (card,) = gallery.graph_cards(mixed)
    found = axes_and_legends([*gallery.time_to_target_plots(mixed), *card.plots])
    assert found["evaluations-to-target"] == ("evaluations", ["a", "b"])
    assert found["convergence-1-g-evaluations"] == found["objective-1-g-evaluations"]
    assert {(unit, *labels) for unit, labels in found.values()} == {
        ("evaluations", "a", "b"),
        ("steps", "m"),
        ("units of x", "x"),
        ("units of y", "y"),
        ("seconds", "a", "b", "mine", "m", "x", "y"),
        ("seconds", "a", "b", "mine (no trace)", "m", "x", "y"),
    }


def test_a_solver_without_a_trace_is_one_point_and_no_curve():
    runs = untraced("g", "mine")
    ends = zip(runs.records, [1.0, 2.0, 4.0, 9.0], strict=True)
    records = tuple(replace(r, seconds=end, trace=((1000, end, 7),)) for r, end in ends)
    band = curves.convergence(replace(runs, records=records), in_seconds=True)
    assert (band.x.tolist(), band.median.tolist()) == ([3.0], [7])


def test_curves_rise_when_the_runs_did_and_end_with_their_work():
    runs = outcome("g", "a", [7, 7, 7, 6, 5])
    sizes, values = curves.convergence(runs, in_seconds=False), curves.objective_band(runs)
    assert set(sizes.median[sizes.x < 100]) == {1}
    assert set(values.median[values.x < 100]) == {0.1}
    assert set(values.median[values.x > 101]) == {(1 - 1 / 7) / 2}
    assert (sizes.x[-1], sizes.low[-1], sizes.high[-1]) == (1000, 6, 7)


def test_each_graph_weighs_the_same_in_the_share_of_runs_that_hold_omega():
    outcomes = [outcome("g", "a", [7] * 40), outcome("h", "a", FAIR)]
    x, share = curves.share_holding_omega(outcomes, in_seconds=False)
    assert (set(share[x < 100]), set(share[x >= 100])) == ({0}, {(1 + 1 / 4) / 2})


def test_that_share_is_over_the_graphs_that_every_algorithm_ran_on():
    outcomes = [outcome("g", "a", GOOD), outcome("g", "b", GOOD), outcome("h", "a", [5] * 4)]
    plot, *_ = gallery.time_to_target_plots(study(section(*outcomes)))
    assert "over 1 graph," in plot.caption
    assert {line.get_ydata()[-1] for line in plot.draw().axes[0].lines} == {1}


@pytest.mark.parametrize("proved", [True, False])
def test_only_a_proved_size_is_labelled_omega(proved):
    omega = Omega(7, proved, "search")
    both = study(section(*(outcome("g", a, FAIR, omega=omega) for a in "ab")))
    (card,) = gallery.graph_cards(both)
    for plot in [*gallery.time_to_target_plots(both), *card.plots]:
        if plot.name == "graphs-solved":
            assert ("ω" in plot.caption, "best known" in plot.caption) == (proved, not proved)
            continue
        (axes,) = plot.draw().axes
        text = " ".join([axes.get_xlabel(), axes.get_ylabel(), *(t.get_text() for t in axes.texts)])
        text = text.replace("\n", " ")
        assert ("ω" in text, "best known" in text) == (proved, not proved)


def test_the_result_names_the_leader_and_draws_the_ranks():
    sizes = {"a": [6] * 12, "b": [7] * 12, "c": [5] * 12}
    outcomes = [outcome(f"g{g}", a, sizes[a]) for g in range(8) for a in sizes]
    (finding,) = comparison_views(study(section(*outcomes, layout="long")))
    assert finding.headline == (
        "b has the best mean rank over 8 graphs, 1.00. "
        "It is significantly better than a on 8 graphs, and worse on none."
    )
    assert [row[0] for row in finding.ranking.rows] == ["b", "a", "c"]
    (axes,) = finding.wide[0].diagram.draw().axes
    assert [t.get_text() for t in axes.get_yticklabels()] == ["b  1.00", "a  2.00", "c  3.00"]
    bars = [list(line.get_xdata()) for line in axes.lines if line.get_linewidth() > 2]
    assert bars == [[1, 2], [2, 3]]


def test_each_table_has_a_diagram_of_its_own_ranks():
    def table(id, order):
        sizes = dict(zip(order, ([7] * 4, [6] * 4, [5] * 4), strict=True))
        return section(*(outcome(f"{id}{g}", a, sizes[a]) for g in "12" for a in "abc"), id=id)

    (view,) = comparison_views(study(table("x", "abc"), table("y", "cba")))
    drawn = {one.diagram.name: one.diagram.draw().axes[0].get_yticklabels() for one in view.wide}
    assert {name: labels[0].get_text() for name, labels in drawn.items()} == {
        "critical-difference-x": "a  1.00",
        "critical-difference-y": "c  1.00",
    }


def test_a_graph_is_solved_once_half_of_the_runs_hold_omega():
    outcomes = [
        timed(outcome("half", "a", [7, 7, 6, 7]), [0.3, 0.1, 0.01, None]),
        timed(outcome("few", "a", FAIR), [0.1] * 4),
        timed(outcome("own", "a", [7]), [0.9], own_seconds=0.2),
    ]
    assert curves.solving_times(outcomes) == [0.2, 0.3]


def hard_sweep():
    """One lucky success points to the setting whose cliques are otherwise the smallest."""
    sizes = {("0.1", "1"): [7, 2, 2, 2], ("0.1", "2"): [5] * 4, ("0.9", "1"): [6] * 4}
    omegas = {"g": Omega(7, True, "job"), "h": Omega(7, False, "search")}
    outcomes = []
    for graph, omega in omegas.items():
        for (cr, f), found in sizes.items():
            one = outcome(graph, f"de cr={cr} f={f}", found, omega=omega)
            point = ("cr", cr), ("f", f)
            outcomes.append(replace(one, row=replace(one.row, group="de", point=point)))
    return study(section(*outcomes))


def test_a_sweep_is_mapped_by_rank_too_and_its_best_setting_is_named():
    (sweep,) = sweep_maps(hard_sweep())
    assert max(sweep.rates, key=sweep.rates.get) == ("0.1", "1")
    assert sweep.ranks == {("0.1", "1"): 3, ("0.1", "2"): 2, ("0.9", "1"): 1}
    plots = list(gallery.rate_plots(hard_sweep()))
    assert [plot.name for plot in plots] == ["sweep-1-de", "sweep-rank-1-de"]
    assert all("that of de cr=0.9 f=1, in a frame" in plot.caption for plot in plots)
    assert plots[1].draw().axes[0].patches[0].get_xy() == (0, 1)


def test_no_axis_label_is_cut_off():
    results = hard_sweep()
    card = next(gallery.graph_cards(results))
    plots = [*gallery.time_to_target_plots(results), *gallery.rate_plots(results), *card.plots]
    with matplotlib.style.context(["default", STYLE]):
        for plot in plots:
            (figure := plot.draw()).draw_without_rendering()
            for label in (axis.label for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
                corners = label.get_window_extent().corners() if label.get_text() else []
                assert all(figure.bbox.padded(1).contains(*one) for one in corners), plot.name


def test_timeouts_are_in_no_curve_and_a_group_shows_one_graph():
    outcomes = [
        grouped(one, "G")
        for graph in "gh"
        for one in (outcome(graph, "a", GOOD), timed(outcome(graph, "b", GOOD), [None] * 4))
    ]
    (card,) = gallery.graph_cards(study(section(*outcomes, rows="groups")))
    assert {tuple(labels) for _, labels in axes_and_legends(card.plots).values()} == {("a",)}
