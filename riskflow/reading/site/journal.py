"""The trips and bypasses in a control system's event journal."""

import re
from collections import defaultdict
from datetime import datetime, time, timedelta
from functools import cache
from typing import NamedTuple

from riskflow.reading.site import problems as causes
from riskflow.reading.site.codes import worst
from riskflow.reading.site.logbook import IGNORED, LOST, Fate, Logbook, RowReader, Trip
from riskflow.sheets.cells import Row
from riskflow.tables.records import EVENT, OUTCOME, SKIP, UNKNOWN

ONE_TRIP = timedelta(minutes=10)  # from a trip's first row
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_TRIP = {"trip", "tripped", "shutdown"}
_BYPASS = {"bypass", "bypassed", "byp", "override", "overridden", "inhibit", "inhibited", "mos"}
_ON = {"on", "active", "act", "set", "applied", "bypassed", "overridden", "inhibited"}
_OFF = {"off", "inactive", "inact", "normal", "cleared", "clear", "removed", "reset", "rtn"}
_SEEN = {"ack", "acked", "acknowledge", "acknowledged"}
_WORST_FIRST = ("failure", UNKNOWN, "success", "spurious", "test")


class Switch(NamedTuple):
    """A row that applies or removes a bypass."""

    date: datetime
    is_on: bool
    source: str
    reason: str


Channel = tuple[
    tuple[str, ...], tuple[str, ...], str
]  # its tags, its SIFs, and the journal's name for the switch


class Journal:
    """Reads the rows of every journal, and then puts them together, since a bypass may span two exports."""

    def __init__(self) -> None:
        self._switches: dict[Channel, list[Switch]] = defaultdict(list)
        self._reader: RowReader | None = None
        self._event = cache(_event)

    def read(self, reader: RowReader, row: Row) -> Fate:
        """Note a row that is a trip or a change of bypass."""
        self._reader, block = reader, reader.block
        codes = tuple(block.text(row, name) for name in ("type", "attribute", "state"))
        event, switch = self._event(reader, *codes)
        notes = block.text(row, "notes")
        if event == "ignore":
            return IGNORED
        when = reader.when(row, "date")
        if event in _WORST_FIRST:
            return reader.enter(
                "demands", row, when, (event, notes), is_adverse=event != "test", into=reader.book.trips
            )
        subjects, source = reader.names(row, "tag"), reader.source(row)
        tags, sifs = reader.placed("bypasses" if event else "demands", row, subjects, is_adverse=True)
        if event:
            reader.book.kept.add("bypasses")
        if not (tags or sifs):
            return reader.unplaced(subjects)
        readings, text = when
        if event is None:
            code = " ".join(filter(None, codes[1:])) or codes[0]
            reader.problems.add(causes.NO_EVENT, "demands", source, code, tags, sifs, is_lost=True)
        elif not readings:
            reader.problems.add(causes.NO_DATE, "bypasses", source, text, tags, sifs, is_lost=True)
        elif len(readings) > 1:
            reader.in_doubt("bypasses", row, text, tags, sifs)
        else:
            channel = tuple(tags), tuple(sifs), f"{block.text(row, 'tag')} {switch}"
            self._switches[channel].append(Switch(readings[0], event == "bypass on", source, notes))
            return None
        return LOST

    def finish(self, book: Logbook) -> None:
        """Enter the journals' demands and bypasses. The Demands tables must have been read."""
        _enter_trips(book)
        if self._reader is None:
            return
        for (tags, sifs, _), switches in self._switches.items():
            applied: Switch | None = None
            last_off: datetime | None = None
            for switch in sorted(switches, key=lambda x: x.date):
                if switch.is_on:
                    applied = applied or switch
                    continue
                if applied:
                    self._reader.enter_bypass(
                        (tags, sifs), applied.date, switch.date, applied.reason, applied.source
                    )
                elif last_off is None or switch.date - last_off > ONE_TRIP:
                    book.problems.add(
                        causes.NO_START, "bypasses", switch.source, "", tags, sifs, is_lost=True
                    )
                applied, last_off = None, switch.date
            if applied:
                self._reader.enter_bypass((tags, sifs), applied.date, None, applied.reason, applied.source)


def _event(reader: RowReader, kind: str, attribute: str, state: str) -> tuple[str | None, str]:
    """What a row's codes mean, or None, and the name of the switch where it is a bypass.

    A trip is given as its outcome. 0 and 1 mean nothing unless the site says so: either may be the trip.
    """
    headers = {name: reader.headers[numbers[0]] for name, numbers in reader.block.columns.items()}
    spellings = (
        ("state", f"{attribute} {state}"),
        ("attribute", attribute),
        ("state", state),
        ("type", kind),
    )
    for name, code in spellings:
        words = reader.book.codes.stated(headers.get(name, ""), code)
        if event := worst(OUTCOME, words) or worst(EVENT, words) or worst(SKIP, words):
            return UNKNOWN if event == "trip" else event, attribute if state and name == "state" else ""
    named, said = ({word.lower() for word in _WORD.findall(text)} for text in (f"{kind} {attribute}", state))
    switch = " ".join(x for x in re.findall(r"[a-z]+|\d+", attribute.lower()) if x not in _ON | _OFF)
    change = said or (set() if state else named)
    is_on, is_off = bool(change & _ON), bool(change & _OFF)
    if {"not", "no"} & (named | said):
        return None, ""
    if (named | said) & _BYPASS:
        is_plain = is_on != is_off and not {"permit", "enable", "request", "timer", "alarm"} & named
        return ("bypass on" if is_on else "bypass off") if is_plain else None, switch
    if (
        (named | said) & _TRIP
        and (is_on or said & _TRIP or not state)
        and not is_off
        and "reset" not in named
    ):
        return UNKNOWN, ""
    # "Off" may be the trip of an output that is de-energised to trip.
    is_return = (is_off and "off" not in change) or "reset" in named or bool(change & _SEEN and not is_on)
    return "ignore" if is_return else None, ""


def _enter_trips(book: Logbook) -> None:
    """Enter the rows of one trip as one demand, unless a row of a Demands table is that trip."""
    trips: list[Trip] = []
    for trip in sorted(book.trips, key=lambda x: x[:2]):
        if trips and trips[-1].sif == trip.sif and trip.date - trips[-1].date <= ONE_TRIP:
            outcome = min(trips[-1].outcome, trip.outcome, key=_WORST_FIRST.index)
            trips[-1] = trips[-1]._replace(outcome=outcome)
        else:
            trips.append(trip)
    listed: dict[tuple[object, object], list[datetime]] = defaultdict(list)
    for sif, date, *_ in book.rows["demands"] if trips else ():
        assert isinstance(date, datetime)
        listed[sif, date.date()].append(date)
    for trip in trips:
        rows = listed[trip.sif, trip.date.date()]
        same = next((x for x in rows if x.time() == time() or abs(x - trip.date) <= ONE_TRIP), None)
        if same and trip.outcome != "failure":
            rows.remove(same)
            continue
        if trip.outcome == UNKNOWN:
            book.problems.add(causes.JOURNAL_TRIP, "demands", trip.source, "", (), [trip.sif])
        book.rows["demands"].append((*trip, ""))
