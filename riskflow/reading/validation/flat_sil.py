"""A flat SIL sheet, with a row for each device, as rows of Devices, SIFs and Subsystems."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from riskflow.errors import Choice
from riskflow.notation import listing
from riskflow.reading.layout.column_names import ColumnMatch
from riskflow.reading.layout.records import OwnCell, Record
from riskflow.reading.ledger import own_result, set_aside
from riskflow.reading.log import Log
from riskflow.reading.validation.flat_devices import FlatDevices, has_rates
from riskflow.reading.validation.flat_groups import combine
from riskflow.sheets.cells import Cell
from riskflow.study.lists import SIF_TAG, leading_name
from riskflow.study.model import Voting
from riskflow.study.names import id_key, tag_key
from riskflow.study.own_results import ACHIEVED_PFD
from riskflow.tables import SIFS, SIL_SHEET, SUBSYSTEMS
from riskflow.tables.sil import role_of

_TARGETS = tuple(
    c.field
    for c in SIFS.columns
    if c.field in SIL_SHEET.by_field and c.field not in ("id", "description", "response_time")
)
_ONE = Voting(1, 1)


class FlatSheets:
    """The rows of the flat SIL sheets, turned into records of the ordinary tables.

    `devices` and `subsystems` are the records that the rows stand for, and `targets` those of their SIFs.
    """

    def __init__(self, rows: Sequence[Record], listed_devices: Sequence[Record], log: Log) -> None:
        self._log = log
        self._devices = FlatDevices(listed_devices, log)
        self.targets: list[Record] = []
        for row in rows:
            self._name_sif(row)
        _add_up_allocations(rows)
        for row in rows:
            self._take_targets(row)
            row.values["role"] = row["role"] or role_of(row["id"] or "")
        self._take_own_pfds(rows)
        parts = self._runs(rows)
        groups = Counter(key[:2] for key in parts)
        self.subsystems = [
            x for key, runs in parts.items() for x in self._subsystems(runs, groups[key[:2]] > 1)
        ]
        named = {id_key(x) for row in self.subsystems for channel in row["devices"] or () for x in channel}
        self.devices = [
            device for key, device in self._devices.made.items() if key in named or device["lambda_du"]
        ]

    def _runs(self, rows: Sequence[Record]) -> dict[tuple[str, ...], list[list[Record]]]:
        """By SIF, subsystem and Group: each run of rows that makes one vote. The runs stand in series."""
        parts: dict[tuple[str, ...], list[list[Record]]] = {}
        previous = None
        for row in self._without_summaries(rows):
            names_a_device = any(map(row.given, ("devices", "code", "model", "pfd"))) or has_rates(row)
            row.values["is_heading"] = not names_a_device
            self._check_quantity(row)
            self._devices.take(row)
            name = row["id"] or self._group_name(row, previous)
            runs = parts.setdefault((id_key(row["sif"]), id_key(name), id_key(row["group"] or "")), [])
            row.values["name"], previous = name, row
            if runs and _belongs(row, runs[-1]):
                runs[-1].append(row)
            else:
                runs.append([row])
        return parts

    def _name_sif(self, row: Record) -> None:
        if row["sif"]:
            return
        tag = SIF_TAG.search(row.address.sheet)
        row.values["sif"] = tag[0] if tag else row.address.sheet
        if "sif" in row.cells:
            self._log.error(row.at("sif"), "SIF is empty, and there is none above it.", "Fill it in.")
        elif not (tag or re.fullmatch(r"[A-Z]{1,5}[- ]?\d[\w-]*", row.address.sheet)):
            self._log.remark(
                "unnamed-sif",
                row.address.sheet,
                row.address._replace(row=1, column=1),
                "The sheet has no SIF column, so its rows were taken as one function, named after the sheet.",
                "Add a SIF column.",
            )

    def _take_targets(self, row: Record) -> None:
        record = Record(row.at("sif"), {"id": row["sif"]})
        for field in _TARGETS:
            record.copy_from(row, field)
        record.copy_from(row, "sif_description", "description")
        self.targets.append(record)

    def _check_quantity(self, row: Record) -> None:
        voting, number = row["voting"], row["quantity"]
        if voting and number == 1 < voting.n and len(row["tags"] or ()) == 1:
            row.extra["Quantity"] = "1"  # for each channel, or in all: the review of the vote weighs it
        if voting and number not in (None, 1, voting.n):
            self._log.error(
                row.at("quantity"),
                f"the Quantity is {number:g}, and a {voting} vote has {voting.n}.",
                f"If all of them must work, enter the Voting as {number:g}oo{number:g}.",
            )

    def _take_own_pfds(self, rows: Sequence[Record]) -> None:
        """Settle what each row's PFD is.

        Beside rates, it is the team's result. With none, it stands for the device or for the whole group.
        """
        with_results = {row.address[:2] for row in rows if row.given("pfd") and self._devices.has_data(row)}
        summed = _sifs_with_totals(rows)
        for row in rows:
            is_of_group = row["is_group_pfd"] or row.address[:2] in with_results or row["sif"] in summed
            if row.given("pfd") and self._devices.has_data(row):
                self._as_result(row)
            elif not row["pfd"] or "pfd_interval" in row.cells or not row["voting"] or row["voting"].n == 1:
                continue
            elif is_of_group or "devices" not in row.cells:
                row.values |= {"inner_voting": row["voting"], "voting": _ONE}
                row.values.pop("quantity", None)
            else:
                self._log.error(
                    row.at("pfd"),
                    f"this PFD could be that of one device, or of the whole {row['voting']} group.",
                    'For one device, add a column "PFD interval" with the test interval at which the PFD is stated. '
                    "For the group, add a row with each SIF's total.",
                    (Choice("It is the PFD of one device"), Choice("It is the PFD of the group")),
                )

    def _as_result(self, row: Record) -> None:
        value, address = row.values.pop("pfd", None), row.at("pfd")
        row.failed -= {"pfd"}
        self._log.ledger.mark(address, own_result(f"the team's {ACHIEVED_PFD}"))
        if value and "pfd" not in row.inherited:
            row.own += (OwnCell(ColumnMatch(SIL_SHEET[f"own:{ACHIEVED_PFD}"]), "PFD", Cell(address, value)),)

    def _without_summaries(self, rows: Sequence[Record]) -> Iterator[Record]:
        """The rows, less those of a sheet with no rates that only sums up another sheet's subsystems."""
        detailed: dict[str, set[str | None]] = defaultdict(set)
        sheets = set()
        for row in filter(self._devices.has_data, rows):
            detailed[tag_key(leading_name(row["sif"]))].add(row["role"])
            sheets.add(row.address[:2])
        for row in rows:
            roles = detailed.get(tag_key(leading_name(row["sif"])), set())
            if row.address[:2] in sheets or not (
                row["role"] in roles or None in roles or (roles and not row["role"])
            ):
                yield row
                continue
            others = [address for name, address in row.cells.items() if name not in ("sif", *_TARGETS)]
            for address in others:
                self._log.ledger.mark(address, set_aside("a summary of the calculation sheet"))
            self._as_result(row)
            row.values["name"] = row["role"]

    @staticmethod
    def _group_name(row: Record, previous: Record | None) -> str:
        """The name of a row's subsystem, where there is no Subsystem column.

        Rows go together where one Voting cell covers them or they are twins.
        """
        if previous and previous["sif"] == row["sif"] and not previous["id"]:
            is_twin = _is_channel(row) and _is_channel(previous) and row["devices"] == previous["devices"]
            if previous.at("voting") == row.at("voting") or (is_twin and row["voting"] == previous["voting"]):
                return str(previous["name"])
        row.values["apart"] = True
        return ", ".join(row["devices"][0]) if row["devices"] else f"Row {row.address.row}"

    def _subsystems(self, runs: list[list[Record]], has_groups: bool) -> Iterator[Record]:
        """A Subsystems record for each run of rows under one name."""
        are_told_apart = len(runs) == 1 or all(_has_own_name(run[0]) for run in runs)
        names: set[str] = set()
        for run in runs:
            first = run[0]
            name = f"{first['name']}: {first['group']}" if has_groups and first["group"] else first["name"]
            if not are_told_apart:
                longer = f"{name}: {_tags_or_devices(first)}"
                name = f"{name}: {first.address.cell}" if longer in names else longer
            names.add(name)
            yield self._subsystem(name, run)

    def _subsystem(self, name: str, run: list[Record]) -> Record:
        first = run[0]
        record = Record(first.address, extra=_further_cells(run))
        for field in (*(column.field for column in SUBSYSTEMS.columns), "inner_voting"):
            record.copy_from(next((row for row in run if row.given(field)), first), field)
        record.values["id"] = name
        if not record.given("voting"):
            record.values |= {"voting": _ONE, "lacks_voting": True}
        for row in run:
            row.values["name"] = name
        # A first row that names no device only heads those below it.
        devices = run[1:] if len(run) > 1 and first["is_heading"] and not run[1]["is_heading"] else run
        record.values["devices"] = devices[0]["devices"]
        if len(devices) > 1:
            combine(record, devices, self._log)
        return record


def _has_own_name(row: Record) -> bool:
    return bool(row["refers"] and row["id"] and "id" not in row.inherited and not row["role"])


def _tags_or_devices(row: Record) -> str:
    return listing(row["tags"] or ()) or ", ".join(row["devices"][0] if row["devices"] else ())


def _sifs_with_totals(rows: Sequence[Record]) -> set[str]:
    """The SIFs for which one of the team's results is the sum of the PFDs on their rows."""
    totals: dict[str, float] = defaultdict(float)
    for row in rows:
        totals[row["sif"]] += row["pfd"] or 0.0
    results = ((row["sif"], x.cell.value) for row in rows for x in row.own)
    return {
        sif for sif, value in results if isinstance(value, float) and abs(value - totals[sif]) < 0.03 * value
    }


def _further_cells(run: list[Record]) -> dict[str, str]:
    """Under each header that takes no part, the different texts of a group's rows."""
    titles = dict.fromkeys(title for row in run for title in row.extra)
    return {x: "\n".join(dict.fromkeys(row.extra[x] for row in run if x in row.extra)) for x in titles}


def _is_channel(row: Record) -> bool:
    return bool(row["voting"]) and row["voting"].n > 1 and len(row["tags"] or ()) == 1


def _belongs(row: Record, run: list[Record]) -> bool:
    """Whether a row with a group's name is part of its vote, and not another group in series with it."""
    first = run[0]
    if row["apart"] or row["inner_voting"] or first["inner_voting"]:
        return False
    if row["voting"] is None or row.at("voting") == first.at("voting"):
        return True
    if row["group"] or row["voting"] != first["voting"]:
        return bool(row["voting"] == first["voting"])
    if row["refers"] and first["refers"] and "id" not in row.inherited and not row["role"]:
        return False
    if row["voting"].k == row["voting"].n and not _is_channel(row):
        return False
    is_twin = _is_channel(row) and all(row["devices"] == other["devices"] for other in run)
    if is_twin:
        return bool(len(run) < row["voting"].n)
    # The same device again, with all its own tags, is a second group.
    is_second = len(row["tags"] or ()) == row["voting"].n and any(
        row["devices"] == x["devices"] and row["tags"] != x["tags"] for x in run
    )
    return bool(row["voting"].k < row["voting"].n) and not is_second


def _add_up_allocations(rows: Sequence[Record]) -> None:
    """Give a SIF the sum as its target, where an allocated PFD differs from one of its subsystems to the next."""
    shares: dict[str, dict[str, Record]] = defaultdict(dict)
    for row in (x for x in rows if x["is_allocated"] and x["target_pfd"] and x["sif"]):
        shares[row["sif"]].setdefault(row["id"] or str(row.address), row)
    for sif, own in shares.items():
        if len({x["target_pfd"] for x in own.values()}) > 1:
            total = math.fsum(x["target_pfd"] for x in own.values())
            for row in (x for x in rows if x["sif"] == sif and x["is_allocated"] and x["target_pfd"]):
                row.values["target_pfd"] = total
