"""House style, requirements sheets, the schedule, extracts, and reports in parts."""

import datetime
import re
from dataclasses import make_dataclass

import openpyxl
import pikepdf
import pypdf
import pytest
from PIL import Image

import riskflow
from riskflow.errors import ReportWarning
from riskflow.evidence.verify import verify
from riskflow.report.extract import extract
from riskflow.report.html import templating
from riskflow.report.html.document import render_html
from riskflow.report.options import ReportOptions
from riskflow.report.pdf import parts
from riskflow.workflows.run import extract_folder
from tests.benchmarks.site import site_tables
from tests.support.helpers import assess, command, reported, resaved, settings, sif_tables, small_study, write
from tests.support.house_styles import with_template
from tests.support.pages import starts

LOGO = '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="30"><text y="20">ACME</text></svg>'


def texts(path):
    return [page.extract_text() for page in pypdf.PdfReader(path).pages]


@pytest.mark.slow
def test_a_house_style(tmp_path, with_pango):
    study = small_study(
        tmp_path / "s", study=settings(**{"Document number": "DOC-42", "Paper size": "Letter"})
    )
    (study / "logo.svg").write_text(LOGO)
    with_template(
        study,
        "sections/cover.html",
        '{% include "riskflow/sections/cover.html" %}<p>Own {{ sifs|length }}</p>',
        study=None,
    )
    with_template(tmp_path / "house", "house.css", '@page { @top-center { content: "Confidential" } }')
    assert command("run", study, "--templates", tmp_path / "house" / "templates").returncode == 0
    pages = texts(report := study / "out" / "report.pdf")
    assert all("DOC-42" in page and "Confidential" in page for page in pages)
    assert all(words in pages[0] for words in ("ACME", "Own 1"))
    assert pypdf.PdfReader(report).pages[0].mediabox.upper_right == (612, 792)
    check = verify(report)
    assert (check.is_changed, check.is_redrawn, "house style" in check.notes[0]) == (False, True, True)


@pytest.mark.slow
def test_a_template_that_prints_a_figure_of_its_own_is_named(tmp_path, with_pango):
    study = with_template(tmp_path, "sections/cover.html", "<section>At 1.234e-5</section>", rate=1e-5)
    check = verify(reported(study))
    assert (check.is_verified, check.is_verified_in_full) == (True, False)
    assert 'Page 1 shows "1.234e-5"' in check.unchecked[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("\n{{ results.__class__.__mro__ }}", "cover.html:2: the template fails: access to attribute"),
        ("{{ sawtooth.__globals__ }}", "unsafe"),
        ('{% include "../pyproject.toml" %}', "there is no template"),
        ("{{ title|safe }}", "No filter named"),
        ("{% if %}", "cover.html:1"),
        ("{{ 'x' * 10**11 }}", "MemoryError"),
        ("{% for a in range(99999) %}{% for b in range(99999) %}{% endfor %}{% endfor %}", "did not finish"),
    ],
)
def test_templates_run_in_a_sandbox(tmp_path, monkeypatch, text, words):
    if "finish" in words:
        monkeypatch.setattr(templating, "SECONDS", 1)
    with pytest.raises(riskflow.StudyError, match=words):
        reported(with_template(tmp_path, "sections/cover.html", text))
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_a_template_can_attach_no_file(tmp_path, with_pango):
    (secret := tmp_path / "secret.dat").write_text("x")
    links = (
        f'<link rel="attachment" href="{secret.as_uri()}"><a rel="attachment" href="{secret.as_uri()}">a</a>'
    )
    report = reported(with_template(tmp_path / "s", "sections/cover.html", links))
    assert "secret.dat" not in pypdf.PdfReader(report).attachments


@pytest.mark.slow
def test_a_character_that_the_fonts_lack_gets_a_warning(tmp_path, with_pango):
    study = small_study(tmp_path, study=settings(Title="Клапан λ 阀"))
    with pytest.warns(ReportWarning, match=r"lack 阀 \(U\+9600\), as in"):
        report = reported(study)
    assert "Клапан λ \ufffd" in texts(report)[0]
    assert "阀" in report.with_suffix(".html").read_text(encoding="utf-8")
    assert "U+9600" in command("run", study).stderr


@pytest.mark.slow
def test_the_requirements_sheet_and_the_schedule(tmp_path, with_pango):
    valves = {
        "Devices": "D",
        "Voting": "1oo2",
        "Tags": "XV-1, XV-2",
        "Beta": 0.1,
        "Staggered": "yes",
        "Test interval": "2 years",
    }
    valves |= {"Partial test interval": "6 months", "Partial test coverage": 0.6}
    tables = sif_tables(
        {"D": {"λDU": 1e-6}}, [valves, {"Devices": "D", "Test interval": None}], Date="2030-01-01"
    )
    out = reported(
        write(tmp_path / "s", **tables, srs="SIF ¦ Safe state ¦ Overrides\nF ¦ Inlet shut ¦ none")
    ).parent
    front, sheet = texts(out / "srs.pdf")
    assert "IEC 61511-1" in front and "Cause and effect matrix" in front
    assert all(
        x in sheet
        for x in ("Safe state Inlet shut", "Overrides none", "Reset Missing", "Proof test: S2 Missing")
    )
    book = openpyxl.load_workbook(out / "proof-tests.xlsx")
    assert [row[3:6] for row in book["tests"].values][1:] == [
        ("XV-1", "proof", "2 years"),
        ("XV-2", "proof", "2 years"),
        ("XV-1; XV-2", "partial", "6 months"),
        (None, "proof", "missing"),
    ]
    due = [(row[0], row[1].year, row[4]) for row in book["calendar"].values if row[5] == "proof"]
    assert due == [
        (12, 2031, "XV-2"),
        (24, 2032, "XV-1"),
        (36, 2032, "XV-2"),
        (48, 2033, "XV-1"),
        (60, 2034, "XV-2"),
    ]
    book["tests"]["M2"] = datetime.date(2030, 3, 1)
    book.save(tmp_path / "filled.xlsx")
    again = resaved([tmp_path / "filled.xlsx", out / "results.xlsx"], "xlsx", tmp_path / "again")
    assert openpyxl.load_workbook(again / "filled.xlsx", data_only=True)["tests"][
        "N2"
    ].value == datetime.datetime(2032, 2, 29)
    assert openpyxl.load_workbook(again / "results.xlsx")["sifs"]["A2"].value == "F"


@pytest.mark.slow
def test_a_report_in_parts_has_true_page_numbers_links_and_bookmarks(tmp_path, monkeypatch, with_pango):
    monkeypatch.setattr(parts, "_BETWEEN_HEADINGS", 12_000)
    monkeypatch.setattr(parts, "_BETWEEN_ROWS", 15_000)
    study = write(tmp_path, **site_tables(0.01))
    report = reported(study)
    pages, pdf = texts(report), pypdf.PdfReader(report)
    assert len(parts.cut(report.with_suffix(".html").read_text(encoding="utf-8"))) > 20
    assert all(f"Page {number} of {len(pages)}" in text for number, text in enumerate(pages, 1))
    marks = starts(pdf)
    position = marks["Contents"]
    listed = dict(re.findall(r"^(4\.\d|Appendix [A-Z]).*?(\d+)$", pages[position], re.MULTILINE))
    assert len(listed) >= 12
    for number, page in listed.items():
        assert [x for title, x in marks.items() if title.startswith(f"{number} ")] == [int(page) - 1]
        assert number in pages[int(page) - 1]
    targets = {pdf.get_page_number(x["/Dest"][0].get_object()) for x in pdf.pages[position]["/Annots"]}
    assert targets >= {int(page) - 1 for page in listed.values()}
    hazop = " ".join(pages[marks["Appendix A HAZOP worksheet"] : int(listed["Appendix B"])])
    assert all(row["ID"] in hazop for row in site_tables(0.01)["HAZOP"])
    monkeypatch.setenv("RISKFLOW_JOBS", "1")
    assert verify(report).is_redrawn


@pytest.mark.slow
def test_an_extract_holds_what_concerns_it_and_says_so():
    results = assess(**site_tables(0.05))
    failing = next(sif for sif in results.sifs if sif.errors)
    one = ReportOptions(sifs=(failing.id.lower(),)).of(results)
    assert (one.sifs, [x.id for x in one.scenarios]) == ((failing,), list(failing.scenarios))
    assert {*failing.errors} <= {case for finding in one.findings for case in finding.cases}
    unit = ReportOptions(units=(failing.unit,))
    assert {x.unit for x in (*unit.of(results).sifs, *unit.of(results).hazop)} == {failing.unit}
    assert f"covers only {failing.unit}" in render_html(results, "0", unit)
    with pytest.raises(riskflow.StudyError, match="no SIF"):
        ReportOptions(sifs=("X",)).of(results)


@pytest.mark.slow
def test_no_failing_sif_drops_out_of_an_extract_unseen(tmp_path, with_pango):
    units = {
        "A": "Crude unit",
        "B": "crude-unit",
        "C": "Vacuum, Crude unit",
        "D": "Coker",
        "E": None,
        "G": "Flare",
    }
    study = write(tmp_path / "s", sifs=[{"SIF": name, "Plant unit": unit} for name, unit in units.items()])
    run = command(
        "run", study, "--unit", "Crude unit", "--unit", "Coker", "--out", tmp_path / "out", "--strict"
    )
    assert (run.returncode, [line[0] for line in run.stdout.splitlines()]) == (1, list("ABCD"))
    cover = " ".join(pypdf.PdfReader(tmp_path / "out" / "report.pdf").pages[0].extract_text().split())
    for text in (run.stderr, cover):
        assert "not passing: E and G." in text and "nothing gives their unit: E." in text
    checked = command("verify", tmp_path / "out" / "report.pdf")
    assert checked.returncode == 0 and "cover only Crude unit and Coker" in checked.stdout
    assert command("run", study, "--unit", "").returncode == 2


@pytest.mark.parametrize(
    ("mode", "detected", "words"),
    [("low", "trip", "must trip"), ("low", None, "repaired"), ("high", None, "must trip")],
)
def test_the_requirements_say_what_the_figures_assume(mode, detected, words):
    device = {"λDU": 1e-7, "λDD": 1e-5, "Useful life": "5 years"}
    row = {"Devices": "D", "Detected failures": detected, "MTTR": 72, "MRT": 96}
    (sif,) = assess(**sif_tables({"D": device}, [row], {"Mode": mode})).sifs
    clauses = {clause.name: clause.value for clause in sif.requirements}
    assert words in clauses["Detected failures"]
    assert "MTTR 72 h; MRT 96 h" in clauses["Subsystem: S1"]
    assert (sif.tests[0].kind, sif.tests[0].interval) == ("replace", 5 * 8760)


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["cut short", "CMYK", None])
def test_a_logo_is_whole_and_fit_for_pdf_a(tmp_path, with_pango, fault):
    Image.new("CMYK" if fault == "CMYK" else "RGB", (90, 30)).save(logo := tmp_path / "logo.jpg")
    logo.write_bytes(logo.read_bytes()[: -50 if fault == "cut short" else None])
    if fault:
        with pytest.raises(riskflow.StudyError, match=r"logo\.jpg"):
            reported(small_study(tmp_path))
    else:
        pdf = pikepdf.open(reported(small_study(tmp_path)))
        assert [x.Interpolate for x in pdf.objects if isinstance(x, pikepdf.Stream) and "/Width" in x] == [
            False
        ]


def test_a_new_field_of_the_results_cannot_slip_into_an_extract(skikda):
    longer = make_dataclass("Longer", [("secrets", tuple, ("x",))], bases=(riskflow.Results,), frozen=True)
    assert extract(skikda, ["I-2259"], ()).sifs == skikda.sifs
    with pytest.raises(KeyError, match="secrets"):
        extract(longer(**vars(skikda)), ["I-2259"], ())


def test_extracts_with_long_lists_that_start_alike_get_their_own_folders(tmp_path):
    names = [f"SIF-{number}" for number in range(100, 112)]
    one, other = (extract_folder(tmp_path, ReportOptions(sifs=(*names, last))) for last in "AB")
    assert one != other and len(one.name) <= 60
