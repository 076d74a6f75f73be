"""The verdicts that a PDF's pages show, each with the SIF that a reader would take it for.

It goes by where words stand, and not by riskflow's templates, so it serves for any format and any house style.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

from riskflow.notation import listing
from riskflow.report.json_file import plain, scalars
from riskflow.report.pdf.seen import Look, SeenPage, Word
from riskflow.report.pdf.shown_operated import SMALLEST, ShownOperated, is_green, name_key
from riskflow.results.sifs import URGENCY, SifResult
from riskflow.results.study import Results

# After a number on the cover, in a SIF's row, or under its heading.
Place = Literal["count", "row", "heading"]
_VERDICT = re.compile("|".join(URGENCY), re.IGNORECASE)
_MISSED = re.compile("not met$|missed ", re.IGNORECASE)  # the second is format 1's word
_MEETS = r" meets? (?:its|their) (?:target|requirement)"
_ALL_MEET = re.compile(
    rf"(?:The safety function|(?:All \d+|Both) safety[a-z ]*functions(?: \(SIFs\))?){_MEETS}"
)
_HEADING = 10  # points
_LAST_COVER_PAGE = 2
_CHECKLIST = 6  # statuses, more than can come before the first that is missed
_LONGEST_ID = 30  # words, or pieces of a word that was broken over lines
_MOST_LISTED = 20  # SIFs, past which the summary leaves out those that pass


@dataclass(frozen=True)
class Sighting:
    """One verdict on a page."""

    word: Word
    look: Look
    place: Place | None
    sifs: tuple[SifResult, ...] = ()  # whose it may be
    count: int = 0
    is_named: bool = True  # whether the SIF's ID, or the count, can be read

    @property
    def verdict(self) -> str:
        """What it says."""
        return self.word.text.lower()

    @property
    def is_clear(self) -> bool:
        """Whether it can be read at a glance."""
        return self.look.is_clear and self.is_named and self.word.size >= SMALLEST

    @property
    def is_badge(self) -> bool:
        """Whether it stands out from the text around it."""
        return self.word.is_bold or self.look.is_reversed


class ShownVerdicts:
    """Gathers the verdicts on a document's pages, to hold them against those of `results`."""

    def __init__(self, results: Results) -> None:
        self.sightings: list[Sighting] = []
        self.operated = ShownOperated(results.operations)
        self._results = results
        self._counts: Counter[str] = Counter(sif.verdict for sif in results.sifs)
        self._claims: list[str] = []
        self._by_key: dict[str, list[SifResult]] = defaultdict(list)
        for sif in results.sifs:
            self._by_key[name_key(sif.id)].append(sif)

    def read(self, page: SeenPage) -> list[Sighting]:
        """Take in one page, and return the verdicts on it that have a place."""
        self.operated.read(page)
        if not _VERDICT.search(page.text):
            return []
        found: list[Sighting] = []
        for word in page.words:
            if _VERDICT.fullmatch(word.text) and (sighting := self._sighting(page, word, found)):
                found.append(replace(sighting, place=None, sifs=()) if _is_described(sighting) else sighting)
        self.sightings += found
        found = [x for x in found if x.place]
        if page.number == 1 and not found and self._is_false_cover(page):
            self._claims.append('Page 1 shows "PASS" alone, and not every SIF passes.')
        if found:
            self._claims += [*self._false_claims(page), *_false_statuses(page, found)]
        return found

    def contradictions(self) -> Iterator[str]:
        """A message for each verdict that is the wrong one, or that is coloured as a pass and is not one."""
        for x in self.sightings:
            shows = f'Page {x.word.page} shows "{x.word.text}"'
            if x.place == "count" and x.count != self._counts[x.verdict]:
                yield f"{shows} for {x.count} of the SIFs, and the results give {self._counts[x.verdict]}."
            elif x.sifs and all(sif.verdict != x.verdict for sif in x.sifs):
                if x.is_badge or x.word.text not in self._typed:
                    yield f"{shows} for {x.sifs[0].id}, whose verdict is {x.sifs[0].verdict}."
            elif x.place and x.verdict != "pass" and any(map(is_green, x.look.colours)):
                yield f"{shows} in the green of a pass."
        yield from self._claims
        yield from self.operated.contradictions()

    def absences(self, shown: Sequence[Sighting]) -> Iterator[tuple[Place, str]]:
        """Each place in which riskflow's own report has a verdict and none of `shown` is, with a message."""
        found = {(x.place, sif.id) for x in shown for sif in x.sifs if sif.verdict == x.verdict}
        counted = {x.verdict for x in shown if x.place == "count"}
        if uncounted := [x.upper() for x in URGENCY if self._counts[x] and x not in counted]:
            yield (
                "count",
                f"Page 1 does not clearly show how many SIFs have the verdict {listing(uncounted, 'or')}.",
            )
        sifs = self._results.sifs
        listed = [sif for sif in sifs if sif.verdict != "pass" or len(sifs) <= _MOST_LISTED]
        if unshown := self.operated.absent():
            yield "row", f"No page clearly shows the verdict of {listing(unshown, 'or')} as operated."
        for place, wanted, where in (("row", listed, "The summary"), ("heading", sifs, "The SIF's own page")):
            if names := [f"{x.id} ({x.verdict})" for x in wanted if (place, x.id) not in found]:
                yield place, f"{where} does not clearly show the verdict of {listing(names, 'or')}."  # type: ignore[misc]

    @cached_property
    def _typed(self) -> set[object]:
        """The texts of the study, among which may be the team's own "Pass"."""
        return set(scalars(plain(self._results), without="verdict"))

    def _is_false_cover(self, page: SeenPage) -> bool:
        """Whether a cover's only verdict is a PASS that not every SIF has, and that is no word of the study's."""
        if {*re.findall(r"\b(?:PASS|FAIL|INCOMPLETE)\b", page.text)} != {"PASS"} or {*self._counts} <= {
            "pass"
        }:
            return False
        return not any(isinstance(x, str) and "PASS" in x for x in self._typed)

    def _sighting(self, page: SeenPage, word: Word, above: list[Sighting]) -> Sighting | None:
        line = sorted((x for x in page.words if x.is_level_with(word)), key=lambda x: x.left)
        before = line[: line.index(word)]
        adjacent = self._sifs_at(page, before[-1]) if before and word.text.isupper() else ()
        if not (word.is_alone or (adjacent and word is line[-1])):
            return None
        look = page.look(word)
        if before and (sifs := self._sifs_at(page, before[0])):
            return Sighting(word, look, "row", sifs, is_named=page.shows(before[0]))
        if before and before[-1].text.isdecimal() and page.number <= _LAST_COVER_PAGE:
            is_near = word.left - before[-1].right < 1.5 * word.size
            if is_near and len(before[-1].text) < 9:
                return Sighting(
                    word, look, "count", count=int(before[-1].text), is_named=page.shows(before[-1])
                )
        for name in before:
            if sifs := self._sifs_at(page, name):
                return Sighting(word, look, "row", sifs, is_named=page.shows(name))
        is_first = all(x.place != "heading" for x in above)
        if (look.is_reversed or (word.is_bold and is_first)) and (sifs := self._heading_sifs(page, word)):
            return Sighting(word, look, "heading", sifs)
        return Sighting(word, look, None)

    def _heading_sifs(self, page: SeenPage, word: Word) -> tuple[SifResult, ...]:
        """The SIFs that the nearest heading with any, above a word, names."""
        headings = (x for x in page.words if x.is_bold and x.size >= _HEADING and x.baseline > word.baseline)
        named = [(x, sifs) for x in headings if (sifs := self._sifs_at(page, x))]
        lowest = min((x.baseline for x, _ in named), default=0)
        return tuple(sif for x, sifs in named if x.baseline < lowest + 3 * x.size for sif in sifs)

    def _sifs_at(self, page: SeenPage, first: Word) -> tuple[SifResult, ...]:
        """The SIFs with the longest ID that begins at a word."""
        start, text = page.words.index(first), ""
        found: list[SifResult] = []
        for word in page.words[start : start + _LONGEST_ID]:
            text += name_key(word.text)
            found = self._by_key.get(text) or self._by_key.get(text.rstrip(":,.")) or found
        return tuple(found)

    def _false_claims(self, page: SeenPage) -> Iterator[str]:
        headlines = " ".join(word.text for word in page.words if word.is_bold)
        short = [sif for sif in self._results.sifs if sif.verdict != "pass"]
        for sif in short:
            pattern = rf"(?:^|PASS |FAIL |INCOMPLETE |\(SIF\) )({re.escape(sif.id)}{_MEETS})"
            if sif.id in headlines and (claim := re.search(pattern, headlines)):
                yield f'Page {page.number} says "{claim[1]}", and its verdict is {sif.verdict}.'
        if short and (claim := _ALL_MEET.search(headlines)):
            yield f'Page {page.number} says "{claim[0]}", and the verdict of {short[0].id} is {short[0].verdict}.'


def _is_described(sighting: Sighting) -> bool:
    """Whether it is no verdict, but a word of its SIF's description, as in "Low flow in heater PASS"."""
    return not sighting.look.is_reversed and any(
        sif.verdict != sighting.verdict and sighting.word.text in (sif.description or "").split()
        for sif in sighting.sifs
    )


def _false_statuses(page: SeenPage, sightings: Sequence[Sighting]) -> Iterator[str]:
    """A message if the page of a SIF that misses a requirement has its checklist, and nothing "Not met"."""
    sifs = [sif for x in sightings if x.place == "heading" for sif in x.sifs]
    if sifs and all(any(x.status == "missed" for x in sif.checks) for sif in sifs):
        met = sum(x.is_alone and x.text.lower() == "met" for x in page.words)
        missed = (x for x, y in pairwise(page.words) if _MISSED.match(f"{x.text} {y.text}"))
        if met >= _CHECKLIST and not any(map(page.shows, missed)):
            yield f"Page {page.number} shows every requirement of {sifs[0].id} as met, and its verdict is fail."
