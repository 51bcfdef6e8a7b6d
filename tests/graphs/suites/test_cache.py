"""Downloading, on a loopback server with files that the tests write."""

import ctypes
import errno
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from dataclasses import replace
from email.utils import formatdate
from pathlib import Path
from types import SimpleNamespace

import pooch
import pytest
from mirror_server import MirrorServer
from support import start

from mcde_batch import InputError, read_graph
from mcde_batch.graphs.suites import cache, catalogue

pytestmark = pytest.mark.usefixtures("toys")


@pytest.fixture(autouse=True)
def no_waiting_between_attempts(monkeypatch):
    monkeypatch.setattr(pooch.core, "time", SimpleNamespace(sleep=lambda seconds: None))


def cached_files():
    return sorted(path.name for path in cache.folder().rglob("*") if path.is_file())


def refusal(*names):
    with pytest.raises(InputError) as raised:
        cache.fetch(map(catalogue.benchmark, names))
    return str(raised.value)


def start_reading(name):
    """Read a toy by name in a new process, which prints its fingerprint."""
    script = (
        "import sys, pathlib, mcde_batch; from mcde_batch.graphs.suites import catalogue\n"
        "catalogue.FILE = pathlib.Path(sys.argv[1])\n"
        "print(mcde_batch.read_graph(sys.argv[2]).fingerprint)"
    )
    command = [sys.executable, "-c", script, catalogue.FILE, name]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def test_a_file_is_downloaded_once_and_is_then_read_offline(mirror, toys, capfd):
    assert read_graph("toy1").fingerprint == toys["toy1"].fingerprint
    assert read_graph("TOY1").name == "toy1"
    assert mirror.requests == ["/files/toy1.clq"]
    mirror.go_offline()
    assert read_graph("toy1").fingerprint == toys["toy1"].fingerprint
    assert cached_files() == ["toy1.clq"]
    assert capfd.readouterr() == ("", "")


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_the_checksum_is_gits(mirror):
    file = mirror.folder / "files/toy1.clq"
    said = subprocess.check_output(["git", "hash-object", "--no-filters", file], text=True)
    assert cache.git_blob(file.read_bytes()) == said.strip()


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("cut", "cut short"),
        ("cut, no length", "cut or changed"),
        ("changed", "cut or changed"),
        ("empty", "cut or changed"),
        ("html", "a web page"),
        (503, "503 Service Unavailable"),
        (429, "429 Too Many Requests"),
    ],
)
def test_a_bad_reply_never_enters_the_cache_and_is_tried_again(mirror, toys, fault, cause):
    mirror.faults = [fault] * 5
    message = refusal("toy1")
    assert f"{mirror.url}files/toy1.clq" in message
    assert cause in message
    assert "MCDE_MIRROR" in message
    assert (cached_files(), len(mirror.requests)) == ([], 3)
    assert read_graph("toy1").fingerprint == toys["toy1"].fingerprint  # at the third attempt


@pytest.fixture
def waits(monkeypatch):
    """Give the list of the waits that the mirror has caused, and skip them."""
    waits = []
    monkeypatch.setattr(cache, "sleep", waits.append)
    return waits


@pytest.mark.parametrize(
    ("status", "retry_after", "expected"),
    [
        (429, "7", [7]),
        (403, "60", [60]),
        (503, "Sun, 06 Nov 1994 08:49:37 GMT", [37]),
        (503, "Sunday, 06-Nov-94 08:49:37 GMT", [37]),
        (503, "Sun Nov  6 08:49:37 1994", [37]),
        (503, "Sun, 06 Nov 1994 08:00:00 GMT", []),
        (429, "soon", []),
        (429, "-5", []),
    ],
)
def test_the_wait_that_a_server_asks_for_is_made_and_said(
    mirror, waits, status, retry_after, expected
):
    headers = {"Retry-After": retry_after, "Date": "Sun, 06 Nov 1994 08:49:00 GMT"}
    mirror.faults, said = [(status, headers)], []
    cache.fetch([catalogue.benchmark("toy1")], said.append)
    assert (waits, cached_files()) == (expected, ["toy1.clq"])
    for line, seconds in zip(said[1:], expected, strict=True):
        assert line.startswith(f"toy1: the server said {status}")
        assert f"waiting {seconds} s" in line


def test_a_date_to_wait_for_is_by_our_clock_if_the_server_gives_no_time(mirror, waits):
    mirror.faults = [(429, {"Retry-After": formatdate(time.time() + 50, usegmt=True)})]
    read_graph("toy1")
    assert waits == [pytest.approx(45, abs=6)]


@pytest.mark.parametrize(("seconds", "expected"), [(5, [5, 5]), (3600, [])])
def test_the_waits_are_bounded_and_then_the_server_is_left_alone(mirror, waits, seconds, expected):
    mirror.faults = [(429, {"Retry-After": seconds})] * 9
    assert f"asks for a wait of {seconds:,} s" in refusal("toy1", "toy2")
    assert (waits, len(mirror.requests)) == (expected, len(expected) + 1)


@pytest.mark.needs("posix", "it sends SIGINT")
def test_ctrl_c_ends_a_wait(mirror):
    mirror.faults = [(429, {"Retry-After": "60"})]
    with start("fetch", "keller4") as process:
        assert any("waiting 60 s" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert process.wait(20) == 130
    assert cached_files() == []


def publish(mirror, content):
    """Put a file on the mirror, and return a benchmark that has its checksum."""
    (mirror.folder / "files/toy1.clq").write_bytes(content)
    return replace(catalogue.benchmark("toy1"), git_blob=cache.git_blob(content))


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
@pytest.mark.parametrize("as_folder", [True, False], ids=["folder", "served"])
@pytest.mark.parametrize(
    "content",
    [b"c\ne 1 2\n", b"c\r\ne 1 2\r\n", b"c\r\ne 1 2\n", b"2\nc\n\0\r\n\n", b"2\nc\n\xff\n\x80"],
    ids=["LF", "CRLF", "mixed", "binary", "binary that Git takes for text"],
)
def test_a_clone_made_on_windows_gives_the_published_bytes(mirror, monkeypatch, content, as_folder):
    benchmark = publish(mirror, content)
    git = ["git", "-C", mirror.folder, "-c"]
    subprocess.run([*git, "init.defaultBranch=main", "init"], check=True)
    subprocess.run([*git, "core.autocrlf=false", "add", "."], check=True)
    (mirror.folder / benchmark.path).unlink()
    subprocess.run([*git, "core.autocrlf=true", "checkout", "."], check=True)
    if as_folder:
        monkeypatch.setenv("MCDE_MIRROR", str(mirror.folder))
    assert cache.file_of(benchmark).read_bytes() == content


def test_published_crlf_is_restored_but_mixed_line_ends_cannot_be(mirror):
    benchmark = publish(mirror, b"c\r\ne 1 2\r\n")
    mixed = publish(mirror, b"c\r\ne 1 2\n")
    publish(mirror, b"c\ne 1 2\n")
    with pytest.raises(InputError, match="cut or changed"):
        cache.file_of(mixed)
    assert cache.file_of(benchmark).read_bytes() == b"c\r\ne 1 2\r\n"


def test_a_compressed_reply_is_checked_as_the_file_that_it_holds(mirror):
    mirror.faults = ["gzip"]
    read_graph("toy1")
    assert (cached_files(), len(mirror.requests)) == (["toy1.clq"], 1)


def test_a_missing_file_is_asked_for_once_and_the_others_still_come(mirror):
    (mirror.folder / "files/toy1.clq").unlink()
    assert "toy1.clq: the server said 404" in refusal("toy1", "toy2")
    assert mirror.files_asked_for == ["toy1.clq", "toy2.clq"]
    assert cached_files() == ["toy2.clq"]


def test_offline_the_error_says_how_to_prepare_and_no_further_file_is_tried(mirror):
    mirror.go_offline()
    message = refusal("toy1", "toy2")
    assert message.count("cannot fetch") == 1
    describe = ctypes.FormatError if os.name == "nt" else os.strerror
    assert describe(errno.ECONNREFUSED).rstrip(".") in message
    assert "`mcde-batch fetch toy1 toy2`" in message


def test_a_server_that_falls_silent_is_given_up(mirror, monkeypatch):
    monkeypatch.setattr(cache, "TIMEOUT_SECONDS", 0.1)
    over = threading.Event()
    mirror.faults = [lambda: over.wait(20)] * 3
    message = refusal("toy1")
    over.set()
    assert "timed out" in message
    assert cached_files() == []


def test_a_damaged_file_in_the_cache_is_replaced_and_never_read(mirror, toys):
    file = cache.file_of(catalogue.benchmark("toy1"))
    other_graph = (mirror.folder / "files/toy2.clq").read_bytes()
    file.write_bytes(other_graph)
    assert read_graph("toy1").fingerprint == toys["toy1"].fingerprint
    file.write_bytes(other_graph)
    mirror.go_offline()
    assert f"{file} is there, but is damaged" in refusal("toy1")


def test_processes_may_fetch_one_file_at_once(mirror, toys):
    all_halfway = threading.Barrier(3, timeout=120)
    mirror.faults = [all_halfway.wait] * 3
    said = [process.communicate()[0] for process in [start_reading("toy1") for _ in range(3)]]
    assert said == [toys["toy1"].fingerprint + "\n"] * 3
    assert (cached_files(), len(mirror.requests)) == (["toy1.clq"], 3)


def test_a_kill_during_a_download_leaves_nothing_that_passes_for_the_file(mirror, toys):
    mirror.faults = [lambda: process.kill()]
    process = start_reading("toy1")
    assert process.communicate()[0] == ""
    assert not (cache.folder() / "files/toy1.clq").exists()
    assert read_graph("toy1").fingerprint == toys["toy1"].fingerprint


@pytest.mark.parametrize("spelt", [str, Path.as_uri, lambda folder: f"{folder}/"])
def test_a_folder_such_as_another_cache_can_be_the_mirror(monkeypatch, tmp_path, toys, spelt):
    read_graph("toy1")
    monkeypatch.setenv("MCDE_MIRROR", spelt(cache.folder().rename(tmp_path / "a colleague's")))
    assert read_graph("toy1").fingerprint == toys["toy1"].fingerprint
    assert cached_files() == ["toy1.clq"]


def test_a_folders_files_are_checked_too(mirror, monkeypatch):
    monkeypatch.setenv("MCDE_MIRROR", str(mirror.folder))
    (mirror.folder / "files/toy2.clq").replace(mirror.folder / "files/toy1.clq")
    first, second, *_ = refusal("toy1", "toy2").splitlines()
    assert "toy1.clq: the file is cut or changed" in first
    assert f"toy2.clq: {os.strerror(errno.ENOENT)}" in second
    assert cached_files() == []


@pytest.mark.parametrize(
    "text", [str(Path("no/such/folder")), "gopher://127.0.0.1", "http://", "http://[::1"]
)
def test_a_mirror_that_is_no_address_is_named_in_the_error(monkeypatch, text):
    monkeypatch.setenv("MCDE_MIRROR", text)
    assert refusal("toy1").startswith(f"cannot fetch toy1 from {text.rstrip('/')}")


def test_a_mirrors_password_is_never_shown(mirror, monkeypatch, capfd):
    monkeypatch.setenv("MCDE_MIRROR", mirror.url.replace("://", "://me:secret@"))
    mirror.faults = [500] * 3
    with pytest.raises(InputError, match="500") as raised:
        cache.fetch([catalogue.benchmark("toy1")], print)
    said = str(raised.value) + "".join(capfd.readouterr())
    assert said.count(mirror.url) == 2
    assert "secret" not in said


def test_a_cache_that_cannot_be_written_is_named_in_the_error(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("MCDE_CACHE", str(tmp_path / "file"))
    assert refusal("toy1").startswith(f"{tmp_path / 'file'}: cannot write toy1")


def test_a_cached_file_can_be_read_by_whoever_can_read_the_users_other_files(tmp_path):
    (tmp_path / "other").touch()
    file = cache.file_of(catalogue.benchmark("toy1"))
    assert file.stat().st_mode == (tmp_path / "other").stat().st_mode


def test_a_proxy_is_used_but_not_for_loopback(mirror, monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with MirrorServer(tmp_path / "proxy") as proxy:
        proxy.folder = mirror.folder
        monkeypatch.setenv("http_proxy", proxy.url)
        read_graph("toy1")
        # This spelling passes for another host's name, yet could only ever reach our own server.
        monkeypatch.setenv("MCDE_MIRROR", mirror.url.replace("127.0.0.1", "127.1"))
        read_graph("toy2")
    assert (mirror.files_asked_for, proxy.files_asked_for) == (["toy1.clq"], ["toy2.clq"])
    assert "the proxy failed" in refusal("toy3")


@pytest.mark.parametrize("on_a_terminal", [True, False])
def test_a_progress_bar_shows_only_on_a_terminal(monkeypatch, capsys, on_a_terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: on_a_terminal)
    cache.fetch(catalogue.select("toys"), print)
    said = capsys.readouterr()
    assert said.out.startswith("Fetching 4 graphs from http://127.0.0.1")
    assert ("toy2 (2/4)" in said.err) == on_a_terminal


@pytest.mark.parametrize("machine", ["this one", "another"])
def test_what_a_killed_download_left_goes_with_the_next(mirror, toys, machine):
    reader = []
    mirror.faults.append(lambda: (reader[0].kill(), reader[0].wait()))
    reader.append(start_reading("toy1"))
    reader[0].communicate()
    (partial,) = cache.folder().rglob(".partial-*")
    if machine == "another":
        partial.rename(partial.with_name(re.sub(r"-\w{8}(-\d+-\d+)", r"-00000000\1", partial.name)))
    read_graph("toy1" if machine == "another" else "toy2")
    assert not list(cache.folder().rglob(".partial-*"))
