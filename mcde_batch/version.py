"""The version, apart from the package so that any module can import it."""

import hashlib
from functools import cache
from pathlib import Path

__version__ = "0.2.0"


@cache
def source_digest() -> str:
    """Return a hash of the package's source, which tells two builds of one version apart.

    It is the same for a clone and a wheel, and with either kind of line end.
    """
    package, digest = Path(__file__).parent, hashlib.sha256()
    names = sorted(file.relative_to(package).as_posix() for file in package.rglob("*.py"))
    for name in names:
        # Only a wheel has the examples, and an editor's hidden files are no source.
        if not name.startswith("bundled/") and "/." not in f"/{name}":
            source = (package / name).read_bytes().replace(b"\r\n", b"\n")
            digest.update(f"{name} {len(source)}\n".encode() + source)
    return digest.hexdigest()[:12]
