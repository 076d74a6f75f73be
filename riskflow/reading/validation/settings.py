"""The Study table."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from riskflow.methods import TIME_DEPENDENT
from riskflow.notation import listing
from riskflow.reading.layout.column_names import heading, near_miss
from riskflow.reading.layout.labels import Labelled
from riskflow.reading.layout.records import Record
from riskflow.reading.ledger import used
from riskflow.reading.log import Log
from riskflow.sheets.cells import Cell
from riskflow.study.designs import Economics
from riskflow.study.further import Further
from riskflow.study.lists import NOTHING
from riskflow.study.model import RiskMatrix, Settings
from riskflow.study.names import id_key, word_key
from riskflow.tables import SETTINGS
from riskflow.tables.design import COST_SETTINGS

_WHOLE = ("seed", "samples", "node_budget", "memory_budget")
_FRONT_MATTER = ("client", "scope", "references")  # however they are written, they never stop a run
_PATH = re.compile(r"(?i)\\|^\.{0,2}/|^[a-z]:|\.(?:xl[st][xmb]?|ods|[ct]sv)$")
_LEAST_FAVOURABLE: dict[str, Callable[[Any], float]] = {
    "mission_time": float,
    "default_beta": float,
    "hardware_route": "1H".__eq__,
    "method": TIME_DEPENDENT.__eq__,
}


def read_settings(records: list[Record], log: Log) -> Settings:
    """The settings in the Study table. An unknown key is reported, and kept as a note."""
    values: dict[str, Any] = {}
    sources: dict[str, str] = {}
    notes: list[str] = []
    further: list[Further] = []
    front: dict[str, list[Cell]] = {name: [] for name in _FRONT_MATTER}
    has_mission_time = any(word_key(x["key"] or "").startswith("missiontime") for x in records)
    for record in records:
        key = record["key"]
        if key is None or record["value"] is None:
            continue
        cell = record["value"][0]
        found = heading(key, SETTINGS)
        found = found if found and (_is_spelt(key) or found.column.kind.accepts(cell, found.unit)) else None
        if has_mission_time and re.search(r"(?i)(?:design|plant) life", key):
            found = None  # the plant outlives the equipment that is overhauled
        if found and found.column.field == "library":
            cell = cell._replace(value=cell.text.strip('"'))  # as Windows copies a path
            found = found if _PATH.search(cell.text) else None  # "OREDA 2015" only says where data are from
        if found is None:
            _report_unknown(key, record, log)
            notes.append(f"{key}: {cell.text}")
            further.append(Further(key, cell.text, cell.address))
            continue
        name = found.column.field
        if found.column in SETTINGS.also:  # read with the records
            continue
        if name == "notes":
            notes.append(cell.text)
        elif name in front:
            front[name] += [] if cell.fault or cell.text.lower() in NOTHING else [cell]
        elif name in sources:
            log.error(record.address, f"{found.column.name} is also set at {sources[name]}.", "Keep one row.")
        else:
            sources[name] = str(cell.address)
            record.take(found, cell, log)
            if record[name] is not None:
                values[name] = int(record[name]) if name in _WHOLE else record[name]
            _check_mission_time(record, cell, log)
    money = Economics(**{c.field: values.pop(c.field) for c in COST_SETTINGS if c.field in values})
    return Settings(
        **values,
        client=listing(dict.fromkeys(cell.text for cell in front["client"])) or None,
        scope=tuple(cell.text for cell in front["scope"]),
        references=tuple((cell.text, str(cell.address)) for cell in front["references"]),
        economics=money,
        notes=tuple(notes),
        sources=sources,
        further=tuple(further),
    )


def _is_spelt(key: str) -> bool:
    return word_key(key.partition("(")[0]) in SETTINGS.by_spelling


def check_ranks(settings: Settings, matrix: RiskMatrix | None, log: Log) -> None:
    """Log an error for each acceptable or unacceptable rank that the risk matrix does not have."""
    ranks = {id_key(cell.rank): cell.rank for cell in matrix.cells.values()} if matrix else {}
    for name in ("unacceptable_ranks", "acceptable_ranks") if ranks else ():
        for rank in getattr(settings, name):
            if id_key(rank) not in ranks:
                remedy = f"Enter some of {listing(ranks.values(), most=30)}."
                log.error(settings.sources[name], f'"{rank}" is not a rank of the risk matrix.', remedy)


def _report_unknown(key: str, record: Record, log: Log) -> None:
    column = near_miss(key, SETTINGS, ())
    if column and column.field not in (*_FRONT_MATTER, "library"):
        log.error(record.at("key"), f'there is no setting "{key}".', f'Did you mean "{column.name}"?')
    else:
        log.remark(
            "unknown-setting",
            "Study",
            record.at("key"),
            f'The setting "{key}" is printed as a note, and takes no part in any calculation.',
            "If it should, give it one of the keys in the manual.",
        )


def with_loose_settings(
    settings: Settings, labels: Sequence[Labelled], rows: Sequence[Record], log: Log
) -> Settings:
    """The settings, with what the other sheets state where the Study table does not.

    Of several values, the least favourable holds.
    """
    stated: dict[str, list[Record]] = defaultdict(list)
    for item in labels:
        record = Record(item.cells[0].address)
        record.take(item.heading, item.cells[0], log)
        _check_mission_time(record, item.cells[0], log)
        stated[item.field] += [record] if record[item.field] is not None else []
        log.ledger.mark_cells((item.label, item.cells[0], *item.beside), used(item.heading.column.name))
    stated["mission_time"] += [row for row in rows if row["mission_time"]]
    values, sources = {}, dict(settings.sources)
    for name, records in stated.items():
        if not records:
            continue
        worst = _LEAST_FAVOURABLE[name]
        record = max(records, key=lambda record: worst(record[name]))
        value = getattr(settings, name) if name in settings.sources else record[name]
        if name not in settings.sources:
            values[name], sources[name] = value, str(record.at(name))
        if other := next((x for x in (record, *records) if x[name] != value), None):
            log.remark(
                "stray-setting",
                SETTINGS[name].name,
                other.at(name),
                f"The study has another {SETTINGS[name].name} at {sources[name]}, and that one was used for every SIF.",
                "Make them agree.",
                level="error" if worst(other[name]) > worst(value) and name != "method" else "warning",
            )
    return replace(settings, **values, sources=sources)


def _check_mission_time(record: Record, cell: Cell, log: Log) -> None:
    if "mission_time" in record.unitless and record["mission_time"] < 100:
        log.error(
            cell.address,
            f"a Mission time of {cell.text} with no unit would be {cell.text} hours.",
            f'Write the unit, as in "{cell.text} years".',
        )
