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
    column_number,
    error_fault,
    tidy,
)
from riskflow.sheets.limits import MOST_COLUMNS, check_columns, check_rows
from riskflow.sheets.number_formats import clock_value

# Numbers whose mark can be neither a thousands separator nor part of an ID such as 18.2.
_DECIMAL = re.compile(r"0([.,])\d+|\d+([.,])\d+ ?(?:[eE][-+]?\d|%|[x×])|\d+[.,]\d{3}([.,])\d{1,2}$")
_GROUPED = re.compile(r"[.,]\d{3}(?!\d)")
_REFERENCE = re.compile(r"=?\+?\$?([A-Z]{1,3})\$?(\d{1,7})")


class Grid:
    def __init__(self, file: str, name: str, hidden: bool = False, from_1904: bool = False) -> None:
        self.file, self.name, self.hidden = file, name, hidden
        self.hidden_rows: set[int] = set()
        self.hidden_columns: list[tuple[int, int]] = []  # first and last
        self.merges: list[tuple[int, int, int, int]] = []  # top, left, bottom, right
        self.marks: set[str] = set()  # the decimal marks in its text
        self._from_1904 = from_1904
        self._rows: dict[int, dict[int, Cell]] = {}
        self._grouped: list[tuple[int, int]] = []  # text such as 1,000
        self._references: dict[tuple[int, int], tuple[int, int]] = {}

    def add(self, row: int, column: int, value: Value, style: Style) -> None:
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
        self._put(row, column, Cell(Address(self.file, self.name, row, column), value, style, fault))

    def add_error(self, row: int, column: int, text: str) -> None:
        self._put(
            row, column, Cell(Address(self.file, self.name, row, column), text, fault=error_fault(text))
        )

    def add_unsaved(self, row: int, column: int) -> None:
        self._put(row, column, Cell(Address(self.file, self.name, row, column), "=…", fault=UNSAVED_FORMULA))

    def refer(self, row: int, column: int, formula: str) -> bool:
        """Take a formula that only names another cell, as =A3 does. False for any other."""
        if match := _REFERENCE.fullmatch(formula.strip()):
            self._references[row, column] = int(match[2]), column_number(match[1])
        return match is not None

    def _put(self, row: int, column: int, cell: Cell) -> None:
        cells = self._rows.get(row)
        if cells is None:
            cells = self._rows[row] = {}
            check_rows(self.name, len(self._rows))
        elif len(cells) >= MOST_COLUMNS:
            check_columns(self.name, len(cells) + 1)
        cells[column] = cell

    def sheet(self, decimal: str, delimited: bool = False) -> Sheet:
        for row, column in self._grouped if decimal else ():
            cell = self._rows[row][column]
            self._rows[row][column] = cell._replace(style=cell.style._replace(decimal=decimal))
        self._follow_references()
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
        return Sheet(self.file, self.name, rows, self.hidden, delimited, hidden)

    def _follow_references(self) -> None:
        """A reference to an empty cell is empty too, though Excel shows it as 0."""
        waiting = self._references
        for start in list(waiting):
            chain: dict[tuple[int, int], None] = {}
            place = start
            while place in waiting:
                chain[place] = None
                place = waiting.pop(place)
            target = self._rows.get(place[0], {}).get(place[1])
            for row, column in chain:
                if place in chain:
                    self.add_unsaved(row, column)
                elif target:
                    self._put(
                        row, column, target._replace(address=Address(self.file, self.name, row, column))
                    )


def _in_order(cells: dict[int, Cell]) -> dict[int, Cell]:
    columns = sorted(cells)
    return cells if columns == list(cells) else {column: cells[column] for column in columns}


def decimal_mark(grids: Sequence[Grid], otherwise: str = "") -> str:
    """The one that a file's text evidently uses."""
    marks = set().union(*(grid.marks for grid in grids))
    return otherwise if not marks else marks.pop() if len(marks) == 1 else "?"


def sheets(grids: Sequence[Grid]) -> list[Sheet]:
    decimal = decimal_mark(grids)
    return [grid.sheet(decimal) for grid in grids]
