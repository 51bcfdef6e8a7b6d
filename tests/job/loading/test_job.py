import json
import os
import random
import re
import sys
from dataclasses import replace
from types import SimpleNamespace

import jsonschema
import pytest
import yaml
from pydantic import Field
from support import ROOT, write

from mcde_batch import InputError, load_job, solvers
from mcde_batch.job.plan import make_plan
from mcde_batch.job.schema.json_schema import json_schema
from mcde_batch.solvers.contract import Parameters


@pytest.fixture
def plan(tmp_path):
    return lambda text: make_plan(load_job(write(tmp_path / "study.yaml", text)))


def test_the_shortest_job_has_the_papers_defaults(plan):
    made = plan("graphs: [queen5_5, queen6_6]")
    assert (made.job.name, made.tables[0].id) == ("study", "table")
    assert [(c.runs, c.parameters.np, c.parameters.ng) for c in made.cells] == [
        (20, 100, 1000),
        (20, 200, 2000),
    ]


def test_values_are_read_as_people_type_them(plan):
    cells = list(
        plan("""
        runs: 010
        time_limit: 10:30
        stop_at_omega: yes
        algorithm: {name: de, NP: 50, NG: 1e3, CR: .5, F: 0.6, limit: ~}
        graphs:
          - chain: 3, 3, 4
          - {family: myciel3, label: no}
          - {family: myciel4, label: 1.10, params: {NP: 8}}
          - {family: myciel5, label: null}
        """).cells
    )
    assert [cell.instance.label for cell in cells] == ["3, 3, 4", "no", "1.10", "null"]
    assert [cell.parameters.np for cell in cells] == [50, 50, 8, 50]
    first = cells[0]
    assert (first.runs, first.variant.time_limit, first.variant.stop_at_omega) == (10, 630, True)
    assert first.parameters.identity() == {
        "np": 50, "ng": 1000, "f": (0.6, 0.6), "cr": 0.5, "limit": None, "repair": "clip",
    }  # fmt: skip


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_windows_encodings_and_line_ends_are_read(tmp_path, encoding):
    path = tmp_path / "job.yaml"
    path.write_bytes("runs: 3\r\ngraphs:\r\n  - chvátal\r\n".encode(encoding))
    assert [(c.instance.label, c.runs) for c in make_plan(load_job(path)).cells] == [("chvátal", 3)]


def test_every_error_is_reported_at_once_with_its_line(plan, tmp_path):
    write(tmp_path / "bad.col", "p edge 2 1\ne 1 x\n")
    with pytest.raises(InputError) as caught:
        plan("""
        rums: 5
        seed: 1
        seed: 2
        algorithm: {name: de, cr: 1.5}
        graphs:
          - data/*.clq
          - queen6_6
          - queen6_6
          - quen5_5
          - bad.col
        """)
    lines = str(caught.value).replace(f"{tmp_path}{os.sep}", "").splitlines()
    assert [line.split(":")[1] for line in lines] == ["1", "3", "4", "6", "8", "9", "10"]
    assert lines[0] == 'study.yaml:1: unknown key "rums" (did you mean "runs"?)'
    assert "duplicate key" in lines[1]
    assert "from 0 to 1" in lines[2]
    assert "matches no file" in lines[3]
    assert "duplicate label" in lines[4]
    assert 'did you mean "queen5_5"' in lines[5]
    assert "bad.col:2" in lines[6]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("runs: 1e12", "from 1 to 2,000,000"),
        ("runs: true", "whole number"),
        ("runs: 2.5", "whole number"),
        ("runs: 1.000", "ambiguous"),
        ("runs:", "found nothing"),
        ("seed: -1", "from 0"),
        ("time_limit: 1:75", "minutes and seconds"),
        ("name: ../up", "names a file"),
        ("columns: [Mode]", "Mean, SD"),
        ("algorithm: memtic", 'did you mean "memetic"'),
        ("algorithm: {np: 5, NP: 6}", "duplicate key"),
        ("algorithm: {np: 3}", "from 4 up"),
        ("algorithm: {f: [0.7, 0.5]}", "low end"),
        ("algorithm: {cr: .nan}", "from 0 to 1"),
        ("algorithm: {cr: 0,9}", 'unknown key "9"'),
        ("algorithm: {cr:0.9}", "space after the colon"),
        ("algorithm: {cr: 0.1, sweep: {cr: [0.5]}}", "both set and swept"),
        ("algorithm: {sweep: {cr: []}}", "is empty"),
        ("algorithm: {cr: [0.5, 0.9]}", "under `sweep`"),
        ("runs:20\nseed: 1", "space after the colon"),
        ("algorithms: [de, de]", "duplicate algorithm label"),
        ("tables: [{graphs: [myciel4]}]", "not both"),
        ("runs: !!python/name:os.system x", "unsupported YAML tag"),
        ("\truns: 3", "not tabs"),
        ("runs:\xa03", "no-break spaces"),
        ("title: *.col", "quote a value"),
    ],
)
def test_a_bad_value_names_its_line_and_cause(plan, line, message):
    with pytest.raises(InputError, match=f"study.yaml:2: .*{message}"):
        plan(f"graphs: [myciel3]\n{line}")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ("[{id: ../x, graphs: [myciel3]}]", "names a file"),
        ("[{id: Replication, graphs: [myciel3]}]", "report of its own"),
        ("[{id: a, graphs: [myciel3]}, {id: A, graphs: [myciel4]}]", "duplicate table id"),
        ("[{graphs: [myciel3]}, {graphs: [{family: myciel4, label: myciel3}]}]", "duplicate label"),
        ("[{graphs: [myciel40]}]", "the limit is"),
        ("[{graphs: [{chain: [3]}]}]", "two or more"),
        ("[{graphs: [{chain: [3, 3], family: myciel3}]}]", "needs one of"),
        ("[{graphs: [{gnp: {n: 5}}]}]", 'missing key "p"'),
        ("[{graphs: [{family: myciel3, omega: 9}]}]", "impossible"),
        ("[{graphs: [{family: myciel3, params: {steps: 9}}]}]", 'unknown key "steps"'),
        ("[{graphs: [{family: myciel3, published: {ns: 21}}]}]", "of only 20 runs"),
        ("[{id: a}]", 'missing key "graphs"'),
    ],
)
def test_a_bad_table_is_refused(plan, tables, message):
    with pytest.raises(InputError, match=f"study.yaml:1: .*{message}"):
        plan(f"tables: {tables}")


@pytest.mark.parametrize(
    "text",
    [
        "a0: &a0 [x, x]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(30)),
        "graphs: &loop [*loop]",
        "[" * 5000,
    ],
    ids=["doubling", "recursive", "deep"],
)
def test_yaml_that_explodes_is_refused(plan, text):
    with pytest.raises(InputError, match=r"limit|too deeply"):
        plan(text)


def test_a_graph_cannot_override_what_a_label_shows(plan):
    graphs = "graphs: [{family: myciel3, params: {ng: 1}}]\n"
    with pytest.raises(InputError, match=r'study.yaml:1: overriding "ng" .* "de ng=5" untrue'):
        plan(graphs + "algorithms: [{ng: 5}, {ng: 9}]")
    cells = plan(graphs + "algorithms: [{ng: 5, label: a}, {ng: 9, label: b}]").cells
    assert [cell.parameters.ng for cell in cells] == [1, 1]


@pytest.mark.parametrize("pattern", ["3, 3, 4", "chain3_3_4", "chain*"])
def test_only_knows_a_chain_by_its_parts_and_by_its_family_name(pattern):
    job = load_job({"graphs": ["myciel3", {"chain": [3, 3, 4]}]})
    assert [cell.instance.label for cell in make_plan(job, [pattern]).cells] == ["3, 3, 4"]


def test_a_graph_cannot_override_what_is_swept(plan):
    with pytest.raises(InputError, match=r'study.yaml:1: "cr" is swept'):
        plan("graphs: [{family: myciel3, params: {CR: 0.1}}]\nalgorithm: {sweep: {cr: [0.4, 0.8]}}")


def test_anchors_and_merge_keys_work(plan):
    made = plan(
        "algorithms:\n- &a {label: a, np: 9, ng: 7}\n- {<<: *a, label: b, np: 8}\ngraphs: myciel3"
    )
    assert [(c.parameters.np, c.parameters.ng) for c in made.cells] == [(9, 7), (8, 7)]


def test_sweeps_expand_to_the_grid_with_readable_labels(plan):
    made = plan("""
        algorithms:
          - memetic
          - {name: de, sweep: {CR: [0.5, 0.9], f: [0.6, [0.5, 0.7]]}}
          - {name: de, label: basic, sweep: {limit: [null]}}
        graphs: [{family: myciel3, params: {ng: 5}}]
    """)
    assert [cell.variant.label for cell in made.cells] == [
        "memetic",
        "de cr=0.5 f=0.6",
        "de cr=0.5 f=(0.5,0.7)",
        "de cr=0.9 f=0.6",
        "de cr=0.9 f=(0.5,0.7)",
        "basic limit=null",
    ]
    third = list(made.cells)[2].parameters
    assert (third.cr, third.f, third.ng) == (0.5, (0.5, 0.7), 5)


def test_globs_are_relative_to_the_job_and_a_file_may_hold_several_graphs(plan, tmp_path):
    for name in ("g10.col", "g2.col"):
        write(tmp_path / name, "p edge 2 1\ne 1 2\n")
    write(tmp_path / "many.g6", "Bw\nBg\n")
    labels = [cell.instance.label for cell in plan('graphs: ["*.col", many.g6]').cells]
    assert labels == ["g2", "g10", "many#1", "many#2"]


def test_mutated_jobs_give_a_plan_or_our_own_error(tmp_path):
    text = """name: s\nruns: 2\ncolumns: [Mean]\nalgorithms:
  - {name: de, label: a, f: [0.5, 0.7], sweep: {cr: [0.5, 1]}}\n  - memetic\ntables:
  - id: t\n    graphs:\n      - chain: [3, 3]\n        published: {min: 6, ns: 2}
      - {gnp: {n: 5, p: 0.5}, params: {np: 5}, complement: true}\n      - myciel3\n"""
    pieces = [*"[]{}:,-&*!?|>#'\"\n\t \0", "null", "1e999", "<<: ", "é", "9" * 5000, "- ", ": "]
    chance, outcomes = random.Random(0), set()
    for _ in range(700):
        at = chance.randrange(len(text))
        path = tmp_path / "job.yaml"
        path.write_text(text[:at] + chance.choice(pieces) + text[at + chance.randrange(9) :])
        try:
            outcomes.add(type(make_plan(load_job(path))).__name__)
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"Plan", "refused"}


def test_the_published_schema_is_current():
    """`make schema` writes it again."""
    assert json.loads((ROOT / "jobs/job.schema.json").read_text("utf-8")) == json_schema()


def test_the_schema_fits_the_shipped_jobs_and_every_kind_of_solver():
    schema = json_schema()
    for path in (ROOT / "jobs").glob("*.yaml"):
        # An editor reads 1e5 as a number, as YAML 1.2 says, and PyYAML only reads 1.0e+5 so.
        text = re.sub(r"\b(\d)e(\d)\b", r"\1.0e+\2", path.read_text("utf-8"))
        jsonschema.validate(yaml.safe_load(text), schema)
    entries = [
        {"python": "a.py:f", "params": {"k": 1}},
        {"optimizer": "a.py:f", "evaluations": 100},
        {"command": ["./a", "{graph}"], "first_vertex": 0},
    ]
    jsonschema.validate({"algorithms": entries}, schema)
    for wrong in ({"rums": 3}, {"algorithm": {"digest": "x"}}, {"algorithm": {"first_vertex": 2}}):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(wrong, schema)


def test_the_schema_of_a_shared_key_is_true_of_every_algorithm_that_has_it(monkeypatch):
    class Wider(Parameters):
        cr: float = Field(0.25, ge=0, le=7, description="up to seven")

    module = SimpleNamespace(WIDER=replace(solvers.algorithm("de"), parameters=Wider))
    monkeypatch.setitem(sys.modules, "wider", module)
    monkeypatch.setitem(solvers.ALGORITHMS, "wider", "wider:WIDER")
    schema = json_schema()
    jsonschema.validate({"algorithm": {"name": "wider", "cr": 7}}, schema)
    cr = schema["$defs"]["AlgorithmKeys"]["properties"]["cr"]
    assert "default" not in cr
    lines = cr["description"].splitlines()
    assert re.fullmatch(r"de\b.*\(default: 0.9\)", lines[0])
    assert lines[-1] == "wider: up to seven (default: 0.25)"
