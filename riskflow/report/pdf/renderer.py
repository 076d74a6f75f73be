"""WeasyPrint, set up once for the many parts of a document: its fonts loaded, and its style sheets parsed."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from riskflow.report.pdf.fonts import faces
from riskflow.report.pdf.parts import head_of
from riskflow.report.pdf.shortcuts import Shortcuts
from riskflow.runtime.font_folder import font_configuration

# This outranks any house style, so that a verdict's letters can be checked.
_BADGES = """.badge, .operated { font-family: "Report Sans" !important; font-style: normal !important;
font-variant: normal !important; letter-spacing: normal !important }"""
_STYLE = re.compile(r"<style>(.*?)</style>", re.DOTALL)
# A parsed sheet counts as the reader's and not the author's, which matters only to these.
_AUTHORS_ONLY = re.compile(r"!\s*important|revert|@(?:font|counter|import|layer|color)|<style |<link", re.I)
_OWN_FONTS = re.compile(r"@(?:font-face|import)|<link", re.I)
# WeasyPrint tries its own rules for these on every element. They are left out unless the document needs them.
_RARE_RULE = re.compile(r"(?m)^(?:[^{}\n]*\[dir|::(?:foot)?note-).*\}$")
_RARE_USE = re.compile(r"<[^<>]* dir=|float:|list-item|note\(")


class Renderer:
    """Lays out HTML in the bundled fonts and these of a house style."""

    def __init__(self, house_fonts: Mapping[str, bytes]) -> None:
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

        self._configuration, self._fetcher = font_configuration(), NothingElse()
        self.shortcuts = Shortcuts()
        self._parsed = lru_cache(maxsize=4)(self._parse)
        self._own = self._parse(rules + _BADGES)

    def render(self, html: str, css: str = "") -> Any:
        """The WeasyPrint document of the HTML. `css` comes after its own styles."""
        from weasyprint import HTML

        head, sheets = head_of(html), [self._own]
        if head and not _AUTHORS_ONLY.search(head) and "<style" not in html[len(head) :]:
            sheets.insert(0, self._parsed("\n".join([*_STYLE.findall(head), css])))
            html = _STYLE.sub("", head) + html[len(head) :]
        elif css:
            html = f"{head}<style>{css}</style>{html[len(head) :]}"
        source = HTML(string=html, url_fetcher=self._fetcher)
        if not _RARE_USE.search(head + html):
            source._ua_stylesheets = lambda *_, **__: [_usual_defaults()]
        return source.render(self._configuration, stylesheets=sheets, pdf_variant="pdf/a-3b")

    def _parse(self, css: str) -> Any:
        from weasyprint import CSS

        return CSS(string=css, font_config=self._configuration, url_fetcher=self._fetcher)


def renderer_for(html: str, house_fonts: Mapping[str, bytes]) -> Renderer:
    """The renderer that was last used with these fonts, unless the document would leave fonts of its own in it."""
    return Renderer(house_fonts) if _OWN_FONTS.search(html) else _kept(tuple(house_fonts.items()))


@lru_cache(maxsize=1)
def _kept(house_fonts: tuple[tuple[str, bytes], ...]) -> Renderer:
    return Renderer(dict(house_fonts))


@lru_cache(maxsize=1)
def _usual_defaults() -> Any:
    """WeasyPrint's default styles, without those for right-to-left text, footnotes and markers outside lists."""
    from importlib.resources import files

    from weasyprint import CSS

    text = (files("weasyprint.css") / "html5_ua.css").read_text(encoding="utf-8")
    text = re.sub(r"(?m)^::marker", "li::marker", _RARE_RULE.sub("", text))
    return CSS(string=re.sub(r"(?m)^@counter-style.*\}$", "", text))
