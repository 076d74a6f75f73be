"""What a user may say that a column or a sheet is, and the answer that says so."""

from riskflow.errors import study_error
from riskflow.reading.recognition import GRIDS
from riskflow.reading.stated_sheets import IGNORED, READ
from riskflow.sheets.record import ColumnRecord, SheetRecord
from riskflow.tables import (
    CHANGES,
    COLUMNS,
    LOPA,
    LOPA_SUMMARY,
    SHEETS,
    SIL_SHEET,
    SUBSYSTEMS,
    TABLES,
    Table,
)
from riskflow.tables.records import TABLES as RECORD_TABLES
from riskflow.workflows.answers import Answer
from riskflow.workflows.sheet_grid import Place, place_of

_EVERY = (*TABLES, SIL_SHEET, LOPA_SUMMARY, *RECORD_TABLES)
_TABLES = {x.name: x for x in _EVERY if x not in (COLUMNS, SHEETS, CHANGES)}
_NAMED_AS = {SIL_SHEET: SUBSYSTEMS, LOPA_SUMMARY: LOPA}  # in the Columns table
SHEET_KINDS = (*sorted([*_TABLES, *GRIDS], key=str.casefold), READ, IGNORED)


def header_at(sheet: SheetRecord, place: Place) -> tuple[str | None, ColumnRecord | None]:
    """The name of the table, and the header, at or nearest above a cell."""
    above = [
        (own[0], table.table, column)
        for table in sheet.tables
        for column in table.columns
        if (own := place_of(column.cell)) and own[1] == place[1] and own[0] <= place[0]
    ]
    return max(above, key=lambda item: item[0])[1:] if above else (None, None)


def column_choices(table: str | None) -> dict[str, list[str]]:
    """What a header of this table may mean, by table. Where the table is not known, any table's columns."""
    chosen = _TABLES.values() if table is None else [x for x in _TABLES.values() if x.name == table]
    return {x.name: _column_names(x) for x in chosen}


def _column_names(table: Table) -> list[str]:
    names = {column.name for column in table.by_field.values() if not column.unlisted or column.spellings}
    return sorted(names | ({"IPL", "Modifier"} if table is LOPA else set()), key=str.casefold)


def column_answer(header: str, table: str, column: str, unit: str) -> Answer:
    """The row of the Columns table that gives a header its meaning in a table. `column` may be "ignore"."""
    if not header.strip() or table not in _TABLES:
        raise study_error(header or "The cell", "this is no header of a table.", "Choose another cell.")
    if column not in (IGNORED, *_column_names(_TABLES[table])):
        raise study_error(header, f'{table} has no column "{column}".', "Choose one from the list.")
    scope = _NAMED_AS.get(_TABLES[table], _TABLES[table]).name
    return Answer(COLUMNS.name, ({"Table": scope, "Header": header, "Column": column, "Unit": unit.strip()},))


def sheet_answer(sheet: str, kind: str) -> Answer:
    """The row of the Sheets table that says what a sheet is."""
    if kind not in SHEET_KINDS:
        raise study_error(sheet, f'there is no table "{kind}".', "Choose one from the list.")
    return Answer(SHEETS.name, ({"Sheet": sheet, "Table": kind},))
