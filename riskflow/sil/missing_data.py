"""Empty cells that are read in the SIF's favour, tried at a pessimistic value.

If the requirement holds even so, the cell does not matter. If it does not, the cell must be filled in.
"""

from collections.abc import Mapping
from dataclasses import replace

from riskflow.notation import listing, percent
from riskflow.sil.calculation import Calculation
from riskflow.sil.checks import holds
from riskflow.sil.parameters import varied
from riskflow.sil.requirement import Requirement
from riskflow.study.model import Subsystem

POOR_COVERAGE = 0.5
HIGH_DIAGNOSTIC_COVERAGE = 0.99


def doubts(calculation: Calculation, required: Requirement) -> tuple[str, ...]:
    if not holds(calculation, required):
        return ()
    return (*_dangerous_doubts(calculation, required), *_trip_doubts(calculation, required))


def _dangerous_doubts(calculation: Calculation, required: Requirement) -> list[str]:
    study = calculation.study
    # With no mission time the study says that nothing escapes its tests.
    tests_may_miss = study.settings.mission_time is not None
    rows = {
        (group.sif, group.row.id): replace(
            group.row, coverage=max(POOR_COVERAGE, group.row.partial_coverage or 0)
        )
        for group in calculation.groups_under
        if tests_may_miss and group.lacks_coverage
    }
    events = {
        event.id: replace(event, coverage=POOR_COVERAGE)
        for event in calculation.drawn_events
        if tests_may_miss and event.test_interval and event.coverage is None
    }
    ratio = HIGH_DIAGNOSTIC_COVERAGE / (1 - HIGH_DIAGNOSTIC_COVERAGE)
    devices = {
        device.id: replace(device, lambda_dd=ratio * device.lambda_du)
        for device in calculation.devices
        if device.lambda_du and not device.has_dangerous_total
    }
    if not (rows or events or devices):
        return []
    if holds(varied(_with_rows(calculation, rows), devices, None, events), required):
        return []
    found = []
    if names := [*(name for _, name in rows), *events]:
        found.append(
            f"The result could turn on the Proof test coverage of {listing(names)}, which is empty "
            f"and was tried at {percent(POOR_COVERAGE)}. Enter it, even if it is 100%."
        )
    if devices:
        found.append(
            f"The result could turn on the λDD of {listing(devices)}, which is empty. Enter it, even if it is 0."
        )
    return found


def _with_rows(calculation: Calculation, rows: Mapping[tuple[str, str], Subsystem]) -> Calculation:
    """With rows changed in any SIF of the tree, since a drawn tree may hold others."""
    study, own = calculation.study, calculation.sif
    if not own.top_gate:
        return varied(calculation, rows={name: row for (_, name), row in rows.items()})
    sifs = {**study.sifs, own.id: own}
    for name in {name for name, _ in rows}:
        changed = tuple(rows.get((name, row.id), row) for row in sifs[name].subsystems)
        sifs[name] = replace(sifs[name], subsystems=changed)
    return Calculation(replace(study, sifs=sifs), sifs[own.id])


def _trip_doubts(calculation: Calculation, required: Requirement) -> list[str]:
    """The PFH takes a detected failure to trip, and the trip rate takes it not to. Both cannot be relied on."""
    rows = {
        name: replace(group.row, detected="trip")
        for name, group in calculation.all_groups.items()
        if group.row.detected is None and any(item.dd for item in group.own_items())
    }
    if not (required.per_hour and calculation.sif.trip_limit and rows) or holds(
        varied(calculation, rows=rows), required
    ):
        return []
    return [
        f"The trip limit is missed if detected failures in {listing(rows)} trip, as the PFH takes them to. "
        "Fill in Detected failures."
    ]
