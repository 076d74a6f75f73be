"""The risk matrix, drawn either way round."""

import re
from collections.abc import Sequence
from itertools import groupby, pairwise

from riskflow.reading.layout.matrix_grid import MatrixGrid, find_grid
from riskflow.reading.ledger import used
from riskflow.reading.log import Log
from riskflow.sheets.cells import Cell, Sheet
from riskflow.study.model import MatrixCell, MatrixClass, RiskMatrix
from riskflow.study.names import word_key
from riskflow.tables.values.matrix_classes import as_ladder, find_class, matrix_class
from riskflow.tables.words import words_of

_SEVERITY_WORDS = re.compile(
    r"s[eé]v[eé]rit|cons[eé]quence|gravit|impact|[ck]atastroph|fatal|min(?:or|eur)|maj(?:or|eur)"
    r"|schwer|schaden|severid|consecuen|consequên|graved|catastr|^[sgc] ?\d"
)
_LIKELIHOOD_WORDS = re.compile(
    r"likel|fr[eé]quen|probab|rare|remote|occasion|frecuen|frequên|wahrscheinlich|häufig|selten|^[lfpw] ?\d"
)
_MOST_CLASSES = 12
_NO_RANK = re.compile(r"(?i)x|0[.,]\d+|[\d.,]+e-\d+")  # a trip, or a frequency


def is_matrix(sheet: Sheet) -> bool:
    """Whether a sheet has a grid of ranks, with its axes named."""
    texts = [cell.text.lower() for row in sheet.rows[:60] for cell in row.own.values()]
    if not (any(map(_SEVERITY_WORDS.search, texts)) and any(map(_LIKELIHOOD_WORDS.search, texts))):
        return False
    grid = find_grid(sheet, is_wanted=_holds_ranks)
    if grid is None or len(grid.down) > _MOST_CLASSES:
        return False
    if any(words_of(x.text).has("source", "sil") for x in grid.across if len(x.text) < 40):
        return False  # those are a table's headers, and no classes
    titles = (cell.text for row in sheet.rows if row.number < min(grid.rows) for cell in row.own.values())
    if any(words_of(text[:100]).terms >= {"risk", "assessment"} for text in (sheet.name, *titles)):
        return True

    def names(words: re.Pattern[str], labels: list[Cell], axis: list[str]) -> bool:
        named = sum(bool(words.search(cell.text.lower())) for cell in labels)
        return 3 * named >= len(labels) or any(
            words.search(text.lower()) for text in (*axis, grid.corner) if len(text) < 60
        )

    down, across = (grid.down, grid.titles[0]), (grid.across, grid.titles[1])
    return any(
        names(_SEVERITY_WORDS, *a) and names(_LIKELIHOOD_WORDS, *b)
        for a, b in ((down, across), (across, down))
    )


def _holds_ranks(grid: MatrixGrid) -> bool:
    """Whether a grid looks like risk ranks, which only grow along a row or a column, and grow along both."""
    lines = [[cell.text if cell else "" for cell in line] for line in grid.body]
    ranks = [text for line in lines for text in line]
    if not all(ranks) or max(map(len, ranks)) > 24 or any(_NO_RANK.fullmatch(text) for text in ranks):
        return False
    is_coded = all(re.fullmatch(r"\d+|[A-Z]\d|\d[A-Z]|\w+ ?\(?\d+\)?|\d+\W+\w+", text) for text in ranks)
    columns = [list(column) for column in zip(*lines, strict=True)]
    runs = [(len(list(groupby(line))), len(set(line))) for line in (*lines, *columns)]
    varies = all(any(len(set(line)) > 1 for line in way) for way in (lines, columns))
    return varies and (is_coded or len(set(ranks)) <= len(ranks) * 0.6) and sum(a > b for a, b in runs) <= 2


def read_matrix(sheet: Sheet, severities_used: Sequence[str], log: Log) -> RiskMatrix | None:
    """The risk matrix on a sheet; None once its faults are logged.

    `severities_used` are those that the other tables name, and help to tell which axis is severity.
    """
    before = len(log.problems)
    for row in sheet.rows:
        for cell in row.cells.values():
            if cell.fault:
                log.error(cell.address, f"the risk matrix {cell.fault[0]}.", cell.fault[1])
    grid = find_grid(sheet, is_wanted=_holds_ranks) or find_grid(sheet)
    if grid is None:
        log.error(
            sheet.address(sheet.rows[0].number, 1),
            "no grid was found on the risk matrix sheet.",
            "Put a different label on each row and on each column, and a rank in every cell between them.",
        )
        return None
    across, down = [_label(cell) for cell in grid.across], [_label(cell) for cell in grid.down]
    severity_down = _severity_runs_down(grid, across, down, severities_used, log)
    cells = {}
    for row_number, side, ranks in zip(grid.rows, down, grid.body, strict=True):
        for column, top, rank in zip(grid.columns, across, ranks, strict=True):
            if rank is None:
                log.error(
                    sheet.address(row_number, column), "this cell of the matrix is empty.", "Enter its rank."
                )
            else:
                key = (side.code, top.code) if severity_down else (top.code, side.code)
                cells[key] = MatrixCell(rank.text, rank.style.fill, rank.address)
    severities, likelihoods = (down, across) if severity_down else (across, down)
    likelihoods = as_ladder(likelihoods)
    _check_ranges(likelihoods, grid.across if severity_down else grid.down, log)
    if len(log.problems) > before:
        return None
    meanings = _legend(sheet, grid, {cell.rank for cell in cells.values()})
    legend = {rank: meaning.text for rank, (_, meaning) in meanings.items()}
    log.ledger.mark_cells(
        (*grid.across, *grid.down, *(x for line in grid.body for x in line if x)), used("Risk matrix")
    )
    log.ledger.mark_cells(
        (cell for pair in meanings.values() for cell in pair), used("the risk matrix's legend")
    )
    return RiskMatrix(tuple(severities), tuple(likelihoods), cells, legend, grid.down[0].address)


def _label(cell: Cell) -> MatrixClass:
    return matrix_class(cell.text)


def _severity_runs_down(
    grid: MatrixGrid, across: list[MatrixClass], down: list[MatrixClass], used: Sequence[str], log: Log
) -> bool:
    """Whether the rows are the severities.

    The evidence is weighed, the surest first. Each score is positive where severity runs down the side.
    """

    def ranged(classes: list[MatrixClass]) -> int:
        return any(item.high is not None and 0 < item.high < 1 for item in classes)

    def fits(classes: list[MatrixClass]) -> int:
        return sum(find_class(classes, name, by_digits=False) is not None for name in set(used))

    def wording(texts: Sequence[str]) -> int:
        texts = [text.lower() for text in texts]
        return sum(
            bool(_SEVERITY_WORDS.search(text)) - bool(_LIKELIHOOD_WORDS.search(text)) for text in texts
        )

    corner = re.split(r"[\\/|\n]", grid.corner)  # "rows \ columns"
    scores = (
        ranged(across) - ranged(down),
        wording([item.label for item in down]) - wording([item.label for item in across]),
        wording(grid.titles[0]) - wording(grid.titles[1]),
        fits(down) - fits(across),
        wording(corner[:1]) - wording(corner[1:]),
    )
    if score := next((score for score in scores if score), 0):
        return score > 0
    log.remark(
        "matrix-axes",
        "Risk matrix",
        grid.down[0].address,
        "Nothing says which axis is severity, so each row was taken for a severity.",
        'Write "Severity \\ Likelihood", or the reverse, in the corner cell: the rows come first.',
    )
    return True


def _check_ranges(likelihoods: list[MatrixClass], cells: list[Cell], log: Log) -> None:
    ranges = sorted(
        (item.low, item.high, item.label, cell.address)
        for item, cell in zip(likelihoods, cells, strict=True)
        if item.low is not None and item.high is not None
    )
    for (_, high, lower, _), (low, _, upper, address) in pairwise(ranges):
        if low < high:
            log.error(
                address, f'the ranges "{lower}" and "{upper}" overlap.', "Give each frequency one class."
            )


def _legend(sheet: Sheet, grid: MatrixGrid, ranks: set[str]) -> dict[str, tuple[Cell, Cell]]:
    """Outside the grid, a rank with its meaning in the next cell, or after it in its own."""
    keys = {word_key(rank): rank for rank in ranks}
    below = (cell for row in sheet.rows if row.number > max(grid.rows) for cell in row.own.values())
    parts = ((cell, re.fullmatch(r"(\w{1,3})[ :=–-]+(\w{2}.*)", cell.text)) for cell in below)
    joined = {x[1]: (cell, cell._replace(value=x[2])) for cell, x in parts if x and x[1] in ranks}
    return (joined if joined.keys() == ranks else {}) | {
        keys[word_key(cell.text)]: (cell, row.cells[number + 1])
        for row in sheet.rows
        for number, cell in row.cells.items()
        if (row.number not in grid.rows or number > grid.columns[-1])
        and word_key(cell.text) in keys
        and number + 1 in row.cells
        and cell.address not in {label.address for label in grid.across}
        and len(row.cells[number + 1].text) > 3
        and word_key(row.cells[number + 1].text) not in keys
    }
