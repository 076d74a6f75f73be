"""The dates of a log. dateutil is not used: it takes missing parts and the century from the clock."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from riskflow.sheets.cells import Cell, Value
from riskflow.study.lists import NOTHING
from riskflow.study.names import spellings_in, word_key
from riskflow.tables.records import DAY_FIRST, MONTH_FIRST

Readings = tuple[datetime, ...]  # none if it is no date; two if the day and the month could be swapped

_MONTH_NAMES = (
    "january, janvier, januar, jänner, enero, janeiro",
    "february, février, februar, febrero, fevereiro",
    "march, mars, märz, mrz, marzo, março",
    "april, avril, abril",
    "may, mai, mayo, maio",
    "june, juin, juni, junio, junho",
    "july, juillet, juli, julio, julho",
    "august, août, agosto",
    "september, septembre, septiembre, setembro",
    "october, octobre, oktober, octubre, outubro",
    "november, novembre, noviembre, novembro",
    "december, décembre, dezember, diciembre, dezembro",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in map(word_key, spellings_in(names))
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_CLOCK = r"(\d\d?)[:h](\d\d)(?::(\d\d)(?:[.,:]\d+)?)? ?(?:([ap])\.?m\.?)?"
_TIME = re.compile(rf"(?i){_CLOCK}")
_ENDING = re.compile(rf"(?i)(?:,? +(?:at |- )?|T|_){_CLOCK} ?(?:Z|UTC|GMT)?(?:[+-]\d\d(?::?\d\d)?)?$")
_WEEKDAY = re.compile(r"(?i)^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_YEAR_FIRST = re.compile(r"(\d{4})([-/. ]?)(\d\d?)\2(\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_GAP, _DAY, _NAME = r"(?:[-/., ]*| de )", r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?", r"(?P<month>[^\W\d_]{3,10})"
_NAMED = (
    re.compile(rf"(?i){_DAY}{_GAP}{_NAME}{_GAP}(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"(?i){_NAME}{_GAP}{_DAY}[-/., ]+(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"(?i)(?P<year>\d{{4}}){_GAP}{_NAME}{_GAP}{_DAY}"),
)
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_NO_DATE = {
    *NOTHING,
    "00.00.0000",
    "00/00/0000",
    "0000-00-00",
    "00000000",
    "null",
    "open",
    "ongoing",
    "active",
}
_FIRST_YEAR, _LAST_YEAR = 1950, 2149


class Parsed(NamedTuple):
    """What a cell says when it is read by itself."""

    readings: Readings  # the one with the day first, and then the other
    order: str | None = None  # that it shows, as 25/03/2024 does
    is_dotted: bool = False


def is_empty(cell: Cell | None) -> bool:
    """Whether a cell under a date's header says that there is no date."""
    return cell is None or (isinstance(cell.value, str) and cell.value.lower() in _NO_DATE)


def parse(value: Value) -> Parsed:
    """The moments that a cell's value could mean. A time zone is left out.

    >>> [[str(x) for x in parse(text).readings] for text in ("03/04/24", "4 März 2024 2:30 pm", "May 2024")]
    [['2024-04-03 00:00:00', '2024-03-04 00:00:00'], ['2024-03-04 14:30:00'], []]
    """
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        return Parsed((moment.replace(tzinfo=None),) if _FIRST_YEAR <= moment.year <= _LAST_YEAR else ())
    text = f"{value:.15g}" if isinstance(value, float) else " ".join(str(value).lstrip("'").split())
    if _SERIAL.fullmatch(text):  # an Excel date that has lost its format
        seconds = round(float(text.replace(",", ".")) * 86400)
        return parse(datetime(1899, 12, 30) + timedelta(seconds=seconds))
    clock: timedelta | None = timedelta()
    if ending := _ENDING.search(text):
        text, clock = text[: ending.start()], _clock(ending)
    if clock is None:
        return Parsed(())
    day = _day(_WEEKDAY.sub("", text))
    return Parsed(tuple(x + clock for x in day.readings), day.order, day.is_dotted) if clock else day


def time_of_day(value: Value) -> timedelta | None:
    """The time since midnight that a cell's value gives, or None if it is no time of day."""
    if isinstance(value, time):
        return timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, float):
        return timedelta(seconds=round(value * 86400)) if 0 <= value < 1 else None
    match = _TIME.fullmatch(value) if isinstance(value, str) else None
    return _clock(match) if match else None


def _clock(match: re.Match[str]) -> timedelta | None:
    hours, minutes, seconds = int(match[1]), int(match[2]), int(match[3] or 0)
    if match[4] and hours <= 12:
        hours = hours % 12 + (12 if match[4] in "pP" else 0)
    if minutes > 59 or seconds > 59 or (hours, minutes, seconds) > (24, 0, 0):
        return None
    return timedelta(0, 3600 * hours + 60 * minutes + seconds)


def _day(text: str) -> Parsed:
    if (match := _YEAR_FIRST.fullmatch(text)) and (match[2] or len(text) == 8):
        return Parsed(_valid(match[1], int(match[3]), int(match[4])))
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[3])
        by_day, by_month = _valid(match[4], second, first), _valid(match[4], first, second)
        if by_day == by_month:
            return Parsed(by_day)
        order = None if by_day and by_month else DAY_FIRST if by_day else MONTH_FIRST
        return Parsed(by_day + by_month, order, match[2] == ".")
    for pattern in _NAMED:
        if (match := pattern.fullmatch(text)) and (month := _MONTHS.get(word_key(match["month"]))):
            return Parsed(_valid(match["year"], month, int(match["day"])))
    return Parsed(())


def _valid(year: str, month: int, day: int) -> Readings:
    number = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 70 else 1900)
    try:
        return (datetime(number, month, day),) if _FIRST_YEAR <= number <= _LAST_YEAR else ()
    except ValueError:
        return ()


class Dates:
    """The dates of one table, with the order of day and month settled as far as it can be.

    What the table's own dates show comes before the `stated` order. `is_mixed` says that they contradict
    each other, so that no statement can settle them.
    """

    def __init__(self, values: Iterable[Value], stated: str | None) -> None:
        parsed = {value: parse(value) for value in set(values)}
        shown = {x.order for x in parsed.values() if x.order}
        self.is_mixed = len(shown) > 1
        order = next(iter(shown), stated)
        self._readings = {value: self._settled(x, order, bool(shown)) for value, x in parsed.items()}
        # Excel, opening 03/04 and 25/04 in the other order, makes the first a wrong date and leaves the second text.
        converted = [x for value, (x, *_) in parsed.items() if isinstance(value, date) and x]
        is_left_as_text = shown and all(len(x.readings) < 2 for x in parsed.values())
        if is_left_as_text and converted and all(x[0].day <= 12 for x in converted):
            self.is_mixed = True
            for value, readings in self._readings.items():
                if isinstance(value, date) and readings and readings[0].day != readings[0].month:
                    read = readings[0]
                    self._readings[value] = (read, read.replace(month=read.day, day=read.month))

    def _settled(self, parsed: Parsed, order: str | None, is_shown: bool) -> Readings:
        if len(parsed.readings) < 2 or self.is_mixed:
            return parsed.readings
        if order == DAY_FIRST or (parsed.is_dotted and not is_shown):
            return parsed.readings[:1]
        return parsed.readings[1:] if order == MONTH_FIRST else parsed.readings

    def of(self, day: Cell, clock: Cell | None = None) -> Readings:
        """The moments that one of the table's cells could mean, with the time of day from a cell beside it."""
        readings = self._readings[day.value]
        if clock is None or is_empty(clock):
            return readings
        since = time_of_day(clock.value)
        return () if since is None else tuple(datetime.combine(x, time()) + since for x in readings)
