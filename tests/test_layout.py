"""The package's shape: imports go one way, and a folder's listing stays readable."""

import re
import sys
import tomllib
from importlib.metadata import packages_distributions

import grimp
import networkx as nx
import pytest
from support import ROOT

PACKAGE = "mcde_batch"
BASICS = ["version", "errors", "platforms"]
STAGES = ["graphs", "solvers", "job", "results", "execution", "report", "commands"]
# The package itself, which exports the API, comes after `api`. Its name here is "".
FLOW = [*BASICS, *STAGES, "api", "", "cli", "__main__"]


@pytest.fixture(scope="module")
def imports():
    """An edge from each module to each that it imports, in any form and at any depth."""
    found = grimp.build_graph(PACKAGE, cache_dir=None)
    return nx.DiGraph(
        {user: found.find_modules_directly_imported_by(user) for user in found.modules}
    )


def stage(module):
    return module.removeprefix(PACKAGE).removeprefix(".").partition(".")[0]


def test_each_stage_imports_only_earlier_ones(imports):
    assert ("mcde_batch.job.identity", "mcde_batch.solvers") in imports.edges
    backward = [(a, b) for a, b in imports.edges if FLOW.index(stage(b)) > FLOW.index(stage(a))]
    assert backward == []


def test_a_report_never_reaches_for_a_solver(imports):
    used = {stage(b) for a, b in imports.edges if stage(a) == "report"}
    assert "results" in used
    assert not used & {"execution", "solvers"}


def test_no_modules_import_each_other(imports):
    assert [part for part in nx.strongly_connected_components(imports) if len(part) > 1] == []


def test_no_folder_has_more_than_14_entries():
    package = ROOT / PACKAGE
    folders = [path.parent for path in package.rglob("__init__.py")]
    entries = {
        f: [e for e in f.iterdir() if e.name not in ("__pycache__", "py.typed")] for f in folders
    }
    assert [folder for folder, listed in entries.items() if len(listed) > 14] == []


def test_every_library_that_is_imported_is_declared():
    found = grimp.build_graph(PACKAGE, include_external_packages=True, cache_dir=None)
    imported = {name for name in found.modules if not name.startswith(PACKAGE)}
    providers = packages_distributions()
    needed = {providers[name][0] for name in imported - sys.stdlib_module_names}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared = {re.split("[<>=]", line)[0] for line in project["dependencies"]}
    optional = {"h5py"}  # the error for a MATLAB 7.3 file says to install it
    assert {name.lower().replace("_", "-") for name in needed} == declared | optional
