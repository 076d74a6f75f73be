"""A root certificate, signers' PKCS#12 files under it, and a signature that riskflow did not make."""

import io
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign.fields import SigFieldSpec
from pyhanko.sign.signers import PdfSignatureMetadata, SimpleSigner, sign_pdf

_USAGES = (
    "digital_signature content_commitment key_encipherment data_encipherment key_agreement key_cert_sign "
    "crl_sign encipher_only decipher_only"
)


class Holder(NamedTuple):
    key: object
    certificate: x509.Certificate
    chain: tuple = ()  # the certificates above it, without the root


def issued(name, issuer=None, days=(-1, 365), usage="digital_signature", is_rsa=False, extensions=()):
    """A key and its certificate, valid between these days from now. With no issuer, it signs itself."""
    key = rsa.generate_private_key(65537, 2048) if is_rsa else ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    start, end = (datetime.now(UTC) + timedelta(days=day) for day in days)
    above = issuer.certificate.subject if issuer else subject
    builder = x509.CertificateBuilder(
        above, subject, key.public_key(), x509.random_serial_number(), start, end
    )
    usages = x509.KeyUsage(**{word: word == usage for word in _USAGES.split()})
    for extension in (x509.BasicConstraints(usage == "key_cert_sign", None), usages, *extensions):
        builder = builder.add_extension(extension, critical=True)
    certificate = builder.sign(issuer.key if issuer else key, hashes.SHA256())
    is_under_root = not issuer or issuer.certificate.issuer == above
    return Holder(key, certificate, () if is_under_root else (issuer.certificate, *issuer.chain))


def authority(name="Test Root", issuer=None):
    """A root, or with an issuer an intermediate authority."""
    return issued(name, issuer, (-3650, 3650), "key_cert_sign")


def certificate_file(path, holder):
    """What an auditor is given: PEM if the name ends in .pem, and otherwise DER."""
    encoding = serialization.Encoding.PEM if path.suffix == ".pem" else serialization.Encoding.DER
    path.write_bytes(holder.certificate.public_bytes(encoding))
    return path


def key_file(path, holder, passphrase=None):
    """What a signer has: a .p12 file, whose nickname is the file's stem."""
    lock = serialization.NoEncryption()
    if passphrase:
        lock = serialization.BestAvailableEncryption(passphrase.encode())
    path.write_bytes(pkcs12.serialize_key_and_certificates(path.stem.encode(), *holder, lock))
    return path


def signed_elsewhere(report, out, key, name="Signature1", box=None, page=0, **about):
    """The report as a general signing tool leaves it, with a visible signature if it is given a `box`."""
    writer = IncrementalPdfFileWriter(io.BytesIO(report.read_bytes()), strict=False)
    field = SigFieldSpec(name, page, box)
    signer = SimpleSigner.load_pkcs12(key)
    out.write_bytes(
        sign_pdf(writer, PdfSignatureMetadata(name, **about), signer, new_field_spec=field).getvalue()
    )
    return out
