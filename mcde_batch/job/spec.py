"""A job that has been checked. No graph has been read yet."""

import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from mcde_batch.graphs.sources import Source
from mcde_batch.job.quoted.figures import QuotedFile
from mcde_batch.job.schema.formulas import Formula
from mcde_batch.solvers.contract import Parameters, UserSolver

LayoutName = Literal["long", "wide"]
TestName = Literal["sign", "ranksum"]
Correction = Literal["holm", "none"]
RowKind = Literal["graphs", "groups"]
BudgetKind = Literal["work", "time"]
OnLimit = Literal["fail", "count"]


@dataclass(frozen=True)
class Published:
    """A paper's Min, Max and NS for one graph, and the number of runs behind them."""

    min: int | None
    max: int | None
    ns: int
    runs: int


@dataclass(frozen=True)
class Variant:
    """An algorithm with its settings: an entry of `algorithms`, or one point of its sweep."""

    label: str
    algorithm: str  # its name in the registry
    parameters: Parameters
    time_limit: float | None = None
    stop_at_omega: bool = False
    group: str = ""  # the label that the points of one sweep share
    point: tuple[tuple[str, str], ...] = ()  # the swept keys, and their values as labelled
    told_apart_by: tuple[str, ...] = ()  # the other keys whose values its label shows
    line: int | None = None  # of its entry in the job file
    budget: BudgetKind = "work"
    on_limit: OnLimit = "fail"
    most_runs: int | None = None  # on one graph
    formulas: tuple[tuple[str, Formula], ...] = ()  # the parameters that grow with the graph
    depends_on: tuple[tuple[str, Path], ...] = ()  # each file, by the name that the job gives it

    @property
    def is_users(self) -> bool:
        return isinstance(self.parameters, UserSolver)

    def runs_of(self, wanted: int) -> int:
        """Return how many runs it makes on a graph that asks for so many."""
        return min(wanted, self.most_runs or wanted)


@dataclass(frozen=True)
class GraphEntry:
    """One item of a job's `graphs`: where the graph comes from, and the settings for it alone."""

    source: Source
    line: int | None
    label: str | None = None
    omega: int | None = None
    runs: int | None = None
    overrides: tuple[dict[str, Any], ...] = ()  # parameters to replace, for each variant
    published: Published | None = None
    label_suffix: str = ""  # such as " ≥ 0.5", for one of a list of thresholds, or " (mod200)"
    time_limit: float | None = None  # in place of each algorithm's
    group: str | None = None  # its row under `rows: groups`
    notes: tuple[str, ...] = ()  # on the entry itself, to be shown with those of its graphs

    def label_of(self, name: str) -> str:
        """Return the row's label for a graph that has this name."""
        return self.shared_label_of(name) + self.label_suffix

    def shared_label_of(self, name: str) -> str:
        """Return the label without its suffix. `--only` takes it for all of the thresholds."""
        printable = (c if c.isprintable() else "?" for c in unicodedata.normalize("NFC", name))
        return self.label or "".join(printable).strip() or "?"


@dataclass(frozen=True)
class Presentation:
    """How a table is laid out, and how its algorithms are compared. No run depends on it."""

    layout: LayoutName = "long"
    baseline: str | None = None  # an algorithm's label; None means the first algorithm
    test: TestName = "sign"
    correction: Correction = "holm"
    columns: tuple[str, ...] | None = None  # None means the job's
    rows: RowKind = "graphs"


@dataclass(frozen=True)
class TableEntry:
    """One table of a job, which runs every variant on each of its graphs."""

    id: str
    title: str | None
    graphs: tuple[GraphEntry, ...]
    presentation: Presentation = field(default_factory=Presentation)
    quoted: tuple[QuotedFile, ...] = ()

    def group_of(self, entry: GraphEntry) -> str:
        """Return the name of the row that a graph shares with others here, or "" if it has none."""
        return (entry.group or "") if self.presentation.rows == "groups" else ""


@dataclass(frozen=True)
class Job:
    """All that a job file says, with its defaults filled in and its sweeps expanded.

    Attributes:
        name: The name of its default folder under `results/`.
        file: The job file, or None for a job that was given as a dict.
        seed: The seed from which each run's seed is derived.
        runs: The runs of each algorithm on a graph that sets no count of its own.
        columns: The further columns of each table that names none of its own.
        variants: The algorithms with their settings, one for each point of a sweep.
        tables: The tables, each with its graphs. No graph has been read yet.
    """

    name: str
    file: Path | None
    seed: int
    runs: int
    columns: tuple[str, ...]
    variants: tuple[Variant, ...]
    tables: tuple[TableEntry, ...]
