"""What comes of typesetting one part of a document, and the bytes in which the cache keeps it."""

import json
from typing import NamedTuple


class PagePlace(NamedTuple):
    """A position in a PDF: the page, counted from 0, and x and y in points from its bottom left corner."""

    page: int
    x: float
    y: float


class Stamp(NamedTuple):
    """A line of text that is printed when the parts are bound, since only then is all of it known."""

    page: int
    x: float  # of its start, middle or end, in CSS pixels from the page's bottom left corner
    y: float  # of its baseline
    anchor: float  # 0 for its start, 0.5 for its middle and 1 for its end
    text: str  # with placeholders
    size: float
    weight: str
    colour: list[float]


class TypesetPart(NamedTuple):
    """One part of a document as a PDF, with what the binding adds to it.

    Links may lead out of a part, so they are kept beside its PDF and not in it.
    """

    pdf: bytes
    pages: int
    anchors: dict[str, PagePlace]
    links: list[tuple[int, str, list[float]]]  # page, anchor and rectangle
    bookmarks: list[tuple[int, str, PagePlace]]  # level, title and place
    stamps: list[Stamp]
    fonts: dict[str, str]  # for each bundled font that its PDF names and lacks, the weight
    glyphs: dict[str, list[tuple[int, str]]]  # for each weight, the number and the text of each glyph used


def packed(part: TypesetPart) -> bytes:
    """The part as a line of JSON followed by its PDF. Unlike a pickle, this cannot hold a program."""
    return json.dumps(part[1:]).encode() + b"\n" + part.pdf


def unpacked(content: bytes) -> TypesetPart:
    """The part that `packed` gave these bytes for."""
    line, _, pdf = content.partition(b"\n")
    pages, anchors, links, bookmarks, stamps, fonts, glyphs = json.loads(line)
    return TypesetPart(
        pdf,
        pages,
        {name: PagePlace(*place) for name, place in anchors.items()},
        links,
        [(level, title, PagePlace(*place)) for level, title, place in bookmarks],
        [Stamp(*stamp) for stamp in stamps],
        fonts,
        glyphs,
    )
