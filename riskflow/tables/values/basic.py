"""The kinds of value that a column can hold, and how a cell becomes one."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, time
from functools import lru_cache
from typing import Any

from riskflow.notation import YEAR, listing, sci
from riskflow.sheets.cells import Address, Cell
from riskflow.study.lists import LAPSED, is_stated, split_list, split_phrases, split_tags
from riskflow.study.model import Voting
from riskflow.study.names import spellings_in, word_key
from riskflow.tables.values.footnotes import without_footnote
from riskflow.tables.values.quantities import (
    EVERY,
    BadValueError,
    hours_in,
    per_hour,
    plain_text,
    split_quantity,
)

MOST_CHANNELS = 64
_CURRENCIES = frozenset({"€", "$", "£", "¥", "eur", "usd", "gbp", "chf", "cad", "aud", "nok", "dzd", "u"})
# What Excel writes to a CSV file once it has taken 1-2 or 1.2 for a date.
_DATE = re.compile(
    r"\d\d?(?:-|\. ?)(?:Jan|Feb|Mar|Mär|Mrz|Apr|Ma[yi]|Jun|Jul|Aug|Sep|O[ck]t|Nov|De[cz]|janv|févr|mars|avr|mai"
    r"|juin|juil|août|sept|oct|nov|déc)\.?|20\d\d-[01]\d-[0-3]\d(?: 00:00:00)?|\d\d?[/.]\d\d?[/.]20[2-9]\d"
)
_HOURS_GROUPED = re.compile(r"(?i)\d+([.,])\d{3} ?(?:h\w*|st\w+)?")
_RATIO = re.compile(r"[\d.,]+ ?[/⁄] ?[\d.,]")
_KOON = r"(\d{1,2}?) ?-?(?:[o0]{2}|out[ -]?of|of|o|sur|parmi|de|von|aus|v|/)-? ?(\d{1,2}) ?(d?)"
_VOTINGS = {"single": "1oo1", "simplex": "1oo1", "tmr": "2oo3"}
_NUMBER_OR_RANK = re.compile(
    r"(?:[A-Z]{0,2}\d[\d.,]*(?:[eE]-?\d+)?|[A-Z]|[IV]+)(?: ?[-–:(] ?[^\W\d].{0,24})?"
)
MEAN_TIME = "mean time in "  # begins the unit of a rate that is given by its inverse
_NO_SIF = re.compile(
    r"no|no sif.*|(?:sif )?not? (?:required|needed|applicable|req.*)|(?:none|nil|n/a)\b\D*|none .*"
    r"|no (?:requiere|requerida|necesaria|aplica|procede).*"
    r"|n[aã]o (?:requer|necess|se aplica|aplic).*|ninguna|nenhuma|non requise?|nicht erforderlich|tb[acd]"
)
_NO_SIL = re.compile(
    r"(?:no|non|sin|sem|kein|pas de)[ -]sil|(?:sil[ -]?)?a\d?|< ?(?:sil ?)?1|sil ?< ?1|not required|nr"
)
_LEAST_CREDIT = 0.25  # a modifier of 0.5 is 0.3 credits


class ValueType:
    """Free text, and the base of the other kinds."""

    hint = "text"
    options: tuple[str, ...] = ()  # the usual entries, for a drop-down
    blank_words = False  # whether "-" and "N/A" mean an empty cell

    def parse(self, cell: Cell, unit: str) -> object:
        """The value of a cell whose header gives `unit`. Raises BadValueError."""
        return cell.text

    def knows(self, unit: str) -> bool:
        """Whether a header may end in this unit."""
        return False

    def accepts(self, cell: Cell, unit: str) -> bool:
        """Whether the cell is what one expects under such a header."""
        try:
            self.parse(cell, unit)
        except BadValueError:
            return False
        return True


class Prose(ValueType):
    """Words, as against a number or a rank."""

    def accepts(self, cell: Cell, unit: str) -> bool:
        """Whether the cell holds words, and not only a number or a rank such as "S3"."""
        return not _NUMBER_OR_RANK.fullmatch(cell.text)


class FreeText(ValueType):
    """Text that need not be there."""

    blank_words = True


class OwnFigure(ValueType):
    """A result of the team's own. Whatever it holds, it is no fault in the study."""

    hint = "compared"
    blank_words = True

    def knows(self, unit: str) -> bool:
        """Whether the unit is one of frequency."""
        return FREQUENCY.knows(unit)

    def accepts(self, cell: Cell, unit: str) -> bool:
        """Whether the cell is short enough to be a figure."""
        return len(cell.text) < 25


class Identifier(ValueType):
    """A name or an ID, such as a tag or a scenario number."""

    hint = "name"
    blank_words = True

    def parse(self, cell: Cell, unit: str) -> str:
        """The name as its cell shows it, with single spaces and no footnote mark. A date is refused."""
        return " ".join(_typed(cell).split())


class SifName(Identifier):
    """The name of a SIF, or words that say that there is none."""

    def parse(self, cell: Cell, unit: str) -> Any:
        """The SIF's name; () for words such as "none", "not required" or "TBD"."""
        return () if _NO_SIF.fullmatch(plain_text(cell.text)) else super().parse(cell, unit)

    def accepts(self, cell: Cell, unit: str) -> bool:
        """Whether the cell could name a SIF: it is neither a yes or no, nor a figure such as a PFD."""
        return not (YES_NO.accepts(cell, unit) and not cell.text.isdigit()) and not re.match(
            r"0[.,]|\d[.,\d]*e-", cell.text.lower()
        )


class Rank(Identifier):
    """A class of a matrix, by its code or its name."""

    def accepts(self, cell: Cell, unit: str) -> bool:
        """Whether the cell is short, or is a code with a few words after it."""
        return len(cell.text) < 25 or bool(_NUMBER_OR_RANK.fullmatch(cell.text))


class NameList(ValueType):
    """Several names, phrases or tags in one cell, separated by the function `split`."""

    hint = "list"
    blank_words = True

    def __init__(self, split: Callable[[str], tuple[str, ...]]) -> None:
        self._split = split

    def parse(self, cell: Cell, unit: str) -> tuple[str, ...]:
        """The items in the cell, in the order typed."""
        return self._split(_typed(cell))


class ChannelList(ValueType):
    """The devices of a subsystem: a list for each channel, with | between the channels."""

    hint = "list"
    blank_words = True

    def parse(self, cell: Cell, unit: str) -> tuple[tuple[str, ...], ...]:
        """The device names of each channel that the cell lists."""
        return tuple(map(split_list, _typed(cell).split("|")))


def _typed(cell: Cell) -> str:
    """A name as it shows in its cell, where 18.20 is not 18.2."""
    cell = without_footnote(cell)
    value = cell.value
    if isinstance(value, date | time) or (
        isinstance(value, str) and len(value) < 20 and _DATE.fullmatch(value)
    ):
        raise BadValueError("has been turned into a date", "Format the column as Text, and type it again.")
    if isinstance(value, float) and cell.style.places and not (value.is_integer() or cell.style.prefix):
        return max(cell.text, f"{value:.{cell.style.places}f}", key=len)
    return cell.text


class Unparsed(ValueType):
    """A cell whose meaning depends on other tables, such as a number or the name of a gate."""

    blank_words = True

    def __init__(self, hint: str, number: ValueType | None = None) -> None:
        self.hint = hint
        self._number = number or ValueType()

    def knows(self, unit: str) -> bool:
        """Whether the unit suits the number that the cell may turn out to be."""
        return self._number.knows(unit)

    def parse(self, cell: Cell, unit: str) -> tuple[Cell, str]:
        """The cell and its header's unit unchanged, to be interpreted once the other tables are read."""
        return cell, unit

    def accepts(self, cell: Cell, unit: str) -> bool:
        """Whether the cell is a valid number of its kind. With no such kind, any cell is accepted."""
        return self._number.accepts(cell, unit)


class OneOf(ValueType):
    """One of a fixed set of choices, each of which may have several spellings."""

    blank_words = True

    def __init__(self, options: Mapping[str, str], values: Mapping[str, object] | None = None) -> None:
        """`options` maps each choice to its other spellings, separated by commas."""
        self.options = tuple(options)
        self.hint = listing(self.options, "or")
        self._values = {
            word_key(spelling) or spelling: (values or {}).get(option, option)
            for option, others in options.items()
            for spelling in (option, *spellings_in(others))
        }

    def parse(self, cell: Cell, unit: str) -> object:
        """The choice that the cell spells, or its entry in `values`. Other text is refused."""
        if (key := word_key(cell.text) or cell.text) not in self._values:
            raise BadValueError("is not one of the choices", f"Enter {self.hint}.")
        return self._values[key]


class OpenChoice(OneOf):
    """A choice that refuses no text: other words are taken by `guess`, or else as no choice."""

    def __init__(self, options: Mapping[str, str], guess: Callable[[str], str | None]) -> None:
        super().__init__(options)
        self._guess = guess

    def parse(self, cell: Cell, unit: str) -> object:
        """The choice that the cell spells or suggests; () if none."""
        return self._values.get(word_key(cell.text)) or self._guess(cell.text) or ()


class SeveralOf(ValueType):
    """A list of choices from one fixed set."""

    blank_words = True

    def __init__(self, choice: OneOf) -> None:
        self._choice = choice
        self.options, self.hint = choice.options, f"list of {listing(choice.options)}"

    def parse(self, cell: Cell, unit: str) -> tuple[object, ...]:
        """The choice that each item in the cell spells."""
        return tuple(self._choice.parse(cell._replace(value=part), unit) for part in split_list(cell.text))


class FractionList(ValueType):
    """A list of fractions or percentages, such as the factors of a CCF group."""

    hint = "list of 0 to 1, or %"
    blank_words = True

    def parse(self, cell: Cell, unit: str) -> tuple[float, ...]:
        """Each item as a fraction from 0 to 1. A decimal comma, as in "0,1", separates nothing."""
        if not isinstance(cell.value, str):
            return (FRACTION.parse(cell, unit),)
        parts = re.split(
            r"[;\n]|,\s|(?<=%)," + ("|," if "." in cell.value else ""), cell.value
        )  # 0,1 is one number
        return tuple(
            FRACTION.parse(cell._replace(value=part.strip()), unit) for part in parts if part.strip()
        )


class IntegrityLevel(ValueType):
    """A SIL or a systematic capability, from 0 to 4."""

    hint = "0 to 4"
    options = ("1", "2", "3", "4")
    blank_words = True

    def parse(self, cell: Cell, unit: str) -> int:
        """The level in text such as "2", "SIL 2" or "SC 3"; 0 for "no SIL", "SIL a" and the like."""
        text = plain_text(without_footnote(cell).text)
        if _NO_SIL.fullmatch(text):
            return 0
        if not (
            match := re.fullmatch(
                r"(?:up to |sil |sc )??(?:sil|sc)?[ -]?([0-4])(?:[.,]0+)?(?: capable| ?\(\D*\))?", text
            )
        ):
            raise BadValueError("is not a level from 0 to 4", "Enter 1, 2, 3 or 4, or leave the cell empty.")
        return int(match[1])

    def is_unsettled(self, cell: Cell) -> bool:
        """Whether a remark after the level, as in "3 (pending)", says that it is not established."""
        remark = cell.text.partition("(")[2].rstrip(") ")
        return bool(remark) and (not is_stated(remark) or bool(LAPSED.search(remark)))


class Vote(ValueType):
    """A KooN voting, such as "2oo3", "2 out of 3", "1oo2D" or "TMR"."""

    hint = "KooN"
    options = ("1oo1", "1oo2", "2oo2", "2oo3", "1oo3", "2oo4", "1oo2D")
    blank_words = True

    def parse(self, cell: Cell, unit: str) -> Voting:
        """The voting, with 1 ≤ K ≤ N ≤ MOST_CHANNELS. A final D counts only in 1oo2D."""
        text = plain_text(without_footnote(cell).text)
        match = re.fullmatch(rf"{_KOON}(?: voting| ?\(\D*\))?", _VOTINGS.get(text, text))
        if not match:
            raise BadValueError("is not a voting", "Write KooN, such as 2oo3: K of the N channels must work.")
        k, n = int(match[1]), int(match[2])
        if k > n:
            raise BadValueError(
                f"asks for {k} working channels out of {n}",
                f"In KooN, K is at most N. Did you mean {n}oo{k}?",
            )
        if k < 1 or n > MOST_CHANNELS:
            raise BadValueError("is out of range", f"K is at least 1, and N at most {MOST_CHANNELS}.")
        return Voting(k, n, bool(match[3]) and (k, n) == (1, 2))  # no other takes credit for its D


class GateType(ValueType):
    """The logic of a fault tree gate: AND, OR, NOT, XOR, ATLEAST k, or a KooN that reads only one way."""

    hint = "AND, OR, NOT, XOR or ATLEAST k"
    options = ("AND", "OR", "NOT", "XOR", "ATLEAST 2", "ATLEAST 3")
    blank_words = True

    def parse(self, cell: Cell, unit: str) -> tuple[str, int | None, int | None]:
        """The kind, the number of inputs that must occur, and the number of inputs if it is stated."""
        text = plain_text(cell.text).removesuffix(" gate")
        text = {"et": "and", "und": "and", "ou": "or", "oder": "or", "non": "not", "nicht": "not"}.get(
            text, text
        )
        if text in ("and", "or", "not", "xor"):
            return text, None, None
        if match := re.fullmatch(r"at[ -]?least ?\(?(\d{1,6})\)?", text):
            return "atleast", int(match[1]), None
        if not re.fullmatch(_KOON, text):
            raise BadValueError("is not a type of gate", f"Enter {self.hint}.")
        voting = Vote().parse(cell, unit)
        failures = voting.n - voting.k + 1
        if failures != voting.k:
            raise BadValueError(
                "can be read two ways as a gate",
                f'Enter "ATLEAST {voting.k}" if {voting.k} of the inputs must occur, or "ATLEAST {failures}" '
                f"if it is a {voting} vote that fails when {failures} of its channels fail.",
            )
        return "atleast", failures, voting.n


@dataclass(frozen=True)
class Quantity(ValueType):
    """A number within limits. `convert` gives it in the column's own unit, or None for a strange unit."""

    hint: str = field()  # required, in spite of the base class's value
    convert: Callable[[float, str], float | None]
    units: str
    low: float = 0.0
    high: float = math.inf
    zero: str = ""  # the remedy, where zero is not allowed
    too_low: str = "Check the value and its unit."
    too_high: str = "Check the value and its unit."
    is_limit: bool = False  # so that "< 1e-5" and "RRF ≥ 100" are that limit
    blank_words = True

    def knows(self, unit: str) -> bool:
        """Whether `convert` takes this unit."""
        return self.convert(1.0, unit) is not None

    @property
    def takes_ratios(self) -> bool:
        """Whether "a/b" is read as a quotient.

        1/10 is a probability. 6/12 months and 100/150 m are as likely to be two values.
        """
        return self.knows("%")

    def could_be(self, cell: Cell) -> bool:
        """Whether a cell is meant as a number, sound or not, and not as a name."""
        try:
            return not cell.text[0].isalpha() or bool(self.split(cell, ""))
        except BadValueError:
            return False

    def split(self, cell: Cell, unit: str) -> tuple[float, str]:
        """The number and its unit. The cell's own unit wins over its header's."""
        if isinstance(cell.value, date | time):
            raise BadValueError("is a date, not a number", "Format the cell as General, and type it again.")
        if isinstance(cell.value, float) and not (cell.style.percent or cell.style.unit or cell.style.prefix):
            return cell.value, unit
        return self._split_text(without_footnote(cell, after_number=True).text, cell.style.decimal, unit)

    @lru_cache(maxsize=2**12)  # noqa: B019, as the kinds of value last as long as the program
    def _split_text(self, text: str, decimal: str, unit: str) -> tuple[float, str]:
        if self.is_limit:
            text = re.sub(r"[<>≤≥]=? ?", "", text, count=1)
        if self.high == 1 and not unit and text in ("1.000", "1,000"):  # a thousand would be out of range
            return 1.0, ""
        if self.hint == "money" and (grouped := re.fullmatch(r"[1-9]\d{0,2}([.,])\d{3}", text)):
            decimal = "." if (grouped[1], decimal) == (",", ".") else "?"  # 4.844 may be thousands
        if self.low == 1 and (grouped := _HOURS_GROUPED.fullmatch(text)) and hours_in(unit or "h") == 1:
            decimal = "." if (grouped[1], decimal) == (",", ".") else "?"  # 8.760 is not 8.76 hours
        number, own = split_quantity(text, decimal)
        if own.startswith(EVERY):  # "every 6 months" is an interval, or the inverse of a frequency
            own = own.removeprefix(EVERY)
            if number and not self.knows(own):
                return 1 / number, f"/{own}"
        elif _RATIO.match(plain_text(text)) and not (self.takes_ratios or self.knows("/h")):
            raise BadValueError("can be read in more than one way", "Enter one decimal number, such as 0.5.")
        elif own.startswith("/") and number and self.low >= 1 and hours_in(own[1:]) and self.knows(own[1:]):
            return 1 / number, own[1:]  # tests once a year
        return number, own or unit

    def parse(self, cell: Cell, unit: str) -> float:
        """The number in the column's own unit. An unknown unit or a value out of limits is refused."""
        number, unit = self.split(cell, unit)
        value = self.convert(number, unit) if unit else number
        if value is None:
            raise BadValueError(f'has "{unit}" after the number, which is not a unit here', self.units)
        if value == 0 and self.zero:
            raise BadValueError("cannot be zero", self.zero)
        if value > self.high or not math.isfinite(value):
            remedy = self.too_high.format(value=sci(value), inverse=sci(1 / value))
            raise BadValueError(f"must lie between {sci(self.low)} and {sci(self.high)}", remedy)
        if value < self.low:
            raise BadValueError(f"cannot be below {sci(self.low)}", self.too_low)
        return float(f"{value:.15g}")  # 120 FIT is then the same float as 1.2e-7

    def figure_in(self, text: str, units: Iterable[str], *, needs_unit: bool = False) -> float | None:
        """A text's number, in the first known of `units` if it has no unit of its own. None if it is no number."""
        cell = Cell(Address("", "", 0, 0), text)
        try:
            unit = next(filter(self.knows, units), "")
            return None if needs_unit and not self.split(cell, unit)[1] else self.parse(cell, unit)
        except BadValueError:
            return None


def _scaled(size: Callable[[str], float | None], base: float) -> Callable[[float, str], float | None]:
    return lambda number, unit: None if (factor := size(unit)) is None else number * factor * base


TIMES_A = "times a "  # before a unit of time, for a column that counts tests


def _interval(number: float, unit: str) -> float | None:
    hours = hours_in(unit.removeprefix(TIMES_A))
    if hours is None:
        return None
    return hours / number if unit.startswith(TIMES_A) and number else number * hours


def _rate(number: float, unit: str) -> float | None:
    if unit.startswith(MEAN_TIME):
        hours = hours_in(unit.removeprefix(MEAN_TIME))
        if hours and number <= 0:
            raise BadValueError("is no mean time to failure", "Enter a time above zero.")
        return hours and 1 / (number * hours)
    size = per_hour(unit) or (per_hour(f"{unit}/h") if "-" in unit else None)
    return None if size is None else number * size


def _fraction(number: float, unit: str) -> float | None:
    return (
        number / 100 if unit in ("%", "percent", "prozent") else number if unit in ("-", "fraction") else None
    )


def _pfd(number: float, unit: str) -> float | None:
    if unit == "rrf":
        if number < 1:
            raise BadValueError(
                "is a risk reduction factor below 1", 'If it is a PFD, name the column "PFD".'
            )
        return 1 / number
    if unit in ("credit", "credits"):
        if 0 < number < _LEAST_CREDIT:
            raise BadValueError(
                "is no number of credits", 'If the column holds PFDs, put "PFD" in its header.'
            )
        return 10 ** -min(number, 300) if number >= 0 else -1
    return number if unit in ("pfd", "pfdavg", "avg") else _fraction(number, unit)


def _no_unit(number: float, unit: str) -> None:
    return None


TEXT = ValueType()
PROSE = Prose()
OWN_FIGURE = OwnFigure()
SIF_NAME = SifName()
RANK = Rank()
ID = Identifier()
REMARK = FreeText()
NAMES = NameList(split_list)
PHRASES = NameList(split_phrases)
TAG_LIST = NameList(split_tags)
YES_NO = OneOf(
    {
        "yes": "y, true, x, 1, oui, vrai, ja, wahr, sí, sim, ✓, ✔",
        "no": "n, false, 0, non, faux, nein, falsch, não, ✗, ✘",
    },
    {"yes": True, "no": False},
)
FRACTION = Quantity(
    "0 to 1, or %", _fraction, "Enter 0.05 or 5%.", high=1, too_high="For a percentage, enter {value}%."
)
PROBABILITY = replace(FRACTION, too_high="If it is a number of times a year, it belongs under Frequency.")
PFD = Quantity(
    "above 0, up to 1",
    _pfd,
    "Enter a probability, such as 0.01.",
    high=1,
    zero="A PFD of 0 claims that it never fails. For no credit, enter 1.",
    too_high='If {value} is a risk reduction factor, enter {inverse}, or put "(RRF)" in the header.',
)
HOURS = Quantity("hours", _scaled(hours_in, 1), "Use h, days, weeks, months or years.", high=200 * YEAR)
INTERVAL = replace(HOURS, convert=_interval, low=1, zero="Enter the time, such as 8760 or 1 year.")
SECONDS = Quantity("seconds", _scaled(hours_in, 3600), "Use ms, s, min or h.", is_limit=True)
MINUTES = Quantity("minutes", _scaled(hours_in, 60), "Use s, min or h.", is_limit=True)
RATE = Quantity(
    "per hour",
    _rate,
    "Use /h, /yr or FIT.",
    high=1,
    too_high='Rates are per hour. If this is in FIT, enter "{value} FIT", or put "(FIT)" in the header.',
)
FREQUENCY = Quantity(
    "per year",
    _scaled(per_hour, YEAR),
    'Use /yr or /h, or write "1 in 10 years".',
    low=1e-30,
    high=1e9,
    zero="Enter how often it happens in a year, such as 0.1.",
)
TOLERABLE_FREQUENCY = replace(FREQUENCY, is_limit=True)
MONEY = Quantity(
    "money",
    lambda number, unit: number if unit in _CURRENCIES else None,
    "Enter a plain number, in the study's one currency.",
    high=1e15,
)
FACTOR = Quantity("1 to 100", _no_unit, "Enter a number alone.", low=1, high=100)
WHOLE = Quantity("whole number", _no_unit, "Enter a number alone.", high=1e9)
