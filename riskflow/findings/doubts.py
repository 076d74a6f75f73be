"""Doubts: findings that come with an unfavourable reading, under which a SIF is calculated again.

A reading is a function that alters a `Variant` of the study. A change is one that alters a scenario.
"""

from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field, replace
from operator import is_
from typing import Any

from riskflow.results.findings import Finding
from riskflow.study.model import Cause, Device, Layer, Member, Scenario, Study, Subsystem, changed
from riskflow.study.trees import Event, Gate


@dataclass(frozen=True)
class Variant:
    """The study as it would be if some doubts turned out badly, and what more one SIF would have to meet."""

    study: Study
    limit: float | None = None  # on its PFD
    pfh: float | None = None  # the limit, in high demand
    sil: int = 0
    added: Mapping[str, float] = field(default_factory=dict)  # to its PFD or PFH, by what adds it
    shared: frozenset[str] = frozenset()  # the keys of the tags that go into the joint trees
    summed: tuple[tuple[str, ...], ...] = ()  # sets of scenarios
    unsure: frozenset[str] = frozenset()  # other SIFs, whose figures cannot be relied on
    figures: Mapping[str, float] = field(default_factory=dict)  # of other SIFs, where not as designed

    @property
    def demands(self) -> Hashable:
        """A key for all of it but the study."""
        values = (value for name, value in vars(self).items() if name != "study")
        return tuple(tuple(x.items()) if isinstance(x, Mapping) else x for x in values)


Reading = Callable[[Variant], Variant]
ScenarioEdit = Callable[[Scenario], Scenario]


@dataclass(frozen=True, eq=False)
class Doubt:
    """A finding whose level depends on whether the SIF still passes under its unfavourable reading.

    The finding's own level holds only where the doubt cannot be weighed, as for a SIF that fails anyway.
    """

    finding: Finding
    reading: Reading | None = None  # None if it cannot be put in figures
    is_quiet: bool = False  # it is reported only where a verdict turns on it
    is_two_way: bool = False  # it could mask another doubt, so the others are also tried without it


def together(*readings: Reading) -> Reading:
    """The reading that applies all of these, in order."""

    def reading(variant: Variant) -> Variant:
        for each in readings:
            variant = each(variant)
        return variant

    return reading


def _of_study(edit: Callable[[Study], Mapping[str, Any]]) -> Reading:
    return lambda variant: replace(variant, study=changed(variant.study, **edit(variant.study)))


def with_scenario(name: str, change: ScenarioEdit) -> Reading:
    """The reading in which `change` is applied to one scenario."""
    return _of_study(lambda study: {"scenarios": {**study.scenarios, name: change(study.scenarios[name])}})


def with_device(name: str, change: Callable[[Device], Device]) -> Reading:
    """The reading in which `change` is applied to one device."""
    return _of_study(lambda study: {"devices": {**study.devices, name: change(study.devices[name])}})


def with_event(name: str, change: Callable[[Event], Event]) -> Reading:
    """The reading in which `change` is applied to one event, unless an upgrade has made it a gate."""
    return _of_study(
        lambda study: (
            {"events": {**study.events, name: change(study.events[name])}} if name in study.events else {}
        )
    )


def with_gate(name: str, change: Callable[[Gate], Gate]) -> Reading:
    """The reading in which `change` is applied to one gate."""
    return _of_study(lambda study: {"gates": {**study.gates, name: change(study.gates[name])}})


def with_rows(sif: str, names: Collection[str], change: Callable[[Subsystem], Subsystem]) -> Reading:
    """The reading that applies `change` to these subsystems, or to an upgrade's assemblies of them."""

    def edit(study: Study) -> dict[str, Any]:
        own = study.sifs[sif]
        rows = tuple(
            change(x) if x.id in names or any(p in names for p in x.parts) else x for x in own.subsystems
        )
        return {"sifs": {**study.sifs, sif: changed(own, subsystems=rows)}}

    return _of_study(edit)


def with_sif(name: str, **fields: Any) -> Reading:
    """The reading in which these fields of one SIF have other values."""
    return _of_study(lambda study: {"sifs": {**study.sifs, name: changed(study.sifs[name], **fields)}})


def with_mission_time(hours: float) -> Reading:
    """The reading in which the Mission time is at least this."""
    return _of_study(
        lambda study: {
            "settings": replace(study.settings, mission_time=max(hours, study.settings.mission_time or 0))
        }
    )


def adding(origin: str, amount: float) -> Reading:
    """The reading that adds this to the SIF's PFD or PFH. Of two from one origin, the larger counts."""
    return lambda x: replace(x, added={**x.added, origin: max(amount, x.added.get(origin, 0.0))})


def asking(limit: float | None = None, sil: int = 0, pfh: float | None = None) -> Reading:
    """The reading in which the SIF must also meet this PFD, this SIL or this PFH."""

    def least(*limits: float | None) -> float | None:
        return min(filter(None, limits), default=None)

    return lambda x: replace(x, limit=least(limit, x.limit), sil=max(sil, x.sil), pfh=least(pfh, x.pfh))


def sharing(key: str) -> Reading:
    """The reading in which the equipment with this tag key fails once for all that use it."""
    return lambda variant: replace(variant, shared=variant.shared | {key})


def each_cause(names: Collection[str] | None, change: Callable[[Cause], Cause]) -> ScenarioEdit:
    """The change that applies `change` to the named causes of a scenario, or with None to all."""
    return lambda scenario: replace(
        scenario, causes=tuple(change(x) if names is None or x.name in names else x for x in scenario.causes)
    )


def at_least(frequencies: Mapping[str, float]) -> ScenarioEdit:
    """The change that raises each named cause to at least its frequency here, per year."""
    return each_cause(
        frequencies, lambda x: replace(x, frequency=max(frequencies[x.name], x.frequency or 0.0), gate=None)
    )


def each_layer(
    layers: Collection[Layer], change: Callable[[Layer], Layer], cause: str | None = None
) -> ScenarioEdit:
    """The change that applies `change` to these layers, under one cause or all.

    Layers are matched by cell and name, whatever else about them has changed.
    """
    keys = {(layer.address, layer.name) for layer in layers}

    def edited(own: Cause) -> Cause:
        after = tuple([change(x) if (x.address, x.name) in keys else x for x in own.layers])
        return own if all(map(is_, after, own.layers)) else replace(own, layers=after)

    return each_cause(None if cause is None else [cause], edited)


def credited_at(layers: Collection[Layer], pfd: float, cause: str | None = None) -> ScenarioEdit:
    """The change that raises these layers' PFDs to at least `pfd`. A PFD of 1 removes the credit."""
    return each_layer(layers, lambda layer: replace(layer, pfd=pfd) if pfd > layer.pfd else layer, cause)


def tolerating(limit: float, category: str | None) -> ScenarioEdit:
    """The change that caps the tolerable frequency of one category at `limit`, per year."""
    return lambda scenario: replace(
        scenario,
        criteria=tuple(
            replace(x, tolerable_frequency=min(limit, x.tolerable_frequency)) if x.category == category else x
            for x in scenario.criteria
        ),
    )


def more_frequent(factor: float) -> ScenarioEdit:
    """The change that divides each tolerable frequency by `factor`, as if the causes were more frequent."""
    return lambda scenario: replace(
        scenario,
        criteria=tuple(
            replace(x, tolerable_frequency=x.tolerable_frequency / factor) for x in scenario.criteria
        ),
    )


def failing_at(rate: float, device: Device) -> Device:
    """A device with a λDU of at least this."""
    return changed(device, lambda_du=max(rate, device.lambda_du or 0.0))


def undiagnosed(device: Device) -> Device:
    """A device whose detected failures go unnoticed."""
    return changed(device, lambda_du=(device.lambda_du or 0.0) + (device.lambda_dd or 0.0), lambda_dd=0.0)


def needing(k: int, row: Subsystem) -> Subsystem:
    """A subsystem that needs at least `k` of its channels."""
    voting = replace(row.voting, k=min(row.voting.n, max(k, row.voting.k)), diagnostic=False)
    return changed(row, voting=voting)


def retested(row: Subsystem, name: str, change: Callable[[float], float]) -> Subsystem:
    """A subsystem with one of OWN_TESTS changed wherever it is given: on the row, and on each device."""

    def member(device: Member) -> Member:
        if device.own is None or getattr(device.own, name) is None:
            return device
        edit: dict[str, Any] = {name: change(getattr(device.own, name))}
        return device._replace(own=replace(device.own, **edit))

    value = getattr(row, name)
    channels = tuple(tuple(map(member, channel)) for channel in row.channels)
    return changed(row, channels=channels, **{name: None if value is None else change(value)})


def tested_every(row: Subsystem, hours: float) -> Subsystem:
    """A subsystem that is proof tested no more often than this."""
    return retested(row, "test_interval", lambda interval: max(hours, interval))
