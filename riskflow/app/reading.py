"""The reading record: each sheet as a grid, with what may be said of the sheet and of the chosen cell."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from flask import Blueprint, render_template, request

from riskflow.app.entry import Entry
from riskflow.app.replies import locate, sheet_name, study
from riskflow.results.findings import Case, Finding
from riskflow.sheets.record import USED, ReadingQuestion, SheetRecord
from riskflow.workflows.meanings import SHEET_KINDS, column_choices, header_at
from riskflow.workflows.sheet_grid import Place, fates, grid_page, place_of

pages = Blueprint("reading", __name__)


@pages.get("/study/<name>/reading")
def grid(name: str) -> str:
    """One sheet. `at` names it, and perhaps a cell. With neither, it is the sheet of the first question."""
    entry = study(name)
    snapshot = entry.snapshot
    if not (snapshot and snapshot.reading.sheets):
        return render_template("reading.html", entry=entry, sheet=None)
    sources = [request.args.get("at", ""), *(question.source for question in entry.questions)]
    found = (locate(entry, source) for source in sources)
    fullest = max(snapshot.reading.sheets, key=lambda sheet: sheet.count(USED))
    sheet, cell = next(filter(None, found), (fullest, ""))
    text, chosen = snapshot.sheets.get((sheet.file, sheet.sheet)), place_of(cell)
    context: dict[str, Any] = {"grid": None, "chosen": None, "flags": _flags(entry, sheet)}
    if text:
        chosen = chosen and text.merged.get(chosen, chosen)
        context |= {
            "grid": grid_page(text, sheet, request.args.get("page", 1, int), chosen),
            "chosen": chosen,
        }
    if text and chosen:
        table, column = header_at(sheet, chosen)
        words = text.at(chosen)
        context |= {
            "cell": cell,
            "text": words,
            "fate": fates(sheet, [chosen[0]]).get(chosen) if words else None,
            "column": column,
            "choices": column_choices(table),
            "findings": [x for x in _cases(entry) if x[1].source == f"{sheet_name(sheet)}!{cell}"],
        }
    return render_template(
        "reading.html",
        entry=entry,
        sheets={sheet_name(x): x for x in snapshot.reading.sheets},
        sheet=sheet,
        where=sheet_name(sheet),
        headers={place_of(column.cell): column for table in sheet.tables for column in table.columns},
        kinds=SHEET_KINDS,
        asked=_by_sheet(entry),
        **context,
    )


def _by_sheet(entry: Entry) -> dict[str | None, list[ReadingQuestion]]:
    """The open questions by the name of their sheet. Those on no sheet are under None."""
    found: dict[str | None, list[ReadingQuestion]] = defaultdict(list)
    for question in entry.questions:
        place = locate(entry, question.source)
        found[sheet_name(place[0]) if place else None].append(question)
    return found


def _cases(entry: Entry) -> Iterator[tuple[Finding, Case]]:
    """Each finding with each of its cases, other than those that are also questions."""
    asked, assessed = {(x.source, x.remedy) for x in entry.questions}, entry.assessed
    for finding in assessed.findings if assessed else ():
        yield from ((finding, x) for x in finding.cases if (x.source, finding.remedy) not in asked)


def _flags(entry: Entry, sheet: SheetRecord) -> set[Place | None]:
    """The cells of a sheet that have a question, an error or a warning."""
    sources = [question.source for question in entry.questions]
    sources += (
        case.source for finding, case in _cases(entry) if finding.level != "note" and not finding.waived
    )
    prefix = f"{sheet_name(sheet)}!"
    return {place_of(source.removeprefix(prefix)) for source in sources if source.startswith(prefix)}
