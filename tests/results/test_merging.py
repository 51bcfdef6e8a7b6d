import json
import os
import re
import shutil

import pytest
from support import cli, everything, journal, rows, run, shrink, tables, write

import mcde_batch
from mcde_batch import InputError, merge

ALGORITHMS = [{"ng": 20}, {"name": "memetic", "steps": 200}]
TABLES = [
    {"id": "one", "graphs": ["queen5_5", "gnp20_0.5"]},
    {"id": "two", "graphs": ["myciel3", "queen6_6"]},
]
JOB = {"runs": 4, "algorithms": ALGORITHMS, "tables": TABLES}
SMALL = {"runs": 3, "algorithm": {"ng": 20}, "graphs": ["queen5_5"]}


def as_format_1(folder):
    """Leave out what the manifests of that format do not say."""
    manifest = json.loads((folder / "manifest.json").read_text())
    for row in (r for table in manifest["tables"] for g in table["graphs"] for r in g["rows"]):
        del row["settings"], row["position"], row["cost"]
    (folder / "manifest.json").write_text(json.dumps(manifest | {"format_version": 1}))
    return folder


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return run(JOB, tmp_path_factory.mktemp("whole")).folder


@pytest.mark.parametrize(
    "parts",
    [
        [{"shard": (k, 3)} for k in (2, 3, 1)],
        [{"only": "two"}, {"only": "gnp*"}, {"only": "queen*"}],
        [{"only_algorithm": "memetic"}, {"only_algorithm": "de"}],
        [{"runs": 2}, {}],
    ],
    ids=["shards", "graphs", "algorithms", "more runs"],
)
def test_the_parts_of_a_job_merge_into_its_bytes_and_are_left_alone(tmp_path, whole, parts):
    folders = [run(JOB, tmp_path / "in" / str(n), **part) for n, part in enumerate(parts)]
    before = everything(tmp_path / "in")
    merged = merge(*folders, out=tmp_path / "o")
    assert tables(tmp_path / "o") == tables(whole)
    assert (merged.runs, merged.missing) == (len(journal(tmp_path / "o")), 0) == (32, 0)
    assert merged.duplicates == sum(part.made for part in folders) - 32
    assert everything(tmp_path / "in") == before
    assert run(JOB, tmp_path / "o").made == 0


def test_other_seeds_add_runs_to_a_row(tmp_path):
    a, b = run(SMALL, tmp_path / "a"), run(SMALL, tmp_path / "b", seed=1, runs=2)
    merge([a, b], out=tmp_path / "o")
    merge(b, run(SMALL, tmp_path / "c", seed=1, runs=4), out=tmp_path / "o")
    expected = [record["seed"] for folder in "ac" for record in journal(tmp_path / folder)]
    assert [record.seed for record in mcde_batch.load_results(tmp_path / "o")] == expected
    assert mcde_batch.status(tmp_path / "o").done == len(journal(tmp_path / "o")) == 7


def test_other_graphs_with_other_algorithms_get_the_rows_that_they_have(tmp_path):
    other = {"runs": 2, "algorithms": ALGORITHMS[::-1], "graphs": ["queen6_6"]}
    folders = run(SMALL, tmp_path / "a").folder, run(other, tmp_path / "b").folder
    assert "holds 7 runs" in cli("merge", *folders, "--out", tmp_path / "o").stderr
    found = [(r["No."], r["Benchmark"], r["Algorithm"]) for r in rows(tmp_path / "o/table.csv")]
    assert found == [("1", "queen5_5", "de"), ("2", "queen6_6", "de"), ("2", "queen6_6", "memetic")]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"graphs": [{"family": "myciel3", "label": "queen5_5"}]}, '"queen5_5" is one graph in'),
        ({"graphs": [{"family": "queen5_5", "omega": 6}]}, 'ω of "queen5_5" is 5 in'),
        ({"algorithm": {"ng": 21}}, r'"de" on queen5_5 is one algorithm .*\(ng 20 and 21\)'),
        ({"algorithm": {"ng": 21}, "graphs": ["myciel3"]}, r'"de" is one .*\(ng 20 and 21\)'),
        ({"time_limit": 9, "graphs": ["myciel3"]}, "time_limit None and 9"),
        ({"algorithm": {"name": "memetic", "label": "de"}}, r"\(de and memetic\)"),
    ],
)
@pytest.mark.parametrize("aged", [lambda folder: folder, as_format_1], ids=["now", "format 1"])
def test_one_label_for_two_things_is_refused_by_name(tmp_path, change, message, aged):
    a, b = run(SMALL, tmp_path / "a").folder, run(SMALL | change, tmp_path / "b").folder
    with pytest.raises(InputError, match=message):
        merge(aged(a), aged(b), out=tmp_path / "o")
    assert not (tmp_path / "o").exists()


@pytest.mark.parametrize("aged", [lambda folder: folder, as_format_1], ids=["now", "format 1"])
def test_defaults_that_follow_a_graphs_size_are_one_algorithm(tmp_path, aged):
    small, large = run(SMALL, tmp_path / "a"), run(SMALL | {"graphs": ["queen6_6"]}, tmp_path / "b")
    assert merge(aged(small.folder), aged(large.folder), out=tmp_path / "o").runs == 6


def with_another_answer(folder, copy):
    records = journal(shrink(shutil.copytree(folder, copy)))
    records[1] |= {"size": 1, "clique": [1]}
    write(copy / "runs.jsonl", "".join(json.dumps(record) + "\n" for record in records))
    return copy


def test_two_answers_for_a_repeatable_run_are_refused_with_both_places(tmp_path):
    a = run(SMALL, tmp_path / "a").folder
    places = r"b/runs.jsonl:2: two answers for queen5_5, de, run 1 .*a/runs.jsonl.d/0001-.*:2"
    with pytest.raises(InputError, match=places.replace("/", re.escape(os.sep))):
        merge(a, with_another_answer(a, tmp_path / "b"), out=tmp_path / "o")


def test_of_two_answers_under_a_time_limit_the_first_counts(tmp_path):
    a = run(SMALL | {"time_limit": 60}, tmp_path / "a").folder
    with pytest.warns(UserWarning, match="duplicates that differ"):
        merge(a, with_another_answer(a, tmp_path / "b"), out=tmp_path / "o")
    assert journal(tmp_path / "o") == journal(a)


@pytest.mark.slow
def test_runs_in_no_table_are_named_by_every_command_and_kept_by_a_merge(tmp_path, capsys):
    a, b = run(SMALL, tmp_path / "a").folder, run(SMALL, tmp_path / "b", seed=1).folder
    with (a / "runs.jsonl").open("ab") as by_hand:
        by_hand.write((b / "runs.jsonl").read_bytes())
    said = r"3 stored runs are in no table (de on queen5_5)"
    for command in (mcde_batch.load_results, lambda folder: merge(folder, out=tmp_path / "o")):
        with pytest.warns(UserWarning) as caught:
            command(a)
        assert said in str(caught[0].message)
    assert len(journal(tmp_path / "o")) == 6
    assert mcde_batch.status(a).left_out == 3
    run(SMALL, a, quiet=False)
    assert said in capsys.readouterr().err
    assert said in cli("report", a).stderr


def test_out_may_not_be_one_of_the_folders_nor_a_folder_be_missing(tmp_path):
    a = run(SMALL, tmp_path / "a").folder
    with pytest.raises(InputError, match="name it only as --out"):
        merge(a, out=tmp_path / "b/../a")
    with pytest.raises(InputError, match="absent: no such folder"):
        merge(a, tmp_path / "absent", out=tmp_path / "o")


def test_a_merge_leaves_out_what_was_set_aside_and_is_not_hit_by_an_earlier_fresh(tmp_path):
    timed = SMALL | {"time_limit": 60}
    run(timed, tmp_path / "a")
    run(timed, tmp_path / "a", fresh=True)
    for _ in range(3):
        run(timed, tmp_path / "o", seed=1, fresh=True)
    merged = merge(tmp_path / "a", out=tmp_path / "o")
    assert (merged.runs, merged.duplicates, merged.missing) == (6, 0, 0)
    assert mcde_batch.load_results(tmp_path / "o")[:3] == mcde_batch.load_results(tmp_path / "a")
