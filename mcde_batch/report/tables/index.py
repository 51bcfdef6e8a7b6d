"""`tables.json`: which tables a folder should hold, and each row's runs and their scores.

It has no time or host in it, so it is committed with the tables, and `diff` needs no journal.
"""

import json
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from mcde_batch.errors import InputError
from mcde_batch.graphs.io.decode import decode
from mcde_batch.graphs.limits import MAX_TOTAL_WEIGHT, MAX_VERTICES
from mcde_batch.job.limits import MAX_RUNS
from mcde_batch.results.folder import content_of
from mcde_batch.results.study import Study
from mcde_batch.results.study.outcome import Outcome

NAME = "tables.json"
_MOST_RUNS = 20 * MAX_RUNS  # in a row, which merging may fill from several jobs


class IndexRow(NamedTuple):
    """One row of a table, as the index lists it."""

    graph: str
    algorithm: str
    runs: int
    # Each size or weight with its runs, where 0 stands for a timeout. None in older files.
    sizes: tuple[tuple[int, int], ...] | None = None


def render_index(study: Study, with_sizes: bool = True) -> str:
    """Return the text of `tables.json`. A line for each row keeps a version-control diff short."""
    tables = []
    for section in study.sections:
        listed = (_row_as_json(outcome, with_sizes) for outcome in section.outcomes)
        rows = ",\n".join(f"    {json.dumps(row, ensure_ascii=False)}" for row in listed)
        tables.append(f"  {json.dumps(section.id, ensure_ascii=False)}: [\n{rows}\n  ]")
    return "{\n" + ",\n".join(tables) + "\n}\n"


def _row_as_json(outcome: Outcome, with_sizes: bool) -> dict[str, Any]:
    names = {"graph": outcome.graph.label, "algorithm": outcome.row.algorithm}
    sample = outcome.sample
    key = "weights" if outcome.graph.is_weighted else "sizes"
    sizes = {key: Counter(sorted(sample.scores))} if with_sizes else {}
    timeouts = {"timeouts": sample.timeouts} if sample.timeouts else {}
    return names | {"runs": outcome.row.runs} | sizes | timeouts


def read_index(folder: Path) -> dict[str, list[IndexRow]] | None:
    """Return the rows that the folder's `tables.json` lists, by table, or None without one."""
    path = folder / NAME
    content = content_of(path)
    return None if content is None else parse_index(content, path)


def parse_index(content: bytes, path: Path) -> dict[str, list[IndexRow]]:
    """Parse `tables.json` into each table's rows. Raise InputError if it is damaged."""
    try:
        tables = json.loads(decode(content, path))
        return {stem: list(map(_parse_row, rows)) for stem, rows in tables.items()}
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        cause = "not a list of tables as mcde-batch writes it; run the job again to rebuild it"
        raise InputError(cause, path, getattr(error, "lineno", None)) from None


def _parse_row(row: Any) -> IndexRow:
    """Convert one row of `tables.json`. Raise ValueError if its counts are impossible."""
    sizes = None
    key, most = ("weights", MAX_TOTAL_WEIGHT) if "weights" in row else ("sizes", MAX_VERTICES)
    if key in row:
        sizes = tuple((int(size), count) for size, count in row[key].items())
        if not all(type(count) is int and count > 0 and 0 < size <= most for size, count in sizes):
            raise ValueError("not sizes and their counts")
        if timeouts := row.get("timeouts"):
            if type(timeouts) is not int or timeouts < 0:
                raise ValueError("not a count of timeouts")
            sizes = ((0, timeouts), *sizes)
        if sum(count for _, count in sizes) > _MOST_RUNS:
            raise ValueError("too many runs")
    return IndexRow(str(row["graph"]), str(row["algorithm"]), int(row["runs"]), sizes)
