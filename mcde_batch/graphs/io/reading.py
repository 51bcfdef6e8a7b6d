"""Reading a graph file: unpack it, detect its format, run the reader and name the graphs."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path, PurePath

from mcde_batch.errors import InputError
from mcde_batch.graphs import limits
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io import detect
from mcde_batch.graphs.io.content import Content, printable
from mcde_batch.graphs.io.doubt import Doubt, settle
from mcde_batch.graphs.io.options import FileKind, ReadOptions
from mcde_batch.graphs.io.registry import (
    CONTAINERS,
    FORMATS,
    SUFFIXES,
    Container,
    GraphFormat,
    format_name,
)
from mcde_batch.graphs.io.tabular.typed import plain_rows
from mcde_batch.graphs.io.unpack import PACKING_SUFFIXES, start_of, unpack
from mcde_batch.graphs.weights.choice import Weighting

_THOUSANDS = re.compile(rb'[\t;" ]([1-9][0-9]{0,2},[0-9]{3})(?![0-9,])')
_ROWS_SHOWN = 4
_START_BYTES = 1 << 17
_SIGNATURE_LINES = 25  # a signature stands within so many that are no comments


def read_graphs(
    path: Path,
    options: ReadOptions | str | None = None,
    weighting: Weighting | None = None,
    pick: int | None = None,
) -> list[Graph]:
    """Return every graph in the file. A text in place of the options names the format.

    If `weighting` asks for weights that the file holds, all graphs get them, or only number `pick`.
    """
    if not isinstance(options, ReadOptions):
        options = ReadOptions(format=options)
    try:
        if options.format is not None:
            options = replace(options, format=format_name(options.format))
        data, inner_name, notes = unpack(path, SUFFIXES)
        suffix = PurePath(_without_suffixes(inner_name, PACKING_SUFFIXES)).suffix.lower()
        content = Content(data, suffix, notes, options, options.format is not None, weighting, pick)
        is_own = any(one.recognise and one.recognise(content) for one in _owners_of_suffix(content))
        suffixes = {*PACKING_SUFFIXES, *SUFFIXES, *[suffix] * is_own}
        try:
            graphs = _read_with(content, options)
        except Doubt as doubt:
            graphs = settle(doubt, partial(_read_with, content), options)
    except InputError as error:
        raise InputError(error.cause, path, error.line) from None
    except MemoryError:
        raise InputError("the graph does not fit in memory", path) from None
    stem = _without_suffixes(path.name, suffixes)
    return [
        replace(graph, name=stem if len(graphs) == 1 else f"{stem}#{position}")
        for position, graph in enumerate(graphs, 1)
    ]


def name_of_only_graph(path: Path, options: ReadOptions) -> str | None:
    """Return the name of the file's graph, if the file's start shows that it holds just one."""
    if options.skip_lines or not (start := start_of(path, _START_BYTES)):
        return None
    content = Content(
        start, PurePath(_without_suffixes(path.name, PACKING_SUFFIXES)).suffix.lower()
    )
    try:
        name = format_name(options.format) if options.format else detect.by_signature(content)
        if name is None and len(start) == _START_BYTES:
            lines = islice(content.lines(comments="cC#%"), _SIGNATURE_LINES)
            if sum(1 for _ in lines) < _SIGNATURE_LINES:
                return None
    except InputError:
        return None
    if _owners_of_suffix(content) or (name in FORMATS and FORMATS[name].several):
        return None
    return _without_suffixes(path.name, {*PACKING_SUFFIXES, *SUFFIXES})


def _owners_of_suffix(content: Content) -> list[Container | GraphFormat]:
    """Return the formats that drop this suffix from a name: `.mat` and `.json` have other uses."""
    formats: list[Container | GraphFormat] = [*CONTAINERS.values(), *FORMATS.values()]
    return [each for each in formats if content.suffix[1:] in each.own_suffixes.split()]


def _without_suffixes(name: str, suffixes: Collection[str]) -> str:
    while (suffix := PurePath(name).suffix).lower() in suffixes:
        name = name.removesuffix(suffix)
        if suffix.lower() not in PACKING_SUFFIXES:
            # A one-letter suffix only ever comes last: in `set.b.clq` it is part of the name.
            suffixes = [each for each in suffixes if len(each) > 2]
    return name


def _read_with(original: Content, options: ReadOptions) -> list[Graph]:
    """Read the file once, under these options."""
    content = replace(original, options=options, notes=list(original.notes))
    for name, container in CONTAINERS.items():
        if container.recognise(content):
            _check_options(options, container.kind, container.title)
            if options.format == name:
                content = replace(content, options=replace(options, format=None))
            inside = container.open(content)
            if isinstance(inside, Graph):
                return [replace(inside, notes=(*inside.notes, *content.notes))]
            content = replace(inside, options=inside.options.for_text_tables())
            break
        if options.format == name:
            raise InputError(f"this is not {container.title}, or it is damaged")
    try:
        graphs = _read_text(content, signed=content.data is original.data)
    except Doubt as doubt:
        doubt.first_rows = [printable(line.text) for line in islice(content.lines(), _ROWS_SHOWN)]
        raise
    return [replace(graph, notes=(*graph.notes, *content.notes)) for graph in graphs]


def _read_text(content: Content, signed: bool) -> list[Graph]:
    """Detect and read a text. `signed` is false for a sheet or an array: they have none."""
    name = content.options.format
    if name is None and signed:
        name = detect.by_signature(content)
    if name and not FORMATS[name].tabular:
        if not signed:
            raise InputError(f"a sheet or an array cannot be read as {FORMATS[name].title}")
        return _read_as_format(content, name)
    if content.options.threshold is not None and (found := _THOUSANDS.search(content.text)):
        content.note(
            f"the comma in numbers such as {found[1].decode()} was read as a decimal point"
        )
    plain, only_edges = plain_rows(content, name)
    if only_edges and name in (None, "edgelist"):
        name = "edgelist-noheader"
    try:
        return _read_as_format(plain, name or detect.by_fit(plain))
    except InputError as error:
        if plain is not content and plain.last_line != content.last_line:
            error.line = None  # it is not a line of the file
        raise


def _check_options(options: ReadOptions, kind: FileKind, title: str) -> None:
    if unused := options.not_applying_to(kind):
        flag = "--" + unused[0].replace("_", "-")
        raise InputError(f"{flag} (in a job, {unused[0]}) does not apply to {title}; leave it out")


def _with_places_in_errors(graphs: Iterator[Graph]) -> Iterator[Graph]:
    """Yield the graphs. An error in a later one than the first says which, if it has no line."""
    place = 1
    try:
        for graph in graphs:
            yield graph
            place += 1
    except InputError as error:
        if place == 1 or error.line:
            raise
        raise InputError(f"in graph #{place}, {error.cause}") from None


def _read_as_format(content: Content, name: str) -> list[Graph]:
    _check_options(content.options, FORMATS[name].kind, FORMATS[name].title)
    graphs, vertices, edges = list[Graph](), 0, 0
    for graph in _with_places_in_errors(FORMATS[name].read(content)):
        graphs.append(graph)
        # The limits hold for the file as a whole: ten bytes of sparse6 can declare a huge graph.
        vertices, edges = vertices + graph.vertices, edges + graph.edges
        limits.check_graph_size(vertices, edges)
        if len(graphs) > limits.MAX_RUNS:
            raise InputError(f"the file holds over {limits.MAX_RUNS:,} graphs, which is the limit")
    if not graphs:
        raise InputError(f"the file holds no graph in the format {name}")
    return graphs
