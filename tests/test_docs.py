"""The docs' commands and examples, from an installed copy in an empty folder."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, cli, rows, tables, typeset

import mcde_batch
from mcde_batch.cli import cli as commands
from mcde_batch.job.plan import make_plan

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(
        r"^```(sh|yaml|python|cpp|csv)\n(.*?)^```",
        page.read_text(encoding="utf-8"),
        re.DOTALL | re.MULTILINE,
    )


def follow(page, folder, environment, leave_out=None):
    """Do what the page says: save each block that names a file, and run the others."""
    for language, text in blocks(page):
        if named := re.match(r"(?:#|//) (\S+\.(py|yaml|cpp|csv))\n", text):
            (folder / named[1]).write_text(text)
        elif not (leave_out and leave_out in text):
            (folder / "block").write_text(text)
            command = {
                "sh": "bash -e block",
                "python": "python block",
                "yaml": "mcde-batch ./block",
            }
            options = {"cwd": folder, "env": environment, "capture_output": True, "text": True}
            done = subprocess.run(command[language].split(), **options, timeout=300)
            assert done.returncode == 0, text + done.stderr


def with_commands_of(folder, environment=os.environ):
    return {**environment, "PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}


def install(what, folder):
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run([folder / "bin/pip", "install", "--quiet", what], check=True, cwd=folder)
    return folder / "bin"


@pytest.fixture(scope="module")
def from_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True)
    return install(next(folder.glob("*.whl")), folder / "venv")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_option_is_documented():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    options = {o for command in commands.commands.values() for p in command.params for o in p.opts}
    assert [option for option in options if option.startswith("--") and option not in text] == []


def test_the_readme_shows_rows_of_the_committed_table():
    shown = re.findall(
        r"^\| +\d+ \|.*", (ROOT / "README.md").read_text(encoding="utf-8"), re.MULTILINE
    )
    assert shown
    assert set(shown) <= set(
        (ROOT / "results/paper/table6.md").read_text(encoding="utf-8").splitlines()
    )


@pytest.mark.parametrize(
    "name",
    [
        "quick",
        "paper",
        "replication",
        "sweep",
        "hard",
        "replicator",
        "variants",
        "rivals",
        "weighted",
    ],
)
def test_the_shipped_jobs_are_valid(name):
    assert make_plan(mcde_batch.load_job(ROOT / f"jobs/{name}.yaml")).tables


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    # The tutorials have their own tests below. The recipe in clusters.md is among the Slurm tests.
    [p for p in PAGES if blocks(p) and p.stem not in ("tutorial", "paper-study", "clusters")],
    ids=lambda page: page.name,
)
def test_a_pages_examples_run(page, tmp_path):
    cli("init", tmp_path)
    follow(page, tmp_path, with_commands_of(Path(sys.executable).parent))


@pytest.mark.slow
@pytest.mark.skipif(
    not all(map(shutil.which, ["cliquer", "c++", "pdflatex", "pdftotext"])),
    reason="needs cliquer, a C++ compiler, pdflatex and pdftotext",
)
def test_the_papers_study_comes_from_one_job_file(tmp_path):
    follow(ROOT / "docs/paper-study.md", tmp_path, with_commands_of(Path(sys.executable).parent))
    out = tmp_path / "results/study"
    cliquer = {r["Benchmark"]: r for r in rows(out / "dimacs.csv") if r["Algorithm"] == "cliquer"}
    assert (cliquer["queen6_6"]["Max"], cliquer["johnson32-2-4"]["Max"]) == ("6", "timeout")
    body = "".join(rf"\input{{{out / stem}}}" for stem in ("dimacs", "random"))
    complaints, pages = typeset(tmp_path, body)
    text = " ".join("".join(pages).split())
    assert complaints == []
    for words in ("DE (quoted)", "15/20", "timeout", "gnp200 0.9", "own time"):
        assert words in text.replace("_", " ")
    assert len(rows(tmp_path / "supplement/runs.csv")) == (6 + 12) * (10 + 10 + 1)
    assert {path.stem for path in (tmp_path / "figures").glob("*.pdf")} == {
        "graphs-solved",
        "critical-difference-dimacs",
        "critical-difference-random",
    }


@pytest.mark.slow
def test_the_tutorial_works_from_a_wheel(from_wheel, tmp_path):
    follow(ROOT / "docs/tutorial.md", tmp_path, with_commands_of(from_wheel), leave_out="sbatch")
    assert tables(tmp_path / "results/paper") == tables(ROOT / "results/paper")
    assert list(from_wheel.parent.glob("lib/*/site-packages/mcde_batch/py.typed"))
    for figure in ("critical-difference", "evaluations-to-target", "convergence-*", "objective-*"):
        assert list((tmp_path / "figures").glob(f"{figure}.pdf"))
    latex = (tmp_path / "results/rivals/table.tex").read_text(encoding="utf-8")
    assert re.search(r"paper.*shade.*de-plus.*SciPy", latex)
    assert "rank-sum" in latex
    assert "Friedman" in (tmp_path / "results/rivals/comparison.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_tutorial_works_to_its_end_on_slurm(from_wheel, slurm, tmp_path):
    follow(ROOT / "docs/tutorial.md", tmp_path, with_commands_of(from_wheel, slurm))
    assert tables(tmp_path / "results/cluster") == tables(tmp_path / "results/mine")


@pytest.mark.slow
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")
def test_an_install_from_git_gives_the_committed_bytes(tmp_path):
    environment = with_commands_of(install(f"git+{ROOT.as_uri()}", tmp_path / "venv"))
    (empty := tmp_path / "empty").mkdir()
    script = "mcde-batch init && mcde-batch jobs/paper.yaml"
    subprocess.run(["bash", "-c", script], cwd=empty, env=environment, check=True)
    assert tables(empty / "results/paper") == tables(ROOT / "results/paper")


def test_the_readme_shows_the_committed_successes_of_the_variants():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    names, shown = (
        re.search(rf"^\| {first} \| (.*) \|$", readme, re.MULTILINE)[1].split(" | ")
        for first in ("Algorithm", "Successes in 540 runs")
    )
    committed = rows(ROOT / "results/variants/variants.csv")
    totals = [sum(int(row["NS"]) for row in committed if row["Algorithm"] == n) for n in names]
    assert shown == list(map(str, totals))
