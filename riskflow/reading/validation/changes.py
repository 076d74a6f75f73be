"""The Changes table, laid over the rest of a study. Sheets take effect in order."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

from riskflow.notation import listing, percent, span
from riskflow.reading.layout.records import Record, parse
from riskflow.reading.log import Log
from riskflow.reading.validation.design import known_devices, named
from riskflow.reading.validation.index import Index
from riskflow.study.approvals import held_back_by
from riskflow.study.assemblies import assembled
from riskflow.study.changes import (
    ATTRIBUTES,
    can_be_voted,
    fault_in,
    new_beta,
    revised,
    tags_taken_out,
    value_of,
    with_event,
    written,
)
from riskflow.study.model import Study, Subsystem, Voting
from riskflow.study.origin import Origin
from riskflow.tables.design import CHANGEABLE, CHANGES
from riskflow.tables.general import ANSWERS_FILE
from riskflow.tables.values.basic import Quantity

_TURNED_DOWN = re.compile(
    r"(?i)(?:rejected|refused|declined|withdrawn|cancel+ed|superseded|abandoned|deferred|on hold"
    r"|not (?:approved|accepted|adopted|going ahead))(?: ?[-–,;:(].*| (?:by|on|in|at|until) .*)?"
)
_CELLS = {"device": "devices", **ATTRIBUTES}


def with_changes(study: Study, records: list[Record], devices: Index, log: Log) -> Study:
    """The study with the rows of the Changes table applied. Faulty ones are logged and left out."""
    entered = study
    batches: dict[tuple[str, ...], list[Record]] = defaultdict(list)
    # The app's changes start from the study as all its other files leave it.
    for record in sorted(records, key=lambda record: record.address.file == ANSWERS_FILE):
        said = next((x for x in record.extra.items() if _TURNED_DOWN.fullmatch(x[1])), None)
        if said := said or held_back_by(record.extra, is_a_change=True):
            message = f'This change was not applied, since its {said[0]} is "{said[1]}".'
            log.remark(
                "skipped-row", CHANGES.name, record.address, message, "Delete the row.", level="warning"
            )
            continue
        batches[*record.address[:2], record["sif"], record["subject"]].append(record)
    for batch in batches.values():
        if (sif := named(batch[0], "sif", study.sifs, "SIF", log)) is None:
            continue
        whole = assembled(study, study.sifs[sif], [batch[0]["subject"]])
        study = replace(study, sifs={**study.sifs, sif: whole})
        rows = {row.id: row for row in whole.subsystems}
        noun, known = ("subsystem", rows) if rows else ("event", study.events)
        if (name := named(batch[0], "subject", known, noun, log)) is None:
            continue
        if rows:
            today = {field: value_of(rows[name], field) for field in CHANGEABLE}
        else:
            today = (
                {"test_interval": study.events[name].test_interval}
                if study.events[name].test_interval
                else {}
            )
            today |= {"voting": Voting(1, 1), "beta": None} if can_be_voted(study.events[name]) else {}
        if edits := _edits(batch, today, devices, log):
            study = (
                _subsystem(study, sif, rows[name], edits, batch, log)
                if rows
                else _event(study, name, edits, batch, log)
            )
            words = listing(
                f"{field.replace('_', ' ')} {_shown(field, value)}" for field, value in edits.items()
            )
            message = f"{name} is assessed with {words}, and not as its own row has it."
            after = {row.id: row for row in study.sifs[sif].subsystems}
            if rows and (gone := tags_taken_out(rows[name], after[name])):
                message += f" That takes out {listing(gone)}."
            log.remark(
                "changed",
                sif,
                batch[0].address,
                message,
                "Once it is built, correct that row and delete these.",
            )
    return replace(study, before_changes=entered) if batches else study


def _shown(field: str, value: Any) -> str:
    return (
        span(value) if "interval" in field else percent(value) if field in ATTRIBUTES else str(written(value))
    )


def _edits(batch: list[Record], today: dict[str, Any], devices: Index, log: Log) -> dict[str, Any]:
    def read(record: Record, column: str) -> Any:
        if not record[column]:
            return None
        cell, unit = record[column]
        value = parse(CHANGES[column].name, CHANGEABLE[record["field"]], cell, unit, log)
        return (
            known_devices(value, record.at(column), devices)
            if value and record["field"] == "device"
            else value
        )

    edits, faults = {}, len(log.problems)
    for record in batch:
        if (field := record["field"]) not in today or field in edits:
            log.error(
                record.at("field"),
                f"the {field} cannot be changed here, or is changed twice.",
                "Delete this row.",
            )
            continue
        edits[field] = read(record, "new")
        if (old := read(record, "old")) != today[field] and (old is not None or not record.given("old")):
            now = "empty" if today[field] is None else _shown(field, today[field])
            remedy = (
                "The study has changed since this row was written. Delete the row, or correct its From."
                if record["old"]
                else "Enter that under From, so that a later change to the study is noticed."
            )
            log.error(record.at("old"), f"the {field} of {record['subject']} is now {now}.", remedy)
    return edits if len(log.problems) == faults else {}


def _traced(origin: Origin, batch: list[Record]) -> Origin:
    cells = {_CELLS.get(record["field"], record["field"]): record.at("new") for record in batch}
    bare = {
        name
        for name, record in zip(cells, batch, strict=True)
        if isinstance(kind := CHANGEABLE[record["field"]], Quantity) and not kind.split(*record["new"])[1]
    }
    # Beside a From in hours, which was found to match the study, a number of that size is in hours too.
    in_hours = {
        record["field"]
        for record in batch
        if record["old"] and all(_is_hundreds(record[x][0].value) for x in ("old", "new"))
    }
    return replace(
        origin,
        cells={**origin.cells, **cells},
        unitless=origin.unitless - cells.keys() | bare - in_hours,
        bare_hours=origin.bare_hours - cells.keys() | bare,
    )


def _is_hundreds(value: object) -> bool:
    return isinstance(value, int | float) and value >= 100


def _subsystem(
    study: Study, sif: str, row: Subsystem, edits: dict[str, Any], batch: list[Record], log: Log
) -> Study:
    if fault := fault_in(row, edits, study.settings):
        log.error(batch[0].address, f"{row.id} cannot be changed so: {fault}.", "Correct these rows.")
        return study
    if "device" in edits and row.response_time is not None:
        message = f"The device of {row.id} is changed, and its Response time is still that of the old one."
        log.remark("old-response-time", sif, row.origin.cells["response_time"], message, "Check it.")
    new = replace(revised(row, edits, study.settings), origin=_traced(row.origin, batch))
    rows = tuple(new if other is row else other for other in study.sifs[sif].subsystems)
    return replace(study, sifs={**study.sifs, sif: replace(study.sifs[sif], subsystems=rows)})


def _event(study: Study, name: str, edits: dict[str, Any], batch: list[Record], log: Log) -> Study:
    if "voting" in edits and "beta" not in edits and study.settings.default_beta is None:
        message = (
            f"It has no Beta, and there is no Default beta: {percent(new_beta(study.settings))} stands in."
        )
        log.remark("assumed-beta", name, batch[0].address, message, "Add a row for its beta.")
    event = replace(study.events[name], origin=_traced(study.events[name].origin, batch))
    return with_event(replace(study, events={**study.events, name: event}), name, edits)
