"""A table's headings, cells and notes, which each format then prints in its own way."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from mcde_batch.report.vocabulary import SIZES, Vocabulary

INCOMPLETE = "incomplete"
NO_VALUE = "–"
TIMEOUT = "timeout"  # in place of a figure for which no run answered

Styled = Callable[[str], str]


@dataclass(frozen=True)
class Sizes:
    """A list of clique sizes, of which the largest is shown in bold."""

    values: tuple[int, ...]

    def printed(self, escape: Styled, bold: Styled, mark: Styled) -> str:
        return ", ".join(bold(str(v)) if v == max(self.values) else str(v) for v in self.values)


@dataclass(frozen=True)
class Score:
    """One algorithm's figure in a wide table."""

    text: str
    best: bool = False  # of its row, which shows it in bold
    mark: str = ""  # +, ≈ or −, against the baseline

    def printed(self, escape: Styled, bold: Styled, mark: Styled) -> str:
        text = bold(escape(self.text)) if self.best else escape(self.text)
        return text + mark(self.mark) if self.mark else text


@dataclass(frozen=True)
class Column:
    """A column's heading and alignment."""

    heading: str
    numeric: bool = True
    group: str = ""  # in a wide table, the algorithm whose name spans this column and its like

    @property
    def full_heading(self) -> str:
        """Its heading in a format where none can span several columns."""
        return f"{self.group} {self.heading}".strip() if self.group else self.heading


@dataclass(frozen=True)
class FooterRow:
    """A line under a wide table, with one figure for each algorithm."""

    label: str
    scores: dict[str, Score]  # by the columns' group


@dataclass(frozen=True)
class Table:
    """Any table that is printed. Its text is plain: each format escapes it."""

    id: str
    title: str | None
    columns: tuple[Column, ...]
    rows: tuple[tuple[str | Sizes | Score, ...], ...]
    notes: tuple[str, ...] = ()
    row_notes: tuple[str, ...] = ()  # for a format that has no place for `notes`
    caption: str = ""  # what the cells of a wide table mean
    footer: tuple[FooterRow, ...] = ()
    long_form: "Table | None" = None  # the same runs as the CSV has them, if that is otherwise
    may_be_wide: bool = False  # a format with a page has to make it fit
    details: tuple[str, ...] = ()  # further notes, which stand in `comparison.md`
    words: Vocabulary = SIZES  # for its scores, where a format adds words of its own

    def cells(self, escape: Styled, bold: Styled, mark: Styled = " {}".format) -> list[list[str]]:
        """Print the rows, given how a format escapes text, makes it bold and sets a mark."""
        return [
            [escape(c) if isinstance(c, str) else c.printed(escape, bold, mark) for c in row]
            for row in self.rows
        ]

    def footer_cells(self, escape: Styled, bold: Styled) -> list[list[str]]:
        """Print the footer as further rows, with each figure in the first column of its group."""
        groups = [column.group for column in self.columns]
        rows = []
        for line in self.footer:
            row = [escape(line.label)] + [""] * (len(groups) - 1)
            for group, score in line.scores.items():
                row[groups.index(group)] = score.printed(escape, bold, str)
            rows.append(row)
        return rows

    @property
    def groups(self) -> dict[str, int]:
        """The number of columns under each group's name, from left to right."""
        return Counter(column.group for column in self.columns if column.group)

    @property
    def alignments(self) -> list[str]:
        return ["right" if column.numeric else "left" for column in self.columns]

    @property
    def remarks(self) -> list[str]:
        """The caption and the notes, for a format that prints both under the table."""
        if not self.caption:
            return list(self.notes)
        return [self.caption, " ".join(self.notes)] if self.notes else [self.caption]

    @property
    def has_subheadings(self) -> bool:
        """Whether the columns under an algorithm's name have headings of their own."""
        return any(column.heading and column.group for column in self.columns)
