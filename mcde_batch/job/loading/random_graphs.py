"""From a `gnp` entry to its graphs: one, or a family of several sizes, densities and seeds."""

from itertools import product
from math import prod

from mcde_batch.graphs.sources import Source
from mcde_batch.graphs.suites.families import Recipe
from mcde_batch.job.limits import MAX_FAMILY
from mcde_batch.job.loading.checking import as_mapping, validate_entries
from mcde_batch.job.loading.document import Node, Problems
from mcde_batch.job.schema.graphs import GnpKeys


def random_graphs(node: Node, problems: Problems) -> list[Source]:
    """Return a graph for each combination of the values, with the seeds varying fastest."""
    given = as_mapping(node, "gnp", problems)
    given.line = node.line
    if (keys := validate_entries(GnpKeys, given, problems)) is None:
        return []
    seeds = range(keys.seed, keys.seed + keys.seeds) if isinstance(keys.seeds, int) else keys.seeds
    if isinstance(keys.seeds, list) and "seed" in given:
        problems.add(given.line_of("seed"), "gnp: give `seed` or a list of `seeds`, not both")
    axes = [one if isinstance(one, list) else [one] for one in (keys.n, keys.p, keys.planted)]
    if (count := prod(map(len, axes)) * len(seeds)) > MAX_FAMILY:
        problems.add(node.line, f"gnp: that is {count:,} graphs; the limit is {MAX_FAMILY:,}")
        return []
    return [Source(Recipe("gnp", values)) for values in product(*axes, seeds)]


def group_of_random_graph(source: Source) -> str | None:
    """Return a random graph's name without its seed, or None for any other graph."""
    if not (isinstance(source.origin, Recipe) and source.origin.family == "gnp"):
        return None
    return str(source.name_without_loading()).rpartition("_seed")[0]
