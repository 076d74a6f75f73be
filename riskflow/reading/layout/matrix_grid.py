"""A grid on a sheet: labels across, labels down, and a rank where each pair meets."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from riskflow.sheets.cells import Cell, Row, Sheet
from riskflow.study.names import id_key

_MOST_CLASSES = 30


@dataclass(frozen=True)
class Grid:
    across: list[Cell]
    down: list[Cell]
    body: list[list[Cell | None]]
    corner: str
    titles: tuple[list[str], list[str]]  # what is written beside the rows' labels, and beyond the columns'
    rows: list[int]
    columns: list[int]


def find_grid(sheet: Sheet, is_rank: Callable[[str], bool] = str.isdigit) -> Grid | None:
    """`is_rank` knows the texts that are ranks however a line of them looks."""
    rows = list(sheet.rows[:60])
    grids = [
        *_grids(rows, 1, is_rank),
        *_grids(rows[::-1], -1, is_rank),
    ]  # labels above the grid, or below it
    return max(grids, key=lambda grid: len(grid.across) * len(grid.down), default=None)


def _grids(rows: list[Row], direction: int, is_rank: Callable[[str], bool]) -> Iterator[Grid]:
    for start, top in enumerate(rows):
        # Empty columns do not part a grid, and a legend beside it has nothing in the row of labels.
        used = sorted({number for row in rows[start : start + 4] for number in row.cells})
        for position in {max(1, used.index(number)) for number in list(top.cells)[:5]}:
            side, outer = used[position - 1], used[position - 2] if position > 1 else 0
            columns = list(takewhile(top.cells.__contains__, used[position : position + _MOST_CLASSES]))
            body = _body(rows[start + 1 :], top, side, columns)[::direction]
            while len(columns) > 2 and sum(columns[-1] in row.cells for row in body) < len(body) / 2:
                columns.pop()
            ranks = [[row.cells.get(number) for number in columns] for row in body]
            if (
                len(columns) < 2
                or len(body) < 2
                or _holds_labels(ranks, is_rank)
                or _holds_labels([*zip(*ranks, strict=True)], is_rank)
            ):
                continue
            over = rows[start - 1].cells if start and abs(rows[start - 1].number - top.number) == 1 else {}
            across = _labels([top.cells[n] for n in columns], [over.get(n) for n in columns])
            down = _labels([row.cells[side] for row in body], [row.cells.get(outer) for row in body])
            if _distinct(across) and _distinct(down):
                corner = top.cells[side].text if side in top.cells else ""
                beside = [cell.text for row in body for n, cell in row.cells.items() if n < side]
                beyond = [
                    cell.text for n, cell in over.items() if n in columns and cell.address.column >= side
                ]
                yield Grid(
                    across, down, ranks, corner, (beside, beyond), [row.number for row in body], columns
                )


def _body(rows: Sequence[Row], top: Row, side: int, columns: list[int]) -> list[Row]:
    body: list[Row] = []
    for row in rows:
        filled = {row.cells[number].address for number in columns if number in row.cells}
        if side not in row.cells or row.cells[side] is top.cells.get(side) or 2 * len(filled) < len(columns):
            break
        if row.is_banner or abs(row.number - (body[-1] if body else top).number) > 2:
            break
        body.append(row)
    return body


def _holds_labels(lines: Sequence[Sequence[Cell | None]], is_rank: Callable[[str], bool]) -> bool:
    """Whether the first or last line is a second line of labels: all different, and unlike the ranks."""
    texts = [[cell.text for cell in line if cell] for line in lines]
    for edge, others in ((texts[0], texts[1:]), (texts[-1], texts[:-1])):
        ranks = [text for line in others for text in line]
        is_apart = len(set(edge)) == len(edge) > 1 and set(edge).isdisjoint(ranks)
        if is_apart and len(others) > 1 and len(set(ranks)) < len(ranks) and not all(map(is_rank, edge)):
            return True
    return False


def _labels(inner: list[Cell], outer: list[Cell | None]) -> list[Cell]:
    """A label may be in two cells, such as "S4" and "catastrophic". The shorter part is its code."""
    beyond = [cell for cell in outer if cell]
    if len(beyond) < len(inner) or not _distinct(beyond):
        return inner
    codes, names = sorted((inner, beyond), key=lambda cells: sum(len(cell.text) for cell in cells))
    return [code._replace(value=f"{code.text}: {name.text}") for code, name in zip(codes, names, strict=True)]


def _distinct(cells: list[Cell]) -> bool:
    return len({id_key(cell.text.partition(":")[0]) for cell in cells}) == len(cells)
