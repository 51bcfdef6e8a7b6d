"""Where the DE's random bits come from.

Each is a hash of (seed, generation, vector, purpose), so a core may ask for them in any order.
The constants are those of SplitMix64 and of a 32-bit mixer from Chris Wellons's hash prospector.
"""

import numpy as np
from numpy.typing import NDArray

GOLDEN_64, MIX_64_A, MIX_64_B = 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB
GOLDEN_32, MIX_32_A, MIX_32_B = 0x9E3779B9, 0x21F0AAAD, 0x735A2D97

# Each generation has a stream for each purpose. A new purpose takes the next number.
TRIALS, NEW_VECTORS, RESTARTS, ARCHIVE = range(4)

# A trial's draws, by slot. Each slot from CROSSOVER up decides two components, so further draws
# count downward. A new vector uses slot j for component j, and CROWDING.
R1, R2, R3, SCALE, FORCED, CROSSOVER = range(6)
R4, R5, ELITE_SHARE, ELITE, RATE, CHOICE, CROWDING = range(-1, -8, -1)
DONORS = (R1, R2, R3, R4, R5)

Bits = NDArray[np.uint32]


def mix64(z: int) -> int:
    """Scramble 64 bits with SplitMix64's finaliser."""
    z = ((z ^ z >> 30) * MIX_64_A) % 2**64
    z = ((z ^ z >> 27) * MIX_64_B) % 2**64
    return z ^ z >> 31


def mix32(z: Bits) -> Bits:
    """Scramble each 32-bit number."""
    z = (z ^ z >> 16) * np.uint32(MIX_32_A)
    z = (z ^ z >> 15) * np.uint32(MIX_32_B)
    return z ^ z >> np.uint32(15)


def run_key(seed: int) -> int:
    """The 64 bits from which all of a run's draws follow."""
    return mix64((seed + GOLDEN_64) % 2**64)


def counter(generation: int, stream: int) -> int:
    """Give each (generation, stream) a number of its own.

    Streams go in pairs that take turns, and each pair has 2^56 numbers, more than any run uses.
    """
    return (stream // 2 << 56) + 2 * generation + stream % 2


def vector_keys(run: int, generation: int, stream: int, size: int) -> Bits:
    """Return the key from which each of `size` vectors takes its draws."""
    word = mix64((run + counter(generation, stream) * GOLDEN_64) % 2**64)
    low, high = np.uint32(word % 2**32), np.uint32(word >> 32)
    return mix32(mix32(np.arange(size, dtype=np.uint32) + low) ^ high)


def draw(keys: Bits, slot: int) -> Bits:
    """Return each vector's 32 bits for this slot."""
    return mix32(keys + np.uint32(slot * GOLDEN_32 % 2**32))


def draw_many(keys: Bits, first: int, count: int) -> Bits:
    """Return a row for each vector, with its bits for `count` slots from the `first` on."""
    slots = np.arange(first, first + count, dtype=np.uint32)
    return mix32(keys[:, None] + slots * np.uint32(GOLDEN_32))


def below(bits: Bits, bound: int | NDArray[np.integer]) -> NDArray[np.int64]:
    """Scale the bits to a whole number from 0 to bound − 1."""
    return bits.astype(np.int64) * bound >> 32


def between(bits: Bits, low: float, step: float) -> NDArray[np.float32]:
    """Scale the bits to `low` plus up to 2^24 steps."""
    return np.float32(low) + np.float32(step) * (bits >> 8).astype(np.float32)


def initial_shift(vertices: int) -> int:
    """How many bits a new vector's draws give up, so that their sum fits in an int32."""
    return max(9, vertices.bit_length() + 2)
