"""Doubts about figures that are better than the library's, and about generic ones."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from riskflow.faulttree.events import rate_from_pfd
from riskflow.findings.context import ScenarioContext, SifContext, StudyContext
from riskflow.findings.doubts import Doubt, credited_at, each_layer, retested, with_device, with_rows
from riskflow.notation import YEAR, listing, percent, precise, span
from riskflow.results.finding_codes import new_finding
from riskflow.results.findings import Finding
from riskflow.sil.items import undetected_rate
from riskflow.study.model import Device, Layer, Subsystem, changed

_BETTER = "better-than-library"
_REMEDY = "Clear the cell to take the library's figure, or have the library revised."
_ROUNDING = 1.01  # sheets round what they copy


def _is_lower(own: float, listed: float) -> bool:
    return own * _ROUNDING < listed


def _is_higher(own: float, listed: float) -> bool:
    return own > listed + 1e-9


def _differs(own: float, listed: float) -> bool:
    return _is_lower(own, listed) or _is_lower(listed, own)


def _per_hour(rate: float) -> str:
    return f"{precise(rate)} /h"


class _Figure(NamedTuple):
    field: str
    name: str
    is_better: Callable[[Any, Any], bool]
    shown: Callable[[Any], str]


_FIGURES = (
    # More of these failures raise the SFF, and fewer lower the PFD or the trip rate.
    _Figure("lambda_dd", "λDD", _differs, _per_hour),
    _Figure("lambda_su", "λSU", _differs, _per_hour),
    _Figure("lambda_sd", "λSD", _differs, _per_hour),
    _Figure("sff", "SFF", _is_higher, percent),
    _Figure("type", "Type", lambda own, listed: (own, listed) == ("A", "B"), str),
    _Figure("sc", "SC", _is_higher, str),
    _Figure("certified_sil", "Certified SIL", _is_higher, str),
    _Figure("mttr", "MTTR", _is_lower, span),
    _Figure("safe_mttr", "Safe MTTR", _is_lower, span),
    _Figure("life", "Useful life", _is_higher, span),
)


def _users(a: StudyContext, device: Device) -> tuple[str, ...]:
    """The SIFs that have the device, or whose causes' trees do."""
    events = (x.id for x in a.study.events.values() if x.device == device.id)
    return tuple(dict.fromkeys(sif for name in (device.id, *events) for sif in a.users.get(name, ())))


def generic_data(a: StudyContext) -> Iterator[Finding]:
    """An error for each generic device that a SIF rests on, and a warning if only another tree does."""
    for device in (x for x in a.study.devices.values() if x.is_generic):
        sifs = _users(a, device)
        if sifs or any(x.device == device.id for x in a.study.events.values()):
            yield new_finding(
                "generic-data",
                device.id,
                f"The λDU of {device.id} is a generic value for screening, on which no SIF can pass.",
                "Replace it with a device that has its maker's or the site's data.",
                device.origin.of("lambda_du"),
                sifs,
                level=None if sifs else "warning",
            )


def better_device(a: StudyContext) -> Iterator[Finding | Doubt]:
    """A doubt for each of a device's own figures that is better than the library's."""
    for device in a.study.devices.values():
        if (listed := device.approved) is None:
            continue
        yield from _better_rate(device, listed, _users(a, device))
        for field, name, is_better, shown in _FIGURES:
            own, theirs = getattr(device, field), getattr(listed, field)
            if None in (own, theirs) or not is_better(own, theirs):
                continue
            message = f"Its {name} is {shown(own)}, and the library has {shown(theirs)} at {listed.origin.of(field)}."
            finding = new_finding(
                _BETTER, device.id, message, _REMEDY, device.origin.of(field), _users(a, device)
            )
            reading = with_device(device.id, partial(changed, **{field: theirs}))
            # No calculation rests on a Useful life, so there is nothing to try.
            yield finding if field == "life" else Doubt(finding, reading, is_two_way=is_better is _differs)


def _better_rate(device: Device, listed: Device, sifs: tuple[str, ...]) -> Iterator[Doubt]:
    if not (device.has_data and listed.has_data):
        return
    is_better = _is_lower(_yearly_rate(device), _yearly_rate(listed))
    # Which is the better of a constant PFD and a rate depends on the test interval.
    is_unlike = _is_constant(device) != _is_constant(listed)
    if is_better or is_unlike:
        (field, own), (their_field, theirs) = _dangerous(device), _dangerous(listed)
        message = f"It has {own}, and the library has {theirs} at {listed.origin.of(their_field)}."
        finding = new_finding(_BETTER, device.id, message, _REMEDY, device.origin.of(field), sifs)
        reading = with_device(device.id, partial(_no_better_than, listed))
        yield Doubt(finding, reading, is_quiet=not is_better, is_two_way=is_unlike)


def _no_better_than(listed: Device, device: Device) -> Device:
    """The device with the library's rate or PFD, unless the site's records have already made it worse."""
    if _is_constant(device) == _is_constant(listed) and _yearly_rate(device) > _yearly_rate(listed):
        return device
    return changed(device, lambda_du=listed.lambda_du, pfd=listed.pfd, pfd_interval=listed.pfd_interval)


def _is_constant(device: Device) -> bool:
    return bool(device.pfd and not device.pfd_interval)


def _yearly_rate(device: Device) -> float:
    return (
        rate_from_pfd(min(0.9, device.pfd or 0.0), YEAR) if _is_constant(device) else undetected_rate(device)
    )


def _dangerous(device: Device) -> tuple[str, str]:
    """The field that a device's PFD is calculated from, and its figure in words."""
    if not device.pfd:
        return "lambda_du", f"a λDU of {_per_hour(device.lambda_du or 0.0)}"
    tested = f" when tested every {span(device.pfd_interval)}" if device.pfd_interval else ""
    return "pfd", f"a PFD of {precise(device.pfd)}{tested}"


def better_tests(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a subsystem is calculated with a better coverage or β than the library allows its device.

    `better_than_listed` has the cases in which the device's own figure is the library's.
    """
    for group in f.calculation.groups_under:
        for item in group.own_items():
            device, listed, tests = item.device, item.device.approved, item.testing
            if listed is None:
                continue
            found: list[tuple[str, str, float, Callable[[Subsystem], Subsystem]]] = []
            most = listed.coverage
            if most is not None and most != device.coverage and item.du and tests.coverage > most:
                found.append(("coverage", "Proof test coverage", most, partial(_at_most, "coverage", most)))
            most = listed.partial_coverage
            if most is not None and tests.partial_interval and tests.partial_coverage > most:
                change = partial(_at_most, "partial_coverage", most)
                found.append(("partial_coverage", "Partial test coverage", most, change))
            least = listed.beta
            if least is not None and least != device.beta and group.is_redundant and group.beta < least:
                found.append(("beta", "Beta", least, partial(changed, beta=least)))
            for field, name, figure, worsen in found:
                message = (
                    f"{group.row.id} is calculated with a better {name} than the {percent(figure)} that the "
                    f"library has for {listed.id} at {listed.origin.of(field)}."
                )
                finding = f.finding(_BETTER, message, _REMEDY, group.row.origin.of(field))
                yield Doubt(finding, with_rows(group.sif, [group.row.id], worsen))


def _at_most(field: str, most: float, row: Subsystem) -> Subsystem:
    row = row if getattr(row, field) is not None else changed(row, **{field: most})
    return retested(row, field, partial(min, most))


def better_credit(lopa: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt for a layer with a lower PFD than the library's, or credited for more categories."""
    for layer in dict.fromkeys(x for cause in lopa.entered.causes for x in cause.layers):
        if (listed := layer.approved) is None or layer.pfd == 1:
            continue
        theirs = f'the library\'s "{listed.name}" at {listed.source}'
        if _is_lower(layer.pfd, listed.pfd):
            message = (
                f"{layer.name} has a PFD of {precise(layer.pfd)}, and {theirs} has {precise(listed.pfd)}."
            )
            finding = lopa.finding("better-credit-than-library", message, _REMEDY, layer.address)
            yield lopa.doubt(finding, credited_at([layer], listed.pfd), a.gates)
        if listed.applies_to and not (layer.applies_to and set(layer.applies_to) <= set(listed.applies_to)):
            message = f"{layer.name} is credited more widely than {theirs}, which is for {listing(listed.applies_to)}."
            finding = lopa.finding(
                "better-credit-than-library", message, "Correct its Applies to.", layer.address
            )
            yield lopa.doubt(finding, each_layer([layer], partial(_only_for, listed.applies_to)), a.gates)


def _only_for(categories: tuple[str, ...], layer: Layer) -> Layer:
    left = tuple(x for x in categories if x in (layer.applies_to or categories))
    return replace(layer, applies_to=left) if left else replace(layer, pfd=1.0)


RULES = (better_tests,)
SCENARIO_RULES = (better_credit,)
STUDY_RULES = (generic_data, better_device)
