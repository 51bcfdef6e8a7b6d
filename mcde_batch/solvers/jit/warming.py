"""Having the compiled cores ready before a run's clock starts."""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from pickle import UnpicklingError

from mcde_batch import solvers
from mcde_batch.errors import InputError
from mcde_batch.platforms.files import best_effort_lock
from mcde_batch.solvers.contract import Backend
from mcde_batch.solvers.jit.private_names import CannotCompile, compile_failure

_LONGEST_WAIT = 120.0  # for another process to compile

_ready: set[tuple[str, Backend, bool]] = set()
_said: set[str] = set()


def jit_obstacle(name: str) -> str:
    """Say that NUMBA_DISABLE_JIT keeps this algorithm from running, or return "".

    Our cores use machine instructions that have no meaning in plain Python. A user's own solver can
    still be debugged with Numba switched off.
    """
    ours = name in (*solvers.ALGORITHMS, solvers.OMEGA_SEARCH)
    try:
        switched_off = int(os.environ.get("NUMBA_DISABLE_JIT", "0"))
    except ValueError:  # which Numba takes for 0
        return ""
    if not (ours and switched_off):
        return ""
    searching = name == solvers.OMEGA_SEARCH
    what = "the search for ω" if searching else name
    cause = f"NUMBA_DISABLE_JIT is set, and {what} runs only compiled; unset it"
    if "numpy" in solvers.algorithm(name).backends:
        return f"{cause}, or use --backend numpy"
    return f"{cause}, or state the graph's `omega`" if searching else cause


def prepare(
    names: Iterable[str], backend: Backend, say: Callable[[str], None], is_weighted: bool = False
) -> None:
    """Load each algorithm's kernels. Of many processes, one compiles while the others wait."""
    for name in names:
        if (name, backend, is_weighted) in _ready:
            continue
        algorithm = solvers.algorithm(name)
        if not algorithm.has_kernels:
            continue
        if backend == "numpy" and backend in algorithm.backends:
            algorithm.warming(is_weighted)(backend)
        elif cause := jit_obstacle(name):
            raise InputError(cause)
        else:
            try:
                _compile_once(*_core_of(name, is_weighted), say)
            except MemoryError:
                raise
            except Exception as error:
                raise CannotCompile(_why_not_compiled(name, error)) from error
            _tell_troubles(say)
        _ready.add((name, backend, is_weighted))


def _why_not_compiled(name: str, error: Exception) -> str:
    """Word the error that loading this algorithm's kernels gave, with what to do about it."""
    what = "the search for ω" if name == solvers.OMEGA_SEARCH else name
    if name not in (*solvers.ALGORITHMS, solvers.OMEGA_SEARCH):
        what = "the part of mcde-batch that your solver calls"
    if isinstance(error, EOFError | UnpicklingError):  # from Numba's own cache, our fallback
        from mcde_batch.solvers.jit.cache_folder import cache_folder

        return f"cannot load {what}: the cache {cache_folder()} seems to be damaged; delete it"
    cause = compile_failure(what, error)
    if "numpy" in solvers.algorithm(name).backends:
        cause += ", or use --backend numpy"
    return cause


def _core_of(name: str, is_weighted: bool) -> tuple[str, Callable[[Backend], None]]:
    """Return the name of the core that the algorithm needs, and the function that loads it.

    Named settings such as `shade` share the kernels of the first algorithm that has them.
    """
    warm = solvers.algorithm(name).warming(is_weighted)
    sharing = (
        one for one in solvers.ALGORITHMS if solvers.algorithm(one).warming(is_weighted) is warm
    )
    first = next(sharing, name)
    return first if warm is solvers.algorithm(first).warm else f"weighted {first}", warm


def _compile_once(name: str, warm: Callable[[Backend], None], say: Callable[[str], None]) -> None:
    """Load a core's kernels. If none are cached, compile them while other processes wait."""
    import numba

    from mcde_batch.solvers.jit.cache_folder import cache_folder

    folder = cache_folder()
    if numba.config.DISABLE_JIT:
        return
    if folder is None:
        say(f"compiling the {name} core (no writable cache: set NUMBA_CACHE_DIR to keep it)")
        warm("numba")
        return
    stamp = folder / f"{name}.compiled"
    if not stamp.exists():
        with best_effort_lock(folder / "compiling.lock", _LONGEST_WAIT):
            if not stamp.exists():
                say(f"compiling the {name} core; this happens once")
                with suppress(OSError):  # what Numba was writing when a compiler was killed
                    for partial in folder.glob("*/*.tmp.*"):
                        partial.unlink()
                warm("numba")
                # Also if saving failed: the others then compile side by side, and not in turn.
                with suppress(OSError):
                    stamp.touch()
                return
    warm("numba")


def _tell_troubles(say: Callable[[str], None]) -> None:
    """Say, once each, what has slowed the compiling or the cache."""
    from mcde_batch.solvers.jit.cache_folder import troubles

    for trouble in troubles:
        if trouble not in _said:
            _said.add(trouble)
            say(trouble)
