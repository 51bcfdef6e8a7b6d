"""Fetching a job's benchmarks, and finding the graphs that a plan can do without.

The driver fetches while it plans, so no worker ever downloads.
"""

from collections.abc import Callable
from dataclasses import dataclass

from mcde_batch.graphs.sources import Source
from mcde_batch.graphs.suites import cache
from mcde_batch.job.spec import GraphEntry, Job


@dataclass(frozen=True)
class UnreadGraph:
    """A graph that keeps its number in a table, but that the plan does without."""

    table: str  # the table's id
    label: str
    entry: GraphEntry
    chosen: bool  # if so, a dry run found that it is not in the cache; if not, `--only` left it out


def fetch_and_list_unread(
    job: Job, is_chosen: Callable[..., bool] | None, download: bool, say: cache.Say | None
) -> list[UnreadGraph]:
    """Fetch the benchmarks that are chosen by table id and label, and return the unread graphs.

    Without `download`, the benchmarks that the cache lacks are returned too. A file is left out
    only if it is known to hold one graph, since the numbers of the later rows depend on that.
    """
    listed: list[UnreadGraph] = []
    needed: dict[Source, None] = {}  # in the job's order
    for table in job.tables:
        for entry in table.graphs:
            source = entry.source
            if (is_chosen or source.benchmark) and (name := source.name_without_loading()):
                label = entry.label_of(name)
                names = table.id, label, entry.shared_label_of(name), table.group_of(entry) or label
                chosen = is_chosen is None or is_chosen(*names)
                listed.append(UnreadGraph(table.id, label, entry, chosen))
                if chosen:
                    needed[source] = None
    benchmarks = {source: source.benchmark for source in needed if source.benchmark}
    if download:
        cache.fetch(benchmarks.values(), say, job.file)
    else:
        for source, benchmark in benchmarks.items():
            if not cache.is_cached(benchmark):
                del needed[source]
    return [one for one in listed if one.entry.source not in needed]
