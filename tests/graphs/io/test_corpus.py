"""The corpus of `tests/corpus`: nothing that a release read is lost, and nothing is misread."""

import pytest
from corpus.files import FILES, case
from corpus.releases import MISREAD, REFUSED, outcome, recorded

QUICK = range(0, FILES, 20)
# Each of these is also an ordinary file of another graph, which is how both releases read it.
TWO_MEANINGS = {4161, 4854, 8462, 9746}


@pytest.mark.parametrize(
    "numbers", [QUICK, pytest.param(range(FILES), marks=pytest.mark.slow)], ids=str
)
def test_no_file_is_misread_and_none_that_a_release_read_has_changed(numbers, tmp_path):
    before, faults = recorded(), {}
    for number in numbers:
        now = outcome(number, tmp_path)
        if now == MISREAD:
            is_sound = number in TWO_MEANINGS and before[number] == MISREAD
        else:
            is_sound = before[number] in (now, REFUSED, MISREAD)
        if not is_sound:
            faults[number] = before[number], now, case(number).text
    assert not faults
