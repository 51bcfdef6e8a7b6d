"""From a path to the bytes of one graph file, through any compression or archive."""

import bz2
import gzip
import io
import lzma
import re
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from mcde_batch.errors import InputError
from mcde_batch.graphs import limits

PACKING_SUFFIXES = (".gz", ".bz2", ".xz", ".zip", ".tar", ".tgz", ".tbz2", ".txz")

# Edge lists shrink about fivefold. Output that is both this large and this repetitive is refused
# at once, where reaching the size limit would take gigabytes and a minute.
LARGE_BYTES = 256 << 20
MAX_RATIO = 200

_MAX_LAYERS = 3
_CHUNK = 4 << 20
_STREAMS: tuple[tuple[bytes, Callable[[IO[bytes]], Any]], ...] = (
    (rb"\x1f\x8b", gzip.open),
    (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    (rb"\xfd7zXZ\0", lzma.open),
)
_DAMAGE = (
    EOFError,
    OSError,
    ValueError,
    OverflowError,
    RuntimeError,  # how zipfile reports a password or an unknown method
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)
_PAPERWORK = re.compile(
    r"(^|/)(__MACOSX/|\.[^/.]|(readme|licen[cs]e|copying|citation|meta\.|ent\.)[^/]*$)"
    r"|\.(md|rst|html?|pdf|png|jpe?g|bib|ini|db)$",
    re.IGNORECASE,
)


def unpack(path: Path, suffixes: Collection[str]) -> tuple[bytes, str, list[str]]:
    """Return the content, its name inside the packing, and notes.

    `suffixes` are those of graph files, which tell the graph from the rest of an archive.
    """
    data, name, notes = _read_regular_file(path), path.name, list[str]()
    packed = len(data)
    for _ in range(_MAX_LAYERS + 1):
        try:
            if opener := next((o for magic, o in _STREAMS if re.match(magic, data)), None):
                data = _read_within_limits(opener(io.BytesIO(data)), packed)
            elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                with zipfile.ZipFile(io.BytesIO(data)) as archive:
                    names = [each for each in archive.namelist() if not each.endswith("/")]
                    if is_workbook(names) or is_npz(names):
                        # Its own reader opens it, and no member gives more than it declares.
                        check_growth(sum(each.file_size for each in archive.infolist()), packed)
                        return data, PurePosixPath(name).name, notes
                    name = _choose_graph_member(names, path, suffixes, notes)
                    _check_size(archive.getinfo(name).file_size)
                    data = _read_within_limits(archive.open(name), packed)
            elif _is_tar(data):
                with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
                    members = {each.name: each for each in tar if each.isfile()}
                    name = _choose_graph_member(list(members), path, suffixes, notes)
                    data = _read_within_limits(tar.extractfile(members[name]), packed)
            elif data.startswith(b"\xd0\xcf\x11\xe0"):
                raise InputError(
                    "this is an old .xls or a locked workbook; save it as .xlsx or CSV"
                )
            else:
                return data, PurePosixPath(name).name, notes
        except InputError:
            raise
        except _DAMAGE as error:
            cause = f"the archive is truncated or damaged, or needs a password ({error})"
            raise InputError(cause) from None
    raise InputError(f"the file is packed more than {_MAX_LAYERS} times over; unpack it first")


def start_of(path: Path, size: int) -> bytes | None:
    """Return the first bytes of the content, or None where that needs the whole file."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            data = file.read(size)
            if opener := next((o for magic, o in _STREAMS if re.match(magic, data)), None):
                file.seek(0)
                data = opener(file).read(size)
    except _DAMAGE:
        return None
    is_packed_again = any(re.match(magic, data) for magic, _ in _STREAMS)
    return None if is_packed_again or data.startswith(b"PK") or _is_tar(data) else data


def _is_tar(data: bytes) -> bool:
    return data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:100]


def members(data: bytes) -> list[str]:
    """Return the names in a zip archive that `unpack` left whole. Other data has none."""
    if not data.startswith(b"PK\x03\x04"):
        return []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return [name for name in archive.namelist() if not name.endswith("/")]


def is_workbook(names: list[str]) -> bool:
    return "[Content_Types].xml" in names and "xl/workbook.xml" in names


def is_npz(names: list[str]) -> bool:
    return bool(names) and all(name.endswith(".npy") for name in names)


@contextmanager
def library_errors(what: str) -> Iterator[None]:
    """Report a library's failure on a damaged file, which can be an exception of any kind."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        detail = " ".join(str(error).split())[:100].encode(errors="replace").decode()
        raise InputError(f"{what} is truncated or damaged ({detail})") from None


def _read_regular_file(path: Path) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("this is a folder, not a graph file")
        if not stat.S_ISREG(status.st_mode):
            raise InputError("this is a pipe or a device; save the graph to a file")
        _check_size(status.st_size)
        return path.read_bytes()
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the file: {getattr(error, 'strerror', error)}") from None


def _check_size(size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise InputError(f"the content is over the limit of {limits.MAX_FILE_BYTES:,} bytes")


def check_growth(size: int, packed: int) -> None:
    """Refuse content that has grown to this size from so many bytes on disk."""
    _check_size(size)
    if size > max(LARGE_BYTES, MAX_RATIO * packed):
        raise InputError(
            f"the content passes {LARGE_BYTES >> 20} MiB and the limit of {MAX_RATIO} times its "
            "packed size; if it is a graph, unpack it first, or save it without compression"
        )


def _read_within_limits(stream: Any, packed: int) -> bytes:
    out = io.BytesIO()
    with stream:
        while chunk := stream.read(_CHUNK):
            check_growth(out.tell() + len(chunk), packed)
            out.write(chunk)
    return out.getvalue()


def _choose_graph_member(
    names: list[str], archive: Path, suffixes: Collection[str], notes: list[str]
) -> str:
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError(
            "this is an office document, but not an Excel workbook; save it as .xlsx or CSV"
        )
    files = [PurePosixPath(name) for name in names if not _PAPERWORK.search(name)]
    if not files:
        raise InputError("the archive holds no graph file")
    likely = [f for f in files if f.suffix.lower() in suffixes or f.name.startswith("out.")]
    chosen = likely or files
    if len(chosen) > 1:
        # SuiteSparse packs NAME.mtx with NAME_coord.mtx and the like.
        main = min(chosen, key=lambda file: len(file.stem))
        extras = [f for f in chosen if f.suffix == ".mtx" and f.name.startswith(f"{main.stem}_")]
        if len(extras) < len(chosen) - 1 or not archive.name.startswith(f"{main.stem}."):
            shown = ", ".join(map(str, chosen[:4])) + (", …" if len(chosen) > 4 else "")
            raise InputError(f"the archive holds several files ({shown}); unpack it and name one")
        chosen = [main]
    if len(files) > 1:
        notes.append(f"read {chosen[0]} and no other file of the archive")
    return next(name for name in names if PurePosixPath(name) == chosen[0])
