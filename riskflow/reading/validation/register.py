"""The list of SIFs, from the registers, summaries and calculation sheets that each say something of them."""

import math
import re
from collections.abc import Mapping, Sequence

from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.reading.validation.index import Index
from riskflow.study.lists import SIF_TAG, leading_name
from riskflow.study.names import id_key, tag_key
from riskflow.tables import SIFS

# Of two targets for one SIF, the stricter holds.
_STRICTER = {
    "target_sil": max,
    "target_pfd": min,
    "target_pfh": min,
    "trip_limit": min,
    "process_safety_time": min,
    "response_time": max,
}
_IN_WORDS = (
    "description",
    "unit",
    "scenarios",
    "listed_voting",
    "listed_interval",
    "safe_state",
    "trip_point",
    "action",
    "reset",
)
_SEVERAL = re.compile(r"(?i)(?:all|both|common)(?: sifs)?|SIF\W?\d+(?: ?(?:[/,&]|and) ?(?:SIF\W?)?\d{2,})+")
_ROUNDING = 0.06


def sif_register(
    listed: Sequence[Record], users: Sequence[Record], targets: Sequence[Record], log: Log
) -> Index:
    """The index of the study's SIFs, each merged from every row that describes it.

    `users` are the rows that name a SIF, and `targets` what the calculation sheets say of theirs.
    """
    rows: list[Record] = []
    repeats: list[Record] = []
    first_on: dict[str, tuple[str, str]] = {}
    for record in (record for record in listed if record["id"]):
        sheet = first_on.setdefault(_key(record["id"]), record.address[:2])
        (rows if sheet == record.address[:2] else repeats).append(record)
    # A sheet of results may cover only some of the SIFs. A register that lacks one has a misspelling.
    is_closed = any(not record.own for record in rows)
    if not is_closed:
        rows += [record for record in _implied(users, log) if _key(record["id"]) not in first_on]
    index = Index("SIF", rows, log, alias=_key)
    described = {id_key(x["description"]): x["id"] for x in rows if x["description"]}
    for record in (*repeats, *targets):
        if own := index.get(record["id"]):
            _check_description(own, record, described, log)
            _merge(own, record, log)
    return index


def _check_description(own: Record, other: Record, described: Mapping[str, str], log: Log) -> None:
    """Ask about a SIF that another sheet describes in the register's words for a different one."""
    ours, theirs = (id_key(x["description"] or "") for x in (own, other))
    if ours and theirs != ours and described.get(theirs, own["id"]) != own["id"]:
        log.remark(
            "register-differs",
            own["id"],
            other.at("description"),
            f'It is described here as "{other["description"]}", which the SIF register has for {described[theirs]}.',
            "Correct the SIF's name, or its description.",
            sifs=(own["id"], described[theirs]),
        )


def _key(name: str) -> str:
    """A SIF's tag, whatever its separators and whatever words follow it."""
    return tag_key(leading_name(name) if SIF_TAG.match(name) else name) or name


def _implied(records: Sequence[Record], log: Log) -> list[Record]:
    """A row for each SIF that these records name."""
    found: dict[str, Record] = {}
    for record in (record for record in records if record["sif"]):
        name = record["sif"]
        if "cause" not in record.cells and _SEVERAL.fullmatch(name):
            log.error(
                record.at("sif"), f'"{name}" stands for several SIFs.', "Give each SIF a copy of this row."
            )
        first = found.setdefault(
            id_key(leading_name(name) if SIF_TAG.match(name) else name),
            Record(record.at("sif"), {"id": name}),
        )
        if id_key(name) != id_key(first["id"]):
            first.values["id"] = leading_name(name)
    spellings: dict[str, Record] = {}
    for record in found.values():
        if (first := spellings.setdefault(_key(record["id"]), record)) is not record:
            log.error(
                record.address,
                f'"{record["id"]}" and "{first["id"]}" ({first.address}) would be two functions.',
                "Spell them alike, or list both in a SIFs table.",
            )
    return list(found.values())


def _merge(record: Record, other: Record, log: Log) -> None:
    for name, column in SIFS.by_field.items():
        ours, theirs = record[name], other[name]
        if name == "id" or not other.given(name) or ours == theirs:
            continue
        if not record.given(name):
            record.copy_from(other, name)
        elif None in (ours, theirs) or name in _IN_WORDS:
            continue
        elif name not in _STRICTER:
            message = f'the SIF "{record["id"]}" has another {column.name} at {record.at(name)}.'
            log.error(other.at(name), message, "Make them agree.")
        else:
            if not math.isclose(ours, theirs, rel_tol=_ROUNDING):
                message = f"It has another {column.name} at {record.at(name)}. The stricter was used."
                log.remark(
                    "register-differs",
                    record["id"],
                    other.at(name),
                    message,
                    "Make them agree.",
                    level="warning",
                )
            if _STRICTER[name](ours, theirs) != ours:
                record.copy_from(other, name)
