"""A net as PNML (ISO/IEC 15909-2). The standard has no timing, so that is written as ProM and PM4Py read it."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from riskflow.study.consequences import EXPONENTIAL, FIXED, IMMEDIATE, Net, Transition

_ROOT = "http://www.pnml.org/version-2009"
_DISTRIBUTIONS = {IMMEDIATE: "IMMEDIATE", EXPONENTIAL: "EXPONENTIAL", FIXED: "DETERMINISTIC"}


def to_pnml(net: Net) -> bytes:
    """The bytes of a net's PNML file: places, timed transitions, and arcs, inhibitors included."""
    is_plain = not any(item.inhibitors for item in net.transitions)
    root = Element("pnml", xmlns=f"{_ROOT}/grammar/pnml")
    kind = "grammar/ptnet" if is_plain else "extensions/inhibitorptnet"
    whole = SubElement(root, "net", id="net", type=f"{_ROOT}/{kind}")
    _label(whole, "name", net.id)
    page = SubElement(whole, "page", id="page")
    ids = {place.id: f"p{n}" for n, place in enumerate(net.places, 1)}
    for place in net.places:
        element = SubElement(page, "place", id=ids[place.id])
        _label(element, "name", place.id)
        if place.tokens:
            _label(element, "initialMarking", place.tokens)
        if place.outcome:
            _label(
                SubElement(element, "toolspecific", tool="riskflow", version="1"), "outcome", place.outcome
            )
    for n, item in enumerate(net.transitions, 1):
        element = SubElement(page, "transition", id=f"t{n}")
        _label(element, "name", item.id)
        _timing(element, item)
    for n, item in enumerate(net.transitions, 1):
        for role, arcs in (("in", item.inputs), ("out", item.outputs), ("inhibitor", item.inhibitors)):
            for name, weight in arcs.items():
                source, target = (f"t{n}", ids[name]) if role == "out" else (ids[name], f"t{n}")
                arc = SubElement(page, "arc", id=f"t{n}-{role}-{ids[name]}", source=source, target=target)
                _label(arc, "inscription", weight)
                if role == "inhibitor":
                    _label(arc, "arctype", role)
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _label(parent: Element, tag: str, value: object) -> None:
    SubElement(SubElement(parent, tag), "text").text = re.sub(
        r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", str(value)
    )


def _timing(parent: Element, item: Transition) -> None:
    """Add a transition's timing to its element: a rate per hour, or a delay in hours."""
    values: dict[str, object] = {"distributionType": _DISTRIBUTIONS[item.kind], "weight": item.weight}
    values["priority"] = item.priority if item.kind == IMMEDIATE else 0
    if item.delay:
        values["distributionParameters"] = f"{item.delay if item.kind == FIXED else 1 / item.delay:.15g}"
    tool = SubElement(parent, "toolspecific", tool="StochasticPetriNet", version="0.2")
    for key, value in values.items():
        SubElement(tool, "property", key=key).text = str(value)
