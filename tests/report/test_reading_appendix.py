"""The report's reading record, and the fired heater job that is read as it was handed over."""

import re
import shutil
import zipfile
from dataclasses import replace

import openpyxl
import pypdf
import pytest

import riskflow
from riskflow.errors import Choice
from riskflow.evidence.verify import verify
from riskflow.report.html.document import render_html
from riskflow.results.findings import Comparison
from riskflow.sheets.record import (
    Cells,
    ColumnRecord,
    ReadingQuestion,
    ReadingRecord,
    SheetRecord,
    TableRecord,
)
from tests.support.helpers import ROOT, assess, reported, small_study, write

HEATER = ROOT / "studies" / "fired-heater"
YEAR = 8760


@pytest.fixture(scope="module")
def heater():
    return riskflow.assess(riskflow.load_study(HEATER))


def section(results, name="reading"):
    html = render_html(results, "0").partition(f'<section id="{name}"')[2].partition("</section>")[0]
    return " ".join(re.sub("<[^>]*>", "", re.sub("</t[dh]>|&nbsp;|<div[^>]*>|<br>", " ", html)).split())


def channel(*devices):
    """By the simplified equation. Each device is λDU and λDD in FIT, its test interval in years, and its coverage."""
    return sum(
        1e-9 * (du * (coverage * years + (1 - coverage) * 15) * YEAR / 2 + (du + dd) * 12)
        for du, dd, years, coverage in devices
    )


def voted(q, beta, pairs):
    return beta * q + pairs * 4 / 3 * ((1 - beta) * q) ** 2


@pytest.mark.slow
def test_the_heater_is_read_with_no_question_and_no_false_alarm(heater):
    assert heater.reading.questions == ()
    assert sum(sheet.count("not understood") for sheet in heater.reading.sheets) == 0
    assert [x.code for x in heater.findings if x.level != "note"] == []
    assert len(heater.own_results) > 30 and all(x.agrees and not x.at_risk for x in heater.own_results)
    assert "".join(x.risk for x in heater.hazop) == "HHHLMHHHLHL"
    assert [x.residual.likelihood[0] + x.residual.risk for x in heater.hazop[3:5]] == ["AL", "CL"]


def test_the_heaters_lopa(heater):
    assert {x.id: (x.required_rrf, x.sifs) for x in heater.scenarios} == {
        "LP-1": (pytest.approx(2 * 0.1 * 0.2 * 0.1 / 2e-5), ("SIF-4301",)),
        "LP-2": (pytest.approx(2 * 0.1 * 0.6 * 0.2 * 0.1 / 2e-5), ("SIF-4302", "SIF-4303")),
        "LP-3": (pytest.approx((0.02 + 0.1 * 0.1) * 0.8 * 0.2 / 2e-5), ("SIF-4304",)),
        "LP-4": (pytest.approx(0.1 * 0.08 / 2e-4), ("SIF-4305",)),
    }
    assert [x.tolerable for x in heater.scenarios] == [True, True, False, True]
    assert [1 / x.required_pfd for x in heater.sifs] == pytest.approx([200, 120, 120, 240, 40])


def test_the_heaters_sifs(heater):
    flow, pressure, level, temperature = (
        channel((*rates, 1, 0.92)) for rates in ((62, 410), (48, 330), (95, 860), (70, 940))
    )
    logic = channel((12, 1900, 3, 0.98))
    valve = channel((140, 0, 1, 0.98), (260, 0, 1, 0.93), (640, 0, 1, 0.85))
    rest = logic + voted(valve, 0.1, 1)
    expected = [
        voted(flow, 0.05, 3) + rest,
        voted(pressure, 0.05, 3) + rest,
        voted(flow, 0.05, 1) + rest,
        voted(level, 0.05, 1) + logic + valve,
        temperature + rest,
    ]
    assert [x.pfd for x in heater.sifs] == pytest.approx(expected, rel=0.03)
    assert [x.verdict for x in heater.sifs] == ["pass", "pass", "pass", "fail", "pass"]
    assert heater.scenarios[1].frequency_with_sif == pytest.approx(1.2e-3 * sum(expected[1:3]), rel=0.03)
    (best,) = (x for x in heater.sifs[3].upgrades if x.recommended)
    assert best.pfd == pytest.approx(voted(level, 0.05, 1) + rest, rel=0.03)


@pytest.mark.parametrize("path", sorted(HEATER.glob("*.xlsx")), ids=lambda path: path.stem)
def test_the_heaters_workbooks_are_marked_and_anonymous(path):
    book = openpyxl.load_workbook(path)
    assert "ILLUSTRATIVE" in book.worksheets[0]["A1"].value
    assert not (book.properties.creator or book.properties.lastModifiedBy)
    with zipfile.ZipFile(path) as package:
        assert not any(re.search(rb"file:|/home/|/tmp/", package.read(x)) for x in package.namelist())


def test_the_record_shows_each_sheet_and_each_layout_once(heater):
    text = section(heater)
    cells = sum(
        cell.value is not None
        for path in HEATER.glob("*.xlsx")
        for sheet in openpyxl.load_workbook(path)
        for row in sheet.rows
        for cell in row
    )
    assert f"Of {cells:,} filled cells" in text and "No question about the reading is open." in text
    assert all(sheet.sheet in text for sheet in heater.reading.sheets)
    assert text.count("Ref → ID") == 1 and "Node 1, Node 2 and Node 3" in text
    assert "0 differ" in text and "Not used: Remarks" in text


def test_a_difference_is_shown_with_both_figures_and_its_cell(tmp_path):
    shutil.copytree(HEATER, tmp_path / "s")
    book = openpyxl.load_workbook(path := tmp_path / "s" / "43-HSE-003 LOPA.xlsx", data_only=True)
    book["LOPA"]["Q11"] = 4000
    book.save(path)
    text = section(riskflow.assess(riskflow.load_study(tmp_path / "s")))
    assert "1 differs" in text and "4000 40 43-HSE-003 LOPA.xlsx!LOPA!Q11" in text
    assert "SIF-4305 would not meet the target" in text


def made_up(results, number, word="x"):
    """A record of so many sheets, no two alike."""
    sheets = tuple(
        SheetRecord(
            f"{word}{n // 10}.xlsx",
            f"{word}{n}",
            True,
            word,
            (TableRecord("LOPA", 1, (ColumnRecord("A1", f"{word}{n}", word),)),),
            tuple(Cells(x, word, 3, ("A1:A2", "C7")) for x in ("used", "set aside", "not understood")),
        )
        for n in range(number)
    )
    question = ReadingQuestion(word, word, word, (Choice(word, word, {word: word}),), False, (word,))
    own = tuple(
        Comparison(f"{word}{n}", word, word, word, word, word, n > 0, word) for n in range(number * 5)
    )
    return replace(results, reading=ReadingRecord(sheets, ((word, word),), (question,)), own_results=own)


def test_users_text_stays_text(heater):
    html = render_html(made_up(heater, 2, "<script>{{ 7 * 7 }}"), "0")
    assert "<script>" not in html and "&lt;script&gt;{{ 7 * 7 }}" in html


def test_what_is_open_is_shown(heater):
    text = section(made_up(heater, 1))
    assert all(x in text for x in ("Open questions", "3 were not understood", "x0 A1:A2 and C7", "(hidden)"))


def test_a_large_record_stays_short(heater):
    text = section(made_up(heater, 3000))
    assert len(text) < 15_000 and "more are in results.xlsx" in text and "All filled cells 9,000" in text


def test_results_with_no_record_have_no_appendix(heater):
    html = render_html(replace(heater, reading=ReadingRecord(), own_results=()), "0")
    assert "Reading record" not in html and "Not read: " in html


def test_a_house_report_without_the_appendix_does_not_link_to_it(heater):
    own = b'{% set has_residual = false %}{% include "sections/contents.html" %}'
    assert "#reading" not in render_html(replace(heater, style={"report.html": own}), "0")


@pytest.mark.slow
def test_a_report_that_names_a_folder_set_aside_is_drawn_again_alike(tmp_path, with_pango):
    small_study(tmp_path / "s" / "Superseded", rate=1e-5)
    write(tmp_path / "s" / "Admin", people="Name ¦ Company ¦ Role\nA ¦ B ¦ Chair")
    report = reported(small_study(tmp_path / "s"), tmp_path / "out")
    assert "Superseded/" in pypdf.PdfReader(report).pages[-1].extract_text()
    check = verify(report)
    assert (check.is_changed, check.is_redrawn) == (False, True)


def test_an_fmea_shows_its_likelihood_and_its_rpn_after_the_action():
    results = assess(
        fmea="Component ¦ Failure mode ¦ Effect ¦ Severity ¦ Occurrence ¦ Detection\nPump ¦ Leaks ¦ Spill ¦ 8 ¦ 5 ¦ 4"
    )
    results = replace(results, fmea=(replace(results.fmea[0], rpn_after=48, likelihood="Remote"),))
    assert "160 likelihood Remote RPN after the action 48" in section(results, "fmea")
    assert riskflow.dataframes(results)["fmea"].rpn_after[0] == 48


def test_a_hazop_entry_shows_its_severity_in_each_category(heater):
    results = replace(heater, hazop=(replace(heater.hazop[0], severities={"safety": "S4", "asset": "S2"}),))
    assert "Safety S4 Asset S2" in section(results, "hazop")
    assert riskflow.dataframes(results)["hazop"].severities[0] == "safety S4; asset S2"


@pytest.mark.parametrize("style", [{}, {"house.css": b""}], ids=["plain", "in the sandbox"])
def test_a_small_matrix_is_headed_by_its_letters(heater, style):
    assert "Before protection A B C D E S5" in section(replace(heater, style=style), "residual")
