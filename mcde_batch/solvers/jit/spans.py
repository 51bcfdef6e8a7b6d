"""Arrays for kernels, as bare addresses.

To Numba an array is seven values or more, which it copies at every call, and each index may count
from the end. A kernel of many steps then takes twice as long to compile. So Python wraps a named
tuple of arrays in a `Bundle`, which travels as one pointer, and compiled code finds a *span* under
each name. A span has `len(a)`, `a.shape`, `a[i, j]` and the row `a[i]`. It has no slices and no
negative indices, and nothing checks its bounds.
"""

import hashlib
import operator
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    lower_getattr,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
    typeof_impl,
    unbox,
)

_I64 = ir.IntType(64)
_WORDS = 4  # for each field in a bundle's table: its address, and a shape of up to three numbers


class Bundle:
    """A named tuple of C-contiguous arrays and whole numbers, in the form that a kernel takes."""

    def __init__(self, fields: Any) -> None:
        self.fields = fields  # which also keeps the arrays alive
        kinds: list[tuple[np.dtype[Any], int] | None] = []
        words: list[int] = []
        for field in fields:
            if isinstance(field, int):
                words += (field, 0, 0, 0)
                kinds.append(None)
            else:
                assert field.flags.c_contiguous and field.ndim < _WORDS
                words += (field.ctypes.data, *field.shape, 0, 0)[:_WORDS]
                kinds.append((field.dtype, field.ndim))
        self._table = np.array(words, np.int64)
        self.address = self._table.ctypes.data
        # Under this name, Numba finds the type without calling Python.
        self._numba_type_ = _bundle_type(fields._fields, tuple(kinds))


class SpanType(types.Type):
    """Numba's type for an array in a bundle, or for a row of one."""

    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        super().__init__(f"Span({dtype}, {ndim})")


class _BundleType(types.Type):
    def __init__(self, fields: dict[str, Any]) -> None:
        self.fields = fields
        # Numba tells types apart by name, and repeats the name in every function's symbol.
        super().__init__(f"Bundle{hashlib.sha256(repr(fields).encode()).hexdigest()[:12]}")


@cache
def _bundle_type(names: tuple[str, ...], kinds: tuple[Any, ...]) -> _BundleType:
    fields = [SpanType(numba.from_dtype(k[0]), k[1]) if k else types.int64 for k in kinds]
    return _BundleType(dict(zip(names, fields, strict=True)))


@typeof_impl.register(Bundle)
def _type_of(bundle: Bundle, _: Any) -> _BundleType:
    """The public way to the same type, which costs microseconds in every call."""
    return bundle._numba_type_


@register_model(SpanType)
class _AddressAndShape(models.PrimitiveModel):
    def __init__(self, manager: Any, span: SpanType) -> None:
        pointer = manager.lookup(span.dtype).get_data_type().as_pointer()
        super().__init__(manager, span, ir.LiteralStructType([pointer, *[_I64] * span.ndim]))


@register_model(_BundleType)
class _TableAddress(models.PrimitiveModel):
    def __init__(self, manager: Any, bundle: _BundleType) -> None:
        super().__init__(manager, bundle, _I64.as_pointer())


@unbox(_BundleType)
def _from_python(bundle: _BundleType, value: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(value, "address")
    table = c.builder.bitcast(c.pyapi.long_as_voidptr(address), _I64.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(table)


# ---- bundle.name ----


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _BundleType

    def generic_resolve(self, bundle: _BundleType, name: str) -> Any:
        return bundle.fields.get(name)


@lower_getattr_generic(_BundleType)
def _field(context: Any, builder: Any, bundle: _BundleType, table: Any, name: str) -> Any:
    """Emit the code that loads one field from a bundle's table."""
    words = builder.gep(table, [_I64(_WORDS * list(bundle.fields).index(name))])
    kind = context.get_value_type(bundle.fields[name])
    field = builder.load(builder.bitcast(words, kind.as_pointer()))
    # The table never changes, so a loop need not read it again after every store.
    field.set_metadata("invariant.load", builder.module.add_metadata([]))
    return field


# ---- len(span) and span.shape ----


@infer_getattr
class _ShapeType(AttributeTemplate):
    key = SpanType

    def resolve_shape(self, span: SpanType) -> Any:
        return types.UniTuple(types.int64, span.ndim)


@lower_getattr(SpanType, "shape")
def _shape(context: Any, builder: Any, span: SpanType, value: Any) -> Any:
    sizes = [builder.extract_value(value, 1 + axis) for axis in range(span.ndim)]
    return context.make_tuple(builder, types.UniTuple(types.int64, span.ndim), sizes)


@type_callable(len)
def _length_type(_: Any) -> Any:
    return lambda span: types.int64 if isinstance(span, SpanType) else None


@lower_builtin(len, SpanType)
def _length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.extract_value(values[0], 1)


# ---- span[index] ----


def _indexed(span: Any, index: Any) -> Any:
    """Return the type of `span[index]`: a number or a row, or None if there is no such thing."""
    indices = list(index) if isinstance(index, types.BaseTuple) else [index]
    if not isinstance(span, SpanType) or not all(isinstance(i, types.Integer) for i in indices):
        return None
    left = span.ndim - len(indices)
    if left < 0:
        return None
    return SpanType(span.dtype, left) if left else span.dtype


def item_address(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    """Return where `span[index]` starts: at ((i·shape[1] + j)·shape[2] + k) numbers."""
    (span, index), value = kinds[:2], values[0]
    if isinstance(index, types.BaseTuple):
        indices = [(builder.extract_value(values[1], k), kind) for k, kind in enumerate(index)]
    else:
        indices = [(values[1], index)]
    first, *others = (context.cast(builder, i, kind, types.int64) for i, kind in indices)
    offset = first
    for axis in range(1, span.ndim):
        offset = builder.mul(offset, builder.extract_value(value, 1 + axis), flags=["nsw"])
        if others:
            offset = builder.add(offset, others.pop(0), flags=["nsw"])
    return builder.gep(builder.extract_value(value, 0), [offset], inbounds=True)


@type_callable(operator.getitem)
def _item_type(_: Any) -> Any:
    return _indexed


@type_callable(operator.setitem)
def _assignment_type(_: Any) -> Any:
    def typer(span: Any, index: Any, number: Any) -> Any:
        is_number = isinstance(_indexed(span, index), types.Number)
        return types.none if is_number and isinstance(number, types.Number) else None

    return typer


@lower_builtin(operator.getitem, SpanType, types.Integer)
@lower_builtin(operator.getitem, SpanType, types.BaseTuple)
def _get_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Emit the code for `span[index]`, which is a number or a row."""
    address, item = item_address(context, builder, signature.args, values), signature.return_type
    if not isinstance(item, SpanType):
        return context.unpack_value(builder, item, address)
    row = builder.insert_value(context.get_value_type(item)(ir.Undefined), address, 0)
    dropped = signature.args[0].ndim - item.ndim
    for axis in range(1, 1 + item.ndim):
        row = builder.insert_value(row, builder.extract_value(values[0], dropped + axis), axis)
    return row


@lower_builtin(operator.setitem, SpanType, types.Integer, types.Number)
@lower_builtin(operator.setitem, SpanType, types.BaseTuple, types.Number)
def _set_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    number = context.cast(builder, values[2], signature.args[2], signature.args[0].dtype)
    builder.store(number, item_address(context, builder, signature.args, values))
    return context.get_dummy_value()
