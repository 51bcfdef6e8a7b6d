"""Whether `status` can tell that the tables show what is stored."""

import json
import shutil
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
from support import cli, journal_files, run, shrink, tables

import mcde_batch
from mcde_batch.job.shards import Shard
from mcde_batch.platforms import system
from mcde_batch.report import publish
from mcde_batch.results.claims import claim_folder
from mcde_batch.results.journals import copies

JOB = {"runs": 6, "algorithm": {"ng": 20}, "graphs": ["myciel3"]}


def is_current(folder):
    return mcde_batch.status(folder).tables_current


@pytest.mark.parametrize("has_stamp", [True, False])
@pytest.mark.parametrize("name", ["table.csv", "table.tex", "runs.jsonl"])
def test_an_older_file_that_is_put_back_is_seen(tmp_path, name, has_stamp):
    run(JOB, tmp_path, shard=(1, 2))
    older = (tmp_path / name).read_bytes()
    run(JOB, tmp_path, shard=(2, 2))
    if not has_stamp:
        shutil.rmtree(tmp_path / ".mcde-state")
    assert is_current(tmp_path)
    (tmp_path / name).write_bytes(older)
    assert not is_current(tmp_path)
    run(JOB, tmp_path)
    assert is_current(tmp_path)


def test_a_finished_job_is_counted_alike_with_and_without_its_stamp(tmp_path, monkeypatch):
    run(JOB, tmp_path, seed=1, runs=2)
    for number in (1, 2):
        run(JOB, tmp_path, shard=(number, 2))
    with monkeypatch.context() as patch:
        patch.setattr("mcde_batch.results.journals.reading.parse_line", None)
        quick = mcde_batch.status(tmp_path)
    stamp = (tmp_path / ".mcde-state").rename(tmp_path / "aside")
    assert quick == mcde_batch.status(tmp_path) and (quick.done, quick.left_out) == (6, 2)

    stamp.rename(tmp_path / ".mcde-state")
    last = journal_files(tmp_path)[-1]
    last.write_bytes(last.read_bytes().replace(b'"seed"', b'"sled"', 1))
    with pytest.warns(UserWarning, match="skipped a line"):
        assert mcde_batch.status(tmp_path).done == 6  # from the copy


def test_runs_that_the_tables_lack_are_seen_and_said(tmp_path):
    run(JOB, tmp_path / "o", shard=(1, 2))
    run(JOB, tmp_path / "other", shard=(2, 2))
    shutil.copy(journal_files(tmp_path / "other")[0], tmp_path / "o/runs.jsonl.d")
    assert "Every run is made, but the tables are not up" in cli("status", tmp_path / "o").stdout


def test_a_shard_that_wakes_with_old_tables_in_hand_leaves_the_whole_ones(tmp_path, monkeypatch):
    write_files, calls = publish.write_files, []

    def after_a_pause(claim, files):
        calls.append(claim.name)
        if len(calls) == 2:  # its last writing, in which the other shard does all of its work
            run(JOB, tmp_path / "o", shard=(2, 2))
        write_files(claim, files)

    monkeypatch.setattr(publish, "write_files", after_a_pause)
    assert run(JOB, tmp_path / "o", shard=(1, 2)).complete
    assert is_current(tmp_path / "o") and not list(tmp_path.glob("o/*.kept*"))
    assert tables(tmp_path / "o") == tables(run(JOB, tmp_path / "whole").folder)


def test_a_shard_that_starts_while_the_tables_are_written_is_left_to_write_them(
    tmp_path, monkeypatch
):
    write_files, calls = publish.write_files, []

    def while_another_stores(claim, files):
        calls.append(claim.name.split(".")[1])
        if len(calls) == 2:
            others.enter_context(claim_folder(tmp_path, print, Shard(2, 2), calls[0]))
        (tmp_path / "runs.jsonl.d").mkdir(exist_ok=True)
        with (tmp_path / "runs.jsonl.d/0009-other.jsonl").open("a") as growing:
            growing.write("\n")
        write_files(claim, files)

    monkeypatch.setattr(publish, "write_files", while_another_stores)
    with ExitStack() as others:
        assert run(JOB, tmp_path, shard=(1, 2)).tables == () and len(calls) == 2


@pytest.mark.parametrize("moment", ["journals_folder", "digest_of"])
def test_a_paused_shard_cannot_empty_a_folder_that_was_shrunk_meanwhile(
    tmp_path, monkeypatch, moment
):
    step, calls = getattr(copies, moment), []

    def with_a_pause(argument):
        result = step(argument)
        calls.append(argument)
        if len(calls) == 2:  # in its last writing
            run(JOB, tmp_path, shard=(2, 2))
            shrink(tmp_path)
            if moment == "journals_folder":
                step(argument)
        return result

    monkeypatch.setattr(copies, moment, with_a_pause)
    with suppress(mcde_batch.OutputError):
        run(JOB, tmp_path, shard=(1, 2))
    assert mcde_batch.status(tmp_path).done == 6


def test_the_manifest_names_the_cpu(tmp_path):
    run(JOB, tmp_path)
    cpu = json.loads((tmp_path / "manifest.json").read_bytes())["provenance"]["cpu"]
    listed = Path("/proc/cpuinfo").read_text() if system.LINUX else ""  # Wine has a /proc too
    assert cpu and ("model name" not in listed or f": {cpu}" in " ".join(listed.split()))
