"""The kinds of value that only the Options, Costs and Changes tables hold."""

import re
from dataclasses import replace

from riskflow.notation import MONTH, YEAR
from riskflow.sheets.cells import Cell
from riskflow.tables.values.basic import HOURS, ID, MOST_CHANNELS, ValueType, Vote
from riskflow.tables.values.quantities import BadValueError, hours_in

MOST_VALUES = 2000  # in one range
YEARS = replace(
    HOURS,
    hint="years",
    convert=lambda number, unit: (size := hours_in(unit)) and number * size / YEAR,
    high=100,
)


class Channels(ValueType):
    """Devices in series with + between them, and unlike channels with | between them."""

    hint = "devices"
    blank_words = True

    def parse(self, cell: Cell, unit: str) -> tuple[tuple[str, ...], ...]:
        """The device names of each channel, from text such as "SOV + XV" or "PT | PS"."""
        channels = (re.split(r" \+ |[,;]", part) for part in ID.parse(cell, unit).split("|"))
        return tuple(tuple(name.strip() for name in names) for names in channels)


class Counts(ValueType):
    """Numbers of channels, as a list or a range such as "1 to 4"."""

    hint = "number, or range"
    blank_words = True

    def parse(self, cell: Cell, unit: str) -> tuple[int, ...]:
        """Every number that the cell lists or spans, each from 1 to MOST_CHANNELS."""
        found: list[int] = []
        for part in re.split("[,;]", ID.parse(cell, unit)):
            match = re.fullmatch(
                r"(\d\d?)(?: ?(?:to|-|–|\.\.) ?(\d\d?))?", part.strip().replace("up to", "1 to")
            )
            if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]) <= MOST_CHANNELS:
                raise BadValueError(
                    "is not a number of channels", f'Enter 1 to {MOST_CHANNELS}, or a range: "1 to 4".'
                )
            found += range(int(match[1]), int(match[2] or match[1]) + 1)
        return tuple(found)


class Several(ValueType):
    """A list of one kind. A comma parts its items only before a space, since 8,760 and 0,9 are numbers."""

    blank_words = True

    def __init__(self, kind: ValueType, *, ranges: bool = False) -> None:
        self._kind, self._ranges = kind, ranges
        self.hint = f"list of {kind.hint}"

    def knows(self, unit: str) -> bool:
        """Whether the unit suits its items."""
        return self._kind.knows(unit)

    def parse(self, cell: Cell, unit: str) -> tuple[object, ...]:
        """The distinct values listed. With `ranges`, "a to b by c" is expanded, by months without c."""
        if not isinstance(cell.value, str):
            return (self._one(cell, unit),)
        commas = "," if isinstance(self._kind, Vote | Channels) else r",\s|(?<=\D),"
        parts = [part.strip() for part in re.split(rf"[;\n]|{commas}", cell.value) if part.strip()]
        found: list[object] = []
        for part in parts:
            if self._ranges and (match := re.fullmatch(r"(.+) to (.+?)(?: by (.+))?", part)):
                found += self._range(cell, unit, match)
            else:
                found.append(self._one(cell._replace(value=part), unit))
        return tuple(dict.fromkeys(found))

    def _one(self, cell: Cell, unit: str) -> object:
        value = self._kind.parse(cell, unit)
        if self._ranges and isinstance(value, float) and value < 100 and not HOURS.split(cell, unit)[1]:
            raise BadValueError(
                f"would have {cell.text} hours in it", 'Give each its unit, as in "3 months, 6 months".'
            )
        return value

    def _range(self, cell: Cell, unit: str, match: re.Match[str]) -> list[float]:
        low, high, step = (
            float(str(self._one(cell._replace(value=text), unit))) if text else MONTH
            for text in match.groups()
        )
        steps = int((high - low) / step + 1e-9)
        if low > high or steps > MOST_VALUES:
            raise BadValueError("is not a usable range", f"It must rise, in at most {MOST_VALUES:,} steps.")
        return [*(low + n * step for n in range(steps + 1)), high]
