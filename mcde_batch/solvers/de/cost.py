"""What a run of the DE will take, known before it starts. The times are only rough guesses."""

from mcde_batch.graphs.graph import Size
from mcde_batch.solvers.de.parameters import DeParameters


def generation_seconds(graph: Size, resolved: DeParameters) -> float:
    """Guess the seconds that the compiled core takes for one generation."""
    assert resolved.np is not None
    missing = graph.vertices * (graph.vertices - 1) // 2 - graph.edges
    trial = 8 + 0.7 * graph.vertices + 0.03 * min(graph.edges, missing)
    ascent = resolved.ascent * (100 + 4 * graph.vertices)
    return ((resolved.np + 8) * trial + resolved.np * ascent) * 1e-9


def budget(resolved: DeParameters) -> int:
    """The run's evaluations. Where `ng` ends it they are an estimate, to which restarts add."""
    assert resolved.np is not None
    limits = [resolved.evaluations] if resolved.evaluations else []
    if resolved.ng is not None:
        mean_size = (resolved.np + (resolved.final_np or resolved.np)) // 2
        limits.append(mean_size * (resolved.ng + 1) * resolved.cost)
    return min(limits)


def generation_work(resolved: DeParameters) -> int:
    """The evaluations of one generation, while the population is at its largest."""
    assert resolved.np is not None
    return resolved.np * resolved.cost


def seconds(graph: Size, resolved: DeParameters) -> float:
    """Guess the seconds of a whole run."""
    generations = budget(resolved) / generation_work(resolved)
    return 1e-4 + generations * generation_seconds(graph, resolved)


def memory(graph: Size, resolved: DeParameters) -> int:
    """Estimate a run's bytes: the population twice, its archive, and the objective's sums."""
    assert resolved.np is not None
    archived = resolved.np * (1 + resolved.archive_size) if resolved.archive else 0
    vectors = 2 * (resolved.np + 48) + int(archived)
    return 4 * vectors * (graph.vertices + 16) + 60 * graph.edges
