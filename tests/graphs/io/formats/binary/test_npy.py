import io
import zipfile

import numpy as np
import pytest
import scipy.sparse

from mcde_batch.graphs.io import unpack

MATRIX = np.array([[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 0]])
EDGES = np.array([[5, 6], [6, 7], [5, 7], [7, 9]])


def saved(write, *values, **named):
    out = io.BytesIO()
    write(out, *values, **named)
    return out.getvalue()


def test_a_square_is_a_matrix_numbered_from_0_and_the_suffix_leaves_the_name(read):
    graph = read(saved(np.save, MATRIX), "net.npy")
    assert (read.described(graph), graph.name) == ("0-1 1-2 3", "net")


@pytest.mark.parametrize(
    "array", [EDGES, EDGES.T, EDGES.astype(str), np.c_[EDGES, [0.5, 1, 2, 3]]], ids=range(4)
)
def test_a_narrow_array_lists_edges(read, array):
    assert read.edges(saved(np.save, array)) == "5-6 5-7 6-7 7-9"


def test_a_small_square_that_could_list_edges_is_offered_both_ways(read):
    advised = read.advised(saved(np.save, np.array([[0, 1], [2, 3]])))
    assert advised == {"--format matrix": "0-1", "--format edgelist": "0-1 2-3"}


def test_the_one_matrix_of_an_archive_is_taken_and_several_are_offered(read):
    assert read.edges(saved(np.savez, xy=np.ones((4, 2)), a=MATRIX, n=4)) == "0-1 1-2 3"
    advised = read.advised(saved(np.savez, a=MATRIX, b=np.zeros((2, 2))))
    assert advised == {"--variable a": "0-1 1-2 3", "--variable b": "0 1"}


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


@pytest.mark.parametrize("write", [np.save, np.savez])
def test_a_pickle_is_never_loaded(read, write, tmp_path):
    content = saved(write, np.array([Trap(tmp_path / "sprung")]))
    assert "pickled" in read.refusal(content).cause
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(("side", "cause"), [(10**6, "limit"), (10**4, "shorter than its header")])
def test_a_declared_size_is_checked_before_anything_is_allocated(read, side, cause):
    header = {"descr": "<f8", "fortran_order": False, "shape": (side, side)}
    assert cause in read.refusal(saved(np.lib.format.write_array_header_1_0, header)).cause


def test_a_sparse_matrix_is_checked_for_its_size_and_its_indices(read):
    huge = scipy.sparse.coo_array(([1], ([0], [1])), shape=(10**9, 10**9))
    assert "limit" in read.refusal(saved(scipy.sparse.save_npz, huge)).cause
    parts = {"data": [1], "indices": [99], "indptr": [0, 1, 1], "shape": [2, 2]}
    assert "damaged" in read.refusal(saved(np.savez, format=b"csr", **parts)).cause


def test_an_archive_that_inflates_too_far_is_refused(read, monkeypatch):
    monkeypatch.setattr(unpack, "LARGE_BYTES", 1 << 20)
    content = saved(np.savez_compressed, np.zeros((1000, 1000)))
    assert zipfile.is_zipfile(io.BytesIO(content))
    assert "packed size" in read.refusal(content).cause


def test_a_threshold_applies_to_a_saved_matrix(read):
    weights = (MATRIX * [0.7, 0.7, 0.2, 0]).astype(np.float32)
    assert read.edges(saved(np.save, weights), threshold=0.7) == "0-1 1-2 3"
    sparse = saved(scipy.sparse.save_npz, scipy.sparse.csr_array(weights))
    assert read.edges(sparse, threshold=0.8) == "0 1 2 3"


def test_a_threshold_keeps_a_listed_float32_weight_that_prints_as_it(read):
    rows = np.array([[5, 6, 0.7], [6, 7, 0.2], [5, 7, 0.9], [7, 9, 0.1]], np.float32)
    assert read(saved(np.save, rows), threshold=0.7).edges == 2
