"""The rows of the Tests, Failures, Demands and Bypasses tables."""

import re
from datetime import datetime, time
from itertools import product

from riskflow.reading.site import problems as causes
from riskflow.reading.site.dates import Readings
from riskflow.reading.site.logbook import LOST, NOT_DONE, Fate, RowReader, midnight_after
from riskflow.reading.site.subjects import SURE
from riskflow.sheets.cells import Row
from riskflow.tables.records import CLASS, KIND, OUTCOME, RESULT, STATUS, UNCLASSED, UNKNOWN

_PARTIAL = re.compile(r"(?i)partial|\bPV?STs?\b")


def read_test(reader: RowReader, row: Row) -> Fate:
    """Enter a row of the Tests table."""
    block, doubts = reader.block, []
    status = block.text(row, "status")
    result = reader.meaning(row, "result", RESULT)
    if status and (said := reader.book.codes.meaning(RESULT, "Status", status)):
        result = (
            "fail" if said == "fail" or result == "fail" else result if block.cell(row, "result") else said
        )
    elif status and result != "fail" and (meant := reader.meaning(row, "status", STATUS)) != "done":
        if meant is None:
            reader.problems.add(causes.NO_STATUS, "tests", reader.source(row), status)
        return NOT_DONE
    when = reader.when(row, "date")
    if not (when[1] or block.is_form or block.text(row, "result") or result):
        return NOT_DONE  # a line that waits for its test
    if result is None:
        if reader.meaning(row, "result", STATUS) in ("open", "deleted"):
            return NOT_DONE
        doubts.append((causes.NO_RESULT, block.text(row, "result")))
    kind = reader.meaning(row, "kind", KIND)
    # riskflow's sheet leaves Kind empty only where the tester has to choose.
    if kind is None and (block.is_form or block.cell(row, "kind") or _speaks_of_partial(reader, row)):
        kind = "partial"
        doubts.append((causes.NO_KIND, block.text(row, "kind")))
    values = kind or "proof", result or UNKNOWN, block.text(row, "notes")
    return reader.enter("tests", row, when, values, doubts, is_adverse=result != "pass")


def _speaks_of_partial(reader: RowReader, row: Row) -> bool:
    texts = (cell.value for cell in row.cells.values() if isinstance(cell.value, str))
    return _PARTIAL.search(" ".join((reader.block.sheet.name, *texts))) is not None


def read_failure(reader: RowReader, row: Row) -> Fate:
    """Enter a row of the Failures table."""
    block = reader.block
    found = reader.meaning(row, "failure_class", CLASS)
    doubts = [] if found else [(causes.NO_CLASS, block.text(row, "failure_class"))]
    values = found or UNCLASSED, block.text(row, "found_by"), block.text(row, "notes")
    return reader.enter("failures", row, reader.when(row, "date"), values, doubts, is_adverse=found != "none")


def read_demand(reader: RowReader, row: Row) -> Fate:
    """Enter a row of the Demands table."""
    outcome = reader.meaning(row, "outcome", OUTCOME)
    doubts = [] if outcome else [(causes.NO_OUTCOME, reader.block.text(row, "outcome"))]
    values = outcome or UNKNOWN, reader.block.text(row, "cause")
    return reader.enter(
        "demands", row, reader.when(row, "date"), values, doubts, is_adverse=outcome != "test"
    )


def read_bypass(reader: RowReader, row: Row) -> Fate:
    """Enter a row of the Bypasses table. Where its dates are in doubt, the longest reading counts."""
    source, problems = reader.source(row), reader.problems
    subjects, listed = reader.names(row, "tag"), reader.names(row, "sif")
    stated = [sif for x in listed if x.certainty == SURE for sif in x.sifs]
    if stated and not all(x.certainty == SURE for x in subjects):
        problems.add(causes.WHOLE_SIF, "bypasses", source, reader.block.text(row, "tag"), (), stated)
        subjects = (*(x for x in subjects if x.certainty == SURE), *listed)
    tags, sifs = reader.placed("bypasses", row, subjects or listed, is_adverse=True)
    if not (tags or sifs):
        return reader.unplaced(subjects or listed)
    users = {*sifs, *(sif for tag in tags for sif in reader.book.subjects.users[tag])}
    if strangers := [sif for sif in stated if sif not in users]:
        problems.add(causes.WHOLE_SIF, "bypasses", source, reader.block.text(row, "tag"), (), strangers)
        sifs += strangers
    (starts, first), (ends, last) = reader.when(row, "date"), reader.when(row, "end")
    if not starts or (last and not ends):
        problems.add(causes.NO_DATE, "bypasses", source, last if starts else first, tags, sifs, is_lost=True)
        return LOST
    if len(starts) > 1 or len(ends) > 1:
        reader.in_doubt("bypasses", row, first if len(starts) > 1 else last, tags, sifs)
    if "end" not in reader.block.columns:
        problems.add(causes.NO_END, "bypasses", source, "", tags, sifs)
    start, end = min(starts), None
    if ends:
        spans = [(a, b) for a, b in _pairs(starts, ends) if b >= a or _is_same_day(a, b)]
        if not spans:
            problems.add(causes.BACKWARDS, "bypasses", source, last, tags, sifs, is_lost=True)
            return LOST
        start, end = max(spans, key=lambda span: span[1] - span[0])
        if _is_same_day(start, end):
            end = midnight_after(start)
            problems.add(causes.NO_TIME, "bypasses", source, "", tags, sifs)
    if any(cell.style.struck for cell in row.cells.values()):
        problems.add(causes.STRUCK, "bypasses", source, "", tags, sifs)
    return reader.enter_bypass((tags, sifs), start, end, reader.block.text(row, "reason"), source)


def _pairs(starts: Readings, ends: Readings) -> list[tuple[datetime, datetime]]:
    """The readings of a start and an end, both in the same order of day and month."""
    return list(zip(starts, ends, strict=True) if len(starts) == len(ends) else product(starts, ends))


def _is_same_day(start: datetime, end: datetime) -> bool:
    """Whether an end has no time of day, and is on the day of its start."""
    return end == datetime.combine(start, time())
