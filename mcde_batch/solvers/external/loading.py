"""Importing a user's solver exactly as the driver saw it, wherever the run is made."""

import builtins
import gc
import linecache
import sys
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from threading import Lock
from types import ModuleType
from typing import Any

from mcde_batch.errors import RunError
from mcde_batch.solvers.contract import SetupError
from mcde_batch.solvers.external.sources import Code, SourceFile, digest_of

_PREFIX = "mcde_solver_"
_MOST_UNCOLLECTED = 50_000  # objects
_roots: set[str] = set()  # the packages under which solver files have been loaded
_loading = Lock()  # a worker may have several threads
_imported: dict[str, str] = {}  # each installed module's digest when this process first used it


def load_function(code: Code) -> Callable[..., Any]:
    """Import a user's function. Nothing else in mcde-batch runs a job's code."""
    # The command puts off collecting garbage, but a user's code may make a lot of it.
    gc.set_threshold(min(gc.get_threshold()[0], _MOST_UNCOLLECTED))
    with _loading:
        module = (
            _import_shipped(code)
            if code.module is None
            else _import_installed(code.module, code.files)
        )
    function = getattr(module, code.function, None)
    if not callable(function):
        raise SetupError(f'{code.module or code.filename} has no function "{code.function}"')
    return function


def _import_installed(name: str, watched: Mapping[str, str]) -> ModuleType:
    """Import an installed module, and refuse a version that the driver did not hash.

    Its runs would be stored as those of the other code.
    """
    module = import_module(name)
    for each, digest in watched.items():
        if each not in _imported and (file := getattr(sys.modules.get(each), "__file__", None)):
            _imported[each] = digest_of(Path(file).read_bytes())
        if _imported.get(each, digest) != digest:
            raise RunError(
                f'this process has another version of the module "{each}" than the job was '
                "loaded with; install the same everywhere, and restart Python or the workers"
            )
    return module


def _import_shipped(code: Code) -> ModuleType:
    """Import a solver from the sources that came with the job, under a name with their digest."""
    own_name = next(iter(code.sources))
    root = f"{_PREFIX}{code.digest}_{own_name}"
    if root not in _roots:
        if not _roots:
            sys.meta_path.append(_StaleModuleFinder())
        _roots.add(root)
        for stand_in in [name for name in list(sys.modules) if name.split(".")[0] == root]:
            del sys.modules[stand_in]
        sys.meta_path.insert(0, _ShippedSourceImporter(root, code.sources))
    return sys.modules.get(f"{root}.{own_name}") or import_module(f"{root}.{own_name}")


class _StaleModuleFinder(MetaPathFinder):
    """Supplies an empty module for the name that a solver had before it was edited.

    Numba's disk cache imports the module that compiled a function, by the name that it had.

    After an edit to another of the solver's files that name is gone, and an empty module will do.
    """

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        gone = name.startswith(_PREFIX) and name.split(".")[0] not in _roots
        return ModuleSpec(name, None, is_package=True) if gone else None


class _ShippedSourceImporter(MetaPathFinder, Loader):
    """Serves the sources that came with a job as a package, so two versions never meet."""

    def __init__(self, root: str, sources: Mapping[str, SourceFile]) -> None:
        self.root = root
        self._sources = {f"{root}.{name}": source for name, source in sources.items()}
        self._main = next(iter(self._sources))
        self._tops = {name.split(".")[0] for name in sources}

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if (source := self._sources.get(name)) is None:
            holds_others = any(other.startswith(f"{name}.") for other in self._sources)
            return ModuleSpec(name, self, is_package=True) if holds_others else None
        spec = ModuleSpec(name, self, origin=source.path)
        if Path(source.path).stem == "__init__":
            # What did not travel, such as a compiled extension, may yet be on a shared disk.
            spec.submodule_search_locations = [str(Path(source.path).parent)]
        return spec

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ not in self._sources:
            return  # a folder with no __init__.py
        path, text = self._sources[module.__name__]
        vars(module).update(
            __file__=path, __builtins__=vars(builtins) | {"__import__": self._import}
        )
        # A worker may not have the file, but a traceback should still show its lines.
        linecache.cache[path] = (len(text), None, text.splitlines(True), path)
        exec(compile(text, path, "exec", dont_inherit=True), vars(module))

    def get_resource_reader(self, name: str) -> Any:
        """Data files do not travel, but may be on a shared disk."""
        source = self._sources.get(name)
        return source and SourceFileLoader(name, source.path).get_resource_reader(name)

    def _import(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: Mapping[str, Any] | None = None,
        fromlist: Sequence[str] = (),
        level: int = 0,
    ) -> ModuleType:
        """Stand in for `__import__`, so that shipped files import their shipped neighbours."""
        top = name.split(".")[0]
        # A solver in a file named after the library that it wraps means the library.
        itself = (globals or {}).get("__name__") == f"{self.root}.{top}" == self._main
        if level or itself or top not in self._tops:
            return __import__(name, globals, locals, fromlist, level)
        module = __import__(f"{self.root}.{name}", globals, locals, fromlist)
        return module if fromlist else sys.modules[f"{self.root}.{top}"]
