"""Keeps a house style from altering or hiding a verdict, by reading the pages that it gives."""

import re
from collections import Counter

from riskflow.errors import study_error
from riskflow.notation import listing
from riskflow.report.html.templating import overrides
from riskflow.report.pdf.seen import SeenDocument
from riskflow.report.pdf.shown_verdicts import ShownVerdicts
from riskflow.results.study import Results
from riskflow.runtime.progress import counted
from riskflow.sheets.house_style import FOLDER

_BADGE = re.compile(r'<span class="badge (pass|fail|incomplete)">\s*\1\s*<', re.IGNORECASE)


def checked_verdicts(content: bytes, html: str, results: Results) -> ShownVerdicts:
    """The verdicts that a PDF in a house style shows. `html` is what it was made from.

    Raises StudyError if one is wrong, or if one that is in the HTML cannot be read on the page.
    """
    shown, document = ShownVerdicts(results), SeenDocument(content)
    for page in counted("Checking the house style", iter(document), len(document)):
        shown.read(page)
    wanted = Counter(x.lower() for x in _BADGE.findall(html))
    hidden = wanted - Counter(x.verdict for x in shown.sightings if x.is_clear)
    fault = next(shown.contradictions(), None)
    if hidden and not fault:
        pages = dict.fromkeys(str(x.word.page) for x in shown.sightings if x.is_badge and not x.is_clear)
        where = f" on {'pages' if len(pages) > 1 else 'page'} {listing(pages)}" if pages else ""
        fault = f"{listing(x.upper() for x in hidden)} is left out, covered, faint or too small{where}."
    fault = fault or shown.operated.hidden(html)
    if fault:
        raise study_error(
            FOLDER,
            f"the house style alters or hides a verdict. {fault}",
            f"Correct {listing(overrides(results.style), 'or')}, so that each verdict shows as riskflow wrote it.",
        )
    return shown
