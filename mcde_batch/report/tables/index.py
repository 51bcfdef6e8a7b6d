"""`tables.json`: which tables a folder should hold, and each row's run count.

It has no time or host in it, so it is committed with the tables, and `diff` needs no journal.
"""

import json
from pathlib import Path
from typing import NamedTuple

from mcde_batch.errors import InputError
from mcde_batch.graphs.io.decode import decode
from mcde_batch.results.folder import content_of
from mcde_batch.results.study import Study

NAME = "tables.json"


class Listed(NamedTuple):
    """One row of a table, as the index lists it."""

    graph: str
    algorithm: str
    runs: int


def render_index(study: Study) -> str:
    """A line for each row, which keeps a version-control diff short."""
    tables = []
    for section in study.sections:
        listed = (Listed(o.graph.label, o.row.algorithm, o.row.runs) for o in section.outcomes)
        rows = ",\n".join(f"    {json.dumps(row._asdict(), ensure_ascii=False)}" for row in listed)
        tables.append(f"  {json.dumps(section.id, ensure_ascii=False)}: [\n{rows}\n  ]")
    return "{\n" + ",\n".join(tables) + "\n}\n"


def read_index(folder: Path) -> dict[str, list[Listed]] | None:
    path = folder / NAME
    content = content_of(path)
    return None if content is None else parse_index(content, path)


def parse_index(content: bytes, path: Path) -> dict[str, list[Listed]]:
    try:
        tables = json.loads(decode(content, path))
        return {
            stem: [
                Listed(str(row["graph"]), str(row["algorithm"]), int(row["runs"])) for row in rows
            ]
            for stem, rows in tables.items()
        }
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        cause = "not a list of tables as mcde-batch writes it; run the job again to rebuild it"
        raise InputError(cause, path, getattr(error, "lineno", None)) from None
