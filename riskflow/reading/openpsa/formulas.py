"""Open-PSA formulas as gates. A nested formula is a gate of its own, named after the gate that holds it."""

from collections.abc import Callable, Container
from itertools import count

from riskflow.errors import Problem
from riskflow.reading.openpsa.elements import Element, RefusedError
from riskflow.reading.openpsa.scopes import Definition, Scope
from riskflow.study.origin import Origin
from riskflow.study.trees import Gate

_REFERENCES = ("gate", "basic-event", "house-event", "event")
# The numbers of arguments that each connective takes; none means any.
_CONNECTIVES: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(["and", "or", "xor", "nand", "nor", "atleast", "cardinality"], ()),
    **{"not": (1,), "iff": (2,), "imply": (2,), "constant": (0,)},
}
_NEGATED = {"nand": "and", "nor": "or", "iff": "xor"}


class Formulas:
    """Builds `gates` from the gate and house event definitions of a model."""

    def __init__(
        self, resolve: Callable[[Element, Scope], str], taken: Container[str], problems: list[Problem]
    ) -> None:
        self.gates: dict[str, Gate] = {}
        self.unset: list[str] = []  # house events with no value, which the format takes for false
        self._resolve, self._taken, self._problems = resolve, taken, problems

    def add_house_event(self, definition: Definition) -> None:
        """Add a house event, as a true or false gate with no inputs. One with no value is false."""
        name, element, _ = definition
        for part in element.parts(0, 1):
            if part.tag != "constant":
                raise part.unsupported()
        self.unset += [name] if not element.children else []
        kind = "true" if element.children and element.children[0].truth() else "false"
        self.gates[name] = Gate(name, kind, None, (), element.label, Origin(element.line))

    def add_gate(self, definition: Definition) -> None:
        """Add a gate, and one named "gate/1", "gate/2" and so on for each formula nested in it."""
        name, element, scope = definition
        names = (text for number in count(1) if (text := f"{name}/{number}") not in self._taken)
        waiting = [(name, element.parts(1)[0], element)]
        while waiting:
            own, formula, owner = waiting.pop()
            is_plain = formula.tag in _REFERENCES
            if not is_plain and formula.tag not in _CONNECTIVES:
                self._problems.append(formula.unsupported().problem)
                continue
            inputs = []
            for part in [formula] if is_plain else formula.parts(*_CONNECTIVES[formula.tag]):
                if part.tag in _REFERENCES:
                    inputs.append(self._reference(part, scope))
                else:
                    inputs.append(next(names))
                    waiting.append((inputs[-1], part, part))
            origin = Origin(owner.line)

            def inner(kind: str, at_least: int | None, items: list[str], origin: Origin = origin) -> str:
                gate = next(names)
                self.gates[gate] = Gate(gate, kind, at_least, tuple(items), None, origin)
                return gate

            kind, at_least, inputs = ("or", None, inputs) if is_plain else _logic(formula, inputs, inner)
            self.gates[own] = Gate(own, kind, at_least, tuple(dict.fromkeys(inputs)), owner.label, origin)

    def _reference(self, element: Element, scope: Scope) -> str:
        try:
            return self._resolve(element, scope)
        except RefusedError as error:  # so that the gate's other faults are heard of too
            self._problems.append(error.problem)
            return str(element.line) + element.attributes.get("name", "")


def _logic(
    formula: Element, inputs: list[str], inner: Callable[[str, int | None, list[str]], str]
) -> tuple[str, int | None, list[str]]:
    """The kind, the k of ATLEAST and the inputs. `inner` makes a gate, for what takes more than one."""
    tag, distinct = formula.tag, list(dict.fromkeys(inputs))
    if tag in ("xor", "iff", "atleast", "cardinality") and len(distinct) < len(inputs):
        raise formula.refusal("lists an argument twice", "It could count once or twice. List each once.")
    if tag == "constant":
        return "or", None, [inner("true" if formula.truth() else "false", None, [])]
    if tag in _NEGATED:
        return "not", None, [inner(_NEGATED[tag], None, distinct)]
    if tag == "imply":
        return "or", None, [inner("not", None, inputs[:1]), inputs[1]]
    if tag not in ("atleast", "cardinality"):
        return tag, None, inputs
    least = formula.whole_number("min")
    most = formula.whole_number("max") if tag == "cardinality" else len(inputs)
    if not (tag == "atleast") <= least <= min(most, len(inputs)):
        raise formula.refusal(
            f"has a min of {least}", "It must lie between 1 and the number of arguments, or the max."
        )
    if most >= len(inputs):
        return (
            ("atleast", least, inputs)
            if least
            else ("or", None, [inputs[0], inner("not", None, inputs[:1]), *inputs[1:]])
        )
    not_more = inner("not", None, [inner("atleast", most + 1, inputs)])
    return "and", None, [not_more, *([inner("atleast", least, inputs)] if least else [])]
