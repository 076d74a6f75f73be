"""Doubts where the words of a cause take in a layer that is credited against it."""

import re
from collections.abc import Iterator

from riskflow.findings.context import ScenarioContext, StudyContext
from riskflow.findings.doubts import Doubt, credited_at
from riskflow.study.loops import equipment_in, loop_of
from riskflow.study.model import Cause, Layer
from riskflow.study.names import tag_key, word_key
from riskflow.trace.lookalikes import same_as

_FAILED = re.compile(
    r"(?i)(?:failure|malfunction) of (.+?)(?:$|,| and | caus| lead)|(.+?) (?:fail|malfunction|sticks)"
)
# A plant has many of these, so that the bare word does not tell which.
_ONE_OF_MANY = re.compile(
    r"(?i)(?:control |check |non-return )?valve|pump|fan|alarm|operator|control(?:ler| loop| system)?|instrument"
    r"|regulator|seal|trip|interlock|bpcs(?: loop)?|dcs|plc"
)
_POWER = r"(?:electric(?:al|ity)?(?: power)?|power|mains|grid)(?: supply)?"
_ALL_STOP = re.compile(
    rf"(?i)(?:(?:total|site|plant|general|complete)(?:[ -]wide)? )?"
    rf"(?:(?:loss|failure) of (?:(?:all|site|plant) )?{_POWER}|{_POWER} (?:loss|failure|cut|outage)|blackout)"
    r"(?:$|,? (?:to|stops|trips) (?:both|all)\b)|(?:both|all) (?:[\w-]+ ){0,2}(?:pumps|fans) (?:trip|stop|fail)"
)
_STANDBY = re.compile(r"(?i)\b(?:stand-?by|spare|back-?up) (?:[\w-]+ ){0,2}(?:pump|fan|blower|compressor)")
_OWN_POWER = re.compile(
    r"(?i)diesel|engine|turbine|steam[ -]driven|(?:air|gas)[ -]driven|emergency|essential|generator|batter|\bUPS\b"
    r"|\bDC\b|\bthird|(?:separate|independent|own|other|different) (?:\w+ )?(?:supply|power|bus|feeder|board)"
)


def _thing(name: str) -> str:
    """A name without its tags."""
    for tag in equipment_in(name):
        name = name.replace(tag, "")
    return " ".join(re.sub(r"(?i)\bthe\b|[()]", "", name).split())


def _is_only(tag: str, layer: Layer, cause: Cause) -> bool:
    """Whether a layer has this one tag, and the joint tree does not already know it as the cause's."""
    is_stopped = re.search(r"(?i)\b(?:stop|trip|fail)", cause.name)
    return (
        bool(is_stopped) and list(map(tag_key, layer.tags)) == [tag_key(tag)] and not same_as(tag, cause.tags)
    )


def _is_what_failed(layer: Layer, cause: Cause) -> bool:
    """Whether a cause is the failure of a machine with just this layer's tag, or of a thing with just its name."""
    if named := equipment_in(cause.name):
        return loop_of(named[0]).is_machine and len(named) == 1 and _is_only(named[0], layer, cause)
    if cause.tags:
        return False
    whole = re.sub(r"(?i)\b(?:fail\w*|of|the|malfunction\w*)\b", "", cause.name)
    if not layer.tags and " " in layer.name and word_key(layer.name) == word_key(whole):
        return True
    words = _FAILED.match(cause.name)
    failed = _thing(words[1] or words[2]) if words else ""
    is_equipment = layer.kind not in ("modifier", "enabling") and not _ONE_OF_MANY.fullmatch(failed)
    return bool(failed) and is_equipment and word_key(failed) == word_key(_thing(layer.name))


def layer_is_the_cause(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt for a layer credited against its own failure: "Governor SC-1" for "Governor fails"."""
    for cause in s.entered.causes:
        for layer in (x for x in cause.layers if x.pfd < 1 and x.is_named and _is_what_failed(x, cause)):
            message = f'"{layer.name}" is credited against its own failure, "{cause.name}".'
            remedy = "Remove the credit, or tell the two apart by their tags."
            finding = s.finding("shared-equipment", message, remedy, layer.address)
            yield s.doubt(finding, credited_at([layer], 1, cause.name), a.gates)


def standby_stops_too(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt for a standby machine credited against a cause that stops them all, such as a power failure."""
    for cause in (x for x in s.entered.causes if _ALL_STOP.match(x.name)):
        for layer in (x for x in cause.layers if x.pfd < 1 and _STANDBY.search(x.name)):
            if not any(map(_OWN_POWER.search, (layer.name, *layer.comments))):
                message = f'"{layer.name}" is credited against "{cause.name}", which may stop it too.'
                remedy = 'Remove the credit. If it has power of its own, say so in its name, as in "diesel".'
                finding = s.finding("shared-equipment", message, remedy, layer.address)
                yield s.doubt(finding, credited_at([layer], 1, cause.name), a.gates)


RULES = (layer_is_the_cause, standby_stops_too)
