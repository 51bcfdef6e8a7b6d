"""A journal may hold a count of work that no float can. A report then does without it."""

import json

import pytest
from support import journal, rows, run, shrink

from mcde_batch.commands.report import rebuild_report

HUGE = 10**400


@pytest.mark.parametrize(
    ("change", "ert"),
    [
        ({"evaluations": HUGE}, "–"),
        ({"evaluations": -HUGE}, "–"),
        ({"trace": [[HUGE, 0.1, 2]]}, "30"),  # a success is charged all its work
        ({"trace": [[10, 0.1, 2]], "objective_trace": [[HUGE, 0.25]]}, "10"),
    ],
    ids=["total", "negative total", "trace", "objective"],
)
def test_the_tables_and_the_page_are_written(tmp_path, change, ert):
    algorithm = {"name": "de", "np": 10, "ng": 2}
    job = {"runs": 2, "algorithm": algorithm, "graphs": ["myciel3"], "columns": ["ERT"]}
    out = shrink(run(job, tmp_path / "out", backend="numpy").folder)
    lines = [json.dumps(record | change) + "\n" for record in journal(out)]
    (out / "runs.jsonl").write_text("".join(lines))
    _, page = rebuild_report(out, None, print)
    assert page.is_file() and rows(out / "table.csv")[0]["ERT"] == ert
