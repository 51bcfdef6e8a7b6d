"""The weights that a file or a NetworkX graph holds itself."""

import csv
import gzip
import json

import networkx as nx
import pytest
from support import PUBLIC, needs_public_graphs, write

from mcde_batch import InputError, read_graph

EDGES = "p edge 3 2\ne 1 2\ne 2 3\n"
GRAPHML = """<graphml><key id="k" for="node" attr.name="weight"><default>7</default></key>
<key id="e" for="edge" attr.name="weight"><default>9</default></key>{}</graphml>"""
GEXF = """<gexf><graph><attributes class="node"><attribute id="0" title="weight">
<default>7</default></attribute></attributes><attributes class="edge">
<attribute id="0" title="weight"><default>9</default></attribute></attributes><nodes>
<node id="3"/><node id="1"><attvalues><attvalue for="0" value="5"/></attvalues></node>
<node id="2"><attvalues><attvalue for="0" value="6"/></attvalues></node></nodes><edges>
<edge source="1" target="2"><attvalues><attvalue for="0" value="8"/></attvalues></edge>
</edges></graph></gexf>"""
NODES = '<node id="3"/><node id="2"><data key="k">6</data></node>'
NODES += '<node id="1"><data key="k">5.0</data></node>'
CYTOSCAPE = [{"data": {"id": v, "weight": w}} for v, w in (("3", 7), ("1", 5), ("2", 6))]
NESTED = [{"id": v, "attributes": {"Weight": v + 4}} for v in (1, 2, 3)]
PREAMBLE = b"p edge 3 2\nn 1 5\nn 2 6\nn 3 7\n"
WRITERS = {
    "graphml": nx.write_graphml_xml,
    "gml": nx.write_gml,
    "gexf": nx.write_gexf,
    "json": lambda graph, path: write(path, json.dumps(nx.node_link_data(graph, edges="links"))),
}


def by_label(graph):
    return dict(zip(graph.labels, graph.weights.tolist(), strict=True))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("n.clq", f"{EDGES}n 3 7\nN 1 5 c the first\r\n  n\t2\t6.0"),
        ("v.clq", f"{EDGES}v 1 5\nv 2 0.6e1\nv 3 7\n"),
        ("zero.clq", "p edge 3 1\ne 0 2\nn 0 5\nn 1 6\nn 2 7\n"),
        ("drawn.clq", f"{EDGES}d 2 L2\nv 1 1\nv 2 2\nv 3 1\nn 1 5\nn 2 6\nn 3 7\n"),
        ("first.clq", f"n 1 5\nn 2 6\nn 3 7\n{EDGES}"),
        ("g.json", json.dumps({"nodes": NESTED, "links": []})),
        ("g.clq.b", b"%d\n%b\x00\x80\x40" % (len(PREAMBLE), PREAMBLE)),
        ("g.clq.gz", gzip.compress(PREAMBLE + b"e 1 2\ne 2 3\n")),
        ("g.graph", "3 1 10\n5 2\n% a comment\n6 1\n7\n"),
        ("sized.graph", "3 1 111\n1 5 2 9\n1 6 1 9\n1 7\n"),
        ("g.graphml", GRAPHML.format(f"<graph>{NODES}</graph>")),
        ("g.gexf", GEXF),
        ("g.cyjs", json.dumps({"elements": {"nodes": CYTOSCAPE, "edges": []}})),
    ],
    ids=lambda value: value if len(value) < 12 else "",
)
def test_a_files_weights_are_read_only_when_asked_for(tmp_path, name, content):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    weighted, plain = read_graph(tmp_path / name, weights="file"), read_graph(tmp_path / name)
    assert weighted.weights.tolist() == [5, 6, 7]
    assert plain.fingerprint == weighted.with_weights(None).fingerprint
    assert "--weights file" in plain.notes[-1]
    assert weighted.notes == plain.notes[:-1]


@pytest.mark.parametrize("suffix", [*WRITERS, "networkx"])
def test_an_attribute_stays_with_its_node(tmp_path, suffix):
    source, costs = nx.Graph([("yew", "ash"), ("ash", "fir")]), {"yew": 2**52, "ash": 3, "fir": 4}
    nx.set_node_attributes(source, costs, "Cost")
    nx.set_node_attributes(source, 0.5, "weight")
    if suffix in WRITERS:
        WRITERS[suffix](source, source := tmp_path / f"g.{suffix}")
    assert by_label(read_graph(source, weights="attribute:Cost", complement=True)) == costs
    with pytest.raises(InputError, match=r'(?i)no attribute "costs" .did you mean "cost"'):
        read_graph(source, weights="attribute:costs")
    with pytest.raises(InputError, match=r'vertex "yew" has the weight "0.5"; .* multiply'):
        read_graph(source, weights="file")


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ("", r"clq: vertex 3 has no weight"),
        ("n 2 6", r":6: vertex 2 has a second weight"),
        ("n 4 6", r":6: there is a weight for vertex 4, which is not in the graph"),
        ("n 3 2.5", r':6: vertex 3 has the weight "2.5"; .* multiply all by 1000'),
        ("n 3 4503599627370496.5", r":6: .* multiply"),
        ("n 3 1e-999999999", r":6: .* multiply"),
        ("n 3 1.23457e+11", r":6: .* lacks its last digits"),
        ("n 3 0", r":6: .* above 0"),
        ("n 3 -2", r":6: .* above 0"),
        ("n 3 NaN", r":6: .* not a number"),
        ("n 3 1_000", r":6: .* not a number"),
        ("n 3", r":6: .* expected a vertex and its weight"),
        ("n 3 1 000", r":6: .* expected a vertex and its weight"),
        ("n 3 1e999999999", r":6: .* below 2\^53"),
        (f"n 3 {2**53 - 11}", r"add up to 9,007,199,254,740,992; .* below 2\^53"),
    ],
)
def test_a_bad_weight_is_refused_and_harms_no_unweighted_reading(tmp_path, line, error):
    file = write(tmp_path / "g.clq", f"{EDGES}n 1 5\nn 2 6\n{line}\n")
    with pytest.raises(InputError, match=error):
        read_graph(file, weights="file")
    assert read_graph(file).edges == read_graph(file, weights="mod200").edges == 2


@pytest.mark.parametrize(
    ("name", "content", "error"),
    [
        ("g.clq", EDGES, "g.clq: the graph has no vertex weights of its own"),
        ("g.graph", "2 1 10\n5 2\n0 1\n", ':3: vertex 2 has the weight "0"'),
        ("g.graph", "2 1 10 2\n5 5 2\n6 6 1\n", ":1: each vertex has 2 weights"),
        ("g.gml", "graph [ node [ id 1 weight 2 weight 3 ] ]", "vertex 1 has a second weight"),
        ("g.gml", "graph [ node [ id 1 weight 2 ] node [ id 2 ] ]", "vertex 2 has no weight"),
        ("g.json", '{"nodes": [{"weight": 1.00000000000000001}], "links": []}', "multiply"),
        ("g.json", '{"nodes": [{"weight": true}], "links": []}', "not a number"),
    ],
)
def test_each_format_says_what_is_wrong_with_its_weights(tmp_path, name, content, error):
    with pytest.raises(InputError, match=error):
        read_graph(write(tmp_path / name, content), weights="file")
    assert not read_graph(tmp_path / name).is_weighted


@pytest.mark.parametrize(
    ("name", "whole", "graph"),
    [
        ("g.gml", "{}", "graph [ node [ id 1 weight {} ] ]\n"),
        ("g.graphml", GRAPHML, '<graph><node id="1"><data key="k">{}</data></node></graph>'),
    ],
    ids=["gml", "graphml"],
)
def test_one_graph_of_a_file_is_read_whatever_the_others_weigh(tmp_path, name, whole, graph):
    file = write(tmp_path / name, whole.format("".join(map(graph.format, (4, 0, 6)))))
    assert read_graph(f"{file}#3", weights="file").weights.tolist() == [6]
    with pytest.raises(InputError, match="in graph #2, vertex 1 has the weight"):
        read_graph(f"{file}#2", weights="file")


def test_an_exponent_may_stand_for_zeros(tmp_path):
    file = write(tmp_path / "g.clq", f"{EDGES}n 1 1.000000e+07\nn 2 1.234e6\nn 3 2.5e9\n")
    assert read_graph(file, weights="file").weights.tolist() == [10**7, 1234000, 25 * 10**8]


@needs_public_graphs
def test_each_public_weighted_graph_has_its_size():
    with (PUBLIC / "weighted/expected.csv").open(encoding="utf-8") as file:
        listed = list(csv.DictReader(file))
    assert listed
    for row in listed:
        graph = read_graph(PUBLIC / "weighted" / row["file"], weights="file")
        assert (graph.vertices, graph.edges) == (int(row["vertices"]), int(row["edges"]))
        assert graph.weights.max() <= int(row["weight"]) <= graph.weights.sum()
