"""The Devices table."""

import math
import re

from riskflow.notation import precise
from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.study.lists import is_stated
from riskflow.study.model import Device

_DANGEROUS = ("lambda_du", "lambda_dd", "lambda_d", "dc")
_SAFE = ("lambda_su", "lambda_sd", "lambda_s", "dc_s")
_AGREEMENT = 0.01  # data sheets round


def read_device(record: Record, log: Log) -> Device:
    """The device in a row, with its rates split into detected and undetected, and checked."""
    name = record["id"]
    du, dd = _split(record, _DANGEROUS, log)
    su, sd = _split(record, _SAFE, log)
    has_rate = record.given("lambda_du") or record.given("lambda_d")
    if record.given("pfd") and (has_rate or record.given("lambda_dd")):
        log.error(
            record.at("pfd"),
            f'"{name}" has both a PFD and dangerous failure rates.',
            "Keep one. The rates are the better data.",
        )
    if record["pfd"] == 1 and record["pfd_interval"]:
        log.error(record.at("pfd"), "no failure rate gives a PFD of 1.", "Enter a PFD below 1.")
    return Device(
        id=name,
        description=record["description"] or record["model"],
        lambda_du=du,
        lambda_dd=dd,
        lambda_su=su,
        lambda_sd=sd,
        has_dangerous_total=record.given("lambda_d") or None not in (du, dd),
        has_safe_total=record.given("lambda_s") or None not in (su, sd),
        pfd=record["pfd"],
        pfd_interval=record["pfd_interval"] if record["pfd"] else None,
        type=record["type"],
        sff=record["sff"],
        sc=record["sc"],
        certified_sil=record["certified_sil"],
        mttr=record["mttr"],
        safe_mttr=record["safe_mttr"],
        life=record["life"],
        error_factor=record["error_factor"],
        family=record["family"] and record["family"].casefold(),
        coverage=record["coverage"],
        beta=record["beta"],
        partial_coverage=record["partial_coverage"],
        prior_use=record["prior_use"] if _justifies(record["prior_use"]) else None,
        reference=record["reference"],
        origin=record.origin,
    )


def _split(record: Record, fields: tuple[str, ...], log: Log) -> tuple[float | None, float | None]:
    """The undetected and detected rates, from whichever of the parts, total and coverage are given."""
    undetected, detected, total, coverage = (record[name] for name in fields)
    if total is not None and undetected is None:
        record.cells[fields[0]] = record.at(fields[2])
        undetected = total - detected if detected is not None else total * (1 - (coverage or 0))
    if (
        undetected is not None
        and detected is None
        and (coverage is not None or record[fields[0]] is not None)
    ):
        if total is not None:
            detected = total - undetected
        elif coverage is not None and coverage < 1:
            detected = undetected * coverage / (1 - coverage)
        if detected is not None:
            record.cells[fields[1]] = record.at(fields[2] if total is not None else fields[3])
    if undetected is None or detected is None:
        return undetected, detected
    both = undetected + detected
    if min(undetected, detected) < 0 or (
        total is not None and not math.isclose(both, total, rel_tol=_AGREEMENT)
    ):
        log.error(
            record.at(fields[2]),
            f'the total rate of "{record["id"]}", {precise(total)} per hour, is not the sum of its parts.',
            "Correct it, or give only the detected and undetected rates.",
        )
    elif coverage is not None and both and abs(detected / both - coverage) > _AGREEMENT:
        log.error(
            record.at(fields[3]),
            f'the rates of "{record["id"]}" give a coverage of {detected / both:.1%}, not {coverage:.1%}.',
            "Correct it, or leave it empty.",
        )
    return undetected, detected


def _justifies(prior_use: str | None) -> bool:
    """Whether a Prior use cell names a record, and does not say that there is none."""
    return is_stated(prior_use) and not re.match(
        r"(?i)insufficient|rejected|inadequate|no[t ]", prior_use or ""
    )
