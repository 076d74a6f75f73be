"""The devices that a study can name, and a site's updated rates written out as a library."""

from pathlib import Path
from typing import NamedTuple

from riskflow import tables
from riskflow.assessment.workflow import assess
from riskflow.errors import StudyError, study_error
from riskflow.notation import count, precise
from riskflow.reading.layout.records import Record
from riskflow.reading.library.generic import GENERIC_DEVICES, generic_record, has_generic_rate
from riskflow.reading.library.workbook import entries_for
from riskflow.reading.load import load
from riskflow.reading.log import Log
from riskflow.reading.validation.devices import read_device
from riskflow.results.operations import DeviceRecord
from riskflow.sheets.folder import Files
from riskflow.study.model import Device, Settings, changed
from riskflow.study.names import id_key
from riskflow.workflows.input_workbooks import new_book, save_new, table_sheet

# What a device keeps beside its updated λDU.
_KEPT = (
    "description", "lambda_dd", "lambda_su", "lambda_sd", "type", "sff", "sc", "certified_sil", "prior_use",
    "mttr", "safe_mttr", "life", "family", "coverage", "partial_coverage", "beta",
)  # fmt: skip


class OfferedDevice(NamedTuple):
    """A device that a subsystem or a Changes row can name. λDU is per hour, and only generic ones have a role."""

    name: str
    description: str | None
    lambda_du: float | None
    pfd: float | None
    reference: str | None
    is_generic: bool
    role: str | None
    device: Device  # as a study that names it reads it


def offered_devices(files: Files, settings: Settings) -> list[OfferedDevice]:
    """The sound devices of a study's library, and then the generic ones.

    A study that keeps its library's rows is offered only those. Raises StudyError if the library cannot be read.
    """
    entries = entries_for(files, settings, log := Log())
    if log.problems:
        raise StudyError(log.distinct_problems())
    named: dict[str, OfferedDevice | None] = {}
    for entry in (x for x in entries if x.table is tables.DEVICES):
        own, key = Log(list(entry.faults)), id_key(entry.name)
        x = read_device(record := entry.record(own), own)
        is_sound = not own.problems and key not in named
        named[key] = _offer(record, x) if is_sound else None
    for y in GENERIC_DEVICES:
        if listed := generic_record(y.name):
            named.setdefault(id_key(y.name), _offer(listed, read_device(listed, Log()), y.role))
    return [device for device in named.values() if device]


def _offer(record: Record, x: Device, role: str | None = None) -> OfferedDevice:
    x = changed(x, is_generic=True) if has_generic_rate(record) else changed(x, approved=x)
    return OfferedDevice(x.id, x.description, x.lambda_du, x.pfd, x.reference, x.is_generic, role, x)


def write_site_rates(path: Path, out: Path, library: Path | None = None) -> tuple[list[str], list[str]]:
    """Write the rates that a study's site records give as a new library.

    Returns the names of the devices in it, and of the generic ones, which are left out since their updated
    rates still rest on the generic value.
    """
    if out.suffix.lower() != ".xlsx":
        raise study_error(
            out, "a library is written as an xlsx workbook.", "Choose a name such as site-rates.xlsx."
        )
    if path.is_dir() and out.resolve().parent == path.resolve():
        raise study_error(out, "the file would land among the inputs.", "Choose another folder.")
    study = load(path, library=library)
    results = assess(study)
    observed = [
        x
        for x in (results.operations.devices if results.operations else ())
        if x.device in study.devices and x.rate and (x.hours or x.failures)
    ]
    generic = [x.device for x in observed if study.devices[x.device].is_generic]
    rows = [
        _row(study.devices[x.device], x, results.study.heading) for x in observed if x.device not in generic
    ]
    if not rows:
        raise study_error(
            path,
            "it has no site records for a device with data of its own.",
            "Add its records of tests and failures, and replace any generic devices.",
        )
    book = new_book()
    columns = [x for x in tables.DEVICES.by_field.values() if any(x.name in row for row in rows)]
    table_sheet(book, tables.DEVICES.name, columns, rows)
    save_new(book, out)
    return [str(row["Device"]) for row in rows], generic


def _row(device: Device, observed: DeviceRecord, title: str) -> dict[str, object]:
    values = {field: getattr(device, field) for field in _KEPT}
    if observed.is_worse:  # the stated SFF was that of the lower rate
        values["sff"] = None
    for field in ("mttr", "safe_mttr", "life"):
        values[field] = None if values[field] is None else f"{values[field]:.10g} h"
    source = (
        f"Site records of {title}: {count(observed.failures, 'failure')} in {observed.hours:,.0f} h. "
        f"Updated from {precise(observed.design_rate or 0.0)} /h ({device.reference or 'source not stated'})"
    )
    values |= {"id": device.id, "lambda_du": observed.rate, "reference": source}
    return {tables.DEVICES[field].name: value for field, value in values.items() if value is not None}
