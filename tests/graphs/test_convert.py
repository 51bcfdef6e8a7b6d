import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from mcde_batch import read_graph, solve
from mcde_batch.errors import InputError
from mcde_batch.graphs.convert import EVERY_WEIGHT_IS_AN_EDGE, MISSING_IS_NO_EDGE, from_object

PATH = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]


@pytest.mark.parametrize(
    "kind",
    [list, np.array, scipy.sparse.csr_array, scipy.sparse.lil_matrix, lambda m: np.array(m, bool)],
)
def test_any_adjacency_matrix_is_labelled_from_zero(kind):
    graph = from_object(kind(PATH))
    assert graph.edge_array().tolist() == [[0, 1], [1, 2]]
    assert (graph.labels, graph.notes) == (range(3), ())


def test_a_stored_zero_is_no_edge():
    assert from_object(scipy.sparse.coo_array(([0, 1], ([0, 1], [1, 2])), (3, 3))).edges == 1


def test_direction_weights_and_loops_share_one_note():
    multigraph = nx.MultiDiGraph([(0, 1, {"weight": 2}), (0, 1, {}), (1, 1, {})])
    for obj in (multigraph, [[0, 2], [0, 1]]):
        assert from_object(obj).notes == ("dropped edge directions, weights and 1 loop",)


def test_nodes_become_plain_labels_in_an_order_of_their_own():
    edges = [(np.int64(5), "a"), ("a", (0, 1))]
    one, other = from_object(nx.Graph(edges)), from_object(nx.Graph(edges[::-1]))
    assert one.labels == other.labels == (5, "a", "(0, 1)")
    assert type(one.labels[0]) is int
    assert one.fingerprint == other.fingerprint


@pytest.mark.parametrize(
    ("obj", "cause"),
    [
        ([[0, 1], [1, 2], [2, 0]], "square"),
        ([[0, 1], [1]], "length"),
        ([["a", "b"], ["b", "a"]], "numbers"),
        ([[0, np.nan], [1, 0]], "NaN"),
        ({1: [2]}, "not dict"),
        (nx.Graph(), "no vertices"),
        (nx.Graph([(1.5, "1.5")]), "relabel"),
        (scipy.sparse.coo_array((10**9, 10**9)), "limit"),
    ],
)
def test_what_is_not_a_graph_is_refused(obj, cause):
    with pytest.raises(InputError, match=cause):
        from_object(obj)


def test_a_frame_keeps_its_labels_and_its_columns_are_aligned():
    frame = pd.DataFrame(PATH, index=list("abc"), columns=list("abc"))
    graph = from_object(frame[["b", "c", "a"]])
    assert (graph.labels, graph.edge_array().tolist()) == (("a", "b", "c"), [[0, 1], [1, 2]])
    with pytest.raises(InputError, match="different labels"):
        from_object(frame.rename(columns={"a": "z"}))


def test_an_unknown_type_is_named_with_its_module():
    with pytest.raises(InputError, match=r"not igraph\.Graph"):
        from_object(type("Graph", (), {"__module__": "igraph"})())


WEIGHTS = np.array([[1, 0.7, 0, -0.2], [0.7, 1, 0.3, 0], [0, 0.3, 1, -0.9], [-0.2, 0, -0.9, 1]])
HOLED = np.where(WEIGHTS == 0.3, np.nan, WEIGHTS)


def edges(obj, threshold):
    graph = read_graph(obj, threshold=threshold)
    assert graph.vertices == 4
    return " ".join(f"{u}{v}" for u, v in graph.edge_array()), *graph.notes


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("kind", [np.array, scipy.sparse.csr_array, pd.DataFrame])
def test_a_threshold_keeps_the_weights_that_print_as_it_or_more(kind, dtype):
    matrix = kind(WEIGHTS.astype(dtype))
    assert edges(matrix, 0.7) == ("01",)
    assert edges(matrix, 0.70000001) == edges(matrix, 1e300) == ("",)
    assert edges(matrix, 1e-300) == ("01 12",)


def test_a_0_is_a_weight_only_where_it_is_stored():
    assert edges(WEIGHTS, 0) == ("01 02 12 13",)
    assert edges(scipy.sparse.csr_array(WEIGHTS), -0.2) == ("01 03 12",)


@pytest.mark.parametrize(
    "matrix",
    [
        HOLED,
        np.ma.masked_equal(WEIGHTS, 0.3),
        pd.DataFrame(HOLED).astype("Float32"),
        scipy.sparse.csr_array(HOLED),
        nx.from_numpy_array(HOLED),
    ],
)
def test_a_missing_weight_is_no_edge_under_a_threshold(matrix):
    assert edges(matrix, 0.1) == edges(matrix, 0.7) == ("01", MISSING_IS_NO_EDGE)


def test_a_frame_keeps_its_labels_under_a_threshold():
    frame = pd.DataFrame(WEIGHTS, index=list("abcd"), columns=list("abcd"))
    assert read_graph(frame, threshold=0.5).labels == tuple("abcd")


def test_a_networkx_graph_goes_by_the_attribute_weight():
    graph = nx.from_numpy_array(WEIGHTS)
    graph.edges[0, 1]["weight"] = np.float32(0.7)
    assert edges(graph, 0.7) == ("01",)


@pytest.mark.parametrize(
    ("obj", "cause"),
    [
        (WEIGHTS * 1j, "complex"),
        (scipy.sparse.csr_array(WEIGHTS * 1j), "complex"),
        (nx.path_graph("ab"), 'a – b has no attribute "weight"'),
        (nx.Graph([(0, 1, {"weight": "high"})]), "the weight 'high'"),
        (from_object(PATH), "this is a Graph"),
        ("queen5_5", "a graph's name"),
    ],
)
def test_a_threshold_needs_real_weights(obj, cause):
    with pytest.raises(InputError, match=cause):
        read_graph(obj, threshold=0)


def test_solve_says_where_a_threshold_goes():
    with pytest.raises(InputError, match=r"read_graph\(graph, threshold"):
        solve(PATH, threshold=0.5)


@pytest.mark.parametrize("matrix", [np.array(PATH) / 2, np.full((5, 5), 0.5), np.full((5, 5), 7)])
def test_fractions_or_weights_on_all_pairs_get_one_note_that_names_the_threshold(matrix):
    assert from_object(matrix).notes.count(EVERY_WEIGHT_IS_AN_EDGE) == 1
