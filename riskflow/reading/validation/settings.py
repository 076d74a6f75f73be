"""The Study table."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from riskflow.notation import listing
from riskflow.reading.layout.column_names import heading, near_miss
from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.sheets.cells import Row
from riskflow.study.designs import Economics
from riskflow.study.model import RiskMatrix, Settings
from riskflow.study.names import id_key
from riskflow.tables import SETTINGS
from riskflow.tables.design import COST_SETTINGS

_WHOLE = ("seed", "samples", "node_budget", "memory_budget")


def read_settings(records: list[Record], log: Log) -> Settings:
    values: dict[str, Any] = {}
    sources: dict[str, str] = {}
    notes: list[str] = []
    for record in records:
        key = record["key"]
        if key is None or record["value"] is None:
            continue
        cell = record["value"][0]
        found = heading(key, SETTINGS)
        if found is None:
            _report_unknown(key, record, log)
            notes.append(f"{key}: {cell.text}")
            continue
        name = found.column.field
        if name == "notes":
            notes.append(cell.text)
        elif name in sources:
            log.error(record.address, f"{found.column.name} is also set at {sources[name]}.", "Keep one row.")
        else:
            sources[name] = str(cell.address)
            record.take(found, cell, log)
            if record[name] is not None:
                values[name] = int(record[name]) if name in _WHOLE else record[name]
            if name == "mission_time" and name in record.unitless and record[name] < 100:
                log.error(
                    cell.address,
                    f"a Mission time of {cell.text} with no unit would be {cell.text} hours.",
                    f'Write the unit, as in "{cell.text} years".',
                )
    money = Economics(**{c.field: values.pop(c.field) for c in COST_SETTINGS if c.field in values})
    return Settings(**values, economics=money, notes=tuple(notes), sources=sources)


def check_ranks(settings: Settings, matrix: RiskMatrix | None, log: Log) -> None:
    ranks = {id_key(cell.rank): cell.rank for cell in matrix.cells.values()} if matrix else {}
    for name in ("unacceptable_ranks", "acceptable_ranks") if ranks else ():
        for rank in getattr(settings, name):
            if id_key(rank) not in ranks:
                remedy = f"Enter some of {listing(ranks.values(), most=30)}."
                log.error(settings.sources[name], f'"{rank}" is not a rank of the risk matrix.', remedy)


def _report_unknown(key: str, record: Record, log: Log) -> None:
    if column := near_miss(key, SETTINGS, ()):
        log.error(record.at("key"), f'there is no setting "{key}".', f'Did you mean "{column.name}"?')
    else:
        log.remark(
            "unknown-setting",
            "note",
            "Study",
            record.at("key"),
            f'The setting "{key}" is printed as a note, and takes no part in any calculation.',
            "If it should, give it one of the keys in the manual.",
        )


def report_stray_settings(rows: Iterable[Row], log: Log) -> None:
    """A setting that changes figures, typed on a cover sheet or above a table, where it has no effect."""
    for row in rows:
        for label, value in pairwise(row.own.values()):
            found = heading(label.text, SETTINGS) if isinstance(label.value, str) else None
            if found and found.column.field in ("mission_time", "hardware_route", "default_beta"):
                log.remark(
                    "stray-setting",
                    "warning",
                    found.column.name,
                    value.address,
                    f'"{label.text}" stands outside the Study table, and was not read.',
                    'Move it to a sheet named "Study".',
                )
