import shutil

import pytest
from support import cli, write

import mcde_batch
from mcde_batch.errors import InputError
from mcde_batch.graphs.io.options import ReadOptions

TABLE = "A study\nwhen,Who,to whom,source,target\n9,a,b,x,y\n9,b,c,x,z\n"


@pytest.mark.parametrize("ends", ["Who,to whom", "who,to_whom", "2,3", [3, "Who"]])
def test_ends_go_by_header_or_by_number_and_overrule_the_header(read, ends):
    assert read.edges(TABLE, ends=ends) == "a-b b-c"


def test_ends_may_be_named_in_a_comment(read):
    assert read.edges("# t one two\n9 1 2\n9 2 3\n", ends="one,two") == "1-2 2-3"


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (TABLE, {"ends": "Who,to whon"}, 'did you mean "to whom"'),
        (TABLE, {"ends": "2,9"}, "stop at column 5"),
        (TABLE, {"ends": "2,Who"}, "both ends are column 2"),
        ("p,p,q\n1,2,3\n", {"ends": "p,q"}, "two columns are headed"),
        ("p edge 2 1\ne 1 2\n", {"ends": "1,2"}, "does not apply to DIMACS"),
        ("1 2\n", {"sheet": "1"}, "--sheet"),
        ("1 2\n", {"skip_lines": "9"}, "ends before"),
        ("1 2\n2 3\n", {"drop_zero_weights": True}, "no column holds weights"),
    ],
)
def test_an_option_that_cannot_be_obeyed_is_refused(read, content, options, cause):
    assert cause in read.refusal(content, **options).cause


@pytest.mark.parametrize(
    ("content", "options", "edges"),
    [
        ("a,b;c\nb;c,d\n", {"delimiter": ","}, "a-b;c b;c-d"),
        ("a,1 b\nb c,2\n", {"delimiter": "space"}, "a,1-b b-c,2"),
        ("a:b:c\nb\nc\n", {"delimiter": ":"}, "a-b a-c"),
        ("! a note\n#a b\nb c\n", {"comments": "!"}, "#a-b b-c"),
        ("x y\n1 2\n2 3\n8 9\n", {"skip_lines": "1,4"}, "1-2 2-3"),
    ],
)
def test_what_the_user_says_is_obeyed(read, content, options, edges):
    assert read.edges(content, **options) == edges


@pytest.mark.parametrize(
    "content",
    [
        "1 2 0.05\n2 3 10\n3 4 0\n",
        "from;to;year;weight\n1;2;0;0,001\n2;3;0;100\n3;4;7;0,00\n",
        "1 2 1.0e-09\n2 3 -1\n3 4 -0.000e+00\n",
        "1 2 {'weight': 0.5}\n2 3 {}\n3 4 {'weight': 0, 'kind': 1}\n",
        "4 3\n1 2 5\n2 3 5\n3 4 0\n",
    ],
)
def test_dropping_rows_of_weight_0_keeps_their_vertices(read, content):
    assert read.edges(content, drop_zero_weights=True) == "1-2 2-3 4"
    assert any("kept 1 row of weight 0" in note for note in read(content).notes)


@pytest.mark.parametrize(
    "given",
    [
        {"ends": "1"},
        {"ends": "0,1"},
        {"ends": [2, 2]},
        {"ends": [1.5, 2]},
        {"delimiter": "ab"},
        {"skip_lines": "3-1"},
        {"drop_zero_weights": "no"},
        *({"threshold": value} for value in (True, False, "high", float("nan"), "inf", [0.5])),
    ],
)
def test_a_malformed_option_is_refused(given):
    with pytest.raises(InputError, match=next(iter(given))):
        ReadOptions.parse(**given)


def test_an_option_that_is_declared_in_one_file_is_a_flag_and_a_key(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(mcde_batch.__path__[0], tmp_path / "mcde_batch", ignore=ignored)
    declared = 'fold: bool = _option(_switch, bool, "", "ignore case", FileKind.EDGE_LIST)'
    file = package / "graphs/io/options.py"
    source = file.read_text("utf-8").replace(
        "    @classmethod", f"    {declared}\n    @classmethod"
    )
    file.write_text(source, "utf-8")
    write(tmp_path / "g.csv", "source,target\na,b\n")
    write(tmp_path / "g.clq", "p edge 2 1\ne 1 2\n")
    write(tmp_path / "job.yaml", "graphs: [{file: g.csv, fold: true}]")
    cli("job.yaml", "--dry-run", cwd=tmp_path)
    refusal = cli("info", "g.clq", "--fold", cwd=tmp_path, expect=2).stderr
    assert "--fold (in a job, fold) does not apply to DIMACS" in refusal
