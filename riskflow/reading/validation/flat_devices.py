"""The devices that the rows of a flat SIL sheet describe, or take from a list of devices."""

import math
import re
from collections.abc import Sequence

from riskflow.notation import listing
from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.reading.validation.repeats import absorb, is_repeat
from riskflow.study.names import id_key
from riskflow.tables import DEVICES
from riskflow.tables.sil import FAILURE_DATA

_DATA = tuple(column.field for column in DEVICES.columns if column.field not in ("id", "mttr"))
_FIGURES = tuple(name for name in _DATA if name not in ("description", "reference"))
_ROUNDING = 0.01  # sheets round what they copy
_A_TOTAL = re.compile(r"(?i)(?=.*\btot(?:al)?\b|.*λtot).*(?:λ|lambda|rate|\bFIT\b)")
_DEFAULTS = ("mttr", "coverage", "partial_coverage", "beta")


def has_rates(row: Record) -> bool:
    """Whether a row gives a dangerous failure rate: λDU, λDD or λD."""
    return any(map(row.given, FAILURE_DATA[:3]))


def name_listed_devices(records: Sequence[Record], log: Log) -> list[Record]:
    """The device list with the rows that another sheet repeats taken once.

    Devices of one name are told apart by code or model.
    """
    by_name: dict[str, Record] = {}
    kept: list[Record] = []
    for record in records:
        key = id_key(record["id"] or "")
        first = by_name.setdefault(key, record)
        label = record["code"] or record["model"]
        is_other = first is not record and label and label != (first["code"] or first["model"])
        has_same_data = any(first.given(x) and record.given(x) for x in (*FAILURE_DATA[:3], "pfd"))
        if not (is_other or _adds_to(record, first)) and is_repeat(first, record, DEVICES, _ROUNDING):
            absorb(first, record, DEVICES, log)
        elif (has_same_data or not is_other) and is_repeat(first, record, DEVICES):
            fuller, repeat = sorted((first, record), key=lambda x: -len(x.values))
            absorb(fuller, repeat, DEVICES, log)
            by_name[key] = kept[kept.index(first)] = fuller
        else:
            if is_other:
                record.values["id"] = f"{record['id']} ({label})"
            kept.append(record)
    return kept


class FlatDevices:
    """Matches the rows of a flat SIL sheet to devices. `made` has those that only the rows describe."""

    def __init__(self, listed: Sequence[Record], log: Log) -> None:
        self._log = log
        self._listed = {id_key(x[name]): x for name in ("model", "code", "id") for x in listed if x[name]}
        self._names = {id_key(x["id"]) for x in listed if x["id"]}
        self.made: dict[str, Record] = {}

    def listed(self, row: Record) -> Record | None:
        """The listed device that a row names, by its code, its name or its model."""
        names = (row["code"], ", ".join(_names(row)), row["model"])
        return next(
            (self._listed[key] for name in names if name and (key := id_key(name)) in self._listed), None
        )

    def has_data(self, row: Record) -> bool:
        """Whether the row has rates, or names devices that have data."""
        names = _names(row)
        return (
            has_rates(row)
            or bool(self.listed(row))
            or (bool(names) and all(id_key(x) in self._listed for x in names))
        )

    def take(self, row: Record) -> None:
        """Leave in the row's Devices the name of a device with the row's data."""
        names, listed = _names(row), self.listed(row)
        if listed and not _adds_to(row, listed):
            row.values["refers"] = not (has_rates(row) or row.given("pfd"))
            row.values["devices"] = ((listed["id"],),)
            return
        has_columns = not row.cells.keys().isdisjoint(FAILURE_DATA)
        is_known = all(id_key(name) in self.made or id_key(name) in self._listed for name in names)
        if (
            names
            and not (listed or has_rates(row) or row.given("pfd"))
            and (is_known or (self._listed and not has_columns))
        ):
            row.values["refers"] = True
            return
        # The other further cells stay with the subsystem. A total rate is the device's own.
        device = Record(row.address, extra={x: y for x, y in row.extra.items() if _A_TOTAL.search(x)})
        for field in _DATA:
            device.copy_from(row if row.given(field) or not listed else listed, field)
        for field in _DEFAULTS if listed else ():
            device.copy_from(listed or row, field)
        device.values["description"] = device["description"] or row["model"]
        if listed and (differing := _differences(row, listed)):
            self._report_differences(row, listed, differing)
        wanted = (
            (listed and listed["id"])
            or ", ".join(names)
            or row["code"]
            or row["description"]
            or row["id"]
            or listing(row["tags"] or ())
        )
        row.values["devices"] = (
            (self._kept(device, " ".join((wanted or f"Row {row.address.row}").split()), row),),
        )

    def _kept(self, device: Record, name: str, row: Record) -> str:
        """The name under which a device with these data is kept."""
        labels = [
            row["model"],
            *(row["tags"] or ())[:1],
            f"{row.address.sheet} row {row.address.row}",
            str(row.address),
        ]
        for wanted in (name, *(f"{name} ({label})" for label in labels if label)):
            twin = None if id_key(wanted) in self._names else self.made.setdefault(id_key(wanted), device)
            if (
                twin
                and twin.unsettled == device.unsettled
                and all(twin[field] == device[field] for field in _FIGURES)
            ):
                twin.values["id"] = twin["id"] or wanted
                return str(twin["id"])
        return name

    def _report_differences(self, row: Record, listed: Record, fields: list[str]) -> None:
        # A lower λDU than the list's could make a pass. So could any other figure that is not a dangerous rate.
        is_cautious = all(name in FAILURE_DATA and row[name] > listed[name] for name in fields)
        self._log.remark(
            "device-differs",
            listed["id"],
            row.at(fields[0]),
            f"This row has another {listing(DEVICES[x].name for x in fields)} than the device has at {listed.address}. "
            "The row's was used.",
            "Make them agree.",
            sifs=(row["sif"],),
            level="warning" if is_cautious else "error",
        )


def _names(row: Record) -> list[str]:
    return [name for channel in row["devices"] or () for name in channel]


def _differences(row: Record, listed: Record) -> list[str]:
    def differs(ours: object, theirs: object) -> bool:
        if isinstance(ours, float) and isinstance(theirs, float):
            return not math.isclose(ours, theirs, rel_tol=_ROUNDING)
        return None not in (ours, theirs) and ours != theirs

    return [field for field in _FIGURES if differs(row[field], listed[field])]


def _adds_to(row: Record, listed: Record) -> bool:
    return bool(_differences(row, listed)) or any(row[x] is not None and listed[x] is None for x in _FIGURES)
