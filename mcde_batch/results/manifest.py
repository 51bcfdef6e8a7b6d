"""`manifest.json`: the resolved job and all else that a report needs besides the journal."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, Protocol, Self

from pydantic import ValidationError

from mcde_batch import solvers
from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Label
from mcde_batch.graphs.omega import Omega
from mcde_batch.job.adapters import json_adapter
from mcde_batch.job.columns import COLUMNS, GRAPH_COLUMNS
from mcde_batch.job.identity import run_seeds
from mcde_batch.job.limits import MAX_RUNS
from mcde_batch.job.quoted.figures import Quoted
from mcde_batch.job.spec import OnLimit, Presentation, Published
from mcde_batch.results.folder import content_of

NAME = "manifest.json"
FORMAT_VERSION = 3


@dataclass(frozen=True)
class Drawing:
    """A graph that is small enough to draw."""

    labels: tuple[Label, ...]
    edges: str  # "0-1 0-2 …"


@dataclass(frozen=True)
class Series:
    """The first so many runs of one job seed."""

    seed: int
    runs: int


@dataclass(frozen=True)
class RowFacts:
    """One row of a table: an algorithm with its settings, on the graph that holds the row."""

    algorithm: str  # its label
    name: str
    revision: int
    unit: str
    parameters: dict[str, Any]
    time_limit: float | None
    stop_at_omega: bool
    group: str
    point: tuple[tuple[str, str], ...]
    runs: int
    key: str
    budget: int | None = None  # the most work in a run, in `unit`
    # Where folders of several job seeds were merged, the series that make up `runs`.
    series: tuple[Series, ...] = ()
    position: int | None = None  # of the algorithm in its job
    settings: str | None = None  # a digest of the algorithm's entry, the same on every graph
    cost: int | None = None  # microseconds of a run, as guessed; None if the row was only shown
    on_limit: OnLimit = "fail"
    most_runs: int | None = None  # that the algorithm's entry allows on a graph

    @property
    def is_built_in(self) -> bool:
        return self.name in solvers.ALGORITHMS


@dataclass(frozen=True)
class GraphFacts:
    """A graph as one table lists it, with its rows."""

    number: int
    label: str
    source: str
    vertices: int
    edges: int
    fingerprint: str
    parts: tuple[int, ...]
    planted: int
    omega: Omega | None  # None where it is under `searches`, or will be
    search_key: str | None
    published: Published | None
    drawing: Drawing | None
    rows: tuple[RowFacts, ...]
    read_as: str = ""  # of a file with no signature, as `Graph.read_as`
    group: str = ""  # its row, in a table with `rows: groups`
    time_limit: float | None = None  # its own, which each of its rows then has
    is_weighted: bool = False

    @property
    def group_label(self) -> str:
        return self.group or self.label


@dataclass(frozen=True)
class TableFacts:
    """One table of the job."""

    id: str
    title: str | None
    graphs: tuple[GraphFacts, ...]
    presentation: Presentation = field(default_factory=Presentation)
    position: int | None = None  # in its job
    quoted: tuple[Quoted, ...] = ()


@dataclass(frozen=True)
class Manifest:
    """The job that a folder's tables show, as it was last run or merged."""

    format_version: int
    name: str
    seed: int
    columns: tuple[str, ...]
    provenance: dict[str, str]
    searches: dict[str, Omega]  # a copy of the journals' searches, as of the last tables
    tables: tuple[TableFacts, ...]
    shards: int | None = None  # how many the job was last divided into
    fresh_marks: tuple[str, ...] = ()  # the Slurm jobs whose `--fresh` took effect in format 2

    @property
    def graphs(self) -> Iterator[GraphFacts]:
        return (graph for table in self.tables for graph in table.graphs)

    @property
    def rows(self) -> Iterator[RowFacts]:
        return (row for graph in self.graphs for row in graph.rows)

    def with_searches(self, found: Mapping[str, Omega]) -> Self:
        return replace(self, searches=self.searches | dict(found))

    def omega_of(self, graph: GraphFacts) -> Omega | None:
        """Return the graph's ω as stated or as searched for, or None before the search."""
        found = self.searches.get(graph.search_key or "")
        return found.at_least(graph.planted) if found else graph.omega

    def series_of(self, row: RowFacts) -> tuple[Series, ...]:
        """Return the job seeds behind a row, each with its number of runs."""
        return row.series or (Series(self.seed, row.runs),)

    def seeds_of(self, row: RowFacts) -> tuple[int, ...]:
        """Return the seed of each of the row's runs, in order."""
        return _seeds(self.series_of(row))


@lru_cache(maxsize=16)
def _seeds(series: tuple[Series, ...]) -> tuple[int, ...]:
    return tuple(seed for one in series for seed in run_seeds(one.seed, one.runs))


class _Labelled(Protocol):
    @property
    def graph(self) -> str: ...
    @property
    def algorithm(self) -> str: ...


def runs_in_no_table(
    manifest: Manifest, stored: Mapping[str, Mapping[int, _Labelled]]
) -> list[_Labelled]:
    """Return the stored runs that are in none of the tables."""
    shown: defaultdict[str, set[int]] = defaultdict(set)
    for row in manifest.rows:
        shown[row.key].update(manifest.seeds_of(row))
    return [run for key, runs in stored.items() for s, run in runs.items() if s not in shown[key]]


def runs_in_no_table_note(
    manifest: Manifest, stored: Mapping[str, Mapping[int, _Labelled]], folder: Path
) -> str:
    """Return a warning about the stored runs that are in no table, or "" if there are none."""
    if not (runs := runs_in_no_table(manifest, stored)):
        return ""
    rows = list(dict.fromkeys(f"{run.algorithm} on {run.graph}" for run in runs))
    examples = "; ".join([*rows[:3], "…"] if rows[3:] else rows)
    count = "1 stored run is" if len(runs) == 1 else f"{len(runs):,} stored runs are"
    return (
        f"{folder}: {count} in no table ({examples}). They are kept for the job that made them. "
        "To show the runs of several folders together, use mcde-batch merge."
    )


def render_manifest(manifest: Manifest) -> bytes:
    """Return the bytes of `manifest.json`, in the present format."""
    present = replace(manifest, format_version=FORMAT_VERSION)
    # These are left out where they say nothing, which keeps the bytes of earlier releases.
    rare = ("read_as", "is_weighted")
    empty: dict[int, Any] = {
        t: {
            "graphs": {
                g: {name for name in rare if not getattr(graph, name)}
                for g, graph in enumerate(table.graphs)
            }
        }
        for t, table in enumerate(manifest.tables)
    }
    return json_adapter(Manifest).dump_json(present, indent=1, exclude={"tables": empty}) + b"\n"


def read_manifest(folder: Path) -> Manifest | None:
    """Return the folder's manifest, or None if it has none."""
    content = content_of(folder / NAME)
    return None if content is None else parse_manifest(content, folder / NAME)


def parse_manifest(content: bytes, path: Path) -> Manifest:
    """Parse `manifest.json`. Raise InputError if it is damaged, foreign or of a newer format."""
    advice = "remove it, and running the job again rebuilds it with no run lost"
    try:
        data = json.loads(content)
    except ValueError as error:
        line = getattr(error, "lineno", None)
        raise InputError(f"not valid JSON; {advice}", path, line) from None
    version = data.get("format_version") if isinstance(data, dict) else None
    if not isinstance(version, int):
        raise InputError("not a manifest of mcde-batch; choose another folder", path)
    if version > FORMAT_VERSION:
        cause = f"format version {version} is newer than this mcde-batch reads ({FORMAT_VERSION})"
        raise InputError(f"{cause}; upgrade mcde-batch, or choose another folder", path)
    try:
        manifest = json_adapter(Manifest).validate_python(data)
    except ValidationError as error:
        where = ".".join(map(str, error.errors()[0]["loc"]))
        raise InputError(f"damaged at {where}; {advice}", path) from None
    if part := next(_impossible_parts(manifest), None):
        raise InputError(f"damaged at {part}; {advice}", path)
    return manifest


def _impossible_parts(manifest: Manifest) -> Iterator[str]:
    """Name what has the right types, but could come from no job."""
    if not manifest.tables:
        yield "tables"
    for table in manifest.tables:
        if not table.graphs or not all(graph.rows for graph in table.graphs):
            yield f"the graphs of {table.id}"
        if not {*COLUMNS, *GRAPH_COLUMNS} >= {
            *manifest.columns,
            *(table.presentation.columns or ()),
        }:
            yield f"the columns of {table.id}"
    for row in manifest.rows:
        runs_by_seed = {series.seed: series.runs for series in manifest.series_of(row)}
        are_counts = all(1 <= runs <= MAX_RUNS for runs in runs_by_seed.values())
        is_each_once = len(runs_by_seed) == len(manifest.series_of(row))
        if not (are_counts and is_each_once and sum(runs_by_seed.values()) == row.runs):
            yield f"the runs of {row.algorithm}"
