import os

# Before NumPy is imported: idle BLAS threads spin, which slows every test on a busy machine.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings
from mirror_server import MirrorServer, write_suite
from support import ROOT

from mcde_batch import solvers
from mcde_batch.graphs import omega
from mcde_batch.graphs.suites import catalogue
from mcde_batch.solvers.jit.warming import prepare

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

collect_ignore = ["simulation/sitecustomize.py"]  # importing it would change this Python
if os.name != "posix":
    collect_ignore.append("file_operations.py")  # it wraps the calls of the module `posix`

# Without these, a graph's name would mean the default mirror and the user's own cache.
GRAPH_VARIABLES = ("MCDE_MIRROR", "MCDE_CACHE")


def pytest_configure(config):
    """Give the tests an empty mirror and an empty cache of their own, before any is collected."""
    scratch = Path(tempfile.mkdtemp(prefix="mcde-graphs-"))
    config.add_cleanup(lambda: shutil.rmtree(scratch, ignore_errors=True))
    for variable in GRAPH_VARIABLES:
        # Kept for support.py, which reads public graphs there. Workers of xdist inherit it.
        os.environ.setdefault(f"USERS_{variable}", os.environ.get(variable, ""))
        (scratch / variable).mkdir()
        os.environ[variable] = str(scratch / variable)
    os.environ["SLURM_CONF"] = os.devnull  # so that a made-up job id is never put to a real Slurm
    direct = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    if direct != "*":
        hosts = ",".join(filter(None, [direct, "127.0.0.1", "localhost", "::1"]))
        os.environ.update(no_proxy=hosts, NO_PROXY=hosts)
    sys.addaudithook(refuse_to_lose_the_graph_variables)
    config.addinivalue_line("markers", "needs(system, why): skipped unless on 'posix' or 'linux'")


def pytest_collection_modifyitems(items):
    """Skip each test whose `needs` mark names a system that this is not."""
    is_here = {"posix": os.name == "posix", "linux": sys.platform == "linux"}
    for item in items:
        for system, why in (mark.args for mark in item.iter_markers("needs")):
            if not is_here[system]:
                item.add_marker(pytest.mark.skip(reason=f"needs {system}: {why}"))


def refuse_to_lose_the_graph_variables(event, arguments):
    """Fail a test that clears one of them, or that starts a process without it."""
    if event == "os.unsetenv" or (event == "os.putenv" and not arguments[1]):
        lost = [name for name in GRAPH_VARIABLES if name == os.fsdecode(arguments[0])]
    elif event == "subprocess.Popen" and (environment := arguments[3]) is not None:
        lost = [name for name in GRAPH_VARIABLES if not environment.get(name)]
    else:
        return
    if lost:
        pytest.fail(f"tests must keep {' and '.join(lost)} set; start from os.environ")


def pytest_xdist_setupnodes():
    """Compile first: tests that call a core directly would race for Numba's cache."""
    names = [*solvers.ALGORITHMS, *solvers.EXTERNAL, solvers.OMEGA_SEARCH]
    for is_weighted in (False, True):
        prepare(names, "numba", print, is_weighted)


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """Serve an empty folder as the mirror, on loopback, and start with an empty cache."""
    with MirrorServer(tmp_path / "mirror") as server:
        monkeypatch.setenv("MCDE_MIRROR", server.url)
        monkeypatch.setenv("MCDE_CACHE", str(tmp_path / "cache"))
        yield server


@pytest.fixture
def toys(mirror, tmp_path, monkeypatch):
    """Replace this process's catalogue by the suite `toys`, whose files are on the mirror.

    Gives the graph that each name must mean.
    """

    def forget_the_catalogue():
        for cached in (catalogue.suites, catalogue.benchmarks, omega._by_name_and_size):
            cached.cache_clear()

    monkeypatch.setattr(catalogue, "FILE", tmp_path / "catalogue.csv")
    forget_the_catalogue()
    yield write_suite(catalogue.FILE, mirror.folder)
    forget_the_catalogue()


@pytest.fixture(scope="session")
def slurm():
    """Start a real two-node Slurm on loopback, and give the environment that reaches it."""
    starter = ROOT / "tests/private-slurm"
    tools = ("slurmctld", "slurmd", "sbatch", "munged")
    if not all(shutil.which(tool, path=os.environ["PATH"] + ":/usr/sbin") for tool in tools):
        pytest.skip("needs Slurm's daemons: slurmctld, slurmd, slurm-client and munge")
    if os.geteuid() != 0:
        pytest.skip("needs root to start a private Slurm")
    folder = Path(tempfile.mkdtemp(prefix="slurm-", dir="/tmp"))
    subprocess.run(["bash", starter, "start", folder], check=True, stdout=subprocess.DEVNULL)
    try:
        yield {**os.environ, "SLURM_CONF": str(folder / "slurm.conf")}
    finally:
        subprocess.run(["bash", starter, "stop", folder], check=False)
        shutil.rmtree(folder, ignore_errors=True)
