import pandas as pd
import pytest

EDGES = "a-b a-c b-c c-d"
PAIRS = pd.DataFrame([("a", "b", 2), ("a", "c", 3), ("b", "c", 4), ("c", "d", 5)], columns=[*"uvw"])
BOTH_WAYS = pd.concat([PAIRS, PAIRS.rename(columns={"u": "v", "v": "u"})], ignore_index=True)
MATRIX = pd.crosstab(BOTH_WAYS.u, BOTH_WAYS.v).rename_axis(index="name")


def pivot(**options):
    return BOTH_WAYS.pivot_table(index="u", columns="v", values="w", margins=True, **options)


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    "frame",
    [
        pivot(),
        pivot(aggfunc="sum", margins_name="Yhteensä"),
        pivot(aggfunc="count", margins_name="Grand Total").iloc[::-1, ::-1],
        pivot(aggfunc="sum").drop(index="All"),
        pivot(aggfunc="sum").drop(columns="All"),
        MATRIX.assign(degree=MATRIX.sum(axis=1)),
        MATRIX.assign(age=[30, 41, 25, 60], Remarks=["", "see p. 2", "", "ok"]),
        MATRIX.assign(group=[1, 0, 0, 1])[["group", *"abcd"]],
    ],
)
def test_totals_and_remarks_are_left_out_with_a_note(read, frame, separator):
    graph = read(
        f"Count of w{separator}Column Labels\n{frame.to_csv(sep=separator)}\nMade in May\n"
    )
    assert read.described(graph) == EDGES
    assert any("left out" in note for note in graph.notes)


def test_totals_around_a_bare_matrix_are_known_by_their_sums(read):
    assert (
        read.edges("0 1 1 0 2\n1 0 1 0 2\n1 1 0 1 3\n0 0 1 0 1\n2 2 3 1 8\n") == "1-2 1-3 2-3 3-4"
    )


def test_a_vertex_that_is_joined_to_all_is_no_total(read):
    assert read.edges(",a,b,hub\na,0,1,1\nb,1,0,1\nhub,1,1,0\n") == "a-b a-hub b-hub"


def test_a_matrix_that_lacks_its_last_row_is_still_refused(read):
    assert "truncated" in read.refusal(MATRIX.iloc[:-1].to_csv()).cause


def test_a_table_with_each_edge_one_way_is_offered_as_a_pivot(read):
    content = pd.crosstab(PAIRS.u, PAIRS.v, margins=True).to_csv()
    assert read.advised(content) == {"--format pivot": EDGES}


@pytest.mark.parametrize("vertex", "ad")
def test_a_vertex_that_is_spelt_in_two_ways_is_not_left_out(read, vertex):
    assert "different labels" in read.refusal(MATRIX.rename(index={vertex: "q"}).to_csv()).cause


@pytest.mark.parametrize("name", ["ALL", "Total", "SUM"])
@pytest.mark.parametrize("place", [0, -1])
@pytest.mark.parametrize(
    "rows",
    [
        [[0, 1, 1], [1, 0, 1], [1, 1, 0]],
        [[1, 1, 1], [1, 1, 0], [1, 0, 1]],
        [[1, 0.5, 0.7], [0.5, 1, 0.2], [0.7, 0.2, 1]],
        [[4, 1, 2], [1, 3, 1], [2, 1, 5]],
    ],
)
def test_a_vertex_that_is_named_like_a_total_stays_in_a_symmetric_matrix(read, rows, place, name):
    labels = ["BAC", "CB", "GE"]
    labels[place] = name
    assert read(pd.DataFrame(rows, labels, labels).to_csv()).labels == tuple(labels)
