"""What `help` shows of each name that the package exports. pytest runs the examples."""

import inspect
import re

import pytest

import mcde_batch

EXPORTED = [getattr(mcde_batch, name) for name in mcde_batch.__all__ if name != "__version__"]


@pytest.mark.parametrize("exported", EXPORTED, ids=lambda exported: exported.__name__)
def test_a_docstring_gives_the_arguments_the_result_the_errors_and_an_example(exported):
    described = re.findall(r"(?m)^\s*\**(\w+):", exported.__doc__)
    wanted = ["Example"]
    if inspect.isfunction(exported):
        wanted += [*inspect.signature(exported).parameters, "Returns", "Raises"]
    elif "__init__" in vars(exported):
        wanted += inspect.signature(exported).parameters
    assert [name for name in wanted if name not in described] == []
