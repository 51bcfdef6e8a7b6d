"""One job's TLS credentials. Whoever reaches a Dask scheduler can run code as its owner."""

import os
from contextlib import AbstractContextManager
from datetime import UTC, datetime, timedelta
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from mcde_batch.platforms.files import place_for_secrets
from mcde_batch.platforms.scratch import scratch_folder
from mcde_batch.results.folder import SCRATCH

_CERTIFICATE, _KEY = "certificate.pem", "key.pem"


def credentials_folder(scratch: Path) -> AbstractContextManager[Path]:
    """Have a folder that only this user can read."""
    return scratch_folder(place_for_secrets(scratch), SCRATCH)


def write_credentials(folder: Path) -> None:
    """Write a self-signed certificate, which every party both shows and trusts, and its key."""
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes
    from cryptography.hazmat.primitives.asymmetric import ec
    from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "mcde-batch job")])
    now = datetime.now(UTC)
    certificate = x509.CertificateBuilder(
        issuer_name=name,
        subject_name=name,
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=now - timedelta(days=1),  # another node's clock may lag
        not_valid_after=now + timedelta(days=365),
    ).sign(key, hashes.SHA256())
    for file, content in (
        (_CERTIFICATE, certificate.public_bytes(Encoding.PEM)),
        (_KEY, key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())),
    ):
        with os.fdopen(
            os.open(folder / file, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb"
        ) as f:
            f.write(content)


@lru_cache(maxsize=1)
def security(folder: Path) -> Any:
    """Return Dask's Security for these credentials. It keeps its TLS contexts, which are slow."""
    from distributed import Security

    class Keeping(Security):
        """Builds each role's TLS context once."""

        get_connection_args = cache(Security.get_connection_args)
        get_listen_args = cache(Security.get_listen_args)

    certificate, key = str(folder / _CERTIFICATE), str(folder / _KEY)
    roles = ("client", "scheduler", "worker")
    return Keeping(
        require_encryption=True,
        tls_ca_file=certificate,
        **{f"tls_{role}_cert": certificate for role in roles},
        **{f"tls_{role}_key": key for role in roles},
    )
