"""What follows from a verification: a SIF's requirements sheet, and the tests that its figures assume."""

import math
import re
from collections.abc import Iterator, Sequence

from riskflow.notation import listing, plain, ratio, scientific, sil_name, span
from riskflow.results.lopa import ScenarioResult
from riskflow.results.sifs import Clause, Datum, ProofTest, SifResult
from riskflow.sil.calculation import Calculation
from riskflow.sil.groups import Group
from riskflow.sil.items import Item, restoration_time
from riskflow.sil.sensitivity import MOST_EVENTS
from riskflow.study.model import OWN_TESTS, Subsystem
from riskflow.study.names import channel_letter
from riskflow.tables.requirements import WORDS

_MODES = {"low": "Low demand", "high": "High demand", "continuous": "Continuous"}
_SAID_ELSEWHERE = re.compile("Voting|Test interval|Proof test|Partial test|Detected")
_ROLES = {"sensor": "Sensors", "logic": "Logic solver", "final": "Final elements", "supply": "Supply"}


def clauses(
    calculation: Calculation, result: SifResult, scenarios: Sequence[ScenarioResult]
) -> Iterator[Clause]:
    """The lines of a SIF's safety requirements specification, after IEC 61511-1, 10.3.2.

    Nothing is made up: what the study does not say is None.
    """
    sif, study = calculation.sif, calculation.study

    def own(name: str, field: str, text: str) -> Clause:
        is_stated = getattr(sif, field) is not None
        return Clause(name, text if is_stated else None, sif.origin.of(field) if is_stated else None)

    yield own("Function", "description", sif.description or "")
    for x in scenarios:
        severity = f", severity {x.severity}" if x.severity else ""
        rate = "" if x.demand_rate is None else f" Demand rate {scientific(x.demand_rate)} per year."
        causes = listing(cause.name for cause in x.causes)
        yield Clause(
            f"Hazard {x.id}",
            f"{x.description or x.id}{severity}. Initiating events: {causes}.{rate}",
            x.source,
        )
    if not scenarios:
        yield Clause("Hazard and demands", None, None)
    yield Clause("Mode", _MODES[sif.mode], sif.origin.of("mode"))
    yield Clause("Integrity", _integrity(result), None)
    yield own("Process safety time", "process_safety_time", f"{plain(sif.process_safety_time)} s")
    time = calculation.response_time
    yield Clause("Response time", None if time is None else f"{plain(time)} s", None)
    yield own("Spurious trip limit", "trip_limit", _trip_limit(sif.trip_limit))
    for part in result.subsystems:
        name = f"{_ROLES.get(part.role or '', 'Subsystem')}: {part.id}"
        yield Clause(name, _design(calculation.all_groups[part.id], part.data), part.source)
    if not sif.subsystems:
        rest = (
            f"; the report has the events after the first {MOST_EVENTS}"
            if len(calculation.drawn_events) > MOST_EVENTS
            else ""
        )
        yield Clause("Design", sif.top_gate and f"As in the fault tree {sif.top_gate}{rest}", None)
    yield from _drawn(calculation)
    yield from _on_detection(calculation)
    if result.required_sil:
        level = f"SC {result.required_sil} or better"
        route = study.settings.hardware_route
        by = "IEC 61511-1" if route == "61511" else f"Route {route}"
        yield Clause(
            "Architectural constraints", f"{level} ({by})", study.settings.sources.get("hardware_route")
        )
        yield Clause("Systematic capability", level, None)
    life = study.settings.mission_time
    yield Clause("Mission time", span(life) if life else None, study.settings.sources.get("mission_time"))
    words = study.requirements.get(sif.id)
    for column in WORDS:
        text = words.texts.get(column.field) if words else None
        if text is None and column.field in ("action", "safe_state") and (marked := _marked(calculation)):
            yield Clause(column.name, *marked)
        else:
            yield Clause(column.name, text, words.origin.of(column.field) if words and text else None)


def _integrity(result: SifResult) -> str | None:
    if result.required_sil is None:
        return None
    parts = [sil_name(result.required_sil) if result.required_sil else "No SIL"]
    sign = "<" if result.checks[0].required.startswith("<") else "≤"
    if result.mode != "low" and result.required_pfh:
        parts.append(f"PFH {sign} {scientific(result.required_pfh, against=result.pfh)} /h")
    elif pfd := result.required_pfd:
        rrf = f"RRF {'>' if sign == '<' else '≥'} {ratio(1 / pfd, result.rrf)}"
        parts.append(f"PFDavg {sign} {scientific(pfd, against=result.pfd)} ({rrf})")
    return f"{', '.join(parts)}, set by {result.required_by}"


def _trip_limit(limit: float | None) -> str:
    return f"{scientific(limit)} per year" + (f" (MTTFS at least {plain(1 / limit)} years)" if limit else "")


def _marked(calculation: Calculation) -> tuple[str, str] | None:
    """The actions that the study's cause and effect matrix marks for the SIF, in words, and their row."""
    entry = calculation.study.own_matrix.entries.get(calculation.sif.id)
    if entry is None or not entry.outputs or not all(x.is_certain for x in entry.outputs):
        return None
    names: dict[tuple[str, bool], list[str]] = {}
    for x in entry.outputs:
        verb = "" if x.action and x.name.startswith(x.action) else x.action or "Act on"
        names.setdefault((verb, x.is_secondary), []).append(x.name)
    phrases = (
        f"{verb} {listing(own, most=32)}{' (secondary)' * is_secondary}".strip()
        for (verb, is_secondary), own in names.items()
    )
    return "; ".join(phrases), str(entry.address)


def _design(group: Group, data: Sequence[Datum]) -> str:
    row = group.row
    channels = dict.fromkeys(" + ".join(member.name for member in channel) for channel in row.channels)
    parts = [
        f"{row.inner_voting or row.voting} of {listing(channels)}"
        + (f" ({listing(row.tags, most=32)})" if row.tags else "")
    ]
    return "; ".join(parts + [f"{x.name} {x.value}" for x in data if not _SAID_ELSEWHERE.match(x.name)])


def _on_detection(calculation: Calculation) -> Iterator[Clause]:
    """The clauses on what a detected failure must lead to, for the figures to hold."""
    ways: dict[bool, list[Subsystem]] = {}
    for group in calculation.groups_under:
        if any(item.dd for item in group.own_items()):
            stated = group.row.detected
            ways.setdefault(stated == "trip" or not (stated or calculation.sif.low_demand), []).append(
                group.row
            )
    for trips, rows in ways.items():
        words = "must trip the function" if trips else "must be alarmed, and repaired within the MTTR"
        yield Clause(
            "Detected failures",
            f"A detected failure in {listing(x.id for x in rows)} {words}.",
            rows[0].origin.of("detected"),
        )


def _drawn(calculation: Calculation) -> Iterator[Clause]:
    for event in calculation.drawn_events[:MOST_EVENTS]:
        device = calculation.study.devices.get(event.device or "")
        mttr = restoration_time(device, event.mttr) if device else event.mttr
        rate = (
            f"{scientific(event.failure_rate)} /h"
            if event.failure_rate
            else f"probability {scientific(event.probability)}"
        )
        words = (device.id if device else rate) + (f"; MTTR {plain(mttr)} h" if mttr else "")
        yield Clause(f"Event: {event.id}", words, str(event.origin))


def proof_tests(calculation: Calculation, result: SifResult) -> Iterator[ProofTest]:
    """The proof tests, partial tests, overhauls and replacements that the SIF's figures assume."""
    study = calculation.study
    longest = {x.subsystem: x.limit for x in result.margins if x.parameter == "test interval"}
    if any(check.status == "missed" for check in result.checks[1:]):  # no interval mends that
        longest = {}
    yield from _replacements(calculation)
    for group in calculation.tree.all_groups():
        yield from _group_tests(group, longest.get(group.row.id), study.settings.mission_time)
    for event in filter(None, map(study.events.get, calculation.tree.graph)):
        device = study.devices.get(event.device or "")
        interval = event.test_interval or (device and device.pfd_interval) or None
        if interval or (device and device.lambda_du and not event.repairable):
            tags, source = event.tags or (event.id,), event.origin.of("test_interval")
            coverage = 1.0 if event.coverage is None else event.coverage
            yield ProofTest(
                event.id, tags, "proof", interval, source, event.test_offset, coverage, longest.get(event.id)
            )
            if coverage < 1:
                yield ProofTest(event.id, tags, "overhaul", study.settings.mission_time, source)


def _replacements(calculation: Calculation) -> Iterator[ProofTest]:
    items = [item for group in calculation.groups_under for item in group.own_items()]
    for device in calculation.devices:
        if device.life and device.life < (calculation.study.settings.mission_time or math.inf):
            tags = tuple(item.tag for item in items if item.tag and item.device is device)
            yield ProofTest(device.id, tags, "replace", device.life, device.origin.of("life"))


def _group_tests(group: Group, longest: float | None, life: float | None) -> Iterator[ProofTest]:
    """One set of tests for the group or, where its devices are tested differently, one for each way."""
    items = list(group.own_items())
    ways: dict[tuple[object, ...], list[Item]] = {}
    members = (member for member in group.row.members() if not member.nested)
    for member, item in zip(members, items, strict=True):
        ways.setdefault(tuple(group.row.of_member(member, name) for name in OWN_TESTS[:4]), []).append(item)
    for alike in ways.values():
        yield from _tests_of(group, alike, len(ways) == 1, longest, life)


def _tests_of(
    group: Group, items: list[Item], is_whole: bool, longest: float | None, life: float | None
) -> Iterator[ProofTest]:
    row, testing = group.row, items[0].testing
    own = next((x.own.origin for x in row.members() if x.own and x.name == items[0].device.id), row.origin)
    subject = row.id if is_whole else f"{row.id}: {listing(dict.fromkeys(item.device.id for item in items))}"
    tags = row.tags if is_whole else tuple(dict.fromkeys(item.tag for item in items if item.tag)) or row.tags
    interval = min(filter(None, (item.testing.interval for item in items)), default=None)
    if not is_whole and interval != row.test_interval:
        longest = None  # the margin is that of the subsystem's own interval
    turns = [(subject, tags, row.test_offset)]
    if row.staggered and interval:
        turns = [
            (
                f"{subject}, channel {channel_letter(number)}",
                tuple(dict.fromkeys(member.tag for member in channel if member.tag and member.tag in tags)),
                row.test_offset + (row.test_interval or interval) * number / row.voting.n,
            )
            for number, channel in enumerate(row.channels)
        ]
    source = own.of("test_interval")
    for name, named, offset in turns:
        yield ProofTest(
            name, named, "proof", interval, source, offset, testing.coverage, longest, row.test_duration
        )
    if testing.partial_interval and (is_whole or testing.partial_coverage):
        source = own.of("partial_interval")
        yield ProofTest(
            subject,
            tags,
            "partial",
            testing.partial_interval,
            source,
            row.test_offset,
            testing.partial_coverage,
        )
    if testing.coverage < 1:
        yield ProofTest(subject, tags, "overhaul", life, own.of("coverage"))
