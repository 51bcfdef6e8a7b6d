"""What the contract promises, for every built-in algorithm."""

import subprocess
import sys

import pytest

from mcde_batch import solvers

# On this graph the exact search does not finish, so the search for ω goes on to `memetic`.
LOADS_NOTHING_AFTER_WARMING = """
import gc, sys
import numba
from mcde_batch import read_graph, solvers
from mcde_batch.solvers.contract import Stop

def loaded():
    kernels = (o for o in gc.get_objects() if type(o) is numba.core.registry.CPUDispatcher)
    return {(k.__name__, k.__module__, len(k.signatures)) for k in kernels if k.signatures}

algorithm, weights = solvers.algorithm(sys.argv[1]), sys.argv[3] or None
graph, target = read_graph("gnp500_0.9", weights=weights), 6500 if weights else 54
algorithm.warming(graph.is_weighted)("numba")
before = loaded()
parameters = algorithm.resolve(graph, algorithm.parameters())
algorithm.solve(graph, parameters, 0, Stop(float(sys.argv[2]), target=target), "numba")
assert before and loaded() == before, loaded() - before
"""


@pytest.mark.parametrize(
    ("name", "seconds", "weights"),
    [
        ("de-plus", 0.1, ""),
        ("memetic", 0.1, ""),
        (solvers.OMEGA_SEARCH, 100, ""),
        *(
            pytest.param(name, 1, "mod200", marks=pytest.mark.slow)
            for name in ("de-plus", "memetic", "exact", solvers.OMEGA_SEARCH)
        ),
    ],
)
def test_warming_loads_every_kernel_that_a_run_reaches(name, seconds, weights):
    command = [sys.executable, "-c", LOADS_NOTHING_AFTER_WARMING, name, str(seconds), weights]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("name", solvers.ALGORITHMS)
def test_an_algorithm_knows_the_name_that_it_is_registered_under(name):
    assert solvers.algorithm(name).name == name
