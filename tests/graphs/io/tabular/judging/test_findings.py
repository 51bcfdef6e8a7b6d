"""Each finding of the score, beside the sound files that only look like it."""

import random

import networkx as nx
import pytest

from mcde_batch import InputError
from mcde_batch.platforms.command_line import shell_quote

TOP = "source,target\nAda,Bo\nBo,Cy\nAda,Cy\nCy,Di\n"
EDGES = "Ada-Bo Ada-Cy Bo-Cy Cy-Di"


def table(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    "last",
    [
        "New York,Chicago",
        "Total,Shell",
        "ALL,BAC",
        "042,42",
        "Nan,NaN Tech",
        "Cy,Paris/Di",
        "Ed,Bo Ray",
    ],
)
def test_the_look_of_a_word_alone_refuses_nothing(read, last):
    assert read(f"{TOP}{last}\n").edges == 5


@pytest.mark.parametrize(
    "mark", ["-", "--", "?", ".", "N/A", "NA", "none", "(none)", "NULL", "None"]
)
def test_a_mark_for_nobody_is_refused_with_its_line(read, mark):
    refusal = read.refusal(f"{TOP}Oz,{mark}\nDi,Ed\n")
    assert (f'"{mark}" stands for nobody' in refusal.cause, refusal.line) == (True, 6)
    assert mark in read(f"{TOP}Oz,{mark}\n", ends="1,2").labels


@pytest.mark.parametrize(
    "content", ["from,to\nDE,FR\nFR,ES\nZA,NA\n", "a,b\nb,-\n-,c\nc,a\n", f"{TOP}Cy,none\n"]
)
def test_a_vertex_that_is_spelt_like_nobody_is_read(read, content):
    assert {"NA", "-", "none"} & set(read(content).labels)


@pytest.mark.parametrize("cell", ["Ada;Ed", "Ada|Bo", '"Ada, Bo, Ed"', "\"['Ada', 'Bo']\""])
def test_one_list_among_many_rows_is_refused(read, cell):
    filler = table((f"p{k}", f"p{k + 1}") for k in range(3000))
    assert read.refusal(f"{TOP}{filler}Oz,{cell}\n{filler}").line == 3006


def test_lists_with_spaces_are_refused_but_a_name_may_hold_other_names(read):
    assert "lists several" in read.refusal("node,neighbours\na,b c\nb,a c d\nc,a b\nd,b\n").cause
    assert read("from,to\nice,ice cream\ncream,ice cream\nice,cream\n").edges == 3
    assert read('from,to\nParis,"Paris, Texas"\nParis,Rome\n').edges == 2


@pytest.mark.parametrize("error", ["#REF!", "#VALUE!", "#N/A", "#NAME?", "#BEZUG!"])
@pytest.mark.parametrize("row", ["{},Bo\n", "Bo,{}\n"])
def test_an_error_of_a_spreadsheet_is_never_a_vertex(read, row, error):
    refusal = read.refusal(TOP + row.format(error), ends="1,2")
    assert (error in refusal.cause, refusal.line) == (True, 6)


def test_errors_of_a_spreadsheet_do_not_turn_a_matrix_into_edges(read):
    content = ",a,b,c,d\na,0,1,#REF!,1\nb,1,0,1,0\nc,#REF!,1,0,0\nd,1,0,0,0\n"
    assert "#REF!" in read.refusal(content).cause


@pytest.mark.parametrize("period", ["start,end", "from,to"])
@pytest.mark.parametrize("ends", ["node1,node2", "caller,callee"])
def test_a_period_after_the_ends_is_not_the_ends(read, ends, period):
    rows = [(*edge.split("-"), k, k + 1) for k, edge in enumerate(EDGES.split())]
    assert read.edges(f"{ends},{period}\n{table(rows)}") == EDGES


def test_start_and_end_are_the_ends_after_other_columns(read):
    assert read.edges("road,kind,start,end\nA1,toll,1,2\nA2,free,2,3\n") == "1-2 2-3"


@pytest.mark.parametrize("size", [12, 600])
@pytest.mark.parametrize("opening", ["", "{u} ", "{degree} ", "{u} {degree} "])
def test_rows_of_neighbours_are_read_rightly_or_refused(read, opening, size):
    graph = nx.random_regular_graph(4, size, seed=size)
    rows = [
        opening.format(u=u, degree=4) + " ".join(map(str, sorted(graph[u]))) for u in range(size)
    ]
    try:
        assert read("\n".join([*rows, ""])).edges == 2 * size
    except InputError as error:
        assert "further cells are vertices too" in error.cause


@pytest.mark.parametrize("size", [7, 40, 600])
def test_a_shuffled_path_or_tree_with_small_weights_is_read(read, size):
    rng = random.Random(size)
    for parent in (lambda k: k - 1, rng.randrange):
        rows = [(k, parent(k), rng.randint(1, 9)) for k in range(1, size)]
        rng.shuffle(rows)
        assert read.edges(table(rows)) == read.edges(table(rows), ends="1,2")


def test_a_large_log_that_starts_with_its_time_is_refused(read):
    rng = random.Random(0)
    rows = [(50_000_000 + k // 2, *rng.sample(range(10**7), 2)) for k in range(2000)]
    assert not {u for _, u, _ in rows[:200]} & {v for *_, v in rows[:200]}
    assert next(iter(read.advised(table(rows)))) == "--ends 2,3"


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("id,parent,note\nb,a,old\nc,a,\nd,b,new\n", "a-b a-c b-d"),
        ("id,manager_id,salary\n2,1,5000\n3,1,4000\n4,2,3000\n", "1-2 1-3 2-4"),
        ("id,manager,employee\n1,1,5\n2,1,3\n3,2,4\n", "1-3 1-5 2-4"),
        ("a,b,start,end\n1,2,2005,2010\n2,3,2001,2005\n", "1-2 2-3"),
        ("start,end,node1,node2\nJan 2020,Mar 2020,a,b\nMay 2020,Jun 2021,b,c\n", "a-b b-c"),
        ("name,city,from,to\nAnn,Rome,1,2\nBob,Oslo,2,3\nAnn,Oslo,1,3\n", "1-2 1-3 2-3"),
        ("home,away,weight\n1,0,5\n2,0,3\n3,0,1\n4,0,5\n", "0-1 0-2 0-3 0-4"),
        ("from,to\nlow,high\nhigh,mid\nmid,none\n", "high-low high-mid mid-none"),
        (",,0\na,a,1.0\na,b,0.5\nb,a,0.5\nb,b,1.0\n", "a-b"),
        ("level_0,level_1,0\na,a,1.0\na,b,0.5\nb,a,0.5\nb,b,1.0\n", "a-b"),
        (f"{TOP}Created by Jo,\n", EDGES),
        ("Ties\n1 2\n2 1 3 4\n3 2 4\n4 2 3\n", "1-2 2-3 2-4 3-4"),
        ("Ties\nfrom\tto\nOz\t\na\tb\nb\tc\n", "a-b b-c Oz"),
        ("person1,person2,start,end\na,b,5 Jan 2020,Q1 2021\nb,c,7 Mar 2020,\n", "a-b b-c"),
        ("from,to,node1,node2\n2020-01-01,2020-03-01,a,b\n2020-02-01,,b,c\n", "a-b b-c"),
        ("start,end,city1,city2\n1,2,Rome,Oslo\n2,3,Oslo,Lima\n", "1-2 2-3"),
        ("id,parent,username\n2,1,ann\n3,2,bob\n", "1-2 2-3"),
        ("Ties\nperson\tfriend\tyear\na\tb\t2001\nOz\t\t2002\nb\tc\t2003\n", "a-b b-c Oz"),
        (f"{TOP}Room 12,\n", f"{EDGES} Room 12"),
        (f"{TOP}Ada & Bo,Di\n", "Ada & Bo-Di Ada-Bo Ada-Cy Bo-Cy Cy-Di"),
        ("user,item,from,to\nann,nuts,W1,W2\nbob,nuts,W2,W3\n", "W1-W2 W2-W3"),
        ("id,parent_code,child_code\n1,2,101\n2,1,102\n", "1-102 101-2"),
        (f"{TOP}Exported 12.03.2024,\n", EDGES),
        (f"{TOP}Exported 12-Mar-24,\n", EDGES),
        (f"{TOP}Room 1-A,\n", f"{EDGES} Room 1-A"),
        (f"{TOP}Python 3.11,\n", f"{EDGES} Python 3.11"),
        ("id,manager,fee\n2,1,100\n3,1,250\n4,2,300\n5,2,120\n", "1-2 1-3 2-4 2-5"),
        ("id,parent_id,child_count\n2,1,7\n3,1,0\n4,2,0\n5,2,0\n", "1-2 1-3 2-4 2-5"),
        ("person1,person2,from,to\nAda,Bo,Jan20,Mar20\nCy,Di,Feb20,Apr21\n", "Ada-Bo Cy-Di"),
        ("person,friend,from,to\nAda,Bo,Q1,Q2\nBo,Cy,Q2,Q4\n", "Ada-Bo Bo-Cy"),
        (f"{TOP}Average,,2\n", EDGES),
        (f"{TOP}Page 1 of 1,\n", EDGES),
        ("from,to,line,mode\n2001,2002,red,bus\n2002,2003,red,bus\n", "2001-2002 2002-2003"),
        ("node1,node2,start,end\na,b,2020-01-01,2020-03-01\nb,c,NA,\nd,,,\n", "a-b b-c d"),
        ("start,end,node1,node2\n1,5,a,b\n2,6,b,c\n", "a-b b-c"),
        ("end,start,node2,node1\n5,1,b,a\n6,2,c,b\n", "a-b b-c"),
        ("i,j,start,end\n1,2,3,4\n2,3,4,5\n", "1-2 2-3"),
        ("id,manager_id,employee_id\n1,3,101\n2,3,102\n3,4,103\n", "101-3 102-3 103-4"),
        ("weight source target\n5\t1\t2\n6\t2\t3\n", "1-2 2-3"),
        ("from,to\nUS,CA\nZA,NA\nBW,NA\n", "BW-NA CA-US NA-ZA"),
        ("child,parent\n1,\n2,1\n3,1\n4,3\n", "1-2 1-3 3-4"),
        ("id,parent,paid\n2,1,yes\n3,1,no\n4,2,yes\n", "1-2 1-3 2-4"),
        ("id,parent_part,child_part\n1,1,Ann\n2,1,Bob\n3,2,Cy\n", "1-Ann 1-Bob 2-Cy"),
        ("user_id,item_id,from,to\n1,2,W1,W2\n2,2,W2,W3\n", "W1-W2 W2-W3"),
        ("V1,V2,start,end\n1,2,12,15\n2,3,15,18\n", "1-2 2-3"),
        ("v1,v2,from,to\n5,6,104,102\n6,7,102,103\n", "102-103 102-104"),
        ("id,parent_id,name\n1,1,Ann\n2,1,Bob\n3,2,Cy\n", "1-2 2-3"),
        ("id,manager_id,name\n1,1,Ann\n2,1,Bob\n3,3,Cy\n4,3,Di\n", "1-2 3-4"),
        ("id,parent,kid\n1,1,Ann\n2,1,Bob\n3,2,Cy\n", "1-Ann 1-Bob 2-Cy"),
        ("person1,person2,from,to\nAnn,Bob,8,16\nBob,Cy,22,6\n", "Ann-Bob Bob-Cy"),
        ("u,v,from,to\n1,2,8,16\n2,3,22,6\n", "1-2 2-3"),
        ("nurse,aide,start,end\na,b,8,16\nb,c,22,6\na,c,9,17\nc,d,8,12\n", "a-b a-c b-c c-d"),
        ("type1,type2,from,to\nuser,page,1,2\npage,user,2,3\nuser,user,3,1\n", "1-2 1-3 2-3"),
        ("type1,type2,from,to\nuser,page,1,2\nuser,page,2,3\npage,user,1,3\n", "1-2 1-3 2-3"),
        (
            "sender_dept,receiver_dept,from,to\nHR,IT,1,2\nIT,IT,2,3\nIT,PR,3,4\nHR,HR,4,1\n",
            "1-2 1-4 2-3 3-4",
        ),
        ("v1,v2,from,to\n5,6,4,2\n6,7,2,3\n7,8,3,9\n5,8,4,9\n", "2-3 2-4 3-9 4-9"),
        ("doc: doc(1), doc(2)\nlog: log(1), doc\n", "doc-doc(1) doc-doc(2) doc-log log-log(1)"),
        ("a,b,from,to\nAl,Bo,8,16\nBo,Cy,9,17\nCy,Al,10,12\nDi,Di,1,2\n", "Al-Bo Al-Cy Bo-Cy Di"),
        ("v1,v2,from,to\nAnn,Bob,8,16\nBob,Cy,22,6\n", "Ann-Bob Bob-Cy"),
        (
            "web -> db:54, io:63\napi -> db:54\ndb -> io:63\n",
            "api-db:54 db-io:63 db:54-web io:63-web",
        ),
        ("all: all:css, lint\ntest: all\n", "all-all:css all-lint all-test"),
        ("web -> db:5432, cache\ndb -> tape\n", "cache-web db-tape db:5432-web"),
        ("x1,x2,from,to\n0.5,0.7,1,2\n0.3,0.9,2,3\n", "1-2 2-3"),
        ("node1,node2,start,end\na,b,22,6\nb,c,8,16\n", "a-b b-c"),
        ("node1,node2,start,end\na,b,FY19,FY20\nb,c,FY18,FY21\n", "a-b b-c"),
        ("id,manager,employee\n1,2,Ann\n2,5,Bob\n4,2,Cy\n", "2-Ann 2-Cy 5-Bob"),
        ("id,manager_id,dept\n1,3,Sales\n2,3,Ops\n3,4,HR\n", "1-3 2-3 3-4"),
        ("doc,word,count\nd1,the,4\nd1,word,2\nd2,the,3\n", "d1-the d1-word d2-the"),
        ("5\n1 2 5\n2 3\n3 4 7\n4 5\n", "1-2 2-3 3-4 4-5"),
        ("TP53 -> GO:0006915\nBAX -> GO:0006915\n", "BAX-GO:0006915 GO:0006915-TP53"),
        ("3 2\n2 1\n1 0\n0 -1\n", "-1-0 0-1 1-2 2-3"),
        ("from,to\nEU1,US1\nUS1,AP2\nAP2,NA\n", "AP2-NA AP2-US1 EU1-US1"),
        ("Ann,Bob\nBob,Cy\nstart,end\nCy,Di\n", "Ann-Bob Bob-Cy Cy-Di end-start"),
        (f"{TOP}Room 12 Lab,\n", f"{EDGES} Room 12 Lab"),
        (f"{TOP},\nGephi 0.10.1,\n", EDGES),
        (f"{TOP},Total,4\n", EDGES),
        (f"{TOP}Team 2 Juniors,\n", f"{EDGES} Team 2 Juniors"),
        ("  ego alter\n0   1     2\n1   2     3\n2   3     4\n", "1-2 2-3 3-4"),
        ("cd,--,ef\ncd,--,42\n", "42-cd cd-ef"),
        ("5\n1,2,7\n2,4,2\n3,4,5\n4,5,7\n", "1-2 2-4 3-4 4-5"),
        ("007,ab,9\n007,4B,8\n007,00,7\n007,B2,6\n", "00-007 007-4B 007-B2 007-ab"),
        ("Ann,Ann,0\nBob,Cy,1\nCy,Dee,2\n", "Bob-Cy Cy-Dee Ann"),
        (
            "n1,n2,a,b,c\n1,0,0,1,0\n2,0,0,0,1\n2,1,1,0,0\n3,1,0,0,1\n3,2,1,0,0\n",
            "0-1 0-2 1-2 1-3 2-3",
        ),
    ],
)
def test_the_header_and_the_values_choose_the_edges_together(read, content, edges):
    assert read.edges(content) == edges


def test_a_title_above_a_long_weighted_path_is_no_lone_vertex(read):
    assert read("Ties\n" + table((k, k + 1, 7) for k in range(100, 400))).edges == 300


def test_addresses_are_not_the_figures_of_a_footer(read):
    rows = [(f"10.0.0.{u}", f"10.0.0.{v}") for u, v in [(1, 2), (2, 3), (1, 3), (8, 9)]]
    assert read(f"source,target\n{table(rows)}").edges == 4


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Respondent,Friend1,Friend2\n1,2,3\n2,3,4\n3,1,5\n4,1,2\n5,2,4\n", "vertices too"),
        ("#REF!,#REF!\n2,3\n3,1\n3,4\n", "spreadsheet's error"),
        ("1,2\n2,3\n3,1\n#REF!,4\n", "spreadsheet's error"),
        ("4 4\n1 2 2 3\n2 2 1 3\n3 3 1 2 4\n4 1 3\n", "vertices too"),
        ("4 6\n1 2 3\n2 4 5 6\n1 3\n4 6\n", "vertices too"),
        ("id,parent\n0,-1\n1,0\n2,0\n3,2\n", '"-1" stands for nobody'),
        ("child,parent\n0,-1\n1,0\n2,0\n3,2\n", '"-1" stands for nobody'),
        ("id,friend1,friend2\n1,3,\n2,3,4\n3,2,1\n4,1,\n", "vertices too"),
        ("1,2,3,4\n2,1,3,NA\n3,1,2,NA\n4,1,NA,NA\n", "vertices too"),
        ("5 2 18 43\n18 2 5 19\n19 2 18 22\n22 2 19 43\n43 2 5 22\n", "vertices too"),
        ("1 2 40 3 50 4 60\n2 1 40 3 70\n3 1 50 2 70\n4 1 60\n", "vertices too"),
        ("Ann: Bob:0.5, Cy:0.2\nBob: Ann:0.5\nCy: Ann:0.2\n", "unweighted"),
        ("Ann: {'Bob': 5, 'Cy': 2}\nBob: {'Ann': 5}\nCy: {'Ann': 2}\n", "unweighted"),
        ("Ann: Bob(0.5), Cy(0.2)\nBob: Ann(0.5)\nCy: Ann(0.2)\n", "unweighted"),
        ("Ann: Bob=0.5, Cy=0.2\nBob: Ann=0.5\nCy: Ann=0.2\n", "unweighted"),
        ("Ann: Bob:0.5, Cy:0.2, Di:0.1\nBob: Cy:0.5, Di:0.4\nCy: Di:0.3\n", "unweighted"),
        ("Ann: Bob:1e-05, Cy:2e-05\nBob: Ann:1e-05\nCy: Ann:2e-05\n", "unweighted"),
        ("Ann: Bob:5km, Cy:2km\nBob: Ann:5km\nCy: Ann:2km\n", "unweighted"),
        ("Ann: Bob:50%, Cy:20%\nBob: Ann:50%\nCy: Ann:20%\n", "unweighted"),
        ("A B:58\nB A:58 C:60\nC B:60\n", "unweighted"),
        ("4 3\n0 Ann\n1 Bob\n2 Cy\n3 Di\n0 1\n1 2\n2 3\n", "list the vertices"),
        ("id,label\na,Ann\nb,Bob\n\nsource,target\na,b\n", "--skip-lines 1-4"),
        (
            "2021-01-02 02:53 a b\n2021-01-03 17:11 b c\n2021-01-04 12:54 c a\n",
            f"--ends {shell_quote('3,4')}",
        ),
        ("4 3\nE 1 2\nE 1 3\nE 3 4\n", "two kinds"),
        ("0 2\n1 2\n2 3\n3 1\n0 1\n0 2\n1 2\n2 3\n", "list the vertices"),
        ("Table 1. Ties in 2020\n1 2 3 4\n0 7 0 0\n7 0 0 5\n0 0 0 0\n0 5 0 0\n", "a matrix"),
    ],
)
def test_what_is_no_edge_list_is_refused_with_the_finding(read, content, cause):
    assert cause in read.refusal(content).cause


def test_a_ring_with_chords_is_no_block_of_vertices(read):
    assert read.edges("4\n0 1\n1 2\n2 3\n3 0\n0 2\n") == "0-1 0-2 0-3 1-2 2-3"


@pytest.mark.parametrize("top", ["4", "4 4"])
def test_a_block_of_vertices_is_refused_with_the_lines_to_skip(read, top):
    content = f"{top}\n1 70\n2 50\n3 60\n4 70\n1 2\n1 3\n2 3\n3 4\n"
    assert (
        read.advised(content, "g.edges" if top == "4" else "g.txt")["--skip-lines 2-5"]
        == "1-2 1-3 2-3 3-4"
    )
