"""`verify`, on folders that were changed by hand."""

import json
import shutil
from types import SimpleNamespace

import pytest
from support import cli, everything, journal, journal_files, run, shrink, write

import mcde_batch
from mcde_batch import InputError, verify
from mcde_batch.report.publish import Publisher
from mcde_batch.results.claims import claim_folder

JOB = """
    runs: 3
    columns: [Mean]
    algorithms: [{name: de, ng: 20}, {name: memetic, steps: 200}]
    tables:
      - {id: long, graphs: [friends.txt, gnp12_0.5]}
      - {id: wide, layout: wide, graphs: [queen5_5]}
"""
FRIENDS = "Ada Bo\nBo Cy\nAda Cy\nCy Di\nDi Eli\n"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    write(folder / "friends.txt", FRIENDS)
    run(write(folder / "job.yaml", JOB), folder / "results/job")
    return folder


@pytest.fixture
def out(original, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(original, tmp_path / "study"))
    return tmp_path / "study/results/job"


def edit_run(paths, change, graph="friends", algorithm="de"):
    """Change the row's run 1 in each of these files, and return its last line's number."""
    for path in paths:
        lines = path.read_text().splitlines()
        for number, line in enumerate(map(json.loads, lines)):
            if [line.get(k) for k in ("graph", "algorithm", "run")] == [graph, algorithm, 1]:
                lines[found := number] = json.dumps(line | change)
        path.write_text("\n".join(lines) + "\n")
    return found + 1


def edit(path, old, new):
    assert old in path.read_text("utf-8")
    path.write_text(path.read_text("utf-8").replace(old, new, 1), "utf-8")


def test_a_true_folder_passes_and_nothing_is_written(out, tmp_path):
    before = everything(tmp_path)
    done = cli("verify", "job.yaml", "--rerun", 7)
    assert done.stdout == ""
    assert "Checked 18 cliques and 8 table files in results" in done.stderr
    assert "made 7 runs again: no fault." in done.stderr and "note" not in done.stderr
    assert everything(tmp_path) == before


@pytest.mark.parametrize("where", ["everywhere", "copy", "journal", "shrunk"])
def test_a_set_that_is_no_clique_is_named_wherever_it_stands(out, where):
    paths = {"copy": [out / "runs.jsonl"], "journal": journal_files(out)}
    paths |= {"everywhere": paths["copy"] + paths["journal"], "shrunk": paths["copy"]}
    number = edit_run(paths[where], {"clique": ["Ada", "Bo", "Di"]})
    if where == "shrunk":
        shrink(out)
    seed = next(line["seed"] for line in journal(out) if line["run"] == 1)
    place = f"{paths[where][-1].name}:{number}: friends, de, run 1 (seed {seed})"
    said = cli("verify", "job.yaml", expect=1).stdout
    assert ("another answer than in" in said) == (where in ("copy", "journal"))
    assert f"{place}: not a clique: 'Ada' and 'Di' are not adjacent" in said


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"clique": ["Ada", "Bo", "Zed"]}, "the graph has no vertex 'Zed'"),
        ({"clique": ["Ada", "Bo", "Bo"]}, "vertex 'Bo' is in the clique twice"),
        ({"clique": [], "size": 0}, "the clique has no vertices"),
        ({"size": 4}, "): its size is 4, and its clique has 3"),
        ({"seed": None}, "not a run record"),
        ({"clique": ["Ada"], "size": 1, "optimal": True}, "claims that ω is 1, and a clique has 3"),
        (
            {"clique": ["Ada"], "size": 1},
            'long.csv:2: friends, de, Min is "3", and the runs give "1"',
        ),
    ],
)
def test_each_kind_of_wrong_run_is_found(out, change, fault):
    edit_run([shrink(out) / "runs.jsonl"], change)
    found = verify("job.yaml")
    assert found and any(fault in line for line in found.faults), found.faults


def test_a_wrong_run_that_was_set_aside_is_no_fault(out):
    edit_run([shrink(out) / "runs.jsonl"], {"clique": ["Ada", "Bo", "Di"]})
    run("job.yaml", out, fresh=True, only="friends")
    run("job.yaml", out)
    assert not verify("job.yaml")


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        ("long.csv", "3.00", "3.50", 'long.csv:2: friends, de, Mean is "3.50", and the runs give'),
        ("long.md", "3.00", "3.50", 'long.md:3: friends, de, Mean is "3.50"'),
        ("long.tex", "3.00", "3.50", 'friends, de, Mean is "3.50", and the runs give "3.00"'),
        ("wide.md", "5.00", "5.01", "wide.md:3: queen5_5, "),
        ("long.csv", "Min,Max", "Max,Min", 'long.csv:1: the heading Min is "Max"'),
        ("long.csv", "\n1,", "\n9,mine,1,1,1,x,1,1,1,1\n1,", "long.csv:2: the runs give no row"),
        ("long.md", "\n|     2", "\n9 | mine | 1\n|     2", "long.md:5: the runs give no row"),
        ("tables.json", '"runs": 3', '"runs": 30', "tables.json:3: the row should be"),
        ("manifest.json", '"edges": 160', '"edges": 161', "queen5_5: the manifest says V = 25 and"),
    ],
)
def test_a_cell_that_does_not_follow_from_the_runs_is_named(out, name, old, new, fault):
    edit(out / name, old, new)
    faults = verify("job.yaml").faults
    assert fault in faults[0] and (len(faults) == 1 or "manifest" in name or "Max" in old), faults


def test_a_missing_row_or_file_is_a_fault_and_other_line_ends_and_captions_are_none(out):
    for path in out.glob("*.csv"):
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    edit(out / "long.tex", "\\caption{", "\\caption{Mine: ")
    found = verify("job.yaml")
    assert not found and "long.tex: its captions" in found.notes[0]
    (out / "wide.csv").unlink()
    lines = (out / "long.csv").read_bytes().splitlines(True)
    (out / "long.csv").write_bytes(b"".join(lines[:1] + lines[2:]))
    row, file = verify("job.yaml").faults
    assert 'long.csv:2: the row "1, friends' in row and "wide.csv: the file is missing" in file


def forge(out, change):
    """Edit the manifest of a shrunk folder, and make the tables follow from it."""
    manifest = json.loads((shrink(out) / "manifest.json").read_bytes())
    friends, random, queen = (graph for table in manifest["tables"] for graph in table["graphs"])
    change(SimpleNamespace(all=manifest, friends=friends, random=random, queen=queen))
    (out / "manifest.json").write_text(json.dumps(manifest))
    with claim_folder(out, print) as claim:
        Publisher(claim).publish()


def swap_keys(one, other):
    one["key"], other["key"] = other["key"], one["key"]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda m: m.queen["omega"].update(value=4), "the manifest has ω 4, and the job gives 5"),
        (lambda m: swap_keys(*m.queen["rows"]), "de: the row shows the runs of another algorithm"),
        (lambda m: swap_keys(m.queen["rows"][0], m.random["rows"][0]), "runs of another graph"),
        (
            lambda m: m.queen["rows"][0]["parameters"].update(ng=2),
            "says that ng is 2, and its runs",
        ),
        (lambda m: m.random.update(search_key=m.friends["search_key"]), "searched for on another"),
        (lambda m: m.queen.update(omega=None, search_key="x"), "searched for on another"),
        (lambda m: m.queen.update(label="friends"), "made on another graph than the job's"),
        (lambda m: m.queen.update(label="x", fingerprint="y"), "the job does not list this graph"),
    ],
)
def test_a_manifest_that_contradicts_the_job_is_found_though_the_tables_follow_it(
    out, change, fault
):
    forge(out, change)
    faults = verify("job.yaml").faults
    assert any(fault in line for line in faults), faults


@pytest.mark.parametrize(
    ("change", "note"),
    [
        (
            lambda m: m.queen.update(label="brock800_4"),
            "other labels for these rows: de on brock800_4",
        ),
        (lambda m: m.all["tables"].pop(), "the tables lack 2 rows of the job"),
        (
            lambda m: m.queen["rows"][0].update(runs=1),
            "number of runs for these rows: de on queen5_5",
        ),
        (lambda m: m.queen["rows"][0].update(runs=1), "2 stored runs are in no table"),
        (lambda m: m.queen.update(published={"min": 1, "max": 1, "ns": 0, "runs": 9}), "published"),
    ],
)
def test_tables_that_show_a_choice_of_the_jobs_runs_get_a_note(out, change, note):
    forge(out, change)
    found = verify("job.yaml")
    assert not found and any(note in line for line in found.notes), found.notes


def test_a_searched_omega_without_its_clique_is_noted_and_a_rerun_checks_it(out):
    forge(out, lambda m: m.all["searches"][m.friends["search_key"]].update(value=4))
    assert "ω of 2 graphs is taken from the manifest" in verify("job.yaml").notes[0]
    assert verify("job.yaml", rerun=2).faults == (
        "friends: the search for ω gives 3, and 4 is stored",
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda m: m.queen["rows"][0].update(series=[{"seed": 0, "runs": 1}] * 3),
        lambda m: m.queen.update(rows=[]),
        lambda m: m.all.update(columns=["zz"]),
    ],
)
def test_a_manifest_that_no_job_gives_is_damaged(out, change):
    with pytest.raises(InputError, match="damaged at the"):
        forge(out, change)


def test_a_table_outside_the_folder_is_not_read(out):
    edit(out / "manifest.json", '"id": "long"', '"id": "../long"')
    with pytest.raises(InputError, match="would lie outside"):
        verify("job.yaml")


def test_a_rerun_finds_a_forged_trace(out):
    edit_run([shrink(out) / "runs.jsonl"], {"trace": [[1, 0.0, 3]]})
    assert "[(1, 3)] is stored" in verify("job.yaml", rerun=12).faults[-1]


def test_runs_of_an_earlier_job_are_no_fault(out, tmp_path):
    write(out.parent.parent / "friends.txt", "a b\nb c\n")
    run("job.yaml", out)
    edit(out.parent.parent / "job.yaml", "ng: 20", "ng: 21")
    found = verify("job.yaml")
    assert not found and "not checked: 6 runs" in found.notes[0]
    assert any("runs of de were made with another" in note for note in found.notes)


def test_a_few_runs_of_a_job_that_is_over_the_limit_pass(tmp_path):
    job = {"runs": 1_500_000, "algorithm": {"ng": 5}, "graphs": ["myciel3", "myciel4"]}
    assert verify(job, run(job, tmp_path, runs=1)).runs == 2


def test_one_label_may_have_other_vertex_names_in_another_table(tmp_path):
    (tmp_path / "x").mkdir()
    files = write(tmp_path / "A.txt", "a b\nb c\n"), write(tmp_path / "x/A.txt", "p q\nq r\n")
    job = {"runs": 1, "algorithm": {"ng": 5}, "tables": [{"graphs": [str(f)]} for f in files]}
    found = verify(job, run(job, tmp_path / "o"), rerun=2)
    assert (found.faults, found.notes, found.runs) == ((), (), 2)


def test_the_graph_is_read_anew(out):
    edit(out.parent.parent / "friends.txt", "Ada Cy", "Ada Di")
    faults = verify("job.yaml").faults
    assert "friends: the runs were made on another graph" in faults[0]
    assert len(faults) == 1 + 6 and "not a clique" in faults[1]


def test_a_forged_search_for_omega_is_found(out):
    (path,) = journal_files(out)
    lines = [json.loads(line) for line in path.read_text().splitlines()]
    searches = (line for line in lines if "search_key" in line)
    next(line for line in searches if "Ada" in line["clique"])["clique"].pop()
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))
    assert (
        "the search for ω: it claims that ω is 2, and a clique has 3"
        in verify("job.yaml").faults[0]
    )


def test_a_folder_made_with_other_flags_or_merged_passes(out, tmp_path):
    part = run("job.yaml", tmp_path / "part", runs=2, seed=5, only="gnp*", shard=(1, 2))
    found = verify("job.yaml", part, rerun=99)
    assert not found and found.runs == found.rerun == 2
    for said in ("its tables lack 2 runs", "lack 4 rows of the job", "another seed", "only 2 of"):
        assert said in "\n".join(found.notes)
    merged = mcde_batch.merge(out, part, out=tmp_path / "merged")
    assert not (found := verify("job.yaml", merged)) and found.runs == 20


def test_only_a_rerun_finds_a_true_clique_that_the_seed_does_not_give(out):
    stored = next(
        r
        for r in journal(out)
        if (r["graph"], r["algorithm"], r["run"]) == ("queen5_5", "memetic", 1)
    )
    other = next(row for row in ([1, 2, 3, 4, 5], [6, 7, 8, 9, 10]) if row != stored["clique"])
    edit_run([shrink(out) / "runs.jsonl"], {"clique": other}, "queen5_5", "memetic")
    assert not verify("job.yaml", rerun=6)  # the first run of each of the six rows
    (fault,) = verify("job.yaml", rerun=12).faults
    assert fault.startswith("queen5_5, memetic, run 1") and f"{tuple(other)} is stored" in fault


def test_a_users_code_runs_only_for_a_rerun_and_never_under_a_time_limit(tmp_path):
    mark = tmp_path / "imported"
    code = f"""
        open({str(mark)!r}, "w").close()
        def solve(graph, seed):
            print("hello")
            return [0]
    """
    write(tmp_path / "mine.py", code)
    text = (
        "runs: 2\nalgorithms: [mine.py:solve, {name: de, ng: 5, time_limit: 9}]\ngraphs: [myciel3]"
    )
    arguments = write(tmp_path / "job.yaml", text), "--out", tmp_path / "o"
    cli(*arguments, "--scheduler", "serial")
    mark.unlink()
    cli("verify", *arguments)
    assert not mark.exists()
    done = cli("verify", *arguments, "--rerun", 4)
    assert mark.exists() and done.stdout == "" and "made 2 runs again" in done.stderr


def test_what_cannot_be_checked_at_all_is_bad_input(out, tmp_path):
    assert "no such folder" in cli("verify", "job.yaml", "--out", "absent", expect=2).stderr
    with pytest.raises(InputError, match="has no graph in common"):
        verify({"graphs": ["myciel3"]}, out)
    with pytest.raises(InputError, match="rerun must be a whole number"):
        verify("job.yaml", rerun=-1)
    (shrink(out) / "runs.jsonl").write_text("")
    with pytest.raises(InputError, match="nothing to check"):
        verify("job.yaml")


def test_a_benchmark_is_never_downloaded(toys, tmp_path):
    job = {"runs": 1, "algorithm": {"ng": 5}, "graphs": [next(iter(toys))]}
    assert not verify(job, run(job, tmp_path / "o"))
    shutil.rmtree(tmp_path / "cache")
    with pytest.raises(InputError, match="first run mcde-batch fetch"):
        verify(job, tmp_path / "o")
    assert not (tmp_path / "cache").exists()


def test_a_folder_in_place_of_the_job_gets_the_right_command(out):
    with pytest.raises(InputError, match="results folder with --out"):
        verify(out)
