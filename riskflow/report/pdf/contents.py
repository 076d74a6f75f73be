"""The page numbers in the contents, with their dots. They are printed at binding, so the contents are laid out once.

Each has a mark in the page's drawing, right after its title, so that the text still reads line by line.
"""

import json
import re
from collections.abc import Callable, Mapping
from typing import Any

from riskflow.report.pdf.fonts import advances
from riskflow.report.pdf.shared_fonts import SharedFonts
from riskflow.report.pdf.stamps import lettering_of
from riskflow.report.pdf.typeset_part import PagePlace

# An empty drawing keeps the room for a number. Its foot is on the baseline.
PLACES = """.contents a::after { content: none !important }
.contents svg[data-page-of] { display: inline !important; overflow: visible !important;
width: 3.5em !important; height: 1px !important; margin: 0 !important }"""
_CONTENTS = re.compile('<section class="contents".*?</section>', re.DOTALL)
_ENTRY = re.compile(r'(<a href="#([^"]*)".*?)</a>', re.DOTALL)
_MARK = re.compile(rb"%page-of (.*)")


def with_places(html: str) -> str:
    """The HTML with a place for the page number at the end of each line of its contents."""
    return _CONTENTS.sub(lambda x: _ENTRY.sub(r'\1<svg data-page-of="\2"></svg></a>', x[0]), html)


def mark_places(page: Any) -> None:
    """Have each place on a WeasyPrint page drawn as a mark, which says what is to be printed there."""
    from weasyprint.formatting_structure.boxes import BlockContainerBox

    # Of the blocks that hold a place, the innermost comes last, and its right edge stands.
    for block in (x for x in page._page_box.descendants() if isinstance(x, BlockContainerBox)):
        for box in block.descendants():
            if hasattr(box, "replacement") and (anchor := box.element.get("data-page-of")):
                room = round(block.content_box_x() + block.width - box.position_x, 2)
                box.replacement.draw = _marker(json.dumps([anchor, room, *lettering_of(box)]))


def _marker(mark: str) -> Callable[..., None]:
    return lambda stream, *_: stream.stream.append(f"%page-of {mark}".encode())


def with_numbers(drawing: bytes, anchors: Mapping[str, PagePlace], fonts: SharedFonts) -> bytes:
    """A page's PDF operators, with the dots and the page number in place of each mark."""

    def printed(mark: re.Match[bytes]) -> bytes:
        anchor, room, size, weight, colour = json.loads(mark[1])
        if anchor not in anchors:
            return b""
        number, widths = f" {anchors[anchor].page + 1}", advances(weight)
        dots = int((room / size - sum(widths[x] for x in f" {number}")) / widths["."])
        operators, width = fonts.shown(f"{'.' * dots}{number}", weight, size)
        ink = " ".join(f"{x:.3f}" for x in colour)
        return f"{ink} rg BT 1 0 0 -1 {room - width:.2f} 1 Tm {operators} ET".encode()

    return _MARK.sub(printed, drawing)
