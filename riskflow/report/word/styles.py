"""The Word styles and lists of the report. A template's own are kept, and those that it lacks are supplied."""

from typing import NamedTuple

from docx.document import Document
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml.ns import nsdecls, qn
from docx.oxml.parser import parse_xml
from docx.parts.numbering import NumberingPart

from riskflow.report.word.markup import (
    AMBER,
    GREEN,
    MUTED,
    NAVY,
    RED,
    RULE,
    Element,
    border,
    elements,
    escaped,
    shading,
)

CELL_MARGIN = 60  # twips, at each side
_LEVELS = 9  # of a list in Word


class _Style(NamedTuple):
    kind: str
    based_on: str
    properties: str


def _font(points: float = 0, colour: str = "", bold: bool = False, more: str = "") -> str:
    size = f'<w:sz w:val="{round(2 * points)}"/><w:szCs w:val="{round(2 * points)}"/>' if points else ""
    ink = f'<w:color w:val="{colour}"/>' if colour else ""
    return f"<w:rPr>{'<w:b/><w:bCs/>' if bold else ''}{ink}{size}{more}</w:rPr>"


def _spacing(before: float, after: float, exactly: float = 0) -> str:
    line = (
        f'w:line="{round(20 * exactly)}" w:lineRule="exact"' if exactly else 'w:line="240" w:lineRule="auto"'
    )
    return f'<w:spacing w:before="{round(20 * before)}" w:after="{round(20 * after)}" {line}/>'


def _paragraph(layout: str, font: str = "", based_on: str = "Normal") -> _Style:
    return _Style("paragraph", based_on, f"<w:pPr>{layout}</w:pPr>{font}")


def _character(font: str) -> _Style:
    return _Style("character", "", font)


def _heading(level: int, points: float, before: float, after: float, rule: str = "") -> _Style:
    layout = f'{_KEEP}{rule}{_spacing(before, after)}<w:outlineLvl w:val="{level - 1}"/>'
    return _paragraph(layout, _font(points, NAVY, bold=True))


_KEEP = "<w:keepNext/><w:keepLines/>"
_FLUSH = '<w:ind w:left="0" w:right="0" w:firstLine="0"/><w:jc w:val="left"/>'  # whatever Normal has
_UNDERLINED = f"<w:pBdr>{border('bottom', NAVY, 10, 4)}</w:pBdr>"
_BOXED = f"<w:pBdr>{''.join(border(x, AMBER, 6, 4) for x in ('top', 'left', 'bottom', 'right'))}</w:pBdr>"
_TABLE = (
    f"<w:tblPr><w:tblBorders>{border('bottom', RULE)}{border('insideH', RULE)}</w:tblBorders><w:tblCellMar>"
    f'<w:left w:w="{CELL_MARGIN}" w:type="dxa"/><w:right w:w="{CELL_MARGIN}" w:type="dxa"/>'
    "</w:tblCellMar></w:tblPr>"
)
_MATRIX_LINES = "".join(
    border(x, "FFFFFF", 12) for x in ("top", "left", "bottom", "right", "insideH", "insideV")
)

# By name. Word stores a built-in style's name in English in every language, and translates only its ID.
_STYLES = {
    "Normal": _Style("paragraph", "", ""),
    "Body Text": _paragraph(_spacing(0, 6)),
    "Title": _paragraph(_KEEP + _spacing(8, 12), _font(22, NAVY, bold=True)),
    "Subtitle": _paragraph(_spacing(12, 12), _font(12, MUTED)),
    "heading 1": _heading(1, 14, 18, 10, _UNDERLINED),
    "heading 2": _heading(2, 11, 14, 6),
    "heading 3": _heading(3, 9.5, 10, 4),
    "heading 4": _heading(4, 9, 8, 3),
    "TOC Heading": _paragraph(_KEEP + _UNDERLINED + _spacing(18, 10), _font(14, NAVY, bold=True)),
    "toc 1": _paragraph(_spacing(4, 1)),
    "toc 2": _paragraph(_spacing(0, 1) + '<w:ind w:left="400"/>'),
    "toc 3": _paragraph(_spacing(0, 1) + '<w:ind w:left="800"/>'),
    "caption": _paragraph(_spacing(2, 8), _font(8, MUTED)),
    "List Bullet": _paragraph(_spacing(0, 3)),
    "List Number": _paragraph(_spacing(0, 3)),
    "header": _paragraph(_spacing(0, 0), _font(7.5, MUTED)),
    "Report Footer": _paragraph(_spacing(0, 0) + _FLUSH, _font(7.5, MUTED)),
    "Report Notice": _paragraph(_BOXED + _spacing(0, 24) + '<w:ind w:left="100" w:right="100"/>', _font(8.5)),
    "Report Headline": _paragraph(_spacing(2, 8), _font(11)),
    "Report Note": _paragraph(_spacing(0, 6), _font(8, MUTED)),
    "Report Figure": _paragraph(_spacing(4, 4) + _FLUSH),
    "Report Gap": _paragraph(_spacing(0, 0, exactly=8), _font(1)),
    "Report Bar": _paragraph(shading("7FA6CC") + _spacing(3, 2, exactly=7) + _FLUSH, _font(1)),
    "Report Table Text": _paragraph(_spacing(2.5, 2.5) + _FLUSH, _font(8)),
    "Report Table Small": _paragraph(_spacing(1.5, 1.5), _font(7.5), "Report Table Text"),
    "Report Table Heading": _paragraph("", _font(7.5, "FFFFFF", bold=True), "Report Table Text"),
    "Report Table Label": _paragraph("", _font(7.5, NAVY, bold=True), "Report Table Text"),
    "Report Remark": _character(_font(7.5, MUTED)),
    "Report Source": _character(_font(7, MUTED)),
    "Report Hash": _character(_font(7.5)),
    "Report Met": _character(_font(0, GREEN, bold=True)),
    "Report Missed": _character(_font(0, RED, bold=True)),
    "Report Warning": _character(_font(0, AMBER, bold=True)),
    "Report Pass": _character(_font(0, "FFFFFF", True, shading(GREEN))),
    "Report Fail": _character(_font(0, "FFFFFF", True, shading(RED))),
    "Report Incomplete": _character(_font(0, "FFFFFF", True, shading(AMBER))),
    "Report Rank": _character(_font(bold=True)),
    "Report Entry": _character(_font(0, "1C2530", True, shading("FFFFFF"))),
    "Report Table": _Style("table", "", _TABLE),
    "Report Matrix": _Style(
        "table", "Report Table", f"<w:tblPr><w:tblBorders>{_MATRIX_LINES}</w:tblBorders></w:tblPr>"
    ),
    "Report Layout": _Style("table", "", "<w:tblPr/>"),
}


class Styles:
    """A document's styles, found by name."""

    def __init__(self, document: Document) -> None:
        self._root = document.styles.element
        own = self._root.findall(qn("w:style"))
        self._by_id = {x.get(qn("w:styleId")): x for x in own}
        self._ids = {(x.get(qn("w:type")), _value(x, "w:name").lower()): x.get(qn("w:styleId")) for x in own}
        for style in own:
            if style.get(qn("w:type")) == "paragraph" and style.get(qn("w:default")) in ("1", "true"):
                self._ids["paragraph", "normal"] = style.get(qn("w:styleId"))

    def __getitem__(self, name: str) -> str:
        """The ID of the style with this name, which is added to the document if it lacks it."""
        key = (_STYLES[name].kind, name.lower())
        if not self._ids.get(key):
            self._ids[key] = self._supply(name)
        return str(self._ids[key])

    def is_numbered(self, name: str) -> bool:
        """Whether the style, or one that it is based on, gives its paragraphs a number or a bullet."""
        style = self._by_id.get(self[name])
        for _ in self._by_id:  # which ends a loop of styles too
            if style is None:
                break
            if number := _value(style, "w:pPr/w:numPr/w:numId"):
                return number != "0"
            style = self._by_id.get(_value(style, "w:basedOn"))
        return False

    def _supply(self, name: str) -> str:
        kind, based_on, properties = _STYLES[name]
        identifier = (name[0].upper() + name[1:]).replace(" ", "").replace("Toc", "TOC")
        while identifier in self._by_id:
            identifier += "0"
        flag = (
            ' w:customStyle="1"'
            if name.startswith("Report")
            else ' w:default="1"'
            if name == "Normal"
            else ""
        )
        links = f'<w:basedOn w:val="{escaped(self[based_on])}"/>' if based_on else ""
        if name.startswith("heading"):
            links += f'<w:next w:val="{escaped(self["Body Text"])}"/>'
        (style,) = elements(
            f'<w:style w:type="{kind}"{flag} w:styleId="{identifier}"><w:name w:val="{name}"/>{links}'
            f"{'' if kind == 'table' else '<w:qFormat/>'}{properties}</w:style>"
        )
        self._root.append(style)
        self._by_id[identifier] = style
        return identifier


def _value(element: Element, path: str) -> str:
    found = element.find("/".join(map(qn, path.split("/"))))
    return "" if found is None else str(found.get(qn("w:val"), ""))


class Lists:
    """The report's bulleted and numbered lists, beside those that the template defines."""

    def __init__(self, document: Document) -> None:
        try:
            part = document.part.part_related_by(RELATIONSHIP_TYPE.NUMBERING)
        except KeyError:
            name, empty = PackURI("/word/numbering.xml"), parse_xml(f"<w:numbering {nsdecls('w')}/>")
            part = NumberingPart(name, CONTENT_TYPE.WML_NUMBERING, empty, document.part.package)
            document.part.relate_to(part, RELATIONSHIP_TYPE.NUMBERING)
        assert isinstance(part, NumberingPart)
        self._root: Element = part.element
        for hint in self._root.findall(qn("w:numIdMacAtCleanup")):  # it must be last, and is optional
            self._root.remove(hint)
        taken = [x.get(qn("w:numId")) or x.get(qn("w:abstractNumId")) or "" for x in self._root]
        self._last = max((int(x) for x in taken if x.isdecimal()), default=0)
        self._decimal = self._define("decimal")
        self.bullets = self._add(self._define("bullet"))

    def numbered(self, level: int, start: int) -> int:
        """The ID of a new numbered list."""
        restart = f'<w:lvlOverride w:ilvl="{level}"><w:startOverride w:val="{start}"/></w:lvlOverride>'
        return self._add(self._decimal, restart)

    def _define(self, form: str) -> int:
        self._last += 1
        levels = "".join(
            f'<w:lvl w:ilvl="{n}"><w:start w:val="1"/><w:numFmt w:val="{form}"/>'
            f'<w:lvlText w:val="{"•" if form == "bullet" else f"%{n + 1}."}"/><w:lvlJc w:val="left"/>'
            f'<w:pPr><w:ind w:left="{320 * (n + 1)}" w:hanging="320"/></w:pPr></w:lvl>'
            for n in range(_LEVELS)
        )
        place = len(self._root) - len(self._root.findall(qn("w:num")))
        (definition,) = elements(f'<w:abstractNum w:abstractNumId="{self._last}">{levels}</w:abstractNum>')
        self._root.insert(place, definition)
        return self._last

    def _add(self, definition: int, more: str = "") -> int:
        self._last += 1
        self._root.extend(
            elements(f'<w:num w:numId="{self._last}"><w:abstractNumId w:val="{definition}"/>{more}</w:num>')
        )
        return self._last
