"""The closed form of a SIF that shares no equipment. Margins and upgrades try thousands of such variants.

The events are those of its tree. Independent channels and groups need no decision diagram, and a group that
recurs, under any name, is worked out once.
"""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import fields
from functools import lru_cache, reduce
from operator import attrgetter
from typing import Any

import numpy as np

from riskflow.caching import cached_property
from riskflow.faulttree.events import Floats, Outage, Unavailability, probability_of_either
from riskflow.faulttree.timeline import Timeline, timeline_of
from riskflow.methods import MEAN_VALUES
from riskflow.sil.basic_events import (
    bypass_of,
    common_cause_items,
    common_cause_model,
    item_model,
    like_cause_model,
)
from riskflow.sil.groups import Group, resolve, resolve_row
from riskflow.sil.hardware import tolerances_of
from riskflow.sil.items import Item
from riskflow.study.model import Device, Member, Settings, Sif, Study, Subsystem
from riskflow.study.names import tag_key
from riskflow.study.trees import Event

_NAMING = ("channels", "tags", "origin", "description", "reference", "role", "approved")
_ROW = attrgetter(*(field.name for field in fields(Subsystem) if field.name not in (*_NAMING, "id")))
_DEVICE = attrgetter(*(field.name for field in fields(Device) if field.name not in _NAMING))
_MOST_KEPT, _MOST_CURVES, _MOST_STRETCHES = 20_000, 16, 1000  # which bound the memory
_MOST_SETS = 3
# By the identity of the settings, which the entry keeps alive, and then by all that a row and its devices say.
_cache: ContextVar[dict[Hashable, "tuple[Settings, ClosedFormGroup | None]"]] = ContextVar(
    "closed-form groups"
)


@contextmanager
def group_cache() -> Iterator[None]:
    """Within the block, a group that recurs is worked out once. Each run has a cache of its own."""
    token = _cache.set(_cache.get({}))
    try:
        yield
    finally:
        _cache.reset(token)


class ClosedFormGroup:
    """The PFD of one voted group. Each channel, and what fails them all, is a list of independent events."""

    def __init__(self, group: Group) -> None:
        def events(models: Sequence[Unavailability | None], outage: Outage | None) -> list[Unavailability]:
            return [*filter(None, models), *([Unavailability(outage=outage)] if outage else [])]

        self.devices = {member.name for channel in group.row.channels for member in channel}
        self._failures = group.voting.n - group.voting.k + 1
        self._channels: list[list[Unavailability]] = []
        is_alike = not (group.row.staggered or group.row.test_duration)
        for number, channel in enumerate(group.channels):
            if number and is_alike and group.is_uniform:
                self._channels.append(self._channels[0])
            else:
                models = [
                    item_model(group, number, x, *group.independent_fractions_of(x))
                    for x in channel
                    if isinstance(x, Item)
                ]
                self._channels.append(events(models, bypass_of(group, number)))
        items = common_cause_items(group)
        self._common = events([common_cause_model(group, items)] if items else [], bypass_of(group, None))
        # What fails only the like channels of a diverse vote, and those channels.
        self._like = [([x], like.numbers) for like in group.like_channels if (x := like_cause_model(like))]
        parts = (*self._channels, self._common, *(models for models, _ in self._like))
        self.models = every = [model for models in parts for model in models]
        self.jumps = frozenset().union(*[model.jumps() for model in {id(x): x for x in every}.values()])
        self.rate = sum([part.rate for model in every for part in model.hidden])
        self._curves: dict[Timeline, Floats] = {}

    @cached_property
    def mean(self) -> float:
        """The group's PFDavg by the mean-values method: with each event at its own average."""
        return float(self._down(lambda models: _either(*(model.mean() for model in models))))

    def _down(self, chance: Any) -> Any:
        """The probability that the vote fails or the common cause occurs."""
        first = chance(models := self._channels[0])
        channels = [first, *(first if own is models else chance(own) for own in self._channels[1:])]
        vote = self._vote(channels, [(chance(models), numbers) for models, numbers in self._like])
        return _either(vote, chance(self._common)) if self._common else vote

    def _vote(self, channels: list[Any], causes: Sequence[tuple[Any, tuple[int, ...]]]) -> Any:
        """The probability that too many channels fail, by themselves or by one of these causes.

        The sums are arranged so that they never subtract small terms.
        """
        if causes:
            (p, numbers), *rest = causes
            struck = [1.0 if number in numbers else q for number, q in enumerate(channels)]
            return p * self._vote(struck, rest) + (1 - p) * self._vote(channels, rest)
        at_least = channels[:1]  # 1, 2, … of the channels so far
        for q in channels[1:]:
            more = [q * at_least[-1]] if len(at_least) < self._failures else []
            fewer = (1.0, *at_least)
            at_least = [now + q * (before - now) for now, before in zip(at_least, fewer, strict=False)] + more
        return at_least[-1]

    def curve(self, timeline: Timeline) -> Floats:
        """The group's PFD(t) at each instant of the timeline."""
        if (found := self._curves.get(timeline)) is None:
            if len(self._curves) >= _MOST_CURVES:
                self._curves.clear()
            self._curves[timeline] = found = self._down(lambda models: _at(tuple(models), timeline))
        return found


def _either(*chances: Any) -> Any:
    """The probability that any of these independent events occurs, for numbers or for curves."""
    return reduce(probability_of_either, chances)


@lru_cache(maxsize=1024)  # the same channel is tried in many votes
def _at(models: tuple[Unavailability, ...], timeline: Timeline) -> Floats:
    """The probability that any of these events has occurred, at each instant of the timeline."""
    times, survival, rates = timeline.instants[0], 0.0, dict[tuple[float, ...], float]()
    for model in models:
        survival += math.log1p(-model.constant) if model.constant < 1 else -math.inf
        for part in model.hidden:
            schedule = part[1:]
            rates[schedule] = rates.get(schedule, 0.0) + part.rate
    logarithm: Any = survival if rates else np.full(len(times), survival)
    for tests, rate in rates.items():
        logarithm -= rate * timeline.exposure(tests)
    result: Floats = _either(-np.expm1(logarithm), *[x.at(times) for x in models if x.outage])
    return result


def closed_form_group(study: Study, sif: str, row: Subsystem) -> ClosedFormGroup | None:
    """The closed form of a row for which `is_separate` holds.

    None if the row lacks a test interval, or has too many sets of like channels to go through their states.
    """
    settings, devices = study.settings, study.devices
    members, names = _untagged(row.channels)
    data = tuple([_DEVICE(devices[name]) for name in names])
    cache, key = _cache.get({}), (id(settings), _ROW(row), members, data)
    entry = cache.get(key)
    if entry is None:
        if len(cache) >= _MOST_KEPT:
            cache.clear()
        group = resolve_row(study, sif, row, {})
        is_plain = (
            all(item.is_complete for item in group.own_items()) and len(group.like_channels) <= _MOST_SETS
        )
        cache[key] = entry = settings, ClosedFormGroup(group) if is_plain else None
    return entry[1]


@lru_cache(maxsize=256)
def _untagged(channels: tuple[tuple[Member, ...], ...]) -> tuple[Hashable, tuple[str, ...]]:
    """What the channels hold, whatever its tags, and the names of their devices."""
    members = tuple(tuple((member.name, member.own) for member in channel) for channel in channels)
    return members, tuple(dict.fromkeys(name for channel in members for name, _ in channel))


def is_separate(rows: Sequence[Subsystem]) -> bool:
    """Whether no row is nested, and no tag stands in two channels."""
    tags: list[str] = []
    for row in rows:
        for channel in row.channels:
            if any(member.nested for member in channel):
                return False
            tags += {tag_key(member.tag) for member in channel if member.tag}
    return bool(rows) and len(tags) == len(set(tags))


class ClosedFormSif:
    """The `SifModel` of groups that stand in series and share nothing."""

    is_complete = True
    drawn_events: Sequence[Event] = ()

    def __init__(self, study: Study, sif: Sif, parts: Sequence[ClosedFormGroup], timeline: Timeline) -> None:
        self._study, self._sif, self._parts, self._timeline = study, sif, parts, timeline

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        """The voted groups, one for each Subsystems row."""
        return resolve(self._study, self._sif)

    @property
    def groups_under(self) -> Sequence[Group]:
        """The same as `groups`, since a closed form has no nested ones."""
        return self.groups

    def unchanged_in(self, study: Study) -> Mapping[int, ClosedFormGroup]:
        """Its groups whose devices and settings this study has too, by the identity of their rows."""
        own = self._study
        if study is own:
            return self._by_row
        return {
            id(row): part
            for row, part in zip(self._sif.subsystems, self._parts, strict=True)
            if study.settings is own.settings
            and all(study.devices[x] is own.devices[x] for x in part.devices)
        }

    @cached_property
    def _by_row(self) -> dict[int, ClosedFormGroup]:
        return dict(zip(map(id, self._sif.subsystems), self._parts, strict=True))

    def device_names(self) -> list[str]:
        """The device of each item, repeats included."""
        return [member.name for row in self._sif.subsystems for member in row.members()]

    def event_models(self) -> list[Unavailability]:
        """The unavailability model of each basic event, common causes and bypasses included."""
        return [model for part in self._parts for model in part.models]

    def profile(self) -> tuple[Floats, Floats]:
        """PFD(t) at each instant of the time average, and the instants' weights."""
        return _either(*[part.curve(self._timeline) for part in self._parts]), self._timeline.instants[1]

    def pfd(self, method: str) -> float:
        """The PFDavg by `mean-values`, or else by the time-dependent method."""
        if method == MEAN_VALUES:
            return float(_either(*(part.mean for part in self._parts)))
        q, weights = self.profile()
        return min(1.0, float(np.add.reduce(q * weights)))

    def fault_tolerances(self) -> list[tuple[str, str | None, int]]:
        """The subsystem, the device and the hardware fault tolerance, N − K, of each item."""
        return tolerances_of(self._sif.subsystems)


def closed_form_of(study: Study, sif: Sif, like: ClosedFormSif | None = None) -> ClosedFormSif | None:
    """The closed form of a SIF for which `is_separate` holds. `like` is that of a design that it is a variant of.

    None where it takes the tree: with data missing, or tests so many that they must be taken in chunks.
    """
    known = like.unchanged_in(study) if like else {}
    found = [known.get(id(row)) or closed_form_group(study, sif.id, row) for row in sif.subsystems]
    parts = list(filter(None, found))
    if len(parts) < len(sif.subsystems):
        return None
    jumps = parts[0].jumps.union(*[part.jumps for part in parts[1:]])
    timeline = timeline_of(jumps, sum([part.rate for part in parts]), study.settings.mission_time)
    return ClosedFormSif(study, sif, parts, timeline) if len(timeline.edges) <= _MOST_STRETCHES else None
