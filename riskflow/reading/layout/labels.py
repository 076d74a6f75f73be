"""A label with its value beside it or after a colon, as on forms, and above and below the rows of tables."""

import re
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from riskflow.reading.layout.aliases import Vocabulary
from riskflow.reading.layout.column_names import ColumnMatch, meanings
from riskflow.reading.layout.header import is_placeholder_cell
from riskflow.reading.layout.header_row import is_label
from riskflow.reading.layout.units import knows_unit, unit_text
from riskflow.sheets.cells import Cell, Row
from riskflow.study.lists import SIF_TAG, leading_name
from riskflow.tables import Table
from riskflow.tables.column import GUESS, LOOSE
from riskflow.tables.values.basic import Quantity, Unparsed
from riskflow.tables.words import words_of

_INLINE = re.compile(r"(?s)([^:=\n]{1,60}?) ?[:=]\s*(\S.*)")
_SEVERAL = re.compile(r" \| | {3,}|; (?=[^:;]{1,40}[:=])|\n(?=[^:\n]{1,40}[:=])")
_NUMBERED = re.compile(r"(?i)(scenario)(?: no\.?)? ([a-z]+-\d[\w.-]*)")
MOST_CELLS = 8  # in a row of labels


class Labelled(NamedTuple):
    """A value given by a label: the label's cell, the column that it stands for, and the value's cells."""

    label: Cell
    heading: ColumnMatch
    cells: tuple[Cell, ...]  # its value, and any that follow it
    beside: tuple[Cell, ...] = ()  # its unit

    @property
    def field(self) -> str:
        """The name of the field that the label gives."""
        return self.heading.column.field

    @property
    def title(self) -> str:
        """The label's text, without a final colon or equals sign."""
        return " ".join(self.label.text.split()).rstrip(":= ")


def options_for(label: str, table: Table, vocabulary: Vocabulary, group: str = "") -> Sequence[ColumnMatch]:
    """What a label may mean in this table."""
    text = " ".join(label.split()).rstrip(":= ")
    if mapping := vocabulary.find(text, table, ()):
        return [*filter(None, [mapping.meanings[table]])]
    if SIF_TAG.search(text):
        return ()
    return [found for found in meanings(text, table, group) if found.rank < GUESS or found.column.figure]


def labelled_in(row: Row, table: Table, vocabulary: Vocabulary, fields: Container[str]) -> list[Labelled]:
    """The labels of a row that name one of these fields, or a result, and have a value that fits."""
    own = row.own
    if len(own) > MOST_CELLS:
        return []
    cells = [part for cell in own.values() for part in _parted(cell)]
    numbered = [_NUMBERED.fullmatch(cell.text) for cell in cells]
    if numbered and numbered[0] and not any(numbered[1:]):
        cells[:1] = (cells[0]._replace(value=f"{numbered[0][1]}:"), cells[0]._replace(value=numbered[0][2]))

    def options(cell: Cell) -> list[ColumnMatch]:
        found = (
            options_for(cell.text, table, vocabulary)
            if isinstance(cell.value, str) and len(cell.value) < 90
            else ()
        )
        return [x for x in found if x.column.field in fields or x.column.figure]

    found, position = [], 0
    while position < len(cells) - 1:
        label, end = cells[position], position + 2
        while end < len(cells) and not (
            end < len(cells) - 1 and (options(cells[end]) or cells[end].text.endswith(":"))
        ):
            end += 1
        item = next(
            filter(None, (_with_value(label, x, cells[position + 1 : end]) for x in options(label))), None
        )
        found += [item] if item else []
        position = end if item else position + 1
    return found


def _parted(cell: Cell) -> Iterator[Cell]:
    """ "Mission time: 20 years" as a label and a value, both at the cell's address."""
    if not isinstance(cell.value, str):
        yield cell
        return
    matches = [_INLINE.fullmatch(part.strip()) for part in _SEVERAL.split(cell.value)]
    if not any(match and is_label(match[1]) for match in matches):
        yield cell
        return
    for match in filter(None, matches):
        yield cell._replace(value=f"{match[1]}:")
        yield cell._replace(value=match[2])


def _with_value(label: Cell, found: ColumnMatch, cells: list[Cell]) -> Labelled | None:
    column = found.column
    if column.field == "sif":
        if found.rank >= LOOSE and not SIF_TAG.match(cells[0].text):
            return None
        cells = [cells[0]._replace(value=leading_name(cells[0].text))]
    if column.figure:
        return Labelled(label, found, tuple(cells))
    is_figure = isinstance(column.kind, Quantity | Unparsed)
    units = [
        x
        for x in cells
        if is_figure
        and len(x.text) < 20
        and not is_placeholder_cell(x)
        and knows_unit(column, unit_text(x.text))
    ]
    found = found._replace(unit=unit_text(units[0].text)) if units and not found.unit else found
    cells = [cell for cell in cells if cell not in units]
    if cells and is_placeholder_cell(cells[0]):
        return Labelled(label, found, (cells[0],))
    values = [x for x in cells if x.fault or column.kind.accepts(x, found.unit)]
    if is_figure and not values:  # a number that is at fault must be reported, and not passed over
        values = [x for x in cells if re.fullmatch(r"[\d.,]+", x.text)]
    if not values or (not is_figure and (values[0] is not cells[0] or _is_header(values[0]))):
        return None
    return Labelled(label, found, tuple(values), tuple(units[:1]))


def _is_header(cell: Cell) -> bool:
    text = cell.text
    return (
        text.endswith(":")
        or text.lower() in ("value", "valeur", "valor", "wert")
        or (is_label(text) and not words_of(text).unknown and not re.search(r"\d", text) and len(text) > 6)
    )
