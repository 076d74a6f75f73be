"""Doubts where a cause, a layer and the SIF may share equipment, although they share no tag."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from riskflow.findings import comments
from riskflow.findings.context import ScenarioContext, StudyContext
from riskflow.findings.credit_rules import OPERATORS, credited, is_loop
from riskflow.findings.doubts import (
    Doubt,
    Reading,
    ScenarioEdit,
    credited_at,
    each_cause,
    sharing,
    together,
    with_scenario,
)
from riskflow.notation import listing
from riskflow.results.lopa import CauseResult, LayerResult
from riskflow.study.lists import is_tag, tags_in, without_those_apart
from riskflow.study.names import tag_key
from riskflow.trace.lookalikes import OF_TRIP, lookalikes, of_one_loop, same_as

_SHORT_TAG = re.compile(r"(?<![\w-])[AFLPT][A-Z]{1,3}[- ]?\d[A-Z]?(?![\w-])")
_SERVES_CONTROL = re.compile(
    r"(?i)(?<!not )\b(?:also|shared|used|feeds|serves|common)\b.*\b(?:bpcs|dcs|control(?:ler)?|[aflpt]d?ic)\b"
)
# In "Outlet blocked and PIC-1 fails", the loop's failure is a second one.
_BESIDES = re.compile(r"(?i)\b(?:and|with|while|plus|despite|but|before|beyond|exceed\w*|than)\b|[&+]")


def similar_tags(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a cause or layer has a tag that may be the SIF's equipment, or a layer the cause's.

    PT-102 may be the group that holds PT-102A, and the loop LIC-9 may well use LT-9.
    """
    in_sif = a.tags.named_under(s.result.sif) if s.result.sif else {}
    for cause in s.result.causes:
        layers = [x for x in cause.layers if x.pfd < 1 and not x.sif]
        users: list[CauseResult | LayerResult] = [cause, *layers]
        for user, tag in ((x, tag) for x in users for tag in tags_of(x)):
            others, place = lookalikes(tag, in_sif), f"the SIF {s.result.sif}"
            if not others and isinstance(user, LayerResult) and not user.shares:
                others, place = of_one_loop(tag, tags_of(cause)), f'the initiating event "{cause.name}"'
            if others:
                owner = place.replace("the SIF SIF", "SIF")
                message = (
                    f"{tag} is treated as separate equipment from {listing(others)}, which is in {owner}."
                )
                remedy = "If they are the same, use the same tag for both. If not, have a waiver approved."
                finding = s.finding("similar-tags", message, remedy, user.source)
                if not place.startswith("the SIF"):
                    reading = shared_with(s, cause.name, [user, cause], others)
                elif isinstance(user, LayerResult) and _is_a_trip(tag, user):
                    entered = [x for own in s.entered.causes for x in own.layers if x.name == user.name]
                    reading = with_scenario(s.entered.id, credited_at(entered, 1.0, cause.name))
                else:
                    reading = shared_with(s, cause.name, [user], others)
                yield Doubt(replace(finding, tags=(tag,)), reading)


def _is_a_trip(tag: str, layer: LayerResult) -> bool:
    """Whether a layer is a trip, and so may be the SIF itself and not merely share its sensor."""
    return bool(OF_TRIP.fullmatch(tag_key(tag))) and layer.kind not in OPERATORS


def areas_left_off(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a layer has the tag of another layer, or a credited SIF that of this one, but for the area."""
    in_sif = a.tags.named_under(s.result.sif).values() if s.result.sif else ()
    for cause in s.result.causes:
        layers = [x for x in cause.layers if x.pfd < 1 and x.tags]
        for n, layer in enumerate(layers):
            others = [*(tag for x in layers[:n] for tag in x.tags), *(in_sif if layer.sif else ())]
            for tag in layer.tags if any(x[0].isdigit() for x in (*layer.tags, *others)) else ():
                if alike := [x for x in same_as(tag, others) if tag_key(x) != tag_key(tag)]:
                    message = f"{tag} is treated as separate equipment from {listing(alike)}."
                    remedy = "If they are the same, use the same tag for both. If not, give each its area."
                    finding = s.finding("similar-tags", message, remedy, layer.source)
                    entered = [x for own in s.entered.causes for x in own.layers if x.name == layer.name]
                    change = credited_at(entered, 1.0, cause.name)
                    yield s.doubt(replace(finding, tags=(tag,)), change, a.gates)


def layers_of_one_loop(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where an alarm and a controller of one loop, which usually share a sensor, are both credited."""
    for cause, result in zip(s.entered.causes, s.result.causes, strict=True):
        if not (credited(cause, "bpcs") and (alarms := credited(cause, "alarm"))):
            continue
        controls = [tag for x in result.layers if x.kind == "bpcs" and x.pfd < 1 for tag in x.tags]
        for layer in alarms:
            tags = [*layer.tags, *tags_in(layer.name)]
            has_a_sensor = any(re.match(r"(?:\d+-)?[a-z]{1,3}[te]-", tag_key(x)) for x in tags)
            if alike := [] if has_a_sensor else [y for x in tags for y in of_one_loop(x, controls)]:
                message = f'"{layer.name}" is treated as independent of {alike[0]}, whose loop number it has.'
                remedy = (
                    "Credit one of them. If the alarm has a sensor of its own, enter that among its Tags."
                )
                finding = s.finding("similar-tags", message, remedy, layer.address)
                yield s.doubt(finding, credited_at([layer], 1, cause.name), a.gates)


def cause_in_the_hazop(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where the HAZOP entry behind a cause names the SIF's or a layer's equipment, and the cause does not."""
    in_sif = a.tags.named_under(s.result.sif) if s.result.sif else {}
    for cause, result in zip(s.entered.causes, s.result.causes, strict=True):
        names = cause.hazop or (s.entered.hazop if len(s.entered.causes) == 1 else ())
        for entry in (a.hazop[name] for name in names if name in a.hazop):
            named = [x for x in tags_in(without_those_apart(entry.cause)) if not same_as(x, result.tags)]
            if not named:
                continue
            # An entry may list several causes, each of which has its own row in the LOPA.
            taken = [tag for x in a.results[s.entered.id].causes if entry.id in x.hazop for tag in x.tags]
            first = tags_in(_BESIDES.split(entry.cause)[0])
            failed = [x for x in named if x in first and not (same_as(x, taken) or of_one_loop(x, taken))]
            tags = [x for tag in named for x in same_as(tag, in_sif.values())]
            if tags := tags or [x for tag in failed for x in lookalikes(tag, in_sif)]:
                message = f"{s.result.sif} uses {listing(tags)}, which the HAZOP entry {entry.id} gives as the cause."
                remedy = "Give the SIF its own equipment, or correct the HAZOP."
                finding = s.finding("similar-tags", message, remedy, entry.source)
                yield Doubt(replace(finding, tags=tuple(tags)), shared_with(s, cause.name, [result], tags))
            for layer in (x for x in result.layers if failed and x.pfd < 1 and not x.sif):
                entered = [x for x in cause.layers if x.name == layer.name]
                tags = [x for x in tags_of(layer) if same_as(x, failed) or of_one_loop(x, failed)]
                if tags and layer.kind not in ("modifier", "enabling"):
                    message = f'"{layer.name}" is credited, but the cause in the HAZOP is "{entry.cause}".'
                    remedy = "Remove the credit, or correct the HAZOP."
                    finding = replace(
                        s.finding("similar-tags", message, remedy, entry.source), tags=tuple(tags)
                    )
                    yield s.doubt(finding, credited_at(entered, 1.0, cause.name), a.gates)


def equipment_in_control(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a comment gives the SIF's sensor or valve to the control system, on which a cause relies."""
    calculation = a.sifs[s.entered.sif].calculation if s.entered.sif else None
    rows = (
        [x for x in calculation.sif.subsystems if calculation.roles.get(x.id) != "logic"]
        if calculation
        else []
    )
    for row, text in ((x, y) for x in rows for y in comments.clauses(comments.of_row(x))):
        if not _SERVES_CONTROL.search(text) or re.search(
            r"(?i)\b(?:no|not|none|neither|never)\b|indicat|display|compar|deviation|status", text
        ):
            continue
        tags = [x for x in row.tags if same_as(x, tags_in(text))] or list(row.tags[:1])
        readings = []
        for cause, result in zip(s.entered.causes, s.result.causes, strict=True):
            loops = {x.name for x in credited(cause, "bpcs")}
            users: list[CauseResult | LayerResult] = [x for x in result.layers if x.name in loops]
            if users := [result] if is_loop(cause) else users[:1]:
                readings.append(shared_with(s, cause.name, users, tags))
        if readings:
            message = f'The scenario relies on the BPCS, and {row.id} of {s.entered.sif} says "{text}".'
            finding = s.finding(
                "similar-tags", message, "Give the SIF its own equipment, or correct the text.", row.origin
            )
            yield Doubt(replace(finding, tags=tuple(tags)), together(*readings) if tags else None)


def shared_with(
    s: ScenarioContext, cause: str, users: Sequence[CauseResult | LayerResult], tags: list[str]
) -> Reading:
    """The reading in which a cause or its layers rely on this equipment, which then fails once for all."""
    using = (with_scenario(s.entered.id, _using(cause, x, tags)) for x in users)
    return together(*using, *map(sharing, map(tag_key, tags)))


def tags_of(user: CauseResult | LayerResult) -> list[str]:
    """The tags of a cause or layer, with those in its name too short to count elsewhere, such as LIC-9."""
    named = _SHORT_TAG.findall(without_those_apart(user.name))
    return list({tag_key(tag): tag for tag in (*named, *user.tags) if is_tag(tag)}.values())


def _using(cause: str, user: CauseResult | LayerResult, tags: list[str]) -> ScenarioEdit:
    """The change by which a cause, or one of its layers, relies on this equipment too."""
    if isinstance(user, CauseResult):
        return each_cause([cause], lambda x: replace(x, tags=(*x.tags, *tags)))
    return each_cause(
        [cause],
        lambda own: replace(
            own,
            layers=tuple(replace(x, tags=(*x.tags, *tags)) if x.name == user.name else x for x in own.layers),
        ),
    )


RULES = (
    similar_tags,
    areas_left_off,
    layers_of_one_loop,
    cause_in_the_hazop,
    equipment_in_control,
)
