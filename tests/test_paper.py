"""The paper's experiment, against the paper and against the committed tables."""

import os

import numpy as np
import pytest
import yaml
from scipy.stats import fisher_exact
from support import ROOT, SHARED, cli, journal, rows, run, tables

from benchmarks import reference
from mcde_batch.report.statistics.inference import holm_adjusted

PAPER = ROOT / "jobs/paper.yaml"
COMMITTED = ROOT / "results"
# Successes in 400 runs of an independent float64 implementation, with clip and with reflect.
REFERENCE = {
    "7, 7, 6": (372, 392),
    "10, 9, 11": (317, 364),
    "8, 12, 10": (391, 399),
    "4, 4, 3, 5, 4": (398, 381),
    "6, 7, 5, 6, 6": (346, 262),
    "5, 7, 8, 5, 5": (231, 396),
    "5, 5, 6, 7, 7": (384, 279),
    "queen6_6": (154, 120),
    "queen7_7": (217, 189),
    "queen8_8": (258, 247),
}


def without_simd(cache):
    """Leave Numba the oldest instruction set, and NumPy only its baseline."""
    dispatched = np.show_config("dicts")["SIMD Extensions"].get("found", [])
    return os.environ | {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CACHE_DIR": str(cache),
        "NPY_DISABLE_CPU_FEATURES": " ".join(dispatched),
    }


def slow(value):
    return pytest.param(value, marks=pytest.mark.slow)


def essentials(folder):
    keys = ("key", "seed", "clique", "objective", "evaluations")
    return sorted([record[key] for key in keys] for record in journal(folder))


@pytest.mark.parametrize(
    "how", [["--workers", 2], slow(["--workers", 1]), slow(["--scheduler", "serial"])]
)
def test_the_paper_job_gives_the_committed_bytes(tmp_path, how):
    done = cli(PAPER, *how, cwd=tmp_path)
    assert tables(tmp_path / "results/paper") == tables(COMMITTED / "paper")
    printed = "\n".join((COMMITTED / f"paper/table{k}.md").read_text() for k in (4, 5, 6))
    assert done.stdout == printed
    assert "distributed" not in done.stderr
    assert "\r" not in done.stderr


@pytest.mark.skipif(
    not (SHARED / "paper.txt").exists(), reason="needs the paper as $MCDE_SHARED/paper.txt"
)
@pytest.mark.parametrize("number", [4, 5, 6])
def test_the_graph_columns_and_the_published_figures_are_the_papers(number):
    text = (SHARED / "paper.txt").read_text().replace("<b>", "").replace("</b> ", "")
    lines = text.split(f"**Table {number}** The performances")[1].split("\n\n")[1].splitlines()
    theirs = [line.split("\t") for line in lines[1:]]
    ours = [list(row.values()) for row in rows(COMMITTED / f"paper/table{number}.csv")]
    assert [row[:-3] for row in ours] == [row[:-3] for row in theirs]
    replication = " ".join((COMMITTED / "paper/replication.md").read_text().split())
    assert all(f"| {row[1]} | {' / '.join(row[-3:])} |" in replication for row in theirs)


@pytest.mark.slow
@pytest.mark.parametrize(("backend", "simd"), [("numba", False), ("numpy", True), ("numpy", False)])
def test_every_backend_and_instruction_set_gives_the_same_runs(tmp_path, backend, simd):
    environment = os.environ if simd else without_simd(tmp_path / "cache")
    cli(PAPER, "--backend", backend, "--out", tmp_path / "a", env=environment, timeout=1200)
    assert tables(tmp_path / "a") == tables(COMMITTED / "paper")
    cli(PAPER, "--out", tmp_path / "b")
    assert essentials(tmp_path / "a") == essentials(tmp_path / "b")


@pytest.mark.slow
def test_memetic_gives_the_same_runs_on_the_oldest_instruction_set(tmp_path):
    job = tmp_path / "job.yaml"
    weighted = "{family: gnp600_0.9, weights: mod200, omega: 9999}"
    graphs = f"[{{family: gnp600_0.7, omega: 99}}, {{family: gnp600_0.99, omega: 400}}, {weighted}]"
    job.write_text(f"runs: 3\nalgorithm: {{name: memetic, steps: 5e5}}\ngraphs: {graphs}")
    cli(job, "--out", tmp_path / "a", env=without_simd(tmp_path / "cache"))
    cli(job, "--out", tmp_path / "b", "--scheduler", "serial")
    assert essentials(tmp_path / "a") == essentials(tmp_path / "b")


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["numba", "numpy"])
def test_the_weighted_de_gives_the_same_runs_on_the_oldest_instruction_set(tmp_path, backend):
    job = tmp_path / "job.yaml"
    graphs = "[{family: gnp150_0.7, omega: 8000}, {family: gnp150_0.99, omega: 9999}]"
    settings = "runs: 2\nevaluations: 5000\nweights: mod200\nalgorithms: [de, shade, de-plus]"
    job.write_text(f"{settings}\ngraphs: {graphs}")
    environment = without_simd(tmp_path / "cache")
    cli(job, "--backend", backend, "--out", tmp_path / "a", env=environment)
    cli(job, "--out", tmp_path / "b", "--scheduler", "serial")
    assert essentials(tmp_path / "a") == essentials(tmp_path / "b")


@pytest.mark.slow
def test_the_weighted_job_gives_the_committed_bytes_and_verifies(tmp_path):
    cli(ROOT / "jobs/weighted.yaml", "--out", tmp_path, timeout=1200)
    assert tables(tmp_path) == tables(COMMITTED / "weighted")
    cli("verify", ROOT / "jobs/weighted.yaml", "--out", tmp_path, "--rerun", 8)


@pytest.mark.slow
def test_success_rates_agree_with_an_independent_implementation(tmp_path):
    cli(ROOT / "jobs/replication.yaml", "--out", tmp_path, timeout=1200)
    ours = [int(row["NS"]) for row in rows(tmp_path / "table.csv")]
    theirs = [count for pair in REFERENCE.values() for count in pair]
    pairs = zip(ours, theirs, strict=True)
    p_values = [fisher_exact([[a, 400 - a], [b, 400 - b]]).pvalue for a, b in pairs]
    assert min(holm_adjusted(p_values)) > 0.05
    assert tables(tmp_path) == tables(COMMITTED / "replication")


@pytest.mark.slow
def test_the_plain_de_gives_the_reference_rates_again():
    """On a sample of the runs. `make bench BENCH=reference` makes them all."""
    chosen = [cell for cell in reference.cells() if cell.instance.label == "5, 7, 8, 5, 5"]
    for cell, expected in zip(chosen, REFERENCE["5, 7, 8, 5, 5"], strict=True):
        found = sum(reference.succeeds(cell, seed) for seed in range(1000, 1060))
        assert fisher_exact([[found, 60 - found], [expected, 400 - expected]]).pvalue > 0.005


def test_de_plus_solves_every_graph_of_the_paper_with_a_tenth_of_its_budget(tmp_path):
    job = yaml.safe_load((ROOT / "jobs/variants.yaml").read_text(encoding="utf-8"))
    run(job | {"algorithms": ["de-plus"], "evaluations": 10_000, "seed": 1}, tmp_path)
    assert [row["NS"] for row in rows(tmp_path / "variants.csv")] == ["20"] * 27


@pytest.mark.slow
@pytest.mark.parametrize("simd", [True, False])
def test_the_variants_give_the_committed_bytes_on_any_instruction_set(tmp_path, simd):
    environment = os.environ if simd else without_simd(tmp_path / "cache")
    cli(ROOT / "jobs/variants.yaml", "--out", tmp_path / "a", env=environment, timeout=900)
    assert tables(tmp_path / "a") == tables(COMMITTED / "variants")
