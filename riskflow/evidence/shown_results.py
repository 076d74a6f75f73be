"""A report's pages against its results alone, for pages that cannot be drawn again or that a house style drew.

Each SIF's verdict and main figures must show clearly in their places, and no figure may be foreign to the results.
"""

import html
import math
import re
from bisect import bisect_left
from collections.abc import Collection, Iterator
from decimal import Decimal
from itertools import pairwise
from typing import Any

from riskflow.evidence.page_check import PageFindings, named
from riskflow.notation import YEAR, listing
from riskflow.report.json_file import scalars
from riskflow.report.pdf.drawings import PLAIN, detail
from riskflow.report.pdf.seen import SeenDocument, SeenPage, Word
from riskflow.report.pdf.shown_verdicts import ShownVerdicts, Sighting
from riskflow.results.sifs import SifResult
from riskflow.results.study import Results
from riskflow.runtime.progress import counted
from riskflow.sheets.house_style import LOGOS

_FIGURE = re.compile(r"(?<![\w.])(?:\d(?:\.\d+)?(?:e-|E[+-])\d{1,3}|0\.\d{3,})(?![\w]|\.\d)")
_NUMBER = re.compile(r"\d[\d,]*(?:\.\d+)?(?:[eE][+-]?\d{1,3})?")
_FOLIO = re.compile(r"Page (\d+) of (\d+)$")
_PANEL = 30  # points below the verdict on a SIF's page, within which no figure has a label
_ROW = 5  # lines, within which a row of the summary has its figures
# The templates that decide where a verdict stands.
_LAYOUT = {
    "report.html",
    "head.html",
    "macros.html",
    "parts.html",
    "sections/summary.html",
    "sections/sif.html",
}


class KnownFigures:
    """The numbers that a report may print: those of its results, and those of riskflow's own pages."""

    def __init__(self, contents: Collection[Any], own_html: str) -> None:
        found = [x for content in contents for x in scalars(content)]
        text = html.unescape(re.sub("<[^>]*>", " ", own_html.rpartition("</style>")[2]))
        typed = _FIGURE.findall(" ".join([text, *(x for x in found if isinstance(x, str))]))
        numbers = {*map(float, typed), *(x for x in found if type(x) in (int, float))}
        yearly = {
            x["str"] * YEAR
            for content in contents
            for x in _records(content)
            if isinstance(x.get("str"), float)
        }
        self._numbers = sorted(numbers | yearly | {10.0**power for power in range(-20, 1)})

    def __contains__(self, figure: str) -> bool:
        low, high = _range(figure)
        index = bisect_left(self._numbers, low)
        return index < len(self._numbers) and self._numbers[index] <= high


def check_shown(
    document: SeenDocument,
    results: Results,
    known: KnownFigures | None,
    house: Collection[str],
    report_format: int,
) -> PageFindings:
    """What is wrong with the verdicts and figures that the pages show. `house` names the house's templates.

    With `known` None, only the verdicts are checked.
    """
    found, verdicts = PageFindings(), ShownVerdicts(results)
    has_own_html = any(name.endswith(".html") for name in house)
    has_logo = any(name in results.style for name in LOGOS)
    obscured: list[int] = []
    drawn: list[int] = []
    for page in counted("Reading pages", iter(document), len(document)):
        sightings = verdicts.read(page)
        badges = [x.word for x in verdicts.sightings if x.word.page == page.number and _is_boxed(x, house)]
        if _has_drawing(page, badges, has_logo):
            drawn.append(page.number)
        if known is None:
            continue
        if foreign := _foreign(page, known):  # which may be a house's own
            said = f"Page {page.number} shows {listing(foreign)}, which the results do not give."
            (found.unchecked if has_own_html else found.faults).append(said)
        if not _LAYOUT & {*house}:
            found.faults += _row_faults(page, sightings, bool(house))
        if not house:
            found.faults += _word_faults(page, len(document), has_verdict=bool(sightings))
            obscured += (page.number for x in page.words if _is_checked(x) and not page.look(x).is_whole)
    found.faults += verdicts.contradictions()
    _check_places(verdicts, found, house, is_early_house=bool(house) and report_format == 1)
    if drawn and house:
        found.unchecked.append(f"The house style's pictures on {named(drawn)}, which could show anything.")
    elif drawn:
        found.faults.append(f"A drawing or a picture was added on {named(drawn)}.")
    if obscured and not found.faults:
        found.unchecked.append(f"Some words cannot be made out on {named(obscured)}.")
    return found


def _check_places(
    verdicts: ShownVerdicts, found: PageFindings, house: Collection[str], is_early_house: bool
) -> None:
    """`is_early_house` is for a house style of format 1, which could set a verdict in any font and place."""
    placed = [x for x in verdicts.sightings if x.place]
    unread = [x for x in placed if is_early_house and not x.word.has_own_font]
    if unread:
        pages = named(x.word.page for x in unread)
        found.unchecked.append(
            f"The verdicts on {pages} are in a font of the house's, whose letters could be any."
        )
    clear = [x for x in placed if x.is_clear or x in unread]
    is_rearranged = bool(_LAYOUT & {*house})
    found.faults += (
        f'Page {x.word.page} covers or hides "{x.word.text}".'
        for x in placed
        if x not in clear and (x.word.has_own_font or not is_rearranged)
    )
    for place, message in verdicts.absences(clear):
        if place == "row":  # from format 2, a page is added where a house style has no such rows
            (found.unchecked if is_early_house else found.faults).append(message)
        elif not (is_rearranged or (place == "count" and "sections/cover.html" in house)):
            found.faults.append(message)


def _is_boxed(sighting: Sighting, house: Collection[str]) -> bool:
    """Whether it is one of riskflow's verdicts, and not a word from the study. A house may restyle or move it."""
    return sighting.is_badge if house else bool(sighting.place) and sighting.look.is_reversed


def _has_drawing(page: SeenPage, badges: list[Word], has_logo: bool) -> bool:
    """Whether a page with a verdict, or with no words, has a drawing that is none of riskflow's figures."""
    if page.body and not badges:
        return False
    figures_below = min((x.baseline for x in badges), default=0) - _PANEL
    return detail(page, has_logo and page.number == 1, figures_below) > PLAIN


def _is_checked(word: Word) -> bool:
    """Whether a word's letters have one shape each, which those of some scripts have not."""
    return word.text.isascii() and any(map(str.isalnum, word.text))


def _is_legible(page: SeenPage, word: Word, is_house_style: bool) -> bool:
    return page.look(word).is_clear or (is_house_style and not word.has_own_font and page.shows(word))


def _foreign(page: SeenPage, known: KnownFigures) -> list[str]:
    unknown = [x for x in dict.fromkeys(_FIGURE.findall(page.text)) if x not in known]
    # The marks on an axis have three digits at most, and are no results.
    # riskflow 0.1 set them letter by letter.
    labels = "".join(x.text for x in page.words if x.is_label) if unknown else ""
    return [f'"{x}"' for x in unknown if not (x in labels and len(x.partition("e")[0]) <= 4)]


def _word_faults(page: SeenPage, pages: int, has_verdict: bool) -> Iterator[str]:
    """Messages about a figure that does not show as it is spelt, or any such word on a page with a verdict."""
    covered = []
    for word in filter(_is_checked, page.words):
        look = page.look(word)
        if _FIGURE.search(word.text):
            is_sound = look.is_whole if word.is_label else look.is_clear  # a line may cross a label
        else:
            is_sound = look.is_whole or word.is_label or not has_verdict
        if not is_sound:
            covered.append(f'"{word.text}"')
    if covered:
        yield f"Page {page.number} covers or restyles {listing(covered, most=8)}."
    if (folio := _FOLIO.search(page.text)) and folio.groups() != (str(page.number), str(pages)):
        yield f'Page {page.number} of {pages} says "{folio[0]}".'


def _row_faults(page: SeenPage, sightings: list[Sighting], is_house_style: bool) -> Iterator[str]:
    """A message for each row of the summary that lacks its SIF's target, and then what that achieves."""
    rows = sorted((x for x in sightings if x.place == "row" and x.is_badge), key=lambda x: -x.word.baseline)
    for row, below in zip(rows, [*rows[1:], None], strict=False):
        line = row.word.size * 1.5
        top = row.word.baseline + line * (1.3 if is_house_style else 0.5)  # a house may centre its cells
        bottom = max(top - _ROW * line, below.word.baseline + line / 2 if below else -math.inf)
        words = [x for x in page.words if bottom < x.baseline < top and _is_legible(page, x, is_house_style)]
        sils = sorted((x.left, y.text) for x, y in pairwise(words) if x.text == "SIL")
        numbers = [x.text for x in sorted(words, key=lambda x: x.left) if _NUMBER.fullmatch(x.text)]
        if not any(_has_figures(sif, [x for _, x in sils], numbers) for sif in row.sifs):
            yield f"Page {page.number} does not show the target of {row.sifs[0].id}, and what it achieves."


def _has_figures(sif: SifResult, sils: list[str], numbers: list[str]) -> bool:
    """Whether the SILs and numbers, from left to right, include the SIF's. A PFD may be given as its RRF."""
    figures = (sif.required_pfd, sif.pfd) if sif.mode == "low" else (sif.required_pfh, sif.pfh)
    levels = (sif.required_sil if figures[0] is not None else None, sif.achieved_sil)
    later_sils, ranges = iter(sils), map(_range, numbers)
    return all(str(level) in later_sils for level in levels if level and level <= 4) and all(
        any(low <= x <= high or low <= 1 / x <= high for low, high in ranges) for x in figures if x and x < 1
    )


def _range(number: str) -> tuple[float, float]:
    """The values that round to a printed number."""
    value = Decimal(number.replace(",", ""))
    half = 0.5001 * 10.0 ** min(int(value.as_tuple().exponent), 300)
    return float(value) - half, float(value) + half


def _records(content: Any) -> Iterator[dict[str, Any]]:
    """Every object in JSON content."""
    if isinstance(content, dict):
        yield content
    if isinstance(content, dict | list):
        for item in content.values() if isinstance(content, dict) else content:
            yield from _records(item)
