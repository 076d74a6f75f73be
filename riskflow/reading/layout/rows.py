"""A block's rows as records, and all that the user must hear about how they were read."""

import re
from collections.abc import Sequence

from riskflow.notation import count, listing
from riskflow.reading.layout.blocks import Block
from riskflow.reading.layout.column_names import Heading, knows_unit, near_miss, unit_text
from riskflow.reading.layout.ditto import Line, Lines
from riskflow.reading.layout.header_row import Title
from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.sheets.cells import Cell, Row, column_letters
from riskflow.study.layer_kinds import kind_by_words
from riskflow.study.model import Level
from riskflow.tables import HAZOP, LOPA, SIL_SHEET, STUDY
from riskflow.tables.values.basic import TEXT, Quantity

_STATED_UNIT = re.compile(
    r"(?i)\b(?:in|en) (days|weeks|months|years|jours|mois|ans|tagen|monaten|jahren|fits?)\b"
)
_MAP_IT = "or say what it means in a Columns table"


def read_block(block: Block, log: Log) -> list[Record]:
    reader = _Reader(block, log)
    lines = Lines(block, log)
    records = [reader.record(line) for line in lines]
    rows = [row for row in block.body if isinstance(row, Row)]
    _report_unlabelled(block, rows, log)
    _report_hidden(block, rows, log)
    _report_skipped(block, lines.passed, log)
    _report_stated_unit(block, records, log)
    return records


class _Reader:
    def __init__(self, block: Block, log: Log) -> None:
        self._sheet, self._header, self._log = block.sheet, block.header, log
        header = block.header
        self._headings = _usable_headings(block, log)
        usable = {found.column.field for found in self._headings.values()}
        self._unusable = frozenset({column.field for column in (*header.columns, *header.missing)} - usable)
        self._layers = tuple({h.column.field: h for h in self._headings.values() if h.layer_kind}.values())
        self._numbers = {found.column.field: number for number, found in reversed(self._headings.items())}
        self._titles = {number: title.text for number, title in header.titles.items()}
        self._unit_at = {number: unit for unit, numbers in header.units.items() for number in numbers}
        self._spares = {
            n: found for n, found in header.spares.items() if isinstance(found.column.kind, Quantity)
        }
        self._first = min(header.titles)
        # A setting may be left for later, like a name on a sign-off block, and so may part of a HAZOP entry.
        optional = ("value",) if header.table is STUDY else ("cause", "consequence") * (header.table is HAZOP)
        self._required = [c for c in header.table.columns if c.required and c.field not in optional]
        self._named = {HAZOP: "node", SIL_SHEET: "sif"}.get(header.table)

    def record(self, line: Line) -> Record:
        record = self._values(line)
        if line.inherited:
            record.inherited, record.filled = self._fields(line.inherited), self._fields(line.filled)
        if self._named and line.banner and not record.given(self._named):
            record.values[self._named], record.cells[self._named] = line.banner.name, line.banner.cell.address
        for further in line.further:
            self._join(record, self._values(further))
        for column in self._required:
            if not record.given(column.field) and not (column.field == "pfd" and record["credited"] is False):
                record.failed |= {column.field}
                self._log.error(
                    record.at(column.field),
                    f"{column.name} is empty, and every row of {self._header.table.name} needs one.",
                    "Fill it in, or delete the row.",
                )
        return record

    def _fields(self, numbers: set[int]) -> frozenset[str]:
        return frozenset(self._headings[n].column.field for n in numbers if n in self._headings)

    def _values(self, line: Line) -> Record:
        address, row = self._sheet.address, line.row.number
        record = Record(address(row, self._first), failed=self._unusable, layers=self._layers)
        for number, cell in line.cells.items():
            if heading := self._headings.get(number):
                column = heading.column
                if number in self._unit_at and (unit := line.cells.get(self._unit_at[number])):
                    heading = self._in_unit(heading, unit)
                if column.field in record.values and not column.joins:
                    self._report_split(heading, cell)
                elif (
                    column.kind is TEXT and isinstance(cell.value, str) and not cell.fault
                ):  # most of a HAZOP
                    record.values[column.field], record.cells[column.field] = cell.value, cell.address
                else:
                    record.take(heading, cell, self._log)
            elif title := self._titles.get(number):
                record.extra[title if title not in record.extra else f"{title} ({cell.address.cell})"] = (
                    cell.text
                )
        for number, spare in self._spares.items():
            if number in line.cells and not record.given(spare.column.field):
                record.take(spare, line.cells[number], self._log)
        for name, number in self._numbers.items():
            if name not in record.cells:
                record.cells[name] = address(row, number)
        return record

    def _in_unit(self, heading: Heading, cell: Cell) -> Heading:
        """A column headed only "Unit" may be the plant's unit."""
        unit = unit_text(cell.text)
        is_plain = self._titles[cell.address.column].lower() == "unit"
        return heading if is_plain and not knows_unit(heading.column, unit) else heading._replace(unit=unit)

    def _report_split(self, heading: Heading, cell: Cell) -> None:
        self._log.error(
            cell.address,
            f"the header of {heading.column.name} is merged over several columns, and more than one is filled.",
            "Give each column a header of its own.",
        )

    def _join(self, record: Record, further: Record) -> None:
        record.further += (further,)
        record.failed |= further.failed
        for title, text in further.extra.items():
            record.extra[title] = f"{record.extra[title]}\n{text}" if title in record.extra else text
        for name, value in further.values.items():
            column = self._headings[self._numbers[name]].column
            if name.startswith("layer:") or _text(value) == _text(record[name]):
                continue
            if column.joins or (name in ("description", "reference") and record[name]):
                record.add(name, value)
            elif record[name] is None:
                record.copy_from(further, name)
            else:
                self._log.error(
                    further.at(name),
                    f"this row continues row {record.address.row}, and gives another {column.name}.",
                    "Make it a whole row of its own, or clear this cell.",
                )


def _text(value: object) -> object:
    """Without the address that an unparsed value carries."""
    return value[0].value if isinstance(value, tuple) and isinstance(value[0], Cell) else value


def _usable_headings(block: Block, log: Log) -> dict[int, Heading]:
    header = block.header
    for column in header.missing:
        log.names_missing = True
        log.error(
            next(iter(header.titles.values())).cell.address,
            f'the {header.table.name} table has no column "{column.name}".',
            f'Add it, rename the header that means it, {_MAP_IT}. To leave the sheet out, start its name with "_".',
        )
    usable: dict[int, Heading] = {}
    for number, title in header.titles.items():
        heading = header.headings.get(number)
        if heading is None:
            if number not in header.ignored | header.spares.keys() | header.units.keys():
                _report_unknown(block, title, log)
            continue
        column = heading.column
        if number in header.clashes:
            other = header.titles[header.clashes[number]]
            log.error(
                title.cell.address,
                f'"{title.text}" and "{other.text}" ({other.cell.address.cell}) could both be {column.name}.',
                'Rename the one that riskflow should not use, or map it to "ignore" in a Columns table.',
            )
        elif isinstance(column.kind, Quantity) and heading.unit and not knows_unit(column, heading.unit):
            log.error(
                title.cell.address, f'"{heading.unit}" is not a unit of {column.name}.', column.kind.units
            )
        elif heading.unit == "%" and (cell := _fraction_in_percent_column(block, number)):
            log.error(
                cell.address,
                f'under "{title.text}", {cell.text} could be {cell.text}% or the fraction {cell.text}.',
                "Type the % sign in the cells, or take it out of the header.",
            )
        else:
            usable[number] = heading
    return usable


def _fraction_in_percent_column(block: Block, number: int) -> Cell | None:
    """The first of a column's bare numbers, if all are below 1 as fractions would be."""
    cells = [row.cells[number] for row in block.body if isinstance(row, Row) and number in row.cells]
    bare = [
        (cell, text)
        for cell in cells
        if (text := cell.text.replace(",", ".")).replace(".", "", 1).isdecimal()
    ]
    is_small = all(float(text) < 1 for _, text in bare)
    return next((cell for cell, text in bare if float(text)), None) if is_small else None


def _report_unknown(block: Block, title: Title, log: Log) -> None:
    header, cell = block.header, title.cell
    if cell.fault:
        log.error(cell.address, f"the header {cell.fault[0]}.", cell.fault[1])
    elif title.name.startswith("?") and len(title.name.partition(" ")[0]) < 3 and block.sheet.delimited:
        log.error(
            cell.address,
            f'the header "{title.text}" seems to have lost a Greek letter.',
            'Spell it out, as in "Beta" or "Lambda D", or save the file as "CSV UTF-8".',
        )
    elif column := near_miss(title.name, header.table, header.columns):
        log.error(
            cell.address,
            f'the header "{title.text}" is close to "{column.name}", and is not the same.',
            f'Rename it "{column.name}" if it means that, {_MAP_IT}.',
        )
    else:
        is_like_layer = header.table is LOPA and kind_by_words(title.text)
        log.remark(
            "unknown-column",
            "warning" if is_like_layer else "note",
            header.table.name,
            cell.address,
            f'The column "{title.text}" is kept, and takes no part in any calculation.',
            'If it is a layer, start its header with "IPL" or "Modifier".'
            if is_like_layer
            else f"If it should, give it one of the headers in the manual, {_MAP_IT}.",
        )


def _report_unlabelled(block: Block, rows: Sequence[Row], log: Log) -> None:
    titles = block.header.titles
    uneven = (row for row in rows if not row.cells.keys() <= titles.keys())
    strays = [cell for row in uneven for number, cell in row.own.items() if number not in titles]
    if block.sheet.delimited and block.header.rows:
        for cell in {cell.address.row: cell for cell in strays if cell.address.column > max(titles)}.values():
            log.error(
                cell.address,
                "this row has more cells than the header, so its values may be under the wrong headers.",
                "Put quotation marks around any value that holds the separator, or add the missing header.",
            )
    if strays:
        log.remark(
            "no-header",
            "warning",
            block.sheet.name,
            strays[0].address,
            f"{count(len(strays), 'cell')} with no header above went unread.",
            "Give the column a header, or clear it.",
        )


def _report_hidden(block: Block, rows: Sequence[Row], log: Log) -> None:
    sheet, header = block.sheet, block.header
    # A struck-out layer or subsystem that is still counted could make a pass.
    struck_level: Level = "warning" if header.table is HAZOP else "error"
    struck = [row for row in rows if any(cell.style.struck for cell in row.cells.values())]
    hidden = [row for row in rows if row.hidden or sheet.hidden]
    cases: list[tuple[str, Level, list[Row]]] = [
        ("struck", struck_level, struck),
        ("hidden", "warning", hidden),
    ]
    for state, level, found in cases:
        if found:
            log.remark(
                f"{state}-row",
                level,
                sheet.name,
                sheet.address(found[0].number, next(iter(found[0].cells))),
                f"{'Struck-through' if state == 'struck' else 'Hidden'} rows were used like any other: "
                f"{listing(str(row.number) for row in found)}.",
                "Delete the rows that no longer apply, and show the others plainly.",
            )
    if columns := sorted(sheet.hidden_columns.intersection(header.headings)):
        log.remark(
            "hidden-column",
            "warning",
            sheet.name,
            header.titles[columns[0]].cell.address,
            f"Hidden columns were used like any other: {listing(map(column_letters, columns))}.",
            "Delete the columns that no longer apply, and show the others.",
        )


def _report_skipped(block: Block, passed: Sequence[Row], log: Log) -> None:
    cases: list[tuple[Level, Sequence[Row], str]] = [
        ("note", block.skipped, "were taken for titles, notes or totals"),
        ("warning", passed, "belong to no entry, and were not used"),
    ]
    for level, rows, why in cases:
        if rows:
            log.remark(
                "skipped-row",
                level,
                block.sheet.name,
                block.sheet.address(rows[0].number, next(iter(rows[0].cells))),
                f"These rows {why}: {listing(str(row.number) for row in rows)}.",
                "If one of them is part of the study, fill in the rest of it.",
            )


def _report_stated_unit(block: Block, records: Sequence[Record], log: Log) -> None:
    """A title such as "All intervals in days" gives no column its unit."""
    for cell in (cell for row in (*block.above, *block.skipped) for cell in row.own.values()):
        if match := _STATED_UNIT.search(cell.text):
            bare = frozenset().union(*(record.unitless for record in records))
            columns = [
                c for c in block.header.table.columns if c.field in bare and knows_unit(c, match[1].lower())
            ]
            if columns:
                log.remark(
                    "stated-unit",
                    "error",
                    block.sheet.name,
                    cell.address,
                    f'This text says "{match[0]}", and {listing(c.name for c in columns)} took the default unit.',
                    "Put the unit in each header, in brackets.",
                )
