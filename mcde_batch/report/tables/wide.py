"""The table that papers print: a row for each graph or group, and the algorithms side by side."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from mcde_batch.errors import counted
from mcde_batch.job.columns import COLUMNS, GRAPH_COLUMNS
from mcde_batch.report.rows import Row, RowRuns
from mcde_batch.report.statistics.inference import format_p
from mcde_batch.report.statistics.verdicts import Comparison, GraphTest, tally
from mcde_batch.report.tables import figures
from mcde_batch.report.tables.bold import best_in_row
from mcde_batch.report.tables.captions import wide_caption, wide_details, wide_notes
from mcde_batch.report.tables.table import NO_VALUE, Column, FooterRow, Score, Table
from mcde_batch.report.vocabulary import WEIGHTED, Vocabulary, vocabulary_of, weighted_cell
from mcde_batch.report.wording import range_text

DEFAULT_COLUMNS = ("Mean", "SD")
_MARKS = {"win": "+", "loss": "−"}
_NO_DIFFERENCE = "≈"


def wide_table(comparison: Comparison, columns: Sequence[str]) -> Table:
    """Build the wide table: these columns for each algorithm, with the comparison's verdicts."""
    section, layout = comparison.section, _Layout(comparison, columns)
    rows: list[tuple[str | Score, ...]] = []
    withheld: set[str] = set()  # the columns in which some best value is not bold
    for position, row in enumerate(comparison.rows):
        best = layout.best_of(row)
        withheld |= {name for name, labels in best.items() if labels is None}
        rows.append((*layout.leading_cells(row), *layout.scores(position, row, best)))
    names, spreads = layout.names, layout.spreads
    notes, details = wide_notes(comparison, names), wide_details(comparison, names, withheld)
    if len(section.algorithms) == 1:  # then there may be no comparison.md to hold the details
        notes, details = tuple(dict.fromkeys([*notes, *details])), ()
    return Table(
        section.id,
        section.title,
        layout.headings(),
        tuple(rows),
        notes=notes,
        details=details,
        caption=wide_caption(comparison, names, spreads, bool(withheld), layout.timed),
        footer=layout.footer(),
        may_be_wide=True,
        words=layout.words,
    )


@dataclass(frozen=True)
class _Layout:
    """Which column stands where, and what its cells hold."""

    comparison: Comparison
    columns: Sequence[str]  # as the job lists them

    @cached_property
    def words(self) -> Vocabulary:
        return vocabulary_of(self.comparison.section.outcomes)

    @cached_property
    def of_runs(self) -> Sequence[str]:
        return [name for name in self.columns if name in COLUMNS] or DEFAULT_COLUMNS

    @cached_property
    def of_graph(self) -> list[str]:
        return [name for name in self.columns if name in GRAPH_COLUMNS]

    @cached_property
    def spreads(self) -> dict[str, str]:
        """The column that follows a ± in the cells of another, by that other's name."""
        declared = ((name, COLUMNS[name].plus_minus) for name in self.of_runs)
        return {one.after: name for name, one in declared if one and one.after in self.of_runs}

    @cached_property
    def names(self) -> list[str]:
        """The columns that each of our algorithms has."""
        return [name for name in self.of_runs if name not in self.spreads.values()]

    @cached_property
    def marked(self) -> str:
        """The column that carries the marks of the test on scores."""
        untimed = [name for name in self.names if not COLUMNS[name].is_time_to_max] or self.names
        return next((name for name in untimed if COLUMNS[name].takes_marks), untimed[0])

    @cached_property
    def timed(self) -> str | None:
        """The column that carries the marks of the test on times, if there are any."""
        times = (n for n in self.names if COLUMNS[n].is_time_to_max and n != self.marked)
        name = next(times, None)
        verdicts = {test.verdict for test in self.comparison.time_tests.values()} if name else set()
        return name if verdicts - {"too few runs"} else None

    @cached_property
    def quoted(self) -> dict[str, list[str]]:
        """The columns of each paper that has figures for some row, by its heading."""
        papers = self.comparison.section.quoted
        found = {figures.quoted_heading(q): figures.quoted_columns(q, self.names) for q in papers}
        return {heading: names for heading, names in found.items() if names}

    @cached_property
    def shows_runs(self) -> bool:
        """Whether the counts of runs differ, but for those that an algorithm's own `runs` caps."""
        rows = [outcome.row for outcome in self.comparison.section.outcomes]
        return len({row.runs for row in rows if row.runs != row.most_runs}) > 1

    def headings(self) -> tuple[Column, ...]:
        section = self.comparison.section
        found = [Column("Group", False), Column("Graphs")]
        found = found if section.is_grouped else [Column("Graph", False)]
        found += [Column(WEIGHTED, False)] * self.words.is_mixed
        found += map(Column, [*self.of_graph, "ω", *["Runs"] * self.shows_runs])
        is_plain = len({*self.names, *(n for names in self.quoted.values() for n in names)}) == 1
        for label in section.algorithms:
            for name in self.names:
                heading = f"{name} ± {self.spreads[name]}" if name in self.spreads else name
                found.append(Column("" if is_plain else heading, group=label))
        for label, names in self.quoted.items():
            found += (Column("" if is_plain else name, group=label) for name in names)
        return tuple(found)

    def leading_cells(self, row: Row) -> list[str]:
        cells = [row.label]
        if self.comparison.section.is_grouped:
            cells.append(str(len(row.graphs)))
        if self.words.is_mixed:
            cells.append(weighted_cell(row.firsts))
        cells += [figures.format_graph_value(name, row) for name in self.of_graph]
        cells.append(figures.format_omega(row, self.words.thousands))
        if self.shows_runs:
            rows = [outcome.row for graph in row.graphs for outcome in graph]
            free = [one for one in rows if one.runs != one.most_runs] or rows
            cells.append(range_text([one.runs for one in free]))
        return cells

    def best_of(self, row: Row) -> dict[str, set[str] | None]:
        """Return who is bold in each column, or None where the figures cannot be compared."""
        papers = self.comparison.section.quoted
        quotes = {
            figures.quoted_heading(q): q.figures[row.label]
            for q in papers
            if row.label in q.figures
        }
        return {name: best_in_row(name, row, quotes) for name in self.names}

    def scores(self, position: int, row: Row, best: dict[str, set[str] | None]) -> list[Score]:
        """Return the cells of our algorithms, and then the quoted ones."""
        found = []
        for label in self.comparison.section.algorithms:
            runs = row.by_algorithm.get(label)
            for name in self.names:
                text = self._cell_text(name, runs) if runs else NO_VALUE
                mark = self._mark(name, (position, label), runs) if runs else ""
                found.append(Score(text, label in (best[name] or ()), mark))
        for paper in self.comparison.section.quoted:
            heading = figures.quoted_heading(paper)
            for name in self.quoted.get(heading, ()):
                text = figures.format_quoted_value(name, paper.figures.get(row.label), ",")
                found.append(Score(text, heading in (best.get(name) or ())))
        return found

    def _cell_text(self, name: str, runs: RowRuns) -> str:
        """Print one algorithm's figure, with any ± after it, and say if it lacks some runs."""
        sample = runs.sample
        if not sample.runs:
            return NO_VALUE
        is_infinite = figures.column_value(name, runs) == math.inf
        text = "∞" if is_infinite else figures.format_column_value(name, runs, ",")
        spread = self.spreads.get(name)
        if spread and figures.column_value(spread, runs) is not None:
            text += f" ± {figures.format_column_value(spread, runs, self.words.thousands)}"
        remarks = []
        if len(runs.outcomes) < runs.graphs:
            remarks.append(f"{len(runs.outcomes)}/{runs.graphs} graphs")
        if sample.runs < runs.wanted:
            remarks.append(f"{sample.runs}/{runs.wanted} runs")
        if sample.bounds and sum(sample.bounds) > runs.best_scores and "Bound" not in self.names:
            bound = self.words.number(max(sample.bounds))
            remarks.append(f"{'each ' * (runs.graphs > 1)}ω ≤ {bound}")
        if sample.timeouts and COLUMNS[name].timeouts == "included":
            remarks += [counted(sample.timeouts, "timeout")] * ("Timeouts" not in self.names)
        elif coverage := figures.coverage_text(runs):
            remarks.append(coverage)
        return f"{text} ({', '.join(remarks)})" if remarks and name == self.marked else text

    def _mark(self, name: str, place: tuple[int, str], runs: RowRuns) -> str:
        """Return +, ≈ or − for an algorithm against the baseline, or "" if it was not tested."""
        test: GraphTest | None = None
        if name == self.marked:
            test = self.comparison.graph_tests.get(place)
        elif name == self.timed:
            test = self.comparison.time_tests.get(place)
        if test is None:
            return ""
        # Beside a timeout or a time, ≈ would read as a likeness that so few runs cannot show.
        if test.verdict == "too few runs" and (name == self.timed or not runs.sample.scores):
            return ""
        return _MARKS.get(test.verdict, _NO_DIFFERENCE)

    def footer(self) -> tuple[FooterRow, ...]:
        """Return the lines under the table: wins, ties and losses, signed-rank p and mean rank."""
        comparison, ranks = self.comparison, self.comparison.ranks
        if not comparison.graph_tests:
            return ()
        best = min(ranks.values(), default=None)
        time_tests = comparison.time_tests if self.timed else {}
        timed = {p: t for p, t in time_tests.items() if t.verdict != "too few runs"}
        lines = {
            "Wins / ties / losses": self._tallies(comparison.graph_tests),
            "Faster / same / slower": self._tallies(timed) if self.timed else {},
            "Signed-rank p": {k: Score(format_p(test.p)) for k, test in comparison.overall.items()},
            "Mean rank": {k: Score(f"{rank:.2f}", rank == best) for k, rank in ranks.items()},
        }
        labels = [*comparison.section.algorithms, *self.quoted]
        return tuple(
            FooterRow(title, {label: scores.get(label, Score(NO_VALUE)) for label in labels})
            for title, scores in lines.items()
            if scores
        )

    def _tallies(self, tests: dict[tuple[int, str], GraphTest]) -> dict[str, Score]:
        found = {k: Score(" / ".join(map(str, counts))) for k, counts in tally(tests).items()}
        return {self.comparison.baseline: Score("baseline"), **found}
