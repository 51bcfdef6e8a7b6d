"""Joining a folder's journals, when some of them are damaged or cannot be read."""

import errno
import json
import os
import re
import shutil
from itertools import count

import pytest
from support import journal, journal_files, run, shrink, tables

import mcde_batch
from mcde_batch import InputError

JOB = {"runs": 10, "algorithm": {"ng": 20}, "graphs": ["myciel3"]}


@pytest.mark.filterwarnings("ignore:.*skipped a line")
@pytest.mark.parametrize("shard", [None, (1, 1)])
def test_a_line_with_one_wrong_bit_in_its_curve_is_made_again_once(tmp_path, shard):
    before = tables(run(JOB, tmp_path).folder)
    path = shrink(tmp_path) / "runs.jsonl"
    path.write_text(re.sub(r'("objective_trace":\[\[\d+),', r"\1.", path.read_text(), count=1))
    assert mcde_batch.status(tmp_path).remaining == 1
    assert [run(JOB, tmp_path, shard=shard).made for _ in range(2)] == [1, 0]
    assert tables(tmp_path) == before and len(journal(tmp_path)) == 10


@pytest.mark.parametrize("where", ["journal", "copy"])
def test_a_line_that_is_damaged_in_one_place_is_taken_from_the_other(tmp_path, where):
    before = journal(run(JOB, tmp_path).folder)
    path = journal_files(tmp_path)[0] if where == "journal" else tmp_path / "runs.jsonl"
    path.write_bytes(b"\0" + path.read_bytes())
    assert run(JOB, tmp_path).made == 0
    assert sorted(journal(tmp_path), key=str) == sorted(before, key=str)


def test_an_answer_that_is_edited_in_the_copy_alone_does_not_count(tmp_path):
    before = tables(run(JOB, tmp_path).folder)
    first, *others = journal(tmp_path)
    edited = [first | {"size": 1, "clique": [1]}, *others]
    (tmp_path / "runs.jsonl").write_text("".join(json.dumps(line) + "\r\n" for line in edited))
    with pytest.warns(UserWarning, match="runs.jsonl:1: skipped a second, different answer"):
        assert not mcde_batch.status(tmp_path).tables_current
    run(JOB, tmp_path)
    assert tables(tmp_path) == before and journal(tmp_path) == [first, *others]


@pytest.mark.parametrize("name", ["claims", "runs.jsonl.d", "shards"])
def test_a_listing_that_fails_is_an_error_and_no_empty_folder(tmp_path, monkeypatch, name):
    run(JOB, tmp_path, shard=(1, 2))
    (tmp_path / "runs.jsonl").write_text("")  # as while that shard was running

    def failing(list_folder):
        def call(path):
            if os.fspath(path).endswith(name):
                raise OSError(errno.EIO, "Input/output error")
            return list_folder(path)

        return lambda path: list_folder(path) if isinstance(path, int) else call(path)

    with monkeypatch.context() as patch:
        patch.setattr(os, "listdir", failing(os.listdir))
        patch.setattr(os, "scandir", failing(os.scandir))
        for action in (mcde_batch.status, lambda out: run(JOB, out, shard=(2, 2), fresh=True)):
            with pytest.raises(InputError, match=f"{name}: cannot read it: Input/output"):
                action(tmp_path)
    assert run(JOB, tmp_path).made == 5


def test_a_file_that_another_machine_replaces_on_nfs_is_read_again(tmp_path, monkeypatch):
    """Each reading of a file that others may replace or remove fails in turn, once."""
    start = shrink(run(JOB, tmp_path / "start").folder)
    path_open, readings = type(start).open, []

    def stale_once(path, mode="r", *arguments, **options):
        if mode == "rb" and (path.name.startswith("runs.jsonl") or "claims" in path.parts):
            readings.append(path)
            if len(readings) == failing:
                raise OSError(errno.ESTALE, "Stale file handle")
        return path_open(path, mode, *arguments, **options)

    monkeypatch.setattr(type(start), "open", stale_once)
    for failing in count(1):
        readings.clear()
        assert run(
            JOB, shutil.copytree(start, tmp_path / str(failing)), runs=1, fresh=True
        ).complete
        if len(readings) < failing:
            break
    assert failing > 15
