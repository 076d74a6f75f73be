"""The reading record, as `riskflow check` prints it."""

import json
import sys
from collections.abc import Iterator, Mapping, Sequence

from riskflow.cli.printing import show_messages
from riskflow.notation import count, listing, printable
from riskflow.report.json_file import plain
from riskflow.sheets.record import NOT_UNDERSTOOD, STATES, USED, ReadingRecord, SheetRecord
from riskflow.study.model import Remark


def as_json(record: ReadingRecord, remarks: Sequence[Remark]) -> str:
    """The reading record and remarks as JSON. In ASCII, since a console may have any encoding."""
    content = {
        "valid": not any(question.stops for question in record.questions),
        "sheets": plain(record.sheets),
        "set_aside": dict(record.set_aside),
        "questions": plain(record.questions),
        "remarks": plain([remark for remark in remarks if not remark.choices]),
    }
    return json.dumps(content, indent=1)


def as_text(record: ReadingRecord, others: Mapping[str, str]) -> str:
    """The reading record as text: how each sheet and column was read, and what was passed over.

    `others` has the files that are no spreadsheets of the study, with the reasons.
    """
    lines = [line for sheet in record.sheets for line in _sheet_lines(sheet)]
    lines += (f"{name}: passed over ({reason})" for name, reason in (*record.set_aside, *others.items()))
    return "\n".join(map(printable, lines))


def _sheet_lines(sheet: SheetRecord) -> Iterator[str]:
    name = "!".join(filter(None, (sheet.file, sheet.sheet)))
    for table in sheet.tables:
        yield f"{name}: {table.table}, {count(table.rows, 'row')}"
        width = min(60, max((len(column.header) for column in table.columns), default=0))
        for column in table.columns:
            header = " ".join(column.header.split())
            yield f"  {column.cell:<5}{header:<{width}} -> {column.meaning or 'not known; kept'}"
    if not sheet.tables:
        if not sheet.count(USED):
            yield f"{name}: passed over ({sheet.taken_for})"
            return
        yield f"{name}: {sheet.taken_for}"
        yield from (
            f"  Used: {listing(x.ranges, most=6)} ({x.reason})." for x in sheet.cells if x.state == USED
        )
    if counts := [f"{sheet.count(state):,} {state}" for state in STATES if sheet.count(state)]:
        yield f"  Cells: {', '.join(counts)}."
    for part in sheet.cells:
        if part.state == NOT_UNDERSTOOD:
            yield f"  Not understood: {listing(part.ranges, most=6)} ({part.reason})."


def show_remarks(remarks: Sequence[Remark]) -> None:
    """Print the remarks to standard error, then that the study is valid, with its count of open questions."""
    show_messages(remarks)
    questions = sum(bool(remark.choices) for remark in remarks)
    print(
        "The study is valid." + (f" It has {count(questions, 'open question')}." if questions else ""),
        file=sys.stderr,
    )
