"""What Excel's number formats say about a value."""

import re
from datetime import datetime, timedelta
from functools import lru_cache

from riskflow.sheets.cells import Style, Value

# Those built-in formats that change a value's meaning. 27 to 36 and 50 to 58 are East Asian dates.
BUILT_IN = {
    **dict.fromkeys([2, 4], "0.00"),
    **dict.fromkeys([9, 10], "0%"),
    **dict.fromkeys([*range(14, 23), *range(27, 37), 45, 47, *range(50, 59)], "d"),
    46: "[h]",
}
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].')
_FIRST_DIGIT = re.compile(r'(?i)((?:"[^"]*"|\\.|[_*].|\[[^\]]*\]|[^0#?g"])*)(?=[0#?]|general)(0*)')
_CURRENCY = re.compile(r"[A-Z]{0,2}[$€£¥₹]|EUR|USD|GBP|CHF|CAD|AUD|NOK|kr\.?|")
_LAST_DIGIT = re.compile(r'(?i)(?:[0#?]|general)(?=(?:[^"]*"[^"]*")*[^"]*$)')


@lru_cache(maxsize=1024)
def cell_style(code: str, fill: str = "", struck: bool = False) -> Style:
    """The Style that an Excel number format implies, with the given fill and strike-through.

    >>> cell_style('0.0" months"').unit, cell_style("0.00%").percent, cell_style("d-mmm").clock
    ('months', True, 'date')
    >>> cell_style('"1 in "#,##0').prefix, cell_style('_("$"* #,##0.00_)').prefix
    ('1 in ', '')
    """
    code = code.split(";")[0][:200]
    bare = _LITERAL.sub("", code).lower()
    if re.search(r"\[(h+|m+|s+)\]", bare):
        return Style(fill=fill, struck=struck, clock="duration")
    bare = re.sub(r"\[.*?\]|general|standard", "", bare)
    if re.search("[dmyhs]", bare) and not re.search("[0#]", bare.replace(".0", "")):
        return Style(fill=fill, struck=struck, clock="date")
    after_digits = _LAST_DIGIT.split(code)[-1]
    unit = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(after_digits)).strip()
    places = re.search(r"\.(0+)(?![0e])", bare)
    before_digits = _FIRST_DIGIT.match(code)
    literals = _LITERAL.findall(before_digits[1]) if before_digits else []
    prefix = shown_prefix("".join(quoted or escaped for quoted, escaped in literals))
    return Style(
        "%" in bare,
        unit,
        fill,
        struck,
        places=len(places[1]) if places else 0,
        prefix=prefix,
        width=len(before_digits[2]) if prefix and before_digits else 0,
    )


def shown_prefix(text: str) -> str:
    """The words before a number, unless they are only a currency."""
    return "" if _CURRENCY.fullmatch(text.strip()) else text.lstrip()


def clock_value(days: float, clock: str, from_1904: bool) -> Value:
    """An Excel serial number as a date, a time of day, or a duration such as "36 h".

    A number that is out of range for a date is given back as it is.
    """
    if clock == "duration":
        return f"{days * 24:.12g} h"
    try:
        moment = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
        moment += timedelta(seconds=round(days * 86400))
    except (OverflowError, ValueError):
        return days
    return moment.time() if 0 <= days < 1 else moment
