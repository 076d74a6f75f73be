"""What one sheet holds: tables or forms of the study, a matrix, or something ordinary."""

import re
from dataclasses import dataclass, field, replace

from riskflow.reading.layout.aliases import Vocabulary
from riskflow.reading.layout.blocks import TableBlock, find_blocks
from riskflow.reading.layout.header import fits, is_placeholder_cell
from riskflow.reading.layout.matrix_grid import find_grid
from riskflow.reading.layout.table_choice import is_certain
from riskflow.reading.lookalike_tables import BINDING, is_side_calculation, ordinary_kind
from riskflow.reading.ordinary import (
    CAUSE_AND_EFFECT,
    LOOK_UP,
    kind_by_name,
    kind_of,
)
from riskflow.reading.shapes.cause_effect import Chart, find_charts, without_effects
from riskflow.reading.shapes.combined import with_hazop
from riskflow.reading.shapes.criteria_grid import criteria_grids
from riskflow.reading.shapes.lopa_form import lopa_forms
from riskflow.reading.shapes.side_by_side import side_by_side
from riskflow.reading.shapes.sif_form import sif_forms
from riskflow.reading.validation.matrix import is_matrix
from riskflow.reading.validation.sil_tables import is_sil_matrix
from riskflow.sheets.cells import Row, Sheet
from riskflow.study.names import word_key
from riskflow.tables import (
    CRITERIA,
    DEVICES,
    EVENTS,
    LAYERS,
    LOPA,
    LOPA_SUMMARY,
    REQUIREMENTS,
    SIFS,
    SIL_SHEET,
    SUBSYSTEMS,
    Table,
)
from riskflow.tables.values.rounding import number_in

RISK_MATRIX, SIL_MATRIX, RISK_GRAPH = GRIDS = "Risk matrix", "SIL matrix", "Risk graph"
_NAMES = {
    SIL_MATRIX: re.compile(r"silmatrix|matricesil"),
    RISK_GRAPH: re.compile(r"^(calibrated|sil|iec61511)?(riskgraph|risikograph|graphederisque)$"),
    RISK_MATRIX: re.compile(r"^matri(x|ce)$|riskmatrix|risikomatrix|(matrice|grille)de(s?risque|criticite)"),
}
# A form's lines may look like the header of one of these.
_SIL_TABLES = (None, SUBSYSTEMS, SIL_SHEET)  # what a sheet may be stated to hold, and still be a SIL sheet
_LONG_TABLE = 100  # rows
_SMALL = (CRITERIA, DEVICES, EVENTS, LAYERS, LOPA_SUMMARY, SIFS)
_OF_A_CAUSE = {
    "sif",
    "trip_point",
    "safe_state",
    "action",
    "reset",
}  # a cause and effect matrix gives these too


@dataclass
class Recognised:
    """What one sheet was found to hold: tables, a kind of matrix, or a kind of ordinary sheet."""

    sheet: Sheet
    blocks: list[TableBlock] = field(default_factory=list)
    grid: str | None = None
    ordinary: str | None = None
    lacking: TableBlock | None = None  # the table that it is most like, where it lacks a column of that
    side_tables: list[TableBlock] = field(default_factory=list)  # of subsystems, set aside as look-up tables
    charts: list[Chart] = field(default_factory=list)  # its cause and effect matrices
    has_trips: bool = False  # it is one of those, and was found to concern a SIF
    has_records: bool = False  # the site's records, which are cut out of `sheet`

    @property
    def tables(self) -> set[Table]:
        """The study tables that its blocks hold."""
        return {block.header.table for block in self.blocks}

    @property
    def is_study(self) -> bool:
        """Whether it holds a table or a matrix of the study."""
        return bool(self.blocks or self.grid)


def _holds_criteria(block: TableBlock) -> bool:
    """Whether it is a Criteria table with a frequency wherever it should have one."""
    limits = {n: x for n, x in block.header.headings.items() if x.column.field.startswith("tolerable")}
    cells = [
        (row.own[n], x)
        for row in block.rows
        for n, x in limits.items()
        if n in row.own and not is_placeholder_cell(row.own[n])
    ]
    return block.header.table is CRITERIA and len(cells) > 1 and all(fits(x, [cell]) for cell, x in cells)


def _has_figures(sheet: Sheet) -> bool:
    return sum(0 < (number_in(cell) or 0) < 1 for row in sheet.rows[:60] for cell in row.own.values()) > 1


def recognise(sheet: Sheet, vocabulary: Vocabulary, stated: Table | str | None = None) -> Recognised:
    """What a sheet holds. `stated` is the table or the matrix that the Sheets table says it holds."""
    found = _tables_on(sheet, vocabulary, stated)
    if found.grid or not found.tables <= {SIFS, REQUIREMENTS}:
        return found
    titles = (sheet.name, sheet.file, *(x.text[:80] for row in sheet.rows[:3] for x in row.own.values()))
    charts = find_charts(sheet, is_named=any(kind_by_name(x) == CAUSE_AND_EFFECT for x in titles))
    if not (charts and found.blocks):
        return replace(found, charts=charts)
    if not stated and all(x.header.fields <= _OF_A_CAUSE for x in found.blocks):
        return Recognised(sheet, ordinary=CAUSE_AND_EFFECT, charts=charts)
    causes = _tables_on(
        without_effects(sheet, charts), vocabulary, stated
    )  # a register with effects beside it
    blocks = causes.blocks if causes.tables == found.tables else found.blocks
    return replace(found, blocks=list(map(_without_other_trips, blocks)), charts=charts)


def _without_other_trips(block: TableBlock) -> TableBlock:
    """The register in a cause and effect matrix, without the trips that have neither a SIF nor a target."""
    header = block.header
    fields = ("id" if header.table is SIFS else "sif", "target_sil", "target_pfd", "target_pfh")
    columns = [n for n in map(header.number_of, fields) if n]
    filled = (x for x in block.rows for n in columns if n in x.cells and not is_placeholder_cell(x.cells[n]))
    others = {x.number for x in block.rows} - {x.number for x in filled}
    return replace(block, body=[x for x in block.body if not (isinstance(x, Row) and x.number in others)])


def without_second_requirements(found: list[Recognised]) -> list[Recognised]:
    """The sheets, with those passed over that only list again the SIFs of the one named for the requirements.

    Such a sheet is a trip schedule or a list of timers, and its figures are compared like those of any list.
    """
    alike = [x for x in found if x.tables == {REQUIREMENTS}]
    named = [x for x in alike if word_key(x.sheet.name) in REQUIREMENTS.names]
    known = set().union(*map(_sifs_in, named))

    def is_second(item: Recognised) -> bool:
        fields = {name for block in item.blocks for name in block.header.fields}
        is_other = any(item is x for x in alike) and not any(item is x for x in named)
        return is_other and fields.isdisjoint(BINDING) and set() < _sifs_in(item) <= known

    return [replace(x, blocks=[], ordinary=LOOK_UP) if named and is_second(x) else x for x in found]


def _sifs_in(item: Recognised) -> set[str]:
    cells = (row.cells.get(x.header.number_of("sif") or 0) for x in item.blocks for row in x.rows)
    return {word_key(cell.text) for cell in cells if cell and not is_placeholder_cell(cell)}


def _tables_on(sheet: Sheet, vocabulary: Vocabulary, stated: Table | str | None) -> Recognised:
    if isinstance(stated, str):
        return Recognised(sheet, grid=stated)
    named = next((grid for grid, names in _NAMES.items() if names.search(word_key(sheet.name))), None)
    if named in (SIL_MATRIX, RISK_GRAPH) and not stated:
        return Recognised(sheet, grid=named)
    if stated in _SIL_TABLES and (blocks := side_by_side(sheet, vocabulary)):
        return Recognised(sheet, blocks)
    found = find_blocks(sheet, vocabulary, stated)
    blocks = found if found and (stated or is_certain(sheet.name, found[0].header)) else []
    if forms := _forms(sheet, blocks, vocabulary, stated):
        return Recognised(sheet, forms)
    if stated:
        return Recognised(sheet, blocks)
    side = list(filter(is_side_calculation, blocks))
    blocks, ordinary = _without_ordinary(sheet, blocks, vocabulary)
    if any(block.header.table is not CRITERIA for block in blocks) and not (named and is_matrix(sheet)):
        return Recognised(sheet, blocks, side_tables=side)
    blocks = _criteria_among(sheet, blocks, is_named_matrix=bool(named))
    if not ordinary and (grid := _matrix_kind(sheet, is_named=bool(named), has_blocks=bool(blocks))):
        return Recognised(sheet, blocks, grid)
    lacking = found[0] if found and found[0].header.missing else None
    return Recognised(sheet, blocks, None, ordinary, lacking, side)


def _forms(
    sheet: Sheet, blocks: list[TableBlock], vocabulary: Vocabulary, stated: Table | None
) -> list[TableBlock]:
    """The sheet read as forms of labels and values, if it makes no good table."""
    is_weak = all(x.header.missing or x.header.table in _SMALL or not x.rows for x in blocks)
    if not is_weak or any(map(_holds_criteria, blocks)) or _is_long_table(sheet, blocks):
        return []
    forms = lopa_forms(sheet, vocabulary) if stated in (None, LOPA) else []
    return forms or (sif_forms(sheet, vocabulary) if stated in _SIL_TABLES else [])


def _is_long_table(sheet: Sheet, blocks: list[TableBlock]) -> bool:
    """Whether a sheet is named for a table, and is one header that riskflow wholly knows over many rows."""
    if len(blocks) != 1 or len(blocks[0].rows) < _LONG_TABLE:
        return False
    header = blocks[0].header
    is_named = word_key(sheet.name) in header.table.names
    return is_named and not header.missing and len(header.fields) >= max(3, len(sheet.rows[0].cells))


def _without_ordinary(
    sheet: Sheet, blocks: list[TableBlock], vocabulary: Vocabulary
) -> tuple[list[TableBlock], str | None]:
    """The blocks that belong to the study, and what the first of the others is, such as an action list."""
    if not any(block.rows for block in blocks) and _has_figures(sheet):
        return [], None  # its last line only looks like a header
    kinds = [ordinary_kind(block) for block in blocks]
    kept = [block for block, kind in zip(blocks, kinds, strict=True) if not kind]
    return [x for block in kept for x in with_hazop(block, vocabulary)], next(filter(None, kinds), None)


def _criteria_among(sheet: Sheet, blocks: list[TableBlock], *, is_named_matrix: bool) -> list[TableBlock]:
    """The tolerable frequencies, which may stand beside a matrix or be a grid themselves."""
    blocks = [x for x in blocks if _holds_criteria(x) or not (is_named_matrix or is_matrix(sheet))]
    if blocks and not blocks[0].header.missing:
        return list(map(_without_legend, blocks)) if is_named_matrix or is_matrix(sheet) else blocks
    return criteria_grids(sheet) or blocks


def _without_legend(block: TableBlock) -> TableBlock:
    """The criteria beside a matrix, without the rows below a gap that have no tolerable frequency."""
    limits = {n for n, x in block.header.headings.items() if x.column.field.startswith("tolerable")}
    last = max((x.number for x in block.rows if limits & x.cells.keys()), default=0)
    legend = [x for x in block.rows if x.number > last]
    if not legend or legend[0].number == last + 1:
        return block
    return replace(block, body=[x for x in block.body if x not in legend])


def _matrix_kind(sheet: Sheet, *, is_named: bool, has_blocks: bool) -> str | None:
    if is_matrix(sheet) or (is_named and not has_blocks and kind_of(sheet.rows) != CAUSE_AND_EFFECT):
        return SIL_MATRIX if is_sil_matrix(sheet) else RISK_MATRIX
    return SIL_MATRIX if not has_blocks and is_sil_matrix(sheet) and find_grid(sheet) else None
