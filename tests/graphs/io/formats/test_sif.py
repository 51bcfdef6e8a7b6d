import pytest


@pytest.mark.parametrize("name", ["g.sif", "g.txt"])
@pytest.mark.parametrize("separator", " \t")
def test_a_row_has_any_number_of_neighbours(read, name, separator):
    content = "a pp b c\nb pd c\nc pp d\ne\n".replace(" ", separator)
    assert read.edges(content, name) == "a-b a-c b-c c-d e"


def test_with_tabs_names_may_hold_spaces(read):
    assert read.edges("Al B\tbinds to\tCy D\nEd\nFy\nGus H\n", "g.sif") == "Al B-Cy D Ed Fy Gus H"


def test_the_suffix_is_believed_where_the_rows_could_be_an_edge_list(read):
    assert read.edges("a pp b\nc pd d\n", "g.sif") == "a-b c-d"


def test_a_relation_without_a_neighbour_is_refused(read):
    assert read.refusal("a pp b\nb pp\n", format="sif").line == 2


def test_a_title_above_triples_is_no_lone_vertex(read):
    assert read.edges("Report\na\tnear\tb\nb\tnear\tc\n") == "a-b b-c"


@pytest.mark.parametrize("mark", "|,;")
def test_only_tabs_or_else_spaces_separate(read, mark):
    graph = read(f"a{mark}1 pp b{mark}2\nc{mark}3 pp b{mark}2\n", "g.sif")
    assert graph.labels == (f"a{mark}1", f"b{mark}2", f"c{mark}3")
    late_tab = f"a{mark}1\n" * 300 + f"Al B\tpp\ta{mark}1\n"
    assert read.edges(late_tab, "g.sif") == f"Al B-a{mark}1"


@pytest.mark.parametrize("content", ["a,pp,b\nb,pp,c\n", "a, pp, b\nb, pp, c\n"])
def test_rows_that_were_saved_as_csv_are_still_read(read, content):
    assert read.edges(content, "g.sif") == "a-b b-c"
