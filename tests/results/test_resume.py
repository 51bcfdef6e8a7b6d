import json
import os
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from support import cli, journal, journal_files, made, rows, run, shrink, tables, write

import mcde_batch
from mcde_batch import InputError
from mcde_batch.results.claims import claim_folder
from mcde_batch.solvers import de

JOB = {"runs": 4, "algorithm": {"ng": 20}, "graphs": ["queen5_5", "myciel3"]}


def test_only_what_is_missing_is_run(tmp_path):
    assert run(JOB, tmp_path).made == 8
    assert run(JOB, tmp_path).made == 0
    assert run(JOB, tmp_path, backend="numpy").made == 0
    assert run(JOB | {"runs": 6}, tmp_path).made == 4
    assert run(JOB | {"graphs": ["myciel4", "myciel3", "queen5_5"]}, tmp_path).made == 4
    assert run(JOB | {"algorithm": {"ng": 20, "np": 100, "label": "x"}}, tmp_path).made == 0
    assert run(JOB | {"graphs": [{"family": "myciel3", "label": "new"}]}, tmp_path).made == 0
    with pytest.warns(UserWarning, match="12 stored runs are in no table"):
        assert [record.graph for record in mcde_batch.load_results(tmp_path)] == ["new"] * 4


@pytest.mark.parametrize(
    "change",
    [{"algorithm": {"ng": 21}}, {"seed": 1}, {"stop_at_omega": True}, {"time_limit": 60}],
)
def test_a_changed_setting_reuses_nothing(tmp_path, change):
    run(JOB, tmp_path)
    assert run(JOB | change, tmp_path).made == 8


def test_a_new_revision_reuses_nothing(tmp_path, monkeypatch):
    run(JOB, tmp_path)
    monkeypatch.setattr(de, "ALGORITHM", replace(de.ALGORITHM, revision=99))
    assert run(JOB, tmp_path).made == 8


@pytest.mark.filterwarnings("ignore:.*in no table")
@pytest.mark.parametrize(
    ("edited", "clique"), [("a b\nb c\na c\nc d\n", "abc"), ("w x\nx y\nx z\ny z\n", "xyz")]
)
def test_an_edited_graph_file_reuses_nothing(tmp_path, edited, clique):
    job = {"runs": 2, "graphs": [str(write(tmp_path / "g.txt", "a b\nb c\nb d\nc d\n"))]}
    run(job, tmp_path / "o")
    write(tmp_path / "g.txt", edited)
    run(job, tmp_path / "o")
    assert {r.clique for r in mcde_batch.load_results(tmp_path / "o")} == {tuple(clique)}


def test_fresh_starts_again_and_keeps_the_old_journal_aside(tmp_path):
    run(JOB, tmp_path)
    before = (tmp_path / "runs.jsonl").read_bytes()
    assert run(JOB, tmp_path, fresh=True).made == 8 == len(journal(tmp_path))
    assert (tmp_path / "runs.jsonl.old").read_bytes() == before


def test_fresh_with_only_redoes_those_graphs_and_keeps_the_others(tmp_path):
    run(JOB, tmp_path)
    assert run(JOB, tmp_path, fresh=True, only="myciel3").made == 4
    assert len(journal(tmp_path)) == 8
    assert run(JOB, tmp_path).made == 0


def test_fresh_with_only_algorithm_redoes_that_one_and_loses_nothing_else(tmp_path):
    job = {"runs": 3, "graphs": JOB["graphs"], "algorithms": [{"ng": 20}, {"name": "memetic"}]}
    run(job, tmp_path)
    before, others = tables(tmp_path), [r for r in journal(tmp_path) if r["algorithm"] == "de"]
    done = run(job, tmp_path, fresh=True, only_algorithm="mem*")
    assert (done.made, done.reused) == (6, 0)
    assert journal(tmp_path)[:6] == others
    assert len(journal(tmp_path)) == 12
    assert tables(tmp_path) == before


def test_only_algorithm_takes_a_sweep_by_its_name_and_shows_no_row_that_was_never_run(tmp_path):
    sweep = {"ng": 20, "label": "mine", "sweep": {"cr": [0.5, 0.9]}}
    job = {"runs": 2, "graphs": ["myciel3"], "algorithms": ["memetic", sweep]}
    assert run(job, tmp_path, only_algorithm="mine").made == 4
    shown = [row["Algorithm"] for row in rows(tmp_path / "table.csv")]
    assert shown == ["mine cr=0.5", "mine cr=0.9"]
    with pytest.raises(InputError, match=r'"de" matches no algorithm \(memetic; mine cr=0.5'):
        run(job, tmp_path, only_algorithm=["mine", "de"])


def test_under_slurm_fresh_takes_effect_once_on_whichever_attempt_gets_that_far(
    tmp_path, monkeypatch
):
    run(JOB, tmp_path)
    for job, attempt, runs, count in [(7, 1, 2, 4), (7, 2, 3, 2), (7, 3, 4, 2), (8, 1, 4, 8)]:
        monkeypatch.setenv("SLURM_JOB_ID", str(job))
        monkeypatch.setenv("SLURM_RESTART_COUNT", str(attempt))
        assert run(JOB, tmp_path, fresh=True, runs=runs).made == count


def test_omega_is_searched_for_once(tmp_path, monkeypatch):
    job = {"runs": 2, "stop_at_omega": True, "graphs": ["gnp30_0.5"]}
    run(job, tmp_path)
    assert len(journal(tmp_path)) == 2
    monkeypatch.setattr("mcde_batch.execution.runner.open_pool", None)
    run(job, tmp_path)
    assert rows(tmp_path / "table.csv")[0]["omega"] == str(mcde_batch.solve("gnp30_0.5").size)


def test_a_dry_run_counts_and_writes_nothing(tmp_path):
    job, out = write(tmp_path / "job.yaml", json.dumps(JOB)), tmp_path / "o"
    assert "0 runs are done and 8 remain" in cli(job, "--dry-run", "--out", out).stdout
    assert not out.exists()
    run(job, out, runs=3)
    assert "6 runs are done and 2 remain" in cli(job, "--dry-run", "--out", out).stdout


@pytest.mark.parametrize(("only", "searched"), [((), True), (("--only", "gnp*"), False)])
def test_a_dry_run_foretells_what_fresh_does(tmp_path, only, searched):
    job = write(tmp_path / "job.yaml", json.dumps(JOB | {"graphs": ["gnp30_0.5"]}))
    run(job, tmp_path / "o")
    said = cli(job, "--dry-run", "--fresh", *only, "--out", tmp_path / "o").stdout
    assert "0 runs are done and 4 remain" in said
    assert ("ω will be searched for" in said) == searched


@pytest.mark.parametrize(("cut", "lost"), [(1, 0), (2, 1), (100, 1)])
def test_a_torn_last_line_costs_at_most_its_own_run(tmp_path, cut, lost):
    run(JOB, tmp_path)
    before, (path,) = tables(tmp_path), journal_files(tmp_path)
    (tmp_path / "runs.jsonl").unlink()  # as after a kill
    path.write_bytes(path.read_bytes()[:-cut])
    assert run(JOB, tmp_path).made == lost
    assert len(journal(tmp_path)) == 8
    assert tables(tmp_path) == before


@pytest.mark.parametrize("damage", [b"\0\0\xff", b"[]", b'{"seed": 1}'])
def test_a_damaged_line_is_named_and_costs_only_its_own_run(tmp_path, capsys, damage):
    run(JOB, tmp_path)
    path = shrink(tmp_path) / "runs.jsonl"
    lines = path.read_bytes().splitlines()
    path.write_bytes(b"\n".join([*lines[:2], damage, *lines[3:], b""]))
    assert run(JOB, tmp_path).made == 1
    assert "runs.jsonl:3: skipped" in capsys.readouterr().err


def test_a_second_driver_is_refused(tmp_path):
    job = write(tmp_path / "job.yaml", json.dumps(JOB))
    with claim_folder(tmp_path / "o", print):
        assert "in use by another" in cli(job, "--out", tmp_path / "o", expect=2).stderr


def test_a_newer_format_is_refused_and_left_alone(tmp_path):
    run(JOB, tmp_path)
    write(tmp_path / "manifest.json", '{"format_version": 99}')
    for action in (
        lambda: run(JOB, tmp_path, fresh=True),
        lambda: mcde_batch.load_results(tmp_path),
    ):
        with pytest.raises(InputError, match="format version 99 is newer"):
            action()
    assert len(journal(tmp_path)) == 8


def test_results_go_into_a_data_frame(tmp_path):
    frame = pd.DataFrame(mcde_batch.load_results(run(JOB, tmp_path)))
    assert frame.groupby("graph")["size"].max().to_dict() == {"myciel3": 2, "queen5_5": 5}
    assert {"algorithm", "run", "seed", "clique", "objective", "evaluations", "seconds"} < set(
        frame
    )


def test_loaded_records_say_whether_they_reached_omega(tmp_path):
    run({"runs": 12, "algorithm": {"ng": 30}, "graphs": ["queen6_6", "gnp20_0.5"]}, tmp_path)
    frame = pd.DataFrame(mcde_batch.load_results(tmp_path))
    assert set(frame["success"]) == {True, False}
    for row in rows(tmp_path / "table.csv"):
        runs = frame[frame["graph"] == row["Benchmark"]]
        assert (set(runs["omega"]), runs["success"].sum()) == ({int(row["omega"])}, int(row["NS"]))


def test_a_graph_in_several_tables_counts_each_run_once_and_keeps_settings_apart(tmp_path):
    listings = {
        "a": {"published": {"ns": 2}},
        "b": {"runs": 6},
        "c": {"runs": 3, "params": {"np": 4}},
        "d": {"omega": 4, "published": {"ns": 9}},
        "e": {"published": {"ns": 7}},
    }
    each = [{"id": id, "graphs": [{"family": "queen5_5", **keys}]} for id, keys in listings.items()]
    run({"runs": 4, "algorithm": {"ng": 20}, "tables": each}, tmp_path)
    labels = [record.graph for record in mcde_batch.load_results(tmp_path)]
    assert labels == ["queen5_5 (b)"] * 6 + ["queen5_5 (c)"] * 3 + ["queen5_5 (d)"] * 4
    replication = (tmp_path / "replication.md").read_text()
    assert re.findall(r"\| queen5_5 \((.)\)", replication) == ["a", "d", "e"]
    assert rows(tmp_path / "c.csv")[0]["Benchmark"] == "queen5_5"


@pytest.mark.needs("posix", "it locks a folder by its mode")
def test_an_unwritable_folder_is_refused_before_any_work(tmp_path):
    job = write(tmp_path / "job.yaml", json.dumps(JOB))
    out = Path("/proc/results") if os.geteuid() == 0 else tmp_path / "locked"
    if os.geteuid() != 0:
        out.mkdir(mode=0o555)
    assert "cannot write" in cli(job, "--out", out, expect=2).stderr


@pytest.mark.needs("posix", "it limits the size of files")
def test_a_full_disk_is_reported_and_loses_nothing_that_was_written(tmp_path):
    job, out = write(tmp_path / "job.yaml", json.dumps(JOB | {"runs": 200})), tmp_path / "o"
    run(job, tmp_path / "undisturbed")

    def quota():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))

    done = cli(job, "--out", out, expect=2, preexec_fn=quota)
    assert ".jsonl: cannot write" in done.stderr
    assert "Traceback" not in done.stderr
    saved = len(made(out))
    assert saved > 50 and not mcde_batch.status(out).tables_current
    assert run(job, out).made == 400 - saved
    assert tables(out) == tables(tmp_path / "undisturbed")
