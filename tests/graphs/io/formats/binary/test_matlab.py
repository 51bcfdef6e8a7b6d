import io
import struct

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from mcde_batch.graphs.io import unpack

MATRIX = np.array([[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 0]], float)
SPARSE = scipy.sparse.csc_array(MATRIX)


def saved(variables, **options):
    out = io.BytesIO()
    scipy.io.savemat(out, variables, **options)
    return out.getvalue()


@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}])
@pytest.mark.parametrize("matrix", [MATRIX, SPARSE], ids=["dense", "sparse"])
def test_the_one_matrix_is_read_and_numbered_from_1(read, matrix, options):
    content = saved({"xy": np.ones((4, 2)), "A": matrix, "title": "a path"}, **options)
    assert read.edges(content, "g.mat") == "1-2 2-3 4"


def test_a_matrix_is_found_inside_a_struct(read):
    content = saved({"Problem": {"A": SPARSE, "name": "x"}, "B": np.zeros((2, 2))})
    assert read.advised(content)["--variable Problem.A"] == "1-2 2-3 4"


@pytest.mark.parametrize(("sparse", "text"), [(False, b"MATLAB 7.0"), (True, b"MATLAB 7.3")])
def test_version_7_3_is_read_whatever_its_text_says(read, tmp_path, sparse, text):
    h5py = pytest.importorskip("h5py")
    with h5py.File(tmp_path / "g", "w", userblock_size=512) as file:
        if sparse:
            item = file.create_group("A")
            item.attrs["MATLAB_sparse"] = 4
            item["data"], item["ir"] = SPARSE.data, SPARSE.indices.astype("u8")
            item["jc"] = SPARSE.indptr.astype("u8")
        else:
            item = file.create_dataset("A", data=MATRIX)
        item.attrs["MATLAB_class"] = np.bytes_("double")
    header = (text + b" MAT-file").ljust(124) + b"\0\2IM"
    assert read.edges(header + (tmp_path / "g").read_bytes()[128:]) == "1-2 2-3 4"


def test_text_with_this_suffix_is_read_as_text_and_keeps_its_name(read):
    graph = read("0 1 0\n1 0 1\n0 1 0\n", "g.mat")
    assert (graph.edges, graph.name) == (2, "g.mat")


def test_sizes_are_checked_before_anything_is_allocated(read, monkeypatch):
    nested = saved({"s": {"cells": np.array([[1.0, "a", 2.0]], object)}})
    enlarged = nested.replace(struct.pack("<ii", 1, 3), struct.pack("<ii", 3000, 3000))
    assert "shorter than its header" in read.refusal(enlarged).cause
    monkeypatch.setattr(unpack, "LARGE_BYTES", 1 << 20)
    bomb = saved({"A": np.zeros((1000, 1000))}, do_compression=True)
    assert "packed size" in read.refusal(bomb).cause
