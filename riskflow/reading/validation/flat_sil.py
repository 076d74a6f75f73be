"""A flat SIL sheet, with a row for each device, as rows of Devices, SIFs and Subsystems."""

from collections import Counter
from collections.abc import Iterator, Sequence

from riskflow.notation import listing
from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.study.names import id_key
from riskflow.tables import DEVICES, SIFS, SIL_SHEET, SUBSYSTEMS
from riskflow.tables.sil import FAILURE_DATA

_DATA = tuple(column.field for column in DEVICES.columns if column.field != "id")
_FIGURES = tuple(name for name in _DATA if name not in ("description", "reference"))
_TARGETS = tuple(c.field for c in SIL_SHEET.columns if c in SIFS.columns)
_SETTINGS = tuple(c for c in SUBSYSTEMS.columns if c.field not in ("sif", "id", "devices", "tags", "mttr"))


class FlatSheets:
    """`devices` and `subsystems` are the records that the rows stand for, and `targets` those of their SIFs."""

    def __init__(self, rows: Sequence[Record], listed_devices: Sequence[Record], log: Log) -> None:
        self._log = log
        self._listed = {id_key(record["id"]): record for record in listed_devices if record["id"]}
        self._made: dict[str, Record] = {}
        self.targets: dict[str, Record] = {}
        parts: dict[tuple[str, str], list[list[Record]]] = {}
        previous = None
        for row in rows:
            self._name_sif(row)
            self._take_targets(row)
            self._take_device(row)
            self._check_quantity(row)
            name = row["id"] or self._group_name(row, previous)
            runs = parts.setdefault((id_key(row["sif"]), id_key(name)), [])
            row.values["group"], previous = name, row
            if runs and _belongs(row, runs[-1]):
                runs[-1].append(row)
            else:
                runs.append([row])
        self.devices = list(self._made.values())
        self.subsystems = [record for runs in parts.values() for record in self._subsystems(runs)]

    def _name_sif(self, row: Record) -> None:
        if row["sif"]:
            return
        row.values["sif"] = row.address.sheet
        if "sif" in row.cells:
            self._log.error(row.at("sif"), "SIF is empty, and there is none above it.", "Fill it in.")
        else:
            self._log.remark(
                "unnamed-sif",
                "warning",
                row.address.sheet,
                row.address._replace(row=1, column=1),
                "The sheet has no SIF column, so its rows were taken as one function, named after the sheet.",
                "Add a SIF column.",
            )

    def _check_quantity(self, row: Record) -> None:
        voting, number = row["voting"], row["quantity"]
        if voting and number not in (None, 1, voting.n):
            self._log.error(
                row.at("quantity"),
                f"the Quantity is {number:g}, and a {voting} vote has {voting.n}.",
                f"If all of them must work, enter the Voting as {number:g}oo{number:g}.",
            )

    def _take_targets(self, row: Record) -> None:
        record = self.targets.setdefault(id_key(row["sif"]), Record(row.at("sif"), {"id": row["sif"]}))
        add_targets(record, row, self._log)

    @staticmethod
    def _group_name(row: Record, previous: Record | None) -> str:
        """With no Subsystem column, rows go together where one Voting cell covers them or they are twins."""
        if previous and previous["sif"] == row["sif"] and not previous["id"]:
            is_twin = _is_channel(row) and _is_channel(previous) and row["devices"] == previous["devices"]
            if previous.at("voting") == row.at("voting") or (is_twin and row["voting"] == previous["voting"]):
                return str(previous["group"])
        row.values["apart"] = True
        return ", ".join(row["devices"][0]) if row["devices"] else f"Row {row.address.row}"

    def _take_device(self, row: Record) -> None:
        """Leave in the row's Devices the name of a device with the row's data."""
        names = [name for channel in row["devices"] or () for name in channel]
        has_rates = any(map(row.given, FAILURE_DATA[:3]))
        is_listed = bool(names) and all(id_key(name) in self._listed for name in names)
        if row.given("pfd") and (has_rates or is_listed):
            self._ignore_pfd(row)
        elif row["pfd"] and "pfd_interval" not in row.cells and row["voting"] and row["voting"].n > 1:
            self._log.error(
                row.at("pfd"),
                f"this PFD could be that of one device, or of the whole {row['voting']} group.",
                'For one device, add a column "PFD interval". For the group, enter the Voting as 1oo1.',
            )
        has_columns = not row.cells.keys().isdisjoint(FAILURE_DATA)
        if (
            names
            and not (has_rates or row.given("pfd"))
            and (self._listed or not has_columns or self._has(names))
        ):
            row.values["refers"] = True
            return
        wanted = ", ".join(names) or row["description"] or row["id"] or listing(row["tags"] or ())
        wanted = " ".join((wanted or f"Row {row.address.row}").split())
        device = Record(row.address)
        for field in _DATA:
            device.copy_from(row, field)
        name = wanted
        if listed := self._listed.get(id_key(name)):
            if any(device[field] not in (None, listed[field]) for field in _FIGURES):
                message = f'the device "{name}" has other data at {listed.address}.'
                self._log.error(row.at("devices"), message, "Keep its data in one place.")
        else:
            while (twin := self._made.setdefault(id_key(name), device)) and not _same_data(twin, device):
                name = f"{name} ({row.address.sheet} row {row.address.row})"
            twin.values["id"] = twin["id"] or name
            name = twin["id"]
        row.values["devices"] = ((name,),)

    def _has(self, names: list[str]) -> bool:
        return all(id_key(name) in self._made for name in names)

    def _ignore_pfd(self, row: Record) -> None:
        row.values.pop("pfd", None)
        row.failed -= {"pfd"}
        self._log.remark(
            "unknown-column",
            "note",
            SIL_SHEET.name,
            row.at("pfd")._replace(row=1),
            "The sheet's PFD column was taken for its own results, since the devices have other data.",
            "Compare it with the PFDs in the report.",
        )

    def _subsystems(self, runs: list[list[Record]]) -> Iterator[Record]:
        names: set[str] = set()
        for run in runs:
            first = run[0]
            record = Record(first.address, extra=first.extra)
            for column in SUBSYSTEMS.columns:
                record.copy_from(next((row for row in run if row.given(column.field)), first), column.field)
            name = first["group"]
            if len(runs) > 1 and not all(part[0]["refers"] and part[0]["id"] for part in runs):
                label = listing(first["tags"] or ()) or ", ".join(
                    first["devices"][0] if first["devices"] else ()
                )
                name = (
                    f"{name}: {label}"
                    if f"{name}: {label}" not in names
                    else f"{name}: row {first.address.row}"
                )
            names.add(name)
            record.values["id"] = name
            if len(run) > 1:
                self._combine(record, run)
            yield record

    def _combine(self, record: Record, run: list[Record]) -> None:
        """Several rows of one group are its channels, or the devices in series in each channel."""
        for column in _SETTINGS:
            stated = [row for row in run if row[column.field] is not None]
            other = next((row for row in stated if row[column.field] != stated[0][column.field]), None)
            if other and column.field != "response_time":
                self._log.error(
                    other.at(column.field),
                    f'the rows of the voted group "{record["id"]}" differ in {column.name}.',
                    "Make them agree, or give them different Subsystem names.",
                )
        if not record["voting"] or not all(row["devices"] for row in run):
            return
        n, devices = record["voting"].n, [name for row in run for name in row["devices"][0]]
        times = [row["response_time"] for row in run]
        record.values["tags"] = tuple(tag for row in run for tag in row["tags"] or ())
        if not all(row["refers"] for row in run):
            record.values.pop("mttr", None)  # each device has its own
        is_alike = len(set(devices)) == 1
        one_tag_each = all(len(row["tags"] or ()) == 1 for row in run)
        if n > 1 and one_tag_each and set(Counter(devices).values()) == {n} and len(devices) == len(run):
            kinds = [[row for row in run if row["devices"][0][0] == name] for name in dict.fromkeys(devices)]
            record.values["devices"] = (tuple(dict.fromkeys(devices)),)
            record.values["tag_at"] = {
                (channel, place): row["tags"][0]
                for place, rows in enumerate(kinds)
                for channel, row in enumerate(rows)
            }
            slowest = (max(row["response_time"] for row in rows) for rows in kinds)
            record.values["response_time"] = None if None in times else sum(slowest)
            return
        if n > 1 and (one_tag_each or is_alike):
            self._log.error(
                run[1].address,
                f'the {len(run)} rows of "{record["id"]}" could be the channels of its {record["voting"]} vote, '
                "or devices in series in each channel.",
                f"For devices in series, give each row its {n} tags. For channels that differ, use a Subsystems table.",
            )
            return
        record.values["devices"] = (tuple(devices),)
        record.values["response_time"] = None if None in times else sum(times)
        if len(devices) == len(run):  # a device with one tag serves every channel
            record.values["tag_at"] = {
                (channel, place): tags[channel % len(tags)]
                for place, row in enumerate(run)
                if len(tags := row["tags"] or ()) in (1, n)
                for channel in range(n)
            }


def add_targets(record: Record, row: Record, log: Log) -> None:
    """Give a SIF's record the mode and the targets that a row states for it."""
    for field in _TARGETS:
        if row[field] is not None and record[field] not in (None, row[field]):
            message = f'the SIF "{record["id"]}" has another {SIFS[field].name} at {record.at(field)}.'
            log.error(row.at(field), message, "Make them agree.")
        elif row.given(field) and not record.given(field):
            record.copy_from(row, field)


def _is_channel(row: Record) -> bool:
    return bool(row["voting"]) and row["voting"].n > 1 and len(row["tags"] or ()) == 1


def _belongs(row: Record, run: list[Record]) -> bool:
    """Whether a row with a group's name is part of its vote, and not another group in series with it."""
    first = run[0]
    if row["apart"] or (row["refers"] and first["refers"] and "id" not in row.inherited):
        return False
    if row["voting"] is None:
        return True
    is_redundant = row["voting"].k < row["voting"].n
    is_twin = _is_channel(row) and all(row["devices"] == other["devices"] for other in run)
    return bool(
        row["voting"] == first["voting"] and (len(run) < row["voting"].n if is_twin else is_redundant)
    )


def _same_data(device: Record, other: Record) -> bool:
    return all(device[field] == other[field] for field in _FIGURES)
