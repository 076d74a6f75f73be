"""The fonts of the PDF. None of the computer's own is used, so that a report is set alike everywhere."""

import io
from collections.abc import Mapping
from functools import cache

from fontTools.ttLib import TTFont

from riskflow.errors import study_error
from riskflow.report.html.templating import TEMPLATES

MISSING = "\ufffd"
_BUNDLED = {"normal": "DejaVuSans.ttf", "bold": "DejaVuSans-Bold.ttf"}


def house_fonts(style: Mapping[str, bytes]) -> dict[str, bytes]:
    """The TrueType and OpenType files of a house style, by name."""
    return {name: content for name, content in style.items() if name.lower().endswith((".ttf", ".otf"))}


def faces(house: Mapping[str, bytes]) -> tuple[str, dict[str, bytes]]:
    """The CSS that declares the fonts, and each by its URL. A house font fills the gaps in the bundled ones."""
    found = [("Report Sans", weight, bundled(weight)) for weight in _BUNDLED]
    for name, content in house.items():
        found.append(("House", "bold" if "bold" in name.lower() else "normal", content))
    rules = (
        f'@font-face {{ font-family: "{family}"; font-weight: {weight}; src: url("riskflow:{number}") }}'
        for number, (family, weight, _) in enumerate(found)
    )
    return "\n".join(rules), {f"riskflow:{number}": face[2] for number, face in enumerate(found)}


def missing_characters(text: str, house: Mapping[str, bytes]) -> list[str]:
    """The characters of a text, beyond ASCII, that neither the bundled fonts nor the house's can print."""
    unknown = {x for x in set(text) if x not in advances("normal") or x not in advances("bold")}
    wanted = {ord(character) for character in unknown if character > "~"}
    for name, content in house.items():
        try:
            wanted -= _characters(content)
        except Exception:  # damage surfaces as whatever the font's parser raises
            raise study_error(
                name, "this font cannot be read.", "Use a TrueType or an OpenType file."
            ) from None
    return sorted(map(chr, wanted))


@cache
def bundled(weight: str) -> bytes:
    """The file of a bundled font, "normal" or "bold"."""
    return (TEMPLATES / "fonts" / _BUNDLED[weight]).read_bytes()


def unhinted(weight: str) -> bytes:
    """A bundled font, "normal" or "bold", with the plain outlines that a report embeds."""
    face, buffer = _opened(bundled(weight)), io.BytesIO()
    face["glyf"].removeHinting()
    for table in ("cvt ", "fpgm", "prep"):
        del face[table]
    face.save(buffer)
    return buffer.getvalue()


@cache
def glyph_numbers(weight: str) -> dict[str, int]:
    """The number of each character's glyph in a bundled font."""
    return {chr(code): int(glyph) for code, glyph in _opened(bundled(weight)).getBestCmap().items()}


def _characters(font: bytes) -> set[int]:
    return set(_opened(font).getBestCmap())


def _opened(font: bytes) -> TTFont:
    face = TTFont(io.BytesIO(font), lazy=True, recalcBBoxes=False)
    face.setGlyphOrder(
        [str(number) for number in range(face["maxp"].numGlyphs)]
    )  # the names are slow to read
    return face


@cache
def glyph_widths(weight: str) -> dict[int, float]:
    """Each glyph's width in ems, by its number in a bundled font."""
    face = _opened(bundled(weight))
    em = face["head"].unitsPerEm
    return {int(glyph): width / em for glyph, (width, _) in face["hmtx"].metrics.items()}


@cache
def advances(weight: str) -> dict[str, float]:
    """Each character's width in ems, in a bundled font."""
    widths = glyph_widths(weight)
    return {character: widths[number] for character, number in glyph_numbers(weight).items()}


def bundled_weight(content: bytes) -> str | None:
    """Which of the bundled fonts a file is, if it is one."""
    return next((weight for weight in _BUNDLED if content == bundled(weight)), None)
