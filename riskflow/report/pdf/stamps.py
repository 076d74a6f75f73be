"""Page numbers and the digest. A part is laid out with placeholders for them, so that it depends on no other."""

import re
from collections.abc import Iterator
from typing import Any

from riskflow.report.pdf.parts import head_of
from riskflow.report.pdf.shared_fonts import SharedFonts
from riskflow.report.pdf.typeset_part import Stamp

# Each is an invisible character, and digits that keep the room.
_PAGE, _PAGES, _DIGEST = "\u20610000", "\u20620000", "\u2063" + "0" * 16
_PLACEHOLDER = re.compile(f"{_PAGE}|{_PAGES}|{_DIGEST}")
_FOOTER = re.compile(r'(data-footer="[^"]*digest )([0-9a-f]{16})"')
_ANCHORS = {"center": 0.5, "right": 1.0, "end": 1.0}


def with_placeholders(html: str) -> tuple[str, str]:
    """The HTML with placeholders for the page numbers and the digest in its margins, and that digest."""
    head = head_of(html)
    footer = _FOOTER.search(head)
    is_plain = footer and SharedFonts.can_show(footer[1])  # or else it keeps its digest
    marked = _FOOTER.sub(rf'\1{_DIGEST}"', head) if is_plain else head
    marked = marked.replace("counter(page)", f'"{_PAGE}"').replace("counter(pages)", f'"{_PAGES}"')
    return marked + html[len(head) :], footer[2] if footer else ""


def taken_stamps(number: int, page: Any) -> Iterator[Stamp]:
    """The lines in a WeasyPrint page's margins that have placeholders. They are taken off the page."""
    for box in (box for margin in page._page_box.children[1:] for box in margin.descendants()):
        if _PLACEHOLDER.search(getattr(box, "text", "")) and box.style["visibility"] == "visible":
            anchor = _ANCHORS.get(box.style["text_align_all"], 0.0)
            yield Stamp(
                number,
                round(box.position_x + anchor * box.width, 2),
                round(page.height - box.position_y - box.baseline, 2),
                anchor,
                box.text,
                *lettering_of(box),
            )
            box.text = ""


def lettering_of(box: Any) -> tuple[float, str, list[float]]:
    """The size, weight and colour of the text in a WeasyPrint box."""
    return (
        round(box.style["font_size"], 3),
        "bold" if box.style["font_weight"] > 500 else "normal",
        [round(x or 0, 3) for x in box.style["color"].to("srgb").coordinates],
    )


def printed(stamp: Stamp, page: int, pages: int, digest: str, fonts: SharedFonts) -> str:
    """The PDF operators that print a stamp, in CSS pixels. `page` is counted from 1."""
    values = {_PAGE: str(page), _PAGES: str(pages), _DIGEST: digest}
    text = _PLACEHOLDER.sub(lambda match: values[match[0]], stamp.text)
    operators, width = fonts.shown(text, stamp.weight, stamp.size)
    colour = " ".join(f"{x:.3f}" for x in stamp.colour)
    return f"{colour} rg BT {stamp.x - stamp.anchor * width:.2f} {stamp.y} Td {operators} ET\n"
