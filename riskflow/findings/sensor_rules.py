"""Doubts about whether the sensors that were calculated are those that trip the SIF."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from riskflow.findings import comments, plausible
from riskflow.findings.context import SifContext
from riskflow.findings.doubts import Doubt, with_device
from riskflow.notation import listing
from riskflow.study.assemblies import ACCESSORIES, MAIN
from riskflow.study.loops import Loop, equipment_in, loop_of
from riskflow.study.model import Device, Subsystem, changed

_VARIABLES = {"P": "pressure", "L": "level", "T": "temperature", "F": "flow"}  # by the letters of ISA 5.1
_ANY = "|".join(_VARIABLES.values())
_TRIP = re.compile(
    rf"(?i)\b(high|low)(?:[ -](?:high|low))? (?:(?!{_ANY})[\w-]+ ){{0,2}}({_ANY})\b"
    r"(?! (?:separator|drum|steam|gas|header|flare|vessel|system|side|section|compressor|pump|reactor|shift))"
    rf"|\b({_ANY}) (high|low)\b"
)
_UNITS = {
    "pressure": re.compile(r"(?i)\d ?(?:m?bar|psi|[km]pa)"),
    "temperature": re.compile(r"\d ?(?:°|deg|[CF]\b)"),
    "flow": re.compile(r"(?i)\d ?(?:[ns]?m[3³]|kg|t|l)/(?:h|s|min|d)"),
}
_COMPARED = re.compile(
    r"(?i)(?:([>≥]|\babove|\bexceeds?)|[<≤]|\bbelow)=? ?-?\d+(?:[.,]\d+)?(?![\d.,]| ?(?:m?s|secs?|seconds?|min\w*)\b)"
)
_MOVING = re.compile(
    r"(?i)\b(?:(ris(?:ing|es?)|increas\w+|climb\w+|upwards?|going up|high[ -]high|or (?:more|higher|above))"
    r"|fall(?:ing|s)?|decreas\w+|drop(?:ping|s)?|downwards?|going down|low[ -]low|or (?:less|lower|below))\b(?! alarm)"
)
_INVERSE = re.compile(r"(?i)vacuum|ullage|from (?:the )?top|distance|reset|permissive|healthy|normal|\bmA\b")
# What a device can measure. A pressure also gives a level, or a flow.
_MEASURES = (
    (re.compile(r"(?i)pressure|\bdp\b"), {"pressure", "level", "flow"}),
    (re.compile(r"(?i)\blevel|radar|vibrating fork|displacer"), {"level"}),
    (re.compile(r"(?i)temperature|thermocouple|\brtd\b"), {"temperature"}),
    (re.compile(r"(?i)\bflow|coriolis"), {"flow"}),
)
_TRANSMITTER = re.compile(r"(?i)(?!.*(?:position|valve|actuator)).*transmitter")
_NO_SENSOR = re.compile(r"(?i)\b(?:valve|actuator|solenoid|contactor|breaker|plc)\b")
_NO_VALVE = re.compile(r"(?i)(?!.*(?:valve|actuat|damper)).*\b(?:contactor|breaker|relay|plc)\b")
_OF_SENSORS = re.compile(r"(?i)(?:sensor|initiator|input)s?(?: tags?)?(?: no\.?)?")
_REMEDY = "Calculate the sensors that trip the SIF, or correct what the study says of them."


def rows_of(f: SifContext, role: str = "sensor") -> list[Subsystem]:
    """The SIF's subsystems that have this role."""
    return [x for x in f.calculation.sif.subsystems if f.calculation.roles.get(x.id) == role]


def _sensors(f: SifContext) -> dict[str, Loop]:
    """The SIF's sensors by tag, from its subsystems or its drawn tree. Empty if a subsystem of them has no such tag."""
    events = (x for x in f.calculation.drawn_events if f.calculation.roles.get(x.id) == "sensor")
    groups = [*(row.tags for row in rows_of(f) if not all(x.nested for x in row.members()))]
    groups += [event.tags for event in events if event.tags]
    found = [{x: loop_of(x) for x in tags if loop_of(x).is_sensor} for tags in groups]
    return {tag: loop for own in found for tag, loop in own.items()} if all(found) else {}


def _variables_of(loop: Loop) -> set[str]:
    """What a sensor's tag may stand for. A differential pressure may be a level or a flow."""
    if loop.letters.startswith("PD"):
        return {"pressure", "level", "flow"}
    return {_VARIABLES[loop.letters[0]]} if loop.letters[0] in _VARIABLES else set(_VARIABLES.values())


def _trips(f: SifContext) -> set[tuple[str, str]]:
    """The trips in the SIF's description, such as ("high", "level")."""
    found = _TRIP.findall((f.calculation.sif.description or "").lower())
    return {(way or after, variable or before) for way, variable, before, after in found}


def _ways(trip_point: str) -> set[str]:
    """The directions, "high" or "low", that a trip point gives by a comparison or else by a word."""
    found = _COMPARED.findall(trip_point) or _MOVING.findall(trip_point)
    return {"high" if up else "low" for up in found}


def sole_trip(f: SifContext) -> tuple[str, str] | None:
    """The SIF's one trip, such as ("high", "level"), by its description or else its Trip point and sensors."""
    point, trips, own = comments.required(f, "trip_point"), _trips(f), _sensors(f).values()
    if not trips and not _INVERSE.search(point):
        ways = _ways(point)
        ways = ways or {way for x in own for way in ("high", "low") if x.letters[1:].endswith(way[0].upper())}
        trips = {(way, variable) for way in ways for x in own for variable in _variables_of(x)}
    return (
        trips.pop() if len(trips) == 1 and not _INVERSE.search(f.calculation.sif.description or "") else None
    )


def _variables_in(trip_point: str) -> set[str]:
    """The variables that a trip point names, by word or by unit."""
    by_unit = (name for name, unit in _UNITS.items() if unit.search(trip_point))
    return {*re.findall(_ANY, trip_point.lower()), *by_unit}


def _wanted(f: SifContext) -> set[str]:
    """The variables that the SIF trips on, by its description and its Trip point."""
    return {variable for _, variable in _trips(f)} | _variables_in(comments.required(f, "trip_point"))


def other_initiator(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the matrix, the Trip point or the register names sensors, and none that was calculated."""
    study, sif, own = f.calculation.study, f.calculation.sif, _sensors(f)
    stated = [
        ("The SIFs table", equipment_in(y), str(sif.origin))
        for x, y in sif.origin.extra.items()
        if _OF_SENSORS.fullmatch(x)
    ]
    if sheet := study.requirements.get(sif.id):
        stated.append(
            (
                "The Trip point",
                equipment_in(comments.required(f, "trip_point")),
                sheet.origin.of("trip_point"),
            )
        )
    if entry := study.own_matrix.entries.get(sif.id):
        stated.append(("The cause and effect matrix", entry.initiators, str(entry.address)))
    for where, tags, source in stated if own else ():
        named = {
            x: loop_of(x)
            for x in tags
            if loop_of(x).is_sensor or re.fullmatch("[FLPT]IC?", loop_of(x).letters)
        }
        pairs = ((x, y) for x in named.values() for y in own.values())
        if named and not any(x.is_numbered_as(y) and _variables_of(x) & _variables_of(y) for x, y in pairs):
            message = f"{where} trips it from {listing(named)}, but the calculation has {listing(own)}."
            yield Doubt(replace(f.finding("sensor-differs", message, _REMEDY, source), tags=tuple(named)))


def other_variable(f: SifContext) -> Iterator[Doubt]:
    """A doubt where the SIF trips on one variable, and the tags of all its sensors stand for another."""
    own, wanted = _sensors(f), _wanted(f)
    measured = {variable for loop in own.values() for variable in _variables_of(loop)}
    if wanted and measured and wanted.isdisjoint(measured):
        message = (
            f"The SIF trips on {listing(sorted(wanted))}, but is calculated with {listing(own)}, for "
            f"{listing(sorted(measured), 'or')}."
        )
        remedy = f"{_REMEDY} If one variable stands in for the other, name it in the Trip point."
        yield Doubt(f.finding("sensor-differs", message, remedy, f.calculation.sif.origin.of("description")))


def other_direction(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a low trip, by its description, has a high trip point or high switches; or the reverse."""
    study, sif, trips, own = f.calculation.study, f.calculation.sif, _trips(f), _sensors(f)
    if len(trips) != 1 or _INVERSE.search(sif.description or ""):
        return
    way, variable = trips.pop()
    if any(_variables_of(x) != {variable} for x in own.values()):
        return  # what stands in for it may move the other way
    points = {x.trip_point: str(x.address) for x in filter(None, [study.own_matrix.entries.get(sif.id)])}
    if sheet := study.requirements.get(sif.id):
        points[sheet.texts.get("trip_point", "")] = sheet.origin.of("trip_point")
    against = {}
    for text, source in points.items():
        compared = _ways(text)
        if (
            compared
            and way not in compared
            and _variables_in(text) <= {variable}
            and not _INVERSE.search(text)
        ):
            against[f'its trip point is "{text}"'] = source
    if {x.letters[-1] for x in own.values()} == {"L" if way == "high" else "H"}:
        against[f"it is calculated with {listing(own)}"] = sif.origin.of("description")
    for words, source in against.items():
        message = f"The SIF trips on {way} {variable}, but {words}."
        yield Doubt(f.finding("sensor-differs", message, "Correct whichever is wrong.", source))


def wrong_device(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a sensor has the data of one for another variable, or a valve those of a transmitter."""
    wanted = _wanted(f)
    for row in rows_of(f):
        loops = [x for x in map(loop_of, row.tags) if x.is_sensor]
        needed = {x for loop in loops for x in _variables_of(loop)} or (
            wanted if len(rows_of(f)) == 1 else set()
        )
        able = {x.id: _able_to_measure(x) for x in _devices(f, row)}
        if needed and needed.isdisjoint(set().union(*able.values())):
            for device in (x for x in _devices(f, row) if able[x.id]):
                yield _misfit(f, row, device, f"measures {listing(sorted(needed), 'or')}", "sensor")
    for row in rows_of(f, "final"):
        tagged = {x.name for x in row.members() if x.tag and loop_of(x.tag).is_sensor}
        for device in _devices(f, row):
            if _TRANSMITTER.match(f"{device.id} {device.description}") and device.id not in tagged:
                yield _misfit(f, row, device, "is a final element", None)


def wrong_kind(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a sensor or a valve has a tag, and all the data of its part of the SIF are for other things."""
    for role, job in (("sensor", "is a sensor"), ("final", "is a valve")):
        rows = rows_of(f, role)
        devices = [(row, x, f"{x.id} {x.description or ''}") for row in rows for x in _devices(f, row)]
        if role == "sensor":
            is_other = all(_NO_SENSOR.search(x) and not MAIN[role].search(x) for _, _, x in devices)
        else:
            devices = [x for x in devices if not ACCESSORIES[role].search(x[2]) or MAIN[role].search(x[2])]
            is_other = all(_NO_VALVE.match(x) for _, _, x in devices)
        for row, device, _ in devices if is_other else ():
            loops = map(loop_of, row.tags)
            if any(
                x.is_sensor and x.letters[0] in _VARIABLES if role == "sensor" else x.is_valve for x in loops
            ):
                yield _misfit(f, row, device, job, role if role == "sensor" else None)


def _devices(f: SifContext, row: Subsystem) -> list[Device]:
    names = dict.fromkeys(x.name for x in row.members() if not x.nested)
    return [f.calculation.study.devices[name] for name in names]


def _able_to_measure(device: Device) -> set[str]:
    words = f"{device.id} {device.description}"
    return {variable for pattern, variables in _MEASURES if pattern.search(words) for variable in variables}


def _misfit(f: SifContext, row: Subsystem, device: Device, job: str, role: str | None) -> Doubt:
    """The doubt that a subsystem has another device's data. It is tried at a poor rate for its role."""
    message = f'{row.id} {job}, but has the data of "{device.description or device.id}".'
    remedy = "Name the right device, or correct the device's description."
    finding = f.finding("wrong-device", message, remedy, row.origin.of("devices"))
    if device.lambda_du is None:
        return Doubt(finding)
    rate = max(device.lambda_du, plausible.POOR_RATES[role])
    return Doubt(finding, with_device(device.id, partial(changed, lambda_du=rate)))


RULES = (other_initiator, other_variable, other_direction, wrong_device, wrong_kind)
