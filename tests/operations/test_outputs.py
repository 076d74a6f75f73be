"""The periodic assessment in the commands, the report and its evidence."""

import json
import shutil
from dataclasses import replace

import openpyxl
import pypdf
import pytest

import riskflow
from riskflow.evidence.result_diff import changed_results
from riskflow.evidence.verify import verify
from riskflow.inbox.job import Job, run
from riskflow.report.extract import extract, left_out
from riskflow.report.html.document import render_html
from riskflow.report.html.portfolio import render_portfolio
from riskflow.report.json_file import content_of, digest_of
from riskflow.report.pdf.house_check import checked_verdicts
from riskflow.report.pdf.render import pdf_document_of
from riskflow.workflows.temporary_change import render_form, what_if
from tests.support.forgeries import OTHER_BUILD, edited, page_with, read, write_in
from tests.support.helpers import ROOT, assess, load, reported, write
from tests.support.site_records import on_time, records
from tests.support.sound_study import SOUND, changed, setting

HEATER = ROOT / "studies" / "fired-heater"
BYPASSED = changed(setting("In service since", "2020-01-01"), setting("Records to", "2021-06-30")) | {
    "tests": [{"Tag": tag, "Date": "2020-12-14", "Result": "pass"} for tag in ("LT-101", "XV-1")],
    "failures": "Tag ¦ Date ¦ Class",
    "demands": "SIF ¦ Date ¦ Outcome",
    "bypasses": [{"SIF": "F", "Start": "2020-03-14", "End": "2020-03-24"}],
}


@pytest.fixture(scope="module")
def heater():
    return riskflow.assess(riskflow.load_study(HEATER))


def test_what_the_example_teaches(heater):
    assert [(x.design_verdict, x.verdict, x.moved_by) for x in heater.operations.sifs] == [
        ("pass", "pass", ()),
        ("pass", "fail", ("time in bypass",)),
        ("pass", "fail", ("demand rate",)),
        ("fail", "fail", ()),
        ("pass", "incomplete", ("test dates",)),
    ]
    raised = {(x.origin, x.subject) for x in heater.actions}
    assert {
        ("overdue test", "TZT-4315"),
        ("demand rate", "SIF-4303"),
        ("failure rate", "Gas shut-off ball valve"),
    } <= raised


def test_records_change_nothing_of_the_design(heater, tmp_path):
    shutil.copytree(HEATER, tmp_path / "s", ignore=shutil.ignore_patterns("*records*", "out"))
    without = riskflow.assess(riskflow.load_study(tmp_path / "s"))
    assert (without.sifs, without.scenarios, without.operations) == (heater.sifs, heater.scenarios, None)
    content = content_of(without)
    assert content.pop("operations") is None
    assert digest_of(content) == content["digest"]
    assert "site records" not in render_html(without, "0")


def test_an_extract_has_its_own_part(heater):
    part = extract(heater, ["SIF-4301"], [])
    assert ([x.id for x in part.operations.sifs], part.operations.overdue) == (["SIF-4301"], ())
    assert "not passing on their records: SIF-4302, SIF-4303" in left_out(heater, part, by_unit=False)
    assert "overdue test" in {x.origin for x in extract(heater, ["SIF-4305"], []).actions}


def test_a_moved_verdict_or_figure_is_a_difference():
    study = load(**SOUND)
    old, new = (
        content_of(riskflow.assess(replace(study, records=records(on_time("LT-101", "XV-1"), failures))))
        for failures in ([], [("XV-1", 5, "DU")])
    )
    moves = changed_results(old, new)
    assert moves[0] == ("SIF F as operated", "verdict", "pass", "fail")
    assert {"PFD", "λDU used"} <= {x.figure for x in moves}
    assert changed_results(content_of(assess(**SOUND)), new)[0][2:] == ("absent", "fail")


def test_strict_the_workbook_and_the_portfolio(tmp_path):
    outcome = run(Job("s", write(tmp_path / "s", **BYPASSED), tmp_path / "out", None))
    assert (outcome.status, outcome.entry.sifs[0].verdict, outcome.entry.sifs[0].operated) == (
        1,
        "pass",
        "fail",
    )
    assert "time in bypass" in render_portfolio([(outcome.entry, tmp_path)], tmp_path).decode()
    assert openpyxl.load_workbook(tmp_path / "out" / "results.xlsx")["operated_sifs"]["B2"].value == "fail"
    operations = json.loads((tmp_path / "out" / "results.json").read_bytes())["operations"]
    assert {"device", "failures", "hours", "design_rate", "rate", "rate_70"} <= operations["devices"][
        0
    ].keys()
    assert (operations["sifs"][0]["bypass_hours"], operations["sifs"][0]["overdue"]) == (240, [])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("css", "words"),
    [
        (".operated { display: none }", "is left out"),
        (".operated { color: #fafafa }", "faint"),
        (".operated { color: green }", "green of a pass"),
        (
            '.operated { font-size: 0 } .operated::after { content: "passes as operated"; font-size: 9pt }',
            "which fails",
        ),
    ],
)
def test_a_style_cannot_alter_or_hide_it(with_pango, css, words):
    html = f'<style>{css}</style><p><b>F</b> <span class="operated missed">fails as operated</span></p>'
    with pytest.raises(riskflow.StudyError, match=words):
        checked_verdicts(pdf_document_of(html, {}).saved(), html, assess(**BYPASSED))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "text", "is_page_added"),
    [("house.css", "html { font-family: serif }", False), ("report.html", "</head><body>F", True)],
)
def test_a_house_style_with_records_verifies(tmp_path, with_pango, name, text, is_page_added):
    template = write(tmp_path, **BYPASSED) / "templates" / name
    template.parent.mkdir(parents=True)
    template.write_text(text)
    report = reported(tmp_path)
    pages = [page.extract_text() for page in pypdf.PdfReader(report).pages]
    assert ("fails as operated" in " ".join(pages), "riskflow adds this page" in pages[-1]) == (
        True,
        is_page_added,
    )
    assert verify(report).is_verified_in_full


@pytest.mark.slow
def test_verify_finds_a_forged_verdict(tmp_path, with_pango):
    def forge(pdf):
        content = json.loads(read(pdf, "results.json"))
        content["operations"]["sifs"][0]["verdict"] = "pass"
        write_in(pdf, "results.json", json.dumps(content).encode())

    report = reported(write(tmp_path / "s", **BYPASSED))
    results = verify(edited(report, tmp_path, forge, mend=True)).results
    assert "SIF F as operated, verdict: the report has pass, and its inputs give fail." in results
    page = page_with(report, "fails as operated", "passes as operated")
    pages = verify(edited(report, tmp_path, page, mend=True, **OTHER_BUILD)).pages
    assert 'Page 2 shows "passes as operated" for F, which fails as operated.' in pages


@pytest.mark.slow
def test_the_form_is_one_page(tmp_path, with_pango):
    (tmp_path / "form.pdf").write_bytes(
        render_form(what_if(riskflow.load_study(HEATER), "bypass", ["UZ-4300"], 8))
    )
    (page,) = pypdf.PdfReader(tmp_path / "form.pdf").pages
    assert all(x in page.extract_text() for x in ("A target is not kept", "SIF-4305", "LP-4", "Approved by"))
