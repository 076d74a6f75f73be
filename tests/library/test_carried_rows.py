"""A report carries the library's rows, and needs the library no more."""

import shutil

import pytest

from riskflow.evidence.attachments import open_report
from riskflow.evidence.diff import compare
from riskflow.evidence.verify import verify
from riskflow.inbox.scan import scan_inbox
from riskflow.reading.library import workbook
from riskflow.reading.load import read_study
from riskflow.report.json_file import content_of
from riskflow.sheets.folder import read_contents
from riskflow.workflows.apply import apply_proposals
from tests.support.helpers import command, faults, reported
from tests.support.libraries import assessed, library, study

ROWS = "library-rows.json"
POOR = {"λDU": 2e-6}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A failing study and its report, whose library has since gone."""
    folder = tmp_path_factory.mktemp("made")
    path = library(folder, XV=POOR)
    report = reported(study(folder, named=str(path)))
    path.unlink()
    return report


@pytest.mark.slow
def test_only_the_rows_used_are_carried(made):
    inputs = open_report(made).inputs
    assert b"Alarm LAH-2" in inputs[ROWS]
    assert not any(word in content for content in inputs.values() for word in (b"Secret", b"Spring"))


@pytest.mark.slow
def test_verify_extract_redraw_and_apply_need_no_library(made, tmp_path):
    run = command("verify", made, "--strict", "--extract", tmp_path / "x", "--redraw", tmp_path / "again.pdf")
    assert run.returncode == 0, run.stdout + run.stderr
    digest = open_report(made).manifest["digest"]
    assert content_of(assessed(tmp_path / "x"))["digest"] == digest
    assert open_report(tmp_path / "again.pdf").manifest["digest"] == digest
    assert not compare(made, tmp_path / "x").is_different
    _, changes = apply_proposals(tmp_path / "x", tmp_path / "up", None, None, None)
    assert assessed(changes.parent).sifs[0].verdict == "pass"
    assert "stands in for the library" in command("check", changes.parent).stderr


@pytest.mark.slow
def test_diff_sees_a_library_change_and_verify_never_opens_it(made, tmp_path, monkeypatch):
    own = shutil.copytree(made.parents[1], tmp_path / "study", ignore=shutil.ignore_patterns("out"))
    path = library(made.parents[2])
    try:
        comparisons = [compare(made, own), compare(made, reported(own))]
        private = reported(own, own / "private", attach_inputs=False)
    finally:
        path.unlink()
    for comparison in comparisons:
        (edit,) = comparison.edits
        assert edit == (
            "Library Devices",
            "XV",
            "λDU",
            "2e-06",
            "5e-07",
            "approved.xlsx (library)!Devices!B3",
        )
        assert ("verdict", "fail", "pass") in [(x.figure, x.old, x.new) for x in comparison.moves]
    monkeypatch.setattr(workbook, "read_library", lambda *_: pytest.fail("the library was opened"))
    assert list(open_report(private).inputs) == [ROWS]
    assert verify(private).is_verified


def test_the_path_in_attachments_is_never_followed(tmp_path):
    folder = study(tmp_path, named=str(library(tmp_path)))
    files = read_contents({path.name: path.read_bytes() for path in folder.iterdir()}, {}, {})
    with pytest.raises(Exception, match="does not carry the rows"):
        read_study(files, folder)


@pytest.mark.parametrize("spoil", [lambda x: x[:90], lambda x: x.replace(b"5e-07", b"-1"), lambda x: b"[]"])
def test_damaged_rows_are_an_error(tmp_path, spoil):
    library(tmp_path)
    (study(tmp_path) / ROWS).write_bytes(spoil(assessed(tmp_path / "study").files[ROWS]))
    assert len(faults(tmp_path / "study")) == 1


@pytest.mark.parametrize("is_named", [True, False])
def test_watch_notices_a_library_change(tmp_path, is_named):
    study(tmp_path / "inbox", named="../../approved.xlsx" * is_named)
    given = None if is_named else tmp_path / "approved.xlsx"

    def scan():
        return scan_inbox(tmp_path / "inbox", tmp_path / "out", None, None, given)

    missing, path = scan(), library(tmp_path)
    before = scan()
    assert scan() == before != missing
    assert before["study"].paths[-1].samefile(path)
    library(tmp_path, XV=POOR)
    assert scan() != before


@pytest.mark.slow
def test_the_commands_take_the_option(tmp_path):
    path, own = library(tmp_path, XV=POOR), study(tmp_path, named=None)
    for words in (
        ["check"],
        ["run", "--no-report"],
        ["apply"],
        ["lopa"],
        ["tree"],
        ["export"],
        ["diff", own],
    ):
        run = command(*words, own, "--library", path)
        assert run.returncode == 0, run.stderr
