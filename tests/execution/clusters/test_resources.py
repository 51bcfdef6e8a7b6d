"""Limits as the kernel and Slurm state them, in a tree of files that the test lays out."""

import pytest
from support import run, write

from mcde_batch.execution.clusters import resources
from mcde_batch.execution.clusters.local import local_placement
from mcde_batch.execution.options import Options

pytestmark = pytest.mark.needs("linux", "control groups, and the memory of forked workers")
MIB = 1 << 20
V1 = "35 26 0:30 {root} {top} rw shared:16 - cgroup cgroup rw,cpu,memory"
V2 = "30 23 0:26 {root} {top} rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"
JOB = "slurm/job_7"


@pytest.fixture(autouse=True)
def outside_any_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(resources, "_PROC", tmp_path)
    monkeypatch.setattr("os.cpu_count", lambda: 64)
    monkeypatch.setattr("os.sched_getaffinity", lambda pid: range(64), raising=False)
    for name in ("MEM_PER_NODE", "MEM_PER_CPU", "CPUS_ON_NODE"):
        monkeypatch.delenv(f"SLURM_{name}", raising=False)


@pytest.mark.parametrize("in_container", [False, True])
@pytest.mark.parametrize(
    ("mount", "membership", "files"),
    [
        (V2, "0::", {"memory.max": 900 * MIB, "step/memory.max": "max", "cpu.max": "250 100"}),
        (
            V1,
            "4:cpu,memory:",
            {
                "memory.limit_in_bytes": 900 * MIB,
                "step/memory.limit_in_bytes": 2**63 - 4096,
                "cpu.cfs_quota_us": 250,
                "cpu.cfs_period_us": 100,
                "step/cpu.cfs_quota_us": -1,
                "step/cpu.cfs_period_us": 100,
            },
        ),
    ],
    ids=["v2", "v1"],
)
def test_a_limit_on_a_group_above_ours_is_seen(tmp_path, mount, membership, files, in_container):
    top = tmp_path / "groups"
    job = top if in_container else top / JOB
    (job / "step").mkdir(parents=True)
    for name, value in files.items():
        (job / name).write_text(f"{value}\n")
    root = f"/{JOB}" if in_container else "/"
    (tmp_path / "mountinfo").write_text(mount.format(root=root, top=top) + "\n")
    (tmp_path / "cgroup").write_text(f"9:pids:/elsewhere\n{membership}/{JOB}/step\n")
    assert (resources.usable_memory(), resources.usable_cpus()) == (900 * MIB, 3)


@pytest.mark.parametrize(
    "variables",
    [{"MEM_PER_NODE": 1200}, {"MEM_PER_CPU": 150}, {"MEM_PER_NODE": 0, "MEM_PER_CPU": 150}],
)
def test_slurms_memory_limits_the_workers_unless_their_number_is_given(monkeypatch, variables):
    for name, value in {"CPUS_ON_NODE": 8, **variables}.items():
        monkeypatch.setenv(f"SLURM_{name}", str(value))
    assert resources.usable_memory() == 1200 * MIB
    limited = local_placement(Options(), 100, 300 * MIB)
    assert limited.workers == (2,) and "using 2 of 8 CPUs" in limited.note
    assert local_placement(Options(workers=8), 100, 300 * MIB).workers == (8,)
    assert local_placement(Options(), 100, 0).workers == (8,)


def test_too_small_a_grant_is_warned_of_and_the_options_that_are_named_suffice(monkeypatch):
    def warning(name, megabytes):
        with monkeypatch.context() as patch:
            patch.setenv(f"SLURM_MEM_PER_{name}", str(megabytes))
            return resources.memory_warning([4, 2], (4, 2), 100 * MIB)

    assert warning("NODE", 1049).endswith("--mem=1050M or --mem-per-cpu=375M")
    assert "grants 748 MB of memory on a node where this job needs about 750" in warning("CPU", 374)
    assert warning("NODE", 1050) == warning("CPU", 375) == ""


def test_a_job_on_this_node_is_not_refused_for_what_slurm_grants(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "1")
    job = write(tmp_path / "job.yaml", "runs: 1\nalgorithm: {np: 1e5, ng: 0}\ngraphs: [queen6_6]")
    assert run(job, tmp_path / "out").made == 1
    assert "Slurm grants 1 MB" in capsys.readouterr().err
