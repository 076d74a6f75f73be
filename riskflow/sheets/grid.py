"""Gathers a sheet's cells as a file's reader finds them, in the same way for every format."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import date, time

from riskflow.sheets.cells import (
    ERROR_VALUES,
    UNSAVED_FORMULA,
    Address,
    Cell,
    Row,
    Sheet,
    Style,
    Value,
    error_fault,
    tidy,
)
from riskflow.sheets.formulas import Formula, Position
from riskflow.sheets.limits import MOST_COLUMNS, check_columns, check_rows
from riskflow.sheets.number_formats import clock_value

# Numbers whose mark can be neither a thousands separator nor part of an ID such as 18.2.
_DECIMAL = re.compile(r"0([.,])\d+|\d+([.,])\d+ ?(?:[eE][-+]?\d|%|[x×])|\d+[.,]\d{3}([.,])\d{1,2}$")
_GROUPED = re.compile(r"[.,]\d{3}(?!\d)")


class Grid:
    """One sheet's cells, merges and hidden parts, gathered while its file is read."""

    def __init__(self, file: str, name: str, hidden: bool = False, from_1904: bool = False) -> None:
        self.file, self.name, self.hidden = file, name, hidden
        self.hidden_rows: set[int] = set()
        self.hidden_columns: list[tuple[int, int]] = []  # first and last
        self.merges: list[tuple[int, int, int, int]] = []  # top, left, bottom, right
        self.notes: dict[Position, str] = {}  # that are attached to cells
        self.marks: set[str] = set()  # the decimal marks in its text
        self._from_1904 = from_1904
        self._rows: dict[int, dict[int, Cell]] = {}
        self._grouped: list[tuple[int, int]] = []  # text such as 1,000
        self.references: dict[
            Position, tuple[str | None, Position]
        ] = {}  # the sheet and the cell that each names

    def add(self, row: int, column: int, value: Value, style: Style, formula: Formula | None = None) -> None:
        """Store a cell, with its text tidied, and a number in a date or time format converted.

        Empty text is dropped.
        """
        fault = None
        if isinstance(value, str):
            value = tidy(value)
            if not value:
                return
            if value[0].isdigit():
                if match := _DECIMAL.match(value):
                    self.marks.add(match[1] or match[2] or match[3])
                if _GROUPED.search(value):
                    self._grouped.append((row, column))
            elif value in ERROR_VALUES:
                fault = error_fault(value)
        elif style.clock and not isinstance(value, bool | date | time):
            value = clock_value(value, style.clock, self._from_1904)
        self._put(row, column, Cell(Address(self.file, self.name, row, column), value, style, fault, formula))

    def add_error(self, row: int, column: int, text: str) -> None:
        """Store a cell that holds an error value, such as #DIV/0!, with that as its fault."""
        self._put(
            row, column, Cell(Address(self.file, self.name, row, column), text, fault=error_fault(text))
        )

    def add_unsaved(self, row: int, column: int) -> None:
        """Store a formula that has no saved value, with that as its fault."""
        self._put(row, column, Cell(Address(self.file, self.name, row, column), "=…", fault=UNSAVED_FORMULA))

    def refer(self, row: int, column: int, formula: Formula) -> bool:
        """Note a formula that only names another cell, as =A3 does. Returns False for any other."""
        if found := formula.reference((row, column)):
            self.references[row, column] = found
        return found is not None

    def cell(self, place: Position) -> Cell | None:
        """The cell stored at a row and column; None if it is empty."""
        return self._rows.get(place[0], {}).get(place[1])

    def copy(self, cell: Cell, place: Position) -> None:
        """Store another cell's value and style at `place`, without its formula."""
        self._put(*place, cell._replace(address=Address(self.file, self.name, *place), formula=None))

    def _put(self, row: int, column: int, cell: Cell) -> None:
        cells = self._rows.get(row)
        if cells is None:
            cells = self._rows[row] = {}
            check_rows(self.name, len(self._rows))
        elif len(cells) >= MOST_COLUMNS:
            check_columns(self.name, len(cells) + 1)
        cells[column] = cell

    def take_decimal_mark(self, decimal: str) -> None:
        """Note the file's decimal mark on the text cells, such as "1,000", whose value depends on it."""
        for row, column in self._grouped if decimal else ():
            cell = self._rows[row][column]
            self._rows[row][column] = cell._replace(style=cell.style._replace(decimal=decimal))

    def sheet(self, delimited: bool) -> Sheet:
        """The finished sheet, in order, with each merged range filled by its first cell."""
        numbers = sorted(self._rows)
        columns = sorted(set().union(*self._rows.values()))
        check_columns(self.name, len(columns))
        # A merge reaches only filled rows and columns: it adds no row, and its size costs nothing.
        for top, left, bottom, right in self.merges:
            if first := self._rows.get(top, {}).get(left):
                across = columns[bisect_left(columns, left) : bisect_right(columns, right)]
                for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
                    self._rows[number].update(dict.fromkeys(across, first))
        rows = tuple(
            Row(number, _in_order(self._rows[number]), number in self.hidden_rows) for number in numbers
        )
        hidden = frozenset(c for c in columns if any(a <= c <= b for a, b in self.hidden_columns))
        notes = {place: text for place, note in sorted(self.notes.items()) if (text := _said(note))}
        return Sheet(self.file, self.name, rows, self.hidden, delimited, hidden, notes)


def _said(note: str) -> str:
    """A note's words, without its author's name or the preamble that Excel gives a threaded comment.

    >>> _said("J. Smith:\\nNow 4 years"), _said("[Threaded comment]\\n\\nYour version\\n\\nComment:\\n    Is it?")
    ('Now 4 years', 'Is it?')
    """
    note = re.sub(r"(?s)^\[.*?\]\n.*?\n\S+:\n", "", tidy(note))
    lines = (x.strip() for x in re.sub(r"(?m)^[^\n]{1,40}:$", "", note).split("\n"))
    return "\n".join(filter(None, lines))


def _follow_references(grids: Sequence[Grid]) -> None:
    """Give each formula that only names a cell the value of that cell.

    A reference to an empty cell is empty too, though Excel shows it as 0.
    """
    by_name = {grid.name.casefold(): grid for grid in grids}
    for start in [(grid, place) for grid in grids for place in grid.references]:
        chain: dict[tuple[Grid, Position], None] = {}
        grid: Grid | None
        grid, place = start
        while grid and place in grid.references:
            chain[grid, place] = None
            name, place = grid.references.pop(place)
            grid = grid if name is None else by_name.get(name.casefold())
        target = grid.cell(place) if grid else None
        for user, at in chain:
            if grid is None or (grid, place) in chain:
                user.add_unsaved(*at)
            elif target:
                user.copy(target, at)


def _in_order(cells: dict[int, Cell]) -> dict[int, Cell]:
    columns = sorted(cells)
    return cells if columns == list(cells) else {column: cells[column] for column in columns}


def _decimal_mark(grids: Sequence[Grid], otherwise: str) -> str:
    """The decimal mark that a file's text uses: "?" if it shows both, and `otherwise` if neither."""
    marks = set().union(*(grid.marks for grid in grids))
    return otherwise if not marks else marks.pop() if len(marks) == 1 else "?"


def sheets(grids: Sequence[Grid], *, usual_mark: str = "", delimited: bool = False) -> list[Sheet]:
    """The sheets of one file. `usual_mark` is its decimal mark where its text shows none."""
    decimal = _decimal_mark(grids, usual_mark)
    for grid in grids:
        grid.take_decimal_mark(decimal)
    _follow_references(grids)
    return [grid.sheet(delimited) for grid in grids]
