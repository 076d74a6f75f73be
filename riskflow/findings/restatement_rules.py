"""Doubts where another column or sheet gives a worse figure than the one calculated with."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from riskflow.findings import comments
from riskflow.findings.context import SifContext, StudyContext
from riskflow.findings.doubts import (
    Doubt,
    Reading,
    credited_at,
    failing_at,
    retested,
    together,
    with_device,
    with_event,
    with_mission_time,
    with_rows,
)
from riskflow.findings.plausible import ROUNDING
from riskflow.notation import listing, plain, scientific, span
from riskflow.sil.roles import role_by_words
from riskflow.study.lists import SIF_TAG, tags_in
from riskflow.study.loops import loop_of
from riskflow.study.model import Subsystem, Voting, changed
from riskflow.study.names import tag_key
from riskflow.study.restatements import REPLACEMENT, RESPONSE_LIMIT, SUBSYSTEM, Restatement

_NAMES = {
    "test_interval": "a shorter test interval",
    "partial_interval": "a shorter partial test interval",
    "beta": "a lower β",
    "coverage": "a higher proof test coverage",
    "voting": "a higher HFT",
    "mttr": "a shorter MTTR",
    "response_time": "a shorter response time",
}
_HIGHER_IS_BETTER = ("coverage", "voting", "sc")
_REMEDY = "Correct whichever is wrong. If the other figure does not apply, have that column or sheet ignored."


def restated_worse(context: StudyContext) -> Iterator[Doubt]:
    """A doubt for each subsystem, device or SIF that has a worse figure in an unused column or sheet."""
    by_name = _by_name(context.study.restatements)
    sifs = set(map(tag_key, context.sifs))
    for f in context.sifs.values() if by_name else ():
        sif, own = f.calculation.sif, tag_key(f.calculation.sif.id)
        names = [sif.id, *(x.id for x in f.calculation.devices)]
        names += [name for row in sif.subsystems for name in (row.id, *row.tags)]
        names += [tag for event in f.calculation.drawn_events for tag in event.tags]
        found = {x.address: x for name in names for x in by_name.get(tag_key(name), ())}
        stated = [x for x in found.values() if own in x.name_keys or sifs.isdisjoint(x.name_keys)]
        for row in sif.subsystems:
            about = [x for x in stated if _is_about(x, f, row) and not _is_the_way_back(x, f, row)]
            yield from _of_subsystem(f, row, about)
            yield from _overhauled_later(f, row, about)
            yield from _trips_more_often(f, row, about)
        yield from _of_devices(f, stated)
        yield from _of_events(f, stated)
        parts = {tag_key(name) for row in sif.subsystems for name in (row.id, *row.tags)}
        whole = [x for x in stated if own in x.name_keys and not (x.role or parts & x.name_keys)]
        # With no time of its own to replace, a part's is held against the limit for the whole.
        untimed = [
            row for row in sif.subsystems if row.response_time is None and sif.process_safety_time is None
        ]
        whole += (
            x for x in stated if x.field == "response_time" and any(_is_about(x, f, row) for row in untimed)
        )
        yield from _of_the_sif(f, list(dict.fromkeys(whole)))


def layer_restated(context: StudyContext) -> Iterator[Doubt]:
    """A doubt where another sheet, such as an IPL register, gives a credited layer's tag a higher PFD."""
    by_tag = _by_name(x for x in context.study.restatements if x.field == "pfd")
    for s in context.scenario_parts if by_tag else ():
        layers = {(x.address, x.name): x for cause in s.entered.causes for x in cause.layers if not x.sif}
        for layer in layers.values():
            stated = [x for tag in (*layer.tags, *tags_in(layer.name)) for x in by_tag.get(tag_key(tag), ())]
            refused = (x for x in stated if x.value == 1)  # whatever PFD stands beside it
            item = next(refused, None) or min(stated, key=lambda x: x.value, default=None)
            if item and item.value > layer.pfd * ROUNDING:
                what = f'"{layer.name}" is credited with a PFD of {scientific(layer.pfd)}'
                finding = s.finding("stated-elsewhere", _message(what, item), _REMEDY, item.address)
                yield s.doubt(finding, credited_at([layer], item.value), context.gates)


def _by_name(items: Iterable[Restatement]) -> dict[str, list[Restatement]]:
    index: dict[str, list[Restatement]] = defaultdict(list)
    for item in items:
        for key in item.name_keys:
            index[key].append(item)
    return index


def _is_about(item: Restatement, f: SifContext, row: Subsystem) -> bool:
    """Whether a row is about this subsystem: by its name, its tags, its devices, or else its role."""
    keys, sif, role = item.name_keys, tag_key(f.calculation.sif.id), f.calculation.roles.get(row.id)
    if item.role and item.role != role:
        return False
    if item.role and sif in keys:
        return True
    if list(map(tag_key, item.labels)) == [sif]:  # it is about the whole SIF
        if item.field == "voting":
            return role == "sensor"
        return item.field in ("test_interval", "mttr") and role != "logic"
    if any(x.name == item.device for x in row.members()):
        return True
    if not keys.isdisjoint(map(tag_key, (row.id, *row.tags))):
        return not (item.field == "response_time" and _is_its_pilot(item, row))
    if any(not SIF_TAG.search(tag) for label in item.labels for tag in tags_in(label)) and row.tags:
        return False
    if not keys.isdisjoint(tag_key(x.name) for x in row.members()):
        return True
    roles = set(filter(None, map(role_by_words, item.labels)))
    return sif in keys and roles == {role}


def _is_the_way_back(item: Restatement, f: SifContext, row: Subsystem) -> bool:
    """Whether a figure is the opening time of a valve that the trip only closes."""
    if item.field != "response_time" or not re.search(r"(?i)opening", item.header):
        return False
    action = f"{comments.required(f, 'action')} {f.calculation.sif.description or ''}"
    is_closed = re.search(r"(?i)\b(?:clos|shut|isolat)", action) and not re.search(r"(?i)\bopen", action)
    return bool(is_closed) and any(loop_of(x).is_valve for x in row.tags)


def _is_its_pilot(item: Restatement, row: Subsystem) -> bool:
    """Whether a subsystem is only the solenoid of the valve that a row is about."""
    is_pilot = bool(row.tags) and all(loop_of(x).is_solenoid for x in row.tags)
    return is_pilot and any(loop_of(tag).is_valve for label in item.labels for tag in tags_in(label))


def _mildest(items: list[Restatement], field: str) -> list[Restatement]:
    """The best figure given for each thing in each sheet, since a table may list several tasks or scores."""
    alike: dict[object, list[Restatement]] = defaultdict(list)
    for item in (x for x in items if x.field == field):
        tags = frozenset(tag for label in item.labels for tag in tags_in(label))
        device = item.device if field in ("mission_time", "response_time") else None
        alike[item.address.file, item.address.sheet, tags, device].append(item)
    best = max if field in _HIGHER_IS_BETTER else min
    return [best(group, key=lambda x: x.value) for group in alike.values()]


def _of_subsystem(f: SifContext, row: Subsystem, items: list[Restatement]) -> Iterator[Doubt]:
    for field, better in _NAMES.items():
        for item in _mildest(items, field):
            if _is_worse(item, f, row):
                reading = with_rows(f.calculation.sif.id, [row.id], partial(_restated, item))
                yield _doubt(f, f"{row.id} is calculated with {better}", item, reading)


def _trips_more_often(f: SifContext, row: Subsystem, items: list[Restatement]) -> Iterator[Doubt]:
    """The doubt about a vote of as many channels that needs fewer of them, where spurious trips are limited."""
    k, n = row.voting.k, row.voting.n
    for item in _mildest(items, "voting") if f.calculation.sif.trip_limit else ():
        if item.value > n - k and item.text.lower().endswith(f"oo{n}"):
            reading = with_rows(
                f.calculation.sif.id, [row.id], partial(changed, voting=Voting(n - int(item.value), n))
            )
            doubt = _doubt(f, f"{row.id} is calculated as {row.voting}", item, reading)
            yield replace(doubt, is_quiet=True, is_two_way=True)


def _overhauled_later(f: SifContext, row: Subsystem, items: list[Restatement]) -> Iterator[Doubt]:
    mission = f.calculation.study.settings.mission_time
    for item in _mildest(items, "mission_time") if f.calculation.roles.get(row.id) == "final" else ():
        if mission and item.value > mission * ROUNDING:
            what = f"{row.id} is assumed to be as new after the Mission time"
            yield _doubt(f, what, item, with_mission_time(item.value))


def _is_worse(item: Restatement, f: SifContext, row: Subsystem) -> bool:
    if item.field == "response_time":
        limit = f.calculation.sif.process_safety_time
        if row.response_time is None:
            return limit is not None and item.value >= limit
        return item.value > row.response_time * ROUNDING
    if item.field == "voting":
        return item.value < row.voting.n - row.voting.k
    if item.field == "beta":
        return row.voting.k < row.voting.n and item.value > (row.beta or 1.0) * ROUNDING
    used = [row.of_member(member, item.field) for member in row.members() if not member.nested]
    if item.field == "coverage":
        return item.value * ROUNDING < min((x for x in used if x is not None), default=0.0)
    return any(used) and item.value > max(filter(None, used)) * ROUNDING


def _restated(item: Restatement, row: Subsystem) -> Subsystem:
    if item.field == "voting":
        needed = max(row.voting.k, row.voting.n - int(item.value))
        return changed(row, voting=Voting(needed, row.voting.n))
    if item.field in ("beta", "response_time"):
        return changed(row, **{item.field: max(item.value, getattr(row, item.field) or 0.0)})
    if item.field == "partial_interval":
        return retested(row, item.field, partial(max, min(item.value, row.test_interval or item.value)))
    return retested(row, item.field, partial(min if item.field == "coverage" else max, item.value))


def _of_devices(f: SifContext, items: list[Restatement]) -> Iterator[Doubt]:
    for device in f.calculation.devices:
        members = (x for row in f.calculation.sif.subsystems for x in row.members() if x.name == device.id)
        names = {tag_key(device.id), *(tag_key(x.tag) for x in members if x.tag)}
        about = [x for x in items if names & x.name_keys]
        for item in _mildest(about, "lambda_du"):
            if device.lambda_du and item.value > device.lambda_du * ROUNDING:
                reading = with_device(device.id, partial(failing_at, item.value))
                yield _doubt(f, f"{device.id} is calculated with a lower λDU", item, reading)
        mission = f.calculation.study.settings.mission_time or math.inf
        for item in _mildest(about, REPLACEMENT):
            if device.life and min(item.value, mission) > device.life * ROUNDING:
                what = f"{device.id} must be replaced within its useful life of {span(device.life)}"
                yield _doubt(f, what, item, None)
        for item in _mildest(about, "sc"):
            if item.value < (device.sc or 0):
                reading = with_device(device.id, partial(changed, sc=int(item.value)))
                yield _doubt(f, f"{device.id} has SC {device.sc}", item, reading)


def _of_events(f: SifContext, items: list[Restatement]) -> Iterator[Doubt]:
    """The doubts about a drawn tree's test intervals, where a longer one is stated for a tag or the whole SIF."""
    whole = [tag_key(f.calculation.sif.id)]
    events = [x for x in f.calculation.drawn_events if x.test_interval]
    for item in _mildest(items, "test_interval") if events else ():
        is_whole = list(map(tag_key, item.labels)) == whole
        about = [
            x
            for x in events
            if item.role in (None, f.calculation.roles.get(x.id))
            and (
                f.calculation.roles.get(x.id) != "logic"
                if is_whole
                else item.name_keys & set(map(tag_key, x.tags))
            )
        ]
        if about and item.value > max(x.test_interval or 0.0 for x in about) * ROUNDING:
            reading = together(*(with_event(x.id, partial(replace, test_interval=item.value)) for x in about))
            yield _doubt(f, "The fault tree has a shorter test interval", item, reading)


def _of_the_sif(f: SifContext, items: list[Restatement]) -> Iterator[Doubt]:
    sif, time = f.calculation.sif, f.calculation.response_time
    limit = min((x for x in items if x.field == RESPONSE_LIMIT), key=lambda x: x.value, default=None)
    if limit and time and time > limit.value:
        yield _doubt(f, f"The response time is {plain(time)} s", limit, None)
    allowed = min(filter(None, (sif.process_safety_time, limit.value if limit else None)), default=None)
    for item in items:
        if item.field == "response_time" and allowed and item.value > allowed:
            yield _doubt(f, f"The SIF must respond within {plain(allowed)} s", item, None)
        elif item.field == "pfd" and _is_a_failing_result(item, f):
            yield _doubt(f, "The SIF is calculated with a lower PFDavg", item, None)
        elif item.field == "mode" and item.value and sif.low_demand:
            yield _doubt(f, "The SIF is calculated in low demand mode", item, None)
        elif item.field == SUBSYSTEM and sif.subsystems:
            yield _doubt(f, f"The subsystems are {listing(x.id for x in sif.subsystems)}", item, None)


def _is_a_failing_result(item: Restatement, f: SifContext) -> bool:
    pfd, limit = f.calculation.pfd, f.required.limit
    is_result = f.calculation.sif.low_demand and re.search(r"(?i)achieved|calculated|verified", item.header)
    return bool(is_result and pfd and limit and pfd <= limit < item.value / ROUNDING)


def _message(what: str, item: Restatement) -> str:
    return f'{what}, but the study also gives "{item.header}: {item.text}".'


def _doubt(f: SifContext, what: str, item: Restatement, reading: Reading | None) -> Doubt:
    return Doubt(f.finding("stated-elsewhere", _message(what, item), _REMEDY, str(item.address)), reading)


RULES = (restated_worse, layer_restated)
