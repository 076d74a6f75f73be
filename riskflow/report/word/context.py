"""What the report's tags and classes mean in Word: the style of a paragraph, and the look of its text."""

from typing import NamedTuple

from riskflow.report.word.markup import Element, background_of, classes, colour_of, declarations

HEADINGS = {
    "h1": "Title",
    "h2": "heading 1",
    "h3": "heading 2",
    "h4": "heading 3",
    "h5": "heading 4",
    "h6": "heading 4",
}
_BLOCKS = {
    *HEADINGS, "address", "article", "aside", "blockquote", "body", "caption", "dd", "details", "div", "dl", "dt",
    "figcaption", "figure", "footer", "header", "hr", "li", "main", "nav", "ol", "p", "pre", "section", "summary",
    "table", "tbody", "td", "tfoot", "th", "thead", "tr", "ul",
}  # fmt: skip
_PARAGRAPH_STYLES = {
    "note": "Report Note",
    "source": "Report Note",
    "headline": "Report Headline",
    "inputs": "Report Table Text",
    "kind": "Subtitle",
    "site": "Subtitle",
}
_CHARACTER_STYLES = {
    "note": "Report Remark",
    "source": "Report Source",
    "hash": "Report Hash",
    "met": "Report Met",
    "missed": "Report Missed",
    "error": "Report Missed",
    "unknown": "Report Warning",
    "warning": "Report Warning",
    "thin": "Report Warning",
    "rank": "Report Rank",
    "entry": "Report Entry",
}
_BADGES = {"pass": "Report Pass", "fail": "Report Fail", "incomplete": "Report Incomplete"}
_ALIGNMENTS = {"number": "right", "centre": "center"}
_SCRIPTS = {"sup": "superscript", "sub": "subscript"}


class Context(NamedTuple):
    """What an element inherits from those around it."""

    width: int  # of the room for it, in twips
    height: int
    paragraph: str = "Body Text"  # the style's name
    alignment: str = ""
    keeps_with_next: bool = False
    is_in_cell: bool = False
    is_in_contents: bool = False
    list_depth: int = 0
    list_id: int = 0  # 0: bullets
    character: str = ""
    is_bold: bool = False
    is_italic: bool = False
    script: str = ""
    colour: str = ""
    background: str = ""
    keeps_lines: bool = False
    link: str = ""  # a bookmark's name


def is_block(element: Element) -> bool:
    """Whether the element begins a paragraph. One that is not known runs on in the text, as in a browser."""
    return element.tag in _BLOCKS or "display: block" in element.get("style", "")


def within(element: Element, outer: Context) -> Context:
    """The context of an element's content."""
    tag, names = element.tag, classes(element)
    style = declarations(element.get("style"))
    own = outer
    if tag in HEADINGS:
        heading = "TOC Heading" if outer.is_in_contents else HEADINGS[tag]
        own = own._replace(paragraph=heading, keeps_with_next=outer.is_in_cell)
    elif tag in ("figcaption", "caption"):
        own = own._replace(paragraph="caption", keeps_with_next=tag == "caption")
    elif tag in ("b", "strong", "dt"):
        own = own._replace(is_bold=True)
    elif tag in ("i", "em"):
        own = own._replace(is_italic=True)
    elif tag in _SCRIPTS:
        own = own._replace(script=_SCRIPTS[tag])
    for name in names:
        if name in _PARAGRAPH_STYLES and is_block(element) and not outer.is_in_cell and tag not in HEADINGS:
            own = own._replace(paragraph=_PARAGRAPH_STYLES[name])
        elif name in _CHARACTER_STYLES:
            is_faint = name in ("note", "source")
            own = own._replace(character=_CHARACTER_STYLES[name], is_bold=own.is_bold and not is_faint)
            if is_faint and own.paragraph == "Report Table Heading":  # grey would be lost on its dark ground
                own = own._replace(colour="FFFFFF")
        elif name in _BADGES and "badge" in names:
            own = own._replace(character=_BADGES[name], colour="")
        elif name in _ALIGNMENTS:
            own = own._replace(alignment=_ALIGNMENTS[name])
        elif name == "lead":
            own = own._replace(keeps_with_next=True)
        elif name == "contents":
            own = own._replace(is_in_contents=True)
    if tag == "pre" or "lines" in names or style.get("white-space", "").startswith("pre"):
        own = own._replace(keeps_lines=True)
    if style:
        is_shaded_as_cell = tag in ("td", "th", "tr", "table")
        own = own._replace(
            colour=colour_of(style.get("color")) or own.colour,
            background=own.background if is_shaded_as_cell else background_of(element) or own.background,
            is_bold=style["font-weight"] == "bold" if "font-weight" in style else own.is_bold,
        )
    return own
