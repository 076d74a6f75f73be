"""The times, flows, pressures and ranges in further columns, in units that can be compared."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from riskflow.study.further import Further
from riskflow.tables.values.basic import Quantity

_NUMBER = r"([-−+]?(?:[1-9]\d{0,2}(?:[, ]\d{3})+(?!\d)(?:\.\d+)?|\d+(?:[.,]\d+)?(?:[eE][-+]?\d\d?)?))"
_UNIT = r"(%|(?:°|deg ?)?[^\W\d][\w/]*(?: ?\([ag]\))?)"
_AMOUNT = re.compile(rf"(?<![\w.,/-]){_NUMBER} ?{_UNIT}?")
RANGE = re.compile(rf"(?<![\w.,/-]){_NUMBER} ?(?:%|[^\W\d]\S* )? ?(?:to|[-–…]|\.\.+) ?{_NUMBER} ?{_UNIT}?")
HOW_MANY = re.compile(
    r"(?:qty|quantity)(?: installed)?|(?:no|number) (?:off|of (?:valves|devices|sensors)|installed)"
)
_RANGE_HEADER = re.compile(
    r"(?:(?:calibrat\w+|cal|transmitter|sensor|instrument|measur\w+|configured) )*(?:range|span)"
)
_LOWER = re.compile(r"lrv|(?:range|scale) (?:min\w*|low|lo|from)|(?:min\w*|lower) range(?: value)?")
_UPPER = re.compile(r"urv|full scale|(?:range|scale) (?:max\w*|high|hi|to)|(?:max\w*|upper) range(?: value)?")
_UNITS = re.compile(r"(?:(?:eng\w*|range) )?units?|uom|eu")
_SECONDS = {
    **dict.fromkeys(("ms", "msec"), 1e-3),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
}
_CLOCK = re.compile(r"(?:(\d\d?):)?(\d\d?):(\d\d(?:\.\d+)?)")
_PRESSURES = {"bar": 1.0, "mbar": 1e-3, "kpa": 0.01, "mpa": 10.0, "psi": 0.06895}
_SCALES = {
    **{
        x + y: (size, "bara" if y == "a" else "bar") for x, size in _PRESSURES.items() for y in ("", "g", "a")
    },
    **{x: (size, "kg/h") for x, size in (("t/h", 1e3), ("te/h", 1e3), ("kg/s", 3600.0), ("lb/h", 0.4536))},
    "mm": (1e-3, "m"),
}


class Amount(NamedTuple):
    """A figure and its unit, which is empty if it has none."""

    value: float
    unit: str


def _amount(number: str, unit: str) -> Amount:
    digits = re.sub(r"(?<!\b0),(?=\d{3}\b)| ", "", number).replace(",", ".").replace("−", "-")
    name = re.sub(r"[ ()°]|deg|(?<=/h)r", "", unit.lower()).replace("³", "3")
    size, name = _SCALES.get(name, (1.0, name))
    return Amount(float(digits) * size, name)


def unit_of(cell: Further) -> str:
    """The unit in brackets in a cell's header. Empty if there is none."""
    words = re.search(r"[(\[](.*)[)\]]", cell.header)
    return words[1] if words else ""


def amounts_in(text: str, unit: str = "") -> list[Amount]:
    """The figures in a text, with `unit` for any that has none.

    >>> amounts_in("PT-101A above 2 MPag"), amounts_in("9,500", "kg/hr")
    ([Amount(value=20.0, unit='bar')], [Amount(value=9500.0, unit='kg/h')])
    """
    return [_amount(number, own or unit) for number, own in _AMOUNT.findall(text)]


def seconds_in(cell: Further) -> Amount | None:
    """The time that a cell holds and no more, in seconds. Its unit is "min" if it was given in minutes.

    >>> [seconds_in(Further(*x, None)) for x in (("Lag (min)", "2"), ("LAG_MS", "500"), ("Lag (mm:ss)", "01:30"))]
    [Amount(value=120.0, unit='min'), Amount(value=0.5, unit='s'), Amount(value=90.0, unit='s')]
    """
    if "m:ss" in cell.header.lower() and (clock := _CLOCK.fullmatch(cell.text)):
        return Amount(3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3]), "s")
    if not (words := _AMOUNT.fullmatch(cell.text.lstrip("<>≤≥~= "))) or re.search(r"\d[A-Z]", cell.text):
        return None  # 3051S is a model
    # A header that ends in "min" is more likely that of a minimum.
    last = cell.title.rpartition(" ")[2].replace("min", "") if " " in cell.title else ""
    value, unit = _amount(words[1], words[2] or unit_of(cell) or last)
    size = _SECONDS.get(unit)
    return Amount(value * size, "min" if size > 1 else "s") if size else None


def range_in(text: str, unit: str = "") -> tuple[Amount, Amount] | None:
    """The lower and the upper end of a range such as "0-60 barg" or "-20 to 80 °C"."""
    if not (words := RANGE.search(text)):
        return None
    low, high = sorted(_amount(words[n], words[3] or unit) for n in (1, 2))
    return low, high


def _beside(cell: Further, header: re.Pattern[str], cells: Sequence[Further]) -> str:
    """The text under a header in the row of this cell. Empty if there is none."""
    return next(
        (x.text for x in cells if x.address[:3] == cell.address[:3] and header.fullmatch(x.title)), ""
    )


def unit_among(cell: Further, cells: Sequence[Further]) -> str:
    """The unit in a cell's header, or else in its row's column of units."""
    return unit_of(cell) or _beside(cell, _UNITS, cells)


def ranges_among(cells: Sequence[Further]) -> Iterator[tuple[Further, Amount, Amount]]:
    """Each measuring range in these cells: in one, or with its ends and its unit in several."""
    for cell in (x for x in cells if _RANGE_HEADER.fullmatch(x.title) or _UPPER.fullmatch(x.title)):
        low = _beside(cell, _LOWER, cells) or "-1000000"
        text = f"{low} to {cell.text}" if _UPPER.fullmatch(cell.title) else cell.text
        if ends := range_in(text, unit_among(cell, cells)):
            yield cell, *ends


def figure_in(cell: Further, kind: Quantity, *, needs_unit: bool = False) -> float | None:
    """A cell's figure as a column of this kind would read it, with any unit in its header. None if it has none."""
    stated = (x.strip().lower() for x in re.findall(r"[(\[]([^)\]]+)[)\]]", cell.header))
    return kind.figure_in(cell.text.lstrip("<>≤≥= "), stated, needs_unit=needs_unit)
