"""`threshold` on text tables and workbooks."""

import io

import numpy as np
import pandas as pd
import pytest

NAMES = ["ALL", "BAC", "CB", "GE", "SUM", "T"]
RETURNS = np.random.default_rng(0).normal(size=(12, len(NAMES)))
CORRELATIONS = pd.DataFrame(RETURNS, columns=NAMES).corr().round(1)
CORRELATIONS.iloc[1, 2] = CORRELATIONS.iloc[2, 1] = 0.2
CORRELATIONS.iloc[0, 3] = CORRELATIONS.iloc[3, 0] = 0


def workbook(frame):
    frame.to_excel(out := io.BytesIO())
    return out.getvalue()


def lower_half(frame):
    rows = [[name, *frame.iloc[k, : k + 1]] for k, name in enumerate(frame.index)]
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


WRITERS = {
    "matrix": pd.DataFrame.to_csv,
    "decimal commas": lambda frame: frame.to_csv(sep=";", decimal=","),
    "workbook": workbook,
    "triangle": lower_half,
    "edges": lambda frame: frame.stack().to_csv(header=False),
    "NetworkX": lambda frame: "".join(
        f"{u} {v} {{'weight': {w}}}\n" for (u, v), w in frame.stack().items()
    ),
}


@pytest.mark.parametrize("threshold", [CORRELATIONS.min().min(), 0, 0.2, 2])
@pytest.mark.parametrize("writer", WRITERS)
def test_the_edges_are_the_weights_of_at_least_the_threshold(read, writer, threshold):
    assert threshold > 1 or threshold in set(CORRELATIONS.stack())
    graph = read(WRITERS[writer](CORRELATIONS), threshold=threshold)
    wanted = CORRELATIONS.loc[list(graph.labels), list(graph.labels)].to_numpy() >= threshold
    np.fill_diagonal(wanted, False)
    assert sorted(graph.labels) == NAMES
    assert np.array_equal(graph.dense(), wanted)


def test_a_matrix_of_fractions_gets_a_note_that_names_the_threshold(read):
    assert "--threshold" in read(CORRELATIONS.to_csv()).notes[-1]
    assert not read(CORRELATIONS.to_csv(), threshold=0.2).notes
    assert "--threshold" not in str(read("0 2 0\n2 0 0\n0 0 0\n").notes)


def test_a_blank_or_missing_weight_is_no_edge_at_any_threshold(read):
    assert read.edges(",a,b,c\na,1,,0\nb,,1,NA\nc,0,NA,1\n", threshold=-1) == "a-c b"
    graph = read("from,to,weight\na,b,\nb,c,NA\na,c,0\n", threshold=-1)
    assert (read.described(graph), graph.notes) == ("a-c b", ("left out 2 rows without a weight",))


def test_the_reading_names_the_column_of_weights(read):
    graph = read("from,to,n,score\na,b,9,0.1\nb,c,1,0.7\n", threshold=0.5)
    assert graph.read_as.startswith(
        "an edge list, columns from and to, weights in column score: 3 vert"
    )


def test_a_size_line_has_no_weight_and_needs_none(read):
    graph = read("5 3\n1 2 0.9\n2 3 0.1\n1 3 0.5\n", threshold=0.5)
    assert read.described(graph) == "1-2 1-3 4 5"
    assert "without a weight" not in str(graph.notes)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("a b\nb c\n", {"threshold": 1}, "no column holds weights"),
        ("from,to,weight\na,b,1\nb,c,high\n", {"threshold": 1}, "not a number"),
        ("from,to,weight\na,b,1\nb,c,#REF!\n", {"drop_zero_weights": True}, "not a number"),
        ("p edge 2 1\ne 1 2\n", {"threshold": 1}, "does not apply"),
    ],
)
def test_weights_that_cannot_be_compared_are_refused(read, content, options, cause):
    assert cause in read.refusal(content, **options).cause


def test_the_advice_in_a_refusal_keeps_the_threshold(read):
    advised = read.advised("1000,1,2,0\n1000,1,3,-1\n1020,2,3,4\n", threshold=0)
    assert advised["--ends 2,3 --threshold 0.0"] == "1-2 2-3"


@pytest.mark.parametrize("size", [3, 4, 6])
@pytest.mark.parametrize("dialect", [{}, {"sep": ";", "decimal": ","}])
def test_correlations_without_labels_are_a_matrix(read, size, dialect):
    frame = pd.DataFrame(RETURNS).corr().iloc[:size, :size]
    graph = read(frame.to_csv(header=False, index=False, **dialect), threshold=0.1)
    assert (graph.vertices, graph.edges) == (size, ((frame >= 0.1).sum().sum() - size) // 2)


def test_a_diagonal_that_is_1_but_for_rounding_is_a_diagonal(read):
    assert read.edges("1.0\n0.7 0.9999999999999999\n0.1 0.2 1.0\n", threshold=0.5) == "1-2 3"


def test_a_correlation_is_the_weight_and_other_numbers_get_a_note(read):
    graph = read(
        "gene1,gene2,pvalue,corr_coef,count\na,b,0.9,0.1,7\nb,c,0.1,0.9,0\n", threshold=0.5
    )
    assert (read.described(graph), "several columns" in graph.notes[-1]) == ("b-c a", True)


def test_a_column_that_is_headed_weight_needs_no_note(read):
    assert not read("from,to,corr,weight\na,b,0.9,0.1\nb,c,0.1,0.9\n", threshold=0.5).notes


def test_only_the_attribute_named_weight_counts(read):
    content = "a b {'weight': 0.1, 'edge_weight': 0.9}\nb c {'weight': inf}\n"
    assert read.edges(content, threshold=0.5) == "b-c a"


def test_a_comma_that_may_mark_thousands_gets_a_note(read):
    assert "1,200" in read('from,to,weight\na,b,"1,200"\nb,c,300\n', threshold=100).notes[-1]
