"""The shipped script on a real two-node Slurm."""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import ROOT, cli, journal, made, run, tables, wait_for, write

import mcde_batch
from mcde_batch.execution.clusters.slurm import spread


class Cluster:
    def __init__(self, environment, folder):
        self.folder = folder
        self.environment = environment | {
            "MCDE_BATCH": str(Path(sys.executable).with_name("mcde-batch"))
        }

    def __call__(self, *command):
        options = {"env": self.environment, "cwd": self.folder, "text": True, "timeout": 200}
        return subprocess.check_output(list(map(str, command)), **options).strip()

    def submit(self, *options, arguments=()):
        return self("sbatch", "--parsable", *options, "slurm/run.sbatch", *arguments)

    def field(self, job, name):
        return re.search(rf"\b{name}=(\S+)", self("scontrol", "show", "job", job))[1]

    def release(self, job, restarts=1):
        """Start a requeued job at the first moment, without Slurm's two-minute delay."""
        wait_for(lambda: self.field(job, "Restarts") == str(restarts))
        wait_for(lambda: self.field(job, "JobState") == "PENDING")
        self("scontrol", "update", f"jobid={job}", "StartTime=now")

    def finish(self, job):
        wait_for(lambda: self.field(job, "JobState") in ("COMPLETED", "FAILED"), seconds=200)
        return self.field(job, "ExitCode"), (self.folder / f"slurm-{job}.out").read_text()

    def drain(self):
        """Wait until no job is left, and return everything that the jobs have printed."""
        wait_for(lambda: not self("squeue", "--noheader"), seconds=400)
        return "".join(log.read_text() for log in sorted(self.folder.glob("slurm-*.out")))


@pytest.fixture
def cluster(slurm, tmp_path):
    for name in ("jobs", "graphs", "slurm"):
        shutil.copytree(ROOT / name, tmp_path / name)
    cluster = Cluster(slurm, tmp_path)
    yield cluster
    cluster("scancel", "--user=root")
    cluster.drain()


def has_the_committed_bytes_and_each_run_once(out):
    records = journal(out)
    assert len({(record["key"], record["seed"]) for record in records}) == len(records) == 540
    assert records == made(out) and mcde_batch.status(out).tables_current
    assert tables(out) == tables(ROOT / "results/paper")
    return True


def stand_in(folder, commands):
    """Write a driver that ends at a moment which the real one reaches only by chance."""
    path = write(folder / "driver", f"#!/bin/sh\n{commands}\n")
    path.chmod(0o755)
    return str(path)


@pytest.mark.slow
def test_the_paper_job_uses_both_nodes_and_gives_the_committed_bytes(cluster, tmp_path):
    code, log = cluster.finish(cluster.submit("--nodes=2"))
    assert code == "0:0", log
    assert not re.search("error|warning|traceback|srun", log, re.IGNORECASE)
    assert {record["host"] for record in journal(tmp_path / "results/paper")} == {"n1", "n2"}
    assert tables(tmp_path / "results/paper") == tables(ROOT / "results/paper")
    assert not list(tmp_path.rglob("*.pem"))


@pytest.mark.slow
def test_usr1_saves_requeues_and_resumes_to_the_committed_bytes(cluster, tmp_path):
    out = tmp_path / "my results"
    job = cluster.submit("--nodes=2", arguments=["--out", out, "--fresh", "--workers", "1"])
    wait_for(lambda: made(out))
    cluster("scancel", "-b", "-s", "USR1", job)
    wait_for(lambda: cluster.field(job, "JobState") == "PENDING")
    saved = made(out)
    assert 0 < len(saved) < 540
    cluster("scontrol", "update", f"jobid={job}", "StartTime=now")
    code, log = cluster.finish(job)
    assert code == "0:0", log
    assert journal(out)[: len(saved)] == saved
    assert len(journal(out)) == 540
    assert tables(out) == tables(ROOT / "results/paper")


@pytest.mark.slow
def test_an_array_with_a_cancelled_task_is_completed_by_submitting_it_again(cluster, tmp_path):
    out = tmp_path / "results/paper"
    job = cluster.submit("--array=0-5")
    wait_for(lambda: any(path.stat().st_size for path in out.glob("runs.jsonl.d/*-3-of-6.*")), 200)
    cluster("scancel", "--full", "--signal=KILL", f"{job}_2")
    cluster.drain()
    state = mcde_batch.status(out)
    assert [shard.shard for shard in state.shards if shard.remaining] == ["3/6"]
    assert 0 < state.shards[2].done < 90 and not state.running
    saved = made(out)

    again = cluster.submit("--array=0-5")
    log = cluster.drain()
    assert {cluster.field(f"{again}_{task}", "ExitCode") for task in range(6)} == {"0:0"}, log
    assert f"shard 3/6: {state.remaining} runs made" in log
    assert journal(out)[: len(saved)] == saved
    assert has_the_committed_bytes_and_each_run_once(out)
    assert not list(out.glob("shards/*.log"))  # with one CPU, no task started workers


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", [["--array=3-11:4"], ["--array=1,2,40%1"], ["--array=1-3", "--cpus-per-task=2"]]
)
def test_any_array_makes_each_run_once_and_applies_fresh_once(cluster, tmp_path, options):
    out = tmp_path / "results/quick"
    run(ROOT / "jobs/quick.yaml", out)
    before, old_lines = tables(out), (out / "runs.jsonl").read_bytes()
    cluster.submit(*options, arguments=["jobs/quick.yaml", "--fresh"])
    log = cluster.drain()
    assert sorted(re.findall(r"shard (\d/\d): \d+ runs made and 0", log)) == ["1/3", "2/3", "3/3"]
    assert len(journal(out)) == 40
    assert (out / "runs.jsonl.old").read_bytes() == old_lines
    assert tables(out) == before


@pytest.mark.slow
def test_jobs_that_are_suspended_for_70_seconds_give_the_committed_bytes(cluster, tmp_path):
    outs = [tmp_path / name for name in "ab"]
    jobs = []
    for out in outs:
        jobs.append(cluster.submit("--cpus-per-task=2", arguments=["--out", out, "--workers", "1"]))
        wait_for(lambda out=out: made(out), seconds=200)
        cluster("scontrol", "suspend", jobs[-1])
    time.sleep(70)
    assert all(len(made(out)) < 540 for out in outs)
    cluster("scontrol", "resume", ",".join(jobs))
    for job, out in zip(jobs, outs, strict=True):
        code, log = cluster.finish(job)
        assert code == "0:0", log
        assert has_the_committed_bytes_and_each_run_once(out)


@pytest.mark.slow
def test_a_job_whose_steps_get_sigterm_is_requeued_and_gives_the_committed_bytes(cluster, tmp_path):
    out = tmp_path / "results/paper"
    job = cluster.submit("--nodes=2")
    wait_for(lambda: made(out))
    cluster("scancel", "--signal=TERM", job)
    cluster.release(job)
    code, log = cluster.finish(job)
    assert code == "0:0", log
    assert "the workers were stopped by SIGTERM" in log
    assert has_the_committed_bytes_and_each_run_once(out)
    assert not list(tmp_path.glob(".mcde-requeues-*"))


@pytest.mark.slow
def test_a_job_that_is_preempted_with_a_grace_time_resumes_whatever_the_limit(cluster, tmp_path):
    out, nodes = tmp_path / "results/paper", "--nodes=2"
    cluster.environment["MCDE_MAX_REQUEUES"] = "0"
    job = cluster.submit("--partition=spare", nodes, arguments=["--runs", "400"])
    wait_for(lambda: made(out))
    cluster("sbatch", nodes, "--exclusive", "--wrap=true")
    wait_for(lambda: "preempted, and requeued" in (tmp_path / f"slurm-{job}.out").read_text())
    saved = len(made(out))
    cluster.release(job)
    wait_for(lambda: len(made(out)) > saved)
    assert cluster.field(job, "PreemptTime") == "None"  # so its next requeue will count


@pytest.mark.slow
@pytest.mark.parametrize("partition", ["cancel", "cancel-now"])
def test_a_one_cpu_task_is_requeued_where_preemption_cancels(cluster, tmp_path, partition):
    out = tmp_path / "results/paper"
    job = cluster.submit(f"--partition={partition}", "--array=0", arguments=["--runs", "400"])
    wait_for(lambda: made(out))
    cluster("sbatch", "--nodes=2", "--exclusive", "--wrap=true")
    log = tmp_path / f"slurm-{job}_0.out"
    wait_for(lambda: "preempted, and requeued" in log.read_text(), seconds=30)
    assert f"{len(made(out)):,} runs are saved" in log.read_text()
    assert cluster.field(job, "Restarts") == "1"
    assert not list(out.glob("shards/*.log"))  # it started no workers


@pytest.mark.slow
@pytest.mark.parametrize(
    ("partition", "state"), [("cancel", "CANCELLED"), ("spare-now", "PENDING")]
)
def test_the_script_leaves_a_preempted_job_that_is_cancelled_or_requeued_already(
    cluster, tmp_path, partition, state
):
    driver = "trap 'exit 75' TERM; touch started; while :; do sleep 0.1; done"
    cluster.environment["MCDE_BATCH"] = stand_in(tmp_path, driver)
    job = cluster.submit(f"--partition={partition}")
    wait_for((tmp_path / "started").exists)
    cluster("sbatch", "--nodes=2", "--exclusive", "--wrap=true")
    if state == "CANCELLED":  # by its owner, in the grace time
        wait_for(lambda: cluster.field(job, "PreemptTime") != "None")
        time.sleep(1)  # Slurm's times are whole seconds
        cluster("scancel", job)
    wait_for(lambda: cluster.field(job, "JobState") == state)
    assert "run.sbatch:" not in (tmp_path / f"slurm-{job}.out").read_text()


def submit_from_a_requeued_array_task(cluster, *arguments):
    """Call sbatch with the variables of a real task, and return the new job's id."""
    cluster("sbatch", "--wait", "--array=7,9", "--mem=100", "--wrap=env >task-$SLURM_ARRAY_TASK_ID")
    lines = (cluster.folder / "task-7").read_text().splitlines()
    variables = [line for line in lines if line.startswith("SLURM_")]
    return cluster("env", *variables, "SLURM_RESTART_COUNT=1", "sbatch", "--parsable", *arguments)


@pytest.mark.slow
def test_a_job_submitted_from_an_array_task_is_whole_and_requeues_itself(cluster, tmp_path):
    first_attempt_stops = f"""
        {cluster.environment["MCDE_BATCH"]} "$@"
        [ -e requeued ] || {{ touch requeued; kill -USR1 $PPID; exit 75; }}
    """
    cluster.environment["MCDE_BATCH"] = stand_in(tmp_path, first_attempt_stops)
    arguments = "jobs/quick.yaml", "--fresh", "--scheduler=serial"
    job = submit_from_a_requeued_array_task(cluster, "slurm/run.sbatch", *arguments)
    wait_for((tmp_path / "requeued").exists)
    assert len(journal(tmp_path / "results/quick")) == 40
    cluster.release(job)
    code, log = cluster.finish(job)
    assert code == "0:0", log
    assert "0 runs made and 40 reused" in log  # so --fresh took effect once
    assert "memory" not in log


@pytest.mark.slow
def test_shard_array_heeds_only_the_jobs_own_array(cluster, tmp_path):
    command = f"--wrap={cluster.environment['MCDE_BATCH']} jobs/quick.yaml --shard array --dry-run"
    code, log = cluster.finish(submit_from_a_requeued_array_task(cluster, command))
    assert code == "2:0" and "inherited" in log
    submit_from_a_requeued_array_task(cluster, "--array=0-2", command)
    assert sorted(re.findall(r"shard (\d/\d)", cluster.drain())) == ["1/3", "2/3", "3/3"]


@pytest.mark.slow
def test_a_cancelled_job_stays_cancelled(cluster, tmp_path):
    # As when the workers hear of the cancellation before the script does.
    driver = "trap '' TERM; scancel $SLURM_JOB_ID; exit $MCDE_PREEMPTED_EXIT_CODE"
    cluster.environment["MCDE_BATCH"] = stand_in(tmp_path, driver)
    job = cluster.submit()
    cluster.drain()
    assert (cluster.field(job, "JobState"), cluster.field(job, "Restarts")) == ("CANCELLED", "0")


@pytest.mark.slow
def test_only_the_scripts_own_requeues_count_toward_its_limit(cluster, tmp_path):
    slurm_requeues_first = """
        if [ -z "$SLURM_RESTART_COUNT" ]; then
            trap '' TERM; scontrol requeue $SLURM_JOB_ID; sleep 2; exit
        fi
        kill -USR1 $PPID; exit 75
    """
    cluster.environment["MCDE_BATCH"] = stand_in(tmp_path, slurm_requeues_first)
    cluster.environment["MCDE_MAX_REQUEUES"] = "1"
    job = cluster.submit()
    cluster.release(job)
    cluster.release(job, restarts=2)
    code, log = cluster.finish(job)
    assert code == "75:0"
    assert "requeued (1 of at most 1)" in log and "requeued 1 times already" in log


@pytest.mark.slow
def test_variables_inherited_from_another_job_do_not_abort_srun(cluster, tmp_path):
    inherited = {"MEM_PER_CPU": "1", "MEM_PER_GPU": "9", "NTASKS_PER_GPU": "2", "LABELIO": "1"}
    cluster.environment |= {f"SLURM_{name}": value for name, value in inherited.items()}
    job = cluster.submit("--mem=1500", "--cpus-per-task=2", arguments=["jobs/quick.yaml"])
    code, log = cluster.finish(job)
    assert code == "0:0", log
    assert "too little" not in log


@pytest.mark.slow
def test_the_jobs_memory_limits_the_workers(cluster, tmp_path):
    write(tmp_path / "big.yaml", "runs: 2\nalgorithm: {np: 2e5, ng: 0}\ngraphs: [queen20_20]")
    code, log = cluster.finish(cluster.submit("--mem=1400", "-c2", arguments=["big.yaml"]))
    assert code == "0:0", log
    assert "using 1 of 2 CPUs: 1.4 GiB" in log
    job = cluster.submit("--mem-per-cpu=500", arguments=["big.yaml", "--fresh"])
    code, log = cluster.finish(job)
    assert code == "0:0", log  # this Slurm does not enforce its limits
    assert re.search(r"Slurm grants 500 MB.*--mem=\d+M or --mem-per-cpu=\d+M", log)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "cpus", "memory"),
    [
        ([], "1", "CPU=1G"),
        (["-n3"], "3", "CPU=1G"),
        (["--mem=700"], "1", "Node=700M"),
        (["-c2", "--mem-per-cpu=700"], "2", "CPU=700M"),
    ],
)
def test_the_scripts_defaults_give_way_to_the_command_line(cluster, options, cpus, memory):
    job = cluster.submit("--hold", *options)
    assert cluster.field(job, "NumCPUs") == cpus
    assert f" MinMemory{memory} " in cluster("scontrol", "show", "job", job)


@pytest.mark.slow
def test_a_job_released_the_moment_it_is_requeued_starts_again(cluster, tmp_path):
    first_attempt_stops = '[ -n "$SLURM_RESTART_COUNT" ] || { kill -USR1 $PPID; exit 75; }'
    cluster.environment["MCDE_BATCH"] = stand_in(tmp_path, first_attempt_stops)
    for _ in range(6):
        job = cluster.submit()
        cluster.release(job)
        code, log = cluster.finish(job)
        assert code == "0:0", log


@pytest.mark.slow
def test_an_arrays_last_task_requeues_only_itself(cluster, tmp_path):
    last_stops_once = """
        echo "$SLURM_ARRAY_TASK_ID" >> started
        [ "$SLURM_ARRAY_TASK_ID$SLURM_RESTART_COUNT" = 1 ] || exit 0
        sleep 2; kill -USR1 $PPID; exit 75
    """
    cluster.environment["MCDE_BATCH"] = stand_in(tmp_path, last_stops_once)
    job = cluster.submit("--array=0-1")
    wait_for(lambda: (tmp_path / "started").exists())
    cluster.release(f"{job}_1")
    wait_for(lambda: cluster.field(f"{job}_1", "JobState") == "COMPLETED")
    assert cluster.field(f"{job}_0", "Restarts") == "0"
    assert sorted((tmp_path / "started").read_text().split()) == ["0", "1", "1"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "runs"), [(["--out", "x.yaml"], 540), (["--quiet", "my job"], 20)]
)
def test_the_script_takes_the_papers_job_only_where_none_is_given(
    cluster, tmp_path, arguments, runs
):
    write(tmp_path / "my job", "graphs: [myciel3]")
    code, log = cluster.finish(cluster.submit(arguments=["--dry-run", *arguments]))
    assert code == "0:0", log
    assert f"and {runs} remain" in log


@pytest.mark.parametrize(
    ("ending", "code", "message"),
    [
        ("kill -USR1 $PPID; exit 75", 75, "requeued 0 times already"),
        ("kill -USR1 $PPID; exit 0", 0, ""),
        ("kill -KILL $$", 137, "the driver died of SIGKILL"),
    ],
)
@pytest.mark.needs("linux", "it runs Slurm's batch script")
def test_the_script_keeps_the_status_of_a_driver_that_ends_with_a_signal(
    tmp_path, ending, code, message
):
    driver = stand_in(tmp_path, f"sleep 0.02; {ending}")
    kept = {name: os.environ[name] for name in ("PATH", "MCDE_MIRROR", "MCDE_CACHE")}
    environment = kept | {"MCDE_BATCH": driver, "MCDE_MAX_REQUEUES": "0"}
    for _ in range(8):
        script = ["bash", ROOT / "slurm/run.sbatch"]
        done = subprocess.run(script, env=environment, capture_output=True, text=True, timeout=20)
        assert done.returncode == code
        assert message in done.stderr if message else not done.stderr


@pytest.mark.slow
def test_requeueing_is_bounded_and_every_cpu_gets_a_worker(cluster, tmp_path):
    code = f"""
        import os, time
        def solve(graph, seed):
            open(f"{tmp_path}/worker-{{os.getpid()}}", "w")
            time.sleep(600)
    """
    write(tmp_path / "slow.py", code)
    write(tmp_path / "slow.yaml", "algorithm: slow.py:solve\ngraphs: [myciel3]")
    cluster.environment["MCDE_MAX_REQUEUES"] = "0"
    job = cluster.submit(
        "--nodes=2", "--cpus-per-task=2", arguments=["slow.yaml", "--interface", "lo"]
    )
    wait_for(lambda: len(list(tmp_path.glob("worker-*"))) == 4)
    cluster("scancel", "-b", "-s", "USR1", job)
    code, log = cluster.finish(job)
    assert code == "75:0"
    assert "submit it again" in log


@pytest.mark.slow
def test_losing_every_worker_ends_the_job_with_a_reason(cluster, tmp_path):
    job = cluster.submit("--ntasks=2", arguments=["--runs", "5000"])
    wait_for(lambda: made(tmp_path / "results/paper"))
    cluster("scancel", "-s", "KILL", f"{job}.0")
    code, log = cluster.finish(job)
    assert code == "75:0"
    assert "no workers: srun ended" in log
    assert "--interface" not in log


@pytest.mark.slow
def test_the_documented_jobqueue_recipe_works(cluster, tmp_path):
    recipe = re.search(
        r"```python\n(.*?SLURMCluster.*?)```", (ROOT / "docs/clusters.md").read_text(), re.S
    )
    write(tmp_path / "recipe.py", recipe[1].replace('"ib0"', '"lo"'))
    cluster(sys.executable, "recipe.py")
    run(ROOT / "jobs/quick.yaml", tmp_path / "here")
    assert tables(tmp_path / "results/quick") == tables(tmp_path / "here")


def test_outside_an_allocation_the_slurm_scheduler_says_what_to_do(tmp_path, monkeypatch):
    monkeypatch.delenv("SLURM_JOB_ID", raising=False)
    done = cli(ROOT / "jobs/quick.yaml", "--scheduler", "slurm", cwd=tmp_path, expect=2)
    assert "sbatch slurm/run.sbatch" in done.stderr
    assert not list(tmp_path.iterdir())


def test_workers_are_spread_in_proportion_to_the_cpus():
    assert spread(16, [4, 4, 8]) == (4, 4, 8)
    assert spread(8, [4, 4, 8]) == (2, 2, 4)
    assert spread(1, [4, 4]) == (1, 0)
