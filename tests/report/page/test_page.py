import shutil
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from report.studies import outcome, section, study
from support import ROOT, cli, run, write

from mcde_batch.report.page.curves import convergence, share_holding_omega
from mcde_batch.report.page.write import render_page
from mcde_batch.results.study import open_study

HOSTILE = [
    "<script>alert(1)</script>",
    '"><img src=x onerror=alert(2)>',
    r"$\frac{$ {{7*7}}",
    "_../x",
]
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    graph = write(folder / "g.csv", "source,target\n<i>a,b&amp;\nb&amp;,$c\n<i>a,$c\n")
    graphs = [{"family": "queen5_5", "label": label, "published": {"ns": 9}} for label in HOSTILE]
    sweep = {"label": "<u>de", "ng": 20, "sweep": {"cr": [0.1, 0.9], "f": [0.5, 0.8]}}
    table = {"title": "</h3><script>alert(3)</script>", "graphs": [*graphs, str(graph)]}
    run({"runs": 5, "algorithm": sweep, "tables": [table]}, folder / "o")
    cli("report", folder / "o", "--figures", folder / "figures")
    return folder


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.mark.parametrize("width", [1280, 375])
def test_the_page_is_offline_quiet_and_shows_hostile_labels_as_text(hostile, browser, width):
    page, events = browser.new_page(viewport={"width": width, "height": 800}), []
    address = (hostile / "o/report.html").as_uri()
    page.on("request", lambda request: events.append(request.url))
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(str(error)))
    page.goto(address)
    assert [event for event in events if not event.startswith("data:")] == [address]
    assert page.locator("script, u, i").count() == 0
    text = page.inner_text("body")
    assert all(label in text for label in [*HOSTILE, "<u>de cr=0.1 f=0.5", "<i>a", "b&amp;"])
    assert page.locator("table").first.get_attribute("class") == "wide"
    assert page.locator("h3").all_text_contents()[:2] == [
        "</h3><script>alert(3)</script>",
        "Ranking",
    ]
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == len(list((hostile / "figures").glob("*.svg"))) >= 3 + 3 * 5
    assert all(widths)
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_figures_are_saved_as_pdf_and_svg_inside_their_folder(hostile):
    stems = {path.stem for path in (hostile / "figures").glob("[!.]*")}
    assert {"evaluations-to-target", "time-to-target", "sweep-1-u-de", "clique-5-g"} < stems
    for stem in stems:
        assert (hostile / "figures" / f"{stem}.pdf").read_bytes().startswith(b"%PDF")
        assert ElementTree.parse(hostile / "figures" / f"{stem}.svg").getroot().tag.endswith("svg")


def test_curves_end_at_the_tables_figures(tmp_path):
    run({"runs": 21, "graphs": ["queen7_7"]}, tmp_path)
    (runs,) = open_study(tmp_path, print).outcomes
    band = convergence(runs, in_seconds=False)
    assert [band.low[-1], band.median[-1], band.high[-1]] == sorted(runs.sizes)[5::5][:3]
    assert (np.diff(band.median) >= 0).all()
    assert share_holding_omega([runs], in_seconds=True)[1][-1] == runs.successes / 21


def test_a_page_that_new_runs_outdate_is_removed(tmp_path):
    job = {"runs": 2, "graphs": ["myciel3"]}
    run(job, tmp_path)
    cli("report", tmp_path)
    run(job, tmp_path)
    assert (tmp_path / "report.html").exists()
    run(job, tmp_path, runs=3)
    assert not (tmp_path / "report.html").exists()


def test_a_page_of_the_users_own_is_not_replaced(tmp_path):
    run({"runs": 2, "graphs": ["myciel3"]}, tmp_path)
    write(tmp_path / "report.html", "mine")
    assert "not a file of mcde-batch" in cli("report", tmp_path, expect=2).stderr
    assert (tmp_path / "report.html").read_text() == "mine"


@pytest.mark.slow
@pytest.mark.parametrize("runs", [20, 3704], ids=["the paper", "100,000 runs"])
def test_the_page_stays_under_3_mb_and_opens_whole(tmp_path, browser, runs):
    job = (ROOT / "jobs/paper.yaml").read_text().replace("../graphs", str(ROOT / "graphs"))
    job = job if runs == 20 else job.replace("name: de,", "name: de, np: 16, ng: 40,")
    cli(write(tmp_path / "job.yaml", job), "--runs", runs, "--out", tmp_path / "o")
    cli("report", tmp_path / "o")
    assert (tmp_path / "o/report.html").stat().st_size < 3e6
    page = browser.new_page()
    page.goto((tmp_path / "o/report.html").as_uri())
    assert f"{27 * runs:,} runs" in page.inner_text("body")
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == 6 + 3 * 27
    assert all(widths)


def test_a_folder_with_few_or_no_runs_still_gets_its_page():
    sizes = {("g", "a"): [], ("g", "b"): [7], ("h", "a"): []}
    outcomes = [outcome(g, a, found, runs=3) for (g, a), found in sizes.items()]
    for listed in (outcomes, [outcomes[0], outcome("g", "b", [], runs=3)]):
        page = render_page(study(section(*listed)))
        assert "These results are incomplete" in page
        assert "there is no ranking" in page
        assert "checked against its graph when its run was made" in page


def test_only_the_figures_that_are_named_are_drawn(hostile, tmp_path):
    options = "report", hostile / "o", "--figures", tmp_path, "--figure"
    cli(*options, "sweep", "--figure", "graphs-solved.pdf", "--figure", "cl*")
    stems = {path.stem for path in tmp_path.glob("*.pdf")}
    assert {"sweep-1-u-de", "sweep-rank-1-u-de", "graphs-solved", "clique-5-g"} < stems
    assert all(stem.startswith(("sweep", "graphs", "clique")) for stem in stems)
    assert 'did you mean "convergence"' in cli(*options, "convergance", expect=2).stderr


def test_a_long_budget_needs_no_scroll_bar(browser, tmp_path):
    budgets = {"budget": 123_456_789_000, "time_limit": 3600.5}
    labels = [f"a rather long label of the algorithm {name}" for name in "abc"]
    outcomes = [outcome(g, a, [7, 6], **budgets) for g in "gh" for a in labels]
    write(tmp_path / "page.html", render_page(study(section(*outcomes))))
    page = browser.new_page(viewport={"width": 1300, "height": 800})
    page.goto((tmp_path / "page.html").as_uri())
    regions = page.locator(".scroll:has(th:text-is('Budget'))")
    assert regions.evaluate_all("all => all.map(e => e.scrollWidth - e.clientWidth)") == [0, 0]
