"""What a signature shows in its row of the sign-off block: the signer's name and the date."""

import io
import math
from collections.abc import Mapping
from datetime import date
from html import escape

from pyhanko.pdf_utils.content import PdfContent, ResourceType
from pyhanko.pdf_utils.generic import pdf_name
from pyhanko.pdf_utils.layout import AxisAlignment, BoxConstraints, SimpleBoxLayoutRule
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.stamp import StaticStampStyle

from riskflow.evidence.sign_off import Row
from riskflow.notation import printable
from riskflow.report.pdf.fonts import MISSING, house_fonts, missing_characters
from riskflow.report.pdf.typesetting import typeset

_PAGE = """<html><head><style>
@page {{ size: {width}pt {height}pt; margin: 0 }}
body {{ margin: 0; font: 9pt/1.15 "Report Sans", House; color: #1c2530 }}
main {{ display: flex; align-items: center; height: {height}pt; overflow: hidden }}
div {{ box-sizing: border-box; padding: 0 3pt; overflow-wrap: anywhere }}
</style></head><body><main>
<div style="width: {name_width}pt; flex: none; font-size: {size}pt">
<span style="font-size: 6pt; color: #56626f">Digitally signed by</span><br>{name}</div>
<div>{day}</div>
</main></body></html>"""
_FILL = SimpleBoxLayoutRule(AxisAlignment.ALIGN_MIN, AxisAlignment.ALIGN_MIN)  # with no margin
_LONG_NAME = 30  # characters, past which it is set smaller, to fit in two lines


class _Imported(PdfContent):
    """The one page of a PDF, with its fonts, as the content of a stamp."""

    def __init__(self, pdf: bytes, width: int, height: int) -> None:
        super().__init__(box=BoxConstraints(width, height))
        self._reader = PdfFileReader(io.BytesIO(pdf))

    def render(self) -> bytes:
        assert self.writer is not None
        page = self.writer.import_page_as_xobject(self._reader)
        self.set_resource(ResourceType.XOBJECT, pdf_name("/Stamp"), page)
        return b"/Stamp Do"


def stamp_for(
    signer: str, row: Row, style: Mapping[str, bytes]
) -> tuple[tuple[int, int, int, int], StaticStampStyle]:
    """The rectangle of a signature made today in this row, and its appearance.

    It is typeset like the report, so that its fonts are embedded and any script is shaped.
    """
    cells = row.signature.joined(row.date).grown(-1)
    left, bottom, right, top = (
        math.ceil(cells.left),
        math.ceil(cells.bottom),
        int(cells.right),
        int(cells.top),
    )
    width, height, fonts = right - left, top - bottom, house_fonts(style)
    name = printable(signer)
    name = name.translate(dict.fromkeys(map(ord, missing_characters(name, fonts)), MISSING))
    html = _PAGE.format(
        width=width,
        height=height,
        name=escape(name),
        size=7 if len(name) > _LONG_NAME else 9,
        name_width=row.date.left - left + 1,
        day=date.today().isoformat(),
    )
    content = _Imported(typeset(html, fonts).pdf, width, height)
    stamp = StaticStampStyle(
        border_width=0, background=content, background_opacity=1, background_layout=_FILL
    )
    return (left, bottom, right, top), stamp
