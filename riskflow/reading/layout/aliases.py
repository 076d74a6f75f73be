"""The Columns table: a company's own headers, and what they mean."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from riskflow.reading.layout.column_names import ColumnMatch, heading, pfd_unit
from riskflow.reading.layout.layer_columns import is_layer, layer_heading
from riskflow.reading.layout.records import Record
from riskflow.reading.layout.units import knows_unit, unit_text
from riskflow.reading.log import Log
from riskflow.study.names import suggest, word_key
from riskflow.tables import DEVICES, LOPA, SIFS, SIL_SHEET, SUBSYSTEMS, TABLES, Table, records
from riskflow.tables.lopa import layer_kind_of
from riskflow.tables.words import words_of

MAPPED = -1  # surer than any spelling
IGNORE = frozenset({"", "ignore", "ignored", "skip", "none", "ignorer", "ignorieren", "ignorar"})


class ColumnMapping(NamedTuple):
    """One row of the Columns table: a company's header, and the column that it means in each table."""

    header: str
    meanings: dict[Table, ColumnMatch | None]  # None: keep the column, and do not use it


class Vocabulary:
    """The mappings of the Columns table, looked up by header. Faulty rows are logged as errors."""

    def __init__(self, rows: Iterable[Record] = (), log: Log | None = None) -> None:
        self._mappings: dict[str, list[ColumnMapping]] = {}
        log = log or Log()
        for record in rows:
            if record["header"] and record["column"] and (mapping := _mapping(record, log)):
                alike = self._mappings.setdefault(_key(mapping.header), [])
                if any(m.header == mapping.header and m.meanings.keys() & mapping.meanings for m in alike):
                    log.error(record.at("header"), f'"{mapping.header}" is mapped twice.', "Keep one row.")
                alike.append(mapping)

    def __contains__(self, text: str) -> bool:
        return bool(self._mappings) and _key(text) in self._mappings

    def find(self, text: str, table: Table, beside: Collection[str]) -> ColumnMapping | None:
        """The mapping of a header in this table, if any. `beside` has the sheet's headers.

        Case matters only where the sheet has the header both ways, as λdu beside λDU.
        """
        if not self._mappings:
            return None
        found = [item for item in self._mappings.get(_key(text), ()) if table in item.meanings]
        exact = (item for item in found if item.header == text)
        return next(exact, None) or next((item for item in found if item.header not in beside), None)


def _key(text: str) -> str:
    return word_key(text) or text


def _mapping(record: Record, log: Log) -> ColumnMapping | None:
    known_tables = (*TABLES, *records.TABLES)
    tables = [
        table for table in known_tables if not record["table"] or word_key(record["table"]) in table.names
    ]
    if not tables:
        remedy = f"{suggest(record['table'], (table.name for table in known_tables))}Correct it, or leave it empty."
        log.error(record.at("table"), f'there is no table "{record["table"]}".', remedy)
        return None
    if {DEVICES, SIFS, SUBSYSTEMS}.intersection(tables):
        tables.append(SIL_SHEET)
    header, name = " ".join(record["header"].split()), record["column"]
    if word_key(name) in IGNORE:
        return ColumnMapping(header, dict.fromkeys(tables))
    meanings: dict[Table, ColumnMatch | None] = {
        table: found._replace(
            rank=MAPPED,
            unit=unit_text(record["unit"] or "")
            or found.unit
            or pfd_unit(found.column, words_of(header))
            or _own_unit(header, found),
        )
        for table in tables
        if (found := heading(name, table) or _layer(header, name, table))
    }
    if not meanings:
        known = (column.name for table in tables for column in table.columns)
        remedy = f'{suggest(name, known)}Name a column from the manual, or enter "ignore".'
        log.error(record.at("column"), f'riskflow has no column "{name}".', remedy)
    return ColumnMapping(header, meanings)


def _layer(header: str, name: str, table: Table) -> ColumnMatch | None:
    """The match for a header that is mapped to "IPL", "Modifier" or a kind of layer: a layer of its own."""
    if table is not LOPA or not is_layer(words_of(name)):
        return None
    found = layer_heading(header, word_key(header), f"{name} {header}", group=name)
    return found._replace(layer_kind=layer_kind_of(name) or found.layer_kind)


def _own_unit(header: str, found: ColumnMatch) -> str:
    """The unit that ends a header, as in "Test period (months)". It holds whatever the mapping."""
    words = header.replace("(", " (").replace("[", " [").split()
    endings = (unit_text(" ".join(words[start:])) for start in range(len(words)))
    return next((unit for unit in endings if knows_unit(found.column, unit)), "")
