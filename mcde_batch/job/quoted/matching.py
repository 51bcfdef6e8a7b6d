"""Finding the row of a table that each quoted line is about."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from mcde_batch.errors import InputError
from mcde_batch.graphs.suites.catalogue import closest_name, normalise_name
from mcde_batch.job.quoted.figures import Quoted, QuotedFile, QuotedLine

# Only these, since the end of C125.9 or gnp100_0.5 is no suffix.
_SUFFIXES = re.compile(
    r"(\.(clq|wclq|grf|col|b|mis|dimacs|mtx|graph|metis|edges|txt|csv|tsv|gml|graphml"
    r"|gz|bz2|xz|zip))+$",
    re.IGNORECASE,
)
_MOST_WARNINGS = 8  # for one file
_MOST_COMPARED = 200_000  # pairs of names, in looking for the nearest


@dataclass(frozen=True)
class Subject:
    """A graph or a group that a table lists."""

    label: str
    own_name: str = ""  # of a graph, whatever its label
    most: int | None = None  # no clique scores more, as far as is known
    group: str = ""  # in whose row a graph stands


def _loosely(name: str) -> str:
    return normalise_name(_SUFFIXES.sub("", name))


class QuoteMatcher:
    """Matches a job's quoted files with its tables, and remembers what was left over."""

    def __init__(self) -> None:
        self._offered: dict[QuotedFile, dict[str, None]] = {}  # the labels, in order
        self._matched: defaultdict[QuotedFile, set[int]] = defaultdict(set)  # the lines' numbers
        self._doubts: dict[str, None] = {}

    def match_table(self, file: QuotedFile, graphs: Sequence[Subject], shown: set[str]) -> Quoted:
        """Return the file's figures for a table's rows, of whose graphs only some may be `shown`.

        A group that lacks one of its graphs gets no figures, since they are about all of them.
        """
        members: defaultdict[str, list[Subject]] = defaultdict(list)
        for graph in graphs:
            members[graph.group].append(graph)
        rows = members.pop("", [])
        for group, own in members.items():
            bounds = [one.most for one in own if one.most]
            rows.append(Subject(group, most=max(bounds) if len(bounds) == len(own) else None))
        in_part = {one.group for one in graphs if one.label not in shown}
        figures = self.match(file, rows).figures
        return Quoted(file.label, {k: one for k, one in figures.items() if k not in in_part})

    def match(self, file: QuotedFile, subjects: Sequence[Subject]) -> Quoted:
        """Return the file's figures for these rows. Raise InputError where a name is ambiguous."""
        self._offered.setdefault(file, {}).update(dict.fromkeys(one.label for one in subjects))
        by_label = {one.label: [one] for one in subjects}
        by_loose_label, by_own_name = defaultdict(list), defaultdict(list)
        for one in subjects:
            by_loose_label[_loosely(one.label)].append(one)
            by_own_name[_loosely(one.own_name or one.label)].append(one)
        found: dict[str, QuotedLine] = {}
        matched = self._matched[file]
        for line in file.lines:
            name = _loosely(line.graph)
            meant = by_label.get(line.graph) or by_loose_label[name] or by_own_name[name]
            if len(meant) > 1:
                cause = f'{line.graph!r} could be "{meant[0].label}" or "{meant[1].label}"'
                raise InputError(f"{cause}; write the label exactly", file.path, line.number)
            for subject in meant:
                if (first := found.setdefault(subject.label, line)) is not line:
                    cause = f'a second line for "{subject.label}" (first on line {first.number})'
                    raise InputError(cause, file.path, line.number)
                matched.add(line.number)
                self._note_if_impossible(file, line, subject)
        return Quoted(file.label, {label: line.quote for label, line in found.items()})

    def _note_if_impossible(self, file: QuotedFile, line: QuotedLine, subject: Subject) -> None:
        score = line.quote.max or line.quote.mean or 0
        if subject.most is not None and score > subject.most:
            figure = str(score).removesuffix(".0")
            cause = f"{figure} is quoted for {subject.label}, which has no clique above"
            self._doubts[f"{file.path}:{line.number}: {cause} {subject.most}"] = None

    def warnings(self) -> list[str]:
        """Name the columns that were not read, impossible figures, and lines that no table took."""
        found = [note for file in self._offered for note in file.notes] + list(self._doubts)
        for file, labels in self._offered.items():
            matched = self._matched[file]
            left = [line for line in file.lines if line.number not in matched]
            found += _unmatched_warnings(file, left, list(labels))
        return list(dict.fromkeys(found))


def _unmatched_warnings(file: QuotedFile, lines: list[QuotedLine], labels: list[str]) -> list[str]:
    """Warn of these lines, and first of those that look like a slip of the pen."""
    compared = lines[: max(_MOST_WARNINGS, _MOST_COMPARED // len(labels))]
    nearest = [(line, closest_name(_SUFFIXES.sub("", line.graph), labels)) for line in compared]
    warnings = []
    for line, name in sorted(nearest, key=lambda pair: pair[1] is None)[:_MOST_WARNINGS]:
        hint = f' (did you mean "{name}"?)' if name else ""
        warnings.append(f"{file.path}:{line.number}: {line.graph!r} matches no row{hint}")
    if more := len(lines) - len(warnings):
        warnings.append(f"{file.path}: {more:,} more of its lines match no row")
    return warnings
