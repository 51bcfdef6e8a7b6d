"""Reading a program's output as it comes, in bounded memory."""

import re

import numpy as np

from mcde_batch.errors import RunError
from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.contract import Improvement, Stop

# A line of whole numbers, perhaps after a "v". The group holds the numbers.
_ANSWER = re.compile(
    rb"^[ \t]*+(?:v[ \t]++)?((?:[-+]?\d++(?:[ \t]++|(?=\r?$)))++)\r?$", re.MULTILINE
)
_KEPT_BYTES = 2000  # of the end of each stream
_SHOWN_LINES = 8
_EXPECTED = (
    "the answer is the last line of only whole numbers, so print the whole clique on one line, "
    'as in "3 7 12" or "v 3 7 12"'
)


class Output:
    """What matters of a run's output: the last answer, each larger clique, the last errors."""

    def __init__(self, graph: Graph, first_vertex: int, stop: Stop) -> None:
        self._graph, self._first, self._stop = graph, first_vertex, stop
        self._longest = 65_536 + 32 * graph.vertices  # far more than any clique's line needs
        self._unfinished = b""  # the line that is being printed
        self._last_answer: bytes | None = None
        self._printed = self._errors = b""
        self._trace: list[Improvement] = []
        self._largest = 0

    @property
    def has_reached_target(self) -> bool:
        return self._stop.reached(self._largest)

    def read(self, data: bytes) -> None:
        """Take the next piece of standard output."""
        self._printed = (self._printed + data[-_KEPT_BYTES:])[-_KEPT_BYTES:]
        lines, _, unfinished = (self._unfinished + data).rpartition(b"\n")
        self._unfinished = unfinished[: self._longest]
        for answer in _ANSWER.findall(lines):
            if self.has_reached_target:
                return
            if answer != self._last_answer:
                self._last_answer = answer
                self._note_if_larger(answer)

    def read_errors(self, data: bytes) -> None:
        """Take the next piece of standard error."""
        self._errors = (self._errors + data)[-_KEPT_BYTES:]

    def _note_if_larger(self, answer: bytes) -> None:
        """Add a line to the trace if it is a larger clique than any before."""
        if len(answer.split()) > self._largest:
            try:
                self._largest = len(self._parse_clique(answer))
            except RunError:
                return  # it may be a line of statistics; only the last line must be a clique
            self._trace.append(Improvement(None, self._stop.elapsed(), self._largest))

    def clique(self) -> tuple[int, ...] | None:
        """Return the last answer's vertices from 0, or None if there was no answer."""
        if self._last_answer is None:
            return None
        if self._largest > 2 and self._last_answer.split() == [b"%d" % self._largest]:
            cause = f"its last answer is the one number {self._largest}, the size of its clique"
            raise RunError(f'{cause}; print a size with a word, as in "size {self._largest}"')
        return self._parse_clique(self._last_answer)

    def trace(self, size: int) -> tuple[Improvement, ...]:
        """Return when each larger clique was printed, up to the size of the answer."""
        trace = [point for point in self._trace if point.size < size]
        reached = next(point for point in self._trace if point.size >= size)
        return (*trace, reached._replace(size=size))

    def misreading_warning(self, clique: tuple[int, ...], cut_short: bool) -> str:
        """Say why the answer may have been misread, if a larger one is plain to see."""
        if self._largest > len(clique):
            cause = f"though an earlier line is a clique of {self._largest}"
        elif self.has_reached_target or (cut_short and len(clique) > 2):
            return ""  # a search that was stopped need not have extended its clique
        elif (vertex := _adjacent_to_all(self._graph, clique)) is not None:
            cause = f"which vertex {vertex + self._first} would extend"
        else:
            return ""
        read = f"its answer was read as a clique of size {len(clique)}, {cause}"
        lines = (_shortened(line) for line in _last_lines(self._printed))
        return "\n    ".join(
            [f"{read}. If that is not meant: {_EXPECTED}. Its output ends:", *lines]
        )

    def last_errors(self) -> list[str]:
        return _last_lines(self._errors)

    def _parse_clique(self, answer: bytes) -> tuple[int, ...]:
        """Return a line's vertices from 0.

        Unless they are a clique, raise RunError, in the numbering of the program.
        """
        first, count, words = self._first, self._graph.vertices, answer.split()
        quoted = f'its answer "{_shortened(answer.decode().strip())}"'
        if len(words) > count or max(map(len, words)) > 20:
            raise RunError(f"{quoted} is too long for a graph of {count:,} vertices")
        numbers = list(map(int, words))
        for number in (min(numbers), max(numbers)):
            if not first <= number < first + count:
                hint = "; if it counts from 0, set `first_vertex: 0`" if number == 0 else ""
                cause = f"has no vertex {number}: they run from {first} to {first + count - 1}"
                raise RunError(f"{quoted} is wrong, since the graph {cause}{hint}")
        if len(set(numbers)) < len(numbers):
            raise RunError(f"{quoted} has a vertex twice")
        vertices = tuple(number - first for number in numbers)
        if pair := self._graph.non_adjacent_pair(vertices):
            u, v = (vertex + first for vertex in pair)
            raise RunError(f"{quoted} is not a clique: {u} and {v} are not adjacent")
        return vertices


def _adjacent_to_all(graph: Graph, clique: tuple[int, ...]) -> int | None:
    """Return a vertex that would extend the clique, if there is one."""
    common = graph.neighbours(clique[0])
    for vertex in clique[1:]:
        common = np.intersect1d(common, graph.neighbours(vertex), assume_unique=True)
    return int(common[0]) if len(common) else None


def _last_lines(stream: bytes) -> list[str]:
    """Return the end of a stream, with nothing in it that a terminal would obey."""
    lines = stream.decode(errors="replace").replace("\t", " ").strip().splitlines()
    return ["".join(c if c.isprintable() else "?" for c in one) for one in lines[-_SHOWN_LINES:]]


def _shortened(line: str) -> str:
    return line if len(line) <= 60 else f"{line[:60]} …"
