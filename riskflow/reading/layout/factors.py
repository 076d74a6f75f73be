"""Which columns of a LOPA are factors, by the sheet's own results and formulas.

A header may not say whether its figures are multiplied in.
The reading that reproduces the team's results does.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from riskflow.reading.layout.blocks import TableBlock
from riskflow.reading.layout.clutter import is_paperwork
from riskflow.reading.layout.column_names import ColumnMatch
from riskflow.reading.layout.ditto import TableLine, block_lines
from riskflow.reading.layout.header import HeaderRow
from riskflow.reading.layout.layer_columns import layer_heading
from riskflow.reading.log import Log
from riskflow.sheets.cells import Cell
from riskflow.study.names import word_key
from riskflow.study.own_results import INTERMEDIATE, MITIGATED, REQUIRED_PFD
from riskflow.tables import LOPA
from riskflow.tables.column import GUESS, NAME
from riskflow.tables.values.quantities import BadValueError
from riskflow.tables.values.rounding import bounds, number_in

WORKING = "a step in the team's working"
_MOST_LINES, _MOST_TRIED, _MOST_CHANGED = 200, 10, 3
_NEVER = ("sif", "sil", "total", "required", "achieved", "result", "target", "working", "mitigated", "after")

Factors = Mapping[int, str]  # the unit of each column that is multiplied in


class _Check(NamedTuple):
    """One cause: its figures by column, and the frequencies that its own results stand for."""

    frequency: float
    figures: dict[int, list[float]]
    expected: list[tuple[float, float]]
    may_hold_sif: bool  # its only result is a mitigated frequency, which the SIF may have lowered


def with_factors_settled(block: TableBlock) -> TableBlock:
    """The block, with the layers that its results confirm, and its other figures set aside as working."""
    header = block.header
    lines = [line for line, _ in zip(block_lines(block, Log()), range(_MOST_LINES), strict=False)]
    unknown = [n for n in header.titles if _is_unknown(n, header) and _is_numeric(n, lines)]
    aside = dict.fromkeys(_working(header, lines, [*unknown, *_layers(header)]), WORKING)
    header = _without(header, aside)
    unknown = [n for n in unknown if n not in aside]
    checks = [check for line in lines if (check := _check(line, header, [*unknown, *_layers(header)]))]
    stated = {n: header.headings[n].unit for n in _layers(header)}
    best = _best_reading(stated, checks, header, unknown, lines) if checks else None
    if best is None:
        return replace(block, header=header)
    headings = dict(header.headings)
    for number, unit in best.items():
        if number in stated:
            headings[number] = headings[number]._replace(unit=unit)
        else:
            headings[number] = _as_factor(header, number, checks)
    dropped = [n for n in (*unknown, *stated) if n not in best]
    return replace(
        block, header=_without(replace(header, headings=headings), dict.fromkeys(dropped, WORKING))
    )


def _layers(header: HeaderRow) -> list[int]:
    return [number for number, found in header.headings.items() if found.layer_kind]


def _is_unknown(number: int, header: HeaderRow) -> bool:
    is_known = number in header.headings or number in header.aside or number in header.spares
    return not is_known and not is_paperwork(header.titles[number].words)


def _is_numeric(number: int, lines: list[TableLine]) -> bool:
    cells = [part.cells[number] for line in lines for part in (line, *line.further) if number in part.cells]
    return 2 * sum(number_in(cell) is not None for cell in cells) > sum(
        len(cell.text) > 3 for cell in cells if number_in(cell) is None
    ) > -1 and any(map(number_in, cells))


def _without(header: HeaderRow, aside: dict[int, str]) -> HeaderRow:
    gone = tuple(f"{header.headings[n].column.field}:" for n in aside if n in header.headings)
    headings = {
        n: x for n, x in header.headings.items() if n not in aside and not x.column.field.startswith(gone)
    }
    return replace(header, headings=headings, aside=header.aside | aside)


def _sources(cell: Cell | None, line: TableLine) -> set[int]:
    """The columns of its own row from which a cell is calculated, directly or through others."""
    numbers = {other.address[2:]: number for number, other in line.cells.items()}
    found: set[int] = set()
    waiting = [cell] if cell else []
    while waiting:
        cell = waiting.pop()
        places = cell.formula.sources(cell.address[2:]) if cell.formula else set()
        new = {numbers[place] for place in places if place in numbers} - found
        found |= new
        waiting += (line.cells[number] for number in new)
    return found


def _working(header: HeaderRow, lines: list[TableLine], numbers: list[int]) -> Iterator[int]:
    """The columns that feed the frequency, and those worked out from it or from several layers."""
    frequency, layers = header.number_of("frequency"), set(_layers(header))
    given = [line for line in lines if frequency in line.cells]
    feeding = set().union(*(_sources(line.cells.get(frequency or 0), line) for line in given))
    for pair in combinations(
        [n for n in numbers if header.headings.get(n, ColumnMatch(LOPA["cause"], rank=GUESS)).rank == GUESS][
            :_MOST_TRIED
        ],
        2,
    ):
        filled = [line for line in given if all(n in line.cells and number_in(line.cells[n]) for n in pair)]
        if (
            any(header.titles[n].words.has("opportunity") for n in pair)
            and filled
            and all(_is_product(line, pair, frequency or 0) for line in filled)
        ):
            feeding |= {*pair}
    for number in numbers:
        used = [_sources(line.cells[number], line) for line in lines if number in line.cells]
        is_derived = any(
            frequency in sources or len(sources & layers) > 1 or (sources & layers and number not in layers)
            for sources in used
        )
        is_mapped = number in header.headings and header.headings[number].rank < NAME
        if (is_derived or number in feeding) and not is_mapped:
            yield number


def _is_product(line: TableLine, factors: tuple[int, ...], result: int) -> bool:
    product = math.prod(number_in(line.cells[n]) or 0.0 for n in factors)
    return math.isclose(product, number_in(line.cells[result]) or 0.0, rel_tol=0.02)


def _figure(line: TableLine, header: HeaderRow, name: str) -> float | None:
    number = header.number_of(name) or 0
    if number not in line.cells:
        return None
    kind = LOPA["tolerable_frequency"].kind
    try:
        return float(kind.parse(line.cells[number], header.headings[number].unit))  # type: ignore[arg-type]
    except BadValueError:
        return None


def _check(line: TableLine, header: HeaderRow, numbers: list[int]) -> _Check | None:
    frequency, tolerable = _figure(line, header, "frequency"), _figure(line, header, "tolerable_frequency")
    expected: dict[str, list[tuple[float, float]]] = {INTERMEDIATE: [], MITIGATED: []}
    for number, found in header.headings.items():
        value = number_in(line.cells[number]) if found.column.figure and number in line.cells else None
        if not value or number in line.inherited:
            continue
        low, high = bounds(value)
        if found.column.figure in expected:
            expected[found.column.figure].append((low, high))
        elif found.column.figure == REQUIRED_PFD and tolerable:
            is_rrf = found.unit == "rrf" or value > 1
            expected[INTERMEDIATE].append(
                (tolerable * low, tolerable * high) if is_rrf else (tolerable / high, tolerable / low)
            )
    if not frequency or not any(expected.values()):
        return None
    parts = (line, *line.further)
    figures = {
        n: [x for part in parts if n in part.cells and (x := number_in(part.cells[n])) is not None]
        for n in numbers
    }
    has_sif = header.number_of("sif") in line.cells or "scenario" in header.supplied
    is_met = not tolerable or any(low <= tolerable for low, _ in expected[MITIGATED])
    doubtful = has_sif and is_met and not expected[INTERMEDIATE]
    return _Check(frequency, figures, expected[INTERMEDIATE] or expected[MITIGATED], doubtful)


def _agrees(check: _Check, factors: Factors) -> bool:
    product = check.frequency
    for number, unit in factors.items():
        for value in check.figures[number]:
            product *= (
                10 ** -min(value, 300)
                if unit == "credits"
                else 1 / value
                if unit == "rrf" and value
                else value / 100
                if unit == "%"
                else value
            )
    return any(low <= product <= high for low, high in check.expected)


def _best_reading(
    stated: Factors, checks: list[_Check], header: HeaderRow, unknown: list[int], lines: list[TableLine]
) -> Factors | None:
    """The columns to multiply in, with their units; None if no reading fits.

    It is the reading nearest the headers' that gives the team's results on every row, or else the headers'
    own if that mostly does.
    """
    agreeing = sum(_agrees(check, stated) for check in checks)
    if agreeing == len(checks):
        return stated
    addable = [n for n in unknown if not header.titles[n].words.has(*_NEVER)]
    changes: list[tuple[int, str | None]] = [
        (n, "") for n in addable if not any(x.may_hold_sif for x in checks)
    ]
    changes += [(n, None) for n in stated if header.headings[n].rank == GUESS]
    changes += [
        (n, "") for n, unit in stated.items() if unit == "credits" and header.headings[n].rank >= NAME
    ]
    results = [n for n, found in header.headings.items() if found.column.figure]
    referred = set().union(*(_sources(line.cells.get(n), line) for line in lines for n in results))
    for size in range(1, _MOST_CHANGED + 1):
        readings = (
            {n: unit for n, unit in (dict(stated) | dict(chosen)).items() if unit is not None}
            for chosen in combinations(changes[:_MOST_TRIED], size)
        )
        fitting = [x for x in readings if all(_agrees(check, x) for check in checks)]
        # One row may agree by chance, and so may two readings. Then it takes a formula that names the columns.
        if len(fitting) > 1 or len(checks) < 2:
            fitting = [x for x in fitting if x.keys() - stated.keys() <= referred]
        if fitting:
            return max(fitting, key=lambda x: len(referred & x.keys()) - len(x))
    return stated if 2 * agreeing > len(checks) and not referred.intersection(unknown) else None


def _as_factor(header: HeaderRow, number: int, checks: list[_Check]) -> ColumnMatch:
    title = header.titles[number]
    if any(value > 1 for check in checks for value in check.figures[number]):
        return ColumnMatch(LOPA["multiplier"], rank=GUESS)
    return layer_heading(title.name, f"{word_key(title.name)} {number}", "", GUESS)
