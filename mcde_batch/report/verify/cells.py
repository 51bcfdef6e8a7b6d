"""Comparing a folder's table files, cell by cell, with the ones that its runs give."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from mcde_batch.results.folder import content_of

Cells = tuple[str, ...]
_STYLE = re.compile(r"\*\*|\\textbf|\\begin\{tabular\}\S*?@\{\}\}|\\end\{tabular\}|\\\\|[{} ]")


class _Row(NamedTuple):
    number: int  # of its line
    cells: Cells
    headings: Cells  # of its table, where they are known


def _csv_cells(line: str) -> list[str] | None:
    try:
        return next(csv.reader([line]), None)
    except csv.Error:
        return [line]


def _markdown_cells(line: str) -> list[str] | None:
    cells = re.split(r"(?<!\\)\|", line)
    if len(cells) == 1 or not line.strip("|:- "):
        return None
    return cells[line.startswith("|") : -1 if cells[-1] == "" else None]


def _latex_cells(line: str) -> list[str] | None:
    cells = re.split(r"(?<!\\)&", line.removesuffix("\\\\"))
    return cells if len(cells) > 1 else None


def _json_cells(line: str) -> list[str] | None:
    return [line.removesuffix(",")]


# By suffix: the cells of a line, or None for a caption or a rule.
_SPLITTERS: dict[str, Callable[[str], list[str] | None]] = {
    ".csv": _csv_cells,
    ".md": _markdown_cells,
    ".tex": _latex_cells,
    ".json": _json_cells,
}


@dataclass
class CellCheck:
    """Compares table files with what the runs give, and collects the faults and notes."""

    only_figures: bool = False  # bold type and LaTeX's layout may differ, with a note
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    checked: int = 0  # files

    def compare_all(self, folder: Path, expected: dict[str, bytes]) -> None:
        """Compare each of the folder's table files with its `expected` content."""
        found = {name: content_of(folder / name) for name in expected}
        if all(content is None for content in found.values()):
            self.notes.append(f"{folder} has no tables to check; mcde-batch report writes them")
            return
        for name, content in found.items():
            if content is None:
                self.faults.append(f"{folder / name}: the file is missing")
            else:
                self._compare_file(folder / name, content, expected[name])

    def _compare_file(self, path: Path, found: bytes, expected: bytes) -> None:
        """Record a fault for each cell that differs, and a note if only the captions do."""
        self.checked += 1
        found_rows, found_text = _parse(found, path.suffix)
        expected_rows, expected_text = _parse(expected, path.suffix)
        faults = list(_differences(found_rows, expected_rows))
        is_worded_otherwise = found_text != expected_text
        if faults and self.only_figures and path.suffix in (".md", ".tex"):
            found_rows, expected_rows = (
                _without_styling(found_rows),
                _without_styling(expected_rows),
            )
            if path.suffix == ".tex":
                found_rows, expected_rows = map(_with_headings_once, (found_rows, expected_rows))
                heading = expected_rows[0].cells
                is_wide = heading[0] != "No."  # a long table is never divided into blocks
                if is_wide and found_rows and len(found_rows[0].cells) != len(heading):
                    self._compare_as_sets(path, found_rows, expected_rows)
                    return
            faults = list(_differences(found_rows, expected_rows))
            is_worded_otherwise = True
        self.faults += (f"{path}:{fault}" for fault in faults)
        if is_worded_otherwise:
            self.notes.append(f"{path}: its captions are not those that this version writes")

    def _compare_as_sets(self, path: Path, found: list[_Row], expected: list[_Row]) -> None:
        """Compare which cells a table has, wherever they stand.

        For a table whose algorithms stand in blocks of another width, so that no rows match.
        """
        ours, theirs = ({cell for row in rows for cell in row.cells} for rows in (found, expected))
        self.faults += (f'{path}: the runs give no cell "{cell}"' for cell in sorted(ours - theirs))
        self.faults += (f'{path}: the cell "{cell}" is missing' for cell in sorted(theirs - ours))
        self.notes.append(f"{path}: this version divides it anew, so no cell's place is checked")


def _without_styling(rows: list[_Row]) -> list[_Row]:
    return [row._replace(cells=tuple(_STYLE.sub("", cell) for cell in row.cells)) for row in rows]


def _with_headings_once(rows: list[_Row]) -> list[_Row]:
    """Drop the headings that each further page of a LaTeX table repeats.

    A wide table has a second line of them under an empty corner.
    """
    count = 2 if rows and not rows[0].cells[0] else 1
    headings = {row.cells for row in rows[:count]}
    return rows[:count] + [row for row in rows[count:] if row.cells not in headings]


def _parse(content: bytes, suffix: str) -> tuple[list[_Row], list[str]]:
    """Return the rows, and the words of the other lines. Spacing and line ends do not count."""
    rows: list[_Row] = []
    words: list[str] = []
    headings: Cells = ()
    for number, raw in enumerate(content.splitlines(), 1):
        line = raw.decode("utf-8-sig", "replace").strip()
        if line and (cells := _SPLITTERS[suffix](line)):
            row = tuple(cell.strip() for cell in cells)
            headings = headings if len(headings) == len(row) else row
            rows.append(_Row(number, row, headings))
        elif line.strip("|:- "):
            words += line.split()
        elif not line:
            headings = ()
    return rows, words


def _differences(found: list[_Row], expected: list[_Row]) -> Iterator[str]:
    """Match the rows of two tables, and yield "LINE: fault" for each that differs."""
    if len(found) == len(expected):
        pairs = list(zip_longest(found, expected))
    else:  # rows were added or removed, which must not shift the others
        matcher = SequenceMatcher(None, [r.cells for r in found], [r.cells for r in expected])
        spans = ((found[a:b], expected[c:d]) for _, a, b, c, d in matcher.get_opcodes())
        pairs = [pair for ours, theirs in spans for pair in zip_longest(ours, theirs)]
    for row, wanted in pairs:
        if row is None:
            yield f'{wanted.number}: the row "{", ".join(wanted.cells)}" is missing'
        elif wanted is None:
            yield f'{row.number}: the runs give no row "{", ".join(row.cells)}"'
        elif row.cells == wanted.cells:
            continue
        elif len(row.cells) != len(wanted.cells) or len(row.cells) == 1:
            yield f"{row.number}: the row should be {', '.join(wanted.cells)}"
        else:
            for heading, cell, right in zip(wanted.headings, row.cells, wanted.cells, strict=True):
                if cell != right:
                    what = f"{_row_label(wanted)}{heading or 'a cell'}"
                    yield f'{row.number}: {what} is "{cell}", and the runs give "{right}"'


def _row_label(row: _Row) -> str:
    """Name a row by its graph and its algorithm, where it has them."""
    if row.cells == row.headings:
        return "the heading "
    cells = dict(zip(row.headings, row.cells, strict=True))
    graph = row.cells[1] if row.headings[0] == "No." else row.cells[0]
    return "".join(f"{name}, " for name in dict.fromkeys([graph, cells.get("Algorithm")]) if name)
