"""Where `exact` spends its steps: on the tree, on a local search, and on a second order.

It works in rounds, each twice as long as the one before. So an easy graph is done before the other
two cost anything, and a hard one soon has a good clique and the right order.
"""

from collections.abc import Generator

import numpy as np

from mcde_batch.graphs.graph import Graph
from mcde_batch.solvers.contract import Answer, Improvement, Stop, objective_of_score
from mcde_batch.solvers.exact import orders
from mcde_batch.solvers.exact.bound import upper_bound
from mcde_batch.solvers.exact.peeling import Peeled, Vertices
from mcde_batch.solvers.exact.tree import Tree
from mcde_batch.solvers.exact.weighted.peeling import peel
from mcde_batch.solvers.exact.weighted.tree import WeightedTree
from mcde_batch.solvers.memetic.parameters import MemeticParameters
from mcde_batch.solvers.memetic.population import Population
from mcde_batch.solvers.memetic.weighted.population import WeightedPopulation, new_population

_WORK_IN_A_STEP = 100  # so that a step of the tree takes about as long as a local move
_STEPS_AT_ONCE = 50_000
_FIRST_ROUND, _LONGEST_ROUND = 20_000, 10_000_000
# The local search gets these shares of a round: a large one only on a dense graph, where a good
# clique saves most, and only at first.
_EAGER_SHARE, _USUAL_SHARE, _EAGER_STEPS = 1 / 2, 1 / 64, 1_500_000
# It keeps a matrix of the core, so the core must not be large or thin.
_MOST_VERTICES, _LEAST_DENSITY = 20_000, 0.05


class Search:
    """One run of `exact`: its best clique, its steps and its three kinds of work."""

    def __init__(self, graph: Graph, budget: int, stop: Stop) -> None:
        self._graph, self._budget, self._stop = graph, budget, stop
        self._peeled = peeled = peel(graph)
        # A second order may add a tree. Either may be the good one, so both are searched.
        self._trees = [Tree(peeled) if isinstance(peeled, Peeled) else WeightedTree(peeled)]
        self._score = 0
        self._clique: Vertices = np.zeros(0, np.int32)  # in the graph's own numbering
        self._trace: list[Improvement] = []
        self._steps = self._local_steps = 0
        self._population: Population | WeightedPopulation | None = None
        self._ordering: Generator[int, None, Peeled | None] | None = None
        self._has_ordered = False

    def run(self, seed: int, local_search: bool) -> Answer:
        """Search until there is a proof, or the steps, the time or the target end the run."""
        start = self._peeled.last_clique()
        self._keep(self._peeled.original[start if local_search else start[-1:]])
        steps = _FIRST_ROUND
        while self._steps_left():
            for tree in self._trees[::-1]:
                self._branch(tree, steps // len(self._trees))
            count, density = self._peeled.core_to_beat(self._score)
            is_dense = density >= orders.LEAST_DENSITY
            if local_search and count <= _MOST_VERTICES and density >= _LEAST_DENSITY:
                is_eager = is_dense and self._local_steps < _EAGER_STEPS
                self._search_locally(
                    int(steps * (_EAGER_SHARE if is_eager else _USUAL_SHARE)), seed
                )
            wants_order = is_dense and not self._has_ordered and steps >= 4 * _FIRST_ROUND
            if wants_order and isinstance(self._peeled, Peeled):
                self._look_for_order(self._peeled, steps // 2)
            steps = min(2 * steps, _LONGEST_ROUND)
        return self._answer()

    @property
    def _is_proved(self) -> bool:
        return any(tree.root < 0 for tree in self._trees)

    def _steps_left(self) -> int:
        """Return the steps that remain: 0 after a proof, the target or the time limit."""
        over = self._is_proved or self._stop.reached(self._score) or self._stop.due()
        return 0 if over else max(0, self._budget - self._steps)

    def _keep(self, clique: Vertices | None) -> None:
        if clique is not None and (score := self._graph.score(clique)) > self._score:
            self._clique, self._score = clique, score
            self._trace.append(Improvement(self._steps, self._stop.elapsed(), self._score))

    def _branch(self, tree: Tree | WeightedTree, steps: int) -> None:
        end = self._steps + steps
        while (left := min(self._steps_left(), end - self._steps, _STEPS_AT_ONCE)) > 0:
            found, work = tree.improve(self._score, left * _WORK_IN_A_STEP)
            self._steps += -(-work // _WORK_IN_A_STEP)
            self._keep(found)

    def _search_locally(self, steps: int, seed: int) -> None:
        """Let `memetic`'s population look for a larger clique, which then prunes the tree."""
        end, peeled = self._steps + steps, self._peeled
        while (left := min(self._steps_left(), end - self._steps)) > 0:
            if self._population is None:
                core = peeled.vertices_to_beat(self._score)
                stream = np.random.PCG64(seed).random_raw(1)
                self._population = new_population(peeled, core, MemeticParameters(), stream)
            found, spent = self._population.evolve(self._score, left)
            self._steps, self._local_steps = self._steps + spent, self._local_steps + spent
            self._keep(None if found is None else peeled.original[found])

    def _look_for_order(self, peeled: Peeled, steps: int) -> None:
        """Go on with splitting the graph into independent sets. If they are few, add a tree."""
        end = self._steps + steps
        self._ordering = self._ordering or orders.order_by_sets(peeled, self._score)
        try:
            while self._steps_left() and self._steps < end:
                self._steps += next(self._ordering) // _WORK_IN_A_STEP
        except StopIteration as result:
            self._has_ordered = True
            if result.value is not None:
                self._trees.append(Tree(result.value))

    def _answer(self) -> Answer:
        score = self._score
        bound = score if self._is_proved else min(upper_bound(tree, score) for tree in self._trees)
        return Answer(
            tuple(sorted(self._clique.tolist())),
            objective_of_score(score, self._graph.is_weighted),
            self._steps,
            tuple(self._trace),
            optimal=bound == score,
            bound=bound,
        )
