"""A population and its generations. Equation and step numbers are the paper's."""

import numpy as np
from numpy.typing import NDArray

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.de import draws
from mcde_batch.solvers.de.draws import Bits
from mcde_batch.solvers.de.numpy_core.ascent import ascend, tolls, vertex_mass
from mcde_batch.solvers.de.numpy_core.control import Control
from mcde_batch.solvers.de.numpy_core.crossover import crossover
from mcde_batch.solvers.de.numpy_core.initialisation import initialise
from mcde_batch.solvers.de.numpy_core.mutation import choose_roles, mutate, rank, repair
from mcde_batch.solvers.de.numpy_core.objective import (
    Values,
    adjacency_of,
    objective,
    regularised,
)
from mcde_batch.solvers.de.settings import Settings, archive_capacity, planned_size
from mcde_batch.solvers.simplex.curve import Point
from mcde_batch.solvers.simplex.grid import Weights
from mcde_batch.solvers.simplex.weighted import roots_of, weighted


class Population:
    """The vectors of one run, a row for each, and all that the parts remember."""

    def __init__(self, graph: Graph, settings: Settings, seed: int) -> None:
        self.settings, self.run, n = settings, draws.run_key(seed), graph.vertices
        self.adjacency, self.control = adjacency_of(graph), Control(settings)
        self.roots = roots_of(graph)
        self.generation, self.evaluations = -1, 0

        self.x = np.zeros((settings.np, n), np.int32)
        self.value = np.full(settings.np, -1.0)  # the plain objective
        self.fitness = np.full(settings.np, -1.0)  # the regularised one
        # Every vector starts out stalled, so generation 0 draws them all.
        self.stalled = np.full(settings.np, settings.limit)

        self.archive = np.zeros((0, n), np.int32)
        self.visits, self.toll = np.zeros(n, np.int64), np.zeros(n, np.float32)
        self.peak, self.stagnant = -1.0, 0  # the best fitness since a restart, and its age
        self.best, self.best_objective = self.x[0].copy(), -1.0
        self.improvements: list[Point] = []
        self.evolve(0, until_above=1.0)

    @property
    def affordable(self) -> int:
        """How many more vectors the budget pays for."""
        return (self.settings.evaluations - self.evaluations) // self.settings.cost

    @property
    def spent(self) -> bool:
        """Whether the run has used all its generations or evaluations."""
        return self.generation == self.settings.ng or self.affordable == 0

    def evolve(self, last: int, until_above: float) -> None:
        """Run up to generation `last`, or until the best value passes the given one (step 5)."""
        while self.generation < last and not self.spent and self.best_objective <= until_above:
            self.generation += 1
            if self.generation > 0:
                self.make_trials()
            self.renew(draws.NEW_VECTORS)
            self.remember_best()
            if self.restart_is_due():
                self.stalled[:] = self.settings.limit
                self.renew(draws.RESTARTS)
                self.remember_best()
                self.peak, self.stagnant = self.fitness.max(), 0
            self.shrink()
            self.cut_archive()
            if self.settings.crowding:
                mass = vertex_mass(self.best, self.best_objective, len(self.roots) > 0)
                self.toll = tolls(self.visits, mass, self.settings)
                self.visits -= self.visits >> 5  # old visits fade

    def make_trials(self) -> None:
        """Mutate, cross over and select, for as many vectors as the budget pays for."""
        settings = self.settings
        keys = self.keys(draws.TRIALS, min(len(self.x), self.affordable))
        count = len(keys)
        f, cr = self.control.choose_f_and_cr(keys)
        roles = choose_roles(keys, self.fitness, len(self.archive), settings)
        parents = np.concatenate([self.x, self.archive]) if len(self.archive) else self.x
        v = repair(mutate(parents, roles, f, settings), settings)
        u = crossover(self.x[:count], v, keys, cr, settings)
        valid = (v.sum(axis=1) > 0) & (u.sum(axis=1) > 0)  # a vector with no weight loses
        u, value, fitness = self.evaluate(u, keys, valid)

        # Select: x_i ← u_i if f(u_i) > f(x_i) (eq. 4).
        won = np.flatnonzero(valid & (fitness > self.fitness[:count]))
        self.control.adapt(won, f[won], cr[won], fitness[won] - self.fitness[won])
        if settings.archive_size:
            self.archive = np.concatenate([self.archive, self.x[won]])
        self.stalled += 1
        self.replace(won, u[won], value[won], fitness[won])

    def renew(self, stream: int) -> None:
        """Draw anew each vector that has not improved for `limit` generations (step 4)."""
        stuck = np.flatnonzero(self.stalled >= self.settings.limit)[: self.affordable]
        if len(stuck):
            keys = self.keys(stream, len(self.x))[stuck]
            new = initialise(keys, len(self.best), self.settings)
            self.replace(stuck, *self.evaluate(new, keys, np.ones(len(new), bool)))
            self.control.reset(stuck)

    def evaluate(
        self, u: Weights, keys: Bits, valid: NDArray[np.bool_]
    ) -> tuple[Weights, Values, Values]:
        """Let new vectors ascend, and return them with their value and fitness.

        Nothing else touches the graph, so this is the one place that counts evaluations.
        """
        self.evaluations += len(u) * self.settings.cost
        if self.settings.ascent:
            u = ascend(u, keys, self.toll, self.adjacency, self.roots, self.settings)
            self.visits += u[valid].sum(axis=0)
        value = objective(u, self.adjacency)
        fitness = regularised(u, value, self.settings.regularise)
        if len(self.roots):
            value, fitness = weighted(u, value, self.roots), weighted(u, fitness, self.roots)
        return u, value, fitness

    def replace(
        self, chosen: NDArray[np.int64], u: Weights, value: Values, fitness: Values
    ) -> None:
        """Put new vectors and their scores in place of the chosen ones."""
        self.x[chosen], self.value[chosen], self.fitness[chosen] = u, value, fitness
        self.stalled[chosen] = 0

    def remember_best(self) -> None:
        """Keep the vector of the highest plain value, since a restart can destroy it."""
        i = self.value.argmax()
        if self.value[i] > self.best_objective:
            self.best, self.best_objective = self.x[i].copy(), float(self.value[i])
            self.improvements.append((self.evaluations, self.best_objective))

    def restart_is_due(self) -> bool:
        """Count this generation, and say if the best has not improved for `restart` of them."""
        fittest = self.fitness.max()
        self.stagnant = 0 if fittest > self.peak else self.stagnant + 1
        self.peak = max(self.peak, fittest)
        return self.stagnant >= self.settings.restart

    def shrink(self) -> None:
        """Drop the least fit. Survivors from beyond the new end move into the gaps."""
        size = planned_size(self.settings, self.generation, self.evaluations)
        if size < len(self.x):
            order = rank(self.fitness)
            kept, dropped = np.sort(order[:size]), np.sort(order[size:])
            survivors = np.arange(size)
            survivors[dropped[dropped < size]] = kept[kept >= size]
            self.x, self.stalled = self.x[survivors], self.stalled[survivors]
            self.value, self.fitness = self.value[survivors], self.fitness[survivors]
            self.control.keep(survivors)

    def cut_archive(self) -> None:
        """Drop archived vectors at random until the rest fit. The last moves into each gap."""
        count, capacity = len(self.archive), archive_capacity(self.settings, len(self.x))
        if count > capacity:
            bits = draws.draw(self.keys(draws.ARCHIVE, count - capacity), 0)
            for gap in draws.below(bits, np.arange(count, capacity, -1)):
                count -= 1
                self.archive[gap] = self.archive[count]
            self.archive = self.archive[:capacity]

    def keys(self, stream: int, count: int) -> Bits:
        """Return the random keys of `count` vectors, for this generation and stream."""
        return draws.vector_keys(self.run, self.generation, stream, count)
