"""A subsystem or an event with some fields changed, for both proposals and the Changes table."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from riskflow.study.designs import Devices
from riskflow.study.model import Member, Settings, Study, Subsystem, Voting, changed
from riskflow.study.names import channel_letter, tag_key
from riskflow.study.proof_tests import faults_in_tests
from riskflow.study.trees import CcfGroup, Event, Gate

FALLBACK_BETA = 0.1
Edits = Mapping[str, Any]  # by the field's name in results.json
ATTRIBUTES = {
    "test_interval": "test_interval",
    "beta": "beta",
    "proof_test_coverage": "coverage",
    "partial_test_interval": "partial_interval",
    "partial_test_coverage": "partial_coverage",
}
_BETTER = {"test_interval": min, "coverage": max, "partial_interval": min, "partial_coverage": max}


def devices_in(row: Subsystem) -> Devices:
    """The device names in each channel of a subsystem; one channel only, where all are alike."""
    channels = tuple(tuple(member.name for member in channel) for channel in row.channels)
    return channels[:1] if len(set(channels)) == 1 else channels


def value_of(row: Subsystem, field: str) -> Any:
    """The subsystem's present value of a field that a change may set, named as in results.json."""
    return (
        row.voting
        if field == "voting"
        else devices_in(row)
        if field == "device"
        else getattr(row, ATTRIBUTES[field])
    )


def written(value: Any) -> str | float | None:
    """A field's value as a cell of the Changes table would hold it."""
    if isinstance(value, tuple):
        return " | ".join(", ".join(channel) for channel in value)
    return str(value) if isinstance(value, Voting) else value


def new_beta(settings: Settings) -> float:
    """The β for redundancy that a change adds: the study's Default beta, or else 10%."""
    return FALLBACK_BETA if settings.default_beta is None else settings.default_beta


def revised(row: Subsystem, edits: Edits, settings: Settings) -> Subsystem:
    """A copy of the subsystem with the edits applied, and its channels, tags and β brought into line."""
    values = {ATTRIBUTES[field]: value for field, value in edits.items() if field in ATTRIBUTES}
    voting = edits.get("voting", row.voting)
    if voting.n != row.voting.n or "device" in edits:
        values["channels"] = channels = _channels(row.channels, voting.n, edits.get("device"))
        if any(member.tag for member in row.members()):
            values["tags"] = tuple(dict.fromkeys(m.tag for channel in channels for m in channel if m.tag))
    channels = values.get("channels", row.channels)
    if any(member.own for channel in channels for member in channel):
        values["channels"] = tuple(tuple(_retested(x, row, values) for x in channel) for channel in channels)
    # A beta typed where there was no redundancy was never an estimate, so it cannot lower the default.
    is_new = voting.k < voting.n and row.voting.k == row.voting.n
    if is_new and "beta" not in edits and (row.beta or 0.0) < new_beta(settings):
        values |= {"beta": None, "beta_d": None}
    return changed(row, voting=voting, **values)


def _retested(member: Member, row: Subsystem, values: Mapping[str, Any]) -> Member:
    """The device once its subsystem's tests have changed to `values`.

    It keeps a test of its own only where the subsystem's has improved and its own is better still.
    """
    own = member.own
    for name, best in _BETTER.items():
        mine, old, new = getattr(own, name, None), getattr(row, name), values.get(name)
        if own is None or mine is None or new is None:
            continue
        is_kept = old and best(old, new) == new and best(mine, new) != new
        own = own if is_kept else replace(own, **{name: None})  # type: ignore[arg-type]
    return member._replace(own=own)


def tags_taken_out(old: Subsystem, new: Subsystem) -> list[str]:
    """The equipment tags that the old subsystem has and the new one lacks."""
    left = set(map(tag_key, new.tags))
    return [tag for tag in dict.fromkeys(old.tags) if tag_key(tag) not in left]


@lru_cache(maxsize=256)
def _channels(
    old: tuple[tuple[Member, ...], ...], n: int, devices: Devices | None
) -> tuple[tuple[Member, ...], ...]:
    """The channels after a change to `n` of them, and to `devices` if those are given.

    An added channel has equipment of its own, except for what all the channels share.
    """
    everywhere = {member for member in old[0] if len(old) > 1 and all(member in channel for channel in old)}
    channels = list(old[:n])
    for letter in map(channel_letter, range(len(old), n)):
        channels.append(
            tuple(
                m if m in everywhere or not m.tag else m._replace(tag=f"{m.tag} new {letter}") for m in old[0]
            )
        )
    for number, channel in enumerate(channels if devices else ()):
        names = devices[number % len(devices)] if devices else ()
        tags = [*(member.tag for member in channel), *[None] * len(names)]  # a tag is of the place, and stays
        own = {member.name: member.own for member in channel}
        channels[number] = tuple(
            Member(name, False, tag, own.get(name)) for name, tag in zip(names, tags, strict=False)
        )
    return tuple(channels)


def fault_in(row: Subsystem, edits: Edits, settings: Settings) -> str | None:
    """Why these edits would give an impossible subsystem; None if they are sound."""
    n, interval = edits.get("voting", row.voting).n, edits.get("test_interval", row.test_interval)
    stated = edits.get("proof_test_coverage", row.coverage)
    coverage = 1.0 if stated is None else stated
    if row.inner_voting and edits.keys() & {"voting", "device", "beta"}:
        return "its PFD is that of the whole group, so nothing says what one channel is"
    has_nested = any(member.nested for channel in row.channels for member in channel)
    if has_nested and (edits.keys() - {"voting", "beta", "test_interval"} or n != row.voting.n):
        return "it votes other subsystems, so its channels and their tests are theirs"
    if len(edits.get("device", ())) > n:
        return "it would have more kinds of channel than channels"
    if n > row.voting.n and "device" not in edits and len(devices_in(row)) > 1:
        return "its channels differ, so nothing says what another would be"
    if coverage < 1 and not (settings.mission_time and settings.mission_time >= (interval or 0)):
        return (
            "faults would escape the proof test, which needs a Mission time at least as long as its interval"
        )
    faults = faults_in_tests(
        interval=interval,
        coverage=coverage,
        partial_interval=edits.get("partial_test_interval", row.partial_interval),
        partial_coverage=edits.get("partial_test_coverage", row.partial_coverage) or None,
        time_in_test=row.test_duration * n,
    )
    return next((fault.message for fault in faults), None)


def can_be_voted(event: Event) -> bool:
    """Whether a basic event can be made redundant: it is no frequency, common cause or CCF group member."""
    return not (event.frequency or event.common_cause or event.group)


def with_event(study: Study, name: str, edits: Edits) -> Study:
    """The study with a basic event's test interval, voting or β changed.

    A voted event becomes a gate of the same name, over like events that have a common cause.
    """
    event = replace(
        study.events[name], test_interval=edits.get("test_interval", study.events[name].test_interval)
    )
    voting = edits.get("voting", Voting(1, 1))
    if voting.n == 1:
        return replace(study, events={**study.events, name: event})
    names = tuple(f"{name} channel {letter}" for letter in map(channel_letter, range(voting.n)))
    beta = edits.get("beta", new_beta(study.settings))
    group = CcfGroup(f"{name} CCF", "beta", names, (beta,), event.origin)
    channels = {
        channel: replace(
            event, id=channel, group=group, tags=(name, *event.tags) if channel == names[0] else ()
        )
        for channel in names
    }
    gate = Gate(name, "atleast", voting.n - voting.k + 1, names, f"{voting} vote", event.origin)
    others = {key: item for key, item in study.events.items() if key != name}
    return replace(study, events=others | channels, gates={**study.gates, name: gate})
