"""The paper's layout: a row for each graph and algorithm."""

from collections.abc import Callable, Sequence
from functools import partial

from mcde_batch.job.columns import ALWAYS_SHOWN, COLUMNS, GRAPH_COLUMNS
from mcde_batch.job.quoted.figures import Quoted
from mcde_batch.report.rows import Row, RowRuns, graph_rows, rows_of
from mcde_batch.report.tables import figures, notes
from mcde_batch.report.tables.table import INCOMPLETE, NO_VALUE, Column, Sizes, Table
from mcde_batch.report.vocabulary import WEIGHTED, vocabulary_of, weighted_cell
from mcde_batch.results.study import Section

_OfRow = dict[Column, Callable[[Row], str | Sizes]]
_OfRuns = dict[Column, Callable[[RowRuns], str]]


def long_table(section: Section, columns: Sequence[str], for_csv: bool = False) -> Table:
    """Build the long table: the graph's facts, then Min, Max and NS, then the further columns.

    The table `for_csv` is for programs: it has a row for each graph, plain digits, and nothing
    that is quoted.
    """
    rows = graph_rows(section) if for_csv else rows_of(section)
    papers = [] if for_csv else [paper for paper in section.quoted if paper.figures]
    shown = [*ALWAYS_SHOWN, *(name for name in columns if name in COLUMNS)]
    if any(outcome.row.on_limit == "count" for outcome in section.outcomes):
        shown.append("Timeouts")
    if any(outcome.gives_bound for outcome in section.outcomes):
        shown.append("Bound")
    shown = list(dict.fromkeys(shown))
    words = vocabulary_of(section.outcomes)
    thousands = "" if for_csv else words.thousands
    of_row = _row_columns(section, rows, columns, for_csv)
    of_row[Column("ω")] = partial(figures.format_omega, thousands=thousands)
    of_runs = _run_columns(section, rows, shown, bool(papers), thousands)

    lines, row_notes = [], []
    for row in rows:
        facts = [cell(row) for cell in of_row.values()]
        for runs in row.by_algorithm.values():
            lines.append((*facts, *(cell(runs) for cell in of_runs.values())))
            row_notes.append(_row_note(runs))
        for paper in (paper for paper in papers if row.label in paper.figures):
            lines.append((*facts, *_quoted_cells(paper, row, list(of_runs), shown, thousands)))
            row_notes.append("")
    remarks = [
        *words.notes,
        *notes.group_note(section),
        *notes.run_notes(section, shown),
        *notes.column_notes(section, shown),
        *notes.own_clock_note(section.outcomes, shown),
        *notes.quoted_note(section, shown),
    ]
    return Table(
        section.id,
        section.title,
        (*of_row, *of_runs),
        rows=tuple(lines),
        notes=tuple(remarks),
        row_notes=tuple(row_notes),
        may_be_wide=not all(COLUMNS[name].is_narrow for name in shown),
        words=words,
    )


def _row_columns(section: Section, rows: list[Row], asked: Sequence[str], for_csv: bool) -> _OfRow:
    """Return the columns that tell of a graph or a group, each with what fills its cells."""
    layout: _OfRow = {}
    words = vocabulary_of(section.outcomes)
    if section.is_grouped and not for_csv:
        numbers = {row.label: str(number) for number, row in enumerate(rows, 1)}
        layout[Column("No.")] = lambda row: numbers[row.label]
        layout[Column("Group", False)] = lambda row: row.label
        layout[Column("Graphs")] = lambda row: str(len(row.graphs))
    else:
        layout[Column("No.")] = lambda row: str(row.firsts[0].graph.number)
        # Under weights, a chain's largest clique need not be its best.
        if all(row.firsts[0].graph.parts for row in rows) and not words.has_weights:
            layout[Column(_parts_heading(rows), False)] = lambda row: row.label
            layout[Column("Cliques", False)] = _chain_clique_sizes
        else:
            layout[Column("Benchmark", False)] = lambda row: row.label
        if section.is_grouped:
            layout[Column("Group", False)] = lambda row: row.firsts[0].graph.group_label
    if words.is_mixed or (for_csv and words.has_weights):  # a CSV file has no note to say it
        layout[Column(WEIGHTED, False)] = lambda row: weighted_cell(row.firsts)
    for name, measure in GRAPH_COLUMNS.items():
        if measure.is_always_shown or name in asked:
            layout[Column(name)] = partial(figures.format_graph_value, name)
    return layout


def _run_columns(
    section: Section, rows: list[Row], shown: list[str], has_quotes: bool, thousands: str
) -> _OfRuns:
    """Return the columns that tell of one algorithm's runs, each with what fills its cells."""
    layout: _OfRuns = {}
    if len(section.algorithms) > 1 or has_quotes:
        layout[Column("Algorithm", False)] = lambda runs: runs.algorithm
    if has_quotes or len({runs.wanted for row in rows for runs in row.by_algorithm.values()}) > 1:
        layout[Column("Runs")] = lambda runs: str(runs.wanted)
    for name in shown:
        layout[Column(name)] = partial(figures.format_column_value, name, thousands=thousands)
    layout[Column("NS")] = _successes_cell
    shows_work = any(COLUMNS[name].is_work for name in shown)
    if shows_work and any(outcome.row.unit != "evaluations" for outcome in section.outcomes):
        layout[Column("Unit", False)] = lambda runs: runs.unit or NO_VALUE
    return layout


def _quoted_cells(
    paper: Quoted, row: Row, columns: list[Column], shown: list[str], thousands: str
) -> list[str]:
    quote = paper.figures[row.label]
    cells = {"Algorithm": figures.quoted_heading(paper), "Runs": str(quote.runs or NO_VALUE)}
    for name in figures.quoted_columns(Quoted(paper.label, {row.label: quote}), shown):
        cells[name] = figures.format_quoted_value(name, quote, thousands)
    return [cells.get(column.heading, NO_VALUE) for column in columns]


def _successes_cell(runs: RowRuns) -> str:
    """Print NS, with a remark if the row is incomplete."""
    successes, done = runs.sample.successes, runs.sample.runs
    if successes is None:
        return f"{NO_VALUE} ({INCOMPLETE}: ω not found yet)"
    if done < runs.wanted:
        return f"{successes} ({INCOMPLETE}: {done} of {runs.wanted} runs)"
    if len(runs.outcomes) < runs.graphs:
        return f"{successes} ({INCOMPLETE}: {len(runs.outcomes)} of {runs.graphs} graphs)"
    return str(successes)


def _chain_clique_sizes(row: Row) -> Sizes:
    """The sizes of a chain's parts, with that of each two joined parts between them."""
    first, *rest = row.firsts[0].graph.parts
    sizes = [first]
    for part in rest:
        sizes += [sizes[-1] + part, part]
    return Sizes(tuple(sizes))


def _parts_heading(rows: list[Row]) -> str:
    """Return the heading over the chains' part sizes, such as the paper's "n1, m, n2"."""
    counts = {len(row.firsts[0].graph.parts) for row in rows}
    if counts == {3}:
        return "n1, m, n2"
    if len(counts) > 1 or max(counts) > 9:
        return "Parts"
    return ", ".join(f"{'nm'[k % 2]}{k // 2 + 1}" for k in range(max(counts)))


def _row_note(runs: RowRuns) -> str:
    """Return what a CSV file, which has no notes under it, must say beside this row."""
    limit, sample, remarks = runs.outcomes[0].row.time_limit, runs.sample, []
    if limit is not None:
        remarks.append(f"not repeatable: wall-clock limit of {limit:g} s")
    if sample.timeouts and sample.scores:
        answered = f"{len(sample.scores)} of {sample.runs} runs that answered"
        remarks.append(f"{vocabulary_of(runs.outcomes).sizes} are of the {answered}")
    if sample.false_proofs:
        remarks.append(f"false claim of a proof in {sample.false_proofs} of {sample.runs} runs")
    return "; ".join(remarks)
