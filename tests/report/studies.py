"""Studies with chosen clique sizes, for tests of what a report makes of them."""

from dataclasses import replace

from mcde_batch.graphs.omega import Omega
from mcde_batch.job.spec import Presentation
from mcde_batch.report.formats import markdown
from mcde_batch.results.manifest import GraphFacts, Manifest, RowFacts
from mcde_batch.results.record import Record
from mcde_batch.results.study import Outcome, Section, Study

SEVEN = Omega(7, True, "job")


def outcome(graph, algorithm, sizes, *, omega=SEVEN, runs=None, first_seed=0, **row):
    """Each run spends 1,000 units, and finds its clique after 100."""
    facts = GraphFacts(1, graph, "test", 50, 400, graph, (), 0, omega, None, None, None, ())
    settings = {"unit": "evaluations", "budget": 1000, "time_limit": None} | row
    listed = RowFacts(
        algorithm=algorithm,
        name="de",
        revision=1,
        parameters={},
        stop_at_omega=False,
        group=algorithm,
        point=(),
        runs=runs or len(sizes),
        key=f"{graph} {algorithm}",
        **settings,
    )
    records = tuple(
        Record(
            graph=graph,
            algorithm=algorithm,
            run=run,
            seed=first_seed + run,
            size=size,
            clique=tuple(range(size)),
            objective=(1 - 1 / size) / 2,
            evaluations=1000,
            seconds=1.0,
            optimal=False,
            trace=((10, 0.01, 1), (100, 0.1, size)),
            key=listed.key,
            host="",
            objective_trace=((10, 0.1), (100, (1 - 1 / size) / 2)),
        )
        for run, size in enumerate(sizes)
    )
    return Outcome(facts, listed, records, omega, None)


def weighted(graph, algorithm, weights, *, omega=None, proved=True, **row):
    """As `outcome`, with cliques of two vertices. ω is by default the highest of the weights."""
    best = Omega(omega or max(weights), proved, "job")
    one = outcome(graph, algorithm, [2] * len(weights), omega=best, **row)
    records = (
        replace(
            run,
            weight=weight,
            objective=float(weight),
            trace=((10, 0.01, weight // 2), (100, 0.1, weight)),
            objective_trace=((10, weight / 2), (100, float(weight))),
        )
        for run, weight in zip(one.records, weights, strict=True)
    )
    return replace(one, graph=replace(one.graph, is_weighted=True), records=tuple(records))


def timed(one, seconds, **fields):
    """Give each run its time to its clique. None makes it a timeout."""
    nothing = {"size": 0, "clique": (), "trace": (), "evaluations": None, "status": "timeout"}
    nothing["weight"] = 0 if one.graph.is_weighted else None
    records = (
        replace(run, **nothing)
        if at is None
        else replace(run, trace=((9, at, run.size),), **fields)
        for run, at in zip(one.records, seconds, strict=True)
    )
    return replace(one, records=tuple(records))


def grouped(one, group, **facts):
    return replace(one, graph=replace(one.graph, group=group, **facts))


def printed(table):
    """The cells of the Markdown file, with the headings and the footer."""
    lines = [line for line in markdown.render(table).splitlines() if line.startswith("|")]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[:1] + lines[2:]]


def section(*outcomes, id="table", title=None, quoted=(), **presentation):
    graphs = {}
    for one in outcomes:
        graphs.setdefault(one.graph.label, []).append(one)
    rules = Presentation(**{"layout": "wide"} | presentation)
    return Section(id, title, tuple(map(tuple, graphs.values())), rules, quoted)


def study(*sections):
    return Study(Manifest(1, "test", 0, (), {}, {}, ()), sections)
