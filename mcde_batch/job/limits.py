"""Limits on a job's sizes. Past a MAX, it is refused before anything is allocated."""

from mcde_batch.graphs import limits as graph_limits

MAX_RUNS = graph_limits.MAX_RUNS
MAX_VARIANTS = 10_000  # algorithms in one job, after sweeps are expanded
MAX_FAMILY = 100_000  # graphs that one `gnp` entry stands for
MAX_REMOTE_BYTES = 1 << 40  # for one run on a cluster, whose memory the driver cannot see
MAX_JOB_BYTES = 2 << 20
MOST_DRAWN = 80  # vertices of a graph that the report draws
MAX_YAML_NODES = 200_000  # after aliases are expanded
