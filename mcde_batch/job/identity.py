"""What makes a run the same run: its key and its seed."""

import hashlib
import json

from mcde_batch import solvers
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.summary import GraphSummary
from mcde_batch.solvers.contract import Parameters

_MASK = 2**53 - 1  # every JSON reader holds 53 bits exactly


def run_seed(job_seed: int, run: int) -> int:
    """Return the seed of one run, by scrambling 32 bits of job seed and 21 of run number.

    Each step can be undone, so no two pairs share a seed.
    """
    z = ((job_seed << 21 | run) + 0x1E3779B97F4A7D) & _MASK
    for odd in (0x18476D1CE4E5B9, 0x1049BB133111EB):
        z = ((z ^ z >> 27) * odd) & _MASK
    return z ^ z >> 27


def run_seeds(job_seed: int, count: int) -> list[int]:
    return [run_seed(job_seed, run) for run in range(count)]


def run_key(
    graph: Graph | GraphSummary,
    algorithm: str,
    parameters: Parameters,
    time_limit: float | None = None,
    target: int | str | None = None,
) -> str:
    """Hash all that decides a run's record, but for its seed. Row labels play no part."""
    revision = solvers.algorithm(algorithm).revision
    facts = [graph.fingerprint, graph.labels_digest, algorithm, revision]
    text = json.dumps([*facts, parameters.identity(), time_limit, target], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def search_key(graph: Graph | GraphSummary) -> str:
    """Return the key under which the search for this graph's ω is stored."""
    return run_key(graph, solvers.OMEGA_SEARCH, Parameters())
