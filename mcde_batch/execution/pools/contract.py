"""What the dispatcher needs from a place to run batches."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

from mcde_batch.execution.worker.messages import Batch, Caution, Result
from mcde_batch.graphs.graph import Graph


@dataclass(frozen=True)
class Report:
    """News of a batch. Results may come before its end, and more than once."""

    batch: Batch
    results: Sequence[Result | Caution]
    state: Literal["running", "ended", "worker died"]


class Pool(Protocol):
    """A place that runs batches."""

    @property
    def slots(self) -> int:
        """How many runs can be under way at once."""

    def has_room(self, idle_only: bool) -> bool:
        """Whether a slot is idle or, unless `idle_only`, could have its next batch waiting."""

    def submit(self, batch: Batch, graphs: Mapping[str, Graph], seconds: float) -> None:
        """Start a batch that should take so long. One that takes far longer ends unfinished."""

    def collect(self, timeout: float) -> list[Report]:
        """Wait for news. Raises Stopped if there is no worker and none can be expected."""

    def forget(self, graph_id: str) -> None:
        """No further batch needs this graph."""
