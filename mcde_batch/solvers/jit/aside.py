"""Compiling a kernel's largest routines on other CPUs, while this process compiles the rest.

A routine that returns nothing can be called before it is compiled: its callers need only its
name. So a forked process compiles it, and its LLVM code arrives when the kernel is linked. Where
forking is not allowed, or goes wrong, it is compiled here at that moment.
"""

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from mcde_batch.platforms.starting import worker_context
from mcde_batch.solvers.jit import warming
from mcde_batch.solvers.jit.compiling import Function, routine
from mcde_batch.solvers.jit.linking import RoutineCode, callees_first


class _Awaited(RoutineCode):
    """The code of one routine for one list of argument types, perhaps still on its way."""

    def __init__(self, compiled: Any, arguments: tuple[Any, ...]) -> None:
        identity = f"{compiled.__module__}.{compiled.__name__}{arguments}"
        symbol = f"{compiled.__name__}_{hashlib.sha256(identity.encode()).hexdigest()[:12]}"
        super().__init__(compiled.targetctx.codegen(), symbol)
        self._routine, self._arguments = compiled, arguments
        self._child: Any = None
        self._arrived = False
        if warming.forks_allowed.is_set():
            with suppress(OSError):
                self._fork()

    def _fork(self) -> None:
        context = worker_context()
        self._pipe, sending = context.Pipe(duplex=False)
        with sending:
            child = context.Process(target=self._compile_and_send, args=[sending], daemon=True)
            child.start()
        self._child = child

    def _compile_and_send(self, sending: Any) -> None:
        self._pipe.close()
        warming.forks_allowed.clear()
        with suppress(Exception):  # the parent then meets the same fault, and reports it
            self._compile_here()
            *callees, _ = callees_first(self, [])
            for callee in reversed(callees):
                self._final_module.link_in(callee._get_module_for_linking(), preserve=True)
            bitcode = self._final_module.as_bitcode()
            if b"numba_gil_ensure" not in bitcode:  # a `print` needs Python objects of its process
                sending.send_bytes(bitcode)

    def _compile_here(self) -> None:
        """Define our symbol as a function that calls the routine."""
        self._arrived = True
        self._routine.compile(types.none(*self._arguments))
        result = self._routine.overloads[self._arguments]
        module = self._codegen._create_empty_module(self.name)
        callee = result.target_context.declare_function(module, result.fndesc)
        ours = ir.Function(module, callee.ftype, self.name)
        builder = ir.IRBuilder(ours.append_basic_block())
        builder.ret(builder.call(callee, ours.args))
        self._final_module = binding.parse_assembly(str(module))
        self._linking_libraries.append(result.library)

    def callees(self) -> list[Any]:
        """The kernel asks when it is linked, so this is where the waiting is done."""
        if not self._arrived and self._child:
            with suppress(EOFError, OSError), self._pipe:
                self._final_module = binding.parse_bitcode(self._pipe.recv_bytes())
                self._arrived = True
            self._child.join()
        if not self._arrived:
            self._compile_here()
        return super().callees()


def routine_aside(function: Function) -> Callable[..., None]:
    """Make a routine that returns nothing, and that may be compiled in another process."""
    compiled = routine(function)
    awaited: dict[tuple[Any, ...], _Awaited] = {}

    def start(*given: Any) -> Any:
        arguments = tuple(map(types.unliteral, given))
        if arguments not in awaited:
            awaited[arguments] = _Awaited(compiled, arguments)
        return types.none(*arguments)

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        code, convention = awaited[signature.args], context.call_conv
        kind = convention.get_function_type(types.none, signature.args)
        callee = cgutils.get_or_insert_function(builder.module, kind, code.name)
        context.add_linking_libs([code])
        status, _ = convention.call_function(builder, callee, types.none, signature.args, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return context.get_dummy_value()

    start.pysig = inspect.signature(function)  # type: ignore[attr-defined]
    type_callable(function)(lambda _: start)
    lower_builtin(function, types.VarArg(types.Any))(call)
    return function
