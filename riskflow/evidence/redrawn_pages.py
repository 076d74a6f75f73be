"""A report's pages against the same pages drawn again: their pictures, their words, and how each word shows.

Other fonts or libraries may move a letter slightly, or break a line or a page elsewhere. That is no change.
"""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
from scipy import ndimage

from riskflow.evidence.page_check import named
from riskflow.evidence.word_diff import Edit, Token, aligned, marginal_edits, moved, tokens_of
from riskflow.notation import listing
from riskflow.report.pdf.drawings import PLAIN, detail
from riskflow.report.pdf.seen import WATERMARK, Picture, SeenDocument, SeenPage
from riskflow.runtime.progress import counted

_SCALE = 1.5  # pixels to a point
_SHIFT = 1.5  # points by which a word or a line may have moved
_SHADE = 45  # of 255, by which a colour may differ
_SPECKS = 8  # pixels
_SHRUNK = 0.7  # the least that fitting a section to its pages makes of a size


@dataclass
class PageDifferences:
    """Where a report's pages differ from those drawn again. Pages are counted from 1."""

    edits: list[Edit] = field(default_factory=list)
    restyled: list[Token] = field(default_factory=list)  # words that are covered, or look otherwise
    moved: list[Token] = field(default_factory=list)  # words that stand out of their turn
    redrawn: list[int] = field(default_factory=list)  # with other drawings
    reflowed: list[int] = field(default_factory=list)  # laid out otherwise, so that no figure was compared

    @property
    def appearance_faults(self) -> list[str]:
        """Sentences on the words that are covered, restyled or moved, and on the drawings that differ."""
        faults = []
        for verb, tokens in (("covers or restyles", self.restyled), ("moves", self.moved)):
            for page, words in groupby(sorted(tokens, key=lambda x: x.page), lambda x: x.page):
                quoted = (f'"{x.text}"' for x in words)
                faults.append(f"Page {page} {verb} {listing(quoted, most=8)}.")
        if others := set(self.redrawn) - {x.page for x in self.restyled}:
            faults.append(f"Something was drawn, painted over or taken away on {named(others)}.")
        return faults


def share_alike(shown: SeenDocument, right: SeenDocument) -> float:
    """The share of the pages drawn again whose words are those of a page of the report."""
    texts = {page.text for page in shown}
    return sum(page.text in texts for page in right) / len(right)


def page_differences(shown: SeenDocument, right: SeenDocument) -> PageDifferences:
    """How the pages of `shown` differ from those of `right`."""
    found = PageDifferences()
    has, should = ([page.text for page in document] for document in (shown, right))
    stretches = []
    for kind, a, b, c, d in difflib.SequenceMatcher(None, has, should, autojunk=False).get_opcodes():
        if kind == "equal":
            stretches += [(range(a + n, a + n + 1), range(c + n, c + n + 1)) for n in range(b - a)]
        else:
            stretches.append((range(a, b), range(c, d)))
    for ours, theirs in counted("Comparing pages", stretches, len(stretches)):
        if len(ours) == len(theirs) == 1:
            _compare_page(shown.page(ours[0] + 1), right.page(theirs[0] + 1), found)
        else:
            tokens = [
                [x for n in part for x in tokens_of(pdf.page(n + 1))]
                for pdf, part in ((shown, ours), (right, theirs))
            ]
            _compare_words(tokens[0], tokens[1], min(ours.start + 1, len(shown)), found)
            found.reflowed += (n + 1 for n in ours)
            found.redrawn += _with_more_drawn(
                (shown.page(n + 1) for n in ours), (right.page(n + 1) for n in theirs)
            )
    return found


def _compare_page(page: SeenPage, other: SeenPage, found: PageDifferences) -> None:
    pictures = page.picture(_SCALE), other.picture(_SCALE)
    if page.text == other.text and np.array_equal(*pictures):
        return
    shown, right = tokens_of(page), tokens_of(other)
    pairs = _compare_words(shown, right, page.number, found)
    is_in_place = all(max(abs(x.left - y.left), abs(x.baseline - y.baseline)) <= _SHIFT for x, y in pairs)
    if not is_in_place or pictures[0].shape != pictures[1].shape:
        found.reflowed.append(page.number)
        found.redrawn += _with_more_drawn([page], [other])
    elif _drawings_differ(page, other, pictures[0], pictures[1]):
        found.redrawn.append(page.number)


def _with_more_drawn(shown: Iterable[SeenPage], right: Iterable[SeenPage]) -> list[int]:
    """The pages that have a drawing outside riskflow's figures, where they should have none."""
    drawn = [page.number for page in shown if detail(page) > PLAIN]
    return drawn if drawn and all(detail(page) <= PLAIN / 2 for page in right) else []


def _compare_words(
    shown: list[Token], right: list[Token], page: int, found: PageDifferences
) -> list[tuple[Token, Token]]:
    pairs, edits = aligned(shown, right, page)
    found.edits += edits + marginal_edits(shown, right)
    found.moved += moved(pairs)
    paired, obscured = {x for x, _ in pairs}, {x.text for x in right if not x.look.is_whole}
    found.restyled += (
        x for x, y in pairs if _is_restyled(x, y) and (x.look.is_whole or x.text not in obscured)
    )
    found.restyled += (x for x in shown if x not in paired and not x.look.is_whole and x.text not in obscured)
    return pairs


def _is_restyled(shown: Token, right: Token) -> bool:
    if not right.look.is_clear:  # as where a line of a drawing crosses its label
        return right.look.is_whole and not shown.look.is_whole
    if not shown.look.is_clear:
        return not (shown.look.is_whole and shown.is_label and right.is_label)
    is_recoloured = np.abs(np.subtract(shown.look.colours, right.look.colours)).max() > _SHADE
    return (
        bool(is_recoloured)
        or shown.is_bold != right.is_bold
        or not _SHRUNK < shown.size / right.size < 1 / _SHRUNK
    )


def _drawings_differ(page: SeenPage, other: SeenPage, *pictures: Picture) -> bool:
    """Whether either picture has a colour that the other lacks nearby, away from the words."""
    first, second = (ndimage.uniform_filter(x, (3, 3, 1)).astype(np.int16) for x in pictures)
    reach = 2 * round(_SHIFT * _SCALE) + 1
    differs = np.zeros(first.shape[:2], bool)
    for x, y in ((first, second), (second, first)):
        lightest, darkest = (
            f(y, (reach, reach, 1)) for f in (ndimage.maximum_filter, ndimage.minimum_filter)
        )
        differs |= ((x > lightest + _SHADE) | (x < darkest - _SHADE)).any(axis=2)
    for word in (*page.words, *other.words):
        if word.size < WATERMARK:
            differs[page.pixels_of(word, _SCALE, 2)] = False
    return int(differs.sum()) > _SPECKS
