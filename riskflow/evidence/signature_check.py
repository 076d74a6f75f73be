"""The check of one signature, by pyHanko."""

import io
import logging
import re
import warnings
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from asn1crypto.x509 import Certificate
from pyhanko.keys import load_certs_from_pemder_data
from pyhanko.pdf_utils.generic import Reference
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.diff_analysis import DiffResult
from pyhanko.sign.fields import enumerate_sig_fields
from pyhanko.sign.validation import EmbeddedPdfSignature, validate_pdf_signature, validate_pdf_timestamp
from pyhanko.sign.validation.settings import KeyUsageConstraints
from pyhanko_certvalidator import ValidationContext

from riskflow.errors import study_error
from riskflow.evidence.certificates import may_sign, name_of

for _library in ("pyhanko", "pyhanko_certvalidator"):  # they log a traceback for each fault that they find
    logging.getLogger(_library).setLevel(logging.CRITICAL)


def read_roots(paths: Sequence[Path]) -> list[Certificate]:
    """The certificates in these PEM or DER files. Raises StudyError for a file that holds none."""
    roots = []
    for path in paths:
        try:
            found = list(load_certs_from_pemder_data(path.read_bytes()))
            names = [name_of(root) for root in found]  # they are parsed only on use
        except OSError as error:
            raise study_error(path, f"it cannot be opened ({error.strerror}).", "Check its name.") from None
        except (ValueError, TypeError, KeyError):
            names = []
        if not names:
            remedy = "Give the root's certificate as a .cer, .crt or .pem file."
            raise study_error(path, "it holds no certificate.", remedy)
        roots += found
    return roots


def examine(content: bytes, field: tuple[int, int], roots: list[Certificate]) -> dict[str, Any]:
    """What is found of the signature in the field with this object number, as values for a `Signature`.

    Empty if it cannot be checked.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            reader = PdfFileReader(io.BytesIO(content), strict=False)  # Poppler bends the rules
            dictionary: Any = Reference(*field, reader).get_object()
            embedded = EmbeddedPdfSignature(reader, dictionary, "")
            return _findings(embedded, content, roots)
    except Exception:  # damage surfaces as whatever the parsers raise
        return {}


def _findings(embedded: EmbeddedPdfSignature, content: bytes, roots: list[Certificate]) -> dict[str, Any]:
    certificate, is_time_stamp = embedded.signer_cert, embedded.sig_object_type == "/DocTimeStamp"
    if is_time_stamp:
        claimed = embedded.signed_data["encap_content_info"]["content"].parsed["gen_time"].native
    else:
        claimed = embedded.self_reported_timestamp
    time = claimed and claimed.replace(tzinfo=claimed.tzinfo or UTC).astimezone(UTC)
    # A report outlives its signers' certificates, so they are judged at the time of signing.
    context = ValidationContext(trust_roots=roots, allow_fetching=False, moment=time)
    status: Any
    if is_time_stamp:
        status = validate_pdf_timestamp(embedded, context)
    else:  # by default it asks for non-repudiation, which many certificates for signing lack
        any_usage = KeyUsageConstraints(key_usage=set())
        status = validate_pdf_signature(embedded, context, key_usage_settings=any_usage)
    is_intact = bool(status.intact and status.valid)
    return {
        "signer": name_of(certificate),
        "time": time,
        "is_intact": is_intact,
        "covers_report": is_intact and _covers(embedded, content),
        "is_trusted": bool(status.trusted and may_sign(certificate)) if roots else None,
        "has_expired": certificate.not_valid_after < datetime.now(UTC),
        "is_time_stamp": is_time_stamp,
    }


def _covers(embedded: EmbeddedPdfSignature, content: bytes) -> bool:
    """Whether it signs all the file but its own value, and later signatures and their validation data."""
    later, reader = embedded.diff_result, embedded.reader
    if not isinstance(later, DiffResult) or not embedded.summarise_integrity_info()["docmdp_ok"]:
        return False
    _, gap, resumes, length = embedded.byte_range
    is_last = embedded.signed_revision == reader.total_revisions - 1
    return (
        re.fullmatch(rb"<[0-9A-Fa-f]*>", content[gap:resumes]) is not None
        and not (is_last and content[resumes + length :].strip())  # bytes that belong to no revision
        and later.changed_form_fields <= {name for name, _, _ in enumerate_sig_fields(reader)}
    )
