"""A grid on a sheet: labels across, labels down, and a rank where each pair meets."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from riskflow.sheets.cells import Cell, Row, Sheet
from riskflow.study.names import id_key
from riskflow.tables.values.matrix_classes import matrix_class
from riskflow.tables.values.rounding import number_in

_MOST_CLASSES = 30
_MOST_DESCRIPTIONS = 10  # columns between the labels and the ranks
_LONGEST_RANK = 24


@dataclass(frozen=True)
class MatrixGrid:
    """A matrix as it lies on a sheet: the labels of its axes, its ranks, and their rows and columns."""

    across: list[Cell]
    down: list[Cell]
    body: list[list[Cell | None]]
    corner: str
    titles: tuple[list[str], list[str]]  # what is written beside the rows' labels, and beyond the columns'
    rows: list[int]
    columns: list[int]


def find_grid(
    sheet: Sheet, is_rank: Callable[[str], bool] = str.isdigit, is_wanted: Callable[[MatrixGrid], bool] = bool
) -> MatrixGrid | None:
    """The largest grid on a sheet that `is_wanted` accepts, or None.

    `is_rank` knows the texts that are ranks however a line of them looks.
    """
    rows = list(sheet.rows[:60])
    grids = [
        *_grids(rows, 1, is_rank),
        *_grids(rows[::-1], -1, is_rank),
    ]  # labels above the grid, or below it
    return max(filter(is_wanted, grids), key=lambda grid: len(grid.across) * len(grid.down), default=None)


def _grids(rows: list[Row], direction: int, is_rank: Callable[[str], bool]) -> Iterator[MatrixGrid]:
    """Each grid of ranks that has labels along its top and its side."""
    for start, top in enumerate(rows):
        # Empty columns do not part a grid, and a legend beside it has nothing in the row of labels.
        used = sorted({number for row in rows[start : start + 4] for number in row.cells})
        above = enumerate(rows[max(0, start - 2) : start][::-1], 1)
        heads = [top, *(row for distance, row in above if abs(row.number - top.number) == distance)]
        for position in sorted(
            {max(1, used.index(number)) for number in list(top.cells)[:_MOST_DESCRIPTIONS]}
        ):
            columns = list(takewhile(top.cells.__contains__, used[position : position + _MOST_CLASSES]))
            body = _body(rows[start + 1 :], top, used[position - 1], columns)[::direction]
            if grid := _grid(heads, body, used[:position], _trimmed(columns, body), is_rank):
                yield grid


def _trimmed(columns: list[int], body: list[Row]) -> list[int]:
    """The columns without those at the right that hold a legend or prose."""
    while len(columns) > 2 and (
        sum(columns[-1] in row.cells for row in body) < len(body) / 2
        or _is_prose(body, columns[-1])
        or _is_beyond(body, columns)
    ):
        columns = columns[:-1]
    return columns


def _grid(
    heads: list[Row], body: list[Row], sides: list[int], columns: list[int], is_rank: Callable[[str], bool]
) -> MatrixGrid | None:
    """The grid in these rows and columns, or None if they make none.

    `heads` are the rows of labels, the nearest first, and `sides` the columns to the left of the ranks.
    """
    ranks = [[row.cells.get(number) for number in columns] for row in body]
    if len(columns) < 2 or len(body) < 2 or _is_prose(body, columns[0]):
        return None
    if _holds_labels(ranks, is_rank) or _holds_labels([*zip(*ranks, strict=True)], is_rank):
        return None
    top, side = heads[0], sides[-1]
    across = _labels([[row.cells.get(n) for n in columns] for row in heads])
    down = _labels([[row.cells.get(n) for row in body] for n in reversed(sides)])
    if not (across and down and _distinct([top.cells[n] for n in columns])):
        return None
    corner = top.cells[side].text if side in top.cells else ""
    titles = _axis_titles(heads, body, side, columns)
    return MatrixGrid(across, down, ranks, corner, titles, [row.number for row in body], columns)


def _axis_titles(
    heads: list[Row], body: list[Row], side: int, columns: list[int]
) -> tuple[list[str], list[str]]:
    """The texts to the left of the side's labels, and those above the top's."""
    rows = (*body, *(row for row in heads if not row.is_banner))
    beside = [cell.text for row in rows for n, cell in row.cells.items() if n < side]
    beyond = [
        x.text for row in heads[1:] for n, x in row.cells.items() if n in columns and x.address.column >= side
    ]
    return beside, beyond


def _is_prose(body: Sequence[Row], column: int) -> bool:
    """Whether a column describes each class in words of its own."""
    texts = [row.cells[column].text for row in body if column in row.cells]
    return len(set(texts)) == len(texts) > 2 and max(map(len, texts)) > _LONGEST_RANK


def _is_beyond(body: Sequence[Row], columns: list[int]) -> bool:
    """Whether the last column has tolerable frequencies, beside a grid that has none."""

    def has_fractions(column: int) -> bool:
        return any(column in row.cells and 0 < (number_in(row.cells[column]) or 0) < 1 for row in body)

    return has_fractions(columns[-1]) and not has_fractions(columns[0])


def _body(rows: Sequence[Row], top: Row, side: int, columns: list[int]) -> list[Row]:
    body: list[Row] = []
    for row in rows:
        filled = {row.cells[number].address for number in columns if number in row.cells}
        if side not in row.cells or row.cells[side] is top.cells.get(side) or 2 * len(filled) < len(columns):
            break
        spacing = abs(body[1].number - body[0].number) if len(body) > 2 else 2
        if row.is_banner or abs(row.number - (body[-1] if body else top).number) > spacing:
            break
        if len(body) > 2 and _is_legend(row, body, columns):
            break
        body.append(row)
    return body


def _is_legend(row: Row, body: Sequence[Row], columns: list[int]) -> bool:
    """Whether it is shorter than the rows of ranks, and has none of their texts."""
    ranks = {x.cells[n].text for x in body for n in columns if n in x.cells}
    texts = [row.cells[n].text for n in columns if n in row.cells]
    return len(texts) < sum(n in body[-1].cells for n in columns) and ranks.isdisjoint(texts)


def _holds_labels(lines: Sequence[Sequence[Cell | None]], is_rank: Callable[[str], bool]) -> bool:
    """Whether the first or last line is a second line of labels: all different, and unlike the ranks."""
    texts = [[cell.text for cell in line if cell] for line in lines]
    for edge, others in ((texts[0], texts[1:]), (texts[-1], texts[:-1])):
        ranks = [text for line in others for text in line]
        is_apart = len(set(edge)) == len(edge) > 1 and set(edge).isdisjoint(ranks)
        if is_apart and len(others) > 1 and len(set(ranks)) < len(ranks) and not all(map(is_rank, edge)):
            return True
    return False


def _labels(lines: list[list[Cell | None]]) -> list[Cell]:
    """Each class's label, from the lines that have a different text for each. The nearest line comes first.

    The shortest gives the codes. Another gives the names, and another may give the ranges.
    """
    whole = [
        cells
        for line in lines
        if len(cells := [cell for cell in line if cell]) == len(line) and _distinct(cells)
    ]
    if not whole or (len(lines) < 3 and whole[0] != lines[0]):
        return []
    words = [
        line
        for line in whole
        if not all(
            (isinstance(x.value, float) and not x.value.is_integer()) or x.text[0] in "<>≤≥$€£"
            for x in line[1:-1] or line
        )
    ]
    codes = min(
        words or whole, key=lambda cells: sum(len(re.split(r"[:(\n]| [-–] ", cell.text)[0]) for cell in cells)
    )
    others = [line for line in whole if line is not codes]
    ranges = [
        line for line in others if sum(matrix_class(x.text).high is not None for x in line) > len(line) / 2
    ]
    is_named = any(matrix_class(cell.text).name for cell in codes)
    nearest = sorted(
        (x for x in others if x not in ranges), key=lambda x: abs(whole.index(x) - whole.index(codes))
    )
    parts = [codes, *([] if is_named else nearest[:1]), *ranges[:1]]
    return [
        cells[0]._replace(value=": ".join(x.text for x in cells)) if parts[1:] else cells[0]
        for cells in zip(*parts, strict=True)
    ]


def _distinct(cells: list[Cell]) -> bool:
    return len({id_key(cell.text.partition(":")[0]) for cell in cells}) == len(cells)
