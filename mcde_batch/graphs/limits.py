"""Sizes past which a graph is refused before anything is allocated."""

from mcde_batch.errors import InputError

MAX_VERTICES = 20_000_000
MAX_EDGES = 200_000_000
MAX_TOTAL_WEIGHT = 2**53 - 1  # so that every clique's weight is exact as a float, and in JSON
MAX_FILE_BYTES = 4 << 30  # after decompression
MAX_RUNS = 2_000_000  # in one job, and so also the most graphs that one file may hold


def check_graph_size(vertices: int, edges: float = 0) -> None:
    """Raise InputError if a graph of this size is over the limits. The caller adds the file."""
    for count, limit, what in ((vertices, MAX_VERTICES, "vertices"), (edges, MAX_EDGES, "edges")):
        if count > limit:
            shown = f"{int(count):,}" if count < 10**18 else "over 10^18"
            raise InputError(f"the graph would have {shown} {what}; the limit is {limit:,}")
