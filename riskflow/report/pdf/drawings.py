"""Where a page has a drawing or a picture: anything but words, rules and plain boxes.

A word that is drawn as lines, or is part of an image, is not among a page's words. It shows here instead.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from riskflow.report.pdf.seen import WATERMARK, SeenPage

_SCALE = 1.5  # pixels to a point
_SHADE = 40  # of 255
# These are in pixels.
_AROUND_WORD, _AROUND_BADGE, _AROUND_LABEL = 2, 9, 60
_GRAINS = ((1, 45), (5, 20))  # every nth pixel, and a patch's side. The coarse one finds blurred letters
PLAIN = 24  # the most detail that the corners of a table's cells give in one patch


def detail(page: SeenPage, has_logo: bool = False, figures_below: float = np.inf) -> int:
    """The most pixels at a corner, a curve or a slant in any small patch of the page, away from its words.

    riskflow's own figures are known by their labels, and are left out below the height `figures_below`.
    With `has_logo`, so is whatever is above the page's words.
    """
    picture = page.picture(_SCALE).astype(np.int16)
    is_free = np.ones(picture.shape[:2], bool)
    for word in (x for x in page.words if x.size < WATERMARK):
        if word.is_label and word.baseline < figures_below:
            is_free[page.pixels_of(word, _SCALE, _AROUND_LABEL)[0]] = False
        else:
            is_free[page.pixels_of(word, _SCALE, _AROUND_BADGE if word.is_bold else _AROUND_WORD)] = False
    if has_logo and (body := [x for x in page.body if not x.is_label]):
        is_free[: page.pixels_of(max(body, key=lambda x: x.top), _SCALE, 0)[0].start] = False
    return max(_densest(picture[::n, ::n], is_free[::n, ::n], patch) for n, patch in _GRAINS)


def _densest(picture: NDArray[np.int16], is_free: NDArray[np.bool_], patch: int) -> int:
    # An edge that runs straight across or straight down cancels out.
    is_detail = abs(np.diff(np.diff(picture, axis=0), axis=1)).max(axis=2) > _SHADE
    is_detail &= is_free[:-1, :-1] & is_free[1:, :-1] & is_free[:-1, 1:] & is_free[1:, 1:]
    return round(float(ndimage.uniform_filter(is_detail.astype(np.float32), patch).max(initial=0)) * patch**2)
