"""What happens to a running job's journal and folder, and what the job then says."""

import os
import shutil

import pytest
from support import journal, journal_files, made, run, tables, write

import mcde_batch
from mcde_batch import Stopped

# In its sixth run, the solver does what the test has written into `event.py`.
SOLVER = """
    import pathlib, time
    def solve(graph, seed):
        solve.calls = getattr(solve, "calls", 0) + 1
        event, out = (pathlib.Path(__file__).with_name(name) for name in ("event.py", "o"))
        if solve.calls == 6 and event.exists():
            while sum(p.read_bytes().count(b"\\n") for p in out.glob("runs.jsonl.d/*.jsonl")) < 5:
                time.sleep(0.01)
            (file,) = out.glob("runs.jsonl.d/*.jsonl")
            exec("import os, shutil\\n" + event.read_text(), {"out": out, "file": file})
            event.unlink()
        return [0, 1][: 1 + seed % 2]
"""

pytestmark = pytest.mark.needs("posix", "Windows keeps an open file from being moved")


@pytest.fixture
def job(tmp_path):
    solver = write(tmp_path / "solver.py", SOLVER)
    return {"runs": 10, "algorithm": f"{solver}:solve", "graphs": ["myciel3"]}


@pytest.mark.parametrize(
    "event",
    [
        "shutil.copy(file, out / 'copy'); os.replace(out / 'copy', file)",
        "(out / 'copy').write_bytes(file.read_bytes()[:300]); os.replace(out / 'copy', file)",
        "file.unlink()",
        "shutil.rmtree(file.parent)",
        "shutil.copy(out / 'runs.jsonl', out / 'c'); os.replace(out / 'c', out / 'runs.jsonl')",
    ],
    ids=["by its copy", "by an older copy", "removed", "with its folder", "runs.jsonl"],
)
def test_a_journal_that_is_replaced_or_removed_loses_no_run(tmp_path, job, event):
    write(tmp_path / "event.py", event)
    assert run(job, tmp_path / "o").made == len(journal(tmp_path / "o")) == 10
    assert mcde_batch.status(tmp_path / "o").tables_current
    assert tables(tmp_path / "o") == tables(run(job, tmp_path / "undisturbed").folder)


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ("os.rename(out, out.with_name('moved'))", "was moved or removed"),
        ("shutil.rmtree(out)", "was moved or removed"),
        ("os.truncate(file, 0)", "lacks . of this job's runs"),
        ("(out / 'manifest.json').unlink()", "manifest.json was removed"),
    ],
)
def test_a_job_fails_unless_its_runs_are_in_the_folder_that_it_names(tmp_path, job, event, message):
    write(tmp_path / "event.py", event)
    with pytest.raises(Stopped, match=message):
        run(job, tmp_path / "o")
    assert (tmp_path / "o").exists() == ("moved" not in message.split())
    if "rename" in event:
        assert len(made(tmp_path / "moved")) == 5
    run(job, tmp_path / "o")
    assert len(journal(tmp_path / "o")) == 10


def test_a_folder_that_goes_after_the_last_run_is_noticed(tmp_path, monkeypatch):
    fsync = os.fsync

    def remove_folder(number):
        fsync(number)
        if len(made(tmp_path / "o")) == 3:
            shutil.rmtree(tmp_path / "o")

    monkeypatch.setattr(os, "fsync", remove_folder)
    with pytest.raises(Stopped, match="was moved or removed"):
        run({"runs": 3, "algorithm": {"ng": 5}, "graphs": ["myciel3"]}, tmp_path / "o")
    assert not (tmp_path / "o").exists()


def test_no_invocation_changes_the_journal_of_another(tmp_path):
    job, seen = {"runs": 4, "algorithm": {"ng": 5}, "graphs": ["gnp12_0.5"]}, {}
    for options in [{"shard": (1, 2)}, {"fresh": True}, {"runs": 5}, {"fresh": True, "only": "g*"}]:
        run(job, tmp_path, **options)
        now = {path: path.read_bytes() for path in journal_files(tmp_path)}
        assert seen.items() < now.items()
        seen = now


def test_the_manifest_is_written_twice_however_many_searches_there_are(tmp_path, monkeypatch):
    replace, targets = os.replace, []
    monkeypatch.setattr(os, "replace", lambda a, b: (targets.append(str(b)), replace(a, b)))
    graphs = [f"gnp12_0.5_seed{seed}" for seed in range(40)]
    run({"runs": 1, "algorithm": {"ng": 1}, "graphs": graphs}, tmp_path)
    assert targets.count(str(tmp_path / "manifest.json")) == 2
    assert journal_files(tmp_path)[0].read_text().count('"search_key"') == 40
