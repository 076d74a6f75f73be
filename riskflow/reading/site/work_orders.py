"""The tests and failures in an export from a maintenance system, such as SAP PM or Maximo."""

from riskflow.reading.site import problems as causes
from riskflow.reading.site.codes import worst
from riskflow.reading.site.logbook import IGNORED, NOT_DONE, Fate, RowReader
from riskflow.sheets.cells import Row
from riskflow.tables.records import CLASS, KIND, RESULT, SKIP, STATUS, UNCLASSED, UNKNOWN


def read_work_order(reader: RowReader, row: Row) -> Fate:
    """Enter a row as a test if a code says that it is one. Any other row is a failure, unless it is ignored."""
    block = reader.block
    faults, types = _codes(reader, row, "fault"), _codes(reader, row, "type")
    of_faults = [word for words in faults.values() for word in words]
    for name, terms in (("failure_class", CLASS), ("result", RESULT)):
        if cell := block.cell(row, name):
            faults[cell.text] = list(filter(None, [reader.meaning(row, name, terms)]))
            of_faults += faults[cell.text]
    words = [
        *of_faults,
        *(x for own in (types, _codes(reader, row, "status")) for said in own.values() for x in said),
    ]
    found, result, kind = worst(CLASS, words), worst(RESULT, words), worst(KIND, words)
    # A harmless type of work says nothing about a fault code beside it that nobody has classed.
    unexplained = [code for code, said in faults.items() if not said]
    is_explained = any(worst(terms, of_faults) for terms in (CLASS, SKIP)) or not unexplained
    if not is_explained and found != "DU":
        found = UNCLASSED
    notes = block.text(row, "notes")
    started, finished = reader.when(row, "date"), reader.when(row, "end")
    is_done = kind is not None and _is_done(reader, row, has_finish=bool(finished[1]))
    when = finished if finished[1] and (is_done or not started[1]) else started
    fate: Fate = NOT_DONE if kind else IGNORED
    if kind and is_done:
        reader.book.kept.add("tests")
        result = "fail" if found == "DU" else None if found == UNCLASSED and result != "fail" else result
        doubts = [] if result else [(causes.NO_RESULT, next(iter([*unexplained, *types]), ""))]
        fate = reader.enter(
            "tests", row, when, (kind, result or UNKNOWN, notes), doubts, is_adverse=result != "pass"
        )
    elif found is None and (result == "fail" or not (kind or worst(SKIP, words))):
        found = UNCLASSED
    if kind is None:
        reader.book.kept.add("failures")
    if found is None:
        return fate
    doubts = [(causes.NO_WORK_CLASS, next(iter([*unexplained, *types]), ""))] if found == UNCLASSED else []
    values = found, f"{kind} test" if kind else "", notes
    return reader.enter("failures", row, when, values, doubts, is_adverse=found != "none")


def _codes(reader: RowReader, row: Row, name: str) -> dict[str, list[str]]:
    """A row's codes in the columns of a field, each with what the site says that it means."""
    block, found = reader.block, dict[str, list[str]]()
    for number in block.columns.get(name, ()):
        if cell := row.cells.get(number):
            group = row.cells.get(_group_of(reader, number)) if name == "fault" else None
            code = f"{group.text} {cell.text}" if group else cell.text
            said = reader.book.codes.stated(reader.headers[number], code, cell.text)
            found[code] = [*found.get(code, ()), *said]
    return found


def _group_of(reader: RowReader, number: int) -> int:
    """The column of a code's group, or 0. It is the nearest on the left, with no other code between."""
    columns = reader.block.columns
    previous = max((n for n in columns["fault"] if n < number), default=0)
    return max((n for n in columns.get("group", ()) if previous < n < number), default=0)


def _is_done(reader: RowReader, row: Row, *, has_finish: bool) -> bool:
    text, status = reader.block.text(row, "status"), reader.meaning(row, "status", STATUS)
    if text and status is None:
        reader.problems.add(causes.NO_STATUS, "tests", reader.source(row), text)
    return status == "done" if text else has_finish
