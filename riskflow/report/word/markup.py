"""Pieces of WordprocessingML, as text. Word refuses a file whose elements are out of the schema's order."""

import html
import re
from dataclasses import dataclass, field
from typing import Any

from docx.oxml.ns import nsdecls
from docx.oxml.parser import parse_xml
from PIL import ImageColor

Element = Any  # of lxml, which has no type annotations

PREFIXES = ("w", "r", "wp", "a", "pic")
TWIPS_PER_MM = 1440 / 25.4
NAVY, MUTED, RULE, PALE = "16324F", "56626F", "C5CCD3", "EEF2F6"
RED, GREEN, AMBER = "B3261E", "1B7A43", "945400"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def legal(text: str) -> str:
    r"""The text with a space for each character that XML cannot hold.

    >>> legal("PT\x0b101")
    'PT 101'
    """
    return _NOT_XML.sub(" ", text)


def escaped(text: str) -> str:
    """The text as XML content, or as an attribute's value."""
    return html.escape(legal(text))


def elements(xml: str) -> list[Element]:
    """The elements that this markup gives."""
    return list(parse_xml(f"<w:body {nsdecls(*PREFIXES)}>{xml}</w:body>"))


def run(text: str, properties: str = "") -> str:
    """A run of text."""
    properties = properties and f"<w:rPr>{properties}</w:rPr>"
    return f'<w:r>{properties}<w:t xml:space="preserve">{escaped(text)}</w:t></w:r>'


def field_start(instruction: str) -> str:
    """The runs that open a field. What it shows follows them, and then FIELD_END."""
    return (
        '<w:r><w:fldChar w:fldCharType="begin"/></w:r>'
        f'<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>'
        '<w:r><w:fldChar w:fldCharType="separate"/></w:r>'
    )


FIELD_END = '<w:r><w:fldChar w:fldCharType="end"/></w:r>'


def shading(colour: str) -> str:
    """The background of a run, a paragraph or a cell."""
    return f'<w:shd w:val="clear" w:color="auto" w:fill="{colour}"/>'


def border(side: str, colour: str, eighths: int = 4, space: int = 0) -> str:
    """One side's line, `eighths` of a point thick."""
    return f'<w:{side} w:val="single" w:sz="{eighths}" w:space="{space}" w:color="{colour}"/>'


@dataclass
class Paragraph:
    """A paragraph, whose properties may still change once its text is known."""

    style: str  # its ID
    runs: list[str] = field(default_factory=list)
    keeps_with_next: bool = False
    starts_page: bool = False
    numbering: tuple[int, int] | None = None  # level and list
    right_indent: int = 0
    alignment: str = ""
    section: str = ""  # the properties of the section that it ends

    def __str__(self) -> str:
        properties = [f'<w:pStyle w:val="{escaped(self.style)}"/>']
        if self.keeps_with_next:
            properties.append("<w:keepNext/>")
        if self.starts_page:
            properties.append("<w:pageBreakBefore/>")
        if self.numbering:
            level, number = self.numbering
            properties.append(f'<w:numPr><w:ilvl w:val="{level}"/><w:numId w:val="{number}"/></w:numPr>')
        if self.right_indent:
            properties.append(f'<w:ind w:right="{self.right_indent}"/>')
        if self.alignment:
            properties.append(f'<w:jc w:val="{self.alignment}"/>')
        return f"<w:p><w:pPr>{''.join(properties)}{self.section}</w:pPr>{''.join(self.runs)}</w:p>"


Block = Paragraph | str  # a table is finished markup


def classes(element: Element) -> list[str]:
    """An HTML element's classes."""
    return str(element.get("class", "")).split()


def declarations(style: str | None) -> dict[str, str]:
    """The properties in a `style` attribute.

    >>> declarations("width: 9%; color:#fff")
    {'width': '9%', 'color': '#fff'}
    """
    pairs = (item.partition(":") for item in (style or "").split(";"))
    return {name.strip().lower(): value.strip() for name, _, value in pairs if value}


def colour_of(css: str | None) -> str:
    """A CSS colour as six hex digits. Empty if it is no plain colour.

    >>> colour_of("#fa0"), colour_of("none")
    ('FFAA00', '')
    """
    try:
        return "".join(f"{min(x, 255):02X}" for x in ImageColor.getrgb(css)[:3]) if css else ""
    except ValueError:
        return ""


def background_of(element: Element) -> str:
    """The background colour in an element's own style, or an empty string."""
    style = declarations(element.get("style"))
    return colour_of(style.get("background") or style.get("background-color"))


def share_of(element: Element) -> float | None:
    """An element's width as a fraction of its container's, if its style gives one in per cent."""
    found = re.fullmatch(
        r"(\d+(?:\.\d*)?(?:e-\d+)?)\s*%", declarations(element.get("style")).get("width", "")
    )
    return min(float(found[1]) / 100, 1.0) if found else None
