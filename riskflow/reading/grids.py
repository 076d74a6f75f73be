"""The study's risk matrix, SIL matrix and risk graph, from the sheets that hold them."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from riskflow import tables
from riskflow.notation import listing
from riskflow.reading.classify import Contents
from riskflow.reading.ledger import set_aside, used
from riskflow.reading.log import Log
from riskflow.reading.recognition import RISK_GRAPH, RISK_MATRIX, SIL_MATRIX
from riskflow.reading.stated_sheets import IGNORED, saying
from riskflow.reading.validation.matrix import read_matrix
from riskflow.reading.validation.sil_tables import read_risk_graph, read_sil_matrix
from riskflow.sheets.cells import Sheet
from riskflow.study.model import MatrixCell, RiskMatrix, SheetUse, SilTable

GridTable = TypeVar("GridTable", RiskMatrix, SilTable)


def read_grids(contents: Contents, log: Log) -> tuple[RiskMatrix | None, SilTable | None, SilTable | None]:
    """The risk matrix, the SIL matrix and the risk graph, each None if it is absent or unreadable."""
    rated = (
        record for table in (tables.HAZOP, tables.LOPA, tables.CRITERIA) for record in contents.records[table]
    )
    severities = (
        list({record["severity"] for record in rated if record["severity"]})
        if contents.grids[RISK_MATRIX]
        else []
    )
    matrix = _one(contents, RISK_MATRIX, lambda sheet, log: read_matrix(sheet, severities, log), log)
    matrix = matrix or next((study.matrix for study in contents.open_pha if study.matrix), None)
    return (
        matrix,
        _one(contents, SIL_MATRIX, read_sil_matrix, log),
        _one(contents, RISK_GRAPH, read_risk_graph, log),
    )


def _one(
    contents: Contents, name: str, read: Callable[[Sheet, Log], GridTable | None], log: Log
) -> GridTable | None:
    """The grid on the first sheet of its kind.

    Each workbook of a job may carry a copy. One that differs is an error.
    """
    if not contents.grids[name]:
        return None
    first, *others = contents.grids[name]
    grid = read(first, log)
    if grid is None:
        return None
    contents.uses.append(_use(first, name, grid))
    if isinstance(grid, SilTable):
        rows = [cell.address.row for cell in _cells(grid)]
        log.ledger.mark_rest(
            first, (x for x in first.rows if min(rows) - 1 <= x.number <= max(rows)), used(name)
        )
    for sheet in others:
        other = read(sheet, Log())
        if other and [x.rank for x in _cells(other)] == [x.rank for x in _cells(grid)]:
            contents.passed_over[str(sheet)] = f"a copy of {first}"
            log.ledger.mark_rest(sheet, sheet.rows, set_aside(f"a copy of {first}"))
            continue
        log.error(
            sheet.address(sheet.rows[0].number, 1),
            f"the study already has another {name if name == SIL_MATRIX else name.lower()}, at {first}. Which "
            "of them holds?",
            "Say which to leave out.",
            (saying(sheet, IGNORED, f"{first} holds"), saying(first, IGNORED, f"{sheet} holds")),
        )
    return grid


def _cells(grid: RiskMatrix | SilTable) -> Iterable[MatrixCell]:
    if isinstance(grid, RiskMatrix):
        return [cell for _, cell in sorted(grid.cells.items(), key=lambda pair: pair[0])]
    return [cell for path in grid.paths for cell in path.cells.values()]


def _use(sheet: Sheet, name: str, grid: RiskMatrix | SilTable) -> SheetUse:
    if isinstance(grid, RiskMatrix):
        rows, axes = len(grid.severities), {"severities": grid.severities, "likelihoods": grid.likelihoods}
    else:
        rows, axes = len(grid.paths), {"demand classes": grid.demands}
    return SheetUse(
        str(sheet),
        name,
        rows,
        tuple(("", listing(x.code for x in classes), axis) for axis, classes in axes.items()),
    )
