from pathlib import Path

import pytest

from mcde_batch import InputError
from mcde_batch.job.quoted.figures import Quote, QuotedFile, QuotedLine
from mcde_batch.job.quoted.matching import QuoteMatcher, Subject

SUBJECTS = [
    Subject("C125.9"),
    Subject("C125.5"),
    Subject("p_hat300-1"),
    Subject("K", "keller4", 11),
]


def quoted(*names, best=5):
    lines = (QuotedLine(name, number, Quote(best)) for number, name in enumerate(names, 2))
    return QuotedFile("Q", Path("q.csv"), tuple(lines))


def test_names_match_whatever_their_case_suffix_or_label():
    matcher = QuoteMatcher()
    found = matcher.match(quoted("c125.9.CLQ.b", "P-hat300_1.col", "keller4"), SUBJECTS)
    assert (list(found.figures), matcher.warnings()) == (["C125.9", "p_hat300-1", "K"], [])


def test_a_name_that_no_table_has_gets_the_nearest_and_comes_before_the_unrelated():
    matcher, file = QuoteMatcher(), quoted(*(f"zzz{k}" for k in range(20)), "phat300-1", "other")
    matcher.match(file, SUBJECTS)
    matcher.match(file, [Subject("other")])
    warnings = matcher.warnings()
    assert warnings[0] == """q.csv:22: 'phat300-1' matches no row (did you mean "p_hat300-1"?)"""
    assert warnings[-1] == "q.csv: 13 more of its lines match no row"


def test_a_clique_above_omega_is_remarked():
    (matcher := QuoteMatcher()).match(quoted("K", best=12), SUBJECTS)
    assert matcher.warnings() == ["q.csv:2: 12 is quoted for K, which has no clique above 11"]


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["g", "A.clq"], 'q.csv:3: .* could be "a" or "A"'),
        (["g", "G.col"], "q.csv:3: a second line"),
    ],
)
def test_an_ambiguous_name_is_refused_at_its_line(names, message):
    with pytest.raises(InputError, match=message):
        QuoteMatcher().match(quoted(*names), [Subject("g"), Subject("a"), Subject("A")])
