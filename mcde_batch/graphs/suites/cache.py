"""The cache of benchmark files, and downloading them into it from a mirror.

The cache is laid out as a mirror is, so one machine's cache can be another's mirror. A file enters
it by one rename, after its checksum has been checked. Processes that fetch at once therefore need
no lock, and none can see half a file.
"""

import glob
import hashlib
import ipaddress
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from math import ceil
from pathlib import Path
from time import sleep, time
from typing import Any
from urllib.parse import urlsplit

from mcde_batch.errors import InputError
from mcde_batch.graphs.suites.catalogue import Benchmark
from mcde_batch.platforms.command_line import shell_quote
from mcde_batch.platforms.files import retry_while_file_in_use
from mcde_batch.platforms.scratch import remove_abandoned_scratch, scratch_folder

DEFAULT_MIRROR = (
    "https://raw.githubusercontent.com/dynaroars/npbench/837023066364ed95f27cc08c2589fa0c212a2671/"
)
_PARTIAL = ".partial-"  # a download that is under way
RETRIES = 2  # pooch waits 1 s before the first and 2 s before the second
TIMEOUT_SECONDS = 30  # of silence, not for the whole file
_LONGEST_WAIT = 120  # seconds before a retry; a server that asks for more is given up
# HTTP's ways to say "try again", beside the server errors from 500 up.
_PASSING_STATUSES = (408, 429)

Say = Callable[[str], None]


class _FileFailure(Exception):
    """Why one file could not be had. The next file may still come."""


class _MirrorFailure(Exception):
    """Why the mirror cannot be reached, so that no further file is worth trying."""


class _WrongContent(ValueError):
    """What arrived is not the file. It is a ValueError because pooch then tries again."""


def mirror() -> str:
    """Return the URL or folder that files come from."""
    return os.environ.get("MCDE_MIRROR", "").strip() or DEFAULT_MIRROR


def folder() -> Path:
    """Return the cache's folder, which need not exist yet."""
    if given := os.environ.get("MCDE_CACHE", "").strip():
        return _local(given)
    import pooch

    return Path(pooch.os_cache("mcde-batch"))


def git_blob(content: bytes) -> str:
    """Return the checksum that `git hash-object` gives a file: SHA-1 of "blob SIZE\\0" + content.

    >>> git_blob(b"")
    'e69de29bb2d1d6434b8b29ae775ad8c2e48c5391'
    """
    digest = hashlib.sha1(b"blob %d\0" % len(content), usedforsecurity=False)
    digest.update(content)
    return digest.hexdigest()


def is_file_of(benchmark: Benchmark, file: Path) -> bool:
    """Whether this is the benchmark's file, whole and unchanged."""
    try:
        return git_blob(file.read_bytes()) == benchmark.git_blob
    except OSError:
        return False


def is_cached(benchmark: Benchmark) -> bool:
    return is_file_of(benchmark, folder() / benchmark.path)


def file_of(benchmark: Benchmark) -> Path:
    """Return the benchmark's file in the cache, after fetching it if need be."""
    fetch([benchmark])
    return folder() / benchmark.path


def fetch(
    benchmarks: Iterable[Benchmark], say: Say | None = None, job: Path | None = None
) -> list[Benchmark]:
    """Download the files that the cache lacks, and return the benchmarks that needed it.

    Without `say` it is silent. One error lists all that failed, and the other files are kept.
    `job` is the job file that the error tells the user to fetch.
    """
    wanted = dict.fromkeys(benchmarks)
    for place in {(folder() / one.path).parent for one in wanted}:
        remove_abandoned_scratch(place, _PARTIAL)
    missing = [one for one in wanted if not is_cached(one)]
    if missing and say:
        say(f"Fetching {_counted(missing)} from {_without_password(mirror())} into {folder()}")
    failed, causes = [], []
    for position, benchmark in enumerate(missing):
        title = f"{benchmark.name} ({position + 1}/{len(missing)})" if say else None
        try:
            _fetch_one(benchmark, title, say)
        except _FileFailure as failure:
            failed.append(benchmark)
            causes.append(_failure_message(benchmark, failure))
        except _MirrorFailure as failure:
            failed += missing[position:]
            causes.append(_failure_message(benchmark, failure))
            break
    if failed:
        raise InputError("\n".join([*causes, _advice(failed, job)]))
    return missing


def _fetch_one(benchmark: Benchmark, title: str | None, say: Say | None) -> None:
    """Bring the file into a scratch folder of the cache, and from there to its place."""
    address, target = _address(benchmark), folder() / benchmark.path
    prefix = f"{_PARTIAL}{target.name}-"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with scratch_folder(target.parent, prefix, mode=0o777) as scratch:
            if _is_url(address):
                _download(benchmark, address, scratch / target.name, title, say)
            else:
                _copy(benchmark, address, scratch / target.name)
            retry_while_file_in_use((scratch / target.name).replace, target)
    except (OSError, _MirrorFailure) as error:
        if is_cached(benchmark):
            return  # another process was quicker, and has cleared our folder away
        if isinstance(error, _MirrorFailure):
            raise
        cause = f"cannot write {benchmark.name} to the graph cache: {error.strerror or error}"
        raise InputError(f"{cause}; set MCDE_CACHE to another folder", folder()) from None
    # Nobody needs the other parts of this file now, whichever machine left them.
    for other in target.parent.glob(f"{glob.escape(prefix)}*"):
        shutil.rmtree(other, ignore_errors=True)


def _copy(benchmark: Benchmark, address: str, partial: Path) -> None:
    """Take the file from a mirror that is a folder."""
    if not os.path.isdir(_local(mirror())):  # noqa: PTH112 (Path's raises on an overlong name)
        raise _MirrorFailure("the mirror is neither a folder nor an http or https URL")
    try:
        content = _as_published(benchmark, Path(address).read_bytes())
    except OSError as error:
        raise _FileFailure(error.strerror) from None
    except _WrongContent as wrong:
        raise _FileFailure(wrong) from None
    partial.write_bytes(content)


def _download(
    benchmark: Benchmark, url: str, partial: Path, title: str | None, say: Say | None
) -> None:
    """Take the file from a web server. pooch does the transfer and the retries."""
    import pooch
    import requests

    retries_left = RETRIES

    def checked_download(url: str, output: str, store: Any) -> None:
        nonlocal retries_left
        is_last, retries_left = retries_left == 0, retries_left - 1
        # pooch knows no Git checksums, so the check is made here, where it counts as an attempt.
        with _progress_bar(title) as bar:
            download = pooch.HTTPDownloader(
                bar, chunk_size=2**16, timeout=TIMEOUT_SECONDS, proxies=_proxies(url)
            )
            try:
                download(url, output, store)
            except requests.HTTPError as error:
                status = error.response.status_code
                if seconds := _seconds_to_wait(error.response.headers):
                    if is_last or seconds > _LONGEST_WAIT:
                        asked = f"asks for a wait of {seconds:,} s; try again then"
                        raise _MirrorFailure(f"{_cause(error)}, and {asked}") from None
                    if say:
                        bar.close()  # or the message would share its line
                        say(f"{benchmark.name}: {_cause(error)}; waiting {seconds} s, as it asks")
                    sleep(seconds)
                elif status < 500 and status not in _PASSING_STATUSES:
                    raise _FileFailure(_cause(error)) from None
                raise
        # Not pooch's file: only its owner may read that, and a group may share a cache.
        partial.write_bytes(_as_published(benchmark, Path(output).read_bytes()))

    store = pooch.Pooch(
        partial.parent, "", {"file": None}, urls={"file": url}, retry_if_failed=RETRIES
    )
    log = pooch.get_logger()
    was_disabled, log.disabled = log.disabled, True  # it would print the URL with its password
    try:
        store.fetch("file", downloader=checked_download)
    except (_WrongContent, requests.exceptions.ChunkedEncodingError) as error:
        raise _FileFailure(_cause(error)) from None
    except (requests.RequestException, ValueError) as error:
        raise _MirrorFailure(_cause(error)) from None
    finally:
        log.disabled = was_disabled


def _seconds_to_wait(headers: Mapping[str, str]) -> int:
    """Return the wait that a reply's Retry-After asks for, in seconds or as a date, or else 0."""
    from email.utils import mktime_tz, parsedate_tz

    asked = headers.get("Retry-After", "").strip()
    with suppress(ValueError, OverflowError):  # a number or a year that is out of range
        if asked.isdecimal():
            return int(asked)
        if until := parsedate_tz(asked):
            sent = parsedate_tz(headers.get("Date", ""))  # our clock may differ from the server's
            return max(0, ceil(mktime_tz(until) - (mktime_tz(sent) if sent else time())))
    return 0


def _as_published(benchmark: Benchmark, content: bytes) -> bytes:
    """Return the bytes that have the benchmark's checksum, or raise _WrongContent.

    Git for Windows changes line ends, so the content is also tried with each kind of them.
    """
    if (found := git_blob(content)) == benchmark.git_blob:
        return content
    for line_end in (b"\n", b"\r\n"):
        restored = content.replace(b"\r\n", b"\n").replace(b"\n", line_end)
        if git_blob(restored) == benchmark.git_blob:
            return restored
    if re.match(rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|head|\?xml)", content):
        raise _WrongContent("that is a web page, not the graph; does this network want a login?")
    raise _WrongContent(
        f"the file is cut or changed: its checksum is {found}, not {benchmark.git_blob}"
    )


def _progress_bar(title: str | None) -> Any:
    """Return a bar that shows only with a title, and on a terminal. pooch sets its total."""
    from tqdm import tqdm

    shown = title is not None and sys.stderr is not None and sys.stderr.isatty()
    return tqdm(desc=title, total=1, unit="B", unit_scale=True, leave=False, disable=not shown)


def _proxies(url: str) -> dict[str, str]:
    """Return the settings that keep a loopback address from going through a proxy."""
    host = urlsplit(url).hostname or ""
    try:
        is_loopback = host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        is_loopback = False
    return {"no_proxy": host} if is_loopback else {}


def _is_url(address: str) -> bool:
    return address.lower().startswith(("http://", "https://"))


def _local(text: str) -> Path:
    """Return the folder that a variable names, as a path or as a `file:` URL."""
    if text.startswith("file://"):
        from urllib.request import url2pathname

        text = url2pathname(urlsplit(text).path)
    return Path(os.path.expanduser(text))  # noqa: PTH111 (Path's raises on ~nobody)


def _address(benchmark: Benchmark) -> str:
    base = mirror()
    if "://" in base and not base.startswith("file://"):
        return f"{base.rstrip('/')}/{benchmark.path}"
    return str(_local(base) / benchmark.path)


def _without_password(address: str) -> str:
    return re.sub(r"(?<=://)[^/]*@", "", address)


def _cause(error: Exception) -> str:
    """Word a failed transfer. requests wraps the system's reason in several layers of its own."""
    import requests

    if isinstance(error, requests.HTTPError):
        return f"the server said {error.response.status_code} {error.response.reason}"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the reply was cut short"
    if isinstance(error, _WrongContent):
        return str(error)
    innermost: BaseException = error
    while inner := innermost.__cause__ or innermost.__context__:
        innermost = inner
    reason = _without_password(getattr(innermost, "strerror", None) or str(innermost))
    if isinstance(error, requests.exceptions.ProxyError):
        return f"the proxy failed: {reason}"
    return reason


def _counted(benchmarks: list[Benchmark]) -> str:
    return benchmarks[0].name if len(benchmarks) == 1 else f"{len(benchmarks)} graphs"


def _failure_message(benchmark: Benchmark, failure: Exception) -> str:
    """Say why the fetch failed, and whether a damaged copy is in the cache."""
    line = f"cannot fetch {benchmark.name} from {_without_password(_address(benchmark))}: {failure}"
    if (cached := folder() / benchmark.path).exists():
        return f"{line}\n{cached} is there, but is damaged or cannot be read"
    return line


def _advice(failed: list[Benchmark], job: Path | None) -> str:
    """Say which graphs the cache lacks, and how to fetch them elsewhere."""
    if job:
        arguments = shell_quote(str(job))
    else:
        arguments = " ".join(one.name for one in failed) if len(failed) <= 6 else "NAME…"
    return (
        f"The cache {folder()} lacks {_counted(failed)}. "
        "MCDE_MIRROR names another mirror, as a URL or a folder.\n"
        "If this machine is offline, as compute nodes often are, first run "
        f"`mcde-batch fetch {arguments}` on one that is online and has the same cache (MCDE_CACHE)."
    )
