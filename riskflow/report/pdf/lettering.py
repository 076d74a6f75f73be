"""How a page's text should look, drawn in riskflow's own fonts and not in those that the PDF brings."""

import io
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from pikepdf import Array, Dictionary, Name, Pdf

from riskflow.report.pdf.fonts import glyph_numbers, unhinted

_WEIGHTS = ("normal", "bold")
_LIGATURES = {"ff": "ﬀ", "fi": "ﬁ", "fl": "ﬂ", "ffi": "ﬃ", "ffl": "ﬄ"}


class Glyph(NamedTuple):
    """One letter, or the letters of a ligature, with the matrix that places a glyph of size 1 on the page."""

    text: str
    is_bold: bool
    matrix: tuple[float, float, float, float, float, float]


def lettered(glyphs: Iterable[Glyph], paper: tuple[float, float, float, float]) -> bytes:
    """A PDF of one page that has these glyphs in black, and nothing else."""
    lines = []
    for text, is_bold, matrix in glyphs:
        weight = _WEIGHTS[is_bold]
        number = glyph_numbers(weight).get(_LIGATURES.get(text, text), 0)
        lines.append(f"/{weight} 1 Tf {' '.join(f'{x:.4f}' for x in matrix)} Tm <{number:04x}> Tj")
    pdf, buffer = _blank(), io.BytesIO()
    page = pdf.pages[0].obj
    page.MediaBox = Array(paper)
    page.Contents.write("\n".join(["BT", *lines, "ET"]).encode())
    pdf.save(buffer, compress_streams=False)
    return buffer.getvalue()


@cache
def _blank() -> Pdf:
    pdf = Pdf.new()
    page = pdf.add_blank_page().obj
    page.Contents = pdf.make_stream(b"")
    page.Resources = Dictionary(Font={f"/{weight}": _font(pdf, weight) for weight in _WEIGHTS})
    return pdf


def _font(pdf: Pdf, weight: str) -> Dictionary:
    name = Name(f"/{weight}")
    descriptor = Dictionary(FontName=name, Flags=4, FontFile2=pdf.make_stream(unhinted(weight)))
    glyphs = Dictionary(
        Type=Name.Font,
        Subtype=Name.CIDFontType2,
        BaseFont=name,
        CIDToGIDMap=Name.Identity,
        FontDescriptor=descriptor,
    )
    return Dictionary(
        Type=Name.Font,
        Subtype=Name.Type0,
        BaseFont=name,
        Encoding=Name("/Identity-H"),
        DescendantFonts=[glyphs],
    )
