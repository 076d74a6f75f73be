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


def is_of_assumptions(item: Recognised) -> bool:
    """Whether a current sheet is named for notes or assumptions, and holds no table of the study."""
    is_named = _NAME.search(item.sheet.name) and not _MINUTES.search(item.sheet.name)
    return bool(is_named) and not item.is_study and is_current(item) and not is_superseded(item.sheet.file)


def assumptions_in(sheets: Sequence[Recognised]) -> Iterator[Cell]:
    """The cells with a sentence on each sheet of notes or assumptions."""
    for item in filter(is_of_assumptions, sheets):
        cells = (cell for row in item.sheet.rows[:_MOST_ROWS] for cell in row.own.values())
        yield from (x for x in cells if len(x.text.split()) >= _LEAST_WORDS and not x.style.struck)
