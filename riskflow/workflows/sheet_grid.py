"""A sheet as a grid of text, with the state that the reading record gives each cell."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from riskflow.sheets.cells import Sheet
from riskflow.sheets.record import Cells, SheetRecord

PAGE = 100  # rows
_TITLE = 24  # characters, past which a cell that is alone in its row is taken for a title
Place = tuple[int, int]  # row and column, counted from 1
_CELL = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6})")
_MOMENT = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d")


class SheetText(NamedTuple):
    """A sheet's filled cells by row and column. `merged` leads from the rest of a merged range to its start."""

    rows: Mapping[int, Mapping[int, str]]
    merged: Mapping[Place, Place]

    def at(self, place: Place) -> str:
        """A cell's text. Empty if it has none."""
        return self.rows.get(place[0], {}).get(place[1], "")


class GridCell(NamedTuple):
    """One cell to draw, over `span` columns. `fate` is None for an empty one."""

    place: Place
    text: str
    fate: Cells | None
    span: int = 1


class GridPage(NamedTuple):
    """One page of a sheet, with only the rows and columns that hold something."""

    columns: list[int]
    rows: dict[int, list[GridCell]]
    number: int
    last: int


def text_of(sheet: Sheet) -> SheetText:
    """The text of each filled cell of a sheet."""
    rows = {row.number: {n: _shown(cell.text) for n, cell in row.own.items()} for row in sheet.rows}
    merged = {
        (row.number, n): (cell.address.row, cell.address.column)
        for row in sheet.rows
        for n, cell in row.cells.items()
        if n not in rows[row.number]
    }
    return SheetText(rows, merged)


def _shown(text: str) -> str:
    """A cell's text, with a date and time as people write them.

    >>> _shown("2020-11-03T09:00:00"), _shown("2020-11-03T09:00:30")
    ('2020-11-03 09:00', '2020-11-03 09:00:30')
    """
    return text.replace("T", " ").removesuffix(":00") if _MOMENT.fullmatch(text) else text


def place_of(cell: str) -> Place | None:
    """The row and column of an A1 reference. None if it is not one.

    >>> place_of("AB12"), place_of("LOPA")
    ((12, 28), None)
    """
    if not (match := _CELL.fullmatch(cell)):
        return None
    return int(match[2]), sum((ord(letter) - 64) * 26**n for n, letter in enumerate(reversed(match[1])))


def fates(record: SheetRecord, rows: Collection[int]) -> dict[Place, Cells]:
    """What became of the cells of these rows. A range may take in empty cells."""
    found: dict[Place, Cells] = {}
    for part in record.cells:
        for cells in part.ranges:
            first, _, last = cells.partition(":")
            start, end = place_of(first), place_of(last or first)
            if start and end:
                within = (row for row in rows if start[0] <= row <= end[0])
                found |= {(row, n): part for row in within for n in range(start[1], end[1] + 1)}
    return found


def grid_page(text: SheetText, record: SheetRecord, number: int, chosen: Place | None) -> GridPage:
    """The page with this number or, if a cell is chosen, the page that has it. Later pages repeat the header."""
    numbers = sorted({*text.rows, *(chosen[:1] if chosen else ())})
    count = max(1, -(-len(numbers) // PAGE))
    number = numbers.index(chosen[0]) // PAGE + 1 if chosen else min(max(number, 1), count)
    shown = numbers[(number - 1) * PAGE : number * PAGE]
    headers = (place_of(table.columns[0].cell) for table in record.tables if table.columns)
    above = [place[0] for place in headers if place and shown and place[0] < shown[0]]
    shown[:0] = [max(above)] if above else []
    columns = sorted({n for row in shown for n in text.rows.get(row, ())}.union(chosen[1:] if chosen else ()))
    starts = {start[0] for (row, _), start in text.merged.items() if row in shown}
    known = fates(record, {*shown, *starts})
    rows = {row: list(_cells(text, known, row, columns, chosen)) for row in shown}
    return GridPage(columns, rows, number, count)


def _cells(
    text: SheetText, known: Mapping[Place, Cells], row: int, columns: list[int], chosen: Place | None
) -> Iterator[GridCell]:
    runs: dict[Place, list[int]] = {}
    for column in columns:
        runs.setdefault(text.merged.get((row, column), (row, column)), []).append(column)
    title = (row, columns[0])
    is_title = len(text.rows.get(row, ())) == 1 and len(text.at(title)) > _TITLE
    if is_title and (chosen is None or chosen == title or chosen[0] != row):
        runs = {title: columns}  # it runs on over the empty cells, as in Excel
    for start, own in runs.items():
        fate = known.get(start) if start[1] in text.rows.get(start[0], ()) else None
        yield GridCell((row, own[0]), text.at((row, own[0])), fate, len(own))
