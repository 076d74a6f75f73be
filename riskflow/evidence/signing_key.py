"""A signer's key and certificate, from a PKCS#12 file."""

import warnings
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

from asn1crypto.pkcs12 import Pfx
from asn1crypto.x509 import Certificate
from cryptography.hazmat.primitives.serialization import pkcs12
from pyhanko.sign.signers import SimpleSigner

from riskflow.errors import study_error
from riskflow.evidence.certificates import may_sign

_EXPORT = "Export your certificate with its private key, as a .pfx or .p12 file."


def open_key(path: Path, ask: Callable[[Path], str]) -> SimpleSigner:
    """The signer in a .p12 or .pfx file. `ask` gives its passphrase, and is called only if it has one.

    Raises StudyError unless it can sign today.
    """
    try:
        content = path.read_bytes()
        _ = Pfx.load(content)["version"].native  # which fails on any other kind of file
    except OSError as error:
        raise study_error(path, f"it cannot be opened ({error.strerror}).", "Check its name.") from None
    except (ValueError, TypeError):
        raise study_error(path, "it is not a PKCS#12 file, or is damaged.", _EXPORT) from None
    signer = _unlocked(path, content, "")
    if signer is None:
        if not (passphrase := ask(path)):
            remedy = "Type it when asked, or set RISKFLOW_PASSPHRASE."
            raise study_error(path, "it needs a passphrase, and none was given.", remedy)
        signer = _unlocked(path, content, passphrase)
    if signer is None:
        raise study_error(path, "the passphrase is wrong.", "Give the one that was set when it was exported.")
    _check(path, signer.signing_cert)
    return signer


def _unlocked(path: Path, content: bytes, passphrase: str) -> SimpleSigner | None:
    """The signer, or None if the passphrase is wrong."""
    if "\0" in passphrase:  # as in UTF-16 text; OpenSSL cannot be given one
        return None
    with warnings.catch_warnings(action="ignore"):  # about encodings that it reads all the same
        try:
            secret = passphrase.encode() or None
            key, certificate, _ = pkcs12.load_key_and_certificates(content, secret)
        except ValueError:
            return None
        if key is None or certificate is None:
            raise study_error(path, f"it holds no {'certificate' if key else 'private key'}.", _EXPORT)
        signer: SimpleSigner = SimpleSigner.load_pkcs12_data(content, [], secret)
    return signer


def _check(path: Path, certificate: Certificate) -> None:
    now, start, end = datetime.now(UTC), certificate.not_valid_before, certificate.not_valid_after
    if end < now:
        raise study_error(
            path, f"its certificate expired on {end:%Y-%m-%d}.", "Ask its issuer for a new one."
        )
    if now < start:
        message = f"its certificate is not valid until {start:%Y-%m-%d %H:%M} UTC."
        raise study_error(path, message, "Check this computer's clock, or wait until then.")
    if not may_sign(certificate):
        raise study_error(path, "its certificate is not for signing.", "Ask its issuer for one that is.")
