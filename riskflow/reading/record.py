"""The reading record, put together once the study has been read."""

from collections import defaultdict
from collections.abc import Sequence

from riskflow.errors import Problem, StudyError
from riskflow.notation import listing
from riskflow.reading.classify import Contents
from riskflow.reading.log import Log
from riskflow.sheets.cells import Sheet
from riskflow.sheets.record import ColumnRecord, ReadingQuestion, ReadingRecord, SheetRecord, TableRecord
from riskflow.study.model import Remark, SheetUse


class ReadingError(StudyError):
    """The study cannot be used as it is. `reading` shows how far it was understood."""

    reading = ReadingRecord()


def reading_record(
    sheets: Sequence[Sheet],
    contents: Contents,
    models: Sequence[SheetUse],
    problems: Sequence[Problem],
    remarks: Sequence[Remark],
    log: Log,
) -> ReadingRecord:
    """The record of how each sheet was read, and of the questions that are open.

    `models` says what the Open-PSA files hold.
    """
    tables: dict[str, list[TableRecord]] = defaultdict(list)
    for use in contents.uses:
        tables[use.sheet].append(_table(use))
    records = [
        SheetRecord(
            sheet.file,
            sheet.name,
            sheet.hidden,
            listing(dict.fromkeys(x.table for x in tables[str(sheet)]))
            or contents.passed_over.get(str(sheet), "not read"),
            _joined(tables[str(sheet)]),
            log.ledger.cells_of(sheet),
        )
        for sheet in sheets
        if sheet.file not in contents.set_aside
    ]
    records += (study.sheet for study in contents.open_pha)
    records += (SheetRecord(use.sheet, "", False, use.table, (_table(use),), ()) for use in models)
    questions = [ReadingQuestion(x.source, x.message, x.remedy, x.choices, stops=True) for x in problems]
    questions += (
        ReadingQuestion(x.source, x.message, x.remedy, x.choices, False, x.sifs or ())
        for x in remarks
        if x.choices
    )
    return ReadingRecord(tuple(records), tuple(sorted(contents.set_aside.items())), tuple(questions))


def _table(use: SheetUse) -> TableRecord:
    return TableRecord(use.table, use.rows, tuple(ColumnRecord(*column) for column in use.columns))


def _joined(tables: list[TableRecord]) -> tuple[TableRecord, ...]:
    """A sheet's tables, with those whose header only comes again further down joined into one."""
    alike: dict[object, TableRecord] = {}
    for table in tables:
        key = table.table, tuple((column.header, column.meaning) for column in table.columns)
        first = alike.get(key)
        alike[key] = TableRecord(table.table, first.rows + table.rows, first.columns) if first else table
    return tuple(alike.values())
