"""A command as a job gives it: finding its program, and hashing the files that it names."""

import os
import re
import shutil
from pathlib import Path
from typing import ClassVar, Self

from pydantic import Field

from mcde_batch.errors import InputError, suggestion
from mcde_batch.graphs.graph import Size
from mcde_batch.graphs.limits import check_graph_size
from mcde_batch.platforms.command_line import fault_in_program, program_files
from mcde_batch.solvers.contract import Conflict, UserSolver
from mcde_batch.solvers.external.command.arguments import (
    BUILT_IN,
    fill_placeholders,
    placeholders,
    split_command,
)
from mcde_batch.solvers.external.command.graph_formats import GRAPH_FORMS
from mcde_batch.solvers.external.command.patterns import OutputKeys
from mcde_batch.solvers.external.digests import file_digest

_INTERPRETER = re.compile(r"(python|pypy|py)[\d.]*|(ba|z)?sh|java|Rscript|julia|node|perl|ruby")
_SCRIPT_SUFFIXES = (".py", ".sh", ".jar", ".R", ".jl", ".js", ".pl", ".rb")


class Command(UserSolver):
    """A program and its arguments. What is excluded plays no part in a run's identity."""

    always_in_key = ("arguments", "params", "files")
    expected: ClassVar[str] = 'a program and its arguments, such as "./solver {graph} {seed}"'
    settings: ClassVar[tuple[str, ...]] = ("first_vertex",)

    arguments: tuple[str, ...]  # the program first, as the job spells it
    first_vertex: int = Field(
        default=1, ge=0, le=1, description="the number that the program prints for vertex 1: 0 or 1"
    )
    output: OutputKeys = OutputKeys()
    stdin: str | None = None  # the name of a graph's placeholder
    program: str = Field(exclude=True)  # an absolute path
    folder: str = Field(exclude=True)  # the job's, in which the program runs

    @classmethod
    def locate(cls, reference: str | list[str], folder: Path) -> Self:
        """Find the program, relative to `folder` or on the PATH."""
        arguments, folder = split_command(reference), folder.absolute()
        if placeholders(arguments[:1]):
            raise InputError("the program cannot be a placeholder; give each program an entry")
        for argument in arguments:
            asked = re.fullmatch(r"(?:-\S*=)?\{((?:graph|complement)\.\w+)\}", argument)
            if asked and asked[1] not in GRAPH_FORMS:
                known = ", ".join(f"{{{name}}}" for name in GRAPH_FORMS)
                raise InputError(f"{{{asked[1]}}} is no format; choose from {known}")
        program = _find_program(arguments[0], folder)
        if (script := _script_argument(arguments)) and not _is_file(folder / script):
            raise InputError(f'no script "{script}" at {folder / script}')
        return cls(arguments=arguments, program=str(program), folder=str(folder))

    @property
    def origin(self) -> str:
        return repr((self.folder, self.arguments, self.stdin, self.output))

    @property
    def default_label(self) -> str:
        """The program's name or, for `python3 tabu.py`, the script's."""
        stem = Path(_script_argument(self.arguments) or self.arguments[0]).stem
        return "".join(letter if letter.isprintable() else "?" for letter in stem)

    @property
    def known_params(self) -> tuple[str, ...]:
        return tuple(name for name in placeholders(self.arguments) if name not in BUILT_IN)

    @property
    def graph_placeholders(self) -> list[str]:
        """The names of the graph's files that it is given, as arguments or on standard input."""
        asked = (*placeholders(self.arguments), self.stdin)
        return [name for name in GRAPH_FORMS if name in asked]

    @property
    def needs_time_limit(self) -> bool:
        return "seconds" in placeholders(self.arguments)

    def fault_in_params(self) -> Conflict | None:
        """Return the fault of a parameter that has no placeholder, or cannot be one argument."""
        for name, value in self.params.items():
            if name in BUILT_IN:
                return Conflict(f"{{{name}}} is filled in for each run, and is no parameter", name)
            if name not in self.known_params:
                hint = suggestion(name, self.known_params) if self.known_params else ""
                return Conflict(f"the command has no {{{name}}} for that parameter{hint}", name)
            if not isinstance(value, str | int | float) or "\0" in str(value):
                cause = f"{name} becomes one argument, so it must be a number or text"
                return Conflict(f"{cause}; to try several values, put it under `sweep`", name)
        return None

    def named_files(self) -> dict[str, Path]:
        """Return the program, and each file among the arguments, as `a.cfg` or `--c=a.cfg`."""
        found = {self.arguments[0]: Path(self.program)}
        for argument in self.arguments[1:]:
            if not set(placeholders([argument])) & set(BUILT_IN):
                text = fill_placeholders(argument, self.params)
                for name in (text, text.partition("=")[2]):
                    if _is_file(path := Path(self.folder, name)):
                        found.setdefault(name, path)
        return found


def resolve(graph: Size, command: Command) -> Command:
    """Check that every placeholder has a value, and hash the files that the arguments then name."""
    for name in command.known_params:
        if name not in command.params:
            close = suggestion(name, (one for one in BUILT_IN if "." not in one))
            cause = f"nothing fills in {{{name}}}{close}; set it under `params`"
            raise Conflict(f"{cause}, or write {{{{{name}}}}} for the text itself", name)
    if graph.is_weighted:
        _check_sees_weights(command.graph_placeholders)
    try:
        if any(GRAPH_FORMS[name].is_complement for name in command.graph_placeholders):
            pairs = graph.vertices * (graph.vertices - 1) // 2
            check_graph_size(graph.vertices, pairs - graph.edges)
        files = {name: file_digest(path) for name, path in command.named_files().items()}
    except InputError as error:
        raise Conflict(f"{{complement}} is too large: {error}") from None
    except OSError as error:
        raise Conflict(f"cannot read {error.filename}: {error.strerror}") from None
    return command.model_copy(update={"files": files})


def _check_sees_weights(asked: list[str]) -> None:
    """Raise Conflict if a program asks for the graph only in formats that have no weights."""
    if asked and not any(GRAPH_FORMS[name].holds_weights for name in asked):
        subject = asked[0].partition(".")[0]
        given = " or ".join(f"{{{name}}}" for name in asked)
        remedy = f"give it {{{subject}}} or {{{subject}.metis}}, or leave out `weights`"
        raise Conflict(f"the program cannot see vertex weights in {given}; {remedy}")


def _is_file(path: Path) -> bool:
    """Unlike `Path.is_file`, this takes an argument that is too long to be a file's name."""
    return os.path.isfile(path)  # noqa: PTH113


def _script_argument(arguments: tuple[str, ...]) -> str | None:
    """Return the file that an interpreter is to run, as in `python3 -u tabu.py`."""
    first = next((word for word in arguments[1:] if not word.startswith("-")), "")
    is_name = first.endswith(_SCRIPT_SUFFIXES) and not placeholders([first])
    interpreted = _INTERPRETER.fullmatch(Path(arguments[0]).name.removesuffix(".exe"))
    return first if interpreted and is_name and not {"-c", "-m"} & set(arguments[1:3]) else None


def _find_program(name: str, folder: Path) -> Path:
    """As a shell would, look for a bare name on the PATH; failing that, beside the job."""
    is_bare = Path(name).name == name
    named = folder / os.path.expanduser(name)  # noqa: PTH111
    if is_bare and (on_path := shutil.which(name)):
        path = Path(on_path).absolute()
    elif files := list(filter(_is_file, program_files(named))):
        path = files[0]
    else:
        where = f"on the PATH, or in {folder}" if is_bare else f"at {named}"
        raise InputError(f'no program "{name}" {where}')
    if fault := fault_in_program(path):
        raise InputError(f'"{name}" {fault}')
    return path
