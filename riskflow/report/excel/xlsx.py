"""Plain tables as an xlsx file, in which text is never taken for a formula, a number or a link."""

import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from riskflow.report.excel.cell_xml import CellXml
from riskflow.sheets.package import OUTPUT_MARK

_MOST_ROWS, _MOST_TEXT = 1_048_575, 32_767  # Excel's
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_SHARES = ("share", "sff", "coverage")  # columns
_held: list[CellXml] = []
_DAY_ZERO = date(1899, 12, 30)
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
    return _filled(sheets, creator, day).saved()


def hold(sheets: Sequence[OutputSheet], creator: str, day: date) -> None:
    """In a worker: fill a workbook, and hold it for `release`."""
    _held.append(_filled(sheets, creator, day))


def release(old: str, new: str) -> bytes:
    """The bytes of the workbook that is held, with the new text in every cell that has the old one."""
    cells = _held.pop()
    cells.reword(old, new)
    return cells.saved()


def _filled(sheets: Sequence[OutputSheet], creator: str, day: date) -> CellXml:
    buffer, sheets = io.BytesIO(), list(_within_row_limit(sheets))
    tables = [list(zip(*sheet.rows, strict=True)) or [()] * len(sheet.columns) for sheet in sheets]
    with new_book(buffer, creator, day) as book:
        styles = {name: book.add_format({"valign": "top", **style}) for name, style in _STYLES.items()}
        for sheet, columns in zip(sheets, tables, strict=True):
            _lay_out(book.add_worksheet(sheet.name), sheet, columns, styles)
    cells = CellXml(buffer.getvalue(), _STYLES)
    for number, (sheet, columns) in enumerate(zip(sheets, tables, strict=True), 1):
        cells.fill(number, [_column(cells, *pair) for pair in zip(sheet.columns, columns, strict=True)])
    return cells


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


def write_text(worksheet: Any, cell: tuple[int, int], value: str, style: Any) -> None:
    """Write a text to a cell, given by its row and column, so that it stays text."""
    worksheet.write_string(*cell, as_text(value), style)


def _lay_out(
    worksheet: Any, sheet: OutputSheet, columns: Sequence[Sequence[Any]], styles: Mapping[str, Any]
) -> None:
    """All of a sheet but its rows, for which stand the samples of styles that `CellXml` needs."""
    for position, (name, values) in enumerate(zip(sheet.columns, columns, strict=True)):
        longest = max([len(x) for x in values if type(x) is str], default=0)
        worksheet.set_column(position, position, min(66, max(longest, len(name) + 3, 10) + 2))
        worksheet.write_string(0, position, name, styles["head"])
    for position, style in enumerate(styles.values()):
        worksheet.write_blank(1, position, None, style)
    worksheet.freeze_panes(1, 0)
    worksheet.autofilter(0, 0, len(sheet.rows), len(sheet.columns) - 1)


def _column(cells: CellXml, name: str, values: Sequence[Any]) -> list[str]:
    texts = {x: _cell(cells, name, x) for x in dict.fromkeys(values) if type(x) is str}  # most of them recur
    return [texts[x] if type(x) is str else _cell(cells, name, x) for x in values]


def _cell(cells: CellXml, column: str, value: Any) -> str:
    if value is None or value == "":
        return ""
    if isinstance(value, str):
        return cells.text(as_text(value), value if column == "verdict" or value == "missing" else "text")
    if isinstance(value, bool):
        return cells.boolean(value)
    if isinstance(value, date):
        return cells.number((value - _DAY_ZERO).days, "date")
    if isinstance(value, DateCell):
        return cells.formula(value.formula, "date") if value.formula else cells.blank("entry")
    if abs(value) >= 1e300 or math.isnan(value):  # infinity, or a count of cut sets that no cell can hold
        return cells.text(str(value), "text")
    if isinstance(value, float):
        return cells.number(value, "share" if column in _SHARES else "small" if 0 < value < 1 else "large")
    return cells.number(value, "plain")
