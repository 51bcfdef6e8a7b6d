"""What differs between the clusters that we start ourselves."""

from collections.abc import Mapping
from dataclasses import dataclass, field

LOOPBACK = "127.0.0.1"
HTTP_WARNING = (
    "with this version of Dask, its HTTP ports cannot be kept closed. They listen on loopback and "
    "serve no page. An older Dask opens none."
)


@dataclass(frozen=True)
class Placement:
    """Where the scheduler listens, and how many workers start on each node, and how."""

    host: str  # the address on which the scheduler listens
    workers: tuple[int, ...]  # for each node
    launcher: tuple[str, ...] = ()  # starts a command once on each node; none for this machine
    environment: Mapping[str, str | None] = field(default_factory=dict)  # None removes a variable
    note: str = ""  # for the user, where memory limits the workers


def memory_note(workers: int, wanted: int, memory: int, options: str = "--mem") -> str:
    if workers == wanted:
        return ""
    limit = f"{memory / 2**30:,.1f} GiB of memory on a node is too little for more"
    return f"using {workers} of {wanted} CPUs: {limit}; ask for more ({options}), or set --workers"
