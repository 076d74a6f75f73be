"""The notes under a table, as comments on the rows that they are about."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from riskflow.reading.layout.blocks import TableBlock
from riskflow.sheets.cells import Address, Cell
from riskflow.study.lists import sentences_on, tags_in
from riskflow.tables import DEVICES, EVENTS, HAZOP, LAYERS, LOPA, REQUIREMENTS, SIFS, SIL_SHEET, SUBSYSTEMS

_TABLES = (LOPA, LAYERS, SIFS, SUBSYSTEMS, SIL_SHEET, DEVICES, REQUIREMENTS)
COMMENTED = (*_TABLES, HAZOP, EVENTS)  # the notes on their cells are comments
_LABEL = re.compile(r"(?i)(?:notes?:? )?(?:[(\[]?(\d\d?)[)\]:.]?(?: [-–])? |(\*+) ?)|(?:notes?|nb) ?[:.]? ")
_REFERENCE = re.compile(r"(?i)\bnotes? ((?:\d\d?(?:, ?| and | & )?)+)|[(\[](\d\d?)[)\]]$|(\*+)$")
_LEAST_WORDS = 3


class Footnote(NamedTuple):
    """One note, without its label."""

    mark: str  # the number or the stars by which a cell refers to it; empty if it has none
    text: str
    cell: Cell


def footnotes_of(block: TableBlock) -> list[Footnote]:
    """The rows that were set aside under a table's last row, and those called a note anywhere around it."""
    if block.header.table not in _TABLES or block.is_shaped:
        return []
    last, found = max((x.number for x in block.rows), default=0), []
    for row in (x for x in (*block.above, *block.skipped) if x.own):
        text = " ".join(x.text for x in row.own.values())
        label = _LABEL.match(text)
        words = text[label.end() :] if label else text
        if len(words.split()) >= _LEAST_WORDS and (row.number > last or text.lower().startswith("note")):
            mark = (label[1] or label[2] or "") if label else ""
            found.append(Footnote(mark, words, next(iter(row.own.values()))))
    return found


def named(name: str, note: str) -> str:
    """A note on a figure, after that figure's name if it has a number that would otherwise be of nothing."""
    return f"{name}: {note}" if name and re.search(r"\d", note) else note


def notes_on(
    cells: Iterable[Cell], notes: Iterable[Footnote], names: Mapping[Address, str]
) -> Iterator[tuple[str, str]]:
    """The header and the text of each note that a row refers to, or that names one of its tags.

    `names` has the name of the figure in each cell.
    """
    texts = {x.address: x.value for x in cells if isinstance(x.value, str)}
    references = (
        (at, x) for at, text in texts.items() for groups in _REFERENCE.findall(text) for x in groups
    )
    marks = {mark: names.get(at, "") for at, x in references for mark in re.findall(r"\d+|\*+", x)}
    tags = [tag for text in texts.values() for tag in tags_in(text)]
    for note in notes:
        if (
            text := named(marks[note.mark], note.text)
            if note.mark in marks
            else sentences_on(tags, note.text)
        ):
            yield f"Note in {note.cell.address.cell}", text
