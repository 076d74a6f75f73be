"""An HTML table's cells on a grid, with the widths of its columns."""

from dataclasses import dataclass

from riskflow.report.word.markup import Element, share_of

_LEAST_SHARE = 0.04  # of a column without a width, where the others leave no room


@dataclass(frozen=True)
class Cell:
    """A cell's place in one row. A cell that spans rows has one in each."""

    element: Element | None  # None: a gap in a short row
    column: int
    columns: int = 1
    merge: str = ""  # "restart" in the first of several rows, and "continue" in the others


@dataclass(frozen=True)
class Row:
    """A row, with a cell over every column."""

    element: Element
    cells: list[Cell]

    @property
    def is_header(self) -> bool:
        """Whether it is in the table's head."""
        return bool(self.element.getparent().tag == "thead")


def rows_of(table: Element) -> list[Row]:
    """The table's rows, all of one length. Empty if it has no cell."""
    placed: list[tuple[Element, dict[int, Cell]]] = []
    hanging: dict[int, tuple[Cell, int]] = {}  # by column: a cell from above, and the rows that it has left
    for row in table.xpath("tr | thead/tr | tbody/tr | tfoot/tr"):
        if placed and placed[-1][0].getparent() is not row.getparent():
            hanging = {}
        cells = {n: Cell(x.element, n, x.columns, "continue") for n, (x, _) in hanging.items()}
        hanging = {n: (x, left - 1) for n, (x, left) in hanging.items() if left > 1}
        column = 0
        for element in row.iterchildren("td", "th"):
            while column in cells:
                column += cells[column].columns
            room = min((n - column for n in cells if n > column), default=63)  # Word's most
            across, down = min(_span(element, "colspan"), room), _span(element, "rowspan")
            cells[column] = Cell(element, column, across, "restart" if down > 1 else "")
            if down > 1:
                hanging[column] = (cells[column], down - 1)
        if cells:
            placed.append((row, cells))
    count = max((x.column + x.columns for _, cells in placed for x in cells.values()), default=0)
    return [Row(row, _filled(cells, count)) for row, cells in placed]


def column_widths(table: Element, rows: list[Row], width: int) -> list[int]:
    """Each column's width in twips. Those that are given none share what the others leave."""
    count = sum(cell.columns for cell in rows[0].cells)
    shares: dict[int, float] = {}
    column = 0
    for element in table.xpath("col | colgroup/col"):
        for _ in range(_span(element, "span")):
            if column < count and (share := share_of(element)):
                shares[column] = share
            column += 1
    sized = [x for row in rows for x in row.cells if x.element is not None and x.element.get("style")]
    for cell in sorted(sized, key=lambda cell: cell.columns):
        covered = range(cell.column, cell.column + cell.columns)
        unsized = [n for n in covered if n not in shares]
        if unsized and (share := share_of(cell.element)):
            left = share - sum(shares.get(n, 0) for n in covered)
            shares |= dict.fromkeys(unsized, max(left / len(unsized), 0.01))
    rest = max((1 - sum(shares.values())) / max(count - len(shares), 1), _LEAST_SHARE)
    every = [shares.get(n, rest) for n in range(count)]
    return [round(width * share / sum(every)) for share in every]


def _span(element: Element, name: str) -> int:
    value = element.get(name, "").strip()
    return max(int(value), 1) if value.isdecimal() else 1


def _filled(cells: dict[int, Cell], count: int) -> list[Cell]:
    row, column = [], 0
    while column < count:
        row.append(cells.get(column) or Cell(None, column))
        column += row[-1].columns
    return row
