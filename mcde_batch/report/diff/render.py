"""A difference in words, for a terminal, a pull request or a script."""

import json
from collections.abc import Callable
from dataclasses import asdict

from mcde_batch.errors import counted
from mcde_batch.report.diff.compare import Change, Difference, RowName
from mcde_batch.report.formats import markdown
from mcde_batch.report.statistics.inference import format_p
from mcde_batch.report.tables.table import Column, Table
from mcde_batch.report.vocabulary import Vocabulary, vocabulary_for


def _row_label(change: Change | RowName) -> str:
    return " ".join(filter(None, (change.graph, change.algorithm and f"[{change.algorithm}]")))


def _describe_change(change: Change) -> str:
    """Word a change, without the table and the row that it is in."""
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


def _vocabulary(difference: Difference) -> Vocabulary:
    return vocabulary_for(row < difference.weighted_rows for row in range(difference.rows))


def summary_line(difference: Difference) -> str:
    """Return the closing sentence: how many differences were found, in how many rows."""
    rows = counted(difference.rows, "row")
    if difference:
        count = sum(change.fails for change in difference.changes)
        found = "1 difference" if count == 1 else f"{count} differences"
        return f"{found}; {rows} compared."
    if difference.alpha is None:
        return f"No difference in {rows}."
    level, size = f"alpha {difference.alpha:g}", _vocabulary(difference).size
    return f"No success rate or clique {size} is significantly worse in {rows} ({level})."


def caveats(difference: Difference) -> list[str]:
    """Return warnings about the rows for which passing says little or nothing."""
    found, words = [], _vocabulary(difference)
    if rows := difference.could_not_fail:
        found.append(
            f"{counted(len(rows), 'row')} could not have failed alone, however bad B's runs were, "
            f"since there are too few runs or there is nothing to lose: {_row_list_text(rows)}."
        )
    if rows := difference.without_counts:
        found.append(
            f"In {counted(len(rows), 'row')} a loss of {words.size} may be hidden, even a large "
            f"one if the ranges touch: a side has no counts of {words.sizes} in tables.json that "
            f"match its CSV, so only the printed columns were tested: {_row_list_text(rows)}."
        )
    return found


def _row_list_text(rows: tuple[RowName, ...]) -> str:
    return "; ".join(f"{row.table} {_row_label(row)}" for row in rows)


def as_text(difference: Difference) -> str:
    """Print a line for each change."""
    lines = (
        " ".join(filter(None, (c.table, _row_label(c), _describe_change(c))))
        for c in difference.changes
    )
    return "".join(f"{line}\n" for line in lines)


def as_markdown(difference: Difference) -> str:
    """Print the changes as a Markdown table, with the summary and the caveats under it."""
    notes = (summary_line(difference), *caveats(difference))
    if not difference.changes:
        return "\n\n".join(map(markdown.escape, notes)) + "\n"
    columns = tuple(Column(heading, False) for heading in ("Table", "Row", "Change"))
    rows = tuple(
        (change.table, _row_label(change), _describe_change(change))
        for change in difference.changes
    )
    return markdown.render(Table("diff", None, columns, rows, notes))


def as_json(difference: Difference) -> str:
    values = {"passed": not difference, **asdict(difference)}
    if not difference.weighted_rows:
        del values["weighted_rows"]
    return json.dumps(values, indent=2) + "\n"


RENDERERS: dict[str, Callable[[Difference], str]] = {
    "text": as_text,
    "markdown": as_markdown,
    "json": as_json,
}
