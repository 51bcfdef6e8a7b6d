import pytest


@pytest.mark.parametrize(
    "content",
    [
        "1: 2 3\n2: 1 3\n3: 1 2\n4:\n",
        "4\n1:2,3\n2:3\n3:\n4:\n",
        "1 -> 2, 3\n2 -> 3\n3 ->\n4 ->\n",
        "{1: [2, 3],\n 2: [1, 3],\n 3: [1, 2],\n 4: []}\n",
        "Adjacency list:\n1 : 2 3\n2 : 3\n3 :\n4 :\n",
        "#script\n# GMT now\n# \n1 2 3\n2 3\n3\n4\n",
        "1 2 3\n2 1 3\n3 1 2\n4\n",
        "1,2,3\n2,3,\n3,,\n4,,\n",
    ],
)
def test_spellings_of_one_list_read_alike(read, content):
    assert read.edges(content) == "1-2 1-3 2-3 4"
    assert not any("dropped" in note for note in read(content).notes)


def test_a_regular_graph_is_not_taken_for_weighted_edges(read):
    assert read.edges("1 2 4\n2 1 3\n3 2 4\n4 1 3\n") == "1-2 1-4 2-3 3-4"


def test_names_may_hold_spaces(read):
    assert read.edges("Al B: Cy D, Ed\nCy D: Al B\nEd: Al B\n") == "Al B-Cy D Al B-Ed"


def test_optional_weights_and_further_neighbours_are_settled_by_the_format(read):
    content = "1 2 3\n2 3\n3 4\n"
    assert "adjlist" in read.refusal(content).cause
    assert read.edges(content, format="adjlist") == "1-2 1-3 2-3 3-4"
    assert read.edges(content, format="edgelist") == "1-2 2-3 3-4"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1: 2 3\n2: 1 3\n", "truncated"),
        ("#script\n# GMT now\n# \n1 2 3 4\n2 3\n", "truncated"),
        ("1: (2, 5) (3, 1)\n2: (3, 4)\n", "unweighted"),
    ],
)
def test_a_cut_or_weighted_list_is_refused(read, content, cause):
    assert cause in read.refusal(content).cause


@pytest.mark.parametrize(("top", "name"), [("", "a.adjlist"), ("#x\n# GMT now\n# \n", "a.txt")])
def test_a_declared_list_is_not_taken_for_a_matrix(read, top, name):
    assert read.edges(f"{top}0 1 2 3\n1\n2\n3\n", name) == "0-1 0-2 0-3"


def test_a_list_without_edges_is_noted(read):
    assert "no vertex has a neighbour" in read("a\nb\n", format="adjlist").notes[0]


@pytest.mark.parametrize("separator", ",;|")
def test_the_separator_is_found_where_most_lines_show_none(read, separator):
    content = separator.join(["a", "b", "c d", "e"]) + "\nb\nc d\ne\n"
    assert read.edges(content, "a.adjlist") == "a-b a-c d a-e"


@pytest.mark.parametrize("top", ["source,target", "node,neighbours"])
def test_a_header_is_no_vertex_and_a_whole_float_is_an_integer(read, top):
    assert read.edges(f"{top}\n1,2.0\n2,3.0\n4,\n5,\n", format="adjlist") == "1-2 2-3 4 5"


def test_vertices_i_and_j_are_no_header(read):
    assert read.edges("A I J\nI\nJ\n", "g.adjlist") == "A-I A-J"


def test_a_matrix_with_blanks_is_no_list(read):
    rows = [",0,1,2,3,4,5,6,7,8", "0,,,1,1,1,1,1,1,1", "1,,,,,,,,,"]
    rows += [f"{k},1,,,,,,,," for k in range(2, 9)]
    assert read.edges("\n".join([*rows, ""])) == "0-2 0-3 0-4 0-5 0-6 0-7 0-8 1"


def test_a_list_that_is_padded_with_blanks_is_no_matrix(read):
    content = "a,b,c,\nb,a,d,e\nd,b,f,\nc,a,g,h\nf,d,,\ng,c,,\nh,c,,\ne,b,,\n"
    assert read.edges(content) == "a-b a-c b-d b-e c-g c-h d-f"
