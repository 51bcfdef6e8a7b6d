"""A file of quoted figures is read as people save it, or refused at its line."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mcde_batch import InputError
from mcde_batch.job.quoted.figures import Quote
from mcde_batch.job.quoted.reading import read_quoted

KELLER = Quote(max=59, mean=58.5, ns=87, runs=100, seconds=1.25)


@pytest.fixture
def read(tmp_path):
    def from_content(content, encoding="utf-8"):
        (tmp_path / "q.csv").write_bytes(content.encode(encoding))
        return read_quoted(tmp_path / "q.csv", "Q")

    return from_content


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "content",
    [
        "graph,max,mean,ns,runs,seconds\nkeller6,59,58.5,87,100,1.25\n",
        "Table 3: Größe, n\r\n\r\nGRAPH;Best;Avg.;NS;Seconds\r\nkeller6;59;58,5;87/100;1,25",
        'sep=,\nInstance,Best,Average, Success,Time (s)\n"keller6", 59,"58,5", 87 / 100,"1,25"\n',
        "\t\t\n\tseconds\tns\tgraph\tavg\tbest\n\t1.25\t87/100\tkeller6\t58.50\t59.0\n\t\t\tby us",
        "| Graph | Max | Mean | NS | Seconds |\n|---|---|---|---|---|\n"
        "| keller6 | 59 | 58.5 | 87/100 | 1.25 |",
    ],
)
def test_every_way_of_saving_gives_the_same_figures(read, content, encoding):
    assert [(line.graph, line.quote) for line in read(content, encoding).lines] == [
        ("keller6", KELLER)
    ]


@pytest.mark.parametrize(
    ("content", "quote"),
    [
        ("graph,max,mean,seconds\ng,-,,–\nh,3", None),
        ("graph;max;mean\ng;1,100;1098.5", Quote(1100, 1098.5)),
        ("graph;max;mean\ng;1.100;1.098,5", Quote(1100, 1098.5)),
        ("graph;mean;seconds\ng;20,5;1,250", Quote(mean=20.5, seconds=1.25)),
        ("graph;mean;seconds\ng;20.5;1,250", Quote(mean=20.5, seconds=1250)),
        ("graph,max,seconds\ng,21.000,1.250", Quote(21, seconds=1.25)),
        ("graph,ns\ng,1.0\nh,87.0", Quote(ns=1)),
        ("graph;seconds\ng;0,125", Quote(seconds=0.125)),
        ("graph,seconds\ng,< 0.01", Quote(seconds=0.01, seconds_bound="<")),
        ("graph,seconds\ng,>3600", Quote(seconds=3600, seconds_bound=">")),
    ],
)
def test_a_number_is_read_by_the_marks_that_its_file_shows(read, content, quote):
    assert {line.graph: line.quote for line in read(content).lines}.get("g") == quote


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("graph;seconds\n\ng;1,250", 3, "ambiguous; write 1250 or 1,25"),
        ("graph;max\ng;21.000", 2, "ambiguous; write 21000 or 21"),
        ("graph;max;ns\ng;6,667;9/10", 2, "ambiguous"),
        ("graph,success,runs\ng,1.00,100", 2, "looks like a rate"),
        ('graph,mean\ng,"1,098"', 2, "ambiguous"),
        ("graph;mean;seconds\ng;2,5;0.5\nh;3;1.234", 3, "ambiguous"),
        ("graph,max,mean\ng,59,58,5", 2, "4 cells under 3 headings"),
        ("title\ngraph,max,best\ng,1,2", 2, '"max" and "best" both give max'),
        ("graph,max\ng,34 (33.5)", 2, "expected a number"),
        ("graph,max\ng,34.5", 2, "expected a whole number"),
        ("graph,max,mean\ng,34,35", 2, "above the max"),
        ("graph,ns\ng,87%", 2, "expected a number"),
        ("graph,ns\ng,05-Mar", 2, "expected a number"),
        ("graph,ns\ng,101/100", 2, "of only 100 runs"),
        ("graph,ns,runs\ng,8/10,100", 2, "and runs is 100"),
        ("graph,ns\ng,8/", 2, "expected 87, or 87/100"),
        ("graph,max\n,3", 2, "have no graph"),
        ('graph,max\n"g,3\nh,4\ni,5', 2, "not closed"),
        ("graph,max\n", 1, "no line under the header"),
        ("name,size\ng,3", None, "no line is a header"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_at_its_line(read, content, line, cause):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert (refusal.value.line, cause in refusal.value.cause) == (line, True), refusal.value


def test_a_column_that_is_not_read_is_named(read):
    (note,) = read("graph,V,max,time (ms)\ng,5,3,40").notes
    assert "'time (ms)'" in note and "'V'" not in note


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.tuples(st.integers(0, 10**7), st.integers(0, 3)), min_size=1, max_size=3),
    st.sampled_from([(";", ",", "."), (";", ".", ","), ("\t", ",", " "), (",", ".", "")]),
    st.booleans(),
)
def test_no_number_is_misread_in_any_locale(read, numbers, marks, is_grouped):
    delimiter, point, thousands = marks
    values = [digits / 10**decimals for digits, decimals in numbers]
    local = str.maketrans({".": point, ",": thousands if is_grouped else ""})
    cells = [f"{v:,.{d}f}".translate(local) for v, (_, d) in zip(values, numbers, strict=True)]
    lines = [f"g{k}{delimiter}{cell}" for k, cell in enumerate(cells)]
    try:
        found = read("\n".join([f"graph{delimiter}seconds", *lines]))
    except InputError as error:
        assert "ambiguous" in error.cause
    else:
        assert [line.quote.seconds for line in found.lines] == values
