"""Programs whose output or first line is not what their authors think."""

import sys

import pytest
from support import journal, run, write

import mcde_batch
from mcde_batch import McdeWarning, RunError


def printing(folder, output):
    return {"command": [sys.executable, "-I", str(write(folder / "p.py", f"print({output!r})"))]}


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("1\n2\n3\n4\n5", "a clique of size 1, which vertex 1 would extend"),
        ("5\nbest: 1 2 3 4 5", "a clique of size 1, which vertex 1 would extend"),
        ("1 2 3\n4 5", "a clique of size 2, though an earlier line is a clique of 3"),
        ("1 2 3 4", "a clique of size 4, which vertex 5 would extend"),
    ],
)
def test_an_answer_that_can_be_extended_counts_with_one_warning(tmp_path, capsys, output, cause):
    job = {"runs": 3, "algorithm": printing(tmp_path, output), "graphs": ["queen5_5", "queen6_6"]}
    assert len(journal(run(job, tmp_path / "o").folder)) == 6
    said = capsys.readouterr().err
    assert said.count("its answer was read as") == 1 and cause in said
    assert 'on one line, as in "3 7 12"' in said
    assert "\n    ".join(["Its output ends:", *output.splitlines()]) in said
    with pytest.warns(McdeWarning, match=cause):
        mcde_batch.solve("queen5_5", job["algorithm"])


@pytest.mark.filterwarnings("error")
def test_a_maximal_clique_gets_no_warning_and_nor_does_a_target(tmp_path):
    assert mcde_batch.solve("queen5_5", printing(tmp_path, "5\n1 2 3 4 5")).size == 5
    assert mcde_batch.solve("queen5_5", printing(tmp_path, "1 2"), target=2).size == 2


@pytest.mark.needs("linux", "it has the kernel read #! lines")
@pytest.mark.parametrize(
    ("first_line", "message"),
    [
        (b"#!/bin/sh\r\n", "ends in CR LF"),
        (b"#!/usr/bin/env sh\r\n", "ends in CR LF"),
        (b"#!/opt/none/python2\n", "names the interpreter '/opt/none/python2', which this machine"),
        (b"#! /usr/bin/env no-such-thing\n", "names the interpreter 'no-such-thing'"),
        (b"#!/usr/bin/env -S no-such-thing -u\n", "names the interpreter 'no-such-thing'"),
        (b"#!/usr/bin/env sh \r\n", "ends in CR LF"),
        (b"\xef\xbb\xbf#!/bin/sh\n", "a byte-order mark"),
        (b"", "it has no #! line"),
    ],
)
def test_a_script_that_cannot_start_is_stopped_with_the_real_reason(tmp_path, first_line, message):
    (script := tmp_path / "solver").write_bytes(first_line + b"echo 1 2\n")
    script.chmod(0o755)
    with pytest.raises(RunError, match=f"stopped solver: cannot start .*{message}") as raised:
        mcde_batch.solve("myciel3", {"command": [str(script)]})
    assert "No such file" not in str(raised.value)


@pytest.mark.needs("linux", "it runs env -S")
@pytest.mark.parametrize("words", ["sh", "-S -u FOO sh"])
def test_a_sound_script_that_exits_as_env_would_is_not_blamed_for_its_first_line(tmp_path, words):
    write(tmp_path / "solver", f"#!/usr/bin/env {words}\nexit 127").chmod(0o755)
    with pytest.raises(RunError, match=r"failed: .* exit code 127"):
        mcde_batch.solve("myciel3", {"command": [str(tmp_path / "solver")]})


@pytest.mark.needs("linux", "it has the kernel read #! lines")
def test_a_script_that_starts_and_then_trips_over_its_cr_is_told_so(tmp_path):
    (script := tmp_path / "solver").write_bytes(b"#!/bin/sh -e\r\necho 1 2\r\n")
    script.chmod(0o755)
    with pytest.raises(RunError, match="ends in CR LF"):
        mcde_batch.solve("myciel3", {"command": [str(script)]})
