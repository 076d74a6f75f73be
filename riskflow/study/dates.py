"""Dates as people type them."""

import contextlib
import re
from datetime import date, datetime

_HAS_YEAR = re.compile(r"\b(?:19|20)\d\d\b|\b\d\d?[-./ ]\w+[-./ ]\d\d\b")


def possible_days(text: str) -> list[date]:
    """The days that a text could mean, earliest first: two if day and month could be swapped, or none.

    A date with no day or no month is taken at the start of its period.

    >>> [str(day) for day in possible_days("03/04/2026")], possible_days("next turnaround")
    (['2026-03-04', '2026-04-03'], [])
    >>> [str(day) for text in ("2026-03-04", "4.3.2026", "March 2026") for day in possible_days(text)]
    ['2026-03-04', '2026-03-04', '2026-03-01']
    """
    from dateutil.parser import parse

    if not _HAS_YEAR.search(text):
        return []
    is_year_first, is_dotted = re.match(r"\d{4}", text), re.match(r"\d\d?\.\d", text)
    days = set()
    for is_day_first in (False,) if is_year_first else (True,) if is_dotted else (False, True):
        with contextlib.suppress(ValueError, OverflowError):
            read = parse(text, default=datetime(2000, 1, 1), dayfirst=is_day_first, fuzzy=True, ignoretz=True)
            days.add(read.date())
    return sorted(days)
