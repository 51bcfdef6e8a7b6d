"""A job's entries under `graphs`: names, suites and the options of a file."""

import inspect
from dataclasses import fields

import numpy as np
import pytest
from support import write

from mcde_batch import InputError, load_job, read_graph
from mcde_batch.commands.flags.graphs import info, solve
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.sources import Source
from mcde_batch.job.plan import make_plan
from mcde_batch.job.schema.graphs import GraphKeys


@pytest.fixture
def entries(tmp_path):
    """Load a job with this one entry on its third line, beside the file g.csv."""

    def load(entry):
        write(tmp_path / "g.csv", "source,target\na,b\nb,c\n")
        job = load_job(write(tmp_path / "job.yaml", f"runs: 1\ngraphs:\n  - {entry}\n"))
        return job.tables[0].graphs

    return load


@pytest.mark.parametrize(
    ("entry", "names"),
    [
        ("brock200_2", ["brock200_2"]),
        ("{name: C125.9}", ["C125.9"]),
        ("{name: 1et.64}", ["1et.64"]),
        ("{family: keller4}", ["keller4"]),
        ("{file: keller4}", ["keller4"]),
        ('{suite: dimacs, only: "brock200_[24]"}', ["brock200_2", "brock200_4"]),
        ("{suite: DIMACS, only: [keller4, hamming6-4, 'k*4']}", ["hamming6-4", "keller4"]),
        ("{suite: bhoslib, only: null}", [f"frb30-15-{k}" for k in range(1, 6)]),
    ],
)
def test_names_and_suites_are_listed_without_a_download(entries, mirror, entry, names):
    sources = [one.source for one in entries(entry)]
    assert sources[:5] == [Source.of_name(name) for name in names]
    assert mirror.requests == []


def test_the_keys_beside_a_suite_hold_for_each_of_its_graphs(entries):
    listed = entries("{suite: sloane, only: '*.64', runs: 7, complement: true}")
    assert [(one.runs, one.source.complement) for one in listed] == [(7, True)] * 3


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("brock200-2", 'did you mean "brock200_2"'),
        ("{name: keler4}", 'unknown name "keler4" (did you mean "keller4"?)'),
        ("{family: quen5_5}", 'unknown family "quen5_5" (did you mean "queen5_5"?)'),
        ("{file: g.csv, name: mine}", "`label` sets a row's name"),
        ("dimacs", "{suite: dimacs}"),
        ("brock*", '{suite: dimacs, only: "brock*"}'),
        ("{suite: bhoslb}", 'did you mean "bhoslib"'),
        ("{suite: }", "suite: found nothing"),
        ("{suite: [dimacs]}", "suite: found [dimacs]; expected"),
        ("{suite: dimacs, only: }", "only: found nothing"),
        ("{suite: dimacs, only: []}", "only: found []"),
        ("{suite: dimacs, only: 200}", 'only: found "200"'),
        ("{suite: dimacs, only: [keller4, keller7]}", '"keller7" matches no graph of dimacs'),
        ("{suite: dimacs, label: all}", "one label for 80 graphs"),
        ("{file: g.csv, only: g}", "`only` chooses among the graphs of a `suite`"),
        ("{name: keller4, ends: [1, 2]}", "only a file can be read with ends"),
        ("{file: g.csv, ends: [a]}", "two different columns"),
        ("{file: g.csv, ends: {a: b}}", "ends: found a mapping"),
        ("{file: g.csv, comments: }", "Put marks in quotes"),
        ("{file: g.csv, skip_lines: 0}", "line numbers from 1"),
        ("{file: g.csv, drop_zero_weights: 2}", "true or false"),
        ("{file: g.csv, threshold: true}", "one finite number"),
        ("{file: g.csv, threshold: [0.5, .nan]}", "one finite number"),
        ("{file: g.csv, threshold: []}", "the list is empty"),
        ("{file: g.csv, threshold: [0.5, 0.50]}", "0.50 is in the list twice"),
        ("{file: g.csv, threshold: [1, 2], omega: 2}", "one `omega` for 2 thresholds"),
        ("{file: g.csv, threshold: [1, 2], published: {ns: 1}}", "one `published` for 2"),
        ("{name: keller4, threshold: 0}", "a threshold needs a file or a matrix"),
        ("{file: g.csv, format: dimax}", 'did you mean "dimacs"'),
    ],
)
def test_a_faulty_entry_gets_one_message_with_its_line(entries, entry, cause):
    with pytest.raises(InputError) as raised:
        entries(entry)
    assert raised.value.line == 3
    assert cause in raised.value.cause


@pytest.mark.parametrize(
    ("keys", "options"),
    [
        ("ends: [1.10, no]", {"ends": ("1.10", "no")}),
        ("ends: '2,3', delimiter: tab", {"ends": (2, 3), "delimiter": "\t"}),
        ("delimiter: ' ', comments: none", {"delimiter": " ", "comments": ""}),
        ("skip_lines: [1, 7-9]", {"skip_lines": (range(1, 2), range(7, 10))}),
        ("sheet: 2024.10, variable: 1e3", {"sheet": "2024.10", "variable": "1e3"}),
        ("drop_zero_weights: true, sheet: null", {"drop_zero_weights": True}),
    ],
)
def test_the_options_of_a_file_are_read_as_typed(entries, keys, options):
    (entry,) = entries(f"{{file: g.csv, {keys}}}")
    assert entry.source.options == ReadOptions(**options)


def test_each_option_of_a_file_is_a_job_key_a_flag_and_a_keyword():
    options = {field.name for field in fields(ReadOptions)}
    assert options <= set(GraphKeys.model_fields)
    for command in (info, solve):
        assert options <= {flag.name for flag in command.params}
    assert options <= set(inspect.signature(read_graph).parameters)


def test_read_graph_keeps_its_positions_and_refuses_a_misspelt_keyword():
    assert read_graph([[0, 1], [1, 0]], None, True).edges == 0
    with pytest.raises(TypeError, match="unexpected keyword argument 'delimeter'"):
        read_graph("queen5_5", delimeter=None)


@pytest.mark.parametrize(
    ("keys", "only", "edges"),
    [
        ({"threshold": 0}, [], {"a": 2, "b": 2}),
        ({"threshold": [0.5]}, [], {"a ≥ 0.5": 1, "b ≥ 0.5": 1}),
        ({"threshold": [0, -1]}, ["b"], {"b ≥ 0": 2, "b ≥ -1": 3}),
        ({"threshold": [0, -1]}, ["*-1"], {"a ≥ -1": 3, "b ≥ -1": 3}),
        (
            {"threshold": np.array([0, 10]), "file": "a.mtx", "label": "x"},
            [],
            {"x ≥ 0": 2, "x ≥ 10": 0},
        ),
    ],
)
def test_a_list_of_thresholds_gives_a_graph_for_each(tmp_path, monkeypatch, keys, only, edges):
    monkeypatch.chdir(tmp_path)
    for name in ("a.mtx", "b.mtx"):
        write(
            tmp_path / name, "%%MatrixMarket matrix array real symmetric\n3 3\n1\n.5\n0\n1\n-1\n1\n"
        )
    plan = make_plan(load_job({"graphs": [{"file": "*.mtx", **keys}]}), only)
    assert {cell.instance.label: cell.instance.summary.edges for cell in plan.cells} == edges
