"""Sheets that may hold records, and were not read as such."""

from collections.abc import Iterable, Iterator

from riskflow.reading.ordinary import LOG, kind_of
from riskflow.reading.site.dates import parse
from riskflow.reading.site.headers import name_of
from riskflow.reading.site.log_sheets import LogSheets
from riskflow.reading.site.subjects import Subjects
from riskflow.reading.stated_sheets import IGNORED, READ, saying
from riskflow.sheets.cells import Sheet
from riskflow.study.records import RecordProblem
from riskflow.tables.records import MAPS, TESTS

_SAMPLE = 2000  # rows


def _problem(sheet: Sheet, message: str, remedy: str, *answers: tuple[str, str]) -> RecordProblem:
    source = str(next(iter(sheet.rows[0].cells.values())).address)
    choices = tuple(saying(sheet, what, answer) for what, answer in answers)
    return RecordProblem("record-unread-sheet", message, remedy, source, None, is_lost=True, choices=choices)


def withheld(logs: LogSheets) -> Iterator[RecordProblem]:
    """A question for each sheet of records that is hidden, in a subfolder, or named as old."""
    for sheet, reason in logs.withheld:
        message = f'The records on "{sheet.name}" were not read: {reason}.'
        yield _problem(
            sheet, message, "Say whether they belong.", (READ, "They do"), (IGNORED, "They do not")
        )


def unread(logs: LogSheets, others: Iterable[Sheet], subjects: Subjects) -> Iterator[RecordProblem]:
    """A question for each other sheet that is like a log, and names a tag or a SIF of the study."""
    for block in logs.rivals:
        message = f'"{block.sheet.name}" was read as part of the design, and not as records.'
        remedy = "Say which table it is in a Sheets table."
        yield _problem(block.sheet, message, remedy, (block.table.name, "It holds records"))
    for sheet in others:
        table = name_of(sheet)
        cells = [cell for row in sheet.rows[:_SAMPLE] for cell in row.cells.values()]
        is_like = table not in (None, *MAPS) and (
            table is not TESTS or any(parse(x.value).readings for x in cells)
        )
        if (is_like or kind_of(sheet.rows) == LOG) and any(subjects.is_named(x.text[:80]) for x in cells):
            message = (
                f'"{sheet.name}" looks like a log of the study\'s equipment, and could not be read as one.'
            )
            remedy = "Say which table it is in a Sheets table, and what its headers mean in a Columns table."
            yield _problem(
                sheet, message, remedy, (IGNORED, "It holds no tests, failures, demands or bypasses")
            )
