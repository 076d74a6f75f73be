"""Doubts about failure rates, diagnostics and common causes."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from riskflow.faulttree.events import mean_unavailability, rate_from_pfd
from riskflow.findings import plausible
from riskflow.findings.context import SifContext, StudyContext
from riskflow.findings.doubts import Doubt, retested, with_device, with_event, with_rows
from riskflow.findings.tree_rules import COMMON_CAUSE
from riskflow.notation import YEAR, percent, scientific
from riskflow.results.finding_codes import new_finding
from riskflow.results.findings import Finding
from riskflow.sil.hardware import (
    LEAST_DIAGNOSTIC_COVERAGE,
    diagnostic_coverage,
    is_contradicted,
    needs_diagnostics,
)
from riskflow.sil.items import undetected_rate
from riskflow.study.lists import is_stated
from riskflow.study.model import Device, Subsystem, changed

_VALVE = re.compile(
    r"(?i)^(?!.*(?:solenoid valve|pilot|exhaust|switch))(?:.*(?:valve|válvula|vanne)|\W*(?:x|u|e?s?d)v\b)"
)
_PASSIVE = re.compile(r"(?i)power suppl|\bpsu\b|\bups\b|fuse|terminal|cabl|wiring|chassis|backplane|rack\b")
_PROGRAMMABLE = re.compile(r"(?i)\bs?plc|\bcpu\b|programm|processor")


class _Use(NamedTuple):
    """Where a device stands in the SIFs."""

    role: str | None = None
    is_main: bool = False  # it has the highest rate of its channel
    is_group: bool = False  # its PFD is that of a whole vote


def _uses(a: StudyContext) -> dict[str, _Use]:
    found = {}
    for function in a.sifs.values():
        roles = function.calculation.roles
        for group in function.calculation.groups_under:
            for channel in group.row.channels:
                devices = [a.study.devices[x.name] for x in channel if not x.nested]
                main = max(devices, key=_yearly_rate, default=None)
                for device in devices:
                    found[device.id] = _Use(
                        roles.get(group.row.id), device is main, bool(group.row.inner_voting)
                    )
        for event in function.calculation.drawn_events:
            found |= {event.device: _Use(roles.get(event.id))} if event.device else {}
    return found


def _yearly_rate(device: Device) -> float:
    """λDU, with a constant PFD taken for one at yearly tests."""
    is_constant = device.pfd and not device.pfd_interval
    return rate_from_pfd(min(0.9, device.pfd or 0.0), YEAR) if is_constant else undetected_rate(device)


def _is_valve(device: Device) -> bool:
    return _VALVE.match(device.id) is not None or _VALVE.match(device.description or "") is not None


def implausible_rate(a: StudyContext) -> Iterator[Finding | Doubt]:
    """A finding or doubt for each device or event whose failure rate is zero or outside the usual range."""
    uses = _uses(a)
    for device in (x for x in a.study.devices.values() if x.has_data):
        use, sifs, rate = uses.get(device.id, _Use()), a.users.get(device.id, ()), _yearly_rate(device)
        is_constant = device.pfd and not device.pfd_interval
        source, least = device.origin.of("pfd" if device.pfd else "lambda_du"), _least_rate(device, use)
        if rate == 0 and sifs and not (_PASSIVE.search(device.id) and use.role != "supply"):
            message = "λDU is zero, so the device is modelled with no dangerous undetected failures."
            remedy = "Enter its rate. A look-up of an empty cell gives 0."
            yield Doubt(new_finding("zero-rate", device.id, message, remedy, source, sifs))
        elif 0 < rate < least and (sifs or not is_constant):
            finding = _out_of_range(device.id, rate, least, source, sifs)
            poor = plausible.POOR_RATES.get(use.role, plausible.POOR_RATES[None])
            yield Doubt(
                finding, None if finding.level == "error" else with_device(device.id, partial(_at_rate, poor))
            )
        elif rate > plausible.MOST_RATE and not is_constant:
            yield _out_of_range(device.id, rate, least, source, sifs)
    for event in a.study.events.values():
        sifs, rate = a.users.get(event.id, ()), event.failure_rate or 0.0
        if sifs and 0 in (event.probability, event.failure_rate):
            source = event.origin.of("probability" if event.probability == 0 else "failure_rate")
            yield Doubt(
                new_finding(
                    "zero-rate",
                    event.id,
                    "The event is entered as zero, so it never occurs in the model.",
                    "Enter its probability, frequency or failure rate.",
                    source,
                    sifs,
                )
            )
        elif rate and not plausible.LEAST_RATE <= rate <= plausible.MOST_RATE:
            finding = _out_of_range(
                event.id, rate, plausible.LEAST_RATE, event.origin.of("failure_rate"), sifs
            )
            reading = with_event(event.id, lambda x: replace(x, failure_rate=plausible.POOR_RATES[None]))
            is_slight = rate > plausible.MOST_RATE or event.common_cause or COMMON_CAUSE.search(event.id)
            yield finding if is_slight or finding.level == "error" else Doubt(finding, reading)


def _least_rate(device: Device, use: _Use) -> float:
    if use.is_group:
        return 2 * plausible.LEAST_GROUP_PFD / YEAR
    if use.role == "final" and _is_valve(device):
        return plausible.LEAST_VALVE_RATE
    if use.role == "sensor" and use.is_main:
        return plausible.LEAST_SENSOR_RATE
    # The maker's figure for one module of a logic solver can be very small.
    return (
        plausible.CONVERTED_TWICE
        if use.role == "logic" and is_stated(device.reference)
        else plausible.LEAST_RATE
    )


def _out_of_range(name: str, rate: float, least: float, source: str, sifs: tuple[str, ...]) -> Finding:
    return new_finding(
        "implausible-rate",
        name,
        f"λDU is {scientific(rate)} per hour, outside the plausible "
        f"range of {scientific(least, against=rate)} to {scientific(plausible.MOST_RATE, against=rate)}.",
        "Check its unit: 1 FIT is 1.00E-09 per hour, and a rate per year is 8,760 times that per hour.",
        source,
        sifs,
        level="error" if rate < plausible.CONVERTED_TWICE else "warning",
    )


def _at_rate(rate: float, device: Device) -> Device:
    if device.pfd:
        return changed(device, pfd=max(device.pfd, mean_unavailability(rate, device.pfd_interval or YEAR)))
    return changed(device, lambda_du=max(rate, device.lambda_du or 0.0))


def valve_diagnostics(a: StudyContext) -> Iterator[Doubt]:
    """A doubt for each valve that claims a very high diagnostic coverage and has no Source."""
    for device in (x for x in a.study.devices.values() if x.id in a.users and _is_valve(x)):
        coverage = diagnostic_coverage(device) or 0.0
        if plausible.MOST_VALVE_DIAGNOSTICS < coverage < 1 and not is_stated(device.reference):
            message = f"The diagnostic coverage is {percent(coverage)}, which is implausible for a valve."
            remedy = "Check whether λDU and λDD are swapped, or give its Source."
            source, sifs = device.origin.of("lambda_dd"), a.users[device.id]
            rate = (1 - plausible.USUAL_VALVE_DIAGNOSTICS) * (
                (device.lambda_du or 0.0) + (device.lambda_dd or 0.0)
            )
            finding = new_finding("implausible-coverage", device.id, message, remedy, source, sifs)
            yield Doubt(finding, with_device(device.id, partial(_at_rate, rate)))


def certificate_differs(a: StudyContext) -> Iterator[Finding]:
    """A finding for each device whose Certified SIL is more than its own Type and SFF allow."""
    for device in filter(is_contradicted, a.study.devices.values()):
        yield new_finding(
            "certificate-differs",
            device.id,
            f"The Certified SIL is {device.certified_sil}, but the failure data support a lower SIL at "
            "HFT 0. The failure data were used.",
            '"SIL 3 capable" on a certificate is the systematic capability: enter it under SC.',
            device.origin.of("certified_sil"),
            a.users.get(device.id, ()),
        )


def low_diagnostics(f: SifContext) -> Iterator[Doubt]:
    """A doubt for each device with a DC below 60% that may be of a kind that needs that much.

    Route 2H asks it of a type B device, and route 61511 of a programmable logic solver.
    """
    calculation = f.calculation
    route = calculation.study.settings.hardware_route
    for limit in calculation.limits if route != "1H" and f.required.sil else ():
        device, role = calculation.study.devices.get(limit.device or ""), calculation.roles.get(limit.place)
        coverage = diagnostic_coverage(device) if device else None
        if (
            device is None
            or coverage is None
            or coverage >= LEAST_DIAGNOSTIC_COVERAGE
            or "certified" in limit.basis
        ):
            continue
        if device.type is None and role == "logic":
            is_open = route == "2H" or bool(_PROGRAMMABLE.search(f"{device.id} {device.description}"))
        else:
            is_open = device.type == "B" or (device.type is None and route == "2H" and role == "sensor")
        if is_open and not needs_diagnostics(device, route, role == "logic"):
            kind = "type B" if route == "2H" else "programmable"
            message = (
                f"{device.id} has a diagnostic coverage of {percent(coverage)}, but Route {route} requires "
                f"60% for a {kind} device."
            )
            remedy = (
                "Enter its Type."
                if device.type is None
                else "If its program is fixed, have a waiver approved."
            )
            yield Doubt(f.finding("low-diagnostics", message, remedy, device.origin.of("lambda_dd")))


def low_beta(f: SifContext) -> Iterator[Doubt]:
    """A doubt for each redundant group whose common cause factor β is implausibly low."""
    calculation = f.calculation
    for group in (x for x in calculation.groups_under if x.is_redundant):
        is_logic = calculation.roles.get(group.row.id) == "logic"
        least, poor = (
            (plausible.LEAST_LOGIC_BETA, plausible.POOR_LOGIC_BETA)
            if is_logic
            else (plausible.LEAST_BETA, plausible.POOR_BETA)
        )
        if group.beta < least:
            message = (
                f"The common cause factor of {group.row.id} ({group.voting}) is β = {percent(group.beta)}, "
                f"below the plausible minimum of {percent(least)}."
                if group.beta
                else f"No common cause failure is modelled for {group.row.id} ({group.voting}, β = 0), so the "
                f"{f.required.term} is optimistic."
            )
            stated = calculation.study.settings.sources.get("default_beta")
            source = stated if group.row.beta is None else group.row.origin.of("beta")
            finding = f.finding(
                "no-common-cause",
                message,
                "Estimate β (IEC 61508-6 Annex D), and enter it as its Beta.",
                source,
            )
            if 100 * group.beta <= plausible.HIGHEST_BETA:  # 0.2 under "Beta (%)" may be meant as 20%
                poor = max(poor, 100 * group.beta)
            yield Doubt(finding, with_rows(group.sif, [group.row.id], partial(_at_beta, least, poor)))


def _at_beta(least: float, poor: float, row: Subsystem) -> Subsystem:
    """The subsystem with a poor β, unless an upgrade has already given it a plausible one."""
    return (
        row
        if (row.beta or 0.0) >= least
        else changed(row, beta=poor, beta_d=max(poor / 2, row.beta_d or 0.0))
    )


def better_than_listed(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a subsystem overrides its device's test coverage, β or MTTR with a better value."""
    for group in f.calculation.groups_under:
        row = group.row
        for item in group.own_items():
            device = item.device
            if device.coverage is not None and item.du and item.testing.coverage > device.coverage:
                name, change = "Proof test coverage", partial(_no_better, "coverage", min, device.coverage)
            elif device.beta is not None and group.is_redundant and group.beta < device.beta:
                name, change = "Beta", partial(changed, beta=device.beta)
            elif device.mttr is not None and item.mttr < device.mttr:
                name, change = "MTTR", partial(_no_better, "mttr", max, device.mttr)
            else:
                continue
            message = (
                f"{row.id} is calculated with a better {name} than the device list gives for {device.id}."
            )
            finding = f.finding(
                "device-differs", message, "Make them agree.", str(row.origin), level="warning"
            )
            yield Doubt(finding, with_rows(group.sif, [row.id], change))


def _no_better(
    field: str, worse: Callable[[float, float], float], listed: float, row: Subsystem
) -> Subsystem:
    return retested(row, field, lambda value: worse(value, listed))


STUDY_RULES = (implausible_rate, valve_diagnostics, certificate_differs)
RULES = (low_diagnostics, low_beta, better_than_listed)
