"""The Study keys that say what time the records cover, and how their dates are written."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from riskflow.reading.layout.column_names import heading
from riskflow.reading.layout.records import Record
from riskflow.reading.site import problems as causes
from riskflow.reading.site.dates import Dates
from riskflow.reading.site.problems import Problems
from riskflow.sheets.cells import Cell
from riskflow.tables import SETTINGS
from riskflow.tables.records import ORDER


class Period(NamedTuple):
    """The two dates, each with its cell, and the order of day and month. None for what is not known."""

    since: datetime | None
    since_source: str | None
    to: datetime | None
    to_source: str | None
    order: str | None


def read_period(settings: Iterable[Record], problems: Problems) -> Period:
    """The period that the rows of the Study table state."""
    stated: dict[str, list[Cell]] = defaultdict(list)
    for record in settings:
        if record["key"] and record["value"] and (found := heading(record["key"], SETTINGS)):
            stated[found.column.field].append(record["value"][0])

    def only(name: str) -> Cell | None:
        if len({cell.text for cell in stated[name]}) > 1:
            problems.add(causes.SET_TWICE, None, stated[name][-1].address, SETTINGS[name].name)
            return None
        return next(iter(stated[name]), None)

    order = None
    if (cell := only("date_order")) and not (order := ORDER.meaning(cell.text)):
        problems.add(causes.BAD_ORDER, None, cell.address, cell.text)
    cells = [only("in_service_since"), only("records_to")]
    dates = Dates((x.value for x in cells if x and isinstance(x.value, str)), order)

    def day(cell: Cell | None) -> datetime | None:
        if cell is None:
            return None
        readings = (dates if isinstance(cell.value, str) else Dates([cell.value], order)).of(cell)
        if len(readings) == 1:
            return readings[0]
        problems.add(
            causes.SWAPPABLE if readings else causes.BAD_SETTING, None, cell.address, cell.text, is_lost=True
        )
        return None

    since, to = map(day, cells)
    since_source, to_source = (str(cell.address) if cell else None for cell in cells)
    if since and to and to <= since:
        problems.add(causes.NO_PERIOD, None, to_source, is_lost=True)
        since = to = None
    return Period(since, since_source, to, to_source, order)
