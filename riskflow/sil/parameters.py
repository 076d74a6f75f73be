"""The inputs of a SIF that can be varied, for sensitivities, margins and the Monte Carlo run."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from riskflow.faulttree.events import mean_unavailability, rate_from_pfd
from riskflow.notation import percent, scientific, span
from riskflow.sil.calculation import Calculation
from riskflow.sil.groups import Group
from riskflow.study.model import Device, Subsystem, changed
from riskflow.study.trees import Event

INTERVAL, BETA, COVERAGE, PARTIAL = "test interval", "beta", "proof test coverage", "partial test coverage"


@dataclass(frozen=True)
class Parameter:
    """One input of a SIF that can be varied, between `least` and `most`.

    `with_value` gives the calculation with this input at another value. No subject means all of its kind.
    """

    subject: str | None
    parameter: str
    value: float
    with_value: Callable[[float], Calculation]
    show: Callable[[float], str]
    least: float = 0.0
    most: float = 1.0


def scaled(device: Device, factor: float, factor_d: float) -> Device:
    """A device with its undetected and detected dangerous failures multiplied."""
    if device.pfd and device.pfd_interval:
        rate = factor * rate_from_pfd(device.pfd, device.pfd_interval)
        return changed(device, pfd=min(1 - 1e-9, mean_unavailability(rate, device.pfd_interval)))
    if device.pfd:
        return changed(device, pfd=min(1.0, device.pfd * factor))
    dd = device.lambda_dd and device.lambda_dd * factor_d
    return changed(device, lambda_du=(device.lambda_du or 0.0) * factor, lambda_dd=dd)


def variant_of(
    calculation: Calculation,
    devices: Mapping[str, Device] | None = None,
    rows: Mapping[str, Subsystem] | None = None,
    events: Mapping[str, Event] | None = None,
) -> Calculation:
    """The same SIF's calculation with these devices, subsystems and events in place of its own.

    A changed row keeps its tags, or gets new ones, so equipment that was separate stays so.
    """
    study, sif = calculation.study, calculation.sif
    if devices:
        study = changed(study, devices={**study.devices, **devices})
    if events:
        study = changed(study, events={**study.events, **events})
    if rows:
        sif = changed(sif, subsystems=tuple([rows.get(row.id, row) for row in sif.subsystems]))
    return Calculation(study, sif, is_separate=calculation.is_separate, like=calculation.model)


def parameters_of(calculation: Calculation) -> Iterator[Parameter]:
    """Each failure rate, PFD, test interval, test coverage and β of a SIF that can be varied."""
    for device in calculation.devices:
        yield from _of_device(calculation, device)
    groups = list(calculation.all_groups.values())
    tested = [
        group.row for group in groups if group.row.test_interval and any(i.du for i in group.own_items())
    ]
    events = calculation.drawn_events
    tested_events = [event for event in events if event.test_interval]
    for row in tested:
        yield _interval(calculation, row.id, [row], [])
        yield from _coverages(calculation, row)
    for event in events:
        yield from _of_event(calculation, event)
    if len(tested) + len(tested_events) > 1:
        yield _interval(calculation, None, tested, tested_events)
    redundant = [group for group in groups if group.is_redundant]
    for group in redundant:
        yield _beta(calculation, group.row.id, [group])
    if len(redundant) > 1:
        yield _beta(calculation, None, redundant)


def _of_device(calculation: Calculation, device: Device) -> Iterator[Parameter]:
    def with_value(factor: float, factor_d: float) -> Calculation:
        return variant_of(calculation, {device.id: scaled(device, factor, factor_d)})

    if device.pfd:
        yield Parameter(
            device.id,
            "PFD",
            device.pfd,
            lambda value: variant_of(calculation, {device.id: changed(device, pfd=value)}),
            scientific,
            most=1 - 1e-9,
        )
    if du := device.lambda_du:
        yield Parameter(device.id, "λDU", du, lambda value: with_value(value / du, 1), scientific)
    if dd := device.lambda_dd:
        yield Parameter(device.id, "λDD", dd, lambda value: with_value(1, value / dd), scientific)


def _interval(
    calculation: Calculation, subject: str | None, rows: list[Subsystem], events: list[Event]
) -> Parameter:
    def with_value(value: float) -> Calculation:
        if all(record.test_interval == value for record in records):
            return calculation
        return variant_of(
            calculation,
            rows={row.id: changed(row, test_interval=value) for row in rows if row.test_interval != value},
            events={event.id: replace(event, test_interval=value) for event in events},
        )

    records: list[Subsystem | Event] = [*rows, *events]
    current = max(record.test_interval or 0.0 for record in records)
    most = max(current, calculation.study.settings.mission_time or 25 * 8760.0)
    least = max((row.partial_interval or 1.0 for row in rows), default=1.0)
    return Parameter(subject, INTERVAL, current, with_value, span, least, most)


def _beta(calculation: Calculation, subject: str | None, groups: list[Group]) -> Parameter:
    def row_at(group: Group, value: float) -> Subsystem:
        ratio = group.beta_d / group.beta if group.beta else 0.5
        return changed(group.row, beta=value, beta_d=min(1.0, value * ratio))

    def with_value(value: float) -> Calculation:
        rows = {group.row.id: row_at(group, value) for group in groups if group.beta != value}
        return variant_of(calculation, rows=rows) if rows else calculation

    return Parameter(subject, BETA, max(group.beta for group in groups), with_value, percent)


def _coverages(calculation: Calculation, row: Subsystem) -> Iterator[Parameter]:
    coverage = 1.0 if row.coverage is None else row.coverage

    def with_value(field: str, value: float) -> Calculation:
        return variant_of(calculation, rows={row.id: changed(row, **{field: value})})

    if calculation.study.settings.mission_time:
        least = (row.partial_coverage or 0.0) if row.partial_interval else 0.0
        yield Parameter(row.id, COVERAGE, coverage, partial(with_value, "coverage"), percent, least)
    if row.partial_interval and row.partial_coverage:
        yield Parameter(
            row.id,
            PARTIAL,
            row.partial_coverage,
            partial(with_value, "partial_coverage"),
            percent,
            0.0,
            coverage,
        )


def _of_event(calculation: Calculation, event: Event) -> Iterator[Parameter]:
    def with_value(field: str, value: float) -> Calculation:
        return variant_of(calculation, events={event.id: replace(event, **{field: value})})  # type: ignore[arg-type]

    if event.probability:
        yield Parameter(
            event.id, "probability", event.probability, partial(with_value, "probability"), scientific
        )
    if event.failure_rate:
        yield Parameter(
            event.id, "failure rate", event.failure_rate, partial(with_value, "failure_rate"), scientific
        )
    if event.test_interval:
        yield _interval(calculation, event.id, [], [event])
    if event.coverage is not None and calculation.study.settings.mission_time:
        yield Parameter(event.id, COVERAGE, event.coverage, partial(with_value, "coverage"), percent)
