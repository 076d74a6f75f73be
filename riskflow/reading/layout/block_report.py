"""What the user must hear about how a block's rows were read, and the marks that account for its cells."""

from collections.abc import Sequence

from riskflow.notation import count, listing
from riskflow.reading.layout.blocks import TableBlock
from riskflow.reading.layout.column_names import ColumnMatch
from riskflow.reading.layout.column_report import OF_EQUIPMENT, column_marks
from riskflow.reading.layout.concerned import concerned
from riskflow.reading.layout.ditto import TableLines
from riskflow.reading.layout.markings import report_markings
from riskflow.reading.layout.records import Record
from riskflow.reading.layout.sections import Banner, Footer
from riskflow.reading.layout.units import figure_kind, knows_unit, unit_text
from riskflow.reading.ledger import not_understood, set_aside, used
from riskflow.reading.log import Log
from riskflow.sheets.cells import Cell, Row, column_letters
from riskflow.study.model import Level
from riskflow.tables import HAZOP, LAYERS, LOPA, SUBSYSTEMS
from riskflow.tables.values.basic import Quantity
from riskflow.tables.values.rounding import number_in


def report_block(block: TableBlock, lines: TableLines, records: Sequence[Record], log: Log) -> None:
    """Mark a block's cells in the ledger, and log its stray, hidden, struck-through and skipped parts."""
    rows = block.rows
    _mark(block, lines, records, log)
    if not block.is_shaped:
        _report_unlabelled(block, rows, log)
    _report_hidden(block, rows, records, log)
    _report_passed(block, lines.passed, log)
    report_markings(block, records, log)


def _mark(block: TableBlock, lines: TableLines, records: Sequence[Record], log: Log) -> None:
    sheet, ledger, header = block.sheet, log.ledger, block.header
    marks = column_marks(block, records, log)
    if block.is_shaped:
        for number, mark in marks.items():
            ledger.mark_cells(
                [
                    header.titles[number].cell,
                    *(row.cells[number] for row in block.rows if number in row.cells),
                ],
                mark,
            )
        return
    unused = {row.number for row in (*lines.passed, *lines.fillers)}
    ledger.mark_columns(sheet, (row for row in block.rows if row.number not in unused), marks)
    for row in header.rows:
        ledger.mark_columns(
            sheet, [row], dict.fromkeys(row.cells.keys() & header.titles.keys(), used("headers"))
        )
    ledger.mark_rest(sheet, lines.passed, not_understood("rows that belong to no entry"))
    ledger.mark_rest(sheet, lines.fillers, set_aside("rows with no entry in them"))
    ledger.mark_rest(sheet, block.repeats, set_aside("repeated headers and empty rows"))
    ledger.mark_rest(sheet, block.skipped, set_aside("titles, notes and totals"))
    labels = (x for item in block.body if isinstance(item, Banner | Footer) for x in item.values)
    places = {cell.address.row for item in labels for cell in (item.label, *item.cells)}
    rest = [row for row in sheet.rows if row.number in places] if places else []
    ledger.mark_rest(sheet, rest, set_aside("titles, notes and totals"))


def _report_unlabelled(block: TableBlock, rows: Sequence[Row], log: Log) -> None:
    titles = block.header.titles
    uneven = [row for row in rows if not row.cells.keys() <= titles.keys()]
    strays = [cell for row in uneven for number, cell in row.own.items() if number not in titles]
    if block.sheet.delimited and block.header.rows:
        for cell in {
            cell.address.row: cell for cell in strays if cell.address.column == max(titles) + 1
        }.values():
            log.error(
                cell.address,
                "this row has more cells than the header, so its values may be under the wrong headers.",
                "Put quotation marks around any value that holds the separator, or add the missing header.",
            )
    beside = _beside(strays, min(titles), max(titles))
    log.ledger.mark_cells(beside, set_aside("a key or notes beside the table"))
    strays = [cell for cell in strays if cell not in beside]
    log.ledger.mark_cells(strays, not_understood("cells with no header"))
    if strays:
        # A column of figures that has lost its header could be a coverage, a beta or a rate.
        is_bearing = block.header.table in OF_EQUIPMENT and any(
            number_in(x) is not None and min(titles) < x.address.column <= max(titles) + 1 for x in strays
        )
        before = ((block.header.headings.get(x.address.column - 1), unit_text(x.text)) for x in strays)
        is_bearing |= any(x and _is_another_unit(x, unit) for x, unit in before)
        log.remark(
            "no-header",
            block.sheet.name,
            strays[0].address,
            f"{count(len(strays), 'cell')} with no header above went unread.",
            "Give the column a header, or clear it.",
            level="error" if is_bearing else "warning",
        )


def _is_another_unit(heading: ColumnMatch, unit: str) -> bool:
    """Whether a text is a unit of a column's figures, and not the one that they were read in."""
    kind = figure_kind(heading.column)
    if not (isinstance(kind, Quantity) and unit and knows_unit(heading.column, unit)):
        return False
    return kind.convert(1.0, unit) != (kind.convert(1.0, heading.unit) if heading.unit else 1.0)


def _beside(strays: list[Cell], first: int, last: int) -> set[Cell]:
    """The cells that an empty column parts from the table, and words or row numbers to its left."""
    filled = {cell.address.column for cell in strays}
    gap = next(number for number in range(last + 1, last + len(filled) + 2) if number not in filled)
    return {
        x for x in strays if x.address.column > gap or (x.address.column < first and (number_in(x) or 1) >= 1)
    }


def _report_hidden(block: TableBlock, rows: Sequence[Row], records: Sequence[Record], log: Log) -> None:
    sheet, header = block.sheet, block.header
    # A struck-out layer or subsystem that is still counted could make a pass.
    struck_level: Level = "warning" if header.table is HAZOP else "error"
    is_by_sif = header.table in (LOPA, LAYERS, SUBSYSTEMS) and not block.is_shaped
    hidden_rows = {row.number for row in sheet.rows if row.hidden}
    struck = [cell for row in rows for cell in row.cells.values() if cell.style.struck]
    unseen = rows if hidden_rows or sheet.hidden else ()
    hidden = [x for row in unseen for x in row.cells.values() if sheet.hidden or x.address.row in hidden_rows]
    cases: list[tuple[str, Level, list[Cell]]] = [
        ("struck", struck_level, struck),
        ("hidden", "warning", hidden),
    ]
    for state, level, found in cases:
        if found and state == "hidden" and sheet.hidden:
            message = "This sheet is hidden, and was used like any other."
            log.remark(
                "hidden-row", sheet.name, found[0].address, message, "Show it, or delete it.", level=level
            )
        elif found:
            log.remark(
                f"{state}-row",
                sheet.name,
                found[0].address,
                f"{'Struck-through' if state == 'struck' else 'Hidden'} rows were used like any other: "
                f"{listing(map(str, sorted({cell.address.row for cell in found})))}.",
                "Delete the rows that no longer apply, and show the others plainly.",
                level=level,
                **concerned(records if is_by_sif else (), {cell.address.row for cell in found}),
            )
    inputs = (
        {cell.address.column for row in rows[:1] for cell in row.cells.values()}
        if block.is_shaped
        else {n for n, x in header.headings.items() if not x.column.figure}
    )
    if columns := sorted(sheet.hidden_columns & inputs):
        log.remark(
            "hidden-column",
            sheet.name,
            sheet.address(next(iter(header.titles.values())).cell.address.row, columns[0]),
            f"Hidden columns were used like any other: {listing(map(column_letters, columns))}.",
            "Delete the columns that no longer apply, and show the others.",
        )


def _report_passed(block: TableBlock, passed: Sequence[Row], log: Log) -> None:
    if passed:
        log.remark(
            "skipped-row",
            block.sheet.name,
            block.sheet.address(passed[0].number, next(iter(passed[0].cells))),
            f"These rows belong to no entry, and were not used: {listing(str(row.number) for row in passed)}.",
            "If one of them is part of the study, fill in the rest of it.",
            level="warning",
        )
