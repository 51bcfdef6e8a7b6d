import pytest

BANNER = "%%MatrixMarket matrix "


@pytest.mark.parametrize(
    "content",
    [
        BANNER + "coordinate pattern symmetric\n% note\n\n4 4 2\n2 1\n3 2\n",
        "%MatrixMarket matrix coordinate pattern symmetric \n4 4 2\n2 1\n3 2\n",
        BANNER + "coordinate pattern symmetric\n%4 4 2\n2 1\n3 2\n",
        BANNER + "coordinate real symmetric\n% 4 4 2\n2 1 3\n3 2 1\n",
        BANNER + "coordinate real general\n4 4 4\n1 1 5\n1 2 -.5\n3 2 1D3\n4 1 0.0\n",
        BANNER + "coordinate complex hermitian\n4 4 3\n2 1 0 1\n3 2 1 0\n4 1 0 0\n",
        BANNER + "coordinate real symmetric\n4 4 2\n2 1\n3 2\n",
        BANNER + "array real general\n4 4\n" + "\n".join("0100101001000000"),
        BANNER + "array integer symmetric\n4 4\n" + "\n".join("0100010000"),
        BANNER + "array real skew-symmetric\n4 4\n" + "\n".join("100100"),
        "4 4 2\n2 1\n3 2\n",
    ],
)
def test_spellings_of_one_matrix_read_alike(read, content):
    assert read.edges(content, "g.mtx") == "1-2 2-3 4"


def test_a_general_matrix_drops_direction_only_if_it_is_not_symmetric(read):
    top = BANNER + "coordinate pattern general\n3 3 2\n"
    assert read(top + "1 2\n2 1\n").notes == ()
    assert read(top + "1 2\n3 1\n").notes == ("dropped edge directions",)


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        ("coordinate pattern general\n3 4 1\n1 2\n", "3 × 4"),
        ("coordinate pattern general\n% kind: bipartite graph\n3 3 1\n1 2\n", "bipartite"),
        ("coordinate pattern general\n3 3 3\n1 2\n2 3\n", "truncated"),
        ("coordinate real general\n3 3 2\n1 2 1\n2 3", "truncated"),
        ("coordinate real general\n3 3 1\n1 2 x\n", "number"),
        ("coordinate pattern general\n1 2\n2 3\n", "edgelist"),
        ("coordinate pattern general\n", "truncated"),
        ("array real general\n9000000 9000000\n1\n", "truncated"),
        ("coordinate pattern general\n3000000000 3000000000 1\n1 2\n", "limit"),
    ],
)
def test_a_bad_matrix_is_refused(read, rest, cause):
    assert cause in read.refusal(BANNER + rest).cause


WEIGHTS = BANNER + "coordinate real symmetric\n4 4 4\n1 1 1\n2 1 0.5\n3 2 0\n4 3 -0.2\n"
DENSE = BANNER + "array real symmetric\n3 3\n1\n0.5\n0\n1\n-0.2\n1\n"


@pytest.mark.parametrize(
    ("content", "threshold", "edges"),
    [
        (WEIGHTS, 0.5, "1-2 3 4"),
        (WEIGHTS, 0, "1-2 2-3 4"),
        (WEIGHTS, -1, "1-2 2-3 3-4"),
        (DENSE, 0.5, "1-2 3"),
        (DENSE, 0, "1-2 1-3"),
        (BANNER + "array real skew-symmetric\n3 3\n-0.6\n0.1\n0.7\n", 0.5, "1-2 2-3"),
    ],
)
def test_a_threshold_keeps_the_stored_entries_that_reach_it(read, content, threshold, edges):
    graph = read(content, threshold=threshold)
    assert (read.described(graph), graph.notes) == (edges, ())


def test_nan_is_no_edge_under_a_threshold_and_refused_without(read):
    graph = read(content := DENSE.replace("-0.2", "NaN"), threshold=-1)
    assert (read.described(graph), "missing" in graph.notes[0]) == ("1-2 1-3", True)
    assert read.refusal(content).line == 7
    assert read.edges(BANNER + "array real skew-symmetric\n2 2\nnan\n", threshold=0) == "1 2"


@pytest.mark.parametrize(
    "rest",
    [
        "coordinate pattern general\n2 2 1\n2 1 1\n",
        "coordinate real general\n2 2 1\n2 1\n",
        "array complex symmetric\n2 2\n0 0\n1 1\n0 0\n",
    ],
)
def test_a_threshold_needs_real_weights(read, rest):
    assert "threshold" in read.refusal(BANNER + rest, threshold=0.5).cause


def test_fractions_without_a_threshold_get_a_note_that_names_it(read):
    assert any("--threshold" in note for note in read(WEIGHTS).notes)
