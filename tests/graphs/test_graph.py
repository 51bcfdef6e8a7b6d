import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import graphs, is_clique

from mcde_batch.graphs.graph import Graph


def test_loops_repeats_and_direction_are_dropped():
    graph = Graph.from_edges(4, [0, 1, 1, 2, 0], [1, 0, 1, 1, 1])
    assert (graph.vertices, graph.edge_array().tolist()) == (4, [[0, 1], [1, 2]])


def test_the_fingerprint_follows_the_numbered_edges_and_not_the_names():
    path = Graph.from_edges(3, [0, 1], [1, 2])
    assert path.fingerprint == Graph.from_edges(3, [2, 1], [1, 0], "abc", "other").fingerprint
    assert path.fingerprint != Graph.from_edges(3, [0, 0], [1, 2]).fingerprint
    assert path.fingerprint != Graph.from_edges(4, [0, 1], [1, 2]).fingerprint


def test_a_graph_stays_read_only_after_pickling():
    copy = pickle.loads(pickle.dumps(Graph.from_edges(2, [0], [1])))
    with pytest.raises(ValueError, match="read-only"):
        copy.indices[0] = 0


@given(graphs())
def test_the_views_and_the_complement_agree(graph):
    matrix = graph.dense()
    assert (graph.adjacency().toarray() == matrix).all()
    assert Graph.from_edges(graph.vertices, *graph.edge_array().T).fingerprint == graph.fingerprint
    assert (graph.complement().dense() == (~matrix & ~np.eye(graph.vertices, dtype=bool))).all()


@given(graphs(most=6))
def test_a_non_adjacent_pair_is_found_unless_the_graph_is_complete(graph):
    pair = graph.non_adjacent_pair(range(graph.vertices))
    if graph.complement().edges:
        assert graph.complement().dense()[pair]
    else:
        assert pair is None


@given(graphs(), st.data())
def test_a_clique_is_checked_alike_as_bits_and_as_lists(graph, data):
    chosen = data.draw(st.lists(st.integers(0, graph.vertices - 1), min_size=1, unique=True))
    large = Graph.from_edges(1500, *graph.edge_array().T)
    pair = graph.non_adjacent_pair(chosen)
    assert pair == large.non_adjacent_pair(chosen)
    assert (pair is None) == is_clique(graph, chosen)


def test_weights_belong_to_the_identity_and_survive_pickling_and_the_complement():
    plain = Graph.from_edges(3, [0], [1])
    given = np.array([5, 10**15, 1])
    graph = plain.with_weights(given)
    given[0] = 6
    others = [plain, plain.with_weights([1, 1, 1]), plain.with_weights(given), graph]
    assert len({one.fingerprint for one in others}) == 4
    assert graph.with_weights(None).fingerprint == plain.fingerprint
    for copy in (pickle.loads(pickle.dumps(graph)), graph.complement()):
        assert copy.weights.tolist() == [5, 10**15, 1] and not copy.weights.flags.writeable
    assert graph.score([0, 1]) == 10**15 + 5
    assert graph.to_networkx().nodes[1] == {"weight": 10**15}


@pytest.mark.parametrize("weights", [[1], [1, 0], [1, -1], [1.5, 2], [2**52, 2**52], [1, 2**70]])
def test_a_graph_takes_only_weights_that_stay_exact(weights):
    with pytest.raises(ValueError, match="weights"):
        Graph.from_edges(2, [0], [1]).with_weights(weights)
