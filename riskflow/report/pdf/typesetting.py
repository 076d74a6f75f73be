"""One HTML document to pages, by WeasyPrint."""

import re
import threading
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from html import unescape
from typing import Any

from riskflow.errors import MachineError
from riskflow.report.pdf.contents import PLACES, mark_places, with_places
from riskflow.report.pdf.figures import place_figures, taken_figures
from riskflow.report.pdf.fitting import fitted
from riskflow.report.pdf.fonts import advances
from riskflow.report.pdf.renderer import renderer_for
from riskflow.report.pdf.shared_fonts import SharedFonts
from riskflow.report.pdf.stamps import taken_stamps
from riskflow.report.pdf.subsetting import SubsetFonts
from riskflow.report.pdf.typeset_part import PagePlace, Stamp, TypesetPart
from riskflow.runtime import pango
from riskflow.runtime.gc_tuning import no_gc

_POINTS = 0.75  # in a CSS pixel
_IN_PARTS = f"""section[data-section] {{ string-set: section attr(data-section) }}
body > section.runs-on:first-of-type {{ margin-top: 0 }}
{PLACES}"""
_ONE_AT_A_TIME = threading.Lock()  # Pango's fonts are not safe to share between threads
_ANCHORED = re.compile(
    r'<text x="([\d.-]+)"( y="[^"]*" font-size="([\d.]+)" fill="[^"]*") '
    r'text-anchor="(middle|end)" font-weight="(normal|bold)">([^<]*)'
)


def typeset(html: str, house_fonts: Mapping[str, bytes], *, is_part: bool = False) -> TypesetPart:
    """One HTML document laid out as PDF/A-3b pages.

    A part of a longer document lacks its stamps and the bundled fonts, which the binding adds.
    """
    if pango.load_weasyprint() is None:
        raise MachineError(pango.advice())
    fonts = SharedFonts()
    html, painters = taken_figures(with_places(html), fonts) if is_part else (html, [])
    html = _ANCHORED.sub(_from_its_start, html)
    with _ONE_AT_A_TIME, no_gc(), (renderer := renderer_for(html, house_fonts)).shortcuts.taken():
        render = partial(renderer.render, css=_IN_PARTS if is_part else "")
        document = fitted(html, render, is_numbered=not is_part)
        stamps: list[Stamp] = []
        for number, page in enumerate(document.pages if is_part else ()):
            stamps += taken_stamps(number, page)
            if painters:
                place_figures(page, painters)
            if "data-page-of" in html:
                mark_places(page)
        part = _part(document, fonts if is_part else None)._replace(stamps=stamps)
        document = page = None  # so that their boxes are collected
    return part


def warm_up() -> None:
    """Load WeasyPrint and the fonts, in a process that is waiting for parts."""
    with suppress(MachineError):  # the first part will say so
        typeset("<p>0<b>0</b>", {}, is_part=True)


def _from_its_start(match: re.Match[str]) -> str:
    """A centred or right-aligned SVG label, rewritten to be placed by its left end.

    WeasyPrint makes a PDF object of each centred label, and those would be two thirds of the file.
    """
    x, attributes, size, anchor, weight, text = match.groups()
    widths = [advances(weight).get(character) for character in " ".join(unescape(text).split())]
    if None in widths:
        return match[0]
    start = float(x) - sum(filter(None, widths)) * float(size) / (2 if anchor == "middle" else 1)
    return f'<text x="{start:.1f}"{attributes} font-weight="{weight}">{text}'


def _part(document: Any, shared: SharedFonts | None) -> TypesetPart:
    """A WeasyPrint document as a part. With `shared`, its PDF goes without the bundled fonts."""
    part = TypesetPart(b"", len(document.pages), {}, [], [], [], {}, {})
    for number, page in enumerate(document.pages):

        def point(x: float, y: float, height: float = page.height) -> tuple[float, float]:
            return round(x * _POINTS, 1), round((height - y) * _POINTS, 1)

        for name, box in page.anchors.items():
            part.anchors.setdefault(name, PagePlace(number, *point(*box[:2])))
        for kind, target, box, _ in page.links:
            if kind == "internal":
                part.links.append((number, target, [*point(box[0], box[3]), *point(box[2], box[1])]))
        part.bookmarks.extend(
            (level, title, PagePlace(number, *point(*at))) for level, title, at, _ in page.bookmarks
        )
        page.anchors, page.links, page.bookmarks = {}, [], []
    document.metadata.attachments = []
    document.fonts = fonts = SubsetFonts(leaves_bundled=bool(shared))
    pdf = document.write_pdf(pdf_variant="pdf/a-3b")
    if shared:
        for font, weight in fonts.left:
            part.fonts[font.hash] = weight
            shared.add({weight: font.to_unicode.items()})
        part.glyphs.update((weight, [*used.items()]) for weight, used in shared.glyphs.items())
    return part._replace(pdf=pdf)
