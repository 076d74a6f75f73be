"""Doubts about tests and repairs: their intervals, their coverage, and whether the entries took effect."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from riskflow.faulttree.events import rate_from_pfd
from riskflow.findings import comments, plausible
from riskflow.findings.context import SifContext, StudyContext
from riskflow.findings.doubts import (
    Doubt,
    Reading,
    retested,
    together,
    with_device,
    with_event,
    with_mission_time,
    with_rows,
)
from riskflow.notation import YEAR, listing, percent, plain, span
from riskflow.results.finding_codes import new_finding
from riskflow.results.findings import Finding
from riskflow.sil.groups import Group
from riskflow.sil.items import DEFAULT_MTTR, Item
from riskflow.sil_bands import round_for_comparison
from riskflow.study.model import Device, OwnTests, Subsystem, changed
from riskflow.study.trees import Event

_INTERVALS = ("test_interval", "partial_interval")
_NEVER_RENEWED = re.compile(
    r"(?i)(?:\b(?:not|never) (?:be )?overhauled|\bno overhauls?)(?: (?:or|nor|is|are|planned|replace\w+))*"
    r" (?:during|in|over|for|within) (?:the |its |their )?(?:\w+ life of )?(\d+)[ -]years?"
    r"|\b(?:not|never) overhauled\b.*\bfor the (\d+)[ -]year (?:plant|design) life"
)


def short_interval(a: StudyContext) -> Iterator[Doubt]:
    """A doubt for each test interval that was read as hours and may be meant in a longer unit."""
    for name, function in a.sifs.items():
        for group in function.calculation.groups_under:
            row = group.row
            records: list[Subsystem | OwnTests] = [row, *dict.fromkeys(x.own for x in row.members() if x.own)]
            for record, field in ((record, field) for record in records for field in _INTERVALS):
                in_days = partial(_in_days, field, getattr(record, field))
                yield from _bare(record, field, row.id, (name,), with_rows(group.sif, [row.id], in_days))
    for event in a.study.events.values():
        reading = with_event(event.id, lambda x: replace(x, test_interval=24 * (x.test_interval or 0.0)))
        yield from _bare(event, "test_interval", event.id, a.users.get(event.id, tuple(a.sifs)), reading)


def _bare(
    record: Subsystem | OwnTests | Event, field: str, subject: str, sifs: tuple[str, ...], in_days: Reading
) -> Iterator[Doubt]:
    value, origin = getattr(record, field), record.origin
    if not value:
        return
    is_bare, has_header_unit = field in origin.bare_hours, field not in origin.unitless
    number = plain(value)
    # A daily partial test is real, and so is a header that says so.
    is_short = (is_bare and (field == "test_interval" or not has_header_unit)) or value % 1
    is_in_range = field == "test_interval" or value < 360  # a partial test every 720 days would be none
    if value < plausible.LEAST_BARE_INTERVAL and is_short:
        message = f"An interval of {number} was read as hours, which is very short."
        remedy = f'Write the unit: "{number} h", "{number} months" or "{number} years".'
        yield Doubt(
            new_finding("short-interval", subject, message, remedy, origin.of(field), sifs, level="error")
        )
    elif is_bare and sifs and is_in_range and plausible.could_be_days(value, has_header_unit=has_header_unit):
        message = f"An interval of {number} was read as hours, and could be days."
        remedy = f'Write the unit in the cell: "{number} h" or "{number} days".'
        finding = new_finding("short-interval", subject, message, remedy, origin.of(field), sifs)
        yield Doubt(finding, in_days)


def _in_days(field: str, typed: float, row: Subsystem) -> Subsystem:
    return retested(row, field, lambda value: 24 * value if value == typed else value)


def partial_coverage(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a partial test is credited with an implausibly high share of the hidden faults."""
    for group in f.calculation.groups_under:
        channels = ([x for x in channel if isinstance(x, Item) and x.du] for channel in group.channels)
        most = max(map(_partial_share, filter(None, channels)), default=0.0)
        if most > plausible.MOST_PARTIAL_COVERAGE:
            message = (
                f"The partial test coverage of {group.row.id} is {percent(most)}, above the plausible "
                f"maximum of {percent(plausible.MOST_PARTIAL_COVERAGE)}."
            )
            remedy = "Enter the coverage from the safety manual."
            finding = f.finding(
                "implausible-coverage", message, remedy, group.row.origin.of("partial_coverage")
            )
            yield Doubt(finding, with_rows(group.sif, [group.row.id], _usual_partial_test))


def _partial_share(channel: list[Item]) -> float:
    """The share of a channel's λDU that its partial tests find. A solenoid's own may well be higher."""
    found = sum(x.du * x.testing.partial_coverage for x in channel if x.testing.partial_interval)
    return round_for_comparison(found / sum(x.du for x in channel))


def _usual_partial_test(row: Subsystem) -> Subsystem:
    return retested(row, "partial_coverage", lambda value: min(value, plausible.USUAL_PARTIAL_COVERAGE))


def unused_test(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a long or imperfect proof test has no effect, because the PFD is a constant.

    A PFD with no interval of its own is a constant, whatever tests are typed beside it.
    """
    remedy = "Enter its PFD interval, or give failure rates."
    for group in (x for x in f.calculation.groups_under if not x.row.inner_voting):
        constants = {x.device.id: x for x in group.own_items() if 0 < x.constant < 1 and _is_tested_poorly(x)}
        if constants:
            item = next(iter(constants.values()))
            message = (
                f"The PFD of {listing(constants)} has no stated test interval, so the {_tests(item)} of {group.row.id} "
                "had no effect. The PFD may be for a one-year interval."
            )
            readings = (
                with_device(x, partial(_stated_at, y.testing.interval or YEAR)) for x, y in constants.items()
            )
            yield Doubt(
                f.finding("unused-test", message, remedy, item.device.origin.of("pfd")),
                together(*readings),
            )
    for event in f.calculation.drawn_events:
        device = f.calculation.study.devices.get(event.device or "")
        is_constant = 0 < (event.probability or 0) < 1 or (device and device.pfd and not device.pfd_interval)
        if is_constant and event.test_interval and (event.test_interval > YEAR or (event.coverage or 1) < 1):
            message = (
                f"{event.id} has a constant probability, so its tests had no effect. "
                "The probability may be for a one-year interval."
            )
            at = min(YEAR, event.test_interval)
            reading = (
                with_device(device.id, partial(_stated_at, at))
                if device
                else with_event(event.id, partial(_as_rate, at))
            )
            yield Doubt(
                f.finding("unused-test", message, remedy, event.origin.of("test_interval")),
                reading,
            )


def _is_tested_poorly(item: Item) -> bool:
    return (item.testing.interval or 0.0) > YEAR * 1.01 or item.testing.coverage < 1


def _tests(item: Item) -> str:
    interval, coverage = item.testing.interval, item.testing.coverage
    words = [f"test interval of {span(interval)}"] if interval else []
    return listing([*words, *([f"coverage of {percent(coverage)}"] if coverage < 1 else [])])


def _stated_at(interval: float, device: Device) -> Device:
    return changed(device, pfd_interval=min(YEAR, interval))


def _as_rate(interval: float, event: Event) -> Event:
    return replace(event, probability=None, failure_rate=rate_from_pfd(event.probability or 0.0, interval))


def short_mission(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the Mission time cuts a test cycle short, or hides an imperfect test coverage."""
    settings, longest = f.calculation.study.settings, f.calculation.longest_interval
    if not settings.mission_time:
        return
    mission, source = span(settings.mission_time), settings.sources["mission_time"]
    items = (item for group in f.calculation.groups_under for item in group.own_items() if item.du)
    if settings.mission_time < longest:
        message = (
            f"The Mission time of {mission} ends before the test due after {span(longest)}, "
            "so the average leaves out the end of that test cycle."
        )
        remedy = "Lengthen the Mission time, or enter it as the Test interval of what is replaced then."
        yield Doubt(f.finding("short-mission", message, remedy, source, level="error"))
    elif settings.mission_time < plausible.USUAL_MISSION and any(
        x.testing.coverage < 1 and x.testing.interval == settings.mission_time for x in items
    ):
        message = (
            f"The Mission time of {mission} is no longer than a test interval, so that test's "
            "coverage had no effect."
        )
        finding = f.finding("short-mission", message, "Enter the time to overhaul or replacement.", source)
        yield Doubt(finding, with_mission_time(plausible.USUAL_MISSION))


def never_overhauled(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a note or a comment says that there is no overhaul for longer than the Mission time."""
    settings = f.calculation.study.settings
    said = (
        *f.calculation.study.notes,
        *(x for row in f.calculation.sif.subsystems for x in comments.of_row(row)),
    )
    for text in (
        comments.sentences(x.replace("; it ", ", and it ") for x in said) if settings.mission_time else ()
    ):
        words = _NEVER_RENEWED.search(text)
        if (
            words
            and settings.mission_time
            and (life := int(words[1] or words[2]) * YEAR) > settings.mission_time
        ):
            what, source = (
                f"The Mission time is {span(settings.mission_time)}",
                settings.sources["mission_time"],
            )
            yield comments.contradicted(f, what, text, source, with_mission_time(life))


def past_useful_life(f: SifContext) -> Iterator[Finding]:
    """A finding for each device whose test interval, or the Mission time, exceeds its useful life."""
    calculation = f.calculation
    mission = calculation.study.settings.mission_time
    tested = [
        (x.device.id, x.testing.interval) for group in calculation.groups_under for x in group.own_items()
    ]
    tested += [(event.device or "", event.test_interval) for event in calculation.drawn_events]
    for device in (x for x in calculation.devices if x.life):
        life, source = device.life or 0.0, device.origin.of("life")
        interval = max((own or 0.0 for name, own in tested if name == device.id), default=0.0)
        if interval > life:
            message = f"{device.id} is tested every {span(interval)}, but its useful life is {span(life)}."
            remedy = "Test or replace it within its useful life, and enter that as its Test interval."
            yield f.finding("past-useful-life", message, remedy, source, level="error")
        elif mission and mission > life:
            message = (
                f"The Mission time of {span(mission)} exceeds the useful life of {device.id}, {span(life)}."
            )
            remedy = "Its failure rates apply only within that life. Plan its replacement, or shorten the Mission time."
            yield f.finding("past-useful-life", message, remedy, source)


def instant_repair(f: SifContext) -> Iterator[Doubt]:
    """A doubt for each group whose detected failures wait for a repair with an MTTR of zero."""

    def is_instant(group: Group) -> bool:
        return any(item.waiting_dd and not item.mttr for item in group.own_items())

    for group in filter(is_instant, f.calculation.groups_under):
        message = f"The MTTR of {group.row.id} is zero, so its detected failures add no downtime."
        remedy = 'Enter the MTTR, or set Detected failures to "trip".'
        finding = f.finding("instant-repair", message, remedy, group.row.origin.of("mttr"))
        yield Doubt(finding, with_rows(group.sif, [group.row.id], _repaired_in_a_shift))


def _repaired_in_a_shift(row: Subsystem) -> Subsystem:
    return retested(changed(row, mttr=row.mttr or 0.0), "mttr", lambda hours: max(hours, DEFAULT_MTTR))


STUDY_RULES = (short_interval,)
RULES = (partial_coverage, unused_test, short_mission, never_overhauled, past_useful_life, instant_repair)
