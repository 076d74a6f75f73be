"""A copy of a faulty workbook, with each fault marked in its cell."""

import io
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.hyperlink import Hyperlink

from riskflow.errors import Problem
from riskflow.sheets.cells import Sheet
from riskflow.sheets.folder import read_files
from riskflow.sheets.package import AUTHOR, OUTPUT_MARK

SUFFIX = "-annotated.xlsx"
_RED = PatternFill("solid", fgColor="FFC7CE")


def annotated(study: Path, problems: Sequence[Problem]) -> Iterator[tuple[str, bytes]]:
    """The name and bytes of an annotated copy of each input file that has one of these problems."""
    files, taken = read_files(study), set()
    for name, content in files.contents.items():
        sheets = [sheet for sheet in files.sheets if sheet.file == name]
        own = [problem for problem in problems if problem.source.startswith(f"{name}!")]
        if own:
            book, titles = _copy(content, sheets) or _rebuilt(sheets)
            _mark(book, titles, own, len(name) + 1)
            book.properties.keywords = OUTPUT_MARK  # so that it is never read as a study
            book.save(buffer := io.BytesIO())
            stem = name.replace("/", "-") if (stem := Path(name).stem) in taken else stem
            taken.add(stem)
            yield stem + SUFFIX, buffer.getvalue()


def _copy(content: bytes, sheets: Sequence[Sheet]) -> tuple[openpyxl.Workbook, dict[str, Any]] | None:
    """The workbook with its own formatting, and its sheets by name. None if openpyxl cannot open it.

    Formulas become their values, since the copy could not keep both.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), data_only=True, keep_links=False)
    except Exception:  # not an xlsx file, or one that openpyxl cannot open
        return None
    by_title = {sheet.title.strip(): sheet for sheet in book.worksheets}
    return book, {
        sheet.name: by_title[sheet.name.strip()] for sheet in sheets if sheet.name.strip() in by_title
    }


def _rebuilt(sheets: Iterable[Sheet]) -> tuple[openpyxl.Workbook, dict[str, Any]]:
    book, titles = openpyxl.Workbook(), {}
    book.remove(book.worksheets[0])
    for sheet in sheets:
        titles[sheet.name] = page = book.create_sheet(
            re.sub(r"[\\/*?:\[\]]", " ", sheet.name)[:30] or "Sheet"
        )
        for row in sheet.rows:
            for column, cell in row.own.items():
                is_plain = isinstance(cell.value, float) and not (cell.style.percent or cell.style.unit)
                target = _put(page.cell(row.number, column), cell.value if is_plain else cell.text)
                page.column_dimensions[target.column_letter].width = 20
    return book, titles


def _put(cell: Any, value: object) -> Any:
    cell.value = ILLEGAL_CHARACTERS_RE.sub("", value) if isinstance(value, str) else value
    cell.data_type = "s" if isinstance(value, str) else cell.data_type  # "=" starts no formula
    return cell


def _mark(book: openpyxl.Workbook, titles: dict[str, Any], problems: Sequence[Problem], start: int) -> None:
    for sheet in book.worksheets:
        sheet.sheet_view.tabSelected = False
    listed = book.create_sheet("_Problems", 0)
    book.active = 0
    listed.append(["Cell", "What is wrong", "What to do"])
    for cell, width in zip(listed[1], (24, 70, 60), strict=True):
        cell.font, listed.column_dimensions[cell.column_letter].width = Font(bold=True), width
    notes = defaultdict(list)
    for row, problem in enumerate(problems, 2):
        for column, text in enumerate((problem.source[start:], problem.message, problem.remedy), 1):
            _put(listed.cell(row, column), text).alignment = Alignment(wrap_text=True, vertical="top")
        for other in problem.others:
            name, _, place = other[start:].rpartition("!")
            if name in titles:
                notes[name, place].append(f"As at {problem.source[start:]}.\n{problem.remedy}")
        name, _, place = problem.source[start:].rpartition("!")
        if name in titles and re.fullmatch(r"[A-Z]{1,3}[1-9]\d*", place):
            notes[name, place].append(f"{problem.message}\n{problem.remedy}")
            link, title = listed.cell(row, 1), titles[name].title.replace("'", "''")
            link.hyperlink = Hyperlink(link.coordinate, location=f"'{title}'!{place}")
            link.font = Font(color="1A5A9E", underline="single")
    for (name, place), texts in notes.items():
        sheet = titles[name]
        merged = next((x for x in sheet.merged_cells.ranges if place in x), None)
        cell = sheet.cell(merged.min_row, merged.min_col) if merged else sheet[place]
        cell.fill, cell.font = _RED, Font(bold=True, color="9C0006")
        cell.comment = Comment(
            ILLEGAL_CHARACTERS_RE.sub("", "\n\n".join(texts)), AUTHOR, height=140, width=340
        )
        sheet.sheet_properties.tabColor = "B3261E"
