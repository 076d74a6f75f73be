"""Where a signature may show."""

import pikepdf
import pypdfium2 as pdfium
import pytest

from riskflow.evidence.sign_off import misplaced_signatures, sign_off_cells
from tests.support.helpers import ROOT, reported, settings, small_study

REPORT = ROOT / "tests/fixtures/format-1/report.pdf"
INSIDE = [305, 360, 540, 388]  # the preparer's cells


def cells(path, page=0):
    return sign_off_cells(pdfium.PdfDocument(path.read_bytes())[page])


def ruled(path):
    """The x of each upright line on the cover, and the y of each level one."""
    page = pdfium.PdfDocument(path.read_bytes())[0]
    boxes = [x.get_bounds() for x in page.get_objects([pdfium.raw.FPDF_PAGEOBJ_PATH])]
    return [[(x[n] + x[n + 2]) / 2 for x in boxes if x[n + 2] - x[n] < 2] for n in (0, 1)]


def assert_on_the_rules(path):
    rows, lines = cells(path), ruled(path)
    assert list(rows) == ["preparer", "checker", "approver"]
    for cell in (cell for row in rows.values() for cell in row):
        assert all(min(abs(edge - line) for line in lines[n % 2]) < 0.6 for n, edge in enumerate(cell))


def test_the_cells_of_a_format_1_cover_are_those_that_it_rules():
    assert_on_the_rules(REPORT)
    assert cells(REPORT, 1) is None


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["", "The process safety group of the northern site, on behalf of its manager"]
)
def test_the_cells_of_todays_cover_are_those_that_it_rules(tmp_path, with_pango, name):
    assert_on_the_rules(reported(small_study(tmp_path, study=settings(**{"Checked by": name or None}))))


@pytest.mark.parametrize(
    "drawing",
    [
        b"BT /F 9 Tf 320 340 Td (1 FAIL) Tj ET",
        b"BT /F 9 Tf 1 g 470 300 Td (white) Tj ET",
        b"BT /F 9 Tf 280 340 Td (reaching in) Tj ET",
        b"1 0 0 rg 320 335 30 10 re f",
        b"30 0 0 10 320 335 cm BI /W 1 /H 1 /BPC 8 /CS /G ID \0 EI",
    ],
)
def test_a_block_with_anything_in_its_cells_is_none(tmp_path, drawing):
    with pikepdf.open(REPORT) as pdf:
        cover, name = pdf.pages[0], pikepdf.Name
        cover.Resources.Font.F = pikepdf.Dictionary(
            Type=name.Font, Subtype=name.Type1, BaseFont=name.Helvetica
        )
        cover.Contents.write(b"q %s Q\n%s" % (drawing, cover.Contents.read_bytes()))
        pdf.save(tmp_path / "r.pdf")
    assert cells(tmp_path / "r.pdf") is None


@pytest.mark.parametrize(
    ("page", "entries", "is_fault"),
    [
        (0, {"Rect": INSIDE}, False),
        (0, {"Rect": [540, 388, 305, 300], "F": 132}, False),
        (1, {"Rect": [0, 0, 0, 0], "AP": {}}, False),
        (1, {"Rect": INSIDE}, True),
        (0, {"Rect": [290, 360, 540, 388]}, True),
        (0, {"Rect": [305, 360, 540, 400]}, True),
        (0, {"Rect": [190, 480, 192, 482]}, True),
        (0, {"Rect": INSIDE, "F": 8}, True),
        (0, {"Rect": INSIDE, "F": 16}, True),
        (0, {"Rect": [0, 0, 0, 0], "F": 8, "AP": {}}, True),
        (0, {"Rect": [1, "two"]}, True),
        (0, {}, True),
    ],
)
def test_a_signature_shows_only_in_the_cells(tmp_path, page, entries, is_fault):
    with pikepdf.open(REPORT) as pdf:
        field = pdf.make_indirect(pikepdf.Dictionary(Parent=pikepdf.Dictionary(FT=pikepdf.Name.Sig)))
        pdf.pages[page].Annots = [
            pdf.make_indirect(pikepdf.Dictionary(Subtype=pikepdf.Name.Widget, Parent=field, **entries))
        ]
        field.Kids = pdf.pages[page].Annots
        pdf.Root.AcroForm = pikepdf.Dictionary(Fields=[field])
        pdf.save(tmp_path / "r.pdf")
    assert [x[:6] for x in misplaced_signatures(tmp_path / "r.pdf")] == [f"Page {page + 1}"] * is_fault
