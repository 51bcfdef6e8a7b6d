"""Reading a program's output as it comes, in bounded memory."""

import re
from typing import TYPE_CHECKING

import numpy as np

from mcde_batch.errors import RunError
from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.contract import Improvement, Stop
from mcde_batch.solvers.external.command.patterns import OutputKeys, Searcher, count_in, seconds_in

if TYPE_CHECKING:
    from regex import Match

# A line of whole numbers, perhaps after a "v". The group holds the numbers.
_ANSWER = re.compile(
    rb"^[ \t]*+(?:v[ \t]++)?((?:[-+]?\d++(?:[ \t]++|(?=\r?$)))++)\r?$", re.MULTILINE
)
_BETWEEN_VERTICES = re.compile(r"[\s,;()\[\]{}]+")
_WHOLE = re.compile(rb"[-+]?\d+")
_LAST_WORDS_SECONDS = 0.1  # for a program at its target, to print its time or its proof
_KEPT_BYTES = 2000  # of the end of each stream
_SHOWN_LINES = 8
_EXPECTED = (
    "the answer is the last line of only whole numbers, so print the whole clique on one line, "
    'as in "3 7 12" or "v 3 7 12", or say under `output` how to read it'
)


class Output:
    """What matters of a run's output: the last answer, each better clique, the last errors."""

    def __init__(
        self, graph: Graph, first_vertex: int, stop: Stop, keys: OutputKeys | None = None
    ) -> None:
        self._graph, self._first, self._stop = graph, first_vertex, stop
        self._keys = keys or OutputKeys()
        self._patterns, self._searcher = self._keys.patterns, Searcher(self._keys)
        self._longest = 65_536 + 32 * graph.vertices  # far more than any clique's line needs
        self._unfinished = b""  # the line that is being printed
        self._last_answer: bytes | None = None
        self._gathered: list[bytes] = []  # under `lines: all`, the vertices so far
        self._gathered_at = 0.0
        self._last_matches: dict[str, Match[str]] = {}  # by the pattern's key
        self._matches_at_target: dict[str, Match[str]] = {}  # the last ones up to its line
        self._leading: set[str] = set()  # the patterns that matched before the first clique
        self._trailing: set[str] = set()  # and, past the target, after the last one
        self._later_score = 0  # of the best other clique past the target, if it is no worse
        self._printed = self._errors = b""
        self._trace: list[Improvement] = []
        self._best: tuple[int, ...] = ()
        self._best_score = 0

    @property
    def has_reached_target(self) -> bool:
        return self._stop.reached(self._best_score)

    @property
    def is_finished(self) -> bool:
        """Whether nothing more is wanted of the program, so that it can be killed."""
        if not self.has_reached_target:
            return False
        waited = self._stop.elapsed() - self._trace[-1].seconds
        return self._patterns.keys() <= {"clique"} or waited >= _LAST_WORDS_SECONDS

    def read(self, data: bytes) -> None:
        """Take the next piece of standard output."""
        self._printed = (self._printed + data[-_KEPT_BYTES:])[-_KEPT_BYTES:]
        lines, _, unfinished = (self._unfinished + data).rpartition(b"\n")
        self._unfinished = unfinished[: self._longest]
        if not self._patterns:
            for answer in _ANSWER.findall(lines):
                self._take_answer(answer)
        elif lines:
            for line in lines.split(b"\n"):
                if len(line) < self._longest:  # a longer one has lost its middle
                    self._search(line.removesuffix(b"\r"))

    def _search(self, line: bytes) -> None:
        """Try the job's patterns on one line."""
        matches = self._searcher.search(line.decode(errors="replace"))
        if self._keys.clique is None:
            answer = b"".join(_ANSWER.findall(line))
        else:
            listed = matches["clique"][1] if "clique" in matches else None
            answer = _BETWEEN_VERTICES.sub(" ", listed or "").strip().encode()
        if self.has_reached_target:
            self._search_past_target(answer, matches)
            return
        if answer:
            self._take_answer(answer)
        self._last_matches |= matches
        self._matches_at_target |= matches
        if self._last_answer is None:
            self._leading.update(matches)

    def _search_past_target(self, answer: bytes, matches: "dict[str, Match[str]]") -> None:
        """Take the program's last words, but no time or count after another clique."""
        is_repeat = set(answer.split()) == set((self._last_answer or b"").split())
        if not is_repeat and (clique := self._clique_above(self._best_score - 1, answer)):
            self._later_score = max(self._later_score, self._graph.score(clique))
            self._trailing.clear()
        else:
            self._trailing.update(matches)
        for key, match in matches.items():
            if key == "proved" or not self._later_score:
                self._last_matches[key] = match

    def _match_for_answer(self, key: str) -> "Match[str] | None":
        """Return a pattern's last match or, if that announced a later clique, the target's own."""
        comes_first = self._later_score and key in self._leading - self._trailing
        return (self._matches_at_target if comes_first else self._last_matches).get(key)

    def _clique_above(self, score: int, answer: bytes) -> tuple[int, ...]:
        """Return a line's vertices if they are a clique that scores more than this, and else ()."""
        count = len(answer.split())
        if not count or (count <= score and not self._graph.is_weighted):
            return ()
        try:
            vertices = self._parse_vertices(answer)
        except RunError:
            return ()  # it may be a line of statistics; only the last line must be a clique
        if self._graph.score(vertices) <= score or self._figure_in(answer):
            return ()
        return () if self._graph.non_adjacent_pair(vertices) else vertices

    def _figure_in(self, answer: bytes) -> str | None:
        """Return "size" or "weight" if the line is only that figure of the best clique so far.

        The number is a vertex after all if that alone is the best clique, or is a better one that
        nothing can extend. If a pattern of the job picked it out, it need only be better.
        """
        figures = {b"%d" % self._best_score: "weight", b"%d" % len(self._best): "size"}
        figure = figures.get(answer.strip())
        if figure is None or int(answer) <= 2:
            return None
        graph, vertex = self._graph, int(answer) - self._first
        is_better = vertex < graph.vertices and graph.score([vertex]) > self._best_score
        is_better = is_better and bool(self._keys.clique or not len(graph.neighbours(vertex)))
        return None if is_better or self._best == (vertex,) else figure

    def _take_answer(self, answer: bytes) -> None:
        """Take the vertices of one line, as a whole answer or as a part of the only one."""
        if self._keys.lines == "all":
            if len(self._gathered) <= self._graph.vertices:  # beyond that it is wrong anyway
                self._gathered += answer.split()
                self._gathered_at = self._stop.elapsed()
        elif answer != self._last_answer and not self.has_reached_target:
            self._last_answer = answer
            self._note_if_better(answer)

    def read_errors(self, data: bytes) -> None:
        """Take the next piece of standard error."""
        self._errors = (self._errors + data)[-_KEPT_BYTES:]

    def _note_if_better(self, answer: bytes) -> None:
        """Add a line to the trace if it is a better clique than any before."""
        if clique := self._clique_above(self._best_score, answer):
            self._best, self._best_score = clique, self._graph.score(clique)
            self._trace.append(Improvement(None, self._stop.elapsed(), self._best_score))

    def clique(self) -> tuple[int, ...] | None:
        """Return the last answer's vertices from 0, or None if there was no answer."""
        if self._gathered:
            clique = self._parse_clique(b" ".join(self._gathered))
            self._trace = [Improvement(None, self._gathered_at, self._graph.score(clique))]
            return clique
        if self._last_answer is None:
            return None
        if figure := self._figure_in(self._last_answer):
            number = int(self._last_answer)
            cause = f"its last answer is the one number {number}, the {figure} of its clique"
            raise RunError(f'{cause}; print a {figure} with a word, as in "{figure} {number}"')
        return self._parse_clique(self._last_answer)

    def trace(self, score: int) -> tuple[Improvement, ...]:
        """Return when each better clique was printed, up to the score of the answer."""
        trace = [point for point in self._trace if point.score < score]
        reached = next(point for point in self._trace if point.score >= score)
        return (*trace, reached._replace(score=score))

    def misreading_warning(self, clique: tuple[int, ...], cut_short: bool) -> str:
        """Say why the answer may have been misread, if a better one is plain to see."""
        score, is_weighted = self._graph.score(clique), self._graph.is_weighted
        if self._best_score > score:
            best = f"weight {self._best_score}" if is_weighted else self._best_score
            cause = f"though an earlier line is a clique of {best}"
        elif self.has_reached_target or (cut_short and len(clique) > 2 and not self._gathered):
            return ""  # a search that was stopped need not have extended its clique
        elif (vertex := _adjacent_to_all(self._graph, clique)) is not None:
            cause = f"which vertex {vertex + self._first} would extend"
        else:
            return ""
        weight = f" and weight {score}" if is_weighted else ""
        read = f"its answer was read as a clique of size {len(clique)}{weight}, {cause}"
        advice = _EXPECTED
        if self._keys.clique or self._keys.lines == "all":
            advice = "the group of output.clique must hold every vertex, unless `lines` is all"
        return self.with_last_output(f"{read}. If that is not meant: {advice}")

    @property
    def claims_proof(self) -> bool:
        """Whether the program said so, and printed no clique better than its answer."""
        score = self._graph.score(self._clique_above(0, self._last_answer or b""))
        is_beaten = max(self._best_score, self._later_score) > score
        return "proved" in self._last_matches and not is_beaten

    @property
    def own_seconds(self) -> float | None:
        """The time to its best clique, as the program last printed it."""
        match = self._match_for_answer("seconds")
        return seconds_in(match) if match else None

    @property
    def steps(self) -> int | None:
        """The count of its work, as the program last printed it."""
        match = self._match_for_answer("steps")
        return count_in(match) if match else None

    def pattern_warning(self, ended_in_time: bool) -> str:
        """Say which of the patterns beside the clique's gave nothing, or nothing credible."""
        causes, seconds, took = [], self.own_seconds, self._stop.elapsed()
        if self._keys.seconds and seconds is None:
            causes.append("output.seconds gave no time, so the run is timed by our clock")
        if seconds is not None and seconds > 1.5 * took + 0.1:
            causes.append(
                f"output.seconds gave {seconds:g} s for a run of {took:.2g} s, so its unit may be "
                "another, or it may add up several threads"
            )
        if self._keys.steps and self.steps is None:
            causes.append("output.steps gave no whole number, so the run counts no work")
        may_have_proved = ended_in_time and not self.has_reached_target
        if self._keys.proved and "proved" not in self._last_matches and may_have_proved:
            causes.append("no line matched output.proved, so the run claims no proof")
        return self.with_last_output("; ".join(causes)) if causes else ""

    @property
    def has_printed(self) -> bool:
        return bool(self._printed.strip())

    def with_last_output(self, message: str) -> str:
        """Return the message, followed by the end of the program's standard output."""
        if not self.has_printed:
            return f"{message}. Its standard output is empty"
        lines = (_shortened(line, 120) for line in _last_lines(self._printed))
        return "\n    ".join([f"{message}. Its output ends:", *lines])

    def last_errors(self) -> list[str]:
        return _last_lines(self._errors)

    def _parse_clique(self, answer: bytes) -> tuple[int, ...]:
        """Return a line's vertices from 0.

        Unless they are a clique, raise RunError, in the numbering of the program.
        """
        vertices = self._parse_vertices(answer)
        if pair := self._graph.non_adjacent_pair(vertices):
            u, v = (vertex + self._first for vertex in pair)
            raise RunError(f"{_its_answer(answer)} is not a clique: {u} and {v} are not adjacent")
        return vertices

    def _parse_vertices(self, answer: bytes) -> tuple[int, ...]:
        """Return a line's vertices from 0. Raise RunError unless the graph has each, once."""
        first, count, words = self._first, self._graph.vertices, answer.split()
        quoted = _its_answer(answer)
        if not all(map(_WHOLE.fullmatch, words)):
            raise RunError(f"{quoted} is not only numbers; check the group of output.clique")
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
        return tuple(number - first for number in numbers)


def _its_answer(answer: bytes) -> str:
    return f'its answer "{_printable(_shortened(answer.decode().strip()))}"'


def _adjacent_to_all(graph: Graph, clique: tuple[int, ...]) -> int | None:
    """Return a vertex that would extend the clique, if there is one."""
    common = graph.neighbours(clique[0])
    for vertex in clique[1:]:
        common = np.intersect1d(common, graph.neighbours(vertex), assume_unique=True)
    return int(common[0]) if len(common) else None


def _last_lines(stream: bytes) -> list[str]:
    """Return the end of a stream, with nothing in it that a terminal would obey."""
    lines = stream.decode(errors="replace").replace("\t", " ").strip().splitlines()
    return list(map(_printable, lines[-_SHOWN_LINES:]))


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else "?" for c in text.replace("\t", " "))


def _shortened(line: str, most: int = 60) -> str:
    return line if len(line) <= most else f"{line[:most]} …"
