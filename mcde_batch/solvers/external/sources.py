"""Finding a user's Python function and hashing it, without importing it."""

import ast
import hashlib
import sys
from collections.abc import Callable, Iterator
from importlib.machinery import PathFinder
from importlib.util import decode_source, find_spec
from itertools import accumulate
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self

from pydantic import Field

from mcde_batch.errors import InputError
from mcde_batch.solvers.contract import UserSolver

Finder = Callable[[str], Path | None]  # from a module's dotted name to its file
# The arguments that mcde-batch gives a function which has them.
FILLED_IN = ("seed", "params", "parameters", "time_limit", "target")


class SourceFile(NamedTuple):
    """A Python file that travels to the workers."""

    path: str  # on the driver
    text: str


class Code(UserSolver):
    """A function and its arguments. What is excluded plays no part in a run's identity."""

    always_in_key = ("function", "digest", "params", "module")
    expected: ClassVar[str] = "FILE.py:NAME or MODULE:NAME"

    function: str
    digest: str  # of the files that define it
    arguments: tuple[str, ...] = Field(default=(), exclude=True)  # as far as its source shows
    # An installed module, for which `files` has each module of its package that it imports:
    module: str | None = None
    # Or a file, and by module name its own source, first, and those that it imports:
    sources: dict[str, SourceFile] = Field(default={}, exclude=True)

    @classmethod
    def locate(cls, reference: str | list[str], folder: Path) -> Self:
        """Resolve `FILE.py:NAME`, relative to `folder`, or `MODULE:NAME`."""
        place, _, function = str(reference).strip().rpartition(":")
        if not place or not function.isidentifier() or not place.isprintable():
            raise InputError(f'found "{reference}"; expected {cls.expected}')
        if place.endswith(".py"):
            return cls(**_fields_for_file(folder / place, function))
        return cls(**_fields_for_module(place, function))

    @property
    def filename(self) -> str:
        return next((source.path for source in self.sources.values()), "")

    @property
    def origin(self) -> str:
        return f"{self.module or self.filename}:{self.function}"

    @property
    def default_label(self) -> str:
        """The function's name or, if that is `solve`, its module's or file's."""
        if self.function != "solve":
            return self.function
        return self.module or Path(self.filename).stem

    @property
    def known_params(self) -> tuple[str, ...]:
        return self.arguments

    def reload_source(self) -> Self:
        return self.locate(self.origin, Path())

    def identity(self) -> dict[str, Any]:
        # `digest` covers the files' contents, and renaming one is no reason to run again.
        return {key: value for key, value in super().identity().items() if key != "files"}


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _fields_for_file(path: Path, function: str) -> dict[str, Any]:
    """Return the fields of a `Code` whose source travels with the job."""
    own_name = path.stem.replace(".", "-")

    def beside(name: str) -> Path | None:
        if name.split(".")[0] == "mcde_batch":  # in a clone, it may lie beside the solver
            return None
        stem = path.parent.joinpath(*name.split("."))
        places = (stem / "__init__.py", stem.with_suffix(".py"))
        return path if name == own_name else next(filter(Path.is_file, places), None)

    files = _read_with_imports(own_name, beside)
    nodes = list(ast.walk(tree := _parse(*files[own_name])))
    names = {getattr(node, key, None) for node in nodes for key in ("name", "id", "asname")}
    if not names & {function, "*"}:
        raise InputError(f'no function "{function}" here', path)
    sources = {
        name: SourceFile(str(file.absolute()), decode_source(data))
        for name, (file, data) in files.items()
    }
    return {
        "function": function,
        "digest": digest_of("\0".join(source.text for source in sources.values()).encode()),
        "files": {
            file.relative_to(path.parent).as_posix(): digest_of(sources[name].text.encode())
            for name, (file, _) in files.items()
        },
        "arguments": _settable_arguments(tree, function),
        "sources": sources,
    }


def _fields_for_module(module: str, function: str) -> dict[str, Any]:
    """Return the fields of a `Code` that each worker must have installed."""
    if _installed_module_file(module) is None:
        raise InputError(f'no installed module "{module}"; for a file, write {module}.py')

    def in_package(name: str) -> Path | None:
        return _installed_module_file(name) if name.split(".")[0] == module.split(".")[0] else None

    files = _read_with_imports(module, in_package)
    watched = {name: digest_of(data) for name, (_, data) in files.items()}
    return {
        "function": function,
        "digest": digest_of("".join(watched.values()).encode()),
        "files": watched,
        "arguments": _settable_arguments(_parse(*files[module]), function),
        "module": module,
    }


def _settable_arguments(tree: ast.Module, function: str) -> tuple[str, ...]:
    """Name the arguments that a job can set."""
    for node in reversed(tree.body):
        if isinstance(node, ast.FunctionDef) and node.name == function:
            after_graph = [*node.args.posonlyargs, *node.args.args, *node.args.kwonlyargs][1:]
            names = (one.arg for one in after_graph)
            return tuple(name for name in names if name not in FILLED_IN)
    return ()


def _read_with_imports(start: str, find: Finder) -> dict[str, tuple[Path, bytes]]:
    """Read the module, and each that it imports, directly or not, and that `find` knows."""
    files, seen, waiting = {}, set(), _with_parents(start)
    while waiting:
        if (name := waiting.pop()) in seen:
            continue
        seen.add(name)
        if (path := find(name)) is None:
            continue
        files[name] = path, (data := _read(path))
        package = name.split(".") if path.stem == "__init__" else name.split(".")[:-1]
        # Deep in a package, a file may be meant for another Python, and never be imported.
        for imported in _imported_names(
            _parse(path, data, strict=name == start or not package), package
        ):
            waiting += _with_parents(imported)
    return files


def _imported_names(tree: ast.Module, package: list[str]) -> Iterator[str]:
    """Yield every name that could be a module: in `from a import b`, `a.b` could."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) + 1 - node.level] if node.level else []
            base = [*above, *filter(None, [node.module])]
            yield from (".".join([*base, alias.name]) for alias in node.names)
        elif isinstance(node, ast.Assign) and getattr(node.targets[0], "id", "") == "__all__":
            listed = (one.value for one in ast.walk(node.value) if isinstance(one, ast.Constant))
            yield from (".".join([*package, str(name)]) for name in listed if package)


def _with_parents(name: str) -> list[str]:
    """Return a, a.b and a.b.c for the module name a.b.c."""
    return list(accumulate(name.split("."), "{}.{}".format))


def _installed_module_file(name: str) -> Path | None:
    """Return an installed module's file, or None, without importing anything.

    `find_spec` would import the packages above a dotted name, so this walks down by hand.
    """
    top, *rest = name.split(".")
    if not top.isidentifier() or top == "__main__":
        return None
    spec = getattr(sys.modules.get(top), "__spec__", None) or find_spec(top)
    for part in rest:
        inside = list(spec.submodule_search_locations or []) if spec else []
        spec = PathFinder.find_spec(part, inside)
    return Path(spec.origin) if spec and spec.has_location and spec.origin else None


def _parse(path: Path, data: bytes, strict: bool = True) -> ast.Module:
    """Parse a Python file. Unless `strict`, one with a syntax error counts as empty."""
    if path.suffix != ".py":  # an installed module may be compiled
        return ast.Module([], [])
    try:
        decode_source(data)
        try:
            return ast.parse(data, str(path))
        except SyntaxError:
            if strict:
                raise
            return ast.Module([], [])
    except (SyntaxError, ValueError) as error:
        cause = f"not valid Python: {getattr(error, 'msg', error)}"
        raise InputError(cause, path, getattr(error, "lineno", None)) from None


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the solver: {error.strerror}", path) from None
