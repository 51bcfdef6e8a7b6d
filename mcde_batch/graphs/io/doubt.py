"""What happens when a file can be read in more than one way.

A reader never picks among readings. It raises a `Doubt` that lists them, each as the options that
a user would give. `settle` reads the file under each, so only advice that works is ever shown.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.platforms.command_line import shell_quote

_MAX_DEPTH = 4  # doubts that follow one another: sheet, format, header, columns
_MAX_TRIALS = 24

Reader = Callable[[ReadOptions], list[Graph]]


class Fit(IntEnum):
    """How well a format that has no signature explains a text."""

    NONE = 0  # some row would be left unexplained
    POSSIBLE = 1  # every row has a meaning
    CONFIRMED = 2  # and the file bears it out: by its symmetry or its labels
    DECLARED = 3  # and the file says so itself: by a header that it meets, or a mark on each row


@dataclass(frozen=True)
class Reading:
    """One way to read a file: in words, and as the options that ask for it."""

    meaning: str
    options: ReadOptions


class Doubt(InputError):
    """The file has several readings, or only one that is too odd to take unasked.

    With `always_ask`, the right reading may be none of them, so their agreement proves nothing.
    """

    def __init__(
        self,
        cause: str,
        readings: Sequence[Reading],
        line: int | None = None,
        always_ask: bool = False,
    ) -> None:
        super().__init__(cause, line=line)
        self.readings = readings
        self.always_ask = always_ask or len(readings) == 1
        self.first_rows: list[str] = []  # to show to the user


@dataclass(frozen=True)
class _Trial:
    reading: Reading
    graphs: list[Graph]
    failure: InputError | None = None


def settle(doubt: Doubt, read: Reader, given: ReadOptions) -> list[Graph]:
    """Return the graphs if every reading gives the same. Otherwise refuse, with each reading."""
    trials: list[_Trial] = []
    for trial in _trials(doubt, read, Reading("", given), _MAX_DEPTH):
        trials.append(trial)
        if len(trials) == _MAX_TRIALS:
            break
    different: dict[Any, _Trial] = {}
    for trial in trials:
        outcome = [(graph.fingerprint, graph.labels_digest) for graph in trial.graphs]
        different.setdefault(tuple(outcome) or str(trial.failure), trial)
    if len(different) == 1 and trials[0].graphs and not doubt.always_ask:
        return trials[0].graphs
    raise InputError(_refusal_message(doubt, list(different.values())), line=doubt.line)


def _trials(doubt: Doubt, read: Reader, so_far: Reading, depth: int) -> Iterator[_Trial]:
    """Try each reading. One that raises a further doubt stands for that doubt's readings."""
    for each in doubt.readings:
        meaning = ", ".join(filter(None, [so_far.meaning, each.meaning]))
        reading = Reading(meaning, _merged(so_far.options, each.options))
        try:
            yield _Trial(reading, read(reading.options))
        except InputError as error:
            if isinstance(error, Doubt) and depth > 1:
                yield from _trials(error, read, reading, depth - 1)
            else:
                yield _Trial(reading, [], error)


def _merged(old: ReadOptions, new: ReadOptions) -> ReadOptions:
    merged = replace(old, **{name: getattr(new, name) for name in new.given})
    if old.skip_lines and new.skip_lines is not None:
        return replace(merged, skip_lines=old.skip_lines + new.skip_lines)
    return merged


def _refusal_message(doubt: Doubt, trials: list[_Trial]) -> str:
    lines = [f"{doubt.cause}."]
    if doubt.first_rows:
        lines += ["The file starts:", *(f"    {row}" for row in doubt.first_rows)]
    if working := [trial for trial in trials if trial.graphs]:
        lines.append("Say how to read it:" if working[1:] else "If this reading is right, say so:")
    for trial in working:
        graph, options = trial.graphs[0], trial.reading.options
        lines.append(f"  {trial.reading.meaning} (V = {graph.vertices:,}, E = {graph.edges:,})")
        lines.append(f"      {advice(options)}")
    for trial in trials:
        if error := trial.failure:
            place = f"line {error.line}: " if error.line else ""
            lines.append(f"It cannot be read as {trial.reading.meaning}: {place}{error.cause}")
    return "\n".join(lines)


def advice(options: ReadOptions) -> str:
    """Spell options both as flags and as job keys.

    >>> advice(ReadOptions(drop_zero_weights=True, threshold=0.5))
    '--drop-zero-weights --threshold 0.5 (in a job, drop_zero_weights: true, threshold: 0.5)'
    """
    flags, keys = [], []
    for name in options.given:
        value = getattr(options, name)
        flag = "--" + name.replace("_", "-")
        if value is True:
            flags.append(flag)
            keys.append(f"{name}: true")
            continue
        text = _option_value_text(name, value)
        flags.append(f"{flag} {shell_quote(text)}")
        in_yaml = json.dumps(list(value) if name == "ends" else text, ensure_ascii=False)
        keys.append(f"{name}: {text if name in ('format', 'threshold') else in_yaml}")
    return f"{' '.join(flags)} (in a job, {', '.join(keys)})"


def _option_value_text(name: str, value: Any) -> str:
    if name == "ends":
        return ",".join(map(str, value))
    if name == "delimiter":
        return {"\t": "tab", " ": "space"}.get(value, value)
    if name == "skip_lines":
        value = ",".join(f"{s[0]}-{s[-1]}" if len(s) > 1 else str(s[0]) for s in value)
    return str(value) or "none"
