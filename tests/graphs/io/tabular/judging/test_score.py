import pytest

from mcde_batch.graphs.io.doubt import Doubt, Reading
from mcde_batch.graphs.io.options import ReadOptions
from mcde_batch.graphs.io.tabular.judging.score import ALL, HALF, LITTLE, Finding, Score, judge


def score(name, *findings):
    found = [Finding(rows, weight, "it is odd") for rows, weight in findings]
    return Score(Reading(name, ReadOptions()), 100, found)


@pytest.mark.parametrize(
    ("plain", "rivals"),
    [
        ([(100, HALF)], []),
        ([(100, LITTLE)], [score("perfect")]),
        ([(100, HALF)], [score("better, but not sound", (20, HALF))]),
        ([(0, ALL)], [score("perfect")]),
    ],
)
def test_the_plain_reading_stands_unless_it_is_clearly_worse(plain, rivals):
    assert judge(score("plain", *plain), rivals, 1) is None


@pytest.mark.parametrize(
    ("plain", "rivals", "share", "offered"),
    [
        ([(100, HALF), (40, LITTLE)], [], "60 %", ["plain"]),
        ([(1, ALL)], [], "1 %", ["plain"]),
        ([(80, HALF)], [score("b", (9, HALF)), score("a", (2, HALF))], "40 %", ["a", "b", "plain"]),
    ],
)
def test_a_refusal_says_how_much_is_unexplained_and_offers_the_best_first(
    plain, rivals, share, offered
):
    with pytest.raises(Doubt, match=f"{share} is unexplained if this is read as plain") as doubt:
        judge(score("plain", *plain), rivals, 1)
    assert [reading.meaning for reading in doubt.value.readings] == offered
