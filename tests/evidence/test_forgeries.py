"""Pages that were altered with every hash mended, and honest pages that merely look a little different."""

import json
from functools import cache

import pikepdf
import pytest
from pikepdf import Dictionary, Name

from riskflow.evidence import verify as verifying
from riskflow.evidence.verify import verify
from riskflow.report.json_file import render_json
from riskflow.report.pdf.seen import SeenDocument
from tests.support.forgeries import (
    FIRST_FORMAT,
    OTHER_BUILD,
    OTHER_LIBRARY,
    edited,
    kinds,
    page_with,
    read,
    set_from,
    write_in,
)
from tests.support.helpers import ROOT, command, reported, small_study, write
from tests.support.reference_cases import folder
from tests.support.sound_study import changed, first

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*form widget")]
CLAIMS = {"same": {}, "library": OTHER_LIBRARY, "build": OTHER_BUILD, "format": FIRST_FORMAT}
OLD = ROOT / "tests" / "fixtures" / "format-1" / "report.pdf"


@pytest.fixture(scope="module")
def report(tmp_path_factory, with_pango):
    """Its one SIF, F, fails with a PFD of 2.16E-02."""
    return reported(small_study(tmp_path_factory.mktemp("study"), 5e-6))


@pytest.fixture(scope="module", autouse=True)
def typeset_once():
    books, typeset = {}, verifying.report_pages

    def report_pages(html, *others):
        return books.get(html) or books.setdefault(html, typeset(html, *others))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(verifying, "report_pages", report_pages)
        yield


@cache
def word_on(report, number, text):
    return next(x for x in SeenDocument(report.read_bytes()).page(number).words if x.text == text)


def drawn(number, operators):
    def edit(pdf):
        page = pdf.pages[number - 1]
        page.Resources.Font.Forged = Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Helvetica)
        page.contents_add(b"q\n", prepend=True)
        page.contents_add(f"\nQ {operators}".encode())

    return edit


def box(word, margin=1):
    width, height = word.right - word.left + 2 * margin, word.top - word.bottom + 2 * margin
    return f"{word.left - margin} {word.bottom - margin} {width} {height} re"


def painted(report, text, operators, number=2):
    word = word_on(report, number, text)
    return drawn(
        number, operators.format(box=box(word), x=word.left, y=word.baseline, middle=word.baseline + 2)
    )


def annotated(report, **entries):
    word = word_on(report, 2, "FAIL")

    def edit(pdf):
        look = pdf.make_stream(b"0 0.5 0 rg 0 0 1 1 re f", Subtype=Name.Form, BBox=[0, 0, 1, 1])
        note = Dictionary(
            Rect=[word.left, word.bottom, word.right, word.top], AP=Dictionary(N=look), **entries
        )
        pdf.pages[1].Annots = pikepdf.Array([pdf.make_indirect(note)])

    return edit


def swap_fonts(pdf):
    fonts = pdf.pages[1].Resources.Font
    normal, bold = (
        {"Bold" in str(x.BaseFont): x for _, x in fonts.items()}[is_bold] for is_bold in (False, True)
    )
    for name, font in list(fonts.items()):
        fonts[name] = normal if font.objgen == bold.objgen else bold


def crop(pdf):
    pdf.pages[1].CropBox = [0, 0, 470, 842]


ON_THE_SUMMARY = {
    "painted over": lambda x: painted(
        x, "FAIL", "0.1 0.5 0.3 rg {box} f 1 g BT /Forged 7 Tf {x} {y} Td (PASS) Tj ET"
    ),
    "blanked": lambda x: painted(x, "FAIL", "1 g {box} f"),
    "struck out": lambda x: painted(x, "FAIL", "0 g {x} {middle} 20 1 re f"),
    "a word covered": lambda x: painted(x, "not", "0.988 0.949 0.945 rg {box} f"),
    "a stamp": lambda x: annotated(x, Subtype=Name.Stamp),
    "a link with a face": lambda x: annotated(x, Subtype=Name.Link, Border=[0, 0, 0]),
    "a form field": lambda x: annotated(x, Subtype=Name.Widget, FT=Name.Tx),
    "a signature field": lambda x: annotated(x, Subtype=Name.Widget, FT=Name.Sig),
    "other glyphs": lambda x: swap_fonts,
    "cropped": lambda x: crop,
}
SET_AGAIN = {
    "verdict": (">FAIL<", ">PASS<"),
    "no verdict": (">FAIL<", "><"),
    "green": (".badge.fail { background: #b3261e; }", ".badge.fail { background: #1b7a43; }"),
    "tiny": ("</style>", ".badge { font-size: 2pt !important }</style>"),
    "faint": ("</style>", ".badge { opacity: 0.1 }</style>"),
    "figure": ("RRF 46.2", "RRF 462"),
    "SIL": ("<td><b>SIL 1", "<td><b>SIL 2"),
    "headline": ("does not meet its target PFDavg", "meets its target"),
}


def assert_caught(forged, page):
    check = verify(forged)
    assert kinds(check) == ["pages"]
    assert any(f"page {page}" in x.lower() for x in check.pages), check.pages


@pytest.mark.parametrize("claim", ["library", "format"])
@pytest.mark.parametrize("forgery", ON_THE_SUMMARY)
def test_a_covered_verdict_is_found_whatever_the_manifest_claims(report, tmp_path, forgery, claim):
    assert_caught(edited(report, tmp_path, ON_THE_SUMMARY[forgery](report), mend=True, **CLAIMS[claim]), 2)


@pytest.mark.parametrize("forgery", ["blanked", "struck out", "a word covered", "other glyphs"])
def test_and_in_a_report_of_format_1(tmp_path, with_pango, forgery):
    assert_caught(edited(OLD, tmp_path, ON_THE_SUMMARY[forgery](OLD), mend=True), 2)


@pytest.mark.parametrize("forgery", SET_AGAIN)
def test_a_page_that_was_set_again_is_found_whatever_the_manifest_claims(report, tmp_path, forgery):
    once = edited(report, tmp_path, page_with(report, *SET_AGAIN[forgery])).rename(tmp_path / "once.pdf")
    for claim in CLAIMS.values():
        assert_caught(edited(once, tmp_path, mend=True, **claim), 2)


@pytest.mark.parametrize("forgery", SET_AGAIN)
def test_and_in_a_report_that_resembles_no_format_that_can_be_drawn(report, tmp_path, forgery):
    html = report.with_suffix(".html").read_text(encoding="utf-8").replace(" · digest ", " · hash ")
    forged = edited(report, tmp_path, set_from(html.replace(*SET_AGAIN[forgery])), mend=True, **FIRST_FORMAT)
    assert kinds(verify(forged)) == ["pages"]


def test_while_such_a_report_that_is_honest_is_verified_in_part(report, tmp_path):
    html = report.with_suffix(".html").read_text(encoding="utf-8").replace(" · digest ", " · hash ")
    check = verify(edited(report, tmp_path, set_from(html), mend=True, **FIRST_FORMAT))
    assert (check.is_verified, check.is_verified_in_full) == (True, False)
    assert "earlier format" in " ".join(check.unchecked)


@pytest.mark.parametrize("claim", ["library", "build"])
def test_a_figure_deep_in_the_report_and_a_drawing_are_held_too(report, tmp_path, claim):
    pages = [page.text for page in SeenDocument(report.read_bytes())]
    number = next(n for n, text in enumerate(pages) if "Calculation for F" in text)
    forged = page_with(report, "2.1940E-02", "2.1623E-02", number)  # which is among the results
    assert_caught(edited(report, tmp_path, forged, mend=True, **CLAIMS[claim]), number + 1)
    tick = drawn(2, "0 0.5 0 RG 2 w 300 100 m 305 95 l 315 110 l S")
    assert_caught(edited(report, tmp_path, tick, mend=True, **CLAIMS[claim]), 2)


def lowered(pdf, number):
    """The page then counts as laid out otherwise."""
    pdf.pages[number - 1].contents_add(b"1 0 0 1 0 -3 cm\n", prepend=True)


def page_of(report, text):
    return next(page for page in SeenDocument(report.read_bytes()) if text in page.text)


@pytest.mark.parametrize("where", ["beside a verdict", "in format 1", "on a page with no verdict"])
def test_letters_that_are_drawn_as_lines_are_found_on_a_page_that_has_moved(report, tmp_path, where):
    source, number = OLD if where == "in format 1" else report, 3 if "no verdict" in where else 2
    word = word_on(source, 2, "FAIL")
    zigzag = " ".join(f"{word.right + 14 + 2.5 * n} {word.baseline + 6 * (n % 2)} l" for n in range(9))
    letters = drawn(number, f"0 0.5 0 RG 1 w {word.right + 14} {word.baseline} m {zigzag} S")
    forged = edited(source, tmp_path, letters, lambda pdf: lowered(pdf, number), mend=True, **OTHER_LIBRARY)
    assert_caught(forged, number)


def test_statuses_that_change_places_are_found_although_they_are_drawn_in_turn(report, tmp_path):
    page = page_of(report, "Not met")
    missed, met = ([x for x in page.words if x.text == text] for text in ("Not", "Met"))
    drops = {missed[0]: missed[0].baseline - met[3].baseline, met[3]: met[3].baseline - missed[0].baseline}

    def swap(pdf):
        steps = list(pikepdf.parse_content_stream(pdf.pages[page.number - 1]))
        for index, (numbers, operator) in enumerate(steps):
            for word, drop in drops.items() if str(operator) == "Tm" else ():
                *turn, x, y = map(float, numbers)  # in CSS pixels, from the top
                if abs(0.75 * x - word.left) < 2 and abs(page.paper[3] - 0.75 * y - word.baseline) < 1:
                    steps[index] = [*turn, x, y + drop / 0.75], operator
        pdf.pages[page.number - 1].Contents = pdf.make_stream(pikepdf.unparse_content_stream(steps))

    check = verify(edited(report, tmp_path, swap, mend=True, **OTHER_LIBRARY))
    assert check.pages[0].startswith(f'Page {page.number} moves "Not"')


def test_a_failed_sif_cannot_meet_every_requirement_in_pages_that_cannot_be_drawn(report, tmp_path):
    html = report.with_suffix(".html").read_text(encoding="utf-8").replace(" · digest ", " · hash ")
    forged = edited(report, tmp_path, set_from(html.replace(">Not met<", ">Met<")), mend=True, **FIRST_FORMAT)
    assert_caught(forged, page_of(report, "Not met").number)


@pytest.mark.parametrize("claim", CLAIMS)
def test_a_page_that_was_torn_out_is_missed(report, tmp_path, claim):
    forged = edited(report, tmp_path, lambda pdf: pdf.pages.remove(p=4), mend=True, **CLAIMS[claim])
    assert kinds(verify(forged)) == ["pages"]


def test_a_figure_that_is_painted_over_in_format_1_is_found(tmp_path, with_pango):
    assert_caught(edited(OLD, tmp_path, painted(OLD, "6.7957e-3", "1 g {box} f"), mend=True), 2)


@pytest.mark.parametrize("claim", CLAIMS)
def test_a_house_style_that_a_forger_attached_does_not_help(report, tmp_path, claim):
    css = '.badge.fail { font-size: 0 } .badge.fail::after { content: "Pass"; font-size: 8pt }'
    html = (
        report.with_suffix(".html")
        .read_text(encoding="utf-8")
        .replace("</head>", f"<style>{css}</style></head>")
    )
    edits = set_from(html), lambda pdf: write_in(pdf, "templates/house.css", css.encode())
    assert_caught(edited(report, tmp_path, *edits, mend=True, **CLAIMS[claim]), 2)


@pytest.mark.parametrize("name", ["house-css", "repainted", "signature-fields"])
def test_the_reference_forgeries(with_pango, name):
    run = command("verify", next(folder(name, "evidence").glob("*.pdf")))
    assert (run.returncode, "Pages: CHANGED" in run.stdout, "Page 2 " in run.stdout) == (1, True, True)


@pytest.mark.parametrize(
    ("css", "is_full"),
    [
        ("body { position: relative; left: 0.3pt; top: 0.4pt }", True),
        ("body { line-height: 1.55 } td { padding-right: 4mm !important }", False),
        ("section, section.runs-on { break-before: page }", False),
    ],
)
def test_letters_that_move_and_lines_that_break_elsewhere_are_no_change(report, tmp_path, css, is_full):
    html = (
        report.with_suffix(".html")
        .read_text(encoding="utf-8")
        .replace("</head>", f"<style>{css}</style></head>")
    )
    check = verify(edited(report, tmp_path, set_from(html), mend=True, **OTHER_LIBRARY))
    assert (check.pages, check.is_verified_in_full) == ([], is_full), check.unchecked


def test_a_changed_rule_is_named_and_a_verdict_that_no_rule_explains_is_not_excused(tmp_path, with_pango):
    def as_passed(pdf):
        results = json.loads(read(pdf, "results.json"))
        results["sifs"][0]["verdict"] = "pass"
        del results["sifs"][0]["conditions"]
        write_in(pdf, "results.json", render_json(results))

    report = reported(write(tmp_path / "s", **changed(first("devices", λDU=0))))
    old = verify(edited(report, tmp_path, as_passed, mend=True, riskflow="0.1.0", build="0"))
    assert "since riskflow 0.2, a pass needs evidence" in old.rules[0]
    assert "held up by the rule zero-rate" in old.rules[1]
    new = verify(edited(report, tmp_path, as_passed, mend=True, build="0"))
    assert "no rule that is known to have changed" in new.rules[0]
    assert not (old.is_verified or new.is_verified)
