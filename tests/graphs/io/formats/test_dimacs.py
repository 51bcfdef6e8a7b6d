from itertools import combinations

import pytest

PATH = "1-2 2-3 4"


def text(vertices, declared, pairs):
    return f"p edge {vertices} {declared}\n" + "".join(f"e {u} {v}\n" for u, v in pairs)


@pytest.mark.parametrize(
    "content",
    [
        "p edge 4 2\ne 1 2\ne 2 3\n",
        "c x\np edges 4 2\ne 1 2\n\nc y\ne 2 3",
        "p col 4 2\r\ne 1 2\r\ne 2 3\r\n\x1a",
        "p col 4 2\re 1 2\re 2 3\r",
        "  P\tEDGE  4  2\n E 1\t2 \n e 02 3 c why\n",
        "p edge 4 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n",
        "p edge 4 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n",
        "p edge 4\ne 1 2\ne 2 3\n",
        "p tw 4 2\n1 2\n2 3\n",
        "My graph\n# made by hand\np edge 4 2\nf 1 2 3\ne 1 2\ne 2 3\n",
        "11\np edge 4 2\ne 1 2\ne 2 3\n",
        "c Chvátal\np edge 4 2\ne 1 2\ne 2 3\n".encode("latin-1"),
        "p edge 4 2\ne 1 2\ne 2 3\n".encode("utf-16"),
        "p edge 4 2\ne 1 2\ne 2 3\n".encode("utf-8-sig"),
        b"11\np edge 4 2\n\x00\x80\x40\x00",
    ],
)
def test_spellings_of_one_graph_read_alike_and_without_notes(read, content):
    assert read.edges(content, "g.b") == PATH
    assert read(content).notes == ()


def test_weights_loops_and_direction_share_one_note(read):
    graph = read("p sp 3 3\na 1 2 7\na 2 2 1\na 2 3 4\n")
    assert graph.notes == ("dropped edge directions, weights and 1 loop",)


def test_numbering_from_zero_is_kept(read):
    assert read("p edge 3 1\ne 0 1\n").labels == range(3)


@pytest.mark.parametrize("declared", [0, 1, 4])
def test_a_low_or_doubled_count_is_read_with_a_note(read, declared):
    content = text(4, declared, [(1, 2), (2, 3)])
    assert read.edges(content) == PATH
    assert f"declares {declared} edges" in read(content).notes[0]


def test_too_few_edges_are_refused_until_the_format_says_otherwise(read):
    content = text(4, 3, [(1, 2), (2, 3)])
    assert "dimacs-unchecked" in read.refusal(content).cause
    assert read.edges(content, format="dimacs-unchecked") == PATH


@pytest.mark.parametrize("order", [lambda p: p, lambda p: p[::-1]])
def test_a_sorted_file_cut_at_exactly_half_is_told_from_a_doubled_count(read, order):
    pairs = sorted(map(order, combinations(range(1, 13), 2)))
    assert "truncated" in read.refusal(text(12, 66, pairs[:33])).cause
    assert read(text(12, 132, pairs)).edges == 66


@pytest.mark.parametrize(("declared", "kept"), [(132, 66), (66, 80)])
def test_a_cut_file_that_lists_edges_both_ways_is_refused(read, declared, kept):
    pairs = [(u, v) for u in range(1, 13) for v in range(1, 13) if u != v]
    assert "truncated" in read.refusal(text(12, declared, pairs[:kept])).cause


def test_a_last_number_that_may_be_cut_gets_a_note(read):
    assert "no line end" in read("p edge 20 1\ne 5 1").notes[0]


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("p edge 3 2\ne 1 2\ne 2", 3, "two vertices"),
        ("p edge 3 1\ne 1 x\n", 2, "whole number"),
        ("p edge 3 1\ne 1 4\n", 1, "vertex 4"),
        ("p edge 3 1\ne 0 3\n", 1, "both vertex 0"),
        ("p edge 3 1\ne 1 2 e 2 3\n", 2, "line of its own"),
        ("p edge 3 1\ne 1 2\np edge 3 1\ne 2 3\n", 3, "one p line"),
        ("p edge 3 1\ne 1 2\nq 2 3\n", 3, "expected"),
        ("p edge -3 1\n", 1, "expected"),
        ("p edge 0 0\n", None, "no vertices"),
        ("c nothing but\nc comments\n", None, "truncated"),
        ("p cnf 3 1\n1 2 0\n", 1, "formula"),
        ("p edge 2000000000 1\ne 1 2\n", 1, "limit"),
        (f"p edge {'9' * 5000} 1\n", 1, "limit"),
        (b"11\np edge 4 2\n\x00\x80", None, "truncated"),
        (b"18\np edge 19000000 2\n\x00", None, "truncated"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(read, content, line, cause):
    error = read.refusal(content)
    assert (error.line, cause in error.cause) == (line, True), error


@pytest.mark.parametrize(
    "content", ["p hs 4 2\n1 2 3\n2 3 4\n", "p htd 5 3\n1 2\n1 2 3\n2 3 4 5\n"]
)
def test_sets_of_vertices_are_not_weighted_edges(read, content):
    assert "hypergraph" in read.refusal(content).cause


@pytest.mark.parametrize("content", ["p hs 3 2\n1 2\n2 3\n", "p edge 3 2\ne 1 2 5\ne 2 3 4 1\n"])
def test_pairs_under_any_problem_are_edges(read, content):
    assert read.edges(content) == "1-2 2-3"
