"""The body of the report's HTML as Word's paragraphs and tables. An element that is not known keeps its text."""

import re
from dataclasses import dataclass
from urllib.parse import unquote

from docx.document import Document
from docx.oxml.ns import qn

from riskflow.report.word.context import Context, is_block, within
from riskflow.report.word.flow import Flow
from riskflow.report.word.markup import (
    FIELD_END,
    Block,
    Element,
    Paragraph,
    background_of,
    classes,
    field_start,
    share_of,
)
from riskflow.report.word.pictures import Pictures
from riskflow.report.word.styles import Lists, Styles
from riskflow.report.word.tables import panel_of, table_of
from riskflow.runtime.notices import give_notice

_UNSEEN = ("style", "script", "template", "title")
_PADDED = {"badge", "rank", "entry"}
_CONTENTS = r'TOC \o "1-2" \h \z'
_PICTURE_HEIGHT = 0.85  # of the page's text, which leaves room for a heading and a caption


@dataclass
class Chapter:
    """Content that starts on a new page."""

    is_wide: bool
    blocks: list[Block]


class Converter:
    """Turns an HTML body into the content of a document, to which it adds the styles, lists and pictures."""

    def __init__(self, document: Document, styles: Styles, rooms: dict[bool, tuple[int, int]]) -> None:
        """`rooms` has the width and height of a page's text in twips, by whether the page is wide."""
        self._styles, self._lists, self._rooms = styles, Lists(document), rooms
        self._first_id = _highest_id(document) + 1
        self._pictures = Pictures(document, self._first_id)
        self._bookmarks: dict[str, tuple[int, str]] = {}  # number and name, by the element's ID
        self._placed: set[str] = set()
        self._marks: list[str] = []
        self._chapters: list[Chapter] = []
        self._page = self._flow = Flow(styles, self._marks)

    def chapters(self, body: Element) -> list[Chapter]:
        """The content of the body, cut wherever a new page starts."""
        for number, name in enumerate(dict.fromkeys(body.xpath(".//@id")), self._first_id):
            self._bookmarks[name] = (number, f"{re.sub(r'[^A-Za-z0-9]', '_', 'r_' + name)[:28]}_{number}")
        self._chapters = [Chapter(False, self._page.blocks)]
        self._content(body, Context(*self._rooms[False]))
        self._flow.end()
        return [chapter for chapter in self._chapters if chapter.blocks]

    def _content(self, element: Element, context: Context) -> None:
        self._flow.text(element.text, context)
        for child in element:
            if isinstance(child.tag, str) and child.tag not in _UNSEEN:
                self._element(child, context)
            if child.tail and child.tail.strip() and element.tag == "body":
                self._turn_page(is_wide=False, is_forced=False)
            self._flow.text(child.tail, context)

    def _element(self, element: Element, outer: Context) -> None:
        tag, names = element.tag, classes(element)
        if self._flow is self._page and (tag == "section" or element.getparent().tag == "body"):
            is_wide = "wide" in names or any("wide" in classes(x) for x in element.iterancestors("section"))
            self._turn_page(is_wide, is_forced=tag == "section" and "runs-on" not in names)
        if self._flow is self._page and "new-page" in names:
            self._turn_page(self._chapters[-1].is_wide, is_forced=True)
        if self._flow is self._page:
            width, height = self._rooms[self._chapters[-1].is_wide]
            outer = outer._replace(width=width, height=height)
        if is_block(element):
            self._flow.end()
        self._mark(element)
        if "panel" in names and tag != "table" and is_block(element):
            self._flow.table(panel_of(element, outer, self._styles, self._cell))
            return
        context, first = within(element, outer), len(self._flow.blocks)
        blocks = self._flow.blocks
        if tag == "table":
            self._table(element, context)
        elif tag in ("svg", "img"):
            self._picture(element, context)
        elif tag == "br":
            self._flow.line_break(context)
        elif tag in ("ul", "ol"):
            self._list(element, context)
        elif tag == "li":
            self._item(element, context)
        elif {"bar", "key"} & {*names} and not len(element) and not (element.text or "").strip():
            self._swatch(element, context)
        elif tag == "a":
            target = unquote(element.get("href", ""))
            _, name = self._bookmarks.get(target[1:], (0, "")) if target.startswith("#") else (0, "")
            self._content(element, context._replace(link=name))
        elif _PADDED & {*names} and not is_block(element):
            self._flow.text("\xa0", context)
            self._content(element, context)
            self._flow.text("\xa0", context)
            self._flow.text(" " if "entry" in names else "", outer)
        else:
            self._content(element, context)
        if is_block(element):
            self._flow.end()
        if tag == "figure" or "together" in names:
            for block in blocks[first:-1]:
                if isinstance(block, Paragraph):
                    block.keeps_with_next = True
        if context.is_in_contents and not outer.is_in_contents:
            self._make_field(blocks[first:])

    def _turn_page(self, is_wide: bool, is_forced: bool) -> None:
        if is_forced or is_wide != self._chapters[-1].is_wide:
            self._flow.end()
            self._page = self._flow = Flow(self._styles, self._marks)
            self._chapters.append(Chapter(is_wide, self._page.blocks))

    def _mark(self, element: Element) -> None:
        """Have a bookmark for the element's ID put before the next text."""
        identifier = element.get("id")
        if identifier in self._bookmarks and identifier not in self._placed:
            self._placed.add(identifier)
            number, name = self._bookmarks[identifier]
            self._marks.append(
                f'<w:bookmarkStart w:id="{number}" w:name="{name}"/><w:bookmarkEnd w:id="{number}"/>'
            )

    def _table(self, table: Element, context: Context) -> None:
        for holder in table.xpath(". | thead | tbody | tfoot | tr | thead/tr | tbody/tr | tfoot/tr"):
            self._flow.text(holder.text, context)  # what lies outside the cells goes first, as in a browser
            for child in holder:
                if isinstance(child.tag, str) and not _is_table_part(child) and child.tag not in _UNSEEN:
                    self._element(child, context)
                self._flow.text(child.tail, context)
        self._flow.table(table_of(table, context, self._styles, self._cell))

    def _cell(self, element: Element | None, context: Context) -> str:
        outer, self._flow = self._flow, Flow(self._styles, self._marks)
        if element is not None:
            if element.tag in ("td", "th"):
                self._mark(element.getparent().getparent())
                self._mark(element.getparent())
            self._mark(element)
            context = within(element, context)
            self._content(element, context)
        if not self._flow.blocks:
            self._flow.add("", context)  # Word needs a paragraph in every cell
        self._flow.end()
        blocks, self._flow = self._flow.blocks, outer
        return "".join(map(str, blocks))

    def _picture(self, element: Element, context: Context) -> None:
        try:
            picture = self._pictures.run(element, context.width, _PICTURE_HEIGHT * context.height)
        except ValueError:
            label = element.get("alt") or element.get("aria-label") or ""
            give_notice(f'report.docx lacks the picture "{label}", which could not be read. Save it as PNG.')
            self._flow.text(" ".join([label, *element.itertext()]), context)
            return
        is_alone = element.tag == "svg" or "logo" in classes(element)
        if is_alone:
            self._flow.end()
        self._flow.add(picture, context._replace(paragraph="Report Figure"))
        if is_alone:
            self._flow.end()

    def _list(self, element: Element, context: Context) -> None:
        depth, start = min(context.list_depth + 1, 9), element.get("start", "1")
        is_numbered = element.tag == "ol" and not context.is_in_contents
        number = self._lists.numbered(depth - 1, int(start) if start.isdecimal() else 1) if is_numbered else 0
        self._content(element, context._replace(list_depth=depth, list_id=number))

    def _item(self, element: Element, context: Context) -> None:
        depth = max(context.list_depth, 1)
        if context.is_in_contents:
            self._content(element, context._replace(paragraph=f"toc {min(depth, 3)}"))
            return
        if context.paragraph in ("Body Text", "List Number", "List Bullet"):
            context = context._replace(paragraph="List Number" if context.list_id else "List Bullet")
        is_plain = context.paragraph == "List Bullet" and depth == 1
        if not (is_plain and self._styles.is_numbered("List Bullet")):  # else the template's bullet is kept
            self._flow.item = (depth - 1, context.list_id or self._lists.bullets)
        self._content(element, context)
        self._flow.item = None

    def _swatch(self, element: Element, context: Context) -> None:
        """Show an element that is only a patch of colour: a legend's key, or a share's bar."""
        if "key" in classes(element):
            self._flow.text(" ■\xa0", context._replace(colour=background_of(element), background=""))
        elif (share := share_of(element)) and share >= 0.01:
            bar = self._flow.begin(context._replace(paragraph="Report Bar"))
            bar.right_indent = round((1 - share) * context.width)

    def _make_field(self, blocks: list[Block]) -> None:
        """Make a table of contents of the entries among these. Word adds page numbers when it is updated."""
        levels = {self._styles[f"toc {level}"] for level in (1, 2, 3)}
        entries = [x for x in blocks if isinstance(x, Paragraph) and x.style in levels]
        if entries:
            entries[0].runs.insert(0, field_start(_CONTENTS))
            entries[-1].runs.append(FIELD_END)


def _is_table_part(element: Element) -> bool:
    parent = element.getparent().tag
    if parent == "tr":
        return element.tag in ("td", "th")
    return element.tag == "tr" or (
        parent == "table" and element.tag in ("thead", "tbody", "tfoot", "colgroup", "col")
    )


def _highest_id(document: Document) -> int:
    """The highest ID of the template's bookmarks and pictures, in its text, headers and footers."""
    roots = [part.element for part in document.part.package.iter_parts() if hasattr(part, "element")]
    marked = (x for root in roots for x in root.iter(qn("w:bookmarkStart"), qn("wp:docPr")))
    found = (x.get("id") or x.get(qn("w:id")) or "" for x in marked)
    # Word gives its pictures random IDs of up to 2³¹, above which there would be no room.
    return max((int(x) for x in found if x.isdecimal() and int(x) < 10**6), default=0)
