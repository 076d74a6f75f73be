"""A fault tree in the Open-PSA Model Exchange Format, for another tool to check."""

import re
import unicodedata
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from riskflow.faulttree.events import Unavailability
from riskflow.faulttree.model import EventNode, FaultTree, GateNode, Node
from riskflow.notation import YEAR

Expression = Element | float


def identifier(name: str) -> str:
    """A name that the format allows.

    >>> identifier("2oo3 vote (Débit 1.2)")
    '_2oo3_vote_Debit_1_2'
    """
    text = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    text = "_".join(re.findall(r"[A-Za-z0-9_]+(?:-[A-Za-z0-9_]+)*", text))
    return text if text[:1].isalpha() else f"_{text}"


def to_xml(tree: FaultTree, *, time_dependent: bool) -> bytes:
    """The tree as an Open-PSA file. No data may be missing.

    Each event is its mean or, with `time_dependent`, a function of the mission time. The format has no
    frequencies, so an initiating event has its probability in one hour.
    """
    names: dict[str, str] = {}
    taken: set[str] = set()
    for name in tree.nodes:
        names[name] = identifier(name)
        while names[name].lower() in taken:
            names[name] += "_"
        taken.add(names[name].lower())
    root = Element("opsa-mef")
    figures = "Events are functions of time." if time_dependent else "Each event is at its mean."
    SubElement(root, "label").text = figures + (
        " The top is a frequency per hour." if tree.is_per_year(tree.top) else ""
    )
    gates, data = SubElement(root, "define-fault-tree", name=names[tree.top]), SubElement(root, "model-data")
    for name, node in tree.nodes.items():
        kind = _kind(node)
        definition = SubElement(gates if kind == "gate" else data, f"define-{kind}", name=names[name])
        label = ": ".join(filter(None, (name if name != names[name] else None, node.label)))
        if label := " ".join("".join(c if c.isprintable() else " " for c in label).split()):
            SubElement(definition, "label").text = label
        if isinstance(node, EventNode):
            definition.append(_element(_probability(node, time_dependent)))
        else:
            inputs = [Element(_kind(tree.nodes[item]), name=names[item]) for item in tree.gates[name]]
            definition.append(_formula(node, inputs, gates, names[name], taken))
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _kind(node: Node) -> str:
    return (
        "basic-event"
        if isinstance(node, EventNode)
        else "house-event"
        if node.kind in ("true", "false")
        else "gate"
    )


def _formula(gate: GateNode, inputs: list[Element], gates: Element, name: str, taken: set[str]) -> Element:
    """A gate's formula in the plainest terms.

    Not every tool takes a gate of one input, a wide XOR or a nested formula.
    """
    if gate.kind in ("true", "false"):
        return Element("constant", value=gate.kind)
    if len(inputs) == 1 and gate.kind != "not":
        return inputs[0]
    while gate.kind == "xor" and len(inputs) > 2:
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        SubElement(gates, "define-gate", name=name).append(_call("xor", *inputs[:2]))
        inputs[:2] = [Element("gate", name=name)]
    kind = {1: "or", len(inputs): "and"}.get(gate.at_least or 0, gate.kind)
    formula = _call(kind, *inputs)
    if kind == "atleast":
        formula.set("min", str(gate.at_least))
    return formula


def _probability(event: EventNode, time_dependent: bool) -> Expression:
    if event.model is None:
        return min(1.0, (event.frequency or 0.0) / YEAR)
    return _over_time(event.model) if time_dependent else event.model.mean()


def _over_time(model: Unavailability) -> Expression:
    """`Unavailability.at`, as an expression."""
    q: Expression = model.constant
    if model.hidden:
        hazards = [
            _call("mul", part.rate, _call("add", _since(part.renewal, part.interval), part.repair + part.lag))
            for part in model.hidden
        ]
        hazard = hazards[0] if len(hazards) == 1 else _call("add", *hazards)
        q = _call("sub", 1.0, _call("mul", 1 - model.constant, _call("exp", _call("neg", hazard))))
    if model.outage:
        interval, duration, end = model.outage
        q = _call("ite", _call("lt", _since(end - duration, interval), duration), 1.0, q)
    return _call("min", 1.0, _call("max", 0.0, q)) if model.hidden else q  # some tools bound it term by term


def _since(start: float, interval: float) -> Element:
    """(t − start) modulo the interval. The format's own <mod> is for whole numbers."""
    elapsed = _call("sub", Element("system-mission-time"), start % interval - interval)
    return _call("sub", elapsed, _call("mul", interval, _call("floor", _call("div", elapsed, interval))))


def _element(value: Expression) -> Element:
    return value if isinstance(value, Element) else Element("float", value=repr(float(value)))


def _call(tag: str, *arguments: Expression) -> Element:
    element = Element(tag)
    element.extend(map(_element, arguments))
    return element
