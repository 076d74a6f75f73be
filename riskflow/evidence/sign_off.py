"""Where a signature may show: the Signature and Date cells of a page's sign-off block.

The page may be forged, so a block counts only if those cells are empty. A signature in them then hides nothing.
"""

import io
import re
from collections.abc import Iterator
from contextlib import closing
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pikepdf
import pypdfium2 as pdfium

from riskflow.evidence.roles import ROLES
from riskflow.report.pdf.page_hashes import is_signature_widget

_HEADS = re.compile(r"(Sign-off)\s+(?:Name\s+)?(Signature)\s+(Date)", re.IGNORECASE)
# Lengths are in points.
_PADDING = 4.2  # from a head's words to the edge of its cell
_ROW_HEIGHTS = (12, 120)
_WIDEST_DATE = 120
_SLACK = 1  # by which a box that was drawn by hand may pass the edge
_INK = 96  # of 255 shades of grey
_UNCLIPPED = 8 | 16  # the flags NoZoom and NoRotate, with which a viewer draws outside the rectangle


class Box(NamedTuple):
    """A rectangle on a page, in the PDF's coordinates."""

    left: float
    bottom: float
    right: float
    top: float

    @property
    def middle(self) -> float:
        """The height of its centre."""
        return (self.bottom + self.top) / 2

    def grown(self, margin: float) -> "Box":
        """The rectangle with a margin on every side."""
        return Box(self.left - margin, self.bottom - margin, self.right + margin, self.top + margin)

    def joined(self, *others: "Box") -> "Box":
        """The least rectangle that holds this one and the others."""
        lefts, bottoms, rights, tops = zip(self, *others, strict=True)
        return Box(min(lefts), min(bottoms), max(rights), max(tops))

    def holds(self, other: "Box") -> bool:
        """Whether the other lies wholly inside it."""
        return self.joined(other) == self

    def overlaps(self, other: "Box") -> bool:
        """Whether the two have an area in common."""
        width = min(self.right, other.right) - max(self.left, other.left)
        return width > 0 and min(self.top, other.top) > max(self.bottom, other.bottom)


class Row(NamedTuple):
    """The two cells in which one role signs."""

    signature: Box
    date: Box


class Widget(NamedTuple):
    """The place of a signature field on a page."""

    page: int  # counted from 0
    annotation: pikepdf.Object
    role: str | None  # of the row in which it shows
    is_misplaced: bool


def sign_off_cells(page: pdfium.PdfPage) -> dict[str, Row] | None:
    """The cells of the page's sign-off block, by role. None if it has none, or if anything shows in them."""
    with closing(page.get_textpage()) as text:
        rows = None if page.get_rotation() else _rows(text, Box(*page.get_bbox()))
        if rows is None or any(map(signing_area(rows).overlaps, _glyphs(text))):
            return None
    return None if _has_ink(page, signing_area(rows)) else rows


def signing_area(rows: dict[str, Row]) -> Box:
    """The rectangle within which signatures must lie: all the cells, and a point beyond their edges."""
    return Box.joined(*(cell for row in rows.values() for cell in row)).grown(_SLACK)


def misplaced_signatures(report: Path) -> list[str]:
    """A message for each page on which a signature field could show outside the cells of a sign-off block."""
    content = report.read_bytes()
    with pikepdf.open(io.BytesIO(content)) as pdf:
        pages = dict.fromkeys(x.page + 1 for x in signature_widgets(pdf, content) if x.is_misplaced)
    return [
        f"Page {number} has a signature field outside the Signature and Date cells of the sign-off block."
        for number in pages
    ]


def signature_widgets(pdf: pikepdf.Pdf, content: bytes) -> Iterator[Widget]:
    """Every signature field on the pages of a PDF, signed or not. `content` is the file that was opened."""
    for number, page in enumerate(pdf.pages):
        annotations = page.obj.get("/Annots")
        listed: Any = annotations.as_list() if isinstance(annotations, pikepdf.Array) else []
        if found := [x for x in listed if is_signature_widget(x)]:
            rows = _cells_of(content, number, len(pdf.pages))
            yield from (Widget(number, x, *_place(x, rows)) for x in found)


def _cells_of(content: bytes, number: int, pages: int) -> dict[str, Row] | None:
    try:
        with closing(pdfium.PdfDocument(content)) as document:
            return sign_off_cells(document[number]) if len(document) == pages else None
    except pdfium.PdfiumError:
        return None


def _place(widget: Any, rows: dict[str, Row] | None) -> tuple[str | None, bool]:
    """The role in whose row a widget shows, and whether it could show outside the cells."""
    try:
        x0, y0, x1, y1 = map(float, widget["/Rect"])
        is_clipped = not int(widget.get("/F", 0)) & _UNCLIPPED
    except (KeyError, TypeError, ValueError):
        return None, True
    if x0 == x1 or y0 == y1:
        return None, not is_clipped and "/AP" in widget
    box = Box(min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1))
    if not (rows and is_clipped and signing_area(rows).holds(box)):
        return None, True
    return min(rows, key=lambda role: abs(rows[role].signature.middle - box.middle)), False


def _rows(text: pdfium.PdfTextPage, paper: Box) -> dict[str, Row] | None:
    # One character for each of PDFium's, so that a place in the string is a place on the page.
    codes = (pdfium.raw.FPDFText_GetUnicode(text, index) for index in range(text.count_chars()))
    words = "".join(chr(code) if code < 128 else "?" for code in codes)

    def box_of(start: int, end: int) -> Box:
        return Box.joined(*(Box(*text.get_charbox(index, loose=True)) for index in (start, end - 1)))

    for heads in _HEADS.finditer(words):
        first, signature, date = (box_of(*heads.span(group)) for group in (1, 2, 3))
        labels = []
        for label in ROLES.values():
            found = re.compile(label, re.IGNORECASE).finditer(words, heads.end())
            boxes = (box_of(*match.span()) for match in found)
            labels += [x for x in boxes if abs(x.left - first.left) < _PADDING][:1]
        if len(labels) == len(ROLES) and (rows := _laid_out(first, signature, date, labels, paper)):
            return rows
    return None


def _laid_out(first: Box, signature: Box, date: Box, labels: list[Box], paper: Box) -> dict[str, Row] | None:
    """The cells that these heads and labels imply. None unless they stand as they do in a table."""
    edges = [first.bottom - _PADDING]
    for label in labels:  # each is in the middle of its row, whose height depends on the name beside it
        edges.append(2 * label.middle - edges[-1])
    left, between = signature.left - _PADDING, date.left - _PADDING
    margin = first.left - _PADDING - paper.left
    right = min(paper.right - margin, between + _WIDEST_DATE)
    rows = {
        role: Row(Box(left, bottom, between, top), Box(between, bottom, right, top))
        for role, (top, bottom) in zip(ROLES, pairwise(edges), strict=True)
    }
    is_table = (
        all(abs(head.middle - first.middle) < _SLACK for head in (signature, date))
        and first.right < left < signature.right < between < date.right < right
        and all(_ROW_HEIGHTS[0] < top - bottom < _ROW_HEIGHTS[1] for top, bottom in pairwise(edges))
    )
    return rows if is_table and paper.holds(signing_area(rows)) else None


def _glyphs(text: pdfium.PdfTextPage) -> Iterator[Box]:
    """The outline of each character, whatever its colour and whichever letter it claims to be."""
    return (Box(*text.get_charbox(index)) for index in range(text.count_chars()))


def _has_ink(page: pdfium.PdfPage, area: Box) -> bool:
    """Whether the page draws anything in the area but the table's rules and shading."""
    paper = Box(*page.get_bbox())
    crop = [abs(edge - inner) for edge, inner in zip(paper, area, strict=True)]
    scale = 600 / max(area.right - area.left, area.top - area.bottom)
    picture = page.render(scale, crop=crop, grayscale=True, draw_annots=False, may_draw_forms=False)
    shades = np.asarray(picture.to_pil().convert("L"), dtype=int)
    # A rule runs right across or right down, so it has the usual shade of its row or of its column.
    across, down = (abs(shades - np.median(shades, axis=axis, keepdims=True)) for axis in (1, 0))
    return bool((np.minimum(across, down) > _INK).any())
