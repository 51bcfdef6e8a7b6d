"""A file of the user's own is never lost, however much it looks like one of ours."""

import shutil

import pytest
from support import ROOT, run, tables, write

from mcde_batch import InputError, merge
from mcde_batch.commands.report import rebuild_report
from mcde_batch.report.files import save_figures

JOB = {
    "runs": 2,
    "algorithms": [{"ng": 5}, {"ng": 6}],
    "graphs": [{"family": "myciel3", "published": {"ns": 2}}],
}
LOOKALIKES = {
    "table.csv": "Graph,Min,Max,NS\nmine,1,2,3\n",
    "table.md": "| Min | Max | NS |\n",
    "table.tex": "Min & Max & NS \\\\\n",
    "comparison.md": "# The algorithms compared\n\nMy notes.\n",
    "replication.md": "# Published results beside ours\n\nMy notes.\n",
    "tables.json": '[{"graph": "a", "algorithm": "b"}]',
    "manifest.json": '{"name": "mine"}',
    "runs.jsonl": '{"my": "runs"}\n{"with no": "last newline"}',
    "runs.jsonl.old": "mine",
    "workers.log": "mine\n",
}


@pytest.mark.parametrize("name", LOOKALIKES)
@pytest.mark.parametrize("command", ["run", "shard", "merge"])
def test_a_file_that_we_did_not_write_stops_the_command(tmp_path, name, command):
    (out := tmp_path / "o").mkdir()
    write(out / name, LOOKALIKES[name])
    with pytest.raises(InputError, match=f"{name}: not a (file|manifest) of mcde-batch"):
        if command == "merge":
            merge(run(JOB, tmp_path / "a"), out=out)
        else:
            run(JOB, out, shard=(1, 2) if command == "shard" else None, fresh=True)
    assert (out / name).read_text() == LOOKALIKES[name]
    assert not (out / "manifest.json").exists() or name == "manifest.json"


def test_lookalikes_of_files_that_the_job_does_not_write_are_not_removed(tmp_path):
    page = {"report.html": "<title>my mcde-batch report</title>"}
    mine = {name: LOOKALIKES[name] for name in ("comparison.md", "replication.md")} | page
    for name, text in mine.items():
        write(tmp_path / name, text)
    for runs in (1, 2):
        run({"runs": runs, "algorithm": {"ng": 5}, "graphs": ["myciel3"]}, tmp_path)
    with pytest.raises(InputError, match="not a file of mcde-batch"):
        rebuild_report(tmp_path, None, print)
    assert {name: (tmp_path / name).read_text() for name in mine} == mine


def test_a_table_that_was_edited_is_kept_beside_the_new_one(tmp_path, capsys):
    run(JOB, tmp_path)
    before = tables(tmp_path)
    for text in ("my caption", "my second caption"):
        write(tmp_path / "table.tex", text)
        run(JOB, tmp_path)
    assert tables(tmp_path) == before
    kept = [path.read_text() for path in sorted(tmp_path.glob("*.kept*"))]
    assert kept == ["my caption", "my second caption"]
    assert "table.tex: changed since mcde-batch wrote it" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["paper", "replication"])
def test_committed_tables_are_ours_though_a_clone_has_no_manifest(tmp_path, name):
    for file, content in tables(ROOT / "results" / name).items():
        (tmp_path / file).write_bytes(content)
    run(JOB, tmp_path)
    shutil.rmtree(tmp_path / ".mcde-state")
    assert tables(tmp_path) == tables(run(JOB, tmp_path / "new").folder)
    assert not list(tmp_path.glob("*.kept*"))


def test_figures_replace_only_figures_of_ours(tmp_path):
    save_figures(tmp_path, {"a.svg": b"old"})
    save_figures(tmp_path, {"a.svg": b"new"})
    write(tmp_path / "b.svg", '<dc:date>1</dc:date><g id="figure_1">')
    with pytest.raises(InputError, match=r"b\.svg: not a file of mcde-batch"):
        save_figures(tmp_path, {"a.svg": b"newer", "b.svg": b"new"})
    assert (tmp_path / "a.svg").read_bytes() == b"new"

    of_release_1 = write(tmp_path / "c.svg", '<g id="figure_1">').read_bytes()
    save_figures(tmp_path, {"c.svg": b"new"})
    assert [path.read_bytes() for path in sorted(tmp_path.glob("c.*"))] == [b"new", of_release_1]
