"""Keeping compiled kernels on disk. A cache that is full or damaged costs time, and never a run."""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.codegen import get_host_cpu_features
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

_SOLVERS = Path(__file__).parent.parent

# What has gone wrong with the cache in this process, for `warming` to tell the user.
troubles: list[str] = []


@cache
def cache_folder() -> Path | None:
    """Return a writable folder for this source, Numba and CPU, or None if there is none.

    Numba's own cache misses an edit to a callee in another file, and nodes with different CPUs
    race for its index. A folder for each combination has neither fault.
    """
    cpu = numba.config.CPU_NAME or binding.get_host_cpu_name()
    features = numba.config.CPU_FEATURES
    if features is None:
        features = get_host_cpu_features()
    every_file = sorted(_SOLVERS.rglob("*.py"))
    sources = [file for file in every_file if "external" not in file.relative_to(_SOLVERS).parts]
    # Numba also drops an entry whose source file has moved or been touched.
    files = [(str(file), file.stat().st_mtime, file.read_bytes()) for file in sources]
    identity = repr((files, numba.__version__, sys.version, cpu, features))
    name = f"kernels-{hashlib.sha256(identity.encode()).hexdigest()[:16]}"
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for base in (
        numba.config.CACHE_DIR,
        _SOLVERS / "__pycache__",
        Path(home_cache, "mcde-batch"),
        os.environ.get("MCDE_SPARE_CACHE"),
    ):
        if not base:
            continue
        try:
            folder = Path(base, name).absolute()
            folder.mkdir(parents=True, exist_ok=True)
            # It has one name for all, so that one which a kill leaves goes next time.
            (folder / ".probe").touch()
            with suppress(OSError):  # another process may be at it too
                (folder / ".probe").unlink()
        except OSError:
            continue
        return folder
    return None


def keep_on_disk(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Do for a Numba function what `cache=True` does, but in our folder and with our care."""
    if (folder := cache_folder()) is None:
        return
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher._cache = _ForgivingCache(function)
    except (OSError, RuntimeError) as error:  # Numba found no place for it after all
        _cannot_save(error)
    finally:
        numba.config.CACHE_DIR = previous


class _WithChecksum(CompileResultCacheImpl):
    """Damaged machine code would otherwise be loaded, and crash or miscalculate."""

    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        payload = dumps(super().reduce(compiled))
        return hashlib.sha256(payload).digest(), payload

    def rebuild(self, context: Any, stored: tuple[bytes, bytes]) -> Any:
        checksum, payload = stored
        if hashlib.sha256(payload).digest() != checksum:
            raise ValueError("wrong checksum")
        if b"NRT_" in payload:  # it calls Numba's runtime, which takes 0.05 s to set up
            rtsys.initialize(context)
        return super().rebuild(context, pickle.loads(payload))


class _ForgivingCache(FunctionCache):
    """Takes a damaged entry for a missing one, and carries on when it cannot save."""

    _impl_class = _WithChecksum

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's own method first loads all that it needs to compile, SciPy included, which takes
        # half a second.
        try:
            with self._guard_against_spurious_io_errors():
                return self._load_overload(signature, context)
            return None
        except Exception:  # unpickling damaged bytes can raise anything
            troubles.append(f"the Numba cache {cache_folder()} was damaged, so it is compiled anew")
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:  # a full disk, or a damaged index that could not be replaced
            _cannot_save(error)


def _cannot_save(error: Exception) -> None:
    cause = getattr(error, "strerror", None) or error
    troubles.append(
        f"cannot write the Numba cache {cache_folder()} ({cause}), so every start compiles; "
        "make room there, or set NUMBA_CACHE_DIR to another folder"
    )
