"""Pure functions from (graph, parameters, seed) to a clique, and their registry."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mcde_batch.solvers.contract import Algorithm

# A line is MODULE, which defines ALGORITHM, or MODULE:NAME. Numba is imported only for a run.
ALGORITHMS = {
    "de": "mcde_batch.solvers.de",
    "jde": "mcde_batch.solvers.de.named:JDE",
    "jade": "mcde_batch.solvers.de.named:JADE",
    "shade": "mcde_batch.solvers.de.named:SHADE",
    "lshade": "mcde_batch.solvers.de.named:LSHADE",
    "de-plus": "mcde_batch.solvers.de.named:DE_PLUS",
    "memetic": "mcde_batch.solvers.memetic",
    "exact": "mcde_batch.solvers.exact.algorithm",
}
# The kinds of solver that users bring. In a job, the kind is a key: `python: mine.py:solve`.
EXTERNAL = {
    "python": "mcde_batch.solvers.external.function",
    "optimiser": "mcde_batch.solvers.external.optimiser",
    "command": "mcde_batch.solvers.external.command.algorithm",
}
# It runs like any other, but no job chooses it.
OMEGA_SEARCH = "omega-search"
_INTERNAL = {OMEGA_SEARCH: "mcde_batch.solvers.exact.omega_search"}


def algorithm(name: str) -> "Algorithm":
    """Return what is registered under a name. Names are in stored runs' keys, so they stay."""
    module, _, attribute = (ALGORITHMS | EXTERNAL | _INTERNAL)[name].partition(":")
    # Every run asks, and a look in `sys.modules` is much quicker than an import.
    found = sys.modules.get(module)
    attribute = attribute or "ALGORITHM"
    return getattr(found, attribute, None) or getattr(import_module(module), attribute)
