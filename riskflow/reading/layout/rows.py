"""A block's rows as records."""

import re
from collections.abc import Iterable, Iterator

from riskflow.reading.layout.block_report import report_block
from riskflow.reading.layout.blocks import TableBlock
from riskflow.reading.layout.column_names import ColumnMatch
from riskflow.reading.layout.column_report import usable_headings
from riskflow.reading.layout.ditto import TableLine, block_lines, is_rated
from riskflow.reading.layout.footnotes import COMMENTED, footnotes_of, named, notes_on
from riskflow.reading.layout.header import OTHER_TABLE, is_placeholder_cell
from riskflow.reading.layout.labels import Labelled
from riskflow.reading.layout.markings import report_other_case
from riskflow.reading.layout.records import OwnCell, Record
from riskflow.reading.layout.sections import Banner
from riskflow.reading.layout.units import knows_unit, unit_text
from riskflow.reading.ledger import own_result, set_aside, used
from riskflow.reading.log import Log
from riskflow.sheets.cells import Cell
from riskflow.study.further import VOTE_IN_THE_TITLE
from riskflow.study.lists import NONE, split_phrases
from riskflow.tables import CRITERIA, FMEA, HAZOP, LAYERS, LOPA, SIL_SHEET, STUDY, SUBSYSTEMS
from riskflow.tables.column import GUESS
from riskflow.tables.sil import FAILURE_DATA, role_of
from riskflow.tables.values.basic import PROSE, TEXT, Quantity, Unparsed, Vote
from riskflow.tables.values.in_text import figures_in
from riskflow.tables.values.rounding import number_in

# A setting may be left for later, and so may part of an entry. The others are settled once all rows are read.
_MAY_BE_EMPTY = {
    STUDY: ("value",),
    HAZOP: ("cause", "consequence"),
    SIL_SHEET: ("voting",),
    CRITERIA: ("tolerable_frequency",),
    FMEA: ("component",),
    LAYERS: ("pfd",),
}
_IPL_CRITERION = re.compile(r"(?i)ind[ée]pend|valid|\bIPL\b")  # as against a plain "Credited"
_PER_CATEGORY = ("category", "severity", "likelihood", "risk", "tolerable_frequency")


def read_block(block: TableBlock, log: Log) -> list[Record]:
    """A block's records. Each of its cells is marked in the ledger, and whatever is in doubt is logged."""
    reader = _Reader(block, log)
    lines = block_lines(block, log)
    records = [reader.record(line) for line in lines if block.entries is None or is_rated(line, block)]
    report_block(block, lines, records, log)
    return records


class _Reader:
    def __init__(self, block: TableBlock, log: Log) -> None:
        self._block, self._header, self._log = block, block.header, log
        header = block.header
        self._headings = usable_headings(block, log)
        usable = {x.column.field for found in self._headings.values() for x in (found, found.figure) if x}
        self._unusable = frozenset({column.field for column in (*header.columns, *header.missing)} - usable)
        self._layers = tuple({h.column.field: h for h in self._headings.values() if h.layer_kind}.values())
        self._numbers = {found.column.field: number for number, found in reversed(self._headings.items())}
        self._titles = {number: title.text for number, title in header.titles.items()}
        self._unit_at = {number: unit for unit, numbers in header.units.items() for number in numbers}
        self._spares = {
            n: x for n, x in header.spares.items() if isinstance(x.column.kind, Quantity) and x.rank < GUESS
        }
        self._first = min(header.titles)
        optional = (*_MAY_BE_EMPTY.get(header.table, ()), *(header.supplied - self._numbers.keys()))
        self._required = [c for c in header.table.columns if c.required and c.field not in optional]
        scenario = self._headings.get(self._numbers.get("scenario", 0))
        self._is_described = scenario is not None and scenario.rank == GUESS
        self._is_allocated = "allocat" in self._titles.get(self._numbers.get("target_pfd", 0), "").lower()
        self._results_taken: set[Cell] = set()
        self._notes = footnotes_of(block)
        self._attached = block.sheet.notes if header.table in COMMENTED else {}

    def record(self, line: TableLine) -> Record:
        record = self._values(line)
        for further in line.further:
            self._join(record, self._values(further))
        if banner := line.banner:
            if banner.name and not record.given("node"):
                record.values["node"], record.cells["node"] = banner.name, banner.cell.address
                self._log.ledger.mark(banner.cell.address, used("the node"))
            self._take_labelled(record, banner.values)
            self._take_subheading(record, banner)
        self._take_labelled(record, line.below)
        if self._notes or self._attached:
            record.extra.update(self._notes_on(record, line))
        record.values |= self._block.facts
        if self._is_allocated:
            record.values["is_allocated"] = True
        if self._is_described:
            record.values["is_described"] = True
        if self._header.table is LAYERS and record["kind"] in ("modifier", "enabling"):
            question = self._titles.get(self._numbers.get("credited", 0), "")
            record.values["needs_no_answer"] = bool(_IPL_CRITERION.search(question))
        if self._says_none(record, line):
            record.values["is_absent"] = True
            return record
        for column in self._required:
            if not record.given(column.field) and not (column.field == "pfd" and record["credited"] is False):
                self._report_empty(record, column.field, column.name)
        return record

    def _take_subheading(self, record: Record, banner: Banner) -> None:
        """Keep the title over a row: a layer's may name its cause, and a subsystem's is a comment on it."""
        if self._header.table is LAYERS:
            record.values["subheading"], record.cells["subheading"] = banner.cell.text, banner.cell.address
        for item in (x for x in banner.values if x.field == "id" and x.label.address == x.cells[0].address):
            if len(item.label.text.split()) > len(item.cells[0].text.split()) + 2:
                record.extra[f"Heading in {item.label.address.cell}"] = item.label.text

    def _notes_on(self, record: Record, line: TableLine) -> Iterator[tuple[str, str]]:
        """The header and the text of each footnote and attached note."""
        cells = [x for own in (line, *line.further) for x in own.cells.values()]
        names = dict.fromkeys((x.address for x in cells), "")
        for field, address in record.cells.items():
            column = self._header.table.by_field.get(field)
            is_figure = column and isinstance(column.kind, Quantity | Unparsed | Vote)
            names[address] = column.name if column and is_figure else ""
        yield from notes_on(cells, self._notes, names)
        for address, name in names.items():
            if note := self._attached.get(address[2:]):
                yield f"Note on {address.cell}", named(name, note)

    def _says_none(self, record: Record, line: TableLine) -> bool:
        """Whether it names a subsystem only to say that the SIF has none."""
        if self._header.table not in (SUBSYSTEMS, SIL_SHEET) or not (
            record["role"] or role_of(record["id"] or "")
        ):
            return False
        has_data = any(map(record.given, ("devices", "code", "model", *FAILURE_DATA)))
        names = (line.cells.get(self._numbers.get(name, 0)) for name in ("devices", "tags", "voting", "pfd"))
        return not has_data and any(cell and cell.text.lower() in NONE for cell in names)

    def _report_empty(self, record: Record, field: str, name: str) -> None:
        record.failed |= {field}
        message = f"{name} is empty, and every row of {self._header.table.name} needs one."
        self._log.error(record.at(field), message, "Fill it in, or delete the row.")

    def _fields(self, numbers: set[int]) -> frozenset[str]:
        return frozenset(self._headings[n].column.field for n in numbers if n in self._headings)

    def _values(self, line: TableLine) -> Record:
        address, row = self._block.sheet.address, line.row.number
        first = (
            next(iter(line.cells.values())).address
            if self._block.is_shaped and line.cells
            else address(row, self._first)
        )
        record = Record(first, failed=self._unusable, layers=self._layers)
        for number, cell in line.cells.items():
            if heading := self._headings.get(number):
                column = heading.column
                if (
                    (column.kind is PROSE or column.kind is TEXT)
                    and type(cell.value) is str
                    and not cell.fault
                    and (column.field not in record.values and not heading.figure)
                ):  # most of a HAZOP
                    record.values[column.field], record.cells[column.field] = cell.value, cell.address
                elif column.figure:
                    if number not in line.inherited:
                        record.own += (OwnCell(heading, self._titles[number], cell),)
                else:
                    if number in self._unit_at and (unit := line.cells.get(self._unit_at[number])):
                        heading = self._in_unit(heading, unit)
                    self._take(record, heading, cell)
            elif (title := self._titles.get(number)) and self._header.aside.get(number) != OTHER_TABLE:
                record.extra[title if title not in record.extra else f"{title} ({cell.address.cell})"] = (
                    cell.text
                )
        for number, spare in self._spares.items():
            if number in line.cells and not record.given(spare.column.field):
                record.take(spare, line.cells[number], self._log)
        for name, number in self._numbers.items():
            if name not in record.cells:
                record.cells[name] = (
                    self._header.titles[number].cell.address
                    if self._block.is_shaped
                    else address(row, number)
                )
        if line.inherited:
            record.inherited, record.filled = self._fields(line.inherited), self._fields(line.filled)
        return _name_listed_layers(record) if record.further else record

    def _take(self, record: Record, heading: ColumnMatch, cell: Cell) -> None:
        column = heading.column
        items = (
            figures_in(cell.text)
            if (heading.figure or heading.layer_kind) and number_in(cell) is None
            else []
        )
        if column.field in record.values and not column.joins:
            self._report_split(heading, cell)
        elif heading.figure and len(items) == 1:
            record.take(heading, cell._replace(value=items[0][0]), self._log)
            record.take(heading.figure, cell._replace(value=items[0][1] or ""), self._log)
        elif heading.layer_kind and items:
            for name, figure in items:
                layer = Record(cell.address, {f"{column.field}:name": name or None}, layers=(heading,))
                layer.take(
                    heading if figure else heading._replace(unit=""),
                    cell._replace(value=figure or "1"),
                    self._log,
                )
                record.further += (layer,)
        elif heading.layer_kind and "\n" in cell.text:  # a figure to a line, beside a name to a line
            for figure in cell.text.split("\n"):
                layer = Record(cell.address, layers=(heading,))
                layer.take(heading, cell._replace(value=figure.strip()), self._log)
                record.further += (layer,)
        else:
            record.take(heading, cell, self._log)

    def _take_labelled(self, record: Record, items: Iterable[Labelled]) -> None:
        """Give the record what labels around the table say, where the row itself does not."""
        for item in items:
            (cell, *_), ledger = item.cells, self._log.ledger
            if item.heading.column.figure:
                if cell not in self._results_taken:
                    self._results_taken.add(cell)
                    record.own += (OwnCell(item.heading, item.title, cell, is_total=True),)
                mark = own_result(item.heading.column.name)
            elif record.given(item.field) or item.field in record.marked_empty:
                if item.field == "voting" and cell.text.lower() != str(record["voting"]).lower():
                    record.extra[VOTE_IN_THE_TITLE] = cell.text
                continue
            else:
                record.take(item.heading, cell, self._log)
                record.inherited |= {item.field}
                mark = set_aside("empty") if is_placeholder_cell(cell) else used(item.heading.column.name)
            ledger.mark_cells((item.label, cell, *item.beside), mark)

    def _in_unit(self, heading: ColumnMatch, cell: Cell) -> ColumnMatch:
        """The heading with the unit in a cell beside it. A column headed only "Unit" may be the plant's."""
        unit = unit_text(cell.text)
        is_plain = self._titles[cell.address.column].lower() == "unit"
        return heading if is_plain and not knows_unit(heading.column, unit) else heading._replace(unit=unit)

    def _report_split(self, heading: ColumnMatch, cell: Cell) -> None:
        self._log.error(
            cell.address,
            f"the header of {heading.column.name} is merged over several columns, and more than one is filled.",
            "Give each column a header of its own.",
        )

    def _join(self, record: Record, further: Record) -> None:
        record.further += (further, *further.further)
        record.failed |= further.failed
        record.own += tuple(
            x._replace(heading=x.heading._replace(category=further["category"])) if further["category"] else x
            for x in further.own
        )
        if self._header.table is LOPA:
            report_other_case(record, further, self._log)
        for title, text in further.extra.items():
            record.extra[title] = f"{record.extra[title]}\n{text}" if title in record.extra else text
        is_other_category = further["category"] not in (None, record["category"]) and record["category"]
        for name, value in further.values.items():
            if name.startswith("layer") or (is_other_category and name.startswith(_PER_CATEGORY)):
                continue
            column = self._header.table.by_field.get(name) or self._headings[self._numbers[name]].column
            if _text(value) == _text(record[name]):
                continue
            if column.joins or (name in ("description", "reference") and record[name]):
                record.add(name, value)
            elif record[name] is None:
                record.copy_from(further, name)
            elif name == "risk" or (self._header.table is LOPA and name == "cause_type"):
                record.extra[f"{column.name} ({further.at(name).cell})"] = str(value)
            else:
                self._log.error(
                    further.at(name),
                    f"this row continues row {record.address.row}, and gives another {column.name}.",
                    "Make it a whole row of its own, or clear this cell.",
                )


def _name_listed_layers(record: Record) -> Record:
    """The record, with the PFDs listed in one cell named in turn by the lines of the cell beside it."""
    for heading in record.layers:
        field = f"{heading.column.field}:name"
        listed = [x for x in record.further if x.layers == (heading,) and field not in x.values]
        names = split_phrases(record[field] or "") if listed else ()
        for number, layer in enumerate(listed):
            layer.values[field] = (
                names[number]
                if len(names) == len(listed)
                else f"{record[field] or heading.column.name} ({number + 1})"
            )
    return record


def _text(value: object) -> object:
    """A value for comparing, without the address that an unparsed one carries."""
    return value[0].value if isinstance(value, tuple) and isinstance(value[0], Cell) else value
