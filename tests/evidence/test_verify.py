"""Reports that were left alone, and reports that were not."""

import json
import shutil

import pikepdf
import pypdf
import pytest

import riskflow
from riskflow.evidence.verify import verify
from riskflow.report.json_file import digest_of, render_json
from riskflow.report.manifest import sha256
from riskflow.report.pdf.page_hashes import page_hashes
from riskflow.report.pdf.render import pdf_document_of
from tests.support.helpers import ROOT, command, contents, reported, small_study, write


@pytest.fixture(scope="module")
def report(tmp_path_factory, with_pango):
    """Its one SIF fails, with a PFD of 2.1623e-2."""
    return reported(small_study(tmp_path_factory.mktemp("study"), 5e-6))


def read(pdf, name):
    return pdf.attachments[name].get_file().read_bytes()


def write_in(pdf, name, content):
    pdf.attachments[name] = pikepdf.AttachedFileSpec(pdf, content, filename=name)


def edited(report, folder, *edits, mend=False, **software):
    """With `mend`, the forger also brings every hash up to date."""
    with pikepdf.open(report) as pdf:
        for edit in edits:
            edit(pdf)
        manifest, results = json.loads(read(pdf, "manifest.json")), json.loads(read(pdf, "results.json"))
        manifest["software"] |= software
        if mend:
            manifest["inputs"] = {name: sha256(read(pdf, name)) for name in manifest["inputs"]}
            results["inputs"] = [{"file": name, "sha256": x} for name, x in manifest["inputs"].items()]
            results["version"] = manifest["software"]["riskflow"]
            manifest["digest"] = results["digest"] = digest_of(results)
            write_in(pdf, "results.json", render_json(results))
            manifest |= {"results": sha256(read(pdf, "results.json")), "pages": page_hashes(pdf)}
        write_in(pdf, "manifest.json", json.dumps(manifest).encode())
        pdf.save(folder / "report.pdf")
    return folder / "report.pdf"


def better_input(pdf):
    write_in(pdf, "devices.csv", read(pdf, "devices.csv").replace(b"5e-06", b"5e-08"))


def better_verdict(pdf):
    write_in(
        pdf, "results.json", read(pdf, "results.json").replace(b'"verdict": "fail"', b'"verdict": "pass"')
    )


def better_detail(pdf):
    write_in(pdf, "results.json", read(pdf, "results.json").replace(b'"hft": 0', b'"hft": 1'))


def page_with(report, old, new):
    """The summary, drawn again with another figure."""

    def edit(pdf):
        html = report.with_suffix(".html").read_text(encoding="utf-8")
        assert old in html
        edit.book = pdf_document_of(html.replace(old, new), {})
        pdf.pages[1] = edit.book.pdf.pages[1]

    return edit


def kinds(check):
    return [name for name in ("inputs", "results", "pages", "drift") if getattr(check, name)]


@pytest.mark.slow
def test_a_report_alone_in_a_folder_verifies_and_hands_its_inputs_back(report, tmp_path):
    shutil.copy(report, tmp_path)
    run = command("verify", "report.pdf", "--extract", "back", cwd=tmp_path)
    assert run.returncode == 0
    assert all(words in run.stdout for words in ("Verified:", "F: fail", "does not prove who wrote"))
    assert contents(tmp_path / "back") == contents(report.parent.parent)


def test_it_is_pdf_a_3b_with_its_files_attached(report):
    pdf = pypdf.PdfReader(report)
    assert set(pdf.attachments) == {"manifest.json", "results.json", *contents(report.parent.parent)}
    assert pdf.attachments["results.json"] == [(report.parent / "results.json").read_bytes()]
    assert all(x in pdf.root_object["/Metadata"].get_data() for x in (b'part="3"', b'conformance="B"'))
    assert len(pdf.root_object["/AF"]) == len(pdf.attachments)
    digest = json.loads(pdf.attachments["manifest.json"][0])["digest"]
    assert all(digest[:16] in page.extract_text() for page in pdf.pages)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["inputs", "results", "pages"])
def test_each_kind_of_change_is_named(report, tmp_path, kind):
    edit, words = {
        "inputs": (better_input, "devices.csv is not the file"),
        "results": (better_verdict, "verdict: the report has pass, and its inputs give fail"),
        "pages": (page_with(report, "2.1623e-2", "2.1623e-3"), 'shows "2.1623e-3" in place of "2.1623e-2"'),
    }[kind]
    run = command("verify", edited(report, tmp_path, edit))
    assert run.returncode == 1
    assert [line for line in run.stdout.splitlines() if "CHANGED" in line] == [f"{kind.title()}: CHANGED."]
    assert words in run.stdout


def cover_up(pdf):
    pdf.pages[1].contents_add(b"1 1 1 rg 0 0 300 300 re f")


def add_note(pdf):
    note = pikepdf.Dictionary(Subtype=pikepdf.Name.FreeText, Rect=[0, 0, 99, 99], Contents="PASS")
    pdf.pages[0].Annots = pikepdf.Array([pdf.make_indirect(note)])


def paste_over(pdf):
    field = pikepdf.Dictionary(Subtype=pikepdf.Name.Widget, FT=pikepdf.Name.Sig, Rect=[0, 0, 595, 842])
    pdf.pages[0].Annots = pikepdf.Array([pdf.make_indirect(field)])
    pdf.Root.AcroForm = pikepdf.Dictionary(Fields=list(pdf.pages[0].Annots))


def scramble(pdf):
    pdf.pages[1].Contents.DecodeParms = pikepdf.Dictionary(Predictor=2, Columns=8)


def tear_out(pdf):
    del pdf.pages[2:]


def swap_font(pdf):
    fonts = pdf.pages[0].Resources.Font
    first, second = fonts.keys()
    fonts[first], fonts[second] = fonts[second], fonts[first]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edit", "kind"),
    [
        (better_input, "results"),
        (better_verdict, "results"),
        (better_detail, "results"),
        (cover_up, "pages"),
        (add_note, "pages"),
        (swap_font, "pages"),
        (paste_over, "pages"),
        (scramble, "pages"),
        (lambda pdf: pdf.pages.remove(p=2), "pages"),
    ],
)
def test_mending_the_hashes_does_not_help_a_forger(report, tmp_path, edit, kind):
    assert kind in kinds(verify(edited(report, tmp_path, edit, mend=True)))


@pytest.mark.slow
@pytest.mark.parametrize("software", [{"weasyprint": "1"}, {"riskflow": "0.0.1", "build": "0"}])
@pytest.mark.parametrize(("old", "new"), [("2.1623e-2", "2.1623e-3"), (">FAIL<", ">PASS<")])
def test_nor_does_claiming_another_version(report, tmp_path, software, old, new):
    assert kinds(verify(edited(report, tmp_path, page_with(report, old, new), mend=True, **software))) == [
        "pages"
    ]


@pytest.mark.slow
def test_nor_for_pages_torn_out(report, tmp_path):
    assert kinds(verify(edited(report, tmp_path, tear_out, mend=True, weasyprint="1"))) == ["pages"]


@pytest.mark.slow
def test_another_version_is_told_from_tampering(report, tmp_path):
    other = {"riskflow": "0.0.1", "build": "0"}
    run = command(
        "verify", edited(report, tmp_path, page_with(report, "What to do", "To do"), mend=True, **other)
    )
    assert (run.returncode, "different version" in run.stdout, "Verified in part" in run.stdout) == (
        0,
        True,
        True,
    )
    assert kinds(verify(edited(report, tmp_path, better_verdict, mend=True, **other))) == ["drift"]


@pytest.mark.slow
def test_saving_again_or_signing_is_no_change(report, tmp_path):
    writer = pypdf.PdfWriter(clone_from=report)
    writer.write(tmp_path / "saved.pdf")

    def sign(pdf):
        field = pikepdf.Dictionary(Subtype=pikepdf.Name.Widget, FT=pikepdf.Name.Sig, Rect=[0, 0, 9, 9])
        pdf.pages[0].Annots = pikepdf.Array([pdf.make_indirect(field)])
        pdf.Root.AcroForm = pikepdf.Dictionary(Fields=list(pdf.pages[0].Annots))

    check = verify(edited(tmp_path / "saved.pdf", tmp_path, sign))
    assert (kinds(check), check.is_redrawn, len(check.doubts)) == ([], True, 1)


@pytest.mark.slow
def test_confidential_inputs_stay_out(tmp_path, with_pango):
    study = small_study(tmp_path / "s", hazop="Cause ¦ Consequence ¦ Price paid\na ¦ b ¦ SECRET")
    report = reported(study, attach_inputs=False)
    attached = pypdf.PdfReader(report).attachments
    assert set(attached) == {"manifest.json", "results.json"}
    assert b"SECRET" not in attached["results.json"][0]
    assert verify(report).is_redrawn
    alone = shutil.copy(report, tmp_path / "alone.pdf")
    with pytest.raises(riskflow.StudyError, match="without its inputs"):
        verify(alone)
    assert verify(alone, study).is_redrawn
    write(study, hazop="Cause ¦ Consequence\na ¦ c")
    assert kinds(verify(alone, study)) == ["inputs"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["../x.csv", "/x.csv", "C:x.csv", "a\\x.csv", "templates/../../x.html", "NUL.csv"]
)
def test_an_attachment_cannot_leave_its_folder(report, tmp_path, name):
    forged = edited(report, tmp_path, lambda pdf: write_in(pdf, name, b"x"))
    assert command("verify", forged, "--extract", tmp_path / "a" / "b").returncode == 2
    assert [path.name for path in tmp_path.rglob("*")] == ["report.pdf"]


@pytest.mark.parametrize("damage", ["empty", "half", "srs", "manifest"])
def test_what_is_no_report_is_refused(report, tmp_path, damage):
    path, whole = tmp_path / "x.pdf", report.read_bytes()
    path.write_bytes(
        {"empty": b"", "half": whole[:3000]}.get(damage, report.with_name("srs.pdf").read_bytes())
    )
    if damage == "manifest":
        with pikepdf.open(report) as pdf:
            write_in(pdf, "manifest.json", b"[]")
            pdf.save(path)
    with pytest.raises(riskflow.StudyError):
        verify(path)


@pytest.mark.slow
def test_a_search_is_run_again_with_its_own_settings(tmp_path, with_pango):
    study = ROOT / "studies" / "fuel-supply"
    assert (
        command("optimize", study, "--solver", "cross-entropy", "--seed", 7, "--out", tmp_path).returncode
        == 0
    )
    check = verify(tmp_path / "report.pdf")
    assert (kinds(check), check.is_redrawn, check.recomputed.optimization.seed) == ([], True, 7)
