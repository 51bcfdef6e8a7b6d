import json

import pytest

NODES = [{"id": name} for name in "abc"]


@pytest.mark.parametrize(
    "document",
    [
        {"nodes": NODES, "links": [{"source": "a", "target": "b"}]},
        {"nodes": NODES, "edges": [{"from": "a", "to": "b"}]},
        {"nodes": [{"name": name} for name in "abc"], "links": [{"source": 0, "target": 1}]},
        {"nodes": [*"abc"], "edges": [["a", "b"]]},
        {
            "elements": {
                "nodes": [{"data": node} for node in NODES],
                "edges": [{"data": {"source": "a", "target": "b"}}],
            }
        },
    ],
)
def test_the_common_dialects_read_alike(read, document):
    assert read.edges(json.dumps(document), "g.json") == "a-b c"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 0, "target": 1}]}', "no id"),
        ('{"nodes": [{"id": 1}, {"id": "1"}], "links": []}', "same id"),
        ('{"nodes": [], "links": [{"source": 1}]}', "link 1"),
        ('{"nodes": [], "links": [{"source": 1, "target": null}]}', "text or a number"),
        ('{"nodes": [[1, {}]], "links": []}', "text or a number"),
        pytest.param('{"links": [], "nodes": ' + "[" * 600 + "]" * 600 + "}", "text or", id="id"),
        ('{"nodes": [], "links": [', "truncated"),
        pytest.param('{"a": ' + "[" * 100_000, "deeply", id="deep"),
    ],
)
def test_a_bad_file_is_refused(read, content, cause):
    assert cause in read.refusal(content).cause


def test_nested_tuples_are_labelled_as_python_prints_them(read):
    nodes = [((0, 1), "a"), ((2,), (None, ("it's", 1.0), ()))]
    document = {"nodes": [{"id": node} for node in nodes], "links": [nodes]}
    graph = read(json.dumps(document), "g.json")
    assert (graph.labels, graph.edges) == (tuple(map(str, nodes)), 1)
