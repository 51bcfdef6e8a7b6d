"""The weights that come from a rule, a table or a Python object."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import write

from mcde_batch import InputError, read_graph

TREES = nx.path_graph(["ash", "Café, the", "red oak"])
PRICES = pd.Series({"red oak": 10**12 + 1, "ash": 30, "Café, the": 1000})
FRAME = PRICES.rename_axis("tree").reset_index(name="weight")
NUMBERED = pd.Series({2: 7, 0: 5, 1: 6})


def by_label(graph):
    return dict(zip(graph.labels, graph.weights.tolist(), strict=True))


def with_table(graph, folder, content):
    (folder / "w.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_graph(graph, weights=f"table:{folder / 'w.csv'}")


@pytest.mark.parametrize(
    "content",
    [
        PRICES.to_csv(),
        PRICES.to_csv(header=False),
        PRICES.rename_axis("tree").to_csv(),
        PRICES.astype(float).to_csv(sep=";", decimal=",", lineterminator="\r\n").encode("cp1252"),
        PRICES.to_csv(sep="\t").encode("utf-16"),
        PRICES.to_csv(sep=" ", header=False),
        FRAME.to_csv(),
        ",Prices in May\n\n"
        + FRAME.assign(gap="").to_csv(
            columns=["gap", "tree", "weight"], header=["", "tree", "weight"], index=False
        ),
        FRAME.to_csv(index=False, quoting=1).encode("utf-8-sig"),
        FRAME.assign(name=FRAME.tree, tree="x", age=3).to_csv(index=False),
        FRAME[["weight", "tree"]].to_csv(index=False),
        FRAME.assign(name="x", rank=[1, 2, 3]).to_csv(),
        PRICES.to_frame("weight").assign(name="x").to_csv(),
        "sep=;\n# prices\nash;3e1;;\n;;;\n\nCafe\u0301, the ; 1000\nred oak;1000000000001",
    ],
    ids=range(14),
)
def test_a_table_is_read_as_programs_save_it(tmp_path, content):
    assert by_label(with_table(TREES, tmp_path, content)) == PRICES.to_dict()


@pytest.mark.parametrize(
    "content",
    [
        NUMBERED.to_csv(),
        NUMBERED.to_csv(header=False),
        NUMBERED.sort_index().to_frame("cost").to_csv(),
        pd.DataFrame(NUMBERED.items()).to_csv(index=False),
        pd.DataFrame(NUMBERED.items()).to_csv(),
        pd.DataFrame(NUMBERED.items(), columns=["v", "weight"]).sort_values("weight").to_csv(),
        "# vertex weight\n2.000e+00 7.000e+00\n0.000e+00   5.000e+00\n1.000e+00\t6.000e+00\n",
        '"vertex" "cost"\n"1" 2 7\n"2" 0 5\n"3" 1 6\n',
        NUMBERED.rename(2024).to_csv(),
        ",vertex,cost\n0,2,7\n2,0,5\n5,1,6\n",
        "i,v\n2,7\n0,5\n1,6\n",
        "v,node\n7,2\n5,0\n6,1\n",
        "cost,vertex\n7,2\n5,0\n6,1\n",
        "cost,id\n7,2\n5,0\n6,1\n",
        "name,id,weight\nc,2,7\na,0,5\nb,1,6\n",
        "0\t5.000\n1\t6.000\n2\t7.000\n",
    ],
    ids=range(16),
)
def test_a_tables_numbers_are_not_taken_for_its_heading_or_index(tmp_path, content):
    assert by_label(with_table(nx.path_graph(3), tmp_path, content)) == NUMBERED.to_dict()


@pytest.mark.parametrize(
    ("content", "error"),
    [
        ("1,5\n", r"w.csv: for g, vertex 2 has no weight"),
        ("1,x\n2,6\n", r"w.csv:1: .* not a number"),
        ("1,0\n2,6\n", r"w.csv:1: .* above 0"),
        ("v,w\n1,\n2,6\n", r"w.csv:2: for g, vertex 1 has no weight"),
        ("1,5\n2,6\n1,5\n", r"w.csv:3: .* second weight"),
        ("0,5\n1,6\n", r"w.csv:1: .* vertex 0, which is not in the graph .its vertices are 1, 2"),
        ("1,5\n2,6,000\n", r"w.csv:2: .* expected 2 cells"),
        ("1,5,000\n2,6,000\n", "3 columns"),
        ("1;5\n2;6.000\n", r"w.csv:2: .* ambiguous"),
        ('1,5\n2,"6,000"\n', r"w.csv:2: .* ambiguous"),
        ("1;5\n2;6,5\n", r"w.csv:2: .* multiply"),
        ("1\t5\n2\t6.000\n", r"w.csv:2: .* ambiguous"),
        ("1;5\n2;2,06309E+11\n", r"w.csv:2: .* lacks its last digits"),
        (",weight,rank\n1,5,2\n2,6,1\n", "several columns"),
        (",rank,cost\n1,2,5\n2,1,6\n", "several columns"),
        (",cost,rank\n1,5,2\n2,6,1\n", "several columns"),
        ("id,weight,rank\n101,5,2\n102,6,1\n", "several columns"),
        ("ticker,weight,group\nA,5,1\nB,6,2\n", "several columns"),
        ("rank,weight,ticker\n2,5,101\n1,6,102\n", "several columns"),
        (",weight,label\n1,5,2\n2,6,1\n", "several columns"),
        ("id,Vertex ID,weight\n1,2,5\n2,1,6\n", "several columns"),
        (",id,weight\n1,v2,5\n2,v1,6\n", 'vertex "v2", which is not in the graph'),
        (",vertex,weight\n1,x,5\n2,y,6\n", 'vertex "x", which is not in the graph'),
        ("5\n6\n", "a vertex and its weight"),
        ("vertex,weight\n", "no such rows"),
    ],
)
def test_a_faulty_table_is_refused_with_its_line(tmp_path, content, error):
    with pytest.raises(InputError, match=error):
        with_table(write(tmp_path / "g.clq", "p edge 2 1\ne 1 2\n"), tmp_path, content)


def test_an_index_of_vertices_beside_two_columns_of_numbers_is_refused(tmp_path):
    with pytest.raises(InputError, match="3 columns"):
        with_table(TREES, tmp_path, PRICES.to_frame("cost").assign(rank=[1, 2, 3]).to_csv())


@pytest.mark.parametrize(
    ("names", "content", "error"),
    [
        ("abc", "name,partner,weight\nA,b,5\nb,c,6\nc,a,7\n", "several columns"),
        ("123", "rank,weight,ticker\n2,5,101\n1,6,102\n3,7,103\n", "several columns"),
        ("abc", "rank,name,weight\n1,A,5\n2,B,6\n3,C,7\n", 'vertex "A", which is not in'),
    ],
)
def test_a_wrong_name_does_not_move_the_vertices_to_another_column(tmp_path, names, content, error):
    with pytest.raises(InputError, match=error):
        with_table(nx.path_graph(names), tmp_path, content)


def test_a_list_for_a_file_of_names_says_in_which_order_it_is_taken(tmp_path):
    graph = read_graph(write(tmp_path / "g.edgelist", "c a\na b\n"), weights=[100, 1, 2])
    assert by_label(graph)["a"] == 100 and "vertices a, b, c, in turn" in graph.notes[-1]


@pytest.mark.parametrize(
    "given",
    [[5, 6.0, "7"], np.array([5, 6, 7], np.float32), range(5, 8), {2: 7, "0": 5, 1: 6}, NUMBERED],
    ids=lambda given: type(given).__name__,
)
def test_python_gives_weights_in_order_or_by_vertex(given):
    assert read_graph(np.ones((3, 3)), weights=given).weights.tolist() == [5, 6, 7]


@pytest.mark.parametrize(
    ("given", "error"),
    [
        ([5, 6], "expected 3 weights"),
        ([5, 6, np.nan], "vertex 2 .* not a number"),
        (np.ones(3, bool), "vertex 0 .* not a number"),
        (pd.Series([5, 6, 7], [0, 1, 1]), "vertex 1 has a second weight"),
        (pd.Series([5, 6, 7], [1, 2, 3]), "vertex 3, which is not in the graph"),
        (NUMBERED.to_frame(), "found a DataFrame"),
        ("w.csv", "table:PATH"),
        ("attribute:cost", "node attributes are read from GraphML"),
    ],
    ids=range(8),
)
def test_faulty_weights_from_python_are_refused(given, error):
    with pytest.raises(InputError, match=error):
        read_graph(np.ones((3, 3)), weights=given)


def test_a_sequence_is_refused_where_the_nodes_have_two_orders():
    with pytest.raises(InputError, match="give a mapping"):
        read_graph(nx.path_graph([2, 0, 1]), weights=[7, 5, 6])
    grid = nx.grid_2d_graph(1, 2)
    assert read_graph(grid, weights={(0, 1): 6, (0, 0): 5}).weights.tolist() == [5, 6]


@pytest.mark.parametrize(
    ("nodes", "weights", "has_note"),
    [
        ([3, 1, 2], [4, 2, 3], False),
        ([2, 0, 1], [4, 2, 3], False),
        ([1, 199, 200, 201], [2, 200, 1, 2], True),
        (["v10", "v2", "v1"], [4, 3, 2], True),
    ],
)
def test_mod200_counts_from_one(nodes, weights, has_note):
    graph = read_graph(nx.path_graph(nodes), weights="mod200")
    assert by_label(graph) == dict(zip(nodes, weights, strict=True))
    assert bool(graph.notes) == has_note


def test_a_graph_keeps_its_weights_unless_told_otherwise():
    graph = read_graph(nx.path_graph(2), weights=[5, 6])
    assert (
        by_label(read_graph(graph)) == by_label(read_graph(graph, weights="file")) == {0: 5, 1: 6}
    )
    assert not read_graph(graph, weights="none").is_weighted
