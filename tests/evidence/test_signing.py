"""`riskflow sign`."""

import errno
import io
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import pikepdf
import pytest
from pyhanko.sign.fields import MDPPerm

import riskflow
from riskflow.cli.passphrase import passphrase_for
from riskflow.evidence import signing
from riskflow.evidence.sign_off import misplaced_signatures
from riskflow.evidence.signatures import signatures
from riskflow.evidence.signing import sign_report
from riskflow.evidence.signing_key import open_key
from riskflow.evidence.verify import verify
from tests.support.certificates import authority, certificate_file, issued, key_file, signed_elsewhere
from tests.support.helpers import ROOT, command, contents, program, reported, small_study
from tests.support.house_styles import with_template

ROOT_CA = authority()
NAMES = ("Test Preparer", "Tëst <Checker>", "Test Approver")


def signer(folder, name="Test Signer"):
    return open_key(key_file(folder / "key.p12", issued(name, ROOT_CA)), pytest.fail)


def sign(report, folder, role=None, out=None, study=None):
    return sign_report(report, signer(folder), role, out, study)


@pytest.fixture(scope="module")
def unsigned(tmp_path_factory, with_pango):
    return reported(small_study(tmp_path_factory.mktemp("study")))


@pytest.fixture
def report(unsigned, tmp_path):
    (tmp_path / "out").mkdir()
    return Path(shutil.copy(unsigned, tmp_path / "out"))


@pytest.fixture(scope="module")
def signed(unsigned, tmp_path_factory):
    """The report after one, two and three signatures."""
    folder, reports = tmp_path_factory.mktemp("signed"), [unsigned]
    for number, name in enumerate(NAMES):
        sign_report(reports[-1], signer(folder, name), None, folder / f"{number}.pdf", None)
        reports.append(folder / f"{number}.pdf")
    return reports[1:]


@pytest.mark.slow
def test_each_role_signs_in_turn_and_earlier_signatures_hold(unsigned, signed, tmp_path):
    found = signatures(signed[2], [certificate_file(tmp_path / "root.cer", ROOT_CA)])
    assert [(x.role, x.signer) for x in found] == [
        *zip(("preparer", "checker", "approver"), NAMES, strict=True)
    ]
    assert all(x.is_trusted and not x.is_fault for x in found)
    assert signed[2].read_bytes().startswith(unsigned.read_bytes())
    assert not verify(signed[2]).is_changed
    assert misplaced_signatures(signed[2]) == []
    with pytest.raises(riskflow.StudyError, match="have all signed"):
        sign(signed[2], tmp_path)


@pytest.mark.slow
def test_the_name_and_date_show_in_the_row_of_the_role(signed):
    arguments = [program("pdftotext"), "-l", "1", "-layout", signed[2], "-"]
    lines = subprocess.run(arguments, capture_output=True, encoding="utf-8", check=True).stdout.splitlines()
    for label, name in zip(("Prepared by", "Checked by", "Approved by"), NAMES, strict=True):
        row = next(number for number, line in enumerate(lines) if line.strip().startswith(label))
        assert all(words in " ".join(lines[row : row + 2]) for words in (name, date.today().isoformat()))


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 3])
def test_poppler_accepts_the_signatures_and_finds_every_font_embedded(signed, count):
    def said(name, *options):
        arguments = [program(name), *options, signed[count - 1]]
        return subprocess.run(arguments, capture_output=True, encoding="utf-8", errors="replace").stdout

    check = said("pdfsig", "-nocert")
    assert check.count("Signature is Valid.") == check.count("ETSI.CAdES.detached") == count
    assert check.count("Total document signed") == 1
    assert {line.split()[-5] for line in said("pdffonts").splitlines()[2:]} == {"yes"}


@pytest.mark.slow
def test_the_command_signs_in_place_and_refuses_a_role_twice(report, tmp_path):
    key = key_file(tmp_path / "key.pfx", issued("Test Signer", ROOT_CA, is_rsa=True), "sésame")
    run = command("sign", report, "--key", key, "--role", "checker", RISKFLOW_PASSPHRASE="sésame")
    assert (run.returncode, run.stdout, run.stderr) == (0, f"Test Signer signed {report} as checker.\n", "")
    before = contents(report.parent)
    run = command("sign", report, "--key", key, "--role", "checker", RISKFLOW_PASSPHRASE="sésame")
    assert run.returncode == 2
    assert "already signed it as checker" in run.stderr
    assert contents(report.parent) == before == {"report.pdf": report.read_bytes()}


@pytest.mark.slow
def test_a_row_that_another_tool_signed_is_taken(report, signed, tmp_path):
    with pikepdf.open(signed[0]) as pdf:
        box = tuple(map(int, pdf.Root.AcroForm.Fields[0].Rect))
    signed_elsewhere(report, report, key_file(tmp_path / "other.p12", issued("Other")), box=box)
    assert sign(report, tmp_path).role == "checker"
    assert [x.is_fault for x in signatures(report, [])] == [False, False]


@pytest.mark.slow
def test_a_report_of_format_1_is_signed_on_its_cover(tmp_path, with_pango):
    assert sign(ROOT / "tests/fixtures/format-1/report.pdf", tmp_path, out=tmp_path / "s.pdf").is_visible
    assert misplaced_signatures(tmp_path / "s.pdf") == []
    assert [x.is_fault for x in signatures(tmp_path / "s.pdf", [])] == [False]


@pytest.mark.slow
def test_a_cover_with_no_sign_off_block_is_signed_invisibly(tmp_path, with_pango):
    with_template(tmp_path / "s", "sections/cover.html", "<section><h1>{{ title }}</h1></section>")
    report = reported(tmp_path / "s")
    assert [sign(report, tmp_path)[1:] for _ in range(2)] == [("preparer", False), ("checker", False)]
    assert misplaced_signatures(report) == []
    assert [x.is_fault for x in signatures(report, [])] == [False, False]


@pytest.mark.slow
def test_what_may_not_be_signed_is_left_as_it_is(report, signed, tmp_path):
    with pikepdf.open(report) as pdf:
        pdf.pages[1].Contents.write(pdf.pages[1].Contents.read_bytes() + b"\n0 0 500 800 re f")
        pdf.save(tmp_path / "changed.pdf")
    with pikepdf.open(signed[0]) as pdf:
        pdf.save(tmp_path / "saved.pdf")
    key = key_file(tmp_path / "key.p12", issued("Other"))
    signed_elsewhere(
        report, tmp_path / "certified.pdf", key, certify=True, docmdp_permissions=MDPPerm.NO_CHANGES
    )
    for path, out, words in [
        (tmp_path / "changed.pdf", None, "changed after riskflow wrote it"),
        (tmp_path / "saved.pdf", None, "an earlier signature does not hold"),
        (tmp_path / "certified.pdf", None, "cannot be signed"),
        (Path(shutil.copy(signed[0].parent / "key.p12", tmp_path / "x.pdf")), None, "not a PDF"),
        (report, tmp_path / "saved.pdf", "already exists"),
        (report, tmp_path / "signed.xlsx", "not the name of a PDF"),
    ]:
        before = path.read_bytes()
        with pytest.raises(riskflow.StudyError, match=words):
            sign(path, tmp_path, out=out)
        assert path.read_bytes() == before


def test_another_pdf_is_not_signed(tmp_path):
    pikepdf.new().save(tmp_path / "other.pdf")
    with pytest.raises(riskflow.StudyError, match="no riskflow manifest"):
        sign(tmp_path / "other.pdf", tmp_path)


@pytest.mark.slow
def test_a_report_without_its_inputs_is_signed_once_the_study_is_named(tmp_path, with_pango):
    study = small_study(tmp_path / "study")
    assert command("run", study, "--no-inputs", "--out", tmp_path / "a" / "b").returncode == 0
    with pytest.raises(riskflow.StudyError, match=r"riskflow sign .* STUDY"):
        sign(tmp_path / "a/b/report.pdf", tmp_path)
    assert sign(tmp_path / "a/b/report.pdf", tmp_path, study=study).role == "preparer"


@pytest.mark.slow
def test_a_report_that_a_viewer_holds_stays_whole(report, tmp_path, monkeypatch):
    def refuse(source, target):
        raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))

    before = contents(report.parent)
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(riskflow.MachineError, match="other programs"):
        sign(report, tmp_path)
    assert contents(report.parent) == before


@pytest.mark.slow
def test_a_signature_that_arrives_meanwhile_is_not_lost(report, signed, tmp_path, monkeypatch):
    monkeypatch.setattr(signing, "_verify", lambda *_: shutil.copy(signed[0], report))
    with pytest.raises(riskflow.StudyError, match="replaced while"):
        sign(report, tmp_path)
    assert report.read_bytes() == signed[0].read_bytes()


@pytest.mark.parametrize(
    ("make", "passphrase", "words"),
    [
        (lambda path: None, "", "cannot be opened"),
        (lambda path: path.write_bytes(b""), "", "not a PKCS#12"),
        (lambda path: certificate_file(path, ROOT_CA), "", "not a PKCS#12"),
        (lambda path: path.write_bytes(key_file(path, issued("A")).read_bytes()[:200]), "", "not a PKCS#12"),
        (lambda path: key_file(path, issued("A"), "right"), "wrong", "passphrase is wrong"),
        (lambda path: key_file(path, issued("A"), "right"), "r\0i\0", "passphrase is wrong"),
        (lambda path: key_file(path, issued("A"), "right"), "\udcff", "passphrase is wrong"),
        (lambda path: key_file(path, issued("A"), "right"), "", "needs a passphrase"),
        (lambda path: key_file(path, issued("A")._replace(key=None)), "", "no private key"),
        (lambda path: key_file(path, issued("A", days=(-9, -2))), "", "expired on"),
        (lambda path: key_file(path, issued("A", days=(2, 9))), "", "not valid until"),
        (lambda path: key_file(path, issued("A", usage="key_agreement")), "", "not for signing"),
    ],
)
def test_a_key_that_cannot_sign_is_explained(tmp_path, make, passphrase, words):
    make(tmp_path / "key.p12")
    with pytest.raises(riskflow.StudyError, match=words):
        open_key(tmp_path / "key.p12", lambda _: passphrase)


def test_the_passphrase_comes_from_the_environment_a_terminal_or_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO(" piped \r\nmore\n"))
    monkeypatch.setattr("getpass.getpass", lambda prompt: f"typed at {prompt}")
    monkeypatch.setenv("RISKFLOW_PASSPHRASE", "set")
    assert passphrase_for(Path("k.p12")) == "set"
    monkeypatch.delenv("RISKFLOW_PASSPHRASE")
    assert passphrase_for(Path("k.p12")) == " piped "
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    assert passphrase_for(Path("k.p12")) == "typed at Passphrase for k.p12: "
