"""Where `memetic` spends its steps: on which part of the graph, and on searching or proving."""

import numpy as np

from mcde_batch.solvers.exact.incumbent import Incumbent
from mcde_batch.solvers.memetic.parameters import MemeticParameters
from mcde_batch.solvers.memetic.weighted.population import new_population

# A move costs time in proportion to the vertices, so a large or thin core is searched in pieces.
_MOST_VERTICES = 20_000
_ALWAYS_WHOLE = 2_000
_LEAST_DENSITY = 0.05
_FIRST_PROOF_STEPS = 2_000
_FIRST_PIECE_STEPS = 10_000


def search(best: Incumbent, parameters: MemeticParameters, seed: int, until: int) -> None:
    """Improve `best`, or prove it optimal, until it has taken `until` steps in all."""
    stream = np.random.PCG64(seed).random_raw(1)
    if parameters.prove:
        best.prove(_FIRST_PROOF_STEPS)
    piece_steps = _FIRST_PIECE_STEPS
    while best.steps_left and best.steps < until:
        count, density = best.peeled.core_to_beat(best.score)
        if count <= _ALWAYS_WHOLE or (count <= _MOST_VERTICES and density >= _LEAST_DENSITY):
            # The denser the graph, the less likely a proof, and the smaller its share.
            share = 0.5 if density < 0.35 else 0.06
            _search_core(best, share if parameters.prove else 0, parameters, stream, until)
        elif best.prover.root < 0:
            best.prover.return_to_skipped()
            piece_steps *= 4
        else:
            best.prove(piece_steps)
            if best.stuck_for(piece_steps):
                _search_neighbourhood(best, piece_steps, parameters, stream)


def _search_core(
    best: Incumbent,
    proof_share: float,
    parameters: MemeticParameters,
    stream: np.ndarray,
    until: int,
) -> None:
    """Evolve on the vertices that may be in a better clique, until those are far fewer."""
    vertices = best.peeled.vertices_to_beat(best.score)
    population = new_population(best.peeled, vertices, parameters, stream)
    if best.prover.skipped:
        best.prover.return_to_skipped()
    credit = 0.0
    while (left := min(best.steps_left, until - best.steps)) > 0:
        found, steps = population.evolve(best.score, left)
        best.steps += steps
        best.keep_if_better(found)
        credit += proof_share * steps
        if credit >= 1:
            before = best.steps
            best.prove(int(credit))
            credit -= best.steps - before
        if found is not None and best.peeled.core_to_beat(best.score)[0] < 0.7 * len(vertices):
            return


def _search_neighbourhood(
    best: Incumbent, steps: int, parameters: MemeticParameters, stream: np.ndarray
) -> None:
    """Evolve among the later neighbours of a root that the exact search cannot settle quickly."""
    root = np.array([best.prover.root], np.int32)
    neighbours = best.peeled.later_neighbours(best.prover.root)
    population = new_population(best.peeled, neighbours, parameters, stream)
    end = best.steps + steps
    while (left := min(best.steps_left, end - best.steps)) > 0:
        found, spent = population.evolve(best.score - best.peeled.score(root), left)
        best.steps += spent
        best.keep_if_better(None if found is None else np.append(found, root))
    best.prover.skip_root()
