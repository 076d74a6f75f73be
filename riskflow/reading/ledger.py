"""What became of each filled cell. Readers mark what they take, and an unmarked cell is not understood."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from riskflow.sheets.cells import Address, Cell, Row, Sheet, column_letters
from riskflow.sheets.record import NOT_UNDERSTOOD, OWN_RESULT, SET_ASIDE, STATES, USED, Cells


class Mark(NamedTuple):
    """What became of a cell: one of STATES, and the reason that the reading record gives."""

    state: str
    reason: str


def used(reason: str) -> Mark:
    """The mark for a cell that was read into the study. `reason` says as what."""
    return Mark(USED, reason)


def own_result(reason: str) -> Mark:
    """The mark for a cell with one of the team's own results, which is only compared."""
    return Mark(OWN_RESULT, reason)


def set_aside(reason: str) -> Mark:
    """The mark for a cell that was recognised and is not needed, such as a title or a note."""
    return Mark(SET_ASIDE, reason)


def not_understood(reason: str) -> Mark:
    """The mark for a cell whose meaning could not be settled."""
    return Mark(NOT_UNDERSTOOD, reason)


_UNMARKED = not_understood("not part of any table")
Marks = Mapping[int, Mark]  # by column


class Ledger:
    """The marks given so far to the cells of every sheet."""

    def __init__(self) -> None:
        self._rows: dict[tuple[str, str], dict[int, Marks]] = defaultdict(dict)
        self._cells: dict[tuple[str, str], dict[int, dict[int, Mark]]] = defaultdict(dict)

    def mark_columns(self, sheet: Sheet, rows: Iterable[Row], marks: Marks) -> None:
        """Mark a table's rows by their columns.

        Where two tables on one row mark a cell, the mark that comes first in STATES counts.
        """
        known = self._rows[sheet.file, sheet.name]
        for row in rows:
            earlier = known.get(row.number)
            known[row.number] = marks if earlier is None else _better(earlier, marks)

    def mark(self, address: Address, mark: Mark) -> None:
        """Mark one cell, whatever its column says."""
        self._cells[address.file, address.sheet].setdefault(address.row, {})[address.column] = mark

    def mark_cells(self, cells: Iterable[Cell], mark: Mark) -> None:
        """Give each of these cells the mark, whatever its column says."""
        for cell in cells:
            self.mark(cell.address, mark)

    def mark_rest(self, sheet: Sheet, rows: Iterable[Row], mark: Mark) -> None:
        """Mark what is still unmarked in these rows."""
        for row in self.unmarked(sheet, rows):
            self.mark_cells(row.cells.values(), mark)

    def unmarked(self, sheet: Sheet, rows: Iterable[Row]) -> Iterator[Row]:
        """The rows that have unmarked cells, with only those."""
        by_column, by_cell = self._rows[sheet.file, sheet.name], self._cells[sheet.file, sheet.name]
        for row in rows:
            marks = by_column.get(row.number, {})
            if not row.cells.keys() <= marks.keys():
                own = by_cell.get(row.number, {})
                if cells := {n: cell for n, cell in row.own.items() if n not in marks and n not in own}:
                    yield row._replace(cells=cells)

    def is_unread(self, address: Address) -> bool:
        """Whether a cell is unmarked, or has only been taken for a title or a note."""
        place = address.file, address.sheet
        marks = {**self._rows[place].get(address.row, {}), **self._cells[place].get(address.row, {})}
        mark = marks.get(address.column)
        return mark is None or (mark.state == SET_ASIDE and mark.reason.startswith("titles"))

    def cells_of(self, sheet: Sheet) -> tuple[Cells, ...]:
        """Every filled cell of a sheet, in ranges by state and reason."""
        by_column, by_cell = self._rows[sheet.file, sheet.name], self._cells[sheet.file, sheet.name]
        runs: list[_Run] = []
        current: dict[int, _Run] = {}
        for row in sheet.rows:
            number, marks = row.number, by_column.get(row.number, {})
            marks = {**marks, **by_cell[number]} if number in by_cell else marks
            for column, cell in row.cells.items():
                if cell.address[2:] != (number, column):  # it only continues a merged range
                    continue
                mark, run = marks.get(column, _UNMARKED), current.get(column)
                if run is not None and run.mark == mark:
                    run.bottom = number
                    run.count += 1
                else:
                    current[column] = run = _Run(mark, column, number)
                    runs.append(run)
        by_mark: dict[Mark, list[_Run]] = defaultdict(list)
        for run in runs:
            by_mark[run.mark].append(run)
        return tuple(
            Cells(*mark, sum(run.count for run in own), tuple(_ranges(own)))
            for mark, own in sorted(by_mark.items(), key=lambda pair: STATES.index(pair[0].state))
        )


class _Run:
    """Cells down one column that have one mark."""

    __slots__ = ("bottom", "column", "count", "mark", "top")

    def __init__(self, mark: Mark, column: int, row: int) -> None:
        self.mark, self.column, self.top, self.bottom, self.count = mark, column, row, row, 1


def _ranges(runs: list[_Run]) -> Iterator[str]:
    """Runs side by side over the same rows make one range."""
    boxes: list[list[int]] = []
    for top, bottom, column in sorted((run.top, run.bottom, run.column) for run in runs):
        if boxes and boxes[-1][:2] == [top, bottom] and boxes[-1][3] == column - 1:
            boxes[-1][3] = column
        else:
            boxes.append([top, bottom, column, column])
    for top, bottom, left, right in boxes:
        first, last = f"{column_letters(left)}{top}", f"{column_letters(right)}{bottom}"
        yield first if first == last else f"{first}:{last}"


def _better(first: Marks, second: Marks) -> Marks:
    both = ((n, [marks[n] for marks in (first, second) if n in marks]) for n in {*first, *second})
    return {n: min(marks, key=lambda mark: STATES.index(mark.state)) for n, marks in both}
