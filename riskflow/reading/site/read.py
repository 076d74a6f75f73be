"""A study's tables of records to its SiteRecords."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import datetime

from riskflow.reading.layout.records import Record
from riskflow.reading.ledger import Ledger, set_aside, used
from riskflow.reading.log import Log
from riskflow.reading.recognition import Recognised
from riskflow.reading.site import forms, plain, unread_logs
from riskflow.reading.site.codes import Codes
from riskflow.reading.site.dates import parse
from riskflow.reading.site.headers import LogBlock
from riskflow.reading.site.journal import Journal
from riskflow.reading.site.log_sheets import LogSheets
from riskflow.reading.site.logbook import DELETED, IGNORED, NOT_OURS, Fate, Logbook, RowReader, midnight_after
from riskflow.reading.site.period import read_period
from riskflow.reading.site.problems import ALL_OTHERS, Problems
from riskflow.reading.site.subjects import Subjects
from riskflow.reading.site.work_orders import read_work_order
from riskflow.sheets.cells import Row
from riskflow.study.lists import is_tag
from riskflow.study.model import Remark, SheetUse, Study
from riskflow.study.records import LogName, SiteRecords
from riskflow.tables import Table, records

_NOTE = set_aside("titles and notes")
_KEEPS: dict[Table, LogName] = {
    records.TESTS: "tests",
    records.FAILURES: "failures",
    records.DEMANDS: "demands",
    records.BYPASSES: "bypasses",
    records.JOURNAL: "demands",
}


def read_records(
    study: Study, logs: LogSheets, settings: Sequence[Record], sheets: Sequence[Recognised], log: Log
) -> tuple[SiteRecords | None, list[SheetUse]]:
    """The study's records, or None if it has no log, and what their sheets were taken for.

    `settings` are the rows of the Study table, and `sheets` all the sheets in use.
    """
    uses = [forms.account_for(sheet, log.ledger) for own in logs.forms.values() for sheet in own]
    uses += map(_use, logs.tables)
    blocks = logs.blocks
    for block in blocks:
        if block.table in records.MAPS:
            _mark(block, {None: block.rows}, log.ledger)
    if all(block.table in records.MAPS for block in blocks):
        for x in unread_logs.withheld(logs):
            log.remark(
                "unread-sheet", "Records", x.source, x.message, x.remedy, level="warning", choices=x.choices
            )
        return None, uses
    from riskflow.reading.site.frames import frame_of

    problems = Problems()
    period = read_period(settings, problems)
    book = Logbook(
        Subjects(study, (x for x in blocks if x.table is records.LOCATIONS), problems),
        Codes((x for x in blocks if x.table is records.CODES), problems),
        problems,
        period.order,
        period.since or datetime.min,
        midnight_after(period.to) if period.to else datetime.max,
    )
    _read_logs(blocks, book, log.ledger)
    frames = (
        frame_of("tests", book),
        frame_of("failures", book),
        frame_of("demands", book),
        frame_of("bypasses", book),
    )
    others = (x.sheet for x in sheets if not (x.is_study or x.has_records or x.has_trips))
    found = (
        *problems.distinct(),
        *unread_logs.withheld(logs),
        *unread_logs.unread(logs, others, book.subjects),
    )
    return SiteRecords(*period[:4], *frames, frozenset(book.kept), found), uses


def as_remarks(site: SiteRecords | None) -> tuple[Remark, ...]:
    """The problems of the records, in the form in which the other remarks on a reading are shown."""
    return tuple(
        Remark(
            x.code, "warning", (x.log or "records").capitalize(), x.message, x.remedy, x.source, (), x.choices
        )
        for x in (site.problems if site else ())
    )


def _read_logs(blocks: Sequence[LogBlock], book: Logbook, ledger: Ledger) -> None:
    journal = Journal()
    readers: dict[Table, Callable[[RowReader, Row], Fate]] = {
        records.TESTS: plain.read_test,
        records.FAILURES: plain.read_failure,
        records.DEMANDS: plain.read_demand,
        records.BYPASSES: plain.read_bypass,
        records.WORK_ORDERS: read_work_order,
        records.JOURNAL: journal.read,
    }
    for block in (x for x in blocks if x.table in readers):
        kept = set(book.kept)
        if block.table in _KEEPS or not block.rows:
            book.kept.add(_KEEPS.get(block.table, "failures"))
        reader, read = RowReader(block, book), readers[block.table]
        fates: dict[Fate, list[Row]] = defaultdict(list)
        for row in block.rows:
            fate = (
                _NOTE if _is_note(reader, row) else DELETED if reader.is_deleted(row) else read(reader, row)
            )
            fates[fate].append(row)
        is_of_others = NOT_OURS in fates and fates.keys() <= {NOT_OURS, DELETED, IGNORED, _NOTE}
        if is_of_others and block.table not in records.LOGS:  # its locations may only lack their tags
            book.kept = kept
            book.problems.add(ALL_OTHERS, None, reader.source(block.header))
        if not block.is_form:
            _mark(block, fates, ledger)
    journal.finish(book)


def _is_note(reader: RowReader, row: Row) -> bool:
    """Whether a row is one line of text, such as a page's title, that is about no tag and no SIF."""
    if (len(row.cells) > 1 and not row.is_banner) or reader.block.is_form:
        return False
    cell = next(iter(row.cells.values()))
    if is_tag(cell.text) or parse(cell.value).readings:
        return False
    words = cell.text.replace(",", " ").replace(";", " ").split()
    return not any(x.tags or x.sifs for word in words for x in reader.book.subjects.of(word))


def _use(block: LogBlock) -> SheetUse:
    meanings = block.meanings
    columns = tuple((x.address.cell, x.text, meanings.get(n)) for n, x in block.header.own.items())
    return SheetUse(str(block.sheet), block.table.name, len(block.rows), columns)


def _mark(block: LogBlock, fates: dict[Fate, list[Row]], ledger: Ledger) -> None:
    sheet = block.sheet
    numbers = set(block.header.cells).union(*(row.cells for row in block.rows))
    ledger.mark_columns(sheet, [block.header], dict.fromkeys(numbers, used("headers")))
    ledger.mark_columns(sheet, block.repeats, dict.fromkeys(numbers, set_aside("a repeated header")))
    marks = dict.fromkeys(numbers, set_aside("a column that the records do not need"))
    read = block.meanings
    for fate, rows in fates.items():
        ledger.mark_columns(sheet, rows, marks | {n: fate or used(name) for n, name in read.items()})
