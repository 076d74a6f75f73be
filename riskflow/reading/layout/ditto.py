"""What a row takes from the row above: by merged cells, ditto marks and, for names alone, mere blanks."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from riskflow.reading.layout.blocks import TableBlock
from riskflow.reading.layout.clutter import is_paperwork
from riskflow.reading.layout.header import DITTO_MARKS, is_placeholder_cell
from riskflow.reading.layout.labels import Labelled
from riskflow.reading.layout.sections import Banner, Footer
from riskflow.reading.log import Log
from riskflow.sheets.cells import Cell, Row
from riskflow.tables import (
    CRITERIA,
    FMEA,
    GATES,
    HAZOP,
    LAYERS,
    LOPA,
    SIFS,
    SIL_SHEET,
    STUDY,
    SUBSYSTEMS,
    consequences,
)
from riskflow.tables.values.basic import SIF_NAME
from riskflow.tables.values.rounding import number_in

_ENTRY = ("id", "node", "parameter", "guide_word", "deviation", "cause", "consequence")
_RANKS = ("severity", "likelihood", "severity_after", "likelihood_after")
_OUTLINE = frozenset(_ENTRY[1:5])
# The fields that make a row a record of its own, in the tables where other rows may continue it.
_STARTS = {
    HAZOP: (*_ENTRY, *_RANKS),
    LOPA: ("scenario", "number", "cause", "frequency"),
    GATES: ("id", "type"),
}
_NAMES_ABOVE = {
    LOPA: ("scenario",),
    LAYERS: ("scenario",),
    SUBSYSTEMS: ("sif",),
    SIL_SHEET: ("sif", "id", "group"),
    CRITERIA: ("severity",),
    FMEA: ("component", "mode"),
    consequences.EVENT_TREES: ("tree",),
    consequences.ZONES: ("outcome",),
    **dict.fromkeys((consequences.PLACES, consequences.TRANSITIONS, consequences.ARCS), ("net",)),
}


@dataclass(slots=True)
class TableLine:
    """The cells of one record: a row, what it takes from above, and the rows that continue it."""

    row: Row
    cells: dict[int, Cell]  # with what it takes from above
    inherited: set[int] = field(default_factory=set)
    filled: set[int] = field(default_factory=set)  # of those, by a mere blank
    banner: Banner | None = None
    further: list["TableLine"] = field(default_factory=list)
    below: list[Labelled] = field(default_factory=list)  # what the totals and labels under it say of it


class TableLines:
    """A block's rows, one line to a record. `passed` holds the rows that turn out to be no record."""

    def __init__(self, block: TableBlock, log: Log) -> None:
        self.passed: list[Row] = []
        self.fillers: list[Row] = []  # those that hold nothing of the table's own
        self._block, self._log = block, log
        self._table = block.header.table
        self._at = {found.column.field: number for number, found in reversed(block.header.headings.items())}
        self._starts = [self._at[name] for name in _STARTS.get(self._table, ()) if name in self._at]
        self._marks = frozenset() if self._table is STUDY else DITTO_MARKS
        self._joins = {number for number, found in block.header.headings.items() if found.column.joins}
        header = block.header
        # Rows that differ in one of these are never taken for one.
        self._telling = [
            number
            for number, title in header.titles.items()
            if number not in header.headings and number not in header.aside and not is_paperwork(title.words)
        ]

    def __iter__(self) -> Iterator[TableLine]:
        banner, above, last = None, None, None
        body, span = self._block.body, list[TableLine]()
        for position, item in enumerate(body):
            if isinstance(item, Footer):
                self._close(item, span, last, position)
                continue
            if isinstance(item, Banner):
                if not (banner and item.name and item.name == banner.name):
                    above = None
                if item.is_head and self._is_empty_part(position):
                    span.append(
                        TableLine(Row(item.cell.address.row, {}), {}, banner=self._last_head(position))
                    )
                banner = (
                    item if item.name or not banner else item._replace(cell=banner.cell, name=banner.name)
                )
                continue
            if position and isinstance(body[position - 1], Footer):
                yield from span
                span = []
            line = TableLine(item, item.cells) if self._block.is_shaped else self._line(item, above)
            line.banner = banner
            if line.cells.keys().isdisjoint(self._block.header.titles):
                continue
            if above and not self._block.is_shaped and self._continues(line, above):
                if last:
                    last.further.append(_own_part(line))
                else:
                    self.passed.append(item)
                above.cells = above.cells | line.cells
                continue
            if above and not self._block.is_shaped:
                self._fill(line, above)
            following = body[position + 1] if position + 1 < len(body) else None
            last = None if self._is_no_entry(line, following) else line
            span += [line] if last else []
            above = TableLine(item, line.cells)
        yield from span

    def _close(self, footer: Footer, span: list[TableLine], last: TableLine | None, position: int) -> None:
        """Give a footer's values to the lines above it.

        A result is of the last row's scenario or SIF. So is any other value, unless the table ends here.
        """
        body = self._block.body
        is_whole = (
            not any(isinstance(item, Row) and self._is_entry(item) for item in body[position:])
            and span[:1]
            and not any(isinstance(item, Footer) for item in body[: body.index(span[0].row)])
        )
        own = [line for line in span if last and line.banner is last.banner]
        for item in footer.values if last else ():
            is_shared = not item.heading.column.figure and (is_whole or self._table is SIL_SHEET)
            for line in own if is_shared else own[-1:]:
                line.below.append(item)

    def _is_entry(self, row: Row) -> bool:
        return not self._starts or not row.cells.keys().isdisjoint(self._starts)

    def _is_empty_part(self, position: int) -> bool:
        """Whether no row stands between this subsystem's title and the next."""
        later = (
            x
            for x in self._block.body[position + 1 :]
            if isinstance(x, Row) or (isinstance(x, Banner) and x.is_head)
        )
        following = next(later, None)
        return isinstance(following, Banner) or (following is None and not self._block.is_continued)

    def _last_head(self, position: int) -> Banner:
        """The subsystem's title, with all the labels that follow it."""
        found = self._block.body[position]
        for item in self._block.body[position + 1 :]:
            if not isinstance(item, Banner) or item.is_head:
                break
            found = item
        assert isinstance(found, Banner)
        return found

    def _is_no_entry(self, line: TableLine, following: Row | Banner | Footer | None) -> bool:
        if self._table is HAZOP:
            return self._is_heading(line, following)
        headings = self._block.header.headings
        typed = [n for n in line.cells.keys() - line.inherited if n in headings]
        # A formula that is filled down past the last entry leaves its results, and so does a ready-made number.
        fields = {headings[n].column.field for n in typed if not headings[n].column.figure}
        is_filler = fields <= ({"id"} if self._table is FMEA else {"number"}) and not (
            line.further or (line.banner and line.banner.values and fields)
        )
        name = line.cells.get(self._at.get("id", 0))
        if is_filler := is_filler or (
            self._table is SIFS
            and name is not None
            and (is_placeholder_cell(name) or (SIF_NAME.accepts(name, "") and SIF_NAME.parse(name, "") == ()))
        ):
            self.fillers.append(line.row)
        return is_filler

    def _line(self, row: Row, above: TableLine | None) -> TableLine:
        line = TableLine(row, row.cells)
        titles = self._block.header.titles
        changes: dict[int, Cell | None] = {}
        for number, cell in row.cells.items():
            (_, _, top, left), value = cell[:2]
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

    def _continues(self, line: TableLine, above: TableLine) -> bool:
        typed = [number for number in self._starts if number in line.cells and number not in line.inherited]
        if self._table is HAZOP and self._is_other_category(line, above):
            return True
        if not self._starts or any(not _same(line.cells[n], above.cells.get(n)) for n in typed):
            return False
        if typed and any(
            n in line.cells and not _same(line.cells[n], above.cells.get(n)) for n in self._telling
        ):
            return False
        if self._table is LOPA:  # a cause typed twice is a duplicate, unless the row only adds a layer
            is_named = any(name.endswith(":name") or name == "category" for name in self._at)
            return typed in ([], [self._at.get("scenario")]) or (is_named and self._adds(line, above, None))
        # Where all is typed again, as =A3 does, it takes an ID or a gap to tell a further safeguard from a twin.
        is_twin = all(self._at.get(name) in typed for name in ("cause", "consequence"))
        if self._table is HAZOP and is_twin and self._at.get("id") not in line.cells:
            return False
        return not typed or self._adds(line, above, self._joins)

    def _is_other_category(self, line: TableLine, above: TableLine) -> bool:
        """Whether it rates the consequence above again, for another category."""
        category = self._at.get("category", 0)
        typed = [
            self._at[x] for x in _ENTRY if self._at.get(x) in line.cells and self._at[x] not in line.inherited
        ]
        if category not in line.cells or _same(line.cells[category], above.cells.get(category)):
            return False
        return category in above.cells and all(_same(line.cells[n], above.cells.get(n)) for n in typed)

    def _adds(self, line: TableLine, above: TableLine, allowed: set[int] | None) -> bool:
        headings = self._block.header.headings
        new = {n for n, cell in line.cells.items() if n in headings and not _same(cell, above.cells.get(n))}
        return bool(new) and (allowed is None or new <= allowed)

    def _fill(self, line: TableLine, above: TableLine) -> None:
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
                if name in ("group", "mode") and changed("id", "component"):
                    break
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
        # Whatever stands to the left of the cause names the place or the hazard that it belongs to.
        outline = (n for n in self._telling if n < self._at.get("cause", 0) and n in line.cells)
        if any(not _same(line.cells[n], above.cells.get(n)) for n in outline):
            return
        if self._at.get("consequence") in line.cells or not line.cells.keys().isdisjoint(self._joins):
            fill("cause")
        # A sheet that spells out everything else means a blank consequence to be blank.
        if line.inherited and self._at.get("cause") in line.cells:
            fill("consequence")

    def _is_heading(self, line: TableLine, following: Row | Banner | Footer | None) -> bool:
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


def block_lines(block: TableBlock, log: Log) -> TableLines:
    """A block's lines, one to a record. A LOPA that shares its rows with a HAZOP takes the HAZOP's."""
    return TableLines(block.entries, Log()) if block.entries else TableLines(block, log)


def is_rated(line: TableLine, lopa: TableBlock) -> bool:
    """Whether a HAZOP entry has a frequency or a layer's PFD, and so was taken to LOPA."""
    numbers = [
        n
        for n, found in lopa.header.headings.items()
        if found.layer_kind or found.column.field == "frequency"
    ]
    return any(
        n in line.cells
        and not is_placeholder_cell(line.cells[n])
        and (number_in(line.cells[n]) is not None or not lopa.header.headings[n].layer_kind)
        for n in numbers
    )


def _same(cell: Cell, other: Cell | None) -> bool:
    return other is not None and cell.value == other.value


def _own_part(line: TableLine) -> TableLine:
    cells = {number: cell for number, cell in line.cells.items() if number not in line.inherited}
    return TableLine(line.row, cells, line.inherited)
