"""Plain tables as an xlsx file, in which text is never taken for a formula, a number or a link."""

import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from riskflow.sheets.package import OUTPUT_MARK

_MOST_ROWS, _MOST_TEXT = 1_048_575, 32_767  # Excel's
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_SHARES = ("share", "sff", "coverage")  # columns
_DATE = "yyyy\\-mm\\-dd"
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "head": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#16324F"},
    "text": {"text_wrap": True},
    "small": {"num_format": "0.0000E+00"},
    "large": {"num_format": "#,##0.0"},
    "share": {"num_format": "0.0%"},
    "date": {"num_format": _DATE},
    "entry": {"num_format": _DATE, "bg_color": "#EEF2F6"},
    "pass": {"bg_color": "#C6EFCE"},
    "fail": {"bg_color": "#FFC7CE"},
    "incomplete": {"bg_color": "#FFEB9C"},
    "missing": {"bg_color": "#FFEB9C"},
}


class OutputSheet(NamedTuple):
    """A table under one row of headers."""

    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]


class DateCell(NamedTuple):
    """A date for the reader to enter or, with a formula, one that follows from it."""

    formula: str = ""


def render(sheets: Sequence[OutputSheet], creator: str, day: date) -> bytes:
    """The workbook. It is dated `day` and not now, so that one study always gives the same bytes."""
    buffer = io.BytesIO()
    with new_book(buffer, creator, day) as book:
        styles = {name: book.add_format({"valign": "top", **style}) for name, style in _STYLES.items()}
        for sheet in _within_row_limit(sheets):
            _fill(book.add_worksheet(sheet.name), sheet, styles)
    return buffer.getvalue()


def new_book(buffer: io.BytesIO, creator: str, day: date) -> Any:
    """An empty workbook that is marked as riskflow's output, so that it is never read as part of a study."""
    book = Workbook(buffer, {"in_memory": True})
    book.set_properties(
        {"author": creator, "keywords": OUTPUT_MARK, "created": datetime.combine(day, time())}
    )
    return book


def as_text(value: str) -> str:
    """A text as a cell can hold it."""
    text = _UNPRINTABLE.sub("", value[:_MOST_TEXT])
    # XlsxWriter would pass this through as its own markup for rich text.
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text


def _within_row_limit(sheets: Sequence[OutputSheet]) -> Iterator[OutputSheet]:
    for sheet in sheets:
        for number, start in enumerate(range(0, len(sheet.rows) or 1, _MOST_ROWS), 1):
            name = f"{sheet.name} {number}" if start else sheet.name
            yield OutputSheet(name, sheet.columns, sheet.rows[start : start + _MOST_ROWS])


def _fill(worksheet: Any, sheet: OutputSheet, styles: Mapping[str, Any]) -> None:
    for position, name in enumerate(sheet.columns):
        longest = max((len(x) for row in sheet.rows if type(x := row[position]) is str), default=0)
        worksheet.set_column(position, position, min(66, max(longest, len(name) + 3, 10) + 2))
        worksheet.write_string(0, position, name, styles["head"])
    for number, row in enumerate(sheet.rows, 1):
        for position, (column, value) in enumerate(zip(sheet.columns, row, strict=True)):
            if value is not None and value != "":
                _write(worksheet, (number, position), column, value, styles)
    worksheet.freeze_panes(1, 0)
    worksheet.autofilter(0, 0, len(sheet.rows), len(sheet.columns) - 1)


def write_text(worksheet: Any, cell: tuple[int, int], value: str, style: Any) -> None:
    """Write a text to a cell, given by its row and column, so that it stays text."""
    worksheet.write_string(*cell, as_text(value), style)


def _write(worksheet: Any, cell: tuple[int, int], column: str, value: Any, styles: Mapping[str, Any]) -> None:
    if isinstance(value, str):
        style = value if column == "verdict" or value == "missing" else "text"
        worksheet.write_string(*cell, as_text(value), styles[style])
    elif isinstance(value, bool):
        worksheet.write_boolean(*cell, value)
    elif isinstance(value, date):
        worksheet.write_datetime(*cell, value, styles["date"])
    elif isinstance(value, DateCell) and value.formula:
        worksheet.write_formula(*cell, value.formula, styles["date"], "")
    elif isinstance(value, DateCell):
        worksheet.write_blank(*cell, None, styles["entry"])
    elif abs(value) >= 1e300 or math.isnan(value):  # infinity, or a count of cut sets that no cell can hold
        worksheet.write_string(*cell, str(value), styles["text"])
    elif isinstance(value, float):
        style = "share" if column in _SHARES else "small" if 0 < value < 1 else "large"
        worksheet.write_number(*cell, value, styles[style])
    else:
        worksheet.write_number(*cell, value, styles["plain"])
