"""Real programs' output, read with patterns and no wrapper."""

import re
import shutil
import sys
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cli, rows, run, write

import mcde_batch
from mcde_batch import InputError, McdeWarning, RunError
from mcde_batch.solvers.contract import SetupError, Stop
from mcde_batch.solvers.external.command.output import Output
from mcde_batch.solvers.external.command.patterns import OutputKeys

QUEEN = mcde_batch.read_graph("queen5_5")  # whose vertices 1 to 5 are a clique
AFTER_THE_GROUP = {
    "1.2e-05": 1.2e-5,
    "0.5,12": 0.5,
    "3 minutes": 180,
    "2 h.": 7200,
    "519\tMS": 0.519,
    "519 (ms)": 0.519,
    "519 ms: size 5": 0.519,
    "519 μs": 519e-6,
    "7 size 5": 7,
    "0.5 ns=87": 0.5,
    "0.5 (min/avg/max)": 0.5,
    "519ms 87": 0.519,
    "0.5 s 3 7 12": 0.5,
    **dict.fromkeys(["0.5 ms: 3", "0.5 NS 87", "0.5 h(x)=3", "1 s 500 ms"]),
    **dict.fromkeys(["0,52", "0m1.5s", "1:02.5", "0.52 min degree 3"]),
}
CLIQUER = {"clique": r"weight=\d+:(.*)", "proved": "^size="}


def printing(text, then="", **keys):
    code = f"import sys, time; print({text!r}, flush=True); {then}"
    return {"command": [sys.executable, "-I", "-c", code], **keys}


def read(text, target=None, pieces=None, **keys):
    output = Output(QUEEN, 1, Stop(target=target), OutputKeys(**keys))
    for piece in pieces or [text.encode()]:
        output.read(piece)
    return output


@pytest.mark.skipif(not shutil.which("cliquer"), reason="needs cliquer")
def test_cliquer_proves_small_graphs_and_times_out_on_a_hard_one(tmp_path):
    entry = {"command": "cliquer -q -q -u {graph}", "runs": 1, "output": CLIQUER}
    graphs = ["queen6_6", "hamming6-4", {"name": "johnson32-2-4", "time_limit": 0.2}]
    job = {"algorithm": entry, "on_limit": "count", "columns": ["Proved"], "graphs": graphs}
    found = rows(run(job, tmp_path).folder / "table.csv")
    assert [(row["Max"], row["Proved"], row["Timeouts"]) for row in found] == [
        ("6", "1", "0"),
        ("4", "1", "0"),
        ("timeout", "0", "1"),
    ]


@pytest.mark.parametrize(
    ("text", "output", "facts"),
    [
        pytest.param(
            "M 1 2\nM 3 1 2\ns Instance g.clq Max_CLQ 3 Branching 16766 Time 0.01 ProveBranching 0",
            {"clique": "^M (.*)", "proved": "^s Instance", "steps": r"Branching (\d+)"},
            (True, 16766, None),
            id="MoMC",
        ),
        pytest.param(
            "status = true\nnodes = 56613\nomega = 3\nclique = 1 2 3 ",
            {"clique": "^clique =(.*)", "proved": "^status = true", "steps": r"^nodes = (\d+)"},
            (True, 56613, None),
            id="Glasgow",
        ),
        pytest.param(
            "25 25 160\nMaximum clique: 1 2 3 \r",
            {"clique": "Maximum clique:(.*)"},
            (False, None, None),
            id="pmc",
        ),
        pytest.param(
            "c independent set:\n1 2 3\nc solveTime = 19ms",
            {"seconds": r"solveTime = (\S+)"},
            (False, None, 0.019),
            id="NuMVC",
        ),
        pytest.param(
            "s clique 25 3\n1\n2\n3",
            {"clique": r"^(\d+)$", "lines": "all"},
            (False, None, None),
            id="PACE",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:.*would extend")
def test_each_shape_of_output_is_read(text, output, facts):
    record = mcde_batch.solve(QUEEN, printing(text, output=output))
    assert record.clique == (1, 2, 3)
    assert (record.optimal, record.evaluations, record.own_seconds) == facts


def test_a_program_reads_any_form_of_the_graph_from_standard_input():
    code = "import sys; sys.stdin.readline(); print(1, sys.stdin.readline().split()[0])"
    entry = {"command": [sys.executable, "-I", "-c", code]}
    assert mcde_batch.solve("myciel3", entry | {"stdin": "{graph.metis}"}).clique == (1, 2)
    with pytest.raises(RunError, match="1 and 3 are not adjacent"):
        mcde_batch.solve("myciel3", entry | {"stdin": "{complement.metis}"})


@pytest.mark.parametrize(
    ("line", "pattern", "seconds"),
    [
        ("t = 519ms", r"t = (\d+)", 0.519),
        ("t = 519 ms", r"t = (\d+ ms)", 0.519),
        ("t = 1.5e-2 s", r"t = (\S+)", 0.015),
        ("t = 2 min = 5", r"t = (\d+)", 2),
        ("best at 3.5.", r"at ([\d.]+)", 3.5),
        ("t = 1,5", r"t = (\S+)", None),
        *((f"t = {text}", r"t = ([\d.]+)", seconds) for text, seconds in AFTER_THE_GROUP.items()),
        ("t = 3 weeks", r"t = (.*)", None),
    ],
)
def test_a_programs_time_is_read_in_its_unit_or_not_at_all(line, pattern, seconds):
    assert read(f"{line}\n", seconds=pattern).own_seconds == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("text", "count"), [("5.6e+07", 56_000_000), ("56,613", None), ("12.5", None), ("12, 7", 12)]
)
def test_a_count_is_not_cut_off_where_its_group_ends(text, count):
    assert read(f"n = {text}\n", steps=r"n = (\d+)").steps == count


@pytest.mark.parametrize("text", ["12.75", "56,613", "1.2e-05", "1:02", "0m15"])
def test_the_tail_of_a_number_is_not_taken_for_the_whole(text):
    output = read(f"{text} x\n", seconds=r"(\d+) x", steps=r"(\d+) x")
    assert (output.own_seconds, output.steps) == (None, None)


@pytest.mark.parametrize("text", ["56 613", "1,23,456", "56.000", "3 million", "12m", "0x1f"])
def test_a_group_that_holds_more_than_a_count_gives_none(text):
    assert read(f"n={text}\n", steps="n=(.*)").steps is None


@pytest.mark.parametrize(
    "text",
    [
        "at 1\n1 2 3\nat 2\n1 2 3 4\n",
        "at 1\n1 2 3\nat 2\n2 3 4\n",
        "1 2 3\nat 1\n2 3 4\nat 2\n",
        "1 2 3\n90 91 92 93\nat 1\n",
        "1 2 3\n3 2 1\nat 1\n",
        "at 7\n1 2 3\nat 1\n",
        "at 7\n1 2\nat 0\n1 2 3\nat 1\n1 2 3 4\nat 5\n",
    ],
)
def test_the_targets_time_is_its_own_whether_it_is_printed_before_or_after(text):
    assert read(text, 3, seconds=r"at (\d)").own_seconds == 1


def test_a_larger_clique_voids_a_proof_and_an_equal_one_does_not():
    assert not read("1 2 3\nQED\n1 2 3 4 5\n", 3, proved="QED").claims_proof
    beaten = read("1 2 3 4\n1 2 3\nQED\n", proved="QED")
    assert not beaten.claims_proof
    assert "no line matched" not in beaten.pattern_warning(ended_in_time=True)
    assert read("1 2 3\n2 3 4\nQED\n", 3, proved="QED").claims_proof


def test_a_line_of_csv_and_a_count_before_a_comma_are_read():
    output = read("g,12,0.52,56613\n", seconds=r"^\w+,\d+,([\d.]+)", steps=r",(\d+)$")
    assert (output.own_seconds, output.steps) == (0.52, 56613)
    assert read("g,5,123\n", steps=r"g,(\d+),").steps == 5
    assert read("nodes 1,234, time 3\n", steps=r"nodes ([\d,]+)").steps == 1234
    assert read("nodes 1,234,567, time 3\n", steps=r"nodes (\d+),").steps is None
    assert read("time 0,52, size 3\n", seconds=r"time ([\d.]+),").own_seconds is None
    assert read("Elapsed: 1:02.5\n", seconds=r"Elapsed.*:([\d.]+)").own_seconds is None
    assert read("nodes 12 million\n", steps=r"nodes (\d+)").steps is None


def test_what_is_said_of_a_later_clique_is_not_attached_to_the_target():
    output = read("1 2 3\nat 1\n1 2 3 4 5\nat 2\nQED\n", 3, seconds=r"at (\d)", proved="QED")
    assert (len(output.clique()), output.own_seconds, output.claims_proof) == (3, 1, False)


def test_a_list_of_lines_that_the_limit_may_have_cut_is_remarked():
    output = read("1\n2\n3\n", lines="all")
    assert "would extend" in output.misreading_warning(output.clique(), cut_short=True)


def test_an_unknown_format_is_refused():
    with pytest.raises(InputError, match=r"no format.*graph\.mtx"):
        mcde_batch.solve(QUEEN, {"command": [sys.executable, "--in={graph.mm}"]})


def test_a_time_that_follows_the_target_is_waited_for():
    then = "time.sleep(0.01); print('at 0.002', flush=True); time.sleep(60)"
    entry = printing("1 2\nat 0.001\n1 2 3", then, output={"seconds": r"at (\S+)"})
    record = mcde_batch.solve(QUEEN, entry, target=3)
    assert (record.own_seconds, record.seconds < 30) == (0.002, True)


@given(st.lists(st.integers(0, 70), max_size=6))
def test_the_answer_does_not_depend_on_how_the_output_arrives(cuts):
    data = "ω: [1, 2]\r\nat 1\nω: [3, 1, 2]\nat 2.5\nω: [1, 2, 3, 4".encode()
    ends = [0, *sorted(cuts), len(data) + 70]
    output = read(
        "", pieces=[data[a:b] for a, b in pairwise(ends)], clique="ω:(.*)", seconds="at (.*)"
    )
    assert (output.clique(), output.own_seconds) == ((2, 0, 1), 2.5)


def test_a_line_too_long_to_keep_is_not_read_in_part():
    pieces = [b"M 1 2 3\nM 1", *[b" " * 50_000] * 3, b" 2\n"]
    assert read("", pieces=pieces, clique="^M(.*)").clique() == (0, 1, 2)


@pytest.mark.slow
@pytest.mark.parametrize(
    "lines", ["1" * 60 + "x\n", ("1" * 22 + "x\n") * 10_000], ids=["one", "many"]
)
def test_a_pattern_that_backtracks_without_end_stops_its_algorithm(lines):
    with pytest.raises(SetupError, match=r"output\.clique takes too long"):
        read(lines, clique=r"^((?:\d|\d\d)+)$")


def test_a_pattern_that_never_matches_shows_what_it_was_tried_on():
    with pytest.raises(RunError, match=r"output\.clique. Its output ends:\n +Best: 1 2 3"):
        mcde_batch.solve(QUEEN, printing("Best: 1 2 3", output={"clique": "best:(.*)"}))
    with pytest.raises(RunError, match="is not only numbers"):
        mcde_batch.solve(QUEEN, printing("Best: 1 2 (size two)", output={"clique": "Best:(.*)"}))
    others = {"proved": "QED", "seconds": r"t=(\d+)", "steps": r"n=(\d+)"}
    with pytest.warns(McdeWarning, match=r"(?s)seconds.*steps.*proved.*ends:\n +1 2 3 4 5\n +qed"):
        mcde_batch.solve(QUEEN, printing("1 2 3 4 5\nqed", output=others))


@pytest.mark.parametrize(
    ("text", "keys", "warning"),
    [
        ("Best: 1 2", {"output": {"clique": "best:(.*)"}}, r"output ends:\n +Best: 1 2"),
        ("Best: 1 2", {}, r"output ends:\n +Best: 1 2"),
        ("", {}, "flush"),
    ],
)
def test_an_unread_answer_does_not_pass_in_silence_for_a_timeout(
    tmp_path, capsys, text, keys, warning
):
    job = {"runs": 1, "time_limit": 1, "on_limit": "count", "graphs": ["myciel3"]}
    run(job | {"algorithm": printing(text, "time.sleep(60)", **keys)}, tmp_path)
    assert re.search(f"a run timed out.*{warning}", capsys.readouterr().err)


@pytest.mark.slow  # which has the machine to itself: a late start would meet SIGTERM
def test_a_program_that_fails_by_itself_at_its_limit_is_no_timeout(tmp_path, capsys):
    entry = printing("", "time.sleep(float(sys.argv[1])); 1 / 0")
    entry["command"].append("{seconds}")
    job = {"runs": 1, "time_limit": 0.05, "on_limit": "count", "graphs": ["myciel3"]}
    with pytest.raises(RunError, match="1 run failed"):
        run(job | {"algorithm": entry}, tmp_path)
    assert "ZeroDivisionError" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("output: {clique: 'a(b'}", "no regular expression"),
        ("output: {clique: 'size \\d+'}", "round the vertices, and it has none"),
        ("output: {seconds: '(a)(b)'}", "it has 2 groups"),
        ("output: {clique: 'set:\\n(.*)'}", "one line at a time"),
        ('output: {clique: "\\bv(.*)"}', "single quotes"),
        ("output: {clique: 'a{s}(.*)'}", "write \\{"),
        ("output: {proved: }", "from 1 to 2,000 characters"),
        ("output: {clique: [a]}", "expected a regular expression"),
        ("output: {lines: first}", "expected last, or all"),
        ("output: {cliques: '(.*)'}", 'did you mean "clique"'),
        ("stdin: '{graph.gml}'", "expected one of {graph}, {graph.metis}"),
    ],
)
def test_a_bad_pattern_is_refused_at_its_line(tmp_path, line, message):
    text = f"graphs: [myciel3]\nalgorithm:\n  command: ['{sys.executable}']\n  {line}\n"
    with pytest.raises(InputError, match=rf"job\.yaml:4: .*{re.escape(message)}"):
        mcde_batch.load_job(write(tmp_path / "job.yaml", text))


def test_entries_that_read_one_command_differently_stay_apart_in_a_loaded_job(tmp_path):
    entries = [printing("a 1\nb 1 2", label=k, output={"clique": f"{k}(.*)"}) for k in "ab"]
    job = mcde_batch.load_job({"runs": 1, "algorithms": entries, "graphs": ["myciel3"]})
    assert [row["Max"] for row in rows(run(job, tmp_path).folder / "table.csv")] == ["1", "2"]


def test_a_programs_own_seconds_stand_in_the_table_whoever_writes_it(tmp_path):
    entry = printing("1 2\nat 12 ms", label="p", output={"seconds": r"at (\d+)"})
    job = {"runs": 2, "algorithm": entry, "layout": "wide", "columns": ["TimeToBest"]}
    out = run(job | {"graphs": ["myciel3"]}, tmp_path / "o").folder
    written = (out / "table.md").read_text("utf-8")
    assert " 0.0120 " in written and "TimeToBest of p is the program's own time" in written
    assert cli("merge", out, "--out", tmp_path / "m").stdout.strip() == written.strip()
