"""A stored folder of each format, which stands for users' results and is never rewritten.

When FORMAT_VERSION is raised, add one: put a job.yaml into tests/results/format-N, and run this
file from the top of the repository: PYTHONPATH=tests python tests/results/test_formats.py
"""

import json
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

import pytest
from support import cli, everything, journal, journal_files, run, tables, write

import mcde_batch
from mcde_batch.report.formats import latex
from mcde_batch.report.tables import index
from mcde_batch.results.manifest import FORMAT_VERSION, read_manifest

HERE = Path(__file__).parent


def stored_runs(folder):
    files = [folder / "runs.jsonl", *folder.glob("shards/*.jsonl"), *journal_files(folder)]
    runs = [json.loads(line) for path in files for line in path.read_bytes().splitlines()]
    return len({(run["key"], run["seed"]) for run in runs if "size" in run})


def lasting_tables(folder):
    """Captions, tests and `tables.json` gain from release to release. The CSV files do not."""
    return {name: name.endswith(".csv") and content for name, content in tables(folder).items()}


@pytest.fixture(params=range(1, FORMAT_VERSION + 1), ids="format-{}".format)
def stored(request):
    folder = HERE / f"format-{request.param}"
    assert read_manifest(folder).format_version == request.param
    return folder


@pytest.fixture
def copy(stored, tmp_path):
    return shutil.copytree(stored, tmp_path / "copy")


def test_it_opens_whole(stored, copy):
    state = mcde_batch.status(copy)
    assert len(mcde_batch.load_results(copy)) == state.done == stored_runs(stored)
    assert state.remaining == 0
    for name in tables(copy):
        (copy / name).unlink()
    cli("report", copy)
    assert lasting_tables(copy) == lasting_tables(stored)


@pytest.mark.parametrize("shard", [None, (2, 3)])
def test_it_resumes_with_no_run_made(stored, copy, shard):
    assert run(stored / "job.yaml", copy, shard=shard).made == 0
    assert lasting_tables(copy) == lasting_tables(stored)
    assert not list(copy.glob("*.kept*"))


def test_it_takes_more_runs_from_shards_and_from_a_merge(stored, copy, tmp_path):
    job = stored / "job.yaml"
    whole = run(job, tmp_path / "whole", runs=4)
    merged = mcde_batch.merge(copy, whole, out=tmp_path / "merged")
    assert (merged.runs, merged.duplicates) == (whole.made, stored_runs(stored))
    made = sum(run(job, copy, runs=4, shard=(k, 2)).made for k in (1, 2))
    assert made == whole.made - stored_runs(stored)
    assert tables(copy) == tables(merged.folder) == tables(whole.folder)


def test_it_passes_verify_and_reading_changes_nothing(stored, copy):
    before = everything(copy)
    found = mcde_batch.verify(stored / "job.yaml", copy, rerun=4)
    assert (found.faults, found.runs, found.rerun) == ((), stored_runs(stored), 4)
    mcde_batch.status(copy)
    assert everything(copy) == before


def test_verify_forgives_an_earlier_releases_bold_type_but_not_its_figures(tmp_path):
    folder = shutil.copytree(HERE / "format-2", tmp_path / "o")
    table = (folder / "others.md").read_text("utf-8")
    assert "**100**" in table  # only the smallest population, which is no longer bold
    (folder / "others.md").write_text(table.replace("**100**", "**101**"), "utf-8")
    assert (
        '"101", and the runs give "100"' in mcde_batch.verify(folder / "job.yaml", folder).faults[0]
    )


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_tables_that_an_earlier_release_laid_out_otherwise_are_current_and_sound(
    tmp_path, monkeypatch, layout
):
    entries = [{"ng": 1, "label": f"Алгоритм {k}"} for k in range(9)]
    job = {
        "runs": 1,
        "algorithms": entries,
        "layout": layout,
        "graphs": [f"queen{k}_{k}" for k in range(2, 7)],
    }
    with monkeypatch.context() as earlier:
        earlier.setattr(latex, "_natural_width", lambda table: 0)
        earlier.setattr(latex, "as_printed", str)
        earlier.setattr(latex, "wrap_text", lambda text, most: [text])
        earlier.setattr(index, "render_index", partial(index.render_index, with_sizes=False))
        run(job, tmp_path)
    shutil.rmtree(tmp_path / ".mcde-state")
    found = mcde_batch.verify(job, tmp_path)
    assert not found.faults and ("divides it anew" in " ".join(found.notes)) == (layout == "wide")
    assert mcde_batch.status(tmp_path).tables_current
    write(
        path := tmp_path / "table.tex",
        path.read_text().replace("queen3", "king3").replace(" 0}", " 77}"),
    )
    assert mcde_batch.verify(job, tmp_path).faults
    path.unlink()
    assert not mcde_batch.status(tmp_path).tables_current


def test_a_further_heading_in_an_earlier_releases_long_table_is_a_fault(tmp_path):
    folder = shutil.copytree(HERE / "format-2", tmp_path / "o")
    write(folder / "chains.tex", (folder / "chains.tex").read_text().replace(" NS ", " NS & NS "))
    assert "chains.tex" in mcde_batch.verify(folder / "job.yaml", folder).faults[0]


def test_its_runs_and_the_manifest_are_enough(stored, copy, tmp_path):
    run(stored / "job.yaml", copy)
    (bare := tmp_path / "bare").mkdir()
    for name in ("runs.jsonl", "manifest.json"):
        shutil.copy(copy / name, bare)
    assert mcde_batch.load_results(bare) == mcde_batch.load_results(stored)
    assert not mcde_batch.status(bare).searches_left and not mcde_batch.status(bare).tables_current
    assert run(stored / "job.yaml", bare).made == 0
    assert tables(bare) == tables(copy) and not journal_files(bare)


def test_fresh_sets_its_runs_aside_for_good(stored, copy):
    before = [record.seconds for record in mcde_batch.load_results(copy)]
    assert run(stored / "job.yaml", copy, fresh=True).made == len(before) == len(journal(copy))
    old = [json.loads(line) for line in (copy / "runs.jsonl.old").read_bytes().splitlines()]
    assert set(before) <= {run["seconds"] for run in old}
    assert [record.seconds for record in mcde_batch.load_results(copy)] != before


def test_what_a_killed_job_of_format_2_left_is_understood_and_cleared(tmp_path, monkeypatch):
    folder = shutil.copytree(HERE / "format-2", tmp_path / "o")
    job, lines = folder / "job.yaml", (folder / "runs.jsonl").read_bytes().splitlines(True)
    (folder / "runs.jsonl").write_bytes(b"".join(lines[1:]) + lines[0][:40])
    (folder / "shards/mine.jsonl").write_bytes(lines[0])
    failure = {k: json.loads(lines[0])[k] for k in ("graph", "algorithm", "run", "seed", "key")}
    for name, text in {
        "failures/all.jsonl": json.dumps(failure | {"cause": "bad luck"}) + "\n",
        "waiting-abc/abc": "",
        "turn/.nfs0001": "",
        "array-7-1-9-2.json": "[9]",
    }.items():
        (path := folder / ".mcde-state" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    manifest = json.loads((folder / "manifest.json").read_bytes())
    (folder / "manifest.json").write_text(json.dumps(manifest | {"fresh_marks": ["array 7"]}))
    state = mcde_batch.status(folder)
    assert (state.failed, state.remaining) == (1, 0) and "bad luck" in state.failures[0]

    done = []
    for task in (1, 9):
        facts = {"JOB_ID": 7, "TASK_ID": task, "TASK_MIN": 1, "TASK_MAX": 9, "TASK_COUNT": 2}
        for name, value in facts.items():
            monkeypatch.setenv(f"SLURM_ARRAY_{name}", str(value))
        done.append(run(job, folder, shard="array", fresh=True))
    assert [str(one.shard) for one in done] == ["2/2", "1/2"] and sum(o.made for o in done) == 1
    assert not [*folder.glob(".mcde-state/waiting-*"), *folder.glob(".mcde-state/turn")]
    assert (folder / "shards/mine.jsonl").read_bytes() == lines[0]


def store_the_present_format():
    """Write the folder after a `--fresh`, and as if its last shard was killed at the very end."""
    target = HERE / f"format-{FORMAT_VERSION}"
    with tempfile.TemporaryDirectory() as scratch:
        out, job = Path(scratch), target.relative_to(Path.cwd()) / "job.yaml"
        run(job, out, runs=1)
        run(job, out, shard=(1, 2), fresh=True)
        copied = (out / "runs.jsonl").read_bytes()
        run(job, out, shard=(2, 2))
        (out / "runs.jsonl").write_bytes(copied)
        shutil.rmtree(out / ".mcde-state")
        shutil.copytree(out, target, dirs_exist_ok=True)
    print(f"wrote {target}", file=sys.stderr)


if __name__ == "__main__":
    store_the_present_format()
