"""A difference in words, for a terminal, a pull request or a script."""

import json
from collections.abc import Callable
from dataclasses import asdict

from mcde_batch.report.diff.compare import Change, Difference
from mcde_batch.report.formats import markdown
from mcde_batch.report.statistics.inference import format_p
from mcde_batch.report.tables.table import Column, Table


def _row(change: Change) -> str:
    return " ".join(filter(None, (change.graph, change.algorithm and f"[{change.algorithm}]")))


def _what(change: Change) -> str:
    thing = "table" if change.graph is None else "row"
    if change.kind in ("added", "removed"):
        return f"{thing} {change.kind}"
    if change.kind == "incomplete":
        if change.column is None:
            return f"{thing} missing, though tables.json lists it"
        return f"NS in {'A' if change.before else 'B'} is {change.before or change.after}"
    column = "ω" if change.column == "omega" else change.column
    moved = f"{column} {change.before or 'absent'} → {change.after or 'absent'}"
    if change.p_value is None:
        return moved
    return f"{moved} is significantly worse (adjusted p = {format_p(change.p_value)})"


def verdict(difference: Difference) -> str:
    rows = "1 row" if difference.rows == 1 else f"{difference.rows} rows"
    if difference:
        count = sum(change.fails for change in difference.changes)
        found = "1 difference" if count == 1 else f"{count} differences"
        return f"{found}; {rows} compared."
    if difference.alpha is None:
        return f"No difference in {rows}."
    return f"No success rate is significantly worse in {rows} (alpha {difference.alpha:g})."


def as_text(difference: Difference) -> str:
    lines = (" ".join(filter(None, (c.table, _row(c), _what(c)))) for c in difference.changes)
    return "".join(f"{line}\n" for line in lines)


def as_markdown(difference: Difference) -> str:
    if not difference.changes:
        return verdict(difference) + "\n"
    columns = tuple(Column(heading, False) for heading in ("Table", "Row", "Change"))
    rows = tuple((change.table, _row(change), _what(change)) for change in difference.changes)
    return markdown.render(Table("diff", None, columns, rows, (verdict(difference),)))


def as_json(difference: Difference) -> str:
    return json.dumps({"passed": not difference, **asdict(difference)}, indent=2) + "\n"


RENDERERS: dict[str, Callable[[Difference], str]] = {
    "text": as_text,
    "markdown": as_markdown,
    "json": as_json,
}
