"""From the entries under `quoted` to the figures in their files."""

import os
from pathlib import Path

from mcde_batch.errors import InputError
from mcde_batch.job.loading.checking import as_list, as_mapping, validate_entries
from mcde_batch.job.loading.document import Entries, Items, Node, Problems, Text
from mcde_batch.job.quoted.figures import QuotedFile
from mcde_batch.job.quoted.reading import read_quoted
from mcde_batch.job.schema.job import QuotedKeys


def read_quoted_files(listed: Node, folder: Path, problems: Problems) -> tuple[QuotedFile, ...]:
    """Read each file that the list names, and note every fault. The list may be empty."""
    if isinstance(listed, Items) and not listed:
        return ()
    found: dict[str, QuotedFile] = {}
    for node in as_list(listed, "quoted", problems):
        if isinstance(node, Text):
            node = Entries({Text.at("file", node.line): node})
        keys = validate_entries(QuotedKeys, as_mapping(node, "quoted", problems), problems)
        if keys is None:
            continue
        path = folder / os.path.expanduser(keys.file.replace("\\", "/"))  # noqa: PTH111
        label, line = (
            keys.label or path.stem,
            node.line_of("file") if isinstance(node, Entries) else None,
        )
        if label in found:
            problems.add(line, f'duplicate quoted label "{label}"; set `label`')
        try:
            found[label] = read_quoted(path, label)
        except InputError as error:
            problems.add(line, str(error))
    return tuple(found.values())
