"""Our shorter way through Numba's compiler, as someone who edits a core meets it."""

import os
import subprocess
import sys

from support import write

SCRIPT = """
    import numba
    from mcde_batch.solvers.jit.compiling import kernel, routine, step

    @routine
    def deepest(a):
        print("a is", a)
        return min(a, 3)

    @step
    def left(a):
        return deepest(a) + 10

    @routine
    def right(a):
        return deepest(a + 1) + left(a)

    @kernel
    def top(a):
        return left(a) + right(a)

    print(top(2), numba.njit(lambda a: min(a, 3))(7))
    for compiled in deepest.overloads.values():
        print("left to the kernel:", "alloca" in compiled.library.get_llvm_str())
"""


def test_nested_routines_link_and_can_print_also_from_the_cache(tmp_path):
    command = [sys.executable, write(tmp_path / "core.py", SCRIPT)]
    options = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, "text": True, "timeout": 60}
    printed = ["a is 2", "a is 3", "a is 2", "27 3"]
    compiling, cached = (subprocess.check_output(command, **options).splitlines() for _ in range(2))
    assert compiling == [*printed, "left to the kernel: True"]
    assert cached == printed
