"""The report as a client reads it: its words, its order, its length and the state of its pages."""

import html
import re
from dataclasses import replace
from itertools import pairwise

import openpyxl
import pypdf
import pytest

import riskflow
from riskflow.report.figures.drawing import Drawing, Label
from riskflow.report.html.document import render_html
from riskflow.report.options import ReportOptions
from riskflow.report.pdf.render import pdf_document_of
from tests.benchmarks.site import site_tables
from tests.support.helpers import HIPPS, assess, sif_tables
from tests.support.pages import depth, starts
from tests.support.reference_cases import assessed, folder
from tests.support.sound_study import changed, first


def client_job():
    return folder("lopa-in-rows", "client-job")


def words(page):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page.partition("</head>")[2])).split())


def typeset(page, tmp_path):
    (tmp_path / "a.pdf").write_bytes(pdf_document_of(page, {}).saved())
    return pypdf.PdfReader(tmp_path / "a.pdf")


@pytest.fixture(scope="module")
def client_pdf(tmp_path_factory, with_pango):
    return typeset(render_html(assessed(client_job()), "0"), tmp_path_factory.mktemp("client"))


@pytest.mark.slow
def test_a_client_job_keeps_to_its_pages(client_pdf):
    at = starts(client_pdf)
    assert (at["Executive summary"], at["Contents"]) == (1, 2)
    assert at["Appendix A HAZOP worksheet"] <= 35
    sifs = [page for title, page in at.items() if re.match(r"4\.\d", title)] + [at["5 Conclusions"]]
    assert [b - a for a, b in pairwise(sifs)] == [2, 2, 2, 2, 2, 3, 2, 2]
    assert min(map(depth, client_pdf.pages)) > 0.2


@pytest.mark.slow
def test_a_further_passing_sif_adds_at_most_three_pages(client_pdf, tmp_path):
    (study := tmp_path / "study").mkdir()
    for path in client_job().iterdir():
        book = openpyxl.load_workbook(path)
        for sheet in book:
            rows = [list(row) for row in sheet.values]
            begin = next((n for n, row in enumerate(rows) if "SIF-101" in row), None)
            for number, row in enumerate(rows[begin:] if begin and sheet.title != "C&E" else ()):
                if number and row[0]:
                    break
                row = [re.sub(r"(?<=[A-Z]-)1(\d\d)", r"9\1", x) if isinstance(x, str) else x for x in row]
                if sheet.title == "LOPA":
                    row[:2], row[14:] = ["L-12", "Stack collapse"], [None, None]
                if sheet.title == "SIL Calc":  # so that none of its calculations repeats another
                    row[3], row[4], row[8] = row[3].replace("01", "09"), f"{row[4]} mk2", row[8] - 1
                sheet.append(row)
        book.save(study / path.name)
    results = assessed(study)
    assert (results.sifs[-1].id, results.sifs[-1].verdict) == ("SIF-901", "pass")
    assert 2 <= len(typeset(render_html(results, "0"), tmp_path).pages) - len(client_pdf.pages) <= 3


def test_it_has_the_fields_words_in_the_fields_order_and_one_notation():
    page = render_html(assessed(client_job()), "0")
    text = words(page)
    chapters = [words(f"</head>{x}") for x in re.findall("<h2.*?</h2>", page)]
    assert chapters[:10] == [
        "Executive summary",
        "Contents",
        "1 Scope and references",
        "2 Method and assumptions",
        "3 SIL determination",
        "4 SIL verification",
        "5 Conclusions",
        "6 Residual risk",
        "7 Action register",
        "Appendix A HAZOP worksheet",
    ]
    for phrase in (
        "Example Refinery (illustrative)",
        "IEC 61511-1",
        "2.62E-02 (RRF 38.2)",
        "Architectural constraints SIL 2 HFT 0, SIL 1 (Route 1H) Not met",
        "Total SIF (time-dependent method)",
        "Safety 4 Environment 2 Asset 4",
    ):
        assert phrase in text
    assert not re.search(r"Bouasla|Berrah|\de-\d", text.replace("0" * 64, ""))
    assert not re.search("…</text>", page)


def test_the_summary_gives_each_sif_a_row_and_marks_a_thin_margin():
    summary = words(
        "</head>"
        + re.search('<section id="summary".*?</section>', render_html(assessed(client_job()), "0"), re.S)[0]
    )
    assert (
        "SIF-203 V-202 low level SIL 1 RRF 50 SIL 1 RRF 50.2 1oo1 / 2oo3 / 1oo1 12 / 48 / 12 139 PASS thin margin"
        in summary
    )
    assert summary.count("thin margin") == 1
    assert "in 1oo2 with XV-211" in summary


@pytest.mark.slow
def test_a_dozen_sifs_that_all_need_work_fit_on_one_summary_page(tmp_path, with_pango):
    results = assessed(client_job())
    failing = replace(
        results.sifs[5], description="High discharge pressure on the second stage of the off-gas compressor"
    )
    sifs = tuple(replace(failing, id=f"SIF-{number}") for number in range(12))
    page = render_html(replace(results, sifs=sifs, scenarios=(), trace=()), "0")
    assert len(typeset(page.partition('<section class="contents"')[0], tmp_path).pages) == 2


def test_a_figure_beside_its_target_has_the_digits_that_tell_them_apart():
    pfd = assess(**changed()).sifs[0].pfd
    results = assess(**changed(first("sifs", Target_PFD=pfd * 0.9999)))
    target, achieved = re.search(
        r"PFDavg ≤ (\S+) \(RRF [\d.]+\) (\S+) \(RRF", words(render_html(results, "0"))
    ).groups()
    assert (results.sifs[0].verdict, float(target) < float(achieved)) == ("fail", True)


def test_a_calculation_that_repeats_is_worked_once_and_full_has_every_drawing():
    results = assessed(client_job())
    short, full = (render_html(results, "0", ReportOptions(is_full=x)) for x in (False, True))
    assert (
        words(short).count("the same data and calculation as Logic Solver of SIF-101") == 6
    )  # SIF-104's has a digital input
    assert [x.count(">Fault tree of SIF-") for x in (short, full)] == [1, 8]
    assert [x.count('aria-label="Bow-tie') for x in (short, full)] == [1, 8]


def test_only_a_study_that_cites_the_paper_has_its_cross_check(skikda):
    assert "block rule of Bouasla 2023 gives SIL 2" in words(render_html(skikda, "0"))
    assert "block rule" not in render_html(riskflow.assess(riskflow.load_study(HIPPS)), "0")


def test_a_section_with_nothing_to_say_is_left_out():
    text = words(render_html(assess(**sif_tables({"D": {"λDU": 1e-6}}, [{"Devices": "D"}])), "0"))
    assert not re.search("LOPA worksheet|HAZOP|SIL determination|Residual risk|Petri", text)


@pytest.mark.slow
@pytest.mark.parametrize("lines", [52, 58, 64])
def test_a_few_lines_are_not_left_on_a_page_of_their_own(tmp_path, with_pango, lines):
    head = render_html(assess(**changed()), "0").partition("<section")[0]
    rows = "<tr><td>A row</td></tr>" * (lines - 12)
    pdf = typeset(head + 2 * f"<section><h2>One</h2><table>{rows}</table></section>", tmp_path)
    assert min(map(depth, pdf.pages)) > 0.2
    assert "".join(page.extract_text() for page in pdf.pages).count("A row") == 2 * (lines - 12)


def test_a_label_is_set_smaller_before_it_is_cut():
    name = "Additional mitigation, restricted access to the compressor house"
    drawing = Drawing(100, 100, "")
    drawing.label(50, 50, (90, 28), Label(name, 8))
    assert " ".join(text for _, _, text in drawing.shapes) == name
    drawing.label(50, 50, (90, 28), Label(name * 3, 8))
    assert drawing.shapes[-1][2].endswith("…")


def test_a_short_page_of_a_large_report_still_names_the_comments_to_check():
    tables = site_tables(0.042)
    tables["Layers"][0]["Remarks"] = "Agreed with the operations team"
    page = re.search(
        '<section id="sif-1" class="sif brief.*?</section>', render_html(assess(**tables), "0"), re.S
    )
    assert re.search(r"Comments at layers\.csv\S+2 need a manual check", page[0], re.I)
