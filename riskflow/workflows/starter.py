"""The workbook that `riskflow init` writes: every table and column, with a small example in it."""

from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import PatternFill
from openpyxl.utils import get_column_letter

from riskflow import tables
from riskflow.workflows.input_workbooks import (
    ROWS,
    add_note,
    explain,
    header_style,
    new_book,
    save_new,
    table_sheet,
)
from riskflow.workflows.starter_example import EXAMPLE, MATRIX, RANKS, SETTINGS

# The columns that name a row of another table.
_LISTS = {
    place: f"{table}!$A$2:$A${ROWS}"
    for table, places in {
        "Criteria": [("HAZOP", "severity"), ("HAZOP", "severity_after"), ("LOPA", "severity")],
        "LOPA": [("Layers", "scenario")],
        "SIFs": [("LOPA", "sif"), ("Subsystems", "sif")],
        "Devices": [("Subsystems", "devices"), ("Events", "device")],
        "Gates": [("SIFs", "top_gate")],
    }.items()
    for place in places
}


def write_starter(folder: Path) -> Path:
    """Write study.xlsx, a starter study that runs as it is, and return its path. It never replaces a file."""
    book = new_book()
    settings = [{"Key": key.name, "Value": SETTINGS.get(key.name)} for key in tables.SETTINGS.columns]
    sheet = table_sheet(book, tables.STUDY.name, tables.STUDY.columns, settings)
    for row, key in enumerate(tables.SETTINGS.columns, 2):
        explain(sheet, sheet.cell(row, 1), key, f"B{row}")
    _matrix_sheet(book)
    for table in tables.TABLES[1:]:
        columns = [column for column in table.columns if not column.unlisted]
        table_sheet(book, table.name, columns, EXAMPLE.get(table.name, ()), _LISTS)
    return save_new(book, folder / "study.xlsx")


def _matrix_sheet(book: Workbook) -> None:
    sheet = book.create_sheet("Risk matrix")
    for row, values in enumerate(MATRIX, 1):
        for number, value in enumerate(values, 1):
            cell = sheet.cell(row, number, value)
            sheet.column_dimensions[get_column_letter(number)].width = 24
            if value in RANKS:
                cell.fill = PatternFill("solid", fgColor=RANKS[value][0])
            else:
                header_style(cell)
    add_note(sheet["A1"], "Draw your own matrix here, either way round. A label may carry a range, per year.")
    sheet.freeze_panes = "B2"
    for row, (rank, (colour, meaning)) in enumerate(RANKS.items(), len(MATRIX) + 3):
        sheet.cell(row, 1, rank).fill = PatternFill("solid", fgColor=colour)
        sheet.cell(row, 2, meaning)
