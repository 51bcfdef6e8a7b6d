"""A population whose generations the kernel makes."""

from functools import lru_cache
from typing import Any

import numpy as np

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.de.numba_core.generation import evolve
from mcde_batch.solvers.de.numba_core.state import SETTINGS, Weighting, new_now, new_state
from mcde_batch.solvers.de.settings import Settings
from mcde_batch.solvers.jit.spans import Bundle
from mcde_batch.solvers.simplex.curve import Point, bin_of
from mcde_batch.solvers.simplex.grid import WIDTH
from mcde_batch.solvers.simplex.product import lists_of, neighbours_of
from mcde_batch.solvers.simplex.sums import sums_of
from mcde_batch.solvers.simplex.weighted import roots_of


@lru_cache(maxsize=8)
def _as_record(settings: Settings) -> Any:
    return np.array([tuple(settings)], SETTINGS)[0]


@lru_cache(maxsize=2)
def _bundles_of(graph: Graph, ascends: bool) -> tuple[Bundle, Bundle, Bundle | None]:
    """Return what the kernel takes of a graph: its sums, its neighbours and any weighting."""
    weighting = None
    if graph.is_weighted:
        weighting = Bundle(Weighting(np.pad(roots_of(graph), (0, -graph.vertices % WIDTH))))
    neighbours = neighbours_of(graph) if ascends else lists_of(graph)
    return Bundle(sums_of(graph)), Bundle(neighbours), weighting


class Population:
    """The interface of `numpy_core`'s Population, over the kernel's arrays."""

    def __init__(self, graph: Graph, settings: Settings, seed: int) -> None:
        self.settings, self.state = settings, new_state(graph.vertices, settings)
        self.best, self.now = self.state.best, new_now(graph.vertices, settings, seed)
        of_graph = _bundles_of(graph, ascends=settings.ascent > 0)
        self._arguments = Bundle(self.state), *of_graph, self.now, _as_record(settings)
        self.evolve(0, until_above=1.0)

    def evolve(self, last: int, until_above: float) -> None:
        """Run up to generation `last`, or until the best value passes the given one."""
        reached = evolve(*self._arguments, last, until_above)
        self.generation, self.evaluations, self.best_objective = reached

    @property
    def spent(self) -> bool:
        """Whether the run has used all its generations or evaluations."""
        left = self.settings.evaluations - self.evaluations
        return self.generation == self.settings.ng or left < self.settings.cost

    @property
    def improvements(self) -> list[Point]:
        """The evaluations and best objective at the last improvement in each bin of the curve."""
        bins = self.state.curve[: bin_of(self.evaluations) + 1].tolist()
        return [(int(work), value) for work, value in bins if work]
