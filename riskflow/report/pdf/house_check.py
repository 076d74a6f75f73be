"""Keeps a house style from altering or hiding a verdict, by reading the pages that it gives."""

import re
from collections import Counter
from html import unescape

from riskflow.errors import study_error
from riskflow.notation import listing
from riskflow.report.html.templating import overrides
from riskflow.report.pdf.seen import SeenDocument, SeenPage
from riskflow.report.pdf.shown_verdicts import ShownVerdicts
from riskflow.results.study import Results
from riskflow.runtime.progress import counted
from riskflow.sheets.house_style import FOLDER

_SAYS = re.compile(r"(?i)\bmeets?\b|\bverified\b")  # a page may break between a statement and its verdict
_BADGE = re.compile(r'<span class="badge (pass|fail|incomplete)">\s*\1\s*<', re.IGNORECASE)
# What says a verdict in other words: the summary's headline, a SIF's own, and its figures in the summary.
_STATEMENTS = re.compile(
    r'<p class="headline verdict">([^<]*)</p>'
    r"|</span> &nbsp;<b>([^<]*)</b>"
    r"|<td><b>([^<]*)</b><br>((?:RRF|PFH|PFD)[^<]*)</td>"
)


def checked_verdicts(content: bytes, html: str, results: Results) -> ShownVerdicts:
    """The verdicts that a PDF in a house style shows. `html` is what it was made from.

    Raises StudyError if one is wrong, or if one in the HTML, or a statement of it, cannot be read on the page.
    """
    shown, document = ShownVerdicts(results), SeenDocument(content)
    legible = ""
    for page in counted("Checking the house style", iter(document), len(document)):
        if shown.read(page) or _SAYS.search(page.text):
            legible += _legible(page)
    wanted = Counter(x.lower() for x in _BADGE.findall(html))
    hidden = wanted - Counter(x.verdict for x in shown.sightings if x.is_clear)
    fault = next(shown.contradictions(), None)
    if hidden and not fault:
        pages = dict.fromkeys(str(x.word.page) for x in shown.sightings if x.is_badge and not x.is_clear)
        where = f" on {'pages' if len(pages) > 1 else 'page'} {listing(pages)}" if pages else ""
        fault = f"{listing(x.upper() for x in hidden)} is left out, covered, faint or too small{where}."
    if not fault and (lost := [x for x in _statements(html) if _letters(x) not in legible]):
        fault = f'"{lost[0]}" is left out, changed or covered.'
    fault = fault or shown.operated.hidden(html)
    if fault:
        raise study_error(
            FOLDER,
            f"the house style alters or hides a verdict. {fault}",
            f"Correct {listing(overrides(results.style), 'or')}, so that each verdict shows as riskflow wrote it.",
        )
    return shown


def _statements(html: str) -> list[str]:
    return [unescape(" ".join(filter(None, parts))) for parts in _STATEMENTS.findall(html)]


def _legible(page: SeenPage) -> str:
    return _letters("".join(x.text for x in page.body if _letters(x.text) and page.shows(x)))


def _letters(text: str) -> str:
    """What no font, capitals or hyphenation would change in a text."""
    return re.sub(r"[^a-z0-9]", "", text.lower())
