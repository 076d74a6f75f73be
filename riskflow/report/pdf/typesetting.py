"""One HTML document to pages, by WeasyPrint."""

import re
import threading
from collections.abc import Callable, Mapping
from functools import lru_cache
from html import unescape
from typing import Any

from riskflow.errors import MachineError
from riskflow.report.pdf.fitting import fitted
from riskflow.report.pdf.fonts import advances, faces
from riskflow.report.pdf.shared_fonts import SharedFonts
from riskflow.report.pdf.stamps import PAGE, taken_stamps
from riskflow.report.pdf.subsetting import SubsetFonts
from riskflow.report.pdf.typeset_part import PagePlace, TypesetPart
from riskflow.runtime import pango
from riskflow.runtime.font_folder import font_configuration
from riskflow.runtime.gc_tuning import no_gc

_POINTS = 0.75  # in a CSS pixel
# This outranks any house style, so that a verdict's letters can be checked.
_BADGES = """.badge, .operated { font-family: "Report Sans" !important; font-style: normal !important;
font-variant: normal !important; letter-spacing: normal !important }"""
_IN_PARTS = f"""section[data-section] {{ string-set: section attr(data-section) }}
body > section.runs-on:first-of-type {{ margin-top: 0 }}
.contents a::after {{ content: leader("....") "{PAGE}" !important }}"""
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
    html = html.replace("</head>", f"<style>{_IN_PARTS}</style></head>", 1) if is_part else html
    html = _ANCHORED.sub(_from_its_start, html)
    with _ONE_AT_A_TIME, no_gc():
        render = _renderer(tuple(house_fonts.items()))
        return _part(fitted(html, render, is_numbered=not is_part), is_part, 'class="contents"' in html)


@lru_cache(maxsize=1)
def _renderer(house_fonts: tuple[tuple[str, bytes], ...]) -> Callable[[str], Any]:
    """The function that lays out HTML in these fonts. It is kept, since loading them takes as long as a page."""
    from weasyprint import CSS, HTML
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    rules, fonts = faces(dict(house_fonts))

    class NothingElse(URLFetcher):  # type: ignore[misc]
        """Serves the fonts and what the page itself holds, and nothing from the disk or the network."""

        def fetch(self, url: str, headers: Any = None) -> Any:
            if url.startswith("data:"):
                return super().fetch(url, headers)
            if url not in fonts:
                raise ValueError(f"the report does not fetch {url}")
            return URLFetcherResponse(url, fonts[url])

    configuration, fetcher = font_configuration(), NothingElse()
    sheet = CSS(string=rules + _BADGES, font_config=configuration, url_fetcher=fetcher)

    def render(text: str) -> Any:
        return HTML(string=text, url_fetcher=fetcher).render(
            configuration, stylesheets=[sheet], pdf_variant="pdf/a-3b"
        )

    return render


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


def _part(document: Any, is_part: bool, has_contents: bool) -> TypesetPart:
    part, shared = TypesetPart(b"", len(document.pages), {}, [], [], [], {}, {}), SharedFonts()
    for number, page in enumerate(document.pages):

        def point(x: float, y: float, height: float = page.height) -> tuple[float, float]:
            return round(x * _POINTS, 1), round((height - y) * _POINTS, 1)

        if is_part:
            part.stamps.extend(taken_stamps(number, page, has_contents))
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
    document.fonts = fonts = SubsetFonts(leaves_bundled=is_part)
    pdf = document.write_pdf(pdf_variant="pdf/a-3b")
    for font, weight in fonts.left:
        part.fonts[font.hash] = weight
        shared.add({weight: font.to_unicode.items()})
    return part._replace(pdf=pdf, glyphs={weight: [*x.items()] for weight, x in shared.glyphs.items()})
