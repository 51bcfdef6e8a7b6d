import json
import shutil
import subprocess

import pytest
from markdown_it import MarkdownIt
from support import cli, rows, run, shrink, tables, write

from mcde_batch import InputError
from mcde_batch.solvers.exact import omega_search

AWKWARD = [
    "a|b",
    "50%_x",
    "<b>",
    "=1+1",
    "_a_ *b* `c`",
    r"\x{y}^~$&#",
    '"q"; 1,2',
    "[l](u)",
    "&amp;",
]
AWKWARD += ["-1", "@a", "'=x", "a--b", "chvátal ω ß", "图 🙂", "~~s~~", "$x$"]
QUICK = {"runs": 2, "algorithm": {"ng": 30}}


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    out = tmp_path_factory.mktemp("awkward")
    graphs = [{"family": "myciel3", "label": label} for label in AWKWARD]
    long = [{"chain": [1, k, 2, 1, 3]} for k in range(1, 50)]
    listed = [
        {"id": "a b_%", "title": "<i>50% #", "graphs": graphs},
        {"id": "long", "graphs": long},
    ]
    run(QUICK | {"tables": listed}, out)
    return out


def test_labels_stay_text_in_markdown(awkward):
    tokens = MarkdownIt("gfm-like", {"linkify": False}).parse((awkward / "a b_%.md").read_text())
    inline = [token.children for token in tokens if token.type == "inline"]
    assert {child.type for children in inline for child in children} == {"text"}
    texts = ["".join(child.content for child in children) for children in inline]
    assert texts[0] == "<i>50% #"
    assert texts[10::8] == AWKWARD


def test_labels_stay_text_in_a_spreadsheet(awkward):
    guarded = {"=1+1": "'=1+1", "-1": "'-1", "@a": "'@a", "'=x": "''=x"}
    found = [row["Benchmark"] for row in rows(awkward / "a b_%.csv")]
    assert found == [guarded.get(label, label) for label in AWKWARD]


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")),
    reason="needs pdflatex and pdftotext",
)
def test_latex_compiles_with_awkward_labels_and_long_tables(awkward, tmp_path):
    body = (awkward / "a b_%.tex").read_text() + (awkward / "long.tex").read_text()
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{preamble}\n{body}\\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert "too large" not in done.stdout
    text = subprocess.check_output(["pdftotext", "paper.pdf", "-"], cwd=tmp_path, text=True)
    for shown in ("a|b", "50%", "<b>", "=1+1", "a--b", "[U+56FE]", "(continued)"):
        assert shown in text


def test_columns_follow_the_job(tmp_path):
    job = {
        "algorithms": [{"label": "a", "ng": 0, "np": 4}, {"label": "b"}],
        "columns": ["mean", "SD", "Rate", "Time"],
        "graphs": [{"family": "myciel3", "runs": 1}, {"chain": [3, 3, 4], "runs": 3}],
    }
    run(job, tmp_path)
    first, *_, last = rows(tmp_path / "table.csv")
    assert " ".join(first) == "No. Benchmark V E omega Algorithm Runs Min Max NS Mean SD Rate Time"
    assert first["SD"] == "–"
    assert "|".join(list(last.values())[:-1]) == "2|3, 3, 4|10|33|7|b|3|7|7|3|7.00|0.00|1.000"


def test_an_unproved_omega_is_a_bound_with_a_note(tmp_path, monkeypatch):
    monkeypatch.setattr(omega_search, "_STEPS", 100)
    run(QUICK | {"graphs": ["gnp200_0.9_planted60"]}, tmp_path)
    assert rows(tmp_path / "table.csv")[0]["omega"].startswith("≥ 6")
    assert "NS counts the runs that reached k" in (tmp_path / "table.md").read_text()


def test_a_run_that_beats_the_stated_omega_is_reported_loudly(tmp_path, capsys):
    run({"runs": 2, "graphs": [{"family": "queen5_5", "omega": 4}]}, tmp_path)
    warning = "verified clique of 5, which beats the job's omega of 4"
    assert warning in capsys.readouterr().err
    assert warning in (tmp_path / "table.md").read_text()
    assert rows(tmp_path / "table.csv")[0]["omega"] == "≥ 5"


def test_every_format_says_that_a_wall_clock_limit_is_not_repeatable(tmp_path):
    run(QUICK | {"time_limit": 5, "graphs": ["myciel3"]}, tmp_path)
    for suffix in ("md", "csv", "tex"):
        assert "not repeatable" in (tmp_path / f"table.{suffix}").read_text()


def test_tables_that_the_job_no_longer_has_are_removed_and_nothing_else(tmp_path):
    published = {"family": "myciel3", "published": {"ns": 20}}
    run(QUICK | {"tables": [{"id": "old", "graphs": [published]}]}, tmp_path)
    write(tmp_path / "notes.md", "mine")
    run(QUICK | {"graphs": ["myciel3"]}, tmp_path)
    assert set(tables(tmp_path)) == {
        "notes.md",
        "table.md",
        "table.csv",
        "table.tex",
        "tables.json",
    }


def test_the_users_own_files_are_never_replaced_or_removed(tmp_path):
    mine = dict.fromkeys(("net.csv", "comparison.md", "report.html"), "a,b\nb,c\n")
    for name, text in mine.items():
        write(tmp_path / name, text)
    with pytest.raises(InputError, match=r"net\.csv: not a file of mcde-batch"):
        run(QUICK | {"tables": [{"id": "net", "graphs": ["myciel3"]}]}, tmp_path)
    run(QUICK | {"graphs": ["myciel3"]}, tmp_path)
    with pytest.raises(InputError, match=r"comparison\.md: not a file of mcde-batch"):
        run({"algorithms": ["de", "memetic"], "graphs": ["myciel3"]}, tmp_path)
    assert {name: (tmp_path / name).read_text() for name in mine} == mine
    (tmp_path / "tables.json").unlink()  # our tables are known without their list too
    assert run(QUICK | {"graphs": ["myciel4"]}, tmp_path).made == 2


def test_report_without_a_journal_leaves_the_tables_alone(tmp_path):
    run(QUICK | {"graphs": ["myciel3"]}, tmp_path)
    before = tables(tmp_path)
    (shrink(tmp_path) / "runs.jsonl").unlink()
    assert "no runs.jsonl" in cli("report", tmp_path, expect=2).stderr
    assert tables(tmp_path) == before


def test_an_omega_that_contradicts_the_formula_is_queried(tmp_path, capsys):
    run(QUICK | {"graphs": [{"family": "queen5_5", "omega": 6}]}, tmp_path)
    assert "omega of 6, though the formula value is 5" in capsys.readouterr().err


def test_report_rebuilds_everything_without_the_graph_files(tmp_path):
    graph, out = write(tmp_path / "g.txt", "a b\nb c\na c\n"), tmp_path / "o"
    run(QUICK | {"graphs": [{"file": str(graph), "published": {"ns": 3}}]}, out)
    before = tables(out)
    for path in [graph, *(out / name for name in before)]:
        path.unlink()
    cli("report", out)
    assert tables(out) == before


def test_an_edited_manifest_cannot_write_outside_the_folder(tmp_path):
    run(QUICK | {"graphs": ["myciel3"]}, tmp_path / "o")
    manifest = json.loads((tmp_path / "o/manifest.json").read_text())
    manifest["tables"][0]["id"] = "../x"
    write(tmp_path / "o/manifest.json", json.dumps(manifest))
    assert "outside the folder" in cli("report", tmp_path / "o", expect=2).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["o"]
