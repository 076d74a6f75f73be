"""The SIL matrix and the risk graph: two qualitative ways to a required SIL."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from riskflow.notation import YEAR
from riskflow.reading.layout.matrix_grid import find_grid
from riskflow.reading.log import Log
from riskflow.sheets.cells import Cell, Row, Sheet
from riskflow.sil_bands import BEYOND_SIL_4, round_for_comparison
from riskflow.study.model import MatrixCell, MatrixClass, SilPath, SilTable
from riskflow.study.names import word_key
from riskflow.tables.values.matrix_classes import matrix_class
from riskflow.tables.values.quantities import BadValueError, hours_in, plain_text, split_quantity

_SILS = {
    **dict.fromkeys(["", "a", "a1", "a2", "sila", "none", "nr", "na", "nosil", "ok"], 0),
    **{f"{prefix}{sil}": sil for prefix in ("", "sil") for sil in range(5)},
    **dict.fromkeys(["x", "b", "silb", "redesign"], BEYOND_SIL_4),
}
_DEMAND = re.compile(r"(?i)[dw] ?\d|.*demand")


def is_sil_matrix(sheet: Sheet) -> bool:
    """Whether a grid holds SILs and not ranks, going by its title, its cells or its classes."""
    titles = (word_key(cell.text) for row in sheet.rows[:5] for cell in row.own.values())
    if any(re.search("silmatrix|matricesil", title) for title in titles):
        return True
    if (grid := find_grid(sheet)) is None:
        return False
    texts = [word_key(cell.text) for line in grid.body for cell in line if cell]
    by_demand = any(all(_DEMAND.match(cell.text) for cell in axis) for axis in (grid.across, grid.down))
    return all(text in _SILS for text in texts) and (by_demand or any("sil" in text for text in texts))


def read_sil_matrix(sheet: Sheet, log: Log) -> SilTable | None:
    """The SIL matrix on a sheet, drawn either way round; None, with an error, if it has no grid."""
    grid = find_grid(sheet, lambda text: word_key(text) in _SILS)
    if grid is None:
        remedy = "Put demand classes across, severities down, and a SIL or a dash in every cell between them."
        log.error(
            sheet.address(sheet.rows[0].number, 1), "no grid was found on the SIL matrix sheet.", remedy
        )
        return None

    def is_demand(cells: Sequence[Cell]) -> int:
        return sum(bool(_DEMAND.match(cell.text)) or _demand(cell).low is not None for cell in cells)

    places = [[sheet.address(row, column) for column in grid.columns] for row in grid.rows]
    for address, cell in (
        pair for line in zip(places, grid.body, strict=True) for pair in zip(*line, strict=True)
    ):
        if cell is None:
            log.error(address, "this cell of the SIL matrix is empty.", "Enter a SIL, or a dash for none.")
    rows = {row.number: row for row in sheet.rows}
    lines: Sequence[Sequence[Cell | None]]
    if is_demand(grid.down) > is_demand(grid.across):
        demands, labels, lines = (
            grid.down,
            [[cell] for cell in grid.across],
            list(zip(*grid.body, strict=True)),
        )
    else:  # a row may have a label for each category, side by side
        labels = [[cell for n, cell in rows[row].own.items() if n < grid.columns[0]] for row in grid.rows]
        demands, lines = grid.across, grid.body
    codes = [(tuple(code for cell in cells for code in _codes(cell)),) for cells in labels]
    return _table(demands, codes, lines, log)


def read_risk_graph(sheet: Sheet, log: Log) -> SilTable | None:
    """The risk graph on a sheet; None, with an error, if there is none.

    It has a row for each path: consequence, occupancy and avoidance, then a SIL under each of W1, W2 and so
    on.
    """
    heads = (
        (row, {n: c for n, c in row.own.items() if re.match(r"(?i)w ?\d", c.text)}) for row in sheet.rows
    )
    top, demands = next(((row, found) for row, found in heads if len(found) > 1), (sheet.rows[0], {}))
    rows = [row for row in sheet.rows if row.number > top.number and demands.keys() & row.own.keys()]
    columns = sorted({n for row in rows for n in row.cells if n < min(demands)})
    if not columns:
        remedy = (
            "Give each path a row: its consequence, occupancy and avoidance, then SILs under W1, W2 and W3."
        )
        log.error(sheet.address(top.number, 1), "no risk graph was found on this sheet.", remedy)
        return None
    paths: list[tuple[tuple[str, ...], ...]] = []
    for row in rows:
        paths.append(_path(row, columns, paths[-1] if paths else ()))
        for number in demands.keys() - row.cells.keys():
            log.error(
                sheet.address(row.number, number),
                "this cell of the risk graph is empty.",
                "Enter a SIL, or a dash.",
            )
    return _table(list(demands.values()), paths, [[row.cells.get(n) for n in demands] for row in rows], log)


def _path(row: Row, columns: list[int], above: tuple[tuple[str, ...], ...]) -> tuple[tuple[str, ...], ...]:
    """The classes on a row's path.

    Blanks before its first class continue the path above, and later ones take any class.
    """
    start = next((place for place, number in enumerate(columns) if number in row.cells), 0) if above else 0
    return above[:start] + tuple(_codes(row.cells[n]) if n in row.cells else () for n in columns[start:])


def _codes(cell: Cell) -> tuple[str, ...]:
    code = matrix_class(cell.text).code
    return tuple(
        part for text in re.split("[/,;]", code) if word_key(part := text.strip()) not in ("", "any")
    )


def _table(
    demands: Sequence[Cell],
    paths: Sequence[tuple[tuple[str, ...], ...]],
    lines: Sequence[Sequence[Cell | None]],
    log: Log,
) -> SilTable:
    classes = tuple(map(_demand, demands))
    sils = {}
    for cell in (cell for line in lines for cell in line if cell):
        sils[cell.text] = _SILS.get(word_key(cell.text), 0)
        if cell.fault or word_key(cell.text) not in _SILS:
            remedy = 'Enter 1 to 4, a dash or "a" for none, or "X" or "b" where one function is not enough.'
            log.error(cell.address, f'"{cell.text}" is not a SIL.', remedy)
    cells = (
        {
            item.code: MatrixCell(c.text, c.style.fill, c.address)
            for item, c in zip(classes, line, strict=True)
            if c
        }
        for line in lines
    )
    return SilTable(classes, tuple(map(SilPath, paths, cells)), sils)


def _demand(cell: Cell) -> MatrixClass:
    """A class whose range is of frequencies or, as in "D3: 6 months to 4 years", of times between demands."""
    found = matrix_class(cell.text)
    text = plain_text(found.name or found.label)
    try:
        ends = [split_quantity(end) for end in re.split(" to | ?- ?(?=\\d)", text.lstrip("<>≤≥= "))]
    except BadValueError:
        return found
    sizes = [hours_in(unit or ends[-1][1]) for _, unit in ends]
    if None in sizes or not all(number > 0 for number, _ in ends):
        return found
    rates = sorted(
        round_for_comparison(YEAR / (number * (size or 1)))
        for (number, _), size in zip(ends, sizes, strict=True)
    )
    if len(rates) == 1:
        rates = [0.0, *rates] if text[0] in ">≥" else [*rates, math.inf] if text[0] in "<≤" else []
    return replace(found, low=rates[0], high=rates[-1]) if rates else found
