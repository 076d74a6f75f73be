"""A PDF's bytes depend neither on HarfBuzz's subsetter nor on the clock."""

import io

import pikepdf
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont

from riskflow.report.pdf.typesetting import typeset
from tests.support.helpers import command, small_study

HIDE = """
import cffi
dlopen = cffi.FFI.dlopen
def refuse(self, name, *flags):
    if "subset" in name:
        open({mark!r}, "w").close()
        raise OSError(name)
    return dlopen(self, name, *flags)
cffi.FFI.dlopen = refuse
"""


@pytest.mark.slow
def test_a_report_is_the_same_without_harfbuzzs_subsetter(tmp_path, with_pango):
    study = small_study(tmp_path / "study")
    (tmp_path / "sitecustomize.py").write_text(HIDE.format(mark=str(tmp_path / "hidden")), encoding="utf-8")
    without = {"PYTHONPATH": str(tmp_path), "SOURCE_DATE_EPOCH": "1000000000"}
    assert command("run", study, "--out", tmp_path / "a").returncode == 0
    assert command("run", study, "--out", tmp_path / "b", **without).returncode == 0
    assert (tmp_path / "hidden").exists()
    for name in ("report.pdf", "srs.pdf"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
    assert command("verify", tmp_path / "a" / "report.pdf", **without).returncode == 0


def house_font(kind):
    """A font with a triangle for each of two Chinese characters."""
    names, builder = [".notdef", "used", "unused"], FontBuilder(1000, isTTF=kind != "PostScript")
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap({ord("漢"): "used", ord("字"): "unused"})
    pens = {name: TTGlyphPen(None) if builder.isTTF else T2CharStringPen(600, None) for name in names}
    for pen in pens.values():
        pen.moveTo((0, 0))
        pen.lineTo((300, 700))
        pen.lineTo((600, 0))
        pen.closePath()
    if builder.isTTF:
        builder.setupGlyf({name: pen.glyph() for name, pen in pens.items()})
    else:
        builder.setupCFF("House", {}, {name: pen.getCharString() for name, pen in pens.items()}, {})
    builder.setupHorizontalMetrics(dict.fromkeys(names, (600, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "House", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    if kind == "variable":
        builder.setupFvar([("wght", 100, 400, 900, "Weight")], [])
        builder.setupGvar({})
    builder.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["TrueType", "PostScript", "variable"])
def test_a_house_font_is_subset_with_no_time_in_it(monkeypatch, with_pango, kind):
    fonts, pdfs = {"house.otf": house_font(kind)}, []
    for time in ("1000000000", "2000000000"):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", time)
        pdfs.append(typeset('<p style="font-family: House">漢</p>', fonts).pdf)
    assert pdfs[0] == pdfs[1]
    with pikepdf.open(io.BytesIO(pdfs[0])) as pdf:
        [about] = (x.DescendantFonts[0].FontDescriptor for x in pdf.pages[0].Resources.Font.values())
        face = TTFont(io.BytesIO(about.get("/FontFile2", about.get("/FontFile3")).read_bytes()))
    assert (face["maxp"].numGlyphs, "fvar" in face) == (2, False)


@pytest.mark.slow
def test_a_house_font_that_cannot_be_subset_is_kept_whole(with_pango):
    font = bytearray(house_font("TrueType"))
    font[TTFont(io.BytesIO(font)).reader.tables["OS/2"].offset] = 127  # a version that does not exist
    pdf = pikepdf.open(
        io.BytesIO(typeset('<p style="font-family: House">漢</p>', {"h.ttf": bytes(font)}).pdf)
    )
    [embedded] = pdf.pages[0].Resources.Font.values()
    assert embedded.DescendantFonts[0].FontDescriptor.FontFile2.read_bytes() == font
