"""Turning 16 × 16 integers round in registers."""

from typing import Any

from numba import types
from numba.extending import intrinsic

from mcde_batch.solvers.jit.lanes import LanesType, shuffle
from mcde_batch.solvers.jit.spans import item_address
from mcde_batch.solvers.simplex.grid import WIDTH

Orders = list[list[int]]  # two ways to pick 16 of the 32 lanes of two vectors


def _quarters(*picked: int) -> list[int]:
    return [4 * quarter + lane for quarter in picked for lane in range(4)]


# Each of these shuffles is one instruction on most CPUs. The first pair interleaves the low halves
# of each quarter, and the high halves. The other two pairs move whole quarters.
_ZIPS = [[q + half + k for q in (0, 4, 8, 12) for k in (0, 16, 1, 17)] for half in (0, 2)]
_HALVES = [_quarters(0, 1, 4, 5), _quarters(2, 3, 6, 7)]
_ALTERNATE = [_quarters(0, 2, 4, 6), _quarters(1, 3, 5, 7)]


def _two_rounds(builder: Any, four: list[Any], first: Orders, second: Orders) -> list[Any]:
    """Shuffle four vectors in pairs, twice over, which flips a 4 × 4 square of their pieces."""
    for orders in (first, second):
        pairs = ((four[0], four[2]), (four[1], four[3]))
        four = [shuffle(builder, a, b, order) for a, b in pairs for order in orders]
    return four


def _tile_rows(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    """Return the address of each row of the tile whose corner is `span[row, column]`."""
    corner, width = (
        item_address(context, builder, kinds, values),
        builder.extract_value(values[0], 2),
    )
    starts = [builder.gep(corner, [builder.mul(width, width.type(k))]) for k in range(WIDTH)]
    return [builder.bitcast(start, LanesType(types.int32).llvm.as_pointer()) for start in starts]


@intrinsic
def transpose_tile(_: Any, source: Any, corner: Any, target: Any, new_corner: Any) -> Any:
    """Copy a tile from one span of int32 to another, flipped. A corner is (row, column)."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        sources = _tile_rows(context, builder, signature.args[:2], values[:2])
        targets = _tile_rows(context, builder, signature.args[2:], values[2:])
        # First flip each 4 × 4 square of numbers, and then the 4 × 4 of those squares.
        rows: list[Any] = []
        for first in range(0, WIDTH, 4):
            four = [builder.load(address, align=4) for address in sources[first : first + 4]]
            rows += _two_rounds(builder, four, _ZIPS, _ZIPS)
        for first in range(4):
            a, b, c, d = rows[first::4]
            flipped = _two_rounds(builder, [a, c, b, d], _HALVES, _ALTERNATE)
            for row, address in zip(flipped, targets[first::4], strict=True):
                builder.store(row, address, align=4)

    return types.none(source, corner, target, new_corner), lower
