"""Reading only the graphs that an invocation needs, and holding only those in use."""

import gc
import gzip
import shutil
import weakref
from pathlib import Path

import pytest
from support import ROOT, journal, rows, run, tables, write

import mcde_batch
from mcde_batch import InputError
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.io.reading import name_of_only_graph, read_graphs
from mcde_batch.graphs.sources import Source
from mcde_batch.job import library

ALGORITHMS = [{"np": 4, "ng": 1}, {"np": 4, "ng": 50}]


def path_graph(path, vertices):
    return write(path, "".join(f"{v} {v + 1}\n" for v in range(1, vertices)))


@pytest.fixture
def job(tmp_path):
    files = [path_graph(tmp_path / f"g{k}.txt", 100 + k) for k in range(5)]
    graphs = [{"file": str(file), "omega": 2} for file in files]
    return {"runs": 2, "algorithms": ALGORITHMS, "graphs": graphs}


@pytest.fixture
def reads(monkeypatch):
    """Make every graph count as large, and list each reading with the graphs then in memory."""
    monkeypatch.setattr(library, "_HELD_BYTES", 0)
    monkeypatch.setattr(library, "_SAVED_FROM_BYTES", 0)
    load, found, graphs = Source.load, [], weakref.WeakSet()

    def noting(source):
        gc.collect()
        found.append((Path(str(source)).stem, len(graphs)))
        made = load(source)
        graphs.update(one.graph for one in made)
        return made

    monkeypatch.setattr(Source, "load", noting)
    return found


def names(reads):
    found = [name for name, _ in reads]
    reads.clear()
    return found


def test_only_reads_no_other_file_and_keeps_the_rows_number(job, reads, tmp_path):
    job["graphs"] += ["gnp90_0.5", "1dc.128"]
    run(job, tmp_path / "o", only="g3")
    assert names(reads) == ["g3"]
    assert {row["No."] for row in rows(tmp_path / "o/table.csv")} == {"4"}


def test_a_file_of_several_graphs_still_counts_in_the_numbers(job, tmp_path):
    job["graphs"].insert(0, str(write(tmp_path / "three.txt", "Bw\nC~\nDhc\n")))
    run(job, tmp_path / "o", only=["g0", "three#2"])
    assert sorted({row["No."] for row in rows(tmp_path / "o/table.csv")}) == ["2", "4"]


def test_a_rerun_reads_nothing_and_a_shard_only_its_own_graphs(job, reads, tmp_path):
    run(job, tmp_path / "o", shard=(1, 20))
    reads.clear()
    run(job, tmp_path / "o", shard=(2, 20))
    assert names(reads) == [journal(tmp_path / "o")[-1]["graph"]]
    run(job, tmp_path / "o")
    reads.clear()
    assert run(job, tmp_path / "o").made == 0 and names(reads) == []


def test_a_whole_job_reads_each_graph_twice_and_holds_few_at_a_time(job, reads, tmp_path):
    more = (path_graph(tmp_path / f"h{k}.txt", 200 + k) for k in range(7))
    job["graphs"] += [{"file": str(file), "omega": 2} for file in more]
    run(job, tmp_path / "o")
    assert max(held for _, held in reads) <= 5  # the solver, in this process, keeps its last four
    assert len(names(reads)) <= 2 * 12


def test_graphs_that_are_read_on_demand_give_the_same_tables_on_dask(job, tmp_path, monkeypatch):
    run(job, tmp_path / "held")
    monkeypatch.setattr(library, "_HELD_BYTES", 0)
    monkeypatch.setattr("mcde_batch.execution.graph_supply._QUICK_SECONDS", 0)
    run(job, tmp_path / "o", scheduler="local", workers=2)
    assert tables(tmp_path / "o") == tables(tmp_path / "held")


def test_an_edit_that_keeps_the_size_and_the_date_reuses_nothing(job, reads, tmp_path):
    run(job, tmp_path / "o")
    file, before = tmp_path / "g1.txt", shutil.copy2(tmp_path / "g1.txt", tmp_path / "before")
    file.write_bytes(file.read_bytes().replace(b"\n3 4\n", b"\n3 5\n"))
    shutil.copystat(before, file)
    assert run(job, tmp_path / "o").made == 4
    job["graphs"][2]["skip_lines"] = 1
    assert run(job, tmp_path / "o").made == 4


def test_a_damaged_summary_only_costs_the_reading(job, reads, tmp_path):
    run(job, tmp_path / "o")
    for path in tmp_path.glob("o/.mcde-state/graphs/*"):
        path.write_text("[{")
    reads.clear()
    assert run(job, tmp_path / "o").made == 0 and len(reads) == 5


@pytest.mark.parametrize(
    ("added", "message"), [("1 3", "the graph has changed"), ("\\0", "the running job needs this")]
)
def test_a_file_that_changes_while_the_job_runs_stops_it(job, reads, tmp_path, added, message):
    code = f"""
        def solve(graph, seed):
            open({str(tmp_path / "g3.txt")!r}, "a").write("{added}\\n")
            return [0]
    """
    job["algorithms"] = [f"{write(tmp_path / 'mine.py', code)}:solve"]
    with pytest.raises(InputError, match=rf"g3\.txt: {message}.*Finished runs are saved"):
        run(job, tmp_path / "o")
    assert mcde_batch.status(tmp_path / "o").done == 6


SEVERAL = {
    "a.net": "*Network a\n*Vertices 2\n*Edges\n1 2\n*Network b\n*Vertices 2\n*Edges\n1 2\n",
    "late.txt": "% a long preamble\n" * 9000 + "*Vertices 2\n*Edges\n1 2\n",
    "a.gml": "graph [ node [ id 1 ] ]\ngraph [ node [ id 1 ] ]\n",
    "a.dat": "Bw\nC~\n",
    "a.graphml": '<graphml><graph><node id="a"/></graph><graph><node id="a"/></graph></graphml>',
}


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda b: gzip.compress(gzip.compress(b))])
@pytest.mark.parametrize("name", SEVERAL)
def test_a_format_that_can_hold_several_graphs_is_never_named_unread(tmp_path, name, pack):
    (tmp_path / name).write_bytes(pack(SEVERAL[name].encode()))
    assert read_graphs(tmp_path / name)
    assert name_of_only_graph(tmp_path / name, ReadOptions()) is None


def test_the_name_from_a_files_start_is_the_name_that_reading_gives(tmp_path):
    files = list(ROOT.glob("graphs/*.col"))
    for name in ("set.b.clq", "edges.v2.txt.gz", "plain", "a.json.txt"):
        data = (ROOT / "graphs/myciel3.col").read_bytes()
        (file := tmp_path / name).write_bytes(gzip.compress(data) if "gz" in name else data)
        files.append(file)
    named = [name_of_only_graph(file, ReadOptions()) for file in files]
    assert named == [read_graphs(file)[0].name for file in files]
    for name in ("gnp30_0.5", "gnp30_1_planted4_seed2", "1dc.64"):
        source = Source.from_text(name).read_as(ReadOptions(), complement=True)
        assert source.name_without_loading() == source.load()[0].graph.name
