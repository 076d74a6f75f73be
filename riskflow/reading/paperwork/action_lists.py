"""The rows of the team's action lists, and of the Actions table that follows up riskflow's own."""

from collections.abc import Iterator
from dataclasses import replace

from riskflow.reading.paperwork.lists import ACTIONS, FoundList, find_lists
from riskflow.reading.paperwork.numbering import Item, is_none, items_in
from riskflow.sheets.cells import Row, Sheet
from riskflow.study.paperwork import DERIVED_ID, Recommendation
from riskflow.tables.paperwork import plain

FOLLOW_UP = ("owner", "due", "status")
_ISSUED = {
    "id",
    "priority",
    "origin",
    "subject",
    "action",
    *FOLLOW_UP,
    "source",
}  # the headers of actions.xlsx
_MOST_ABOVE = 12  # rows over a header


def _is_issued(header: Row) -> bool:
    """Whether it is the header of an actions.xlsx."""
    titles = {plain(cell.text[:40]) for cell in header.cells.values()}
    return titles >= _ISSUED or {"id", "as in the study"} <= titles


def _has_derived_id(row: Row) -> bool:
    return any(isinstance(x.value, str) and DERIVED_ID.fullmatch(x.value) for x in row.cells.values())


def without_issued_actions(sheet: Sheet) -> Sheet:
    """The sheet without the actions that riskflow wrote, whose wording must never be read as an input.

    "Overhaul every 5 years" would otherwise become the mission time.
    """
    top = sheet.rows[:_MOST_ABOVE]
    if not any(found.topic == ACTIONS for found in find_lists(sheet.name, top)):
        return sheet
    is_issued = any(map(_is_issued, top))
    lists = [found for found in find_lists(sheet.name, sheet.rows) if found.topic == ACTIONS]
    issued = {row.number for found in lists for row in found.rows if is_issued or _has_derived_id(row)}
    return (
        replace(sheet, rows=tuple(row for row in sheet.rows if row.number not in issued)) if issued else sheet
    )


def listed_actions(found: FoundList) -> Iterator[tuple[Recommendation, bool]]:
    """Each action of a list, and whether its row only follows up an action that is raised elsewhere."""
    is_issued = _is_issued(found.header)
    for row in found.rows:
        cells = found.cells(row)
        texts = {name: cell.text for name, cell in cells.items()}
        # What actions.xlsx only copied from the team's sheets gives way to what those say now.
        copied = texts.pop("copied", "").split(" | ")
        follow_up = {x: texts[x] for x in FOLLOW_UP if x in texts and texts[x] not in copied}
        first = cells.get("number") or cells["text"]
        number, text = texts.get("number"), texts.get("text")
        if number and text and is_none(text):
            continue
        for item in [Item(number.rstrip("."), text)] if number else items_in(text or ""):
            action = Recommendation(
                first.address.sheet,
                str(first.address),
                *item,
                subject=texts.get("subject"),
                **follow_up,
                cells={name: str(cell.address) for name, cell in cells.items()},
            )
            yield action, is_issued or not item.text or DERIVED_ID.fullmatch(item.number or "") is not None
