"""What a row takes from the row above: by merged cells, ditto marks and, for names alone, mere blanks."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from riskflow.reading.layout.blocks import Banner, Block
from riskflow.reading.log import Log
from riskflow.sheets.cells import Cell, Row
from riskflow.tables import (
    CRITERIA,
    FMEA,
    GATES,
    HAZOP,
    LAYERS,
    LOPA,
    SIL_SHEET,
    STUDY,
    SUBSYSTEMS,
    consequences,
)

_MARKS = frozenset(
    {'"', '""', "''", "“", "”", "„", "″", "〃", "»", ",,", '-"-', '- " -', "-„-", "-“-", "-”-", "↑", "^"}
    | {"ditto", "do", "do.", "-do-", "same", "same as above", "as above", "see above", "same as before"}
    | {"idem", "id.", "voir ci-dessus", "dito", "dto", "dto.", "wie oben", "siehe oben", "s.o.", "s. o."}
)
_ENTRY = ("id", "node", "parameter", "guide_word", "deviation", "cause", "consequence")
_RANKS = ("severity", "likelihood", "severity_after", "likelihood_after")
_OUTLINE = frozenset(_ENTRY[1:5])
# The fields that make a row a record of its own, in the tables where other rows may continue it.
_STARTS = {HAZOP: (*_ENTRY, *_RANKS), LOPA: ("scenario", "cause", "frequency"), GATES: ("id", "type")}
_NAMES_ABOVE = {
    LOPA: ("scenario",),
    LAYERS: ("scenario",),
    SUBSYSTEMS: ("sif",),
    SIL_SHEET: ("sif", "id"),
    CRITERIA: ("severity",),
    FMEA: ("component",),
    consequences.EVENT_TREES: ("tree",),
    consequences.ZONES: ("outcome",),
    **dict.fromkeys((consequences.PLACES, consequences.TRANSITIONS, consequences.ARCS), ("net",)),
}


@dataclass(slots=True)
class Line:
    row: Row
    cells: dict[int, Cell]  # with what it takes from above
    inherited: set[int] = field(default_factory=set)
    filled: set[int] = field(default_factory=set)  # of those, by a mere blank
    banner: Banner | None = None
    further: list["Line"] = field(default_factory=list)


class Lines:
    """A block's rows, one line to a record. `passed` holds the rows that turn out to be no record."""

    def __init__(self, block: Block, log: Log) -> None:
        self.passed: list[Row] = []
        self._block, self._log = block, log
        self._table = block.header.table
        self._at = {found.column.field: number for number, found in reversed(block.header.headings.items())}
        self._starts = [self._at[name] for name in _STARTS.get(self._table, ()) if name in self._at]
        self._marks = frozenset() if self._table is STUDY else _MARKS
        self._joins = {number for number, found in block.header.headings.items() if found.column.joins}

    def __iter__(self) -> Iterator[Line]:
        banner, above, last = None, None, None
        body = self._block.body
        for position, item in enumerate(body):
            if isinstance(item, Banner):
                if not (banner and item.name and item.name == banner.name):
                    above = None
                banner = item if item.name else banner
                continue
            line = self._line(item, above)
            line.banner = banner
            if line.cells.keys().isdisjoint(self._block.header.titles):
                continue
            if above and self._continues(line, above):
                if last:
                    last.further.append(_own_part(line))
                else:
                    self.passed.append(item)
                above.cells = above.cells | line.cells
            else:
                if last:
                    yield last
                if above:
                    self._fill(line, above)
                following = body[position + 1] if position + 1 < len(body) else None
                last = None if self._table is HAZOP and self._is_heading(line, following) else line
                above = Line(item, line.cells)
        if last:
            yield last

    def _line(self, row: Row, above: Line | None) -> Line:
        line = Line(row, row.cells)
        titles = self._block.header.titles
        changes: dict[int, Cell | None] = {}
        for number, cell in row.cells.items():
            (_, _, top, left), value, _, _ = cell
            is_mark = isinstance(value, str) and len(value) < 16 and value.lower() in self._marks
            if left != number and left in titles:  # a cell merged across columns belongs to the first
                changes[number] = None
            elif top != row.number:
                line.inherited.add(number)
                if is_mark and above:
                    changes[number] = above.cells.get(number)
            elif is_mark:
                line.inherited.add(number)
                changes[number] = above.cells.get(number) if above else None
                if changes[number] is None and number in self._block.header.headings:
                    message = f'"{cell.text}" stands for the cell above, and there is nothing there.'
                    self._log.error(cell.address, message, "Type the value, or clear the cell.")
        if changes:
            line.cells = {number: cell for number, cell in (row.cells | changes).items() if cell}
        return line

    def _continues(self, line: Line, above: Line) -> bool:
        typed = [number for number in self._starts if number in line.cells and number not in line.inherited]
        if not self._starts or any(not _same(line.cells[n], above.cells.get(n)) for n in typed):
            return False
        if self._table is LOPA:  # a cause typed twice is a duplicate, unless the row only adds a layer
            is_named = any(name.endswith(":name") for name in self._at)
            return typed in ([], [self._at.get("scenario")]) or (is_named and self._adds(line, above, None))
        # Where all is typed again, as =A3 does, it takes an ID or a gap to tell a further safeguard from a twin.
        is_twin = all(self._at.get(name) in typed for name in ("cause", "consequence"))
        if self._table is HAZOP and is_twin and self._at.get("id") not in line.cells:
            return False
        return not typed or self._adds(line, above, self._joins)

    def _adds(self, line: Line, above: Line, allowed: set[int] | None) -> bool:
        headings = self._block.header.headings
        new = {n for n, cell in line.cells.items() if n in headings and not _same(cell, above.cells.get(n))}
        return bool(new) and (allowed is None or new <= allowed)

    def _fill(self, line: Line, above: Line) -> None:
        def changed(*names: str) -> bool:
            numbers = (self._at[name] for name in names if name in self._at)
            return any(n in line.cells and not _same(line.cells[n], above.cells.get(n)) for n in numbers)

        def fill(name: str) -> None:
            number = self._at.get(name, 0)
            if number not in line.cells and number in above.cells:
                line.cells = line.cells | {number: above.cells[number]}
                line.inherited.add(number)
                line.filled.add(number)

        if line.cells.keys() >= above.cells.keys():
            return
        if self._table is not HAZOP:
            for name in _NAMES_ABOVE.get(self._table, ()):
                if changed("sif") or (self._table is LOPA and changed("description", "severity")):
                    break
                if self._table is not CRITERIA or changed("category"):
                    fill(name)
            return
        fill("node")
        if changed("node"):
            return
        if not changed("deviation") or self._at.get("guide_word") in line.cells:
            fill("parameter")
        if changed("parameter", "deviation"):
            return
        fill("guide_word")
        if changed("guide_word"):
            return
        fill("deviation")
        if self._at.get("consequence") in line.cells or not line.cells.keys().isdisjoint(self._joins):
            fill("cause")
        # A sheet that spells out everything else means a blank consequence to be blank.
        if line.inherited and self._at.get("cause") in line.cells:
            fill("consequence")

    def _is_heading(self, line: Line, following: Row | Banner | None) -> bool:
        """Whether it only names a node or a deviation, for the rows below or for none."""
        if self._at.get("cause") in line.cells or self._at.get("consequence") in line.cells:
            return False
        headings = self._block.header.headings
        typed = {headings[n].column.field for n in line.cells.keys() - line.inherited if n in headings}
        if typed - _OUTLINE - {"id"}:
            if typed.isdisjoint((*_STARTS[HAZOP], "cause_parameter", "consequence_parameter")):
                self.passed.append(line.row)  # a safeguard or an action with no entry above it
                return True
            return False
        lowest = max((name for name in _ENTRY if name in typed), key=_ENTRY.index, default="id")
        below = following.own if isinstance(following, Row) else {}
        leads = lowest != "id" and self._at[lowest] not in below and not below.keys().isdisjoint(self._starts)
        if leads:
            return True
        if is_placeholder := typed.isdisjoint(("id", "deviation")):
            self.passed.append(line.row)
        return is_placeholder


def _same(cell: Cell, other: Cell | None) -> bool:
    return other is not None and cell.value == other.value


def _own_part(line: Line) -> Line:
    return Line(
        line.row, {number: cell for number, cell in line.cells.items() if number not in line.inherited}
    )
