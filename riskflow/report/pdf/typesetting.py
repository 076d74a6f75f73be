"""One HTML document to pages, by WeasyPrint."""

import gc
import re
from collections.abc import Mapping
from html import unescape
from typing import Any, NamedTuple

from riskflow.errors import MachineError
from riskflow.report.pdf.fitting import fitted
from riskflow.report.pdf.fonts import advances, faces
from riskflow.report.pdf.subsetting import SubsetFonts
from riskflow.runtime import pango
from riskflow.runtime.font_folder import font_configuration

_POINTS = 0.75  # in a CSS pixel
# This outranks any house style, so that a verdict's letters can be checked.
_BADGES = """.badge, .operated { font-family: "Report Sans" !important; font-style: normal !important;
font-variant: normal !important; letter-spacing: normal !important }"""
_ANCHORED = re.compile(
    r'<text x="([\d.-]+)"( y="[^"]*" font-size="([\d.]+)" fill="[^"]*") '
    r'text-anchor="(middle|end)" font-weight="(normal|bold)">([^<]*)'
)


class PagePlace(NamedTuple):
    """A position in a PDF: the page, counted from 0, and x and y in points from its bottom left corner."""

    page: int
    x: float
    y: float


class TypesetPart(NamedTuple):
    """One part of a document as a PDF, with its anchors, links and bookmarks.

    Links may lead out of a part, so they are kept beside its PDF and not in it.
    """

    pdf: bytes
    is_wide: list[bool]  # for each page
    anchors: dict[str, PagePlace]
    links: list[tuple[int, str, list[float]]]  # page, anchor and rectangle
    bookmarks: list[tuple[int, str, PagePlace]]  # level, title and place


def typeset(html: str, house_fonts: Mapping[str, bytes], css: str = "") -> TypesetPart:
    """One HTML document laid out as PDF/A-3b pages.

    `css` overrides the document's own. It is given for the parts of a long report, which are numbered later.
    """
    if (weasyprint := pango.load_weasyprint()) is None:
        raise MachineError(pango.advice())
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    rules, fonts = faces(house_fonts)

    class NothingElse(URLFetcher):  # type: ignore[misc]
        """Serves the fonts and what the page itself holds, and nothing from the disk or the network."""

        def fetch(self, url: str, headers: Any = None) -> Any:
            if url.startswith("data:"):
                return super().fetch(url, headers)
            if url not in fonts:
                raise ValueError(f"the report does not fetch {url}")
            return URLFetcherResponse(url, fonts[url])

    configuration, fetcher = font_configuration(), NothingElse()
    sheet = weasyprint.CSS(string=rules + _BADGES, font_config=configuration, url_fetcher=fetcher)
    html = html.replace("</head>", f"<style>{css}</style></head>", 1) if css else html
    html = _ANCHORED.sub(_from_its_start, html)

    def render(text: str) -> Any:
        return weasyprint.HTML(string=text, url_fetcher=fetcher).render(
            configuration, stylesheets=[sheet], pdf_variant="pdf/a-3b"
        )

    was_enabled = gc.isenabled()
    gc.disable()  # every box lives to the end, so collecting would only cost time
    try:
        document = fitted(html, render, is_numbered=not css)
        return _part(document)
    finally:
        document = None
        gc.collect()
        if was_enabled:
            gc.enable()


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


def _part(document: Any) -> TypesetPart:
    part = TypesetPart(b"", [], {}, [], [])
    for number, page in enumerate(document.pages):

        def point(x: float, y: float, height: float = page.height) -> tuple[float, float]:
            return round(x * _POINTS, 1), round((height - y) * _POINTS, 1)

        part.is_wide.append(page.width > page.height)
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
    document.fonts = SubsetFonts()
    return part._replace(pdf=document.write_pdf(pdf_variant="pdf/a-3b"))
