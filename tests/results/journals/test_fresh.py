"""What `--fresh` sets aside, and how often it does so under Slurm."""

import shutil

import pytest
from support import journal_files, rows, run, shrink, tables, write

import mcde_batch
from mcde_batch import InputError
from mcde_batch.commands.report import rebuild_report
from mcde_batch.results.journals.fresh import FreshNote, SetAside


@pytest.fixture
def study(tmp_path):
    """Set the size that both solvers find, run a command, and return each one's Min and Max."""
    data = tmp_path / "data.txt"
    code = f"def solve(graph, seed, x=0): return list(range(int(open({str(data)!r}).read())))"
    solver = f"{write(tmp_path / 'mine.py', code)}:solve"
    algorithms = [{"python": solver, "label": x, "params": {"x": x}} for x in "ab"]
    job = {"runs": 4, "algorithms": algorithms, "graphs": [{"chain": [3, 3, 4]}]}

    def command(size, **options):
        data.write_text(str(size))
        run(job, tmp_path / "o", **options)
        return " ".join(row["Min"] + row["Max"] for row in rows(tmp_path / "o/table.csv"))

    command(1)
    return command


@pytest.fixture
def slurm_says(monkeypatch):
    def set_variables(task=None, tasks=1, requeues=0):
        facts = {"JOB_ID": 77, "RESTART_COUNT": requeues}
        if task is not None:
            array = {"JOB_ID": 77, "TASK_ID": task, "TASK_MIN": 0, "TASK_MAX": tasks - 1}
            facts |= {f"ARRAY_{k}": v for k, v in (array | {"TASK_COUNT": tasks}).items()}
        for name, value in facts.items():
            monkeypatch.setenv(f"SLURM_{name}", str(value))

    return set_variables


def test_each_fresh_of_an_array_tasks_script_takes_effect(study, slurm_says):
    slurm_says(task=0)
    assert study(3, shard="array", fresh=True, only_algorithm="a") == "33 11"
    assert study(3, shard="array", fresh=True, only_algorithm="b") == "33 33"
    assert study(2, shard="array", fresh=True, only_algorithm="b") == "33 22"


def test_a_requeued_script_repeats_no_fresh_and_skips_none(study, slurm_says):
    slurm_says()
    study(2, fresh=True, only_algorithm="a")
    slurm_says(requeues=1)
    assert study(3, fresh=True, only_algorithm="a") == "22 11"
    assert study(3, fresh=True, only_algorithm="b") == "22 33"
    assert study(4, fresh=True, only_algorithm="a") == "44 33"


def test_a_tasks_second_fresh_spares_the_other_tasks_runs(study, slurm_says, tmp_path):
    for task in (0, 1):
        slurm_says(task, tasks=2)
        study(2, shard="array", fresh=True)
        found = study(3, shard="array", fresh=True)
    assert found == "33 33" and mcde_batch.status(tmp_path / "o").done == 8


def test_of_two_tasks_that_each_think_they_are_first_the_later_sets_nothing_aside():
    first, later = (FreshNote(n, everything=True, request="array 7") for n in (1, 2))
    set_aside = SetAside([later, first])
    assert [set_aside.has_run("key", 5, generation) for generation in (0, 1)] == [True, False]
    assert SetAside([first, FreshNote(2, everything=True)]).has_run("key", 5, 1)


def test_old_runs_stay_aside_though_a_copy_of_them_comes_back(study, tmp_path):
    old = (tmp_path / "o/runs.jsonl").read_bytes()
    study(2, fresh=True)
    (tmp_path / "o/runs.jsonl").write_bytes(old)
    (tmp_path / "o/runs.jsonl.d/0000-late.jsonl").write_bytes(old)
    assert study(3) == "22 22"
    assert (tmp_path / "o/runs.jsonl.old").read_bytes() == old


def test_a_shrunk_folder_keeps_its_runs_and_takes_another_fresh(study, tmp_path):
    study(2, fresh=True)
    shrink(tmp_path / "o")
    assert study(3) == "22 22" and not journal_files(tmp_path / "o")
    assert study(3, fresh=True, only_algorithm="b") == "22 33"
    assert len((tmp_path / "o/runs.jsonl.old").read_bytes().splitlines()) == 8 + 4


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_slip_is_undone_as_the_manual_says(study, tmp_path):
    study(2, fresh=True)
    study(3, fresh=True)
    files = sorted(tmp_path.glob("o/runs.jsonl.d/*"))
    last_note = max(tmp_path.glob("o/runs.jsonl.d/*.fresh.json"))
    for path in [*files[files.index(last_note) :], tmp_path / "o/runs.jsonl"]:
        path.unlink()
    assert study(4) == "22 22" and len(mcde_batch.load_results(tmp_path / "o")) == 8


def test_removing_the_copy_makes_nothing_anew_and_the_job_says_so(study, tmp_path, capsys):
    (tmp_path / "o/runs.jsonl").unlink()
    assert study(2) == "11 11"
    assert "To make them anew, use --fresh" in capsys.readouterr().err


@pytest.mark.parametrize("fresh", [False, True])
def test_a_restarted_folder_that_is_copied_over_its_old_copy_is_refused(study, tmp_path, fresh):
    study(2, fresh=fresh)
    copy = shutil.copytree(tmp_path / "o", tmp_path / "laptop")
    first = journal_files(copy)[0]
    first.rename(first.with_name("0001-all.0.jsonl"))  # so that it comes before the new one
    shutil.rmtree(tmp_path / "o")
    study(3)
    shutil.copytree(tmp_path / "o", copy, dirs_exist_ok=True)
    with pytest.raises(InputError, match="copied over another"):
        rebuild_report(copy, None, print)
    assert tables(copy) == tables(tmp_path / "o")


def test_an_old_copys_fresh_does_not_set_aside_what_is_copied_over_it(tmp_path):
    job = {"runs": 2, "algorithm": {"ng": 5}, "graphs": ["myciel3"]}
    for _ in range(4):
        run(job, tmp_path / "laptop", fresh=True, seed=1)
    shutil.copytree(run(job, tmp_path / "o"), tmp_path / "laptop", dirs_exist_ok=True)
    with pytest.raises(InputError, match="move away") as refusal:
        mcde_batch.status(tmp_path / "laptop")
    for name in str(refusal.value).rpartition(": ")[2].split(", "):
        (tmp_path / "laptop/runs.jsonl.d" / name).unlink()
    assert mcde_batch.load_results(tmp_path / "laptop") == mcde_batch.load_results(tmp_path / "o")


def test_editing_the_job_while_an_array_waits_makes_no_second_fresh(tmp_path, slurm_says):
    for task, label in enumerate(["first", "second"]):
        slurm_says(task, tasks=2)
        job = {"runs": 6, "algorithm": {"ng": 5, "label": label}, "graphs": ["myciel3"]}
        run(job, tmp_path, shard="array", fresh=True)
    assert mcde_batch.status(tmp_path).done == 6


def test_tasks_that_each_read_a_copy_of_the_job_share_one_fresh(tmp_path, slurm_says):
    for task in (0, 1):
        slurm_says(task, tasks=2)
        (node := tmp_path / f"node{task}").mkdir()
        job = write(node / f"job{task}.yaml", "runs: 6\nalgorithm: {ng: 5}\ngraphs: [myciel3]")
        run(job, tmp_path / "o", shard="array", fresh=True)
    assert mcde_batch.status(tmp_path / "o").done == 6


def test_the_old_runs_come_before_the_note_though_its_task_has_no_work(study, slurm_says, tmp_path):
    shrink(tmp_path / "o")
    slurm_says(19, tasks=20)
    study(2, shard="array", fresh=True)
    first, second = sorted(tmp_path.glob("o/runs.jsonl.d/*"))
    assert "copied" in first.name and second.name.endswith(".fresh.json")


def test_a_task_does_not_trust_a_search_from_before_its_arrays_fresh(tmp_path, slurm_says):
    job = {"runs": 2, "algorithm": {"ng": 5}, "graphs": ["gnp12_0.5", "gnp13_0.5"]}
    old = (run(job, tmp_path).folder / "manifest.json").read_bytes()
    slurm_says(0, tasks=2)
    run(job, tmp_path, shard="array", fresh=True)
    (tmp_path / "manifest.json").write_bytes(old)  # as the next task may have read it
    slurm_says(1, tasks=2)
    run(job, tmp_path, shard="array", fresh=True)
    assert '"search_key"' in journal_files(tmp_path)[-1].read_text()


def test_a_damaged_note_is_an_error_and_brings_no_old_run_back(study, tmp_path):
    study(2, fresh=True)
    (note,) = tmp_path.glob("o/runs.jsonl.d/*.fresh.json")
    note.write_bytes(note.read_bytes()[:9])
    with pytest.raises(InputError, match=r"fresh\.json: damaged"):
        mcde_batch.load_results(tmp_path / "o")
