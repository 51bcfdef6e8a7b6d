import json

import networkx as nx
import pytest
from support import cli, everything, rows, run, write

import mcde_batch
from mcde_batch import InputError, McdeWarning

JOB = {"runs": 3, "algorithms": [{"ng": 3}, "memetic"], "graphs": ["gnp60_0.7", "myciel3"]}


def solution(path):
    lines = [line.split(" ", 1) for line in path.read_text("utf-8").splitlines()]
    assert {kind for kind, _ in lines} == set("csv")
    vertices = [rest for kind, rest in lines if kind == "v"]
    assert ["s", f"cqu {len(vertices)}"] in lines
    return vertices


def test_every_run_has_a_row_and_every_row_its_best_clique(tmp_path):
    out = run(JOB, tmp_path / "o").folder
    before = everything(out)
    assert "12 runs" in cli("export", out, "--out", tmp_path / "x").stderr
    assert everything(out) == before
    exported, records = rows(tmp_path / "x/runs.csv"), mcde_batch.load_results(out)
    assert [(r["algorithm"], int(r["seed"]), r["clique"], r["success"]) for r in exported] == [
        (r.algorithm, r.seed, " ".join(map(str, r.clique)), str(r.success).lower()) for r in records
    ]
    assert any(row["Min"] != row["Max"] for row in rows(out / "table.csv"))
    best = [row for row in exported if row["solution"]]
    assert [row["size"] for row in best] == [row["Max"] for row in rows(out / "table.csv")]
    assert all(solution(tmp_path / "x" / row["solution"]) == row["clique"].split() for row in best)


def test_users_text_stays_text_in_cells_and_file_names(tmp_path):
    names = ["=1+1", 'a "b", c', "x\nv y"]
    labels = ["../up", "=cmd|x", "A/b", "a\\b", "con.1", "$(ω); *", "é" * 200]
    graphs = [{"graph": nx.complete_graph(names), "label": label} for label in labels]
    job = {"runs": 1, "algorithm": {"name": "memetic", "label": "@-m"}, "graphs": graphs}
    exported = mcde_batch.export(run(job, tmp_path / "o"), tmp_path / "x")
    found = rows(exported.folder / "runs.csv")
    assert [row["graph"].removeprefix("'") for row in found] == labels
    assert not any(cell.startswith(tuple("=+-@")) for row in found for cell in row.values())
    files = sorted((exported.folder / "cliques").glob("*.sol"))
    assert len({path.name.casefold() for path in files}) == len(labels)
    assert not any(set(path.name) & set("$();*|\\ ") or path.name[0] in ".-" for path in files)
    words = solution(files[0])
    assert {json.loads(word) if word[0] == '"' else word for word in words} == set(names)


def test_a_timeout_has_no_size_and_no_solution(tmp_path):
    solver = write(tmp_path / "s.py", "import time\ndef solve(graph, seed): time.sleep(0.1)")
    job = {"runs": 1, "time_limit": 0.05, "on_limit": "count", "graphs": ["myciel3"]}
    out = run(job | {"algorithm": f"{solver}:solve"}, tmp_path / "o")
    assert mcde_batch.export(out, tmp_path / "x").cliques == 0
    (row,) = rows(tmp_path / "x/runs.csv")
    assert [row[key] for key in ("status", "size", "success")] == ["timeout", "", "false"]


def test_outdated_cliques_go_and_a_users_file_stays(tmp_path):
    out, target = run(JOB, tmp_path / "o").folder, tmp_path / "x"
    mcde_batch.export(out, target)
    write(target / "cliques/mine.sol", "mine")
    with pytest.warns(McdeWarning, match="in no table"):
        mcde_batch.export(run(JOB, out, only="myciel3"), target)
    names = {path.stem for path in target.glob("cliques/*.sol")}
    assert names == {"mine", "myciel3--de", "myciel3--memetic"}
    write(tmp_path / "runs.csv", "mine")
    run(JOB, out)
    for folder, cause in (
        (tmp_path, "not a file of mcde-batch"),
        (out, "this is a results folder"),
    ):
        with pytest.raises(InputError, match=cause):
            mcde_batch.export(out, folder)
    assert (tmp_path / "runs.csv").read_text() == "mine"


def test_an_incomplete_job_is_said_to_be(tmp_path):
    half = run(JOB, tmp_path / "o", shard=(1, 2))
    with pytest.warns(McdeWarning, match=f"lacks {12 - half.made} runs"):
        mcde_batch.export(half, tmp_path / "x")


def test_a_run_names_only_the_tables_and_the_group_that_show_it(tmp_path):
    listings = {
        "c": [{"name": "myciel3", "params": {"steps": 5}}],
        "a": [{"name": "myciel3", "group": "A"}],
        "b": [{"name": "myciel3", "runs": 1}, {"name": "myciel3", "label": "again", "group": "B"}],
    }
    tables = [{"id": id, "graphs": graphs} for id, graphs in listings.items()]
    out = run(
        {"runs": 2, "rows": "groups", "algorithm": "memetic", "tables": tables}, tmp_path / "o"
    )
    found = rows(mcde_batch.export(out, tmp_path / "x").folder / "runs.csv")
    assert [(row["tables"], row["group"]) for row in found] == [
        *[("c", "")] * 2,
        ("a b", "A"),
        ("a", "A"),
        *[("b", "B")] * 2,
    ]
