"""Reports that were left alone, and reports that were not."""

import json
import shutil

import pikepdf
import pypdf
import pytest

import riskflow
from riskflow.evidence.verify import verify
from riskflow.report.pdf.page_hashes import page_hashes
from tests.support.forgeries import OTHER_BUILD, OTHER_LIBRARY, edited, kinds, page_with, read, write_in
from tests.support.helpers import ROOT, command, contents, reported, small_study, write


@pytest.fixture(scope="module")
def report(tmp_path_factory, with_pango):
    """Its one SIF fails, with a PFD of 2.1623e-2."""
    return reported(small_study(tmp_path_factory.mktemp("study"), 5e-6))


def better_input(pdf):
    write_in(pdf, "devices.csv", read(pdf, "devices.csv").replace(b"5e-06", b"5e-08"))


def better_verdict(pdf):
    write_in(
        pdf, "results.json", read(pdf, "results.json").replace(b'"verdict": "fail"', b'"verdict": "pass"')
    )


def better_detail(pdf):
    write_in(pdf, "results.json", read(pdf, "results.json").replace(b'"hft": 0', b'"hft": 1'))


@pytest.mark.slow
def test_a_report_alone_in_a_folder_verifies_and_hands_its_inputs_back(report, tmp_path):
    shutil.copy(report, tmp_path)
    run = command("verify", "report.pdf", "--strict", "--extract", "back", cwd=tmp_path)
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
        "pages": (page_with(report, "RRF 46.2", "RRF 462"), 'Page 2 shows "462" in place of "46.2"'),
    }[kind]
    run = command("verify", edited(report, tmp_path, edit))
    assert run.returncode == 1
    assert [line for line in run.stdout.splitlines() if "CHANGED" in line] == [f"{kind.title()}: CHANGED."]
    assert words in run.stdout


@pytest.mark.slow
@pytest.mark.parametrize("edit", [better_input, better_verdict, better_detail])
def test_mending_the_hashes_does_not_help_a_forger(report, tmp_path, edit):
    assert "results" in kinds(verify(edited(report, tmp_path, edit, mend=True)))


@pytest.mark.slow
def test_another_library_cannot_explain_another_verdict(report, tmp_path):
    assert "results" in kinds(verify(edited(report, tmp_path, better_verdict, mend=True, **OTHER_LIBRARY)))


@pytest.mark.slow
def test_another_library_may_give_a_minor_result_otherwise(report, tmp_path):
    def reordered(pdf):
        results = json.loads(read(pdf, "results.json"))
        results["sifs"][0]["sensitivities"].reverse()
        write_in(pdf, "results.json", json.dumps(results).encode())

    check = verify(edited(report, tmp_path, reordered, mend=True, **OTHER_LIBRARY))
    assert (check.results, check.drift, check.is_verified_in_full) == ([], [], False)


@pytest.mark.slow
def test_another_version_is_told_from_tampering(report, tmp_path):
    reworded = edited(
        report, tmp_path, page_with(report, ">Recommendations<", ">Advice<"), mend=True, **OTHER_BUILD
    )
    run = command("verify", reworded)
    assert run.returncode == 0
    assert all(x in run.stdout for x in ("different version", "Verified in part", "The wording of page 2"))
    assert command("verify", reworded, "--strict").returncode == 1


@pytest.mark.slow
@pytest.mark.parametrize(("key", "holds"), [("pfh", True), ("pfd", False)])
def test_an_earlier_version_may_differ_in_a_figure_that_meets_no_target(report, tmp_path, key, holds):
    def halved(pdf):
        results = json.loads(read(pdf, "results.json"))
        results["sifs"][0][key] /= 2
        write_in(pdf, "results.json", json.dumps(results).encode())

    check = verify(edited(report, tmp_path, halved, mend=True, **OTHER_BUILD))
    assert (not check.drift, f"SIF F, {key.upper()}" in " ".join(check.notes)) == (holds, holds)


@pytest.mark.slow
def test_saving_again_is_no_change(report, tmp_path):
    pypdf.PdfWriter(clone_from=report).write(tmp_path / "saved.pdf")
    assert verify(tmp_path / "saved.pdf").is_verified_in_full


@pytest.mark.slow
def test_redraw_gives_the_true_report_from_a_forged_one_and_replaces_nothing(report, tmp_path):
    forged = edited(report, tmp_path, page_with(report, ">FAIL<", ">PASS<"), mend=True, **OTHER_LIBRARY)
    assert command("verify", forged, "--redraw", tmp_path / "true.pdf").returncode == 1
    assert verify(tmp_path / "true.pdf").is_verified_in_full
    assert page_hashes(pikepdf.open(tmp_path / "true.pdf")) == page_hashes(pikepdf.open(report))
    before = forged.read_bytes()
    assert (command("verify", forged, "--redraw", forged).returncode, forged.read_bytes()) == (2, before)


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
