"""The random bits of `de/draws.py`, for 16 vectors at once."""

from numpy import float32, int32, int64, uint64

from mcde_batch.solvers.de import draws
from mcde_batch.solvers.de.numba_core.state import Now
from mcde_batch.solvers.jit.compiling import step
from mcde_batch.solvers.jit.lanes import Lanes, cast

counter = step(draws.counter)


@step
def mix32(z: Lanes) -> Lanes:
    z = (z ^ z >> 16) * draws.MIX_32_A
    z = (z ^ z >> 15) * draws.MIX_32_B
    return z ^ z >> 15


@step
def vector_keys(now: Now, stream: int, i: Lanes) -> Lanes:
    """Return the keys from which the vectors `i` take their draws, in this generation."""
    z = now.run + uint64(counter(now.generation, stream)) * uint64(draws.GOLDEN_64)
    z = (z ^ z >> uint64(30)) * uint64(draws.MIX_64_A)
    z = (z ^ z >> uint64(27)) * uint64(draws.MIX_64_B)
    z = z ^ z >> uint64(31)
    return mix32(mix32(i + z) ^ z >> uint64(32))


@step
def draw(keys: Lanes, slot: int) -> Lanes:
    return mix32(keys + slot * draws.GOLDEN_32)


@step
def below(bits: Lanes, bound: Lanes | int) -> Lanes:
    return cast(cast(bits, int64) * cast(cast(bound, int32), int64) >> 32, int32)


@step
def between(bits: Lanes, low: float, step: float) -> Lanes:
    return low + step * cast(bits >> 8, float32)
