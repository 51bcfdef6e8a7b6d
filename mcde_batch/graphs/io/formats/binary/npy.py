"""NumPy's `.npy` and `.npz`, and the sparse matrices that SciPy saves as `.npz`. Never a pickle."""

import io
import zipfile
from typing import IO, Any

import numpy as np

from mcde_batch.errors import InputError
from mcde_batch.graphs.graph import Graph
from mcde_batch.graphs.io.content import Content
from mcde_batch.graphs.io.formats.binary import arrays
from mcde_batch.graphs.io.unpack import is_npz, library_errors, members
from mcde_batch.graphs.limits import check_graph_size

_MAGIC = b"\x93NUMPY"


def recognise(content: Content) -> bool:
    return content.data.startswith(_MAGIC) or is_npz(members(content.data))


def open_array(content: Content) -> Graph | Content:
    with library_errors("the NumPy file"):
        array = _load_chosen_array(content)
    return arrays.as_graph_or_table(content, array, first_vertex=0)


def _load_chosen_array(content: Content) -> Any:
    data = content.data
    if data.startswith(_MAGIC):
        if content.options.variable is not None:
            raise InputError("a .npy file holds one array, which has no name; leave variable out")
        _checked_shape(io.BytesIO(data), len(data))
        return np.load(io.BytesIO(data), allow_pickle=False)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        shapes = {}
        for member in archive.infolist():
            with archive.open(member) as stream:
                name = member.filename.removesuffix(".npy")
                shapes[name] = _checked_shape(stream, member.file_size)
    with np.load(io.BytesIO(data), allow_pickle=False) as saved:
        if not {"format", "shape", "data"} <= set(shapes):
            return saved[arrays.choose(content, shapes)]
        check_graph_size(int(saved["shape"].max()))
    from scipy.sparse import load_npz

    matrix = load_npz(io.BytesIO(data))
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)  # SciPy's compiled loops trust the indices
    return matrix


def _checked_shape(stream: IO[bytes], size: int) -> arrays.Shape:
    """Read an array's header, and refuse one that declares more than its bytes hold."""
    version = np.lib.format.read_magic(stream)
    if version == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
    if dtype.hasobject:
        raise InputError(
            "the file holds pickled Python objects, which are never loaded; save an array of "
            "numbers, or a sparse matrix with scipy.sparse.save_npz"
        )
    arrays.check_shape(shape, max(dtype.itemsize, 1))
    if np.prod(shape, dtype=float) * max(dtype.itemsize, 1) > size - stream.tell():
        raise InputError("the NumPy file is truncated: an array is shorter than its header says")
    return tuple(shape)
