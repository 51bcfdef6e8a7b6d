"""Optimising a kernel's many small functions once, and not once for each level of calls.

Numba links each function with all that it calls, optimises the lot twice, and makes machine code
for it. For a routine, which only kernels call, that work is thrown away: the kernel does it all
again. The pipelines here leave it to the kernel. They override names that are private to Numba,
and `tests/solvers/jit/test_linking.py` shows whether a new Numba still has them.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite.binding import create_pass_builder, create_pipeline_tuning_options
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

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


class RoutineCode(_Code):
    """A routine's LLVM code, just as Numba wrote it. It never runs by itself."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.environments: dict[str, Any] = {}  # the Python objects that a `print` in it needs

    @property
    def codegen(self) -> Any:
        """Numba would tie those objects to machine code, which only the kernel will have."""
        return SimpleNamespace(set_env=self.environments.__setitem__)

    def finalize(self) -> None:
        self._finalized = True


class _KernelCode(_Code):
    """A kernel's LLVM code, with that of all its routines."""

    def finalize(self) -> None:
        *callees, _ = callees_first(self, [])
        # The linker takes only the functions that are called so far, so callers go first.
        self._linking_libraries = callees[::-1]
        super().finalize()
        kept = {variable.name for variable in self._final_module.global_variables}
        for routine in (callee for callee in callees if isinstance(callee, RoutineCode)):
            for name in routine.environments.keys() & kept:
                self.codegen.set_env(name, routine.environments[name])

    def _optimize_final_module(self) -> None:
        options = create_pipeline_tuning_options(speed_level=3)
        # The loops that matter are written in lanes already.
        options.loop_vectorization = options.slp_vectorization = options.loop_interleaving = False
        passes = create_pass_builder(self._codegen._tm, options)
        passes.getModulePassManager().run(self._final_module, passes)


def callees_first(library: Any, listed: list[Any]) -> list[Any]:
    """Add to the list all that the library calls, each after its own callees, and then itself."""
    if library not in listed:
        for callee in library.callees() if isinstance(library, _Code) else ():
            callees_first(callee, listed)
        listed.append(library)
    return listed


class KernelCompiler(Compiler):
    """Numba's own pipeline, into our library."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _KernelCode(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class RoutineCompiler(Compiler):
    """The same for a routine, and without the needless passes."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = RoutineCode(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)

    def define_pipelines(self) -> list[Any]:
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes = [one for one in pipeline.passes if one[0].name() not in _NEEDLESS]
            pipeline.finalize()
        return pipelines
