import random

import pytest

from mcde_batch.platforms.command_line import shell_quote

LATER_ENDS = f"--ends {shell_quote('2,3')}"
NUMBERS = "1-2 1-3 2-3 3-7"
PAIRS = [(1, 2), (2, 3), (1, 3), (3, 7)]
NAMES = "Ann-Bob Ann-Cy Bob-Cy Cy-Di"
NAMED_PAIRS = [("Ann", "Bob"), ("Bob", "Cy"), ("Ann", "Cy"), ("Cy", "Di")]

LAYOUTS = [
    ("", "{u} {v}\n"),
    ("", "  {u}\t\t{v}  \r\n\r\n"),
    ("", "{u}, {v}\r"),
    ("", "{u};{v};0,5\n"),
    ("", "{u};{v};\n"),
    ("", "{u} {v} 0,5\n"),
    ("", "{u}|{v}\n"),
    ("", "{u} {v} 9 1138206644\n"),
    ("", "{u} {v} friend\n"),
    ("", "{u} {v} {{}}\n"),
    ("", "{u} {v} {{'weight': 3, 'kind': 'a b'}}\n"),
    ("", "{u} {v} # why, and how\n"),
    ("", "{u} -- {v}\n"),
    ("", "{u} -> {v}\n"),
    ("", "{u}\tpp\t{v}\n"),
    ("", '"{u}","{v}"\n'),
    ("", '"{u}" "{v}"\n'),
    ("# made by hand\n% twice\n", "{u} {v}\n// next\n"),
    ("Source,Target,Weight\n", "{u},{v},2\n,,\n"),
    ("\ufeffsep=;\nfrom;to\n", "{u};{v}\n"),
    ("source target\n", "{u} {v}\n"),
    ("u,v\n", "{u},{v}\n"),
    ("node1,node2\n", "{u},{v}\n"),
    ("Gene A\tGene B\tscore\n", "{u}\t{v}\t0.5\n"),
    ("Person,Friend\n", "{u},{v}\n"),
    ("wer,wen,wie oft\n", "{u},{v},4\n"),
    ("id,weight,Target,Source\n", "{k},5,{v},{u}\n"),
    ("Type,Source,Target\n", "Undirected,{u},{v}\n"),
    ("id,p,q\n", "{k},{u},{v}\n"),
    (",0,1\n", "{k},{u},{v}\n"),
    (",source,target\n", "{k},{u},{v}\n"),
    ('"from" "to"\n', '"{k}" {u} {v}\n'),
    ("0,1\n", "{k},{u},{v}\n"),
    ("node1,node2,row,col\n", "{u},{v},{k},8\n"),
    ('"V1" "V2"\n', '"{k}7" "{u}" "{v}"\n'),
    (" source target\n", "{k}0 {u} {v}\n"),
    ("   source  target  weight\n", "{k}       {u}       {v}     0.5\n"),
    (" 0 1\n", "{k} {u} {v}\n"),
    ("row,col,data\n", "{u},{v},1\n"),
    ('"","row","col"\n', '"{k}",{u},{v}\n'),
    (",row,column,weight\n", "{k},{u},{v},3\n"),
    (",id,value\n", "{k},{u},{v}\n"),
    ("# id,source,target\n", "{k},{u},{v}\n"),
    ("#source,target\n", "{u},{v}\n"),
    ("# edges from A to B\n", "{u} {v} 1 1 1\n"),
    ("The friends of our class\n\n", "{u} {v}\n"),
    ("Friends,,\n,,\nsource,target,note\n", '{u},{v},"one, two\nthree ""3"""\n'),
    ("Friends, as of May\nsource,target\n", "{u},{v}\n"),
    ("source,target\n", "{u},{v}\nsource,target\n"),
]


def written(top, row, pairs):
    return top + "".join(row.format(u=u, v=v, k=k) for k, (u, v) in enumerate(pairs, 1))


@pytest.mark.parametrize(("top", "row"), LAYOUTS)
@pytest.mark.parametrize(("pairs", "edges"), [(PAIRS, NUMBERS), (NAMED_PAIRS, NAMES)])
def test_every_layout_gives_the_same_edges(read, top, row, pairs, edges):
    assert read.edges(written(top, row, pairs)) == edges


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("1 2\n", "1-2"),
        ("a b\n", "a-b"),
        ("a b\nc d\n", "a-b c-d"),
        ("v1 v2\nv3 v4\nv4 v5\n", "v1-v2 v3-v4 v4-v5"),
        ("u v\nv w\n", "u-v v-w"),
        ("e f\nf p\nc e\n", "c-e e-f f-p"),
        ("s 1\ns 2\n1 2\n2 3\n3 4\n", "1-2 1-s 2-3 2-s 3-4"),
        ("007 7\n7 8\n", "007-7 7-8"),
        ("-1 2\n2 3\n", "-1-2 2-3"),
        ("1.0,2.0\n2,3.0\n", "1-2 2-3"),
        ("1.000000e+00 2.000000e+00\n", "1-2"),
        ("1.1 1.10\n1.10 2\n", "1.1-1.10 1.10-2"),
        ("(1, 2)\n(2, 3),\n", "1-2 2-3"),
        ("1\t2\n2 3\n", "1-2 2-3"),
        ("1 2\n1 3 0.5\n2 3\n", "1-2 1-3 2-3"),
        ("New York,Boston\nBoston,San Jose\n", "Boston-New York Boston-San Jose"),
        ("New York\tBoston\nBoston\tRome, GA\n", "Boston-New York Boston-Rome, GA"),
        ('"Lee, A",Bo\nBo,"C ""D"""\n', 'Bo-C "D" Bo-Lee, A'),
        ('"New York" Boston\nBoston O\'Hare\n', "Boston-New York Boston-O'Hare"),
        ("C#,F#\n#1 fan,C#\n# a, comment\n", "#1 fan-C# C#-F#"),
        ("#a #b\n#b c\n# a comment\n", "#a-#b #b-c"),
        ("#old list\na b\nb c\n", "a-b b-c"),
        ("a,Room # 5\na,b\n", "Room # 5-a a-b"),
        ("http://a http://b\nhttp://b x:1\n", "http://a-http://b http://b-x:1"),
        ("NA,null\nnull,None\n", "NA-null None-null"),
        ("5 2\n1 2\n2 3\n", "1-2 2-3 4 5"),
        ("4 4 2\n0 1\n1 2\n", "0-1 1-2 3"),
        ("4 2\n1 2 9\n2 3 9\n", "1-2 2-3 4"),
        ("4\n1 2\n2 3\n", "1-2 2-3 4"),
        ("4\n2\n1 2\n2 3\n", "1-2 2-3 4"),
        ("3 2\na b\nb c\n", "a-b b-c"),
        ("% sym unweighted\n% 2 4 4\n1 2\n2 3\n", "1-2 2-3 4"),
        ("# Nodes: 3 Edges: 2\n10 20\n20 30\n", "10-20 20-30"),
        ("1 2 5\n2 3 1\n3 1 2\n", "1-2 1-3 2-3"),
        ("0 1 1\n0 2 1\n1 2 1\n", "0-1 0-2 1-2"),
        ("0 1\n0 2\n", "0-1 0-2"),
        ("V1 V2\n1 a b\n2 a c\n", "a-b a-c"),
        (" Road network\n10 20 0.5\n30 10 1.5\n20 30 2.5\n", "10-20 10-30 20-30"),
        (" from to\n0 1 7\n1 2 8\n2 0 9\n", "0-1 0-2 1-2"),
        ("% sym positive\n% 3 4 4\n1 4 10\n2 4 20\n3 4 30\n", "1-4 2-4 3-4"),
        ("node,neighbor,distance\n1,4,10\n2,4,20\n3,4,30\n", "1-4 2-4 3-4"),
        ("id,parent_id,weight\n1,0,10\n2,0,20\n3,1,30\n", "0-1 0-2 1-3"),
        ("3 2 {}\n3 1 {}\n2 1 {}\n", "1-2 1-3 2-3"),
        ("\tsource\ttarget\n0\t1\t2\n", "1-2"),
        ("source target\n1 2 5\n2 3 7\n3 4 2\n", "1-2 2-3 3-4"),
    ],
)
def test_awkward_rows_give_the_right_edges(read, content, edges):
    assert read.edges(content) == edges


def test_labels_are_the_users_own_and_plain(read):
    assert read("3 1\n1 2\n3 2\n").labels == range(1, 4)
    labels = read(f"10 {10**25}\n10 2\n").labels
    assert labels == (2, 10, 10**25)
    assert {type(label) for label in (*labels, *read("1 9\n1 5\n").labels)} == {int}


@pytest.mark.parametrize("prefix", ["", "v"])
def test_numbering_does_not_depend_on_row_order(read, prefix):
    rng = random.Random(1)
    rows = [f"{prefix}{rng.randrange(60)} {prefix}{rng.randrange(60)}\n" for _ in range(300)]
    one, other = read("".join(rows)), read("".join(reversed(rows)))
    assert (one.fingerprint, one.labels) == (other.fingerprint, other.labels)


@pytest.mark.parametrize(
    ("content", "notes"),
    [
        ("1 2\n2 1\n2 3\n3 2\n", ()),
        ("1 2\n2 1\n2 3\n", ("dropped edge directions",)),
        ("% asym x\n1 2 5\n3 3 1\n", ("dropped edge directions, weights and 1 loop",)),
        ("Source,Target,Type\na,b,Undirected\n", ()),
    ],
)
def test_notes_say_what_was_dropped_and_nothing_else(read, content, notes):
    assert read(content).notes == notes


def test_a_legacy_code_page_is_read_with_a_note(read):
    graph = read("José,Zoë\nZoë,Al\n".encode("cp1252"))
    assert graph.labels == ("Al", "Zoë", "José")
    assert "Windows-1252" in graph.notes[0]


def test_a_doubtful_first_row_is_settled_by_the_format(read):
    content = "Wer,Wen\nAnn,Bob\nBob,Cy\n"
    assert "edgelist-header" in read.refusal(content).cause
    assert read.edges(content, format="edgelist-header") == "Ann-Bob Bob-Cy"
    assert read.edges(content, format="edgelist-noheader") == "Ann-Bob Bob-Cy Wen-Wer"


def test_a_size_line_that_could_be_an_edge_is_noted_and_settled_by_the_format(read):
    content = "3 2\n1 2\n1 3\n"
    assert "edgelist-noheader" in read(content).notes[0]
    assert read.edges(content, format="edgelist-noheader") == "1-2 1-3 2-3"


def test_an_error_far_into_a_large_file_has_its_line(read):
    rows = "".join(f"{k},{k + 1}\n" for k in range(100_000))
    assert read.refusal(f"# note\n{rows}7,\n1,2\n").line == 100_002


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1 2\n2 3\n3", "truncated"),
        ("a,b,1\nb,c,2\nc,a,3\nc,d", "truncated"),
        ('a,b\nb,"c\n', "quote"),
        ("# Nodes: 4 Edges: 5\n1 2\n2 3\n", "truncated"),
        ("% sym unweighted\n% 5 4 4\n1 2\n2 3\n", "truncated"),
        ("5 9\n1 2\n2 3\n", "truncated"),
        ("5 5 9\n1 2\n2 3\n", "truncated"),
        ("% bip unweighted\n1 1\n1 2\n", "bipartite"),
        ("3 5 3\n1 4\n1 5\n2 5\n", "rectangular"),
        ("New York Boston\nBoston Chicago\nChicago Miami\n", "spaces"),
        ("Ann Lee Bob Ray\nBob Ray Cy Young\n", "spaces"),
        ("source,target\nLee, A,Bo\nBo,Cy\n", "quote"),
        ("source,target\n,b\nb,c\n", "missing"),
        ("1\t2\t5\n2\t\t6\n2\t3\t7\n", "missing"),
        ("1,2\n2,3\n3,NA\n3,4\n", "NA"),
        ("('a', 'b')\n('b', 'c')\n", "brackets"),
        ("(0, 0) (0, 1)\n(0, 2) (1, 0)\n", "brackets"),
        ("source,target\n", "no edges"),
        ("Star graph\n0 4 10\n1 4 20\n2 4 30\n", LATER_ENDS),
        ("source,target\n1,4,10\n2,4,20\n3,4,30\n", LATER_ENDS),
        ('"source","target"\n"0","1",0.5\n"1","2",1.5\n"2","0",2.5\n', "more fields"),
        ("0 0 1 2\n1 2 2 3\n", "transpose"),
        ("0 0 1 2 2 4\n1 2 2 3 4 5\n7 7 7 9 9 9\n", "transpose"),
        ("this is not a graph\n", "only one row"),
        ("2000000000 1\n1 2\n", "limit"),
    ],
)
def test_a_cut_or_doubtful_list_is_refused(read, content, cause):
    assert cause in read.refusal(content).cause


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("1e+05 2\n100000 3\n", "100000-2 100000-3"),
        ("Jos\u00e9,a\nJose\u0301,b\na,b\n", "José-a José-b a-b"),
        ("```\n1 2\n2 3\n```\n", "1-2 2-3"),
        ("3 1 1 1850508271\n2 3 1 1649725795\n2 4 1 1262840961\n", "1-3 2-3 2-4"),
    ],
)
def test_other_spellings_of_a_vertex_or_a_row_change_nothing(read, content, edges):
    assert read.edges(content) == edges


@pytest.mark.parametrize(("one", "other"), [("Ann", "ann."), ("ann", "ann...")])
def test_names_that_look_alike_stay_apart_with_a_note(read, one, other):
    graph = read(f"{one},Bob\n{other},Bob\n")
    assert graph.vertices == 3
    assert "look alike" in graph.notes[0]


def test_a_missing_value_among_names_is_pointed_out(read):
    assert '"NA"' in read('"from","to"\n"a","b"\n"a",NA\n"b",NA\n').notes[0]


@pytest.mark.parametrize(("pairs", "edges"), [(PAIRS, NUMBERS), (NAMED_PAIRS, NAMES)])
@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("", "{k},{u},{v}\n"),
        ("", '"{k}" {u} {v} 0.5\n'),
    ],
)
def test_what_could_be_row_numbers_is_settled_by_the_format(read, top, row, pairs, edges):
    content = written(top, row, pairs)
    assert LATER_ENDS in read.refusal(content).cause
    assert read.edges(content, format="edgelist-indexed") == edges
    assert read(content, format="edgelist").labels[0] in (1, "1")


def test_a_weighted_path_counts_up_too_and_is_read_with_a_note(read):
    content = "0 1 5\n1 2 8\n2 3 6\n3 4 9\n"
    assert read.edges(content) == "0-1 1-2 2-3 3-4"
    assert LATER_ENDS in read(content).notes[-1]


def test_a_spreadsheet_error_is_not_taken_for_a_comment(read):
    assert "#DIV/0!" in read.refusal("1,2\n#DIV/0!,3\n2,3\n3,4\n").cause


@pytest.mark.parametrize("row", ["NA,3", "3,NA", '3,"NA"'])
def test_a_missing_value_among_numbers_is_refused_with_its_line(read, row):
    assert read.refusal(f"# NA is none\n1,2\n2,3\n{row}\n3,4\n").line == 4


def test_a_table_of_nodes_is_refused(read):
    assert "nodes" in read.refusal("Id,Label\na,Ann\nb,Bob\n").cause


@pytest.mark.parametrize(
    ("count", "longest"), [(5000, 50), (200_000, 1)], ids=["long", "more than the table holds"]
)
def test_names_of_any_length_stay_apart_in_a_large_file(read, count, longest):
    rng = random.Random(2)
    names = [f"{'x' * (k % longest)}n{k}" for k in range(count)]
    pairs = [rng.sample(names, 2) for _ in range(50_000)]
    graph = read(written("source,target\n", "{u},{v}\n", pairs))
    found = {frozenset((graph.labels[u], graph.labels[v])) for u, v in graph.edge_array().tolist()}
    assert found == set(map(frozenset, pairs))


@pytest.mark.parametrize("format", [None, "edgelist-header"])
@pytest.mark.parametrize(
    ("content", "edges"),
    [
        (",0,1\n0,0,1\n1,0,2\n2,1,2\n", "0-1 0-2 1-2"),
        (",0,1\n0,0,1\n1,1,2\n", "0-1 1-2"),
        (",0,1\n0,0,1\n,0,1\n0,1,2\n1,2,3\n", "0-1 1-2 2-3"),
        (",u,v\n0,0,1\n", "0-1"),
        (",0,1,2\n0,0,1,0.5\n1,1,2,2.0\n2,0,2,3.0\n", "0-1 0-2 1-2"),
        ("0,1\nA,B\nB,C\nA,C\nC,D\n", "A-B A-C B-C C-D"),
        ("0,1,2\na,b,0.5\nb,c,1\na,c,2\n", "a-b a-c b-c"),
    ],
)
def test_the_index_and_default_header_of_pandas_are_not_edges(read, content, edges, format):
    assert read.edges(content, format=format) == edges


@pytest.mark.parametrize(
    ("content", "doubtful"),
    [
        ("0,1\n5,6\n6,7\n", True),
        ("0,1\n0,2\n1,2\n", True),
        ("0\t1\n1\t2\n2\t3\n", True),
        ("0,1,2\n0,2,7\n1,2,9\n", True),
        ("0,1,2,3\n0,2,7,8\n1,2,9,8\n", True),
        ("0,1\n0,1\n1,2\n", False),
        ("0,1\n1,2\n1,0\n2,1\n", False),
        ("# FromNodeId ToNodeId\n0\t1\n1\t2\n", False),
    ],
)
def test_a_default_header_above_numbers_gets_a_note_wherever_it_matters(read, content, doubtful):
    assert "0-1" in read.edges(content).split()
    assert any("pandas" in note for note in read(content).notes) == doubtful


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("source,target\n9,\n1,2\n2,3\n3,\n", "1-2 2-3 9"),
        ("from\tto\tyear\na\tb\t1999\nz\t\t2001\nb\tc\t2000\n", "a-b b-c z"),
        (
            "from,to\nRome,Oslo\nOslo,Lima\nLima,Rome\nNew York,\n",
            "Lima-Oslo Lima-Rome Oslo-Rome New York",
        ),
        ("from,to\nGE,KO\nKO,CB\nCB,GE\nALL,\n", "CB-GE CB-KO GE-KO ALL"),
        ("1,2\n2,3\n1,3\n7,\n", "1-2 1-3 2-3 7"),
    ],
)
def test_a_blank_second_end_is_a_vertex_alone(read, content, edges):
    graph = read(content)
    assert read.described(graph) == edges
    assert "blank second end" in graph.notes[-1]
    assert "loop" not in str(graph.notes)


def test_a_list_that_is_cut_after_a_separator_is_refused_or_noted(read):
    assert "truncated" in read.refusal("from,to\na,b\nb,c\nb,").cause
    assert any("cut there" in note for note in read("from,to\na,b\nb,c\nd,").notes)


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("TP53|1 ATM|2\nATM|2 MDM2|3\n", ("ATM|2", "MDM2|3", "TP53|1")),
        ("Lee, A\tNg, B\nNg, B\tOz, C\nWu, D\t\n", ("Ng, B", "Oz, C", "Wu, D", "Lee, A")),
    ],
)
def test_a_mark_inside_every_name_separates_nothing(read, content, labels):
    assert set(read(content).labels) == set(labels)


@pytest.mark.parametrize(
    ("content", "reading"),
    [
        (
            "w,Source,Target\n1,Ada,Ada\n2,Eli,Ada\n",
            "an edge list, columns Source and Target: 2 vertices, 1 edge, the first Eli – Ada",
        ),
        (
            "a binds b\nb binds c\n",
            "an edge list, columns 1 and 3: 3 vertices, 2 edges, the first a – b",
        ),
        ("a: b\nb: a\nc:\n", "an adjacency list: 3 vertices, 1 edge, the first a – b"),
        ("3 2\n2\n1 3\n2\n", "METIS: 3 vertices, 2 edges, the first 1 – 2"),
        (",a\na,0.0\n", "a labelled matrix: 1 vertex, 0 edges"),
        ("p edge 2 1\ne 1 2\n", ""),
    ],
)
def test_the_reading_is_shown_unless_the_file_has_a_signature(read, content, reading):
    assert read(content).read_as == reading
