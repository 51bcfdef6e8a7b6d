"""Where a graph comes from: a file, a family, a public benchmark or a Python object."""

import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.suites import cache, catalogue, families
from mcde_batch.graphs.suites.catalogue import Benchmark
from mcde_batch.graphs.suites.families import LoadedGraph, Recipe
from mcde_batch.graphs.weights.choice import Weighting


@dataclass(frozen=True)
class CopiedGraph:
    """The graph of a Python object, as it was when the job was loaded."""

    graph: Graph
    kind: str  # the name of the object's type

    @property
    def name(self) -> str:
        return self.graph.name


@dataclass(frozen=True)
class Source:
    """What a user asked for as a graph. Nothing is read, built or downloaded until `load`."""

    origin: Path | Recipe | Benchmark | CopiedGraph
    options: ReadOptions = field(default_factory=ReadOptions)  # of a file or an object
    complement: bool = False
    pick: int | None = None  # from 1: one graph of a file that holds several
    weighting: Weighting | None = None

    @classmethod
    def from_text(cls, text: str, folder: Path = Path()) -> "Source":
        """Read `text` as a file in `folder`, as `FILE#3`, or as a graph's name, in that order."""
        by_name = cls.of_name(text)
        for spelling in (text, text.replace("\\", "/")):
            path = folder / os.path.expanduser(spelling)  # noqa: PTH111 (Path's raises on ~nobody)
            # Path's tests raise on an overlong name. A folder, as of results, hides no name.
            if os.path.exists(path) and not (by_name and os.path.isdir(path)):  # noqa: PTH110, PTH112
                return cls(path)
        picked = re.fullmatch(r"(.+)#(\d{1,9})", str(path))
        if picked and os.path.isfile(picked[1]):  # noqa: PTH113
            return cls(Path(picked[1]), pick=int(picked[2]))
        if by_name:
            return by_name
        raise InputError(_not_found_message(text, path))

    @classmethod
    def of_name(cls, name: str) -> "Source | None":
        """Return the family or benchmark of this name. What can be generated is not downloaded."""
        origin = families.parse_family_name(name) or catalogue.benchmark(name)
        return cls(origin) if origin else None

    @classmethod
    def of_object(
        cls,
        obj: Any,
        name: str,
        options: ReadOptions,
        complement: bool,
        weighting: Weighting | None = None,
    ) -> "Source":
        """Take a copy of an object's graph, so that later changes to the object do no harm."""
        from mcde_batch.graphs.convert import is_integer

        graph = graph_of_object(obj, options, weighting)
        labels = graph.labels
        if not isinstance(labels, range):
            labels = tuple(
                int(label) if is_integer(label) else _storable_label(label) for label in labels
            )
        arrays = graph.indptr.copy(), graph.indices.copy()
        copy = Graph(*arrays, labels, name, graph.notes, graph.read_as).with_weights(graph.weights)
        return cls(CopiedGraph(copy, type(obj).__name__), options, complement, weighting=weighting)

    def read_as(
        self, options: ReadOptions, complement: bool, weighting: Weighting | None = None
    ) -> "Source":
        """Return the source with these reading options, which are refused for a graph's name."""
        if isinstance(self.origin, Path):
            return replace(self, options=options, complement=complement, weighting=weighting)
        _refuse_file_options(options, f"{self} is a graph's name")
        return replace(self, complement=complement, weighting=weighting)

    def anchored_at(self, folder: Path) -> "Source":
        """Return the source with its relative paths taken from this folder."""
        origin, weighting = self.origin, self.weighting
        if weighting and weighting.table:
            weighting = replace(weighting, table=folder / weighting.table)
        origin = folder / origin if isinstance(origin, Path) else origin
        return replace(self, origin=origin, weighting=weighting)

    @property
    def benchmark(self) -> Benchmark | None:
        """The benchmark whose file it needs from the cache, if it needs one."""
        return self.origin if isinstance(self.origin, Benchmark) else None

    @property
    def large(self) -> bool:
        """Whether loading may take a noticeable time, or the network."""
        if isinstance(self.origin, Benchmark):
            return True
        if isinstance(self.origin, Recipe):
            return self.origin.large
        return isinstance(self.origin, Path) and self.origin.stat().st_size > 300_000

    def load(self) -> list[LoadedGraph]:
        """Return the graphs, each with what its origin says of it."""
        if isinstance(self.origin, Recipe):
            found = [self.origin.build()]
        elif isinstance(self.origin, Benchmark):
            found = [_read_benchmark(self.origin, self.weighting)]
        elif isinstance(self.origin, CopiedGraph):
            found = [LoadedGraph(self.origin.graph, None)]
        else:
            from mcde_batch.graphs.io.reading import read_graphs

            graphs = read_graphs(self.origin, self.options, self.weighting, self.pick)
            found = [LoadedGraph(graph, None) for graph in graphs]
        if self.pick is not None:
            if not 1 <= self.pick <= len(found):
                raise InputError(f"no graph #{self.pick}: the file holds {len(found)}", str(self))
            found = [found[self.pick - 1]]
        if self.weighting and not isinstance(self.origin, CopiedGraph):  # which has its weights
            found = [self._weighted(one, is_one_of_several=len(found) > 1) for one in found]
        if not self.complement:
            return found
        try:
            graphs = [one.graph.complement() for one in found]
        except InputError as error:
            raise InputError(f"as a complement, {error.cause}", str(self)) from None
        return [LoadedGraph(replace(one, name=self.final_name(one.name)), None) for one in graphs]

    def _weighted(self, made: LoadedGraph, is_one_of_several: bool) -> LoadedGraph:
        """Apply the weighting. What a family says of its largest clique then no longer holds."""
        from mcde_batch.graphs.weights.applying import apply_weighting
        from mcde_batch.graphs.weights.values import first_labels

        try:
            graph = apply_weighting(made.graph, self.weighting)
        except InputError as error:
            name = made.graph.name
            if error.file:  # the table of weights, which may serve many graphs
                raise InputError(f"for {name}, {error.cause}", error.file, error.line) from None
            is_file = isinstance(self.origin, Path) and not is_one_of_several
            raise InputError(error.cause, str(self) if is_file else name) from None
        is_list = self.weighting is not None and self.weighting.kind == "sequence"
        if is_list and not isinstance(graph.labels, range):  # whose order need not be the file's
            note = f"the list of weights goes to the vertices {first_labels(graph.labels)}, in turn"
            graph = replace(graph, notes=(*graph.notes, note))
        if graph.is_weighted:
            return replace(made, graph=graph, omega=None, planted=0)
        return replace(made, graph=graph)

    def name_without_loading(self) -> str | None:
        """Return the name of its graph, if it is quick to tell that it has one, and which."""
        if isinstance(self.origin, Path):
            from mcde_batch.graphs.io.reading import name_of_only_graph

            return name_of_only_graph(self.origin, self.options)
        return self.origin.name and self.final_name(self.origin.name)

    def final_name(self, name: str) -> str:
        """Return what `load` calls a graph that its origin gives this name."""
        # A file keeps its name, since BHOSLIB's published values are those of the complement.
        if self.complement and not isinstance(self.origin, Path):
            return f"complement of {name}"
        return name

    def __str__(self) -> str:
        if isinstance(self.origin, Benchmark):
            return self.origin.name
        if isinstance(self.origin, CopiedGraph):
            return f"{self.origin.kind} given from Python"
        return self.origin.family if isinstance(self.origin, Recipe) else str(self.origin)


def _storable_label(label: object) -> str:
    """Spell out what is not Unicode, as in a name from `os.listdir`, so that it can be stored."""
    return str(label).encode(errors="backslashreplace").decode()


def graph_of_object(obj: Any, options: ReadOptions, weighting: Weighting | None = None) -> Graph:
    """Take a Graph, a NetworkX graph or a matrix. Of the options, only `threshold` applies."""
    from mcde_batch.graphs.convert import from_object
    from mcde_batch.graphs.weights.applying import apply_weighting

    if isinstance(obj, Graph):
        _refuse_file_options(options, "this is a Graph, which has been read already")
        if weighting and weighting.kind == "attribute":
            raise InputError("this is a Graph, which has been read already and has no attributes")
        return apply_weighting(obj, weighting)
    _refuse_file_options(replace(options, threshold=None), f"this is a {type(obj).__name__}")
    return apply_weighting(from_object(obj, options.threshold, weighting), weighting)


def _refuse_file_options(options: ReadOptions, instead: str) -> None:
    """Refuse to ignore how a file is to be read. `instead` says what was given for the file."""
    if options.threshold is not None:
        raise InputError(f"a threshold needs a file or a matrix with weights, and {instead}")
    # Programs and jobs pass one `format` for a mix of files and names, so it is let through.
    if given := [name for name in options.given if name != "format"]:
        raise InputError(f"only a file can be read with {' and '.join(given)}, and {instead}")


def _read_benchmark(benchmark: Benchmark, weighting: Weighting | None) -> LoadedGraph:
    """Read its file as a user's would be read, and return the clique instance."""
    from mcde_batch.graphs.io.reading import read_graphs

    (graph,) = read_graphs(cache.file_of(benchmark), weighting=weighting)
    if benchmark.complement:
        graph = graph.complement()
    notes = graph.notes
    if (graph.vertices, graph.edges) != (benchmark.vertices, benchmark.edges):
        size = f"{benchmark.vertices:,} vertices and {benchmark.edges:,} edges"
        notes += (f"its published size is {size}, so its published ω is not used",)
    return LoadedGraph(replace(graph, name=benchmark.name, notes=notes), None, by_name=True)


def suggest_graph_name(text: str, files: tuple[str, ...] = ()) -> str | None:
    """Say what a user may have meant by a text that is no graph's name, nor one of these files."""
    if suite := catalogue.suite_name(text):
        listing = f"`mcde-batch fetch --list {suite}` shows its graphs"
        return f"that is a suite: {listing}, and a job takes them all as {{suite: {suite}}}"
    listed = [one.name for one in catalogue.benchmarks().values()]
    if close := catalogue.closest_name(
        text, [*files, *families.similar_family_names(text), *listed]
    ):
        return f'did you mean "{close}"?'
    if len(text) > 2 and (longer := [n for n in listed if n.lower().startswith(text.lower())]):
        return f'did you mean "{longer[0]}"?'
    return None


def _not_found_message(text: str, path: Path) -> str:
    """Say that a text is no file and no graph's name, and suggest a near one."""
    try:
        nearby = [str(Path(text).with_name(file.name)) for file in path.parent.iterdir()]
    except (OSError, ValueError):
        nearby = []
    if advice := suggest_graph_name(text, tuple(sorted(nearby))):
        return f'no file, family or benchmark "{text}" ({advice})'
    return (
        f'no file "{path}", and no family or benchmark of that name '
        "(such as queen6_6 or brock200_2)"
    )
