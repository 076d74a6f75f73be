"""actions.xlsx: the action register, to be printed, or filled in and saved with the study."""

import contextlib
import io
import math
import zipfile
from datetime import date, datetime, time
from typing import Any

from xlsxwriter import Workbook

from riskflow.report.excel.xlsx import write_text
from riskflow.results.findings import Action
from riskflow.results.study import NO_DAY, Results
from riskflow.sheets.package import BLANK_REGISTER, FILLED_REGISTER

_WIDTHS = {
    "ID": 12, "Priority": 12, "Origin": 16, "Subject": 18, "Action": 64,
    "Owner": 17, "Due": 12, "Status": 14, "Source": 26, "As in the study": 20,
}  # fmt: skip
_ENTRIES = ("Owner", "Due", "Status")
_PRIORITIES = {1: "Before signing", 2: "To review", 3: "Team"}
_PAPER = {"A4": 9, "A3": 8, "Letter": 1, "Legal": 5}  # Excel's codes
_HEADER_ROW, _LINE, _TALLEST = 3, 15, 409  # the row counts from 0, and heights are in points
_GUIDE = (
    "Fill in the shaded cells, and save this workbook in the study's folder, in place of any earlier copy. "
    "A status changes no verdict."
)


def render_actions(results: Results) -> bytes:
    """The bytes of actions.xlsx. Its mark is the archive's comment, which goes once somebody saves the file."""
    buffer, about = io.BytesIO(), results.study
    with Workbook(buffer, {"in_memory": True}) as book:
        created = datetime.combine(about.day or NO_DAY, time())
        book.set_properties({"author": f"riskflow {results.version}", "created": created})
        sheet = book.add_worksheet("Actions")
        facts = [
            "Action register",
            about.heading,
            about.document_number,
            about.revision and f"Rev {about.revision}",
        ]
        write_text(
            sheet, (0, 0), " · ".join(filter(None, facts)), book.add_format({"bold": True, "font_size": 14})
        )
        write_text(sheet, (1, 0), _GUIDE, book.add_format({"italic": True}))
        _fill(book, sheet, results.actions)
        _set_up_page(sheet, about.paper_size, _HEADER_ROW + len(results.actions))
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.comment = FILLED_REGISTER if any(map(_has_entries, results.actions)) else BLANK_REGISTER
    return buffer.getvalue()


def _has_entries(action: Action) -> bool:
    """Whether the Actions table says something of it that no other sheet does."""
    return not action.is_raised or any(
        x and x not in action.copied for x in (action.owner, action.due, action.status)
    )


def _fill(book: Any, sheet: Any, actions: tuple[Action, ...]) -> None:
    cell = {"valign": "top", "text_wrap": True, "border": 1, "border_color": "#B8C2CC", "num_format": "@"}
    entry = cell | {"bg_color": "#FFF8DC"}
    head = book.add_format(cell | {"bold": True, "font_color": "#FFFFFF", "bg_color": "#16324F"})
    styles = {name: book.add_format(entry if name in _ENTRIES else cell) for name in _WIDTHS}
    styles["Due"] = book.add_format(entry | {"num_format": "yyyy\\-mm\\-dd", "align": "left"})
    for column, (name, width) in enumerate(_WIDTHS.items()):
        sheet.set_column(column, column, width, None, {"hidden": column == len(_WIDTHS) - 1})
        sheet.write_string(_HEADER_ROW, column, name, head)
    for row, action in enumerate(actions, _HEADER_ROW + 1):
        texts = dict(zip(_WIDTHS, _texts(action), strict=True))
        for column, (name, text) in enumerate(texts.items()):
            if name == "Due" and (day := _day(text)):
                sheet.write_datetime(row, column, day, styles[name])
            elif text:
                write_text(sheet, (row, column), text, styles[name])
            else:
                sheet.write_blank(row, column, None, styles[name])
        lines = max(_lines(text, _WIDTHS[name]) for name, text in list(texts.items())[:-1])
        sheet.set_row(row, min(_TALLEST, _LINE * max(2, lines)))
    status = list(_WIDTHS).index("Status")
    choices = {"validate": "list", "source": ["Open", "In progress", "Closed"], "show_error": False}
    sheet.data_validation(_HEADER_ROW + 1, status, _HEADER_ROW + len(actions), status, choices)


def _texts(x: Action) -> list[str]:
    priority = _PRIORITIES[x.priority] if x.is_raised else ""
    entries = [x.owner or "", x.due or "", x.status or ""]
    return [x.id, priority, x.origin, x.subject, x.action, *entries, x.source, " | ".join(x.copied)]


def _day(text: str) -> date | None:
    with contextlib.suppress(ValueError):
        day = date.fromisoformat(text)
        return day if day.isoformat() == text and day.year > 1900 else None
    return None


def _lines(text: str, width: int) -> int:
    return sum(math.ceil(1.1 * len(line) / width) or 1 for line in text.split("\n"))


def _set_up_page(sheet: Any, paper: str, last_row: int) -> None:
    sheet.set_landscape()
    sheet.set_paper(_PAPER[paper])
    sheet.set_margins(0.4, 0.4, 0.5, 0.7)
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(_HEADER_ROW)
    sheet.set_footer("&LAction register&RPage &P of &N")
    sheet.hide_gridlines(2)
    sheet.freeze_panes(_HEADER_ROW + 1, 1)
    sheet.autofilter(_HEADER_ROW, 0, last_row, len(_WIDTHS) - 1)
