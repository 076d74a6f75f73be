"""A sheet with no header, whose rows go on with a table of the study."""

from collections.abc import Sequence

from riskflow.reading.layout.blocks import TableBlock
from riskflow.reading.layout.header import is_placeholder_cell
from riskflow.reading.layout.units import figure_kind
from riskflow.reading.recognition import Recognised
from riskflow.sheets.cells import Row, Sheet
from riskflow.tables import LOPA, SIL_SHEET, SUBSYSTEMS
from riskflow.tables.values.basic import Quantity, Vote

# What makes a row of each table that adds to the risk.
_TELLING = {
    LOPA: ("cause", "frequency"),
    SIL_SHEET: ("voting", "lambda_du"),
    SUBSYSTEMS: ("voting", "devices"),
}


def table_continued_by(sheet: Sheet, sheets: Sequence[Recognised]) -> TableBlock | None:
    """The table that a sheet's first row of several cells would fit, column for column. None if there is none."""
    row = next((x for x in sheet.rows[:5] if len(x.own) > 2), None)
    blocks = (x for item in sheets for x in item.blocks if x.header.table in _TELLING and not x.is_shaped)
    return next((x for x in blocks if _fits(row, x)), None) if row else None


def _fits(row: Row, block: TableBlock) -> bool:
    header = block.header
    if not all(header.number_of(x) in row.cells for x in _TELLING[header.table]):
        return False
    for number, cell in (x for x in row.cells.items() if not is_placeholder_cell(x[1])):
        heading = header.headings.get(number)
        if heading is None:
            if number not in header.titles:
                return False
            continue
        kind = figure_kind(heading.column)
        is_figure = isinstance(kind, Quantity | Vote)
        if (is_figure and not kind.accepts(cell, heading.unit)) or (
            heading.column.field == "cause" and not isinstance(cell.value, str)
        ):
            return False
    return True
