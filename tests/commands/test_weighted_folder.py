"""The commands that read a results folder, on a job with a weighted and an unweighted graph."""

import json
import shutil

import pandas as pd
import pytest
from support import rows, run, shrink, write

import mcde_batch
from mcde_batch import InputError
from mcde_batch.job.identity import search_key

HEAVY = 2**53 - 4  # with the three vertices of weight 1, the most that a graph may weigh
GRAPH = f"p edge 5 4\nn 1 1\nn 2 1\nn 3 1\nn 4 {HEAVY - 5}\nn 5 5\ne 1 2\ne 2 3\ne 1 3\ne 4 5\n"
SOLVER = """
    def solve(graph, seed):
        return [0, 1, 2] if graph.weights is None else [3, 4]
"""
JOB = f"""
    runs: 2
    algorithms: [{{python: "mine.py:solve", label: mine}}]
    graphs:
      - {{file: g.clq, label: heavy, weights: file, omega: {HEAVY}}}
      - {{file: g.clq, label: plain, omega: 3}}
"""


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("weighted")
    write(folder / "g.clq", GRAPH)
    write(folder / "mine.py", SOLVER)
    run(write(folder / "job.yaml", JOB), folder / "out")
    shrink(folder / "out")
    return folder


@pytest.fixture
def out(original, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(original, tmp_path / "study"))
    return tmp_path / "study/out"


def faults(out):
    return "\n".join(mcde_batch.verify("job.yaml", out).faults)


def test_a_true_folder_passes_and_only_its_weighted_graph_is_marked(out):
    found = mcde_batch.verify("job.yaml", out, rerun=1)
    assert (found.faults, found.runs, found.rerun) == ((), 4, 1)
    heavy, plain = json.loads((out / "manifest.json").read_text("utf-8"))["tables"][0]["graphs"]
    assert heavy["is_weighted"] and "is_weighted" not in plain


@pytest.mark.parametrize(
    ("graph", "change", "fault"),
    [
        ("heavy", {"weight": HEAVY - 1}, f"is {HEAVY - 1:,}, and its clique has weight {HEAVY:,}"),
        ("heavy", {"weight": None}, "it has no weight, and its clique has"),
        ("heavy", {"trace": [[1, 0.1, HEAVY + 1]]}, f"its trace reaches {HEAVY + 1:,}, and"),
        (
            "heavy",
            {"clique": [4], "size": 1, "weight": HEAVY - 5, "trace": [], "bound": HEAVY - 1},
            f"it claims that ω is at most {HEAVY - 1:,}, and a clique has weight {HEAVY:,}",
        ),
        ("plain", {"weight": 3}, "it has a weight, and the graph has no weights"),
    ],
)
def test_verify_weighs_each_clique_again(out, graph, change, fault):
    lines = [json.loads(line) for line in (out / "runs.jsonl").read_text().splitlines()]
    next(line for line in lines if line["graph"] == graph).update(change)
    write(out / "runs.jsonl", "".join(f"{json.dumps(line)}\n" for line in lines))
    assert fault in faults(out)


@pytest.mark.parametrize(
    ("weight", "fault"), [(4, "its weight is 4, and"), (3, "it claims that ω is 3, and")]
)
def test_verify_weighs_a_search_again_and_a_largest_clique_proves_nothing(out, weight, fault):
    key = search_key(mcde_batch.read_graph("g.clq", weights="file"))
    line = {"search_key": key, "clique": [1, 2, 3], "proved": True, "weight": weight}
    write(out / "runs.jsonl", f"{(out / 'runs.jsonl').read_text()}{json.dumps(line)}\n")
    assert f"heavy, the search for ω: {fault}" in faults(out)


def test_verify_notices_other_weights_in_the_file_and_none_in_the_manifest(out):
    write(
        out.parent / "g.clq",
        GRAPH.replace("n 5 5", "n 5 4").replace(f"{HEAVY - 5}", f"{HEAVY - 4}"),
    )
    assert "heavy: the runs were made with other weights or edges" in faults(out)
    text = (out / "manifest.json").read_text("utf-8")
    write(out / "manifest.json", text.replace('"is_weighted": true', '"is_weighted": false'))
    assert "heavy: the manifest has the graph without weights" in faults(out)


def test_the_export_and_the_data_frame_have_exact_weights_beside_the_sizes(out, tmp_path):
    mcde_batch.export(out, tmp_path / "x")
    exported = {
        (row["size"], row["weight"], row["success"]) for row in rows(tmp_path / "x/runs.csv")
    }
    assert exported == {("2", str(HEAVY), "true"), ("3", "", "true")}
    solution = (tmp_path / "x/cliques/heavy--mine.sol").read_text()
    assert solution.endswith(f"c weight {HEAVY}\ns cqu 2\nv 4\nv 5\n")
    frame = pd.DataFrame(mcde_batch.load_results(out))
    assert frame["score"].tolist() == [HEAVY, HEAVY, 3, 3] and frame["success"].all()


def test_merge_keeps_the_weights_and_refuses_one_label_with_and_without_them(out, tmp_path):
    mcde_batch.merge(out, shutil.copytree(out, tmp_path / "copy"), out=tmp_path / "both")
    assert not mcde_batch.diff(out, tmp_path / "both") and not faults(tmp_path / "both")
    manifest = json.loads((out / "manifest.json").read_text("utf-8"))
    heavy, plain = manifest["tables"][0]["graphs"]
    heavy["label"], plain["label"] = plain["label"], heavy["label"]
    write(tmp_path / "copy/manifest.json", json.dumps(manifest))
    with pytest.raises(InputError, match=r'"plain" is one graph .* with weights'):
        mcde_batch.merge(out, tmp_path / "copy", out=tmp_path / "neither")


def test_merge_refuses_a_group_with_and_without_weights(tmp_path):
    entries = {"a": {"name": "hamming6-4", "weights": "mod200"}, "b": {"name": "myciel3"}}
    for name, entry in entries.items():
        job = {"runs": 1, "algorithm": "memetic", "rows": "groups"}
        run(job | {"graphs": [entry | {"group": "G"}]}, tmp_path / name)
    with pytest.raises(InputError, match='"G" would have graphs with and without weights'):
        mcde_batch.merge(tmp_path / "a", tmp_path / "b", out=tmp_path / "both")
