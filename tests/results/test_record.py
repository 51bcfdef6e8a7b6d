"""A run's record, and the one parser of a journal's lines."""

import json
import pickle
from dataclasses import dataclass, replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcde_batch.results.record import Failure, Record, Search, format_line, parse_line

TRACE = ((4, 0.25, 1), (None, 1.5, 2))
RUN = Record(
    "g", "a", 0, 7, 2, (1, "b"), 0.25, 9, 2.0, False, TRACE, "k", "h", ((4, 0.1), (9, 2e-5))
)


def verdict(line, with_curve):
    try:
        return replace(parse_line(line, with_curve), objective_trace=())
    except ValueError:
        return None


@settings(max_examples=1500)
@given(st.integers(-45, -1), st.integers(0, 2), st.text('0123456789.eE+-,[]{}" \n', max_size=2))
def test_a_line_is_a_run_or_not_whether_or_not_its_curve_is_wanted(place, removed, added):
    line = format_line(RUN, 0)
    damaged = line[:place] + added.encode() + line[len(line) + place + removed :]
    assert verdict(damaged, with_curve=False) == verdict(damaged, with_curve=True)


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"clique": ("\udce9", "ω")},
        {"objective": float("inf"), "objective_trace": ((1, float("-inf")),)},
        {"evaluations": 10**400},
        {"evaluations": None, "trace": (), "objective_trace": ()},
    ],
)
def test_whatever_a_release_could_store_is_read_back(change):
    record = replace(RUN, **change)
    assert Record.from_json(record.to_json()) == record
    assert format_line(record, 0) == record.to_json().encode() + b"\n"
    stored = parse_line(format_line(record, 3))
    assert (stored.generation, stored.clique) == (3, record.clique)


@pytest.mark.parametrize(
    "change",
    [{"size": 3}, {"seed": "7"}, {"clique": [True, 2]}, {"clique": [[1], 2]}, {"trace": [[1]]}],
)
def test_an_inconsistent_line_is_no_run(change):
    with pytest.raises(ValueError):
        parse_line(json.dumps(RUN.as_dict() | change).encode())


def test_searches_and_failures_are_lines_too_and_no_runs():
    failure = Failure("g", "a", 0, 7, "k", "x" * 999, "a long traceback")
    stored = parse_line(format_line(failure, 2))
    assert (stored.cause, stored.traceback, stored.generation) == ("x" * 300, "", 2)
    search = format_line(Search("k", (1, 2, 3), False), 0)
    assert str(parse_line(search).omega) == "≥ 3"
    with pytest.raises(ValueError, match="not a run"):
        Record.from_json(search)


@dataclass(frozen=True, slots=True)
class Later(Record):
    later: int | None = None


def test_a_record_for_tables_lacks_the_curve_and_nothing_else():
    record = Later(**RUN.as_dict(), later=5)
    small = record.for_tables()
    assert small == replace(record, objective_trace=())
    assert (small.later, small.trace[-1], list(small.trace)) == (5, (None, 1.5, 2), list(TRACE))
    assert Record.from_json(small.to_json()).trace == TRACE
    assert pickle.loads(pickle.dumps(RUN.for_tables())).trace == TRACE
