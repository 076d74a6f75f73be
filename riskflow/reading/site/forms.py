"""riskflow's own proof test sheets, once they are filled in, as the rows of a Tests table."""

from collections.abc import Sequence

from riskflow.reading.ledger import Ledger, set_aside, used
from riskflow.reading.site.headers import LogBlock
from riskflow.sheets.cells import Cell, Row, Sheet
from riskflow.sheets.proof_test_forms import entries, rows_under
from riskflow.study.model import SheetUse
from riskflow.tables.records import TESTS

_FIELDS = {"Tag": "tag", "Date": "date", "Kind": "kind", "Result": "result", "Remarks": "notes"}


def is_index(sheet: Sheet) -> bool:
    """Whether it is the index of the workbook of proof test sheets."""
    return sheet.name == "Index" and any(
        cell.value == "Proof test sheets" for row in sheet.rows[:2] for cell in row.cells.values()
    )


def as_block(sheets: Sequence[Sheet]) -> LogBlock:
    """The filled sheets of one workbook as one table, with a row for each tag of each sheet's assembly."""
    first = sheets[0]
    titles = {n: Cell(first.address(n + 3, 1), label) for n, label in enumerate(_FIELDS, 1)}
    columns = {name: [n] for n, name in enumerate(_FIELDS.values(), 1)}
    block = LogBlock(TESTS, first, Row(0, titles), columns, is_form=True)
    for sheet in sheets:
        found = entries(sheet) or {}
        cells = {n: cell for n, label in enumerate(_FIELDS, 1) if (cell := found[label])}
        block.rows += (Row(0, cells | {1: tag}) for tag in _tags(sheet))
    return block


def _tags(sheet: Sheet) -> list[Cell]:
    """The tags that a sheet covers. If its Tag was typed over, the list below is another assembly's."""
    named = (entries(sheet) or {})["Tag"] or Cell(sheet.address(4, 2), "")
    listed = {row.cells[1].text: row.cells[1] for row in rows_under(sheet, "Tag", "Device") if 1 in row.cells}
    if not any(named.text in (tag, tag.partition(" ")[0]) for tag in listed):
        return [named]
    return [named._replace(value=tag) for tag in listed]


def account_for(sheet: Sheet, ledger: Ledger) -> SheetUse:
    """Mark the cells of a filled sheet, and return what it was taken for."""
    found = {label: cell for label, cell in (entries(sheet) or {}).items() if cell}
    for label, cell in found.items():
        ledger.mark(cell.address, used(TESTS[_FIELDS[label]].name))
    ledger.mark_cells(
        (row.cells[1] for row in rows_under(sheet, "Tag", "Device") if 1 in row.cells), used("Tag")
    )
    ledger.mark_rest(sheet, sheet.rows, set_aside("the labels and steps of a proof test sheet"))
    columns = tuple((cell.address.cell, label, TESTS[_FIELDS[label]].name) for label, cell in found.items())
    return SheetUse(str(sheet), TESTS.name, len(_tags(sheet)), columns)
