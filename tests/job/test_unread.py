"""Which of a job's benchmarks are downloaded, by whom, and when."""

import os

import pytest
from support import ROOT, cli, put_in_mirror, rows, run, tables, write

from mcde_batch import InputError
from mcde_batch.graphs.suites import cache

JOB = {"runs": 2, "algorithm": {"name": "de", "ng": 20}, "graphs": [{"suite": "toys"}, "myciel3"]}


def test_a_name_gives_the_runs_and_rows_of_its_file(mirror, toys, tmp_path):
    file = {"file": str(mirror.folder / "files/co-toy.clq"), "complement": True, "omega": 10}
    run(JOB | {"graphs": [file]}, tmp_path / "out")
    (from_file,) = rows(tmp_path / "out/table.csv")
    assert run(JOB | {"graphs": ["co-toy"]}, tmp_path / "out").made == 0
    assert rows(tmp_path / "out/table.csv") == [from_file | {"omega": "≥ 10"}]


def test_only_downloads_what_it_keeps_and_the_rows_keep_their_numbers(mirror, toys, tmp_path):
    run(JOB, tmp_path / "out", only=["toy2", "myciel3"])
    assert mirror.files_asked_for == ["toy2.clq"]
    listed = [(row["No."], row["Benchmark"]) for row in rows(tmp_path / "out/table.csv")]
    assert listed == [("2", "toy2"), ("5", "myciel3")]


def test_only_knows_a_benchmark_by_its_label(mirror, toys, tmp_path):
    graphs = [{"name": "toy1", "label": "a"}, {"name": "toy2", "complement": True}, "toy3"]
    assert run(JOB | {"graphs": graphs}, tmp_path / "out", only=["a", "complement of *"]).made == 4
    assert mirror.files_asked_for == ["toy1.clq", "toy2.clq"]


def test_a_failed_download_stops_the_job_before_any_work(mirror, toys, tmp_path):
    (mirror.folder / "files/toy3.clq").unlink()
    job = write(tmp_path / "my job.yaml", "graphs: [myciel3, {suite: toys}]")
    with pytest.raises(InputError, match="cannot fetch toy3") as raised:
        run(job, tmp_path / "out")
    quote = '"' if os.name == "nt" else "'"
    assert f"`mcde-batch fetch {quote}{job}{quote}`" in str(raised.value)
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_workers_need_neither_the_mirror_nor_the_cache(mirror, toys, tmp_path):
    """The toys are in no worker's catalogue, so no worker could find them by name."""
    assert run(JOB, tmp_path / "out", scheduler="local", workers=1).made == 10
    assert len(mirror.requests) == 4


@pytest.mark.parametrize(("job", "runs"), [("dimacs", 175), ("bhoslib", 205)])
def test_a_dry_run_of_a_shipped_job_downloads_nothing_and_counts_its_runs(
    mirror, tmp_path, job, runs
):
    said = cli(ROOT / f"jobs/{job}.yaml", "--dry-run", "--out", tmp_path / "out").stdout
    assert f"0 runs are done and {runs} remain" in said
    assert "not in the cache" in said
    assert mirror.requests == []
    assert not cache.folder().exists()


def test_a_suite_runs_from_an_empty_cache_and_again_offline(mirror, tmp_path):
    for name in ("brock200_2", "brock200_4"):
        put_in_mirror(name, mirror.folder)
    job = write(tmp_path / "job.yaml", 'runs: 2\ngraphs: [{suite: dimacs, only: "brock200_[24]"}]')
    cli(job, "--out", tmp_path / "online", "--scheduler", "serial")
    assert mirror.files_asked_for == ["brock200_2.clq.b", "brock200_4.clq.b"]
    mirror.go_offline()
    cli(job, "--out", tmp_path / "offline", "--scheduler", "serial")
    assert tables(tmp_path / "offline") == tables(tmp_path / "online")
    assert [row["omega"] for row in rows(tmp_path / "offline/table.csv")] == ["12", "17"]
