"""A library's rows, and the file in which a report carries those that its study uses.

A row is held in its stored form even while the workbook is at hand, so that a study comes out the same from both.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from riskflow.errors import Problem
from riskflow.reading.layout.records import Record, parse
from riskflow.reading.log import Log
from riskflow.sheets.cells import Address, Cell
from riskflow.study.library import LIBRARY_ROWS, LibraryRow
from riskflow.study.names import id_key
from riskflow.tables import DEVICES, Table
from riskflow.tables.library import IPL_CREDITS

_FORMAT = 1
_TABLES = {table.name: table for table in (DEVICES, IPL_CREDITS)}
_NAMED_BY = {DEVICES: ("id", "code", "model"), IPL_CREDITS: ("layer",)}  # the surest first
_SEPARATORS = re.compile(r"[,;|•]| \+ ")


def listable(name: str) -> str:
    """A device's name without the marks at which a list of devices is split.

    >>> listable("Valve, 4 inch + actuator")
    'Valve 4 inch actuator'
    """
    return " ".join(_SEPARATORS.sub(" ", name).split())


@dataclass(frozen=True, eq=False)
class Entry:
    """One row of a library. Its `faults` stop only a study that uses it."""

    table: Table
    address: Address
    cells: dict[str, list[Any]]  # by field: its row, its column and its value
    extra: dict[str, str]
    unitless: Sequence[str] = ()
    bare_hours: Sequence[str] = ()
    faults: tuple[Problem, ...] = ()

    @property
    def name(self) -> str:
        """The name that a study gives it."""
        name = str(self.cells[_NAMED_BY[self.table][0]][2])
        return listable(name) if self.table is DEVICES else name

    def record(self, log: Log) -> Record:
        """The row as a new record of its table. A value that its column does not accept is logged."""
        record = Record(self.address, extra=dict(self.extra))
        record.unitless, record.bare_hours = frozenset(self.unitless), frozenset(self.bare_hours)
        for field, (row, number, value) in self.cells.items():
            column, address = self.table[field], self.address._replace(row=row, column=number)
            record.cells[field] = address
            if (parsed := parse(column.name, column.kind, Cell(address, value), "", log)) is not None:
                record.values[field] = parsed
        record.values[_NAMED_BY[self.table][0]] = self.name
        return record

    def row(self) -> LibraryRow:
        """The row as the study's model keeps it."""
        cells: dict[str, tuple[object, str]] = {
            self.table[field].name: (value, str(self.address._replace(row=row, column=number)))
            for field, (row, number, value) in self.cells.items()
        }
        cells |= {header: (text, str(self.address)) for header, text in self.extra.items()}
        return LibraryRow(self.table.name, self.name, cells, str(self.address))


def entry_of(table: Table, record: Record, file: str, faults: tuple[Problem, ...]) -> Entry:
    """The entry for a row of a library's workbook. `file` is what its addresses call that workbook."""
    cells = {
        field: [record.at(field).row, record.at(field).column, _as_cell(record[field])]
        for field in table.by_field
        if record[field] is not None
    }
    flags = sorted(record.unitless), sorted(record.bare_hours)
    return Entry(table, record.address._replace(file=file), cells, record.extra, *flags, faults)


def _as_cell(value: Any) -> str | float | bool:
    if isinstance(value, tuple):
        return ", ".join(value)
    return value if isinstance(value, str | bool) else float(value)


class Library:
    """A library's entries by name. It notes each that is looked up, since those go into the report."""

    def __init__(self, entries: Iterable[Entry], log: Log) -> None:
        self.entries, self._log = list(entries), log
        self._used: set[Entry] = set()
        self._named: dict[tuple[Table, str, str], list[Entry]] = defaultdict(list)
        for entry in self.entries:
            for field in entry.cells.keys() & _NAMED_BY[entry.table]:
                self._named[entry.table, field, id_key(listable(str(entry.cells[field][2])))].append(entry)

    def find(self, table: Table, name: str | None) -> Entry | None:
        """The entry with this name, code or model; None if there is none. Its faults are logged."""
        keys = ((table, field, id_key(listable(name))) for field in _NAMED_BY[table]) if name else ()
        found = next(filter(None, map(self._named.get, keys)), None)
        if found is None:
            return None
        entry, *twins = found
        for twin in twins:
            message = f'the library has "{name}" twice: also at {entry.address}.'
            self._log.error(twin.address, message, "Give each its own name, and use that name in the study.")
        self._log.problems += entry.faults
        self._used.add(entry)
        return entry

    @property
    def used(self) -> list[Entry]:
        """The entries that were found, in the library's order."""
        return [entry for entry in self.entries if entry in self._used]


def stored(entries: Iterable[Entry]) -> bytes:
    """The content of LIBRARY_ROWS, with these entries."""
    rows = [
        {"table": x.table.name, "address": x.address, "cells": x.cells, "extra": x.extra}
        | {"unitless": x.unitless, "bare_hours": x.bare_hours}
        for x in entries
    ]
    lines = ",".join(f"\n{json.dumps(row, ensure_ascii=False)}" for row in rows)
    return f'{{"format": {_FORMAT}, "rows": [{lines}\n]}}\n'.encode(errors="replace")


def restored(content: bytes, log: Log) -> list[Entry]:
    """The entries in the content of LIBRARY_ROWS; none, with an error, if it is damaged."""
    try:
        whole = json.loads(content)
        if whole["format"] == _FORMAT:
            return list(map(_restored, whole["rows"]))
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        pass
    log.names_missing = True
    remedy = "Extract it from the report again, or delete it to use the library itself."
    log.error(LIBRARY_ROWS, "it is damaged, or is from a later riskflow.", remedy)
    return []


def _restored(row: dict[str, Any]) -> Entry:
    table, (file, sheet, top, left) = _TABLES[row["table"]], row["address"]
    cells = {
        table[field].field: [_position(down), _position(across), _as_cell(value)]
        for field, (down, across, value) in row["cells"].items()
    }
    if _NAMED_BY[table][0] not in cells or (table is IPL_CREDITS and not cells.keys() & {"pfd", "credited"}):
        raise ValueError
    extra = {header: str(text) for header, text in row["extra"].items()}
    flags = list(map(str, row["unitless"])), list(map(str, row["bare_hours"]))
    return Entry(table, Address(str(file), str(sheet), _position(top), _position(left)), cells, extra, *flags)


def _position(number: Any) -> int:
    if not 0 < int(number) < 2**31:
        raise ValueError
    return int(number)
