"""A SIF whose equipment is all separate, in closed form. Margins and upgrades try thousands of such variants.

The events are those of its tree. Independent channels and groups need no decision diagram, and a group that
recurs, under any name, is worked out once.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import fields
from functools import cached_property, reduce
from operator import attrgetter
from typing import Any

import numpy as np

from riskflow.faulttree.events import Floats, Outage, Unavailability, either
from riskflow.faulttree.timeline import Timeline, timeline_of
from riskflow.sil.basic_events import bypass_of, common_cause_model, item_model, struck_items
from riskflow.sil.groups import Group, resolve_row
from riskflow.sil.items import Item
from riskflow.study.model import Device, Sif, Study, Subsystem
from riskflow.study.names import tag_key

_NAMING = ("channels", "tags", "origin", "description", "reference", "role")
_ROW = attrgetter(*(field.name for field in fields(Subsystem) if field.name not in (*_NAMING, "id")))
_DEVICE = attrgetter(*(field.name for field in fields(Device) if field.name not in _NAMING))
_MOST_KEPT, _MOST_STRETCHES = 15_000, 1000  # which bound the memory
_known: dict[Hashable, "Voted | None"] = {}


class Voted:
    """One group. Each channel, and what fails them all, is a list of independent events."""

    def __init__(self, group: Group) -> None:
        def events(models: Sequence[Unavailability | None], outage: Outage | None) -> list[Unavailability]:
            return [*filter(None, models), *([Unavailability(outage=outage)] if outage else [])]

        self._failures = group.voting.n - group.voting.k + 1
        self._channels: list[list[Unavailability]] = []
        shares, is_alike = group.own_shares, not (group.row.staggered or group.row.test_duration)
        for number, channel in enumerate(group.channels):
            if number and is_alike and group.is_uniform:
                self._channels.append(self._channels[0])
            else:
                models = [item_model(group, number, x, *shares) for x in channel if isinstance(x, Item)]
                self._channels.append(events(models, bypass_of(group, number)))
        items = struck_items(group)
        self._common = events([common_cause_model(group, items)] if items else [], bypass_of(group, None))
        self.models = every = [model for models in (*self._channels, self._common) for model in models]
        self.jumps = frozenset().union(*(model.jumps() for model in {id(x): x for x in every}.values()))
        self.rate = sum(part.rate for model in every for part in model.hidden)
        self._curves: dict[Timeline, Floats] = {}

    @cached_property
    def mean(self) -> float:
        """With each event at its own average."""
        return float(self._down(lambda models: _either(*(model.mean() for model in models))))

    def _down(self, chance: Any) -> Any:
        """P(at least so many channels are down, or the common cause), in sums that never subtract small terms."""
        first = chance(models := self._channels[0])
        others = [first if own is models else chance(own) for own in self._channels[1:]]
        at_least = [first]  # 1, 2, … of the channels so far
        for q in others:
            more = [q * at_least[-1]] if len(at_least) < self._failures else []
            fewer = (1.0, *at_least)
            at_least = [now + q * (before - now) for now, before in zip(at_least, fewer, strict=False)] + more
        return _either(at_least[-1], chance(self._common)) if self._common else at_least[-1]

    def curve(self, timeline: Timeline) -> Floats:
        if (found := self._curves.get(timeline)) is None:
            if len(self._curves) > 3:
                self._curves.clear()
            self._curves[timeline] = found = self._down(lambda models: _at(models, timeline))
        return found


def _either(*chances: Any) -> Any:
    """Numbers or curves."""
    return reduce(either, chances)


def _at(models: list[Unavailability], timeline: Timeline) -> Floats:
    """The chance that any of them has occurred."""
    times, survival, rates = timeline.instants[0], 0.0, dict[tuple[float, ...], float]()
    for model in models:
        survival += math.log1p(-model.constant) if model.constant < 1 else -math.inf
        for part in model.hidden:
            rates[part[1:]] = rates.get(part[1:], 0.0) + part.rate
    logarithm = np.full(len(times), survival)
    for schedule, rate in rates.items():
        logarithm -= rate * timeline.exposure(schedule)
    result: Floats = _either(-np.expm1(logarithm), *[x.at(times) for x in models if x.outage])
    return result


def voted(study: Study, sif: str, row: Subsystem) -> Voted | None:
    """None if it lacks a test interval, or only some channels are alike. `is_separate` must hold for the row."""
    settings, devices = study.settings, study.devices
    channels = [tuple([member.name for member in channel]) for channel in row.channels]
    data = tuple([_DEVICE(devices[name]) for channel in dict.fromkeys(channels) for name in channel])
    key = (
        _ROW(row),
        tuple(channels),
        tuple([member.own for member in row.members()]),
        data,
        settings.mission_time,
        settings.default_beta,
        settings.common_cause_model,
    )
    try:
        return _known[key]
    except KeyError:
        if len(_known) >= _MOST_KEPT:
            _known.clear()
        group = resolve_row(study, sif, row, {})
        is_plain = all(item.is_complete for item in group.own_items()) and not group.like_channels
        _known[key] = found = Voted(group) if is_plain else None
        return found


def is_separate(rows: Sequence[Subsystem]) -> bool:
    """Whether no row is nested, and no tag stands in two channels."""
    tags: list[str] = []
    for row in rows:
        for channel in row.channels:
            if any(member.nested for member in channel):
                return False
            tags += {tag_key(member.tag) for member in channel if member.tag}
    return bool(rows) and len(tags) == len(set(tags))


class Series:
    def __init__(self, groups: Sequence[Voted], timeline: Timeline) -> None:
        self._groups, self._timeline = groups, timeline

    def models(self) -> list[Unavailability]:
        return [model for group in self._groups for model in group.models]

    def profile(self) -> tuple[Floats, Floats]:
        """The probability at each instant of the time average, and the instants' weights."""
        return _either(*(group.curve(self._timeline) for group in self._groups)), self._timeline.instants[1]

    def pfd(self, *, at_means: bool) -> float:
        if at_means:
            return float(_either(*(group.mean for group in self._groups)))
        q, weights = self.profile()
        return min(1.0, float((q * weights).sum()))


def series_of(study: Study, sif: Sif, rows: Sequence[Subsystem]) -> Series | None:
    """None where it takes the tree: with data missing, or tests so many that they must be taken in chunks."""
    groups = [group for row in rows if (group := voted(study, sif.id, row))]
    if len(groups) < len(rows):
        return None
    jumps = groups[0].jumps.union(*(group.jumps for group in groups[1:]))
    timeline = timeline_of(jumps, sum(group.rate for group in groups), study.settings.mission_time)
    return Series(groups, timeline) if len(timeline.edges) <= _MOST_STRETCHES else None
