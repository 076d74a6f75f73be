"""Doubts about failure rates, diagnostics and common causes."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import networkx as nx

from riskflow.faulttree.events import mean_unavailability, rate_from_pfd
from riskflow.faulttree.graph import node_of
from riskflow.faulttree.model import GateNode
from riskflow.findings import plausible
from riskflow.findings.context import Audit, Function
from riskflow.findings.doubts import Doubt, adding, together, with_device, with_event, with_rows
from riskflow.methods import TIME_DEPENDENT
from riskflow.notation import YEAR, listing, percent, sci
from riskflow.results.findings import Finding
from riskflow.sil.calculation import Calculation
from riskflow.sil.hardware import (
    LEAST_DIAGNOSTIC_COVERAGE,
    diagnostic_coverage,
    is_contradicted,
    needs_diagnostics,
)
from riskflow.sil.items import undetected_rate
from riskflow.study.lists import is_stated
from riskflow.study.model import Device, Subsystem, changed
from riskflow.study.trees import Event

_COMMON_CAUSE = re.compile(r"(?i)ccf|common|beta")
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


def _uses(a: Audit) -> dict[str, _Use]:
    found = {}
    for function in a.functions.values():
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


def implausible_rate(a: Audit) -> Iterator[Finding | Doubt]:
    uses = _uses(a)
    for device in (x for x in a.study.devices.values() if x.has_data):
        use, sifs, rate = uses.get(device.id, _Use()), a.users.get(device.id, ()), _yearly_rate(device)
        is_constant = device.pfd and not device.pfd_interval
        source, least = device.origin.of("pfd" if device.pfd else "lambda_du"), _least_rate(device, use)
        if rate == 0 and sifs and not (_PASSIVE.search(device.id) and use.role != "supply"):
            message = "Its λDU is zero: it is taken never to fail unseen."
            remedy = "Enter its rate. A look-up of an empty cell gives 0."
            yield Doubt(Finding("zero-rate", "error", device.id, message, remedy, source, sifs))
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
                Finding(
                    "zero-rate",
                    "error",
                    event.id,
                    "It is taken never to occur.",
                    "Enter its figure.",
                    source,
                    sifs,
                )
            )
        elif rate and not plausible.LEAST_RATE <= rate <= plausible.MOST_RATE:
            finding = _out_of_range(
                event.id, rate, plausible.LEAST_RATE, event.origin.of("failure_rate"), sifs
            )
            reading = with_event(event.id, lambda x: replace(x, failure_rate=plausible.POOR_RATES[None]))
            is_slight = rate > plausible.MOST_RATE or event.common_cause or _COMMON_CAUSE.search(event.id)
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
    return Finding(
        "implausible-rate",
        "error" if rate < plausible.CONVERTED_TWICE else "warning",
        name,
        f"Its dangerous undetected rate comes to {sci(rate, 3)} per hour, and real "
        f"ones lie between {sci(least, 3)} and {sci(plausible.MOST_RATE)}.",
        "Check its unit: a FIT is 1e-9 per hour, and a rate per year is 8,760 times that per hour.",
        source,
        sifs,
    )


def _at_rate(rate: float, device: Device) -> Device:
    if device.pfd:
        return changed(device, pfd=max(device.pfd, mean_unavailability(rate, device.pfd_interval or YEAR)))
    return changed(device, lambda_du=max(rate, device.lambda_du or 0.0))


def valve_diagnostics(a: Audit) -> Iterator[Doubt]:
    for device in (x for x in a.study.devices.values() if x.id in a.users and _is_valve(x)):
        coverage = diagnostic_coverage(device) or 0.0
        if plausible.MOST_VALVE_DIAGNOSTICS < coverage < 1 and not is_stated(device.reference):
            message = f"Diagnostics are taken to find {percent(coverage)} of its dangerous failures, and it is a valve."
            remedy = "Check whether λDU and λDD are swapped, or give its Source."
            source, sifs = device.origin.of("lambda_dd"), a.users[device.id]
            rate = (1 - plausible.USUAL_VALVE_DIAGNOSTICS) * (
                (device.lambda_du or 0.0) + (device.lambda_dd or 0.0)
            )
            finding = Finding("implausible-coverage", "warning", device.id, message, remedy, source, sifs)
            yield Doubt(finding, with_device(device.id, partial(_at_rate, rate)))


def certificate_differs(a: Audit) -> Iterator[Finding]:
    for device in filter(is_contradicted, a.study.devices.values()):
        yield Finding(
            "certificate-differs",
            "warning",
            device.id,
            f"Its Certified SIL is {device.certified_sil}, and its own failure data allow less with no fault "
            "tolerance. The data were used.",
            '"SIL 3 capable" on a certificate is the systematic capability: enter it under SC.',
            device.origin.of("certified_sil"),
            a.users.get(device.id, ()),
        )


def low_diagnostics(f: Function) -> Iterator[Doubt]:
    """A device with few diagnostics that may be of the kind of which routes 2H and 61511 ask 60%."""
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
                f"{device.id} has a diagnostic coverage of {percent(coverage)}, and route {route} asks "
                f"60% of a {kind} device."
            )
            remedy = (
                "Enter its Type."
                if device.type is None
                else "If its program is fixed, have a waiver approved."
            )
            yield Doubt(f.finding("low-diagnostics", "error", message, remedy, device.origin.of("lambda_dd")))


def low_beta(f: Function) -> Iterator[Doubt]:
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
                f"The {group.voting} group {group.row.id} has a beta of "
                f"{percent(group.beta) if group.beta else 'zero'}, and no plant achieves less than {percent(least)}."
            )
            stated = calculation.study.settings.sources.get("default_beta")
            source = stated if group.row.beta is None else group.row.origin.of("beta")
            finding = f.finding("no-common-cause", "warning", message, "Estimate a beta for it.", source)
            yield Doubt(finding, with_rows(group.sif, [group.row.id], partial(_at_beta, least, poor)))


def _at_beta(least: float, poor: float, row: Subsystem) -> Subsystem:
    """An upgrade may already have given it a plausible one."""
    return (
        row
        if (row.beta or 0.0) >= least
        else changed(row, beta=poor, beta_d=max(poor / 2, row.beta_d or 0.0))
    )


def drawn_without_common_cause(f: Function) -> Iterator[Doubt]:
    calculation = f.calculation
    gates = (
        _gates_without_common_cause(calculation)
        if calculation.drawn_events and calculation.is_complete
        else {}
    )
    if not gates:
        return
    names = dict.fromkeys(name for inputs in gates.values() for name in inputs)
    message = f"Its tree takes {listing(names)} for redundant, and has no common cause that fails them together unseen."
    remedy = "Add a CCF group, or a tested event with Common cause set to yes under an OR gate."
    finding = f.finding("no-common-cause", "warning", message, remedy)
    if calculation.sif.low_demand:
        figures = calculation.solver.probabilities(TIME_DEPENDENT, list(names))
    else:
        figures = {name: calculation.solver.failure_frequency(name) or 0.0 for name in names}
    means = (math.prod(figures[x] ** (1 / len(inputs)) for x in inputs) for inputs in gates.values())
    yield Doubt(
        finding,
        together(*(adding(gate, plausible.POOR_BETA * x) for gate, x in zip(gates, means, strict=True))),
    )


def _gates_without_common_cause(calculation: Calculation) -> dict[str, list[str]]:
    """Each drawn gate that needs several failures, with its inputs, where no common cause stands in or beside it."""
    graph, study = calculation.tree.graph, calculation.study
    has_hidden_faults = any(x.test_interval for x in calculation.drawn_events)

    def needs(gate: str) -> int:
        node = node_of(graph, gate)
        is_and = isinstance(node, GateNode) and node.kind == "and"
        return graph.out_degree(gate) if is_and else getattr(node, "at_least", 0) or 0

    def is_named_common(name: str) -> bool:
        event = study.events.get(name)
        return bool(event and (event.common_cause or _COMMON_CAUSE.search(f"{name} {event.description}")))

    def is_common(name: str) -> bool:
        """One that is only a further channel of a vote, or that shows at once beside hidden faults, does not count."""
        event: Event | None = study.events.get(name)
        if event is None or event.group:
            return event is not None
        is_channel = all(needs(x) > 1 and graph.out_degree(x) > 2 for x in graph.predecessors(name))
        is_revealed = event.failure_rate and not event.test_interval and has_hidden_faults
        return is_named_common(name) and not (is_channel or is_revealed)

    if not (any(calculation.solver.fault_tolerances().values()) or any(map(is_named_common, graph))):
        return {}
    common = {name for name in graph if is_common(name)}
    covered = {above for name in common for above in nx.ancestors(graph, name)}
    found = {}
    for name in (x for x in graph if x in study.gates and x not in covered):
        inputs = list(graph.successors(name))
        beside = (x for parent in graph.predecessors(name) for x in graph.successors(parent))
        is_switched = any(
            x in study.gates and study.gates[x].kind in ("true", "false", "not") for x in inputs
        )
        if needs(name) > 1 and not is_switched and common.isdisjoint(beside):
            found[name] = [x for x in inputs if not is_named_common(x)] or inputs
    return found


STUDY_RULES = (implausible_rate, valve_diagnostics, certificate_differs)
RULES = (low_diagnostics, low_beta, drawn_without_common_cause)
