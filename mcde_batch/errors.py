"""The errors that users see as a message, never as a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral, Real
from os import PathLike


class McdeError(Exception):
    """Base of every error that mcde-batch raises on purpose. It takes the message to show.

    Attributes:
        exit_code: What the command exits with on this error.

    Example:
        >>> import mcde_batch
        >>> try:
        ...     mcde_batch.read_graph("missing.clq")
        ... except mcde_batch.McdeError as error:
        ...     print(error.exit_code)
        2
    """

    exit_code = 2


class InputError(McdeError, ValueError):
    """Bad usage or bad input. Reads `file:line: cause`, with whichever parts are known.

    Args:
        cause: What is wrong, and what to do about it.
        file: The file at fault, if any.
        line: Its line, from 1. All three are attributes too.

    Example:
        >>> print(InputError("a vertex is missing", "edges.csv", 7))
        edges.csv:7: a vertex is missing
    """

    def __init__(
        self, cause: str, file: str | PathLike[str] | None = None, line: int | None = None
    ) -> None:
        super().__init__(cause, file, line)
        self.cause, self.file, self.line = cause, file, line

    def __str__(self) -> str:
        if self.file is None:
            return self.cause
        return f"{self.file}{f':{self.line}' if self.line else ''}: {self.cause}"


class OutputError(McdeError):
    """The results folder cannot be written, as when its disk is full. Stored runs are kept.

    It takes the message to show.

    Example:
        >>> OutputError("results/paper: No space left on device").exit_code
        2
    """


class Unwritable(OutputError):
    """A folder refuses all writing. What to do about that depends on the command."""

    def __init__(
        self, cause: str, advice: str = "make it writable, or use another folder or a copy"
    ) -> None:
        super().__init__(f"{cause}; {advice}")
        self.cause = cause


class RunError(McdeError):
    """A solver raised, or gave an answer that is not a clique. It takes the message to show.

    `run` raises it at the end, after it has saved the other runs.

    Example:
        >>> RunError("not a clique: 1 and 3 are not adjacent").exit_code
        1
    """

    exit_code = 1


class Stopped(McdeError):
    """The job ended early with its finished runs saved; the same command resumes it.

    Args:
        reason: What ended it.
        exit_code: What the command exits with: 130 after Ctrl-C.

    Example:
        >>> Stopped("stopped by SIGTERM").exit_code
        75
    """

    def __init__(self, reason: str, exit_code: int = 75) -> None:
        super().__init__(reason)
        self.exit_code = exit_code


class McdeWarning(UserWarning):
    """What the command would print as a note: something was dropped, assumed or left out.

    It takes the note's text.

    Example:
        >>> import warnings, mcde_batch
        >>> with warnings.catch_warnings(record=True, action="always", category=McdeWarning) as got:
        ...     _ = mcde_batch.solve([[0, 5], [5, 0]])
        >>> print(got[0].message)
        the graph: dropped weights
    """


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return ` (did you mean "runs"?)` for a near miss, else the list of choices."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if close := get_close_matches(word.casefold(), by_folded, n=1):
        return f' (did you mean "{by_folded[close[0]]}"?)'
    return f" (choose from {', '.join(by_folded.values())})"


def counted(count: int, noun: str) -> str:
    """Put a count before its noun.

    >>> counted(1, "test"), counted(1200, "run")
    ('1 test', '1,200 runs')
    """
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def number(what: str, value: object) -> float:
    """Return an argument as a plain float."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{what} must be a number, not {value!r}")
    return float(value)


def whole_number(what: str, value: object, least: int, most: int) -> int:
    """Return an argument as a plain int, which NumPy's integers are not."""
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise InputError(f"{what} must be a whole number from {least} to {most:,}, not {value!r}")
    return int(value)
