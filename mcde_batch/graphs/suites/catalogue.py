"""The public benchmark suites: each graph's size, its best known clique, and where its file is.

`catalogue.csv` holds the facts, and no graph. The files are those of the GitHub repository
dynaroars/npbench. For DIMACS and BHOSLIB, the clique numbers are from the benchmark notes of
Busygin's QUALEX-MS, and their status and BHOSLIB's planted optima from npbench's documentation.
The values of the code graphs are those that N. J. A. Sloane collects in OEIS A265032.
Some values that those sources leave open are proved by `benchmarks/proofs.py`.
"""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from mcde_batch.errors import InputError, suggestion

FILE = Path(__file__).with_suffix(".csv")


@dataclass(frozen=True)
class Benchmark:
    """One graph of a suite. Its size and ω are those of the clique instance."""

    name: str
    vertices: int
    edges: int
    omega: int | None  # the best known value, where one is published
    proved: bool
    # Whether a user's own file of this name, V and E is given that value too. To set it for a
    # further graph would change the tables of jobs that have searched for that file's ω so far.
    matches_files: bool
    complement: bool  # its file holds the complement
    path: str  # of its file, below a mirror and below the cache; empty if it is only generated
    git_blob: str  # the file's checksum, as `git hash-object` computes it


@cache
def suites() -> dict[str, tuple[Benchmark, ...]]:
    """Return each suite's graphs, in the order of their rows in a table."""
    found: dict[str, list[Benchmark]] = {}
    with FILE.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            benchmark = Benchmark(
                name=row["name"],
                vertices=int(row["vertices"]),
                edges=int(row["edges"]),
                omega=int(row["omega"]) if row["omega"] else None,
                proved=row["proved"] == "yes",
                matches_files=row["matches_files"] == "yes",
                complement=row["complement"] == "yes",
                path=row["path"],
                git_blob=row["git_blob"],
            )
            found.setdefault(row["suite"], []).append(benchmark)
    return {suite: tuple(members) for suite, members in found.items()}


@cache
def benchmarks() -> dict[str, Benchmark]:
    """Return every suite's graphs, by their names in lower case."""
    return {one.name.lower(): one for members in suites().values() for one in members}


def benchmark(name: str) -> Benchmark | None:
    """Look a name up, whatever its case.

    >>> benchmark("mann_a9").vertices
    45
    """
    return benchmarks().get(name.strip().lower())


def suite_name(text: str) -> str | None:
    """Return the suite that this text names, if any. American spelling will do."""
    name = text.strip().lower().replace("coloring", "colouring")
    return name if name in suites() else None


def matching(pattern: str, among: Sequence[Benchmark]) -> list[Benchmark]:
    """Return those whose name is the pattern, or matches it as a glob, whatever its case."""
    return [one for one in among if fnmatchcase(one.name.lower(), pattern.strip().lower())]


def suite_with(pattern: str) -> str | None:
    """Return the first suite that has a graph of this name or glob."""
    return next((suite for suite, members in suites().items() if matching(pattern, members)), None)


def select(suite: str, only: Sequence[str] = ()) -> list[Benchmark]:
    """Return a suite's graphs, in its order. Given names or globs, return those that match one.

    >>> [one.name for one in select("dimacs", ["keller4", "brock200_[24]"])]
    ['brock200_2', 'brock200_4', 'keller4']
    """
    if (name := suite_name(suite)) is None:
        raise InputError(f'unknown suite "{suite}"{suggestion(suite, suites())}')
    members = suites()[name]
    chosen = set() if only else set(members)
    for pattern in only:
        if not (matches := matching(pattern, members)):
            raise InputError(
                f'"{pattern}" matches no graph of {name} ({_no_match_advice(pattern, name)})'
            )
        chosen.update(matches)
    return [one for one in members if one in chosen]


def _no_match_advice(pattern: str, suite: str) -> str:
    """Say what may have been meant by a pattern that matches no graph of the suite."""
    if other := suite_with(pattern):
        return f"it is in the suite {other}"
    if matching(pattern + "*", suites()[suite]):
        return f'did you mean "{pattern}*"?'
    if close := closest_name(pattern, [one.name for one in suites()[suite]]):
        return f'did you mean "{close}"?'
    return f"`mcde-batch fetch --list {suite}` shows them"


def normalise_name(name: str) -> str:
    """Return a name in lower case, with hyphens for its other separators.

    Collections spell one benchmark as gen200_p0.9_44 and as gen200-p0-9-44.
    """
    return re.sub(r"[_.]", "-", name.casefold())


def closest_name(text: str, names: Sequence[str]) -> str | None:
    """Return the name that a user most likely meant. Case and separators count for little.

    >>> closest_name("phat300_1", ["p_hat300-1", "p_hat300-3"])
    'p_hat300-1'
    """
    by_folded = {normalise_name(name): name for name in reversed(names)}
    close = get_close_matches(normalise_name(text), by_folded, n=1, cutoff=0.75)
    return by_folded[close[0]] if close else None
