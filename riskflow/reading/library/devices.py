"""The devices that a study takes from its library, or from the generic ones."""

from collections.abc import Iterator, Mapping, Sequence

from riskflow import tables
from riskflow.reading.layout.records import Record
from riskflow.reading.library.entries import Library
from riskflow.reading.library.generic import generic_record, has_generic_rate
from riskflow.reading.log import Log
from riskflow.reading.validation.devices import read_device
from riskflow.reading.validation.index import Index
from riskflow.study.model import Device, changed
from riskflow.study.names import id_key
from riskflow.tables import DEVICES
from riskflow.tables.design import CHANGEABLE
from riskflow.tables.sil import FAILURE_DATA

# Each set is taken whole or not at all, since its figures must agree with each other.
_DANGEROUS = (*FAILURE_DATA, "dc", "pfd_interval")
_SAFE = ("lambda_su", "lambda_sd", "lambda_s", "dc_s")
_SINGLE = tuple(
    field
    for field in DEVICES.by_field
    if field not in (*_DANGEROUS, *_SAFE, "id", "code", "model", "sff", "reference")
)


class LibraryDevices:
    """Matches a study's device names to its library. A row of the study's own comes first.

    `taken` has the records of the devices that the study names and does not describe.
    """

    def __init__(
        self, library: Library, rows: Mapping[tables.Table, list[Record]], listed: Sequence[Record], log: Log
    ) -> None:
        self._library, self._log = library, log
        flat = rows[tables.SIL_SHEET]
        self._described = [(row, _names_in(row)) for row in flat if _has_data(row)]
        self._own = {id_key(x[field]) for x in listed for field in ("id", "code", "model") if x[field]}
        self._own |= {id_key(names[0]) for _, names in self._described if names}
        self._taken: dict[str, Record] = {}
        self._approved: dict[str, Record] = {}
        groups = {(id_key(x["sif"] or ""), id_key(x["id"] or "")) for x in (*rows[tables.SUBSYSTEMS], *flat)}
        for row in rows[tables.SUBSYSTEMS]:
            self._take_members(row, groups)
        for row in (x for x in flat if not _has_data(x)):
            self._take_flat(row, groups)
        for name in _other_names(rows):
            self._take(name)
        for row in rows[tables.CHANGES]:
            self._take_change(row)
        self.taken = list(self._taken.values())

    def _record(self, *names: str | None) -> Record | None:
        """The library's row for the first of these names that it has, or else the generic one."""
        entry = next(filter(None, (self._library.find(DEVICES, name) for name in names)), None)
        return entry.record(self._log) if entry else next(filter(None, map(generic_record, names)), None)

    def _take(self, name: str | None) -> str | None:
        """The name of the device that was taken for this one; None if the study has it, or nobody does."""
        record = None if id_key(name or "") in self._own else self._record(name)
        if record and id_key(record["id"]) not in self._own:
            self._taken.setdefault(record["id"], record)
        return str(record["id"]) if record else None

    def _take_members(self, row: Record, groups: set[tuple[str, str]]) -> None:
        def take(name: str) -> str | None:
            is_group = (id_key(row["sif"] or ""), id_key(name)) in groups
            return None if is_group and id_key(name) != id_key(row["id"] or "") else self._take(name)

        def channel(names: tuple[str, ...]) -> tuple[str, ...]:
            whole = take(", ".join(names)) if len(names) > 1 else None  # one name, with a comma in it
            return (whole,) if whole else tuple(take(name) or name for name in names)

        if row["devices"]:
            row.values["devices"] = tuple(map(channel, row["devices"]))

    def _take_flat(self, row: Record, groups: set[tuple[str, str]]) -> None:
        if not self._own.isdisjoint(map(id_key, _names_in(row))):
            return
        if name := self._take(row["code"]) or self._take(row["model"]):
            row.values["devices"] = ((name,),)
        else:
            self._take_members(row, groups)

    def _take_change(self, row: Record) -> None:
        for field in ("old", "new") if row["field"] == "device" else ():
            cell, unit = row[field] or (None, "")
            if cell is None or not CHANGEABLE["device"].accepts(cell, unit):
                continue
            if whole := self._take(cell.text):
                row.values[field] = cell._replace(value=whole), unit
                continue
            for channel in CHANGEABLE["device"].parse(cell, unit):  # type: ignore[attr-defined]
                for name in channel:
                    self._take(name)

    def complete(self, devices: Index) -> None:
        """Fill the empty cells of the study's own devices from the library's rows of the same names."""
        named: dict[str, list[str]] = {}
        for row, names in self._described:  # a flat sheet has by now left each row its device's name
            for name in _members(row):
                named.setdefault(id_key(name), []).extend(names)
        for record in devices:
            if self._taken.get(record["id"]) is record:
                self._approved[record["id"]] = record
                continue
            names = [record["id"], record["code"], record["model"], *named.get(id_key(record["id"]), ())]
            if (listed := self._record(*names)) and not (has_generic_rate(listed) and _has_data(record)):
                self._approved[record["id"]] = listed
                _fill(record, listed)

    def read(self, devices: Index) -> dict[str, Device]:
        """The study's devices by name, each with the library's figures for it, if there are any."""
        found = {}
        for record in devices:
            device, listed = read_device(record, self._log), self._approved.get(record["id"])
            if has_generic_rate(record):
                device = changed(device, is_generic=True)
            elif listed:
                device = changed(device, approved=read_device(listed, self._log))
            found[record["id"]] = device
        return found


def _has_data(row: Record) -> bool:
    return any(map(row.given, FAILURE_DATA))


def _members(row: Record) -> list[str]:
    return [name for channel in row["devices"] or () for name in channel]


def _names_in(row: Record) -> list[str]:
    """What a row of a flat SIL sheet calls its device."""
    return [name for name in (", ".join(_members(row)), row["code"], row["model"]) if name]


def _other_names(rows: Mapping[tables.Table, list[Record]]) -> Iterator[str | None]:
    yield from (row["device"] for row in rows[tables.EVENTS])
    yield from (row["id"] for row in rows[tables.COSTS])
    for row in rows[tables.OPTIONS]:
        yield from (name for design in row["devices"] or () for channel in design for name in channel)


def _fill(record: Record, listed: Record) -> None:
    fields = list(_SINGLE)
    given = [field for field in _DANGEROUS if record.given(field)]
    if not given:
        fields += [*_DANGEROUS, "sff", "reference"]
    elif given == ["lambda_du"] and record["lambda_du"] is not None:
        fields += ["lambda_dd"]
        # A higher λDU than the library's would lower the SFF that it states.
        fields += ["sff"] if record["lambda_du"] <= (listed["lambda_du"] or 0) else []
    fields += [] if any(map(record.given, _SAFE)) else _SAFE
    for field in fields:
        if listed.given(field) and not record.given(field):
            record.copy_from(listed, field)
