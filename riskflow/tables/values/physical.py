"""The kinds of value that describe a release and its effects, held in SI units unless they say otherwise."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from riskflow.sheets.cells import Cell
from riskflow.study.consequences import Reach, Threshold
from riskflow.tables.values.basic import HOURS, RATE, SECONDS, WHOLE, Quantity, ValueType
from riskflow.tables.values.quantities import BadValueError, plain_text

ATMOSPHERE = 101_325.0
_PSI, _POUND, _FOOT = 6894.757293168, 0.45359237, 0.3048
_BTU = 1055.05585262


def _units(**sizes: float) -> dict[str, float]:
    return {name: size for names, size in sizes.items() for name in names.split()}


def _key(unit: str) -> str:
    """A unit in the one spelling by which it is looked up.

    >>> _key("kw/(sq m)"), _key("kw.m^-2"), _key("kg/m^3")
    ('kw/m2', 'kw/m2', 'kg/m3')
    """
    unit = re.sub(r"[()^ ]", "", re.sub(r"(sq|cu)\.? ?(m|ft)\b", _power, unit.replace(" per ", "/")))
    return (
        re.sub(r"[.·*]?(m|s|kg)-([123])", r"/\1\2", unit.rstrip("."))
        .replace("/s1", "/s")
        .replace("/kg1", "/kg")
    )


def _power(match: re.Match[str]) -> str:
    return match[2] + ("2" if match[1] == "sq" else "3")


# fmt: off
_LENGTHS = _units(**{
    "m metre metres meter meters mètre mètres": 1, "km kilometre kilometres kilometer kilometers": 1000,
    "mm": 1e-3, "cm": 0.01, 'in inch inches "': 0.0254, "ft foot feet": _FOOT, "yd yds yard yards": 0.9144,
    "mi mile miles": 1609.344,
})
_PRESSURES = _units(pa=1, kpa=1e3, mpa=1e6, mbar=100, hpa=100, bar=1e5, psi=_PSI, atm=ATMOSPHERE)
_THRESHOLDS = {
    **{name: ("heat", size, "kW/m²") for name, size in
       {"kw/m2": 1, "w/m2": 1e-3, "btu/h/ft2": _BTU / 3.6e6 / _FOOT**2, "btu/hft2": _BTU / 3.6e6 / _FOOT**2,
        "btu/hr/ft2": _BTU / 3.6e6 / _FOOT**2, "btu/hrft2": _BTU / 3.6e6 / _FOOT**2}.items()},
    **{name + end: ("overpressure", size / 1e3, "kPa") for name, size in _PRESSURES.items() for end in ("", "g")},
    **{name: ("concentration", size, "ppm") for name, size in
       _units(**{"ppm ppmv": 1, "ppb": 1e-3, "%vol vol% %v/v": 1e4}).items()},
    "mg/m3": ("concentration", 1, "mg/m³"), "g/m3": ("concentration", 1e3, "mg/m³"),
    "%lel": ("concentration", 1, "% LEL"), "%lfl": ("concentration", 1, "% LEL"),
}
# fmt: on
_SHOWN = {
    "kpa": "kPa",
    "pa": "Pa",
    "mpa": "MPa",
    "hpa": "hPa",
    "kw/m2": "kW/m²",
    "w/m2": "W/m²",
    "mg/m3": "mg/m³",
}
_NOT_REACHED = re.compile(
    r"/|(loc |level |threshold )?(is |was )?(not|never) (reached|exceeded)\.?|non atteint"
)
_BOUND = re.compile(r"(?:([>≥]|greater than|more than|over|beyond)|[<≤]|less than) ?=? ?(.+)")


@dataclass(frozen=True)
class Measured(Quantity):
    """A quantity whose unit must be stated, since there is none that everyone would assume."""

    def parse(self, cell: Cell, unit: str) -> float:
        """The value in SI units. A number with no unit in its cell or its header is refused."""
        number, own = self.split(cell, unit)
        if not own:
            raise BadValueError(
                "has no unit", f"Type it in the cell, or in brackets in the header. {self.units}"
            )
        if (value := self.convert(number, own)) is not None and not self.low <= value <= self.high:
            size = (
                "small" if value < self.low else "large"
            )  # the limits are in SI units, so they are not shown
            raise BadValueError(f"is too {size} to be right", "Check the value and its unit.")
        return super().parse(cell, unit)


def _measured(hint: str, sizes: Mapping[str, float], low: float, high: float) -> Measured:
    def convert(number: float, unit: str) -> float | None:
        return None if (size := sizes.get(_key(unit))) is None else number * size

    return Measured(hint, convert, f"Use {hint}.", low, high)


def _absolute(number: float, unit: str) -> float | None:
    match = re.fullmatch(r"([a-z]+?)(?:(g|gauge)|a|abs)", _key(unit))
    if not match or match[1] not in _PRESSURES:
        return None
    return number * _PRESSURES[match[1]] + ATMOSPHERE * bool(match[2])


def _kelvin(number: float, unit: str) -> float | None:
    scales = {"k": number, "c": number + 273.15, "f": (number + 459.67) / 1.8, "r": number / 1.8}
    return scales.get(re.sub(r"^(°|o|deg)", "", _key(unit)))


LENGTH = _measured("m, mm, in or ft", _LENGTHS, 0, 1e4)
DISTANCE = Quantity("m, km, ft, yd or miles", LENGTH.convert, "Use m, km, ft, yd or miles.", high=1e6)
PRESSURE = Measured(
    "barg, bara, psig, psia or kPag", _absolute, "Say whether it is gauge or absolute: barg, bara, psig or psia.",
    low=1, high=1e9,
)  # fmt: skip
TEMPERATURE = Measured("°C, °F or K", _kelvin, "Use °C, °F or K.", low=1, high=3000)
DENSITY = _measured(
    "kg/m³ or lb/ft³", {"kg/m3": 1, "g/cm3": 1e3, "kg/l": 1e3, "lb/ft3": _POUND / _FOOT**3}, 50, 2e4
)
MASS = _measured("kg, t or lb", _units(**{"kg": 1, "t tonne tonnes": 1e3, "lb lbs": _POUND}), 1e-6, 1e9)
MASS_RATE = _measured(
    "kg/s, kg/h, t/h or lb/min",
    {
        f"{mass}/{time}": kilograms / seconds
        for mass, kilograms in _units(**{"kg": 1, "g": 1e-3, "t": 1e3, "lb lbs": _POUND}).items()
        for time, seconds in _units(**{"s sec": 1, "min": 60, "h hr": 3600}).items()
    },
    1e-9,
    1e6,
)
BURNING_RATE = _measured(
    "kg/m²/s", _units(**{"kg/m2/s kg/m2s kg/m2.s kg/m2·s": 1, "g/m2/s g/m2s": 1e-3}), 1e-4, 1
)
SPECIFIC_ENERGY = _measured(
    "MJ/kg, kJ/kg or Btu/lb", {"mj/kg": 1e6, "kj/kg": 1e3, "j/kg": 1, "btu/lb": _BTU / _POUND}, 1e5, 1.5e8
)
SPEED = _measured(
    "m/s, km/h, mph or knots",
    _units(**{"m/s": 1, "km/h": 1 / 3.6, "mph": 0.44704, "kn knots": 0.51444}),
    0.1,
    60,
)
MOLAR_MASS = Quantity(
    "g/mol",
    lambda number, unit: number if unit in ("g/mol", "kg/kmol") else None,
    "Use g/mol.",
    low=2,
    high=1000,
)
DURATION = Measured("s, min or h", SECONDS.convert, SECONDS.units, low=1e-3, high=1e8)
BEARING = Quantity(
    "0 to 360", lambda number, unit: number if unit in ("°", "deg") else None, "Use degrees.", high=360
)
RATIO = replace(WHOLE, hint="1.01 to 1.7", low=1.01, high=1.7)
PEOPLE = replace(WHOLE, hint="number", high=1e7)
DELAY = replace(
    HOURS, low=1e-9, high=1e12, zero="For no delay, make it immediate.", units="Use s, min, h, days or years."
)
FIRING_RATE = replace(
    RATE, low=1e-15, high=1e9, zero="Enter its rate, or delete the row.", too_high=HOURS.too_high,
    units="Use /s, /min, /h or /yr.",
)  # fmt: skip
WEIGHT = Quantity(
    "above 0", lambda number, unit: number / 100 if unit == "%" else None, "Enter a number alone.", high=1e15
)


class Count(ValueType):
    """A whole number from `low` to `high`, such as a number of tokens."""

    blank_words = True

    def __init__(self, low: int, high: int) -> None:
        self._number, self.hint = replace(WHOLE, low=low, high=high), "whole number"

    def parse(self, cell: Cell, unit: str) -> int:
        """The number as an int. One with a fractional part is refused."""
        if (value := self._number.parse(cell, unit)) % 1:
            raise BadValueError("is not a whole number", "Enter one. A probability is a transition's Weight.")
        return int(value)


class ThresholdType(ValueType):
    """A threshold, whose unit tells its effect. What ALOHA prints after it is left off."""

    hint = "kW/m², psi, bar, mbar, kPa, ppm, mg/m³ or % LEL"
    blank_words = True

    def knows(self, unit: str) -> bool:
        """Whether the unit is one of heat radiation, overpressure or concentration."""
        return _key(unit) in _THRESHOLDS

    def parse(self, cell: Cell, unit: str) -> Threshold:
        """The threshold in its effect's base unit, such as kPa for "1 psi". It must have a unit."""
        if isinstance(cell.value, str):
            cell = cell._replace(value=cell.value.partition("=")[0].strip())
        number, unit = WHOLE.split(cell, unit)
        if (key := _key(unit)) not in _THRESHOLDS:
            fault = f'has "{unit}" after the number, which is not a unit here' if unit else "has no unit"
            raise BadValueError(fault, f"Use {self.hint}.")
        effect, size, base = _THRESHOLDS[key]
        if not 0 < number * size <= (1e6 if base == "ppm" else 1e8):
            raise BadValueError("is out of range", "Check the value and its unit.")
        shown = _SHOWN.get(key) or ("% LEL" if base == "% LEL" else unit)
        return Threshold(effect, float(f"{number * size:.12g}"), base, f"{number:,.10g} {shown}")


class Extent(ValueType):
    """How far a zone reaches, as ALOHA words it too."""

    hint = f'{DISTANCE.hint}; or "not reached"'

    def knows(self, unit: str) -> bool:
        """Whether the unit is one of length."""
        return DISTANCE.knows(unit)

    def parse(self, cell: Cell, unit: str) -> Reach:
        """The distance in metres: 0 for "not reached", and infinite for "greater than" some distance."""
        text, bound = plain_text(cell.text), None
        if _NOT_REACHED.fullmatch(text):
            return Reach(0.0, "")
        if isinstance(cell.value, str):
            bound = _BOUND.fullmatch(text := re.sub(r" ?\([^()]*\d[^()]*\)$", "", text))
            cell = cell._replace(value=bound[2] if bound else text)
        metres = DISTANCE.parse(cell, unit)
        return Reach(math.inf if bound and bound[1] else metres, DISTANCE.split(cell, unit)[1] or None)
