"""A cache that is full or damaged, or a Numba that is switched off, as a user meets them."""

import os

import pytest
from support import cli, journal, write

ARGUMENTS = "job.yaml", "--out", "o", "--fresh", "--workers", 1


@pytest.fixture
def options(tmp_path):
    """A user's solver that gives a vector needs one kernel, which compiles in a few seconds."""
    write(tmp_path / "mine.py", "import numpy\ndef solve(graph, seed): return numpy.ones(11) / 11")
    write(tmp_path / "job.yaml", "runs: 2\nalgorithm: mine.py:solve\ngraphs: [myciel3]")
    return {"cwd": tmp_path, "env": {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}}


def with_a_part_zeroed(data):
    part = len(data) // 20
    return data[:part] + bytes(part) + data[2 * part :]


@pytest.mark.slow
def test_a_damaged_cache_is_named_and_repaired(tmp_path, options):
    cli(*ARGUMENTS, **options)
    for pattern, damage in [
        ("*.nbc", lambda data: b""),
        ("*.nbc", with_a_part_zeroed),
        ("*.nbi", lambda data: data[:40]),
    ]:
        for path in (tmp_path / "cache").rglob(pattern):
            path.write_bytes(damage(path.read_bytes()))
        said = cli(*ARGUMENTS, **options).stderr
        assert f"the Numba cache {tmp_path / 'cache'}" in said and "was damaged" in said
        assert [record["size"] for record in journal(tmp_path / "o")] == [2, 2]
    assert "cache" not in cli(*ARGUMENTS, **options).stderr


@pytest.mark.slow
def test_what_a_killed_compiler_was_writing_is_removed(tmp_path, options):
    cli(*ARGUMENTS, **options)
    (code,), (stamp,) = (tmp_path.glob(f"cache/**/*.{kind}") for kind in ("nbc", "compiled"))
    stamp.unlink()
    code.rename(f"{code}.tmp.0123456789abcdef")
    cli(*ARGUMENTS, **options)
    assert not list(tmp_path.glob("cache/**/*.tmp.*"))


@pytest.mark.slow
@pytest.mark.parametrize("scheduler", ["local", "serial"])
@pytest.mark.needs("posix", "it limits the size of files")
def test_a_full_cache_is_named_and_stops_no_run(tmp_path, options, scheduler):
    def quota():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (40 * 1024, 40 * 1024))

    said = cli(*ARGUMENTS, "--scheduler", scheduler, preexec_fn=quota, **options).stderr
    assert said.count(f"cannot write the Numba cache {tmp_path / 'cache'}") == 1
    assert len(journal(tmp_path / "o")) == 2


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["solve", "myciel3"], 2, "NUMBA_DISABLE_JIT is set, and memetic runs only compiled"),
        (["de.yaml"], 2, "unset it, or use --backend numpy"),
        pytest.param(["info", "gnp20_0.5"], 2, "the search for ω", marks=pytest.mark.slow),
        pytest.param(["de.yaml", "--backend", "numpy"], 0, "1 run made", marks=pytest.mark.slow),
        pytest.param(ARGUMENTS, 0, "2 runs made", marks=pytest.mark.slow),
    ],
)
def test_with_numba_switched_off_what_can_run_runs(tmp_path, options, arguments, code, message):
    write(tmp_path / "de.yaml", "runs: 1\nalgorithm: {ng: 5}\ngraphs: [myciel3]")
    options["env"]["NUMBA_DISABLE_JIT"] = "1"
    said = cli(*arguments, expect=code, **options).stderr
    assert message in said and "Traceback" not in said
