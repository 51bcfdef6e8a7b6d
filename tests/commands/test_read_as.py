"""How a file with no signature was read is shown wherever the graph is used."""

import html
import json

import pytest
from click.testing import CliRunner
from support import cli, run, write

from mcde_batch import read_graph
from mcde_batch.cli import cli as commands
from mcde_batch.commands.report import rebuild_report
from mcde_batch.execution.worker.isolation.graph_copy import GraphCopy

QUICK = {"runs": 1, "algorithm": {"ng": 2}}


@pytest.fixture
def file(tmp_path):
    return write(tmp_path / "g.csv", "source,target\n<a>,b\nb,c\n")


@pytest.fixture
def reading(file):
    text = read_graph(file).read_as
    assert text.startswith("an edge list")
    return text


def printed(*arguments):
    return CliRunner().invoke(commands, list(map(str, arguments)), catch_exceptions=False).output


def test_info_shows_the_reading_if_there_is_one(file, reading):
    assert f"read as {reading}" in printed("info", file).splitlines()
    assert f"{reading} (in the file, before the complement)" in printed(
        "info", file, "--complement"
    )
    assert json.loads(printed("info", file, "--json"))["read_as"] == reading
    assert "read as" not in printed("info", "myciel3")
    assert json.loads(printed("info", "myciel3", "--json"))["read_as"] is None


def test_solve_shows_the_reading_and_keeps_it_out_of_its_json(file, reading):
    solve = "solve", file, "--algorithm", "de", "--backend", "numpy", "--set", "ng=2"
    assert cli(*solve).stdout.splitlines()[3] == f"read as {reading}"
    done = cli(*solve, "--json")
    assert json.loads(done.stdout)["size"] == 2
    assert f"read as {reading}" in done.stderr


def test_a_job_says_each_kind_of_reading_once(file, reading, tmp_path):
    write(tmp_path / "h.csv", "source,target\nx,y\n")
    job = write(tmp_path / "job.yaml", "algorithms: [de, memetic]\ngraphs: [myciel3, '*.csv']")
    dry_run = job, "--dry-run", "--out", tmp_path / "out"
    said = [line for line in printed(*dry_run).splitlines() if "read as" in line]
    assert said == [f"g: read as {reading}; 1 more graph read the same way"]
    assert "read as" not in printed(*dry_run, "--quiet")


def test_the_report_keeps_the_reading(file, reading, tmp_path, capsys):
    run({**QUICK, "graphs": ["myciel3", file]}, out := tmp_path / "out", quiet=False)
    assert f"g: read as {reading}\n" in capsys.readouterr().err
    graphs = json.loads((out / "manifest.json").read_bytes())["tables"][0]["graphs"]
    assert ("read_as" in graphs[0], graphs[1]["read_as"]) == (False, reading)
    rebuild_report(out, None, print)
    page = (out / "report.html").read_text(encoding="utf-8")
    assert f"read as {html.escape(reading)}" in page


def test_a_users_solver_is_given_the_reading(file, reading):
    assert GraphCopy(read_graph(file)).intact().read_as == reading
