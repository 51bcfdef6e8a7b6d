"""A disk cache that loads 0.35 s sooner than Numba's, and that may be full or damaged.

It builds on names that are private to Numba. If one is gone, importing this module or calling
`attach_cache` raises, and `compiling` takes Numba's own cache instead.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.runtime import rtsys

from mcde_batch.solvers.jit.cache_folder import cache_folder, troubles
from mcde_batch.solvers.jit.private_names import require_names, require_parameters

# Checked here, since later a failure would pass for a damaged or a full cache.
require_names(FunctionCache, "_impl_class")
require_parameters(FunctionCache.flush, 1)
require_parameters(FunctionCache._load_overload, 3)
require_parameters(FunctionCache.load_overload, 3)
require_parameters(FunctionCache.save_overload, 3)
require_parameters(CompileResultCacheImpl.reduce, 2)
require_parameters(CompileResultCacheImpl.rebuild, 3)
require_parameters(type(rtsys).initialize, 2)


def attach_cache(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Do for a Numba function what `cache=True` does."""
    require_names(dispatcher, "_cache")
    try:
        dispatcher._cache = _ForgivingCache(function)
    except (OSError, RuntimeError) as error:  # Numba found no place for it after all
        _note_failure_to_save(error)


class _WithChecksum(CompileResultCacheImpl):
    """Stores code with its hash. Damaged machine code would be loaded, and crash or miscount."""

    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        payload = pickle.dumps(super().reduce(compiled))
        return hashlib.sha256(payload).digest(), payload

    def rebuild(self, context: Any, stored: tuple[bytes, bytes]) -> Any:
        checksum, payload = stored
        if hashlib.sha256(payload).digest() != checksum:
            raise ValueError("wrong checksum")
        rtsys.initialize(context)  # Numba's runtime, which the code may call
        return super().rebuild(context, pickle.loads(payload))


class _ForgivingCache(FunctionCache):
    """Takes a damaged entry for a missing one, and carries on when it cannot save."""

    _impl_class = _WithChecksum

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the cached code, or None if it is missing or damaged."""
        # Numba's own method first loads all that it needs to compile, SciPy included.
        try:
            return self._load_overload(signature, context)
        except PermissionError:  # as on Windows, while another process replaces the file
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
            _note_failure_to_save(error)


def _note_failure_to_save(error: Exception) -> None:
    cause = getattr(error, "strerror", None) or error
    troubles.append(
        f"cannot write the Numba cache {cache_folder()} ({cause}), so every start compiles; "
        "make room there, or set NUMBA_CACHE_DIR to another folder"
    )
