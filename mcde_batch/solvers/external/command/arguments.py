"""A command's arguments and their placeholders.

The command is split first and filled in afterwards, in one pass, and no shell sees it. So no value
can become a further argument, another placeholder or shell syntax.
"""

import re
import shlex
from collections.abc import Iterable, Mapping
from typing import Any

from mcde_batch.errors import InputError
from mcde_batch.platforms.command_line import BACKSLASH_ESCAPES
from mcde_batch.solvers.external.command.graph_formats import GRAPH_FORMS

# What mcde-batch fills in. Any other placeholder is a parameter.
BUILT_IN = (*GRAPH_FORMS, "seed", "seconds", "target")

_NAME = rf"(?:[^\W\d][\w-]*|{'|'.join(map(re.escape, GRAPH_FORMS))})"
# {{name}} stands for the text {name}. Braces round anything but a name are ordinary text.
_PLACEHOLDER = re.compile(rf"\{{(?P<escaped>\{{{_NAME}\}})\}}|\{{(?P<name>{_NAME})\}}")
_SHELL_SYNTAX = re.compile(r"(?:^|\s)(\|\|?|&&?|;|[\d&]?>>?|<)")
_QUOTED = re.compile(r"""\\.|'[^']*'|"(?:\\.|[^"\\])*\"""", re.DOTALL)


def split_command(command: str | list[str]) -> tuple[str, ...]:
    """Return the program and its arguments.

    >>> split_command("./solver --note 'two words' {graph}")
    ('./solver', '--note', 'two words', '{graph}')
    """
    if isinstance(command, str):
        # No argument can hold NUL, so it can stand in for a backslash that escapes nothing.
        _refuse_nul([command])
        line = command if BACKSLASH_ESCAPES else command.replace("\\", "\0")
        try:
            words = [word.replace("\0", "\\") for word in shlex.split(line)]
        except ValueError as error:
            raise InputError(f"cannot split it into arguments: {str(error).lower()}") from None
        if syntax := _SHELL_SYNTAX.search(_QUOTED.sub("x", line)):
            cause = f'no shell runs it, so "{syntax[1]}" would only be an argument'
            raise InputError(f"{cause}; quote it if that is meant, or put the line in a script")
    else:
        words = command
        _refuse_nul(words)
    if not words or not words[0]:
        raise InputError("it names no program")
    return tuple(words)


def _refuse_nul(words: list[str]) -> None:
    if any("\0" in word for word in words):
        raise InputError("an argument cannot hold the character NUL")


def placeholders(arguments: Iterable[str]) -> tuple[str, ...]:
    """Return the names that the arguments ask for, each once."""
    found = (match["name"] for word in arguments for match in _PLACEHOLDER.finditer(word))
    return tuple(dict.fromkeys(filter(None, found)))


def fill_placeholders(argument: str, values: Mapping[str, Any]) -> str:
    """Put the values into one argument.

    >>> fill_placeholders("--limit={seconds},{{seconds}}", {"seconds": 2.5})
    '--limit=2.5,{seconds}'
    """
    return _PLACEHOLDER.sub(
        lambda match: match["escaped"] or _text(values[match["name"]]), argument
    )


def _text(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
