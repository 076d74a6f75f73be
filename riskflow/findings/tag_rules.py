"""Findings about a tag that two SIFs describe differently. Each SIF is calculated from its own rows."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from riskflow.findings.context import SifContext, StudyContext
from riskflow.findings.doubts import Doubt, retested, tested_every, together, with_event, with_rows
from riskflow.notation import listing, percent, plain, span
from riskflow.results.finding_codes import new_finding
from riskflow.sil.parameters import variant_of
from riskflow.study.model import Member, Subsystem, changed
from riskflow.study.names import tag_key


class _Use(NamedTuple):
    """What one SIF says of a tag."""

    sif: str
    tag: str
    devices: tuple[str, ...]
    row: Subsystem  # of those that list it, the one tested least often


_Shared = list[list[_Use]]  # the uses of each tag that several SIFs have


def described_differently(a: StudyContext) -> Iterator[Doubt]:
    """The doubts about each tag whose device, tests or response time differ between SIFs."""
    shared = _uses(a)
    for rule in (_conflicting_tag, _tests_differ, _coverages_differ, _strokes_differ):
        yield from rule(a, shared)


def _conflicting_tag(a: StudyContext, shared: _Shared) -> Iterator[Doubt]:
    """A doubt where two SIFs give one tag different devices."""
    for uses in shared:
        kinds = {use.devices: use for use in reversed(uses)}
        for use in uses:
            # One SIF may rely on only a part of what the tag names.
            for other in (x for x in kinds.values() if _beyond(x, use) and _beyond(use, x)):
                yield _conflict(a.sifs[use.sif], use, other)


def _tests_differ(a: StudyContext, shared: _Shared) -> Iterator[Doubt]:
    """A doubt where one tag has different test intervals in different SIFs. It is tried at the longest."""
    for uses in shared:
        by_interval = {x.row.test_interval: x for x in reversed(uses) if x.row.test_interval}
        if len(by_interval) > 1:
            least, most = min(by_interval), max(by_interval)
            use, shorter = by_interval[least], [x for x in uses if x.row.test_interval not in (None, most)]
            finding = new_finding(
                "tests-differ",
                use.tag,
                f"The proof test is every {span(least)} in {use.sif}, but every {span(most)} in "
                f"{by_interval[most].sif}.",
                "Each SIF relies on its own interval. Enter the site's actual Test interval in both.",
                use.row.origin.of("test_interval"),
                tuple(x.sif for x in shorter),
            )
            change = partial(tested_every, hours=most)
            yield Doubt(finding, together(*(with_rows(x.sif, [x.row.id], change) for x in shorter)))


def _coverages_differ(a: StudyContext, shared: _Shared) -> Iterator[Doubt]:
    """A doubt where two SIFs give one tag's device different proof test coverages. It is tried at the lowest."""
    for uses in shared if a.study.settings.mission_time else ():
        known = [(value, x) for x in uses if (value := _coverage(x))]
        least, worst = min(known, key=lambda x: x[0], default=(1.0, uses[0]))
        for value, use in (x for x in known if x[0] > least + 0.01 and x[1].devices == worst.devices):
            message = f"The proof test coverage is {percent(value)} in {use.sif}, but {percent(least)} in {worst.sif}."
            source = use.row.origin.of("coverage")
            finding = new_finding("tests-differ", use.tag, message, "Make them agree.", source, (use.sif,))
            change = partial(retested, name="coverage", change=partial(min, least))
            yield Doubt(finding, with_rows(use.sif, [use.row.id], change))


def _coverage(use: _Use) -> float | None:
    own = (x for x in use.row.members() if x.tag == use.tag)
    return min(filter(None, (use.row.of_member(x, "coverage") for x in own)), default=None)


def event_tested_sooner(a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a drawn event has a shorter test interval than a subsystem with its tag."""
    events = [
        (sif, x)
        for sif, f in a.sifs.items()
        for x in f.calculation.drawn_events
        if x.tags and x.test_interval
    ]
    longest: dict[str, tuple[float, str]] = {}
    for sif, row in ((x, y) for x in a.study.sifs.values() for y in x.subsystems) if events else ():
        for member in (x for x in row.members() if x.tag):
            key, interval = tag_key(member.tag or ""), row.of_member(member, "test_interval") or 0.0
            longest[key] = max(longest.get(key, (0.0, "")), (interval, sif.id))
    for name, event in events:
        most, other = max(longest.get(tag_key(x), (0.0, "")) for x in event.tags)
        if most > 1.02 * (event.test_interval or 0.0):
            own = span(event.test_interval or 0.0)
            message = f"The proof test is every {own} in {name}, but every {span(most)} in {other}."
            source = event.origin.of("test_interval")
            finding = new_finding("tests-differ", event.id, message, "Make them agree.", source, (name,))
            yield Doubt(finding, with_event(event.id, partial(replace, test_interval=most)))


def _strokes_differ(a: StudyContext, shared: _Shared) -> Iterator[Doubt]:
    """A doubt where subsystems of the same tags have different response times. They are tried at the longest."""
    for uses in shared:
        slowest = max(uses, key=lambda x: x.row.response_time or 0.0)
        most = slowest.row.response_time or 0.0
        for use in (x for x in uses if x.row.tags == slowest.row.tags and x.tag in x.row.tags[:1]):
            if use.row.response_time and 1.05 * use.row.response_time < most:
                message = (
                    f"{use.tag} responds in {plain(use.row.response_time)} s here, but in {plain(most)} s in "
                    f"{slowest.sif}."
                )
                source = use.row.origin.of("response_time")
                finding = a.sifs[use.sif].finding("stated-elsewhere", message, "Make them agree.", source)
                reading = with_rows(use.sif, [use.row.id], partial(changed, response_time=most))
                yield Doubt(finding, reading, is_quiet=True)


def _uses(a: StudyContext) -> _Shared:
    found: dict[str, dict[str, _Use]] = defaultdict(dict)
    for sif in a.study.sifs.values():
        for row in sorted(sif.subsystems, key=lambda row: row.test_interval or 0.0):
            for member in row.members():
                if member.tag and (key := tag_key(member.tag)) in a.study.tags_between_sifs:
                    before = found[key][sif.id].devices if sif.id in found[key] else ()
                    found[key][sif.id] = _Use(sif.id, member.tag, tuple(sorted({*before, member.name})), row)
    return [list(uses.values()) for uses in found.values()]


def _beyond(use: _Use, other: _Use) -> list[str]:
    return [name for name in use.devices if name not in other.devices]


def _conflict(f: SifContext, use: _Use, other: _Use) -> Doubt:
    message = f"{use.tag} is {listing(use.devices)} here, but {listing(other.devices)} in {other.sif}."
    remedy = (
        "Give it the same Devices in both, or use separate tags. If these are two failure modes, waive "
        "this finding."
    )
    finding = f.finding("conflicting-tag", message, remedy, use.row.origin.of("tags"))
    rows = {x.id: _as_in(use, other, x) for x in f.calculation.sif.subsystems}
    is_better = (variant_of(f.calculation, rows=rows).failure_measure or math.inf) < (
        f.calculation.failure_measure or 0.0
    )
    reading = with_rows(use.sif, rows.keys(), partial(_as_in, use, other))
    return Doubt(replace(finding, tags=(use.tag,)), reading, is_two_way=is_better)


def _as_in(use: _Use, other: _Use, row: Subsystem) -> Subsystem:
    """A subsystem with the devices that the other SIF has under the tag."""
    own, theirs = _beyond(use, other), _beyond(other, use)

    def swapped(channel: tuple[Member, ...]) -> tuple[Member, ...]:
        kept = tuple(x for x in channel if x.name not in own or tag_key(x.tag or "") != tag_key(use.tag))
        return kept if kept == channel else (*kept, *(Member(name, tag=use.tag) for name in theirs))

    return replace(row, channels=tuple(map(swapped, row.channels)))


RULES = (described_differently, event_tested_sooner)
