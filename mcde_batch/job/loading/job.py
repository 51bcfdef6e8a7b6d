"""From a job file to a Job, or to one message that lists all that is wrong with it."""

import os
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from mcde_batch.errors import InputError, suggestion
from mcde_batch.job.library import Library
from mcde_batch.job.loading.checking import as_list, as_mapping, describe_node, validate_entries
from mcde_batch.job.loading.document import (
    Entries,
    Node,
    Problems,
    Text,
    from_data,
    plain_value,
    read_document,
)
from mcde_batch.job.loading.graphs import GraphReader, labels_may_clash
from mcde_batch.job.loading.objects import with_objects_marked
from mcde_batch.job.loading.quoted import read_quoted_files
from mcde_batch.job.loading.variants import read_variants, report_missing_time_limits
from mcde_batch.job.loading.weights import read_weighting, with_weightings_told_apart
from mcde_batch.job.plan.instances import read_tables
from mcde_batch.job.quoted.figures import QuotedFile
from mcde_batch.job.schema.job import JobKeys, PresentationKeys, TableKeys
from mcde_batch.job.spec import Job, Presentation, TableEntry

_READ_APART = ("baseline", "quoted")


def load_job(job: str | os.PathLike[str] | Mapping[str, Any], here: Path = Path()) -> Job:
    """Read a YAML file, or take the same keys as a dict. `here` is the current folder."""
    if isinstance(job, Mapping):
        return _JobReader(None, here).job(from_data(with_objects_marked(job)))
    reader = _JobReader(Path(job), here)
    return reader.job(read_document(Path(job), reader.problems))


class _JobReader:
    """Reads one job, and gathers its faults on the way."""

    def __init__(self, file: Path | None, here: Path) -> None:
        self.file, self.problems = file, Problems(file)
        self.folder = here / file.parent if file else here

    def job(self, root: Node) -> Job:
        """Build the Job from its document, or raise InputError with every fault."""
        if not isinstance(root, Entries):
            cause = f"found {describe_node(root)}; expected a job, such as `graphs: [queen6_6]`"
            raise InputError(cause, self.file, root.line)
        nested = ("algorithm", "algorithms", "graphs", "tables")
        keys = validate_entries(
            JobKeys, root, self.problems, skip=[*nested, "weights", *_READ_APART]
        )
        assert keys is not None
        for one, other in (nested[:2], nested[2:]):
            if one in root and other in root:
                self.problems.add(root.line_of(other), f"give `{one}` or `{other}`, not both")

        key = "algorithms" if "algorithms" in root else "algorithm"
        nodes = as_list(root.get(Text(key), Text.at("de")), key, self.problems)
        self.variants = read_variants(nodes, keys, self.folder, self.problems)
        presentation = self.presentation(keys, root, Presentation())
        self.quoted_of_job = self.quoted(root, ())
        weighting = read_weighting(root, self.folder, self.problems, None)
        self.graph_reader = GraphReader(self.folder, self.variants, self.problems, weighting)

        if (listed := root.find("tables")) is None:
            graphs = self.graph_reader.read_list(root)
            tables = [TableEntry("table", None, graphs, presentation, self.quoted_of_job)]
        else:
            tables = self.tables(as_list(listed, "tables", self.problems), presentation)
        tables = with_weightings_told_apart(tables)
        if not all(graph.time_limit for table in tables for graph in table.graphs):
            report_missing_time_limits(self.variants, self.problems)
        name = keys.name or (self.file.stem.lstrip(".") if self.file else "") or "job"
        columns = tuple(keys.columns)
        job = Job(name, self.file, keys.seed, keys.runs, columns, self.variants, tuple(tables))
        if self.problems or labels_may_clash(tables):
            # Graphs are read for the plan. The quick ones can add their faults to this message.
            read_tables(job, self.problems, Library(), small_only=True)
        self.problems.raise_any()
        return job

    def tables(self, nodes: list[Node], of_job: Presentation) -> list[TableEntry]:
        """Read the entries under `tables`. Each inherits the job's presentation, `of_job`."""
        tables: list[TableEntry] = []
        first_lines: dict[str, int | None] = {}
        for number, node in enumerate(nodes, 1):
            entries = as_mapping(node, "a table", self.problems)
            keys = validate_entries(
                TableKeys, entries, self.problems, skip=["graphs", *_READ_APART]
            )
            assert keys is not None
            stem = keys.id or ("table" if len(nodes) == 1 else f"table{number}")
            # Without case, because two such files are one on macOS and Windows.
            if stem.casefold() in first_lines:
                cause = (
                    f'duplicate table id "{stem}" (first on line {first_lines[stem.casefold()]})'
                )
                self.problems.add(entries.line_of("id"), cause)
            first_lines[stem.casefold()] = entries.line_of("id")
            presentation = self.presentation(keys, entries, of_job)
            if "columns" in keys.model_fields_set:
                presentation = replace(presentation, columns=tuple(keys.columns))
            graphs = self.graph_reader.read_list(entries, node.line)
            quoted = self.quoted(entries, self.quoted_of_job)
            tables.append(TableEntry(stem, keys.title, graphs, presentation, quoted))
        return tables

    def quoted(self, entries: Entries, inherited: tuple[QuotedFile, ...]) -> tuple[QuotedFile, ...]:
        """Return the files that are quoted here, or else the inherited ones."""
        node = entries.find("quoted")
        return inherited if node is None else read_quoted_files(node, self.folder, self.problems)

    def presentation(
        self, keys: PresentationKeys, entries: Entries, inherited: Presentation
    ) -> Presentation:
        """Return the inherited layout, test and baseline, with those set here laid over them."""
        given = keys.model_dump(
            include={"layout", "test", "correction", "rows"}, exclude_unset=True
        )
        if (node := entries.find("baseline")) is not None:
            given["baseline"] = self.baseline(node)
        return replace(inherited, **given)

    def baseline(self, node: Node) -> str | None:
        """Return the algorithm's label that `baseline` gives, or report that there is none.

        It is read as it was typed, since a label such as 1.10 is no number.
        """
        labels = [variant.label for variant in self.variants]
        if not isinstance(node, Text):
            cause = f"baseline: found {describe_node(node)}; expected the label of one algorithm"
            self.problems.add(node.line, cause)
            return None
        label = unicodedata.normalize("NFC", node.strip())
        if label in labels:
            return label
        if labels and plain_value(node) is not None:
            cause = f"baseline: no algorithm has the label {describe_node(node)}"
            self.problems.add(node.line, cause + suggestion(label, labels))
        return None
