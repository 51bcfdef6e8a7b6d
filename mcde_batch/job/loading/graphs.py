"""From the entries under `graphs` to the graphs that they name. No file is read yet."""

import glob
import os
import re
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path

from mcde_batch.errors import InputError, suggestion
from mcde_batch.graphs.convert import name_of
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.sources import CopiedGraph, Source, suggest_graph_name
from mcde_batch.graphs.suites import catalogue, families
from mcde_batch.graphs.suites.families import Recipe
from mcde_batch.graphs.weights.choice import Weighting
from mcde_batch.job.loading.checking import as_list, as_mapping, describe_node, validate_entries
from mcde_batch.job.loading.document import Entries, Items, Node, Problems, Text, plain_value
from mcde_batch.job.loading.objects import GraphObject
from mcde_batch.job.loading.random_graphs import group_of_random_graph, random_graphs
from mcde_batch.job.loading.variants import read_overrides
from mcde_batch.job.loading.weights import read_weighting
from mcde_batch.job.schema.fields import TIME_HELP
from mcde_batch.job.schema.graphs import GraphKeys, PublishedKeys
from mcde_batch.job.spec import GraphEntry, Published, TableEntry, Variant

_ORIGINS = ("file", "name", "suite", "family", "chain", "gnp", "graph")
_NESTED = ("gnp", "params", "published", "weights")
# Options whose text must not become a number: a sheet or a column may be called 1.10.
_KEPT_AS_TYPED = [one.name for one in fields(ReadOptions) if one.metadata["written_as"] is not bool]
_PUBLISHED_UNUSED = (
    "its `published` figures are taken for sizes, and left out; if they are weights, put `weights` "
    "beside them"
)


class GraphReader:
    """Reads a job's lists of graphs, and notes each fault in `problems`."""

    def __init__(
        self,
        folder: Path,
        variants: tuple[Variant, ...],
        problems: Problems,
        weighting: Weighting | None,
    ) -> None:
        self.folder, self.variants, self.problems = folder, variants, problems
        self.weighting = weighting  # the job's, for each entry that has no `weights` of its own
        self._object_numbers: dict[int, int] = {}  # from 1, by id, for those that have no name

    def read_list(self, parent: Entries, line: int | None = None) -> tuple[GraphEntry, ...]:
        """Return the graphs that a job or a table lists."""
        if (listed := parent.find("graphs")) is None:
            cause = 'missing key "graphs": a list such as [queen6_6, data/*.clq]'
            self.problems.add(line or parent.line, cause)
            return ()
        nodes = as_list(listed, "graphs", self.problems)
        return tuple(entry for node in nodes for entry in self.read_entry(node))

    def read_entry(self, node: Node) -> list[GraphEntry]:
        """Return the graphs of one entry. A glob, a suite or a list of thresholds gives several."""
        if isinstance(node, GraphObject):
            node = Entries({Text.at("graph"): node})
        if isinstance(node, Text):
            found = self.sources_of_text(node, node.line)
            sources = [replace(one, weighting=self.weighting) for one in found]
            return [GraphEntry(one, node.line, group=group_of_random_graph(one)) for one in sources]
        entries = as_mapping(node, "a graph", self.problems)
        keys = validate_entries(GraphKeys, entries, self.problems, skip=(*_NESTED, *_KEPT_AS_TYPED))
        assert keys is not None
        origins = self.origins(entries, keys, node.line)
        if keys.label and len(origins) > 1:
            cause = f"one label for {len(origins)} graphs; drop `label`, or list them one by one"
            self.problems.add(entries.line_of("label"), cause)
            return []
        params = as_mapping(entries.find("params"), "params", self.problems)
        overrides = read_overrides(params, self.variants, self.problems) if params else ()
        published = self.published(entries.find("published"))
        options, thresholds = self.read_options(entries, keys), self.thresholds(entries)
        if len(thresholds) > 1 and (keys.omega or published):
            key = "omega" if keys.omega else "published"
            cause = (
                f"one `{key}` for {len(thresholds)} thresholds; drop it, or list them one by one"
            )
            self.problems.add(entries.line_of(key), cause)
            return []
        self.check_time_limit(entries)
        weighting = read_weighting(entries, self.folder, self.problems, self.weighting)
        notes: tuple[str, ...] = ()
        if published and "weights" not in entries and weighting and weighting.kind != "none":
            published, notes = None, (_PUBLISHED_UNUSED,)
        settings = keys.label, keys.omega, keys.runs, overrides, published
        try:
            return [
                GraphEntry(
                    self.source(origin, replace(options, threshold=threshold), keys, weighting),
                    node.line,
                    *settings,
                    label_suffix=suffix,
                    time_limit=keys.time_limit,
                    group=_group_of(origin, keys, suffix),
                    notes=notes,
                )
                for origin in origins
                for suffix, threshold in thresholds.items()
            ]
        except InputError as error:
            self.problems.add(node.line, str(error))
            return []

    def check_time_limit(self, entries: Entries) -> None:
        """Report a graph's own `time_limit` if it is empty, or would make a label untrue."""
        if (node := entries.find("time_limit")) is None:
            return
        if plain_value(node) is None:
            self.problems.add(node.line, f"time_limit: found nothing; expected {TIME_HELP}")
        for variant in self.variants:
            if "time_limit" in variant.told_apart_by:
                cause = f'this time_limit would make the label "{variant.label}" untrue'
                self.problems.add(node.line, f"{cause}; give that algorithm a `label`")

    def source(
        self,
        origin: Source | GraphObject,
        options: ReadOptions,
        keys: GraphKeys,
        weighting: Weighting | None,
    ) -> Source:
        """Return the origin as a Source, with the entry's reading options and weights.

        A Python object is converted at once.
        """
        if isinstance(origin, Source):
            return origin.read_as(options, keys.complement, weighting)
        number = self._object_numbers.setdefault(id(origin.value), len(self._object_numbers) + 1)
        name = name_of(origin.value) or f"graph{number}"
        try:
            return Source.of_object(origin.value, name, options, keys.complement, weighting)
        except InputError as error:
            raise InputError(str(error), keys.label or name) from None

    def origins(
        self, entries: Entries, keys: GraphKeys, line: int | None
    ) -> Sequence[Source | GraphObject]:
        """Return the files, names or objects that an entry's one key of `_ORIGINS` gives."""
        if "only" in entries and "suite" not in entries:
            self.problems.add(
                entries.line_of("only"), "`only` chooses among the graphs of a `suite`"
            )
        origins = [key for key in _ORIGINS if key in entries]
        if len(origins) != 1:
            found = " and ".join(origins) or "none"
            cause = f"a graph needs one of {', '.join(_ORIGINS)}; found {found}"
            hint = " (`label` sets a row's name)" if "name" in origins else ""
            self.problems.add(line, cause + hint)
        elif isinstance(node := entries.find(origins[0]), GraphObject):
            return [node]
        elif (text := keys.file or keys.graph) is not None:
            return self.sources_of_text(text, entries.line_of(origins[0]))
        elif keys.chain is not None:
            return [Source(Recipe("chain", tuple(keys.chain)))]
        elif keys.family is not None:
            return self.by_name(keys.family, "family", entries.line_of("family"))
        elif keys.name is not None:
            return self.by_name(keys.name, "name", entries.line_of("name"))
        elif keys.suite is not None:
            return self.suite(keys.suite, keys, entries)
        elif (node := entries.find("gnp")) is not None:
            return random_graphs(node, self.problems)
        elif origins == ["chain"] and entries.find("chain") in ("", "null", "~"):
            self.problems.add(line, "chain: found nothing; expected sizes such as [3, 3, 4]")
        elif origins == ["suite"] and plain_value(entries[Text("suite")]) is None:
            suites = ", ".join(catalogue.suites())
            self.problems.add(line, f"suite: found nothing; expected one of {suites}")
        return []

    def sources_of_text(self, text: str, line: int | None) -> list[Source]:
        """Return what a plain entry stands for: a file, a graph's name, or a glob's files."""
        text = text.strip()
        if not text:
            self.problems.add(line, "an empty entry; expected a file, a glob or a graph's name")
            return []
        try:
            return [Source.from_text(text, self.folder)]
        except InputError as error:
            if not glob.has_magic(text):
                self.problems.add(line, str(error))
                return []
        pattern = os.path.expanduser(text.replace("\\", "/"))  # noqa: PTH111
        names = glob.glob(pattern, root_dir=self.folder, recursive=True)  # noqa: PTH207
        paths = [self.folder / name for name in sorted(names, key=_natural_order)]
        if not (sources := [Source(path) for path in paths if path.is_file()]):
            cause = f'"{text}" matches no file in {self.folder.resolve()}'
            if suite := catalogue.suite_with(text):
                cause += f'; for the benchmarks, write {{suite: {suite}, only: "{text}"}}'
            self.problems.add(line, cause)
        return sources

    def suite(self, suite: str, keys: GraphKeys, entries: Entries) -> list[Source]:
        """Return the graphs of a suite that `only` keeps. No file stands in for one of them."""
        if keys.only is None and (node := entries.find("only")) is not None:
            if isinstance(node, Text) and not node and not node.quoted:
                self.problems.add(node.line, "only: found nothing; expected a name, glob or list")
            if plain_value(node) is not None:
                return []  # `validate_entries` has said what is wrong with it
        only = [keys.only] if isinstance(keys.only, str) else keys.only or []
        try:
            members = catalogue.select(suite, only)
        except InputError as error:
            at_fault = "only" if catalogue.suite_name(suite) else "suite"
            self.problems.add(entries.line_of(at_fault), error.cause)
            return []
        return [Source.of_name(one.name) or Source(one) for one in members]

    def by_name(self, name: str, key: str, line: int | None) -> list[Source]:
        """Return the family or benchmark that the key `name` or `family` gives."""
        if source := Source.of_name(name):
            return [source]
        advice = suggest_graph_name(name)
        hint = f" ({advice})" if advice else suggestion(name, (*families.EXAMPLES, "brock200_2"))
        self.problems.add(line, f'unknown {key} "{name}"{hint}')
        return []

    def read_options(self, entries: Entries, keys: GraphKeys) -> ReadOptions:
        """Return how the entry's files are read, but for `threshold` and for what is faulty."""
        given = {option.name: getattr(keys, option.name) for option in fields(ReadOptions)}
        for key in _KEPT_AS_TYPED:
            if key == "threshold" or (node := entries.find(key)) is None:
                continue
            try:
                value = _option_text(key, node)
                value = _canonical_format(value) if key == "format" else value
                ReadOptions.parse(**{key: value})  # alone, so that each fault has its own line
            except InputError as error:
                self.problems.add(entries.line_of(key), error.cause)
            else:
                given[key] = value
        return ReadOptions.parse(**given)

    def thresholds(self, entries: Entries) -> dict[str, float | None]:
        """Return the threshold of each of the entry's graphs, by what it adds to the label."""
        if (node := entries.find("threshold")) is None:
            return {"": None}
        try:
            given = _option_text("threshold", node)
            if isinstance(given, list):
                return _thresholds_by_suffix(given)
            return {"": ReadOptions.parse(threshold=given).threshold}
        except InputError as error:
            self.problems.add(entries.line_of("threshold"), error.cause)
            return {}

    def published(self, node: Node | None) -> Published | None:
        """Return the figures under `published`, and note those that contradict each other."""
        entries = as_mapping(node, "published", self.problems)
        if not entries or not (keys := validate_entries(PublishedKeys, entries, self.problems)):
            return None
        if keys.ns > keys.runs:
            self.problems.add(entries.line, f"published: ns is {keys.ns}, of only {keys.runs} runs")
        if keys.min and keys.max and keys.min > keys.max:
            self.problems.add(entries.line, f"published: min {keys.min} is above max {keys.max}")
        return Published(keys.min, keys.max, keys.ns, keys.runs)


def _group_of(origin: Source | GraphObject, keys: GraphKeys, suffix: str) -> str | None:
    """Return a graph's group, if it has one. Each of a list of thresholds has its own."""
    if keys.group:
        return keys.group + suffix
    if keys.label or not isinstance(origin, Source):
        return None
    return group_of_random_graph(replace(origin, complement=keys.complement))


def _thresholds_by_suffix(texts: list[str]) -> dict[str, float | None]:
    """Parse a list of thresholds, and key each by its label's suffix, such as " ≥ 0.5"."""
    if not texts:
        raise InputError("threshold: the list is empty; expected numbers, such as [0.4, 0.6]")
    found: dict[str, float | None] = {}
    for text in texts:
        threshold = ReadOptions.parse(threshold=text).threshold
        if len(rounded := f"{threshold:.15g}") < 10:  # `arange` gives 0.6000000000000001 for 0.6
            threshold = float(rounded)
        if threshold in found.values():
            raise InputError(f"threshold: {text} is in the list twice")
        found[f" ≥ {threshold}".removesuffix(".0")] = threshold
    return found


def _canonical_format(given: str | list[str] | None) -> str | None:
    """Return the registry's name for the file format that a job gives."""
    from mcde_batch.graphs.io.registry import format_name

    name = ReadOptions.parse(format=given).format
    return None if name is None else format_name(name)


def _option_text(key: str, node: Node) -> str | list[str] | None:
    """Return an option's text, or a list of texts, for `ReadOptions` to check."""
    if isinstance(node, Items) and all(isinstance(item, Text) for item in node):
        return [str(item) for item in node]
    if not isinstance(node, Text):
        raise InputError(f"{key}: found {describe_node(node)}; expected {_expected_value_of(key)}")
    if not node and not node.quoted:
        # To YAML, the mark in `comments: #` starts a comment.
        raise InputError(
            f"{key}: found nothing; expected {_expected_value_of(key)}. Put marks in quotes"
        )
    return None if plain_value(node) is None else str(node)


def _expected_value_of(key: str) -> str | None:
    return GraphKeys.model_fields[key].description


def labels_may_clash(tables: list[TableEntry]) -> bool:
    """Whether two rows may get one label, as far as can be told without reading a graph."""

    def rough_label(entry: GraphEntry) -> object:
        origin = entry.source.origin
        name = origin.name.split(".")[0] if isinstance(origin, Path | CopiedGraph) else origin
        return entry.label or name, entry.label_suffix

    labels = [rough_label(entry) for table in tables for entry in table.graphs]
    return len(set(labels)) < len(labels)


def _natural_order(name: str) -> tuple[list[int | str], str]:
    """Return a sort key that puts g2 before g10, whatever the locale."""
    pieces = re.split(r"([0-9]+)", name.casefold())
    return [int(piece) if k % 2 else piece for k, piece in enumerate(pieces)], name
