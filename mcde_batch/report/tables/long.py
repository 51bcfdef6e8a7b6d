"""The paper's layout: a row for each graph and algorithm."""

from collections.abc import Callable
from functools import partial

from mcde_batch.job.columns import ALWAYS_SHOWN, COLUMNS
from mcde_batch.report.tables.figures import format_column_value
from mcde_batch.report.tables.notes import column_notes, run_notes
from mcde_batch.report.tables.table import INCOMPLETE, NO_VALUE, Column, Sizes, Table
from mcde_batch.results.study import Outcome, Section


def long_table(section: Section, columns: tuple[str, ...]) -> Table:
    """Build the long table: the graph's facts, then Min, Max and NS, then the further columns."""
    outcomes, shown = section.outcomes, (*ALWAYS_SHOWN, *columns)
    layout: dict[Column, Callable[[Outcome], str | Sizes]] = {
        Column("No."): lambda o: str(o.graph.number)
    }
    if all(outcome.graph.parts for outcome in outcomes):
        layout[Column(_parts_heading(outcomes), False)] = lambda o: o.graph.label
        layout[Column("Cliques", False)] = _chain_clique_sizes
    else:
        layout[Column("Benchmark", False)] = lambda o: o.graph.label
    layout[Column("V")] = lambda o: str(o.graph.vertices)
    layout[Column("E")] = lambda o: str(o.graph.edges)
    layout[Column("ω")] = lambda o: str(o.omega or NO_VALUE)
    if len(section.algorithms) > 1:
        layout[Column("Algorithm", False)] = lambda o: o.row.algorithm
    if len({outcome.row.runs for outcome in outcomes}) > 1:
        layout[Column("Runs")] = lambda o: str(o.row.runs)
    layout |= {Column(name): partial(format_column_value, name) for name in shown}
    layout[Column("NS")] = _successes_cell
    shows_work = any(COLUMNS[name].is_work for name in columns)
    if shows_work and any(outcome.row.unit != "evaluations" for outcome in outcomes):
        layout[Column("Unit", False)] = lambda o: o.unit or NO_VALUE
    return Table(
        section.id,
        section.title,
        tuple(layout),
        rows=tuple(tuple(cell(outcome) for cell in layout.values()) for outcome in outcomes),
        notes=(*run_notes(section, shown), *column_notes(section, columns)),
        row_notes=tuple(map(_row_note, outcomes)),
        may_be_wide=not all(COLUMNS[name].is_narrow for name in shown),
    )


def _successes_cell(outcome: Outcome) -> str:
    """Print NS, with a remark if the row is incomplete."""
    if outcome.omega is None:
        return f"{NO_VALUE} ({INCOMPLETE}: ω not found yet)"
    done, wanted = len(outcome.records), outcome.row.runs
    if done < wanted:
        return f"{outcome.successes} ({INCOMPLETE}: {done} of {wanted} runs)"
    return str(outcome.successes)


def _chain_clique_sizes(outcome: Outcome) -> Sizes:
    """The sizes of a chain's parts, with that of each two joined parts between them."""
    first, *rest = outcome.graph.parts
    sizes = [first]
    for part in rest:
        sizes += [sizes[-1] + part, part]
    return Sizes(tuple(sizes))


def _parts_heading(outcomes: list[Outcome]) -> str:
    """Return the heading over the chains' part sizes, such as the paper's "n1, m, n2"."""
    counts = {len(outcome.graph.parts) for outcome in outcomes}
    if counts == {3}:
        return "n1, m, n2"
    if len(counts) > 1 or max(counts) > 9:
        return "Parts"
    return ", ".join(f"{'nm'[k % 2]}{k // 2 + 1}" for k in range(max(counts)))


def _row_note(outcome: Outcome) -> str:
    limit = outcome.row.time_limit
    return "" if limit is None else f"not repeatable: wall-clock limit of {limit:g} s"
