"""The decorators that compile the cores."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload

from mcde_batch.solvers.jit.cache import keep_on_disk
from mcde_batch.solvers.jit.linking import KernelCompiler, RoutineCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_ROUTINE = {
    "error_model": "numpy",
    "_nrt": False,  # reference counts would cost more than a small step does
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": RoutineCompiler,
}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile an entry point: cached on disk, and running without the GIL."""
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(**options, pipeline_class=KernelCompiler)(function)
    if not numba.config.DISABLE_JIT:
        keep_on_disk(compiled, function)
    return compiled


def routine(function: Function, inline: bool = False) -> Function:
    """Compile a function that only kernels call, and that allocates nothing."""
    compiled = numba.njit(**_ROUTINE, forceinline=inline)(function)
    if not numba.config.DISABLE_JIT:
        _ignore_literals(compiled)
    return cast(Function, compiled)


def _ignore_literals(compiled: Any) -> None:
    """Numba would compile `draw(keys, 3)` and `draw(keys, 4)` apart, as if 3 and 4 were types."""
    template = compiled.get_call_template

    def for_plain_types(arguments: Any, keywords: Any) -> Any:
        return template(tuple(map(numba.types.unliteral, arguments)), keywords)

    compiled.get_call_template = for_plain_types


def step(function: Function) -> Function:
    """Compile a routine that is inlined into its callers."""
    return routine(function, inline=True)


def stand_in(function: Function, for_function: Function) -> None:
    """Where a kernel calls the second function, compile the first as a routine in its place."""

    @wraps(function)
    def choose(*argument_types: Any) -> Function:
        return function

    overload(for_function, jit_options=_ROUTINE, strict=False)(choose)
