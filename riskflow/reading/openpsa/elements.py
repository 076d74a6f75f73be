"""XML to elements that know their line."""

import re
from dataclasses import dataclass
from xml.parsers import expat

from riskflow.errors import Problem
from riskflow.study.origin import Line

# Beside its name, which any element may have.
_ATTRIBUTES = {
    **{
        f"define-{kind}": {"role"}
        for kind in ("gate", "basic-event", "house-event", "component", "fault-tree")
    },
    **{tag: {"value"} for tag in ("float", "int", "bool", "constant")},
    **{tag: {"unit"} for tag in ("parameter", "system-mission-time")},
    "define-parameter": {"role", "unit"},
    "define-CCF-group": {"role", "model"},
    "attribute": {"value", "type"},
    "event": {"type"},
    "atleast": {"min"},
    "cardinality": {"min", "max"},
    "factor": {"level"},
}


class RefusedError(Exception):
    """A fault in an Open-PSA file, or a part that is not supported. `problem` has its line and remedy."""

    def __init__(self, line: Line, message: str, remedy: str) -> None:
        self.problem = Problem(str(line), message, remedy)


@dataclass(slots=True)
class Element:
    """An XML element of an Open-PSA file, with its line and the text of its <label>."""

    tag: str
    attributes: dict[str, str]
    file: str
    row: int
    children: list["Element"]
    label: str | None = None

    @property
    def line(self) -> Line:
        """Where it starts."""
        return Line(self.file, "", self.row, 0)

    def __getitem__(self, attribute: str) -> str:
        if not (value := self.attributes.get(attribute, "").strip()):
            raise self.refusal(f'has no "{attribute}"', "Add that attribute.")
        return value

    def refusal(self, fault: str, remedy: str) -> RefusedError:
        """The error to raise for a fault in this element, naming its tag, name and line."""
        name = f' "{self.attributes["name"]}"' if "name" in self.attributes else ""
        return RefusedError(self.line, f"<{self.tag}>{name} {fault}.", remedy)

    def unsupported(self) -> RefusedError:
        """The error to raise where riskflow does not support this element in this position."""
        return self.refusal("is not supported here", "The manual lists what is. Take it out, or rewrite it.")

    def parts(self, *counts: int) -> list["Element"]:
        """Its children, of which there must be one of these numbers or, with none given, at least one."""
        if len(self.children) not in counts if counts else not self.children:
            wanted = " or ".join(map(str, counts)) or "1 or more"
            raise self.refusal(f"holds {len(self.children)} elements", f"It takes {wanted}.")
        return self.children

    def whole_number(self, attribute: str) -> int:
        """An attribute as a whole number of up to nine digits. Raises RefusedError otherwise."""
        if not (text := self[attribute]).isdecimal() or len(text) > 9:
            raise self.refusal(f'has the {attribute} "{text}"', "Enter a whole number.")
        return int(text)

    def truth(self) -> bool:
        """The Boolean in its "value" attribute. Raises RefusedError for any other value."""
        self.parts(0)
        if self["value"] not in ("true", "false", "1", "0"):
            raise self.refusal(f'has the value "{self["value"]}"', 'Enter "true" or "false".')
        return self["value"] in ("true", "1")


def _is_refused(element: Element) -> bool:
    """Whether the reader will reject the element as a whole, so that its details need no message."""
    return (
        re.match("define-(?!fault-tree|component|gate|basic|house|parameter|CCF)|(xi:)?include", element.tag)
        is not None
    )


def parse(file: str, content: bytes, problems: list[Problem]) -> Element:
    """The root element of an Open-PSA file. Lesser faults go into `problems`; others raise RefusedError.

    A <label> becomes its parent's label. <attributes> are notes for other tools, and are left out.
    """
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack = [Element("", {}, file, 1, [])]

    def here() -> Line:
        return Line(file, "", parser.CurrentLineNumber, 0)

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag, attributes, file, parser.CurrentLineNumber, [])
        if tag not in ("label", "attributes"):
            stack[-1].children.append(element)
        has_more = len(attributes) > ("name" in attributes)
        unknown = attributes.keys() - _ATTRIBUTES.get(tag, ()) - {"name"} if has_more else ()
        if unknown and len(stack) > 1 and not any(map(_is_refused, (*stack, element))):
            strange = min(unknown)
            problems.append(
                element.refusal(f'has an attribute "{strange}" that is not supported', "Take it out.").problem
            )
        stack.append(element)

    def text(data: str) -> None:
        if stack[-1].tag == "label" and len(stack) > 2:
            stack[-2].label = " ".join(f"{stack[-2].label or ''} {data}".split()) or None
        elif not data.isspace():
            problems.append(stack[-1].refusal("holds text", "Only a <label> may.").problem)

    def doctype(name: str, system: str | None, public: str | None, has_subset: bool) -> None:
        if system or public or has_subset:
            message = "the DOCTYPE declares entities or names another file, and riskflow follows neither."
            raise RefusedError(here(), message, "Delete it, and write out any entity in full.")

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: stack.pop()
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text, doctype
    try:
        parser.Parse(content, True)
    except (expat.ExpatError, ValueError, LookupError) as error:  # the last two for a strange encoding
        reason = str(error).partition(": line")[0]
        raise RefusedError(
            here(), f"the XML is not well formed: {reason}.", "Mend it, or export it again."
        ) from None
    if len(stack[0].children) != 1 or stack[0].children[0].tag not in ("opsa-mef", "open-psa"):
        raise RefusedError(stack[0].line, "this is not an Open-PSA model.", "Its root must be <opsa-mef>.")
    return stack[0].children[0]
