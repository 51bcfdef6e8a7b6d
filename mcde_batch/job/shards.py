"""Dividing a job's runs among shards, so that each can work out its share without asking.

A share follows from the job and the number of shards alone. It does not depend on the machine,
the backend or what is finished, so shards that start hours apart still agree.
"""

import hashlib
import heapq
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from mcde_batch.errors import InputError, whole_number

MAX_SHARDS = 100_000


@dataclass(frozen=True, order=True)
class Shard:
    """One of `count` shares of a job, numbered from 1."""

    number: int
    count: int

    @classmethod
    def of(cls, pair: object) -> Self:
        """Check a pair (k, n) that a user gave."""
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise InputError(f"shard must be a pair (k, n), such as (1, 4), not {pair!r}")
        count = whole_number("the number of shards", pair[1], 1, MAX_SHARDS)
        return cls(whole_number("the shard's number", pair[0], 1, count), count)

    def __str__(self) -> str:
        return f"{self.number}/{self.count}"

    @property
    def stem(self) -> str:
        """How it is written in a file name."""
        return f"{self.number}-of-{self.count}"


@dataclass(frozen=True)
class Load:
    """The runs of one key, which cost about the same."""

    key: str
    runs: int
    microseconds: int  # of one run, as guessed. Whole numbers add up alike on every machine.


def cost_of(seconds: float) -> int:
    """Convert a guess of seconds to whole microseconds, rounded to three digits.

    So the guess's last bits cannot move a run to another shard.
    """
    return max(1, round(float(f"{min(seconds, 1e9):.3g}") * 1e6))


class Division:
    """Which shard makes which run.

    The runs of each key are dealt in whole rounds, one to every shard, which balances the shards
    even where the guessed costs are wrong. What is left of a key goes to the shards with the least
    work so far, dearest keys first. So no two shards differ by more than the dearest single run.
    """

    def __init__(self, loads: Iterable[Load], count: int) -> None:
        self.count = count
        self._loads: dict[str, Load] = {}
        for load in loads:  # rows that ask for the same runs share those of the longest
            if load.key not in self._loads or load.runs > self._loads[load.key].runs:
                self._loads[load.key] = load
        self._leftovers: dict[str, list[int]] = {}
        work = [(0, number) for number in range(1, count + 1)]  # a heap
        for load in sorted(self._loads.values(), key=lambda one: (-one.microseconds, one.key)):
            least = [heapq.heappop(work) for _ in range(load.runs % count)]
            self._leftovers[load.key] = [number for _, number in least]
            for microseconds, number in least:
                heapq.heappush(work, (microseconds + load.microseconds, number))

    def shard_of(self, key: str, run: int) -> int:
        """Return the number of the shard that makes this run."""
        leftovers = self._leftovers[key]
        dealt = self._loads[key].runs - len(leftovers)
        return run % self.count + 1 if run < dealt else leftovers[run - dealt]

    def digest(self, job_seed: int) -> str:
        """Return a hash that is equal for shards that divide the same runs in the same way."""
        loads = sorted((one.key, one.runs, one.microseconds) for one in self._loads.values())
        return hashlib.sha256(repr((job_seed, self.count, loads)).encode()).hexdigest()[:12]
