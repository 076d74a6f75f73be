"""The workbook in which riskflow keeps a user's answers and kept what-ifs, as rows of ordinary tables.

It is an ordinary input of the study, so every command reads it.
"""

import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, time
from hashlib import sha256
from pathlib import Path

from xlsxwriter import Workbook

from riskflow.errors import StudyError, study_error
from riskflow.report.atomic_write import transaction
from riskflow.report.excel.xlsx import as_text
from riskflow.results.study import NO_DAY
from riskflow.sheets.cells import Sheet, UnreadableFileError
from riskflow.sheets.folder import read_sheets
from riskflow.study.names import id_key
from riskflow.tables import CHANGES, COLUMNS, SHEETS, STUDY, Table
from riskflow.tables.general import ANSWERS_FILE
from riskflow.tables.records import CODES, LOCATIONS

Row = Mapping[str, str]  # by the column's name
_CHANGES_SHEET = re.compile(r"Changes \d+")
# The tables in which one row is one answer. The last three settle questions about site records.
ANSWERED_IN = {table.name: table for table in (COLUMNS, SHEETS, STUDY, CODES, LOCATIONS)}


@dataclass(frozen=True)
class Answer:
    """One row of a table in ANSWERED_IN, or the rows of the Changes table that one what-if gave."""

    table: str
    rows: tuple[Row, ...]

    @property
    def id(self) -> str:
        """A name that stays the same whatever becomes of the other answers."""
        cells = [sorted((name, text) for name, text in row.items() if text) for row in self.rows]
        return sha256(repr((self.table, cells)).encode()).hexdigest()[:16]

    def replaces(self, other: "Answer") -> bool:
        """Whether it answers the same question as the other, so that both cannot stand."""
        mine, theirs = self.rows[0], other.rows[0]
        if self.table != other.table or self.table == CHANGES.name:
            return False
        if self.table != COLUMNS.name:
            subject = ANSWERED_IN[self.table].columns[0].name
            return id_key(mine.get(subject, "")) == id_key(theirs.get(subject, ""))
        scopes = {mine.get("Table") or None, theirs.get("Table") or None}
        is_same = mine.get("Header", "").split() == theirs.get("Header", "").split()
        return is_same and (None in scopes or len(scopes) == 1)


@dataclass
class Answers:
    """What a study's own workbook holds. What-ifs are in the order in which they take effect."""

    items: list[Answer] = field(default_factory=list)

    def of(self, table: Table) -> list[Answer]:
        """Those that are rows of this table."""
        return [item for item in self.items if item.table == table.name]

    def add(self, answer: Answer) -> None:
        """Take an answer, in place of any earlier one to the same question."""
        self.items = [*(item for item in self.items if not answer.replaces(item)), answer]

    def is_built_upon(self, answer: Answer) -> bool:
        """Whether a later what-if changes the same SIF, and so starts from this one's design."""
        sifs = {row["SIF"] for row in answer.rows if "SIF" in row}
        position = next(n for n, item in enumerate(self.items) if item is answer)
        return any(row.get("SIF") in sifs for item in self.items[position + 1 :] for row in item.rows)

    def undo(self, name: str) -> None:
        """Take out the answer with this ID. Raises StudyError if a later what-if rests on it."""
        answer = next((item for item in reversed(self.items) if item.id == name), None)
        if answer and self.is_built_upon(answer):
            message = "a later change to the same SIF starts from this one."
            raise study_error(ANSWERS_FILE, message, "Undo the later change first.")
        self.items = [item for item in self.items if item is not answer]

    def workbook(self) -> bytes:
        """The workbook's bytes, which are the same for the same answers."""
        buffer = io.BytesIO()
        with Workbook(buffer, {"in_memory": True}) as book:
            book.set_properties({"author": "riskflow", "created": datetime.combine(NO_DAY, time())})
            for table in ANSWERED_IN.values():
                if rows := [row for item in self.of(table) for row in item.rows]:
                    _add_sheet(book, table.name, table, rows)
            # A sheet may change a field only once, and sheets take effect in order.
            for number, item in enumerate(self.of(CHANGES), 1):
                _add_sheet(book, f"{CHANGES.name} {number}", CHANGES, item.rows)
        return buffer.getvalue()


def _add_sheet(book: Workbook, name: str, table: Table, rows: Sequence[Row]) -> None:
    sheet = book.add_worksheet(name)
    head = book.add_format({"bold": True, "font_color": "#FFFFFF", "bg_color": "#16324F"})
    for number, column in enumerate(table.columns):
        sheet.set_column(number, number, 28)
        sheet.write_string(0, number, column.name, head)
        for position, row in enumerate(rows, 1):
            if text := row.get(column.name):
                sheet.write_string(position, number, as_text(text))


def read_answers(study: Path) -> Answers:
    """The answers in a study's own workbook. Raises StudyError if it holds what a rewrite would lose."""
    path = study / ANSWERS_FILE
    if not path.is_file():
        return Answers()
    try:
        sheets = read_sheets(path.name, path.read_bytes())
    except UnreadableFileError as error:
        raise study_error(path.name, *error.args) from None
    except OSError as error:
        message = f"it cannot be opened ({error.strerror})."
        raise study_error(path.name, message, "Close it in other programs.") from None
    return Answers([answer for sheet in sheets if sheet.rows for answer in _answers_on(sheet)])


def _answers_on(sheet: Sheet) -> Iterable[Answer]:
    table = CHANGES if _CHANGES_SHEET.fullmatch(sheet.name) else ANSWERED_IN.get(sheet.name)
    header = {number: cell.text for number, cell in sheet.rows[0].cells.items()}
    if (
        table is None
        or sheet.hidden
        or not set(header.values()) <= {column.name for column in table.columns}
        or any(not row.cells.keys() <= header.keys() for row in sheet.rows)
    ):
        raise study_error(
            sheet,
            "this sheet is not as riskflow wrote it, and would be lost if the workbook were written again.",
            "Move what you added to a workbook of your own.",
        )
    rows = [{header[n]: cell.text for n, cell in row.cells.items()} for row in sheet.rows[1:]]
    if table is CHANGES:
        return [Answer(table.name, tuple(rows))] if rows else []
    return [Answer(table.name, (row,)) for row in rows]


def check_has_folder(study: Path) -> None:
    """Raise StudyError if the study is one file, beside which nothing can be kept."""
    if not study.is_dir():
        message = "this study is a single file, so it has no folder to keep answers or further files in."
        raise study_error(study.name, message, 'Choose "Give it a folder" under Files.')


@contextmanager
def editing(study: Path) -> Iterator[Answers]:
    """The study's answers, which are saved when the block ends. With none left, the workbook is deleted."""
    check_has_folder(study)
    path = study / ANSWERS_FILE
    with transaction(study) as changes:
        answers = read_answers(study)
        yield answers
        if answers.items:
            changes.put(changes.draft(answers.workbook()), path)
        elif path.exists():
            changes.remove(path)


def reusable(source: Path, target: Answers, sheets: Iterable[str]) -> list[Answer]:
    """Another study's answers that this one lacks: all about columns, and those about these sheets or files."""
    try:
        theirs = read_answers(source)
    except StudyError:  # that study's own pages say why
        return []
    names = set(map(id_key, sheets))
    about_sheets = (x for x in theirs.of(SHEETS) if id_key(x.rows[0].get("Sheet", "")) in names)
    return [x for x in (*theirs.of(COLUMNS), *about_sheets) if not any(map(x.replaces, target.items))]
