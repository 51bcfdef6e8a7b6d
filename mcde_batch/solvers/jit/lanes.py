"""A SIMD value for Numba: 16 numbers that arithmetic treats as one.

Numba's auto-vectoriser gives up on short loops, so kernels say what they mean with this type.
LLVM maps it onto whatever registers the CPU has. Every operation is one IEEE or integer
operation per lane, which makes the result the same on all of them.

Integers wrap around, compare as signed and shift as unsigned. A scalar operand is broadcast.
"""

import operator
from collections.abc import Callable
from functools import partial
from math import prod
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from mcde_batch.solvers.jit.spans import SpanType
from mcde_batch.solvers.simplex.grid import WIDTH

Lanes = Any  # in a kernel's annotations: 16 numbers

_I32 = ir.IntType(32)
_ELEMENTS = {
    types.boolean: ir.IntType(1),
    types.int32: _I32,
    types.int64: ir.IntType(64),
    types.float32: ir.FloatType(),
    types.float64: ir.DoubleType(),
}


class LanesType(types.Type):
    """Numba's type for 16 numbers of one kind."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.llvm = ir.VectorType(_ELEMENTS[dtype], WIDTH)
        super().__init__(f"Lanes({dtype})")


@register_model(LanesType)
class _InRegisters(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        super().__init__(manager, lanes, lanes.llvm)


def shuffle(builder: Any, a: Any, b: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_I32, len(order)), order))


def _broadcast(context: Any, builder: Any, value: Any, kind: Any, lanes: LanesType) -> Any:
    """Return lanes as they are, or a scalar repeated in every lane."""
    if isinstance(kind, LanesType):
        return value
    scalar = context.cast(builder, value, kind, lanes.dtype)
    first = builder.insert_element(lanes.llvm(ir.Undefined), scalar, _I32(0))
    return shuffle(builder, first, first, [0] * WIDTH)


def _common(a: Any, b: Any) -> LanesType | None:
    kinds = {kind for kind in (a, b) if isinstance(kind, LanesType)}
    return kinds.pop() if len(kinds) == 1 else None


def _define(operation: Callable[..., Any], on_integers: str | None, on_floats: str | None) -> None:
    """Give lanes an operator, as the named LLVM instruction or comparison."""
    compares = on_integers is not None and not on_integers.isalpha()

    @type_callable(operation)
    def result_type(_: Any) -> Any:
        def typer(a: Any, b: Any) -> LanesType | None:
            lanes = _common(a, b)
            return LanesType(types.boolean) if lanes and compares else lanes

        return typer

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = _common(*signature.args)
        assert lanes is not None
        pairs = zip(values, signature.args, strict=True)
        a, b = (_broadcast(context, builder, value, kind, lanes) for value, kind in pairs)
        floats = isinstance(lanes.dtype, types.Float)
        if compares:
            return (builder.fcmp_ordered if floats else builder.icmp_signed)(on_integers, a, b)
        name = on_floats if floats else on_integers
        return getattr(builder, {"and": "and_", "or": "or_"}.get(name or "", name or ""))(a, b)

    for operands in ((LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)):
        lower_builtin(operation, *operands)(lower)


for _operations, _on_integers, _on_floats in (
    ((operator.add, operator.iadd), "add", "fadd"),
    ((operator.sub,), "sub", "fsub"),
    ((operator.mul,), "mul", "fmul"),
    ((operator.truediv,), None, "fdiv"),
    ((operator.and_,), "and", None),
    ((operator.or_,), "or", None),
    ((operator.xor,), "xor", None),
    ((operator.rshift,), "lshr", None),
    ((operator.lt,), "<", None),
    ((operator.gt,), ">", None),
    ((operator.ge,), ">=", None),
    ((operator.eq,), "==", None),
    ((operator.ne,), "!=", None),
):
    for _operation in _operations:
        _define(_operation, _on_integers, _on_floats)


def aligned(*shapes: tuple[int, ...]) -> list[NDArray[np.int32]]:
    """Return zeroed arrays that start on cache lines, so that no load straddles two."""
    sizes = list(map(prod, shapes))
    memory = np.zeros(sum(sizes) + WIDTH, np.int32)
    arrays: list[NDArray[np.int32]] = []
    offset = -memory.ctypes.data % 64
    for shape, size in zip(shapes, sizes, strict=True):
        arrays.append(np.ndarray(shape, np.int32, memory, offset))
        offset += 4 * size
    return arrays


def _address(builder: Any, kind: SpanType, span: Any, offset: Any) -> Any:
    assert isinstance(kind, SpanType), "lanes come from the arrays of a Bundle"
    first = builder.gep(builder.extract_value(span, 0), [offset], inbounds=True)
    return builder.bitcast(first, LanesType(kind.dtype).llvm.as_pointer())


def _run_address(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    k = context.cast(builder, values[1], kinds[1], types.intp)
    return _address(builder, kinds[0], values[0], builder.mul(k, k.type(WIDTH)))


@intrinsic
def load(_: Any, array: Any, k: Any) -> Any:
    """Return the k-th run of 16 numbers in a span. Nothing checks the bounds."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_run_address(context, builder, signature.args, values), align=4)

    return LanesType(array.dtype)(array, k), lower


@intrinsic
def load_at(_: Any, array: Any, offset: Any) -> Any:
    """`load(array, offset // 16)`, for a loop too tight for the multiplication."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start = context.cast(builder, values[1], offset, types.intp)
        return builder.load(_address(builder, array, values[0], start), align=4)

    return LanesType(array.dtype)(array, offset), lower


@intrinsic
def store(_: Any, array: Any, k: Any, value: Any) -> Any:
    """Overwrite what `load(array, k)` returns."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _run_address(context, builder, signature.args, values), align=4)

    fits = value == LanesType(array.dtype)
    return (types.none(array, k, value), lower) if fits else None


@intrinsic
def lane_numbers(_: Any) -> Any:
    """Return 0, 1, … 15."""
    lanes = LanesType(types.int32)
    return lanes(), lambda *_: lanes.llvm(list(range(WIDTH)))


@intrinsic
def cast(_: Any, value: Any, dtype: Any) -> Any:
    """Convert lanes, or broadcast a scalar, to a NumPy type. Floats are cut toward zero."""
    target = LanesType(dtype.instance_type)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if not isinstance(value, LanesType):
            return _broadcast(context, builder, values[0], value, target)
        if isinstance(target.dtype, types.Float):
            return builder.sitofp(values[0], target.llvm)
        if isinstance(value.dtype, types.Float):
            return builder.fptosi(values[0], target.llvm)
        narrows = value.dtype == types.int64
        return (builder.trunc if narrows else builder.zext)(values[0], target.llvm)

    return target(value, dtype), lower


@intrinsic
def products(_: Any, a: Any, b: Any) -> Any:
    """Multiply int32 lanes into int64: the even lanes first, then the odd.

    CPUs multiply in that order at half the cost. Add such values up, then call `in_order` once.
    """

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = ir.VectorType(ir.IntType(64), WIDTH // 2)
        x, y = (builder.bitcast(value, pairs) for value in values)
        half = pairs([32] * pairs.count)
        even = builder.mul(*(builder.ashr(builder.shl(z, half), half) for z in (x, y)))
        odd = builder.mul(*(builder.ashr(z, half) for z in (x, y)))
        return shuffle(builder, even, odd, list(range(WIDTH)))

    return LanesType(types.int64)(a, b), lower


@intrinsic
def in_order(_: Any, value: Any) -> Any:
    """Undo the order that `products` leaves."""
    order = [lane // 2 + lane % 2 * WIDTH // 2 for lane in range(WIDTH)]
    return value(value), lambda _, builder, __, got: shuffle(builder, got[0], got[0], order)


@intrinsic
def where(_: Any, mask: Any, a: Any, b: Any) -> Any:
    """Take a in the lanes where the mask is true, and else b."""
    lanes = _common(a, b)
    assert lanes is not None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        yes = _broadcast(context, builder, values[1], a, lanes)
        return builder.select(values[0], yes, _broadcast(context, builder, values[2], b, lanes))

    return lanes(mask, a, b), lower


def _extreme(comparison: str) -> Any:
    """Make a function that takes a where `a comparison b`, and else b.

    It also takes two signed scalars, and compiles much sooner than `min` and `max` do.
    """

    def typer(typing: Any, a: Any, b: Any) -> Any:
        lanes = _common(a, b)
        kind = lanes or typing.unify_types(types.unliteral(a), types.unliteral(b))

        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            convert = partial(_broadcast, context) if lanes else context.cast
            x, y = convert(builder, values[0], a, kind), convert(builder, values[1], b, kind)
            floats = isinstance(lanes.dtype if lanes else kind, types.Float)
            compare = builder.fcmp_ordered if floats else builder.icmp_signed
            return builder.select(compare(comparison, x, y), x, y)

        return kind(a, b), lower

    return intrinsic(typer)


larger, smaller = _extreme(">"), _extreme("<")


@intrinsic
def total(_: Any, value: Any) -> Any:
    """Add up the 16 integers."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums = values[0]
        for count in (8, 4, 2, 1):
            low = shuffle(builder, sums, sums, list(range(count)))
            sums = builder.add(low, shuffle(builder, sums, sums, list(range(count, 2 * count))))
        return builder.extract_element(sums, _I32(0))

    return value.dtype(value), lower


@intrinsic
def lanes_of_bits(_: Any, word: Any) -> Any:
    """Return the mask whose lane k is bit k of the integer."""
    mask = LanesType(types.boolean)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(builder.trunc(values[0], ir.IntType(WIDTH)), mask.llvm)

    return mask(types.int64), lower


@intrinsic
def lane_bits(_: Any, mask: Any) -> Any:
    """Return an integer whose bit k is lane k of the mask."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(mask), lower
