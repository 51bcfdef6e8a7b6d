"""Tables as people export them. `typed/` has one of each kind, and its right size."""

import csv
from pathlib import Path

import networkx as nx
import pytest
from support import cli

from mcde_batch.errors import InputError
from mcde_batch.platforms.command_line import shell_quote

TYPED = Path(__file__).with_name("typed")
EXPECTED = list(csv.DictReader((TYPED / "expected.csv").read_text("utf-8").splitlines()))
SAVED = {
    "as is": str.encode,
    "Windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "no last line end": lambda text: text.rstrip("\n").encode(),
}


# No option reads these, so their refusal says how to rewrite them.
TO_REWRITE = {
    "listcell.csv": "write one edge a row",
    "countfirst.lad": "no count or tag",
    "dashtarget.csv": "leave such cells empty",
    "iddegree.txt": "no count or tag",
    "rowneighbours.txt": "its vertex first",
    "taggedmatrix.grpr": "no count or tag",
    "sets.hgr": "hypergraph",
    "formulas.xlsx": "B2 has no computed value",
    "errorcells.xlsx": "#VALUE!",
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_each_file_is_read_rightly_or_refused_with_advice_that_works(read, row, saved):
    content, name = (TYPED / row["file"]).read_bytes(), row["file"]
    if not name.endswith(".xlsx"):
        content = SAVED[saved](content.decode())
    if name in TO_REWRITE:
        assert row["outcome"] != "read"
        assert TO_REWRITE[name] in read.refusal(content, name).cause
        assert len(read.advised(content, name)) <= 1  # the plain reading, for one who insists
        return
    try:
        graph = read(content, name)
    except InputError:
        assert row["outcome"] == "read or refuse"
        first, *_ = read.advised(content, name).values()
        graph = read(first.replace(" ", "\n").replace("-", " ") + "\n", comments="none")
    omega = max(map(len, nx.find_cliques(graph.to_networkx())))
    size = (int(row["vertices"]), int(row["edges"]), int(row["omega"]))
    assert (graph.vertices, graph.edges, omega) == size


def test_rows_of_weight_0_stay_with_a_warning_unless_they_are_dropped(read):
    content = (TYPED / "zeroweight.csv").read_bytes()
    kept, dropped = read(content), read(content, drop_zero_weights=True)
    assert (kept.edges, dropped.edges) == (content.count(b"\n") - 1, content.count(b",1\n"))
    assert kept.edges > dropped.edges
    assert "--drop-zero-weights (in a job, drop_zero_weights: true)" in kept.notes[-1]


def test_the_command_shows_the_first_rows_and_takes_the_flag_that_it_advises():
    refused = cli("info", TYPED / "timefirst.dat", expect=2).stderr
    assert "1000    1       2" in refused
    assert f"(V = 6, E = 9)\n      --ends {shell_quote('2,3')} (in a job, ends: [2, 3])" in refused
    cli("info", TYPED / "timefirst.dat", "--ends", "2,3")
