"""The recommendations beside the rows of a HAZOP, a LOPA or an FMEA, with their owners, dates and statuses."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from riskflow.reading.layout.blocks import TableBlock
from riskflow.reading.ledger import Ledger, used
from riskflow.reading.paperwork.action_lists import FOLLOW_UP
from riskflow.reading.paperwork.lists import is_filled
from riskflow.reading.paperwork.numbering import Item, items_in
from riskflow.sheets.cells import Address, Cell, Row, Sheet
from riskflow.study.model import Study
from riskflow.study.paperwork import Recommendation
from riskflow.tables import FMEA, HAZOP, LOPA, LOPA_SUMMARY
from riskflow.tables.paperwork import ACTION_COLUMNS, plain

_ORIGINS = {HAZOP: "HAZOP", LOPA: "LOPA", LOPA_SUMMARY: "LOPA", FMEA: "FMEA"}
# Not "Operator action", which is a layer, nor "SIF action".
_ASKED = re.compile(
    r"(?:(?:lopa|further|required|proposed|recommended|comments?|notes?|remarks?|and) )*"
    r"(?:actions?|recomm?[ea]nda\w+|empfehlung\w*|massnahmen?|acciones|acoes)"
    r"(?: (?:and|actions?|items?|comments?|notes?|remarks?|recommendations?|required\b.*))*"
)
_DONE = re.compile(r"\b(?:taken|implemented|completed|results?|response|prises|realisees|getroffene)\b")
_NAMES = {"number": "Action number", "owner": "Owner", "due": "Due", "status": "Status"}


class _Subject(NamedTuple):
    address: Address
    name: str
    source: str


class Worksheets:
    """Reads the recommendations of a study's worksheets, and marks the cells that it takes."""

    def __init__(self, study: Study, listed: Collection[str], ledger: Ledger) -> None:
        """`listed` has the keys of the numbers in the team's action lists."""
        self._study, self._listed, self._ledger = study, listed, ledger
        self._taken: set[Address] = set()
        self._subjects: dict[tuple[str, str, str], list[_Subject]] = defaultdict(list)
        origins = {
            "HAZOP": [(x.origin, x.id, x.origin.of("cause")) for x in study.hazop],
            "FMEA": [(x.origin, x.id, x.origin.of("mode")) for x in study.fmea],
            "LOPA": [(x.origin, s.id, str(x.origin)) for s in study.scenarios.values() for x in s.causes],
        }
        for kind, rows in origins.items():
            for origin, name, source in sorted(rows, key=lambda row: row[0].address.row):
                at = origin.address
                self._subjects[kind, at.file, at.sheet].append(_Subject(at, name, source))

    def read(self, blocks: Sequence[TableBlock]) -> Iterator[Recommendation]:
        """The recommendations in these blocks, and those of the HAZOP entries that come from no sheet."""
        sheets = {(block.sheet.file, block.sheet.name) for block in blocks}
        forms = {}
        for block in blocks:
            origin = _ORIGINS.get(block.header.table)
            if origin == "LOPA" and block.is_shaped:
                forms[str(block.sheet)] = block.sheet
            elif origin:
                yield from self._in_table(block, origin)
        yield from (x for sheet in forms.values() for x in self._in_form(sheet))
        for entry in self._study.hazop:
            if entry.recommendation and entry.origin.address[:2] not in sheets:
                for item in (x for line in entry.recommendation.splitlines() for x in items_in(line)):
                    yield Recommendation("HAZOP", entry.origin.of("cause"), *item, subject=entry.id)

    def _in_table(self, block: TableBlock, origin: str) -> Iterator[Recommendation]:
        header = block.header
        free = {n: x for n, x in header.titles.items() if n not in header.headings}
        asked = [n for n, x in header.headings.items() if x.column.field == "recommendation"]
        if origin == "LOPA":
            asked += [n for n, x in free.items() if _ASKED.fullmatch(plain(x.name))]
        beside = {n: ACTION_COLUMNS.meaning(x.text) or "" for n, x in free.items() if n not in asked}
        # "Action by" and "Action status" may have been joined to the recommendation.
        joined = {n: ACTION_COLUMNS.meaning(header.titles[n].text) or "" for n in asked}
        beside |= {n: x for n, x in joined.items() if x in FOLLOW_UP and "text" in joined.values()}
        asked = sorted(n for n in asked if n not in beside and not _DONE.search(plain(header.titles[n].name)))
        for number in asked:
            columns = _companions(number, asked, beside)
            if header.aside.get(number - 1) in ("item numbers", "the number of an action"):
                columns["number"] = number - 1
            for row in block.rows:
                if number in row.cells:
                    others = {name: row.cells[n] for name, n in columns.items() if n in row.cells}
                    yield from self._in_cell(origin, row.cells[number], row, others)

    def _in_form(self, sheet: Sheet) -> Iterator[Recommendation]:
        for row in sheet.rows:
            cells = list(row.own.values())
            if len(cells) > 1 and _ASKED.fullmatch(plain(cells[0].text[:100])):
                pairs = zip(cells[2::2], cells[3::2], strict=False)
                others = {ACTION_COLUMNS.meaning(label.text) or "": value for label, value in pairs}
                yield from self._in_cell("LOPA", cells[1], row, {x: others[x] for x in _NAMES if x in others})

    def _in_cell(
        self, origin: str, cell: Cell, row: Row, others: dict[str, Cell]
    ) -> Iterator[Recommendation]:
        if origin == "LOPA" and cell.address in self._taken:  # the HAZOP on the same rows has it
            return
        if origin == "HAZOP":
            self._taken.add(cell.address)
        items = items_in(cell.text, self._listed) if is_filled(cell) else []
        if origin == "LOPA" and cell.text.lower() in ("yes", "y"):
            return
        others = {name: x for name, x in others.items() if is_filled(x)}
        if items:
            self._ledger.mark(cell.address, used("Recommendation"))
            for name, other in others.items():
                self._ledger.mark(other.address, used(_NAMES[name]))
        rows = self._subjects[origin, cell.address.file, cell.address.sheet]
        position = bisect_right(rows, row.number, key=lambda subject: subject.address.row)
        subject = rows[max(position - 1, 0)] if rows else None
        shares = {name: _shared_out(x.text, items, is_number=name == "number") for name, x in others.items()}
        for position, item in enumerate(items):
            own = {name: values[position] for name, values in shares.items()}
            yield Recommendation(
                origin,
                subject.source if subject else str(cell.address),
                own.get("number") or item.number,
                item.text,
                subject.name if subject else None,
                owner=own.get("owner"),
                due=own.get("due"),
                status=own.get("status"),
            )


def _companions(number: int, asked: Sequence[int], beside: dict[int, str]) -> dict[str, int]:
    """The columns of a recommendation's number, owner, date and status: those to its right come first."""
    columns: dict[str, int] = {}
    for other in sorted(beside, key=lambda n: (n < number, abs(n - number))):
        meaning = beside[other]
        if meaning in ("item", "reference") and other == number - 1:
            meaning = "number"
        is_near = other > number or number - other <= 2  # a "Status" further left is something else's
        if meaning in _NAMES and is_near and (meaning != "number" or _nearest(other, asked) == number):
            columns.setdefault(meaning, other)
    return columns


def _nearest(column: int, asked: Sequence[int]) -> int:
    return min(asked, key=lambda n: (abs(n - column), -n))


def _shared_out(text: str, items: Sequence[Item], *, is_number: bool) -> list[str | None]:
    """A neighbouring cell's value for each item: by their numbers, a line each, or the whole for all."""
    if len(items) == 1:
        return [text.rstrip(".") if is_number else text]
    by_number = {x.number: x.text for x in items_in(text) if x.text}
    if by_number and None not in by_number and by_number.keys() <= {item.number for item in items}:
        return [by_number.get(item.number) for item in items]
    lines = [x.strip() for x in re.split(r"[\n,;]" if is_number else "\n", text) if x.strip()]
    if len(lines) == len(items):
        return [*lines]
    return [None if is_number else text] * len(items)
