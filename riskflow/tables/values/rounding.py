"""A figure that someone worked out and typed, and the values that it could be a rounding of."""

import math
from functools import lru_cache

from riskflow.sheets.cells import Address, Cell, Style, Value
from riskflow.tables.values.basic import HOURS, TOLERABLE_FREQUENCY
from riskflow.tables.values.quantities import BadValueError

_UNITS = ("%", "rrf", "pfd", "credit", "credits")
_ALWAYS = 0.01  # a sheet may round what it calculates with, or take a year for 8,766 hours
_CUT_SHORT = 0.12  # the most by which dropping the last digits, or rounding up, may be taken for rounding


def number_in(cell: Cell) -> float | None:
    """The number that a cell shows, with or without a unit after it."""
    return None if cell.fault or isinstance(cell.value, bool) else _number(cell.value, cell.style)


@lru_cache(maxsize=2**13)  # it is asked of the same texts over and over, while the header is looked for
def _number(value: Value, style: Style) -> float | None:
    try:
        number, unit = TOLERABLE_FREQUENCY.split(Cell(Address("", "", 1, 1), value, style), "")
    except BadValueError:
        return None
    if unit and not (unit in _UNITS or TOLERABLE_FREQUENCY.knows(unit) or HOURS.knows(unit)):
        return None
    return number / 100 if unit == "%" else number


def bounds(value: float) -> tuple[float, float]:
    """The least and the greatest figure that could have been rounded to this.

    >>> [round(x, 6) for x in bounds(0.009)], [round(x) for x in bounds(1000)]
    ([0.008, 0.01], [900, 1100])
    """
    if value <= 0:
        return value, value
    digits, _, exponent = f"{value:.9e}".partition("e")
    places = len(digits.rstrip("0")) - 2
    step = 10.0 ** (int(exponent) - max(places, 1 if value >= 10 else 0))
    reach = max(step / 2, min(step, _CUT_SHORT * value), _ALWAYS * value)
    is_power = math.isclose(float(digits), 1) and value < 10  # 0.95 rounds to 1, and 0.6 does not
    return value - (0.05 * value if is_power else reach), value + reach
