"""The targets and the criteria that stand in titles, notes and passed-over sheets, to be compared with the study's."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from riskflow.reading.ordinary import table_start
from riskflow.reading.recognition import Recognised
from riskflow.reading.restatements import is_current
from riskflow.sheets.cells import Cell, Row
from riskflow.sheets.folder import is_superseded
from riskflow.study.lists import SIF_TAG
from riskflow.study.restatements import TARGET_SIL, TOLERABLE, Restatement
from riskflow.tables import STUDY
from riskflow.tables.values.basic import TOLERABLE_FREQUENCY
from riskflow.tables.values.quantities import BadValueError

_A_TARGET = re.compile(
    r"(?i)\b(?:target|required|requires|must (?:be|meet|achieve))(?: is)?[ :=-]*SIL[ :=-]*([1-4])\b"
    r"|\bSIL[ -]?([1-4]) (?:is )?(?:target|required)"
)
_SUPPOSED = re.compile(
    r"(?i)\b(?:if|not?|was|would|could|previous\w*|former\w*|original\w*|option\w*|without)\b"
)
_A_LIMIT = re.compile(r"(?i)\btmel\b|\b(?:tolerable|target|max(?:imum|\.)?) (?:\w+ ){0,2}(?:freq|likelihood)")
_ANOTHER_LIMIT = re.compile(
    r"(?i)broadly|individual|societal|off-?site|previous|former|\bold\b|option|propos|test|trip|\bnew\b|alarp|lower"
)
_MOST_ROWS = 300


def stated_targets_in(sheets: Sequence[Recognised]) -> Iterator[Restatement]:
    """The target SILs in the titles and notes of the study's sheets, and the TMELs outside Criteria."""
    for item in sheets:
        rows = item.sheet.rows
        if item.is_study:
            around = (row for x in item.blocks for row in (*x.above, *x.skipped))
            yield from (y for row in around for x in row.own.values() for y in _target_sils(x))
        if STUDY in item.tables:
            for label, value, *_ in (list(x.own.values()) for x in rows[:_MOST_ROWS] if len(x.own) > 1):
                yield from _tolerable(label.text, value, re.findall(r"\w+", label.text))
        elif not item.is_study and is_current(item) and not is_superseded(item.sheet.file):
            yield from _in_a_table(rows[:_MOST_ROWS])


def _target_sils(cell: Cell) -> Iterator[Restatement]:
    for clause in re.split(r"[;\n]|[.,] ", cell.text) if not cell.style.struck else ():
        words, names = _A_TARGET.search(clause), SIF_TAG.findall(clause)
        if words and len(names) == 1 and not _SUPPOSED.search(clause):
            level = int(words[1] or words[2])
            yield Restatement(TARGET_SIL, level, "Target SIL", clause.strip(), (names[0],), cell.address)


def _in_a_table(rows: Sequence[Row]) -> Iterator[Restatement]:
    if (start := table_start(rows)) is None:
        return
    titles = rows[start].own
    if any(re.search(r"(?i)severity|consequence", x.text) for x in titles.values()):
        for number, title in (x for x in titles.items() if _A_LIMIT.search(x[1].text)):
            for row in (x for x in rows[start + 1 :] if number in x.cells):
                labels = [x.text for n, x in row.cells.items() if n != number and len(x.text) < 30]
                if not any(map(SIF_TAG.search, labels)):
                    yield from _tolerable(title.text, row.cells[number], labels)


def _tolerable(title: str, cell: Cell, labels: Sequence[str]) -> Iterator[Restatement]:
    if _A_LIMIT.search(title) and not _ANOTHER_LIMIT.search(title):
        with suppress(BadValueError):
            value = TOLERABLE_FREQUENCY.parse(cell, "")
            yield Restatement(TOLERABLE, value, title, cell.text, tuple(labels), cell.address)
