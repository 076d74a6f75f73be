"""Sheets sorted into tables: what each was taken for, and why the others were passed over."""

import re
from collections import defaultdict
from collections.abc import Sequence

from riskflow import tables
from riskflow.notation import listing
from riskflow.reading.layout.aliases import MAPPED, Vocabulary
from riskflow.reading.layout.blocks import Block, find_blocks
from riskflow.reading.layout.column_names import knows_unit
from riskflow.reading.layout.header_row import HEADER_ROWS, Header, is_certain
from riskflow.reading.layout.records import Record
from riskflow.reading.layout.rows import read_block
from riskflow.reading.log import Log
from riskflow.reading.validation.matrix import is_matrix
from riskflow.reading.validation.settings import report_stray_settings
from riskflow.reading.validation.sil_tables import is_sil_matrix
from riskflow.sheets.cells import Row, Sheet
from riskflow.sheets.limits import MOST_ROWS, SPLIT
from riskflow.study.model import SheetUse
from riskflow.study.names import word_key
from riskflow.tables.values.basic import Quantity

RISK_MATRIX, SIL_MATRIX, RISK_GRAPH = "Risk matrix", "SIL matrix", "Risk graph"
_GRIDS = {
    SIL_MATRIX: re.compile(r"silmatrix|matricesil"),
    RISK_GRAPH: re.compile(r"^(riskgraph|risikograph|graphederisque)$"),
    RISK_MATRIX: re.compile(r"^matri(x|ce)$|riskmatrix|risikomatrix|(matrice|grille)de(s?risque|criticite)"),
}
_PAPERWORK = re.compile(
    r"cover|revision|history|attend|team|participant|teilnehmer|deckblatt|readme|contents"
)


class Contents:
    def __init__(self, sheets: Sequence[Sheet], passed_over: dict[str, str], log: Log) -> None:
        self.records: dict[tables.Table, list[Record]] = defaultdict(list)
        self.grids: dict[str, Sheet] = {}
        self.uses: list[SheetUse] = []
        self.passed_over = passed_over
        self._log = log
        self._vocabulary = Vocabulary()
        mappings = [sheet for sheet in sheets if _is_columns_table(sheet)]
        for sheet in mappings:
            self._take(sheet)
        self._vocabulary = Vocabulary(self.records[tables.COLUMNS], log)
        for sheet in sheets:
            if not any(sheet is other for other in mappings):
                self._take(sheet)

    def _take(self, sheet: Sheet) -> None:
        name = word_key(sheet.name)
        if not sheet.rows or sheet.name.startswith("_"):
            self.passed_over[str(sheet)] = 'its name starts with "_"' if sheet.rows else "empty"
            return
        grid = next((grid for grid, names in _GRIDS.items() if names.search(name)), None)
        blocks = [] if grid else find_blocks(sheet, self._vocabulary)
        if blocks and is_certain(sheet.name, blocks[0].header):
            for block in blocks:
                self._read(block)
        elif grid or is_matrix(sheet):
            grid = grid or (SIL_MATRIX if is_sil_matrix(sheet) else RISK_MATRIX)
            if (first := self.grids.setdefault(grid, sheet)) is not sheet:
                self._log.error(
                    sheet.address(sheet.rows[0].number, 1),
                    f"the study already has a {grid if grid == SIL_MATRIX else grid.lower()}, at {first}.",
                    'Keep one, and start the other sheet\'s name with "_".',
                )
        elif blocks:
            header = blocks[0].header
            missing = listing(f'"{column.name}"' for column in header.missing)
            self._warn(
                sheet, f"it is like a {header.table.name} table, without {missing or 'a second column'}"
            )
        elif _looks_like_table(sheet.rows) and not _PAPERWORK.search(name):
            self._warn(sheet, "it looks like a table, and its headers are not known")
        else:
            self.passed_over[str(sheet)] = "no known table"
            report_stray_settings(sheet.rows[:HEADER_ROWS], self._log)

    def _read(self, block: Block) -> None:
        table = block.header.table
        report_stray_settings(block.above, self._log)
        before = len(self.records[table])
        self.records[table] += read_block(block, self._log)
        rows = len(self.records[table])
        if before <= MOST_ROWS < rows:
            self._log.error(
                block.sheet, f"the {table.name} table passes the limit of {MOST_ROWS:,} rows.", SPLIT
            )
        self.uses.append(SheetUse(str(block.sheet), table.name, rows - before, _columns(block.header)))

    def _warn(self, sheet: Sheet, reason: str) -> None:
        self.passed_over[str(sheet)] = reason
        self._log.remark(
            "unread-sheet",
            "warning",
            sheet.name,
            sheet.address(sheet.rows[0].number, 1),
            f"The sheet was not read: {reason}.",
            'Say what its headers mean in a Columns table. If it is no part of the study, start its name with "_".',
        )


def _is_columns_table(sheet: Sheet) -> bool:
    if word_key(sheet.name) in tables.COLUMNS.names:
        return True
    fields = (
        {
            found[0].field
            for cell in row.cells.values()
            if (found := tables.COLUMNS.by_spelling.get(word_key(cell.text)))
        }
        for row in sheet.rows[:5]
        if len(row.cells) < 7
    )
    return any(found >= {"header", "column"} for found in fields)


def _looks_like_table(rows: Sequence[Row]) -> bool:
    """A row of short labels, with rows under it that fill most of their columns."""
    for position, top in enumerate(rows[:HEADER_ROWS]):
        labels = {n for n, cell in top.own.items() if isinstance(cell.value, str) and len(cell.value) < 60}
        if len(labels) < max(3, len(top.own)) or any(top.cells[n].text.endswith(":") for n in labels):
            continue
        below = rows[position + 1 : position + 6]
        full = sum(len(labels & row.cells.keys()) >= max(3, 0.6 * len(labels)) for row in below)
        if 2 * full > len(below) and (len(labels) > 3 or max(labels) - min(labels) == 2):
            return True
    return False


def _columns(header: Header) -> tuple[tuple[str, str, str | None], ...]:
    def meaning(number: int) -> str | None:
        if (heading := header.headings.get(number)) is None:
            if number in header.units:
                return "the unit of the column before it"
            spare = header.spares.get(number)
            if spare and isinstance(spare.column.kind, Quantity):
                return f"{spare.column.name}, where that is empty"
            return "not used; kept" if spare or number in header.ignored else None
        name = f"a layer ({heading.layer_kind})" if heading.layer_kind else heading.column.name
        if heading.unit and knows_unit(heading.column, heading.unit):
            name += f", in {heading.unit}"
        return f"{name} (by the Columns table)" if heading.rank == MAPPED else name

    return tuple((title.cell.address.cell, title.text, meaning(n)) for n, title in header.titles.items())
