"""The sentences on a study's sheets of notes and assumptions, which are checked like comments."""

import re
from collections.abc import Iterator, Sequence

from riskflow.reading.recognition import Recognised
from riskflow.reading.restatements import is_current
from riskflow.sheets.cells import Cell
from riskflow.sheets.folder import is_superseded

_NAME = re.compile(r"(?i)assum|\bnotes?\b|\bbasis\b|remarks|comments")
_MINUTES = re.compile(r"(?i)meeting|session|workshop|release")
_LEAST_WORDS = 5
_MOST_ROWS = 300


def assumptions_in(sheets: Sequence[Recognised]) -> Iterator[Cell]:
    """The cells with a sentence on each current sheet that is named for such, and holds no table of the study."""
    for item in (x for x in sheets if _NAME.search(x.sheet.name) and not _MINUTES.search(x.sheet.name)):
        if not item.is_study and is_current(item) and not is_superseded(item.sheet.file):
            cells = (cell for row in item.sheet.rows[:_MOST_ROWS] for cell in row.own.values())
            yield from (x for x in cells if len(x.text.split()) >= _LEAST_WORDS and not x.style.struck)
