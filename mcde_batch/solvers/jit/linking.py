"""Optimising a kernel's many small functions once, and not once for each level of calls.

Numba optimises each function, first alone and then twice with all that it calls, and makes machine
code for it. For a routine, which only kernels call, that work is thrown away: the kernel does it
all again. The pipelines here leave it to the kernel. They only override methods, so a Numba that
no longer has them compiles more slowly and just as correctly.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite.binding import create_pass_builder, create_pipeline_tuning_options
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LinkedOnly(JITCodeLibrary):
    """A routine's LLVM code, which is linked into kernels and never runs by itself."""

    @property
    def codegen(self) -> Any:
        """Numba asks for this to tie the machine code to Python objects, and there is neither."""
        return SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """The kernel is optimised as a whole."""

    def _finalize_final_module(self) -> None:
        """Make no machine code."""
        self._finalized = True


class _OptimisedOnce(JITCodeLibrary):
    """A kernel's LLVM code, with all its routines."""

    def _optimize_final_module(self) -> None:
        options = create_pipeline_tuning_options(speed_level=3)
        # The loops that matter are written in lanes already.
        options.loop_vectorization = options.slp_vectorization = options.loop_interleaving = False
        passes = create_pass_builder(self._codegen._tm, options)
        passes.getModulePassManager().run(self._final_module, passes)


class RoutineCompiler(Compiler):
    """Numba's own pipeline, into a library of ours."""

    library_class: type[JITCodeLibrary] = _LinkedOnly

    def compile_extra(self, function: Any) -> Any:
        library = self.library_class(self.state.targetctx.codegen(), function.__qualname__)
        library.enable_object_caching()
        self.state.library = library
        return super().compile_extra(function)


class KernelCompiler(RoutineCompiler):
    """The same, for a kernel."""

    library_class = _OptimisedOnce
