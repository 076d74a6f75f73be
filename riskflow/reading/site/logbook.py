"""The records as they are gathered, row by row, from every table."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from typing import NamedTuple

from riskflow.reading.ledger import Mark, not_understood, set_aside
from riskflow.reading.site import problems as causes
from riskflow.reading.site.codes import Codes
from riskflow.reading.site.dates import Dates, Readings, is_empty
from riskflow.reading.site.headers import LogBlock
from riskflow.reading.site.problems import Cause, Problems
from riskflow.reading.site.subjects import LIKELY, NEAR, OTHER, STRANGE, SURE, Subject, Subjects
from riskflow.sheets.cells import Row
from riskflow.study.records import FIELDS, LogName
from riskflow.tables.records import DAY_FIRST, MONTH_FIRST, STATUS, Terms

Fate = Mark | None  # of a row; None if it is used
DELETED = set_aside("deleted or cancelled")
NOT_OURS = set_aside("equipment that is part of no SIF")
NOT_DONE = set_aside("a test that was not done")
IGNORED = set_aside("not a test, a failure, a trip or a bypass")
OUTSIDE = set_aside("outside the period of the records")
LOST = not_understood("a record that could not be read")


def midnight_after(moment: datetime) -> datetime:
    """The end of a moment's day."""
    return datetime.combine(moment, time()) + timedelta(days=1)


class Trip(NamedTuple):
    """A row of a journal that says that a SIF tripped."""

    sif: str
    date: datetime
    outcome: str
    cause: str
    source: str


@dataclass
class Logbook:
    """The records so far. A row of `rows` has the log's FIELDS, and then its number in the site's system."""

    subjects: Subjects
    codes: Codes
    problems: Problems
    order: str | None
    start: datetime  # of the period, which includes this moment
    stop: datetime  # and not this one
    rows: dict[LogName, list[tuple[object, ...]]] = field(default_factory=lambda: {x: [] for x in FIELDS})
    trips: list[Trip] = field(default_factory=list)
    kept: set[LogName] = field(default_factory=set)


class RowReader:
    """Reads what the rows of any table of records share: their names, dates and codes."""

    def __init__(self, block: LogBlock, book: Logbook) -> None:
        self.block, self.book, self.problems = block, book, book.problems
        self.headers = {number: cell.text for number, cell in block.header.cells.items()}
        titles = (
            " ".join(self.headers[n] for n in block.date_columns).lower().replace("/", "").replace("-", "")
        )
        order = (
            DAY_FIRST
            if "ddmmy" in titles
            else MONTH_FIRST
            if "mmddy" in titles and "ymm" not in titles
            else None
        )
        values = (row.cells[n].value for n in block.date_columns for row in block.rows if n in row.cells)
        self.dates = Dates(values, order or book.order)

    def source(self, row: Row) -> str:
        """The address of a row's first cell."""
        first = next(iter(row.cells.values())).address
        return str(first if self.block.is_form else first._replace(row=row.number))

    def meaning(self, row: Row, name: str, terms: Terms) -> str | None:
        """What a field's surest column says. Another column of the field counts if it says the worst."""
        found = None
        for position, number in enumerate(self.block.columns.get(name, ())):
            if cell := row.cells.get(number):
                meant = self.book.codes.meaning(terms, self.headers[number], cell.text)
                found = meant if not position or meant == terms.options[0] else found
        return found

    def is_deleted(self, row: Row) -> bool:
        """Whether a row's status says that it does not count."""
        return self.meaning(row, "status", STATUS) == "deleted"

    def when(self, row: Row, name: str) -> tuple[Readings, str]:
        """The moments that the first filled column of a field could mean, and its text. "" if all are empty."""
        for number in self.block.columns.get(name, ()):
            cell = row.cells.get(number)
            if cell and not is_empty(cell):
                return self.dates.of(cell, row.cells.get(self.block.clocks.get(number, 0))), cell.text
        return (), ""

    def names(self, row: Row, name: str) -> tuple[Subject, ...]:
        """What a row is about, by the column of the field that is known best."""
        numbers = self.block.columns.get(name, ())
        found = [self.book.subjects.of(row.cells[n].text) for n in numbers if n in row.cells]
        if len(found) < 2:
            return found[0] if found else ()
        return min(found, key=lambda subjects: subjects[0].certainty)

    def placed(
        self, log: LogName, row: Row, subjects: Sequence[Subject], *, is_adverse: bool
    ) -> tuple[list[str], list[str]]:
        """The tags and SIFs for which a record counts. A name that does not count is reported.

        A record is adverse if it could count against a SIF.
        """
        tags: list[str] = []
        sifs: list[str] = []
        if not subjects:
            self.problems.add(causes.NO_NAME, log, self.source(row), is_lost=is_adverse)
        for subject in subjects:
            own_tags, own_sifs, certainty = subject.tags, subject.sifs, subject.certainty
            if log == "demands" and certainty <= LIKELY:
                users = (sif for tag in own_tags for sif in self.book.subjects.users[tag])
                own_tags, own_sifs = (), own_sifs or tuple(dict.fromkeys(users))
            elif log != "bypasses" and certainty <= LIKELY:
                # A SIF's name does not say which of its tags was tested, or failed.
                own_sifs, certainty = ((), certainty) if own_tags else (own_sifs, NEAR)
            if certainty in (LIKELY, NEAR, STRANGE):
                cause = causes.LIKELY_NAME if certainty == LIKELY else causes.UNKNOWN_NAME
                is_lost = is_adverse and certainty != LIKELY
                self.problems.add(
                    cause, log, self.source(row), subject.name, own_tags, own_sifs, is_lost=is_lost
                )
            if certainty == SURE or (certainty == LIKELY and is_adverse):
                tags += own_tags
                sifs += own_sifs
        return tags, sifs

    def unplaced(self, subjects: Sequence[Subject]) -> Mark:
        """The fate of a row that counts for no tag and no SIF."""
        return NOT_OURS if subjects and all(x.certainty == OTHER for x in subjects) else LOST

    def in_doubt(self, log: LogName, row: Row, text: str, tags: Sequence[str], sifs: Sequence[str]) -> None:
        """Ask whether the day or the month comes first. Until that is answered, the date is lost."""
        cause = causes.MIXED if self.dates.is_mixed else causes.SWAPPABLE
        self.problems.add(cause, log, self.source(row), text, tags, sifs, is_lost=True)

    def enter(
        self,
        log: LogName,
        row: Row,
        when: tuple[Readings, str],
        values: tuple[str, ...],
        doubts: Sequence[tuple[Cause, str]] = (),
        *,
        is_adverse: bool,
        into: list[Trip] | None = None,
    ) -> Fate:
        """Enter a test, a failure or a demand. `values` are its fields between the date and the source.

        `doubts` are reported, each with its text, if the record counts.
        """
        subjects = self.names(row, "tag" if "tag" in self.block.columns else "sif")
        tags, sifs = self.placed(log, row, subjects, is_adverse=is_adverse)
        if not (tags or sifs):
            return self.unplaced(subjects)
        (readings, text), source = when, self.source(row)
        within = [x for x in readings if self.book.start <= x < self.book.stop]
        if len(readings) > 1 and within:
            self.in_doubt(log, row, text, tags, sifs)
        if not within:
            cause = causes.OUTSIDE if readings else causes.NO_DATE
            self.problems.add(cause, log, source, text, tags, sifs, is_lost=is_adverse)
            return OUTSIDE if readings else LOST
        if any(cell.style.struck for cell in row.cells.values()):
            self.problems.add(causes.STRUCK, log, source, "", tags, sifs)
            if not is_adverse:
                return DELETED
        for cause, value in doubts:
            self.problems.add(cause, log, source, value, tags, sifs)
        date, number = min(within), self.block.text(row, "number")
        for name in tags or sifs:
            if into is None:
                self.book.rows[log].append((name, date, *values, source, number))
            else:
                into.append(Trip(name, date, values[0], values[1], source))
        return None

    def enter_bypass(
        self,
        names: tuple[Sequence[str], Sequence[str]],
        start: datetime,
        end: datetime | None,
        reason: str,
        source: str,
    ) -> Fate:
        """Enter the part of a bypass that lies in the period, for each of these tags and SIFs."""
        book, (tags, sifs) = self.book, names
        if start >= book.stop or (end is not None and end < book.start):
            self.problems.add(
                causes.OUTSIDE, "bypasses", source, f"{start:%Y-%m-%d}", tags, sifs, is_lost=True
            )
            return OUTSIDE
        start, end = max(start, book.start), None if end is None or end > book.stop else end
        book.rows["bypasses"] += [(tag, "", start, end, reason, source, "") for tag in tags]
        book.rows["bypasses"] += [("", sif, start, end, reason, source, "") for sif in sifs]
        return None
