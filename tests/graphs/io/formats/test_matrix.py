import pytest

from mcde_batch import InputError


@pytest.mark.parametrize(
    "content",
    [
        "0 1 0 0\n1 0 1 0\n0 1 0 0\n0 0 0 0\n",
        "0,1,0,0,\n0,0,1,0,\n0,0,0,0,\n0,0,0,0,\n",
        "0;2,5;0;0\n2,5;0;7;0\n0;7;0;0\n0;0;0;0",
        "0.0e+00 1.0e+00 0 0\n1.0 0 1 0\n0 1 0 0\n0 0 0 0\n",
        "4\n0 1 0 0\n1 0 1 0\n0 1 0 0\n0 0 0 0\n",
        "4 2\n0 1 0 0\n1 0 1 0\n0 1 0 0\n0 0 0 0\n",
        "Adjacency matrix\n0 1 0 0\n1 0 1 0\n0 1 0 0\n0 0 0 0\n",
        "0100\n1010\n0100\n0000\n",
        "[[0, 1, 0, 0],\n [1, 0, 1, 0],\n [0, 1, 0, 0],\n [0, 0, 0, 0]]\n",
        ",1,2,3,4\n1,0,1,0,0\n2,1,0,1,0\n3,0,1,0,0\n4,0,0,0,0\n",
        "1,2,3,4\n0,1,0,0\n1,0,1,0\n0,1,0,0\n0,0,0,0\n",
        "  1 2 3 4\n1 0 1 0 0\n2 1 0 1 0\n3 0 1 0 0\n4 0 0 0 0\n",
        "1 0 1 0 0\n2 1 0 1 0\n3 0 1 0 0\n4 0 0 0 0\n",
        '"","V1","V2","V3","V4"\n"1",0,1,0,0\n"2",1,0,1,0\n"3",0,1,0,0\n"4",0,0,0,0\n',
        '"V1" "V2" "V3" "V4"\n"1" 0 1 0 0\n"2" 1 0 1 0\n"3" 0 1 0 0\n"4" 0 0 0 0\n',
        '"","X1","X2","X3","X4"\n"1",0,7,0,0\n"2",7,0,5,0\n"3",0,5,0,0\n"4",0,0,0,0\n',
        "0 3 inf inf\n3 0 4 inf\ninf 4 0 inf\ninf inf inf 0\n",
    ],
)
def test_a_numbered_matrix_is_read(read, content):
    assert read.edges(content) == "1-2 2-3 4"


@pytest.mark.parametrize(
    "content",
    [
        ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
        "name;a;b;c\na;0;5;0\nb;5;0;2\nc;0;2;0\n",
        "from/to,a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
        "\ta\tb\tc\na\t\t1\t\nb\t1\t\t1\nc\t\t1\t\n",
        "Friends,,,\n,,,\n,a,b,c\na,,x,\nb,x,,x\nc,,x,\n",
        ",a,b,c\nc,0,1,0\na,0,1,0\nb,1,0,1\n",
        "a b c\na 0 1 0\nb 1 0 1\nc 0 1 0\n",
        "a,b,c\n0,1,0\n1,0,1\n0,1,0\n",
        "a,0,1,0\nb,1,0,1\nc,0,1,0\n",
        ",a,b,c\na,FALSE,TRUE,FALSE\nb,TRUE,FALSE,TRUE\nc,FALSE,TRUE,FALSE\n",
    ],
)
def test_a_labelled_matrix_keeps_its_labels(read, content):
    assert read.edges(content) == "a-b b-c"


def test_a_square_that_could_be_weighted_edges_is_settled_by_the_format(read):
    content = "0 1 5\n2 0 3\n1 2 0\n"
    assert "matrix or an edge list" in read.refusal(content).cause
    assert read.edges(content, format="matrix") == "1-2 1-3 2-3"
    assert read.edges(content, format="edgelist") == "0-1 0-2 1-2"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("0 1 0 1\n1 0 1 0\n", "2 × 4"),
        ("0 1 0\n1 0 1\n1 1 0\n0 0 1\n", "4 × 3"),
        ("0 2 0 7 0\n2 0 3 0 0\n0 3 0 0 4\n", "3 × 5"),
        ("0 1 0\n1 0 1\n0 1", "truncated"),
        ("0100\n1010\n0100\n", "truncated"),
        (",x,y\na,0,1\nb,1,0\n", "bipartite"),
        ("who,x,y,z\na,0,1,1\nb,1,0,1\n", "bipartite"),
        (",a,b,c\na,0,1,0\nb,1,0,1\n", "truncated"),
        ("0 1 0\n1 0 ?\n0 1 0\n", "not a number"),
    ],
)
def test_a_matrix_that_is_not_square_or_whole_is_refused(read, content, cause):
    assert cause in read.refusal(content).cause


def test_a_number_in_the_corner_heads_labels_only_around_zeros_and_ones(read):
    assert read.edges("0,1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n") == "1-2 2-3"
    assert read.edges("0 2 3 4\n2 0 0 0\n3 0 0 6\n4 0 6 0\n") == "1-2 1-3 1-4 3-4"


@pytest.mark.parametrize(
    "content",
    [
        "10,0,1,0\n17,1,0,1\n24,0,1,0\n",
        "10,0,5,0\n17,5,0,2\n24,0,2,0\n",
        "10,17,24\n0,1,0\n1,0,1\n0,1,0\n",
    ],
)
def test_any_numbers_may_label_just_the_rows_or_the_columns(read, content):
    assert read.edges(content) == read.edges(content, format="matrix") == "10-17 17-24"


def test_the_smallest_frames_of_pandas_are_matrices(read):
    assert read.edges(",a\na,0.0\n") == "a"
    assert read.edges("1,2\n0.0,1.0\n1.0,0.0\n") == "1-2"


def test_a_bare_matrix_with_a_row_too_many_is_refused_with_a_word_on_totals(read):
    with pytest.raises(InputError, match=r"5 × 4.*If its last row holds totals, delete that row"):
        read("0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n2,2,3,1\n")


@pytest.mark.parametrize(
    "content",
    [
        "0\n1 0\n0 1 0\n0 0 0 0\n",
        "4\n0\n1 0\n0 1 0\n0 0 0 0\n",
        "0,1,0,0\n0,1,0\n0,0\n0\n",
        "1\n0 1\n0 0 0\n",
        "1 0 0\n1 0\n0\n",
        "1\n0.5 1\n0 0.7 1\n0 0 0 1\n",
        "1 0\n2 1 0\n3 0 1 0\n4 0 0 0 0\n",
        "4\n1\n2 5\n3 0 7\n4 0 0 0\n",
        "1 2 3 4\n0\n1 0\n0 1 0\n0 0 0 0\n",
    ],
)
def test_half_a_matrix_is_read_with_or_without_its_diagonal(read, content):
    assert read.edges(content) == "1-2 2-3 4"
    assert "triangular" in read(content).read_as


def test_a_triangle_whose_diagonal_may_be_edges_is_refused(read):
    assert "diagonal" in read.refusal("1\n0 1\n1 0 1\n0 0 0 1\n").cause
    assert read("5\n1\n0 1\n1 0 1\n0 0 0 1\n").edges == 5


def test_a_cut_triangle_is_refused(read):
    assert "truncated" in read.refusal("6\n0\n1 0\n0 1 0\n0 0 0 0\n").cause
    assert "unexplained" in read.refusal("0 0.5 0 0 1 0\n0 0.5 0 0 1\n0 0 1 0\n0 1 0\n").cause


def test_a_complete_adjacency_list_is_no_triangle(read):
    assert read("0\n1 0\n2 1 0\n3 2 1 0\n").read_as.startswith("an adjacency list: 4 vertices, 6")


@pytest.mark.parametrize(
    "content",
    [
        ",1,2,3,4\n1,1,0,0\n2,1,0\n3,0\n4\n",
        "Ties\n\t1\t2\t3\t4\n1\t\t7\t\t\n2\t7\t\t5\t\n3\t\t5\t\t\n4\t\t\t\t\n",
    ],
)
def test_numbers_label_a_triangle_or_a_titled_matrix_with_blanks(read, content):
    assert read.edges(content) == "1-2 2-3 4"


def test_an_error_of_a_spreadsheet_is_no_label(read):
    assert "#REF!" in read.refusal(",a,#REF!,c\na,0,1,0\n#REF!,1,0,1\nc,0,1,0\n").cause


def test_a_missing_diagonal_is_noted(read):
    assert "write 4 above it" in read("4.5\n0.5 3\n0.2 0.1 5\n0 1 0 2\n").notes[-2]


def test_a_dash_on_the_diagonal_is_no_corner(read):
    assert read.edges("a,b,c\n-,1,2\n1,-,3\n2,3,-\n") == "a-b a-c b-c"
    assert read.edges("-,1,0,0\n1,-,1,0\n0,1,-,0\n0,0,0,-\n") == "1-2 2-3 4"


def test_a_header_settles_the_size_of_a_triangle(read):
    assert read.edges("a,b,c,d\n4.5\n0.5,3\n0,0.1,5\n0,0,0,2\n") == "a-b b-c d"
    assert read.advised(",a,b,c\nb,1\nc,0,1\nd,1,1,0\n") == {"--format pivot": "a-b a-d b-c b-d"}


def test_a_title_is_not_the_first_vertex_of_a_triangle(read):
    assert "title" in read.refusal("Ties\na,0\nb,1,0\nc,0,1,0\nd,1,0,1,0\n").cause
    assert (
        "title" in read.refusal("Distances between the four towns\n0\n5 0\n0 3 0\n2 0 1 0\n").cause
    )


def test_the_columns_of_a_labelled_triangle_may_be_numbered(read):
    content = "Variable,1,2,3\nAge,1\nSex,0.5,1\nBMI,0.2,0,1\n"
    assert read.edges(content) == "Age-BMI Age-Sex"
    assert "--format pivot" in read.refusal(",1,2,3,4\n2,1\n3,0,1\n4,1,1,0\n5,0,0,1,1\n").cause
