"""Settings that stand above a table or on a sheet of assumptions, and not in the Study table."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import filterfalse, islice
from typing import NamedTuple

from riskflow.reading.classify import Contents
from riskflow.reading.layout.column_names import ColumnMatch
from riskflow.reading.layout.labels import Labelled, labelled_in
from riskflow.reading.layout.records import Record
from riskflow.reading.ledger import used
from riskflow.reading.log import Log
from riskflow.reading.recognition import Recognised
from riskflow.sheets.cells import Row
from riskflow.study.lists import SIF_TAG, tags_in
from riskflow.tables import DEVICES, SETTINGS, SIL_SHEET, STUDY, SUBSYSTEMS
from riskflow.tables.column import LOOSE

_MOST_ROWS = 300
_OF_THE_STUDY = ("mission_time", "hardware_route", "default_beta", "method")
_OF_THE_ROWS = ("mttr", "mrt", "coverage", "test_interval", "beta")  # for the SIL rows of one workbook
_MISSION_TIME = re.compile(
    r"(?i)\b(?:mission time|overhaul(?: interval)?)(?: \(\w+\))?(?: is| of| taken as| every| after|:| =)*"
    r" (\d\d?) ?(?:years?|yrs?|y)\b"
    r"|(?<![\d.,])(\d\d?)[ -](?:year|yr) mission"
)
_TOLERANCE = re.compile(r"(?i)\bHFT\b|fault tolerance|architectural constraint")
_BY_61511 = re.compile(r"(?i)61511|\btable 6\b")
_OTHERWISE = re.compile(r"(?i)61508|\b[12] ?H\b|\bSFF\b|\b(?:not?|unless|except|if)\b")


class Loose(NamedTuple):
    """What labels outside the tables state: settings of the study, and defaults for a file's SIL rows."""

    settings: list[Labelled]
    defaults: dict[str, list[Labelled]]  # by file


def find_loose_settings(contents: Contents) -> Loose:
    """The settings and defaults, such as a mission time, in labels and notes outside the tables."""
    found = Loose([], defaultdict(list))
    for item in contents.recognised:
        if STUDY in item.tables or item.ordinary:
            continue
        for row in filterfalse(_is_one_overhaul, _outside_tables(item)):
            settings = labelled_in(row, SETTINGS, contents.vocabulary, _OF_THE_STUDY)
            found.settings.extend(settings or _mission_times_in_words(row))
            if not settings and item.tables.isdisjoint({SIL_SHEET, SUBSYSTEMS}):
                labels = labelled_in(row, SIL_SHEET, contents.vocabulary, _OF_THE_ROWS)
                is_first = (x for x in labels if x.label.address == next(iter(row.own.values())).address)
                found.defaults[item.sheet.file] += (
                    x
                    for x in is_first
                    if not x.heading.column.figure and x.heading.rank < LOOSE and len(x.cells) == 1
                )
    rows = (row for table in (DEVICES, SIL_SHEET) for row in contents.records[table])
    if not any(x.field == "hardware_route" for x in found.settings) and not any(row["sff"] for row in rows):
        found.settings.extend(islice(_routes_in_words(contents), 1))
    return found


def _is_one_overhaul(row: Row) -> bool:
    """Whether a row is about the overhaul of some tagged equipment, which is no mission time for the rest."""
    text = " ".join(cell.text for cell in row.own.values()).lower()
    if "overhaul" not in text or "mission" in text:
        return False
    return any(not SIF_TAG.search(tag) for cell in row.own.values() for tag in tags_in(cell.text))


def _mission_times_in_words(row: Row) -> Iterator[Labelled]:
    """The mission times that a row's sentences state, as in "The mission time is 15 years"."""
    for cell in row.own.values():
        for match in _MISSION_TIME.finditer(cell.text):
            value = cell._replace(value=f"{match[1] or match[2]} years")
            yield Labelled(cell, ColumnMatch(SETTINGS["mission_time"]), (value,))


def _routes_in_words(contents: Contents) -> Iterator[Labelled]:
    """The notes of a SIL workbook that say that fault tolerance is judged by IEC 61511."""
    files = {
        item.sheet.file for item in contents.recognised if not item.tables.isdisjoint({SIL_SHEET, SUBSYSTEMS})
    }
    rows = (row for item in contents.recognised if item.sheet.file in files for row in _outside_tables(item))
    for cell in (cell for row in rows for cell in row.own.values() if "61511" in cell.text):
        sentences = [x for x in re.split(r"(?<=[^A-Z][.;])\s|\n", cell.text) if _TOLERANCE.search(x)]
        if any(map(_BY_61511.search, sentences)) and not any(map(_OTHERWISE.search, sentences)):
            yield Labelled(cell, ColumnMatch(SETTINGS["hardware_route"]), (cell._replace(value="61511"),))


def _outside_tables(item: Recognised) -> Iterator[Row]:
    inside = {
        row.number
        for block in item.blocks
        if not block.is_shaped
        for row in (*block.rows, *block.header.rows)
    }
    rows = (row for row in item.sheet.rows if row.number not in inside)
    return (row for row, _ in zip(rows, range(_MOST_ROWS), strict=False))


def take_defaults(rows: Sequence[Record], defaults: dict[str, list[Labelled]], log: Log) -> None:
    """Give each row what its workbook states once for all rows, where the row has no column for that."""
    for row in rows:
        stated = defaults.get(row.address.file, [])
        for item in stated:
            is_unique = len({x.cells[0].text for x in stated if x.field == item.field}) == 1
            if is_unique and item.field not in row.cells:
                row.take(item.heading, item.cells[0], log)
                row.inherited |= {item.field}
                log.ledger.mark_cells(
                    (item.label, item.cells[0], *item.beside), used(item.heading.column.name)
                )
