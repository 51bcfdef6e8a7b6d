"""A run's improvements, in little room: the tables of a million runs are made in memory."""

import marshal
from collections.abc import Iterator, Sequence
from typing import Any

TracePoint = tuple[int | None, float, int]  # evaluations, seconds, score


class PackedTrace(Sequence[TracePoint]):
    """A trace that takes a fifth of the room of its tuples, and equals them."""

    __slots__ = ("_packed",)

    def __init__(self, points: Sequence[TracePoint]) -> None:
        self._packed = marshal.dumps(tuple(map(tuple, points)))

    def __iter__(self) -> Iterator[TracePoint]:
        return iter(marshal.loads(self._packed))

    def __getitem__(self, index: Any) -> Any:
        return marshal.loads(self._packed)[index]

    def __len__(self) -> int:
        return len(marshal.loads(self._packed))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return repr(tuple(self))
