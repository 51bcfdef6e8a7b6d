"""Optimising a kernel's many small functions once, and not once for each level of calls.

Numba links each function with all that it calls, optimises the lot twice, and makes machine code
for it. For a routine, which only kernels call, that work is thrown away: the kernel does it all
again. The pipelines here leave it to the kernel. They use names that are private to Numba, so
`compiling` tries them on a sample first, and does without them if that fails.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numba
from llvmlite.binding import create_pass_builder, create_pipeline_tuning_options
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from mcde_batch.solvers.jit.private_names import require_names

require_names(JITCodeLibrary, "_optimize_functions _optimize_final_module finalize codegen")
require_names(Compiler, "compile_extra define_pipelines")

# Numba's passes for what no routine has, such as closures, `with` and array expressions.
_NEEDLESS = {
    "inline_closure_likes",
    "inline_inlinables",
    "with_lifting",
    "LiteralPropagation",
    "nopython_rewrites",
}


class _Code(JITCodeLibrary):
    """LLVM code whose functions are not optimised one by one as they arrive."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def callees(self) -> list[Any]:
        """Return the libraries of the functions that this code calls."""
        return self._linking_libraries


class _RoutineCode(_Code):
    """A routine's LLVM code, just as Numba wrote it. It never runs by itself."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.environments: dict[str, Any] = {}  # the Python objects that a `print` in it needs

    @property
    def codegen(self) -> Any:
        """Numba would tie those objects to machine code, which only the kernel will have."""
        return SimpleNamespace(set_env=self.environments.__setitem__)

    def finalize(self) -> None:
        require_names(self, "_finalized")
        self._finalized = True


class _KernelCode(_Code):
    """A kernel's LLVM code, with that of all its routines."""

    def finalize(self) -> None:
        *callees, _ = _callees_first(self, [])
        # The linker takes only the functions that are called so far, so callers go first.
        self._linking_libraries = callees[::-1]
        super().finalize()
        kept = {variable.name for variable in self._final_module.global_variables}
        for routine in (callee for callee in callees if isinstance(callee, _RoutineCode)):
            for name in routine.environments.keys() & kept:
                self.codegen.set_env(name, routine.environments[name])

    def _optimize_final_module(self) -> None:
        """Optimise the kernel with all its routines, without vectorising."""
        options = create_pipeline_tuning_options(speed_level=3)
        # The loops that matter are written in lanes already.
        options.loop_vectorization = options.slp_vectorization = options.loop_interleaving = False
        passes = create_pass_builder(self._codegen._tm, options)
        passes.getModulePassManager().run(self._final_module, passes)


def _callees_first(library: Any, listed: list[Any]) -> list[Any]:
    """Add to the list all that the library calls, each after its own callees, and then itself."""
    if library not in listed:
        for callee in library.callees() if isinstance(library, _Code) else ():
            _callees_first(callee, listed)
        listed.append(library)
    return listed


class _KernelCompiler(Compiler):
    """Numba's own pipeline, into our library."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _KernelCode(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _RoutineCompiler(Compiler):
    """The same for a routine, and without the needless passes."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _RoutineCode(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)

    def define_pipelines(self) -> list[Any]:
        """Return Numba's pipelines without the passes that no routine needs."""
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes = [one for one in pipeline.passes if one[0].name() not in _NEEDLESS]
            pipeline.finalize()
        return pipelines


KERNEL_OPTIONS = {"no_cfunc_wrapper": True, "pipeline_class": _KernelCompiler}
ROUTINE_OPTIONS = {
    "_nrt": False,  # reference counts would cost more than a small step does
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": _RoutineCompiler,
}


def linked_routine(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a routine once for each list of argument types.

    Numba would compile `draw(keys, 3)` and `draw(keys, 4)` apart, as if 3 and 4 were types.
    """
    compiled = numba.njit(**options, **ROUTINE_OPTIONS)(function)
    template = compiled.get_call_template

    def for_plain_types(arguments: Any, keywords: Any) -> Any:
        return template(tuple(map(numba.types.unliteral, arguments)), keywords)

    compiled.get_call_template = for_plain_types
    return compiled


def compile_a_sample() -> None:
    """Raise unless a kernel that calls a routine compiles in this way, and answers rightly."""
    double = linked_routine(lambda number: 2 * number)
    if numba.njit(**KERNEL_OPTIONS)(lambda number: double(number))(21) != 42:
        raise ArithmeticError("a sample was compiled wrongly")
