"""What a reader sees of a PDF: each page's picture, its words, and whether each word shows as it is spelt."""

import ctypes
import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pypdfium2 as pdfium
from numpy.typing import NDArray
from pypdfium2 import raw

from riskflow.report.pdf.lettering import Glyph, lettered

Picture = NDArray[np.uint8]
_READING = 3  # pixels to a point, at which a decimal point is still several pixels
_LARGEST = 1200  # points. A longer page is scaled down to this, as a viewer would fit it to the screen
_SMALLEST = 3.0  # points, of a legible word
_FAINTEST = 60  # of 255, between a word and its background
_WRONG = 0.45  # of that contrast, by which a pixel may differ from the lettering
_SPECKS = 2  # pixels that may do so
WATERMARK = 26  # points. Larger letters are taken as a drawing, which may obscure the words under it
_HEADER, _FOOTER = 50, 45  # points from the edge
_PIXEL = 0.75  # points to a CSS pixel, which is the scale of all text but that in drawings
_OWN_FONTS = (b"Report-Sans", b"Folio")  # the second is in the footers of a long report of format 1
_LUMINANCE = np.array([0.299, 0.587, 0.114])


@dataclass(frozen=True, eq=False)
class Word:
    """A run of characters with no space in it. Lengths are in points, from the page's bottom left corner."""

    text: str
    page: int  # counted from 1
    left: float
    bottom: float
    right: float
    top: float
    baseline: float
    size: float
    is_bold: bool
    has_own_font: bool  # riskflow's, by its name
    is_alone: bool  # in its run of text, as in a badge or a table cell
    is_label: bool  # of a drawing
    glyphs: tuple[Glyph, ...]

    def is_level_with(self, other: "Word") -> bool:
        """Whether the two are on one line of the page."""
        return abs(self.baseline - other.baseline) < 0.6 * max(self.size, other.size)


class Look(NamedTuple):
    """How a word shows on its page."""

    is_whole: bool  # all of its strokes show, and it is neither tiny nor faint
    is_clear: bool  # and nothing else is drawn among them
    colours: tuple[tuple[int, ...], ...] = ()  # of the word and of its background, as red, green and blue

    @property
    def is_reversed(self) -> bool:
        """Whether it is lighter than its background."""
        return bool(self.colours) and sum(self.colours[0]) > sum(self.colours[1])


class SeenPage:
    """One page, without its annotations. Each part of it is worked out on first use."""

    def __init__(self, document: pdfium.PdfDocument, number: int) -> None:
        self.number = number
        self._page = document[number - 1]
        self.paper = self._page.get_bbox()
        self._looks: dict[Word, Look] = {}
        self._fit = min(1.0, _LARGEST / max(*self._page.get_size(), 1))

    def picture(self, scale: float) -> Picture:
        """Its pixels as red, green and blue, with `scale` of them to a point."""
        return _picture(self._page, scale * self._fit)

    @cached_property
    def text(self) -> str:
        """Its words, with a space between each two."""
        with closing(self._page.get_textpage()) as text:
            return " ".join(text.get_text_range().replace("\ufffe", "-").split())

    @cached_property
    def words(self) -> list[Word]:
        """Its words, in the order in which they are drawn."""
        with closing(self._page.get_textpage()) as text:
            return [_word(text, word, self.number, len(run) == 1) for run in _runs(text) for word in run]

    @cached_property
    def body(self) -> list[Word]:
        """Its words, without those of its header and footer."""
        _, bottom, _, top = self.paper
        return [x for x in self.words if bottom + _FOOTER < x.baseline < top - _HEADER]

    def pixels_of(self, word: Word, scale: float, margin: int) -> tuple[slice, slice]:
        """The rows and columns of a picture that a word takes up, with a margin in pixels."""
        scale, (left, _, _, top) = scale * self._fit, self.paper
        rows, columns = (
            slice(max(0, math.floor(start * scale) - margin), max(0, math.ceil(end * scale) + margin))
            for start, end in ((top - word.top, top - word.bottom), (word.left - left, word.right - left))
        )
        return rows, columns

    def look(self, word: Word) -> Look:
        """How one of its words shows, against the same word in riskflow's own font."""
        if word not in self._looks:
            self._looks[word] = self._look_of(word)
        return self._looks[word]

    def shows(self, word: Word) -> bool:
        """Whether a word can be read. Of one in a house's font, it is known only that something shows."""
        if word.has_own_font and word.text.isascii():
            return self.look(word).is_whole and not self._is_overprinted(word)
        if not self._is_in_view(word) or self._is_overprinted(word):
            return False
        shades = self._pictures[0][self.pixels_of(word, _READING, 1)] @ _LUMINANCE
        return bool(np.ptp(shades) >= _FAINTEST)

    def _is_in_view(self, word: Word) -> bool:
        left, bottom, right, top = self.paper
        is_on_page = left < word.left and word.right < right and bottom < word.bottom and word.top < top
        return is_on_page and not self._page.get_rotation() and word.size * self._fit >= _SMALLEST

    def _look_of(self, word: Word) -> Look:
        if not self._is_in_view(word):
            return Look(False, False)
        rows, columns = self.pixels_of(word, _READING, 1)
        shown, look = self._pictures[0][rows, columns], Look(False, False)
        for shift in (0, 1, -1):  # PDFium puts a line on whole pixels, and one halfway may go either way
            lettering = self._pictures[1][rows.start + shift : rows.stop + shift, columns]
            if shown.shape == lettering.shape and not look.is_clear:
                found = _look(shown.reshape(-1, 3), 1 - lettering[:, :, 0].ravel() / 255)
                look = found if not shift or found[:2] > look[:2] else look
        return look._replace(is_clear=look.is_clear and not self._is_overprinted(word))

    @cached_property
    def _pictures(self) -> tuple[Picture, Picture]:
        glyphs = (glyph for word in self.words if word.size < WATERMARK for glyph in word.glyphs)
        with closing(pdfium.PdfDocument(lettered(glyphs, self.paper))) as document:
            return self.picture(_READING), _picture(document[0], _READING * self._fit)

    @cached_property
    def _boxes(self) -> NDArray[np.float64]:
        boxes = [(x.left, x.bottom, x.right, x.top) for x in self.words if x.size < WATERMARK]
        return np.array(boxes).reshape(-1, 4)

    def _is_overprinted(self, word: Word) -> bool:
        lefts, bottoms, rights, tops = self._boxes.T
        across = np.minimum(rights, word.right) - np.maximum(lefts, word.left)
        down = np.minimum(tops, word.top) - np.maximum(bottoms, word.bottom)
        return int(((across > 1) & (down > 1)).sum()) > 1


class SeenDocument:
    """A PDF's pages. None is kept, since a long report would fill the memory."""

    def __init__(self, content: bytes) -> None:
        self._document = pdfium.PdfDocument(content)

    def __len__(self) -> int:
        return len(self._document)

    def __iter__(self) -> Iterator[SeenPage]:
        return map(self.page, range(1, len(self) + 1))

    def page(self, number: int) -> SeenPage:
        """The page with this number, counted from 1."""
        return SeenPage(self._document, number)


def _picture(page: pdfium.PdfPage, scale: float) -> Picture:
    with closing(page.render(scale, draw_annots=False, may_draw_forms=False, rev_byteorder=True)) as bitmap:
        return np.array(bitmap.to_numpy()[:, :, :3])


def _look(pixels: Picture, ink: NDArray[np.float64]) -> Look:
    """Fits the pixels to a word of one colour on a plain background. `ink` is the word's share of each."""
    is_blank = ink < 0.05
    if not is_blank.any() or ink.max() < 0.5:
        return Look(False, False)
    background = np.median(pixels[is_blank], axis=0)
    offsets = pixels - background
    contrast = ink @ offsets / (ink @ ink)
    if abs(contrast @ _LUMINANCE) < _FAINTEST:
        return Look(False, False)
    is_lost = ink - offsets @ contrast / (contrast @ contrast) > _WRONG
    is_wrong = abs(offsets - np.outer(ink, contrast)).max(axis=1) > _WRONG * abs(contrast).max()
    colours = tuple(tuple(int(x) for x in colour) for colour in (background + contrast, background))
    return Look(int((is_lost & ~is_blank).sum()) <= _SPECKS, int(is_wrong.sum()) <= _SPECKS, colours)


def _character(text: pdfium.PdfTextPage, index: int) -> str:
    code = raw.FPDFText_GetUnicode(text, index)
    is_hyphen = code in (2, 0xFFFE)  # PDFium's marks for one at a line's end
    return "-" if is_hyphen else chr(min(code, 0x10FFFF))


def _origin(text: pdfium.PdfTextPage, index: int) -> tuple[float, float]:
    x, y = ctypes.c_double(), ctypes.c_double()
    raw.FPDFText_GetCharOrigin(text, index, x, y)
    return x.value, y.value


def _runs(text: pdfium.PdfTextPage) -> Iterator[list[list[int]]]:
    """For each run of text in one font on one line, the indices of the characters of each of its words."""

    def owner(index: int) -> int | None:
        return ctypes.cast(raw.FPDFText_GetTextObject(text, index), ctypes.c_void_p).value

    def is_space(index: int) -> bool:
        return _character(text, index).isspace()

    for _, run in groupby(range(text.count_chars()), owner):
        yield [list(word) for is_gap, word in groupby(run, is_space) if not is_gap]


def _word(text: pdfium.PdfTextPage, indices: list[int], page: int, is_alone: bool) -> Word:
    first, matrix, name = indices[0], raw.FS_MATRIX(), ctypes.create_string_buffer(128)
    raw.FPDFText_GetMatrix(text, first, matrix)
    raw.FPDFText_GetFontInfo(text, first, name, len(name), None)
    size, is_bold = raw.FPDFText_GetFontSize(text, first), b"Bold" in name.value
    a, b, c, d = (x * size for x in (matrix.a, matrix.b, matrix.c, matrix.d))
    glyphs: list[Glyph] = []
    for index in indices:
        place = (a, b, c, d, *_origin(text, index))
        ligature = glyphs.pop().text if glyphs and glyphs[-1].matrix == place else ""
        glyphs.append(Glyph(ligature + _character(text, index), is_bold, place))
    lefts, bottoms, rights, tops = zip(*map(text.get_charbox, indices), strict=True)
    return Word(
        "".join(glyph.text for glyph in glyphs),
        page,
        *(min(lefts), min(bottoms), max(rights), max(tops)),
        baseline=glyphs[0].matrix[5],
        size=min(math.hypot(a, b), math.hypot(c, d)),
        is_bold=is_bold,
        has_own_font=any(x in name.value for x in _OWN_FONTS),
        is_alone=is_alone,
        is_label=abs(matrix.a - _PIXEL) > 1e-4,
        glyphs=tuple(glyphs),
    )
