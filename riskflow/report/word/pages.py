"""The report's place in the document, and its pages: their size, headers and footers."""

from copy import deepcopy

from docx.document import Document
from docx.enum.section import WD_ORIENTATION
from docx.oxml.ns import nsdecls, qn
from docx.section import Section
from docx.shared import Mm
from lxml import etree

from riskflow.report.word.body import Chapter
from riskflow.report.word.markup import (
    FIELD_END,
    PREFIXES,
    Block,
    Element,
    Paragraph,
    elements,
    field_start,
    run,
)
from riskflow.report.word.styles import Styles
from riskflow.report.word.template import marker_of, text_of

_PAPERS = {"A4": (210, 297), "A3": (297, 420), "Letter": (215.9, 279.4), "Legal": (215.9, 355.6)}  # mm
_MARGINS = {
    "top_margin": 21,
    "bottom_margin": 21,
    "left_margin": 17.5,
    "right_margin": 17.5,
    "header_distance": 11,
    "footer_distance": 9,
    "gutter": 0,
}
_PLACE = "riskflow's report"
_SEEN = tuple(map(qn, ("w:drawing", "w:pict", "w:object", "w:tbl")))
_PAGE_NUMBER = "".join(
    run(words) + field_start(name) + run("1") + FIELD_END
    for words, name in (("Page ", "PAGE"), (" of ", "NUMPAGES"))
)


class Pages:
    """The section of a document that takes the report. What its page set-up lacks is supplied."""

    def __init__(self, document: Document, styles: Styles, paper: str) -> None:
        self._document, self._styles = document, styles
        body = document.element.body
        self._is_blank = not len(body)
        last = body.get_or_add_sectPr()
        marker = marker_of(document)
        if marker is None:
            while (end := last.getprevious()) is not None and _is_empty(end):
                body.remove(end)
        self._place: Element = last if marker is None else self._clear(marker)  # the report goes before this
        following = (
            x for block in (self._place, *self._place.itersiblings()) for x in block.iter(qn("w:sectPr"))
        )
        self._properties: Element = next(following)
        self._section = Section(self._properties, document.part)
        if not (self._section.page_width and self._section.page_height):
            self._section.page_width, self._section.page_height = map(Mm, _PAPERS[paper])
        for name, millimetres in _MARGINS.items():
            if getattr(self._section, name) is None:
                setattr(self._section, name, Mm(millimetres))

    def room(self, is_wide: bool) -> tuple[int, int]:
        """The width and the height of a page's text, in twips."""
        page = Section(self._copy(is_wide, is_first=True), self._document.part)
        across = sum(x.twips for x in (page.left_margin, page.right_margin, page.gutter) if x)
        down = sum(abs(x.twips) for x in (page.top_margin, page.bottom_margin) if x)
        assert page.page_width and page.page_height
        return max(page.page_width.twips - across, 1440), max(page.page_height.twips - down, 1440)

    def label(self, title: str, footer: str, notice: str) -> None:
        """Put the notice under every footer. The title, footer and page number go where the template has none."""
        if self._is_blank:
            self._section.different_first_page_header_footer = True  # the cover has no header
        if not any(not x.header.is_linked_to_previous for x in self._document.sections):
            _append(self._section.header._element, Paragraph(self._styles["header"], [run(title)]))
        has_even_pages = self._document.settings.odd_and_even_pages_header_footer
        done = []
        for section in self._document.sections:
            pairs = [(section.header, section.footer)]
            if section.different_first_page_header_footer:
                pairs.append((section.first_page_header, section.first_page_footer))
            if has_even_pages:
                pairs.append((section.even_page_header, section.even_page_footer))
            for above, below in pairs:
                part = below._element  # which a section may share with the one before it
                if part in done:
                    continue
                done.append(part)
                style, is_own = self._styles["Report Footer"], _is_seen(part)
                line = [] if is_own else [run(footer)]
                if not _has_page_number(part, above._element):
                    line += [run(" · "), _PAGE_NUMBER] if line and footer else [_PAGE_NUMBER]
                _append(part, *([Paragraph(style, line)] if line else []), Paragraph(style, [run(notice)]))

    def text_with(self, chapters: list[Chapter]) -> bytes:
        """The document's main part with the chapters in it, each on a new page, in sections of one orientation.

        They are joined as text, since lxml takes quadratic time to move a large table between trees.
        """
        is_followed = self._place is not self._properties
        needs_break, is_first = self._is_mid_page(), True
        for number, chapter in enumerate(chapters, 1):
            if needs_break:
                self._start_page(chapter.blocks)
            if number < len(chapters):
                needs_break = chapters[number].is_wide == chapter.is_wide
            else:
                needs_break = not (chapter.is_wide and is_followed)
            if not needs_break:
                self._end_section(chapter.blocks, self._copy(chapter.is_wide, is_first))
                is_first = False
        self._place.addprevious(etree.Comment(_PLACE))
        last = self._copy(chapters[-1].is_wide and not is_followed, is_first)
        self._properties.getparent().replace(self._properties, last)
        root = self._document.element
        text = etree.tostring(root, encoding="unicode")
        prefixes = nsdecls(*(x for x in PREFIXES if x not in root.nsmap))
        before, _, after = text.replace(" ", f" {prefixes} ", 1).partition(f"<!--{_PLACE}-->")
        report = "".join(str(block) for chapter in chapters for block in chapter.blocks)
        return f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{before}{report}{after}'.encode()

    def _start_page(self, blocks: list[Block]) -> None:
        if isinstance(blocks[0], Paragraph):
            blocks[0].starts_page = True
        else:  # a table cannot hold the break
            blocks.insert(0, Paragraph(self._styles["Report Gap"], starts_page=True))

    def _end_section(self, blocks: list[Block], properties: Element) -> None:
        # In a paragraph of its own: if the contents' last entry holds it, LibreOffice loses the page numbers.
        gap = Paragraph(self._styles["Report Gap"])
        if blocks[-1] == gap:
            blocks.pop()
        gap.section = etree.tostring(properties, encoding="unicode")
        blocks.append(gap)

    def _copy(self, is_wide: bool, is_first: bool) -> Element:
        """The properties of one of the report's sections. Later ones inherit the first's headers and page count."""
        copy = deepcopy(self._properties)
        page = Section(copy, self._document.part)
        width, height = page.page_width, page.page_height
        if is_wide and width and height and width < height:
            page.orientation, page.page_width, page.page_height = WD_ORIENTATION.LANDSCAPE, height, width
        if not is_first:
            once = ("w:headerReference", "w:footerReference", "w:titlePg", "w:type")
            etree.strip_elements(copy, *map(qn, once))
            for numbering in copy.findall(qn("w:pgNumType")):
                numbering.attrib.pop(qn("w:start"), None)
        return copy

    def _is_mid_page(self) -> bool:
        """Whether some of the template's content comes before the report with no break after it."""
        for block in self._place.itersiblings(preceding=True):
            if next(block.iter(qn("w:sectPr")), None) is not None:
                return False
            for element in reversed(list(block.iter(qn("w:br"), qn("w:t"), *_SEEN))):
                if _is_page_break(element):
                    return False
                if element.tag in _SEEN or (element.text or "").strip():
                    return True
        return False

    def _clear(self, marker: Element) -> Element:
        """Take out the marker, and give what follows it. A break or a picture in its paragraph stays."""
        for element in list(marker.iter(qn("w:br"), qn("w:t"))):
            if element.tag == qn("w:t"):
                break
            element.getparent().remove(element)  # the report starts a page in any case
        etree.strip_elements(marker, qn("w:t"))
        if not _is_empty(marker):
            return marker
        following = marker.getnext()
        marker.getparent().remove(marker)
        return following


def _is_page_break(element: Element) -> bool:
    return bool(element.tag == qn("w:br") and element.get(qn("w:type")) == "page")


def _is_seen(element: Element) -> bool:
    return bool(text_of(element).strip()) or next(element.iter(*_SEEN), None) is not None


def _is_empty(block: Element) -> bool:
    """Whether a block shows nothing, and holds no break, field or half of a bookmark."""
    held = next(block.iter(qn("w:sectPr"), qn("w:br"), qn("w:fldChar"), qn("w:fldSimple")), None)
    starts, ends = (
        {x.get(qn("w:id")) for x in block.iter(qn(y))} for y in ("w:bookmarkStart", "w:bookmarkEnd")
    )
    return block.tag in (qn("w:p"), qn("w:sdt")) and held is None and starts == ends and not _is_seen(block)


def _has_page_number(*parts: Element) -> bool:
    fields = (x for part in parts for x in part.iter(qn("w:instrText"), qn("w:fldSimple")))
    return any("PAGE" in (x.get(qn("w:instr")) or x.text or "").upper().split() for x in fields)


def _append(part: Element, *paragraphs: Paragraph) -> None:
    """Add paragraphs to a header or footer, in place of its one empty paragraph if that is all it has."""
    if len(part) == 1 and _is_empty(part[0]):
        part.remove(part[0])
    part.extend(elements("".join(map(str, paragraphs))))
