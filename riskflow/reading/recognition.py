"""What one sheet holds: tables or forms of the study, a matrix, or something ordinary."""

import re
from dataclasses import dataclass, field

from riskflow.reading.layout.aliases import Vocabulary
from riskflow.reading.layout.blocks import Block, find_blocks
from riskflow.reading.layout.header import fits, is_blank
from riskflow.reading.layout.matrix_grid import find_grid
from riskflow.reading.layout.table_choice import is_certain
from riskflow.reading.ordinary import CAUSE_AND_EFFECT, is_ordinary, kind_of
from riskflow.reading.shapes.combined import with_hazop
from riskflow.reading.shapes.criteria_grid import criteria_grids
from riskflow.reading.shapes.lopa_form import lopa_forms
from riskflow.reading.shapes.side_by_side import side_by_side
from riskflow.reading.shapes.sif_form import sif_forms
from riskflow.reading.validation.matrix import is_matrix
from riskflow.reading.validation.sil_tables import is_sil_matrix
from riskflow.sheets.cells import Sheet
from riskflow.study.names import word_key
from riskflow.tables import (
    CRITERIA,
    DEVICES,
    EVENTS,
    LAYERS,
    LOPA,
    LOPA_SUMMARY,
    SIFS,
    SIL_SHEET,
    SUBSYSTEMS,
    Table,
)
from riskflow.tables.values.rounding import number_in

RISK_MATRIX, SIL_MATRIX, RISK_GRAPH = GRIDS = "Risk matrix", "SIL matrix", "Risk graph"
_NAMES = {
    SIL_MATRIX: re.compile(r"silmatrix|matricesil"),
    RISK_GRAPH: re.compile(r"^(riskgraph|risikograph|graphederisque)$"),
    RISK_MATRIX: re.compile(r"^matri(x|ce)$|riskmatrix|risikomatrix|(matrice|grille)de(s?risque|criticite)"),
}
# A form's lines may look like the header of one of these.
_SMALL = (CRITERIA, DEVICES, EVENTS, LAYERS, LOPA_SUMMARY, SIFS)


@dataclass
class Recognised:
    sheet: Sheet
    blocks: list[Block] = field(default_factory=list)
    grid: str | None = None
    ordinary: str | None = None
    lacking: Block | None = None  # the table that it is most like, where it lacks a column of that

    @property
    def tables(self) -> set[Table]:
        return {block.header.table for block in self.blocks}

    @property
    def is_study(self) -> bool:
        return bool(self.blocks or self.grid)


def _holds_criteria(block: Block) -> bool:
    """Whether it is a Criteria table with a frequency wherever it should have one."""
    limits = {n: x for n, x in block.header.headings.items() if x.column.field.startswith("tolerable")}
    cells = [
        (row.own[n], x)
        for row in block.rows
        for n, x in limits.items()
        if n in row.own and not is_blank(row.own[n])
    ]
    return block.header.table is CRITERIA and len(cells) > 1 and all(fits(x, [cell]) for cell, x in cells)


def _has_figures(sheet: Sheet) -> bool:
    return sum(0 < (number_in(cell) or 0) < 1 for row in sheet.rows[:60] for cell in row.own.values()) > 1


def recognise(sheet: Sheet, vocabulary: Vocabulary, stated: Table | str | None = None) -> Recognised:
    """`stated` is the table or the matrix that the Sheets table says it holds."""
    if isinstance(stated, str):
        return Recognised(sheet, grid=stated)
    named = next((grid for grid, names in _NAMES.items() if names.search(word_key(sheet.name))), None)
    if named in (SIL_MATRIX, RISK_GRAPH) and not stated:
        return Recognised(sheet, grid=named)
    is_sil = stated in (None, SUBSYSTEMS, SIL_SHEET)
    if is_sil and (blocks := side_by_side(sheet, vocabulary)):
        return Recognised(sheet, blocks)
    found = find_blocks(sheet, vocabulary, stated)
    blocks = found if found and (stated or is_certain(sheet.name, found[0].header)) else []
    is_weak = all(x.header.missing or x.header.table in _SMALL or not x.rows for x in blocks)
    if is_weak and not any(map(_holds_criteria, blocks)):
        forms = lopa_forms(sheet, vocabulary) if stated in (None, LOPA) else []
        if forms := forms or (sif_forms(sheet, vocabulary) if is_sil else []):
            return Recognised(sheet, forms)
    if stated:
        return Recognised(sheet, blocks)
    if not any(block.rows for block in blocks) and _has_figures(sheet):
        blocks = []  # its last line only looks like a header
    kinds = [is_ordinary(block) for block in blocks]
    blocks = [
        x
        for block, kind in zip(blocks, kinds, strict=True)
        if not kind
        for x in with_hazop(block, vocabulary)
    ]
    ordinary = next(filter(None, kinds), None)
    if any(block.header.table is not CRITERIA for block in blocks) and not (named and is_matrix(sheet)):
        return Recognised(sheet, blocks)
    blocks = [x for x in blocks if _holds_criteria(x) or not (named or is_matrix(sheet))]
    if not blocks or blocks[0].header.missing:
        blocks = criteria_grids(sheet) or blocks
    if not ordinary and (
        is_matrix(sheet) or (named and not blocks and kind_of(sheet.rows) != CAUSE_AND_EFFECT)
    ):
        return Recognised(sheet, blocks, SIL_MATRIX if is_sil_matrix(sheet) else RISK_MATRIX)
    if not (blocks or ordinary) and is_sil_matrix(sheet) and find_grid(sheet):
        return Recognised(sheet, grid=SIL_MATRIX)
    return Recognised(sheet, blocks, None, ordinary, found[0] if found and found[0].header.missing else None)
