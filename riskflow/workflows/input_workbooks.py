"""Sheets for people to fill in, with drop-downs and a note on each header."""

import gc
import io
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from lxml.etree import SerialisationError
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from riskflow import tables
from riskflow.errors import MachineError
from riskflow.report.atomic_write import create_all
from riskflow.sheets.package import AUTHOR
from riskflow.tables.values import basic

_WRAP = Alignment(wrap_text=True, vertical="top")
ROWS = 500  # that get drop-downs and formats


def new_book() -> Workbook:
    """An openpyxl workbook with no sheets, not even the default one."""
    book = Workbook()
    book.remove(book.worksheets[0])
    return book


def save_new(book: Workbook, path: Path) -> Path:
    """Save a workbook as a new file, and return its path.

    A file that is there is never replaced, since it may have been filled in: that raises StudyError.
    """
    create_all(path.parent, {path.name: bytes_of(book)})
    return path


def bytes_of(book: Workbook) -> bytes:
    """The workbook as an xlsx file. Raises MachineError if openpyxl cannot write its temporary files."""
    buffer, hook = io.BytesIO(), sys.unraisablehook
    try:
        book.save(buffer)
    except (OSError, SerialisationError) as error:
        reason = str(error)
        sys.unraisablehook = lambda _: None  # its open writer fails again, with a traceback, when collected
    else:
        return buffer.getvalue()
    gc.collect()
    sys.unraisablehook = hook
    raise MachineError(f"Cannot write a temporary file ({reason}). Make room on the disk, and try again.")


def table_sheet(
    book: Workbook,
    name: str,
    columns: Sequence[tables.Column],
    rows: Sequence[Mapping[str, object]],
    lists: Mapping[tuple[str, str], str] | None = None,
) -> Any:
    """Add a sheet for one input table, with explained headers and these rows, and return it.

    `lists` has, by table and field, the range of cells that a drop-down offers.
    """
    sheet = book.create_sheet(name)
    sheet.freeze_panes = "B2"
    for number, column in enumerate(columns, 1):
        letter = get_column_letter(number)
        header = header_style(sheet.cell(1, number, column.name), "16324F" if column.required else "56718C")
        cells = f"{letter}2:{letter}{len(rows) + ROWS}"
        explain(sheet, header, column, cells, (lists or {}).get((name, column.field)))
        values = [row.get(column.name) for row in rows]
        longest = max(len(str(value or "")) for value in (None, *values))
        dimensions = sheet.column_dimensions[letter]
        dimensions.width = min(48, max(13, longest + 2))
        # As text, a name such as 1-2 or 18.20 stays what was typed.
        is_name = isinstance(column.kind, basic.Identifier | basic.NameList | basic.ChannelList | basic.Vote)
        dimensions.number_format = "@" if is_name else "General"
        for row, value in enumerate(values, 2):
            cell = sheet.cell(row, number)
            cell.value = ILLEGAL_CHARACTERS_RE.sub("", value) if isinstance(value, str) else value
            cell.data_type = "s" if isinstance(value, str) else cell.data_type  # "=" starts no formula
            cell.alignment = _WRAP
            is_small = isinstance(value, float) and value < 1e-3
            cell.number_format = "@" if is_name else "0.00E+00" if is_small else "General"
    return sheet


def header_style(cell: Any, colour: str = "16324F") -> Any:
    """The cell, styled as a header: bold white wrapped text on `colour`."""
    cell.font, cell.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor=colour)
    cell.alignment = _WRAP
    return cell


def add_note(cell: Any, text: str) -> None:
    """Give a cell an Excel note, which shows when the pointer is over it."""
    cell.comment = Comment(text, AUTHOR, height=110, width=300)


def explain(sheet: Any, header: Any, column: tables.Column, cells: str, source: str | None = None) -> None:
    """Put a column's meaning in a note on `header`, and its choices in a drop-down on `cells`.

    `source` is the range of cells to offer where the column has no fixed choices.
    """
    add_note(header, f"{column.meaning}\nEnter: {column.kind.hint}.{' Required.' if column.required else ''}")
    if options := column.kind.options:
        source = f'"{",".join(options)}"'
    if source:
        # A list offers the usual entries, and forbids none: riskflow gives the better message.
        choices = DataValidation(type="list", formula1=source, allow_blank=True)
        choices.add(cells)
        sheet.add_data_validation(choices)
