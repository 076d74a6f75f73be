"""Tolerable frequencies with the severities across, and a row for all categories or for each."""

from riskflow.reading.layout.blocks import TableBlock
from riskflow.reading.layout.column_names import ColumnMatch, heading
from riskflow.reading.layout.header import HeaderCell, HeaderRow
from riskflow.reading.layout.units import unit_in
from riskflow.sheets.cells import Row, Sheet
from riskflow.tables import CRITERIA
from riskflow.tables.lopa import category_of
from riskflow.tables.values.basic import RANK
from riskflow.tables.values.rounding import number_in
from riskflow.tables.words import words_of

_MOST_ROWS = 60
_LEAST_CLASSES = 3


def criteria_grids(sheet: Sheet) -> list[TableBlock]:
    """The one block that such a grid makes, or none."""
    rows = sheet.rows[:_MOST_ROWS]
    texts = [sheet.name, *(cell.text for row in rows for cell in row.own.values() if len(cell.text) < 100)]
    if not any(words_of(text).has("target") for text in texts):
        return []
    lines = [(row, found) for row in rows if (found := _meaning(row))]
    places = _frequencies(lines[0][0]) if lines else []
    above = [row for row in rows if lines and row.number < lines[0][0].number]
    labelled = [row for row in above if _has_classes(row, places)]
    if not labelled:
        return []
    top = min(labelled[::-1], key=lambda row: sum(len(row.cells[n].text) for n in places))
    corner = next(iter(top.own.values()))
    titles, headings = {1: HeaderCell(corner, "Severity")}, {1: ColumnMatch(CRITERIA["severity"])}
    lines = [(row, found) for row, found in lines if _frequencies(row) == places]
    for number, (row, found) in enumerate(lines, 2):
        label = next(iter(row.own.values()))
        titles[number], headings[number] = HeaderCell(label, label.text), found
    body = [
        Row(top.number, dict(enumerate([top.cells[n], *(row.cells[n] for row, _ in lines)], 1)))
        for n in places
    ]
    header = HeaderRow(CRITERIA, (), titles, headings, supplied=frozenset({"tolerable_frequency"}))
    return [TableBlock(sheet, header, (), [*body], is_shaped=True)]


def _frequencies(row: Row) -> list[int]:
    return [number for number, cell in row.own.items() if 0 < (number_in(cell) or 0) <= 1]


def _meaning(row: Row) -> ColumnMatch | None:
    """The column of Criteria that a row of frequencies stands for."""
    if len(_frequencies(row)) < _LEAST_CLASSES:
        return None
    label = next(iter(row.own.values())).text[:100]
    if category := category_of(label):
        column = CRITERIA[f"tolerable_frequency_{category}"]
        return ColumnMatch(column, unit_in(label, column, is_strict=False))
    found = heading(label, CRITERIA)
    return found if found and found.column.field == "tolerable_frequency" else None


def _has_classes(row: Row, places: list[int]) -> bool:
    cells = [row.own.get(number) for number in places]
    return all(cell and RANK.accepts(cell, "") for cell in cells) and len(
        {cell and cell.text for cell in cells}
    ) == len(places)
