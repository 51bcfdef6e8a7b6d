import pytest

from mcde_batch.execution import progress
from mcde_batch.execution.estimate import Workload, estimate


def line_after_50_seconds(workloads, monkeypatch, capsys):
    monkeypatch.setattr(progress, "awake_seconds", iter([0, 0.1, 50.3]).__next__)
    shown = progress.Progress()
    shown.start(240, lambda: estimate(workloads))
    shown.advance(1)
    shown.advance(186)
    return capsys.readouterr().err.strip()


@pytest.mark.parametrize(
    ("last", "ending"),
    [
        # A user's solver is guessed at 1 s a run, and `de` here at a thousandth of what it takes.
        (Workload("de", 1e-3, None, 7, 7.0, 53), ", about 53.3 s left"),
        (Workload("mine", 0.5, None, 0, 0.0, 53), ", about 7.4 s left"),
        (Workload("mine", 500, 0.1, 0, 0.0, 53), ", about 6.2 s left"),
        (Workload("de", 1e-3, None, 0, 0.0, 53), " in 50.3 s"),
        (Workload("de", 1e-3, None, 7, 1e-3, 53), ", under 1 s left"),
    ],
    ids=["timed", "timed on another graph", "limited", "never timed", "nearly done"],
)
def test_the_time_left_comes_from_timed_runs_and_not_from_guesses(
    monkeypatch, capsys, last, ending
):
    finished = Workload("mine", 1.0, None, 180, 43.0, 0)
    line = line_after_50_seconds([finished, last], monkeypatch, capsys)
    assert line.startswith("187/240 runs in 50.3 s") and line.endswith(ending)


def test_an_algorithm_that_is_still_untimed_makes_the_time_a_lower_bound(monkeypatch, capsys):
    workloads = [Workload("mine", 1.0, None, 100, 50.0, 20), Workload("de", 1e-3, None, 0, 0.0, 33)]
    assert line_after_50_seconds(workloads, monkeypatch, capsys).endswith("at least 10.1 s left")


def test_the_wait_for_a_worker_or_the_compiler_does_not_count_as_work(monkeypatch, capsys):
    monkeypatch.setattr(progress, "awake_seconds", iter([0, 60]).__next__)
    shown = progress.Progress()
    shown.start(100, lambda: estimate([Workload("de", 0.1, None, 10, 1.0, 90)]))
    shown.advance(10)
    assert capsys.readouterr().err.strip() == "10/100 runs in 60.0 s, about 9.0 s left"
