"""Doubts about whether the calculation has all that the final elements need to reach the safe state."""

import re
from collections.abc import Iterator
from itertools import chain

from riskflow.findings import comments, plausible
from riskflow.findings.context import SifContext
from riskflow.findings.doubts import Doubt, adding
from riskflow.notation import listing
from riskflow.results.findings import Finding
from riskflow.sil.groups import Group
from riskflow.sil.items import Item
from riskflow.study.assemblies import ACCESSORIES, MAIN
from riskflow.study.lists import tags_in
from riskflow.study.loops import Loop, loop_of
from riskflow.study.model import Subsystem
from riskflow.study.names import tag_key
from riskflow.study.restatements import FAIL_POSITION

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
_STOPS_A_MACHINE = re.compile(
    r"(?i)contactor|breaker|starter|relay|\bmcc|pump|motor|compressor|drive|turbine|\b[PKC]M?-\d"
)
_WITH_SOLENOID = re.compile(r"(?i)solenoid|\bsov\b|pilot|assembl|package|complete|\bincl")
_IN_LINE = re.compile(r"(?i)(?!.*(?:pilot|3[/ -](?:2|way))).*solenoid valve")
_ENERGISED = re.compile(
    r"(?i)(?<!de)(?<!de-)(?<!de )\benergi[sz]ed?[ -]to[ -]trip|\bETT\b|^energi[sz]ed?$"
    r"|\bshunt trip|\b(?:power|air) (?:is )?(?:required|needed) to trip"
)
_NEEDS_POWER = re.compile(rf"{_ENERGISED.pattern}|\bnormally de-?energi[sz]ed|\bdouble[ -]acting")
_SIGNALS = re.compile(r"(?i)status|lamp|horn|beacon|alarm|reset")
# A breaker may have a shunt trip beside its undervoltage release, and a double acting actuator a spring.
_MAY_BE_SPARE = re.compile(r"(?i)shunt trip|double[ -]acting")
_TRIPS_UNPOWERED = re.compile(r"(?i)(?<!no )(?<!without )\b(?:under-?voltage|UVR\b|spring)")
_ENERGISES = re.compile(r"(?i)(?!.*de-? ?energi)energi[sz]e\b.*\bto (?:close|open|trip)")
_RULED_OUT = re.compile(r"(?i)\b(?:no|not|never|prohibited|forbidden)\b")
_FAILS_TO = {
    "stays where it is": re.compile(
        r"(?i)\bfail(?:s|ing)?[ -](?:last|in[ -]place|as[ -]is|locked|freeze)\b|\bstays? (?:put|in (?:place|position))"
    ),
    "opens": re.compile(r"(?i)\bfail[ -]open\b|\bair[ -]to[ -]close\b|^FO$|^energi[sz]ed? to close$", re.M),
    "closes": re.compile(r"(?i)\bfail[ -]closed?\b|\bair[ -]to[ -]open\b|^FC$|^energi[sz]ed? to open$", re.M),
}
_MOVES = {
    "opens": re.compile(r"(?i)\b(?:open|vent|blow|depress|dump|drain)"),
    "closes": re.compile(r"(?i)\b(?:clos|shut(?! ?down)|isolat)"),
}
_DUTIES = {  # what a valve's name says of its job, where no action is stated
    "opens": re.compile(r"(?i)\b(?:vent|blow-? ?down|depress|dump|drain|quench|deluge|bleed|BDV)"),
    "closes": re.compile(r"(?i)\b(?:shut-? ?off|isolat|block)"),
}


def _final_rows(f: SifContext) -> list[Subsystem]:
    return [x for x in f.calculation.sif.subsystems if f.calculation.roles.get(x.id) == "final"]


def _device_words(f: SifContext, row: Subsystem) -> list[str]:
    """The names and descriptions of a subsystem's devices."""
    devices = (f.calculation.study.devices[x.name] for x in row.members() if not x.nested)
    return [text for device in devices for text in (device.id, device.description) if text]


def output_left_out(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the requirements or the description name an output that the calculation lacks."""
    calculation, sif, rows = f.calculation, f.calculation.sif, _final_rows(f)
    sheet = calculation.study.requirements.get(sif.id)
    if not (rows and calculation.is_complete) or not all(row.tags for row in rows):
        return
    tags = [tag for row in sif.subsystems for tag in row.tags]
    has_stop = any(
        _STOPS_A_MACHINE.search(x) for row in rows for x in (row.id, *row.tags, *_device_words(f, row))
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
        absent = {
            tag: None
            for text in comments.sentences([words])
            if _ACTS.search(text) and not _SECONDARY.search(text)
            for tag in _outputs_lacking(text, tags, has_stop=has_stop)
            if not any(_is_one_output(loop_of(tag), x) for x in marked)
        }
        if absent:
            each = one_more_output(f)
            message = f"The {name} names {listing(absent)}, which the calculation does not include."
            remedy = (
                'Add it as a final element. If the safe state does not need it, call it "secondary" there.'
            )
            finding = f.finding("output-left-out", message, remedy, source)
            yield Doubt(finding, adding("outputs", each * len(absent)) if each else None)
            return


def _is_one_output(first: Loop, second: Loop) -> bool:
    is_alike = first.letters == second.letters or first.is_solenoid or second.is_solenoid
    return is_alike and first.is_machine == second.is_machine and first.is_numbered_as(second)


def one_more_output(f: SifContext) -> float | None:
    """The PFD or PFH at which a missing output is tried: one channel of the SIF's worst final element."""
    calculation, rows = f.calculation, _final_rows(f)
    groups = (x for x in calculation.groups_under if x.row in rows and calculation.is_complete)
    return max((_one_channel(x, calculation.sif.low_demand) for x in groups), default=None)


def _outputs_lacking(sentence: str, tags: list[str], *, has_stop: bool) -> list[str]:
    """The valves in a sentence that are not among these tags, and its machines unless something stops one.

    A valve's data may include its own solenoid, which has its number. One that several valves share must be
    listed itself.
    """
    same = tag_key if _COMMON.search(sentence) else lambda text: "".join(re.findall(r"\d+", text)[-1:])
    valves = [tag for tag in tags_in(sentence) if _OUTPUT.match(tag) and same(tag) not in map(same, tags)]
    return valves if has_stop else [*valves, *_MACHINE.findall(sentence)]


def _first_channel(group: Group) -> list[Item]:
    return [x for x in group.channels[0] if isinstance(x, Item)]


def _one_channel(group: Group, low_demand: bool) -> float:
    """The PFD or PFH of a group's first channel alone."""
    return sum(x.unavailability().mean() if low_demand else x.du for x in _first_channel(group))


def solenoid_left_out(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a solenoid has a tag, here or in the Output action, and the only final device is the valve."""
    rows = _final_rows(f)
    sheet = f.calculation.study.requirements.get(f.calculation.sif.id)
    acted_on = tags_in(sheet.texts.get("action", "")) if sheet and len(rows) == 1 else ()
    devices = {x.name for row in rows for x in row.members()}
    for row in rows if len(devices) == 1 else ():
        tags = list(dict.fromkeys((*row.tags, *acted_on)))
        solenoids = list(filter(_SOLENOID_TAG.match, tags))
        is_covered = any(map(_WITH_SOLENOID.search, (row.id, *_device_words(f, row))))
        if solenoids and not all(map(_SOLENOID_TAG.match, row.tags)) and not is_covered:
            message = (
                f"{row.id} has the solenoid {listing(solenoids)}, but its only device is {listing(devices)}."
            )
            remedy = 'Add the solenoid. If the data cover it, put "assembly" in the device\'s description.'
            yield _lacking(f, row, _solenoid_rate(f), message, remedy)


def _solenoid_rate(f: SifContext) -> float:
    """The highest λDU of the study's solenoids, and at least the usual one."""
    devices = f.calculation.study.devices.values()
    rates = (x.lambda_du or 0.0 for x in devices if "solenoid" in f"{x.id} {x.description}".lower())
    return max([plausible.USUAL_SOLENOID_RATE, *rates])


def valve_left_out(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the final elements are solenoids or actuators, with no valve for them to operate."""
    rows = _final_rows(f)
    devices = [text for row in rows for text in _device_words(f, row)]
    tags = [tag for row in rows for tag in row.tags]
    if not devices or any(map(MAIN["final"].search, (*devices, *tags))):
        return
    may_be_in_line = any(map(_IN_LINE.match, devices)) and not any(map(_SOLENOID_TAG.match, tags))
    if all(map(ACCESSORIES["final"].search, devices)) and not may_be_in_line:
        message = f"{rows[0].id} has a solenoid or an actuator, but no valve for it to operate."
        remedy = (
            "Add the valve. If the solenoid itself stops the flow, give it a valve's tag, such as XV-101."
        )
        yield _lacking(f, rows[0], plausible.USUAL_VALVE_RATE, message, remedy)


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


def no_supply(f: SifContext) -> Iterator[Finding]:
    """A finding where a SIF needs power or air to trip, and no supply is in its calculation."""
    calculation, sif = f.calculation, f.calculation.sif
    if "supply" in (*calculation.roles.values(), *sif.absent):
        return
    words = calculation.study.requirements.get(sif.id)
    principle = words.texts.get("energy") if words else None
    clauses = re.split(r"[,;.()]", principle or sif.description or "")
    if any(_ENERGISED.search(x) and not _RULED_OUT.search(x) for x in clauses):
        reason, source = (
            "The SIF is energise-to-trip",
            words.origin.of("energy") if words and principle else None,
        )
    elif words and not principle and _ENERGISES.match(words.texts.get("action", "")):
        reason, source = "The Output action energises an output", words.origin.of("action")
    elif unsafe := next(chain(_unsafe_without_supply(f), _powered_to_trip(f)), None):
        reason, source = unsafe
    else:
        return
    message = (
        f"{reason}, so a loss of power or air is a dangerous failure. The calculation includes no supply."
    )
    yield f.finding("no-supply", message, 'Add a subsystem with the Role "supply".', source)


def _powered_to_trip(f: SifContext) -> Iterator[tuple[str, str]]:
    """The words by which a final element needs power or air in order to trip, each with its cell."""
    sif, study = f.calculation.sif, f.calculation.study
    described = [([sif.description or ""], sif.origin.of("description"))]
    if sheet := study.requirements.get(sif.id):
        described.append(([sheet.texts.get("action", "")], sheet.origin.of("action")))
    for row in _final_rows(f):
        described.append(([row.id, *comments.of_row(row)], str(row.origin)))
        for device in (study.devices[x.name] for x in row.members() if not x.nested):
            texts = [device.id, device.description or "", *device.origin.extra.values()]
            described.append((texts, str(device.origin)))
    if any(_TRIPS_UNPOWERED.search(text) for texts, _ in described for text in texts):
        described = [
            ([x for x in texts if not _MAY_BE_SPARE.search(x)], source) for texts, source in described
        ]
    for texts, source in described:
        for clause in comments.clauses(texts):
            if _NEEDS_POWER.search(clause) and not (_RULED_OUT.search(clause) or _SIGNALS.search(clause)):
                yield f'The study says "{clause}"', source


def _unsafe_without_supply(f: SifContext) -> Iterator[tuple[str, str]]:
    """What each valve does without its supply, with its cell, where that is not what the trip asks of it."""
    sif = f.calculation.sif
    sheet = f.calculation.study.requirements.get(sif.id)
    asked = " ".join(
        filter(None, (sif.description, *(sheet.texts.get(x) for x in ("action", "safe_state") if sheet)))
    )
    duties = " ".join(text for row in _final_rows(f) for text in (row.id, *_device_words(f, row)))
    moves = {move for move, words in _MOVES.items() if words.search(asked)} or {
        move for move, words in _DUTIES.items() if words.search(duties)
    }
    described = [
        (x.id, str(x.origin), [x.id, x.description or "", *x.origin.extra.values()])
        for x in f.calculation.devices
    ]
    described += [(x.id, str(x.origin), comments.of_row(x)) for x in _final_rows(f)]
    tags = {tag_key(tag): tag for row in _final_rows(f) for tag in row.tags}
    positions = (x for x in f.calculation.study.restatements if x.field == FAIL_POSITION)
    for item in (x for x in positions if not x.name_keys.isdisjoint(tags)):
        text = f"fail {item.text}" if item.text.lower() in ("open", "close", "closed", "last") else item.text
        described += [
            (tags[key], str(item.address), [text]) for key in map(tag_key, item.labels) if key in tags
        ]
    for name, source, texts in described:
        for does, words in _FAILS_TO.items():
            is_wrong = does not in _MOVES or (len(moves) == 1 and does not in moves)
            if is_wrong and any(map(words.search, texts)):
                yield f"{name} {does} without its supply", source


RULES = (output_left_out, solenoid_left_out, valve_left_out, no_supply)
