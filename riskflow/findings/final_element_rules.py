"""Doubts about whether the calculation has all that the final elements need to reach the safe state."""

import re
from collections.abc import Iterator

from riskflow.findings import comments, plausible
from riskflow.findings.context import SifContext
from riskflow.findings.doubts import Doubt, adding
from riskflow.notation import listing
from riskflow.sil.groups import Group
from riskflow.sil.items import Item
from riskflow.study.assemblies import ACCESSORIES, MAIN
from riskflow.study.lists import tags_in
from riskflow.study.loops import Loop, equipment_in, loop_of
from riskflow.study.model import Subsystem
from riskflow.study.names import tag_key

_ACTS = re.compile(r"(?i)\b(?:close|open|shut|stop|trip|de-?energi[sz]e|isolate)")
_DESCRIBED_ACTION = re.compile(
    r"(?i)\b(?:closes|opens|shuts|stops|trips) (?:(?!\b(?:on|to|if|when|after|upon)\b).)*"
)
_SECONDARY = re.compile(
    r"(?i)secondary|not (?:part|credited|required|needed|safety)|non-|\b(?:dcs|bpcs)\b|housekeep|also alarm"
)
_COMMON = re.compile(r"(?i)\b(?:common|shared|single) s")
_OUTPUT = re.compile(r"(?i)(?:\d+-?)?(?:[UX]Z?[VY]|E?SD[VY]|BDV|MOV|ROV|SOV)(?![a-z])")
_SOLENOID_TAG = re.compile(r"(?i)(?:\d+-?)?(?:[UX]Z?Y|E?SDY|SOV)(?![a-z])")
_MACHINE = re.compile(r"(?i)\b(?:stop|trip)s? (?:\w+ ){0,3}?((?:\d+-)?[PKC]-\d{2,5}[A-Z]?)\b")
_ONE_MACHINE = r"(?:\d+-)?[PKC]-?\d{2,5}[A-Z]?(?:/\w+)*"
_ITS_KIND = r"(?:[a-z]+ )?(?:pump|compressor|blower|motor|spare|standby)"
_MACHINES = rf"{_ONE_MACHINE}(?:(?:,| and| &| plus) (?:the )?(?:{_ITS_KIND} )?{_ONE_MACHINE})*"
_STOPPED = re.compile(
    rf"(?i)\b(?:stop|trip|shut(?:s? down)?|de-?energi[sz]e)s? (?:(?!on |to |if |when )[a-z]+ ){{0,3}}({_MACHINES})"
    rf"|\b({_MACHINES}) (?:are |is |both )*(?:stopped|tripped|shut down)"
)
_FEEDS_SEVERAL = re.compile(r"(?i)\b(?:common|incomer|bus|busbar|both|all)\b")
_STOPS_A_MACHINE = re.compile(
    r"(?i)contactor|breaker|starter|relay|\bmcc|pump|motor|compressor|drive|turbine|\b[PKC]M?-\d"
)
_WHOLE = re.compile(r"(?i)assembl|package|complete|\bincl")
_SOLENOID = re.compile(r"(?i)^(?!.*(?:\+|\b(?:and|with)\b)).*solenoid")
_WITH_SOLENOID = re.compile(rf"{_WHOLE.pattern}|solenoid|\bsov\b|pilot")
_NO_ACTUATOR = re.compile(
    r"(?i)\bactuator (?:is )?(?:excluded|not included)|\b(?:exclud\w+|excl\.?|without|not including) (?:the )?actuator"
    r"|\bbody only"
)
_IN_LINE = re.compile(r"(?i)(?!.*(?:pilot|3[/ -](?:2|way))).*solenoid valve")


def final_rows(f: SifContext) -> list[Subsystem]:
    """The SIF's subsystems of final elements."""
    return [x for x in f.calculation.sif.subsystems if f.calculation.roles.get(x.id) == "final"]


def device_words(f: SifContext, row: Subsystem) -> list[str]:
    """The names and descriptions of a subsystem's devices."""
    devices = (f.calculation.study.devices[x.name] for x in row.members() if not x.nested)
    return [text for device in devices for text in (device.id, device.description) if text]


def output_left_out(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the requirements or the description name an output that the calculation lacks."""
    calculation, sif, rows = f.calculation, f.calculation.sif, final_rows(f)
    sheet = calculation.study.requirements.get(sif.id)
    if not (rows and calculation.is_complete) or not all(row.tags for row in rows):
        return
    # A sensor often has the number of its valve, and does not stand for it.
    tags = [
        x
        for row in sif.subsystems
        if calculation.roles.get(row.id) not in ("sensor", "logic")
        for x in row.tags
    ]
    has_stop = any(
        _STOPS_A_MACHINE.search(x) for row in rows for x in (row.id, *row.tags, *device_words(f, row))
    )
    # What the cause and effect matrix also marks is reported once, at its mark.
    marked = (
        [loop_of(x.name) for x in f.outputs.absent] if sif.id in calculation.study.own_matrix.entries else []
    )
    fields = (("action", "Output action"), ("safe_state", "Safe state"))
    stated = [(name, sheet.texts.get(field), sheet.origin.of(field)) for field, name in fields if sheet]
    # A description may first name the equipment whose failure the SIF guards against.
    if acts := _DESCRIBED_ACTION.search(sif.description or ""):
        stated.append(("description", acts[0], sif.origin.of("description")))
    for name, words, source in stated:
        said = [x for x in comments.sentences([words]) if _ACTS.search(x) and not _SECONDARY.search(x)]
        lacking = [tag for text in said for tag in _outputs_lacking(text, tags, has_stop=has_stop)]
        absent = {
            tag: None
            for tag in (*lacking, *(_machines_lacking(f, said) if has_stop else ()))
            if not any(_is_one_output(loop_of(tag), x) for x in marked)
        }
        if absent:
            is_another = lacking and _has_other_valves(rows, [x or "" for _, x, _ in stated])
            each = None if is_another else one_more_output(f)
            message = f"The {name} names {listing(absent)}, which the calculation does not include."
            remedy = (
                'Add it as a final element. If the safe state does not need it, call it "secondary" there.'
            )
            if is_another:
                remedy = "The calculation has other valves instead. Correct whichever tags are wrong."
            finding = f.finding("output-left-out", message, remedy, source)
            yield Doubt(finding, adding("outputs", each * len(absent)) if each else None)
            return


def _has_other_valves(rows: list[Subsystem], said: list[str]) -> bool:
    """Whether these texts name valves, and the calculation has valves but none of those, as in a copied row."""
    tags = [tag for row in rows for tag in row.tags]
    named = [tag for text in said for tag in tags_in(text)]
    has_valves = all(any(loop_of(x).is_valve for x in own) for own in (tags, named))
    return has_valves and not any(
        _has_number_of(x, y) for x in named if not loop_of(x).is_sensor for y in tags
    )


def _has_number_of(tag: str, other: str) -> bool:
    """Whether two tags end in one number, and do not differ in their area or their suffix."""
    first, second = (loop_of(x)._replace(number="".join(re.findall(r"\d+", x)[-1:])) for x in (tag, other))
    return first.is_numbered_as(second)


def _is_one_output(first: Loop, second: Loop) -> bool:
    is_alike = first.letters == second.letters or first.is_solenoid or second.is_solenoid
    return is_alike and first.is_machine == second.is_machine and first.is_numbered_as(second)


def one_more_output(f: SifContext) -> float | None:
    """The PFD or PFH at which a missing output is tried: one channel of the SIF's worst final element."""
    calculation, rows = f.calculation, final_rows(f)
    groups = (x for x in calculation.groups_under if x.row in rows and calculation.is_complete)
    return max((_one_channel(x, calculation.sif.low_demand) for x in groups), default=None)


def _outputs_lacking(sentence: str, tags: list[str], *, has_stop: bool) -> list[str]:
    """The valves in a sentence that are not among these tags, and its machines unless something stops one.

    A valve's data may include its own solenoid, which has its number. One that several valves share must be
    listed itself.
    """
    same = (lambda x, y: tag_key(x) == tag_key(y)) if _COMMON.search(sentence) else _has_number_of
    valves = [x for x in tags_in(sentence) if _OUTPUT.match(x) and not any(same(x, y) for y in tags)]
    return valves if has_stop else [*valves, *_MACHINE.findall(sentence)]


def _machines_lacking(f: SifContext, sentences: list[str]) -> list[str]:
    """Of several machines that these sentences stop, those for which the calculation has no final element."""
    lists = (x or y for text in sentences for x, y in _STOPPED.findall(text))
    named = {loop_of(tag).number: tag for text in lists for tag in equipment_in(text)}
    if len(named) < 2:
        return []
    left, unnamed = dict(named), 0
    for row in final_rows(f):
        words = " ".join((row.id, *row.tags, *device_words(f, row)))
        if _STOPS_A_MACHINE.search(words):
            if _FEEDS_SEVERAL.search(words):
                return []
            own = named.keys() & {x.lstrip("0") for x in re.findall(r"\d+", words)}
            left = {number: tag for number, tag in left.items() if number not in own}
            unnamed += max(0, row.voting.k - len(own))
    return list(left.values())[unnamed:]


def _first_channel(group: Group) -> list[Item]:
    return [x for x in group.channels[0] if isinstance(x, Item)]


def _one_channel(group: Group, low_demand: bool) -> float:
    """The PFD or PFH of a group's first channel alone."""
    return sum(x.unavailability().mean() if low_demand else x.du for x in _first_channel(group))


def solenoid_left_out(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the study gives a solenoid a tag, and the only final device is the valve."""
    rows = final_rows(f)
    required = f"{comments.required(f, 'action')}; {comments.required(f, 'safe_state')}"
    acted_on = tags_in(required) if len(rows) == 1 else ()
    devices = {x.name for row in rows for x in row.members()}
    for row in rows if len(devices) == 1 else ():
        listed = (
            tag
            for x in row.listed
            if x.title in ("solenoid", "sov", "solenoid tag")
            for tag in tags_in(x.text)
        )
        # Every valve has a solenoid, so a list tells of a gap only where the study has data for those.
        is_apart = row.listed and any(map(_SOLENOID.search, _device_names(f)))
        tags = list(dict.fromkeys((*row.tags, *acted_on, *(listed if is_apart else ()))))
        solenoids = list(filter(_SOLENOID_TAG.match, tags))
        is_covered = any(map(_WITH_SOLENOID.search, (row.id, *device_words(f, row))))
        if solenoids and not all(map(_SOLENOID_TAG.match, row.tags)) and not is_covered:
            message = (
                f"{row.id} has the solenoid {listing(solenoids)}, but its only device is {listing(devices)}."
            )
            remedy = 'Add the solenoid. If the data cover it, put "assembly" in the device\'s description.'
            yield _lacking(f, row, solenoid_rate(f), message, remedy)


def _device_names(f: SifContext) -> Iterator[str]:
    return (f"{x.id} {x.description or ''}" for x in f.calculation.study.devices.values())


def solenoid_rate(f: SifContext) -> float:
    """The highest λDU of the study's solenoids, and at least the usual one."""
    devices = f.calculation.study.devices.values()
    rates = (x.lambda_du or 0.0 for x in devices if "solenoid" in f"{x.id} {x.description}".lower())
    return max([plausible.USUAL_SOLENOID_RATE, *rates])


def valve_left_out(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the final elements are solenoids or actuators, with no valve for them to operate."""
    rows = final_rows(f)
    devices = [text for row in rows for text in device_words(f, row)]
    tags = [tag for row in rows for tag in row.tags]
    # A valve's tag may be that of a solenoid in the line, unless the solenoid has a tag of its own.
    has_pilot = any(map(_SOLENOID_TAG.match, tags))
    is_tagged = any(map(MAIN["final"].search, tags)) and (not has_pilot or any(map(_WHOLE.search, devices)))
    if not devices or is_tagged or any(map(MAIN["final"].search, devices)):
        return
    may_be_in_line = any(map(_IN_LINE.match, devices)) and not has_pilot
    names = [x.name for row in rows for x in row.members() if not x.nested]
    is_accessory = all(map(ACCESSORIES["final"].search, devices)) or all(map(_SOLENOID.search, names))
    if is_accessory and not may_be_in_line:
        message = f"{rows[0].id} has a solenoid or an actuator, but no valve for it to operate."
        remedy = (
            "Add the valve. If the solenoid itself stops the flow, give it a valve's tag, such as XV-101."
        )
        doubt = _lacking(f, rows[0], plausible.USUAL_VALVE_RATE, message, remedy)
        # A valve that the Output action names is there for certain, and its SC and type are unknown.
        is_named = any(loop_of(x).is_valve for x in tags_in(comments.required(f, "action")))
        yield Doubt(doubt.finding) if has_pilot and is_named else doubt


def actuator_left_out(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a valve's data are said to leave out its actuator, and only solenoids are beside it."""
    rows = final_rows(f)
    names = dict.fromkeys(x.name for row in rows for x in row.members() if not x.nested)
    devices = [f.calculation.study.devices[x] for x in names if not _SOLENOID.search(x)]
    devices = [x for x in devices if not _SOLENOID.match(x.description or "")]
    said = [
        " ".join(filter(None, (x.id, x.description, x.reference, *x.origin.extra.values()))) for x in devices
    ]
    if len(devices) == 1:  # a flat sheet's comments are its subsystem's
        said = [" ".join((*said, *(x for row in rows for x in row.origin.extra.values())))]
    if devices and all(map(_NO_ACTUATOR.search, said)):
        for row in (x for x in rows if any(y.name == z.id for y in x.members() for z in devices)):
            message = f"The data of {row.id} leave out the valve's actuator, and it has no device for that."
            yield _lacking(f, row, plausible.USUAL_ACTUATOR_RATE, message, "Add the actuator.")


def _lacking(f: SifContext, row: Subsystem, rate: float, message: str, remedy: str) -> Doubt:
    """The doubt that each channel of a subsystem lacks a device of this λDU."""
    calculation, group = f.calculation, f.calculation.all_groups[row.id]
    own = sum(x.du for x in _first_channel(group))
    figure = (
        calculation.governing_group_pfd(group) if calculation.sif.low_demand else calculation.group_pfh(group)
    )
    finding = f.finding("output-left-out", message, remedy, row.origin.of("devices"))
    if not (figure and own):
        return Doubt(finding)
    # A vote's figure grows at most as the rate to the power of the failures that defeat it.
    growth = (1 + rate / own) ** (row.voting.n - row.voting.k + 1)
    return Doubt(finding, adding(f"a device of {row.id}", figure * (growth - 1)))


RULES = (output_left_out, solenoid_left_out, valve_left_out, actuator_left_out)
