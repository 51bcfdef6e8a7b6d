"""What differs between two sides, and whether it fails the gate."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Literal

from mcde_batch.errors import InputError
from mcde_batch.graphs.limits import MAX_TOTAL_WEIGHT, MAX_VERTICES
from mcde_batch.report.diff.chance import SUCCESSES, find_significant_losses
from mcde_batch.report.diff.sides import ResultLine, Sheet, Side, read_folder, read_sheet
from mcde_batch.report.diff.sizes import ROUNDING, RowSizes, with_common_omega
from mcde_batch.report.tables.table import TIMEOUT
from mcde_batch.report.vocabulary import WEIGHTED, vocabulary_for
from mcde_batch.report.wording import fixed_point

MOST_RUNS = 10**9  # behind a row
_GRAPH_FACTS = (WEIGHTED, "V", "E", "omega")


@dataclass(frozen=True)
class Change:
    """One way in which the two sides differ: in a table, a row or a cell."""

    kind: Literal["changed", "added", "removed", "incomplete", "worse"]
    table: str
    graph: str | None = None  # None for a whole table
    algorithm: str | None = None  # None where the table has only one
    column: str | None = None
    before: str | None = None
    after: str | None = None
    p_value: float | None = None  # after Holm's correction
    fails: bool = True


@dataclass(frozen=True)
class RowName:
    """Which row is meant."""

    table: str
    graph: str
    algorithm: str | None  # None where the table has only one


@dataclass(frozen=True)
class Difference:
    """What `diff` found between two sets of tables. It is true if some change fails the check.

    Attributes:
        changes: Each table, row and cell that differs. One whose `fails` is false is only reported.
        rows: The number of rows that both sides have.
        alpha: The false-alarm rate of a statistical comparison, or None for an exact one.
        could_not_fail: In a statistical comparison, the rows that have too few runs for any loss to
            be significant.
        without_counts: In a statistical comparison, the rows whose sizes were tested from the
            printed columns alone, which show only big losses.
        weighted_rows: How many of `rows` have weights, which then stand for sizes.
    """

    changes: tuple[Change, ...]
    rows: int
    alpha: float | None = None
    could_not_fail: tuple[RowName, ...] = ()
    without_counts: tuple[RowName, ...] = ()
    weighted_rows: int = 0

    def __bool__(self) -> bool:
        return any(change.fails for change in self.changes)


@dataclass(frozen=True)
class _RowPair:
    """A row that both sides have."""

    table: str
    algorithm: str | None
    before: ResultLine
    after: ResultLine
    files: tuple[Path, Path]
    omega_by_chance: bool  # ω differs only because a run on one side raised its lower bound


def compare(
    a: Path, b: Path, alpha: float | None = None, runs: tuple[int, int] | None = None
) -> Difference:
    """Compare two folders or two CSV tables, cell by cell or, with `alpha`, statistically.

    `runs` stands in where a side does not give its counts of runs.
    """
    for path in (a, b):
        if not path.exists():
            raise InputError("no such file or folder", path)
    if a.is_dir() != b.is_dir():
        raise InputError(f"give two folders or two CSV files, not one of each: {a} and {b}")
    old, new = (read_folder(p) if p.is_dir() else Side({a.stem: read_sheet(p)}, []) for p in (a, b))

    changes = [Change("incomplete", table) for table in old.absent + new.absent]
    changes = [c for c in dict.fromkeys(changes) if c.table not in old.sheets | new.sheets]
    pairs: list[_RowPair] = []
    for table in old.sheets | new.sheets:
        if table not in new.sheets:
            changes.append(Change("removed", table))
            continue
        if table not in old.sheets:
            changes.append(Change("added", table, fails=alpha is None or table in old.absent))
        else:
            found = list(_match_rows(table, old.sheets[table], new.sheets[table], alpha is None))
            pairs += [pair for pair in found if isinstance(pair, _RowPair)]
            changes += [change for change in found if isinstance(change, Change)]
        changes += _incomplete_rows(table, old.sheets.get(table), new.sheets[table])

    whole = [pair for pair in pairs if pair.before.complete and pair.after.complete]
    for pair in whole:
        changes += _changed_cells(pair, exact=alpha is None)
    weighted = sum(pair.after.is_weighted for pair in pairs)
    difference = Difference(tuple(changes), len(pairs), alpha, weighted_rows=weighted)
    if alpha is not None:
        # A size cannot be tested against a weight. Such a row has failed already.
        alike = [pair for pair in whole if pair.before.is_weighted == pair.after.is_weighted]
        difference = _with_significance_tests(difference, alike, alpha, runs)
    in_order = sorted(difference.changes, key=lambda change: change.table)
    return replace(difference, changes=tuple(in_order))


def _match_rows(table: str, old: Sheet, new: Sheet, exact: bool) -> Iterator[_RowPair | Change]:
    """Pair the rows of two versions of a table, and yield a Change for each that has no partner."""
    # Two tables of one algorithm each are compared whatever those are called.
    several = old.several or new.several
    before, after = (
        {(line.graph, line.algorithm if several else None): line for line in sheet.lines}
        for sheet in (old, new)
    )
    old_best, new_best = ({(one.graph, one.cells["Max"]) for one in s.lines} for s in (old, new))
    for graph, algorithm in (keys := before | after):
        key = graph, algorithm
        if key in before and key in after:
            lines = before[key], after[key]
            by_chance = _bound_raised_by_a_run(*lines, new_best) or _bound_raised_by_a_run(
                *lines[::-1], old_best
            )
            yield _RowPair(table, algorithm, *lines, (old.path, new.path), by_chance)
        elif key in before:
            yield Change("removed", table, graph, algorithm)
        else:
            lost = any(row.graph == graph for row in old.absent)
            yield Change("added", table, graph, algorithm, fails=exact or lost)
    for row in dict.fromkeys(old.absent + new.absent):
        if (row.graph, algorithm := row.algorithm if several else None) not in keys:
            yield Change("incomplete", table, row.graph, algorithm)


def _bound_raised_by_a_run(
    lower: ResultLine, higher: ResultLine, largest: set[tuple[str, str]]
) -> bool:
    """Whether both have only a lower bound for ω, and a run reached the higher one."""
    bounds = [line.cells["omega"] for line in (lower, higher) if line.complete]
    if len(bounds) < 2 or not all(bound.startswith("≥ ") for bound in bounds):
        return False
    first, second = (bound.removeprefix("≥ ") for bound in bounds)
    return int(first) < int(second) and (higher.graph, second) in largest


def _incomplete_rows(table: str, old: Sheet | None, new: Sheet) -> Iterator[Change]:
    """Yield a Change for each row, on either side, that lacks some of its runs."""
    for side, sheet in (("before", old), ("after", new)):
        for line in sheet.lines if sheet else ():
            if sheet and not line.complete:
                before, after = (
                    (line.cells["NS"], None) if side == "before" else (None, line.cells["NS"])
                )
                algorithm = line.algorithm if sheet.several else None
                yield Change("incomplete", table, line.graph, algorithm, "NS", before, after)


def _changed_cells(pair: _RowPair, exact: bool) -> Iterator[Change]:
    """Yield the cells of a row that differ. Unless `exact`, only the graph's facts are compared."""
    before, after = dict(pair.before.cells), dict(pair.after.cells)
    if pair.before.runs and pair.after.runs:
        before["Runs"], after["Runs"] = str(pair.before.runs), str(pair.after.runs)
    for column in before | after if exact else _GRAPH_FACTS:
        old, new = before.get(column), after.get(column)
        # Cliques comes and goes with the other rows of a table.
        if old != new and not (column == "Cliques" and None in (old, new)):
            fails = exact or not (column == "omega" and pair.omega_by_chance)
            name = pair.table, pair.before.graph, pair.algorithm
            yield Change("changed", *name, column, old, new, fails=fails)


def _with_significance_tests(
    difference: Difference, pairs: list[_RowPair], alpha: float, runs: tuple[int, int] | None
) -> Difference:
    """Add the rows that are significantly worse, and name those that the tests say little of."""
    rows = [
        with_common_omega(
            _row_sizes(pair.before, pair.files[0], runs[0] if runs else None),
            _row_sizes(pair.after, pair.files[1], runs[1] if runs else None),
        )
        for pair in pairs
    ]
    changes, could_not_fail, without_counts = list(difference.changes), [], []
    for pair, sides, result in zip(pairs, rows, find_significant_losses(rows, alpha), strict=True):
        name = pair.table, pair.before.graph, pair.algorithm
        for what, p_value in result.losses.items():
            old, new = (_tested_figures_text(what, side) for side in sides)
            column = what if what == SUCCESSES else vocabulary_for([sides[0].is_weighted]).sizes
            changes.append(Change("worse", *name, column, old, new, p_value))
        if not result.could_fail:
            could_not_fail.append(RowName(*name))
        elif result.is_coarse and not result.losses:
            without_counts.append(RowName(*name))
    return replace(
        difference,
        changes=tuple(changes),
        could_not_fail=tuple(could_not_fail),
        without_counts=tuple(without_counts),
    )


def _tested_figures_text(what: str, side: RowSizes) -> str:
    """Print a side's successes, such as 17/20, or else its range and mean of scores."""
    if what == SUCCESSES:
        return f"{side.successes}/{side.runs}"
    words = vocabulary_for([side.is_weighted])
    low, high = words.number(side.low), words.number(side.high)
    if side.low == 0:
        return f"{TIMEOUT} to {high}" if side.high else TIMEOUT
    span = low if low == high else f"{low}–{high}"
    if side.mean is None:
        return span
    mean = side.mean if side.is_weighted else float(side.mean)  # rounded as in its table
    return f"{span} (mean {fixed_point(mean, 2, words.thousands)})"


def _row_sizes(line: ResultLine, file: Path, given: int | None) -> RowSizes:
    """Return what a row tells of its scores, or raise InputError if that is impossible.

    The counts of `tables.json` are used, unless the row has been changed since they were written.
    """
    successes, runs = int(line.cells["NS"]), line.runs or given
    if runs is None:
        cause = "--statistical needs this row's run count: give --runs N, or --runs A,B"
        raise InputError(cause, file, line.number)
    if not 0 < runs <= MOST_RUNS:
        raise InputError(f"the run count must be from 1 to {MOST_RUNS:,}", file, line.number)
    if successes > runs:
        raise InputError(f"NS is {successes}, of only {runs} runs", file, line.number)
    omega, low, high, vertices = (
        int(line.cells[name].removeprefix("≥ ").replace(TIMEOUT, "0"))
        for name in ("omega", "Min", "Max", "V")
    )
    most = MAX_TOTAL_WEIGHT if line.is_weighted else min(vertices, MAX_VERTICES)
    if not low <= high <= most:
        cause = f"no runs on {vertices} vertices have Min {low} and Max {high}"
        raise InputError(cause, file, line.number)
    mean, sd, median = (
        _parse_number(line.cells.get(name, "")) for name in ("Mean", "SD", "Median")
    )
    mean_error, sd_error = (
        max(ROUNDING, Fraction(min(line.errors.get(name, 0), MAX_TOTAL_WEIGHT)))
        for name in ("Mean", "SD")
    )
    if mean is not None and not low - mean_error <= mean <= high + mean_error:
        raise InputError(f"Mean {line.cells['Mean']} is not between Min and Max", file, line.number)
    printed = RowSizes(
        runs, omega, successes, low, high, mean, sd, median, None, mean_error, sd_error
    )
    if _parse_number(
        line.cells.get("Timeouts", "")
    ):  # which are worse than any size, and in no mean
        printed = RowSizes(runs, omega, successes, 0, high)
    counts = dict(line.sizes or ())
    counted = RowSizes.from_counts(counts, omega) if sum(counts.values()) == runs else None
    known = counted if counted and counted.agrees_with(printed) else printed
    return replace(known, is_weighted=line.is_weighted)


def _parse_number(cell: str) -> Fraction | None:
    return Fraction(Decimal(cell)) if re.fullmatch(r"[0-9]{1,16}(\.[0-9]+)?", cell) else None
