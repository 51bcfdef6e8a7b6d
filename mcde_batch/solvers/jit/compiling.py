"""The decorators that compile the cores: by our shortcuts where this Numba allows them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, wraps
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import numba
from numba.extending import overload, register_jitable

from mcde_batch.solvers.jit.cache_folder import cache_folder, troubles
from mcde_batch.solvers.jit.private_names import slower_start_note

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy"}  # of all compiled code
_failed_shortcuts: list[Exception] = []


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile an entry point: cached on disk, and running without the GIL."""
    linking = _linking()
    options = _OPTIONS | {"nogil": True} | (linking.KERNEL_OPTIONS if linking else {})
    compiled = numba.njit(**options)(function)
    if numba.config.DISABLE_JIT or (folder := cache_folder()) is None:
        return compiled
    try:
        from mcde_batch.solvers.jit.cache import attach_cache

        with _caching_in(folder):
            attach_cache(compiled, function)
    except Exception as error:
        _note_failed_shortcut(error)
        with _caching_in(folder / "plain"):  # its entries have another form than ours
            return numba.njit(**options, cache=True)(function)
    return compiled


def routine(function: Function, inline: bool = False) -> Function:
    """Compile a function that only kernels call, and that allocates nothing."""
    if linking := _linking():
        return linking.linked_routine(function, **_OPTIONS, forceinline=inline)
    register_jitable(**_OPTIONS, forceinline=inline)(function)
    return function


def step(function: Function) -> Function:
    """Compile a routine that is inlined into its callers."""
    return routine(function, inline=True)


def stand_in(function: Function, for_function: Function) -> None:
    """Where a kernel calls the second function, compile the first as a routine in its place."""

    @wraps(function)
    def choose(*argument_types: Any) -> Function:
        return function

    linking = _linking()
    options = _OPTIONS | (linking.ROUTINE_OPTIONS if linking else {})
    overload(for_function, jit_options=options, strict=False)(choose)


@cache
def _linking() -> ModuleType | None:
    """Return the module `linking`, or None if it does not work with this Numba.

    To find that out takes a compilation, so a file in the cache remembers a success.
    """
    if numba.config.DISABLE_JIT:
        return None
    folder = cache_folder()
    try:
        from mcde_batch.solvers.jit import linking

        if not (folder and (folder / "linking.works").exists()):
            linking.compile_a_sample()
    except Exception as error:
        _note_failed_shortcut(error)
        return None
    if folder:
        with suppress(OSError):
            (folder / "linking.works").touch()
    return linking


@contextmanager
def _caching_in(folder: Path) -> Iterator[None]:
    """Use this folder for the caches that are made in the block, and not for a user's own."""
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        yield
    finally:
        numba.config.CACHE_DIR = previous


def _note_failed_shortcut(error: Exception) -> None:
    """Only the first is worth a note, since the advice is the same for all."""
    if not _failed_shortcuts:
        troubles.append(slower_start_note(error))
    _failed_shortcuts.append(error)
