"""MATLAB's `.mat`: versions 4 to 7 through SciPy, and 7.3 through h5py if that is installed.

A matrix may be a field of a struct, as `Problem.A` is in the SuiteSparse collection.
"""

import io
import math
import re
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.content import Content
from mcde_batch.graphs.io.formats.binary import arrays
from mcde_batch.graphs.io.unpack import check_growth, library_errors
from mcde_batch.graphs.limits import check_graph_size

_VERSION_4 = re.compile(rb"[\0-\x34]\0{3}|\0\0[\3\4]")  # little-endian, and big-endian
_VERSION_7_3 = (b"\0\2IM", b"\2\0MI")  # at byte 124; the text before it may say 7.0
_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15  # types of element
_PLAIN_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)  # numbers and characters
_SPARSE, _OPAQUE = 5, 17  # classes of matrix


def recognise(content: Content) -> bool:
    data = content.data
    if data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI"):
        return True
    # Version 4 has no signature. It opens with a small number in four bytes, as no text does.
    return content.suffix == ".mat" and bool(_VERSION_4.match(data))


def open_array(content: Content) -> Graph | Content:
    with library_errors("the MATLAB file"):
        is_hdf5 = content.data.startswith(b"MATLAB ") and content.data[124:128] in _VERSION_7_3
        array = _load_hdf5(content) if is_hdf5 else _load_with_scipy(content)
        if hasattr(array, "check_format"):
            array.check_format(full_check=True)  # SciPy's compiled loops trust the indices
    return arrays.as_graph_or_table(content, array, first_vertex=1)


def _load_with_scipy(content: Content) -> Any:
    from scipy.io import loadmat, whosmat

    data = content.data
    if data.startswith(b"MATLAB "):
        order = "<" if data[126:128] == b"IM" else ">"
        _check_elements(memoryview(data)[_HEADER_BYTES:], order, len(data), [0])
    else:
        for _, shape, kind in whosmat(io.BytesIO(data)):
            check_graph_size(max(shape))
            arrays.check_shape(shape, 0 if kind == "sparse" else 1)
    found = dict(_numeric_arrays_by_name(loadmat(io.BytesIO(data))))
    return found[arrays.choose(content, {name: each.shape for name, each in found.items()})]


def _numeric_arrays_by_name(
    variables: dict[str, Any], prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if name.startswith("__") or not hasattr(value, "dtype"):
            continue
        if value.dtype.names and value.size == 1:
            fields = {field: value[field].item() for field in value.dtype.names}
            yield from _numeric_arrays_by_name(fields, f"{prefix}{name}.")
        elif value.dtype.kind in "biufc":
            yield prefix + name, value


def _check_elements(data: memoryview, order: str, packed: int, inflated: list[int]) -> None:
    """Walk the file, since SciPy inflates and allocates whatever an element declares.

    `inflated` holds the count of the bytes that have been inflated so far.
    """
    for kind, body in _elements(data, order):
        if kind == _COMPRESSED:
            out, inflater, rest = io.BytesIO(), zlib.decompressobj(), bytes(body)
            while not inflater.eof and (chunk := inflater.decompress(rest, 16 << 20)):
                inflated[0] += out.write(chunk)
                check_growth(inflated[0], packed)
                rest = inflater.unconsumed_tail
            _check_elements(out.getbuffer(), order, packed, inflated)
        elif kind == _MATRIX and len(body):
            _check_declared_shape(body, order)
            _check_elements(body, order, packed, inflated)
        elif kind not in (*_PLAIN_TYPES, _MATRIX):
            raise ValueError(f"an element has the unknown type {kind}")


def _check_declared_shape(body: memoryview, order: str) -> None:
    parts = _elements(body, order)
    matrix_class = struct.unpack_from(f"{order}I", next(parts)[1])[0] & 0xFF
    if matrix_class == _OPAQUE:
        return  # an object, which declares no shape
    shape = np.frombuffer(next(parts)[1], f"{order}u4").tolist()
    if matrix_class == _SPARSE:
        check_graph_size(max(shape))
    elif math.prod(shape) > len(body):
        raise ValueError("an array is shorter than its header says")


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Yield each element's type and bytes. One of up to four bytes shares a word with its size."""
    at = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:
            yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
            at += 8
            continue
        if at + 8 + size > len(data):
            raise ValueError("an element is shorter than its header says")
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _load_hdf5(content: Content) -> Any:
    try:
        import h5py
    except ImportError:
        cause = "a MATLAB 7.3 file needs h5py; pip install h5py, or save it with -v7"
        raise InputError(cause) from None
    from scipy.sparse import csc_array

    items: dict[str, Any] = {}
    shapes: dict[str, arrays.Shape] = {}

    def collect(path: str, item: Any) -> None:
        name = path.replace("/", ".")
        is_variable = path[0] != "#" and item.attrs.get("MATLAB_class", b"char") != b"char"
        if "MATLAB_sparse" in item.attrs:
            shapes[name] = int(item.attrs["MATLAB_sparse"]), len(item["jc"]) - 1
        elif isinstance(item, h5py.Dataset) and item.dtype.kind in "biuf" and is_variable:
            shapes[name] = item.shape[::-1]  # MATLAB stores a matrix column by column
        items[name] = item

    def values(name: str) -> Any:
        dataset = items[name]
        if dataset.external or dataset.is_virtual:
            raise InputError("the array is kept in another file; save it in this one")
        check_growth(dataset.size * dataset.dtype.itemsize, len(content.data))
        return dataset[()]

    with h5py.File(io.BytesIO(content.data), "r") as file:
        file.visititems(collect)
        name = arrays.choose(content, shapes)
        if "MATLAB_sparse" not in items[name].attrs:
            return values(name).T
        check_graph_size(max(shapes[name]))
        if f"{name}.data" not in items:
            return csc_array(shapes[name])
        parts = tuple(values(f"{name}.{part}") for part in ("data", "ir", "jc"))
        return csc_array(parts, shape=shapes[name])
