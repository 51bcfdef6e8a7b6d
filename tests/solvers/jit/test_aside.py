"""Routines that are compiled in a forked process."""

import os
import subprocess
import sys

import pytest
from support import write

SCRIPT = """
    import os, sys
    import numpy as np
    from numba.core import event
    from mcde_batch.solvers.jit.aside import routine_aside
    from mcde_batch.solvers.jit.compiling import kernel, step
    from mcde_batch.solvers.jit.warming import forks_allowed

    class Witness(event.Listener):
        def on_start(self, started):
            if started.data["dispatcher"].py_func.__name__ == "change":
                if os.getpid() != parent and "dies" in sys.argv:
                    os._exit(1)
                print("here" if os.getpid() == parent else "aside", flush=True)

        def on_end(self, ended):
            pass

    parent = os.getpid()
    event.register("numba:compile", Witness())
    if "fork" in sys.argv:
        forks_allowed.set()

    @step
    def doubled(a):
        return 2 * a

    @routine_aside
    def change(x, a):
        x[0] = doubled(x[0]) + a
        LINE

    @kernel
    def top(x):
        change(x, 3)
        change(x, doubled(2))

    x = np.ones(1, int)
    top(x)
    print(x[0])
"""

pytestmark = pytest.mark.needs("linux", "it forks")


def outcome(tmp_path, line, *arguments):
    script = write(tmp_path / "core.py", SCRIPT.replace("LINE", line))
    options = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, "text": True, "timeout": 60}
    return subprocess.run([sys.executable, script, *arguments], capture_output=True, **options)


@pytest.mark.parametrize(
    ("line", "arguments", "printed"),
    [
        ("pass", [], "here 14"),
        ("pass", ["fork"], "aside 14"),
        ("pass", ["fork", "dies"], "here 14"),
        ("print(a)", ["fork"], "aside here 3 4 14"),
    ],
)
def test_it_gives_the_same_answer_wherever_it_is_compiled(tmp_path, line, arguments, printed):
    assert outcome(tmp_path, line, *arguments).stdout.split() == printed.split()


def test_a_fault_in_it_is_reported_once_with_its_line(tmp_path):
    said = outcome(tmp_path, "x.no_such_thing()", "fork").stderr
    assert said.count("Traceback") == 1
    assert "x.no_such_thing()" in said
