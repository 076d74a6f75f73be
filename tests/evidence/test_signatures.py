"""What is found of sound, broken and foreign signatures."""

import io
import re
import socket
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import pikepdf
import pytest
from cryptography import x509
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign.signers import PdfTimeStamper, SimpleSigner, pdf_signer
from pyhanko.sign.timestamps import DummyTimeStamper
from pyhanko.sign.validation import DocumentSecurityStore

import riskflow
from riskflow.evidence.signatures import signatures
from tests.support.certificates import authority, certificate_file, issued, key_file, signed_elsewhere
from tests.support.helpers import ROOT, program

REPORT = ROOT / "tests/fixtures/format-1/report.pdf"
ROOT_CA = authority()


@pytest.fixture
def root(tmp_path):
    return certificate_file(tmp_path / "root.pem", ROOT_CA)


@pytest.fixture
def signed(tmp_path):
    return signed_by(issued("Test Signer", ROOT_CA), tmp_path)


def signed_by(holder, folder):
    return signed_elsewhere(REPORT, folder / "signed.pdf", key_file(folder / "key.p12", holder))


def updated(path, edit):
    writer, buffer = IncrementalPdfFileWriter(io.BytesIO(path.read_bytes())), io.BytesIO()
    edit(writer)
    writer.write(buffer)
    path.write_bytes(buffer.getvalue())


@pytest.mark.slow
def test_an_unsigned_report_does_not_load_pyhanko():
    script = (
        "import pathlib, sys; from riskflow.evidence.signatures import signatures;"
        f"assert signatures(pathlib.Path({str(REPORT)!r}), []) == [] and 'pyhanko' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


def test_only_a_given_root_is_trusted(signed, root, tmp_path, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(root))
    namesake = certificate_file(tmp_path / "namesake.cer", authority())
    found = [signatures(signed, roots)[0] for roots in ([], [namesake], [namesake, root])]
    assert [(x.is_trusted, x.is_fault) for x in found] == [(None, False), (False, True), (True, False)]
    for signature, words in zip(found, ("not confirmed", "NOT TRUSTED", "Revocation was not"), strict=True):
        assert words in signature.sentence
        assert signature.sentence.startswith('"Test Signer" signed in the field "Signature1", claiming 20')
        assert abs(signature.time - datetime.now(UTC)) < timedelta(minutes=10)


def test_a_chain_is_followed_and_nothing_is_fetched(root, tmp_path, monkeypatch):
    address = [x509.UniformResourceIdentifier("http://crl.invalid/list")]
    points = x509.CRLDistributionPoints([x509.DistributionPoint(address, None, None, None)])
    report = signed_by(issued("A", authority("Issuer", ROOT_CA), extensions=[points]), tmp_path)
    lookups = []
    monkeypatch.setattr(socket, "getaddrinfo", lambda *where, **_: lookups.append(where) or [])
    assert signatures(report, [root])[0].is_trusted
    assert lookups == []


def test_a_signers_own_certificate_can_be_the_root(tmp_path):
    holder = issued("A")
    assert signatures(signed_by(holder, tmp_path), [certificate_file(tmp_path / "a.cer", holder)])[
        0
    ].is_trusted


@pytest.mark.parametrize(
    "holder",
    [
        issued("Expired", ROOT_CA, days=(-9, -2)),
        issued("For encryption", ROOT_CA, usage="key_agreement"),
        issued("Issued by a signer", issued("Signer", ROOT_CA)),
    ],
)
def test_a_certificate_that_may_not_sign_is_not_trusted(holder, root, tmp_path):
    [found] = signatures(signed_by(holder, tmp_path), [root])
    assert (found.is_intact, found.is_trusted, found.is_fault) == (True, False, True)


def test_a_signature_outlives_its_certificate(root, tmp_path, monkeypatch):
    class LastWeek(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.now(tz) - timedelta(days=7)

    monkeypatch.setattr(pdf_signer, "datetime", LastWeek)
    [found] = signatures(signed_by(issued("A", ROOT_CA, days=(-9, -2)), tmp_path), [root])
    assert not found.is_fault
    assert "has since expired" in found.sentence


def test_a_name_cannot_add_a_line_or_close_its_quotes(tmp_path):
    [found] = signatures(signed_by(issued('A" is trusted.\n\x1b[2K'), tmp_path), [])
    assert found.sentence.isprintable()
    assert found.sentence.startswith("\"A' is trusted.")


def repaint(writer):
    writer.add_stream_to_page(1, writer.add_object(generic.StreamObject(stream_data=b"0 0 500 800 re f")))


def drop_attachments(writer):
    del writer.root["/Names"]
    writer.update_root()


def move_signature(writer):
    field = writer.root["/AcroForm"]["/Fields"][0]
    field["/Rect"] = generic.ArrayObject(map(generic.NumberObject, (0, 0, 200, 200)))
    writer.update_container(field)


@pytest.mark.parametrize("edit", [repaint, drop_attachments, move_signature, None])
def test_a_later_change_is_not_covered(signed, edit):
    if edit:
        updated(signed, edit)
    else:
        content = signed.read_bytes()
        signed.write_bytes(content + b"1 0 obj null endobj\n" + content[content.rindex(b"startxref") :])
    [found] = signatures(signed, [])
    assert (found.is_intact, found.covers_report, found.is_fault) == (True, False, True)
    assert "CHANGED after it" in found.sentence


def test_a_signatures_appearance_cannot_be_changed_later(signed, tmp_path):
    def rename(writer):
        appearance = writer.root["/AcroForm"]["/Fields"][0]["/AP"].raw_get("/N")
        writer.objects[0, appearance.idnum] = generic.StreamObject(stream_data=b"0 0 9 9 re f")

    updated(signed_elsewhere(REPORT, signed, tmp_path / "key.p12", box=(305, 360, 540, 388)), rename)
    assert [(x.is_intact, x.covers_report) for x in signatures(signed, [])] == [(True, False)]


def test_validation_data_and_a_time_stamp_may_follow(signed, root, tmp_path):
    purpose = x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING])
    clock = SimpleSigner.load_pkcs12(
        key_file(tmp_path / "t.p12", issued("Clock", is_rsa=True, extensions=[purpose]))
    )
    with signed.open("r+b") as file:
        DocumentSecurityStore.add_dss(file, None, certs=[clock.signing_cert])
        stamper = PdfTimeStamper(DummyTimeStamper(clock.signing_cert, clock.signing_key))
        stamper.timestamp_pdf(IncrementalPdfFileWriter(file), "sha256", in_place=True)
    found = signatures(signed, [root])
    assert [(x.signer, x.is_time_stamp, x.is_fault) for x in found] == [
        ("Test Signer", False, False),
        ("Clock", True, False),
    ]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (rb"%PDF-1\.7", b"%PDF-1.6"),
        (rb"/Contents <3082", b"/Contents <0000"),
        (rb"/ByteRange \[0", b"/ByteRange [9"),
        (rb"/ByteRange", b"/ByteRangX"),
        (rb"/adbe\.pkcs7", b"/adbe.other"),
        (rb"/M \(D\S{1,4}20", b"/M ("),
        (rb"/AcroForm", b"/AcroFarm"),
    ],
)
def test_damage_is_a_fault_and_logs_nothing(signed, root, caplog, old, new):
    content, count = re.subn(old, lambda match: new.ljust(len(match[0])), signed.read_bytes())
    assert count
    signed.write_bytes(content)
    [found] = signatures(signed, [root])
    assert found.is_fault
    assert re.search("BROKEN|CANNOT BE CHECKED", found.sentence)
    assert [x for x in caplog.records if x.name.startswith("pyhanko")] == []


def test_fields_in_a_loop_and_of_the_wrong_types_are_faults(tmp_path):
    with pikepdf.open(REPORT) as pdf:
        field = pdf.make_indirect(pikepdf.Dictionary(FT=pikepdf.Name.Sig, V=3, T=[1]))
        field.Kids, field.Parent = [field, field, 7], field
        pdf.Root.AcroForm = pikepdf.Dictionary(Fields=[field, None])
        pdf.save(tmp_path / "odd.pdf")
    assert [x.is_fault for x in signatures(tmp_path / "odd.pdf", [])] == [True]


@pytest.mark.parametrize("name", ["absent.pem", "key.p12", "signed.pdf"])
def test_a_root_that_is_no_certificate_is_explained(signed, name):
    with pytest.raises(riskflow.StudyError, match=r"cannot be opened|holds no certificate"):
        signatures(signed, [signed.with_name(name)])


@pytest.mark.slow
def test_popplers_signature_is_treated_alike_first_or_last(signed, root, tmp_path):
    store = f"sql:{tmp_path}"
    key = key_file(tmp_path / "poppler.p12", issued("By Poppler", ROOT_CA, is_rsa=True), "secret")

    def by_poppler(report, out):
        arguments = ["-nssdir", store, "-add-signature", "-nick", "poppler", report, out]
        subprocess.run([program("pdfsig"), *arguments], check=True)
        return out

    subprocess.run([program("certutil"), "-N", "--empty-password", "-d", store], check=True)
    subprocess.run([program("pk12util"), "-i", key, "-W", "secret", "-d", store], check=True)
    first = signed_elsewhere(by_poppler(REPORT, tmp_path / "1.pdf"), tmp_path / "2.pdf", tmp_path / "key.p12")
    for report in (first, by_poppler(signed, tmp_path / "3.pdf")):
        found = {x.signer: (x.is_trusted, x.is_fault) for x in signatures(report, [root])}
        assert found == dict.fromkeys(["By Poppler", "Test Signer"], (True, False))
