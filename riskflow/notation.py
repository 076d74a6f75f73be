"""How numbers are written for people, the same way in messages and reports."""

import math
from collections.abc import Iterable
from functools import lru_cache

YEAR = 8760.0
MONTH = YEAR / 12
UNKNOWN = "not assessed"


@lru_cache(maxsize=2**14)
def sci(value: float | None, digits: int = 5) -> str:
    """Scientific notation that Excel reads back.

    >>> sci(0.000146430), sci(1e-5), sci(0.1), sci(0)
    ('1.4643e-4', '1e-5', '0.1', '0')
    """
    if value is None:
        return UNKNOWN
    if math.isinf(value):
        return "∞"
    rounded = float(f"{value:.{digits}g}")
    if value == 0 or 0.1 <= abs(rounded) < 1e6 or 0.01 <= round(rounded, 2) == rounded < 1:
        return f"{rounded:g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if "." in mantissa:
        mantissa = mantissa.rstrip("0").rstrip(".")
    return f"{mantissa}e{int(exponent)}"


def scientific(value: float | None, digits: int = 3, against: float | None = None) -> str:
    """A probability, rate or frequency in the report's one notation.

    It has more digits where `digits` would hide which side of a SIL band's edge, or of the limit `against`,
    it is on. To print a limit beside its figure, give each as the other's `against`.

    >>> scientific(6.7957e-3), scientific(0.1), scientific(0), scientific(6.7957e-3, 5)
    ('6.80E-03', '1.00E-01', '0', '6.7957E-03')
    >>> scientific(9.996e-3), scientific(4.004e-3, against=4e-3), scientific(4e-3, against=4.004e-3)
    ('9.996E-03', '4.004E-03', '4.000E-03')
    """
    if value is None or value == 0 or math.isinf(value):
        return sci(value)
    edge = 10.0 ** math.ceil(math.log10(abs(value)))
    return f"{value:.{max(_digits_to_part(value, x, digits) for x in (edge, against)) - 1}E}"


def instead_of(new: float | None, old: float | None) -> str:
    """A corrected figure and the one that it replaces, with the digits that tell them apart.

    >>> instead_of(1.344e-4, 1.4643e-4)
    '1.34E-04 instead of 1.46E-04'
    """
    return f"{scientific(new, against=old)} instead of {scientific(old, against=new)}"


def precise(value: float | None) -> str:
    """An input or a step of a worked calculation: as `scientific`, with up to five digits where it has them.

    >>> precise(4e-8), precise(1.344e-4), precise(6.795734e-3), precise(0)
    ('4.00E-08', '1.344E-04', '6.7957E-03', '0')
    """
    if value is None or value == 0 or math.isinf(value):
        return sci(value)
    mantissa, exponent = f"{value:.4E}".split("E")
    return f"{mantissa[:-2]}{mantissa[-2:].rstrip('0')}E{exponent}"


def decimal(value: float, digits: int = 5) -> str:
    """A time, a plain factor or a physical quantity, with an exponent only if it is very large or small.

    >>> decimal(8760), decimal(0.025), decimal(131400, 6), decimal(4.6e7)
    ('8760', '0.025', '131400', '4.60E+07')
    """
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:g}" if 1e-3 <= abs(rounded) < 1e6 else precise(rounded)


def ratio(value: float | None, against: float | None = None) -> str:
    """An RRF, or a margin: as `plain` gives it, with decimals where they tell it from the limit `against`.

    >>> ratio(147.15), ratio(38.23), ratio(499.6, against=500), ratio(999.96)
    ('147', '38.2', '499.6', '999.96')
    """
    if value is None or not 0.01 <= value < 1e7:
        return scientific(value, against=against)
    whole = math.floor(math.log10(value)) + 1
    digits = max(_digits_to_part(value, x, max(3, whole)) for x in (10.0**whole, against))
    text = f"{value:,.{digits - whole}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _digits_to_part(value: float, limit: float | None, least: int) -> int:
    """The fewest significant digits, from `least`, in which two figures differ. `least` if they are equal."""
    tries = range(least, 13) if limit is not None else ()  # figures are compared to 12 digits
    return next((n for n in tries if f"{value:.{n - 1}E}" != f"{limit:.{n - 1}E}"), least)


def plain(value: float | None) -> str:
    """A ratio or a time, without an exponent where that reads well.

    >>> plain(6829.18), plain(46.409), plain(2.5e9)
    ('6,829', '46.4', '2.5e9')
    """
    if value is not None and 100 <= value < 1e7:
        return f"{value:,.0f}"
    return sci(value, 3)


def money(value: float | None) -> str:
    """An amount with no currency sign: in whole units from 100 up, and below that with any cents.

    >>> money(48254.49), money(12.5)
    ('48,254', '12.50')
    """
    if value is None:
        return UNKNOWN
    return (
        sci(value, 3)
        if abs(value) >= 1e10
        else f"{value:,.0f}"
        if abs(value) >= 100 or not value % 1
        else f"{value:.2f}"
    )


def percent(fraction: float | None) -> str:
    """A fraction as a percentage, to four significant digits.

    >>> percent(0.1), percent(0.99687), percent(2.7e-6)
    ('10%', '99.69%', '0.00027%')
    """
    if fraction is None:
        return UNKNOWN
    return f"{fraction * 100:.4g}%" if fraction == 0 or fraction >= 1e-6 else "<0.0001%"


def spare(margin: float) -> str:
    """What a margin has to spare, as a percentage to two significant digits.

    >>> spare(1.00381), spare(1.153), spare(1.0)
    ('0.38%', '15%', '0%')
    """
    return percent(float(f"{margin - 1:.2g}"))


def span(hours: float | None) -> str:
    """A length of time, in the unit that a planner would use.

    >>> span(8760), span(4380), span(17520), span(8118)
    ('1 year', '6 months', '2 years', '8,118 h')
    """
    if hours is None:
        return "not stated"
    for unit, length in (("year", YEAR), ("month", MONTH)):
        if hours > 0 and hours % length == 0:
            return count(int(hours // length), unit)
    return f"{plain(hours)} h"


def duration(hours: float) -> str:
    """A time given in hours, written in seconds or minutes if under two hours, and otherwise as `span` does.

    >>> duration(1 / 120), duration(0.25), duration(4380)
    ('30 s', '15 min', '6 months')
    """
    if hours >= 2:
        return span(float(f"{hours:.12g}"))
    return f"{sci(hours * 3600, 4)} s" if hours < 1 / 30 else f"{sci(hours * 60, 4)} min"


def allowance(hours: float) -> str:
    """A time that is asked for or allowed, with its days or months beside its hours. It is never rounded up.

    >>> allowance(72), allowance(4380), allowance(100), allowance(0.5), allowance(0), allowance(math.inf)
    ('72 h (3 days)', '4,380 h (6 months)', '100 h (4.1 days)', '30 min', 'none', 'unlimited')
    """
    if not hours or math.isinf(hours):
        return "unlimited" if hours else "none"
    if hours < 48:
        return duration(hours)
    days = f"{math.floor(hours / 2.4 + 1e-9) / 10:g} days"
    return f"{math.floor(hours):,} h ({days if hours % MONTH else span(hours)})"


def metres(value: float) -> str:
    """A distance with its unit, such as "250 m", or "unlimited" if it is infinite."""
    return "unlimited" if math.isinf(value) else f"{plain(value)} m"


def count(number: int, noun: str, plural: str = "") -> str:
    """A number with its noun, in the singular or the plural.

    >>> count(1, "cause"), count(1200, "entry", "entries")
    ('1 cause', '1,200 entries')
    """
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listing(names: Iterable[str], joint: str = "and", most: int = 12) -> str:
    """Names as a list in prose. Of more than `most`, the last ones are only counted.

    >>> listing(["A", "B", "C"], "or")
    'A, B or C'
    """
    words = list(names)
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return f" {joint} ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def sil_name(sil: int | None) -> str:
    """A SIL in words: "SIL 2", "below SIL 1" for 0, "beyond SIL 4" above 4, and "not assessed" for None."""
    if sil is None:
        return UNKNOWN
    return "below SIL 1" if sil == 0 else "beyond SIL 4" if sil > 4 else f"SIL {sil}"


def printable(text: str) -> str:
    """The text with spaces for control characters, by which a stranger's text could rewrite a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)
