"""Empty cells that the calculation reads in the SIF's favour. Each matters only if a verdict turns on it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from riskflow.findings import plausible
from riskflow.findings.context import SifContext
from riskflow.findings.doubts import Doubt, Reading, together, with_device, with_event, with_rows
from riskflow.notation import listing, percent
from riskflow.results.finding_codes import EMPTY_CELL
from riskflow.sil.hardware import safe_failure_fraction
from riskflow.study.model import Device, Subsystem, changed
from riskflow.study.trees import Event


def _doubt(f: SifContext, message: str, remedy: str, source: str, readings: list[Reading]) -> Doubt:
    return Doubt(f.finding(EMPTY_CELL, message, remedy, source), together(*readings), is_quiet=True)


def proof_test_coverage(f: SifContext) -> Iterator[Doubt]:
    """A doubt that tries each empty Proof test coverage at a poor value.

    There is none without a Mission time: the study then says that nothing escapes its tests.
    """
    if f.calculation.study.settings.mission_time is None:
        return
    groups = [group for group in f.calculation.groups_under if group.lacks_coverage]
    events = [x for x in f.calculation.drawn_events if x.test_interval and x.coverage is None]
    records: list[Subsystem | Event] = [*(group.row for group in groups), *events]
    if records:
        readings = [with_rows(group.sif, [group.row.id], _poorly_tested) for group in groups]
        readings += [with_event(x.id, lambda x: replace(x, coverage=plausible.POOR_COVERAGE)) for x in events]
        message = (
            f"The result could depend on the Proof test coverage of {listing(x.id for x in records)}, which is empty "
            f"and was evaluated at {percent(plausible.POOR_COVERAGE)}."
        )
        yield _doubt(f, message, "Enter it, even if it is 100%.", records[0].origin.of("coverage"), readings)


def _poorly_tested(row: Subsystem) -> Subsystem:
    poor = max(plausible.POOR_COVERAGE, row.partial_coverage or 0)
    return changed(row, coverage=poor) if row.coverage is None else row


def detected_rate(f: SifContext) -> Iterator[Doubt]:
    """A doubt that tries each empty λDD at the rate that a high diagnostic coverage would give."""
    if devices := [x for x in f.calculation.devices if x.lambda_du and not x.has_dangerous_total]:
        message = f"The result could depend on the λDD of {listing(x.id for x in devices)}, which is empty."
        readings = [with_device(device.id, _well_diagnosed) for device in devices]
        yield _doubt(f, message, "Enter it, even if it is 0.", devices[0].origin.of("lambda_dd"), readings)


def _well_diagnosed(device: Device) -> Device:
    """The device with a high λDD, and its safe failure fraction held where it was."""
    ratio = plausible.HIGH_DIAGNOSTIC_COVERAGE / (1 - plausible.HIGH_DIAGNOSTIC_COVERAGE)
    return changed(device, lambda_dd=ratio * (device.lambda_du or 0.0), sff=safe_failure_fraction(device))


def detected_failures(f: SifContext) -> Iterator[Doubt]:
    """Doubts for an empty Detected failures cell, in a SIF that is judged by its PFH.

    The PFH takes a detected failure to trip, and the trip rate takes it not to. Each is tried the other way.
    """
    groups = [
        group
        for group in (f.calculation.groups_under if f.required.per_hour else ())
        if group.row.detected is None
        and any(x.dd or not x.device.has_dangerous_total for x in group.own_items())
    ]
    if not groups:
        return
    source, remedy = groups[0].row.origin.of("detected"), "Fill in Detected failures."
    message = (
        f"The study does not state that detected failures in {listing(x.row.id for x in groups)} trip the process, "
        "as the PFH assumes."
    )
    yield _doubt(
        f,
        message,
        remedy,
        source,
        [with_rows(x.sif, [x.row.id], partial(_leading_to, "repair")) for x in groups],
    )
    groups = [group for group in groups if any(item.dd for item in group.own_items())]
    if f.calculation.sif.trip_limit and groups:
        message = (
            f"The spurious trip rate assumes that detected failures in {listing(x.row.id for x in groups)} "
            "do not trip the process."
        )
        readings = [with_rows(x.sif, [x.row.id], partial(_leading_to, "trip")) for x in groups]
        yield replace(_doubt(f, message, remedy, source, readings), is_two_way=True)


def _leading_to(outcome: str, row: Subsystem) -> Subsystem:
    return changed(row, detected=outcome)


RULES = (proof_test_coverage, detected_rate, detected_failures)
