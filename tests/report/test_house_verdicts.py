"""A house style cannot alter or hide a verdict."""

import pypdf
import pytest

import riskflow
from riskflow.evidence.verify import verify
from tests.support.helpers import NO_PARTS, reported
from tests.support.house_styles import with_template

pytestmark = pytest.mark.slow
ONE_PAGE = '{% import "macros.html" as m %}</head><body>{% for sif in results.sifs %}<p>ROW</p>{% endfor %}'


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        (
            "house.css",
            '.badge.fail { font-size: 0 } .badge::after { content: "Pass"; font-size: 8pt }',
            '"Pass"',
        ),
        ("house.css", "#summary .badge.fail { display: none }", "FAIL is left out"),
        ("house.css", ".badge.fail { color: #b3261e }", "on pages 1 and 2"),
        ("house.css", ".badge.fail { background: green }", "green of a pass"),
        ("house.css", ".srs .badge { visibility: hidden }", "FAIL is left out"),
        ("house.css", ".headline { font-size: 0 }", 'does not meet its target PFDavg." is left out'),
        ("house.css", ".overview td:nth-child(3) { font-family: serif; color: white }", '"SIL 1 RRF 46.2"'),
        ("house.css", ".overview a { color: transparent }", "on page 2"),
        ("sections/cover.html", "<section>PASS, at 1.234e-5</section>", 'Page 1 shows "PASS" alone'),
        ("report.html", ONE_PAGE.replace("ROW", "{{ sif.id }}: PASS"), '"PASS" for F, whose verdict is fail'),
    ],
)
def test_a_style_that_alters_or_hides_a_verdict_is_refused(tmp_path, with_pango, name, text, words):
    study = with_template(tmp_path, name, text, rate=5e-6)
    with pytest.raises(riskflow.StudyError, match="alters or hides a verdict") as caught:
        reported(study)
    assert words in str(caught.value)
    assert not (study / "out" / "report.pdf").exists()


def test_a_style_may_change_colours_and_fonts_and_add_a_watermark(tmp_path, with_pango):
    css = """html { font-family: serif; letter-spacing: 0.1pt } .badge { text-transform: lowercase; border-radius: 0 }
    .badge.fail { background: none; color: #900 }
    body::after { content: "DRAFT"; position: fixed; top: 0; left: 0; font-size: 150pt; color: rgba(0, 0, 0, 0.08);
    transform: rotate(20deg) }"""
    report = reported(with_template(tmp_path, "house.css", css, rate=5e-6))
    assert "riskflow adds this page" not in pypdf.PdfReader(report).pages[-1].extract_text()
    assert verify(report).is_verified_in_full


def test_a_picture_beside_a_verdict_is_not_vouched_for_and_the_rest_is_no_fault(tmp_path, with_pango):
    """The description's PASS is no verdict, and nor need a row's figures be level with its verdict."""
    css = """.overview td { vertical-align: middle; line-height: 1.7 }
    .overview td:last-child { background: repeating-linear-gradient(45deg, #fff, #000 2pt, #fff 4pt) }"""
    sif = {"SIF": "F", "Description": "PASS", "Target SIL": 2, "Has no": NO_PARTS}
    check = verify(reported(with_template(tmp_path, "house.css", css, rate=5e-6, sifs=[sif])))
    assert check.is_verified, check.pages
    assert check.unchecked == ["The house style's pictures on page 2, which could show anything."]


def test_templates_that_leave_a_verdict_out_get_a_page_of_verdicts(tmp_path, with_pango):
    report = reported(
        with_template(tmp_path, "report.html", ONE_PAGE.replace("ROW", "{{ sif.id }}"), rate=5e-6)
    )
    pages = [page.extract_text() for page in pypdf.PdfReader(report).pages]
    assert (len(pages), "FAIL" in pages[0], "FAIL" in pages[1]) == (2, False, True)
    assert verify(report).is_verified_in_full
