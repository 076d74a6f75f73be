"""The bundled fonts, embedded once for all the parts of a document, with the glyphs that any of them uses."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from string import ascii_uppercase

from pikepdf import Array, Dictionary, Name, Object, Pdf

from riskflow.report.pdf.fonts import (
    MISSING,
    advances,
    bundled,
    glyph_numbers,
    glyph_widths,
    missing_characters,
)
from riskflow.report.pdf.subsetting import subset_font

# Text that can be set letter by letter: Latin, Greek, Cyrillic and signs. Any other needs Pango to shape it.
_UNSHAPED = re.compile("[ -\u024f\u0391-\u03c9\u0401-\u045f\u2010-\u2026\u2070-\u20ac\u2190-\u22ff]*")
_NAMES = {"normal": "Report-Sans", "bold": "Report-Sans-Bold"}
_ASCENT, _DESCENT, _WIDEST = 928, -236, 2000  # thousandths of an em
_SYMBOLIC = 4
_CMAP = """/CIDInit /ProcSet findresource begin 12 dict begin begincmap
/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def
/CMapName /Adobe-Identity-UCS def /CMapType 2 def
1 begincodespacerange <0000> <ffff> endcodespacerange
{}endcmap CMapName currentdict /CMap defineresource pop end end"""
_BLOCK = 100  # the most entries in one block of a CMap


class SharedFonts:
    """The glyphs that are used of each weight, "normal" and "bold", with the text that each stands for."""

    def __init__(self) -> None:
        self.glyphs: dict[str, dict[int, str]] = {}

    def add(self, glyphs: Mapping[str, Iterable[tuple[int, str]]]) -> None:
        """Take note of more glyphs, by weight."""
        for weight, used in glyphs.items():
            self.glyphs[weight] = dict(used) | self.glyphs.get(weight, {})

    @staticmethod
    def can_show(text: str) -> bool:
        """Whether the bundled fonts can set a text letter by letter."""
        return bool(_UNSHAPED.fullmatch(text)) and not missing_characters(text, {})

    def shown(self, text: str, weight: str, size: float) -> tuple[str, float]:
        """The PDF operators that show a line of text, in the font named by its weight, and the line's width."""
        numbers, used = glyph_numbers(weight), self.glyphs.setdefault(weight, {})
        letters = [x if x in numbers else MISSING for x in text]
        for letter in letters:
            used.setdefault(numbers[letter], letter)
        codes = "".join(f"{numbers[x]:04x}" for x in letters)
        return f"/{weight} {size:g} Tf <{codes}> Tj", size * sum(map(advances(weight).__getitem__, letters))

    def embedded(self, pdf: Pdf) -> dict[str, Object]:
        """Each weight as a font of this PDF."""
        return {weight: _font(pdf, weight, dict(sorted(x.items()))) for weight, x in self.glyphs.items()}


def _font(pdf: Pdf, weight: str, glyphs: dict[int, str]) -> Object:
    content, widths = subset_font(bundled(weight), 0, glyphs), glyph_widths(weight)
    tag = "".join(ascii_uppercase[x % 26] for x in hashlib.sha256(content).digest()[:6])
    name = Name(f"/{tag}+{_NAMES[weight]}")
    descriptor = Dictionary(
        Type=Name.FontDescriptor,
        FontName=name,
        Flags=_SYMBOLIC,
        FontBBox=[0, _DESCENT, _WIDEST, _ASCENT],
        ItalicAngle=0,
        Ascent=_ASCENT,
        Descent=_DESCENT,
        CapHeight=_ASCENT,
        StemV=80,
        FontFile2=pdf.make_stream(content, Length1=len(content)),
    )
    outlines = Dictionary(
        Type=Name.Font,
        Subtype=Name.CIDFontType2,
        BaseFont=name,
        CIDSystemInfo=Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0),
        CIDToGIDMap=Name.Identity,
        W=Array([x for n in glyphs for x in (n, [round(1000 * widths.get(n, widths[0]))])]),
        FontDescriptor=pdf.make_indirect(descriptor),
    )
    font = Dictionary(
        Type=Name.Font,
        Subtype=Name.Type0,
        BaseFont=name,
        Encoding=Name("/Identity-H"),
        DescendantFonts=[pdf.make_indirect(outlines)],
        ToUnicode=pdf.make_stream(_to_unicode(glyphs)),
    )
    return pdf.make_indirect(font)


def _to_unicode(glyphs: Mapping[int, str]) -> bytes:
    lines = [f"<{number:04x}> <{text.encode('utf-16-be').hex()}>\n" for number, text in glyphs.items()]
    blocks = (lines[start : start + _BLOCK] for start in range(0, len(lines), _BLOCK))
    return _CMAP.format("".join(f"{len(x)} beginbfchar\n{''.join(x)}endbfchar\n" for x in blocks)).encode()
