"""Fonts cut down to the glyphs that are used, to the same bytes on every computer.

Left to itself, WeasyPrint uses HarfBuzz's subsetter where that is installed, and otherwise one that stamps the
time into each font.
"""

import contextlib
import io
import logging
from collections.abc import Collection
from functools import partial
from typing import Any

from fontTools import subset
from fontTools.ttLib import TTFont

from riskflow.report.pdf.fonts import bundled_weight

# A PDF places each glyph itself, by number, so it has no use for the tables of layout.
_UNUSED = ["BASE", "FFTM", "GDEF", "GPOS", "GSUB", "MATH", "kern"]

logging.getLogger("fontTools").setLevel(logging.CRITICAL)  # it remarks on each table that it drops or mends


class SubsetFonts(dict[Any, Any]):
    """The `fonts` of a WeasyPrint document, each of which is subset here when the document is written."""

    def __init__(self, *, leaves_bundled: bool) -> None:
        """With `leaves_bundled`, the bundled fonts are not embedded, and are listed with their weights in `left`."""
        self.left: list[tuple[Any, str]] = []
        self._embedded: list[Any] = []
        self._leaves_bundled = leaves_bundled

    def __setitem__(self, key: Any, font: Any) -> None:
        if self._leaves_bundled and (weight := bundled_weight(font.file_content)):
            self.left.append((font, weight))
        else:
            font.clean = partial(_clean, font)
            self._embedded.append(font)
        super().__setitem__(key, font)

    def values(self) -> Any:
        """The fonts that WeasyPrint is to embed."""
        return self._embedded


def _clean(font: Any, glyphs: Collection[int], hinting: bool) -> None:
    with contextlib.suppress(
        Exception
    ):  # a house font with a flawed table may still print, so it is kept whole
        font.file_content, font.index = subset_font(font.file_content, font.index, glyphs), 0
    content = font.file_content
    type(font).clean(font, {}, hinting)  # with no glyphs named, it only makes a variable or colour font plain
    if font.file_content is not content:
        face = _opened(font.file_content, 0)
        face["head"].modified = face["head"].created
        font.file_content = _saved(face)


def subset_font(content: bytes, index: int, glyphs: Collection[int]) -> bytes:
    """A font with only these glyphs, which keep their numbers. `index` chooses it from a collection."""
    options = subset.Options(
        retain_gids=True, hinting=False, desubroutinize=True, notdef_outline=True, ignore_missing_glyphs=True
    )
    subsetter = subset.Subsetter(options)
    subsetter.populate(gids=glyphs)
    face = _opened(content, index)
    for table in {*_UNUSED} & {
        *face.keys()
    }:  # here, since the subsetter would read each before it dropped it
        del face[table]
    if "glyf" in face:  # the names of its glyphs are slow to read, and are not kept
        face.setGlyphOrder([".notdef", *map(str, range(1, face["maxp"].numGlyphs))])
    subsetter.subset(face)
    return _saved(face)


def _opened(content: bytes, index: int) -> TTFont:
    return TTFont(io.BytesIO(content), fontNumber=index, recalcTimestamp=False, recalcBBoxes=False)


def _saved(face: TTFont) -> bytes:
    buffer = io.BytesIO()
    face.save(buffer)
    return buffer.getvalue()
