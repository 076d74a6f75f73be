"""Doubts about whether a scenario's causes, layers and SIFs fail independently of each other."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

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
from riskflow.notation import instead_of, listing, precise
from riskflow.results.findings import Finding
from riskflow.results.lopa import CauseResult, LayerResult
from riskflow.study.connections import connection_in
from riskflow.study.lists import is_tag, tags_in, without_those_apart
from riskflow.study.loops import loop_of
from riskflow.study.model import Layer
from riskflow.study.names import tag_key

MOST_CONTROL_LOOPS = 2  # the cause's own included
_IN_CONTROL_SYSTEM = re.compile(r"(?i)\b(?:dcs|bpcs|pcs|scada|control system)\b")
_IS_CONTROL_SYSTEM = re.compile(r"(?i)\b(?:dcs|bpcs)\b")
_OWN_SYSTEM = re.compile(
    r"(?i)independ|hard-?wired|separate|stand-?alone|dedicated|annunciat|detect|\bsis\b|f&g"
)
# A loop's controller or alarm, and the field devices that usually serve it. A Z or an S marks a trip's own.
_OF_LOOP = re.compile(r"((?:\d+-)?)([aflpt]d?)(?:[ir]?c|i|i?a[hl]?)-(\d+(?:-\d+)*)(?:-[a-z])?")
_OF_TRIP = re.compile(r"((?:\d+-)?)([aflpt]d?)[asz](?:hh|ll)-(\d+(?:-\d+)*)")
_IN_FIELD = re.compile(r"((?:\d+-)?)([aflpt]d?)(?:i?t|e|c?v)-(\d+(?:-\d+)*)(?:-[a-z])?")
_SHORT_TAG = re.compile(r"(?<![\w-])[AFLPT][A-Z]{1,3}[- ]?\d[A-Z]?(?![\w-])")
_ONE_THING = {
    "ignition probability": r"\bignit|^(?:probability of )?fire$",
    "probability of fatality": r"fatal|vulnerab",
    "occupancy": r"occupan|presen(?:ce|t)\b(?! of)|presence of (?:pe|op)|restricted access|manned|manning"
    r"|(?:personnel|people|persons?|operators?|workers?|staff) (?:being |is |are )?(?:in|near|at|exposed|on site)\b",
    "a relief device": r"\b(?:psv|prv|relief|safety valve)",
    "a bund": r"\b(?:bund|dike|dyke)",
}
_VESSEL = re.compile(r"\b(?:\d+-)?(?:[A-Z]|TK)-?\d+[A-Z]?\b")
_SERVES_CONTROL = re.compile(
    r"(?i)(?<!not )\b(?:also|shared|used|feeds|serves|common)\b.*\b(?:bpcs|dcs|control(?:ler)?|[aflpt]d?ic)\b"
)
_ONE_CONNECTION = re.compile(
    r"(?i)^(?!.*\b(?:no|not|own|separate|independent)\b).*\b(?:same|common|shares?|shared|sharing)\b(?: \w+){0,3} "
    r"(?:bridle|tapping|nozzle|impulse|thermowell|standpipe|stilling well|chamber|manifold|(?:isolation|root) valve"
    r"|process connection)"
)
_TOLD_APART = re.compile(r"(?i)second|spare|redundant|independ|tertiary|delayed|immediate|off-?site|\bnot?\b")


def shared_equipment(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt for each tag that serves two or more of a cause, its layers and the SIF."""
    joint, result = s.result.dependence, s.result
    figures = ""
    if joint and joint.required_pfd != result.required_pfd and joint.required_pfd and result.required_pfd:
        figures += (
            f" Allowing for this, the target PFDavg is {instead_of(joint.required_pfd, result.required_pfd)}."
        )
    if (
        joint
        and joint.frequency_with_sif is not None
        and precise(joint.frequency_with_sif) != precise(result.frequency_with_sif)
    ):
        under = f" for {joint.category}" if joint.category != result.category else ""
        figures += (
            f" The mitigated frequency{under} per year is "
            f"{instead_of(joint.frequency_with_sif, result.frequency_with_sif)}."
        )
    for item in s.sharings:
        message = f"{item.tag} is shared by {listing(item.users)}, which the LOPA assumes to be independent.{figures}"
        remedy = "Remove the credit, or give each its own equipment."
        finding = s.finding("shared-equipment", message, remedy, item.source)
        key = tag_key(item.tag)
        layers = (x for x in s.entered.layer_sifs if key in a.tags.named_under(x))
        sifs = tuple(dict.fromkeys((*finding.sifs, *layers)))
        yield Doubt(replace(finding, tags=(item.tag,), sifs=sifs), sharing(key))


def similar_tags(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a cause or layer has a tag that may be the SIF's equipment, or a layer the cause's.

    PT-102 may be the group that holds PT-102A, and the loop LIC-9 may well use LT-9.
    """
    in_sif = a.tags.named_under(s.result.sif) if s.result.sif else {}
    for cause in s.result.causes:
        layers = [x for x in cause.layers if x.pfd < 1 and not x.sif]
        users: list[CauseResult | LayerResult] = [cause, *layers]
        for user, tag in ((x, tag) for x in users for tag in _tags_of(x)):
            others, place = _lookalikes(tag, in_sif), f"the SIF {s.result.sif}"
            if not others and isinstance(user, LayerResult) and not user.shares:
                others, place = _of_one_loop(tag, _tags_of(cause)), f'the initiating event "{cause.name}"'
            if others:
                owner = place.replace("the SIF SIF", "SIF")
                message = (
                    f"{tag} is treated as separate equipment from {listing(others)}, which is in {owner}."
                )
                remedy = "If they are the same, use the same tag for both. If not, have a waiver approved."
                finding = s.finding("similar-tags", message, remedy, user.source)
                if not place.startswith("the SIF"):
                    reading = _shared_with(s, cause.name, [user, cause], others)
                elif isinstance(user, LayerResult) and _is_a_trip(tag, user):
                    entered = [x for own in s.entered.causes for x in own.layers if x.name == user.name]
                    reading = with_scenario(s.entered.id, credited_at(entered, 1.0, cause.name))
                else:
                    reading = _shared_with(s, cause.name, [user], others)
                yield Doubt(replace(finding, tags=(tag,)), reading)


def _is_a_trip(tag: str, layer: LayerResult) -> bool:
    """Whether a layer is a trip, and so may be the SIF itself and not merely share its sensor."""
    return bool(_OF_TRIP.fullmatch(tag_key(tag))) and layer.kind not in OPERATORS


def cause_in_the_hazop(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where the HAZOP entry behind a cause names the SIF's equipment, and the cause itself does not."""
    in_sif = a.tags.named_under(s.result.sif) if s.result.sif else {}
    for cause, result in zip(s.entered.causes, s.result.causes, strict=True):
        names = cause.hazop or (s.entered.hazop if len(s.entered.causes) == 1 else ())
        own = set(map(tag_key, result.tags))
        for entry in (a.hazop[name] for name in names if name in a.hazop):
            keys = map(tag_key, tags_in(without_those_apart(entry.cause)))
            if tags := [in_sif[key] for key in keys if key in in_sif and key not in own]:
                message = f"{s.result.sif} uses {listing(tags)}, which the HAZOP entry {entry.id} gives as the cause."
                remedy = "Give the SIF its own equipment, or correct the HAZOP."
                finding = s.finding("similar-tags", message, remedy, entry.source)
                yield Doubt(replace(finding, tags=tuple(tags)), _shared_with(s, cause.name, [result], tags))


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
            r"(?i)\bno\b|\bnot\b|indicat|display|compar|deviation|status", text
        ):
            continue
        named = set(map(tag_key, tags_in(text)))
        tags = [x for x in row.tags if tag_key(x) in named] or list(row.tags[:1])
        readings = []
        for cause, result in zip(s.entered.causes, s.result.causes, strict=True):
            loops = {x.name for x in credited(cause, "bpcs")}
            users: list[CauseResult | LayerResult] = [x for x in result.layers if x.name in loops]
            if users := [result] if is_loop(cause) else users[:1]:
                readings.append(_shared_with(s, cause.name, users, tags))
        if readings:
            message = f'The scenario relies on the BPCS, and {row.id} of {s.entered.sif} says "{text}".'
            finding = s.finding(
                "similar-tags", message, "Give the SIF its own equipment, or correct the text.", row.origin
            )
            yield Doubt(replace(finding, tags=tuple(tags)), together(*readings) if tags else None)


def connection_shared(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a comment puts the SIF's sensor on one process connection with a cause's or a layer's."""
    rows = a.study.sifs[s.entered.sif].subsystems if s.entered.sif else ()
    for row, text in ((x, y) for x in rows for y in comments.sentences(comments.of_row(x))):
        if not _ONE_CONNECTION.match(text):
            continue
        named, readings = set(map(tag_key, tags_in(text))), []
        tags = [x for x in row.tags if tag_key(x) in named] or list(row.tags)
        for cause in s.result.causes:
            users: list[CauseResult | LayerResult] = [cause, *(x for x in cause.layers if x.pfd < 1)]
            if users := [x for x in users if not named.isdisjoint(map(tag_key, x.tags))]:
                readings.append(_shared_with(s, cause.name, users, tags))
        if readings:
            message = f'{row.id} of {s.entered.sif} is treated as independent, but says "{text}".'
            remedy = "Give the SIF its own process connection, or correct the text."
            finding = s.finding("similar-tags", message, remedy, row.origin)
            yield Doubt(replace(finding, tags=tuple(tags)), together(*readings) if tags else None)


def connection_listed(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where an instrument index puts the SIF's sensor on one nozzle with a cause's or a layer's."""
    for row in (x for x in a.study.sifs[s.entered.sif].subsystems if x.listed) if s.entered.sif else ():
        own = {tag_key(x): x for x in row.tags}
        cells = [(x, name) for x in row.listed if (name := connection_in(x))]
        for cell, name in (x for x in cells if tag_key(x[0].tag) not in own):
            tags = [own[tag_key(x.tag)] for x, y in cells if y == name and tag_key(x.tag) in own]
            readings = []
            for cause in s.result.causes if tags else ():
                users: list[CauseResult | LayerResult] = [cause, *(x for x in cause.layers if x.pfd < 1)]
                if users := [x for x in users if any(_is_fed_by(y, cell.tag) for y in _tags_of(x))]:
                    readings.append(_shared_with(s, cause.name, users, tags))
            if readings:
                message = f'{cell.tag} is treated as independent of {listing(tags)}, but all have "{cell}".'
                remedy = "Give the SIF its own process connection, or correct the list."
                finding = s.finding("similar-tags", message, remedy, cell.address)
                yield Doubt(replace(finding, tags=tuple(tags)), together(*readings))


def _is_fed_by(tag: str, sensor: str) -> bool:
    """Whether a tag is this sensor, or a controller or an alarm of its loop."""
    first, second = loop_of(tag), loop_of(sensor)
    return not first.is_valve and first.letters[:1] == second.letters[:1] and first.is_numbered_as(second)


def _shared_with(
    s: ScenarioContext, cause: str, users: Sequence[CauseResult | LayerResult], tags: list[str]
) -> Reading:
    """The reading in which a cause or its layers rely on this equipment, which then fails once for all."""
    using = (with_scenario(s.entered.id, _using(cause, x, tags)) for x in users)
    return together(*using, *map(sharing, map(tag_key, tags)))


def _tags_of(user: CauseResult | LayerResult) -> list[str]:
    """The tags of a cause or layer, with those in its name too short to count elsewhere, such as LIC-9."""
    named = _SHORT_TAG.findall(without_those_apart(user.name))
    return list({tag_key(tag): tag for tag in (*named, *user.tags) if is_tag(tag)}.values())


def _lookalikes(tag: str, in_sif: Mapping[str, str]) -> list[str]:
    key = tag_key(tag)
    if key in in_sif:
        return []
    by_letter = in_sif.get(f"{key}-a") or in_sif.get(re.sub(r"(?<=\d)-[a-z]$", "", key))
    loop = _OF_LOOP.fullmatch(key) or _OF_TRIP.fullmatch(key)
    by_loop = (own for other, own in in_sif.items() if loop and _parts(_IN_FIELD, other) == loop.groups())
    return [by_letter] if by_letter else list(by_loop)


def _of_one_loop(tag: str, others: list[str]) -> list[str]:
    """The tags of a cause that belong to the same loop as a layer's alarm or controller."""
    loop = _parts(_OF_LOOP, tag_key(tag))
    if loop is None or tag_key(tag) in map(tag_key, others):
        return []
    measuring = (x for x in others if not re.search(r"v-\d", tag_key(x)))  # a valve's failure blinds no alarm
    return [x for x in measuring if loop in (_parts(_OF_LOOP, tag_key(x)), _parts(_IN_FIELD, tag_key(x)))]


def _parts(shape: re.Pattern[str], key: str) -> tuple[str, ...] | None:
    match = shape.fullmatch(key)
    return match.groups() if match else None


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


def untagged_sifs(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where two SIFs credited together use one kind of device, with no tags to tell them apart."""

    def devices(name: str) -> dict[str, bool]:
        rows = a.study.sifs[name].subsystems
        return {
            x.name: bool(row.tags) for row in rows for x in row.members() if not (x.nested or tags_in(x.name))
        }

    pairs: dict[tuple[str, str], Layer] = {}
    for cause in s.entered.causes:
        layers = {x.sif: x for x in cause.layers if x.sif and x.pfd < 1}
        for first, second in combinations(filter(None, (s.entered.sif, *layers)), 2):
            pairs.setdefault((first, second), layers[second])
    for (first, second), layer in pairs.items():
        own, other = devices(first), devices(second)
        if unsure := [name for name in own if name in other and not (own[name] and other[name])]:
            message = (
                f"{first} and {second} are credited together, but no tags show that each has its own "
                f"{listing(unsure)}."
            )
            finding = s.finding(
                "untagged-sifs", message, "Enter the Tags of their subsystems.", layer.address
            )
            yield Doubt(finding, with_scenario(s.entered.id, credited_at([layer], 1)))


def sif_in_the_control_system(s: ScenarioContext, a: StudyContext) -> Iterator[Finding]:
    """A finding where the logic solver seems to be the BPCS, and the scenario relies on that or needs a SIL."""
    is_relied_on = any(is_loop(x) or credited(x, "bpcs") for x in s.entered.causes)
    if not s.entered.sif or not (is_relied_on or a.sifs[s.entered.sif].required.sil):
        return
    calculation = a.sifs[s.entered.sif].calculation
    for limit in (x for x in calculation.limits if x.device and calculation.roles.get(x.place) == "logic"):
        device = a.study.devices[limit.device or ""]
        words = f"{device.id} {device.description}"
        if _IS_CONTROL_SYSTEM.search(words) and not (_OWN_SYSTEM.search(words) or "safety" in words.lower()):
            why = "the scenario also relies on" if is_relied_on else "cannot be credited with a SIL"
            message = f"The logic solver {device.id} appears to be the BPCS, which {why}."
            remedy = "Give the SIF a logic solver of its own, or correct the device's description."
            yield s.finding("shared-equipment", message, remedy, device.origin)


def operator_twice(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where more than one layer against a cause relies on the operator."""
    for cause in s.entered.causes:
        if len(layers := credited(cause, *OPERATORS)) > 1:
            message = f'{listing(x.name for x in layers)} all rely on the operator against "{cause.name}".'
            finding = s.finding("operator-twice", message, "Credit one of them.", layers[1].address)
            yield s.doubt(finding, credited_at(layers[1:], 1, cause.name), a.gates)


def bpcs_count(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a cause and its layers rely on the control system more than twice in all.

    A control system that causes the demand is credited once more: as a control or as an alarm, and not as
    both.
    """
    for cause in s.entered.causes:
        layers, most = credited(cause, "bpcs"), MOST_CONTROL_LOOPS - is_loop(cause)
        for alarm in (x for x in credited(cause, "alarm") if x not in layers):
            if _IN_CONTROL_SYSTEM.search(alarm.name) or (layers and not _OWN_SYSTEM.search(alarm.name)):
                layers.append(alarm)
        if len(layers) > most:
            layers.sort(key=lambda layer: layer.pfd)
            why = "the initiating event is itself a BPCS failure, so only one" if most == 1 else "only two"
            message = (
                f'{listing(x.name for x in layers)} are credited against "{cause.name}". They may all rely on the '
                f"BPCS, and {why} may be credited."
            )
            remedy = 'Remove a credit. If an alarm has a system of its own, put "hardwired" in its name.'
            finding = s.finding("bpcs-count", message, remedy, layers[most].address)
            yield s.doubt(finding, credited_at(layers[most:], 1, cause.name), a.gates)


def credited_twice(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where one thing is credited under two names, such as "Occupancy" and "Restricted access"."""
    for cause in s.entered.causes:
        alike: dict[tuple[str, tuple[str, ...]], list[Layer]] = defaultdict(list)
        for layer in (x for x in cause.layers if x.pfd < 1 and not _TOLD_APART.search(x.name)):
            things = (thing for thing, words in _ONE_THING.items() if re.search(words, layer.name.lower()))
            if thing := next(things, None):
                alike[thing, layer.applies_to].append(layer)
        for (thing, _), layers in alike.items():
            if len(layers) > 1 and not _are_told_apart(layers):
                layers.sort(key=lambda layer: -layer.pfd)  # either may be the true figure
                message = (
                    f'{listing(x.name for x in layers)} each take credit for {thing}, against "{cause.name}".'
                )
                remedy = "Credit one of them, or tell them apart by their tags."
                finding = s.finding("credited-twice", message, remedy, layers[1].address)
                yield s.doubt(finding, credited_at(layers[1:], 1, cause.name), a.gates)


def _are_told_apart(layers: list[Layer]) -> bool:
    """Whether each has a tag or a number of one kind. "PSV on V-100" may well be PSV-103."""
    has_own = {bool(x.tags or re.search(r"\d", _VESSEL.sub("", x.name))) for x in layers}
    return has_own == {True} or (has_own == {False} and all(_VESSEL.search(x.name) for x in layers))


RULES = (
    shared_equipment,
    similar_tags,
    cause_in_the_hazop,
    equipment_in_control,
    connection_shared,
    connection_listed,
    untagged_sifs,
    sif_in_the_control_system,
    operator_twice,
    bpcs_count,
    credited_twice,
)
