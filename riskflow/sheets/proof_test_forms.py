"""Tells whether someone has filled in one of the proof test sheets that riskflow writes."""

from riskflow.sheets.cells import Cell, Row, Sheet

MARK = "Coverage needed"  # a label that each such sheet has
_LABELS = ("Tag", "Date", "Kind", "Result", "Remarks")


def entries(sheet: Sheet) -> dict[str, Cell | None] | None:
    """The cell beside each label of a proof test sheet's record, or None for any other sheet."""
    top = sheet.rows[:12]
    if not any(cell.value == MARK for row in top for cell in row.cells.values()):
        return None
    found = {row.cells[1].text: row.cells.get(2) for row in reversed(top) if 1 in row.cells}
    return {x: found.get(x) for x in _LABELS} if found.keys() >= {"Tag", "Date", "Result"} else None


def rows_under(sheet: Sheet, *header: str) -> list[Row]:
    """The rows of the sheet's small table whose header begins with these labels."""
    found: list[Row] = []
    last = None
    for row in sheet.rows:
        if last is None:
            labels = tuple(cell.text for cell in row.cells.values())
            last = row.number if labels[: len(header)] == header else None
        elif row.number == last + 1 and not row.is_banner:
            found.append(row)
            last = row.number
    return found


def is_filled(sheet: Sheet) -> bool:
    """Whether it is a proof test sheet with a date, a result, a remark or a finding on it."""
    found = entries(sheet)
    if found is None:
        return False
    steps = rows_under(sheet, "Step", "What to do")
    return any(found[x] for x in ("Date", "Result", "Remarks")) or any(3 in row.own for row in steps)
