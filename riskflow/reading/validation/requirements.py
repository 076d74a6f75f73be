"""The Requirements table."""

from dataclasses import replace

from riskflow.reading.layout.records import Record
from riskflow.reading.ledger import used
from riskflow.reading.log import Log
from riskflow.reading.validation.index import Index
from riskflow.sheets.cells import Address
from riskflow.study.model import Requirements
from riskflow.study.origin import Origin
from riskflow.study.restatements import Restatement
from riskflow.tables.requirements import WORDS


def stated_targets(records: list[Record]) -> list[Record]:
    """The targets that the table states, as rows for the SIF register."""
    targets = [Record(record.address, {"id": record["sif"]}) for record in records]
    for target, record in zip(targets, records, strict=True):
        for name in filter(record.given, ("target_sil", "target_pfd", "target_pfh")):
            target.copy_from(record, name)
    return [target for target in targets if target["id"]]


def take_safety_times(stated: list[Restatement], sifs: Index, subsystems: list[Record], log: Log) -> None:
    """Give the table's process safety time to each SIF that has a response time, and no limit for it."""
    timed = {sifs.find(row["sif"] or "") for row in subsystems if row["response_time"]}
    for item in sorted(stated, key=lambda x: x.value):
        sif = sifs.get(item.labels[0])
        if sif and not sif.given("process_safety_time") and (sif["response_time"] or sif["id"] in timed):
            sif.values["process_safety_time"], sif.cells["process_safety_time"] = item.value, item.address
            log.ledger.mark(item.address, used("Process safety time"))


def read_requirements(records: list[Record], sifs: Index, log: Log) -> dict[str, Requirements]:
    """Each SIF's requirements in words, by its name. The Requirements table overrides the SIFs table."""
    found = {
        sif["id"]: Requirements(texts, sif.origin)
        for sif in sifs
        if (texts := {c.field: sif[c.field] for c in WORDS if sif[c.field]})
    }
    for record in Index("row for the SIF", records, log, "sif"):
        if name := sifs.resolve(record["sif"], record.at("sif"), "SIFs"):
            # "None" answers a question such as Overrides, and an empty cell does not.
            listed = found[name].texts if name in found else {}
            texts = {**listed, **dict.fromkeys(record.marked_empty, "none"), **record.values}
            kept = listed.keys() - record.values.keys() - {*record.marked_empty}
            cells = {x: found[name].origin.cells.get(x, found[name].origin.address) for x in kept}
            origin = replace(record.origin, cells={**record.origin.cells, **cells})
            found[name] = Requirements({c.field: texts[c.field] for c in WORDS if c.field in texts}, origin)
    return found


def with_fallback(sheet: Requirements | None, field: str, text: str, address: Address) -> Requirements:
    """A SIF's requirements with this text from elsewhere, if they leave that field empty."""
    sheet = sheet or Requirements({}, Origin(address))
    if field in sheet.texts:
        return sheet
    origin = replace(sheet.origin, cells={**sheet.origin.cells, field: address})
    return Requirements({**sheet.texts, field: text}, origin)
